//! Cells, symmetry, Fourier synthesis and models: what the records of [`crate::formats`] mean.
//!
//! [`open`] is the way in. Positions are Cartesian Å with a along x and b in the xy plane.

mod atom_index;
mod bonds;
mod cell;
mod columns;
mod element;
mod expansion;
mod fft;
mod grid_map;
mod kd_tree;
mod lattice;
mod map;
mod model;
mod open;
mod operator;
mod reflection_maps;
mod settings;
mod space_group;
mod statistics;
mod symmetry;
mod synthesis;

pub use atom_index::{AtomCopy, AtomIndex};
pub use cell::Cell;
pub use columns::{ColumnChoices, Columns};
pub use element::Element;
pub use map::{Map, MapKind, Stored};
pub use model::{Atom, Model};
#[cfg(test)]
pub use open::OpenError;
pub use open::{OpenOptions, Opened, open};
pub use operator::Operator;
pub use space_group::SpaceGroup;
pub use statistics::Statistics;
pub use symmetry::Symmetry;

pub use crate::formats::RawLayout;
