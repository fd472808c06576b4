//! Which columns of a reflection file make a map.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::formats::{Column, ColumnKind};

/// The labels of the columns that make a map, written `F,PHI` or `F,PHI,WEIGHT`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Columns {
    /// Amplitudes, which may be negative.
    pub amplitude: String,
    /// Phases in degrees.
    pub phase: String,
    /// A factor for the amplitudes, such as a figure of merit.
    pub weight: Option<String>,
}

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let labels: Vec<&str> = text.split(',').map(str::trim).collect();
        if !(2..=3).contains(&labels.len()) || labels.contains(&"") {
            return Err("expected F,PHI or F,PHI,WEIGHT, such as FWT,PHWT".into());
        }
        Ok(Self {
            amplitude: labels[0].into(),
            phase: labels[1].into(),
            weight: labels.get(2).map(|&label| label.into()),
        })
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{},{}", self.amplitude, self.phase)?;
        self.weight.iter().try_for_each(|weight| write!(formatter, ",{weight}"))
    }
}

/// The labels that a reflection file offers for each role, in file order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ColumnChoices {
    /// Amplitude columns.
    pub amplitudes: Vec<String>,
    /// Phase columns.
    pub phases: Vec<String>,
    /// Weight columns.
    pub weights: Vec<String>,
}

impl ColumnChoices {
    pub(super) fn of(columns: &[Column]) -> Self {
        let labels = |kind| {
            columns.iter().filter(|column| column.kind == kind).map(|column| column.label.clone()).collect()
        };
        Self {
            amplitudes: labels(ColumnKind::Amplitude),
            phases: labels(ColumnKind::Phase),
            weights: labels(ColumnKind::Weight),
        }
    }
}

impl fmt::Display for ColumnChoices {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "amplitudes: {}; phases: {}", self.amplitudes.join(", "), self.phases.join(", "))?;
        if !self.weights.is_empty() {
            write!(formatter, "; weights: {}", self.weights.join(", "))?;
        }
        Ok(())
    }
}

/// The amplitude's label or its start, the phase's, the map's name, and whether it is a difference.
const USUAL: [(&str, &str, &str, bool); 11] = [
    ("FWT", "PHWT", "2mFo-DFc", false),
    ("2FOFCWT", "PH2FOFCWT", "2mFo-DFc", false),
    ("PDBX_FWT", "PDBX_PHWT", "2mFo-DFc", false),
    ("FDM", "PHIDM", "Density-modified", false),
    ("DELFWT", "PHDELWT", "mFo-DFc", true),
    ("FOFCWT", "PHFOFCWT", "mFo-DFc", true),
    ("PDBX_DELFWT", "PDBX_DELPHWT", "mFo-DFc", true),
    ("FAN", "PHAN", "Anomalous", true),
    ("ANOM", "PHANOM", "Anomalous", true),
    ("FO-FC", SHELX_PHASE, "Fo-Fc", true),
    ("FO", SHELX_PHASE, "Fo", false),
];

/// Short labels such as `Fo` are usual only with this phase, and only in full.
const SHELX_PHASE: &str = "PHASE_CALC";

/// A pair of columns that refinement programs write as map coefficients.
pub(super) struct UsualPair {
    pub columns: Columns,
    pub name: String,
    pub difference: bool,
}

/// Every usual pair, in file order but with the difference maps last.
pub(super) fn usual_pairs(columns: &[Column]) -> Vec<UsualPair> {
    let mut pairs: Vec<UsualPair> = Vec::new();
    for mut pair in (0..columns.len()).filter_map(|index| usual_pair(columns, index)) {
        if pairs.iter().any(|earlier| earlier.name == pair.name) {
            pair.name = format!("{} ({})", pair.name, pair.columns.amplitude);
        }
        pairs.push(pair);
    }
    pairs.sort_by_key(|pair| pair.difference);
    pairs
}

fn usual_pair(columns: &[Column], index: usize) -> Option<UsualPair> {
    let amplitude = Some(&columns[index]).filter(|column| column.kind == ColumnKind::Amplitude)?;
    let label = amplitude.label.to_ascii_uppercase();
    USUAL.into_iter().find_map(|(prefix, phase_prefix, name, difference)| {
        let suffix = label.strip_prefix(prefix)?;
        let is_phase = |column: &&Column| column.kind == ColumnKind::Phase;
        let expected = format!("{phase_prefix}{suffix}");
        let by_label =
            columns.iter().filter(is_phase).find(|column| column.label.eq_ignore_ascii_case(&expected));
        let following = columns.get(index + 1).filter(is_phase).filter(|_| phase_prefix != SHELX_PHASE);
        let columns = Columns {
            amplitude: amplitude.label.clone(),
            phase: by_label.or(following)?.label.clone(),
            weight: None,
        };
        Some(UsualPair { columns, name: name.into(), difference })
    })
}

/// The column with this label, in another letter case if need be.
pub(super) fn find<'a>(columns: &'a [Column], label: &str) -> Option<&'a Column> {
    let exact = columns.iter().find(|column| column.label == label);
    exact.or_else(|| columns.iter().find(|column| column.label.eq_ignore_ascii_case(label)))
}
