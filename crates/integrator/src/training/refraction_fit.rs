//! Decides what next-event estimation looks through, by trying it from a few hundred camera vertices.
//!
//! It pays behind a pane, a bulb or calm water, which light wide areas evenly. Behind glass that focuses it often fails,
//! photons do better, and each of them would have to run the solver for its weight. The count of refractions tells a
//! scene's bulb from the marble under it.

use glam::Vec4;
use rayon::prelude::*;

use super::looks;
use crate::engine::Plan;
use crate::features::refraction::{self, Lengths, Receiver};
use crate::sampling::{Decision, LightSampler, mix};
use crate::settings::FEW_LIGHTS;
use crate::vcm::vertex::Vertex;
use crate::view::View;

const CAMERA_PATHS: u64 = 512;

/// The trials that must find a gentle path, and their least share of those that have as many surfaces in the way.
const FEWEST_FOUND: usize = 12;
const RELIABLE: f32 = 0.8;

/// A path is gentle if it makes the light at most this many times brighter or darker than it would be without the glass.
const GENTLE: f32 = 2.0;

pub(super) fn fit(plan: Plan) -> Lengths {
    let (scene, seed) = (plan.scene, mix(plan.seed, 4));
    let (vertices, sampler) = (looks::camera_vertices(plan, seed, CAMERA_PATHS), LightSampler::new(seed, 0, 1, true));
    let trials_at = |(number, (vertex, _)): (usize, &(Vertex, bool))| {
        let u = sampler.draw(sampler.path(number as u64), Decision::Emission).all();
        let chosen = plan.light_choice.sample(scene, vertex.position(), u.z.into());
        let lights = if scene.light_count() <= FEW_LIGHTS { 0..scene.light_count() } else { chosen..chosen + 1 };
        Vec::from_iter(lights.filter_map(|light| trial(&plan, vertex, light, u)))
    };
    let trials: Vec<(usize, bool)> = vertices.par_iter().enumerate().flat_map_iter(trials_at).collect();
    Lengths::those(|length| {
        let tried = trials.iter().filter(|trial| trial.0 == length);
        let found = tried.clone().filter(|trial| trial.1).count();
        found >= FEWEST_FOUND && found as f32 >= RELIABLE * tried.count() as f32
    })
}

/// The glass surfaces on the straight way to a light, if there is nothing else, and whether a gentle path was found.
fn trial(plan: &Plan, vertex: &Vertex, light: usize, u: Vec4) -> Option<(usize, bool)> {
    let (scene, position) = (plan.scene, vertex.position());
    let light = scene.sample_chosen_light(light, position, u);
    let (receiver, _) = Receiver::new(scene, &plan.guide.target, (vertex, View::WAVELENGTH), &light, Lengths::ALL)?;
    let refractions = refraction::surfaces_between(scene, &receiver, &light)?;
    let unbent = if light.is_distant { 1.0 } else { position.distance_squared(light.point.position) };
    let gain = refraction::solve(scene, &receiver, &light, &mut 0).map(|path| path.squeeze() * unbent / path.spread);
    Some((refractions, gain.is_some_and(|gain| (GENTLE.recip()..GENTLE).contains(&gain))))
}
