use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{DAffine3, DMat3, DVec3, Vec3};
use ndarray::Array3;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rhotree_topology::{
    ArcId, ContourTree, Extent, Grid, Mesh, Octree, Primitives, Sphere, Surface, TreeOptions, trace,
};

use crate::brute_force::{self, Sets};
use crate::fields::{Case, analytic, cases, field};

/// The level set from the octree, welded arc by arc.
pub fn drawn(
    grid: &Grid,
    tree: &ContourTree,
    level: f32,
    within: Option<Sphere>,
) -> BTreeMap<ArcId, Surface> {
    let meshes = Octree::new(grid).level_set(grid, level, within, Primitives::WELDABLE);
    let mut pieces = BTreeMap::<_, Vec<_>>::new();
    for (block, mesh) in &meshes {
        for piece in &mesh.pieces {
            assert_eq!(mesh.triangles(piece).count(), piece.triangles as usize);
            pieces
                .entry(tree.contour_through(piece.seed).unwrap().arc)
                .or_default()
                .push((*block, mesh, piece));
        }
    }
    pieces.into_iter().map(|(arc, pieces)| (arc, Surface::weld(grid, pieces))).collect()
}

/// Checks that a surface is one consistently wound manifold, and returns its boundary vertices.
pub fn assert_manifold(surface: &Surface, name: &str) -> Vec<Vec3> {
    let count = surface.positions().len();
    let mut fans = vec![HashMap::new(); count];
    let mut sets = Sets::new(count);
    for &[a, b, c] in surface.triangles() {
        for (at, from, to) in [(a, b, c), (b, c, a), (c, a, b)] {
            assert!(fans[at as usize].insert(from, to).is_none(), "{name}: an edge runs twice one way");
            sets.join(at as usize, from as usize);
        }
    }
    let mut boundary = Vec::new();
    for (vertex, fan) in fans.iter().enumerate() {
        assert_eq!(sets.find(vertex), sets.find(0), "{name}: not connected");
        let open_end = fan.keys().find(|from| !fan.values().any(|to| to == *from));
        let start = *open_end.or(fan.keys().next()).unwrap();
        let round = std::iter::successors(fan.get(&start), |&to| fan.get(to).filter(|_| *to != start));
        assert_eq!(round.count(), fan.len(), "{name}: a vertex is pinched");
        boundary.extend(open_end.map(|_| surface.positions()[vertex]));
    }
    assert_eq!(surface.is_closed(), boundary.is_empty(), "{name}");
    boundary
}

fn assert_level_is_exact(grid: &Grid, tree: &ContourTree, level: f32, name: &str) {
    let name = format!("{name}, level {level}");
    let expected = brute_force::contours(grid, level);
    let contours = tree.contours_at(level);
    assert_eq!(contours.len(), expected.len(), "{name}");
    let surfaces = drawn(grid, tree, level, None);
    assert!(surfaces.keys().eq(contours.iter().map(|contour| &contour.arc)), "{name}");

    let mut traced_sizes = Vec::new();
    for contour in contours {
        let mesh = trace(grid, tree, contour, Primitives::WELDABLE).expect(&name);
        let (traced, welded) = (Surface::of(&mesh), &surfaces[&contour.arc]);
        assert_eq!(traced.triangles().len(), welded.triangles().len(), "{name}");
        assert_eq!(traced.segments().len(), welded.segments().len(), "{name}");
        if grid.is_periodic() {
            assert_eq!(traced.is_closed(), tree.extent(contour) == Extent::Finite, "{name}");
            if traced.is_closed() && !grid.is_flat() {
                assert_manifold(&traced, &name);
            }
            continue;
        }
        // Each vertex on a grid edge is an end of the wire, and no centre point is.
        let wire = trace(grid, tree, contour, Primitives::WIRE).unwrap();
        traced_sizes.push(wire.lines.iter().flatten().collect::<BTreeSet<_>>().len());
        let distinct: BTreeSet<_> = wire.lines.iter().map(|&[a, b]| (a.min(b), a.max(b))).collect();
        assert_eq!(distinct.len(), wire.lines.len(), "{name}");
        for surface in [&traced, welded].into_iter().filter(|_| !grid.is_flat()) {
            let last = Vec3::from_array(grid.shape().map(|count| count as f32 - 1.0));
            let on_border = |at: &Vec3| at.min_element() == 0.0 || (last - *at).min_element() == 0.0;
            assert!(assert_manifold(surface, &name).iter().all(on_border), "{name}");
        }
    }
    if !grid.is_periodic() {
        let mut sizes: Vec<usize> = expected.iter().map(BTreeSet::len).collect();
        sizes.sort_unstable();
        traced_sizes.sort_unstable();
        assert_eq!(traced_sizes, sizes, "{name}");
    }
}

