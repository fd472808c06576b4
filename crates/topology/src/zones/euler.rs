//! How each sample and each face saddle changes the Euler characteristic of its object.
//!
//! The counts here are `χ(O) − χ(B)`: those of the object less its part of the border.

use glam::IVec3;
use rayon::prelude::*;

use super::events::{Change, Event, Objects};
use crate::field::{Direction, Grid, PLANES, Site, face_saddle};
use crate::{Cancelled, Progress};

/// What a step in each direction adds to the number of a sample, if there is a neighbour.
type Steps = [Option<isize>; 6];

pub(super) fn euler_events(
    grid: &Grid,
    higher: &[u8],
    objects: &Objects,
    progress: &Progress,
) -> Result<Vec<Vec<Event>>, Cancelled> {
    const CHUNK: usize = 1 << 15;
    let (layout, scan) = (grid.layout(), Scan { values: grid.values(), higher, objects });
    let in_chunk = |chunk: usize| {
        progress.check()?;
        let (mut start, end) = (chunk * CHUNK, higher.len().min((chunk + 1) * CHUNK));
        let mut events = Vec::new();
        while start < end {
            // All samples between the two ends of a row have the same steps.
            let point = layout.point(start);
            let length = if point.x == 0 { 1 } else { (layout.size[0] - 1 - point.x as usize).max(1) };
            scan.run(start..end.min(start + length), &steps_from(grid, point), &mut events);
            start += length;
        }
        Ok(events)
    };
    (0..higher.len().div_ceil(CHUNK)).into_par_iter().map(in_chunk).collect()
}

fn steps_from(grid: &Grid, point: IVec3) -> Steps {
    Direction::ALL.map(|direction| grid.layout().step(point[direction.axis()], direction).map(|step| step.0))
}

/// The sum of (−1)^dimension over the cells off the border whose lowest corner is this sample.
///
/// A cell takes a higher neighbour or none along each axis, and must take one to leave the border.
#[inline]
fn sample_change(higher: u8, is_inner: [bool; 3]) -> i8 {
    let along = |axis: usize| (higher >> (2 * axis) & 1) + (higher >> (2 * axis + 1) & 1);
    (0..3).map(|axis| i8::from(is_inner[axis]) - along(axis) as i8).product()
}

struct Scan<'a> {
    values: &'a [f32],
    higher: &'a [u8],
    objects: &'a Objects<'a>,
}

impl Scan<'_> {
    fn run(&self, samples: std::ops::Range<usize>, steps: &Steps, events: &mut Vec<Event>) {
        let is_inner = [0, 1, 2].map(|axis| steps[2 * axis].and(steps[2 * axis + 1]).is_some());
        for sample in samples.clone() {
            let change = sample_change(self.higher[sample], is_inner);
            if change != 0 {
                self.objects.book(events, sample, self.values[sample], Change::euler(change));
            }
        }
        for [i, j] in PLANES {
            let (Some(first), Some(second)) = (steps[2 * i + 1], steps[2 * j + 1]) else { continue };
            let forward = 2 << (2 * i) | 2 << (2 * j);
            for sample in samples.clone() {
                let corners = [0, first, second, first + second].map(|step| sample.wrapping_add_signed(step));
                let seen = (self.higher[sample] & forward) | (self.higher[corners[3]] & forward >> 1);
                if seen == 0 || seen == forward | forward >> 1 {
                    self.face(corners, usize::from(seen != 0), [i, j, 3 - i - j], steps, events);
                }
            }
        }
    }

    /// The face's high corners are `high` and `3 − high`.
    fn face(
        &self,
        corners: [usize; 4],
        high: usize,
        axes: [usize; 3],
        steps: &Steps,
        events: &mut Vec<Event>,
    ) {
        let saddle = self.saddle([corners[high], corners[3 - high]], [corners[high ^ 1], corners[2 ^ high]]);
        if saddle.value <= self.objects.bottom {
            return;
        }
        // Joining the high corners parts a patch in two where they were connected already, and
        // otherwise makes one of two. Beyond the border they are not connected.
        let beside = [steps[2 * axes[2]], steps[2 * axes[2] + 1]];
        let parts = |side: usize| {
            beside[side].is_some_and(|step| {
                let far = corners.map(|corner| corner.wrapping_add_signed(step));
                self.is_bridged([corners, far], high, saddle.key, axes, 1 - side)
            })
        };
        let is_on_border = beside.contains(&None);
        let change = i8::from(parts(0)) + i8::from(parts(1)) - 1 + i8::from(is_on_border);
        self.objects.book(events, corners[high], saddle.value, Change::euler(change));
    }

    /// Whether the high corners of a cube's `near` face are connected over its other five faces, just
    /// before the saddle at `now`. That face is on this `side` of the cube along the last of the axes.
    fn is_bridged(
        &self,
        [near, far]: [[usize; 4]; 2],
        high: usize,
        now: u64,
        axes: [usize; 3],
        side: usize,
    ) -> bool {
        let is_high = far.map(|corner| self.key(corner) > now);
        // Saddles that tie are taken in the order of the cube's faces.
        let is_joined =
            |highs, lows, face: usize| (self.saddle(highs, lows).key, face) > (now, 2 * axes[2] + side);
        let far_face_joins = |first: usize| {
            is_joined([far[first], far[3 - first]], [far[first ^ 1], far[first ^ 2]], 2 * axes[2] + 1 - side)
        };
        let reaches = |from: usize, to: usize| {
            let shared = usize::from(from ^ to == 1);
            let face = 2 * axes[shared] + (from >> shared & 1);
            is_high[to] && (is_high[from] || is_joined([near[from], far[to]], [near[to], far[from]], face))
        };
        let (a, d, b, c) = (high, 3 - high, high ^ 1, high ^ 2);
        match (is_high[a], is_high[d], is_high[b], is_high[c]) {
            (true, true, false, false) => far_face_joins(a),
            (false, false, true, true) if far_face_joins(b) => {
                (reaches(a, b) || reaches(a, c)) && (reaches(d, b) || reaches(d, c))
            }
            _ => (reaches(a, b) && reaches(d, b)) || (reaches(a, c) && reaches(d, c)),
        }
    }

    /// The order of the samples, with a place left under the first of each value.
    #[inline]
    fn key(&self, sample: usize) -> u64 {
        Site::key_of(self.values[sample], sample + 1)
    }

    /// Events of one value are summed, so any order will do that keeps a saddle between its diagonals.
    #[inline]
    fn saddle(&self, highs: [usize; 2], lows: [usize; 2]) -> Saddle {
        let value = face_saddle(highs.map(|at| self.values[at]), lows.map(|at| self.values[at]));
        Saddle { value, key: Site::key_of(value, 0).max(self.key(lows[0])).max(self.key(lows[1])) }
    }
}

struct Saddle {
    value: f32,
    /// The saddle lies directly above this place in the order.
    key: u64,
}
