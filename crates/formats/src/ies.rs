//! Photometric files of IES LM-63, in all its editions from 1986 to 2019.
//!
//! Free text comes first. After the line `TILT=…` there are only numbers, and line ends mean nothing.

use vcm_scene::description::limits::{MAX_PHOTOMETRIC_ANGLES, MAX_PHOTOMETRIC_VALUES};
use vcm_scene::description::{Ies, Photometry};

use crate::Error;
use crate::import::{Import, Place, Source, read_bytes};
use crate::translate::parse_number;

/// Replaces the light's `file`, if it has one, with the table in that file.
pub(crate) fn resolve(light: &mut Ies, place: &Place, import: &mut Import) -> Result<(), Error> {
    let Some(name) = light.file.take() else { return Ok(()) };
    let path = import.find(&name, place)?;
    read(&Source::new(&path, read_bytes(&path)?), light, import)
}

/// Fills in the light's table, in candela.
pub(crate) fn read(source: &Source, light: &mut Ies, import: &mut Import) -> Result<(), Error> {
    let text = source.text();
    let (line, tilt) = text.lines().find_map(|line| Some((line, tilt_of(line)?))).ok_or_else(|| {
        source.whole().error("there is no line `TILT=NONE` or `TILT=INCLUDE`, so this is not an IES file")
    })?;
    let body = &text[line.as_ptr().addr() - text.as_ptr().addr() + line.len()..];
    let words = body.split(|c: char| c == ',' || c == ';' || c.is_whitespace()).filter(|word| !word.is_empty());
    let mut numbers = Numbers { source, words, last: line };

    let dims_when_tilted = if tilt.eq_ignore_ascii_case("include") {
        numbers.next("the lamp's orientation")?;
        let count = numbers.count("tilt angles")?;
        numbers.list(2 * count, "the tilt angles and their factors")?[count..].iter().any(|&factor| factor != 1.0)
    } else {
        !tilt.eq_ignore_ascii_case("none")
    };
    if dims_when_tilted {
        import.warn(&source.at_slice(line), "a lamp's change of output with its tilt is not supported; it has none");
    }

    numbers.list(2, "the number of lamps and their lumens")?;
    let multiplier = numbers.next("the candela multiplier")?;
    let (columns, rows) = (numbers.count("vertical angles")?, numbers.count("horizontal angles")?);
    if columns * rows > MAX_PHOTOMETRIC_VALUES {
        return Err(numbers
            .here()
            .error(format!("the table is larger than the limit of {MAX_PHOTOMETRIC_VALUES} values")));
    }
    light.system = match numbers.next("the photometric type")? {
        1.0 => Photometry::C,
        2.0 => Photometry::B,
        3.0 => Photometry::A,
        other => return Err(numbers.here().error(format!("the photometric type must be 1, 2 or 3, not {other}"))),
    };
    numbers.list(4, "the luminaire's unit and size")?;
    let ballast = numbers.next("the ballast factor")?;
    // Before 1995 this was a second ballast factor. It was then unused, and since 2019 codes the file's origin.
    let second = numbers.next("the number after the ballast factor")?;
    let edition = text.lines().next().unwrap_or_default();
    let scale = multiplier * ballast * if edition.contains("LM-63") || second <= 0.0 { 1.0 } else { second };
    numbers.next("the input watts")?;

    let mut places = Vec::new();
    let mut list = |count: usize, what: &str| {
        let list = numbers.list(count, what);
        places.push(numbers.here());
        list
    };
    light.vertical_angles = list(columns, "the vertical angles")?;
    light.horizontal_angles = list(rows, "the horizontal angles")?;
    // A photometer's noise can leave a dark direction slightly negative.
    let in_candela = |row: Vec<f32>| row.into_iter().map(|value| value.max(0.0) * scale).collect();
    light.candela = (0..rows).map(|_| list(columns, "the candela values").map(in_candela)).collect::<Result<_, _>>()?;
    if let Some(word) = numbers.words.next().filter(|word| word.parse::<f64>().is_ok()) {
        let cause = format!("there are more values than {columns} vertical × {rows} horizontal angles need");
        return Err(source.at_slice(word).error(cause));
    }
    light.validate_table().map_err(|invalid| {
        let list = match invalid.pointer.split('/').collect::<Vec<_>>()[..] {
            [_, "vertical_angles", ..] => 0,
            [_, "candela", row, ..] => 2 + row.parse().unwrap_or(0),
            _ => 1,
        };
        places[list].error(invalid.cause)
    })
}

/// What follows `TILT=`, if the line starts so.
fn tilt_of(line: &str) -> Option<&str> {
    let (key, value) = line.split_once('=')?;
    key.trim().eq_ignore_ascii_case("tilt").then(|| value.trim())
}

struct Numbers<'s, W> {
    source: &'s Source,
    words: W,
    last: &'s str,
}

impl<'s, W: Iterator<Item = &'s str>> Numbers<'s, W> {
    fn here(&self) -> Place {
        self.source.at_slice(self.last)
    }

    fn next(&mut self, what: &str) -> Result<f32, Error> {
        self.last = self.words.next().ok_or_else(|| self.here().error(format!("the file ends before {what}")))?;
        Ok(parse_number(self.last, &self.here())? as f32)
    }

    fn list(&mut self, count: usize, what: &str) -> Result<Vec<f32>, Error> {
        let end = format!("the last of {what}");
        (0..count).map(|_| self.next(&end)).collect()
    }

    fn count(&mut self, what: &str) -> Result<usize, Error> {
        let count = self.next(&format!("the number of {what}"))?;
        if count.fract() == 0.0 && (1.0..=MAX_PHOTOMETRIC_ANGLES as f32).contains(&count) {
            return Ok(count as usize);
        }
        Err(self.here().error(format!("the number of {what} must be from 1 to {MAX_PHOTOMETRIC_ANGLES}, not {count}")))
    }
}
