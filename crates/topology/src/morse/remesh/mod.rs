//! Each cell as a regular grid.
//!
//! `polygons` cuts the surface along the paths, `rim` lays the outline of a cell round a square, and
//! `chart` maps the inside and samples it.

mod chart;
mod polygons;
mod rim;

use rayon::prelude::*;

use super::Extraction;
use super::paths::Routes;
use super::points::SurfacePoint;
use crate::{Cancelled, Progress};
use chart::Chart;
use polygons::{Cuts, strips_by_cell};
use rim::Rim;

/// One cell as a square grid of points on the surface.
///
/// The corners are the minimum at `(0, 0)`, the first saddle at `(size, 0)`, the maximum, and the
/// second saddle. A cell that drains over the boundary has its stretch of that round `(0, 0)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    size: usize,
    points: Vec<SurfacePoint>,
}

impl Patch {
    /// The most squares along a side.
    pub const MAX_SIZE: usize = 1024;

    /// The number of squares along each side.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The points, numbered `i + (size + 1) * j`.
    pub fn points(&self) -> &[SurfacePoint] {
        &self.points
    }

    /// Two triangles for each square, wound as the surface is.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> + use<> {
        let (size, width) = (self.size as u32, self.size as u32 + 1);
        let squares = (0..size).flat_map(move |j| (0..size).map(move |i| i + width * j));
        squares.flat_map(move |at| [[at, at + 1, at + width + 1], [at, at + width + 1, at + width]])
    }
}

impl Extraction {
    /// Remeshes each of the [`cells`](Self::cells) with `size` squares along a side, which is brought
    /// into the range from 2 to [`Patch::MAX_SIZE`].
    ///
    /// The two cells beside a path have the very same points along it, so there are no cracks.
    pub fn remesh(&self, size: usize, progress: &Progress) -> Result<Vec<Patch>, Cancelled> {
        let (finest, size) = (self.finest(), size.clamp(2, Patch::MAX_SIZE));
        let (cells, numbers) = self.quadrangles();
        let strips = strips_by_cell(finest, &numbers, cells.len());
        let (routes, cuts) = (Routes::new(self), Cuts::new(finest));
        let patches = cells.par_iter().zip(&strips).enumerate().map(|(number, (&cell, strips))| {
            progress.check()?;
            let chart = Chart::new(&cuts, strips);
            let rim = Rim::new(finest, &routes, &cuts, cell, &chart.border(&cuts), size);
            let points = chart.sample(&rim, size);
            progress.advance(((number + 1) * 1000 / cells.len() - number * 1000 / cells.len()) as u32)?;
            Ok(Patch { size, points })
        });
        patches.collect()
    }
}
