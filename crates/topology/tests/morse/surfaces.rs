//! Seeded surfaces of known Euler characteristic, with values and geometry from kind to hostile.

use std::f32::consts::TAU;

use glam::{DAffine3, Vec3, vec3};
use ndarray::{Array2, Array3};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rhotree_topology::morse::{Extraction, MorseComplex, MorseOptions, Strategy, SurfaceField};
use rhotree_topology::{ContourTree, Grid, Primitives, Surface, trace};

pub const STRATEGIES: [Strategy; 3] = [Strategy::Sequential, Strategy::Batched, Strategy::Hybrid];
const SHAPES: [&str; 7] = ["disk", "sphere", "torus", "holed", "pretzel", "fan", "several"];
const VALUES: [&str; 6] = ["smooth", "white", "quantised", "constant", "masked", "terraced"];
const GEOMETRIES: [&str; 5] = ["true", "true", "snapped", "scrambled", "point"];

pub struct Case {
    pub name: String,
    pub complex: MorseComplex,
    pub euler_characteristic: i64,
    pub random: ChaCha8Rng,
}

impl Case {
    /// The finest complex, some thresholds with the extremes among them, and adaptive extractions.
    pub fn extractions(&mut self) -> Vec<Extraction> {
        let mut all = vec![self.complex.finest()];
        all.extend([0.0, 0.3, 1.1, f64::INFINITY].map(|threshold| self.complex.extract(threshold)));
        for chance in [0.03, 0.3] {
            let mut adaptive = self.complex.finest();
            adaptive.adapt(|_| self.random.random_bool(chance));
            all.push(adaptive);
        }
        all
    }
}

/// Every 210 cases hold each combination of shape, values and geometry.
pub fn cases(count: usize) -> impl Iterator<Item = Case> {
    (0..count).map(|seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed as u64);
        let (shape, kind, geometry) = (SHAPES[seed % 7], VALUES[seed % 6], GEOMETRIES[seed % 5]);
        let Shape { mut positions, triangles, euler_characteristic } = Shape::named(shape, &mut random);
        let values = values(kind, &positions, &mut random);
        for position in &mut positions {
            *position = match geometry {
                "snapped" => (2.0 * *position).round(),
                "scrambled" => Vec3::from_array(random.random()),
                "point" => Vec3::ONE,
                _ => *position,
            };
        }
        let options = MorseOptions::default().strategy(STRATEGIES[random.random_range(0..3)]);
        let field = SurfaceField::new(positions, triangles, values).unwrap();
        let complex = MorseComplex::with_options(field, &options).unwrap();
        Case {
            name: format!("seed {seed}, {shape}, {kind}, {geometry}"),
            complex,
            euler_characteristic,
            random,
        }
    })
}

pub fn values(kind: &str, positions: &[Vec3], random: &mut ChaCha8Rng) -> Vec<f32> {
    let waves: [(Vec3, f32); 5] =
        [0; 5].map(|_| (8.0 * Vec3::from_array(random.random()) - 4.0, random.random()));
    let value = |position: &Vec3| {
        let smooth: f32 = waves.iter().map(|(wave, phase)| (wave.dot(*position) + TAU * phase).cos()).sum();
        let noise = random.random::<f32>() - 0.5;
        match kind {
            "smooth" => smooth,
            "white" => 2.0 * noise,
            "quantised" => (3.0 * noise).round(),
            "constant" => 2.5,
            "masked" => (smooth + noise).max(0.0),
            "terraced" => smooth.round(),
            _ => unreachable!("{kind}"),
        }
    };
    positions.iter().map(value).collect()
}

/// A terrain over the unit square.
pub fn terrain(size: usize, height: impl Fn(f64, f64) -> f64) -> MorseComplex {
    let step = 1.0 / (size - 1) as f64;
    let array = Array2::from_shape_fn((size, size), |(x, y)| height(x as f64 * step, y as f64 * step) as f32);
    let frame = DAffine3::from_scale([step; 3].into());
    MorseComplex::new(SurfaceField::from_array(array.view(), frame).unwrap())
}

/// Flat squares, some with holes, of every kind of values.
pub fn flat_cases(count: usize, size: u32) -> impl Iterator<Item = (String, MorseComplex)> {
    (0..count).map(move |seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed as u64);
        let name = if seed % 5 == 4 { "holed" } else { "disk" };
        let Shape { positions, triangles, .. } = Shape::square(size, name == "holed", &mut random);
        let values = values(VALUES[seed % 6], &positions, &mut random);
        let complex = MorseComplex::new(SurfaceField::new(positions, triangles, values).unwrap());
        (format!("seed {seed}, {name}, {}", VALUES[seed % 6]), complex)
    })
}

