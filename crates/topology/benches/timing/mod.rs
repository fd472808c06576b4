//! Timing for the benchmarks, in seconds.

use std::hint::black_box;
use std::time::Instant;

/// The time of one run. Dropping its result does not count.
pub fn once<T>(job: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = black_box(job());
    start.elapsed().as_secs_f64()
}

pub fn middle(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied().unwrap_or(0.0)
}

/// The median time of a job, over at least five runs and about a second.
pub fn median<T>(mut job: impl FnMut() -> T) -> f64 {
    let (begun, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || (begun.elapsed().as_secs_f64() < 1.0 && times.len() < 2000) {
        times.push(once(&mut job));
    }
    middle(times)
}
