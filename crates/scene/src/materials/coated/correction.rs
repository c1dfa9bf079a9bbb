//! The ratio of all that a coated metal sends back through its layer to the [`Guide`], tabulated from random walks.
//!
//! The table's axes are Rusinkiewicz's angles (1998), which are the same for both orders of two directions, so the
//! material stays reciprocal. Each node holds the energy that the walks leave near it over the energy that the guide
//! puts there, so the material reflects as much as the walks do.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::layer::Slab;
use super::metal::Guide;
use crate::materials::conductor::Conductor;
use crate::materials::directions::{cosine_weighted, mirrored};
use crate::materials::interface::Interface;
use crate::materials::microfacet::Microfacets;
use crate::materials::roughness::probes;
use crate::materials::shared::Shared;
use crate::materials::{Rgb, Sample};

/// Along the half vector's tilt, the angle between the directions, and the turn about the half vector.
const NODES: [usize; 3] = [12, 10, 4];
const WALKS: u32 = 1 << 17;
/// Steps in the cosine of the metal's reflectance.
const COSINES: usize = 32;

#[derive(Debug)]
pub(super) struct Correction {
    ratios: Vec<Rgb>,
}

/// The material at a typical point.
#[derive(PartialEq)]
struct Recipe {
    slab: Slab,
    top: Option<Microfacets>,
    metal: Option<Microfacets>,
    /// The mean over the surface.
    reflectances: [Rgb; COSINES + 1],
}

impl Correction {
    pub fn shared(guide: Guide, metal: &Conductor, uv: Vec2) -> Arc<Self> {
        static IN_USE: Shared<Recipe, Correction> = Shared::new();
        let mean = |cosine| probes(4).map(|uv| metal.reflectance(uv, cosine)).sum::<Rgb>() / 16.0;
        let reflectances = std::array::from_fn(|step| mean(step as f32 / COSINES as f32));
        let recipe =
            Recipe { slab: guide.top.slab, top: guide.top.facets, metal: metal.roughness.at(uv), reflectances };
        IN_USE.get(recipe, |recipe| Self::new(recipe, &guide))
    }

    fn new(recipe: &Recipe, guide: &Guide) -> Self {
        let albedo = recipe.reflectance(2.0 / 3.0);
        // Where hardly any light goes, this much of a walk keeps the ratio near 1.
        let prior = vec![0.02 * albedo + 1e-20; NODES.iter().product()];
        let (mut walked, mut guided) = (prior.clone(), prior);
        for index in 0..WALKS {
            let u = |event| numbers(index, event);
            let cosine = (index as f32 + 0.5) / WALKS as f32;
            let known = (Vec2::from_angle(TAU * u(0).x) * (1.0 - cosine * cosine).sqrt()).extend(cosine);
            let add = |sums: &mut [Rgb], other: Vec3, energy: Rgb| {
                nodes(guide, known, other).into_iter().for_each(|(node, share)| sums[node] += energy * share);
            };
            recipe.walk(known, u, |other, energy| add(&mut walked, other, energy));
            // With the numbers of the walk's first bounce, the noise of the two cancels as far as they are alike.
            if let Some(other) = guide.sample_first_bounce(known, u(FIRST_BOUNCE)) {
                let lobe = guide.first_bounce(known, other, |cosine| recipe.reflectance(cosine));
                if lobe.pdf_to_light > 0.0 {
                    add(&mut guided, other, lobe.value * (other.z / lobe.pdf_to_light));
                }
            }
            let other = cosine_weighted(1.0, u(FIRST_BOUNCE));
            add(&mut guided, other, guide.later_bounces(known, other, albedo) * PI);
        }
        Self { ratios: walked.iter().zip(guided).map(|(walked, guided)| *walked / guided).collect() }
    }

    pub fn at(&self, guide: &Guide, first: Vec3, second: Vec3) -> Rgb {
        nodes(guide, first, second).into_iter().map(|(node, share)| self.ratios[node] * share).sum()
    }
}

