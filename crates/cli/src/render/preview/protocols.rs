//! A picture as the escape sequences that draw it at the cursor.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::Vec3;
use icy_sixel::{DiffusionMethod, MethodForLargest, MethodForRep, PixelFormat, Quality};
use vcm_film::{Develop, Format, Image};

/// A way to draw in a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Protocol {
    Kitty,
    Iterm,
    Sixel,
    Blocks,
}

/// How large a picture is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fit {
    /// Columns and rows.
    pub(super) cells: [usize; 2],
    pixels: [usize; 2],
}

impl Protocol {
    /// The largest size that keeps an image's shape within `room` cells of `cell` pixels each.
    pub(super) fn fit(self, (width, height): (usize, usize), room: [usize; 2], cell: [usize; 2]) -> Fit {
        /// xterm cuts off sixel pictures beyond this, and larger ones are slow to send.
        const MOST_PIXELS: usize = 1000;
        let (size, cell) = ([width, height], if self == Self::Blocks { [1, 2] } else { cell });
        let [across, down] = [0, 1].map(|axis| (room[axis] * cell[axis]).min(MOST_PIXELS) as f64 / size[axis] as f64);
        let pixels = size.map(|side| ((side as f64 * across.min(down)).round() as usize).max(1));
        let cells = [0, 1].map(|axis| pixels[axis].div_ceil(cell[axis]));
        // These terminals enlarge a picture themselves.
        let is_enlarged = matches!(self, Self::Kitty | Self::Iterm) && pixels[0] > width;
        Fit { cells, pixels: if is_enlarged { size } else { pixels } }
    }

    pub(super) fn encode(self, image: &Image, fit: Fit, develop: Develop) -> Result<String, String> {
        let (image, [columns, rows]) = (resampled(image, fit.pixels), fit.cells);
        let png = || vcm_film::encode(Format::Png, &image, &develop.into()).map(|png| STANDARD.encode(png));
        Ok(match self {
            Self::Kitty => kitty(&png()?, fit.cells),
            Self::Iterm => format!("\x1b]1337;File=inline=1;width={columns};height={rows}:{}\x07", png()?),
            Self::Sixel => sixel(&image, develop)?,
            Self::Blocks => blocks(&image, develop),
        })
    }
}

/// Each new pixel is the mean of the old ones that it covers, so that a small caustic is not skipped.
fn resampled(image: &Image, [width, height]: [usize; 2]) -> Image {
    let span =
        |index: usize, new: usize, old: usize| index * old / new..((index + 1) * old / new).max(index * old / new + 1);
    Image::from_fn(width, height, |x, y| {
        let (columns, rows) = (span(x, width, image.width()), span(y, height, image.height()));
        let count = (columns.len() * rows.len()) as f32;
        rows.flat_map(|y| columns.clone().map(move |x| image.pixel(x, y))).sum::<Vec3>() / count
    })
}

/// Sent under one number, each picture replaces the one before. The terminal is told not to answer.
fn kitty(png: &str, [columns, rows]: [usize; 2]) -> String {
    const CHUNK: usize = 4096;
    let head = format!("a=T,f=100,i={},p=1,C=1,c={columns},r={rows},", std::process::id());
    let chunk = |start: usize| {
        let (head, end) = (if start == 0 { &head[..] } else { "" }, png.len().min(start + CHUNK));
        format!("\x1b_G{head}q=2,m={};{}\x1b\\", u8::from(end < png.len()), &png[start..end])
    };
    (0..png.len()).step_by(CHUNK).map(chunk).collect()
}

fn sixel(image: &Image, develop: Develop) -> Result<String, String> {
    let bytes: Vec<u8> = image.pixels().iter().flat_map(|&pixel| develop.to_srgb8(pixel)).collect();
    let (width, height) = (image.width() as i32, image.height() as i32);
    let (largest, palette) = (MethodForLargest::Auto, MethodForRep::Auto);
    icy_sixel::sixel_string(
        &bytes,
        width,
        height,
        PixelFormat::RGB888,
        DiffusionMethod::FS,
        largest,
        palette,
        Quality::HIGH,
    )
    .map_err(|error| error.to_string())
}

/// A character is two pixels: an upper half block, and its background.
fn blocks(image: &Image, develop: Develop) -> String {
    let colour = |code: u8, x, y| {
        let [red, green, blue] = develop.to_srgb8(image.pixel(x, y));
        format!("\x1b[{code};2;{red};{green};{blue}m")
    };
    let cell = |x, y| {
        let background = if y + 1 < image.height() { colour(48, x, y + 1) } else { String::new() };
        format!("{}{background}▀", colour(38, x, y))
    };
    let row = |y| (0..image.width()).map(|x| cell(x, y)).collect::<String>() + "\x1b[0m";
    (0..image.height()).step_by(2).map(row).collect::<Vec<_>>().join("\r\n")
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;

    #[test]
    fn pictures_of_any_shape_stay_within_the_room() {
        for (protocol, size) in
            Protocol::value_variants().iter().flat_map(|p| [(1, 1), (900, 2), (3, 700), (64, 36)].map(|s| (p, s)))
        {
            for room in [[1, 1], [20, 7]] {
                let fit = protocol.fit(size, room, [9, 18]);
                assert!((1..=room[0]).contains(&fit.cells[0]) && (1..=room[1]).contains(&fit.cells[1]), "{fit:?}");
                assert!(protocol.encode(&Image::new(size.0, size.1), fit, Develop::default()).is_ok());
            }
        }
        assert_eq!(Protocol::Blocks.fit((1920, 1080), [80, 40], [9, 18]), Fit { cells: [80, 23], pixels: [80, 45] });
    }

    #[test]
    fn blocks_hold_the_mean_of_the_pixels_above_and_below() {
        let image =
            Image::from_fn(2, 4, |x, y| if (x, y) == (0, 0) { 4.0 * Vec3::X } else { Vec3::Z * (y / 2) as f32 });
        let drawn = Protocol::Blocks.encode(&image, Protocol::Blocks.fit((2, 4), [1, 1], [9, 18]), Develop::default());
        assert_eq!(drawn.unwrap(), "\x1b[38;2;255;0;0m\x1b[48;2;0;0;255m▀\x1b[0m");
    }

    #[test]
    fn kittys_chunks_join_up_and_only_the_last_says_so() {
        let payload = "A".repeat(2 * 4096);
        let drawn = kitty(&payload, [4, 2]);
        let chunks: Vec<_> = drawn.split_terminator("\x1b\\").map(|chunk| chunk.split_once(';').unwrap()).collect();
        assert!(chunks[0].0.starts_with("\x1b_Ga=T,f=100,") && chunks[0].0.ends_with("c=4,r=2,q=2,m=1"));
        assert_eq!((chunks[1].0, chunks.iter().map(|chunk| chunk.1).collect()), ("\x1b_Gq=2,m=0", payload));
    }
}
