//! Lights at infinity: parallel light, suns and skies.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DMat3, DVec3, Vec2, Vec3};
use vcm_geometry::{Bounds, Frame, warp};

use super::LightEvaluation;
use super::environment::Environment;
use super::point::one_minus_cos;
use crate::description::{self, Assets, Layout};
use crate::{Rgb, daylight};

/// A sphere around the scene. Light from infinity starts on a disk of its size, in front of it.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    center: Vec3,
    radius: f32,
}

impl Target {
    /// The smallest sphere around `center` that holds `bounds`.
    pub fn around(center: Vec3, bounds: Bounds) -> Self {
        Self { center, radius: (bounds.max - center).abs().max((center - bounds.min).abs()).length() }
    }

    #[inline]
    pub(super) fn start(&self, along: Frame, steered: Vec2) -> Vec3 {
        // A little further back than the sphere, so that no ray starts on an object that touches it.
        self.center + along.to_world(warp::concentric_disk(steered).extend(-1.01)) * self.radius
    }

    #[inline]
    pub(super) fn steering_of(&self, along: Frame, point: Vec3) -> Vec2 {
        warp::concentric_disk_inverse(
            (along.to_local(point - self.center).truncate() / self.radius).clamp_length_max(1.0),
        )
    }
}

/// Directions here are those in which the light travels.
pub(super) enum DistantLight {
    Parallel { frame: Frame, irradiance: Rgb },
    Sun { frame: Frame, radiance: Rgb, one_minus_cos: f32 },
    Uniform(Rgb),
    Map(Box<Environment>),
}

impl DistantLight {
    pub fn directional(light: &description::DirectionalLight) -> Self {
        Self::sun(light.direction.into(), light.irradiance.rgb(), light.angular_diameter)
    }

    fn sun(direction: DVec3, irradiance: Rgb, angular_diameter: f32) -> Self {
        /// In degrees. Single precision cannot tell the directions of a smaller disc apart.
        const RESOLVABLE: f32 = 0.01;
        let frame = Frame::from_normal(direction.normalize().as_vec3());
        if angular_diameter < RESOLVABLE {
            return Self::Parallel { frame, irradiance };
        }
        let half_angle = angular_diameter / 2.0;
        let radiance = irradiance / (PI * half_angle.to_radians().sin().powi(2));
        Self::Sun { frame, radiance, one_minus_cos: one_minus_cos(half_angle) }
    }

    pub fn environment(map: &description::EnvironmentMap, assets: &Assets) -> Result<Self, String> {
        let image = assets.images.get(&map.file).ok_or_else(|| format!("the image `{}` is not loaded", map.file))?;
        let to_world = map.transform.matrix().matrix3;
        Ok(Self::Map(Box::new(Environment::new(image.clone(), map.scale.rgb(), map.layout, to_world))))
    }

    pub fn sun_and_sky(light: &description::SunSky) -> Result<[Self; 2], String> {
        let baked = daylight::bake(light)?;
        let (to_sun, up) = (DVec3::from(light.sun_direction), DVec3::from(light.up).normalize());
        let sunward = to_sun.reject_from_normalized(up).normalize_or(up.any_orthonormal_vector());
        let to_world = DMat3::from_cols(sunward, up.cross(sunward), up);
        Ok([
            Self::sun(-to_sun, baked.sun_irradiance, light.sun_angular_diameter),
            Self::Map(Box::new(Environment::new(Arc::new(baked.sky), Rgb::ONE, Layout::LatLong, to_world))),
        ])
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Parallel { .. } | Self::Sun { .. } => "directional",
            Self::Uniform(_) => "sky",
            Self::Map(_) => "environment",
        }
    }

    pub fn can_be_hit(&self) -> bool {
        !matches!(self, Self::Parallel { .. })
    }

    /// Radiance, summed over all directions and averaged over the channels.
    pub fn fluence(&self) -> f64 {
        let total = match self {
            Self::Parallel { irradiance, .. } => *irradiance,
            Self::Sun { radiance, one_minus_cos, .. } => radiance * TAU * one_minus_cos,
            Self::Uniform(radiance) => radiance * 4.0 * PI,
            Self::Map(map) => return map.fluence,
        };
        f64::from(total.element_sum()) / 3.0
    }

    /// A frame that turns little between a sun's directions, so that a place on the disk means a place in the scene.
    #[inline]
    pub fn frame_along(&self, direction: Vec3) -> Frame {
        match self {
            Self::Parallel { frame, .. } => *frame,
            Self::Sun { frame, .. } => Frame::from_normal_tangent(direction, frame.tangent),
            _ => Frame::from_normal(direction),
        }
    }

    #[inline]
    pub fn sample(&self, u: Vec2) -> Vec3 {
        match self {
            Self::Parallel { frame, .. } => frame.normal,
            Self::Sun { frame, one_minus_cos, .. } => frame.to_world(warp::uniform_cone(u, *one_minus_cos)),
            Self::Uniform(_) => warp::uniform_sphere(u),
            Self::Map(map) => -map.sample(u),
        }
    }

    #[inline]
    pub fn radiance_and_density(&self, direction: Vec3) -> (Rgb, f32) {
        match self {
            Self::Parallel { irradiance, .. } => (*irradiance, 1.0),
            Self::Sun { frame, radiance, one_minus_cos } => {
                let inside = direction.distance_squared(frame.normal) / 2.0 <= *one_minus_cos;
                (if inside { *radiance } else { Rgb::ZERO }, 1.0 / (TAU * one_minus_cos))
            }
            Self::Uniform(radiance) => (*radiance, 1.0 / (4.0 * PI)),
            Self::Map(map) => map.radiance_and_density(-direction),
        }
    }

    #[inline]
    pub fn evaluate(&self, direction: Vec3, target: &Target) -> LightEvaluation {
        let (radiance, density) = self.radiance_and_density(direction);
        LightEvaluation {
            radiance,
            cosine: 1.0,
            emission_density: density / (PI * target.radius * target.radius),
            sample_density: density,
            can_be_hit: self.can_be_hit(),
            is_beam: false,
        }
    }
}
