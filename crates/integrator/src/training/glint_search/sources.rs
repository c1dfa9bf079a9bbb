//! The lights that are small enough to glint, each as a ball or as a disk in the sky.

use glam::{Vec3, Vec4};

use super::ways::Exit;
use crate::engine::Plan;
use crate::training::scouts::{irradiance, numbers, unshadowed};

const MOST_SOURCES: usize = 8;

/// Of more lights than this, only so many are looked at.
const MOST_CANDIDATES: usize = 2000;

const POINTS: u64 = 16;

/// In radians. The camera's own rays find the glints of a light with a larger radius.
const WIDEST: f32 = 0.15;

pub(super) struct Source {
    light: usize,
    is_distant: bool,
    /// At infinity, a direction and an angle.
    center: Vec3,
    radius: f32,
}

/// Those that are brightest in the middle of the view, if nothing is in the way.
pub(super) fn brightest(plan: &Plan) -> Vec<Source> {
    let (scene, focus) = (plan.scene, plan.view.focus(plan.scene).center);
    let points: Vec<Vec4> = numbers(0, POINTS).collect();
    let with_brightness = |light: usize| {
        let source = Source::new(plan, light, &points).filter(|source| source.seen_from(focus).1 < WIDEST)?;
        let sample = |&u: &Vec4| unshadowed(plan, &scene.sample_chosen_light(light, focus, u), focus);
        Some((points.iter().map(sample).filter(|it| it.is_finite()).sum::<f32>(), source))
    };
    let candidates = (0..scene.light_count()).step_by(scene.light_count().div_ceil(MOST_CANDIDATES));
    let mut sources = Vec::from_iter(candidates.filter_map(with_brightness));
    sources.sort_by(|a, b| b.0.total_cmp(&a.0));
    sources.into_iter().take(MOST_SOURCES).map(|(_, source)| source).collect()
}

impl Source {
    fn new(plan: &Plan, light: usize, numbers: &[Vec4]) -> Option<Self> {
        let mut samples =
            Vec::from_iter(numbers.iter().filter_map(|u| plan.scene.sample_light_for_any(light, u.truncate())));
        let is_distant = samples.first()?.0.is_distant;
        // Of a sky, only the sun in it counts. Parallel light has a density of 1.
        samples.retain(|&(_, density)| !is_distant || density == 1.0 || density * WIDEST * WIDEST > 0.3);
        let places =
            Vec::from_iter(samples.iter().map(|(ray, _)| if is_distant { -ray.direction } else { ray.point.position }));
        let first = *places.first()?;
        let center = first + places.iter().map(|place| place - first).sum::<Vec3>() / places.len() as f32;
        let radius = places.iter().map(|place| place.distance(center)).fold(0.0, f32::max);
        Some(Self { light, is_distant, center: if is_distant { center.try_normalize()? } else { center }, radius })
    }

    /// Its direction, and its radius as an angle.
    pub fn seen_from(&self, point: Vec3) -> (Vec3, f32) {
        if self.is_distant {
            return (self.center, self.radius);
        }
        let (direction, distance) = (self.center - point).normalize_and_length();
        (direction, self.radius / distance)
    }

    /// Roughly what it sends to the start of a ray, through any casters.
    pub fn irradiance(&self, plan: &Plan, exit: &Exit) -> f32 {
        const SAMPLES: u64 = 6;
        let from = exit.point.lifted_toward(exit.direction);
        let sample = |u| irradiance(*plan, &plan.scene.sample_chosen_light(self.light, from, u), from, 0.0);
        numbers(0, SAMPLES).map(sample).filter(|it| it.is_finite()).sum::<f64>() as f32 / (3 * SAMPLES) as f32
    }
}
