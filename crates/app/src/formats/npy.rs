//! NumPy `.npy` arrays of two or three dimensions, indexed `[x, y, z]`.

use glam::DAffine3;

use super::error::{FormatError, invalid};
use super::records::{Grid, Placement};
use super::samples::{ByteOrder, Layout, SampleType, checked_shape};
use super::source::Source;
use super::text::label;

const MAX_HEADER_BYTES: u32 = 1 << 16;
const REMEDY: &str = "Save a real array of two or three dimensions";

pub(super) fn read(mut source: Source) -> Result<Grid, FormatError> {
    let header = read_header(&mut source)?;
    let entry = |key: &str| {
        let value = header.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
        value
            .map(|(_, value)| value.trim_start())
            .ok_or_else(|| invalid!("its NumPy header has no \"{key}\""))
    };
    let (sample, order) = sample_type(entry("descr")?)?;
    let fortran_order = entry("fortran_order")?.starts_with("True");
    let layout = Layout {
        shape: shape(entry("shape")?)?,
        axes: if fortran_order { Layout::X_FASTEST } else { Layout::Z_FASTEST },
        sample,
        order,
    };
    let values = layout.read(&mut source)?;
    source.finish()?;
    Ok(Grid::new(layout.shape, values, Placement::Frame(DAffine3::IDENTITY)))
}

fn read_header(source: &mut Source) -> Result<String, FormatError> {
    let mut start = [0; 8];
    source.fill(&mut start)?;
    let [0x93, b'N', b'U', b'M', b'P', b'Y', version, _] = start else {
        return Err(invalid!("it does not start with the NumPy signature"));
    };
    let mut length = [0; 4];
    source.fill(&mut length[..if version == 1 { 2 } else { 4 }])?;
    let length = u32::from_le_bytes(length);
    if length > MAX_HEADER_BYTES {
        return Err(invalid!("it declares a NumPy header of {length} bytes"));
    }
    let mut header = vec![0; length as usize];
    source.fill(&mut header)?;
    Ok(String::from_utf8_lossy(&header).into_owned())
}

fn sample_type(value: &str) -> Result<(SampleType, ByteOrder), FormatError> {
    let code = value.split(['\'', '"']).nth(1).filter(|_| !value.starts_with('[')).unwrap_or("record");
    let sample = match code.trim_start_matches(['<', '>', '|', '=']) {
        "u1" | "b1" => SampleType::U8,
        "i1" => SampleType::I8,
        "u2" => SampleType::U16,
        "i2" => SampleType::I16,
        "u4" => SampleType::U32,
        "i4" => SampleType::I32,
        "u8" => SampleType::U64,
        "i8" => SampleType::I64,
        "f2" => SampleType::F16,
        "f4" => SampleType::F32,
        "f8" => SampleType::F64,
        _ => {
            return Err(FormatError::Unsupported {
                what: format!("its NumPy type \"{}\" is not a real number of up to 64 bits", label(code)),
                remedy: REMEDY,
            });
        }
    };
    Ok((sample, if code.starts_with('>') { ByteOrder::Big } else { ByteOrder::Little }))
}

fn shape(value: &str) -> Result<[usize; 3], FormatError> {
    let tuple = value.split(['(', ')']).nth(1).unwrap_or_default();
    let counts = tuple
        .split([',', ' ', 'L'])
        .filter(|word| !word.is_empty())
        .map(str::parse)
        .collect::<Result<Vec<i64>, _>>()
        .map_err(|_| invalid!("its NumPy shape ({}) is not a list of counts", label(tuple)))?;
    match counts[..] {
        [x, y] => checked_shape([x, y, 1]),
        [x, y, z] => checked_shape([x, y, z]),
        _ => Err(FormatError::Unsupported {
            what: format!("its array has the shape ({})", label(tuple)),
            remedy: REMEDY,
        }),
    }
}
