//! Fits the guide to the credits.
//!
//! The least variance comes from a density in proportion to the root of the credits' moments. A source's *mass* is the
//! integral of that root. It is the source's best share of the rays, and the variance is the square of all masses' sum.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use vcm_geometry::Frame;
use vcm_scene::Scene;
use vcm_scene::lights::Target;

use super::clusters::clusters;
use super::credits::{Credit, Credits};
use crate::features::guide::{Guide, Point, Portal, Quadtree, Source};
use crate::sampling::{mix, unit_of};
use crate::view::median;

/// The light paths that are not steered. They find what the pilot passes missed, and keep every density above zero.
const UNGUIDED_SHARE: f64 = 0.12;

const MOST_LEAVES: usize = 600;
const FEWEST_TO_SPLIT: usize = 12;

/// Portals make every density dearer, so a light gets them only if they leave less than this share of its mass.
const WORTHWHILE: f64 = 0.8;

/// Portals around most of a light's credits: how many times as wide as those, and with what share of the light's mass.
const SURROUNDINGS: [(f32, f64); 3] = [(2.0, 0.05), (6.0, 0.03), (24.0, 0.02)];

/// The smallest side of a portal, over its distance from the origin.
const RESOLVABLE: f32 = 1e-4;

/// A portal is this much wider than the rays that it is fitted to.
const MARGIN: f32 = 1.3;

pub(super) fn fit(scene: &Scene, target: Target, credits: &Credits) -> Guide {
    let mut by_light = BTreeMap::<usize, Vec<&Credit>>::new();
    credits.0.iter().for_each(|credit| by_light.entry(credit.ray.light).or_default().push(credit));
    let fitter = Fitter { scene, target, to_split: 2 * FEWEST_TO_SPLIT.max(2 * credits.0.len() / MOST_LEAVES) };
    let sources = by_light.into_par_iter().flat_map_iter(|(light, credits)| fitter.sources(light, &credits)).collect();
    Guide::new(scene, target, sources, UNGUIDED_SHARE)
}

struct Fitter<'a> {
    scene: &'a Scene,
    target: Target,
    to_split: usize,
}

impl Fitter<'_> {
    /// One light's sources, with their masses.
    fn sources(&self, light: usize, credits: &[&Credit]) -> Vec<(Source, f64)> {
        if 2 * credits.iter().filter(|credit| credit.past_lamp.is_some()).count() < credits.len() {
            return self.sources_by_anchors(light, credits);
        }
        // Rays through a lens must be aimed at the lens, and those through a bulb at what they light.
        let far = Vec::from_iter(credits.iter().map(|credit| credit.anchored_past_lamp()));
        let (near, far) = rayon::join(
            || self.sources_by_anchors(light, credits),
            || self.sources_by_anchors(light, &Vec::from_iter(&far)),
        );
        if mass_of(&far) < mass_of(&near) { far } else { near }
    }

    fn sources_by_anchors(&self, light: usize, credits: &[&Credit]) -> Vec<(Source, f64)> {
        let with_portals = || {
            let (mut rest, groups) = clusters(credits)?;
            let mut sources = Vec::new();
            for group in groups {
                match portal_for(&group) {
                    Some(portal) => sources.push(self.source(light, Some(portal), &group)),
                    None => rest.extend(group),
                }
            }
            sources.push(self.source(light, None, &rest));
            Some(sources)
        };
        let (own, aimed) = rayon::join(|| self.source(light, None, credits), with_portals);
        let mut sources = aimed.filter(|sources| mass_of(sources) < WORTHWHILE * own.1).unwrap_or_else(|| vec![own]);
        let mass = mass_of(&sources);
        let surround = |(portal, share)| (Source { light, portal: Some(portal), tree: None }, share * mass);
        sources.extend(surroundings(credits).map(surround));
        sources
    }

    fn source(&self, light: usize, portal: Option<Portal>, credits: &[&Credit]) -> (Source, f64) {
        let place_of = |credit: &Credit| {
            let Some(portal) = portal else { return Some((credit.own_steering, credit.own_density)) };
            let crossing = portal.crossing(&credit.ray)?;
            Some((crossing.place, portal.density(self.scene, &self.target, &credit.ray, &crossing).into()))
        };
        let points_of = |(number, credit): (u64, &&Credit)| {
            let (place, density) = place_of(credit)?;
            let area = credit.volume * density;
            area.is_normal().then(|| points(place, credit.moment / area, area, number))
        };
        let mut points: Vec<Point> = (0..).zip(credits).filter_map(points_of).flatten().collect();
        let tree = Quadtree::fit(&mut points, self.to_split);
        let mass = tree.mass();
        (Source { light, portal, tree: Some(tree) }, mass)
    }
}

