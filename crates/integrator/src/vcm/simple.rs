//! One whole iteration of vertex connection and merging, serial and from top to bottom.

use std::f32::consts::PI;

use vcm_film::{Filter, Image, Splat};
use vcm_photon_map::{BeamMap, PhotonMap, Query};
use vcm_scene::lights::Target;
use vcm_scene::{Channels, Course, Flight, LightRay, Rgb, Scene};

use super::TransportMode::{FromCamera, FromLight};
use super::mis::Mis;
use super::partial_sums::Heuristic;
use super::scatter::{MAX_SCATTERING_EVENTS, Omitted, Transport};
use super::techniques::connect::{self, Connection};
use super::techniques::light_tracing::{self, CameraConnection};
use super::techniques::merge::{Merge, Photon};
use super::techniques::next_event::{self, NextEvent};
use super::techniques::{CameraEnd, beam, hit_light};
use super::vertex::{LightDensities, LightSample, Vertex};
use super::walk::{self, PathState, Step};
use crate::sampling::{CameraSampler, Decision, LightSampler, Numbers, PathKey, mix};
use crate::view::View;

/// Renders one iteration of the textbook's algorithm, with one light subpath for each pixel and this merge radius.
///
/// This is the method written to be read. A [`Renderer`](crate::Renderer) under the `classic` preset gives the same
/// pixels, much faster. `iteration` counts from 1, and paths have up to 32 segments. All light has one wavelength here,
/// so glass does not disperse it.
pub fn simple_iteration(scene: &Scene, resolution: [u32; 2], radius: f32, seed: u64, iteration: u64) -> Image {
    let view = View::new(scene, resolution, [0, 0, resolution[0], resolution[1]], Filter::boxed(0.5));
    let (paths, seed, place) = (view.pixel_count(), mix(0, seed), iteration.wrapping_sub(1));
    let heuristic = Heuristic::Balance;
    let it = Iteration {
        scene,
        transport: Transport {
            scene,
            heuristic,
            omitted: Omitted::default(),
            max_path_length: 32,
            max_scattering_events: MAX_SCATTERING_EVENTS as usize,
            mixtures: &[],
        },
        // The counts n of equation 6.
        mis: Mis {
            heuristic,
            light_tracing: paths as f64,
            connections: 1.0,
            merges: paths as f64 * f64::from(PI * radius * radius),
        },
        target: Target::around(scene.bounds().center(), scene.bounds()),
        lights: LightSampler::new(seed, place, paths as u64, false),
        cameras: CameraSampler::new(seed, place, false),
        view,
        radius,
    };

    // 1. Trace the light subpaths, and join each of their vertices to the camera.
    let (mut image, mut splats) = (it.view.blank_image(), Vec::new());
    let light_paths: Vec<Vec<Vertex>> = (0..paths as u64).map(|number| it.light_subpath(number)).collect();
    for (number, path) in (0..).zip(&light_paths) {
        splats.extend(path.iter().filter_map(|vertex| it.light_tracing(vertex, it.lights.path(number))));
    }
    it.view.filter.splat(&mut image, &[splats]);

    // 2. Put those vertices in a kd-tree, as photons. Those in media get a tree of their own.
    let (in_media, photons): (Vec<&Vertex>, _) = light_paths.iter().flatten().partition(|it| it.surface.is_in_medium());
    let positions = |photons: &[&Vertex]| photons.iter().map(|photon| photon.position()).collect::<Vec<_>>();
    let (map, beam_map) = (PhotonMap::new(&positions(&photons)), BeamMap::new(&positions(&in_media)));

    // 3. Trace a camera subpath through each pixel, and close paths at each of its vertices in every way.
    for (pixel, color) in image.pixels_mut().iter_mut().enumerate() {
        let key = it.cameras.path(pixel as u32, 0, 1);
        let (path, mut sum) = it.camera_subpath(pixel, key, (&in_media, &beam_map));
        for camera in path.iter().filter_map(|vertex| CameraEnd::new(&it.transport, vertex)) {
            sum += it.next_event(&camera, key).unwrap_or_default();
            sum += light_paths[pixel].iter().filter_map(|light| it.connect(&camera, light)).sum::<Rgb>();
            let disk = Query { position: camera.vertex.position(), radius };
            for (_, near) in map.search(&[disk], |_, near| near.to_vec()) {
                let near = near.iter().map(|&photon| photons[photon as usize]);
                let here = near.filter(|light| Photon::new(it.transport.omitted, light).lies_at(camera.vertex));
                sum += here.filter_map(|light| it.merge(&camera, light)).sum::<Rgb>();
            }
        }
        *color += sum;
    }
    image
}

struct Iteration<'a> {
    scene: &'a Scene,
    view: View,
    transport: Transport<'a>,
    mis: Mis,
    radius: f32,
    /// Where light from infinity starts.
    target: Target,
    lights: LightSampler,
    cameras: CameraSampler,
}

