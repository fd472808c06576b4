//! The tree as it is drawn: a few branches, each in a column of its own.
//!
//! Peaks rise on the right of the trunk and pits hang on its left. A branch that joins later lies further
//! out, so no two lines cross. The work depends on the number of branches, not on the size of the tree.

use glam::DVec3;
use rhotree_topology::{Cancelled, Measure, PeakId, Progress, Side, Sphere};
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Analysis, SIDES};
use super::atoms::Atoms;
use super::jobs::{Request, Same};
use super::settings::Dust;
use super::spots::Spot;

/// A branch is named after an atom that is at most this far from its summit, in Å.
const NAMING_DISTANCE: f64 = 3.5;
/// Beyond this the summit is only near the atom, which its label shows with a tilde.
const ON_THE_ATOM: f64 = 1.0;
/// At most this many branches are added for pinned and selected contours.
const MOST_MARKED: usize = 40;

#[derive(Clone, Debug)]
pub struct Branch {
    pub side: Side,
    pub peak: PeakId,
    /// The copy of the summit that is nearest to the view.
    pub position: DVec3,
    pub height: f32,
    /// Where it meets its parent. The two halves of the trunk meet each other.
    pub saddle: f32,
    pub column: usize,
    pub parent_column: usize,
    pub label: Option<String>,
}

impl Branch {
    pub fn range(&self) -> [f32; 2] {
        [self.height.min(self.saddle), self.height.max(self.saddle)]
    }

    pub fn spans(&self, level: f32) -> bool {
        self.range()[0] < level && level <= self.range()[1]
    }
}

pub struct Layout {
    /// Peaks and then pits, each with the most important first.
    pub branches: Vec<Branch>,
    pub columns: usize,
    /// Whether more would appear with a larger budget.
    pub has_more: bool,
}

#[derive(Clone, PartialEq)]
pub struct LayoutRequest {
    pub analysis: Same<Analysis>,
    pub atoms: Option<Same<Atoms>>,
    pub dust: Dust,
    pub within: Option<Sphere>,
    pub budget: usize,
    /// Contours whose branches are drawn however small they are.
    pub marked: Vec<Spot>,
}

impl Request for LayoutRequest {
    type Answer = Layout;
    const LABEL: &str = "Laying out the tree";

    fn run(&self, _: Option<&Layout>, _: &Progress) -> Result<Layout, Cancelled> {
        let pits = if self.analysis.map.has_two_signs() { self.budget / 2 } else { self.budget / 16 }.max(1);
        let [(high, more_peaks), (low, more_pits)] = SIDES.map(|side| {
            self.choose(side, if side == Side::Low { pits } else { self.budget.saturating_sub(pits).max(1) })
        });
        let trunk = low.len().saturating_sub(1);
        let columns = trunk + high.len().max(1);
        let mut branches = self.arrange(Side::High, &high, trunk);
        branches.extend(self.arrange(Side::Low, &low, trunk));

        // The trunk's halves meet between their outermost joins, as near to empty space as they can.
        let is_trunk = |branch: &Branch| branch.column == trunk;
        let mut middle = self.analysis.map.baseline() as f32;
        for side in [Side::Low, Side::High] {
            for branch in branches.iter().filter(|branch| branch.side == side && is_trunk(branch)) {
                middle = side.sign() * (side.sign() * middle).min(side.sign() * branch.height);
            }
        }
        branches.iter_mut().filter(|branch| is_trunk(branch)).for_each(|branch| branch.saddle = middle);
        Ok(Layout { branches, columns, has_more: more_peaks || more_pits })
    }
}

