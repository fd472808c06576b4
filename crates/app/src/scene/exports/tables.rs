//! Tables of peaks and blobs as CSV.

use std::path::Path;

use rhotree_topology::{Measure, Progress};

use super::described;
use crate::formats::export::{self, Field};
use crate::scene::atoms::{Atoms, Placed};
use crate::scene::blobs::{Blob, BlobsRequest};
use crate::scene::jobs::Request;
use crate::scene::peak_table::TableRequest;

pub fn write_blob_table(path: &Path, request: &BlobsRequest, blobs: &[Blob]) -> Result<(), String> {
    let row = |blob: &Blob| {
        let numbers = [blob.height.into(), request.map.in_sigmas(blob.height), blob.volume, blob.integral];
        table_row(blob.centre, &numbers, Some(&request.atoms))
    };
    let header = ["x", "y", "z", "height", "height_sigma", "volume", "integral", "nearest_atom", "distance"];
    described(export::write_csv(path, &header, blobs.iter().map(row)))
}

pub fn write_peak_table(path: &Path, table: &TableRequest) -> Result<(), String> {
    let row = |id| {
        let (peak, placed) = table.row(id);
        let [persistence, volume, integral] =
            [Measure::Persistence, Measure::Volume, Measure::Integral].map(|measure| peak.measure(measure));
        let numbers = [
            peak.height().into(),
            table.analysis.map.in_sigmas(peak.height()),
            peak.saddle().into(),
            persistence,
            volume,
            integral,
        ];
        table_row(placed, &numbers, table.atoms.as_deref())
    };
    let header = [
        "x",
        "y",
        "z",
        "height",
        "height_sigma",
        "saddle",
        "persistence",
        "volume",
        "integral",
        "nearest_atom",
        "distance",
    ];
    let rows = described(table.run(None, &Progress::default()))?;
    described(export::write_csv(path, &header, rows.into_iter().map(row)))
}

fn table_row(placed: Placed, numbers: &[f64], atoms: Option<&Atoms>) -> Vec<Field> {
    let nearest = atoms
        .zip(placed.nearest)
        .map(|(atoms, copy)| [Field::Text(atoms.model.label(copy.atom)), Field::Number(copy.distance)]);
    let numbers = placed.position.to_array().into_iter().chain(numbers.iter().copied()).map(Field::Number);
    numbers.chain(nearest.unwrap_or([Field::Empty, Field::Empty])).collect()
}
