//! Where maps and models come from.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rhotree_topology::Progress;

use super::jobs::Same;
use super::map_data::MapData;
use super::sample;
use crate::archive::{Archives, Entry};
use crate::crystal::{self, ColumnChoices, Columns, Model, OpenOptions, Opened};

/// The word that stands for the built-in sample wherever a file can.
pub const SAMPLE: &str = "demo";

/// A file, and how to read it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    /// `None` for the built-in sample.
    pub path: Option<PathBuf>,
    pub options: OpenOptions,
}

/// When a file was last written, and its length.
pub type Stamp = Option<(SystemTime, u64)>;

pub fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// A file that has been read.
#[derive(Debug)]
pub struct OpenFile {
    pub source: Source,
    pub stamp: Stamp,
    pub format: &'static str,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    pub columns: Option<ColumnChoices>,
}

pub struct Contents {
    pub file: Same<OpenFile>,
    pub maps: Vec<Same<MapData>>,
    pub model: Option<Same<Model>>,
}

impl Contents {
    /// A map and its place in the file. One made from reflections is known by its columns, which may move.
    pub fn find_map(&self, columns: Option<&Columns>, place: usize) -> Option<(usize, &Same<MapData>)> {
        let is_meant = |&(own, map): &(usize, &Same<MapData>)| {
            map.columns.as_ref() == columns && (columns.is_some() || own == place)
        };
        self.maps.iter().enumerate().find(is_meant)
    }
}

/// A file could not be read.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Refusal {
    pub message: String,
    /// The file with the columns that it offers, if another choice could make a map.
    pub choices: Option<Box<(Source, ColumnChoices)>>,
}

impl From<String> for Refusal {
    fn from(message: String) -> Self {
        Self { message, choices: None }
    }
}

impl Source {
    pub fn name(&self) -> String {
        self.path.as_ref().map_or(SAMPLE.to_owned(), |path| path.display().to_string())
    }

    /// The files that a word stands for: itself, the sample, or the downloads of an archive's entry.
    ///
    /// A file of that name always wins. The second list holds warnings.
    pub fn resolve(
        word: &Path,
        options: &OpenOptions,
        progress: &Progress,
    ) -> Result<(Vec<Self>, Vec<String>), Refusal> {
        let source = |path| Self { path, options: options.clone() };
        let text = word.to_str().filter(|_| !word.is_file());
        if text == Some(SAMPLE) {
            return Ok((vec![source(None)], Vec::new()));
        }
        let Some(entry) = text.and_then(|text| text.parse::<Entry>().ok()) else {
            return Ok((vec![source(Some(word.to_owned()))], Vec::new()));
        };
        let report = |done: u64, total: Option<u64>| {
            progress.set_fraction(total.map_or(0.0, |total| done as f32 / total as f32))
        };
        let fetched = Archives::from_env().fetch(&entry, &report, &|| progress.check().is_err());
        let fetched = fetched.map_err(|error| format!("{entry}: {error}"))?;
        Ok((fetched.files.into_iter().map(Some).map(source).collect(), fetched.warnings))
    }

    pub fn read(&self) -> Result<Contents, Refusal> {
        let stamp_before = self.path.as_deref().and_then(stamp);
        let Opened { format, warnings, notes, maps, model, columns } = match &self.path {
            None => self.sample(),
            Some(path) => crystal::open(path, &self.options).map_err(|error| Refusal {
                message: error.to_string(),
                choices: error.column_choices().map(|choices| Box::new((self.clone(), choices.clone()))),
            })?,
        };
        let is_file = self.path.as_deref().is_some_and(Path::is_file);
        if is_file && self.path.as_deref().and_then(stamp) != stamp_before {
            let name = self.name();
            return Err(format!(
                "{name}: it changed while it was being read. Open it again once it is complete."
            )
            .into());
        }
        let maps = maps.into_iter().map(|map| MapData::new(map).map(Same::from)).collect::<Result<_, _>>();
        let maps = maps.map_err(|error| format!("{}: {error}.", self.name()))?;
        let file = OpenFile { source: self.clone(), stamp: stamp_before, format, warnings, notes, columns };
        Ok(Contents { file: file.into(), maps, model: model.map(Same::from) })
    }

    fn sample(&self) -> Opened {
        let mut opened = sample::open();
        for map in &mut opened.maps {
            map.periodic = self.options.periodic.unwrap_or(false);
            map.difference = self.options.difference.unwrap_or(false);
        }
        opened
    }
}
