//! The volume and the integral of every peak.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::basins::{Basins, Slab};
use super::peaks::{PeakId, Peaks};
use crate::field::{Grid, raise_to};

/// A number of samples, and the sum of their distances from a saddle.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub samples: u64,
    pub excess: f64,
}

pub(super) fn measure(peaks: &mut Peaks, grid: &Grid, floor: f32, basins: &Basins) {
    if peaks.is_empty() {
        return;
    }
    // Most samples belong to the first peak, and one comparison with this value tells which do.
    let mut joins_first_at = peaks.signed_saddles.clone();
    joins_first_at[0] = f32::INFINITY;
    for (peak, _) in peaks.iter() {
        if let Some(parent) = peaks.parent(peak).filter(|&parent| parent != PeakId::FIRST) {
            joins_first_at[peak.index()] = joins_first_at[parent.index()];
        }
    }
    let by_slab: Vec<_> =
        basins.slabs.par_iter().map(|slab| tally_slab(peaks, grid, floor, slab, &joins_first_at)).collect();

    let mut tallies = vec![Tally::default(); peaks.len()];
    for (peak, tally) in by_slab.into_iter().flatten() {
        tallies[peak.index()].samples += tally.samples;
        tallies[peak.index()].excess += tally.excess;
    }
    sum_up(peaks, tallies, grid.voxel_volume());
}

/// Measures each peak from the samples that are its own, and those of the peaks that join it.
pub(super) fn sum_up(peaks: &mut Peaks, mut tallies: Vec<Tally>, voxel: f64) {
    for index in (0..peaks.len()).rev() {
        let tally = tallies[index];
        peaks.list[index].volume = tally.samples as f64 * voxel;
        peaks.list[index].integral = tally.excess * voxel;
        let Some(parent) = peaks.parent(PeakId(index as u32)).map(PeakId::index) else { continue };
        let drop = f64::from(peaks.signed_saddles[index]) - f64::from(peaks.signed_saddles[parent]);
        // An island that meets the first peak only at the far end of the field is not part of it.
        if drop > 0.0 {
            tallies[parent].samples += tally.samples;
            tallies[parent].excess += tally.excess + tally.samples as f64 * drop;
        }
    }
}

/// Gives each sample of a slab to the innermost peak that holds it.
fn tally_slab(
    peaks: &Peaks,
    grid: &Grid,
    floor: f32,
    slab: &Slab,
    joins_first_at: &[f32],
) -> Vec<(PeakId, Tally)> {
    const RUN: usize = 1024;
    let sign = peaks.side().sign();
    let far_end = peaks.signed_saddles[0];
    let basin_peaks: Vec<PeakId> =
        slab.destinations.iter().map(|end| peaks.of_extremum[end.extremum as usize]).collect();
    let limits: Vec<f32> = basin_peaks.iter().map(|peak| joins_first_at[peak.index()]).collect();

    let mut first = Tally::default();
    let mut tallies = FxHashMap::<PeakId, Tally>::default();
    let values = &grid.values()[slab.first_sample..][..slab.labels.len()];
    let mut others = [(0, 0.0); RUN];
    for (labels, values) in slab.labels.chunks(RUN).zip(values.chunks(RUN)) {
        let mut count = 0;
        for (&label, &value) in labels.iter().zip(values) {
            let value = sign * raise_to(floor, value);
            let is_other = value > limits[label as usize];
            others[count % RUN] = (label, value);
            count += usize::from(is_other);
            let is_first = !is_other & (value > far_end);
            first.samples += u64::from(is_first);
            first.excess += (f64::from(value) - f64::from(far_end)) * f64::from(u8::from(is_first));
        }
        for &(label, value) in &others[..count] {
            let peak = peaks.holder(basin_peaks[label as usize], value);
            let tally = tallies.entry(peak).or_default();
            tally.samples += 1;
            tally.excess += f64::from(value) - f64::from(peaks.signed_saddles[peak.index()]);
        }
    }
    tallies.into_iter().chain([(PeakId::FIRST, first)]).collect()
}
