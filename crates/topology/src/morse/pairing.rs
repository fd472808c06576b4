//! Persistence pairs: which saddle cancels which extremum.

use rayon::prelude::*;

use super::surface::SurfaceField;
use crate::Side;
use crate::sets::Sets;

/// A saddle and an extremum that can be cancelled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Partners {
    pub saddle: u32,
    pub extremum: u32,
    pub side: Side,
    pub persistence: f64,
}

/// The two paths of a saddle that go towards one side.
pub(super) fn paths_of(saddle: u32, side: Side) -> [u32; 2] {
    let first = 4 * saddle + u32::from(side == Side::High);
    [first, first + 2]
}

/// All pairs, least persistent first. A pair comes after those that lie between its two points.
pub(super) fn pair_up(
    field: &SurfaceField,
    saddles: &[u32],
    extrema: &[u32],
    destinations: &[u32],
) -> Vec<Partners> {
    let mut rising: Vec<(u64, u32)> = saddles.iter().map(|&vertex| field.key(vertex)).zip(0..).collect();
    rising.par_sort_unstable();
    let keys: Vec<u64> = extrema.iter().map(|&vertex| field.key(vertex)).collect();
    let mut pieces = Sets::new(extrema.len());
    let mut pairs = Vec::with_capacity(extrema.len());
    let descent = rising.iter().rev().map(|entry| (entry.1, Side::High));
    for (saddle, side) in rising.iter().map(|entry| (entry.1, Side::Low)).chain(descent) {
        let [a, b] = paths_of(saddle, side).map(|path| pieces.find(destinations[path as usize]));
        let (elder, extremum) =
            if side.precedes(keys[a as usize], keys[b as usize]) { (a, b) } else { (b, a) };
        pieces.merge(extremum, elder);
        let vertices = [extrema[extremum as usize], saddles[saddle as usize]];
        if a != b && !field.is_outer(vertices[0]) {
            let [summit, pass] = vertices.map(|vertex| f64::from(field.value(vertex)));
            pairs.push(Partners { saddle, extremum, side, persistence: (summit - pass).abs() });
        }
    }
    pairs.par_sort_by(|a, b| a.persistence.total_cmp(&b.persistence));
    pairs
}
