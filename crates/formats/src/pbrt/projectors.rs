//! Point lights that shine through an image: `projection`, `goniometric`, and a stretched `spot`.

use std::f32::consts::PI;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{
    Bitmap, Channel, Goniometric, ImageTexture, Layout, Light, Pattern, Projector, SpotLight, Texels, Texture,
};

use super::Reader;
use super::lights::to_target;
use super::parameters::Parameters;
use super::version::Version;
use crate::Error;
use crate::translate::textures::{luminances, weighted_channels};
use crate::translate::view::span_of_fov;

/// The power that an image of this size at a distance of 1 lets through, from a light of intensity 1.
fn projected_power(bitmap: &Bitmap, size: Vec2) -> f32 {
    let texel = size / Vec2::new(bitmap.width as f32, bitmap.height as f32);
    let powers = luminances(bitmap).into_iter().enumerate().map(|(index, luminance)| {
        let place =
            (Vec2::new((index % bitmap.width) as f32, (index / bitmap.width) as f32) + 0.5) * texel - size / 2.0;
        f64::from(luminance * texel.element_product() * place.extend(1.0).length_recip().powi(3))
    });
    powers.sum::<f64>() as f32
}

impl<'d> Reader<'d, '_, '_> {
    /// The light's image as a texture, and its texels. Without one it is white.
    fn slide(
        &mut self,
        parameters: &Parameters<'d>,
        channel: Channel,
    ) -> Result<(Texture, Option<Arc<Bitmap>>), Error> {
        let Some(name) = self.light_map(parameters)? else { return Ok((1.0.into(), None)) };
        let file = self.light_image(name, parameters)?;
        let bitmap = self.builder.assets().images[&file].clone();
        let image = describe!(ImageTexture { file, channel, nearest: self.version == Version::V4 });
        Ok((Pattern::from(image).into(), Some(bitmap)))
    }

    /// v4's default choice of lights bounds a stretched spot by the cone that it had before, and never samples it
    /// outside that. A texture cuts off the same part.
    pub(super) fn cull(&mut self, spot: &mut SpotLight) {
        const SIDE: usize = 256;
        let (stretch, angle) = (self.state.transform.matrix3, f64::from(spot.outer_angle).to_radians());
        let Some(ahead) = DVec3::from(spot.direction).try_normalize().filter(|_| spot.outer_angle < 90.0) else {
            return;
        };
        let up = ahead.any_orthonormal_vector();
        let texel = |index: usize| {
            let [x, y] =
                [index % SIDE, index / SIDE].map(|step| ((2 * step + 1) as f64 / SIDE as f64 - 1.0) * angle.tan());
            let ray = stretch * (ahead + x * ahead.cross(up) - y * up);
            let level = if ray.angle_between(stretch * ahead) <= angle { u8::MAX } else { 0 };
            [level, level, level, u8::MAX]
        };
        let mask = Bitmap { width: SIDE, height: SIDE, texels: Texels::Bytes((0..SIDE * SIDE).map(texel).collect()) };
        let image = describe!(ImageTexture { file: self.builder.add_image("cone of a spot", mask), nearest: true });
        (spot.up, spot.texture) = (Some(up.into()), Some(Pattern::from(image).into()));
    }

    pub(super) fn projector(&mut self, parameters: &Parameters<'d>) -> Result<Light, Error> {
        let v3 = self.version == Version::V3;
        let (texture, bitmap) = self.slide(parameters, Channel::Rgb)?;
        let aspect = bitmap.as_ref().map_or(1.0, |bitmap| bitmap.width as f32 / bitmap.height as f32);
        // The angle spans the shorter side.
        let span = span_of_fov(parameters.number("fov", if v3 { 45.0 } else { 90.0 })?, parameters.at)? as f32;
        let size = span * Vec2::new(aspect, aspect.recip()).max(Vec2::ONE);
        let power = || bitmap.as_ref().map_or(1.0, |bitmap| projected_power(bitmap, size));
        // The image runs along +x, and in v3 it is upside down.
        let turned = DAffine3::from_scale(DVec3::new(-1.0, if v3 { -1.0 } else { 1.0 }, 1.0));
        Ok(describe!(Projector {
            direction: DVec3::Z.into(),
            up: Some(DVec3::Y.into()),
            intensity: (self.strength(parameters, "I")? * to_target(parameters, "power", power)?).into(),
            texture,
            fov: 2.0 * (size.x / 2.0).atan().to_degrees(),
            flat_field: false,
            transform: (self.state.transform * turned).into(),
        })
        .into())
    }

    pub(super) fn goniometric(&mut self, parameters: &Parameters<'d>) -> Result<Light, Error> {
        let (layout, channel) = match self.version {
            Version::V3 => (Layout::LatLong, Channel::Rgb),
            Version::V4 => (Layout::EqualArea, Channel::Mean),
        };
        let (texture, bitmap) = self.slide(parameters, channel)?;
        let power = || {
            let levels = bitmap.map_or(vec![1.0], |bitmap| weighted_channels(&bitmap, Vec3::splat(1.0 / 3.0)));
            4.0 * PI * (levels.iter().map(|level| f64::from(*level)).sum::<f64>() / levels.len() as f64) as f32
        };
        // The image's pole is +y.
        let upright = DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::Y));
        Ok(describe!(Goniometric {
            intensity: (self.strength(parameters, "I")? * to_target(parameters, "power", power)?).into(),
            texture,
            layout,
            transform: (self.state.transform * upright).into(),
        })
        .into())
    }
}
