//! The file of the `table` schedule: a list of radii, typed or saved from a spreadsheet.

use std::path::Path;

use crate::Error;
use crate::import::{Source, read_bytes};

/// Reads merge radii, one on each line. Blank lines and what follows a `#` are skipped.
///
/// A spreadsheet's titles, quotes and decimal commas are understood. Of several columns, the one headed `radius` is
/// read, or else the only one that does not number the rows.
pub fn read_radii(path: impl AsRef<Path>) -> Result<Vec<f64>, Error> {
    parse(&Source::new(path.as_ref(), read_bytes(path.as_ref())?))
}

pub(crate) fn parse(source: &Source) -> Result<Vec<f64>, Error> {
    let lines: Vec<&str> = source.text().lines().map(uncommented).filter(|line| !is_blank(line)).collect();
    let titles = lines.iter().take_while(|line| is_heading(line)).count();
    // Whatever follows the heading `radius` is a row, even if it is text.
    let named = lines[..titles].iter().rposition(|line| loose_cells(line).any(names_radius));
    let (headings, lines) = lines.split_at(named.map_or(titles, |line| line + 1));
    if lines.is_empty() {
        return Err(source.whole().error("the file holds no radius"));
    }
    let heading = headings.last().copied().unwrap_or_default();
    let separator = separator(heading, lines).map_err(|cause| source.at_slice(lines[0]).error(cause))?;
    let rows: Vec<Vec<&str>> = lines.iter().map(|line| cells(line, separator)).collect();
    let column = radius_column(&cells(heading, separator), &rows, source)?;
    let radius = |(row, line): (&Vec<&str>, &&str)| {
        let cell = row.get(column).copied().unwrap_or(&line[line.len()..]);
        let cause = match number(cell) {
            Some(radius) if radius > 0.0 && radius.is_finite() => return Ok(radius),
            Some(_) => format!("a radius must be finite and above 0, not {cell}"),
            None if cell.is_empty() => "this row has no radius".to_owned(),
            None if is_failure(cell) => format!("`{cell}` is a spreadsheet's error, where a radius should be"),
            None => {
                format!("`{cell}` is not a number; write one radius on each line, as 0.01, and `#` before other text")
            }
        };
        Err(source.at_slice(cell).error(cause))
    };
    rows.iter().zip(lines).map(radius).collect()
}

/// Whether text starts as a failed cell does in any language: `#DIV/0!`, `#WERT!`, `#NAME?`, `#N/A`, `Err:502`.
fn is_failure(text: &str) -> bool {
    let word = text.split(|c: char| c.is_whitespace() || ",;\"".contains(c)).next().unwrap_or_default();
    let Some(code) = word.strip_prefix('#') else { return word.starts_with("Err:") };
    let is_code = code.chars().any(char::is_uppercase) && !code.chars().any(char::is_lowercase);
    is_code && (code.ends_with(['!', '?']) || code.starts_with("N/") || code == "NV")
}

fn uncommented(line: &str) -> &str {
    let start = line.match_indices('#').map(|(at, _)| at).find(|&at| !is_failure(&line[at..]));
    &line[..start.unwrap_or(line.len())]
}

fn is_blank(line: &str) -> bool {
    // A lone pair of quotes is how a column's empty cell is saved.
    line.trim() != "\"\"" && line.chars().all(|c| c.is_whitespace() || ",;\"".contains(c))
}

/// No cell of a heading looks like a number, so that a mistyped first radius is not taken for one.
fn is_heading(line: &str) -> bool {
    loose_cells(line).all(|cell| {
        let has_fraction = cell.split('.').skip(1).any(|rest| rest.starts_with(char::is_numeric));
        let is_numeric = cell.starts_with(|c: char| c.is_numeric() || "+-.=".contains(c)) || has_fraction;
        let is_missing = ["n/a", "na", "null"].iter().any(|word| cell.eq_ignore_ascii_case(word));
        !is_numeric && !is_missing && number(cell).is_none() && !is_failure(cell)
    })
}

/// A line's cells, whatever its separator is.
fn loose_cells(line: &str) -> impl Iterator<Item = &str> {
    line.split([',', ';', '\t']).map(|cell| cell.trim().trim_matches('"'))
}

fn names_radius(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    heading.contains("radius") || heading == "radii" || heading == "r"
}

/// What stands between columns. A space stands for any number of them.
fn separator(heading: &str, lines: &[&str]) -> Result<char, String> {
    let splits = |line: &str, separator| cells(line, separator).len() > 1;
    if let Some(separator) = [';', '\t'].into_iter().find(|&c| lines.iter().any(|line| splits(line.trim(), c))) {
        return Ok(separator);
    } else if !lines.iter().any(|line| splits(line, ',')) {
        return Ok(' ');
    }
    let is_decimal = |line: &&str| !line.contains('.') && number(line.trim()).is_some();
    if splits(heading, ',') || !lines.iter().all(is_decimal) {
        return Ok(',');
    }
    let rows: Vec<Vec<&str>> = lines.iter().map(|line| cells(line, ',')).collect();
    if !heading.is_empty() || first_miscounted(&rows, 0).is_some() || lines == [lines[0]] && rows[0][0] == "0" {
        return Ok(' ');
    }
    Err(format!("`{}` may be two columns or have a decimal comma; add a heading, or use points", lines[0].trim()))
}

/// A line's cells, without their quotes.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let parts = line.split(|c: char| {
        is_quoted ^= c == '"';
        !is_quoted && (c == separator || separator == ' ' && c.is_whitespace())
    });
    parts.filter(|cell| separator != ' ' || !cell.is_empty()).map(|cell| cell.trim().trim_matches('"').trim()).collect()
}

