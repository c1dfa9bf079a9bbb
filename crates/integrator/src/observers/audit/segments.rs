//! Traces a path's segments again, so that no length or transmittance is the renderer's.

use glam::{DVec3, Vec3};
use vcm_geometry::Ray;
use vcm_scene::{Channels, Course, LightRay, Media, Rgb, Scene, Shadow};

use crate::engine::{Contribution, Pass, StoredVertex};
use crate::sampling::{Decision, Numbers};
use crate::vcm::techniques::{TechniqueKind, connect, light_tracing, next_event};
use crate::view::View;

#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub length: f32,
    /// What it multiplied the throughput by. In a medium that is random, and the same numbers give it again.
    pub factor: DVec3,
    /// The chance of flying it without scattering.
    pub unscattered: f32,
}

/// A path's two subpaths, from their first vertices to their last.
pub(super) struct Subpaths<'a> {
    pub camera: &'a [StoredVertex],
    pub light: &'a [StoredVertex],
    pub light_ray: &'a LightRay,
    pub light_numbers: &'a dyn Fn(Decision) -> Numbers,
}

/// The segments from the camera to the light, and the direction from the camera's side of the joint to the light's.
pub(super) fn retrace(pass: &Pass, found: &Contribution, subpaths: &Subpaths) -> Option<(Vec<Segment>, Vec3)> {
    let (scene, ray, &Subpaths { camera, light, light_ray, light_numbers }) = (pass.scene, &found.sample.ray, subpaths);
    let last_ray = (found.kind == TechniqueKind::HitLight).then_some(-light_ray.direction);
    let camera_rays = rays(scene, (*ray, pass.view.media_of(scene, ray)), camera, last_ray);
    let mut segments = flights(scene, &|decision| pass.cameras.draw(found.sample.key, decision), &camera_rays);
    if let Some(factor) = found.placed {
        let photon = light.last().map(|photon| photon.position());
        *segments.last_mut()? = placed(scene, *camera_rays.last()?, (camera.last()?, photon), factor)?;
    }

    let (across, joint) = match (found.kind, camera.last(), light.last()) {
        (TechniqueKind::HitLight, ..) => (-light_ray.direction, None),
        (TechniqueKind::NextEvent, Some(near), _) => {
            let length = near.position().distance(light_ray.point.position);
            (-light_ray.direction, Some((length, next_event::shadow(scene, &near.surface, light_ray))))
        }
        (TechniqueKind::Connect, Some(near), Some(far)) => {
            let (direction, length) = connect::segment_between(&near.surface, &far.surface);
            (direction, Some((length, connect::shadow(scene, &near.surface, &far.surface, direction))))
        }
        (TechniqueKind::LightTracing, _, Some(far)) => (
            ray.direction,
            Some((far.position().distance(ray.origin), light_tracing::shadow(scene, &far.surface, ray))),
        ),
        (TechniqueKind::LightTracing, _, None) => {
            let length = light_ray.point.position.distance(ray.origin);
            (ray.direction, Some((length, light_tracing::shadow_from_light(scene, light_ray, ray))))
        }
        (_, _, photon) => (photon?.back, None),
    };
    segments.extend(joint.map(|(length, Shadow { transmittance, unscattered, .. })| Segment {
        length,
        factor: transmittance.as_dvec3(),
        unscattered,
    }));
    let light_rays = rays(scene, (light_ray.ray(), scene.media_of(light_ray)), light, None);
    segments.extend(flights(scene, light_numbers, &light_rays).into_iter().rev());
    Some((segments, across))
}

/// The ray to each vertex of a subpath, and the one that leaves its end if it has a `last` direction.
fn rays(scene: &Scene, start: (Ray, Media), subpath: &[StoredVertex], last: Option<Vec3>) -> Vec<(Ray, Media)> {
    let directions = subpath.iter().skip(1).map(|vertex| -vertex.back).chain(last);
    let later = subpath.iter().zip(directions).map(|(vertex, direction)| {
        (vertex.surface.point.ray_toward(direction), scene.media_toward(&vertex.surface, direction))
    });
    [start].into_iter().chain(later).take(subpath.len() + usize::from(last.is_some())).collect()
}

fn flights(scene: &Scene, numbers: &dyn Fn(Decision) -> Numbers, rays: &[(Ray, Media)]) -> Vec<Segment> {
    let mut channels = Channels::default();
    let fly = |(vertex, (ray, media)): (u16, &(Ray, Media))| {
        let (u, _) = numbers(Decision::Flight { vertex }).pairs();
        let flight = scene.fly(scene.first_hit(ray), (ray, *media), View::WAVELENGTH, &mut channels, u);
        let length = flight.arrival.map_or(f32::INFINITY, |arrival| arrival.distance);
        Segment { length, factor: flight.transmittance.as_dvec3(), unscattered: flight.unscattered }
    };
    (1..).zip(rays).map(fly).collect()
}

/// The segment to a vertex that a technique put on a ray, beside a photon or not. Its factor is taken on trust.
fn placed(
    scene: &Scene,
    (ray, media): (Ray, Media),
    (vertex, photon): (&StoredVertex, Option<Vec3>),
    factor: Rgb,
) -> Option<Segment> {
    let (mut course, length) = (Course::default(), scene.collision(&vertex.surface)?.distance);
    course.set(scene, scene.first_hit(&ray), (&ray, media));
    Some(Segment {
        length,
        factor: factor.as_dvec3(),
        unscattered: course.flight_to(scene, length, photon)?.0.unscattered,
    })
}
