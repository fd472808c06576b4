use std::collections::{HashMap, HashSet};
use std::f64::consts::TAU;

use glam::DVec3;
use serde_json::Value;

use crate::real_data::{data, heavy_atoms};
use crate::support::{json, list, number, point, rhotree, two_cones, write_npy};

fn counts(found: &Value) -> [i64; 4] {
    ["minima", "saddles", "maxima", "euler_characteristic"].map(|name| found[name].as_i64().unwrap())
}

#[test]
fn a_section_an_image_and_a_contour() {
    let folder = two_cones();
    let section = json(folder.path(), "morse two.npy --section z=12 --simplify -o cells.obj");
    assert_eq!(counts(&section), [0, 1, 2, 1]);
    assert_eq!(section["pairs"], serde_json::json!([{ "kind": "maximum", "extremum": 6.0, "saddle": 1.0 }]));
    assert_eq!(
        counts(&json(folder.path(), "morse two.npy --section z=12 --min-persistence 6")),
        [0, 0, 1, 1]
    );

    write_npy(&folder.path().join("crater.npy"), &[30, 30], |at| {
        0.1 * at[0] - ((at[0] - 15.0).hypot(at[1] - 15.0) - 8.0).powi(2) / 8.0
    });
    assert_eq!(counts(&json(folder.path(), "morse crater.npy --min-persistence 0.5")), [1, 1, 1, 1]);
    write_npy(&folder.path().join("slope.npy"), &[34, 25, 25], |at| at[0] + 0.31 * at[1] + 0.17 * at[2]);
    assert_eq!(
        counts(&json(
            folder.path(),
            "morse two.npy --level 3.1 --near 24,12,12 --values slope.npy --min-persistence 0.1"
        )),
        [1, 0, 1, 2]
    );
    for line in [
        "morse two.npy",
        "morse two.npy --section x=99",
        "morse two.npy --level 99 --near 0,0,0 --values slope.npy",
    ] {
        assert!(
            String::from_utf8_lossy(&rhotree(folder.path(), line).assert().code(1).get_output().stderr)
                .contains("two.npy: ")
        );
    }
}

#[test]
fn a_torus_in_a_ply_file_of_either_kind() {
    const SIDE: u32 = 20;
    let vertices = (0..SIDE * SIDE).map(|number| {
        let [u, v] = [number % SIDE, number / SIDE].map(|step| TAU * f64::from(step) / f64::from(SIDE));
        [
            (3.0 + v.cos()) * u.cos(),
            (3.0 + v.cos()) * u.sin(),
            v.sin(),
            2.0 * (u + 0.1).cos() + (v + 0.2).cos(),
        ]
        .map(|part| part as f32)
    });
    let quads = (0..SIDE * SIDE).map(|number| {
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(u, v)| (number + u) % SIDE + (number / SIDE + v) % SIDE * SIDE)
    });
    let header = |format: &str| {
        let properties = ["x", "y", "z", "value"].map(|name| format!("property float {name}\r\n")).concat();
        format!(
            "ply\r\nformat {format} 1.0\r\nelement vertex 400\r\n{properties}element face 400\r\nproperty list uchar int vertex_indices\r\nend_header\n"
        )
    };
    let (mut text, mut binary) = (header("ascii"), header("binary_big_endian").into_bytes());
    for vertex @ [x, y, z, value] in vertices {
        text += &format!("{x} {y} {z} {value}\n");
        binary.extend(vertex.map(f32::to_be_bytes).concat());
    }
    for quad @ [a, b, c, d] in quads {
        text += &format!("4 {a} {b} {c} {d}\n");
        binary.extend([4].into_iter().chain(quad.map(u32::to_be_bytes).concat()));
    }
    let folder = tempfile::tempdir().unwrap();
    for bytes in [text.as_bytes(), &binary] {
        std::fs::write(folder.path().join("ring.ply"), bytes).unwrap();
        assert_eq!(counts(&json(folder.path(), "morse ring.ply")), [1, 2, 1, 0]);
        for length in [10, 200, bytes.len() - 9] {
            std::fs::write(folder.path().join("short.ply"), &bytes[..length]).unwrap();
            rhotree(folder.path(), "morse short.ply").assert().code(1);
        }
    }
}

