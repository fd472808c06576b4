//! A viewer for electron density maps, built on their contour trees.

pub mod archive;
pub mod crystal;
pub mod formats;