impl LayoutRequest {
    fn choose(&self, side: Side, budget: usize) -> (Vec<(PeakId, DVec3)>, bool) {
        let analysis = &self.analysis;
        let mut seen = FxHashSet::default();
        let mut survivors =
            analysis.placed_survivors(side, self.dust, self.within).filter(|&(peak, _)| seen.insert(peak));
        let mut chosen: Vec<_> = survivors.by_ref().take(budget).collect();
        // Twigs that are too short to see beside the main branches wait until the user zooms in.
        let peaks = analysis.tree.extrema(side);
        let size = |peak: PeakId| peaks[peak].measure(self.dust.measure);
        let count = chosen.len();
        if let Some(&(third, _)) = chosen.get(2).filter(|_| self.dust.measure == Measure::Persistence) {
            let of_peaks = analysis
                .tree
                .peaks()
                .iter()
                .nth(2)
                .filter(|_| side == Side::Low && !analysis.map.has_two_signs());
            let main = of_peaks.map_or(size(third), |(_, peak)| 2.0 * peak.measure(Measure::Persistence));
            let first = chosen[0].0;
            chosen.retain(|&(peak, _)| peak == first || size(peak) >= 4.0 * main / self.budget.max(8) as f64);
        }
        let has_more = chosen.len() < count || survivors.next().is_some();
        if let Some(sphere) = self.within {
            chosen
                .iter_mut()
                .for_each(|(_, position)| *position = analysis.map.copy_near(*position, sphere.centre));
        }
        for spot in self.marked.iter().filter(|spot| spot.side == side).take(MOST_MARKED) {
            let Some(family) = spot.family(analysis) else { continue };
            let reaches = |peak: PeakId| side.sign() * peaks[peak].height() >= side.sign() * spot.level;
            if !chosen.iter().any(|&(peak, _)| reaches(peak) && family.holds(analysis, peak)) {
                chosen.push((
                    family.leader,
                    analysis.map.copy_near(analysis.position(side, family.leader), spot.position),
                ));
            }
        }
        (chosen, has_more)
    }

    fn arrange(&self, side: Side, chosen: &[(PeakId, DVec3)], trunk: usize) -> Vec<Branch> {
        let peaks = self.analysis.tree.extrema(side);
        let branch = |&(peak, position): &(PeakId, DVec3)| {
            let nearest = |atoms: &Same<Atoms>| {
                let copy = atoms.index.nearest(position).filter(|copy| copy.distance <= NAMING_DISTANCE)?;
                Some(format!(
                    "{}{}",
                    if copy.distance > ON_THE_ATOM { "~" } else { "" },
                    atoms.model.label(copy.atom)
                ))
            };
            let is_named = side == Side::High || self.analysis.map.has_two_signs();
            let label = self.atoms.as_ref().filter(|_| is_named).and_then(nearest);
            let (height, saddle) = (peaks[peak].height(), peaks[peak].saddle());
            Branch { side, peak, position, height, saddle, column: trunk, parent_column: trunk, label }
        };
        let mut branches: Vec<Branch> = chosen.iter().map(branch).collect();
        let ids: Vec<PeakId> = chosen.iter().map(|&(peak, _)| peak).collect();
        let places: FxHashMap<PeakId, usize> = ids.iter().copied().zip(0..).collect();
        let meetings = peaks.meetings(&ids);
        let root = meetings.last().map(|meeting| meeting.greater);

        // The columns that each branch's subtree takes on its left and right, and its offset from its parent.
        let mut widths = vec![[0_isize; 2]; branches.len()];
        let mut offsets = vec![0; branches.len()];
        for meeting in &meetings {
            let (child, parent) = (places[&meeting.lesser], places[&meeting.greater]);
            let ([left, right], own) = (widths[parent], widths[child]);
            let goes_right = if Some(meeting.greater) == root { side == Side::High } else { right <= left };
            offsets[child] = if goes_right { right + 1 + own[0] } else { -(left + 1 + own[1]) };
            widths[parent][usize::from(goes_right)] += own[0] + 1 + own[1];
            branches[child].saddle = meeting.saddle;
        }
        for meeting in meetings.iter().rev() {
            let child = places[&meeting.lesser];
            branches[child].parent_column = branches[places[&meeting.greater]].column;
            branches[child].column = branches[child].parent_column.wrapping_add_signed(offsets[child]);
        }
        branches
    }
}

impl Layout {
    /// The place of the branch that stands for the piece which `leader` leads at `level`.
    pub fn branch_of(&self, analysis: &Analysis, side: Side, leader: PeakId, level: f32) -> Option<usize> {
        let peaks = analysis.tree.extrema(side);
        let is_trunk = |branch: &Branch| branch.column == branch.parent_column;
        self.branches.iter().position(|branch| {
            let is_past_trunk = is_trunk(branch) && side.sign() * level <= side.sign() * branch.saddle;
            branch.side == side
                && (branch.spans(level) || is_past_trunk)
                && peaks.leader_at(branch.peak, level) == leader
        })
    }
}
