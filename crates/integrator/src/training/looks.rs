//! Camera subpaths that only look, to learn where the camera's walk goes.

use vcm_scene::Channels;

use crate::engine::Plan;
use crate::sampling::{Decision, LightSampler};
use crate::vcm::TransportMode::FromCamera;
use crate::vcm::vertex::Vertex;
use crate::vcm::walk::{self, PathState, Step};
use crate::view::View;

const MOST_VERTICES: u16 = 8;

/// A subpath ends at this many vertices that are not on casters.
const MOST_DIFFUSE: usize = 2;

/// The first few vertices of so many subpaths, each with whether only casters came before it. Their weights mean nothing.
pub(super) fn camera_vertices(plan: Plan, seed: u64, subpaths: u64) -> Vec<(Vertex, bool)> {
    let (scene, view, transport) = (plan.scene, plan.view, plan.config.transport(plan.scene));
    let (sampler, mut vertices) = (LightSampler::new(!seed, 0, 1, true), Vec::new());
    for key in (0..subpaths).map(|number| sampler.path(number)) {
        let (place, lens) = sampler.draw(key, Decision::Film).pairs();
        let ray = view.ray(place * view.size.as_vec2(), lens);
        let (mut state, mut diffuse) = (PathState::start(ray, view.media_of(scene, &ray)), 0);
        for vertex in 1..=MOST_VERTICES {
            let (hit, (u, _)) = (scene.first_hit(&state.ray), sampler.draw(key, Decision::Flight { vertex }).pairs());
            let flight = scene.fly(hit, (&state.ray, state.media), View::WAVELENGTH, &mut Channels::default(), u);
            let Some(arrival) = flight.arrival else { break };
            // No weight is asked for, so each vertex may as well be a first.
            let step = Step { transport: &transport, state: &state, arrival: &arrival };
            let Some(mut here) = step.leaving_camera(view, 0.0) else { break };
            vertices.push((here, diffuse == 0));
            diffuse += usize::from(!scene.material(&here.surface).focuses());
            let u = sampler.draw(key, Decision::Scatter { vertex }).all();
            match walk::scatter(&transport, FromCamera, &mut here, 1.0, u) {
                Some(onward) if diffuse < MOST_DIFFUSE => state = onward,
                _ => break,
            }
        }
    }
    vertices
}
