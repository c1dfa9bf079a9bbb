//! Lights that shine through an image on a plane: projectors, and spots with a texture or a transform.

use std::f32::consts::TAU;

use glam::{DVec3, Vec2, Vec3};
use vcm_geometry::warp;

use super::super::aim::placement;
use super::super::cells::{Detail, image_size};
use super::super::point::Spot;
use super::{Profile, Profiled};
use crate::Rgb;
use crate::description::{self, Assets};
use crate::textures::Texture;

impl Profiled {
    pub fn projector(light: &description::Projector, origin: DVec3, assets: &Assets) -> Result<Self, String> {
        let of_image = || image_size(&light.texture, assets).map_or(1.0, |size| size.x as f32 / size.y as f32);
        let half_width = (light.fov.to_radians() / 2.0).tan();
        let projector = Projector {
            texture: Texture::new(&light.texture, assets)?,
            half_size: Vec2::new(half_width, half_width / light.aspect.unwrap_or_else(of_image)),
            flat_field: light.flat_field,
        };
        let placed = placement(light.position, light.direction, light.up, &light.transform, origin);
        Ok(Self::new("projector", projector, Detail::of(&light.texture, assets), placed))
    }

    pub fn spot(light: &description::SpotLight, origin: DVec3, assets: &Assets) -> Result<Self, String> {
        let texture = light.texture.clone().unwrap_or(1.0.into());
        let gobo = Gobo {
            texture: Texture::new(&texture, assets)?,
            half_width: light.outer_angle.to_radians().tan(),
            cone: Spot::new(light, Vec3::Z),
        };
        let placed = placement(light.position, light.direction, light.up, &light.transform, origin);
        Ok(Self::new("spot", gobo, Detail::of(&texture, assets), placed))
    }
}

struct Projector {
    texture: Texture,
    /// Of the image, in the plane z = 1.
    half_size: Vec2,
    flat_field: bool,
}

impl Profile for Projector {
    fn direction_of(&self, place: Vec2) -> Vec3 {
        ((2.0 * place - 1.0) * self.half_size).extend(1.0).normalize()
    }

    fn place_of(&self, direction: Vec3) -> Option<Vec2> {
        let centered = direction.truncate() / (direction.z * self.half_size);
        (direction.z > 0.0 && centered.abs().max_element() <= 1.0).then(|| centered / 2.0 + 0.5)
    }

    fn solid_angle_per_area(&self, _place: Vec2, direction: Vec3) -> f32 {
        4.0 * self.half_size.element_product() * direction.z.powi(3)
    }

    fn value(&self, place: Vec2, direction: Vec3) -> Rgb {
        // A screen's irradiance falls with cos³: once for its tilt, and twice for its distance.
        self.texture.rgb(place) * if self.flat_field { direction.z.powi(-3) } else { 1.0 }
    }
}

/// A spot whose cone just fits into its image.
struct Gobo {
    texture: Texture,
    /// Of the image, in the plane z = 1.
    half_width: f32,
    cone: Spot,
}

impl Profile for Gobo {
    fn direction_of(&self, place: Vec2) -> Vec3 {
        warp::uniform_cone(place, self.cone.outer)
    }

    fn place_of(&self, direction: Vec3) -> Option<Vec2> {
        let is_inside = direction.distance_squared(Vec3::Z) / 2.0 <= self.cone.outer;
        is_inside.then(|| warp::uniform_cone_inverse(direction, self.cone.outer))
    }

    fn solid_angle_per_area(&self, _place: Vec2, _direction: Vec3) -> f32 {
        TAU * self.cone.outer
    }

    fn value(&self, _place: Vec2, direction: Vec3) -> Rgb {
        self.texture.rgb(direction.truncate() / (2.0 * direction.z * self.half_width) + 0.5)
            * self.cone.share(direction)
    }
}
