//! The cells of the finest complex as parts of triangles.
//!
//! Paths cross a triangle side by side, from its base to its two flanks, and cut it into strips.

use rayon::prelude::*;

use super::network::{Banks, Network};
use super::slope::TOP;
use crate::morse::NONE;
use crate::morse::surface::{HalfEdge, SurfaceField};

/// The pivot's place along the flanks.
pub(crate) const PIVOT: u32 = TOP + 1;

/// A path's way across a triangle. Its ends are measured in ports from the start of the base.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chord {
    pub base: HalfEdge,
    pub on_base: u32,
    /// Along the first flank to the [`PIVOT`], and on along the second.
    pub on_flanks: u32,
    /// The cells before and after it.
    pub cells: [u32; 2],
}

#[derive(Debug)]
pub(crate) struct Tiling {
    /// By triangle, and in order across each.
    pub chords: Vec<Chord>,
    /// For each triangle, the cell of its largest strip.
    pub labels: Vec<u32>,
    /// How many components have no saddle, and so are one cell each. These cells come last.
    pub bare: usize,
}

impl Tiling {
    pub(super) fn new(
        field: &SurfaceField,
        network: &Network,
        banks: &[Banks],
        corner_cells: &[u32],
    ) -> Self {
        let cells_of = |segment: usize| banks[segment].corners.map(|corner| corner_cells[corner as usize]);
        let list =
            |segment: usize| chords_of(field, network, segment, banks[segment].steps, cells_of(segment));
        let mut chords: Vec<Chord> = (0..banks.len()).into_par_iter().flat_map_iter(list).collect();
        let place =
            |chord: &Chord| u64::from(chord.base.0) << 32 | u64::from(chord.on_base + chord.on_flanks);
        chords.par_sort_unstable_by_key(place);
        // Merged paths repeat a chord, and only the outermost two know the cells beside it.
        chords.dedup_by(|later, kept| {
            let is_same = place(later) == place(kept);
            if is_same {
                kept.cells = [0, 1].map(|hand| kept.cells[hand].min(later.cells[hand]));
            }
            is_same
        });

        let triangles = field.all_triangles().len();
        let mut flood =
            Flood { field, labels: vec![NONE; triangles], walls: vec![0; triangles], stack: Vec::new() };
        for across in chords.chunk_by(|a, b| a.base == b.base) {
            flood.labels[across[0].base.triangle()] = largest_strip(across);
        }
        let hands = |arrival| [field.twin(arrival), arrival];
        for edge in network.segments.iter().flat_map(|segment| hands(segment.arrival)) {
            flood.walls[edge.triangle()] |= 1 << edge.corner();
        }
        for across in chords.chunk_by(|a, b| a.base == b.base) {
            flood.cross(across[0].base.previous(), across[0].cells[0]);
            flood.cross(across[0].base.next(), across[across.len() - 1].cells[1]);
            flood.spread();
        }
        for (number, segment) in network.segments.iter().enumerate() {
            for (hand, edge) in hands(segment.arrival).into_iter().enumerate() {
                if banks[number].steps[hand] == NONE {
                    flood.enter(edge.triangle(), cells_of(number)[hand]);
                }
            }
            flood.spread();
        }
        let mut bare = 0;
        for triangle in 0..triangles {
            if flood.labels[triangle] == NONE {
                flood.enter(triangle, (corner_cells.len() / 2 + bare) as u32);
                flood.spread();
                bare += 1;
            }
        }
        Self { chords, labels: flood.labels, bare }
    }
}

fn chords_of(
    field: &SurfaceField,
    network: &Network,
    segment: usize,
    steps: [u32; 2],
    cells: [u32; 2],
) -> impl Iterator<Item = Chord> {
    let crossings = network.crossings_of(segment as u32);
    let along = |edge, port| if field.rises(edge) { port } else { TOP - port };
    (0..crossings.len().min(steps[0].max(steps[1]) as usize)).map(move |step| {
        let exit = crossings[step];
        let base = HalfEdge::of(exit.edge.triangle(), usize::from(exit.base));
        let entry =
            step.checked_sub(1).map(|before| (field.twin(crossings[before].edge), crossings[before].port));
        let on_flanks =
            |(edge, port)| TOP - along(edge, port) + if edge == base.previous() { 0 } else { PIVOT + 1 };
        let [left, right] = [0, 1].map(|hand| if (step as u32) < steps[hand] { cells[hand] } else { NONE });
        match entry {
            Some((edge, port)) if edge == base => Chord {
                base,
                on_base: along(base, port),
                on_flanks: on_flanks((exit.edge, exit.port)),
                cells: [left, right],
            },
            _ => Chord {
                base,
                on_base: along(base, exit.port),
                on_flanks: entry.map_or(PIVOT, on_flanks),
                cells: [right, left],
            },
        }
    })
}

fn largest_strip(chords: &[Chord]) -> u32 {
    let share_before = |chord: &Chord| {
        let [base, flanks] = [chord.on_base, chord.on_flanks].map(|ports| ports as f32 / TOP as f32);
        if flanks < 1.0 { base * flanks } else { 1.0 - (1.0 - base) * (2.0 - flanks) }
    };
    let last = &chords[chords.len() - 1];
    let (mut best, mut before) = ((1.0 - share_before(last), last.cells[1]), 0.0);
    for chord in chords {
        if share_before(chord) - before > best.0 {
            best = (share_before(chord) - before, chord.cells[0]);
        }
        before = share_before(chord);
    }
    best.1
}

/// Spreads cells over the triangles that no path crosses.
struct Flood<'a> {
    field: &'a SurfaceField,
    labels: Vec<u32>,
    /// A bit for each side of a triangle along which a path runs.
    walls: Vec<u8>,
    stack: Vec<usize>,
}

impl Flood<'_> {
    #[inline]
    fn enter(&mut self, triangle: usize, cell: u32) {
        if self.labels[triangle] == NONE {
            self.labels[triangle] = cell;
            self.stack.push(triangle);
        }
    }

    #[inline]
    fn cross(&mut self, edge: HalfEdge, cell: u32) {
        if self.walls[edge.triangle()] >> edge.corner() & 1 == 0 {
            self.enter(self.field.twin(edge).triangle(), cell);
        }
    }

    fn spread(&mut self) {
        while let Some(triangle) = self.stack.pop() {
            let cell = self.labels[triangle];
            (0..3).for_each(|corner| self.cross(HalfEdge::of(triangle, corner), cell));
        }
    }
}
