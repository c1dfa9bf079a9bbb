//! Finding, reading and expanding files.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;

use crate::Error;
use crate::limits::{MAX_FILE_BYTES, max_expanded_bytes};

/// A regular file's bytes, expanded if it is gzipped.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let fail = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Error::in_file(path, "there is no such file"),
        _ => Error::in_file(path, format!("cannot be read: {error}")),
    };
    let metadata = fs::metadata(path).map_err(fail)?;
    // A pipe would block, and a device might never end.
    if !metadata.is_file() {
        let kind = if metadata.is_dir() { "a folder, not a file" } else { "not a regular file" };
        return Err(Error::in_file(path, format!("this is {kind}")));
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(Error::in_file(path, format!("the file is larger than the limit of {} GiB", MAX_FILE_BYTES >> 30)));
    }
    gunzip(fs::read(path).map_err(fail)?).map_err(|cause| Error::in_file(path, cause))
}

/// Expands `bytes` if they are gzipped.
fn gunzip(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if bytes.starts_with(&[0x1f, 0x8b]) {
        expand(MultiGzDecoder::new(&bytes[..]), |gzip| gzip.get_ref().len())
    } else {
        Ok(bytes)
    }
}

/// Reads all that a decoder makes. The limit grows with the input that it has used, which `unread` tells, so a
/// decompression bomb is stopped near its start.
pub(crate) fn expand<D: Read>(mut decoder: D, unread: impl Fn(&D) -> usize) -> Result<Vec<u8>, String> {
    const STEP: u64 = 1 << 20;
    let (compressed, mut expanded) = (unread(&decoder), Vec::new());
    loop {
        match decoder.by_ref().take(STEP).read_to_end(&mut expanded) {
            Ok(0) => return Ok(expanded),
            Ok(_) => {}
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                return Err("there is no memory to expand it".into());
            }
            Err(error) => return Err(format!("the compressed data is truncated or damaged: {error}")),
        }
        let used = compressed - unread(&decoder);
        let limit = max_expanded_bytes(used);
        if expanded.len() as u64 > limit {
            return Err(format!("the first {used} compressed bytes expand past their limit of {} MiB", limit >> 20));
        }
    }
}

/// Finds the regular file that `name` means, in the first of `folders` that has it. Names written on Windows may have
/// backslashes and the wrong case.
pub(super) fn find(name: &str, folders: &[&Path]) -> Option<PathBuf> {
    let slashed = name.trim().replace('\\', "/");
    let exact = folders.iter().flat_map(|folder| [folder.join(name), folder.join(&slashed)]);
    let loose = folders.iter().filter_map(|folder| ignoring_case(folder, Path::new(&slashed)));
    exact.chain(loose).find(|path| path.is_file())
}

/// Finds a file whose absolute name comes from another machine, by the longest end of that name that exists here.
pub(super) fn find_moved(name: &str, folders: &[&Path]) -> Option<PathBuf> {
    const FOLDERS_KEPT: usize = 3;
    let is_absolute = name.starts_with(['/', '\\']) || name.get(1..2) == Some(":");
    let parts: Vec<&str> = name.split(['/', '\\']).collect();
    let longest = if is_absolute { (parts.len() - 1).min(FOLDERS_KEPT + 1) } else { 0 };
    (1..=longest).rev().find_map(|kept| find(&parts[parts.len() - kept..].join("/"), folders))
}

fn ignoring_case(folder: &Path, name: &Path) -> Option<PathBuf> {
    let mut path = folder.to_owned();
    for part in name.components() {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = folded(&part.as_os_str().to_string_lossy());
        let entries = fs::read_dir(if path.as_os_str().is_empty() { Path::new(".") } else { &path }).ok()?;
        let names = entries.flatten().map(|entry| entry.file_name());
        path.push(names.filter(|name| folded(&name.to_string_lossy()) == wanted).min()?);
    }
    Some(path)
}

/// Lower case, with Latin-1's accented letters split into a letter and a combining mark, as macOS stores them.
fn folded(name: &str) -> String {
    const ACCENTS: [(&str, &str, char); 7] = [
        ("àèìòù", "aeiou", '\u{300}'),
        ("áéíóúý", "aeiouy", '\u{301}'),
        ("âêîôû", "aeiou", '\u{302}'),
        ("ãñõ", "ano", '\u{303}'),
        ("äëïöüÿ", "aeiouy", '\u{308}'),
        ("å", "a", '\u{30a}'),
        ("ç", "c", '\u{327}'),
    ];
    let mut folded = String::new();
    for letter in name.to_lowercase().chars() {
        let split = ACCENTS.iter().find_map(|(accented, plain, mark)| {
            accented.chars().zip(plain.chars()).find(|pair| pair.0 == letter).map(|pair| [pair.1, *mark])
        });
        match split {
            Some(pair) => folded.extend(pair),
            None => folded.push(letter),
        }
    }
    folded
}
