//! The second way: every technique's whole throughput S (equation 5), and the weights n / S (equation 6).

use std::f64::consts::PI;

use glam::DVec3;
use vcm_scene::description::Heuristic;

use super::path::{Local, Path, Way};
use crate::engine::Stage;
use crate::vcm::techniques::TechniqueKind;

pub(super) struct Throughputs<'a> {
    pub stage: &'a Stage<'a>,
    pub path: &'a Path,
    pub locals: &'a [Local],
}

impl Local {
    /// The BSDF with the outgoing cosine, as a camera walk has it.
    fn for_camera(&self) -> DVec3 {
        match self.delta_index {
            Some(index) => self.bsdf / (index * index),
            None => self.bsdf * self.shading_to_light,
        }
    }

    /// The same for a light walk, with Veach's correction for shading normals.
    fn for_light(&self) -> DVec3 {
        let correction =
            self.shading_to_light * self.geometric_to_camera / (self.geometric_to_light * self.shading_to_camera);
        self.bsdf * correction * if self.delta_index.is_some() { 1.0 } else { self.shading_to_camera }
    }

    fn camera_bounce(&self) -> DVec3 {
        self.for_camera() / (self.pdf_to_light * self.camera_survival)
    }

    fn light_bounce(&self) -> DVec3 {
        self.for_light() / (self.pdf_to_camera * self.light_survival)
    }
}

impl Throughputs<'_> {
    pub fn weights(&self, ways: &[Way]) -> Vec<f64> {
        let term = |&way: &Way| {
            // A channel that is black makes 0 / 0 where a density is 0; S is then infinite all the same.
            let term = (self.path.count(self.stage, way) / self.of(way).element_sum()).max(0.0);
            match self.stage.pass.config.heuristic {
                Heuristic::Power => term * term,
                Heuristic::Correlation if way.kind == TechniqueKind::Merge => term * self.discount(way.camera - 1),
                _ => term,
            }
        };
        let terms: Vec<f64> = ways.iter().map(term).collect();
        terms.iter().map(|term| term / terms.iter().sum::<f64>()).collect()
    }

    /// The value that one sample of this technique gives for the path, with a merge's kernel at its mean.
    pub fn of(&self, way: Way) -> DVec3 {
        let (path, locals, light) = (self.path, self.locals, &self.path.light);
        let camera_walk = |count: usize| locals[..count].iter().map(Local::camera_bounce).product::<DVec3>();
        let radiance = light.radiance.as_dvec3();
        let emitted = radiance * f64::from(path.light_opacity) * f64::from(light.cosine);
        // What a light walk carries when it arrives at a node.
        let light_walk = |node: usize| {
            let bounces: DVec3 = locals[node + 1..].iter().map(Local::light_bounce).product();
            bounces * emitted / f64::from(path.emission_density)
        };
        let near = way.camera.saturating_sub(1);
        // A walk divides by the chance of each flight, and a path has one flight less if its subpaths are joined.
        let joined = |way: Way| match way.kind {
            TechniqueKind::HitLight | TechniqueKind::Merge => 1.0,
            _ => path.chance_of_flying(way.camera),
        };
        path.attenuation
            * (joined(way) / joined(path.own))
            * match way.kind {
                TechniqueKind::HitLight => camera_walk(way.camera) * radiance,
                TechniqueKind::NextEvent => {
                    let (spread, density) = match &path.aimed {
                        Some((_, aimed)) => (aimed.path.spread.into(), aimed.density),
                        None => (path.squared_length(way.camera), path.next_event_density),
                    };
                    let passed: DVec3 = locals[path.receiver()..].iter().map(Local::for_camera).product();
                    camera_walk(path.receiver()) * passed * emitted / (spread * f64::from(density))
                }
                TechniqueKind::Connect => {
                    let joint =
                        locals[near].for_camera() * locals[near + 1].for_light() / path.squared_length(way.camera);
                    camera_walk(near) * joint * light_walk(near + 1)
                }
                TechniqueKind::LightTracing => {
                    let leaving = match path.small_lamp_density {
                        Some(density) => emitted / f64::from(density),
                        None => locals[0].for_light() * light_walk(0),
                    };
                    f64::from(path.pixel_density(self.stage.pass)) * leaving
                }
                TechniqueKind::Merge => {
                    let disk = PI * f64::from(path.sample.radius).powi(2) * locals[near].disk_share;
                    camera_walk(near) * locals[near].for_camera() / (locals[near].geometric_to_light * disk)
                        * light_walk(near)
                }
            }
    }

    /// The correlation-aware factor of the merge at a node.
    ///
    /// The density of a step is the throughput of joining its two ends over that of walking it.
    fn discount(&self, node: usize) -> f64 {
        if node == 0 {
            return 1.0;
        }
        let (path, locals, last) = (self.path, self.locals, self.locals.len() - 1);
        let disc = PI * (f64::from(path.lengths[0]) * 1_f64.to_radians().tan()).powi(2);
        let step = |from: &Local, bounce: DVec3, joined: DVec3, cosine: f64, segment: usize| match from.delta_index {
            Some(_) => 1.0,
            None if !bounce.is_finite() => 0.0,
            None => {
                let reach = cosine * path.chance_of_flying(segment) / path.squared_length(segment);
                (disc * joined.element_sum() * reach / bounce.element_sum()).min(1.0)
            }
        };
        let camera_step = |at: usize| {
            let from = &locals[at - 1];
            step(from, from.camera_bounce(), from.for_camera(), locals[at].geometric_to_camera, at)
        };
        let light_step = |at: usize| {
            let from = &locals[at + 1];
            step(from, from.light_bounce(), from.for_light(), locals[at].geometric_to_light, at + 1)
        };
        let first = f64::from(path.pixel_density(self.stage.pass))
            * locals[0].geometric_to_camera
            * path.chance_of_flying(0)
            * disc;
        let has_area = path.light.can_be_hit && !path.light_ray.is_distant;
        let emission = f64::from(path.emission_density);
        let emitted = emission * locals[last].geometric_to_light * path.chance_of_flying(last + 1)
            / path.squared_length(last + 1)
            * disc.powi(1 + i32::from(has_area));

        let camera = first.min(1.0) * (1..=node).map(camera_step).product::<f64>();
        let light = emitted.min(1.0) * (node..last).map(light_step).product::<f64>();
        if camera + light > 0.0 { camera / (camera + light - camera * light) } else { 1.0 }
    }
}
