use std::f64::consts::TAU;

use ndarray::Array3;
use rhotree_topology::{ContourTree, Extent, Grid, PeakId};

use crate::fields::{Case, analytic, cases};
use crate::peaks::{SIDES, pairs};

#[test]
fn shifting_a_map_round_its_cell_changes_nothing() {
    let mut loops = 0;
    for Case { name, grid, levels } in cases(480).filter(|case| case.grid.is_periodic()) {
        let [nx, ny, nz] = grid.shape();
        let moved = |(x, y, z)| grid.array()[[(x + 1) % nx, (y + 3) % ny, (z + 5) % nz]];
        let shifted = Grid::new(Array3::from_shape_fn(grid.shape(), moved)).unwrap().with_periodic(true);
        let trees = [&grid, &shifted].map(ContourTree::new);
        for side in SIDES {
            assert_eq!(pairs(&trees[0], side), pairs(&trees[1], side), "{name}");
        }
        assert_eq!(trees[0].loop_range(), trees[1].loop_range(), "{name}");
        loops += usize::from(trees[0].loop_range().is_some() && !grid.is_flat());
        for level in levels {
            let [first, second] = trees.each_ref().map(|tree| {
                let mut extents: Vec<_> =
                    tree.contours_at(level).iter().map(|&contour| tree.extent(contour)).collect();
                extents.sort();
                extents
            });
            assert_eq!(first, second, "{name}, level {level}");
        }
    }
    assert!(loops > 20, "only {loops} fields had a loop");
}

#[test]
fn layers_form_a_loop_whichever_way_they_lie() {
    for (normal, sheets) in
        [([0.0, 0.0, 1.0], 2), ([1.0, 1.0, 0.0], 2), ([1.0, -1.0, 1.0], 2), ([0.0, 2.0, 0.0], 4)]
    {
        let grid = analytic([12; 3], |at| (TAU * at.dot(normal.into()) / 12.0).cos()).with_periodic(true);
        let tree = ContourTree::new(&grid);
        let [lower, upper] = tree.loop_range().unwrap();
        assert!(lower < -0.8 && upper > 0.8);
        let contours = tree.contours_at(0.1);
        assert_eq!(contours.len(), sheets);
        assert!(contours.iter().all(|&contour| tree.extent(contour) == Extent::Sheet));
    }
}

#[test]
fn a_blob_becomes_a_chain_a_sheet_and_a_network_at_its_saddles() {
    let wave = |at: f64| (TAU * at / 8.0).cos();
    let grid = analytic([8; 3], |at| wave(at.x) + 2.0 * wave(at.y) + 2.5 * wave(at.z)).with_periodic(true);
    let tree = ContourTree::new(&grid);
    assert_eq!(tree.peaks().len(), 1);
    assert_eq!(tree.loop_range(), None);
    let changes = [(3.5, Extent::Chain), (1.5, Extent::Sheet), (0.5, Extent::Network)];
    assert_eq!(tree.peaks().extent_changes(PeakId::FIRST), changes);
    let extent = |level| tree.extent(tree.contours_at(level)[0]);
    let expected =
        [Extent::Finite, Extent::Chain, Extent::Sheet, Extent::Network, Extent::Sheet, Extent::Finite];
    assert_eq!([3.6, 3.5, 1.0, 0.0, -1.0, -4.0].map(extent), expected);
}
