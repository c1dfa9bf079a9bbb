//! The pixels that an image and its references have in common.

use std::path::Path;

use glam::I64Vec2;
use vcm_film::{Decoded, Image};

use crate::console;
use crate::failure::{Failure, Result};

/// An image's pixels, placed in the whole image that is being judged.
pub(crate) struct Placed {
    image: Image,
    origin: I64Vec2,
    whole: I64Vec2,
}

fn vector((x, y): (usize, usize)) -> I64Vec2 {
    I64Vec2::new(x as i64, y as i64)
}

fn in_words(size: I64Vec2) -> String {
    format!("{} × {}", size.x, size.y)
}

impl Placed {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let Decoded { image, window, .. } = vcm_film::read_decoded(path)?;
        Ok(Self { image, origin: window.origin.map(i64::from).into(), whole: vector(window.whole.into()) })
    }

    fn size(&self) -> I64Vec2 {
        vector(self.image.size())
    }

    fn is_crop(&self) -> bool {
        self.origin != I64Vec2::ZERO || self.size() != self.whole
    }

    /// The pixels from `start` up to `end`, which must lie within these.
    fn part(&self, start: I64Vec2, end: I64Vec2) -> Option<Image> {
        let (corner, size) = ((start - self.origin).as_usizevec2(), (end - start).as_usizevec2());
        end.cmpgt(start).all().then(|| self.image.cropped(corner.x, corner.y, size.x, size.y))?
    }

    /// A reference, at this image's scale.
    pub(crate) fn read_reference(&self, path: &Path) -> Result<Self> {
        let reference = Self::read(path)?;
        if reference.whole == self.whole {
            return Ok(reference);
        }
        // PFM and HDR files cannot say that they are crops.
        if reference.size() == self.size() && reference.is_crop() != self.is_crop() {
            console::note(format_args!("{} has the image's size, and is taken to be the same crop", path.display()));
            return Ok(Self { image: reference.image, ..*self });
        }
        let (factor, [theirs, ours]) =
            (reference.whole.x / self.whole.x.max(1), [reference.whole, self.whole].map(in_words));
        if factor == 0 || reference.whole != self.whole * factor {
            let cause = format!("it is {theirs}, which is not the image's {ours} or a whole multiple of that");
            return Err(Failure::in_file(path, cause));
        }
        let factor = I64Vec2::splat(factor);
        let origin = (reference.origin + factor - 1).div_euclid(factor);
        let end = (reference.origin + reference.size()).div_euclid(factor);
        let size = (end - origin).as_usizevec2();
        let image = reference.part(origin * factor, end * factor).and_then(|part| part.shrunk_to(size.x, size.y));
        let image = image.ok_or_else(|| Failure::in_file(path, "it covers no whole pixel of the image"))?;
        console::note(format_args!("{} is averaged down from {theirs} to {ours}", path.display()));
        Ok(Self { image, origin, whole: self.whole })
    }
}

/// The part of each that all of them cover. The first is the image, at `path`.
pub(crate) fn common<const N: usize>(all: [&Placed; N], path: &Path) -> Result<[Image; N]> {
    let start = all.iter().fold(I64Vec2::MIN, |start, placed| start.max(placed.origin));
    let end = all.iter().fold(I64Vec2::MAX, |end, placed| end.min(placed.origin + placed.size()));
    let parts: Option<Vec<Image>> = all.iter().map(|placed| placed.part(start, end)).collect();
    let parts = parts.and_then(|parts| parts.try_into().ok());
    let parts =
        parts.ok_or_else(|| Failure::in_file(path, "its window and the reference's have no pixel in common"))?;
    if all.iter().any(|placed| placed.size() != end - start) {
        console::note(format_args!(
            "the {} pixels from ({}, {}) are compared",
            in_words(end - start),
            start.x,
            start.y
        ));
    }
    Ok(parts)
}
