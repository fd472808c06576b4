//! `rhotree tree`

use std::path::PathBuf;

use super::arguments::Common;
use super::inputs::{Inputs, dust};
use super::output::Report;
use crate::scene::level::{Level, counted};
use crate::scene::tree_export::TreeDocument;

#[derive(clap::Args)]
pub struct Options {
    /// A map or a reflection file
    file: PathBuf,
    /// Prunes the peaks and pits that are less persistent
    #[arg(long, value_name = "LEVEL", allow_hyphen_values = true)]
    min_persistence: Option<Level>,
}

pub fn run(options: &Options, common: &Common) -> anyhow::Result<()> {
    let mut report = Report::new(common);
    let inputs = Inputs::read(std::slice::from_ref(&options.file), common, &mut report)?;
    let analysis = inputs.analysis(common, &mut report)?;
    let map = &analysis.map;
    let document = TreeDocument::new(&analysis, options.min_persistence.map(|least| dust(Some(least), map)));
    report.finish(&document, || {
        let mut text = summary(&map.name, &document);
        text.extend(
            document
                .floor
                .map(|floor| format!("Values under {} are treated as equal.\n", map.describe(floor))),
        );
        text.extend(document.loop_range.map(|[lower, upper]| {
            format!(
                "The map is layered: from {} to {} its contours form a loop, which the tree has cut open.\n",
                map.describe(lower),
                map.describe(upper)
            )
        }));
        text
    })
}

fn summary(name: &str, document: &TreeDocument) -> String {
    let of_kind =
        |kind, many| counted(document.nodes.iter().filter(|node| node.kind == kind).count(), kind, many);
    format!(
        "{name}: {} and {}\n{}, {} and {}\n",
        counted(document.nodes.len(), "node", "nodes"),
        counted(document.arcs.len(), "arc", "arcs"),
        of_kind("maximum", "maxima"),
        of_kind("saddle", "saddles"),
        of_kind("minimum", "minima"),
    )
}
