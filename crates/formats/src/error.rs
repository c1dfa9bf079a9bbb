//! Errors and warnings that say where in which file something is.

use std::fmt;
use std::path::{Path, PathBuf};

/// A cause and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Message {
    file: PathBuf,
    line_and_column: Option<(usize, usize)>,
    cause: String,
}

macro_rules! located_message {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name(Box<Message>);

        impl $name {
            /// The file at fault.
            pub fn file(&self) -> &Path {
                &self.0.file
            }

            /// The line, from 1, where the file is text and one line is at fault.
            pub fn line(&self) -> Option<usize> {
                self.0.line_and_column.map(|(line, _)| line)
            }

            /// The column, in characters from 1.
            pub fn column(&self) -> Option<usize> {
                self.0.line_and_column.map(|(_, column)| column)
            }

            /// What is wrong, without the place.
            pub fn cause(&self) -> &str {
                &self.0.cause
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                write!(f, "{}", self.0.file.display())?;
                if let Some((line, column)) = self.0.line_and_column {
                    write!(f, ":{line}:{column}")?;
                }
                write!(f, ": {}", self.0.cause)
            }
        }
    };
}

located_message! {
    /// Why a file cannot be used. It displays as `file:line:column: cause`.
    Error
}

located_message! {
    /// Something in a file that was set aside or approximated. It displays as `file:line:column: cause`.
    Warning
}

impl std::error::Error for Error {}

impl Error {
    pub(crate) fn new(file: &Path, line_and_column: Option<(usize, usize)>, cause: impl fmt::Display) -> Self {
        Self(Box::new(Message { file: file.to_owned(), line_and_column, cause: printable(&cause.to_string()) }))
    }

    /// A fault of a whole file, or of a binary one.
    pub(crate) fn in_file(file: &Path, cause: impl fmt::Display) -> Self {
        Self::new(file, None, cause)
    }

    pub(crate) fn into_warning(self) -> Warning {
        Warning(self.0)
    }
}

impl Warning {
    pub(crate) fn into_strict_error(mut self) -> Error {
        self.0.cause.push_str(" (an error under --strict)");
        Error(self.0)
    }
}

/// Causes quote their files, and a broken file may hold control characters or a word of a megabyte.
fn printable(cause: &str) -> String {
    const KEPT_AT_EACH_END: usize = 400;
    let mut characters: Vec<char> = cause.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    if characters.len() > 2 * KEPT_AT_EACH_END {
        characters.splice(KEPT_AT_EACH_END..characters.len() - KEPT_AT_EACH_END, ['…']);
    }
    characters.into_iter().collect()
}
