//! The techniques that put vertices of their own on a camera ray in a medium: merges along it, and equiangular sampling.
//!
//! Each such vertex is made as a walk would have made it, and then closes its path as any other vertex does.

use vcm_geometry::Hit;
use vcm_photon_map::BeamMap;
use vcm_scene::{Course, LightRay};

use super::closing::CameraSide;
use super::pass::CameraSample;
use super::photons::Photons;
use super::recorder::{Stage, Tally};
use super::subpath::{StoredVertex, Subpath};
use super::wave::Flight;
use crate::features::equiangular::{self, Arm};
use crate::features::merge_rule::LitBy;
use crate::sampling::Decision;
use crate::vcm::TransportMode::FromCamera;
use crate::vcm::partial_sums::End;
use crate::vcm::techniques::beam;
use crate::vcm::walk::Step;

/// The photons in media, and their map.
#[derive(Clone, Copy)]
pub(super) struct MediumPhotons<'a> {
    pub photons: &'a Photons,
    pub map: &'a BeamMap,
}

/// The memory that a thread uses for one ray after another.
#[derive(Default)]
pub(super) struct RayScratch {
    course: Course,
    found: Vec<(u32, f32)>,
}

/// A camera subpath's ray, before it has flown.
pub(super) struct CameraRay<'a> {
    sample: &'a CameraSample,
    flight: &'a Flight,
    vertices: &'a [StoredVertex],
    /// The vertex that it left, and that as the end of its subpath.
    previous: Option<(&'a StoredVertex, End)>,
}

impl<'a> CameraRay<'a> {
    pub fn new(stage: &Stage, sample: &'a CameraSample, flight: &'a Flight, vertices: &'a [StoredVertex]) -> Self {
        let previous = flight.from.map(|from| &vertices[from as usize]);
        let previous = previous.map(|it| (it, stage.pass.end(FromCamera, it, it.factors, LitBy::Diffuse)));
        Self { sample, flight, vertices, previous }
    }

    /// The number of the vertex that it leads to.
    fn vertex(&self) -> u16 {
        self.previous.map_or(1, |(previous, _)| previous.length() + 1)
    }
}

