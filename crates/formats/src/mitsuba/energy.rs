//! Mitsuba 0.x scales down a reflectance that could exceed 1.

use glam::Vec3;
use vcm_scene::description::{Bitmap, Channel, ColorSpace, ImageTexture, Pattern, Texels, Texture};

use super::Reader;
use crate::translate::textures::{decode_srgb, product};

impl Reader<'_, '_, '_> {
    /// If the lobes of one material can add up to more than 1, scales them to a peak of 0.99.
    pub(super) fn conserve_energy<const N: usize>(&mut self, lobes: [Texture; N]) -> [Texture; N] {
        let peak = lobes.iter().map(|lobe| self.peak(lobe)).sum::<Vec3>().max_element();
        if peak <= 1.0 {
            return lobes;
        }
        self.builder.note("a reflectance above 1 is scaled down to 0.99, as Mitsuba 0.x does");
        lobes.map(|lobe| product(lobe, (0.99 / peak).into()))
    }

    fn peak(&mut self, texture: &Texture) -> Vec3 {
        match texture {
            Texture::Constant(color) => color.rgb(),
            Texture::Pattern(pattern) => match &**pattern {
                Pattern::Image(image) => self.peak_of_image(image),
                Pattern::Checkerboard(board) => self.peak(&board.even).max(self.peak(&board.odd)),
                Pattern::Scale(scale) => self.peak(&scale.texture) * self.peak(&scale.factor),
                _ => Vec3::ONE,
            },
        }
    }

    fn peak_of_image(&mut self, image: &ImageTexture) -> Vec3 {
        let bitmap = &self.builder.assets().images[&image.file];
        let [red, green, blue, alpha] = *self.peaks.entry(image.file.clone()).or_insert_with(|| stored_peak(bitmap));
        let stored = match image.channel {
            Channel::Red => Vec3::splat(red),
            Channel::Green => Vec3::splat(green),
            Channel::Blue => Vec3::splat(blue),
            Channel::Alpha => return Vec3::splat(alpha),
            _ => Vec3::new(red, green, blue),
        };
        match image.color_space {
            ColorSpace::Srgb => stored.map(decode_srgb),
            ColorSpace::Gamma(gamma) => stored.powf(gamma),
            _ => stored,
        }
    }
}

fn stored_peak(bitmap: &Bitmap) -> [f32; 4] {
    fn of<T: Copy + Into<f32>>(texels: &[[T; 4]], white: f32) -> [f32; 4] {
        [0, 1, 2, 3].map(|channel| texels.iter().map(|texel| texel[channel].into()).fold(0.0, f32::max) / white)
    }
    match &bitmap.texels {
        Texels::Bytes(texels) => of(texels, 255.0),
        Texels::Words(texels) => of(texels, 65535.0),
        Texels::Floats(texels) => of(texels, 1.0),
        _ => [1.0; 4],
    }
}
