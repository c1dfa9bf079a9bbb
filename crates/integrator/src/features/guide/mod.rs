//! Guided emission: light subpaths start from a mixture of sources, and go where they reach the image.
//!
//! A source turns two steering numbers into a ray of one light, either in the light's own way or through a [`Portal`].
//! A [`Quadtree`] over those numbers refines it. The density of a ray is the sum over all sources of its light.

mod portal;
mod quadtree;

use std::ops::Range;

use glam::{DVec2, Vec2, Vec4};
use vcm_scene::lights::Target;
use vcm_scene::{Discrete, LightEvaluation, LightRay, Scene};

pub(crate) use self::portal::Portal;
pub(crate) use self::quadtree::{Point, Quadtree};

/// The share of a portal's rays that is spread evenly over it, for what training has missed there.
const EVEN_IN_PORTAL: f64 = 0.1;

/// A way to emit from one light.
pub(crate) struct Source {
    pub light: usize,
    /// `None` for the light's own way.
    pub portal: Option<Portal>,
    /// `None` if the steering numbers are uniform.
    pub tree: Option<Quadtree>,
}

pub(crate) struct Guide {
    /// Where light from infinity starts, in its own way to emit.
    pub target: Target,
    /// First each light's own way, and then the portals, light by light.
    sources: Vec<Source>,
    choice: Discrete,
    /// For each light, its portals among the sources.
    portals: Vec<Range<usize>>,
}

/// How a light subpath started.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Emission {
    pub ray: LightRay,
    source: u32,
    steering: Vec2,
    /// The density that they were drawn with.
    steered: f32,
    /// The density is `own` × that of the light's own way to emit, plus `aimed`.
    own: f32,
    aimed: f32,
}

impl Emission {
    /// Per area and per steradian, with the choice of the light.
    #[inline(always)]
    pub fn density(&self, light: &LightEvaluation) -> f32 {
        self.own * light.emission_density + self.aimed
    }
}

impl Guide {
    /// Lights by the scene's own choice, and no steering.
    pub fn unguided(scene: &Scene, target: Target) -> Self {
        Self::new(scene, target, Vec::new(), 1.0)
    }

    /// The `guided` sources share, by their weights, the rays that are not `unguided`. A light's own way comes at most once.
    pub fn new(scene: &Scene, target: Target, mut guided: Vec<(Source, f64)>, unguided: f64) -> Self {
        guided.retain(|(_, weight)| *weight > 0.0 && weight.is_finite());
        guided.sort_by_key(|(source, _)| source.light);
        let (total, lights) = (guided.iter().map(|(_, weight)| weight).sum::<f64>(), 0..scene.light_count());
        let mut sources: Vec<Source> = lights.clone().map(|light| Source { light, portal: None, tree: None }).collect();
        let mut weights: Vec<f64> =
            lights.map(|light| unguided * f64::from(scene.light_choice().probability(light))).collect();
        let mut portals = vec![0..0; sources.len()];
        for (Source { light, portal, tree }, weight) in guided {
            let weight = (1.0 - unguided) * weight / total;
            if portal.is_some() {
                let first = if portals[light].is_empty() { sources.len() } else { portals[light].start };
                sources.push(Source { light, portal, tree: tree.map(|tree| tree.normalized(1.0 - EVEN_IN_PORTAL)) });
                weights.push(weight);
                portals[light] = first..sources.len();
            } else {
                weights[light] += weight;
                sources[light].tree = tree.map(|tree| tree.normalized(weight / weights[light]));
            }
        }
        let choice = if total > 0.0 { Discrete::new(&weights) } else { scene.light_choice().clone() };
        Self { target, sources, choice, portals }
    }

