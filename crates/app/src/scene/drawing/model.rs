//! Models as sticks coloured by element, and their symmetry mates near the view.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rhotree_render::{Layer, Rod};
use rhotree_topology::{Cancelled, Progress, Sphere};

use crate::crystal::AtomCopy;
use crate::scene::atoms::Atoms;
use crate::scene::jobs::{Request, Same};
use crate::scene::palette::{self, Colour};

/// The id of the models' layer, whose keys are atoms.
pub const MODEL: u32 = 14;
/// The id of the mates' layer, whose keys are places in [`Mates::atoms`].
pub const MATES: u32 = 13;

/// In Å.
const STICK: f32 = 0.085;
const BALL: f32 = 0.24;
const MATES_RADIUS_LIMIT: f64 = 40.0;
const CARBONS: [Colour; 4] = [[215, 200, 90], [110, 200, 190], [225, 150, 110], [190, 150, 220]];
const MATE_CARBON: Colour = [135, 135, 145];

#[derive(Clone, PartialEq)]
pub struct ModelRequest {
    pub atoms: Same<Atoms>,
    /// For each model.
    pub visible: Vec<bool>,
}

pub struct DrawnModel {
    pub layer: Arc<Layer>,
    /// The atoms that each atom is bonded to.
    neighbours: Vec<Vec<u32>>,
}

impl Request for ModelRequest {
    type Answer = DrawnModel;
    const LABEL: &str = "Drawing the model";

    fn run(&self, _: Option<&DrawnModel>, _: &Progress) -> Result<DrawnModel, Cancelled> {
        let model = &self.atoms.model;
        let mut neighbours = vec![Vec::new(); model.atoms.len()];
        for &[first, second] in &model.bonds {
            neighbours[first as usize].push(second);
            neighbours[second as usize].push(first);
        }
        let mut rods = Vec::new();
        for (atom, bonded) in neighbours.iter().enumerate() {
            if let Some(file) = self.visible_file_of(atom) {
                let carbon = CARBONS[file % CARBONS.len()];
                rods.extend(
                    self.rods(atom, bonded, DAffine3::IDENTITY, carbon).map(|rod| rod.with_key(atom as u32)),
                );
            }
        }
        Ok(DrawnModel { layer: Arc::new(Layer::of_rods(MODEL, rods)), neighbours })
    }
}

impl ModelRequest {
    fn visible_file_of(&self, atom: usize) -> Option<usize> {
        let file = self.atoms.ends.partition_point(|&end| end <= atom);
        (self.visible.get(file) == Some(&true)).then_some(file)
    }

    /// An atom's half of each of its bonds, or a ball if it has none.
    fn rods(
        &self,
        atom: usize,
        neighbours: &[u32],
        transform: DAffine3,
        carbon: Colour,
    ) -> impl Iterator<Item = Rod> {
        let atoms = &self.atoms.model.atoms;
        let own = &atoms[atom];
        let colour = if own.element.symbol() == "C" { carbon } else { own.element.colour() };
        let colour = if carbon == MATE_CARBON { palette::mix(colour, MATE_CARBON, 0.4) } else { colour };
        let place = move |position: DVec3| transform.transform_point3(position).as_vec3();
        let stick = move |&other: &u32| {
            let other = &atoms[other as usize];
            let radius =
                if own.element.is_hydrogen() || other.element.is_hydrogen() { 0.45 * STICK } else { STICK };
            Rod::new(place(own.position), place(own.position.midpoint(other.position)), radius, colour)
        };
        let ball =
            Rod::ball(place(own.position), if own.is_water { 0.75 * BALL } else { 1.3 * BALL }, colour);
        neighbours.iter().map(stick).chain(neighbours.is_empty().then_some(ball))
    }
}

#[derive(Clone, PartialEq)]
pub struct MatesRequest {
    pub model: ModelRequest,
    pub drawn: Same<DrawnModel>,
    pub within: Sphere,
}

pub struct Mates {
    pub layer: Arc<Layer>,
    pub atoms: Vec<AtomCopy>,
}

impl Request for MatesRequest {
    type Answer = Mates;
    const LABEL: &str = "Drawing symmetry mates";

    fn run(&self, _: Option<&Mates>, _: &Progress) -> Result<Mates, Cancelled> {
        let mut atoms =
            self.model.atoms.index.within(self.within.centre, self.within.radius.min(MATES_RADIUS_LIMIT));
        atoms.retain(|copy| copy.is_mate() && self.model.visible_file_of(copy.atom).is_some());
        let rods = (0..).zip(&atoms).flat_map(|(key, copy)| {
            let rods =
                self.model.rods(copy.atom, &self.drawn.neighbours[copy.atom], copy.transform, MATE_CARBON);
            rods.map(move |rod| rod.with_key(key))
        });
        Ok(Mates { layer: Arc::new(Layer::of_rods(MATES, rods.collect())), atoms })
    }
}
