//! Point and spot lights.

use std::f32::consts::TAU;

use glam::{DVec3, Vec2, Vec3};
use vcm_geometry::{Frame, warp};

use super::{LightEvaluation, equal_area};
use crate::Rgb;
use crate::description::{self, Falloff};

pub(super) struct PointLight {
    pub position: Vec3,
    intensity: Rgb,
    spot: Option<Spot>,
}

struct Spot {
    frame: Frame,
    /// 1 − cos of the inner and of the outer angle, which stays accurate in a narrow beam.
    inner: f32,
    outer: f32,
    falloff: Falloff,
}

impl PointLight {
    pub fn bare(light: &description::PointLight, origin: DVec3) -> Self {
        Self {
            position: (DVec3::from(light.position) - origin).as_vec3(),
            intensity: light.intensity.rgb(),
            spot: None,
        }
    }

    pub fn spot(light: &description::SpotLight, origin: DVec3) -> Self {
        let spot = Spot {
            frame: Frame::from_normal(DVec3::from(light.direction).normalize().as_vec3()),
            inner: one_minus_cos(light.inner_angle),
            outer: one_minus_cos(light.outer_angle),
            falloff: light.falloff,
        };
        let position = (DVec3::from(light.position) - origin).as_vec3();
        Self { position, intensity: light.intensity.rgb(), spot: Some(spot) }
    }

    pub fn kind(&self) -> &'static str {
        if self.spot.is_some() { "spot" } else { "point" }
    }

    pub fn power(&self) -> f64 {
        let opening = self.spot.as_ref().map_or(2.0, |spot| (spot.inner + spot.outer) / 2.0);
        f64::from(self.intensity.element_sum() / 3.0) * f64::from(TAU * opening)
    }

    #[inline]
    pub fn emit(&self, steered: Vec2) -> Vec3 {
        match &self.spot {
            Some(spot) => spot.frame.to_world(warp::uniform_cone(steered, spot.outer)),
            None => equal_area::direction_of(steered),
        }
    }

    #[inline]
    pub fn steering_of(&self, direction: Vec3) -> Vec2 {
        match &self.spot {
            Some(spot) => warp::uniform_cone_inverse(spot.frame.to_local(direction), spot.outer),
            None => equal_area::place_of(direction),
        }
    }

    #[inline]
    pub fn evaluate(&self, direction: Vec3) -> LightEvaluation {
        let (share, opening) = self.spot.as_ref().map_or((1.0, 2.0), |spot| (spot.share(direction), spot.outer));
        LightEvaluation {
            radiance: self.intensity * share,
            cosine: 1.0,
            emission_density: 1.0 / (TAU * opening),
            sample_density: 1.0,
            can_be_hit: false,
        }
    }
}

impl Spot {
    fn share(&self, direction: Vec3) -> f32 {
        let off_axis = direction.distance_squared(self.frame.normal) / 2.0;
        if off_axis <= self.inner || off_axis >= self.outer {
            return if off_axis < self.outer { 1.0 } else { 0.0 };
        }
        let ramp = (self.outer - off_axis) / (self.outer - self.inner);
        let half_angle = |one_minus_cos: f32| (one_minus_cos / 2.0).sqrt().min(1.0).asin();
        match self.falloff {
            Falloff::Smoothstep => ramp * ramp * (3.0 - 2.0 * ramp),
            Falloff::Quadratic => ramp * ramp,
            Falloff::Quartic => ramp.powi(4),
            Falloff::Linear => {
                (half_angle(self.outer) - half_angle(off_axis)) / (half_angle(self.outer) - half_angle(self.inner))
            }
        }
    }
}

pub(super) fn one_minus_cos(degrees: f32) -> f32 {
    2.0 * (degrees.to_radians() / 2.0).sin().powi(2)
}
