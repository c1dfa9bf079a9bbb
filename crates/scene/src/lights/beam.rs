//! Collimated beams: parallel light that leaves a disk or a square.
//!
//! A beam's direction is certain, as a point light's position is. A receiver therefore samples one point of the
//! aperture, with a density of 1 per steradian, which is 1 / distance² per area.

use std::f32::consts::PI;

use glam::{DMat3, DVec3, Mat3, Vec2, Vec3};
use vcm_geometry::{Bounds, warp};

use super::aim::placement;
use super::cells::{Cells, Detail};
use super::{LightEvaluation, LightRay};
use crate::Rgb;
use crate::description::{self, Aperture, Assets};
use crate::textures::Texture;

/// The radius that stands for 0, over the scene's: far below a pixel, and far above rounding.
const THINNEST: f64 = 1e-4;

/// A ray's `uv` is its start in the aperture, from −1 to 1.
pub(super) struct BeamLight {
    center: Vec3,
    /// The aperture's half axes, and the direction of travel.
    axes: Mat3,
    to_aperture: Mat3,
    is_round: bool,
    cross_section: f32,
    irradiance: Rgb,
    texture: Texture,
    cells: Cells,
}

impl BeamLight {
    pub fn new(beam: &description::Beam, origin: DVec3, scene_radius: f32, assets: &Assets) -> Result<Self, String> {
        let placed = placement(beam.position, beam.direction, beam.up, &beam.transform, origin);
        let [right, up, ahead] = [0, 1, 2].map(|axis| placed.matrix3.col(axis));
        let radius = if beam.radius > 0.0 { beam.radius } else { THINNEST * f64::from(scene_radius) / right.length() };
        let axes = DMat3::from_cols(right * radius, up * radius, ahead.normalize());
        let is_round = beam.aperture == Aperture::Disk;
        let cross_section = axes.determinant().abs() as f32 * if is_round { PI } else { 4.0 };
        let irradiance = beam.power.rgb() / cross_section;
        if !(cross_section.is_normal() && irradiance.is_finite()) {
            return Err("the beam is too narrow for single precision; a `radius` of 0 gives an ideal ray".into());
        }
        let texture = Texture::new(&beam.texture, assets)?;
        let brightness = |place| texture.rgb(spot_of(place, is_round) / 2.0 + 0.5).element_sum() / 3.0;
        Ok(Self {
            center: placed.translation.as_vec3(),
            axes: axes.as_mat3(),
            to_aperture: axes.inverse().as_mat3(),
            is_round,
            cross_section,
            irradiance,
            cells: Cells::new(Detail::of(&beam.texture, assets), brightness, |_| cross_section),
            texture,
        })
    }

    pub fn power(&self) -> f64 {
        f64::from(self.irradiance.element_sum() / 3.0) * self.cells.total
    }

    /// A box around the aperture.
    pub fn bounds(&self) -> Bounds {
        let reach = self.axes.x_axis.abs() + self.axes.y_axis.abs();
        Bounds { min: self.center - reach, max: self.center + reach }
    }

    pub fn emit(&self, light: usize, steered: Vec2) -> LightRay {
        self.ray_from(light, spot_of(self.cells.sample(steered), self.is_round), self.axes.z_axis)
    }

    pub fn steering_of(&self, ray: &LightRay) -> Vec2 {
        self.cells.invert(self.place_of(ray.uv))
    }

    /// For a receiver beside or behind the beam, the ray carries nothing.
    pub fn sample(&self, light: usize, receiver: Vec3) -> LightRay {
        let local = self.to_aperture * (receiver - self.center);
        let ray = self.ray_from(light, local.truncate(), self.axes.z_axis);
        if local.z > ray.point.offset { ray } else { LightRay { direction: -ray.direction, ..ray } }
    }

    pub fn evaluate(&self, ray: &LightRay, receiver: Vec3) -> LightEvaluation {
        let reach = if self.is_round { ray.uv.length() } else { ray.uv.abs().max_element() };
        let shines = reach <= 1.0 + f32::EPSILON && ray.direction.dot(self.axes.z_axis) > 0.0;
        LightEvaluation {
            radiance: if shines { self.irradiance * self.texture.rgb(ray.uv / 2.0 + 0.5) } else { Rgb::ZERO },
            cosine: 1.0,
            emission_density: if shines { self.cells.density(self.place_of(ray.uv)) / self.cross_section } else { 0.0 },
            sample_density: ray.point.position.distance_squared(receiver).recip(),
            can_be_hit: false,
            is_beam: true,
        }
    }

    fn ray_from(&self, light: usize, spot: Vec2, direction: Vec3) -> LightRay {
        let across = self.axes * spot.extend(0.0);
        let mut ray = LightRay { uv: spot, ..LightRay::through(light, self.center + across, direction, false) };
        // The aperture may lie on a surface, such as the lamp's housing.
        ray.point.offset = 32.0 * f32::EPSILON * (self.center.length() + self.axes.x_axis.length() + across.length());
        ray
    }

    fn place_of(&self, spot: Vec2) -> Vec2 {
        if self.is_round { warp::concentric_disk_inverse(spot.clamp_length_max(1.0)) } else { spot / 2.0 + 0.5 }
    }
}

/// Takes the unit square to the aperture, and keeps areas.
fn spot_of(place: Vec2, is_round: bool) -> Vec2 {
    if is_round { warp::concentric_disk(place) } else { 2.0 * place - 1.0 }
}
