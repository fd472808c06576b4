//! The saddles that lie between two basins.
//!
//! Only two things can join pieces of a level set: a sample whose higher (or lower) neighbours are
//! exactly one opposite pair, and a face whose two diagonals are high and low.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::Side;
use super::basins::Basins;
use super::bits::{bits_where, set_bits};
use super::flow::Destination;
use crate::field::{Direction, Grid, PLANES, Shift, Site, face_saddle, raise_to};

/// A saddle, and the extrema that its two monotone paths reach.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub site: Site,
    pub ends: [u32; 2],
    /// The cell of the second end, seen from the first.
    pub shift: Shift,
}

impl Link {
    #[inline]
    fn new(site: Site, [first, second]: [Destination; 2]) -> Self {
        Self { site, ends: [first.extremum, second.extremum], shift: second.shift - first.shift }
    }
}

pub(super) struct LinkFinder<'a> {
    pub grid: &'a Grid,
    pub floor: f32,
    pub higher: &'a [u8],
    pub basins: &'a Basins,
    pub side: Side,
}

type Step = (isize, Shift);

impl LinkFinder<'_> {
    /// Adds the links at these samples and at the faces of which they are the first corner.
    pub fn find(&self, samples: Range<usize>, links: &mut Vec<Link>) {
        let layout = self.grid.layout();
        let width = layout.size[0];
        for row in samples.start / width..samples.end.div_ceil(width) {
            let (first, point) = (row * width, layout.point(row * width));
            let mut steps = [None; 6];
            for direction in &Direction::ALL[2..] {
                steps[usize::from(direction.0)] = layout.step(point[direction.axis()], *direction);
            }
            let (mut start, end) = (samples.start.max(first), samples.end.min(first + width));
            while start < end {
                // All samples of a run have the same steps to their neighbours.
                let x = start - first;
                let length = if x == 0 { 1 } else { (width - 1 - x).clamp(1, 64) }.min(end - start);
                steps[0] = layout.step(x as i32, Direction::ALL[0]);
                steps[1] = layout.step(x as i32, Direction::ALL[1]);
                match length {
                    1 => self.find_in_run::<1>(start..start + 1, &steps, links),
                    _ => self.find_in_run::<64>(start..start + length, &steps, links),
                }
                start += length;
            }
        }
    }

    #[inline]
    fn find_in_run<const MOST: usize>(
        &self,
        run: Range<usize>,
        steps: &[Option<Step>; 6],
        links: &mut Vec<Link>,
    ) {
        let present = (0..6).fold(0, |mask, bit| mask | u8::from(steps[bit].is_some()) << bit);
        let flip = if self.side == Side::High { 0 } else { present };
        let (masks, in_run) = (self.masks::<MOST>(run.start), u64::MAX >> (64 - run.len()));

        let is_pair = |mask: u8| (mask == 0b11) | (mask == 0b1100) | (mask == 0b11_0000);
        for sample in set_bits(select(&masks, |mask| is_pair(mask ^ flip)) & in_run, run.start) {
            let back = (self.higher[sample] ^ flip).trailing_zeros() as usize;
            if let (Some(back), Some(forward)) = (steps[back], steps[back + 1]) {
                let ends = [self.destination(sample, back), self.destination(sample, forward)];
                if ends[0] != ends[1] {
                    let value = raise_to(self.floor, self.grid.values()[sample]);
                    links.push(Link::new(Site::of_sample(value, sample), ends));
                }
            }
        }

        for (plane, [i, j]) in PLANES.into_iter().enumerate() {
            let (Some(first), Some(second)) = (steps[2 * i + 1], steps[2 * j + 1]) else {
                continue;
            };
            let corners = [(0, Shift::ZERO), first, second, (first.0 + second.0, first.1 + second.1)];
            let far_masks = self.masks::<MOST>(run.start.wrapping_add_signed(corners[3].0));
            let forward = 2 << (2 * i) | 2 << (2 * j);
            // Two opposite corners see the other two as both higher or both lower.
            let mut seen = [0; MOST];
            for ((seen, near), far) in seen.iter_mut().zip(masks).zip(far_masks) {
                *seen = (near & forward) | (far & forward >> 1);
            }
            let all = forward | forward >> 1;
            for sample in set_bits(select(&seen, |seen| (seen == 0) | (seen == all)) & in_run, run.start) {
                self.link_face(sample, plane, &corners, self.higher[sample] & forward == 0, links);
            }
        }
    }

    /// A fixed number of masks compiles to a few vector instructions. Those past the run are ignored.
    #[inline]
    fn masks<const COUNT: usize>(&self, start: usize) -> [u8; COUNT] {
        let rest = &self.higher[start..];
        rest.first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)))
    }

    #[inline(always)]
    fn link_face(
        &self,
        sample: usize,
        plane: usize,
        corners: &[Step; 4],
        first_is_high: bool,
        links: &mut Vec<Link>,
    ) {
        let high = usize::from(!first_is_high);
        let own = high ^ self.side as usize;
        let ends = [self.destination(sample, corners[own]), self.destination(sample, corners[3 - own])];
        if ends[0] == ends[1] {
            return;
        }
        let corner = |corner: usize| {
            let at = sample.wrapping_add_signed(corners[corner].0);
            let value = self.grid.values()[at];
            (value, Site::key_of(raise_to(self.floor, value), at))
        };
        let low = high ^ 1;
        let (highs, lows) = ([corner(high), corner(3 - high)], [corner(low), corner(3 - low)]);
        let lower_high = select_unpredictable(highs[0].1 < highs[1].1, high, 3 - high);
        let higher_low = select_unpredictable(lows[0].1 > lows[1].1, low, 3 - low);
        let top = raise_to(self.floor, select_unpredictable(lower_high == high, highs[0].0, highs[1].0));
        let bottom = raise_to(self.floor, select_unpredictable(higher_low == low, lows[0].0, lows[1].0));
        // The saddle comes from the values that the surfaces see, and only then meets the floor.
        let value = raise_to(bottom, face_saddle([highs[0].0, highs[1].0], [lows[0].0, lows[1].0]));
        let value = if value < top { value } else { top };
        let anchor_is_high = value == top && value != bottom;
        let anchor = if anchor_is_high { lower_high } else { higher_low };
        let at = sample.wrapping_add_signed(corners[anchor].0);
        links.push(Link::new(Site::of_face(value, at, plane, anchor, anchor_is_high), ends));
    }

    #[inline]
    fn destination(&self, sample: usize, (stride, shift): Step) -> Destination {
        self.basins.destination(sample.wrapping_add_signed(stride)).shifted(shift)
    }
}

/// [`bits_where`], with a short cut for the single samples at the ends of rows.
#[inline(always)]
fn select(bytes: &[u8], test: impl Fn(u8) -> bool) -> u64 {
    match bytes {
        &[byte] => u64::from(test(byte)),
        _ => bits_where(bytes, test),
    }
}
