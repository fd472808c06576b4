//! Decides whether each contour is shown, and in which colour.

use rhotree_topology::{ArcId, Label, PeakId, Side};

use super::{DrawRequest, Legend};
use crate::scene::analysis::Analysis;
use crate::scene::local::LocalContour;
use crate::scene::palette::{self, Colour};
use crate::scene::settings::{Colouring, Mode};
use crate::scene::spots::{Family, Spot};

/// What the tree says about a piece of a level set.
#[derive(Clone, Copy, Debug)]
pub struct PieceLabel {
    /// A piece of a coarser grid is no exact contour, and has none.
    pub arc: Option<ArcId>,
    pub leaders: [PeakId; 2],
}

impl From<Label> for PieceLabel {
    fn from(label: Label) -> Self {
        Self { arc: Some(label.arc), leaders: label.leaders }
    }
}

impl PieceLabel {
    pub fn is_on(&self, contour: Label, side: Side) -> bool {
        self.arc
            .map_or(self.leaders[side as usize] == contour.leaders[side as usize], |arc| arc == contour.arc)
    }
}

pub struct Painter<'a> {
    request: &'a DrawRequest,
    hidden: Vec<Family>,
    isolated: Vec<Family>,
    selected: Vec<Family>,
    /// Pinned contours, and selected ones that keep their own level.
    inner: Vec<Family>,
}

impl<'a> Painter<'a> {
    pub fn new(request: &'a DrawRequest) -> Self {
        let families = |spots: &mut dyn Iterator<Item = Spot>| match &request.analysis {
            Some(analysis) => spots.filter_map(|spot| spot.family(analysis)).collect(),
            None => Vec::new(),
        };
        let settings = &request.settings;
        let pinned = settings.pins.iter().filter(|pin| pin.visible).flat_map(|pin| pin.spots());
        Self {
            request,
            hidden: families(&mut settings.hidden.iter().copied()),
            isolated: families(&mut settings.isolated.iter().copied()),
            selected: families(&mut request.selected.iter().filter_map(|selected| selected.following())),
            inner: families(
                &mut pinned.chain(request.selected.iter().filter_map(|selected| selected.at_own_level())),
            ),
        }
    }

    /// The colour of a piece of a level set, or `None` if it is not shown.
    pub fn colour(&self, side: Side, level: f32, label: Option<PieceLabel>) -> Option<Colour> {
        let settings = &self.request.settings;
        let Some((analysis, label)) = self.request.analysis.as_ref().zip(label) else {
            return Some(settings.colours[side as usize]);
        };
        let leader = label.leaders[side as usize];
        let is_shown =
            analysis.keeps(label.leaders, settings.dust) && self.is_shown(analysis, side, leader, level);
        is_shown.then(|| self.colour_of(analysis, side, leader, level, settings.colouring))
    }

    pub fn local_colour(&self, local: &LocalContour) -> Option<Colour> {
        let analysis = self.request.analysis.as_ref()?;
        // Beside the main level, or alone, local contours are told apart by colour unless signs matter.
        let colouring = match self.request.settings.colouring {
            Colouring::Plain if !self.request.map.has_two_signs() => Colouring::ByContour,
            chosen => chosen,
        };
        let (side, peak, level) = (local.side, local.peak, local.contour.level);
        self.is_shown(analysis, side, peak, level)
            .then(|| self.colour_of(analysis, side, peak, level, colouring))
    }

    pub fn is_selected(&self, analysis: &Analysis, side: Side, leader: PeakId, level: f32) -> bool {
        self.selected.iter().any(|family| family.side == side && family.overlaps(analysis, leader, level))
    }

    pub fn has_inner_contours(&self) -> bool {
        !self.inner.is_empty() || self.request.settings.mode == Mode::Both
    }

    /// Whether a piece of the main level could hide a contour that has a level of its own.
    pub fn hides_inner_contour(&self, side: Side, level: f32, label: Option<PieceLabel>) -> bool {
        let Some((analysis, label)) = self.request.analysis.as_ref().zip(label) else { return false };
        let is_inside = |family: &Family| {
            let peaks = analysis.tree.extrema(family.side);
            family.side == side
                && side.sign() * family.level >= side.sign() * level
                && peaks.leader_at(family.leader, level) == label.leaders[side as usize]
        };
        // What the user has just gone to must show, whichever piece is in front of it.
        let is_visiting = self.request.selected.iter().any(|selected| selected.at_own_level().is_some());
        is_visiting || self.request.settings.mode == Mode::Both || self.inner.iter().any(is_inside)
    }

    pub fn legend(&self) -> Option<Legend> {
        let map = &self.request.map;
        (self.request.settings.colouring == Colouring::ByHeight).then(|| Legend {
            title: "Summit, σ".to_owned(),
            range: self.height_range().map(|value| map.in_sigmas(value)),
            scale: palette::rising,
        })
    }

    fn is_shown(&self, analysis: &Analysis, side: Side, leader: PeakId, level: f32) -> bool {
        !self.hidden.iter().any(|family| family.side == side && family.holds(analysis, leader))
            && (self.isolated.is_empty()
                || self
                    .isolated
                    .iter()
                    .any(|family| family.side == side && family.overlaps(analysis, leader, level)))
    }

    fn colour_of(
        &self,
        analysis: &Analysis,
        side: Side,
        leader: PeakId,
        level: f32,
        colouring: Colouring,
    ) -> Colour {
        match colouring {
            _ if self.is_selected(analysis, side, leader, level) => palette::SELECTION,
            Colouring::ByContour => palette::distinct(analysis.copies(side).first_of(leader).index()),
            Colouring::ByHeight => {
                let [lowest, highest] = self.height_range();
                let height = self.request.map.mirrored(side, analysis.tree.extrema(side)[leader].height());
                palette::rising((height - lowest) / (highest - lowest))
            }
            _ => self.request.settings.colours[side as usize],
        }
    }

    fn height_range(&self) -> [f32; 2] {
        let settings = &self.request.settings;
        let lowest = if settings.mode.shows_level() { settings.level } else { settings.local.min_height };
        [lowest, self.request.map.level_range()[1]]
    }
}
