//! Finds where on the film small lights show in polished surfaces.
//!
//! Rays from a grid of seeds follow every narrow lobe. From each that leaves near a light, Newton's method moves over the
//! film until it leaves straight at it. The derivatives then tell the glint's size.

mod sources;
mod ways;

use std::collections::BTreeMap;

use glam::{Mat2, Vec2};
use rayon::prelude::*;
use vcm_geometry::Frame;

use self::sources::Source;
use self::ways::{Exit, Way};
use crate::engine::Plan;
use crate::features::glints::{Glint, Glints};
use crate::features::pilot_estimate::PilotEstimate;
use crate::sampling::{mix, unit_of};

/// The seeds of all rounds, for each pixel.
const SEEDS_PER_PIXEL: usize = 3;

/// Those of the first round, at most. Each later round may have twice as many.
const FIRST_SEEDS: usize = 1 << 14;

/// The cosine of the angle by which a seed's ray may miss a light.
const NEAR: f32 = 0.94;

const NEWTON_STEPS: usize = 6;

/// The rectangle is this many times as wide as the glint.
const MARGIN: f32 = 1.3;

/// The samples of a bright glint in a mirror, and the most that any gets.
const USUAL_SAMPLES: f32 = 12.0;
const MOST_SAMPLES: f32 = 32.0;

/// All glints together get at most this many samples for each pixel, and this many in all.
const MOST_PER_PIXEL: f32 = 0.08;
const MOST_IN_ALL: f32 = 40_000.0;

/// A glint as it was found.
#[derive(Clone, Copy)]
struct Found {
    /// Still without samples.
    glint: Glint,
    /// The share of the light that the lobes pass on, which is about the chance that a walk takes them.
    share: f32,
    /// What it would add to a pixel if that share were 1.
    flux: f32,
}

#[derive(Clone, Default)]
pub(super) struct FoundGlints {
    /// Seeds that find the same glint agree on its place.
    by_place: BTreeMap<[i32; 2], Found>,
    seeds: usize,
}

impl FoundGlints {
    /// Adds those that the seeds of a round lead to. Rounds count from 0.
    pub fn search(&mut self, plan: &Plan, round: usize) {
        let (sources, size) = (sources::brightest(plan), plan.view.size.as_vec2());
        if sources.is_empty() {
            return;
        }
        let seeds = (SEEDS_PER_PIXEL * plan.view.pixel_count()).saturating_sub(self.seeds).min(FIRST_SEEDS << round);
        let is_futile = self.by_place.is_empty() && 2 * self.seeds >= plan.view.pixel_count();
        if seeds == 0 || is_futile {
            return;
        }
        self.seeds += seeds;
        let spacing = (size.element_product() / seeds as f32).sqrt();
        let columns = (size.x / spacing).ceil() as usize;
        let from_seed = |number: usize| {
            let jitter = Vec2::from(
                [0, 1].map(|axis| unit_of(mix(mix(plan.seed, 5 + 2 * round as u64 + axis), number as u64)) as f32),
            );
            let (film, mut found) =
                ((Vec2::new((number % columns) as f32, (number / columns) as f32) + jitter) * spacing, Vec::new());
            ways::for_each(plan, film, &mut |way, exit| {
                let near =
                    sources.iter().filter(|source| source.seen_from(exit.position()).0.dot(exit.direction) > NEAR);
                found.extend(near.filter_map(|source| home_in(plan, way, source, film, spacing)));
            });
            found
        };
        let rows = (size.y / spacing).ceil() as usize;
        for found in (0..columns * rows).into_par_iter().with_min_len(64).flat_map_iter(from_seed).collect::<Vec<_>>() {
            const CELLS_PER_PIXEL: f32 = 16.0;
            let known = self.by_place.entry((found.glint.center * CELLS_PER_PIXEL).as_ivec2().into()).or_insert(found);
            if found.share * found.flux > 1.5 * known.share * known.flux {
                *known = found;
            }
        }
    }

    /// Gives each glint samples by the root of its relative variance. Those that would get none are left out.
    pub fn table(&self, estimate: &PilotEstimate, pixels: usize) -> Glints {
        let wanted = |&Found { glint, share, flux }: &Found| {
            let relative = flux / estimate.level_at(glint.center);
            (USUAL_SAMPLES * share.sqrt() * relative / (1.0 + share * relative)).min(MOST_SAMPLES)
        };
        let most = (MOST_PER_PIXEL * pixels as f32).min(MOST_IN_ALL);
        let scale = (most / self.by_place.values().map(wanted).sum::<f32>()).min(1.0);
        let glints = self
            .by_place
            .values()
            .map(|found| Glint { samples: (wanted(found) * scale).round() as u32, ..found.glint });
        Glints::new(glints.filter(|glint| glint.samples > 0).collect())
    }
}

/// The glint of `source` by this way, if there is one within a few times `spacing` of `film`.
fn home_in(plan: &Plan, way: Way, source: &Source, mut film: Vec2, spacing: f32) -> Option<Found> {
    const STEP: f32 = 0.01;
    let frame = Frame::from_normal(source.seen_from(way.follow(plan, film)?.position()).0);
    let miss = |exit: &Exit| frame.to_local(exit.direction - source.seen_from(exit.position()).0).truncate();
    for _ in 0..NEWTON_STEPS {
        let exit = way.follow(plan, film)?;
        let radius = source.seen_from(exit.position()).1.hypot(exit.blur);
        // A point shows in no perfect mirror.
        (radius > 0.0).then_some(())?;
        // The other side serves at the edge of a facet.
        let slope = |axis: Vec2| {
            [STEP, -STEP].into_iter().find_map(|step| {
                let beside = film + axis * step;
                Some((miss(&way.follow(plan, beside)?) - miss(&exit)) / (beside - film).dot(axis))
            })
        };
        let to_film = Some(Mat2::from_cols(slope(Vec2::X)?, slope(Vec2::Y)?).inverse()).filter(Mat2::is_finite)?;
        let step = to_film * miss(&exit);
        (step.length() < 3.0 * spacing.max(1.0)).then_some(())?;
        film -= step;
        if miss(&exit).length() < radius {
            let flux = source.irradiance(plan, &exit) * to_film.determinant().abs();
            return flux.is_normal().then(|| Found {
                glint: around(film, to_film * (MARGIN * radius)),
                share: exit.share,
                flux,
            });
        }
    }
    None
}

/// The rectangle around the ellipse that a matrix makes of the unit disk.
fn around(center: Vec2, matrix: Mat2) -> Glint {
    let squared = matrix * matrix.transpose();
    let axis = Vec2::from_angle(0.5 * (2.0 * squared.x_axis.y).atan2(squared.x_axis.x - squared.y_axis.y));
    let half_sides = Vec2::from([axis, axis.perp()].map(|side| (matrix.transpose() * side).length()));
    Glint { center, axis, half_sides, samples: 0 }
}
