//! Finds parts of the image where one way to render is darker than another, by more than chance.

use statrs::distribution::{ContinuousCDF, StudentsT};
use vcm_film::Image;

/// The image is searched in a grid of this many tiles a side, since the plan may name no region where light is missing.
const TILES: u32 = 4;
/// A smaller loss is not called missing light.
const TOLERANCE: f64 = 0.05;
/// The chance that one search finds a loss beyond the tolerance where there is none.
const FALSE_ALARMS: f64 = 0.02;
/// A place with less than this share of the median place's light is too dark to matter.
const DARKEST: f64 = 0.02;

/// A rectangle that is searched.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    pub rectangle: [u32; 4],
    /// Its index among the named regions; `None` for a tile.
    pub region: Option<usize>,
    /// With a margin, which holds the light that blur has only moved.
    surroundings: [u32; 4],
}

impl Place {
    /// The regions, and then the tiles of an image of this size.
    pub fn all(regions: &[[u32; 4]], [width, height]: [u32; 2]) -> Vec<Self> {
        let span = |tile: u32, size: u32| (tile * size / TILES, (tile + 1) * size / TILES - tile * size / TILES);
        let tiles = (0..TILES * TILES).map(|tile| (span(tile % TILES, width), span(tile / TILES, height)));
        let tiles = tiles.map(|((x, w), (y, h))| ([x, y, w, h], None)).filter(|([.., w, h], _)| w * h > 0);
        let widened = |start: u32, length: u32, size: u32| {
            let margin = size.div_ceil(2 * TILES);
            let from = start.saturating_sub(margin);
            (from, (start + length + margin).min(size) - from)
        };
        let places = regions.iter().copied().zip((0..).map(Some)).chain(tiles).map(|(rectangle, region)| {
            let [x, y, w, h] = rectangle;
            let ((x, w), (y, h)) = (widened(x, w, width), widened(y, h, height));
            Self { rectangle, region, surroundings: [x, y, w, h] }
        });
        places.collect()
    }

    /// Whether at least half of it lies in that rectangle.
    pub fn is_mostly_in(&self, [left, top, width, height]: [u32; 4]) -> bool {
        let [x, y, w, h] = self.rectangle;
        let shared = |a: u32, a_end: u32, b: u32, b_end: u32| u64::from(a_end.min(b_end).saturating_sub(a.max(b)));
        2 * shared(x, x + w, left, left + width) * shared(y, y + h, top, top + height) >= u64::from(w) * u64::from(h)
    }
}

/// The light in each place, as some independent images have it.
pub(crate) struct Light(Vec<Total>);

/// A sum over pixels and channels, averaged over the images.
#[derive(Clone, Copy)]
struct Total {
    inside: f64,
    /// Of `inside`. A single image is taken as exact.
    variance: f64,
    freedom: f64,
    with_surroundings: f64,
}

/// A place where light is missing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortfall {
    pub place: Place,
    /// The share of the light that is there.
    pub found: f64,
    /// The sum of what is not.
    pub lost: f64,
    /// Whether the surroundings have most of it, as after blurring.
    pub is_moved: bool,
}

impl Light {
    pub fn of(images: &[Image], places: &[Place]) -> Self {
        let count = images.len() as f64;
        let sums = |rectangle: [u32; 4]| -> Vec<f64> {
            let [x, y, width, height] = rectangle.map(|value| value as usize);
            let sum = |image: &Image| {
                let rows = image.pixels().chunks(image.width()).skip(y).take(height);
                rows.flat_map(|row| &row[x..x + width]).map(|pixel| pixel.as_dvec3().element_sum()).sum()
            };
            images.iter().map(sum).collect()
        };
        let totals = places.iter().map(|place| {
            let (own, freedom) = (sums(place.rectangle), (count - 1.0).max(1.0));
            let inside = own.iter().sum::<f64>() / count;
            let variance = own.iter().map(|sum| (sum - inside).powi(2)).sum::<f64>() / (freedom * count);
            Total { inside, variance, freedom, with_surroundings: sums(place.surroundings).iter().sum::<f64>() / count }
        });
        Self(totals.collect())
    }

    /// Where this lies under `other`, by Welch's test. `searches` is the number of such calls that share one alarm.
    pub fn shortfalls(&self, other: &Self, places: &[Place], searches: usize) -> Vec<Shortfall> {
        let level = |place: &Place, total: &Total| total.inside / f64::from(place.rectangle[2] * place.rectangle[3]);
        let mut levels: Vec<f64> = places.iter().zip(&other.0).map(|(place, total)| level(place, total)).collect();
        levels.sort_unstable_by(f64::total_cmp);
        let darkest = DARKEST * levels[levels.len() / 2];
        let certainty = 1.0 - FALSE_ALARMS / (places.len() * searches) as f64;

        let found = places.iter().zip(self.0.iter().zip(&other.0)).filter_map(|(&place, (own, other))| {
            let excess = (1.0 - TOLERANCE) * other.inside - own.inside;
            if excess <= 0.0 || level(&place, other) <= darkest {
                return None;
            }
            let variance = own.variance + other.variance;
            let freedom =
                variance.powi(2) / (own.variance.powi(2) / own.freedom + other.variance.powi(2) / other.freedom);
            let is_certain = StudentsT::new(0.0, 1.0, freedom)
                .map_or(variance == 0.0, |student| student.cdf(excess / variance.sqrt()) > certainty);
            let lost = other.inside - own.inside;
            let is_moved = other.with_surroundings - own.with_surroundings < lost / 2.0;
            is_certain.then_some(Shortfall { place, found: own.inside / other.inside, lost, is_moved })
        });
        found.collect()
    }
}
