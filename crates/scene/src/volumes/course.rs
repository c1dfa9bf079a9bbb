//! A ray's whole way to the next surface, for techniques that choose their own points on it.

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use glam::Vec3;
use vcm_geometry::{Hit, Ray};

use super::collision::Spot;
use super::tracking::{Steps, Unscattered, attenuation, optical_depth};
use crate::tracing::Leg;
use crate::{Flight, Media, Rgb, Scene};

/// A course ends where less than this gets through, as a flight's 24 random bits would have it.
const SPENT: f32 = f32::EPSILON / 2.0;

/// The parts of a ray that lie in media that scatter. Its memory serves one ray after another.
#[derive(Default)]
pub struct Course {
    passages: Vec<Passage>,
    stretches: Vec<Stretch>,
}

/// A leg in a medium that scatters.
struct Passage {
    leg: Leg,
    medium: u32,
    /// At its start.
    unscattered: Unscattered,
}

/// A part of a passage over which the transmittance is one exponential. In a grid, it ends at a tentative collision.
struct Stretch {
    span: Range<f32>,
    passage: usize,
    /// At its start.
    transmittance: Rgb,
    extinction: Rgb,
}

impl Course {
    /// Follows a ray that starts in `media`. `first_hit` is [`Scene::first_hit`]'s.
    pub fn set(&mut self, scene: &Scene, first_hit: Option<Hit>, (ray, media): (&Ray, Media)) {
        self.passages.clear();
        self.stretches.clear();
        let mut state = (Rgb::ONE, Unscattered::CERTAIN);
        scene.follow(first_hit, *ray, f32::INFINITY, media, |leg| self.add(scene, leg, &mut state));
    }

    fn add(&mut self, scene: &Scene, leg: Leg, (carried, unscattered): &mut (Rgb, Unscattered)) -> ControlFlow<()> {
        let Some((medium, volume)) = scene.volume_along(&leg) else {
            *carried *= scene.unabsorbed(leg.media, leg.length);
            return Continue(());
        };
        let extinction = scene.absorption(leg.media) + volume.extinction.unwrap_or_default();
        let (passage, mut start, mut transmittance) = (self.passages.len(), 0.0, *carried);
        self.passages.push(Passage { leg, medium, unscattered: *unscattered });
        let mut stretch_to = |end: f32, share: Rgb| {
            let span = leg.start + start..leg.start + end;
            self.stretches.extend(volume.scatters.then_some(Stretch { span, passage, transmittance, extinction }));
            (start, transmittance) = (end, transmittance * attenuation(extinction, end - start) * share);
            if transmittance.max_element() < SPENT { Break(()) } else { Continue(()) }
        };
        let through = if let Some(extinction) = volume.extinction {
            stretch_to(leg.length, Rgb::ONE)?;
            if volume.scatters { attenuation(extinction, leg.length) } else { Rgb::ONE }
        } else {
            let mut steps = Steps::along(&leg.ray, -1.0);
            let mut to_next = optical_depth(steps.next());
            let depth = steps.track((volume, &leg), &mut to_next, |_, it| stretch_to(it.distance, it.null_share()))?;
            stretch_to(leg.length, Rgb::ONE)?;
            Rgb::splat((-depth).exp())
        };
        (*carried, *unscattered) = (transmittance, unscattered.times(through));
        Continue(())
    }

    /// The distances from the first medium that scatters to where the last ends, or to where less than `faint` of the
    /// light is left in every channel. The end may be infinite.
    pub fn span(&self, faint: f32) -> Option<Range<f32>> {
        let faint = faint.max(SPENT);
        let last = self.stretches.iter().take_while(|stretch| stretch.transmittance.max_element() > faint).last()?;
        let left = Rgb::from((last.transmittance / faint).to_array().map(f32::ln)) / last.extinction;
        // `max` passes over the NaN of a channel that is just spent and never dims.
        let end = last.span.start + left.to_array().into_iter().fold(0.0, f32::max);
        Some(self.stretches[0].span.start..end.min(last.span.end))
    }

    /// The flight that ends at this distance, if that is in a medium, and the scattering coefficient there.
    ///
    /// Its `transmittance` is only that: it holds no density and no coefficient. Those are read at `near`, if it is given.
    pub fn flight_to(&self, scene: &Scene, distance: f32, near: Option<Vec3>) -> Option<(Flight, Rgb)> {
        let stretch = self.stretches.get(self.stretches.partition_point(|stretch| stretch.span.end <= distance))?;
        let Passage { leg, medium, unscattered } = self.passages[stretch.passage];
        let (volume, within) = (&scene.volumes.all[medium as usize], distance - leg.start);
        let position = (distance > stretch.span.start).then(|| leg.clear_of_end(within))?;
        let coefficients = Some(volume.medium.at(near.unwrap_or(position))).filter(|it| it.scattering != Rgb::ZERO)?;

        let through = match volume.extinction {
            Some(extinction) => attenuation(extinction, within),
            None => {
                let spans = volume.medium.spans(&leg.ray, within);
                Rgb::splat((-spans.map(|span| span.mean * (span.end - span.start)).sum::<f32>()).exp())
            }
        };
        let unscattered = unscattered.times(through).get();
        let spot = Spot { position, media: leg.media, medium, distance, unscattered };
        let transmittance = stretch.transmittance * attenuation(stretch.extinction, distance - stretch.span.start);
        let arrival = Some(scene.arrive_in_medium(spot, coefficients));
        Some((Flight { arrival, transmittance, unscattered }, coefficients.scattering))
    }
}
