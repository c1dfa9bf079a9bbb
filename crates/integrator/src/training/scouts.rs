//! A guide made from geometry alone, to find the light that unguided photons would take thousands of passes to hit.
//!
//! It aims at whatever can cast a caustic, as Jensen's projection maps do, and at the places where camera subpaths go.
//! The first finds a small caster in a huge world, and the second the small part of a huge one that matters.

use glam::{Vec3, Vec4};
use rayon::prelude::*;
use vcm_geometry::{Frame, Ray};
use vcm_scene::{Media, Scene};

use super::looks;
use crate::engine::Plan;
use crate::features::guide::{Guide, Portal, Source};
use crate::sampling::{Decision, LightSampler, mix, unit_of};
use crate::vcm::vertex::LightSample;
use crate::view::View;

/// Narrow beams and light from mirrors reach no goal in a straight line, and are left to these.
const UNGUIDED_SHARE: f64 = 0.25;

const CASTERS: u64 = 32;
const CAMERA_PATHS: u64 = 512;

/// Goals among the camera's vertices on casters, and again among its others.
const GOALS_IN_VIEW: usize = 12;

/// Rays from each goal to the lights.
const PROBES: std::ops::RangeInclusive<usize> = 16..=256;

/// The lights that each goal is aimed at from, at most.
const LIGHTS_PER_GOAL: usize = 6;

/// Points on surfaces, close together.
type Goal = Vec<Vec3>;

pub(super) fn guide(plan: Plan, seed: u64) -> Guide {
    let scene = plan.scene;
    let seen = looks::camera_vertices(plan, seed, CAMERA_PATHS);
    let [on_casters, elsewhere] = [true, false].map(|is_caster| {
        let vertices = seen.iter().filter(|(vertex, _)| scene.material(&vertex.surface).focuses() == is_caster);
        vertices.map(|(vertex, _)| vertex.position()).collect::<Vec<_>>()
    });
    let goals = [casters(scene, seed), neighbourhoods(&on_casters), neighbourhoods(&elsewhere)];
    let weighted = goals.iter().flat_map(|goals| goals.iter().map(|goal| (goal, 1.0 / goals.len() as f64)));
    let aimed = weighted.collect::<Vec<_>>().into_par_iter().enumerate().flat_map_iter(|(number, (goal, weight))| {
        sources_for(plan, goal, mix(seed, number as u64))
            .into_iter()
            .map(move |(source, share)| (source, share * weight))
    });
    Guide::new(scene, plan.guide.target, aimed.collect(), UNGUIDED_SHARE)
}

/// Sobol points.
pub(super) fn numbers(seed: u64, count: u64) -> impl Iterator<Item = Vec4> {
    let sampler = LightSampler::new(seed, 0, 1, true);
    (0..count).map(move |number| sampler.draw(sampler.path(number), Decision::Emission).all())
}

fn casters(scene: &Scene, seed: u64) -> Vec<Goal> {
    let spread: Vec<Vec4> = numbers(seed, 64).collect();
    let caster = |number: u64| {
        let choice = ((number as f64 + unit_of(mix(seed, 0))) / CASTERS as f64) as f32;
        spread.iter().map(|u| scene.sample_focusing_point(u.with_z(choice))).collect()
    };
    let mut goals: Vec<Goal> = (0..CASTERS).filter_map(caster).collect();
    goals.dedup();
    goals
}

/// Some of the points, each with its nearest neighbours. Where the camera looks closely, these goals are small.
fn neighbourhoods(points: &[Vec3]) -> Vec<Goal> {
    let size = (2 * points.len() / GOALS_IN_VIEW).max(4);
    let around = |center: &Vec3| {
        let mut near = points.to_vec();
        near.select_nth_unstable_by(size - 1, |a, b| {
            a.distance_squared(*center).total_cmp(&b.distance_squared(*center))
        });
        near.truncate(size);
        near
    };
    if points.len() < size {
        Vec::new()
    } else {
        points.iter().step_by(points.len().div_ceil(GOALS_IN_VIEW)).map(around).collect()
    }
}

