//! t = 0: the camera subpath runs into a light.

use vcm_scene::{Arrival, LightRay, Rgb, Scene};

use crate::vcm::vertex::LightSample;
use crate::vcm::walk::PathState;

/// Calls `hit` with each light that a ray ends on, and the distance to it: the surface's, or else those at infinity.
#[inline(always)]
pub(crate) fn for_each_light(
    scene: &Scene,
    state: &PathState,
    arrival: Option<&Arrival>,
    mut hit: impl FnMut(&LightRay, f32),
) {
    match arrival {
        Some(arrival) => scene.light_at(arrival, state.ray.direction).iter().for_each(|ray| hit(ray, arrival.distance)),
        None => scene.lights_beyond(state.ray).for_each(|ray| hit(&ray, f32::INFINITY)),
    }
}

/// Equation 5 with no light subpath; `None` if the light is dark on this side.
#[inline(always)]
pub(crate) fn estimate(state: &PathState, sample: &LightSample) -> Option<Rgb> {
    (sample.light.radiance.max_element() > 0.0).then(|| state.throughput * sample.light.radiance)
}
