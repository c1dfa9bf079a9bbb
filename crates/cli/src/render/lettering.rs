//! The few characters that label a contact sheet, five dots wide and seven high.

use glam::Vec3;
use vcm_film::Image;

const ROWS: usize = 7;
const DIGITS: [&str; ROWS] = [
    ".###. ..#.. .###. ####. ...#. ##### ..##. ##### .###. .###.",
    "#...# .##.. #...# ....# ..##. #.... .#... ....# #...# #...#",
    "#...# ..#.. ....# ....# .#.#. ####. #.... ...#. #...# #...#",
    "#...# ..#.. ...#. .###. #..#. ....# ####. ..#.. .###. .####",
    "#...# ..#.. ..#.. ....# ##### ....# #...# ..#.. #...# ....#",
    "#...# ..#.. .#... ....# ...#. #...# #...# ..#.. #...# ...#.",
    ".###. .###. ##### ####. ...#. .###. .###. ..#.. .###. .##..",
];
const OTHERS: [&str; ROWS] = [
    "..... .#... ..... ..... ..... ..... ..... ..... .##.. ..... .....",
    "..... .#... ..... ..... ..... ..... ..... #...# ..#.. ..... .....",
    ".#### ####. ##.#. .###. #.##. .#### ##### .#.#. ..#.. .###. #.##.",
    "#.... .#... #.#.# #...# ##..# #...# ..... ..#.. ..#.. #...# ##..#",
    ".###. .#... #.#.# ##### #.... .#### ##### .#.#. ..#.. #...# #...#",
    "....# .#..# #.#.# #.... #.... ....# ..... #...# ..#.. #...# #...#",
    "####. ..##. #.#.# .#### #.... .###. ..... ..... .###. .###. #...#",
];
const FONT: [(&str, [&str; ROWS]); 2] = [("0123456789", DIGITS), ("stmerg=×lon", OTHERS)];
/// Dots from one character to the next, in the font and on the sheet.
const ADVANCE: usize = 6;
/// Pixels along a dot's side.
const DOT: usize = 2;

pub(super) const LINE_HEIGHT: usize = DOT * ROWS;

/// Draws `text` from its top left pixel, as far as it fits. Other characters are spaces.
pub(super) fn draw(image: &mut Image, left: usize, top: usize, text: &str, colour: Vec3) {
    let (width, height) = image.size();
    for (place, character) in text.chars().enumerate() {
        let found = FONT.iter().find_map(|(known, dots)| Some((known.chars().position(|c| c == character)?, dots)));
        let Some((glyph, dots)) = found else { continue };
        for (x, y) in (0..LINE_HEIGHT).flat_map(|y| (0..DOT * (ADVANCE - 1)).map(move |x| (x, y))) {
            let (column, row) = (left + place * ADVANCE * DOT + x, top + y);
            if dots[y / DOT].as_bytes()[glyph * ADVANCE + x / DOT] == b'#' && column < width && row < height {
                image.pixels_mut()[row * width + column] = colour;
            }
        }
    }
}