/// Ways to send light to a goal, with shares by how much of it arrives.
fn sources_for(plan: Plan, goal: &Goal, seed: u64) -> Vec<(Source, f64)> {
    let (scene, lights) = (plan.scene, plan.scene.light_count());
    let (low, high) =
        goal.iter().fold((Vec3::MAX, Vec3::MIN), |(low, high), point| (low.min(*point), high.max(*point)));
    let center = low.midpoint(high);
    let radius = 1.1 * goal.iter().map(|point| point.distance(center)).fold(0.0, f32::max);

    let first = (mix(seed, 0) % lights as u64) as usize;
    let probes =
        numbers(seed, (4 * lights).clamp(*PROBES.start(), *PROBES.end()) as u64).enumerate().map(|(number, u)| {
            let point = goal[(mix(!seed, number as u64) % goal.len() as u64) as usize];
            let ray = scene.sample_chosen_light((first + number) % lights, point, u);
            (ray, irradiance(plan, &ray, point, radius))
        });
    let probes: Vec<_> = probes.filter(|(_, irradiance)| irradiance.is_normal() && radius.is_normal()).collect();

    let per_draw = probes.iter().map(|(_, irradiance)| irradiance).sum::<f64>() / LIGHTS_PER_GOAL as f64;
    let (mut sources, mut owed) = (Vec::<(Source, f64)>::new(), unit_of(mix(seed, 1)));
    for (ray, irradiance) in probes {
        owed += irradiance / per_draw;
        let (light, share) = (ray.light, owed.floor() / LIGHTS_PER_GOAL as f64);
        owed = owed.fract();
        if let Some((_, sum)) = sources.iter_mut().find(|(source, _)| source.light == light) {
            *sum += share;
        } else if share > 0.0 {
            let offset = if ray.is_distant {
                ray.direction * scene.radius().max(2.0 * radius)
            } else {
                center - ray.point.position
            };
            // A light within the goal reaches it in any direction.
            let portal = (offset.length() > 1.5 * radius).then(|| Portal {
                center,
                frame: Frame::from_normal(offset.normalize()),
                side: 2.0 * radius / (1.0 - radius * radius / offset.length_squared()).sqrt(),
            });
            sources.push((Source { light, portal, tree: None }, share));
        }
    }
    sources
}

/// One sample of what a light sends to a point, as if casters let it straight through.
pub(super) fn irradiance(plan: Plan, ray: &vcm_scene::LightRay, point: Vec3, radius: f32) -> f64 {
    const MOST_CASTERS: usize = 12;
    let scene = plan.scene;
    let distance = if ray.is_distant { f32::INFINITY } else { point.distance(ray.point.position) };
    let mut toward =
        Ray { origin: point - ray.direction * (0.01 * radius).min(0.5 * distance), direction: -ray.direction };
    for _ in 0..MOST_CASTERS {
        match scene.trace(&toward, Media::default(), View::WAVELENGTH).arrival {
            Some(hit) if hit.surface.point.position.distance(point) < 0.999 * distance => {
                if !scene.material(&hit.surface).focuses() {
                    return 0.0;
                }
                toward = hit.surface.point.ray_toward(toward.direction);
            }
            _ => break,
        }
    }
    unshadowed(&plan, ray, point).into()
}

/// The same if nothing at all were in the way.
pub(super) fn unshadowed(plan: &Plan, ray: &vcm_scene::LightRay, point: Vec3) -> f32 {
    let light = plan.scene.evaluate_light(ray, point, &plan.guide.target);
    let density = light.sample_density / plan.scene.light_choice().probability(ray.light);
    light.radiance.element_sum() * LightSample { ray, light, distance: point.distance(ray.point.position) }.falloff()
        / density
}
