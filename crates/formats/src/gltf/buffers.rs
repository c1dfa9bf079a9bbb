//! The GLB container, and the buffers that hold a file's numbers and images.

use std::collections::HashMap;
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::meshopt;
use super::node::{Json, Node};
use crate::import::{Import, Place, Source, read_bytes};
use crate::limits::{max_expanded_bytes, max_gltf_elements};
use crate::{Error, json};

/// A part of a file in memory.
#[derive(Clone)]
pub(super) struct Bytes(Rc<Vec<u8>>, Range<usize>);

impl Bytes {
    fn new(bytes: Vec<u8>) -> Self {
        let whole = 0..bytes.len();
        Self(Rc::new(bytes), whole)
    }

    pub(super) fn part(&self, offset: usize, length: usize) -> Option<Self> {
        let start = self.1.start + offset;
        (offset + length <= self.len()).then(|| Self(self.0.clone(), start..start + length))
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0[self.1.clone()]
    }
}

pub(super) struct Buffers {
    /// A GLB file's binary chunk.
    embedded: Option<Bytes>,
    by_pointer: HashMap<String, Bytes>,
    by_file: HashMap<PathBuf, Bytes>,
    loaded_bytes: usize,
    /// What compressed views have become.
    expanded_bytes: usize,
    elements: u64,
}

/// Splits a `.gltf` or `.glb` file into its JSON and its data.
pub(super) fn open(path: &Path, bytes: Vec<u8>) -> Result<(Json, Buffers), Error> {
    let (file, loaded_bytes) = (Place::file(path), bytes.len());
    let (json, embedded) = if bytes.starts_with(b"glTF") {
        let (text, binary) = chunks(&Bytes::new(bytes)).map_err(|cause| file.error(cause))?;
        let tree = json::parse(&Source::new(path, text.to_vec()));
        let tree = tree.map_err(|error| file.error(format!("in the JSON chunk: {}", error.cause())))?;
        (Json { tree, text: None, file }, binary)
    } else {
        let text = Source::new(path, bytes);
        (Json { tree: json::parse(&text)?, text: Some(text), file }, None)
    };
    Ok((
        json,
        Buffers {
            embedded,
            by_pointer: HashMap::new(),
            by_file: HashMap::new(),
            loaded_bytes,
            expanded_bytes: 0,
            elements: 0,
        },
    ))
}

fn chunks(file: &Bytes) -> Result<(Bytes, Option<Bytes>), String> {
    let word = |offset: usize| Some(u32::from_le_bytes(*file.get(offset..)?.first_chunk()?) as usize);
    let (version, length) = word(4).zip(word(8)).ok_or("the GLB header is truncated")?;
    if version != 2 {
        return Err(format!("this is GLB version {version}; only version 2 is supported"));
    }
    if length > file.len() {
        return Err(format!(
            "the GLB header declares {length} bytes, but the file has {}: is it truncated?",
            file.len()
        ));
    }
    let chunk = |offset: usize, kind: &[u8]| {
        file.part(offset + 8, word(offset)?).filter(|_| file[offset + 4..].starts_with(kind))
    };
    let text = chunk(12, b"JSON").ok_or("the GLB file does not start with a whole JSON chunk")?;
    let binary = chunk(20 + text.len(), b"BIN\0");
    Ok((text, binary))
}

impl Buffers {
    /// The bytes of the buffer view that `index` names.
    pub(super) fn view(&mut self, index: &Node, import: &mut Import) -> Result<Bytes, Error> {
        let view = index.entry_of("bufferViews")?;
        let Some(compression) = meshopt::of(&view) else { return self.stored(&view, import) };
        if !self.by_pointer.contains_key(&view.pointer) {
            let (compressed, (count, stride)) = (self.stored(&compression, import)?, meshopt::layout(&compression)?);
            self.expanded_bytes += count * stride;
            let limit = max_expanded_bytes(self.loaded_bytes);
            if self.expanded_bytes as u64 > limit {
                return Err(view.error(format!("expands the file past its limit of {} MiB", limit >> 20)));
            }
            self.by_pointer.insert(view.pointer.clone(), Bytes::new(meshopt::decode(&compression, &compressed)?));
        }
        Ok(self.by_pointer[&view.pointer].clone())
    }

