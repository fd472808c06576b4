use glam::{DAffine3, DMat3, DVec3};

use super::lattice::Lattice;
use super::{Cell, SpaceGroup};

/// A crystal's symmetry in Cartesian Å: operators and a lattice.
#[derive(Clone, Debug)]
pub struct Symmetry {
    operators: Vec<DAffine3>,
    edges: DMat3,
    pub(super) reduced: Lattice,
}

impl Symmetry {
    /// The symmetry of a space group in a cell.
    pub fn new(cell: &Cell, group: &SpaceGroup) -> Self {
        Self {
            operators: group.operators().iter().map(|operator| operator.cartesian(cell)).collect(),
            ..Self::lattice_only(cell.orthogonalisation())
        }
    }

    /// Translations alone, by the columns of `edges`, which must enclose a volume.
    pub fn lattice_only(edges: DMat3) -> Self {
        Self { operators: vec![DAffine3::IDENTITY], edges, reduced: Lattice::new(edges) }
    }

    /// The operators, in the space group's order: the identity is first.
    pub fn operators(&self) -> &[DAffine3] {
        &self.operators
    }

    /// The cell's edges, as columns.
    pub fn lattice(&self) -> DMat3 {
        self.edges
    }

    /// Of all the copies of `point` in the crystal, the one nearest to `target`.
    pub fn nearest_copy(&self, point: DVec3, target: DVec3) -> DVec3 {
        let offsets = self
            .operators
            .iter()
            .map(|operator| self.reduced.shortest(operator.transform_point3(point) - target));
        let shortest = offsets.min_by(|left, right| left.length_squared().total_cmp(&right.length_squared()));
        shortest.map_or(point, |offset| target + offset)
    }
}
