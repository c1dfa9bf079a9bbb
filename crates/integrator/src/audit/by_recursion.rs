//! The first way: the code that renders. Both walks are replayed along the whole path, and asked for every weight.

use vcm_scene::materials::Walk;

use super::path::{Path, Way};
use crate::iteration::Pass;
use crate::scattering::{Event, Leg, Scatterer};
use crate::techniques::Joint;
use crate::vertex::{Subpath, Vertex};
use crate::weights::{Approach, End, Link, Passage};

struct Step {
    to_camera: Leg,
    to_light: Leg,
    event: Event,
}

pub(super) fn weights(pass: &Pass, path: &Path, ways: &[Way]) -> Option<Vec<f64>> {
    let Some(last) = path.nodes.len().checked_sub(1) else { return Some(vec![1.0]) };
    let step = |(at, node): (usize, &super::path::Node)| {
        let scatterer = Scatterer::new(pass, &node.vertex, at == 0);
        let (to_camera, to_light) =
            (scatterer.leg(node.to_camera)?, scatterer.photon_leg(node.to_light, &node.lit_point)?);
        let event = match node.lobe {
            Some(lobe) => scatterer.specular(to_camera, to_light, lobe),
            None => scatterer.smooth(to_camera, to_light)?,
        };
        Some(Step { to_camera, to_light, event })
    };
    let steps: Vec<Step> = path.nodes.iter().enumerate().map(step).collect::<Option<_>>()?;
    // Of the segment from node `near` toward the light.
    let geometry = |near: usize| {
        steps[near].to_light.weighed_cosine * steps[near + 1].to_camera.weighed_cosine / path.lengths[near + 1].powi(2)
    };
    let pixel_density = path.pixel_density(pass) * steps[0].to_camera.weighed_cosine;
    let samples = pass.samples_at(path.pixel.film);
    let cosine = steps[last].to_light.weighed_cosine;
    let light_end = pass.light_end(&path.light_ray, &path.light, path.steering_density, cosine, path.lengths[last + 1]);

    let replay = |walk: Walk, first: (Link, Approach), order: &mut dyn Iterator<Item = usize>| {
        let mut subpath: Vec<Vertex> = Vec::new();
        for at in order {
            let vertex = path.nodes[at].vertex;
            let (link, approach) = subpath.last_mut().map_or(first, |previous| {
                let near = if matches!(walk, Walk::FromCamera) { at - 1 } else { at };
                pass.follow(walk, previous, vertex.focuses, geometry(near))
            });
            let (approach, merge) =
                pass.merge_on_arrival(walk, &vertex.surface, vertex.opacity, approach, path.lit_by(at));
            let (passage, length) = (Passage::of(&steps[at].event, walk, merge), subpath.len() as u16 + 1);
            let previous = u32::from(length).saturating_sub(2);
            subpath.push(Vertex { link, approach, passage, length, previous, ..vertex });
        }
        subpath
    };
    let camera = replay(Walk::FromCamera, pass.weights.link_from_camera(pixel_density, samples), &mut (0..=last));
    let light = replay(Walk::FromLight, pass.weights.link_from_light(&light_end), &mut (0..=last).rev());

    let merges_at = |at: usize| pass.techniques.merges_at(camera[at].merge_count(), at == 0, path.lit_by(at));
    let camera_end =
        |at: usize| End::new(Subpath::new(&camera, at as u32), Walk::FromCamera, &steps[at].event, merges_at(at));
    let light_end_at = |at: usize| {
        End::new(Subpath::new(&light, (last - at) as u32), Walk::FromLight, &steps[at].event, merges_at(at))
    };
    let (weights, scope) = (&pass.weights, path.pixel.scope());
    let weight = |way: &Way| match way.joint {
        Joint::HitLight => weights.hit_light(scope, camera_end(last), &light_end),
        Joint::SampleLight => weights.sample_light(scope, camera_end(last), &light_end),
        Joint::Connect => {
            weights.connect(scope, camera_end(way.camera - 1), light_end_at(way.camera), geometry(way.camera - 1))
        }
        Joint::ConnectToCamera => weights.connect_to_camera(scope, light_end_at(0), pixel_density, samples),
        Joint::Merge => weights.merge(scope, camera_end(way.camera - 1), light_end_at(way.camera - 1)),
    };
    Some(ways.iter().map(|way| weight(way).into()).collect())
}
