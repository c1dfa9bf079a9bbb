//! The first way: the code that renders. Both walks are replayed along the whole path, and asked for every weight.

use super::path::{Path, Way};
use crate::engine::{Pass, StoredVertex, Subpath};
use crate::vcm::TransportMode::{self, FromCamera, FromLight};
use crate::vcm::techniques::TechniqueKind;
use crate::vcm::vertex::{LightDensities, LightSample, Prefix};

pub(super) fn weights(pass: &Pass, path: &Path, ways: &[Way]) -> Vec<f64> {
    let Some(last) = path.nodes.len().checked_sub(1) else { return vec![1.0] };
    let (steps, next_events) = (&path.steps, path.next_events(pass));
    let flown = |segment: usize| pass.transport.weighed(path.unscattered[segment]);
    // Of the segment from node `near` toward the light.
    let geometry = |near: usize| {
        steps[near].to_light.cosine.weighed * steps[near + 1].to_camera.cosine.weighed * flown(near + 1)
            / path.lengths[near + 1].powi(2)
    };
    let pixel_density = path.pixel_density(pass) * steps[0].to_camera.cosine.weighed * flown(0);

    let (ray, receiver) = (&path.light_ray, path.nodes[last].lit_surface.point.position);
    let sample = LightSample { ray, light: path.light, distance: path.lengths[last + 1] };
    let light_probability = pass.light_probability(ray.light, receiver);
    let light_end = |densities: LightDensities| {
        let densities = LightDensities { next_event: densities.next_event * next_events, ..densities };
        sample.end(pass.scene, densities, steps[last].to_light.cosine.weighed * flown(last + 1))
    };
    let emitted = light_end(pass.densities_from_light(&sample, path.emission_density, light_probability));
    let densities = pass.densities_from_camera(&sample, pass.light_probability_at(ray.light, receiver, last == 0));
    let reached = (light_end(LightDensities { emission: path.emission_density, ..densities }), sample.has_area());

    let behind_glass = path.aimed.as_ref().map(|(near, aimed)| {
        let densities = LightDensities { emission: path.emission_density, ..densities };
        let chain = steps[near + 1..].iter().map(|step| step.scattering.factors(FromCamera));
        pass.end_behind_glass(aimed, (&sample, densities), chain, steps[*near].to_light.cosine.weighed)
    });
    let (receiver, reached) = (path.receiver(), behind_glass.map_or(reached, |end| (end, false)));

    let replay = |mode: TransportMode, first: Prefix, order: &mut dyn Iterator<Item = usize>| {
        let mut subpath: Vec<StoredVertex> = Vec::new();
        for at in order {
            let (mut stored, previous) = (path.nodes[at].vertex, subpath.last());
            stored.vertex.prefix = previous.map_or(first, |previous| {
                Prefix::after(
                    previous,
                    &pass.end(mode, previous, previous.factors, previous.lit_by),
                    pass.transport.heuristic,
                    geometry(if mode == FromCamera { at - 1 } else { at }),
                )
            });
            stored.vertex.prefix.cell = path.nodes[at].vertex.cell();
            stored.disk = pass.disk_share(mode, &stored);
            (stored.lit_by, stored.crowding) = (path.lit_by(at), pass.crowding(&stored));
            stored.previous = subpath.len().checked_sub(1).unwrap_or(ray.light) as u32;
            stored.vertex.factors = steps[at].scattering.factors(mode);
            if let Some(end) = behind_glass.filter(|_| mode == FromLight && at == receiver) {
                stored.count_aim(&end);
            }
            subpath.push(stored);
        }
        subpath
    };
    let from_camera = Prefix::from_camera(pass.light_tracing_at(&path.sample), pixel_density);
    let camera = replay(FromCamera, from_camera, &mut (0..=last));
    let light = replay(FromLight, Prefix::from_light(&emitted, &sample), &mut (0..=last).rev());

    let side = |mode, subpath, at: usize| {
        let subpath = Subpath::new(subpath, if mode == FromCamera { at } else { last - at } as u32);
        (pass.end(mode, subpath.last, subpath.last.factors, subpath.last.lit_by), Some(subpath))
    };
    let (camera_side, light_side) = (|at| side(FromCamera, &camera, at), |at| side(FromLight, &light, at));
    let weight = |way: &Way| match way.kind {
        TechniqueKind::HitLight => pass.weight_at_light(&path.sample, camera_side(receiver), reached, true),
        TechniqueKind::NextEvent => pass.weight_at_light(&path.sample, camera_side(receiver), reached, false),
        TechniqueKind::Connect => {
            let near = way.camera - 1;
            pass.connection_weight(&path.sample, camera_side(near), light_side(near + 1), geometry(near))
        }
        TechniqueKind::LightTracing => {
            let mut light_side = light_side(0);
            light_side.0 = pass.end_at_first_hit(&light[last], light[last].factors);
            pass.light_tracing_weight(&path.sample, light_side, pixel_density, path.light_tracing_share(pass))
        }
        TechniqueKind::Merge => {
            let (camera, mut light) = (camera_side(way.camera - 1), light_side(way.camera - 1));
            (light.0.class, light.0.counts.segment) = (camera.0.class, camera.0.counts.onward);
            pass.merge_weight(&path.sample, camera, light)
        }
    };
    ways.iter().map(|way| weight(way).into()).collect()
}
