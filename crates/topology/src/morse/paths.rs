//! The ridge and valley lines of an extraction.
//!
//! A path that ended at a cancelled extremum goes on through the cancelled saddle to the heir. It
//! takes the direct way through the tree of segments, and so never runs up a spur and back.

use rayon::prelude::*;

use super::Extraction;
use super::complex::Finest;
use super::forest::Forest;
use super::pairing::paths_of;
use super::points::{CriticalPoint, Knot, SurfacePoint};
use super::smoothing::smooth;
use crate::Side;

/// A ridge from a saddle up to a maximum, or a valley from a saddle down to a minimum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Path {
    /// High for a ridge, low for a valley.
    pub side: Side,
    /// Where it starts.
    pub saddle: CriticalPoint,
    /// Where it ends, or `None` for a valley that leaves over the boundary.
    pub extremum: Option<CriticalPoint>,
    /// From the saddle on. A valley that leaves the surface at once has only that point.
    pub points: Vec<SurfacePoint>,
}

impl Extraction {
    /// The four paths of each surviving saddle in turn: down, up, down and up, anticlockwise.
    ///
    /// Each round of `smoothing` averages every point with its neighbours; two are enough for drawing.
    /// The ends stay put, and the other points stay on the triangles that they touched.
    pub fn paths(&self, smoothing: u32) -> Vec<Path> {
        let (finest, routes) = (self.finest(), Routes::new(self));
        let numbers: Vec<u32> = self.saddles().flat_map(|saddle| 4 * saddle..4 * saddle + 4).collect();
        let path = |&number: &u32| {
            let (knots, extremum) = routes.follow(number);
            Path {
                side: if number % 2 == 1 { Side::High } else { Side::Low },
                saddle: finest.saddle(number / 4),
                extremum: finest.extremum(extremum),
                points: smooth(&finest.field, &knots, smoothing),
            }
        };
        numbers.par_iter().map(path).collect()
    }
}

/// The way from every node of the network to a surviving extremum.
pub(super) struct Routes<'a> {
    finest: &'a Finest,
    forest: Forest,
}

impl<'a> Routes<'a> {
    pub fn new(extraction: &'a Extraction) -> Self {
        let finest = extraction.finest();
        let (network, heirs) = (&finest.network, &extraction.heirs);
        let segments = network.segments.len() as u32;
        let along = (0..).zip(&network.ends).map(|(segment, &end)| (segment, [segment, end]));
        let through = extraction.cancelled().map(|pair| {
            (segments, paths_of(pair.saddle, pair.side).map(|path| network.first_segments[path as usize]))
        });
        let is_root = |node: u32| node >= segments && heirs[(node - segments) as usize] == node - segments;
        Self { finest, forest: Forest::new(segments as usize + heirs.len(), along.chain(through), is_root) }
    }

    /// The knots of a path as far as they are on the surface, and its extremum.
    pub fn follow(&self, path: u32) -> (Vec<Knot>, u32) {
        let (field, network) = (&self.finest.field, &self.finest.network);
        let mut knots = vec![Knot::Vertex(self.finest.saddles[path as usize / 4])];
        let mut node = network.first_segments[path as usize];
        while let Some(step) = self.forest.step(node) {
            if let Some(segment) = network.segments.get(step.edge as usize) {
                let crossings = network.crossings_of(step.edge).iter();
                let ports = crossings.map(|crossing| Knot::on(field, crossing.edge, crossing.port));
                let vertex = |edge| [Knot::Vertex(field.origin(edge))];
                if step.edge == node {
                    ports.chain(vertex(segment.arrival)).for_each(|knot| self.extend(&mut knots, knot));
                } else {
                    ports
                        .rev()
                        .chain(vertex(segment.exit.edge()))
                        .for_each(|knot| self.extend(&mut knots, knot));
                }
            }
            node = step.node;
        }
        while knots.pop_if(|knot| knot.is_outside(field)).is_some() {}
        (knots, node - network.segments.len() as u32)
    }

    /// Adds a knot, without retracing the stretch along which two segments had merged.
    fn extend(&self, knots: &mut Vec<Knot>, knot: Knot) {
        let field = &self.finest.field;
        let edge_of = |knot: Knot| if let Knot::Port(edge, _) = knot { Some(edge) } else { None };
        let is_on = |knot: Knot, edge| match knot {
            Knot::Vertex(vertex) => vertex == field.origin(edge) || vertex == field.head(edge),
            Knot::Port(own, _) => own == edge,
        };
        if let [.., before, last] = knots[..] {
            let three = [before, last, knot];
            let is_one_edge = |edge| three.iter().all(|&knot| is_on(knot, edge));
            if before == knot || three.into_iter().find_map(edge_of).is_some_and(is_one_edge) {
                knots.pop();
            }
        }
        if knots.last() != Some(&knot) {
            knots.push(knot);
        }
    }
}
