//! Lights. A path's last segment is a [`LightRay`], found in one of three ways: the light emits it, a surface samples
//! it, or a camera subpath runs into it. [`Scene::evaluate_light`] then gives its radiance and densities, whichever way.
//!
//! A light at infinity has no position, so its "points" are directions, and densities over them are per steradian.

mod aim;
mod area;
mod beam;
mod blocks;
mod cells;
mod distant;
mod environment;
mod equal_area;
mod facing;
mod list;
mod point;
mod profiled;
mod spread;

use glam::{Vec2, Vec3, Vec4};
use vcm_geometry::{Ray, SurfacePoint};

use self::area::AreaLight;
use self::beam::BeamLight;
use self::distant::DistantLight;
pub use self::distant::Target;
pub(crate) use self::list::Lights;
use self::point::PointLight;
use crate::{Arrival, Media, Rgb, Scene};

enum Light {
    Area(AreaLight),
    Point(PointLight),
    Distant(DistantLight),
    Beam(Box<BeamLight>),
}

/// Light that leaves one point of one light in one direction.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LightRay {
    /// The light's number.
    pub light: usize,
    /// The way the light travels.
    pub direction: Vec3,
    /// Where it starts. For a light at infinity, any point of the ray.
    pub point: SurfacePoint,
    /// Whether the light is at infinity.
    pub is_distant: bool,
    primitive: u32,
    uv: Vec2,
}

/// What a light sends along a [`LightRay`], and how likely each technique is to find that ray.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LightEvaluation {
    /// Radiance; intensity for a point light, and irradiance for parallel light.
    pub radiance: Rgb,
    /// The cosine at the emitting surface; 1 where there is none.
    pub cosine: f32,
    /// Of [`Scene::emit`] giving the ray: per area and per steradian. A choice that is certain counts as 1.
    pub emission_density: f32,
    /// Of [`Scene::sample_light`] giving the point, with the choice of the light.
    pub sample_density: f32,
    /// Whether a ray can run into the light by chance.
    pub can_be_hit: bool,
    /// Whether it is a collimated beam, which starts in the scene but does not spread.
    pub is_beam: bool,
}

impl LightRay {
    /// A ray of a light that has no surface.
    #[inline(always)]
    fn through(light: usize, position: Vec3, direction: Vec3, is_distant: bool) -> Self {
        let point = SurfacePoint { position, offset: 0.0, normal: direction, shading_normal: direction };
        Self { light, direction, point, is_distant, primitive: 0, uv: Vec2::ZERO }
    }

    /// The ray to trace.
    #[inline]
    pub fn ray(&self) -> Ray {
        self.point.ray_toward(self.direction)
    }
}

impl Scene {
    /// How many lights there are: at least one.
    pub fn light_count(&self) -> usize {
        self.lights.all.len()
    }

    /// The choice among lights that [`Self::sample_light`] makes: mostly by power.
    #[inline]
    pub fn light_choice(&self) -> &crate::Discrete {
        &self.lights.choice
    }

    /// Starts a ray on a light.
    ///
    /// `steered` are the two numbers that most decide where the ray goes: they choose its direction, or for a light at
    /// infinity its place on the disk in front of `target`. [`Self::steering_of`] is their inverse.
    #[inline]
    pub fn emit(&self, light: usize, target: &Target, steered: Vec2, u: Vec3) -> LightRay {
        match &self.lights.all[light] {
            Light::Area(area) => area.emit(light, &self.geometry, steered, u),
            Light::Point(point) => LightRay::through(light, point.position, point.emit(steered), false),
            Light::Distant(distant) => {
                let direction = distant.sample(u.truncate());
                LightRay::through(light, target.start(distant.frame_along(direction), steered), direction, true)
            }
            Light::Beam(beam) => beam.emit(light, steered),
        }
    }

    /// The `steered` numbers with which [`Self::emit`] gives this ray.
    #[inline]
    pub fn steering_of(&self, ray: &LightRay, target: &Target) -> Vec2 {
        match &self.lights.all[ray.light] {
            Light::Area(area) => area.steering_of(ray),
            Light::Point(point) => point.steering_of(ray.direction),
            Light::Distant(distant) => target.steering_of(distant.frame_along(ray.direction), ray.point.position),
            Light::Beam(beam) => beam.steering_of(ray),
        }
    }

    /// The media that an emitted ray starts in.
    #[inline]
    pub fn media_of(&self, ray: &LightRay) -> Media {
        self.lights.media[ray.light].unwrap_or_else(|| self.media_at(ray.ray().origin))
    }

    /// Chooses a light, and a ray from it to `receiver`.
    #[inline]
    pub fn sample_light(&self, receiver: Vec3, u: Vec4) -> LightRay {
        self.sample_chosen_light(self.lights.choice.sample(u.z), receiver, u)
    }

