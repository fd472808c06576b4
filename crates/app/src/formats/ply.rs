//! PLY meshes with a `value` on each vertex, as text or in either byte order.

use std::path::Path;

use glam::Vec3;

use super::error::{FormatError, invalid};
use super::samples::{ByteOrder, SampleType};
use super::source::Source;
use super::text::{decode, label, number, unicode};

#[derive(Default)]
pub(crate) struct ValuedMesh {
    pub positions: Vec<Vec3>,
    pub values: Vec<f32>,
    pub triangles: Vec<[u32; 3]>,
}

struct Property {
    name: String,
    /// The type of a list's length.
    length: Option<SampleType>,
    item: SampleType,
}

struct Element {
    name: String,
    count: u64,
    properties: Vec<Property>,
}

/// `None` if the file is not a PLY.
pub(crate) fn read(path: &Path) -> Option<Result<ValuedMesh, FormatError>> {
    let source = Source::open(path).ok()?;
    let is_ply = unicode(source.head().to_vec()).split_whitespace().next() == Some("ply");
    is_ply.then(|| parse(source.bytes()?))
}

fn parse(bytes: Vec<u8>) -> Result<ValuedMesh, FormatError> {
    const END: &str = "end_header";
    let head = decode(bytes[..bytes.len().min(1 << 16)].to_vec());
    let (header, _) = head.split_once(END).ok_or_else(|| invalid!("its PLY header has no end"))?;
    let (order, elements) = read_header(header)?;
    let cut_short = || invalid!("it is cut short, or holds something that is not a number");
    match order {
        None => {
            let text = decode(bytes);
            let mut words = text.split_once(END).map_or("", |(_, body)| body).split_whitespace();
            read_body(&elements, |_| words.next().and_then(number).ok_or_else(cut_short))
        }
        Some(order) => {
            let end =
                bytes.windows(END.len()).position(|word| word == END.as_bytes()).ok_or_else(cut_short)?;
            let mut rest = bytes[end..].splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
            read_body(&elements, |kind| {
                let word = rest.split_off(..kind.row_bytes(1) as usize).ok_or_else(cut_short)?;
                Ok(kind.one(order, word))
            })
        }
    }
}

fn read_header(header: &str) -> Result<(Option<ByteOrder>, Vec<Element>), FormatError> {
    let (mut order, mut elements) = (None, Vec::<Element>::new());
    for line in header.lines() {
        let odd = || invalid!("its PLY header has the line \"{}\"", label(line));
        let kind = |name: &str| sample_type(name).ok_or_else(odd);
        let (name, length, item) = match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["format", encoding, _] => {
                order = [("binary_little_endian", ByteOrder::Little), ("binary_big_endian", ByteOrder::Big)]
                    .into_iter()
                    .find(|known| known.0 == encoding)
                    .map(|known| known.1);
                continue;
            }
            ["element", name, count] => {
                elements.push(Element {
                    name: name.to_owned(),
                    count: count.parse().map_err(|_| odd())?,
                    properties: Vec::new(),
                });
                continue;
            }
            ["property", "list", length, item, name] => (name, Some(kind(length)?), kind(item)?),
            ["property", item, name] => (name, None, kind(item)?),
            _ => continue,
        };
        elements.last_mut().ok_or_else(odd)?.properties.push(Property {
            name: name.to_owned(),
            length,
            item,
        });
    }
    Ok((order, elements))
}

fn sample_type(name: &str) -> Option<SampleType> {
    Some(match name {
        "char" | "int8" => SampleType::I8,
        "uchar" | "uint8" => SampleType::U8,
        "short" | "int16" => SampleType::I16,
        "ushort" | "uint16" => SampleType::U16,
        "int" | "int32" => SampleType::I32,
        "uint" | "uint32" => SampleType::U32,
        "float" | "float32" => SampleType::F32,
        "double" | "float64" => SampleType::F64,
        _ => return None,
    })
}

/// Nothing is allocated for a declared count: the lists grow only as numbers are really read.
fn read_body(
    elements: &[Element],
    mut next: impl FnMut(SampleType) -> Result<f64, FormatError>,
) -> Result<ValuedMesh, FormatError> {
    const WANTED: [&str; 4] = ["x", "y", "z", "value"];
    let vertices = elements
        .iter()
        .find(|element| element.name == "vertex")
        .map_or(&[][..], |element| &element.properties);
    if let Some(missing) = WANTED.iter().find(|&&name| vertices.iter().all(|property| property.name != name))
    {
        let what = format!("its vertices have no property \"{missing}\"");
        return Err(FormatError::Unsupported { what, remedy: "Give each vertex x, y, z and value" });
    }
    let (mut mesh, mut items) = (ValuedMesh::default(), Vec::new());
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        for _ in 0..element.count {
            let mut fields = [0.0; 4];
            for property in &element.properties {
                items.clear();
                for _ in 0..property.length.map_or(Ok(1.0), &mut next)? as u64 {
                    items.push(next(property.item)?);
                }
                if let Some((field, &item)) =
                    WANTED.iter().position(|&name| name == property.name).zip(items.first())
                {
                    fields[field] = item as f32;
                } else if element.name == "face" && property.name.starts_with("vertex_ind") {
                    let index = |item: f64| if item >= 0.0 { item as u32 } else { u32::MAX };
                    mesh.triangles.extend(
                        (2..items.len()).map(|last| [items[0], items[last - 1], items[last]].map(index)),
                    );
                }
            }
            if element.name == "vertex" {
                mesh.positions.push(Vec3::from_slice(&fields));
                mesh.values.push(fields[3]);
            }
        }
    }
    Ok(mesh)
}
