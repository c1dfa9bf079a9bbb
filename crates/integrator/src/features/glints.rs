//! More camera subpaths for the glints and sharp highlights of small lights, which may cover a millionth of a pixel.
//!
//! Each glint has a small rectangle of the film with samples of its own. That only raises the count of camera subpaths
//! there, so a glint that is misplaced or missed costs noise, and no light.

use std::collections::HashMap;

use glam::{IVec2, Vec2};

use crate::sampling::{Decision, LightSampler, PathKey};
use crate::view::View;

/// A highlight has long tails, so there are wider rectangles around the first: their scales, and shares of the samples.
const LEVELS: [(f32, f32); 3] = [(1.0, 0.6), (3.0, 0.25), (9.0, 0.15)];

/// In pixels, the most that a rectangle reaches from its centre along its axes.
const LONGEST: f32 = 1.5;

/// Glints are listed by squares of this many pixels a side.
const TILE: f32 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Glint {
    pub center: Vec2,
    /// The unit vector along the rectangle's first side.
    pub axis: Vec2,
    pub half_sides: Vec2,
    /// In an iteration.
    pub samples: u32,
}

impl Glint {
    fn half_sides(&self, scale: f32) -> Vec2 {
        // Single precision must be able to tell the places in it apart.
        let shortest = 64.0 * f32::EPSILON * self.center.max_element().max(16.0);
        (self.half_sides.max(Vec2::splat(shortest)) * scale).min(Vec2::splat(LONGEST))
    }

    /// Its samples per pixel at a place on the film.
    fn density(&self, film: Vec2) -> f32 {
        let offset = Vec2::new(self.axis.dot(film - self.center), self.axis.perp_dot(film - self.center)).abs();
        let of_level = |(scale, share): (f32, f32)| {
            let half_sides = self.half_sides(scale);
            if offset.cmple(half_sides).all() { share / (4.0 * half_sides.element_product()) } else { 0.0 }
        };
        self.samples as f32 * LEVELS.map(of_level).iter().sum::<f32>()
    }

    fn sample(&self, u: Vec2, level: f32) -> Vec2 {
        let mut below = 0.0;
        let is_chosen = |(_, share): &(f32, f32)| {
            below += share;
            level < below
        };
        let (scale, _) = LEVELS.into_iter().find(is_chosen).unwrap_or(LEVELS[0]);
        self.center + self.axis.rotate((2.0 * u - 1.0) * self.half_sides(scale))
    }
}

/// A camera subpath that is started in a glint.
#[derive(Clone, Copy)]
pub(crate) struct GlintSample {
    pub pixel: u32,
    pub key: PathKey,
    pub film: Vec2,
    pub lens: Vec2,
    /// The pixel's filter there, over the probability that the sample was given to this pixel.
    pub weight: f32,
}

/// The default has none.
#[derive(Default)]
pub(crate) struct Glints {
    all: Vec<Glint>,
    /// One bit for each tile, folded into a small table: set if a glint may reach into it.
    occupied: Vec<u64>,
    by_tile: HashMap<IVec2, Vec<u32>>,
}

const OCCUPIED_WORDS: usize = 1 << 10;

impl Glints {
    pub fn new(all: Vec<Glint>) -> Self {
        let (mut occupied, mut by_tile) = (vec![0; OCCUPIED_WORDS], HashMap::<_, Vec<u32>>::new());
        for (number, glint) in (0..).zip(&all) {
            let reach = 1.01 * glint.half_sides(LEVELS[LEVELS.len() - 1].0).length();
            let [low, high] = [glint.center - reach, glint.center + reach].map(tile_of);
            for tile in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y))) {
                let (word, bit) = bit_of(tile);
                occupied[word] |= bit;
                by_tile.entry(tile).or_default().push(number);
            }
        }
        Self { all, occupied, by_tile }
    }

    /// The camera subpaths per pixel that the glints add at a place on the film.
    #[inline(always)]
    pub fn density(&self, film: Vec2) -> f32 {
        if self.all.is_empty() {
            return 0.0;
        }
        let (word, bit) = bit_of(tile_of(film));
        if self.occupied[word] & bit == 0 { 0.0 } else { self.sum_at(film) }
    }

    #[inline(never)]
    fn sum_at(&self, film: Vec2) -> f32 {
        self.by_tile
            .get(&tile_of(film))
            .into_iter()
            .flatten()
            .map(|&number| self.all[number as usize].density(film))
            .sum()
    }

    /// An iteration's samples, in the order of their pixels. `sampler` gives each glint's numbers, from its own.
    pub fn samples(&self, view: &View, sampler: impl Fn(u64, u64) -> LightSampler) -> Vec<GlintSample> {
        // Each sample goes to one of the pixels whose filters may reach it.
        let (radius, mut samples) = (view.filter.radius(), Vec::new());
        let across = (2.0 * radius).ceil();
        for (number, glint) in (0..).zip(&self.all) {
            let sampler = sampler(number, glint.samples.into());
            for key in (0..glint.samples.into()).map(|number| sampler.path(number)) {
                let ((u, lens), (choice, level)) =
                    (sampler.draw(key, Decision::Film).pairs(), sampler.draw(key, Decision::Glint).pairs());
                let film = glint.sample(u, level.x);
                let pixel = (film - 0.5 + radius).floor() - (choice * across).floor();
                if pixel.cmpge(Vec2::ZERO).all() && pixel.cmplt(view.size.as_vec2()).all() {
                    let weight = view.filter.value(film - (pixel + 0.5)) * across * across;
                    let (pixel, key) = (pixel.y as u32 * view.size.x + pixel.x as u32, key.unstratified());
                    samples.push(GlintSample { pixel, key, film, lens, weight });
                }
            }
        }
        samples.sort_by_key(|sample| sample.pixel);
        samples
    }
}

#[inline(always)]
fn tile_of(film: Vec2) -> IVec2 {
    (film / TILE).floor().as_ivec2()
}

#[inline(always)]
fn bit_of(tile: IVec2) -> (usize, u64) {
    let place = (tile.y.wrapping_mul(541).wrapping_add(tile.x)) as u32 as usize;
    (place / 64 % OCCUPIED_WORDS, 1 << (place % 64))
}
