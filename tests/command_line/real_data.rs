//! The public files that are kept beside the checkout.

use std::path::Path;

use glam::DVec3;
use serde_json::Value;

use crate::support::{json, list, number, point, rhotree};

pub fn data() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/data"))
}

/// The positions of the atoms of a PDB file, hydrogens aside.
pub fn heavy_atoms(name: &str) -> Vec<DVec3> {
    let text = std::fs::read_to_string(data().join(name)).unwrap();
    let records = text
        .lines()
        .filter(|line| (line.starts_with("ATOM") || line.starts_with("HETATM")) && &line[76..78] != " H");
    records
        .map(|line| DVec3::from_array([30, 38, 46].map(|at| line[at..at + 8].trim().parse().unwrap())))
        .collect()
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs ../shared/data")]
fn every_ccp4_map_gives_its_probe_values() {
    let expected: Value =
        serde_json::from_slice(&std::fs::read(data().join("expected.json")).unwrap()).unwrap();
    let maps = expected["files"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, entry)| entry["format"] == "ccp4" && entry["probes"].is_array());
    let mut count = 0;
    for (name, entry) in maps {
        let probes = list(entry, "probes");
        let places: String = probes
            .iter()
            .map(|probe| point(&probe["xyz"]))
            .map(|at| format!(" --at {},{},{}", at.x, at.y, at.z))
            .collect();
        let found = json(data(), &format!("info {name}{places}"));
        for (probe, value) in probes.iter().zip(list(&found["files"][0]["maps"][0], "values_at")) {
            assert!(
                (number(value) - number(&probe["value"])).abs() < 2e-3 * number(&entry["stats"]["rms"]),
                "{name}: {value} for {probe}"
            );
        }
        count += 1;
    }
    assert!(count >= 16);
    let refused = rhotree(data(), "info maps/invalid_axes.mrc").assert().code(1);
    assert!(String::from_utf8_lossy(&refused.get_output().stderr).contains("axis order"));
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs ../shared/data")]
fn most_atoms_of_a_sharp_map_have_a_peak_and_a_local_contour_of_their_own() {
    let files = "reflections/1g8a_composite_omit.mtz models/1g8a.pdb";
    let found = json(data(), &format!("peaks {files}"));
    let near = list(&found, "peaks").iter().filter(|peak| number(&peak["atom_distance"]) <= 0.5);
    let mut peaks: Vec<DVec3> = near.map(|peak| point(&peak["position"])).collect();
    let atoms = heavy_atoms("models/1g8a.pdb");
    let take_own = |atom: &&DVec3| {
        peaks
            .iter()
            .position(|peak| peak.distance(**atom) <= 0.5)
            .map(|place| peaks.swap_remove(place))
            .is_some()
    };
    let resolved: Vec<DVec3> = atoms.iter().filter(take_own).copied().collect();
    println!("{} of {} atoms", resolved.len(), atoms.len());
    assert!(resolved.len() as f64 >= 0.8 * atoms.len() as f64);

    let centre = resolved[500];
    let local = json(
        data(),
        &format!(
            "contour {files} --local 0.8 --min-height 1s --centre {},{},{} --radius 6",
            centre.x, centre.y, centre.z
        ),
    );
    let closed = list(&local, "contours").iter().filter(|contour| contour["closed"] == true).count();
    assert!(closed >= resolved.iter().filter(|atom| atom.distance(centre) < 5.5).count());
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs ../shared/data")]
fn the_first_unmodelled_blob_is_the_ligand() {
    let found = json(data(), "peaks reflections/rnase_refmac.mtz models/rnase.pdb --unmodelled");
    let (first, cell) = (&found["peaks"][0], DVec3::new(64.897, 78.323, 38.792));
    assert!(first["nearest_atom"].as_str().unwrap().starts_with("Asp A93"));
    let DVec3 { x, y, z } = point(&first["position"]) / cell;
    let copies = [[x, y, z], [0.5 - x, -y, 0.5 + z], [-x, 0.5 + y, 0.5 - z], [0.5 + x, 0.5 - y, -z]];
    let apart = copies.map(|copy| DVec3::from(copy) - DVec3::new(27.4, 36.1, 4.3) / cell);
    assert!(apart.iter().any(|apart| ((apart - apart.round()) * cell).length() < 0.3));
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs ../shared/data")]
fn hexagonal_copies_are_listed_once() {
    let count = |more: &str| {
        list(
            &json(data(), &format!("peaks reflections/4hg7_refmac_p6522.mtz --min-persistence 1.5s {more}")),
            "peaks",
        )
        .len()
    };
    let (unique, all) = (count(""), count("--all-copies"));
    assert!(unique > 100 && (11 * unique..=12 * unique).contains(&all), "{unique} of {all}");
}
