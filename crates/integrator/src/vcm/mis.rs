//! Multiple importance sampling from throughputs. Technique a, with nₐ samples and the throughput Sₐ, has the weight
//!
//! ```text
//! wₐ = (nₐ / Sₐ)^β / Σ_b (n_b / S_b)^β        (equation 6)
//! ```
//!
//! Each function multiplies all terms by one throughput of its choice. What lies behind a subpath's end is then in
//! that end's [`PartialSums`](super::partial_sums::PartialSums).

use super::partial_sums::{End, Heuristic, LightEnd, only_if};

/// The heuristic, and the sample counts n for each camera subpath through one point of the film.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mis {
    pub heuristic: Heuristic,
    /// The light subpaths that are connected to the camera.
    pub light_tracing: f64,
    /// How often a camera vertex is expected to be connected to each vertex of one light subpath.
    pub connections: f64,
    /// The light subpaths whose photons a merge can find, times πr². A merge has S = R / πr².
    pub merges: f64,
}

impl Mis {
    /// Equation 6 for hitting the light with the camera subpath's last ray.
    #[inline(always)]
    pub fn hit_light(&self, camera: &End, light: &LightEnd) -> f32 {
        let (hit, next_event, others) = self.terms_at_light(camera, light);
        weight(hit, next_event + others)
    }

    /// Equation 6 for next-event estimation from the camera subpath's end.
    #[inline(always)]
    pub fn next_event(&self, camera: &End, light: &LightEnd) -> f32 {
        let (hit, next_event, others) = self.terms_at_light(camera, light);
        weight(next_event, hit + others)
    }

    /// n / S of hitting the light, of next-event estimation and of all else, times the camera subpath's throughput.
    #[inline(always)]
    fn terms_at_light(&self, camera: &End, light: &LightEnd) -> (f64, f64, f64) {
        let hit = self.raise(f64::from(light.hits) / f64::from(camera.factors.forward));
        let next_event = self.raise(f64::from(light.next_event * camera.counts.onward) / f64::from(light.geometry));
        // R is the camera subpath's throughput times the factor of emission.
        let is_emitted = light.emission < f32::INFINITY;
        let others = if is_emitted { self.up_to(camera) * self.raise(1.0 / f64::from(light.emission)) } else { 0.0 };
        (hit, only_if(!camera.factors.is_delta, next_event), others)
    }

    /// Equation 6, times the connection's own S, for joining two ends by a segment with this geometry term.
    #[inline(always)]
    pub fn connect(&self, camera: &End, light: &End, geometry: f32) -> f32 {
        let light = &End { class: camera.class_beyond(), ..*light };
        // S over one end's R: the geometry term takes the place of the other end's forward factor.
        let toward_camera = self.raise(geometry / light.factors.forward) * self.up_to(camera);
        let toward_light = self.raise(geometry / camera.factors.forward) * self.up_to(light);
        let count = self.connections * f64::from(camera.counts.onward * light.counts.onward);
        weight(self.raise(count), toward_camera + toward_light)
    }

    /// Equation 6, times R, for joining a light subpath to the camera, which sees `pixel_density` pixels per area there.
    /// `share` is the part of the light subpaths that try this.
    #[inline(always)]
    pub fn light_tracing(&self, light: &End, pixel_density: f32, share: f32) -> f32 {
        weight(
            self.raise(self.light_tracing * f64::from(share * light.counts.onward / pixel_density)),
            self.up_to(light),
        )
    }

    /// Equation 6, times R, for merging two ends into one vertex.
    #[inline(always)]
    pub fn merge(&self, camera: &End, light: &End) -> f32 {
        let light = &End { class: camera.class, ..*light };
        weight(self.merge_at(camera), self.behind(camera) + self.behind(light))
    }

    /// Σ n R / S over the techniques that close the path at an end or behind it.
    #[inline(always)]
    fn up_to(&self, end: &End) -> f64 {
        self.merge_at(end) + self.behind(end)
    }

    #[inline(always)]
    fn merge_at(&self, end: &End) -> f64 {
        self.raise(self.merges) * end.terms(self.heuristic).own_merge
    }

    #[inline(always)]
    fn behind(&self, end: &End) -> f64 {
        let terms = end.terms(self.heuristic);
        terms.endpoints + self.raise(self.connections) * terms.connections + self.raise(self.merges) * terms.merges
    }

    #[inline(always)]
    fn raise(&self, term: impl Into<f64>) -> f64 {
        self.heuristic.raise(term)
    }
}

#[inline(always)]
fn weight(own: f64, others: f64) -> f32 {
    (own / (own + others)) as f32
}
