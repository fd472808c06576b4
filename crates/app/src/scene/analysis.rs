//! A map's tree, with what the crystal and the view add to it.

use std::sync::OnceLock;

use glam::DVec3;
use rhotree_topology::{Cancelled, ContourTree, Measure, PeakId, Progress, Side, Sphere, TreeOptions};

use super::copies::Copies;
use super::jobs::{Request, Same};
use super::map_data::MapData;
use super::peak_index::PeakIndex;
use super::settings::Dust;

pub const SIDES: [Side; 2] = [Side::High, Side::Low];

#[derive(Debug)]
pub struct Analysis {
    pub map: Same<MapData>,
    pub tree: ContourTree,
    copies: [OnceLock<Copies>; 2],
    indexes: [OnceLock<PeakIndex>; 2],
}

impl Analysis {
    pub fn new(map: Same<MapData>, floor: Option<f32>, progress: &Progress) -> Result<Self, Cancelled> {
        let options = TreeOptions::default().floor(floor).progress(progress.clone());
        let tree = ContourTree::with_options(&map.grid, &options)?;
        Ok(Self { map, tree, copies: Default::default(), indexes: Default::default() })
    }

    pub fn copies(&self, side: Side) -> &Copies {
        self.copies[side as usize]
            .get_or_init(|| Copies::find(&self.map.grid, self.map.symmetry.as_ref(), self.tree.extrema(side)))
    }

    fn index(&self, side: Side) -> &PeakIndex {
        self.indexes[side as usize].get_or_init(|| PeakIndex::new(&self.map, self.tree.extrema(side)))
    }

    /// Where a summit lies in the first cell.
    pub fn position(&self, side: Side, peak: PeakId) -> DVec3 {
        self.map.grid.position(self.tree.extrema(side)[peak].sample())
    }

    /// The peak that the density at a position climbs to, and the place of its summit nearby.
    pub fn peak_from(&self, side: Side, position: DVec3) -> Option<(PeakId, DVec3)> {
        let peak = self.tree.basin_of(self.map.grid.sample_at(self.map.point_near(position))?, side)?;
        Some((peak, self.map.copy_near(self.position(side, peak), position)))
    }

    /// The most persistent symmetry copy is judged, so that all copies stay or go together.
    pub fn survives(&self, side: Side, peak: PeakId, dust: Dust) -> bool {
        let judged = self.copies(side).first_of(peak);
        judged == PeakId::FIRST || self.tree.extrema(side)[judged].measure(dust.measure) >= dust.threshold
    }

    /// Whether the contour between these two leaders is no dust.
    pub fn keeps(&self, leaders: [PeakId; 2], dust: Dust) -> bool {
        dust.threshold <= 0.0
            || SIDES.into_iter().zip(leaders).all(|(side, leader)| self.survives(side, leader, dust))
    }

    /// The survivors, largest first, one for each set of symmetry copies.
    pub fn unique_survivors(&self, side: Side, dust: Dust) -> impl Iterator<Item = PeakId> {
        let copies = self.copies(side);
        let ranked = self.tree.extrema(side).survivors(dust.measure, dust.threshold);
        ranked.iter().copied().filter(|&peak| copies.first_of(peak) == peak)
    }

    /// The same, each followed by its copies.
    pub fn survivors(&self, side: Side, dust: Dust) -> impl Iterator<Item = PeakId> {
        self.unique_survivors(side, dust).flat_map(move |peak| self.copies(side).from(peak))
    }

    /// The survivors with their positions: those of the cell or the box, or every one in a sphere.
    pub fn placed_survivors(
        &self,
        side: Side,
        dust: Dust,
        within: Option<Sphere>,
    ) -> Box<dyn Iterator<Item = (PeakId, DVec3)> + '_> {
        match within {
            None => Box::new(self.survivors(side, dust).map(move |peak| (peak, self.position(side, peak)))),
            Some(sphere) => {
                let mut found = self.index(side).within(&self.map, sphere);
                found.retain(|&(peak, _)| self.survives(side, peak, dust));
                let size = |peak: PeakId| self.tree.extrema(side)[peak].measure(dust.measure);
                found.sort_by(|a, b| size(b.0).total_cmp(&size(a.0)).then(a.0.cmp(&b.0)));
                Box::new(found.into_iter())
            }
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct TreeRequest {
    pub map: Same<MapData>,
    pub floor: Option<f32>,
}

impl Request for TreeRequest {
    type Answer = Analysis;
    const LABEL: &str = "Building the tree";
    const IS_QUICK: bool = false;

    fn run(&self, _: Option<&Analysis>, progress: &Progress) -> Result<Analysis, Cancelled> {
        let analysis = Analysis::new(self.map.clone(), self.floor, progress)?;
        // Done now, none of these can hold up the window later.
        for side in SIDES {
            analysis.copies(side);
            analysis.index(side);
            for measure in [Measure::Persistence, Measure::Volume, Measure::Integral] {
                progress.check()?;
                analysis.tree.extrema(side).survivors(measure, 0.0);
            }
        }
        Ok(analysis)
    }
}