#[test]
fn arcs_drawn_contours_and_a_tree_free_count_agree() {
    for Case { name, grid, levels } in cases(480) {
        let tree = ContourTree::new(&grid);
        levels.iter().for_each(|&level| assert_level_is_exact(&grid, &tree, level, &name));
    }
}

#[test]
fn counts_agree_at_and_next_to_every_node() {
    for Case { name, grid, .. } in cases(320).filter(|case| case.grid.values().len() < 150) {
        let tree = ContourTree::new(&grid);
        for level in tree.arcs().flat_map(|arc| tree.range(arc)).flat_map(|value| [value, value.next_up()]) {
            assert_eq!(
                tree.contours_at(level).len(),
                brute_force::contours(&grid, level).len(),
                "{name}, {level}"
            );
        }
    }
}

#[test]
fn every_corner_pattern_makes_closed_manifolds() {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    for pattern in (0..256 * 12).map(|turn| turn % 256) {
        let values = Array3::from_shape_fn((4, 4, 4), |(x, y, z)| {
            let is_inner = [x, y, z].iter().all(|at| (1..3).contains(at));
            let is_high = is_inner && pattern >> (x - 1 + 2 * (y - 1) + 4 * (z - 1)) & 1 == 1;
            random.random_range(0.1..3.0_f32).powi(2) * if is_high { 1.0 } else { -1.0 }
        });
        let grid = Grid::new(values).unwrap();
        let tree = ContourTree::new(&grid);
        assert_level_is_exact(&grid, &tree, 0.0, &format!("pattern {pattern}"));
        assert!(drawn(&grid, &tree, 0.0, None).values().all(Surface::is_closed));
    }
}

#[test]
fn a_tree_is_exact_above_its_floor() {
    for Case { name, grid, levels } in cases(160) {
        let floor = levels.iter().copied().reduce(f32::min).unwrap();
        let tree = ContourTree::with_options(&grid, &TreeOptions::default().floor(Some(floor))).unwrap();
        assert!(tree.contours_at(floor).is_empty());
        for level in levels.into_iter().chain([floor.next_up()]).filter(|&level| level > floor) {
            assert_level_is_exact(&grid, &tree, level, &name);
        }
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    for (kind, periodic) in [("white", false), ("quantised", true), ("layered", true)] {
        let values = field(kind, [47, 40, 36], &mut ChaCha8Rng::seed_from_u64(3));
        let grid = Grid::new(values).unwrap().with_periodic(periodic);
        let results = [1, 2, 5].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let tree = ContourTree::new(&grid);
                let arcs: Vec<_> =
                    tree.arcs().map(|arc| tree.ends(arc).map(|node| tree.node(node))).collect();
                let peaks = format!("{:?}", tree.peaks().iter().collect::<Vec<_>>());
                (arcs, peaks, Octree::new(&grid).level_set(&grid, 0.2, None, Primitives::WIRE))
            })
        });
        assert!(results[0] == results[1] && results[0] == results[2], "{kind}");
        assert_level_is_exact(&grid, &ContourTree::new(&grid), 0.3, kind);
    }
}

