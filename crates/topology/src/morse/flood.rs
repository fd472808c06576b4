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
    #[derive(Clone, Copy)]
    enum State {
        Dry,
        Waiting { place: u32 },
        Reached,
    }
    let mut states = vec![State::Dry; values.len()];
    sources.for_each(|vertex| states[vertex as usize] = State::Reached);
    let (mut flooded, mut due) = (Vec::with_capacity(order.len()), BinaryHeap::new());
    let mut has_waited = false;
    for (place, &front) in (0..).zip(order.iter()) {
        if let State::Dry = states[front as usize] {
            states[front as usize] = State::Waiting { place };
            has_waited = true;
            continue;
        }
        due.push(Reverse(place));
        while let Some(Reverse(place)) = due.pop() {
            let vertex = order[place as usize];
            values[vertex as usize] = values[front as usize];
            flooded.push(vertex);
            for neighbour in field.neighbours(vertex) {
                if let State::Waiting { place } =
                    std::mem::replace(&mut states[neighbour as usize], State::Reached)
                {
                    due.push(Reverse(place));
                }
            }
        }
    }
    *order = flooded;
    has_waited
}

/// Moves values by the last bits, so that along every edge the order of value and number is `rising`.
fn break_ties(field: &SurfaceField, values: &mut [f32], rising: &[u32]) {
    let mut places = vec![0; values.len()];
    (0_u32..).zip(rising).for_each(|(place, &vertex)| places[vertex as usize] = place);
    let mut push = |vertex: u32, side: Side| {
        let (at, sign) = (vertex as usize, side.sign());
        for other in
            field.neighbours(vertex).filter(|&other| side.precedes(places[at], places[other as usize]))
        {
            let passed = sign * values[other as usize];
            let least = if side.precedes(vertex, other) { passed } else { passed.next_up() };
            values[at] = sign * (sign * values[at]).max(least).min(f32::MAX) + 0.0;
        }
    };
    let real = rising.iter().filter(|&&vertex| !field.is_outer(vertex));
    real.clone().for_each(|&vertex| push(vertex, Side::High));
    // This matters only where the first pass ran into the largest finite value.
    real.rev().for_each(|&vertex| push(vertex, Side::Low));
}
