//! The merge radius of each pixel.
//!
//! A path's radius is that of the film position it goes through. Every technique knows that position, so all agree on
//! the weights of the merges, however the radius varies over the image.

use glam::{UVec2, Vec2};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use vcm_scene::Scene;
use vcm_scene::description::Radius;

use crate::view::{View, median};

/// Footprints are measured once for each square of this many pixels a side, which keeps their table in the cache.
const FOOTPRINT_CELL: u32 = 4;

/// Radii before the schedule's scale, on a grid over the image.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RadiusMap {
    radii: Vec<f32>,
    /// The grid's columns and rows, and its cells per pixel.
    size: [u32; 2],
    fineness: f32,
    /// Under `sppm`, the photons that count as found by each pixel.
    photons: Vec<f32>,
    mean: f64,
}

/// The radii of one iteration.
#[derive(Clone, Copy)]
pub(crate) struct Radii<'a> {
    map: &'a RadiusMap,
    scale: f32,
}

impl Radii<'_> {
    /// A coarse view has larger disks and fewer photons, which leaves the weights as they are.
    #[inline(always)]
    pub fn at(&self, view: &View, film: Vec2) -> f32 {
        self.map.at(film * view.coarseness) * self.scale * view.coarseness
    }

    /// A radius that few pixels' exceed.
    pub fn large(&self, view: &View) -> f32 {
        let mut radii: Vec<f32> = self.map.radii.iter().step_by((self.map.radii.len() / 255) | 1).copied().collect();
        radii.sort_unstable_by(f32::total_cmp);
        radii[radii.len() * 15 / 16] * self.scale * view.coarseness
    }

    pub fn mean(&self) -> f64 {
        self.map.mean * f64::from(self.scale)
    }
}

impl RadiusMap {
    pub fn new(radius: Radius, scene: &Scene, view: &View) -> Result<Self, String> {
        let cells = view.coarsened(FOOTPRINT_CELL);
        let (radii, size) = match radius {
            Radius::Pixels(count) => {
                (footprints(scene, &cells).into_iter().map(|width| width * count as f32).collect(), cells.size.into())
            }
            Radius::Percent(share) => (vec![scene.radius() * share as f32 / 100.0], [1, 1]),
            Radius::Units(size) => (vec![size as f32], [1, 1]),
            _ => return Err(format!("the radius {radius} has an unknown unit")),
        };
        let mean = mean(&radii);
        // A few pixels are a sound radius even in an image so small that they span the scene.
        let is_few_pixels = matches!(radius, Radius::Pixels(count) if count <= 8.0 && mean > 0.0);
        match fault_of(mean, scene).filter(|_| !is_few_pixels) {
            Some(fault) => Err(format!("a radius of {radius} is {fault}")),
            None => Ok(Self { mean, radii, size, fineness: 1.0 / FOOTPRINT_CELL as f32, photons: Vec::new() }),
        }
    }

    /// Gives a radius that a schedule has scaled the same checks as the first.
    pub fn check(&self, scale: f64, iteration: u64, scene: &Scene) -> Result<(), String> {
        let radius = self.mean * scale;
        let fault = if scale > 0.0 && scale.is_finite() {
            // What was accepted at the start stays so on its way back to the usual range.
            fault_of(radius, scene)
                .filter(|_| self.mean > 0.0 && (radius > self.mean) == (radius > scene.radius().into()) && scale != 1.0)
        } else {
            Some("not positive and finite".into())
        };
        fault.map_or(Ok(()), |fault| Err(format!("the radius of iteration {iteration}, {}, is {fault}", radius as f32)))
    }

    /// For algorithms that do not merge.
    pub fn unused() -> Self {
        Self { radii: vec![0.0], size: [1, 1], fineness: 1.0, photons: Vec::new(), mean: 0.0 }
    }

    /// Lets each pixel's radius shrink on its own, as in stochastic progressive photon mapping.
    pub fn per_pixel(&self, view: &View) -> Self {
        let radii: Vec<f32> = (0..view.pixel_count()).map(|pixel| self.at(view.center_of(pixel))).collect();
        Self { mean: mean(&radii), photons: vec![0.0; radii.len()], radii, size: view.size.into(), fineness: 1.0 }
    }

    /// Whether this is a sound result of [`Self::per_pixel`].
    pub fn fits(&self, view: &View) -> bool {
        let has_size =
            self.size == view.size.to_array() && [self.radii.len(), self.photons.len()] == [view.pixel_count(); 2];
        has_size && self.radii.iter().all(|&radius| radius > 0.0)
    }

    pub fn scaled(&self, scale: f64) -> Radii<'_> {
        Radii { map: self, scale: scale as f32 }
    }

    #[inline(always)]
    pub(super) fn at(&self, film: Vec2) -> f32 {
        let cell = (film * self.fineness).as_uvec2().min(UVec2::from(self.size) - 1);
        self.radii[(cell.y * self.size[0] + cell.x) as usize]
    }

    /// Keeps the share α of each pixel's new photons, and shrinks its disk to match (Hachisuka and Jensen 2009).
    ///
    /// Their rescaling of the gathered flux amounts to averaging the iterations, so the film needs no special rule.
    pub fn shrink(&mut self, found: &[u32], alpha: f32) {
        self.radii.par_iter_mut().zip(&mut self.photons).zip(found).for_each(|((radius, photons), &found)| {
            if found > 0 {
                let kept = *photons + alpha * found as f32;
                *radius *= (kept / (*photons + found as f32)).sqrt();
                *photons = kept;
            }
        });
        self.mean = mean(&self.radii);
    }

    /// Lets a schedule set the radii of a map that has one for each pixel.
    pub(super) fn change(&mut self, schedule: impl FnOnce(&mut [f32])) {
        schedule(&mut self.radii);
        self.mean = mean(&self.radii);
    }
}

/// A larger disk would merge every pair of vertices, for hours; a smaller one is lost in rounding.
fn fault_of(radius: f64, scene: &Scene) -> Option<String> {
    let fault = match radius / f64::from(scene.radius()) {
        share if share > 1.0 => "larger than",
        share if share < 1e-8 => "too small to resolve beside",
        _ => return None,
    };
    Some(format!("{fault} the scene's radius of {}", scene.radius()))
}

fn mean(radii: &[f32]) -> f64 {
    radii.iter().map(|&radius| f64::from(radius)).sum::<f64>() / radii.len() as f64
}

/// The width that a pixel of the full image covers where each of the view's first sees something that can merge, through any mirrors and glass.
fn footprints(scene: &Scene, view: &View) -> Vec<f32> {
    /// A far horizon would otherwise give disks that hold most of the photons near the camera.
    const MOST_OVER_MEDIAN: f32 = 4.0;
    let width_at = |pixel| {
        let distance = view.gathering_distance(scene, view.ray(view.center_of(pixel), Vec2::splat(0.5)))?;
        Some(view.camera.footprint(distance))
    };
    let widths: Vec<Option<f32>> = (0..view.pixel_count()).into_par_iter().map(width_at).collect();
    let typical = median(widths.iter().flatten().copied()).unwrap_or_else(|| view.camera.footprint(scene.radius()));
    widths
        .into_iter()
        .map(|width| width.map_or(typical, |width| width.clamp(typical * 1e-3, typical * MOST_OVER_MEDIAN)))
        .collect()
}
