//! The outline of a cell, and where it goes on the edge of the cell's grid.

use std::collections::VecDeque;

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};

use super::polygons::Cuts;
use crate::morse::cells::Quadrangle;
use crate::morse::complex::{Finest, TOP};
use crate::morse::paths::Routes;
use crate::morse::points::{Knot, SurfacePoint};
use crate::morse::surface::{HalfEdge, SurfaceField};

/// The way round a cell, anticlockwise from its first saddle.
pub(super) struct Rim {
    /// Each knot with its place in the grid.
    pub knots: Vec<(Knot, DVec2)>,
    /// One for each step round the grid.
    pub samples: Vec<SurfacePoint>,
    size: usize,
}

/// The grid coordinates of a place round the edge of a grid, which starts at `(size, 0)`.
pub(super) fn round_the_square(steps: f64, size: usize) -> DVec2 {
    let side = |start: usize| (steps - (start * size) as f64).clamp(0.0, size as f64);
    DVec2::new(size as f64 - side(1) + side(3), side(0) - side(2))
}

impl Rim {
    /// `border` lists the cell's own sides that lie on the boundary of the surface.
    pub fn new(
        finest: &Finest,
        routes: &Routes<'_>,
        cuts: &Cuts<'_>,
        cell: Quadrangle,
        border: &[[Knot; 2]],
        size: usize,
    ) -> Self {
        let field = &finest.field;
        let [first_down, first_up, second_up, second_down] = match cell.corners {
            Some([first, second]) => [first & !3 | (first + 1) & 3, first, second + 1, second]
                .map(|path| cuts.fill_in(&routes.follow(path).0)),
            None => seam(finest, cell).map(|line| cuts.fill_in(&line)),
        };
        let drains = finest.extremum(cell.minimum).is_none();
        // This depends on the valley alone, so the cells on both of its sides sample it alike.
        let steps = |valley: &[Knot]| match (drains, valley.len()) {
            (false, _) => size,
            (true, 1) => 0,
            (true, _) => size / 2,
        };

        let mut rim = Self { knots: Vec::new(), samples: Vec::with_capacity(4 * size), size };
        rim.add(field, &first_up, size, false);
        rim.add(field, &second_up, size, true);
        rim.add(field, &second_down, steps(&second_down), false);
        if drains {
            let [from, to] = [&second_down, &first_down].map(|valley| valley[valley.len() - 1]);
            // Valleys that leave at one point have either all of the boundary between them or none.
            let is_open = from != to || {
                let up = first_up.array_windows().copied();
                let ridges: FxHashSet<_> =
                    up.chain(second_up.array_windows().map(|&[a, b]| [b, a])).collect();
                border.iter().any(|side| !ridges.contains(side))
            };
            let shore = if is_open { shore(cuts, from, to) } else { vec![from] };
            rim.add(field, &shore, 2 * size - steps(&first_down) - steps(&second_down), false);
        }
        rim.add(field, &first_down, steps(&first_down), true);
        rim
    }

    /// Spreads a line evenly over some steps. It is measured forwards even if it is added backwards.
    fn add(&mut self, field: &SurfaceField, line: &[Knot], steps: usize, is_backwards: bool) {
        let points: Vec<SurfacePoint> = line.iter().map(|knot| knot.point(field)).collect();
        let mut lengths = vec![0.0];
        for [from, to] in points.array_windows() {
            let length = from.position.as_dvec3().distance(to.position.as_dvec3());
            lengths.push(lengths[lengths.len() - 1] + length.max(1e-60));
        }
        let (last, total) = (points.len() - 1, lengths[points.len() - 1].max(1e-60));
        let sample = |step: usize| {
            let length = total * step as f64 / steps as f64;
            let next = lengths.partition_point(|&before| before <= length);
            if step == 0 || step == steps || next > last {
                return points[if step == 0 { 0 } else { last }];
            }
            let share = ((length - lengths[next - 1]) / (lengths[next] - lengths[next - 1])) as f32;
            SurfacePoint::blend(field, &[(&points[next - 1], 1.0 - share), (&points[next], share)])
        };
        let start = self.samples.len() as f64;
        self.samples.extend((0..steps).map(|step| sample(if is_backwards { steps - step } else { step })));
        for at in 0..=last {
            let at = if is_backwards { last - at } else { at };
            let share = if is_backwards { 1.0 - lengths[at] / total } else { lengths[at] / total };
            self.knots.push((line[at], round_the_square(start + share * steps as f64, self.size)));
        }
    }
}

/// The boundary of the surface from one of its knots to another, or once round if they are the same.
fn shore(cuts: &Cuts<'_>, from: Knot, to: Knot) -> Vec<Knot> {
    let field = cuts.field;
    let is_open =
        |edge: &HalfEdge| !field.is_cap(edge.triangle()) && field.is_cap(field.twin(*edge).triangle());
    let first = match from {
        Knot::Vertex(vertex) => field.ring(vertex).find(is_open),
        Knot::Port(edge, _) => [edge, field.twin(edge)].into_iter().find(is_open),
    };
    let next = |&edge: &HalfEdge| Some(field.twin(field.twin(field.twin(edge).previous()).previous()));
    let once_round = std::iter::successors(first, |edge| next(edge).filter(|&edge| Some(edge) != first));
    let knots = once_round.chain(first).flat_map(|edge| cuts.along(edge).filter(|entry| entry.0 != TOP + 2));
    let between =
        knots.map(|entry| entry.1).skip_while(|&knot| knot != from).skip(1).take_while(|&knot| knot != to);
    [from].into_iter().chain(between).chain([to]).collect()
}

/// Four sides for a cell that has no saddle: both banks of a cut from its maximum to its minimum.
fn seam(finest: &Finest, cell: Quadrangle) -> [Vec<Knot>; 4] {
    let field = &finest.field;
    let [bottom, top] = [cell.minimum, cell.maximum].map(|extremum| finest.extrema[extremum as usize]);
    let (mut towards_top, mut queue) = (FxHashMap::from_iter([(top, top)]), VecDeque::from([top]));
    while let Some(vertex) = queue.pop_front().filter(|&vertex| vertex != bottom) {
        for neighbour in field.neighbours(vertex) {
            towards_top.entry(neighbour).or_insert_with(|| {
                queue.push_back(neighbour);
                vertex
            });
        }
    }
    let cut = std::iter::successors(Some(bottom), |&vertex| (vertex != top).then(|| towards_top[&vertex]));
    let cut: Vec<Knot> = cut.filter(|&vertex| !field.is_outer(vertex)).map(Knot::Vertex).collect();
    let middle = if field.is_outer(bottom) { 0 } else { cut.len() / 2 };
    let (down, up): (Vec<Knot>, _) = (cut[..=middle].iter().rev().copied().collect(), cut[middle..].to_vec());
    [down.clone(), up.clone(), up, down]
}
