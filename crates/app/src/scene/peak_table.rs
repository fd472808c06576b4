//! The rows of the table of peaks or pits.

use rayon::prelude::*;
use rhotree_topology::{Cancelled, Measure, Peak, PeakId, Progress, Side};

use super::analysis::Analysis;
use super::atoms::{Atoms, Placed};
use super::jobs::{Request, Same};
use super::settings::Dust;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Height,
    Saddle,
    Measure(Measure),
    /// The distance to the nearest atom.
    Atom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TableOrder {
    pub side: Side,
    pub column: Column,
    /// Whether the least comes first.
    pub reversed: bool,
}

impl Default for TableOrder {
    fn default() -> Self {
        Self { side: Side::High, column: Column::Measure(Measure::Persistence), reversed: false }
    }
}

#[derive(Clone, PartialEq)]
pub struct TableRequest {
    pub analysis: Same<Analysis>,
    pub atoms: Option<Same<Atoms>>,
    pub dust: Dust,
    pub order: TableOrder,
}

impl TableRequest {
    /// Only the rows on screen are ever filled in, so a million rows cost no more than ten.
    pub fn row(&self, id: PeakId) -> (Peak, Placed) {
        let position = self.analysis.position(self.order.side, id);
        (self.analysis.tree.extrema(self.order.side)[id], Atoms::place(self.atoms.as_deref(), position))
    }
}

impl Request for TableRequest {
    /// One of each set of symmetry copies.
    type Answer = Vec<PeakId>;
    const LABEL: &str = "Sorting peaks";

    fn run(&self, _: Option<&Vec<PeakId>>, progress: &Progress) -> Result<Vec<PeakId>, Cancelled> {
        let TableOrder { side, column, reversed } = self.order;
        let mut rows: Vec<PeakId> = self.analysis.unique_survivors(side, self.dust).collect();
        if column != Column::Measure(self.dust.measure) {
            let peaks = self.analysis.tree.extrema(side);
            let size = |&id: &PeakId| match column {
                Column::Height => f64::from(side.sign() * peaks[id].height()),
                Column::Saddle => f64::from(side.sign() * peaks[id].saddle()),
                Column::Measure(measure) => peaks[id].measure(measure),
                Column::Atom => self.row(id).1.nearest.map_or(0.0, |copy| copy.distance),
            };
            let mut keyed: Vec<(f64, PeakId)> = rows.par_iter().map(|id| (size(id), *id)).collect();
            progress.check()?;
            keyed.par_sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            rows = keyed.into_iter().map(|(_, id)| id).collect();
        }
        if reversed {
            rows.reverse();
        }
        Ok(rows)
    }
}
