//! Removes all but some chosen extrema from values on the vertices.
//!
//! A flood from the chosen maxima levels every other hill to its pass, and a flood from the chosen
//! minima fills every other pit. Either can leave new extrema of the other kind, but only in a smaller
//! part of what it levelled, so taking turns comes to an end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::surface::SurfaceField;
use crate::field::Site;
use crate::{Cancelled, Progress, Side};

/// Changes `values`, which include the outer vertices, until their only extrema are `kept`.
///
/// Each kept vertex must be an extremum already, and each component must have one of each side.
pub(super) fn keep_extrema(
    field: &SurfaceField,
    values: &mut [f32],
    kept: &[(u32, Side)],
    progress: &Progress,
) -> Result<(), Cancelled> {
    let key = |vertex: u32| Site::key_of(values[vertex as usize], vertex as usize);
    let mut keys: Vec<u64> = field.used_vertices().map(key).collect();
    keys.par_sort_unstable();
    let mut order: Vec<u32> = keys.into_iter().map(|key| key as u32).collect();
    for round in 0.. {
        progress.check()?;
        let side = if round % 2 == 0 { Side::Low } else { Side::High };
        let sources = kept.iter().filter(|entry| entry.1 == side).map(|entry| entry.0);
        if !flood(field, values, &mut order, sources) && round > 0 {
            if side == Side::High {
                order.reverse();
            }
            break;
        }
        order.reverse();
    }
    break_ties(field, values, &order);
    Ok(())
}

/// Delays each vertex until a neighbour has come before it, and says whether any had to wait.
fn flood(
    field: &SurfaceField,
    values: &mut [f32],
    order: &mut Vec<u32>,
    sources: impl Iterator<Item = u32>,
) -> bool {
    let places = places(order, values.len());
    let mut states = vec![State::Doubtful; values.len()];
    for triangle in field.all_triangles() {
        let first = triangle.iter().map(|&vertex| places[vertex as usize]).min();
        for &vertex in triangle.iter().filter(|&&vertex| Some(places[vertex as usize]) != first) {
            states[vertex as usize] = State::Open;
        }
    }
    sources.for_each(|vertex| states[vertex as usize] = State::Open);

    let (mut flooded, mut due) = (Vec::with_capacity(order.len()), BinaryHeap::new());
    let mut has_waited = false;
    for &front in order.iter() {
        // Most vertices are far from any that wait, and their neighbours need not be fetched.
        if states[front as usize] == State::Open {
            states[front as usize] = State::Flooded;
            flooded.push(front);
        } else if field.neighbours(front).any(|at| states[at as usize] == State::Flooded) {
            due.push(Reverse(places[front as usize]));
        } else {
            for at in field.neighbours(front) {
                if states[at as usize] == State::Open {
                    states[at as usize] = State::Doubtful;
                }
            }
            states[front as usize] = State::Waiting;
            has_waited = true;
        }
        while let Some(Reverse(place)) = due.pop() {
            let vertex = order[place as usize];
            values[vertex as usize] = values[front as usize];
            states[vertex as usize] = State::Flooded;
            flooded.push(vertex);
            for at in field.neighbours(vertex) {
                if states[at as usize] == State::Waiting {
                    states[at as usize] = State::Doubtful;
                    due.push(Reverse(places[at as usize]));
                }
            }
        }
    }
    *order = flooded;
    has_waited
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// A source, or a vertex with an earlier neighbour and none that waits.
    Open,
    Doubtful,
    Waiting,
    Flooded,
}

fn places(order: &[u32], vertices: usize) -> Vec<u32> {
    let mut places = vec![0; vertices];
    (0..).zip(order).for_each(|(place, &vertex)| places[vertex as usize] = place);
    places
}

/// Moves values by the last bits, so that along every edge the order of value and number is `rising`.
fn break_ties(field: &SurfaceField, values: &mut [f32], rising: &[u32]) {
    let places = places(rising, values.len());
    // The way back down matters only where the way up ran into the largest finite value.
    for side in [Side::High, Side::Low] {
        let (sign, mut furthest) = (side.sign(), f32::NEG_INFINITY);
        let in_turn =
            (0..rising.len()).map(|at| rising[if side == Side::High { at } else { rising.len() - 1 - at }]);
        for vertex in in_turn.filter(|&vertex| !field.is_outer(vertex)) {
            let mut value = sign * values[vertex as usize];
            if value <= furthest {
                let is_passed = |&other: &u32| side.precedes(places[vertex as usize], places[other as usize]);
                for other in field.neighbours(vertex).filter(is_passed) {
                    let passed = sign * values[other as usize];
                    value = value.max(if side.precedes(vertex, other) { passed } else { passed.next_up() });
                }
                values[vertex as usize] = sign * value.min(f32::MAX) + 0.0;
            }
            furthest = furthest.max(value);
        }
        if furthest.is_finite() {
            break;
        }
    }
}
