//! How many samples each zone has.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::Zones;
use super::events::Objects;
use crate::{Cancelled, Grid, PeakId, Progress};

pub(super) fn count_samples(
    zones: &mut Zones,
    grid: &Grid,
    objects: &Objects,
    progress: &Progress,
) -> Result<(), Cancelled> {
    const CHUNK: usize = 1 << 15;
    let trunk = Trunk::new(zones);
    let root = trunk.lowers.len();
    let counts: Vec<AtomicU32> = zones.iter().map(|_| AtomicU32::new(0)).collect();
    grid.values().par_chunks(CHUNK).enumerate().try_for_each(|(chunk, values)| {
        // Runs are counted at once, or the threads would fight over the zone of a mask.
        let (mut latest, mut run) = (root, 0);
        for (sample, &value) in (chunk * CHUNK..).zip(values) {
            let zone = match (value > objects.bottom).then(|| objects.leader(sample, value)) {
                None => root,
                Some(PeakId::FIRST) => trunk.zone_at(value),
                Some(leader) => zones.on_branch(leader, value).index(),
            };
            if zone != latest {
                counts[latest].fetch_add(std::mem::take(&mut run), Relaxed);
            }
            (latest, run) = (zone, run + 1);
        }
        counts[latest].fetch_add(run, Relaxed);
        progress.check()
    })?;
    zones.list.iter_mut().zip(counts).for_each(|(zone, count)| zone.samples = count.into_inner());
    Ok(())
}

/// The first peak's branch, which has most zones and most samples, with a table to shorten searches.
struct Trunk {
    /// The lower value of each zone but the root.
    lowers: Vec<f32>,
    top: f64,
    buckets_per_unit: f64,
    /// How many of the lower values are in earlier buckets.
    before: Vec<u32>,
}

impl Trunk {
    fn new(zones: &Zones) -> Self {
        let mut lowers: Vec<f32> = zones.along(PeakId::FIRST).map(|(_, zone)| zone.lower).collect();
        let (top, bottom) = (f64::from(zones.list[0].upper), lowers.pop().map_or(0.0, f64::from));
        let buckets_per_unit = lowers.len() as f64 / (top - bottom);
        let mut trunk = Self { lowers, top, buckets_per_unit, before: Vec::new() };
        let mut before = vec![0; trunk.lowers.len() + 2];
        trunk.lowers.iter().for_each(|&lower| before[trunk.bucket(lower) + 1] += 1);
        (1..before.len()).for_each(|bucket| before[bucket] += before[bucket - 1]);
        trunk.before = before;
        trunk
    }

    #[inline]
    fn bucket(&self, value: f32) -> usize {
        (((self.top - f64::from(value)) * self.buckets_per_unit) as u32 as usize).min(self.lowers.len())
    }

    #[inline]
    fn zone_at(&self, value: f32) -> usize {
        let bucket = self.bucket(value);
        let (start, end) = (self.before[bucket] as usize, self.before[bucket + 1] as usize);
        start + self.lowers[start..end].partition_point(|&lower| lower >= value)
    }
}
