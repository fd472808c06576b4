//! Seeded random fields of the kinds that real maps are.

use glam::DVec3;
use ndarray::Array3;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rhotree_topology::Grid;

pub struct Case {
    pub name: String,
    pub grid: Grid,
    /// Half of these equal a sample.
    pub levels: Vec<f32>,
}

const KINDS: [&str; 8] =
    ["smooth", "white", "quantised", "binary", "masked", "constant", "layered", "terraced"];

/// Every kind in turn, as a box and then periodic, with thin and flat shapes among them.
pub fn cases(count: u64) -> impl Iterator<Item = Case> {
    (0..count).map(|seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let kind = KINDS[seed as usize % 8];
        let periodic = seed / 8 % 2 == 1;
        let mut shape = [0; 3].map(|_| random.random_range(2..10));
        match random.random_range(0..6) {
            0 => shape[random.random_range(0..3)] = 1,
            1 => shape[random.random_range(0..3)] = random.random_range(16..40),
            _ => {}
        }
        let grid = Grid::new(field(kind, shape, &mut random)).unwrap().with_periodic(periodic);
        let sample = |random: &mut ChaCha8Rng| grid.values()[random.random_range(0..grid.values().len())];
        let levels = (0..4)
            .flat_map(|_| [sample(&mut random), 0.5 * (sample(&mut random) + sample(&mut random))])
            .collect();
        Case { name: format!("seed {seed}, {kind} {shape:?}, periodic {periodic}"), grid, levels }
    })
}

pub fn field(kind: &str, shape: [usize; 3], random: &mut ChaCha8Rng) -> Array3<f32> {
    let mut wave = |reach: i32| {
        let frequency = DVec3::from_array([0; 3].map(|_| f64::from(random.random_range(-reach..=reach))));
        (frequency, random.random::<f64>())
    };
    let (waves, layer): (Vec<_>, _) = ((0..6).map(|_| wave(2)).collect(), wave(1));
    Array3::from_shape_fn(shape, |(x, y, z)| {
        let at =
            DVec3::new(x as f64, y as f64, z as f64) / DVec3::from_array(shape.map(|count| count as f64));
        let cosine = |&(frequency, phase): &(DVec3, f64)| {
            (std::f64::consts::TAU * (frequency.dot(at) + phase)).cos() as f32
        };
        let smooth: f32 = waves.iter().map(cosine).sum();
        let noise = random.random::<f32>() - 0.5;
        match kind {
            "smooth" => smooth,
            "white" => noise,
            "quantised" => (noise * 5.0).round(),
            "binary" => noise.round() + (noise + 0.6).floor(),
            "masked" => (smooth + noise).max(0.0),
            "constant" => 2.5,
            "layered" => cosine(&layer) + 0.9 * noise,
            "terraced" => (2.0 * cosine(&layer) + 1.5 * noise).round(),
            _ => unreachable!("{kind}"),
        }
    })
}

pub fn analytic(shape: [usize; 3], value: impl Fn(DVec3) -> f64) -> Grid {
    let at = |(x, y, z): (usize, usize, usize)| value(DVec3::new(x as f64, y as f64, z as f64)) as f32;
    Grid::new(Array3::from_shape_fn(shape, at)).unwrap()
}
