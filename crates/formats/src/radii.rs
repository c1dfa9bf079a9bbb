//! The text file of the `table` schedule.

use std::path::Path;

use crate::Error;
use crate::import::{Source, read_bytes};

/// Reads merge radii, one on each line. Blank lines and what follows a `#` are skipped.
pub fn read_radii(path: impl AsRef<Path>) -> Result<Vec<f64>, Error> {
    parse(&Source::new(path.as_ref(), read_bytes(path.as_ref())?))
}

pub(crate) fn parse(source: &Source) -> Result<Vec<f64>, Error> {
    let entries = source.text().lines().map(|line| line.split('#').next().unwrap_or(line).trim());
    let radii = entries.filter(|entry| !entry.is_empty()).map(|entry| {
        // A spreadsheet may quote its cells.
        let cause = match entry.trim_matches('"').parse::<f64>() {
            Ok(radius) if radius > 0.0 && radius.is_finite() => return Ok(radius),
            Ok(_) => format!("a radius must be finite and above 0, not {entry}"),
            Err(_) => {
                format!("`{entry}` is not a number; write one radius on each line, as 0.01, and `#` before other text")
            }
        };
        Err(source.at_slice(entry).error(cause))
    });
    let radii: Vec<f64> = radii.collect::<Result<_, _>>()?;
    if radii.is_empty() { Err(source.whole().error("the file holds no radius")) } else { Ok(radii) }
}
