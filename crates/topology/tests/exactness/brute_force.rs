//! Slow answers from the definition of the interpolant, with none of the crate's machinery.

use std::collections::{BTreeMap, BTreeSet};

use glam::IVec3;
use rhotree_topology::Grid;

pub struct Sets(Vec<usize>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn find(&mut self, mut at: usize) -> usize {
        while self.0[at] != at {
            self.0[at] = self.0[self.0[at]];
            at = self.0[at];
        }
        at
    }

    pub fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.find(first), self.find(second));
        self.0[first] = second;
    }
}

pub fn points(grid: &Grid) -> impl Iterator<Item = IVec3> {
    let [nx, ny, nz] = grid.shape().map(|count| count as i32);
    (0..nx * ny * nz).map(move |n| IVec3::new(n % nx, n / nx % ny, n / nx / ny))
}

/// The corners 00, 10, 01 and 11 of every face, with its two axes.
fn faces(grid: &Grid) -> Vec<([usize; 4], usize, usize)> {
    let face = |point: IVec3, (i, j): (usize, usize)| {
        let (u, v) = (IVec3::AXES[i], IVec3::AXES[j]);
        let at = |offset| grid.sample_at(point + offset);
        Some(([at(IVec3::ZERO)?, at(u)?, at(v)?, at(u + v)?], i, j))
    };
    points(grid)
        .flat_map(|point| [(0, 1), (0, 2), (1, 2)].map(|plane| face(point, plane)))
        .flatten()
        .collect()
}

fn saddle(corners: [f32; 4]) -> f32 {
    let [a, b, c, d] = corners.map(f64::from);
    ((a * d - b * c) / (a + d - b - c)) as f32
}

/// The crossed edges of each contour. An edge is three times its first sample, plus its axis.
pub fn contours(grid: &Grid, level: f32) -> Vec<BTreeSet<usize>> {
    let mut sets = Sets::new(3 * grid.values().len());
    let mut crossed = BTreeSet::new();
    for (corners @ [a, b, c, d], i, j) in faces(grid) {
        let high = |sample: usize| grid.values()[sample] >= level;
        let sides = [(3 * a + i, a, b), (3 * b + j, b, d), (3 * c + i, c, d), (3 * a + j, a, c)];
        let mut hit: Vec<usize> =
            sides.iter().filter(|side| high(side.1) != high(side.2)).map(|side| side.0).collect();
        if hit.len() == 4 && (saddle(corners.map(|sample| grid.values()[sample])) >= level) != high(a) {
            hit.rotate_right(1);
        }
        hit.chunks(2).for_each(|pair| sets.join(pair[0], pair[1]));
        crossed.extend(hit);
    }
    let mut contours = BTreeMap::<usize, BTreeSet<usize>>::new();
    for edge in crossed {
        contours.entry(sets.find(edge)).or_default().insert(edge);
    }
    contours.into_values().collect()
}

/// Every pair of samples that can be directly connected, with the value down to which they are.
pub fn connections(grid: &Grid, sign: f32) -> Vec<(usize, usize, f32)> {
    let value = |sample: usize| sign * grid.values()[sample];
    let mut connections = Vec::new();
    for (corners @ [a, b, c, d], ..) in faces(grid) {
        connections.extend([(a, b), (a, c), (b, d), (c, d)].map(|(p, q)| (p, q, value(p).min(value(q)))));
        for (p, q, r, s) in [(a, d, b, c), (b, c, a, d)] {
            if value(p).min(value(q)) > value(r).max(value(s)) {
                connections.push((p, q, saddle(corners.map(value))));
            }
        }
    }
    connections.sort_by(|a, b| b.2.total_cmp(&a.2));
    connections
}

/// The pieces that samples form through the connections for which `holds` is true.
pub fn pieces(grid: &Grid, sign: f32, holds: impl Fn(f32) -> bool) -> Sets {
    let mut sets = Sets::new(grid.values().len());
    connections(grid, sign).into_iter().filter(|link| holds(link.2)).for_each(|(p, q, _)| sets.join(p, q));
    sets
}

/// The (height, saddle) of each peak of `sign` times the field, in ascending order.
pub fn pairs(grid: &Grid, sign: f32) -> Vec<(f32, f32)> {
    let values: Vec<f32> = grid.values().iter().map(|value| sign * value).collect();
    let extreme = |pick: fn(f32, f32) -> f32| values.iter().copied().reduce(pick).unwrap();
    let mut pairs = vec![(extreme(f32::max), extreme(f32::min))];
    let mut sets = Sets::new(values.len());
    for (p, q, level) in connections(grid, sign) {
        let (p, q) = (sets.find(p), sets.find(q));
        if p != q {
            let (lower, upper) = if values[p] < values[q] { (p, q) } else { (q, p) };
            sets.join(lower, upper);
            pairs.push((values[lower], level));
        }
    }
    pairs.retain(|(height, saddle)| height > saddle);
    pairs.sort_by(|a, b| a.partial_cmp(b).unwrap());
    pairs
}
