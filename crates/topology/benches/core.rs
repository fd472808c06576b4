//! Times the tree and the contours of a cubic map of raw little-endian floats, and prints one JSON line.
//!
//! `scripts/bench` runs this beside the peers. Arguments: the map, then optionally one job's name.

mod timing;

use glam::{DAffine3, DVec3};
use ndarray::{Array3, ShapeBuilder};
use rayon::prelude::*;
use rhotree_topology::{ContourTree, Grid, Measure, Octree, Primitives, Side, Sphere, trace};
use timing::{median, middle, once};

const LEVEL: f32 = 1.5;
const SPACING: f64 = 0.6;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let Some(path) = arguments.first() else {
        eprintln!("Run scripts/bench, which makes the maps for this benchmark.");
        return Ok(());
    };
    let values: Vec<f32> =
        std::fs::read(path)?.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let side = (values.len() as f64).cbrt().round() as usize;
    let frame = DAffine3::from_scale(DVec3::splat(SPACING));
    let mut grid = Grid::new(Array3::from_shape_vec([side; 3].f(), values)?)?.with_frame(frame)?;

    let wanted = |name: &str| {
        arguments.get(1).is_none_or(|only| only == name || (only == "contours" && !name.starts_with("tree")))
    };
    let mut figures = Vec::new();
    for (name, periodic) in [("tree_periodic", true), ("tree_box", false)] {
        grid = grid.with_periodic(periodic);
        if wanted(name) {
            figures.push((name, median(|| ContourTree::new(&grid))));
        }
    }
    if arguments.get(1).is_none_or(|only| !only.starts_with("tree")) {
        figures.extend(contour_figures(&grid, wanted));
    }
    let fields: Vec<String> = figures.iter().map(|(name, value)| format!("\"{name}\": {value}")).collect();
    println!("{{{}}}", fields.join(", "));
    Ok(())
}

fn contour_figures(grid: &Grid, wanted: impl Fn(&str) -> bool) -> Vec<(&'static str, f64)> {
    let (tree, octree) = (ContourTree::new(grid), Octree::new(grid));
    let labelled = |within: Option<Sphere>| {
        let meshes = octree.level_set(grid, LEVEL, within, Primitives::SOLID);
        let pieces = meshes.par_iter().flat_map_iter(|(_, mesh)| &mesh.pieces);
        let contours: Vec<_> = pieces.map(|piece| tree.contour_through(piece.seed)).collect();
        (meshes, contours)
    };
    let (meshes, _) = labelled(None);
    let triangles: usize = meshes.iter().map(|(_, mesh)| mesh.triangle_count()).sum();
    let indices: usize = meshes.iter().map(|(_, mesh)| mesh.strips.len()).sum();
    drop(meshes);
    let mut figures = vec![
        ("nodes", tree.node_count() as f64),
        ("triangles", triangles as f64),
        ("indices_per_triangle", indices as f64 / triangles as f64),
    ];

    let centre = DVec3::splat(0.5 * SPACING * grid.shape()[0] as f64);
    let traced = |contour| trace(grid, &tree, contour, Primitives::SOLID);
    let middling = || {
        let is_middling =
            |&contour: &_| traced(contour).is_some_and(|mesh| (500..1000).contains(&mesh.triangle_count()));
        let least_of_five = |contour| (0..5).map(|_| once(|| traced(contour))).fold(f64::MAX, f64::min);
        middle(tree.contours_at(LEVEL).into_iter().filter(is_middling).map(least_of_five).collect())
    };
    let local = || {
        let survivors = tree.peaks().survivors(Measure::Persistence, 0.0);
        let mut chosen = survivors[..survivors.len().min(2000)].to_vec();
        chosen.sort_by_key(|&peak| tree.peaks()[peak].sample());
        let contours = tree.local_contours(Side::High, &chosen, 0.5);
        contours.par_iter().map(|&(_, contour)| traced(contour)).collect::<Vec<_>>()
    };
    figures
        .push(("local_triangles", local().iter().flatten().map(|mesh| mesh.triangle_count() as f64).sum()));
    let jobs: [(&str, &dyn Fn() -> f64); 6] = [
        ("octree", &|| median(|| Octree::new(grid))),
        ("level_set", &|| median(|| labelled(None))),
        ("sphere_15", &|| median(|| labelled(Some(Sphere { centre, radius: 15.0 })))),
        ("sphere_30", &|| median(|| labelled(Some(Sphere { centre, radius: 30.0 })))),
        ("one_contour", &middling),
        ("local_2000", &|| median(local)),
    ];
    figures.extend(jobs.into_iter().filter(|(name, _)| wanted(name)).map(|(name, job)| (name, job())));
    figures
}
