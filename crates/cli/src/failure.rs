//! Why a command ends with exit code 1.

use std::fmt;
use std::path::Path;

/// A message for the user. Any error converts into one.
#[derive(Debug)]
pub(crate) struct Failure(String);

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

impl Failure {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string())
    }

    pub(crate) fn in_file(path: &Path, cause: impl fmt::Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }

    /// Runs through all the attempts, and fails with the message of each that failed.
    pub(crate) fn all(attempts: impl IntoIterator<Item = Result<()>>) -> Result<()> {
        let messages: Vec<_> = attempts.into_iter().filter_map(|attempt| Some(attempt.err()?.0)).collect();
        if messages.is_empty() { Ok(()) } else { Err(Self(messages.join("; "))) }
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::new(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}