#[derive(Default)]
pub struct Shape {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    euler_characteristic: i64,
}

impl Shape {
    pub fn named(name: &str, random: &mut ChaCha8Rng) -> Self {
        let size = random.random_range(7..15);
        match name {
            "disk" => Self::square(random.random_range(2..15), false, random),
            "holed" => Self::square(size, true, random),
            "torus" => {
                let place = |at: u32| {
                    let [u, v] = [at % size, at / size].map(|step| TAU * step as f32 / size as f32);
                    vec3((1.0 + 0.4 * v.cos()) * u.cos(), (1.0 + 0.4 * v.cos()) * u.sin(), 0.4 * v.sin())
                };
                let triangles = squares(size, size, |_, _| true, random);
                Self { positions: (0..size * size).map(place).collect(), triangles, euler_characteristic: 0 }
            }
            "sphere" => Self::contour(2, |at| (1.0 - at.length()).max(-1.0)),
            // Rounding puts samples at the level, so vertices coincide as they do in real contours.
            "pretzel" => Self::contour(-2, |at| {
                let ring = |x: f32| (vec3(at.x - x, at.y, 0.0).length() - 0.8).hypot(at.z);
                (8.0 * (0.3 - ring(0.8).min(ring(-0.8)))).round()
            }),
            "fan" => {
                let rim = 5 * size;
                let place = |at: u32| glam::Vec2::from_angle(TAU * at as f32 / rim as f32).extend(0.0);
                let positions = (0..rim).map(place).chain([Vec3::ZERO]).collect();
                let triangles = (0..rim).map(|at| [rim, at, (at + 1) % rim]).collect();
                Self { positions, triangles, euler_characteristic: 1 }
            }
            "several" => {
                let pillow = vec![[0, 1, 2], [2, 1, 0]];
                let mut all =
                    Self { positions: Vec3::AXES.to_vec(), triangles: pillow, euler_characteristic: 2 };
                for part in ["disk", "torus"].map(|name| Self::named(name, random)) {
                    // One vertex between the parts is in no triangle.
                    all.positions.push(Vec3::ZERO);
                    let first = all.positions.len() as u32;
                    all.triangles.extend(part.triangles.iter().map(|triangle| triangle.map(|at| first + at)));
                    all.positions.extend(part.positions);
                    all.euler_characteristic += part.euler_characteristic;
                }
                all
            }
            _ => unreachable!("{name}"),
        }
    }

    fn square(size: u32, has_holes: bool, random: &mut ChaCha8Rng) -> Self {
        let holes = [(1, 1), (size / 2, size / 2 + 1)];
        let is_kept = |x, y| x + 1 < size && y + 1 < size && !(has_holes && holes.contains(&(x, y)));
        let place = |at: u32| vec3((at % size) as f32, (at / size) as f32, 0.0) * 3.0 / (size - 1) as f32;
        Self {
            positions: (0..size * size).map(place).collect(),
            triangles: squares(size, size, is_kept, random),
            euler_characteristic: if has_holes { -1 } else { 1 },
        }
    }

    fn contour(euler_characteristic: i64, value: impl Fn(Vec3) -> f32) -> Self {
        let frame =
            DAffine3::from_scale([0.3; 3].into()) * DAffine3::from_translation([-8.0, -5.0, -5.0].into());
        let place = |(x, y, z)| frame.transform_point3([x as f64, y as f64, z as f64].into()).as_vec3();
        let grid = Grid::new(Array3::from_shape_fn((17, 11, 11), |at| value(place(at))));
        let grid = grid.unwrap().with_frame(frame).unwrap();
        let tree = ContourTree::new(&grid);
        let surface =
            Surface::of(&trace(&grid, &tree, tree.contours_at(0.0)[0], Primitives::WELDABLE).unwrap());
        Self {
            positions: surface.positions().to_vec(),
            triangles: surface.triangles().to_vec(),
            euler_characteristic,
        }
    }
}

/// The kept squares of a wrapping grid, each cut along a random diagonal.
fn squares(
    width: u32,
    height: u32,
    is_kept: impl Fn(u32, u32) -> bool,
    random: &mut ChaCha8Rng,
) -> Vec<[u32; 3]> {
    let all = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let cut = |(x, y): (u32, u32)| {
        let [a, b, c, d] =
            [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)].map(|(x, y)| x % width + width * (y % height));
        if random.random() { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] }
    };
    all.filter(|&(x, y)| is_kept(x, y)).flat_map(cut).collect()
}