/// The eight nodes around a pair of directions, and their shares.
fn nodes(guide: &Guide, first: Vec3, second: Vec3) -> [(usize, f32); 8] {
    let [a, b] = [first, second].map(|direction| guide.inside(direction));
    let (tilt, width) = ((a + b).normalize().xy().length(), guide.facets.mean_width());
    // Both ends of the axis need detail: the peak, and the tail up to the critical angle.
    let stretched = |tilt: f32| (tilt / width).ln_1p();
    let turn = (a.z - b.z).abs() / (a.distance(b) * tilt + 0.02 * width.min(1.0));
    let places =
        [stretched(tilt) / stretched(guide.top.slab.eta.recip().min(1.0)), 0.5 * (first + second).length(), turn];
    let cells: [(usize, f32); 3] = std::array::from_fn(|axis| {
        let place = places[axis].min(1.0) * (NODES[axis] - 1) as f32;
        let cell = (place as usize).min(NODES[axis] - 2);
        (cell, place - cell as f32)
    });
    std::array::from_fn(|corner| {
        cells.iter().enumerate().fold((0, 1.0), |(node, share), (axis, &(cell, within))| {
            let upper = corner >> axis & 1;
            (node * NODES[axis] + cell + upper, share * if upper == 1 { within } else { 1.0 - within })
        })
    })
}

/// A walk's events are numbered: 0 is its start, 1 its entry, and each bounce has two, on the metal and on the top.
const FIRST_BOUNCE: u32 = 2;

/// Two numbers for an event, from a Kronecker sequence. The lobe is never left to chance, so z is fixed.
fn numbers(walk: u32, event: u32) -> Vec3 {
    const PRIMES: [u8; 24] =
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89];
    let number = |dimension: usize| {
        // Past the list, higher roots of the same primes are as unrelated.
        let (prime, round) = (f64::from(PRIMES[dimension % PRIMES.len()]), dimension / PRIMES.len());
        let step = (0..round).fold(prime.sqrt(), |root, _| 1000.0 * root.sqrt());
        ((0.5 + f64::from(walk) * step).fract() as f32).min(1.0_f32.next_down())
    };
    Vec3::new(number(2 * event as usize), number(2 * event as usize + 1), 0.5)
}

impl Recipe {
    fn reflectance(&self, cosine: f32) -> Rgb {
        let place = cosine.clamp(0.0, 1.0) * COSINES as f32;
        let step = (place as usize).min(COSINES - 1);
        self.reflectances[step].lerp(self.reflectances[step + 1], place - step as f32)
    }

    /// Follows light from `known` into the layer. At each return to the top, a part leaves and the rest goes on.
    fn walk(&self, known: Vec3, u: impl Fn(u32) -> Vec3, mut leave: impl FnMut(Vec3, Rgb)) -> Option<()> {
        let (mut down, entered) = self.meet_top(known, true, u(1))?;
        let mut energy = Rgb::splat(entered);
        for event in (0..self.slab.bounces).map(|bounce| FIRST_BOUNCE + 2 * bounce) {
            let (up, reflected) = self.meet_metal(-down, u(event))?;
            energy *= reflected * self.slab.unabsorbed(down.z) * self.slab.unabsorbed(up.z);
            if let Some((out, share)) = self.meet_top(-up, true, u(event + 1)) {
                leave(out, energy * share);
            }
            let returned;
            (down, returned) = self.meet_top(-up, false, u(event + 1))?;
            energy *= returned;
            if energy.max_element() < 1e-4 {
                break;
            }
        }
        Some(())
    }

    /// The direction and share of the light from `known` that crosses the top, or of that which it reflects.
    fn meet_top(&self, known: Vec3, crosses: bool, u: Vec3) -> Option<(Vec3, f32)> {
        let transmittance = Rgb::splat(f32::from(crosses));
        let top = Interface {
            eta: self.slab.eta,
            facets: self.top,
            reflectance: 1.0 - transmittance,
            transmittance,
            fresnel_scale: 1.0,
        };
        match top.sample(known, u)? {
            Sample::Specular { direction, fraction, .. } => Some((direction, fraction.x)),
            Sample::Smooth { direction } => {
                let lobe = top.evaluate(direction, known);
                (lobe.pdf_to_camera > 0.0).then(|| (direction, lobe.value.x * direction.z.abs() / lobe.pdf_to_camera))
            }
        }
    }

    fn meet_metal(&self, known: Vec3, u: Vec3) -> Option<(Vec3, Rgb)> {
        let Some(facets) = self.metal else { return Some((mirrored(known), self.reflectance(known.z))) };
        let direction = facets.sample_reflection(known, u)?;
        let lobe = facets.reflection(known, direction).times(|cosine| self.reflectance(cosine));
        (lobe.pdf_to_light > 0.0).then(|| (direction, lobe.value * (direction.z / lobe.pdf_to_light)))
    }
}
