//! All techniques' images in one picture, laid out like the pyramid in Veach's thesis.
//!
//! A row holds the techniques for one path length, with s, the count of camera vertices, growing to the right. The
//! connections come first, and the merges under them.

use std::collections::BTreeMap;

use glam::Vec3;
use vcm_film::{Develop, Image};
use vcm_integrator::TechniqueImage;

use super::lettering::{self, LINE_HEIGHT};

/// The longer side of a thumbnail. It fits the longest label.
const CELL: usize = 180;
const GAP: usize = 8;
/// Room for a row's gain.
const MARGIN: usize = 56;
const MAX_GAIN_STOPS: f64 = 8.0;
const PAPER: Vec3 = Vec3::splat(0.03);
const INK: Vec3 = Vec3::splat(0.8);

/// The sheet of the images that `pick` chooses, already developed: it needs only the sRGB curve.
pub(super) fn draw(techniques: &[TechniqueImage], pick: fn(&TechniqueImage) -> &Image, develop: Develop) -> Image {
    let mut rows: BTreeMap<_, Vec<&TechniqueImage>> = BTreeMap::new();
    for image in techniques {
        rows.entry((image.technique.merge, image.technique.path_length())).or_default().push(image);
    }
    let (width, height) = techniques.first().map_or((1, 1), |first| first.weighted.size());
    let [cell_width, cell_height] = [width, height].map(|side| (CELL * side).div_ceil(width.max(height)));
    let (across, down) = (CELL + GAP, cell_height + LINE_HEIGHT + 2 * GAP);
    let columns = rows.values().map(Vec::len).max().unwrap_or(0);
    let mut sheet = Image::from_fn(MARGIN + columns * across + GAP, rows.len() * down + GAP, |_, _| PAPER);
    let sheet_width = sheet.width();

    let level = |image: &TechniqueImage| image.weighted.mean().element_sum();
    let whole_level: f64 = techniques.iter().map(level).sum();
    for (row, images) in rows.values_mut().enumerate() {
        images.sort_by_key(|image| image.technique.s);
        // Long paths carry little light, so a row is brightened by how small its length's share of the render is.
        let length = images[0].technique.path_length();
        let as_long = techniques.iter().filter(|image| image.technique.path_length() == length);
        let share = as_long.map(level).sum::<f64>() / whole_level;
        let gain = if share > 0.0 { (-share.log2() - 1.0).floor().clamp(0.0, MAX_GAIN_STOPS).exp2() } else { 1.0 };

        let (top, first_left) = (GAP + row * down, MARGIN + GAP + (columns - images.len()) * across / 2);
        lettering::draw(&mut sheet, first_left - MARGIN, top + cell_height / 2, &format!("×{gain}"), INK);
        for (column, image) in images.iter().enumerate() {
            let left = first_left + column * across;
            for (x, y) in (0..cell_height).flat_map(|y| (0..cell_width).map(move |x| (x, y))) {
                let radiance = gain as f32 * thumbnail_pixel(pick(image), (x, y), (cell_width, cell_height));
                sheet.pixels_mut()[(top + y) * sheet_width + left + x] = develop.tone_mapped(radiance);
            }
            lettering::draw(&mut sheet, left, top + cell_height + GAP / 2, &image.technique.to_string(), INK);
        }
    }
    sheet
}

/// The mean of the pixels that one pixel of a thumbnail covers.
fn thumbnail_pixel(image: &Image, (x, y): (usize, usize), (width, height): (usize, usize)) -> Vec3 {
    let span = |index: usize, count: usize, size: usize| {
        let start = index * size / count;
        start..((index + 1) * size / count).max(start + 1)
    };
    let (columns, rows) = (span(x, width, image.width()), span(y, height, image.height()));
    let count = columns.len() * rows.len();
    rows.flat_map(|row| columns.clone().map(move |column| image.pixel(column, row))).sum::<Vec3>() / count as f32
}
