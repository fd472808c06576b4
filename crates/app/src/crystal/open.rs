//! Opening any supported file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{ColumnChoices, Columns, Map, Model, RawLayout, grid_map, reflection_maps};
use crate::formats::{self, Contents, FormatError, Report, Sites};

/// How to read a file, where the user overrides the rules.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OpenOptions {
    /// Make one map from these columns instead of from the usual ones.
    pub columns: Option<Columns>,
    /// The grid of a map made from reflections. It beats `sampling`.
    pub grid: Option<[usize; 3]>,
    /// Samples for each step of the resolution, from 1 to 16. The default is 3.
    pub sampling: Option<f64>,
    /// A B factor in Å² to apply to reflections. A negative one sharpens.
    pub blur: f64,
    /// Treat the map as a crystal, or as a box.
    pub periodic: Option<bool>,
    /// Treat the map as a difference map, or not.
    pub difference: Option<bool>,
    /// The layout of a file with no header. Files in a known format ignore it.
    pub raw: Option<RawLayout>,
}

/// What a file holds.
#[derive(Clone, Debug)]
pub struct Opened {
    /// `ccp4`, `dsn6`, `brix`, `xplor`, `cube`, `opendx`, `situs`, `npy`, `vtk`, `raw`, `mtz`,
    /// `sf-mmcif`, `shelx-fcf`, `pdb`, `mmcif` or `small-molecule cif`.
    pub format: &'static str,
    /// What is wrong with the file, as sentences.
    pub warnings: Vec<String>,
    /// Which rule decided what, as sentences.
    pub notes: Vec<String>,
    /// Its maps, with difference maps last.
    pub maps: Vec<Map>,
    /// Its atoms.
    pub model: Option<Model>,
    /// The columns that a reflection file offers.
    pub columns: Option<ColumnChoices>,
}

/// A file could not be opened. It displays as one message with the file, the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{}: {failure}", path.display())]
pub struct OpenError {
    path: PathBuf,
    failure: Box<Failure>,
}

impl OpenError {
    /// The columns to choose from, if another choice could make a map.
    pub fn column_choices(&self) -> Option<&ColumnChoices> {
        match &*self.failure {
            Failure::Columns { choices, .. } => Some(choices),
            Failure::Format(_) => None,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("{}. {}.", .0, .0.remedy())]
    Format(#[from] FormatError),
    #[error("{problem} ({choices}). Choose columns with --columns F,PHI[,WEIGHT].")]
    Columns { problem: String, choices: ColumnChoices },
}

/// Opens a map, a reflection file or a model, gzipped or not, telling its format by its content.
pub fn open(path: &Path, options: &OpenOptions) -> Result<Opened, OpenError> {
    read(path, options).map_err(|failure| OpenError { path: path.to_owned(), failure: Box::new(failure) })
}

fn read(path: &Path, options: &OpenOptions) -> Result<Opened, Failure> {
    check(options)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, "");
    let mut report = Report::default();
    let (format, contents) = formats::read(path, options.raw.as_ref(), &mut report)?;
    let (mut maps, mut model, mut columns) = (Vec::new(), None, None);
    match contents {
        Contents::Grid(mut grid) => {
            if options.grid.is_some() || options.sampling.is_some() || options.blur != 0.0 {
                report.warn(
                    "Grid, sampling and B factor apply to reflections only; this map is shown as stored.",
                );
            }
            let sites = Sites { atoms: std::mem::take(&mut grid.atoms), ..Sites::default() };
            maps.push(grid_map::build(&name, grid, options, &mut report)?);
            if !sites.atoms.is_empty() {
                model = Some(Model::from_sites(name, sites, &mut report)?);
            }
        }
        Contents::Reflections(reflections) => {
            maps = reflection_maps::build(&name, &reflections, options, &mut report)?;
            columns = Some(ColumnChoices::of(&reflections.columns));
        }
        Contents::Model(sites) => model = Some(Model::from_sites(name, sites, &mut report)?),
    }
    let Report { warnings, notes } = report;
    Ok(Opened { format, warnings, notes, maps, model, columns })
}

fn check(options: &OpenOptions) -> Result<(), FormatError> {
    let (what, remedy) = match options.sampling {
        Some(sampling) if !(1.0..=16.0).contains(&sampling) => {
            (format!("a sampling of {sampling} is out of range"), "Give a number from 1 to 16")
        }
        _ if !options.blur.is_finite() => {
            (format!("a B factor of {} cannot be applied", options.blur), "Give a number in Å²")
        }
        _ => return Ok(()),
    };
    Err(FormatError::Unsupported { what, remedy })
}
