//! Equation 6 for each technique, with the counts of a camera sample and under any heuristic.

use std::f32::consts::PI;

use vcm_scene::description::Heuristic as Setting;

use super::pass::{CameraSample, Pass};
use super::subpath::Subpath;
use crate::features::correlation::{Backward, Disc};
use crate::vcm::mis::Mis;
use crate::vcm::partial_sums::{End, Heuristic, LightEnd};

/// The end of a subpath. The subpath itself is read only for correlation-aware weights.
pub(crate) type Side<'a> = (End, Option<Subpath<'a>>);

impl Pass<'_> {
    /// Gives `weight` the counts and the ends, which `discount` first changes if the weights are correlation-aware.
    ///
    /// The balance heuristic has its own arm, so that it is compiled without the others' tests.
    #[inline(always)]
    fn weigh<const N: usize>(
        &self,
        sample: &CameraSample,
        sides: [Side; N],
        discount: impl FnOnce(&Correlation, [Side; N]) -> [End; N],
        weight: impl Fn(Mis, [End; N]) -> f32,
    ) -> f32 {
        let is_omitted = self.config.omits_connection_count && self.connection_count > 0.0;
        let mis = Mis {
            heuristic: Heuristic::Balance,
            light_tracing: self.light_tracing_at(sample),
            connections: if is_omitted { 1.0 } else { self.connection_count },
            merges: self.budget.light_paths as f64 * f64::from(PI * sample.radius * sample.radius),
        };
        let ends = std::array::from_fn(|side| sides[side].0);
        match self.config.heuristic {
            Setting::Balance => weight(mis, ends),
            Setting::Correlation => {
                // A copy, so that the original can stay in registers.
                let sides = std::array::from_fn(|side| (End { ..sides[side].0 }, sides[side].1));
                weight(mis, discount(&Correlation { pass: self, disc: Disc::seen_at(sample.distance) }, sides))
            }
            _ => weight(Mis { heuristic: self.transport.heuristic, ..mis }, ends),
        }
    }

    /// For hitting the light, or else for next-event estimation.
    #[inline(always)]
    pub fn weight_at_light(&self, sample: &CameraSample, camera: Side, light: (LightEnd, bool), is_hit: bool) -> f32 {
        let (light, has_area) = light;
        self.weigh(
            sample,
            [camera],
            move |it, [camera]| [it.discounted(&camera, it.disc.chance(light.geometry / light.emission, has_area))],
            #[inline(always)]
            move |mis, [camera]| if is_hit { mis.hit_light(&camera, &light) } else { mis.next_event(&camera, &light) },
        )
    }

    #[inline(always)]
    pub fn connection_weight(&self, sample: &CameraSample, camera: Side, light: Side, geometry: f32) -> f32 {
        self.weigh(
            sample,
            [camera, light],
            move |it, [camera, mut light]| {
                light.0.class = camera.0.class_beyond();
                let across = |far: &Side| it.chance_of(far) * it.disc.chance(geometry / far.0.factors.forward, false);
                [it.discounted(&camera, across(&light)), it.discounted(&light, across(&camera))]
            },
            #[inline(always)]
            move |mis, [camera, light]| mis.connect(&camera, &light, geometry),
        )
    }

    #[inline(always)]
    pub fn light_tracing_weight(&self, sample: &CameraSample, light: Side, pixel_density: f32, share: f32) -> f32 {
        self.weigh(
            sample,
            [light],
            // The merge at the first hit is never discounted.
            move |it, [light]| {
                [End { counts: light.0.counts, ..it.discounted(&light, it.disc.chance(pixel_density, false)) }]
            },
            #[inline(always)]
            move |mis, [light]| mis.light_tracing(&light, pixel_density, share),
        )
    }

    #[inline(always)]
    pub fn merge_weight(&self, sample: &CameraSample, camera: Side, light: Side) -> f32 {
        self.weigh(
            sample,
            [camera, light],
            |it, [camera, light]| {
                [it.discounted(&camera, it.chance_of(&light)), it.discounted(&light, it.chance_of(&camera))]
            },
            #[inline(always)]
            |mis, [camera, light]| mis.merge(&camera, &light),
        )
    }
}

/// Shows stored subpaths to the correlation-aware weights.
struct Correlation<'a> {
    pass: &'a Pass<'a>,
    disc: Disc,
}

impl Correlation<'_> {
    fn vertices<'a>(&'a self, &(End { mode, .. }, subpath): &Side<'a>) -> impl Backward<'a> {
        let vertices = subpath.into_iter().flat_map(Subpath::backward);
        vertices.map(move |stored| (&stored.vertex, self.pass.end(mode, stored, stored.factors, stored.lit_by)))
    }

    #[cold]
    fn chance_of(&self, side: &Side) -> f64 {
        self.disc.chance_of(self.vertices(side))
    }

    #[cold]
    fn discounted(&self, side: &Side, from_other_end: f64) -> End {
        self.disc.discounted(side.0, self.vertices(side), from_other_end)
    }
}
