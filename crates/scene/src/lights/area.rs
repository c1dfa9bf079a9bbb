//! Surfaces that emit.

use std::f32::consts::{FRAC_1_PI, TAU};

use glam::{Vec2, Vec3};
use vcm_geometry::{Frame, Geometry, warp};

use super::facing::Facing;
use super::spread::Spread;
use super::{LightEvaluation, LightRay};
use crate::description::{Assets, Emission};
use crate::textures::Texture;
use crate::{Discrete, Rgb};

pub(super) struct AreaLight {
    pub object: u32,
    pub power: f64,
    pub blocks_delta_lights: bool,
    pub needs_backdrop: bool,
    radiance: Texture,
    two_sided: bool,
    spread: Option<Spread>,
    primitives: Discrete,
    /// Per area, for each triangle of a mesh of several. On an exact shape it may vary, and this is empty.
    densities: Vec<f32>,
    /// The centre and radius of a sphere that shines outward, which is sampled by the cone that it fills.
    ball: Option<(Vec3, f32)>,
    /// For a mesh that shines on one side, and is not flat.
    facing: Option<Box<Facing>>,
    /// Whether it is a cylinder that shines outward. Of two opposite points, at most one then faces a receiver.
    is_tube: bool,
}

impl AreaLight {
    pub fn new(geometry: &Geometry, object: u32, emission: &Emission, assets: &Assets) -> Result<Self, String> {
        let radiance = Texture::new(&emission.radiance, assets)?;
        let mean = radiance.mean().element_sum() / 3.0;
        let brightness = |primitive: u32| {
            if radiance.is_constant() {
                return mean;
            }
            // A few looks can miss a bright spot, so no primitive gets less than a share of the mean.
            let looks = [Vec2::new(0.2, 0.3), Vec2::new(0.7, 0.15), Vec2::new(0.35, 0.8), Vec2::new(0.85, 0.65)];
            let seen = looks.map(|u| radiance.rgb(geometry.sample_point(object, primitive, u).1).element_sum() / 3.0);
            0.75 * seen.iter().sum::<f32>().max(0.0) / 4.0 + 0.25 * mean
        };
        let mut powers: Vec<f64> = (0..geometry.primitive_count(object))
            .map(|primitive| match geometry.primitive_area(object, primitive) {
                area if area > 0.0 => f64::from(area) * f64::from(brightness(primitive)),
                _ => 0.0,
            })
            .collect();
        if powers.is_empty() {
            powers.push(0.0);
        }
        let faces_out = || geometry.sphere_point(object, Vec3::Z).0.normal.z > 0.0;
        let primitives = Discrete::new(&powers);
        let density = |primitive| area_density(geometry, object, &primitives, primitive, Vec3::ZERO);
        let densities = if powers.len() > 1 { (0..powers.len() as u32).map(density).collect() } else { Vec::new() };
        let spread = emission.spread.as_ref().map(Spread::new);
        let sides = if emission.two_sided { 2.0 } else { 1.0 };
        let cone = spread.as_ref().map_or(1.0, |spread| f64::from(spread.sine).powi(2));
        let point = |primitive, turn| geometry.sample_point(object, primitive, Vec2::new(turn, 0.5)).0;
        let facing = (powers.len() > 1 && !emission.two_sided).then(|| {
            let normals = Vec::from_iter((0..powers.len() as u32).map(|primitive| point(primitive, 0.5).normal));
            Facing::new(&powers, &normals, geometry.object_bounds(object)).map(Box::new)
        });
        let faces_out_of_tube = || point(0, 0.0).normal.dot(point(0, 0.0).position - point(0, 0.5).position) > 0.0;
        Ok(Self {
            object,
            facing: facing.flatten(),
            is_tube: geometry.is_cylinder(object) && !emission.two_sided && faces_out_of_tube(),
            blocks_delta_lights: emission.blocks_delta_lights,
            needs_backdrop: emission.needs_backdrop,
            densities,
            power: powers.iter().sum::<f64>() * std::f64::consts::PI * sides * cone,
            spread,
            radiance,
            two_sided: emission.two_sided,
            primitives,
            ball: geometry.as_sphere(object).filter(|_| !emission.two_sided && faces_out()),
        })
    }

    /// A two-sided light gives the lower half of `steered.x` to its front and the upper half to its back.
    #[inline]
    pub fn emit(&self, light: usize, geometry: &Geometry, steered: Vec2, u: Vec3) -> LightRay {
        let ray = self.anywhere(light, geometry, u);
        let (side, steered) = match (self.two_sided, steered.x < 0.5) {
            (false, _) => (1.0, steered),
            (true, true) => (1.0, steered.with_x(2.0 * steered.x)),
            (true, false) => (-1.0, steered.with_x(2.0 * steered.x - 1.0)),
        };
        let local = warp::cosine_hemisphere(steered);
        let local = self.spread.as_ref().map_or(local, |spread| spread.squeeze(local));
        LightRay { direction: Frame::from_normal(ray.point.normal).to_world(local.with_z(side * local.z)), ..ray }
    }

    #[inline]
    pub fn steering_of(&self, ray: &LightRay) -> Vec2 {
        let local = Frame::from_normal(ray.point.normal).to_local(ray.direction);
        let across = local.truncate();
        let across = self.spread.as_ref().map_or(across, |spread| (across / spread.sine).clamp_length_max(1.0));
        let steered = warp::concentric_disk_inverse(across);
        match (self.two_sided, local.z >= 0.0) {
            (false, _) => steered,
            (true, true) => steered.with_x(steered.x / 2.0),
            (true, false) => steered.with_x(steered.x / 2.0 + 0.5),
        }
    }

