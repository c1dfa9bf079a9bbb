//! Multiple importance sampling from throughputs: technique a has the weight (nₐ / Sₐ) / Σ (n_b / S_b) (equation 6).
//!
//! With the BSDFs cancelled, a throughput S is a product of one [`Factor`](crate::scattering::Factor) for each vertex
//! that a walk went on from, and one term for the joint: a geometry term for a connection, or 1 / πr² for a merge.
//! Every vertex has a reference throughput R: that of a merge there with an area of 1. A subpath carries Σ n_b R / S_b
//! over the techniques whose joint lies behind it. Moving R on by one vertex multiplies all these terms by the same
//! ratio of two factors, so a weight costs constant time. `docs/weights.md` works an example.

/// Compiles a weight's formula twice: for the balance heuristic, which then pays nothing for the others, and for them.
macro_rules! specialized {
    ($any:expr, |$weights:ident| $formula:expr) => {
        if $any.heuristic == vcm_scene::description::Heuristic::Balance {
            let $weights = &Weights { heuristic: vcm_scene::description::Heuristic::Balance, ..*$any };
            $formula
        } else {
            let $weights = $any;
            $formula
        }
    };
}

mod correlation;
mod link;

use vcm_scene::description::Heuristic;
use vcm_scene::materials::Walk;

pub(crate) use self::correlation::Disc;
pub(crate) use self::link::{Approach, Link, Passage};
use crate::scattering::Event;
use crate::settings::Config;
use crate::techniques::Techniques;
use crate::vertex::Subpath;

/// The heuristic and the sample counts n of one iteration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights {
    techniques: Techniques,
    heuristic: Heuristic,
    /// All the iteration's light paths; 0 if none is connected to the camera.
    to_camera: f64,
    /// The light paths whose photons a merge can find.
    merges: f64,
    /// How often a camera vertex is expected to be joined to each vertex of one light path.
    connections: f64,
}

/// What a path's first segment decides for its weights.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    /// πr² of the merges of its pixel.
    pub merge_area: f32,
    pub disc: Disc,
}

/// The light at the end of a path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LightEnd {
    /// The factor of a walk that starts here: the cosine over the density of emission.
    pub emission: f32,
    /// The density of sampling this point from the path's next vertex.
    pub sample_density: f32,
    /// The probability that a ray through this point stops: 0 for a light that cannot be hit.
    pub hit_probability: f32,
    /// Whether the point is one of an area.
    pub has_area: bool,
    /// The geometry term of the segment to the next vertex.
    pub geometry: f32,
}

/// A subpath, and how the rest of the path passes through its last vertex.
#[derive(Clone, Copy)]
pub(crate) struct End<'a> {
    pub subpath: Subpath<'a>,
    pub walk: Walk,
    pub passage: Passage,
    /// The diffuse bounces between the camera and the last vertex.
    bounces: u8,
}

impl<'a> End<'a> {
    /// `merge` is the count of a merge at the last vertex, per light path.
    #[inline(always)]
    pub fn new(subpath: Subpath<'a>, walk: Walk, event: &Event, merge: f32) -> Self {
        Self::with_passage(subpath, walk, Passage::of(event, walk, merge))
    }

    #[inline(always)]
    pub fn with_passage(subpath: Subpath<'a>, walk: Walk, passage: Passage) -> Self {
        Self {
            subpath,
            walk,
            passage,
            bounces: if walk == Walk::FromCamera { subpath.last.approach.bounces } else { 0 },
        }
    }

    /// The diffuse bounces between the camera and the next vertex toward the light.
    #[inline(always)]
    fn bounces_beyond(&self) -> u8 {
        self.bounces.saturating_add(self.passage.bounces(self.subpath.last))
    }
}

impl Weights {
    pub fn new(config: &Config, techniques: Techniques, all_light_paths: u64, light_paths_in_pass: u64) -> Self {
        Self {
            techniques,
            heuristic: config.heuristic,
            to_camera: if techniques.connect_to_camera { all_light_paths as f64 } else { 0.0 },
            merges: light_paths_in_pass as f64,
            connections: 0.0,
        }
    }

    /// This count is known only once the light paths are traced, which is why the running sums leave it out.
    pub fn with_connections(self, connections: f64) -> Self {
        Self { connections, ..self }
    }

    /// The weight of hitting the light with the camera subpath's last ray.
    #[inline(always)]
    pub fn hit_light(&self, scope: Scope, camera: End, light: &LightEnd) -> f32 {
        let (hit, sampled, others) = specialized!(self, |weights| weights.terms_at_light(scope, camera, light));
        self.share(hit, sampled + others)
    }

    /// The weight of sampling the light from the camera subpath's last vertex.
    #[inline(always)]
    pub fn sample_light(&self, scope: Scope, camera: End, light: &LightEnd) -> f32 {
        let (hit, sampled, others) = specialized!(self, |weights| weights.terms_at_light(scope, camera, light));
        self.share(sampled, hit + others)
    }

    /// n / S of hitting the light, of sampling it and of all else, times the camera subpath's throughput.
    #[inline(always)]
    fn terms_at_light(&self, scope: Scope, camera: End, light: &LightEnd) -> (f64, f64, f64) {
        let hit = self.raise(self.hit_count(light) / f64::from(camera.passage.onward));
        let can_sample = self.techniques.sample_light && !camera.passage.specular;
        let sampled =
            if can_sample { self.raise(f64::from(light.sample_density) / f64::from(light.geometry)) } else { 0.0 };
        if !self.techniques.light_paths_make(camera.subpath.len()) {
            return (hit, sampled, 0.0);
        }
        let from_light = move || scope.disc.chance_of_emission(light.geometry / light.emission, light.has_area);
        // All that lies behind the first vertex is the connection to the camera.
        let only_merge = camera.subpath.len() == 1 && !self.techniques.splat_direct_light;
        let others =
            if only_merge { self.merge_at(scope, camera, from_light) } else { self.up_to(scope, camera, from_light) };
        (hit, sampled, others * self.raise(1.0 / f64::from(light.emission)))
    }

