//! Goniometric lights: an image of all directions.

use std::f32::consts::{PI, TAU};

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::super::cells::{Detail, image_size};
use super::super::equal_area;
use super::{Profile, Profiled};
use crate::Rgb;
use crate::description::{self, Assets, Layout};
use crate::textures::Texture;

impl Profiled {
    pub fn goniometric(light: &description::Goniometric, origin: DVec3, assets: &Assets) -> Result<Self, String> {
        let rows = image_size(&light.texture, assets).filter(|_| light.layout == Layout::LatLongPoles);
        let globe = Globe {
            texture: Texture::new(&light.texture, assets)?,
            is_equal_area: light.layout == Layout::EqualArea,
            margin: rows.map_or(0.0, |size| 0.5 / size.y as f32),
        };
        let placed = DAffine3::from_translation(-origin)
            * light.transform.matrix()
            * DAffine3::from_translation(light.position.into());
        Ok(Self::new("goniometric", globe, Detail::of(&light.texture, assets), placed))
    }
}

/// Places are from the image's top left.
struct Globe {
    texture: Texture,
    is_equal_area: bool,
    /// The share of the image's height that lies beyond each pole.
    margin: f32,
}

impl Profile for Globe {
    fn direction_of(&self, place: Vec2) -> Vec3 {
        if self.is_equal_area {
            return equal_area::direction_of(place);
        }
        let (sine, cosine) = (PI * place.y).sin_cos();
        (Vec2::from_angle(TAU * place.x) * sine).extend(cosine)
    }

    fn place_of(&self, direction: Vec3) -> Option<Vec2> {
        let across = direction.truncate();
        Some(match self.is_equal_area {
            true => equal_area::place_of(direction),
            false => Vec2::new((across.to_angle() / TAU).rem_euclid(1.0), across.length().atan2(direction.z) / PI),
        })
    }

    fn solid_angle_per_area(&self, _place: Vec2, direction: Vec3) -> f32 {
        if self.is_equal_area { 2.0 * TAU } else { PI * TAU * direction.truncate().length().max(1e-7) }
    }

    fn value(&self, place: Vec2, _direction: Vec3) -> Rgb {
        self.texture.rgb(place.with_y(1.0 - self.margin - place.y * (1.0 - 2.0 * self.margin)))
    }
}