    /// A ray from this light to `receiver`. It does not read `u.z`.
    #[inline(always)]
    pub fn sample_chosen_light(&self, light: usize, receiver: Vec3, u: Vec4) -> LightRay {
        match &self.lights.all[light] {
            Light::Area(area) => area.sample(light, &self.geometry, receiver, Vec3::new(u.x, u.y, u.w)),
            Light::Point(point) => {
                LightRay::through(light, point.position, (receiver - point.position).normalize_or(Vec3::Z), false)
            }
            Light::Distant(distant) => LightRay::through(light, receiver, distant.sample(Vec2::new(u.x, u.y)), true),
            Light::Beam(beam) => beam.sample(light, receiver),
        }
    }

    /// A point on this light that is chosen with no receiver in mind, and its density. A beam has none.
    ///
    /// The ray of a light at infinity has a direction but no place yet, and that of any other a place but no direction.
    pub fn sample_light_for_any(&self, light: usize, u: Vec3) -> Option<(LightRay, f32)> {
        match &self.lights.all[light] {
            Light::Area(area) => Some(area.sample_by_area(light, &self.geometry, u)),
            Light::Point(point) => Some((LightRay::through(light, point.position, Vec3::Z, false), 1.0)),
            Light::Distant(distant) => {
                let direction = distant.sample(u.truncate());
                Some((LightRay::through(light, Vec3::ZERO, direction, true), distant.radiance_and_density(direction).1))
            }
            Light::Beam(_) => None,
        }
    }

    /// The light that a ray travelling along `direction` ran into, if the surface emits.
    #[inline(always)]
    pub fn light_at(&self, arrival: &Arrival, direction: Vec3) -> Option<LightRay> {
        let light = (*self.lights.of_object.get(arrival.object as usize)?)? as usize;
        let (point, uv) = (arrival.surface.point, arrival.surface.site.uv);
        Some(LightRay { light, direction: -direction, point, is_distant: false, primitive: arrival.primitive, uv })
    }

    /// The lights that a ray which leaves the scene may run into.
    #[inline]
    pub fn lights_beyond(&self, ray: Ray) -> impl Iterator<Item = LightRay> {
        self.lights.skies.iter().map(move |&light| LightRay::through(light, ray.origin, -ray.direction, true))
    }

    /// The share of the emitting surface that is there at the ray's start. A ray that hits it pays this by chance.
    #[inline(always)]
    pub fn light_opacity(&self, ray: &LightRay) -> f32 {
        match &self.lights.all[ray.light] {
            Light::Area(area) if self.has_passable_surfaces => {
                self.materials[self.material_of[area.object as usize] as usize].opacity(ray.uv)
            }
            _ => 1.0,
        }
    }

    /// The radiance and densities of a ray that ends at `receiver`.
    #[inline(always)]
    pub fn evaluate_light(&self, ray: &LightRay, receiver: Vec3, target: &Target) -> LightEvaluation {
        let mut evaluation = match &self.lights.all[ray.light] {
            Light::Area(area) => area.evaluate(&self.geometry, ray, receiver),
            Light::Point(point) => point.evaluate(ray.direction),
            Light::Distant(distant) => distant.evaluate(ray.direction, target),
            Light::Beam(beam) => beam.evaluate(ray, receiver),
        };
        evaluation.sample_density *= self.lights.choice.probability(ray.light);
        if !self.lights.blockers.is_empty() && !evaluation.can_be_hit && self.meets_blocker(ray) {
            evaluation.radiance = Rgb::ZERO;
        }
        evaluation
    }

    /// Whether the camera is not to see this light directly.
    #[inline]
    pub fn is_hidden(&self, light: usize) -> bool {
        self.lights.hidden.binary_search(&light).is_ok()
    }

    /// Whether any emitting surface is [hidden](Self::is_hidden).
    #[inline]
    pub fn has_hidden_surfaces(&self) -> bool {
        // Surfaces come first among the lights.
        self.lights.hidden.first().is_some_and(|&light| matches!(self.lights.all[light], Light::Area(_)))
    }

    /// Whether a camera ray has met a lamp that shows only against a backdrop, and there is none.
    #[inline]
    pub fn lacks_backdrop(&self, arrival: &Arrival, direction: Vec3) -> bool {
        const MOST_LAMPS: usize = 64;
        let needs_one = |object: u32| {
            let light = self
                .lights
                .of_object
                .get(object as usize)
                .copied()
                .flatten()
                .map(|light| &self.lights.all[light as usize]);
            matches!(light, Some(Light::Area(area)) if area.needs_backdrop)
        };
        if !self.lights.skies.is_empty() || !needs_one(arrival.object) {
            return false;
        }
        let mut ray = arrival.surface.point.ray_toward(direction);
        for _ in 0..MOST_LAMPS {
            match self.first_hit(&ray) {
                Some(hit) if needs_one(hit.object) => ray = self.geometry.point(&ray, &hit).ray_toward(direction),
                behind => return behind.is_none(),
            }
        }
        false
    }

    #[inline(never)]
    fn meets_blocker(&self, light: &LightRay) -> bool {
        let mut ray = light.ray();
        if light.is_distant {
            ray.origin = ray.at((self.bounds().center() - ray.origin).dot(ray.direction) - 1.01 * self.radius());
        }
        self.first_hit(&ray).is_some_and(|hit| self.lights.blockers.binary_search(&hit.object).is_ok())
    }
}

#[cfg(test)]
mod tests;
