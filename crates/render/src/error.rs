//! The one error of the library.

use std::fmt::Display;
use std::path::Path;

/// Why a scene cannot be loaded, rendered or written. It displays as a message for the user, with the file at fault.
#[derive(Clone, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(message: impl Display) -> Self {
        Self(message.to_string())
    }

    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }

    /// Runs through all the attempts, and fails with the message of each that failed.
    pub(crate) fn all(attempts: impl IntoIterator<Item = Result<()>>) -> Result<()> {
        let messages: Vec<_> = attempts.into_iter().filter_map(|attempt| Some(attempt.err()?.0)).collect();
        if messages.is_empty() { Ok(()) } else { Err(Self(messages.join("; "))) }
    }
}

/// The message as it is, since this is what `main` and `unwrap` show.
impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

macro_rules! from_errors {
    ($($kind:ty),*) => {
        $(impl From<$kind> for Error {
            fn from(error: $kind) -> Self {
                Self::new(error)
            }
        })*
    };
}

from_errors!(vcm_denoise::Error, vcm_film::Error, vcm_formats::Error, vcm_integrator::SettingsError);
