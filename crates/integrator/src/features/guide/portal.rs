//! A square in world space that light is sent through.
//!
//! A light's own way to emit knows nothing of the scene: the same numbers send a ray from each point of a round lamp a
//! different way, and spread sunlight over the whole world. Here the numbers choose a point of the square, and the light
//! is sampled from there as for next-event estimation. That works for every kind of light.

use glam::{Vec2, Vec3, Vec4};
use vcm_geometry::Frame;
use vcm_scene::lights::Target;
use vcm_scene::{LightRay, Scene};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portal {
    pub center: Vec3,
    /// Its normal is the way that the light travels. For light from infinity the square turns to face each ray.
    pub frame: Frame,
    pub side: f32,
}

/// Where a ray passes the plane of a portal.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    /// The square runs from 0 to 1.
    pub place: Vec2,
    point: Vec3,
    /// The plane's area for each steradian at the light; 1 for light from infinity.
    spread: f32,
}

impl Portal {
    #[inline]
    fn frame_for(&self, ray: &LightRay) -> Frame {
        if ray.is_distant { Frame::from_normal_tangent(ray.direction, self.frame.tangent) } else { self.frame }
    }

    /// A ray of the light through this place.
    #[inline]
    pub fn emit(&self, scene: &Scene, light: usize, place: Vec2, u: Vec4) -> LightRay {
        // As in a light's own emission, the first three numbers are the ones that count.
        let u = u.with_w(u.z);
        let point_in = |frame: Frame| self.center + frame.to_world(((place - 0.5) * self.side).extend(0.0));
        let mut ray = scene.sample_chosen_light(light, point_in(self.frame), u);
        if ray.is_distant {
            let point = point_in(self.frame_for(&ray));
            // It starts just outside the scene's box. From any further, rounding would move it sideways.
            let bounds = scene.bounds();
            let behind = Vec3::select(ray.direction.cmpgt(Vec3::ZERO), bounds.min, bounds.max);
            let to_sides = (point - behind) / ray.direction;
            let depth = Vec3::select(ray.direction.cmpeq(Vec3::ZERO), Vec3::INFINITY, to_sides).min_element();
            ray.point.position = point - ray.direction * (1.01 * depth.max(0.0) + 0.5 * self.side);
        }
        ray
    }

    /// `None` if the ray does not go toward the plane.
    #[inline(always)]
    pub fn crossing(&self, ray: &LightRay) -> Option<Crossing> {
        let (frame, offset) = (self.frame_for(ray), ray.point.position - self.center);
        let cosine = ray.direction.dot(frame.normal);
        let distance = -offset.dot(frame.normal) / cosine;
        let within = offset + ray.direction * distance;
        (ray.is_distant || distance > 0.0 && distance < f32::INFINITY).then(|| Crossing {
            place: frame.to_local(within).truncate() / self.side + 0.5,
            point: self.center + within,
            spread: if ray.is_distant { 1.0 } else { distance * distance / cosine.abs() },
        })
    }

    /// The density of the ray per area and per steradian, if places are chosen uniformly.
    #[inline(always)]
    pub fn density(&self, scene: &Scene, target: &Target, ray: &LightRay, crossing: &Crossing) -> f32 {
        let on_light = scene.evaluate_light(ray, crossing.point, target).sample_density;
        on_light / scene.light_choice().probability(ray.light) * crossing.spread / (self.side * self.side)
    }
}

impl Crossing {
    #[inline(always)]
    pub fn is_inside(&self) -> bool {
        (self.place.cmpge(Vec2::ZERO) & self.place.cmple(Vec2::ONE)).all()
    }
}