#[test]
fn an_ellipsoid_has_its_volume_and_outward_normals_in_either_hand() {
    let centre = DVec3::splat(19.3);
    for hand in [1.0, -1.0] {
        let steps = DMat3::from_cols_array(&[0.5 * hand, 0.0, 0.0, 0.2, 0.6, 0.0, 0.0, 0.1, 0.4]);
        let frame = DAffine3::from_mat3_translation(steps, DVec3::new(100.0, -50.0, 3.0));
        let grid = analytic([40; 3], |at| -at.distance(centre)).with_frame(frame).unwrap();
        let surfaces = drawn(&grid, &ContourTree::new(&grid), -15.0, None);
        let [surface] = surfaces.values().collect::<Vec<_>>()[..] else { panic!("one contour") };
        let exact = 4.0 / 3.0 * std::f64::consts::PI * 15_f64.powi(3) * 0.12;
        assert!((surface.volume().unwrap() / exact - 1.0).abs() < 0.01);
        let enclosed = surface.enclosed(&grid, -15.0).unwrap();
        assert_eq!(enclosed.samples, grid.values().iter().filter(|&&value| value >= -15.0).count());
        assert!((enclosed.integral / (exact * 15.0 / 4.0) - 1.0).abs() < 0.01);

        let outwards =
            |at: Vec3| (steps.inverse().transpose() * (grid.coordinates(at.as_dvec3()) - centre)).normalize();
        for (&at, normal) in surface.positions().iter().zip(surface.normals()) {
            assert!(normal.as_dvec3().dot(outwards(at)) > 0.999);
        }
        for triangle in surface.triangles() {
            let [a, b, c] = triangle.map(|index| surface.positions()[index as usize]);
            assert!((b - a).cross(c - a).as_dvec3().dot(outwards(a)) > -1e-6);
        }
    }
}

#[test]
fn a_ring_has_one_handle_and_its_area() {
    let grid = analytic([44, 44, 16], |at| -((at.x - 21.4).hypot(at.y - 21.7) - 14.0).hypot(at.z - 7.6));
    let surface = drawn(&grid, &ContourTree::new(&grid), -5.0, None).into_values().next().unwrap();
    assert_eq!(surface.genus(), Some(1));
    assert!((surface.area() / (std::f64::consts::TAU.powi(2) * 14.0 * 5.0) - 1.0).abs() < 0.01);
}

#[test]
fn a_sphere_gets_all_that_a_repeated_cell_has_in_it() {
    let shape = [21, 5, 18];
    let values = field("white", shape, &mut ChaCha8Rng::seed_from_u64(5));
    let repeated = Array3::from_shape_fn([84, 80, 72], |(x, y, z)| values[[x % 21, y % 5, z % 18]]);
    let frame =
        DAffine3::from_mat3(DMat3::from_cols_array(&[0.5, 0.0, 0.0, -0.25, 0.43, 0.0, 0.1, 0.0, 0.6]));
    let cell = Grid::new(values).unwrap().with_periodic(true).with_frame(frame).unwrap();
    let repeated = Grid::new(repeated).unwrap().with_frame(frame).unwrap();
    let centre = frame.transform_point3(DVec3::new(40.2, 39.1, 35.5));
    let far = frame.matrix3 * DVec3::new(-21.0 * 9.0, 5.0 * 40.0, -18.0 * 3.0);

    let found = Octree::new(&cell).level_set(
        &cell,
        0.3,
        Some(Sphere { centre: centre + far, radius: 9.0 }),
        Primitives::SOLID,
    );
    let all_blocks = Octree::new(&repeated).blocks(&repeated, 0.3, None);
    let within = |block: &rhotree_topology::Block| {
        block.contour_within(&repeated, 0.3, Primitives::SOLID, Sphere { centre, radius: 9.0 })
    };
    let expected: usize = all_blocks.iter().map(within).map(|mesh: Mesh| mesh.triangle_count()).sum();
    assert!(expected > 10_000);
    assert_eq!(found.iter().map(|(_, mesh)| mesh.triangle_count()).sum::<usize>(), expected);
    for (block, mesh) in found {
        let place = |at: [f32; 3]| Vec3::from(at).as_dvec3() + block.translation(&cell);
        assert!(mesh.vertices.iter().all(|vertex| place(vertex.position).distance(centre + far) < 9.7));
    }
}
