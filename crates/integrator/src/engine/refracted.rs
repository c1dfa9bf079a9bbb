//! Next-event estimation through glass as the engine runs it, and what it changes for the other techniques.

use glam::Vec3;
use vcm_scene::{LightRay, Rgb};

use super::closing::CameraSide;
use super::pass::Pass;
use super::recorder::{Contribution, Source, Stage, Tally};
use super::subpath::{StoredVertex, Subpath};
use crate::features::dispersion::Band;
use crate::features::guide::Emission;
use crate::features::merge_rule::LitBy;
use crate::features::refraction::{self, Receiver, Refracted, Refraction};
use crate::sampling::Numbers;
use crate::vcm::TransportMode::FromCamera;
use crate::vcm::partial_sums::{Factors, LightEnd, PartialSums};
use crate::vcm::scatter::Scatterer;
use crate::vcm::techniques::TechniqueKind;
use crate::vcm::vertex::{LightDensities, LightSample, NO_CELL};

/// A refracted path, with the density per area of its point on the light and of the choice of that light.
#[derive(Clone)]
pub(crate) struct Aimed {
    pub path: Refracted,
    pub density: f32,
}

impl Pass<'_> {
    /// What the technique finds from `receiver`, if it draws this point of a light.
    fn aim(&self, receiver: &StoredVertex, light: &LightRay, rays: &mut u64) -> Option<Aimed> {
        let (scene, vertex) = (self.scene, (&receiver.vertex, self.wavelengths.nanometres(receiver.band)));
        let (start, density) = Receiver::new(scene, &self.guide.target, vertex, light, self.refractions)?;
        let chosen = if self.has_few_lights { 1.0 } else { self.light_probability(light.light, receiver.position()) };
        Some(Aimed { path: refraction::solve(scene, &start, light, rays)?, density: density * chosen })
    }

    /// The same if that is a path which another technique has found: it leaves `receiver` in `direction`, and goes
    /// through these vertices to the light.
    #[inline(always)]
    pub fn aimed_at<'v>(
        &self,
        (receiver, direction): (&StoredVertex, Vec3),
        chain: impl Iterator<Item = &'v StoredVertex>,
        light: &LightRay,
        rays: &mut u64,
    ) -> Option<Aimed> {
        let mut refractions = 0;
        for vertex in chain {
            refractions += 1;
            let is_refraction = vertex.factors.is_transmitted && self.scene.material(&vertex.surface).is_clear_glass();
            (is_refraction && refractions <= self.refractions.longest()).then_some(())?;
        }
        self.refractions.has(refractions).then_some(())?;
        self.aim(receiver, light, rays).filter(|aimed| aimed.path.is(direction, refractions, light))
    }

    /// The light and the glass, as the weights see them from the receiver, where the path has this cosine.
    ///
    /// `sample` and `densities` are for the last segment. `chain` has the refractions' factors, for a camera walk.
    pub fn end_behind_glass(
        &self,
        aimed: &Aimed,
        (sample, densities): (&LightSample, LightDensities),
        chain: impl Iterator<Item = Factors>,
        cosine: f32,
    ) -> LightEnd {
        let squeeze = if self.transport.omitted.refraction { 1.0 } else { aimed.path.squeeze() };
        let bare = LightEnd {
            next_event: aimed.density,
            geometry: cosine * sample.light.cosine * squeeze / aimed.path.spread,
            ..sample.end(self.scene, densities, 1.0)
        };
        let [forward, reverse] =
            chain.fold([1.0; 2], |[forward, reverse], it| [forward * it.forward, reverse * it.reverse]);
        Refracted::light_end(bare, Factors { forward, reverse, ..Factors::default() })
    }

    /// Counts the technique in a light subpath's sums, if it finds the way to that subpath's last vertex.
    #[inline(always)]
    pub(super) fn count_aim_at_light_vertex(&self, vertices: &mut [StoredVertex], emission: &Emission) -> Option<()> {
        (!self.refractions.is_empty()).then_some(())?;
        let subpath = Subpath::new(vertices, vertices.len() as u32 - 1);
        let (receiver, chain) = (subpath.last, subpath.backward().skip(1));
        (receiver.lit_by == LitBy::Caster && self.refractions.has(usize::from(receiver.length() - 1))).then_some(())?;
        let light = &emission.ray;
        let aimed = self.aimed_at((receiver, receiver.back), chain.clone(), light, &mut 0)?;
        let first = chain.clone().last()?.position();
        let sample = self.light_sample(light, first, first.distance(light.point.position));
        let densities = self.densities_from_light(&sample, emission.density(&sample.light), 1.0);
        let cosine = receiver.scatterer(&self.transport).direction(receiver.back)?.cosine.weighed;
        let end = self.end_behind_glass(&aimed, (&sample, densities), chain.map(|it| it.factors.reversed()), cosine);
        vertices.last_mut()?.count_aim(&end);
        Some(())
    }

    /// For a camera subpath that has run into a light: the subpath up to the receiver and the end behind the glass, if
    /// the technique finds the same path.
    #[inline(always)]
    pub(super) fn aim_at_hit<'v>(
        &self,
        subpath: Subpath<'v>,
        (sample, densities): (&LightSample, LightDensities),
        rays: &mut u64,
    ) -> Option<(&'v StoredVertex, LightEnd)> {
        (subpath.last.factors.is_transmitted && !self.refractions.is_empty()).then_some(())?;
        let chain = subpath.backward().take_while(|vertex| !vertex.is_connectible);
        let first = chain.clone().last()?;
        let receiver = subpath.backward().find(|vertex| vertex.is_connectible).filter(|it| !it.factors.is_delta)?;
        let aimed = self.aimed_at((receiver, -first.back), chain.clone(), sample.ray, rays)?;
        let cosine = receiver.scatterer(&self.transport).direction(-first.back)?.cosine.weighed;
        Some((receiver, self.end_behind_glass(&aimed, (sample, densities), chain.map(|it| it.factors), cosine)))
    }

    /// The factors at one of the technique's own refractions, as a camera walk would have had them.
    fn factors_of(&self, Refraction { arrival, to_receiver, to_light, lobe }: &Refraction) -> Option<Factors> {
        let survival = self.config.roulette.weighed_at(&arrival.surface, self.cells.rates(NO_CELL).survival, false);
        let scatterer = Scatterer { transport: &self.transport, surface: &arrival.surface, survival, mixtures: None };
        let scattering = scatterer.delta(scatterer.direction(*to_receiver)?, scatterer.direction(*to_light)?, *lobe);
        Some(scattering.factors(FromCamera))
    }
}

