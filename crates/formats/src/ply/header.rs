//! A PLY header: the encoding, and the layout of each element.

use std::path::Path;

use crate::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    fn named(name: &str) -> Result<Self, String> {
        Ok(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return Err(format!("`{name}` is not a PLY type")),
        })
    }

    pub(super) fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

pub(super) struct Property {
    pub(super) name: String,
    /// The type of the length, if this is a list.
    pub(super) length: Option<Scalar>,
    pub(super) scalar: Scalar,
}

pub(super) struct Element {
    pub(super) name: String,
    pub(super) count: u64,
    pub(super) properties: Vec<Property>,
    /// The header's line that declares it.
    pub(super) line: usize,
}

impl Element {
    /// The index of the first property that has one of these names, among the lists or among the rest.
    pub(super) fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        let fits =
            |property: &Property| property.length.is_some() == is_list && names.contains(&property.name.as_str());
        self.properties.iter().position(fits)
    }
}

pub(super) struct Header {
    pub(super) encoding: Encoding,
    pub(super) elements: Vec<Element>,
    /// The images that `comment TextureFile` names, each with its line.
    pub(super) texture_files: Vec<(String, usize)>,
    /// Where the body starts.
    pub(super) end: usize,
}

pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Header, Error> {
    let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    // A binary body may start with 0x0A, so CR LF is one line end only in a file whose lines do not end in CR alone.
    let first_end = bytes.iter().position(is_line_end).unwrap_or(0);
    let ends_in_cr_alone = matches!(bytes[first_end..], [b'\r', next, ..] if next != b'\n');
    let (mut encoding, mut elements, mut end) = (None, Vec::new(), 0);
    let mut texture_files = Vec::new();
    for line in 1.. {
        let Some(length) = bytes[end..].iter().position(is_line_end) else { break };
        let spelt = String::from_utf8_lossy(&bytes[end..end + length]);
        let text = spelt.to_lowercase();
        end += length;
        end += if bytes[end..].starts_with(b"\r\n") && !ends_in_cr_alone { 2 } else { 1 };
        let fail = |cause: String| Error::new(path, Some((line, 1)), cause);
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["end_header"] => {
                let encoding = encoding.ok_or_else(|| fail("the PLY header has no `format` line".into()))?;
                return Ok(Header { encoding, elements, texture_files, end });
            }
            ["format", "ascii", ..] => encoding = Some(Encoding::Ascii),
            ["format", "binary_little_endian", ..] => encoding = Some(Encoding::LittleEndian),
            ["format", "binary_big_endian", ..] => encoding = Some(Encoding::BigEndian),
            ["element", name, count] => {
                let count = count.parse().map_err(|_| fail(format!("`{count}` is not a count")))?;
                elements.push(Element { name: name.to_owned(), count, properties: Vec::new(), line });
            }
            ["property", ref words @ ..] => {
                let element = elements.last_mut().ok_or_else(|| fail("a property comes before any element".into()))?;
                element.properties.push(property(words).map_err(fail)?);
            }
            ["format" | "element", ..] => return Err(fail(format!("`{text}` is not a valid line in a PLY header"))),
            ["comment", "texturefile", _, ..] => {
                // The name keeps its case and its spaces.
                let name = (0..2)
                    .fold(spelt.trim(), |rest, _| rest.trim_start_matches(|c: char| !c.is_whitespace()).trim_start());
                texture_files.push((name.trim_matches('"').to_owned(), line));
            }
            // Comments, and the free text that old exporters put among them.
            _ => {}
        }
    }
    Err(Error::in_file(path, "the PLY header has no `end_header`: is the file truncated?"))
}

fn property(words: &[&str]) -> Result<Property, String> {
    let (length, scalar, name) = match *words {
        ["list", length, scalar, ref name @ ..] if !name.is_empty() => (Some(Scalar::named(length)?), scalar, name),
        [scalar, ref name @ ..] if scalar != "list" && !name.is_empty() => (None, scalar, name),
        _ => return Err("a property needs a type and a name, or `list`, two types and a name".into()),
    };
    Ok(Property { name: name.join(" "), length, scalar: Scalar::named(scalar)? })
}