fn number(cell: &str) -> Option<f64> {
    cell.replacen(',', ".", 1).parse().ok()
}

/// The first row that breaks a count from 0 or 1 in this column.
fn first_miscounted(rows: &[Vec<&str>], column: usize) -> Option<usize> {
    let count = |row: &Vec<&str>| row.get(column).and_then(|cell| number(cell));
    let start = if count(&rows[0]) == Some(0.0) { 0 } else { 1 };
    (start..).zip(rows).position(|(expected, row)| count(row) != Some(f64::from(expected)))
}

fn radius_column(headings: &[&str], rows: &[Vec<&str>], source: &Source) -> Result<usize, Error> {
    const MOST_COLUMNS: usize = 256;
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    if width > MOST_COLUMNS {
        return Err(source.whole().error(format!("there are more columns than the limit of {MOST_COLUMNS}")));
    }
    let mut columns: Vec<usize> = (0..width)
        .filter(|&column| rows.iter().any(|row| row.get(column).is_some_and(|cell| !cell.is_empty())))
        .collect();
    // Two rows that count show a column of iterations, in which a gap would shift all later radii.
    if let [first, _, ..] = columns[..] {
        match first_miscounted(rows, first) {
            None => drop(columns.remove(0)),
            Some(row @ 2..) => {
                let cause = "the first column numbers the rows, but this row does not follow the one before";
                return Err(source.at_slice(rows[row][0]).error(cause));
            }
            Some(_) => {}
        }
    }
    // A heading with spaces in it may have been split into more cells than its rows.
    let named: Vec<usize> = (0..headings.len()).filter(|&column| names_radius(headings[column])).collect();
    let is_count = |column: usize| {
        let heading = headings.get(column).map(|heading| heading.to_lowercase());
        heading.is_some_and(|heading| heading.starts_with("iteration")) && first_miscounted(rows, column).is_none()
    };
    match (&columns[..], &named[..]) {
        (&[column], _) if is_count(column) => {
            Err(source.at_slice(headings[column]).error("there is no column of radii"))
        }
        (_, &[column]) if headings.len() == width => Ok(column),
        (&[column], _) => Ok(column),
        (_, &[column]) if columns.contains(&column) => Ok(column),
        _ => {
            let row = rows.iter().find(|row| row.len() == width).unwrap_or(&rows[0]);
            let cause = "there are several columns; write one radius on each line, or head one column `radius`";
            Err(source.at_slice(row[0]).error(cause))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<f64>, String> {
        parse(&Source::new("r.csv", text.into())).map_err(|error| error.to_string())
    }

    #[test]
    fn every_way_to_save_a_table_gives_its_radii() {
        for text in [
            "0.25\n\n# SECOND!\n1.25e-1 #small\n0.1",
            "radius\n0.25\n0.125\n0.1\n",
            "1,0.25\n2,0.125\n3,0.1\n",
            "0 0.25\n1   0.125\n2 0.1\n",
            "0,25\n0,125\n0,1\n",
            "\"0,25\"\n\"1,25E-01\"\n\"0,1\"\n",
            "sep=;\nMy schedule;\n;\nIteration;Radius\n1;0,25\n2;0,125\n3;0,1\n;\n",
            "i\tRadius (m)\tarea\n1\t0.25\t0.196\n2\t0.125\t0.049\n3\t0.1\t#N/A\n",
            ",r,\n0,\"0,25\",\n1,\"0,125\",\n2,\"0,1\",\n",
            ",0.25,\n,0.125,\n,0.1,\n",
        ] {
            assert_eq!(read(text), Ok(vec![0.25, 0.125, 0.1]), "{text}");
        }
        assert_eq!(read("1\n2\n"), Ok(vec![1.0, 2.0]));
        assert_eq!(read("i,radius\n1,5\n2,5\n"), Ok(vec![5.0, 5.0]));
    }

    #[test]
    fn nothing_shifts_the_radii_in_silence() {
        for (text, message) in [
            ("#DIV/0!\n0.1", "r.csv:1:1: `#DIV/0!` is a spreadsheet's error"),
            ("radius\n0.1\n#N/A\n", "r.csv:3:1: `#N/A` is a spreadsheet's error"),
            ("1;0,1\n2;#WERT!\n", "r.csv:2:3: `#WERT!` is a spreadsheet's error"),
            ("Err:502\n0.1", "r.csv:1:1: `Err:502` is a spreadsheet's error"),
            ("radius\nnone\n0.1", "r.csv:2:1: `none` is not a number"),
            ("about0.2\n0.1", "r.csv:1:1: `about0.2` is not a number"),
            ("i,radius\n1,\n2,", "r.csv:2:3: this row has no radius"),
            ("iteration\n1\n2", "r.csv:1:1: there is no column of radii"),
            ("0.O1\n0.1", "r.csv:1:1: `0.O1` is not a number"),
            ("1,0.3\n2,\n3,0.1", "r.csv:2:3: this row has no radius"),
            ("1,0.3\n2,0.2\n4,0.1", "r.csv:3:1: the first column numbers the rows"),
            ("0.3,0.2\n0.2,0.1", "r.csv:1:1: there are several columns"),
            ("1,5\n2,5", "r.csv:1:1: `1,5` may be two columns or have a decimal comma"),
            ("radius\n", "r.csv: the file holds no radius"),
        ] {
            let error = read(text).unwrap_err();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