    /// The part of a buffer that `view` gives the place of.
    fn stored(&mut self, view: &Node, import: &mut Import) -> Result<Bytes, Error> {
        let buffer = self.buffer(&view.get("buffer").entry_of("buffers")?, import)?;
        let (offset, length) = (view.get("byteOffset").count_or(0)?, view.get("byteLength").count()?);
        let outside = || view.error(format!("ends at byte {}, but its buffer has {}", offset + length, buffer.len()));
        buffer.part(offset, length).ok_or_else(outside)
    }

    fn buffer(&mut self, buffer: &Node, import: &mut Import) -> Result<Bytes, Error> {
        if let Some(bytes) = self.by_pointer.get(&buffer.pointer) {
            return Ok(bytes.clone());
        }
        let (uri, declared) = (buffer.get("uri"), buffer.get("byteLength").count()?);
        let (bytes, place) = match uri.exists() {
            true => self.resource(&uri, import)?,
            false => (
                self.embedded
                    .clone()
                    .ok_or_else(|| buffer.error("has no `uri`, and there is no whole GLB chunk for it"))?,
                buffer.place(),
            ),
        };
        if bytes.len() < declared {
            let cause = format!(
                "{} declares {declared} bytes, but there are {}: is the file truncated?",
                buffer.pointer,
                bytes.len()
            );
            return Err(place.error(cause));
        }
        self.by_pointer.insert(buffer.pointer.clone(), bytes.clone());
        Ok(bytes)
    }

    /// What a `uri` holds or names, and the place to blame for that content.
    pub(super) fn resource(&mut self, uri: &Node, import: &mut Import) -> Result<(Bytes, Place), Error> {
        let (text, place) = (uri.text()?.unwrap_or_default(), uri.place());
        if text.starts_with("data:") {
            let encoded = text.split_once(";base64,").ok_or_else(|| uri.error("holds data that is not base64"))?.1;
            let bytes = STANDARD_NO_PAD.decode(encoded.trim_end_matches('='));
            return Ok((Bytes::new(bytes.map_err(|error| uri.error(format!("holds bad base64: {error}")))?), place));
        }
        let name = text.trim_start_matches("file://");
        if name.contains("://") {
            return Err(uri.error("is an address; download the file and name it relative to the scene"));
        }
        // Some exporters do not escape their names.
        let path = import.find(name, &place).or_else(|_| import.find(&unescaped(name), &place))?;
        let file = path.canonicalize().unwrap_or_else(|_| path.clone());
        if !self.by_file.contains_key(&file) {
            let bytes = read_bytes(&path)?;
            self.loaded_bytes += bytes.len();
            self.by_file.insert(file.clone(), Bytes::new(bytes));
        }
        Ok((self.by_file[&file].clone(), Place::file(&path)))
    }

    /// Counts elements that are about to be read. Accessors may overlap or have no data at all, so a small file could
    /// otherwise ask for any amount of memory.
    pub(super) fn spend(&mut self, elements: usize, node: &Node) -> Result<(), Error> {
        self.elements += elements as u64;
        let limit = max_gltf_elements(self.loaded_bytes + self.expanded_bytes / 4);
        if self.elements > limit {
            return Err(
                node.error(format!("takes the file past the limit of {limit} vertices and indices for its size"))
            );
        }
        Ok(())
    }
}

/// Undoes a URI's `%20`.
fn unescaped(uri: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), uri.as_bytes());
    while let [first, after @ ..] = rest {
        let digits = after.get(..2).filter(|_| *first == b'%').and_then(|digits| str::from_utf8(digits).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(*first));
        rest = if escaped.is_some() { &after[2..] } else { after };
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
