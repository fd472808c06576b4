//! The atoms of all models as one searchable set, in the crystal of the map.

use glam::DVec3;
use rhotree_topology::{Cancelled, Progress};

use super::jobs::{Request, Same};
use super::map_data::MapData;
use crate::crystal::{Atom, AtomCopy, AtomIndex, MapKind, Model, Symmetry};

pub struct Atoms {
    pub model: Model,
    /// Where each file's atoms end.
    pub ends: Vec<usize>,
    pub symmetry: Option<Symmetry>,
    pub index: AtomIndex,
    /// Whether a peak may be moved by symmetry to lie beside the model.
    is_map_symmetry: bool,
}

/// A point beside the model, and the atom nearest to it.
#[derive(Clone, Copy)]
pub struct Placed {
    pub position: DVec3,
    pub nearest: Option<AtomCopy>,
}

impl Atoms {
    /// `models` must not be empty. The map's cell wins over theirs.
    pub fn new(models: &[Same<Model>], map: Option<&MapData>) -> Self {
        let (mut model, mut ends) = (Model::clone(&models[0]), vec![models[0].atoms.len()]);
        for other in &models[1..] {
            let first = model.atoms.len() as u32;
            model.atoms.extend_from_slice(&other.atoms);
            model.bonds.extend(other.bonds.iter().map(|bond| bond.map(|atom| atom + first)));
            ends.push(model.atoms.len());
        }
        let symmetry = match map {
            None => model.symmetry(),
            Some(map) => {
                match (&map.cell, map.space_group.as_ref().filter(|group| group.operators().len() > 1)) {
                    _ if map.symmetry.is_some() => map.symmetry.clone(),
                    _ if map.kind != MapKind::Crystal => None,
                    (Some(cell), Some(group)) => Some(Symmetry::new(cell, group)),
                    (cell, _) => model.symmetry().filter(|_| {
                        cell.as_ref().zip(model.cell.as_ref()).is_some_and(|(a, b)| a.is_close_to(b))
                    }),
                }
            }
        };
        let is_map_symmetry = map.is_some_and(|map| map.symmetry.is_some());
        Self { index: AtomIndex::new(&model, symmetry.as_ref()), model, ends, symmetry, is_map_symmetry }
    }

    /// Moves a point of a periodic map by symmetry to lie beside the model itself.
    pub fn place(atoms: Option<&Self>, point: DVec3) -> Placed {
        let nearest = atoms.and_then(|atoms| atoms.index.nearest(point));
        let moves = atoms.is_some_and(|atoms| atoms.is_map_symmetry);
        let position =
            nearest.filter(|_| moves).map_or(point, |copy| copy.transform.inverse().transform_point3(point));
        Placed { position, nearest }
    }

    /// Such as `Asp A93 OD1, 0.4 Å`.
    pub fn describe(&self, copy: AtomCopy) -> String {
        format!("{}, {:.1} Å", self.model.label(copy.atom), copy.distance)
    }

    /// The atoms of a list such as `A90-95, B, HEM, C12`, with their mates. An empty list means all.
    pub fn choose(&self, list: &str) -> Option<AtomIndex> {
        let terms: Vec<&str> = list.split([',', ' ', ';']).filter(|term| !term.is_empty()).collect();
        let is_chosen = |atom: &&Atom| terms.is_empty() || terms.iter().any(|term| is_named(atom, term));
        let atoms: Vec<Atom> = self.model.atoms.iter().filter(is_chosen).cloned().collect();
        let chosen = Model { name: String::new(), atoms, bonds: Vec::new(), cell: None, space_group: None };
        (!chosen.atoms.is_empty()).then(|| AtomIndex::new(&chosen, self.symmetry.as_ref()))
    }
}

fn is_named(atom: &Atom, term: &str) -> bool {
    let own_name = if atom.residue_name.is_empty() { &atom.name } else { &atom.residue_name };
    if term.eq_ignore_ascii_case(own_name) || term == atom.chain {
        return true;
    }
    let in_chain = term.get(..atom.chain.len()).filter(|chain| chain.eq_ignore_ascii_case(&atom.chain));
    let numbers = term[in_chain.map_or(0, str::len)..].trim_start_matches(['/', ':']);
    let (first, last) =
        numbers.split_once('-').filter(|(first, _)| !first.is_empty()).unwrap_or((numbers, numbers));
    matches!((first.parse(), last.parse()), (Ok(first), Ok(last)) if (first..=last).contains(&atom.residue_number))
}

/// A note for each model whose cell is not the map's.
pub fn cell_notes<'a>(models: impl Iterator<Item = &'a Model>, map: &MapData) -> Vec<String> {
    let differs = |model: &'a Model| {
        let (own, maps) = (model.cell.as_ref()?, map.cell.as_ref().filter(|_| map.kind == MapKind::Crystal)?);
        (!own.is_close_to(maps)).then(|| {
            format!("{}: its cell ({own}) is not the map's ({maps}). The map's is used.", model.name)
        })
    };
    models.filter_map(differs).collect()
}

#[derive(Clone, PartialEq)]
pub struct AtomsRequest {
    pub models: Vec<Same<Model>>,
    pub map: Option<Same<MapData>>,
}

impl Request for AtomsRequest {
    type Answer = Atoms;
    const LABEL: &str = "Indexing atoms";

    fn run(&self, _: Option<&Atoms>, _: &Progress) -> Result<Atoms, Cancelled> {
        Ok(Atoms::new(&self.models, self.map.as_deref()))
    }
}
