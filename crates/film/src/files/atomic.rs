//! Replacing a file so that a reader, a crash or a full disk never meets half of it.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Error;

const PARTIAL_SUFFIX: &str = ".partial";
const RANDOM_CHARACTERS: usize = 6;

/// Writes a hidden file beside `path`, flushes it to the disk, and renames it. `path` is always whole: the old file or
/// the new one. A symbolic link is written through, even if its target does not exist yet.
pub fn write_atomically(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), Error> {
    let replace = |target: PathBuf| {
        let mut partial = create_partial(&target)?;
        // The lock only tells `remove_leftovers` that the writer is alive, so a file system may do without.
        let _ = partial.as_file().try_lock();
        partial.as_file_mut().write_all(bytes)?;
        partial.as_file().sync_all()?;
        partial.persist(&target)?;
        sync_folder(folder(&target))
    };
    resolve(path.as_ref()).and_then(replace).map_err(|error| unwritable(path.as_ref(), &error))
}

/// Finds out whether [`write_atomically`] could write to `path`, and changes nothing.
pub fn check_writable(path: impl AsRef<Path>) -> Result<(), Error> {
    let probe = resolve(path.as_ref()).and_then(|target| create_partial(&target)?.as_file_mut().write_all(&[0]));
    probe.map_err(|error| unwritable(path.as_ref(), &error))
}

/// Removes the hidden files that processes left behind when they were killed while writing `path`.
pub fn remove_leftovers(path: impl AsRef<Path>) {
    let Ok(target) = resolve(path.as_ref()) else { return };
    let prefix = partial_prefix(&target);
    for entry in fs::read_dir(folder(&target)).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let rest = name.as_encoded_bytes().strip_prefix(prefix.as_encoded_bytes());
        let is_partial = rest.and_then(|rest| rest.get(RANDOM_CHARACTERS..)) == Some(PARTIAL_SUFFIX.as_bytes());
        // A writer locks before its first byte, so an empty file may be a living writer's.
        let has_bytes = || entry.metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
        if is_partial && has_bytes() && File::open(entry.path()).is_ok_and(|file| file.try_lock_shared().is_ok()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// The file that is to be replaced, behind any symbolic links.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let refuse = |cause: &str| Err(io::Error::other(cause));
    let ends_like_a_folder = path.to_string_lossy().ends_with(std::path::is_separator) || path.file_name().is_none();
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => refuse("it is a folder"),
        // Renaming onto a device or a pipe would replace it with a file.
        Ok(found) if !found.is_file() => refuse("it is not a regular file"),
        Ok(found) if found.permissions().readonly() => refuse("it is read-only"),
        Ok(_) => fs::canonicalize(path),
        Err(_) if ends_like_a_folder => refuse("it is not a file's name"),
        Err(_) if !folder(path).is_dir() => refuse(&format!("there is no folder {}", folder(path).display())),
        // A circle of links gives another error, so this ends.
        Err(error) if error.kind() == io::ErrorKind::NotFound => match fs::read_link(path) {
            Ok(target) => resolve(&folder(path).join(target)),
            Err(_) => Ok(path.to_owned()),
        },
        Err(error) => Err(error),
    }
}

/// A rename lives in the folder, and a power cut undoes it unless that reaches the disk too.
fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Windows, some network file systems and folders that may not be listed offer no way to.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        outcome => outcome,
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn partial_prefix(target: &Path) -> OsString {
    [".".as_ref(), target.file_name().unwrap_or_default(), ".".as_ref()].into_iter().collect()
}

fn create_partial(target: &Path) -> io::Result<NamedTempFile> {
    // Created like any other file, it gets the user's usual permissions and not a temporary file's private ones.
    let partial = tempfile::Builder::new()
        .prefix(&partial_prefix(target))
        .rand_bytes(RANDOM_CHARACTERS)
        .suffix(PARTIAL_SUFFIX)
        .make_in(folder(target), |path| File::create_new(path))?;
    if let Ok(existing) = fs::metadata(target) {
        // Some file systems have no permissions to keep.
        let _ = partial.as_file().set_permissions(existing.permissions());
    }
    Ok(partial)
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::new(path, format!("cannot write it: {error}"))
}
