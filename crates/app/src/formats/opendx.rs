//! OpenDX scalar grids as APBS, VMD and GridDataFormats write them, with z fastest.

use glam::{DAffine3, DVec3};

use super::error::{FormatError, invalid};
use super::records::{Grid, Placement, Signs};
use super::samples::checked_shape;
use super::text::{Numbers, names_signed_field, split_line};

pub(super) fn read(text: &str) -> Result<Grid, FormatError> {
    let mut counts = None;
    let mut origin = DVec3::ZERO;
    let mut steps = Vec::new();
    let mut signs = Signs::Unknown;
    let mut rest = text;
    loop {
        if rest.is_empty() {
            return Err(invalid!("it has no \"data follows\" line to end its OpenDX header"));
        }
        let line;
        (line, rest) = split_line(rest);
        let line = line.trim().to_ascii_lowercase();
        let after = |keyword| line.split_once(keyword).map(|(_, rest)| Numbers::new(rest));
        if line.starts_with('#') {
            if names_signed_field(&line) {
                signs = Signs::Both;
            }
        } else if line.contains("follows") {
            check_array(&line)?;
            break;
        } else if let Some(mut numbers) = after("counts").filter(|_| line.contains("gridpositions")) {
            counts = Some(numbers.integers("three counts")?);
        } else if let Some(mut numbers) = after("origin") {
            origin = numbers.reals("the origin")?.into();
        } else if let Some(mut numbers) = after("delta") {
            steps.push(DVec3::from(numbers.reals("a grid step")?));
        }
    }
    let counts = counts.ok_or_else(|| invalid!("it has no \"gridpositions\" with counts"))?;
    let shape = checked_shape(counts.map(i64::from))?;
    let [x, y, z] = steps[..] else {
        return Err(invalid!("expected three \"delta\" lines, found {}", steps.len()));
    };
    let mut numbers = Numbers::new(rest);
    let values = numbers.samples_z_fastest(shape, 1)?;
    numbers.expect_end()?;
    let placement = Placement::Frame(DAffine3::from_cols(x, y, z, origin));
    Ok(Grid { signs, ..Grid::new(shape, values, placement) })
}

fn check_array(declaration: &str) -> Result<(), FormatError> {
    let words: Vec<&str> = declaration.split_whitespace().collect();
    let has_vectors = words.windows(2).any(|pair| pair[0] == "shape" && pair[1] != "1");
    if has_vectors || words.contains(&"binary") || words.contains(&"ieee") {
        return Err(FormatError::Unsupported {
            what: "its OpenDX array is binary or holds vectors".into(),
            remedy: "Write it as text, with one number for each sample",
        });
    }
    Ok(())
}