impl Iteration<'_> {
    /// The connectible vertices of a light subpath.
    fn light_subpath(&self, number: u64) -> Vec<Vertex> {
        let (key, (u, _)) = (self.lights.path(number), self.lights.steering_and_wavelength(number));
        let (light, across) = self.scene.light_choice().sample_continuous(u.x);
        let rest = self.lights.draw(key, Decision::Emission).all().truncate();
        let ray = self.scene.emit(light, &self.target, u.with_x(across).as_vec2(), rest);

        let (mut path, mut next) = (Vec::<Vertex>::new(), Some(PathState::start(ray.ray(), self.scene.media_of(&ray))));
        let mut channels = Channels::default();
        while let Some(state) = next {
            let u = self.lights.draw(key, Decision::Flight { vertex: path.len() as u16 + 1 });
            let flight = self.fly(&state, &mut channels, u);
            let state = state.after(&self.transport, &flight);
            let Some(arrival) = flight.arrival else { break };
            let step = Step { transport: &self.transport, state: &state, arrival: &arrival };
            let vertex = match path.last() {
                Some(last) => step.leaving(last, &last.textbook_end(FromLight, last.factors)),
                None => {
                    let (sample, densities) = self.light(&ray, arrival.surface.point.position, arrival.distance);
                    step.leaving_light(&sample, densities)
                }
            };
            let Some(mut vertex) = vertex else { break };
            let u = self.lights.draw(key, Decision::Scatter { vertex: vertex.length() }).all();
            let survival = vertex.survival.from_light;
            next = walk::scatter(&self.transport, FromLight, &mut vertex, survival, u);
            path.push(vertex);
        }
        path.retain(|vertex| vertex.is_connectible(self.scene));
        path
    }

    /// The connectible vertices of a camera subpath, and the light that its rays found on their way.
    fn camera_subpath(&self, pixel: usize, key: PathKey, in_media: (&[&Vertex], &BeamMap)) -> (Vec<Vertex>, Rgb) {
        let (_, ray, _) = self.view.sample(pixel, self.cameras.draw(key, Decision::Film).pairs());
        let (mut path, mut sum) = (Vec::<Vertex>::new(), Rgb::ZERO);
        let mut next = Some(PathState::start(ray, self.view.media_of(self.scene, &ray)));
        let mut channels = Channels::default();
        while let Some(state) = next {
            let number = path.len() as u16 + 1;
            let u = self.cameras.draw(key, Decision::Beam { vertex: number }).x();
            sum += self.merge_along(path.last(), &state, in_media, u).unwrap_or_default();

            let flight = self.fly(&state, &mut channels, self.cameras.draw(key, Decision::Flight { vertex: number }));
            let flight = if path.is_empty() { self.view.clip(self.scene, &ray, flight) } else { flight };
            let flown = state.after(&self.transport, &flight);
            hit_light::for_each_light(self.scene, &flown, flight.arrival.as_ref(), |ray, distance| {
                sum += self.hit_light(path.last(), &flown, ray, distance).unwrap_or_default();
            });
            let Some(mut vertex) = self.camera_vertex(path.last(), &state, flight) else { break };
            let u = self.cameras.draw(key, Decision::Scatter { vertex: vertex.length() }).all();
            let survival = vertex.survival.from_camera;
            next = walk::scatter(&self.transport, FromCamera, &mut vertex, survival, u);
            path.push(vertex);
        }
        path.retain(|vertex| vertex.is_connectible(self.scene));
        (path, sum)
    }

    /// The vertex at the end of a flight from `last`, or from the camera.
    fn camera_vertex(&self, last: Option<&Vertex>, state: &PathState, flight: Flight) -> Option<Vertex> {
        let state = &state.after(&self.transport, &flight);
        let step = Step { transport: &self.transport, state, arrival: &flight.arrival? };
        match last {
            Some(last) => step.leaving(last, &last.textbook_end(FromCamera, last.factors)),
            None => step.leaving_camera(&self.view, self.mis.light_tracing),
        }
    }

    /// To the next surface, unless a medium scatters the ray first.
    fn fly(&self, state: &PathState, channels: &mut Channels, u: Numbers) -> Flight {
        self.scene.fly(
            self.scene.first_hit(&state.ray),
            (&state.ray, state.media),
            View::WAVELENGTH,
            channels,
            u.pairs().0,
        )
    }

    /// What a light sends along a path's last segment, and how likely each technique is to find that.
    fn light<'a>(&self, ray: &'a LightRay, receiver: glam::Vec3, distance: f32) -> (LightSample<'a>, LightDensities) {
        let light = self.scene.evaluate_light(ray, receiver, &self.target);
        let emission = light.emission_density * self.scene.light_choice().probability(ray.light);
        (LightSample { ray, light, distance }, LightDensities { emission, next_event: light.sample_density, hits: 1.0 })
    }

    // Each technique below returns w S / n: equation 6 times equation 5.

    fn hit_light(&self, last: Option<&Vertex>, state: &PathState, ray: &LightRay, distance: f32) -> Option<Rgb> {
        let (sample, densities) = self.light(ray, last.map_or(state.ray.origin, Vertex::position), distance);
        let estimate = hit_light::estimate(state, &sample)?;
        // No other technique finds a light in direct view.
        let Some(last) = last else { return Some(estimate) };
        let camera = last.textbook_end(FromCamera, last.factors);
        Some(estimate * self.mis.hit_light(&camera, &sample.end(self.scene, densities, state.cosine)))
    }

    fn next_event(&self, camera: &CameraEnd, key: PathKey) -> Option<Rgb> {
        let (vertex, position) = (camera.vertex, camera.vertex.position());
        let u = self.cameras.draw(key, Decision::NextEvent { vertex: vertex.length() });
        let ray = self.scene.sample_light(position, u.all());
        let (sample, densities) = self.light(&ray, position, position.distance(ray.point.position));
        let found = NextEvent::new(camera, camera.lit_from(-ray.direction)?, &sample, densities.next_event)?;
        let end = vertex.textbook_end(FromCamera, found.factors);
        let shadow = next_event::shadow(self.scene, &vertex.surface, &ray);
        let weight = self.mis.next_event(&end, &sample.end(self.scene, densities, found.cosine * shadow.unscattered));
        Some(found.unshadowed * weight * shadow.transmittance)
    }

    fn connect(&self, camera: &CameraEnd, light: &Vertex) -> Option<Rgb> {
        let (vertex, found) = (camera.vertex, Connection::new(camera, light, 1.0)?);
        let shadow = connect::shadow(self.scene, &vertex.surface, &light.surface, found.direction);
        let weight = self.mis.connect(
            &vertex.textbook_end(FromCamera, found.camera_factors),
            &light.textbook_end(FromLight, found.light_factors),
            found.geometry * shadow.unscattered,
        );
        Some(found.unshadowed * weight * shadow.transmittance)
    }

    fn light_tracing(&self, light: &Vertex, key: PathKey) -> Option<Splat> {
        let (lens, _) = key.independent(Decision::LightTracing { vertex: light.length() }).pairs();
        let (scatterer, count) = (light.scatterer(&self.transport), self.mis.light_tracing as f32);
        let found = CameraConnection::new(&self.view, light, &scatterer, lens, count)?;
        let shadow = light_tracing::shadow(self.scene, &light.surface, &found.ray);
        let end = light.textbook_end(FromLight, found.factors);
        let weight = self.mis.light_tracing(&end, found.pixel_density * shadow.unscattered, 1.0);
        Some(Splat { position: found.film, value: found.unshadowed * weight * shadow.transmittance })
    }

    fn merge(&self, camera: &CameraEnd, light: &Vertex) -> Option<Rgb> {
        let (vertex, photon) = (camera.vertex, Photon::new(self.transport.omitted, light));
        // The two vertices are one, so an event here counts once.
        let is_event = self.scene.material(&light.surface).is_scattering_event();
        if !self
            .transport
            .allows(vertex.length() + light.length(), vertex.events() + light.events() - u16::from(is_event))
        {
            return None;
        }
        let found = Merge::new(camera, &photon, self.radius * self.radius, self.view.pixel_count() as f32)?;
        let end = vertex.textbook_end(FromCamera, found.camera_factors);
        Some(found.estimate * self.mis.merge(&end, &photon.end(&end, light.is_first())))
    }

    /// The merges with the photons in media that lie around a ray.
    fn merge_along(
        &self,
        last: Option<&Vertex>,
        state: &PathState,
        (photons, map): (&[&Vertex], &BeamMap),
        u: f32,
    ) -> Option<Rgb> {
        let (ray, mut course, mut near) = (&state.ray, Course::default(), Vec::new());
        course.set(self.scene, self.scene.first_hit(ray), (ray, state.media));
        map.search(&beam::around(ray, last, &course, self.radius, u)?, &mut near);
        let merge = |&(photon, distance): &(u32, f32)| {
            let light = photons[photon as usize];
            let medium = self.scene.collision(&light.surface)?.medium;
            let flight = beam::flight_to(self.scene, &course, distance, (light.position(), medium))?;
            let flight = if last.is_none() { self.view.clip(self.scene, ray, flight) } else { flight };
            self.merge(&CameraEnd::new(&self.transport, &self.camera_vertex(last, state, flight)?)?, light)
        };
        Some(near.iter().filter_map(merge).sum())
    }
}
