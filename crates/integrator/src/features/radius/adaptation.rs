//! The schedules that choose each pixel's radius from the light that it has found.
//!
//! A radius depends only on earlier iterations and is frozen during its own, so the weights need no rule for it.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use vcm_scene::description::ScheduleName;

use super::appm::{self, Balance};
use super::cppm::Evenness;
use super::disk::DiskSums;
use super::map::RadiusMap;
use crate::view::View;

/// What each pixel has learned.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Adaptation {
    Appm(Vec<Balance>),
    Cppm(Vec<Evenness>),
}

/// Where a render stands after an iteration.
#[derive(Clone, Copy)]
pub(crate) struct Outlook<'a> {
    pub view: &'a View,
    pub first_radii: &'a RadiusMap,
    /// This renderer's iterations so far.
    pub iterations: u64,
    /// The next one's number, which counts other shards' too, and the `power` schedule's scale there.
    pub next: u64,
    pub scale: f64,
}

impl Adaptation {
    /// `None` for the other schedules.
    pub fn new(schedule: ScheduleName, pixels: usize) -> Option<Self> {
        match schedule {
            ScheduleName::Appm => Some(Self::Appm(vec![Balance::default(); pixels])),
            ScheduleName::Cppm => Some(Self::Cppm(vec![Evenness::default(); pixels])),
            _ => None,
        }
    }

    /// Its schedule, and its number of pixels.
    pub fn shape(&self) -> (ScheduleName, usize) {
        match self {
            Self::Appm(pixels) => (ScheduleName::Appm, pixels.len()),
            Self::Cppm(pixels) => (ScheduleName::Cppm, pixels.len()),
        }
    }

    /// Learns from what an iteration `found` with these radii, one for each pixel, and changes them for the next.
    pub fn adapt(&mut self, radii: &mut RadiusMap, found: &[DiskSums], outlook: Outlook) {
        radii.change(|radii| match self {
            Self::Appm(pixels) => balance(pixels, radii, found, outlook),
            Self::Cppm(pixels) => {
                let all = radii.par_iter_mut().zip(pixels).zip(found);
                all.for_each(|((radius, pixel), found)| *radius *= pixel.add(found));
            }
        });
    }
}

fn balance(pixels: &mut [Balance], radii: &mut [f32], found: &[DiskSums], outlook: Outlook) {
    let Outlook { view, first_radii, iterations, next, scale } = outlook;
    let first = |pixel| f64::from(first_radii.at(view.center_of(pixel)));
    pixels.par_iter_mut().enumerate().for_each(|(at, pixel)| pixel.add(&found[at], f64::from(radii[at]) / first(at)));

    let (pixels, width, height) = (&*pixels, view.size.x as usize, view.size.y as usize);
    let near = |at: usize, size: usize| at.saturating_sub(1)..(at + 2).min(size);
    radii.par_iter_mut().enumerate().for_each(|(at, radius)| {
        let around = near(at / width, height).flat_map(|y| near(at % width, width).map(move |x| pixels[y * width + x]));
        *radius = (first(at) * appm::radius(around, iterations, next, scale)) as f32;
    });
}
