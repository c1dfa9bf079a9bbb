//! The records after a PLY header, in text or binary.

use std::path::Path;

use super::header::{Element, Encoding, Header, Scalar};
use crate::Error;
use crate::import::Source;

/// One record. A property has its value in `scalars` or in `lists`, at its own index.
pub(super) struct Record {
    pub(super) scalars: Vec<f64>,
    pub(super) lists: Vec<Vec<f64>>,
}

enum Fault {
    EndOfFile,
    Other(String),
}

pub(super) struct Body<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    offset: usize,
    encoding: Encoding,
}

impl<'a> Body<'a> {
    pub(super) fn new(path: &'a Path, bytes: &'a [u8], header: &Header) -> Self {
        Self { path, bytes, offset: header.end, encoding: header.encoding }
    }

    /// The element's count, if the rest of the file could hold that many. It is then safe to reserve memory for them.
    pub(super) fn plausible_count(&self, element: &Element) -> Result<usize, Error> {
        let least_bytes = element.properties.iter().map(|property| match self.encoding {
            Encoding::Ascii => 1,
            _ => property.length.unwrap_or(property.scalar).bytes(),
        });
        let left = self.bytes.len() - self.offset;
        match left.checked_div(least_bytes.sum()) {
            None => Ok(0),
            Some(most) if element.count <= most as u64 => Ok(element.count as usize),
            Some(_) => Err(self.too_few(element, &format!("the {left} bytes that are left hold fewer"))),
        }
    }

    fn too_few(&self, element: &Element, found: &str) -> Error {
        let declared = match element.name.as_str() {
            "vertex" => "vertices".to_owned(),
            "face" => "faces".to_owned(),
            name => format!("`{name}` elements"),
        };
        let cause = format!("the header declares {} {declared}, but {found}: is the file truncated?", element.count);
        Error::new(self.path, Some((element.line, 1)), cause)
    }

    pub(super) fn read(
        &mut self,
        element: &Element,
        mut visit: impl FnMut(&Record) -> Result<(), String>,
    ) -> Result<(), Error> {
        let width = element.properties.len();
        let mut record = Record { scalars: vec![0.0; width], lists: vec![Vec::new(); width] };
        for index in 0..self.plausible_count(element)? {
            match self.fill(element, &mut record).and_then(|()| visit(&record).map_err(Fault::Other)) {
                Ok(()) => {}
                Err(Fault::EndOfFile) => return Err(self.too_few(element, &format!("the file holds only {index}"))),
                Err(Fault::Other(cause)) => return Err(self.error(format!("{} {index}: {cause}", element.name))),
            }
        }
        Ok(())
    }

    pub(super) fn has_more(&self) -> bool {
        self.bytes[self.offset..].iter().any(|byte| !byte.is_ascii_whitespace() && *byte != 0)
    }

    fn error(&self, cause: String) -> Error {
        if self.encoding != Encoding::Ascii {
            return Error::in_file(self.path, cause);
        }
        let so_far = Source::new(self.path, self.bytes[..self.offset].to_vec());
        so_far.at(so_far.text().rfind(char::is_whitespace).map_or(0, |space| space + 1)).error(cause)
    }

    fn fill(&mut self, element: &Element, record: &mut Record) -> Result<(), Fault> {
        for (index, property) in element.properties.iter().enumerate() {
            let Some(length) = property.length else {
                record.scalars[index] = self.number(property.scalar)?;
                continue;
            };
            let length = self.number(length)?;
            if length < 0.0 || length.fract() != 0.0 {
                return Err(Fault::Other(format!("{length} is not the length of a list")));
            }
            record.lists[index].clear();
            for _ in 0..length as u64 {
                record.lists[index].push(self.number(property.scalar)?);
            }
        }
        Ok(())
    }

    fn number(&mut self, scalar: Scalar) -> Result<f64, Fault> {
        macro_rules! binary {
            ($kind:ty) => {{
                let bytes = *self.bytes[self.offset..].first_chunk().ok_or(Fault::EndOfFile)?;
                self.offset += size_of::<$kind>();
                if self.encoding == Encoding::BigEndian {
                    <$kind>::from_be_bytes(bytes)
                } else {
                    <$kind>::from_le_bytes(bytes)
                }
            }};
        }
        Ok(match scalar {
            _ if self.encoding == Encoding::Ascii => return self.word(),
            Scalar::I8 => binary!(i8).into(),
            Scalar::U8 => binary!(u8).into(),
            Scalar::I16 => binary!(i16).into(),
            Scalar::U16 => binary!(u16).into(),
            Scalar::I32 => binary!(i32).into(),
            Scalar::U32 => binary!(u32).into(),
            Scalar::I64 => binary!(i64) as f64,
            Scalar::U64 => binary!(u64) as f64,
            Scalar::F32 => binary!(f32).into(),
            Scalar::F64 => binary!(f64),
        })
    }

    fn word(&mut self) -> Result<f64, Fault> {
        let rest = self.bytes[self.offset..].trim_ascii_start();
        let word =
            rest.split(u8::is_ascii_whitespace).next().filter(|word| !word.is_empty()).ok_or(Fault::EndOfFile)?;
        self.offset = self.bytes.len() - rest.len() + word.len();
        let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| Fault::Other(format!("`{}` is not a number", String::from_utf8_lossy(word))))
    }
}
