//! The third way: the textbook's. Each technique's density per area (equations 2 and 3), and the weights n p (equation 1).

use std::f64::consts::PI;

use vcm_scene::description::Heuristic;

use super::path::{Local, Path, Way};
use crate::engine::Stage;
use crate::vcm::techniques::TechniqueKind;

pub(super) fn weights(stage: &Stage, path: &Path, locals: &[Local], ways: &[Way]) -> Vec<f64> {
    let Some(last) = locals.len().checked_sub(1) else { return vec![1.0] };
    // A specular lobe's density is a delta function. Over the étendue n² cos θ dω, which reflection and refraction
    // keep, it is the same one in both directions, and cancels. What is left is the change of measure.
    let toward_light = |local: &Local| {
        let measure = local.delta_index.map_or(1.0, |index| index * index * local.shading_to_light);
        local.pdf_to_light * local.camera_survival * measure
    };
    let toward_camera = |local: &Local| {
        local.pdf_to_camera * local.light_survival * local.delta_index.map_or(1.0, |_| local.shading_to_camera)
    };

    // The densities of each node from either side. From the light, the last node's includes the point on the light.
    // In a medium each lacks the extinction, which every technique has once.
    let from_camera: Vec<f64> = (0..=last)
        .map(|node| {
            let facing = match node {
                0 => f64::from(path.pixel_density(stage.pass)),
                _ => toward_light(&locals[node - 1]) / path.squared_length(node),
            };
            facing * locals[node].geometric_to_camera * path.chance_of_flying(node)
        })
        .collect();
    let emission = f64::from(path.emission_density);
    let from_light: Vec<f64> = (0..=last)
        .map(|node| {
            let leaving = if node == last { emission } else { toward_camera(&locals[node + 1]) };
            leaving * locals[node].geometric_to_light * path.chance_of_flying(node + 1) / path.squared_length(node + 1)
        })
        .collect();
    let hit = toward_light(&locals[last]) * f64::from(path.light.cosine) * path.chance_of_flying(last + 1)
        / path.squared_length(last + 1);

    // Through glass it is a walk that takes every refraction for sure, and whose first direction has the light's density.
    let next_event = path.aimed.as_ref().map_or(path.next_event_density.into(), |(near, aimed)| {
        let per_steradian = f64::from(aimed.density) * f64::from(aimed.path.spread / path.light.cosine);
        hit * per_steradian / locals[*near..].iter().map(|it| it.pdf_to_light * it.camera_survival).product::<f64>()
    });

    let disc = PI * (f64::from(path.lengths[0]) * 1_f64.to_radians().tan()).powi(2);
    let chance = |density: f64, previous: Option<&Local>| match previous {
        Some(Local { delta_index: Some(_), .. }) => 1.0,
        _ => (density * disc).min(1.0),
    };
    let light_disc = if path.light.can_be_hit && !path.light_ray.is_distant { disc } else { 1.0 };
    let discount = |node: usize| {
        let camera: f64 = (0..=node).map(|at| chance(from_camera[at], locals[..at].last())).product();
        let light: f64 = (node..=last)
            .map(|at| chance(from_light[at] * if at == last { light_disc } else { 1.0 }, locals.get(at + 1)))
            .product();
        if node == 0 || camera + light == 0.0 { 1.0 } else { camera / (camera + light - camera * light) }
    };

    // In logarithms, since a long path in a small or large scene overflows even double precision.
    let log_product = |densities: &[f64]| densities.iter().map(|density| density.ln()).sum::<f64>();
    let log_term = |way: &Way| {
        let (joint, light_from) = match way.kind {
            TechniqueKind::HitLight => (hit * f64::from(path.light_opacity), way.camera),
            TechniqueKind::NextEvent => (next_event, way.camera),
            TechniqueKind::Connect | TechniqueKind::LightTracing => (1.0, way.camera),
            TechniqueKind::Merge => {
                (PI * f64::from(path.sample.radius).powi(2) * locals[way.camera - 1].disk_share, way.camera - 1)
            }
        };
        let log_density = log_product(&from_camera[..way.camera]) + joint.ln() + log_product(&from_light[light_from..]);
        let log_term = path.count(stage, *way).ln() + log_density;
        match stage.pass.config.heuristic {
            Heuristic::Power => 2.0 * log_term,
            Heuristic::Correlation if way.kind == TechniqueKind::Merge => log_term + discount(way.camera - 1).ln(),
            _ => log_term,
        }
    };
    let terms: Vec<f64> = ways.iter().map(log_term).collect();
    terms
        .iter()
        .map(|own| 1.0 / terms.iter().map(|other| (other - own).exp()).sum::<f64>())
        .map(|weight| weight.max(0.0))
        .collect()
}