    /// Each source gets a strip of the square of `steering`, so that points which are even over it are even for each.
    #[inline(always)]
    pub fn emit(&self, scene: &Scene, steering: DVec2, u: Vec4) -> Emission {
        let (number, across) = self.choice.sample_continuous(steering.x);
        let (source, steering) = (&self.sources[number], steering.with_x(across));
        let (steering, density) = source.tree.as_ref().map_or((steering, 1.0), |tree| tree.sample(steering));
        let steering = steering.as_vec2().min(Vec2::splat(1.0 - f32::EPSILON / 2.0));
        let ray = match &source.portal {
            None => scene.emit(source.light, &self.target, steering, u.truncate()),
            Some(portal) => portal.emit(scene, source.light, steering, u),
        };
        // Found again from the ray, the steering numbers might round into another cell than they were drawn from.
        let (own, aimed) = self.densities(scene, &ray, Some((number, density)));
        Emission { ray, source: number as u32, steering, steered: density, own, aimed }
    }

    /// The density with which a ray is emitted: per area and per steradian, with the choice of the light.
    #[inline(always)]
    pub fn density(&self, scene: &Scene, ray: &LightRay, light: &LightEvaluation) -> f32 {
        let (own, aimed) = self.densities(scene, ray, None);
        own * light.emission_density + aimed
    }

    /// `known` is a source whose tree's density is given.
    #[inline(always)]
    fn densities(&self, scene: &Scene, ray: &LightRay, known: Option<(usize, f32)>) -> (f32, f32) {
        let known = |number: usize| known.filter(|known| known.0 == number).map(|known| known.1);
        let tree = self.sources[ray.light].tree.as_ref();
        let steered = known(ray.light)
            .unwrap_or_else(|| tree.map_or(1.0, |tree| tree.density(scene.steering_of(ray, &self.target))));
        let mut aimed = 0.0;
        for number in self.portals[ray.light].clone() {
            aimed += self.through_portal(scene, number, ray, known(number)).unwrap_or(0.0);
        }
        (steered * self.choice.probability(ray.light), aimed)
    }

    fn through_portal(&self, scene: &Scene, number: usize, ray: &LightRay, known: Option<f32>) -> Option<f32> {
        let Source { portal, tree, .. } = &self.sources[number];
        let portal = portal.as_ref()?;
        let crossing = portal.crossing(ray).filter(|crossing| known.is_some() || crossing.is_inside())?;
        let steered = known.unwrap_or_else(|| tree.as_ref().map_or(1.0, |tree| tree.density(crossing.place)));
        Some(steered * self.choice.probability(number) * portal.density(scene, &self.target, ray, &crossing))
    }

    /// For the audit: an emitted ray's density, found from the ray alone, as a camera subpath has to find it.
    ///
    /// Rounding can carry a ray over the edge of a cell, so its steering numbers count if they are a rounding error away.
    pub fn density_found_again(&self, scene: &Scene, emission: &Emission, light: &LightEvaluation) -> f32 {
        const ROUNDING: f32 = 1e-3;
        let (ray, number) = (&emission.ray, emission.source as usize);
        let Source { portal, tree, .. } = &self.sources[number];
        let found = match portal {
            None => Some(scene.steering_of(ray, &self.target)),
            Some(portal) => portal.crossing(ray).map(|crossing| crossing.place),
        };
        let is_near = found.is_some_and(|found| found.abs_diff_eq(emission.steering, ROUNDING));
        // In single precision they may have been rounded up, onto the edge of the next cell.
        let [xs, ys] = emission.steering.to_array().map(|u| [u, u.next_down().max(0.0)]);
        let density_at = |x, y| tree.as_ref().map_or(1.0, |tree| tree.density(Vec2::new(x, y)));
        let densities = xs.into_iter().flat_map(|x| ys.map(|y| density_at(x, y)));
        let miss = |density: &f32| (density - emission.steered).abs();
        let steered = densities.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0.0);
        let (own, aimed) = self.densities(scene, ray, is_near.then_some((number, steered)));
        own * light.emission_density + aimed
    }
}