fn mass_of(sources: &[(Source, f64)]) -> f64 {
    sources.iter().map(|(_, mass)| mass).sum()
}

/// Half of a credit stays in place, and half is moved by a few times the distance between samples. Otherwise a sliver of
/// the view that lies just across a cell's edge would get no credit, and hardly any photons.
fn points(place: Vec2, moment: f64, area: f64, number: u64) -> [Point; 2] {
    const SPREAD: f32 = 4.0;
    let exact = Point { place, moment: moment as f32 / 2.0, area: area as f32 / 2.0 };
    let shift = Vec2::from([0, 1].map(|axis| unit_of(mix(axis, number)) as f32)) * 2.0 - 1.0;
    let place = (place + shift * SPREAD * (area as f32).sqrt()).abs();
    [exact, Point { place: place.min(2.0 - place).max(Vec2::ZERO), ..exact }]
}

/// In a huge world the unguided rays are so thin that light from just beyond the credits would come as fireflies, and
/// never be learned. These portals let the density fall off in steps.
fn surroundings(credits: &[&Credit]) -> impl Iterator<Item = (Portal, f64)> + use<> {
    const SAMPLE: usize = 256;
    let mut core: Vec<&Credit> = credits.iter().step_by(credits.len().div_ceil(SAMPLE).max(1)).copied().collect();
    let middle = Vec3::from([0, 1, 2].map(|axis| median(core.iter().map(|credit| credit.anchor[axis])).unwrap_or(0.0)));
    core.sort_by(|a, b| a.anchor.distance_squared(middle).total_cmp(&b.anchor.distance_squared(middle)));
    core.truncate(core.len() * 7 / 8);
    // The area of a portal that is as dense as the unguided rays.
    let as_thin =
        median(core.iter().map(|credit| (credit.portal_density / credit.own_density / UNGUIDED_SHARE) as f32));
    let around = portal_for(&core).zip(as_thin);
    SURROUNDINGS.into_iter().filter_map(move |(width, share)| {
        let (portal, as_thin) = around?;
        let side = portal.side * width;
        (4.0 * side * side < share as f32 * as_thin).then_some((Portal { side, ..portal }, share))
    })
}

/// A portal among the anchors that all these rays pass through, if they have one.
fn portal_for(credits: &[&Credit]) -> Option<Portal> {
    let (low, high) =
        credits.iter().fold((Vec3::MAX, Vec3::MIN), |(low, high), c| (low.min(c.anchor), high.max(c.anchor)));
    let direction = credits.iter().map(|credit| credit.ray.direction).sum::<Vec3>().normalize_or(Vec3::Z);
    let unit = Portal { center: low.midpoint(high), frame: Frame::from_normal(direction), side: 1.0 };
    let mut side = 0.0_f32;
    for credit in credits {
        // A credit says nothing of the places between it and the next sample.
        let spacing = (credit.volume * credit.portal_density).sqrt() as f32;
        side = side.max(2.0 * ((unit.crossing(&credit.ray)?.place - 0.5).abs().max_element() + spacing));
    }
    // Single precision must be able to tell the places in it apart.
    (side.is_normal() && side > RESOLVABLE * unit.center.length()).then_some(Portal { side: MARGIN * side, ..unit })
}
