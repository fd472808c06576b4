//! Times the Morse-Smale complex of a square image and the skeleton of a cubic map, both of raw
//! little-endian floats, and prints one JSON line.
//!
//! Arguments: the image, the map, then optionally one job's name.

mod timing;

use std::error::Error;
use timing::median;

use glam::DAffine3;
use ndarray::{Array2, Array3, ShapeBuilder};
use rayon::prelude::*;
use rhotree_topology::morse::{MorseComplex, RidgeGraph, SurfaceField};
use rhotree_topology::{ContourTree, Grid, Progress};

/// Both inputs have a σ of one.
const PERSISTENCE: f64 = 0.1;
const BOND_HEIGHT: f32 = 1.0;

fn read(path: &str) -> std::io::Result<Vec<f32>> {
    Ok(std::fs::read(path)?.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [image, map, only @ ..] = &arguments[..] else {
        eprintln!("Give a square image and a cubic map of raw floats, such as noise2d_1000 and xtal128.");
        return Ok(());
    };
    let wanted = |name: &str| only.first().is_none_or(|only| only == name);
    let mut figures = surface_figures(read(image)?, wanted)?;
    figures.extend(volume_figures(read(map)?, wanted)?);
    let fields: Vec<String> = figures.iter().map(|(name, value)| format!("\"{name}\": {value}")).collect();
    println!("{{{}}}", fields.join(", "));
    Ok(())
}

type Figures = Vec<(&'static str, f64)>;

fn surface_figures(values: Vec<f32>, wanted: impl Fn(&str) -> bool) -> Result<Figures, Box<dyn Error>> {
    let image = Array2::from_shape_vec([values.len().isqrt(); 2].f(), values)?;
    let build = || SurfaceField::from_array(image.view(), DAffine3::IDENTITY).map(MorseComplex::new);
    let complex = build()?;
    let extraction = complex.extract(PERSISTENCE);
    let slide = || {
        let mut sliding = extraction.clone();
        median(|| sliding.set_threshold(2.0 * PERSISTENCE) + sliding.set_threshold(PERSISTENCE)) / 2.0
    };
    let jobs: [(&str, &dyn Fn() -> f64); 7] = [
        ("complex", &|| median(build)),
        ("threshold", &slide),
        ("lines", &|| median(|| extraction.lines(0))),
        ("smooth_lines", &|| median(|| extraction.lines(2))),
        ("triangle_cells", &|| median(|| extraction.triangle_cells())),
        ("simplified", &|| median(|| extraction.simplified(&Progress::default()))),
        ("remesh", &|| median(|| extraction.remesh(4.0, &Progress::default()))),
    ];
    let mut figures = vec![
        ("saddles", complex.finest().counts().saddles as f64),
        ("depth", complex.statistics().depth as f64),
    ];
    figures.extend(jobs.into_iter().filter(|(name, _)| wanted(name)).map(|(name, job)| (name, job())));
    Ok(figures)
}

fn volume_figures(values: Vec<f32>, wanted: impl Fn(&str) -> bool) -> Result<Figures, Box<dyn Error>> {
    let side = (values.len() as f64).cbrt().round() as usize;
    let grid = Grid::new(Array3::from_shape_vec([side; 3].f(), values)?)?.with_periodic(true);
    let tree = ContourTree::new(&grid);
    let graph = RidgeGraph::new(&grid, &tree);
    let skeleton = graph.skeleton(PERSISTENCE);
    let bonds = skeleton.bonds(Some(BOND_HEIGHT));
    let whole = || RidgeGraph::new(&grid, &ContourTree::new(&grid)).skeleton(PERSISTENCE).bonds(None);
    let bones = || bonds.par_iter().map(|bond| skeleton.bone(&tree, bond)).collect::<Vec<_>>();
    let jobs: [(&str, &dyn Fn() -> f64); 4] = [
        ("skeleton", &|| median(whole)),
        ("ridge_graph", &|| median(|| RidgeGraph::new(&grid, &tree))),
        ("high_bonds", &|| median(|| graph.skeleton(PERSISTENCE).bonds(Some(BOND_HEIGHT)))),
        ("bones", &|| median(bones)),
    ];
    let mut figures = vec![("bonds", skeleton.bonds(None).len() as f64), ("bonds_above", bonds.len() as f64)];
    figures.extend(jobs.into_iter().filter(|(name, _)| wanted(name)).map(|(name, job)| (name, job())));
    Ok(figures)
}
