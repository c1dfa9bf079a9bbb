//! Images, changed where pbrt reads them differently from us.

use std::sync::Arc;

use glam::{Vec3, Vec4, Vec4Swizzles};
use vcm_scene::description::{Bitmap, Texels};

use super::Reader;
use crate::Error;
use crate::import::Place;

/// A smaller map that pbrt does not filter is enlarged until it has this many texels along a side.
const SHARP_SIDE: usize = 512;

impl Reader<'_, '_, '_> {
    /// Whether a file is there. v4 stops if it is not, and v3 goes on.
    pub(super) fn finds(&mut self, name: &str, stand_in: &str, at: &Place) -> Result<bool, Error> {
        match self.builder.find(name, at) {
            Ok(_) => Ok(true),
            Err(error) => self.forgive(error, stand_in, at).map(|()| false),
        }
    }

    /// The key of an image that `change` makes from a file's. `None` from it keeps the file's own.
    pub(super) fn changed_image(
        &mut self,
        name: &str,
        label: &'static str,
        at: &Place,
        change: impl FnOnce(&Bitmap) -> Option<Bitmap>,
    ) -> Result<String, Error> {
        let bitmap = self.builder.read_image(name, at)?;
        let image = (Arc::as_ptr(&bitmap), label);
        if let Some(key) = self.changed_images.get(&image) {
            return Ok(key.clone());
        }
        let key = match change(&bitmap) {
            Some(changed) => self.builder.add_image(&format!("{name} ({label})"), changed),
            None => self.builder.add_image(name, bitmap),
        };
        self.changed_images.insert(image, key.clone());
        Ok(key)
    }
}

/// The numbers in a texel as they are stored, with integers scaled to end at 1.
fn stored(bitmap: &Bitmap, index: usize) -> Vec4 {
    match &bitmap.texels {
        Texels::Bytes(texels) => Vec4::from(texels[index].map(f32::from)) / 255.0,
        Texels::Words(texels) => Vec4::from(texels[index].map(f32::from)) / 65535.0,
        Texels::Floats(texels) => texels[index].into(),
        _ => Vec4::ZERO,
    }
}

fn all_stored(bitmap: &Bitmap) -> impl Iterator<Item = Vec4> {
    (0..bitmap.width * bitmap.height).map(|index| stored(bitmap, index))
}

pub(super) fn is_floating(bitmap: &Bitmap) -> bool {
    matches!(bitmap.texels, Texels::Floats(_))
}

/// An integer image whose numbers count as linear, as they do in v3's lights.
pub(super) fn undecoded(bitmap: &Bitmap) -> Option<Bitmap> {
    let texels = || Texels::Floats(all_stored(bitmap).map(Vec4::into).collect());
    (!is_floating(bitmap)).then(|| Bitmap { texels: texels(), ..*bitmap })
}

/// An image of one level for each texel, to be decoded as the colours would have been.
pub(super) fn grey(bitmap: &Bitmap, level: impl Fn(Vec4) -> f32) -> Option<Bitmap> {
    if all_stored(bitmap).all(|texel| texel.xyz().abs_diff_eq(Vec3::splat(level(texel)), 1e-5)) {
        return None;
    }
    let greys = all_stored(bitmap).map(|texel| Vec3::splat(level(texel)).extend(1.0));
    let texels = match is_floating(bitmap) {
        true => Texels::Floats(greys.map(Vec4::into).collect()),
        false => Texels::Words(greys.map(|texel| (texel * 65535.0).round().as_u16vec4().into()).collect()),
    };
    Some(Bitmap { texels, ..*bitmap })
}

/// A small image with each texel repeated, so that our bilinear filter shows the sharp squares that v4's sky has.
pub(super) fn sharpened(bitmap: &Bitmap) -> Option<Bitmap> {
    fn repeated<T: Copy>(texels: &[T], width: usize, times: usize) -> Vec<T> {
        let rows = texels.chunks(width).flat_map(|row| std::iter::repeat_n(row, times));
        rows.flatten().flat_map(|texel| std::iter::repeat_n(*texel, times)).collect()
    }
    let (width, times) = (bitmap.width, SHARP_SIDE / bitmap.width.max(bitmap.height));
    let texels = match &bitmap.texels {
        _ if times < 2 => return None,
        Texels::Bytes(texels) => Texels::Bytes(repeated(texels, width, times)),
        Texels::Words(texels) => Texels::Words(repeated(texels, width, times)),
        Texels::Floats(texels) => Texels::Floats(repeated(texels, width, times)),
        _ => return None,
    };
    Some(Bitmap { width: width * times, height: bitmap.height * times, texels })
}
