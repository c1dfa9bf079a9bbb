//! The five techniques as the engine runs them: with the features' values, and with no shadow ray that can be spared.
//!
//! Most are compiled twice. What media add would slow the other scenes, which have `MEDIA` false.

use glam::{Vec2, Vec4};
use vcm_film::Splat;
use vcm_scene::description::Kernel;
use vcm_scene::{LightRay, Rgb, Shadow};

use super::light_paths::VertexId;
use super::pass::CameraSample;
use super::photons::Photons;
use super::recorder::{Contribution, Source, Stage, Tally};
use super::subpath::Subpath;
use super::wave::Flight;
use crate::features::dispersion::Band;
use crate::features::equiangular::Arm;
use crate::features::merge_rule::LitBy;
use crate::features::roulette;
use crate::sampling::Decision;
use crate::vcm::TransportMode::{FromCamera, FromLight};
use crate::vcm::scatter::Scatterer;
use crate::vcm::techniques::connect::{self, Connection};
use crate::vcm::techniques::light_tracing::{self, CameraConnection};
use crate::vcm::techniques::merge::{self, Merge};
use crate::vcm::techniques::next_event::{self, NextEvent};
use crate::vcm::techniques::{CameraEnd, TechniqueKind, hit_light};
use crate::vcm::vertex::Origin;

/// A camera subpath, ready to close paths at its last vertex.
pub(super) struct CameraSide<'a> {
    pub sample: &'a CameraSample,
    pub subpath: Subpath<'a>,
    pub end: CameraEnd<'a>,
    /// As [`Contribution::placed`].
    pub placed: Option<Rgb>,
}

