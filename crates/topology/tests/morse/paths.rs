//! The geometry of ridges and valleys.

use std::collections::HashSet;

use glam::{DVec2, dvec2};
use rhotree_topology::morse::{Path, SurfacePoint};
use rhotree_topology::{NodeKind, Side};

use crate::surfaces::{cases, flat_cases, terrain};

fn flat(point: &SurfacePoint) -> DVec2 {
    point.position.truncate().as_dvec2()
}

#[test]
fn paths_are_monotone_and_step_within_triangles_from_saddle_to_extremum() {
    for mut case in cases(210) {
        let triangles = case.complex.field().triangles().to_vec();
        for (number, extraction) in case.extractions().into_iter().enumerate().step_by(2) {
            for path in extraction.paths(0) {
                assert_eq!(path.points[0].vertices[0], path.saddle.vertex, "{}", case.name);
                let end = path.points.last().unwrap();
                assert!(path.extremum.is_none_or(|point| end.vertices == [point.vertex; 3]), "{}", case.name);
                for [from, to] in path.points.array_windows() {
                    let holds = |triangle: &[u32; 3]| {
                        from.vertices.iter().chain(&to.vertices).all(|at| triangle.contains(at))
                    };
                    assert!(triangles.iter().any(holds), "{}", case.name);
                    assert!(
                        number > 0 || path.side.sign() * (to.value - from.value) > -1e-6,
                        "{}",
                        case.name
                    );
                }
            }
        }
    }
}

#[test]
fn no_paths_cross_and_no_ridge_runs_along_a_valley() {
    for (name, complex) in flat_cases(60, 14) {
        let steps = |path: &Path| {
            path.points.array_windows().map(|[a, b]| (path.side, flat(a), flat(b))).collect::<Vec<_>>()
        };
        let steps: Vec<_> = complex
            .finest()
            .paths(0)
            .iter()
            .flat_map(steps)
            .filter(|step| step.1.distance(step.2) > 1e-3)
            .collect();
        for (at, &(side, a, b)) in steps.iter().enumerate() {
            for &(other_side, c, d) in &steps[..at] {
                let offsets = |from: DVec2, to: DVec2, ends: [DVec2; 2]| {
                    ends.map(|end| (to - from).normalize().perp_dot(end - from))
                };
                let straddles = |[p, q]: [f64; 2]| p.min(q) < -1e-5 && p.max(q) > 1e-5;
                assert!(
                    !(straddles(offsets(a, b, [c, d])) && straddles(offsets(c, d, [a, b]))),
                    "{name}: {a} {b}"
                );
                assert!(side == other_side || ([a, b] != [c, d] && [a, b] != [d, c]), "{name}: {a} {b}");
            }
        }
    }
}

#[test]
fn lines_hold_every_path_and_repeat_no_trunk() {
    let key = |point: &SurfacePoint| (point.vertices, point.weights.map(f32::to_bits));
    let (mut in_paths, mut in_lines, mut distinct) = (0, 0, 0);
    for mut case in cases(210) {
        for extraction in case.extractions() {
            let (paths, lines) = (extraction.paths(0), extraction.lines(0));
            let drawn: HashSet<_> = lines
                .iter()
                .flat_map(|line| line.points.iter().map(|point| (line.side, key(point))))
                .collect();
            for path in paths.iter().filter(|path| path.points.len() > 1) {
                assert!(
                    path.points.iter().all(|point| drawn.contains(&(path.side, key(point)))),
                    "{}",
                    case.name
                );
            }
            let steps =
                lines.iter().flat_map(|line| line.points.array_windows().map(|[a, b]| [key(a), key(b)]));
            in_lines += steps.clone().count();
            distinct += steps.collect::<HashSet<_>>().len();
            in_paths += paths.iter().map(|path| path.points.len() - 1).sum::<usize>();
        }
    }
    // Only segments that merge between two vertices repeat a step.
    assert!(
        in_lines < distinct + distinct / 20 && in_paths > in_lines + in_lines / 2,
        "{in_paths} {in_lines} {distinct}"
    );
}

