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
    fn vertices<'a>(&'a self, &(End { mode, .. }, subpath): &Side<'a>) -> impl Backward<'a> {
        let vertices = subpath.into_iter().flat_map(Subpath::backward);
        vertices.map(move |stored| (&stored.vertex, self.end(mode, stored, stored.factors, stored.lit_by)))
    }

    #[cold]
    fn discounted(&self, disc: Disc, side: &Side, from_other_end: f64) -> End {
        disc.discounted(side.0, self.vertices(side), from_other_end)
    }

    /// Gives `weight` the counts and the ends, which `discount` first changes if the weights are correlation-aware.
    ///
    /// The balance heuristic has its own arm, so that it is compiled without the others' tests.
    #[inline(always)]
    fn weigh<E>(
        &self,
        sample: &CameraSample,
        ends: E,
        discount: impl FnOnce(Disc) -> E,
        weight: impl Fn(Mis, E) -> f32,
    ) -> f32 {
        let is_omitted = self.config.omits_connection_count && self.connection_count > 0.0;
        let mis = Mis {
            heuristic: Heuristic::Balance,
            light_tracing: self.light_tracing_at(sample.film),
            connections: if is_omitted { 1.0 } else { self.connection_count },
            merges: self.budget.light_paths as f64 * f64::from(PI * sample.radius * sample.radius),
        };
        if self.config.heuristic == Setting::Balance {
            return weight(mis, ends);
        }
        let is_correlated = self.config.heuristic == Setting::Correlation;
        let ends = if is_correlated { discount(Disc::seen_at(sample.distance)) } else { ends };
        weight(Mis { heuristic: self.transport.heuristic, ..mis }, ends)
    }

    /// For hitting the light, or else for next-event estimation.
    #[inline(always)]
    pub fn weight_at_light(&self, sample: &CameraSample, camera: Side, light: (LightEnd, bool), is_hit: bool) -> f32 {
        let (light, has_area) = light;
        self.weigh(
            sample,
            camera.0,
            move |disc| self.discounted(disc, &camera, disc.chance(light.geometry / light.emission, has_area)),
            #[inline(always)]
            move |mis, camera| if is_hit { mis.hit_light(&camera, &light) } else { mis.next_event(&camera, &light) },
        )
    }

    #[inline(always)]
    pub fn connection_weight(&self, sample: &CameraSample, camera: Side, light: Side, geometry: f32) -> f32 {
        let discount = move |disc: Disc| {
            let light = (End { class: camera.0.class_beyond(), ..light.0 }, light.1);
            let across =
                |far: &Side| disc.chance_of(self.vertices(far)) * disc.chance(geometry / far.0.factors.forward, false);
            (self.discounted(disc, &camera, across(&light)), self.discounted(disc, &light, across(&camera)))
        };
        self.weigh(
            sample,
            (camera.0, light.0),
            discount,
            #[inline(always)]
            move |mis, (camera, light)| mis.connect(&camera, &light, geometry),
        )
    }

    #[inline(always)]
    pub fn light_tracing_weight(&self, sample: &CameraSample, light: Side, pixel_density: f32, share: f32) -> f32 {
        // The merge at the first hit is never discounted.
        let discount = move |disc: Disc| End {
            counts: light.0.counts,
            ..self.discounted(disc, &light, disc.chance(pixel_density, false))
        };
        self.weigh(
            sample,
            light.0,
            discount,
            #[inline(always)]
            move |mis, light| mis.light_tracing(&light, pixel_density, share),
        )
    }

    #[inline(always)]
    pub fn merge_weight(&self, sample: &CameraSample, camera: Side, light: Side) -> f32 {
        let discount = move |disc: Disc| {
            let chance = |side: &Side| disc.chance_of(self.vertices(side));
            (self.discounted(disc, &camera, chance(&light)), self.discounted(disc, &light, chance(&camera)))
        };
        self.weigh(
            sample,
            (camera.0, light.0),
            discount,
            #[inline(always)]
            |mis, (camera, light)| mis.merge(&camera, &light),
        )
    }
}