    #[inline]
    pub fn sample(&self, light: usize, geometry: &Geometry, receiver: Vec3, u: Vec3) -> LightRay {
        let ray = match self.cone_from(receiver) {
            Some(cone) => {
                let (point, uv) = geometry.sphere_point(self.object, cone.sample_normal(u.truncate()));
                LightRay { light, direction: Vec3::Z, point, is_distant: false, primitive: 0, uv }
            }
            None => self.seen_from(light, geometry, receiver, u),
        };
        LightRay { direction: (receiver - ray.point.position).normalize_or(Vec3::Z), ..ray }
    }

    #[inline]
    pub fn evaluate(&self, geometry: &Geometry, ray: &LightRay, receiver: Vec3) -> LightEvaluation {
        let position = ray.point.position;
        let signed_cosine = ray.direction.dot(ray.point.normal);
        let cosine = signed_cosine.abs();
        let known = self.densities.get(ray.primitive as usize).copied();
        let area_density =
            known.unwrap_or_else(|| area_density(geometry, self.object, &self.primitives, ray.primitive, position));
        let mut evaluation = LightEvaluation {
            radiance: if self.two_sided || signed_cosine > 0.0 { self.radiance.rgb(ray.uv) } else { Rgb::ZERO },
            cosine,
            emission_density: area_density * cosine * if self.two_sided { FRAC_1_PI / 2.0 } else { FRAC_1_PI },
            sample_density: match self.cone_from(receiver) {
                Some(cone) => cosine / (TAU * cone.one_minus_cos * position.distance_squared(receiver)),
                None if self.is_tube => 2.0 * area_density,
                None => area_density * self.facing.as_ref().map_or(1.0, |it| it.preference(receiver, ray.point.normal)),
            },
            can_be_hit: true,
            is_beam: false,
        };
        if let Some(spread) = &self.spread {
            evaluation.radiance *= spread.share(ray.direction, ray.point.normal * signed_cosine.signum());
            evaluation.emission_density /= spread.sine * spread.sine;
        }
        evaluation
    }

    /// As [`Self::anywhere`], with the density.
    pub fn sample_by_area(&self, light: usize, geometry: &Geometry, u: Vec3) -> (LightRay, f32) {
        let ray = self.anywhere(light, geometry, u);
        (ray, area_density(geometry, self.object, &self.primitives, ray.primitive, ray.point.position))
    }

    /// A point by area and brightness; the caller sets the direction.
    #[inline]
    fn anywhere(&self, light: usize, geometry: &Geometry, u: Vec3) -> LightRay {
        self.on_primitive(light, geometry, self.primitives.sample(u.z) as u32, u.truncate())
    }

    /// The same, but more often on the side that faces `receiver`.
    #[inline]
    fn seen_from(&self, light: usize, geometry: &Geometry, receiver: Vec3, u: Vec3) -> LightRay {
        if let Some(facing) = &self.facing {
            return self.on_primitive(
                light,
                geometry,
                facing.sample(&self.primitives, receiver, u.z) as u32,
                u.truncate(),
            );
        }
        let ray = self.anywhere(light, geometry, u);
        if self.is_tube && ray.point.normal.dot(receiver - ray.point.position) < 0.0 {
            return self.anywhere(light, geometry, u.with_x((u.x + 0.5).fract()));
        }
        ray
    }

    #[inline]
    fn on_primitive(&self, light: usize, geometry: &Geometry, primitive: u32, u: Vec2) -> LightRay {
        let (point, uv) = geometry.sample_point(self.object, primitive, u);
        LightRay { light, direction: point.normal, point, is_distant: false, primitive, uv }
    }

    #[inline]
    fn cone_from(&self, receiver: Vec3) -> Option<Cone> {
        let (center, radius) = self.ball?;
        let offset = receiver - center;
        let sin_squared = radius * radius / offset.length_squared();
        let one_minus_cos = sin_squared / (1.0 + (1.0 - sin_squared).sqrt());
        (sin_squared < 0.99).then_some(Cone { offset, sin_squared, one_minus_cos })
    }
}

fn area_density(geometry: &Geometry, object: u32, primitives: &Discrete, primitive: u32, position: Vec3) -> f32 {
    let chosen = primitives.probability(primitive as usize);
    if chosen > 0.0 { chosen * geometry.area_density(object, primitive, position) } else { 0.0 }
}

/// The directions in which a receiver sees a sphere.
struct Cone {
    /// From the sphere's centre to the receiver.
    offset: Vec3,
    sin_squared: f32,
    one_minus_cos: f32,
}

impl Cone {
    /// The sphere's normal where a uniform direction of the cone meets it.
    fn sample_normal(&self, u: Vec2) -> Vec3 {
        let seen = warp::uniform_cone(u, self.one_minus_cos);
        // By the law of sines, the sine of the angle of incidence on the sphere is that at the receiver over the cone's.
        let sin_max = self.sin_squared.sqrt();
        let sin_seen_squared = seen.truncate().length_squared();
        let cos_incidence = (1.0 - sin_seen_squared / self.sin_squared).max(0.0).sqrt();
        let across = seen.truncate() * (seen.z / sin_max - cos_incidence);
        let along = sin_seen_squared / sin_max + seen.z * cos_incidence;
        Frame::from_normal(self.offset.normalize()).to_world(across.extend(along)).normalize()
    }
}