impl<'a> Stage<'a> {
    #[inline(always)]
    pub(super) fn camera_side(&self, sample: &'a CameraSample, subpath: Subpath<'a>) -> Option<CameraSide<'a>> {
        Some(CameraSide { sample, subpath, end: CameraEnd::new(&self.pass.transport, subpath.last)?, placed: None })
    }

    /// `flight` left the end of `camera`, and met the light after `distance`.
    pub(super) fn hit_light<const MEDIA: bool>(
        &self,
        sample: &CameraSample,
        camera: Option<Subpath>,
        flight: &Flight,
        (ray, distance): (&LightRay, f32),
        tally: &mut Tally,
    ) -> Option<()> {
        let (pass, lit_by) = (self.pass, LitBy::Light);
        if camera.is_none() && (pass.config.hidden.hides(pass.scene, ray) || pass.small_lamp_density(ray).is_some()) {
            return None;
        }
        let receiver = camera.map_or(flight.state.ray.origin, |subpath| subpath.last.position());
        let light = pass.light_sample(ray, receiver, distance);
        let estimate = hit_light::estimate(&flight.state, &light)? * pass.wavelengths.tint(flight.band, Band::WHITE)?;
        let weight = camera.map_or(1.0, |subpath @ Subpath { last, .. }| {
            let probability = pass.light_probability_at(ray.light, receiver, last.is_first());
            let densities = pass.densities_from_camera(&light, probability);
            if let Some((receiver, light_end)) = pass.aim_at_hit(subpath, (&light, densities), &mut tally.solver_rays) {
                let end = pass.end(FromCamera, receiver, receiver.factors, LitBy::Refraction);
                return pass.weight_at_light(sample, (end, None), (light_end, false), true);
            }
            let end = pass.end(FromCamera, last, last.factors, lit_by);
            let mut light_end = light.end(pass.scene, densities, flight.state.cosine);
            light_end.next_event *= if MEDIA { pass.next_events_at(subpath, Arm::to(&light)) } else { 1.0 };
            pass.weight_at_light(sample, (end, camera), (light_end, light.has_area()), true)
        });
        let (kind, source) = (TechniqueKind::HitLight, Source::Point(*ray));
        self.add(
            Contribution { kind, sample, camera, source, lit_by, estimate, weight, survival: 1.0, placed: None },
            tally,
        );
        Some(())
    }

    #[inline(always)]
    pub(super) fn next_events<const MEDIA: bool>(&self, camera: &CameraSide, tally: &mut Tally) {
        let (pass, scene, vertex) = (self.pass, self.pass.scene, camera.subpath.last);
        let u = pass.cameras.draw(camera.sample.key, Decision::NextEvent { vertex: vertex.length() });
        let (lights, probability) = pass.lights_to_sample(vertex.position(), vertex.is_first(), u.fine()[2]);
        for light in lights {
            self.next_event::<MEDIA>(
                camera,
                &scene.sample_chosen_light(light, vertex.position(), u.all()),
                probability,
                tally,
            );
        }
        self.refracted_next_events(camera, u, tally);
    }

    #[inline(always)]
    pub(super) fn next_event<const MEDIA: bool>(
        &self,
        camera: &CameraSide,
        ray: &LightRay,
        probability: f32,
        tally: &mut Tally,
    ) -> Option<()> {
        let (pass, sample, vertex, lit_by) = (self.pass, camera.sample, camera.subpath.last, LitBy::Light);
        let scattering = camera.end.lit_from(-ray.direction)?;
        let light = pass.light_sample(ray, vertex.position(), vertex.position().distance(ray.point.position));
        let found = NextEvent::new(&camera.end, scattering, &light, pass.next_event_density(&light, probability))?;
        let (count, placed) =
            if MEDIA { (pass.next_events_at(camera.subpath, Arm::to(&light)), camera.placed) } else { (1.0, None) };
        let tint = pass.wavelengths.tint(vertex.band, Band::WHITE)?;
        let unshadowed = found.unshadowed * tint / (count * pass.rate_toward_light(vertex, true));

        // The weight is at most 1, and costs more than the shadow ray, which often makes it needless.
        let decision = match (placed, vertex.length(), ray.light as u32) {
            (None, vertex, light) => Decision::NextEventShadow { vertex, light },
            (Some(_), vertex, light) => Decision::EquiangularShadow { vertex, light },
        };
        let survival = roulette::of_shadow_ray(unshadowed, sample.negligible, || sample.key.independent(decision).x())?;
        let shadow = next_event::shadow(pass.scene, &vertex.surface, ray);
        let (estimate, cosine) = (lit(unshadowed, shadow)?, found.cosine * pass.transport.weighed(shadow.unscattered));

        let (end, camera) = (pass.end(FromCamera, vertex, found.factors, lit_by), Some(camera.subpath));
        let mut light_end = light.end(pass.scene, pass.densities_from_camera(&light, probability), cosine);
        light_end.next_event *= count;
        let weight = pass.weight_at_light(sample, (end, camera), (light_end, light.has_area()), false);
        let (kind, source) = (TechniqueKind::NextEvent, Source::Point(*ray));
        self.add(Contribution { kind, sample, camera, source, lit_by, estimate, weight, survival, placed }, tally);
        Some(())
    }

    /// The camera vertex's connection number `partner`, to the light vertex `id`.
    #[inline(always)]
    pub(super) fn connect<const MEDIA: bool>(
        &self,
        camera: &CameraSide,
        partner: u32,
        id: VertexId,
        tally: &mut Tally,
    ) -> Option<()> {
        let (pass, sample, light) = (self.pass, camera.sample, self.lights.subpath_to(id));
        let (near, far) = (camera.subpath.last, light.last);
        tally.connections += 1;
        let tint = pass.wavelengths.tint(near.band, far.band)?;
        let rate = pass.rate_toward_light(near, false) * pass.cells.rates(far.cell()).cached;
        let found = Connection::new(&camera.end, far, pass.connection_count as f32 * rate)?;

        let (lit_by, camera) = (LitBy::surface(far.is_caster), Some(camera.subpath));
        let u = || sample.key.independent(Decision::ConnectionShadow { vertex: near.length(), partner }).x();
        let (estimate, weight, survival) = shadowed::<MEDIA>(
            (found.unshadowed * tint, sample.negligible, u),
            #[inline(always)]
            || connect::shadow(pass.scene, &near.surface, &far.surface, found.direction),
            #[inline(always)]
            |unscattered| {
                pass.connection_weight(
                    sample,
                    (pass.end(FromCamera, near, found.camera_factors, lit_by), camera),
                    (pass.end(FromLight, far, found.light_factors, far.lit_by), Some(light)),
                    found.geometry * pass.transport.weighed(unscattered),
                )
            },
        )?;
        let (kind, source) = (TechniqueKind::Connect, Source::Subpath(far.length(), Some(id)));
        self.add(
            Contribution { kind, sample, camera, source, lit_by, estimate, weight, survival, placed: None },
            tally,
        );
        Some(())
    }

    #[inline(always)]
    pub(super) fn light_tracing<const MEDIA: bool>(
        &self,
        light: Subpath,
        id: VertexId,
        tally: &mut Tally,
    ) -> Option<Splat> {
        let (pass, vertex, lit_by) = (self.pass, light.last, light.last.lit_by);
        let key = pass.light_key(id.chunk, vertex.path);
        let (lens, u) = key.independent(Decision::LightTracing { vertex: vertex.length() }).pairs();
        // The share is greatest for a factor of 0, and most vertices need no closer look.
        if u.x >= pass.light_tracing_share(vertex, 0.0, lit_by) {
            return None;
        }
        let survival = pass.survival(vertex, true);
        let scatterer = Scatterer { survival, ..vertex.scatterer(&pass.transport) };
        let found = CameraConnection::new(pass.view, vertex, &scatterer, lens, pass.light_tracing_count as f32)?;
        let share =
            Some(pass.light_tracing_share(vertex, found.factors.reverse, lit_by)).filter(|&share| u.x < share)?;
        let unshadowed = found.unshadowed * pass.wavelengths.tint(Band::WHITE, vertex.band)? / share;

        let ray = pass.config.hidden.camera_ray_to(vertex.position(), pass.scene, pass.view, found.ray)?;
        let distance = vertex.position().distance(ray.origin);
        let sample = &CameraSample { distance, ..pass.sample_at(found.film, ray) };
        let (estimate, weight, survival) = shadowed::<MEDIA>(
            (unshadowed, sample.negligible, || u.y),
            #[inline(always)]
            || light_tracing::shadow(pass.scene, &vertex.surface, &ray),
            #[inline(always)]
            |unscattered| {
                let arm = Arm { origin: Origin::Camera, direction: -ray.direction, length: distance };
                let end = pass.with_next_events::<MEDIA>(
                    pass.end_at_first_hit(vertex, found.factors),
                    vertex,
                    arm,
                    unscattered,
                );
                let pixel_density = found.pixel_density * pass.transport.weighed(unscattered);
                pass.light_tracing_weight(sample, (end, Some(light)), pixel_density, share)
            },
        )?;

        let (kind, camera) = (TechniqueKind::LightTracing, None);
        let source = Source::Subpath(vertex.length(), pass.keeps_light_subpaths.then_some(id));
        self.add(
            Contribution { kind, sample, camera, source, lit_by, estimate, weight, survival, placed: None },
            tally,
        );
        Some(Splat { position: found.film, value: std::mem::take(&mut tally.sum) })
    }

    /// Joins a point on a lamp to the camera, if the lamp is small there.
    pub(super) fn small_lamp(&self, on_lamp: Vec4, lens: Vec2, tally: &mut Tally) -> Option<Splat> {
        let (pass, scene) = (self.pass, self.pass.scene);
        let mut ray = Some(scene.sample_light(pass.small_lamps.eye, on_lamp)).filter(|ray| !ray.is_distant)?;
        let (film, camera_ray) = pass.view.project(ray.point.position, lens)?;
        ray.direction = -camera_ray.direction;
        let density = pass.small_lamp_density(&ray)?;
        let light = pass.light_sample(&ray, camera_ray.origin, 0.0).light;
        let pixel_density = pass.view.pixel_density(ray.point.position, camera_ray.direction) * light.cosine;
        let unshadowed = light.radiance * (scene.light_opacity(&ray) * pixel_density / density);
        let estimate = lit(unshadowed, light_tracing::shadow_from_light(scene, &ray, &camera_ray))?;

        let (kind, sample, source) =
            (TechniqueKind::LightTracing, &pass.sample_at(film, camera_ray), Source::Point(ray));
        let (camera, lit_by) = (None, LitBy::Light);
        self.add(
            Contribution { kind, sample, camera, source, lit_by, estimate, weight: 1.0, survival: 1.0, placed: None },
            tally,
        );
        Some(Splat { position: film, value: std::mem::take(&mut tally.sum) })
    }

    /// On a surface.
    #[inline(always)]
    pub(super) fn merge(&self, camera: &CameraSide, photons: &Photons, number: usize, tally: &mut Tally) -> Option<()> {
        let lies_here = photons.all[number].photon.lies_at(camera.subpath.last);
        if lies_here { self.merge_with(camera, (photons, number), 1.0, tally) } else { None }
    }

    /// `next_events` multiplies the count of next-event estimation here, in case the photon came straight from a light.
    #[inline(always)]
    pub(super) fn merge_with(
        &self,
        camera: &CameraSide,
        (photons, number): (&Photons, usize),
        next_events: f32,
        tally: &mut Tally,
    ) -> Option<()> {
        let (pass, sample, vertex, stored) = (self.pass, camera.sample, camera.subpath.last, &photons.all[number]);
        let (photon, length, lit_by, placed) = (&stored.photon, stored.length, stored.lit_by, camera.placed);
        let events = photons.histories.get(number).map_or(0, |history| history.events_before);
        if !pass.transport.allows(vertex.length() + length, vertex.events() + events) {
            return None;
        }
        tally.merges += 1;
        let tint = pass.wavelengths.tint(vertex.band, stored.band)?;
        let squared_radius = sample.radius * sample.radius * vertex.disk.get();
        let found = Merge::new(&camera.end, photon, squared_radius, pass.budget.light_paths as f32)?;
        let gap = || merge::gap(vertex, photons.positions[number]);
        let profile = match pass.config.kernel {
            Kernel::Epanechnikov => 2.0 * (1.0 - gap().length_squared() / squared_radius),
            _ => 1.0,
        };

        let camera_end = pass.end(FromCamera, vertex, found.camera_factors, lit_by);
        let mut light_end = photon.end(&camera_end, lit_by.is_sampled_light());
        light_end.counts.segment *= next_events;
        let (camera, id) = (Some(camera.subpath), photons.sources.get(number).copied());
        let weight =
            pass.merge_weight(sample, (camera_end, camera), (light_end, id.map(|id| self.lights.subpath_to(id))));
        let (kind, source, estimate) =
            (TechniqueKind::Merge, Source::Subpath(length, id), found.estimate * tint * profile);
        let contribution =
            Contribution { kind, sample, camera, source, lit_by, estimate, weight, survival: 1.0, placed };
        if let Some(disk) = &mut tally.disk {
            let offset = gap() / squared_radius.sqrt();
            let across = if placed.is_some() { vertex.back } else { vertex.surface.point.normal };
            disk.add_merge(offset, across, contribution.value());
        }
        self.add(contribution, tally);
        Some(())
    }
}

/// The estimate, its weight and the shadow ray's survival, for a value that is weighed before its shadow ray is traced.
///
/// `weigh` takes the chance of flying the segment unscattered. Only the shadow ray finds that, so at first it is 1.
#[inline(always)]
fn shadowed<const MEDIA: bool>(
    (unshadowed, negligible, u): (Rgb, f32, impl FnOnce() -> f32),
    shadow: impl FnOnce() -> Shadow,
    weigh: impl Fn(f32) -> f32,
) -> Option<(Rgb, f32, f32)> {
    let weight = weigh(1.0);
    let survival = roulette::of_shadow_ray(unshadowed * weight, negligible, u)?;
    let shadow = shadow();
    let estimate = lit(unshadowed, shadow)?;
    Some((estimate, if MEDIA && shadow.unscattered < 1.0 { weigh(shadow.unscattered) } else { weight }, survival))
}

/// What a shadow ray lets through, if anything.
#[inline(always)]
fn lit(unshadowed: Rgb, shadow: Shadow) -> Option<Rgb> {
    (shadow.transmittance != Rgb::ZERO).then(|| unshadowed * shadow.transmittance)
}