/// Two hills whose ridge is curved and follows no direction of the mesh.
fn hills(at: DVec2) -> f64 {
    let hill = |centre: DVec2, stretch: DVec2| (-((at - centre) * stretch).length_squared()).exp();
    hill(dvec2(0.25, 0.3), dvec2(3.0, 5.0)) + 0.9 * hill(dvec2(0.72, 0.66), dvec2(5.5, 3.0))
}

fn gradient(at: DVec2) -> DVec2 {
    DVec2::from_array(DVec2::AXES.map(|axis| (hills(at + 1e-5 * axis) - hills(at - 1e-5 * axis)) / 2e-5))
}

/// The four integral lines of the saddle, as dense points.
fn true_lines() -> Vec<DVec2> {
    let middle = (35..65).flat_map(|x| (35..60).map(move |y| 0.01 * dvec2(x.into(), y.into())));
    let mut saddle = middle.min_by(|&a, &b| gradient(a).length().total_cmp(&gradient(b).length())).unwrap();
    for _ in 0..20 {
        let hessian =
            DVec2::AXES.map(|axis| (gradient(saddle + 1e-4 * axis) - gradient(saddle - 1e-4 * axis)) / 2e-4);
        saddle -= glam::DMat2::from_cols(hessian[0], hessian[1]).inverse() * gradient(saddle);
    }
    let mut points = Vec::new();
    for (sign, nudge) in [(1.0, DVec2::ONE), (-1.0, dvec2(1.0, -1.0))] {
        for mut at in [saddle + 1e-5 * nudge, saddle - 1e-5 * nudge] {
            for _ in 0..5000 {
                let step = |at| sign * 2e-4 * gradient(at).normalize_or_zero();
                at += step(at + 0.5 * step(at));
                points.push(at);
            }
        }
    }
    points
}

#[test]
fn paths_converge_on_the_integral_lines() {
    let truth = true_lines();
    let errors = [25, 100, 400].map(|size| {
        let extraction = terrain(size, |x, y| hills(dvec2(x, y))).extract(0.05);
        assert_eq!(
            extraction.critical_points().iter().filter(|point| point.kind == NodeKind::Saddle).count(),
            1
        );
        let miss =
            |point: &SurfacePoint| truth.iter().map(|at| at.distance(flat(point))).fold(f64::MAX, f64::min);
        let paths = extraction.paths(0);
        assert!(paths.iter().all(|path| path.points.len() > size / 5));
        paths.iter().flat_map(|path| &path.points).map(miss).fold(0.0, f64::max)
    });
    assert!(errors[1] < 0.5 * errors[0] && errors[2] < 0.5 * errors[1] && errors[2] < 0.005, "{errors:?}");
}

#[test]
fn smoothing_straightens_paths_and_keeps_their_ends() {
    let bending = |paths: &[Path]| -> f64 {
        let bends = paths.iter().flat_map(|path| path.points.array_windows());
        bends.map(|[a, b, c]| (flat(a) - 2.0 * flat(b) + flat(c)).length_squared()).sum()
    };
    for (name, complex) in flat_cases(12, 30).filter(|case| !case.0.contains("constant")) {
        let extraction = complex.extract(0.3);
        let (rough, smooth) = (extraction.paths(0), extraction.paths(2));
        assert!(bending(&smooth) < 0.3 * bending(&rough), "{name}");
        for (rough, smooth) in rough.iter().zip(&smooth) {
            assert_eq!(
                (rough.points.first(), rough.points.last()),
                (smooth.points.first(), smooth.points.last())
            );
            assert!(
                smooth.points.iter().flat_map(|point| point.weights).all(|weight| weight >= 0.0),
                "{name}"
            );
            assert_eq!(
                smooth.side == Side::High,
                smooth.extremum.is_some_and(|end| end.kind == NodeKind::Maximum)
            );
        }
    }
}