    /// The weight of joining two subpaths by a segment with this geometry term.
    #[inline(always)]
    pub fn connect(&self, scope: Scope, camera: End, light: End, geometry: f32) -> f32 {
        let light = End { bounces: camera.bounces_beyond(), ..light };
        specialized!(self, |weights| {
            let others =
                weights.beyond(scope, camera, light, geometry) + weights.beyond(scope, light, camera, geometry);
            weights.share(weights.raise(weights.connections), others)
        })
    }

    /// The terms on the `near` side of a connection.
    #[inline(always)]
    fn beyond(&self, scope: Scope, near: End, far: End, geometry: f32) -> f64 {
        // S of the connection over R of this end: the geometry term takes the place of the other end's factor.
        let density = geometry / far.passage.onward;
        let from_far = move || scope.disc.chance_of_subpath(far.subpath) * scope.disc.chance(density);
        self.raise(density.into()) * self.up_to(scope, near, from_far)
    }

    /// The weight of joining a light subpath to the camera, where it sees `pixel_density` pixels per unit of area.
    ///
    /// The pixel's `samples` multiply the count of every other technique, so they divide this one's.
    #[inline(always)]
    pub fn connect_to_camera(&self, scope: Scope, light: End, pixel_density: f32, samples: f32) -> f32 {
        specialized!(self, |weights| {
            let merge = weights.merge_count(scope) * weights.raise(light.passage.merge.into());
            let others = merge + weights.behind(scope, light, move || scope.disc.chance(pixel_density));
            weights.share(weights.raise(weights.to_camera / f64::from(pixel_density * samples)), others)
        })
    }

    /// The weight of merging the last vertices of two subpaths.
    #[inline(always)]
    pub fn merge(&self, scope: Scope, camera: End, light: End) -> f32 {
        let light = End { bounces: camera.bounces, ..light };
        let has_splat = self.techniques.splat_direct_light || camera.subpath.len() + light.subpath.len() > 2;
        let chance = move |end: End| scope.disc.chance_of_subpath(end.subpath);
        specialized!(self, |weights| {
            let toward_camera = if has_splat { weights.behind(scope, camera, move || chance(light)) } else { 0.0 };
            let others = toward_camera + weights.behind(scope, light, move || chance(camera));
            weights.share(weights.merge_at(scope, camera, move || chance(light)), others)
        })
    }

    /// Σ n R / S over the techniques with a joint before or at the subpath's last vertex.
    ///
    /// `from_other_end` is the chance that a walk from the path's other end reaches that vertex.
    #[inline(always)]
    fn up_to(&self, scope: Scope, end: End, from_other_end: impl Fn() -> f64 + Copy) -> f64 {
        self.merge_at(scope, end, from_other_end) + self.behind(scope, end, from_other_end)
    }

    /// n R / S of the merge at the last vertex. R / S is the disk's area.
    #[inline(always)]
    fn merge_at(&self, scope: Scope, end: End, from_other_end: impl Fn() -> f64) -> f64 {
        let is_possible = !end.passage.specular & self.techniques.merges_after(end.bounces);
        let term = only_if(is_possible, self.merge_count(scope) * self.raise(end.passage.merge.into()));
        if self.correlates() && term > 0.0 { term * scope.disc.discount_at(end, from_other_end()) } else { term }
    }

    /// Σ n R / S over the techniques with a joint before the subpath's last vertex.
    #[inline(always)]
    fn behind(&self, scope: Scope, end: End, from_other_end: impl Fn() -> f64) -> f64 {
        let sums = self.sums_through(end.subpath.last, end.passage);
        let mut merges = sums.merges[0];
        if end.walk == Walk::FromLight {
            let is_in_reach = |since: u8| self.techniques.merges_after(end.bounces_beyond().saturating_add(since));
            merges = only_if(is_in_reach(0), merges) + only_if(is_in_reach(1), sums.merges[1]);
        }
        if self.correlates() && merges > 0.0 {
            merges = scope.disc.discounted_merges(&self.techniques, end, from_other_end());
        }
        sums.ends + self.raise(self.connections) * sums.connections + self.merge_count(scope) * merges
    }

    #[inline(always)]
    fn merge_count(&self, scope: Scope) -> f64 {
        self.raise(self.merges * f64::from(scope.merge_area))
    }

    #[inline(always)]
    fn hit_count(&self, light: &LightEnd) -> f64 {
        if self.techniques.hit_light { light.hit_probability.into() } else { 0.0 }
    }

    #[inline(always)]
    fn correlates(&self) -> bool {
        self.heuristic == Heuristic::Correlation
    }

    /// The power heuristic squares every term, and so every factor of a term.
    #[inline(always)]
    fn raise(&self, term: f64) -> f64 {
        if self.heuristic == Heuristic::Power { term * term } else { term }
    }

    /// Undoes [`Self::raise`].
    #[inline(always)]
    fn root(&self, sum: f64) -> f32 {
        (if self.heuristic == Heuristic::Power { sum.sqrt() } else { sum }) as f32
    }

    #[inline(always)]
    fn share(&self, own: f64, others: f64) -> f32 {
        if self.techniques.one_per_path { 1.0 } else { (own / (own + others)) as f32 }
    }
}

/// The term, or 0. These conditions change from path to path, so a branch would be mispredicted.
#[inline(always)]
fn only_if(condition: bool, term: f64) -> f64 {
    f64::from_bits(std::hint::select_unpredictable(condition, term.to_bits(), 0))
}
