//! The emitters that point somewhere: spots, projectors and beams. All shine along their +z.

use glam::{Affine2, DAffine3, DMat3, DVec2, DVec3};
use vcm_scene::describe;
use vcm_scene::description::{Aperture, Beam, Falloff, Pattern, Projector, SpotLight, Texture};

use super::Reader;
use super::node::Node;
use super::sensor::{field_of_view, size_of_view};
use super::textures::Role;
use super::values::is_similarity;
use crate::Error;
use crate::translate::textures::{FLIP_V, constant, reparameterise_texture};

const AHEAD: [f64; 3] = [0.0, 0.0, 1.0];

impl Reader<'_, '_, '_> {
    pub(super) fn spot(&mut self, node: Node, to_world: DAffine3) -> Result<SpotLight, Error> {
        let outer_angle = node.float("cutoff_angle", 20.0)?;
        let texture = self.unbounded(node, "texture", 1.0)?;
        // Mitsuba 0.x ignores a plain colour as the texture.
        let tint = constant(&texture).filter(|_| !node.legacy).unwrap_or(glam::Vec3::ONE);
        let mut spot = describe!(SpotLight {
            intensity: (self.color(node, "intensity", Role::Emission, 1.0)? * tint).into(),
            inner_angle: node.float("beam_width", 0.75 * outer_angle)?.min(outer_angle),
            outer_angle,
            falloff: Falloff::Linear,
            texture: constant(&texture).is_none().then(|| mapped(texture, FLIP_V)),
        });
        if spot.texture.is_none() && is_similarity(to_world.matrix3) {
            (spot.position, spot.direction) = (to_world.translation.into(), to_world.matrix3.z_axis.into());
        } else {
            // Mitsuba's u runs along +x, and its v along +y, down the image.
            (spot.direction, spot.up, spot.transform) = (AHEAD, Some([0.0, -1.0, 0.0]), to_world.into());
        }
        Ok(spot)
    }

    pub(super) fn projector(&mut self, node: Node, to_world: DAffine3) -> Result<Projector, Error> {
        let texture = self.optional_texture(node, "irradiance", Role::Emission)?.unwrap_or(1.0.into());
        let mut shape = DVec2::ONE;
        if let Texture::Pattern(pattern) = &texture
            && let Pattern::Image(image) = &**pattern
        {
            let bitmap = &self.builder.assets().images[&image.file];
            shape = DVec2::new(bitmap.width as f64, bitmap.height as f64);
        }
        let (axis, extent) = field_of_view(node)?;
        let [x, y, z] = [0, 1, 2].map(|axis| to_world.matrix3.col(axis).normalize_and_length());
        let axes = DMat3::from_cols(x.0, y.0, z.0);
        if !is_similarity(axes) {
            self.builder.warn(&node.at, "a sheared projector is approximated: its brightness is that without shear");
        }
        let size = size_of_view(shape, axis, extent) * DVec2::new(x.1, y.1) / z.1;
        Ok(describe!(Projector {
            direction: AHEAD,
            up: Some([0.0, 1.0, 0.0]),
            // A white screen at a distance of 1 gets the texture as its radiance.
            intensity: (std::f32::consts::PI * node.float("scale", 1.0)? * z.1 as f32).into(),
            texture: mapped(texture, FLIP_V),
            fov: (2.0 * (size.x / 2.0).atan().to_degrees()) as f32,
            aspect: Some((size.x / size.y) as f32),
            transform: DAffine3::from_mat3_translation(axes, to_world.translation).into(),
        }))
    }

    pub(super) fn collimated(&mut self, node: Node, to_world: DAffine3) -> Result<Beam, Error> {
        Ok(describe!(Beam {
            position: to_world.translation.into(),
            direction: to_world.matrix3.z_axis.into(),
            power: self.color(node, "power", Role::Emission, 1.0)?.into(),
        }))
    }
}

/// The beam of a `directionalarea` emitter on a rectangle or a disk. Its `radiance` is really an irradiance.
pub(super) fn directional_area(shape: Node, radiance: &Texture) -> Result<Option<Beam>, Error> {
    let (aperture, unit_area) = match shape.kind.as_str() {
        "rectangle" => (Aperture::Square, 4.0),
        "disk" if constant(radiance).is_some() => (Aperture::Disk, std::f64::consts::PI),
        _ => return Ok(None),
    };
    let mut placed = shape.transform("to_world")?;
    let (normal, stretch) = DVec3::cross(placed.matrix3.x_axis, placed.matrix3.y_axis).normalize_and_length();
    let is_flipped = shape.flag("flip_normals", false)? != (placed.matrix3.determinant() < 0.0);
    // Our beam shines along its −z.
    placed.matrix3.z_axis = if is_flipped { normal } else { -normal };
    Ok(Some(describe!(Beam {
        power: ((unit_area * stretch) as f32).into(),
        radius: 1.0,
        aperture,
        texture: radiance.clone(),
        transform: placed.into(),
    })))
}

fn mapped(mut texture: Texture, map: Affine2) -> Texture {
    reparameterise_texture(&mut texture, map);
    texture
}
