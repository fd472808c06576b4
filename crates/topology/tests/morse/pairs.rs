//! Persistence pairs against the reduction of a boundary matrix, which knows nothing of paths.

use std::collections::{BTreeMap, BTreeSet};

use rhotree_topology::NodeKind;
use rhotree_topology::morse::SurfaceField;

use crate::surfaces::cases;

/// Whether each pair is a maximum's, with its extremum and its saddle, from the sets above falling levels.
fn reduce(field: &SurfaceField) -> Vec<(bool, u32, u32)> {
    let mut falling: Vec<usize> = (0..field.values().len()).collect();
    falling.sort_by(|&a, &b| field.values()[b].total_cmp(&field.values()[a]).then(b.cmp(&a)));
    let ranks: BTreeMap<u32, usize> =
        falling.iter().enumerate().map(|(rank, &at)| (at as u32, rank)).collect();

    // Simplices are lists of ranks, lowest vertex first. Only triangles can be alike and yet distinct.
    let (mut simplices, mut triangles) = (BTreeSet::new(), Vec::new());
    for triangle in field.triangles() {
        let mut sorted = triangle.map(|vertex| ranks[&vertex]);
        sorted.sort();
        let [a, b, c] = sorted;
        simplices.extend([vec![a], vec![b], vec![c], vec![b, a], vec![c, a], vec![c, b]]);
        triangles.push(vec![c, b, a]);
    }
    let mut simplices: Vec<Vec<usize>> = simplices.into_iter().chain(triangles).collect();
    simplices.sort();

    let (mut reduced, mut pairs) = (BTreeMap::<usize, BTreeSet<usize>>::new(), Vec::new());
    for simplex in simplices.iter().filter(|simplex| simplex.len() > 1) {
        let face = |left_out: usize| {
            simplices.binary_search(&[&simplex[..left_out], &simplex[left_out + 1..]].concat())
        };
        let mut column: BTreeSet<usize> =
            (0..simplex.len()).map(|left_out| face(left_out).unwrap()).collect();
        while let Some(earlier) = column.last().and_then(|youngest| reduced.get(youngest)) {
            column = &column ^ earlier;
        }
        if let Some(&youngest) = column.last() {
            let [birth, death] = [simplices[youngest][0], simplex[0]].map(|rank| falling[rank] as u32);
            if birth != death {
                pairs.push(if simplex.len() == 2 { (true, birth, death) } else { (false, death, birth) });
            }
            reduced.insert(youngest, column);
        }
    }
    pairs.sort();
    pairs
}

#[test]
fn pairs_are_those_of_persistent_homology() {
    let mut multiple_saddles = 0;
    for case in cases(420) {
        let pairs = case.complex.pairs();
        let mut found: Vec<_> = pairs
            .map(|pair| (pair.extremum.kind == NodeKind::Maximum, pair.extremum.vertex, pair.saddle.vertex))
            .collect();
        found.sort();
        assert_eq!(found, reduce(case.complex.field()), "{}", case.name);
        multiple_saddles +=
            case.complex.finest().critical_points().windows(2).filter(|two| two[0] == two[1]).count();
    }
    assert!(multiple_saddles > 100, "{multiple_saddles}");
}
