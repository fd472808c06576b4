//! Damaged files give an error or a sound result, and never a panic.

use std::fs;

use crate::crystal::{AtomIndex, OpenOptions, Opened, open};
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::support::{gzip, seeded};
use super::writers::*;

const TRIALS_PER_FILE: usize = 1000;

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let crystal = Ccp4 {
        sampling: [10, 2, 18],
        space_group: 19,
        axes: [2, 0, 1],
        extended: records(&["X,Y,Z", "-X,Y+1/2,-Z"]),
        ..Ccp4::default()
    };
    let mtz = Mtz {
        symmetry: vec!["SYMINF 6 6 P 169 'P 61' PG6".into(), "SYMM Z,X,Y+1/2".into()],
        ..Mtz::default()
    };
    let mut samples = placed_grids();
    samples.extend([
        ("ccp4", crystal.bytes()),
        ("ccp4.gz", gzip(&crystal.bytes())),
        ("mrc", Ccp4 { mode: 101, big_endian: true, origin: [1.0; 3], ..Ccp4::default() }.bytes()),
        ("mtz", mtz.bytes()),
        ("npy", npy("<i2", false, "2, 3, 4", 0..48)),
        ("situs", situs().into()),
        ("cif", SF_MMCIF.into()),
        ("fcf", FCF.into()),
        ("pdb", PDB.into()),
        ("cif", MMCIF.into()),
        ("cif", SMALL_MOLECULE.into()),
    ]);
    samples
}

fn damage(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    const WORDS: [i32; 8] = [0, 1, -1, 1000, 65_536, i32::MAX, i32::MIN, 0x7fc0_0000];
    const TEXTS: [&str; 12] =
        ["0", "-", "999", "2147483647", "e300", "e-300", " nan ", "\n", " ", "'", "é", "\n;"];
    // Headers are where the sizes are, so half the damage goes near the start.
    let span = if random.random() { bytes.len().min(230) } else { bytes.len() };
    let at = random.random_range(0..span.max(1));
    let (start, removed, inserted) = match random.random_range(0..6) {
        0 => (at, usize::MAX, Vec::new()),
        1 => (at, 1, vec![random.random()]),
        2 => (at, random.random_range(1..9), Vec::new()),
        3 => (at / 4 * 4, 4, WORDS.choose(random).unwrap().to_le_bytes().into()),
        kind => {
            let text = TEXTS.choose(random).unwrap();
            (at, if kind == 4 { text.len() } else { 0 }, text.as_bytes().into())
        }
    };
    bytes.splice(start..start.saturating_add(removed).min(bytes.len()), inserted);
}

fn assert_sound(file: &Opened) {
    for map in &file.maps {
        assert!(map.values.len() < 10_000_000 && map.values.iter().all(|value| value.is_finite()));
        assert!(map.frame.is_finite() && map.frame.inverse().is_finite() && map.statistics.sigma.is_finite());
    }
    if let Some(model) = &file.model {
        AtomIndex::new(model, model.symmetry().as_ref()).nearest(model.centroid());
        assert!((0..model.atoms.len()).all(|atom| !model.label(atom).contains(char::is_control)));
    }
    assert!(!file.warnings.iter().chain(&file.notes).any(|sentence| sentence.contains(char::is_control)));
}

#[test]
fn every_format_survives_truncation_and_corruption() {
    let folder = tempfile::tempdir().unwrap();
    for (seed, (extension, original)) in samples().into_iter().enumerate() {
        let path = folder.path().join(format!("sample.{extension}"));
        let mut random = seeded(seed as u64);
        let mut refused = 0;
        for trial in 0..TRIALS_PER_FILE {
            let mut bytes = original.clone();
            for _ in 0..trial % 4 {
                damage(&mut bytes, &mut random);
            }
            fs::write(&path, &bytes).unwrap();
            match open(&path, &OpenOptions::default()) {
                Ok(file) => assert_sound(&file),
                Err(error) => {
                    let message = error.to_string();
                    assert!(
                        bytes != original
                            && message.contains("sample.")
                            && !message.contains(char::is_control),
                        "{message:?}"
                    );
                    refused += 1;
                }
            }
            // Some file systems flush a file that is overwritten, which is slow.
            fs::remove_file(&path).unwrap();
        }
        assert!(refused > TRIALS_PER_FILE / 10, "only {refused} damaged .{extension} files were refused");
    }
}
