//! The one error of this crate.

/// Why an experiment cannot go on. It names the file, and in a plan the line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn in_file(path: &std::path::Path, cause: impl std::fmt::Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }
}

impl From<vcm_film::Error> for Error {
    fn from(error: vcm_film::Error) -> Self {
        Self(error.to_string())
    }
}
