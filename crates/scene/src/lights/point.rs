//! Point and spot lights.

use std::f32::consts::TAU;

use glam::{DVec3, Vec2, Vec3};
use vcm_geometry::{Frame, warp};

use super::profiled::Profiled;
use super::{LightEvaluation, equal_area};
use crate::Rgb;
use crate::description::{self, Falloff};

pub(super) struct PointLight {
    pub position: Vec3,
    intensity: Rgb,
    spread: Spread,
}

/// How the intensity varies with the direction.
enum Spread {
    Even,
    Spot(Spot),
    Profiled(Box<Profiled>),
}

pub(super) struct Spot {
    frame: Frame,
    /// 1 − cos of the inner and of the outer angle, which stays accurate in a narrow beam.
    inner: f32,
    pub outer: f32,
    falloff: Falloff,
}

impl PointLight {
    pub fn bare(light: &description::PointLight, origin: DVec3) -> Self {
        Self {
            position: (DVec3::from(light.position) - origin).as_vec3(),
            intensity: light.intensity.rgb(),
            spread: Spread::Even,
        }
    }

    pub fn spot(light: &description::SpotLight, origin: DVec3) -> Self {
        let spot = Spot::new(light, DVec3::from(light.direction).normalize().as_vec3());
        let position = (DVec3::from(light.position) - origin).as_vec3();
        Self { position, intensity: light.intensity.rgb(), spread: Spread::Spot(spot) }
    }

    pub fn profiled(profile: Profiled, intensity: description::Color) -> Self {
        Self { position: profile.position, intensity: intensity.rgb(), spread: Spread::Profiled(Box::new(profile)) }
    }

    pub fn kind(&self) -> &'static str {
        match &self.spread {
            Spread::Even => "point",
            Spread::Spot(_) => "spot",
            Spread::Profiled(profile) => profile.kind,
        }
    }

    pub fn power(&self) -> f64 {
        let solid_angle = match &self.spread {
            Spread::Even => f64::from(2.0 * TAU),
            Spread::Spot(spot) => f64::from(TAU * ((spot.inner + spot.outer) / 2.0)),
            Spread::Profiled(profile) => profile.solid_angle(),
        };
        f64::from(self.intensity.element_sum() / 3.0) * solid_angle
    }

    #[inline]
    pub fn emit(&self, steered: Vec2) -> Vec3 {
        match &self.spread {
            Spread::Spot(spot) => spot.frame.to_world(warp::uniform_cone(steered, spot.outer)),
            Spread::Even => equal_area::direction_of(steered),
            Spread::Profiled(profile) => profile.emit(steered),
        }
    }

    #[inline]
    pub fn steering_of(&self, direction: Vec3) -> Vec2 {
        match &self.spread {
            Spread::Spot(spot) => warp::uniform_cone_inverse(spot.frame.to_local(direction), spot.outer),
            Spread::Even => equal_area::place_of(direction),
            Spread::Profiled(profile) => profile.steering_of(direction),
        }
    }

    #[inline]
    pub fn evaluate(&self, direction: Vec3) -> LightEvaluation {
        let (share, emission_density) = match &self.spread {
            Spread::Even => (Rgb::ONE, 1.0 / (2.0 * TAU)),
            Spread::Spot(spot) => (Rgb::splat(spot.share(direction)), 1.0 / (TAU * spot.outer)),
            Spread::Profiled(profile) => profile.value_and_density(direction),
        };
        LightEvaluation {
            radiance: self.intensity * share,
            cosine: 1.0,
            emission_density,
            sample_density: 1.0,
            can_be_hit: false,
            is_beam: false,
        }
    }
}

impl Spot {
    pub fn new(light: &description::SpotLight, axis: Vec3) -> Self {
        let (inner, outer) = (one_minus_cos(light.inner_angle), one_minus_cos(light.outer_angle));
        Self { frame: Frame::from_normal(axis), inner, outer, falloff: light.falloff }
    }

    pub fn share(&self, direction: Vec3) -> f32 {
        self.share_at(direction.distance_squared(self.frame.normal) / 2.0)
    }

    /// `off_axis` is 1 − cos of the angle from the axis.
    #[inline]
    pub fn share_at(&self, off_axis: f32) -> f32 {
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
            Falloff::Tangent => {
                let tangent = |one_minus_cos: f32| (2.0 * half_angle(one_minus_cos)).tan().abs();
                (tangent(self.outer) - tangent(off_axis)) / (tangent(self.outer) - tangent(self.inner))
            }
        }
    }
}

pub(super) fn one_minus_cos(degrees: f32) -> f32 {
    2.0 * (degrees.to_radians() / 2.0).sin().powi(2)
}