#[test]
fn the_skeleton_of_the_sample_has_its_atoms_and_both_rings() {
    let folder = tempfile::tempdir().unwrap();
    let found = json(folder.path(), "skeleton demo --min-persistence 0.3s --min-height 3s -o bones.ply");
    assert_eq!((list(&found, "peaks").len(), list(&found, "bonds").len()), (14, 15));
    for bond in list(&found, "bonds") {
        let [a, b] =
            ["a", "b"].map(|end| point(&found["peaks"][bond[end].as_u64().unwrap() as usize]["position"]));
        assert!(a.distance(b) < 1.6 && point(&bond["position"]).distance(a.midpoint(b)) < 0.35);
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs ../shared/data")]
fn the_potential_on_water_has_a_maximum_at_each_hydrogen() {
    let found = json(
        data(),
        "morse other/water_density.cube --level 0.002 --near 0,0,0 --values other/water_esp.cube --min-persistence 0.01",
    );
    assert_eq!(counts(&found), [1, 1, 2, 2]);
    let cube = std::fs::read_to_string(data().join("other/water_density.cube")).unwrap();
    let numbers =
        |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
    let atoms: Vec<Vec<f64>> = cube.lines().skip(6).take(3).map(numbers).collect();
    let mut nearest = HashSet::new();
    for extremum in list(&found, "critical_points").iter().filter(|point| point["kind"] != "saddle") {
        let distance = |atom: &usize| {
            (DVec3::from_slice(&atoms[*atom][2..]) * 0.529_177).distance(point(&extremum["position"]))
        };
        let atom = (0..3).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
        assert!(
            nearest.insert(atom) && atoms[atom][0] == if extremum["kind"] == "maximum" { 1.0 } else { 8.0 }
        );
    }
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs ../shared/data")]
fn the_skeleton_of_a_sharp_map_follows_the_model() {
    let map = "reflections/1g8a_composite_omit.mtz --grid 120,108,144";
    let info = &json(data(), &format!("info {map}"))["files"][0]["maps"][0];
    let found = json(data(), &format!("skeleton {map} --min-persistence 0.1s"));
    let cell = glam::DMat3::from_cols_array_2d(&serde_json::from_value(info["steps"].clone()).unwrap())
        * glam::DMat3::from_diagonal(DVec3::new(120.0, 108.0, 144.0));
    let (atoms, inverse) = (heavy_atoms("models/1g8a.pdb"), cell.inverse());
    let fractions: Vec<DVec3> = atoms.iter().map(|&atom| inverse * atom).collect();

    // For each peak above the noise: its nearest atom, which of the two copies in P2₁, and the distance.
    let nearest = |peak: &Value| {
        let at = inverse * point(&peak["position"]);
        let copies = [at, DVec3::new(-at.x, at.y + 0.5, -at.z)].into_iter().enumerate();
        let pairs = copies.flat_map(|(copy, at)| {
            fractions
                .iter()
                .enumerate()
                .map(move |(atom, &own)| (atom, copy, (cell * (at - own - (at - own).round())).length()))
        });
        pairs.min_by(|a, b| a.2.total_cmp(&b.2)).unwrap()
    };
    let sigma = number(&info["sigma"]);
    let named: HashMap<usize, _> = list(&found, "peaks")
        .iter()
        .enumerate()
        .filter(|(_, peak)| number(&peak["height"]) > sigma)
        .map(|(place, peak)| (place, nearest(peak)))
        .collect();
    let is_bonded = |a: usize, b: usize| a != b && atoms[a].distance(atoms[b]) < 1.9;
    let ends = |bond: &Value| {
        Some([*named.get(&(bond["a"].as_u64()? as usize))?, *named.get(&(bond["b"].as_u64()? as usize))?])
    };

    let resolved: HashSet<usize> = named.values().filter(|own| own.2 <= 0.5).map(|own| own.0).collect();
    let traced: HashSet<_> = list(&found, "bonds")
        .iter()
        .filter_map(ends)
        .filter(|[a, b]| a.2.max(b.2) <= 0.5)
        .map(|[a, b]| (a.0.min(b.0), a.0.max(b.0)))
        .collect();
    let covalent: Vec<_> = resolved
        .iter()
        .flat_map(|&a| resolved.iter().map(move |&b| (a, b)))
        .filter(|&(a, b)| a < b && is_bonded(a, b))
        .collect();
    let recovered = covalent.iter().filter(|pair| traced.contains(pair)).count();

    let high: Vec<_> = list(&found, "bonds")
        .iter()
        .filter(|bond| number(&bond["saddle"]) > sigma)
        .filter_map(ends)
        .collect();
    let is_close = |a: usize, b: usize| {
        a == b || is_bonded(a, b) || (0..atoms.len()).any(|via| is_bonded(a, via) && is_bonded(via, b))
    };
    let following =
        high.iter().filter(|[a, b]| a.2.max(b.2) <= 1.0 && a.1 == b.1 && is_close(a.0, b.0)).count();
    println!("recovered {recovered} of {}; {following} of {} follow the model", covalent.len(), high.len());
    assert!(covalent.len() > 500 && 10 * recovered >= 9 * covalent.len() && 10 * following >= 9 * high.len());
}
