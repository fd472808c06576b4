//! The saddles that lie between two basins.
//!
//! Only two things can join pieces of a level set: a sample whose higher (or lower) neighbours are
//! exactly one opposite pair, and a face whose two diagonals are high and low.

use std::ops::Range;

use glam::IVec3;

use super::Side;
use super::basins::Basins;
use super::flow::{Destination, bits_where};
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
    /// The links at these samples and at the faces of which they are the first corner.
    pub fn find(&self, samples: Range<usize>) -> Vec<Link> {
        let layout = self.grid.layout();
        let width = layout.size[0];
        let mut links = Vec::with_capacity(samples.len() / 4);
        let mut start = samples.start;
        while start < samples.end {
            // All samples of a run have the same steps to their neighbours.
            let point = layout.point(start);
            let x = point.x as usize;
            let length = if x == 0 { 1 } else { (width - 1 - x).clamp(1, 64) };
            let end = samples.end.min(start + length);
            self.find_in_run(start..end, point, &mut links);
            start = end;
        }
        links
    }

    fn find_in_run(&self, run: Range<usize>, point: IVec3, links: &mut Vec<Link>) {
        let layout = self.grid.layout();
        let steps = Direction::ALL.map(|direction| layout.step(point[direction.axis()], direction));
        let present = (0..6).fold(0, |mask, bit| mask | u8::from(steps[bit].is_some()) << bit);
        let flip = if self.side == Side::High { 0 } else { present };
        let masks = &self.higher[run.clone()];

        let is_pair = |mask: u8| (mask == 0b11) | (mask == 0b1100) | (mask == 0b11_0000);
        for sample in set_bits(select(masks, |mask| is_pair(mask ^ flip)), run.start) {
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
            let far_masks = &self.higher[run.start.wrapping_add_signed(corners[3].0)..][..run.len()];
            let forward = 2 << (2 * i) | 2 << (2 * j);
            // Two opposite corners see the other two as both higher or both lower.
            let mut seen = [0; 64];
            for ((seen, near), far) in seen.iter_mut().zip(masks).zip(far_masks) {
                *seen = (near & forward) | (far & forward >> 1);
            }
            let all = forward | forward >> 1;
            for sample in set_bits(select(&seen[..run.len()], |seen| (seen == 0) | (seen == all)), run.start)
            {
                self.link_face(sample, plane, &corners, self.higher[sample] & forward == 0, links);
            }
        }
    }

    #[inline]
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
        let lower_high = if highs[0].1 < highs[1].1 { high } else { 3 - high };
        let higher_low = if lows[0].1 > lows[1].1 { low } else { 3 - low };
        let top = raise_to(self.floor, highs[0].0.min(highs[1].0));
        let bottom = raise_to(self.floor, lows[0].0.max(lows[1].0));
        // The saddle comes from the values that the surfaces see, and only then meets the floor.
        let value = face_saddle([highs[0].0, highs[1].0], [lows[0].0, lows[1].0]).max(bottom).min(top);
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
#[inline]
fn select(bytes: &[u8], test: impl Fn(u8) -> bool) -> u64 {
    match bytes {
        &[byte] => u64::from(test(byte)),
        _ => bits_where(bytes, test),
    }
}

#[inline]
fn set_bits(mut bits: u64, base: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| base + bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