impl Stage<'_> {
    /// Adds all that is found along the ray to the tally.
    pub(super) fn along(
        &self,
        (ray, hit): (&CameraRay, Option<Hit>),
        medium: MediumPhotons,
        RayScratch { course, found }: &mut RayScratch,
        tally: &mut Tally,
    ) {
        let (pass, state) = (self.pass, &ray.flight.state);
        let class = ray.previous.map_or(0, |(_, end)| end.class_beyond());
        let merges = class == 0 && (pass.merge_rule.at_first_hit || ray.previous.is_some()) && !medium.map.is_empty();
        let samples_lights =
            pass.is_equiangular && equiangular::runs_after(ray.previous.map(|(previous, _)| previous.is_connectible));
        if !merges && !samples_lights {
            return;
        }
        tally.courses += 1;
        course.set(pass.scene, hit, (&state.ray, state.media));
        if samples_lights {
            self.equiangular_samples(ray, course, tally);
        }
        let u = || pass.cameras.draw(ray.sample.key, Decision::Beam { vertex: ray.vertex() }).x();
        let from = ray.previous.map(|(previous, _)| &previous.vertex);
        if let Some(beam) = merges.then(|| beam::around(&state.ray, from, course, ray.sample.radius, u())).flatten() {
            medium.map.search(&beam, found);
            for &(number, distance) in &*found {
                self.merge_beside(ray, course, distance, (medium.photons, number as usize), tally);
            }
        }
    }

    #[inline(always)]
    fn merge_beside(
        &self,
        ray: &CameraRay,
        course: &Course,
        distance: f32,
        (photons, number): (&Photons, usize),
        tally: &mut Tally,
    ) -> Option<()> {
        let (pass, stored, history) = (self.pass, &photons.all[number], &photons.histories[number]);
        let flight = beam::flight_to(pass.scene, course, distance, (photons.positions[number], history.medium))?;
        let (vertex, sample) = self.place(ray, flight)?;
        let camera = self.camera_side(&sample, Subpath::ending_at(ray.vertices, &vertex))?;
        let light = Arm { origin: history.origin, direction: stored.photon.back(), length: history.distance };
        let camera = CameraSide { placed: Some(flight.transmittance), ..camera };
        let searches = pass.merge_rule.searches(&vertex.surface, vertex.is_first());
        searches
            .then(|| self.merge_with(&camera, (photons, number), pass.next_events_at(camera.subpath, light), tally))?
    }

    fn equiangular_samples(&self, ray: &CameraRay, course: &Course, tally: &mut Tally) -> Option<()> {
        let (pass, scene, span) = (self.pass, self.pass.scene, course.span(0.0)?);
        let u = pass.cameras.draw(ray.sample.key, Decision::Equiangular { vertex: ray.vertex() });
        let on_light = pass.cameras.draw(ray.sample.key, Decision::EquiangularLight { vertex: ray.vertex() }).all();
        let middle = ray.flight.state.ray.at(span.start + (0.5 * (span.end - span.start)).min(scene.radius()));
        let (lights, probability) = pass.lights_to_sample(middle, ray.previous.is_none(), u.fine()[1]);
        for light in lights {
            if let Some((light, density)) = scene.sample_light_for_any(light, on_light.truncate()) {
                self.equiangular(ray, course, (light, density * probability), u.x(), tally);
            }
        }
        Some(())
    }

    /// `density` is that of the point on the light, with the choice of the light.
    fn equiangular(
        &self,
        ray: &CameraRay,
        course: &Course,
        (mut light, density): (LightRay, f32),
        u: f32,
        tally: &mut Tally,
    ) -> Option<()> {
        let (pass, scene) = (self.pass, self.pass.scene);
        let lamp = (!light.is_distant).then_some(light.point.position);
        let (distance, along) = equiangular::sample(&ray.flight.state.ray, course.span(0.0)?, lamp, scene.radius(), u);
        let (flight, scattering) = course.flight_to(scene, distance, None)?;
        let (mut vertex, sample) = self.place(ray, flight)?;
        let position = vertex.position();
        match lamp {
            Some(lamp) => light.direction = (position - lamp).try_normalize()?,
            None => light.point.position = position,
        }

        // Next-event estimation will divide by its own count and density, so the vertex trades those for the true ones.
        let probability = pass.light_probability_at(light.light, position, vertex.is_first());
        let sent = pass.light_sample(&light, position, position.distance(light.point.position));
        let count = pass.equiangular_count(Subpath::ending_at(ray.vertices, &vertex), Arm::to(&sent))?;
        let trade = scattering * (count * pass.next_event_density(&sent, probability) / (along * density));
        vertex.vertex.throughput *= trade;
        let camera = self.camera_side(&sample, Subpath::ending_at(ray.vertices, &vertex))?;
        self.next_event::<true>(
            &CameraSide { placed: Some(flight.transmittance * trade), ..camera },
            &light,
            probability,
            tally,
        )
    }

    /// The vertex at the end of this flight of the ray, and the camera's end of its paths.
    #[inline(always)]
    fn place(&self, ray: &CameraRay, flight: vcm_scene::Flight) -> Option<(StoredVertex, CameraSample)> {
        let (pass, mut sample) = (self.pass, *ray.sample);
        let (state, arrival) = (ray.flight.state.after(&pass.transport, &flight), flight.arrival?);
        let step = Step { transport: &pass.transport, state: &state, arrival: &arrival };
        let vertex = match &ray.previous {
            Some((previous, end)) => step.leaving(previous, end)?,
            None => {
                sample.distance = Some(arrival.distance).filter(|&it| it <= pass.view.camera.reach(&state.ray))?;
                step.leaving_camera(pass.view, pass.light_tracing_at(&sample))?
            }
        };
        let mut stored = pass.store(FromCamera, vertex, ray.flight, &arrival, (LitBy::Light, 0));
        pass.locate(FromCamera, &mut stored);
        Some((stored, sample))
    }
}