impl StoredVertex {
    /// About how many it took to find out a light vertex's weights: a straight line and two shots.
    #[inline(always)]
    pub(super) fn solver_rays(&self) -> u64 {
        if self.lit_by == LitBy::Refraction { 3 * u64::from(self.length() - 1) } else { 0 }
    }

    /// For a light vertex that next-event estimation through glass reaches as well, with this end.
    pub fn count_aim(&mut self, end: &LightEnd) {
        self.vertex.prefix.sums.last_segment = PartialSums::from_light(end).last_segment;
        self.lit_by = LitBy::Refraction;
    }
}

impl Stage<'_> {
    /// `u` are the numbers of plain next-event estimation, which finds a light only where this does not.
    #[inline(always)]
    pub(super) fn refracted_next_events(&self, camera: &CameraSide, u: Numbers, tally: &mut Tally) {
        let (pass, vertex) = (self.pass, camera.subpath.last);
        if pass.refractions.is_empty() {
            return;
        }
        let chosen = || pass.light_choice.sample(pass.scene, vertex.position(), u.fine()[2]);
        let lights = if pass.has_few_lights {
            0..pass.scene.light_count()
        } else {
            Some(chosen()).map_or(0..0, |it| it..it + 1)
        };
        for light in lights {
            self.refracted_next_event(
                camera,
                &pass.scene.sample_chosen_light(light, vertex.position(), u.all()),
                tally,
            );
        }
    }

    #[inline(never)]
    fn refracted_next_event(&self, camera: &CameraSide, light: &LightRay, tally: &mut Tally) -> Option<()> {
        let (pass, sample, vertex, lit_by) = (self.pass, camera.sample, camera.subpath.last, LitBy::Refraction);
        let aimed = pass.aim(vertex, light, &mut tally.solver_rays)?;
        let (path, refractions) = (&aimed.path, &aimed.path.refractions);
        pass.transport.allows(vertex.length() + refractions.len() as u16 + 1, vertex.events()).then_some(())?;
        let (to_light, scattering) = camera.end.lit_from(path.direction())?;
        let chain: Vec<Factors> = refractions.iter().map(|it| pass.factors_of(it)).collect::<Option<_>>()?;
        let last = path.last().arrival.surface.point.position;
        let sent = pass.light_sample(&path.light_ray, last, last.distance(path.light_ray.point.position));

        // As in next-event estimation, with the beam's spread for the squared distance.
        let passed: Rgb = refractions.iter().map(|refraction| refraction.lobe.fraction).product();
        let band = vertex.band.after(refractions.iter().any(|refraction| refraction.arrival.disperses));
        let geometry = to_light.cosine.actual * sent.light.cosine * path.squeeze() / path.spread;
        let count = pass.rate_toward_light(vertex, true);
        let arriving = sent.light.radiance * passed * path.transmittance * pass.wavelengths.tint(band, Band::WHITE)?;
        let estimate = vertex.throughput * scattering.bsdf * arriving * (geometry / (aimed.density * count));
        (estimate.max_element() != 0.0).then_some(())?;

        let densities = pass.densities_from_camera(&sent, 1.0);
        let light_end = pass.end_behind_glass(&aimed, (&sent, densities), chain.into_iter(), to_light.cosine.weighed);
        let end = pass.end(FromCamera, vertex, scattering.factors(FromCamera), lit_by);
        let weight = pass.weight_at_light(sample, (end, None), (light_end, false), false);
        let (kind, camera, source) = (TechniqueKind::NextEvent, Some(camera.subpath), Source::Refracted(path));
        self.add(
            Contribution { kind, sample, camera, source, lit_by, estimate, weight, survival: 1.0, placed: None },
            tally,
        );
        Some(())
    }
}
