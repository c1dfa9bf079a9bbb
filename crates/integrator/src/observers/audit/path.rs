//! A whole path that the renderer sampled, as plain geometry, with the materials and lights evaluated along it.
//!
//! The three ways to a weight all start from here. Nothing in this file is a weight or a throughput.

use glam::{DVec3, Vec3, Vec3A};
use vcm_scene::description::{Kernel, Roulette};
use vcm_scene::{LightEvaluation, LightRay, Surface};

use super::refracted;
use super::segments::{self, Subpaths};
use super::step::{Node, Step};
use crate::engine::{Aimed, CameraSample, Contribution, Pass, Source, Stage, StoredVertex, Subpath, draw_for_light};
use crate::features::chains::Chains;
use crate::features::dispersion::Band;
use crate::features::equiangular::{self, Arm};
use crate::features::merge_rule::{Bounce, LitBy};
use crate::sampling::{Decision, Directions};
use crate::vcm::TransportMode;
use crate::vcm::partial_sums::MERGING_CLASSES;
use crate::vcm::scatter::DeltaLobe;
use crate::vcm::techniques::{TechniqueKind, merge};
use crate::vcm::vertex::{LightSample, Origin};

/// x₀ is the camera and x_k is on the light. `nodes[i]` is x_{i+1}, and segment i runs from x_i to x_{i+1}.
pub(super) struct Path {
    pub sample: CameraSample,
    pub nodes: Vec<Node>,
    pub steps: Vec<Step>,
    /// Of each node, by the rule for merges.
    classes: Vec<u8>,
    pub lengths: Vec<f32>,
    /// For each segment, the chance of flying it without scattering.
    pub unscattered: Vec<f32>,
    /// What next-event estimation through glass makes of it, if it finds it, and the node that it starts at.
    pub aimed: Option<(usize, Aimed)>,
    /// The technique that sampled it.
    pub own: Way,
    pub light_ray: LightRay,
    pub light: LightEvaluation,
    pub light_opacity: f32,
    /// With the choice of the light.
    pub emission_density: f32,
    pub next_event_density: f32,
    /// With their count, of the points that are joined to the camera, if the path is from a small lamp straight to it.
    pub small_lamp_density: Option<f32>,
    /// What the segments and the wavelength multiplied that technique's throughput by.
    pub attenuation: DVec3,
    /// The kernel over its mean, at the gap of the merge that sampled the path; otherwise 1.
    pub kernel: f64,
    /// The probability that roulette by throughput spared both subpaths.
    pub spared: f64,
    /// What the light subpath's throughput was multiplied by, for being one of more than N. It is taken on trust.
    pub scale: f64,
}

/// A way to sample the path, with the number of scattering vertices that its camera subpath has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Way {
    pub kind: TechniqueKind,
    pub camera: usize,
}

impl Path {
    pub fn of(stage: &Stage, found: &Contribution) -> Option<Self> {
        let (pass, scene) = (stage.pass, stage.pass.scene);
        let (light_ray, chunk, emission, light) = match found.source {
            Source::Point(ray) => (ray, 0, None, None),
            Source::Refracted(path) => (path.light_ray, 0, None, None),
            Source::Subpath(_, id) => {
                let (_, emission) = stage.lights.emission_of(id?)?;
                (emission.ray, id?.chunk, Some(emission), Some(stage.lights.subpath_to(id?)))
            }
        };
        let (mut camera, light) = (Subpath::vertices(found.camera), &Subpath::vertices(light)[..]);
        let walked = camera.len();
        let refractions = if let Source::Refracted(path) = found.source { &path.refractions[..] } else { &[] };
        for refraction in refractions {
            camera.push(refracted::vertex_after(camera.last()?, refraction));
        }
        let camera = &camera[..];
        let (source, path) = (pass.source_of(chunk), light.last().map_or(0, |vertex| vertex.path));
        let (given, key) = (source.given.get(usize::from(path)), pass.light_key(chunk, path));
        let light_numbers = &|decision| draw_for_light(&pass.lights, given, key, decision);
        let subpaths = Subpaths { camera, light, light_ray: &light_ray, light_numbers };
        let (segments, across) = segments::retrace(pass, found, &subpaths)?;
        let mut attenuation: DVec3 = segments.iter().map(|segment| segment.factor).product();

        let mut nodes = Vec::new();
        for (at, vertex) in camera.iter().enumerate() {
            let next = camera.get(at + 1);
            let walked_on = at + 1 < walked || found.kind == TechniqueKind::HitLight;
            let to_light = next.map_or(across, |next| -next.back);
            let u = pass.cameras.draw(found.sample.key, Decision::Scatter { vertex: vertex.length() });
            let lobe = match at.checked_sub(walked) {
                Some(refraction) => Some(refractions[refraction].lobe),
                None => delta_lobe(pass, vertex, u.all().z).filter(|_| walked_on),
            };
            nodes.push(Node { vertex: *vertex, to_camera: vertex.back, to_light, lit_surface: vertex.surface, lobe });
        }
        for (at, vertex) in light.iter().enumerate().rev() {
            let next = light.get(at + 1);
            if next.is_none() && found.kind == TechniqueKind::Merge {
                nodes.last_mut()?.lit_surface = vertex.surface;
                continue;
            }
            let to_camera = next.map_or(-across, |next| -next.back);
            let u = light_numbers(Decision::Scatter { vertex: vertex.length() });
            let lobe = next.and_then(|_| delta_lobe(pass, vertex, u.all().z)).map(DeltaLobe::reversed);
            nodes.push(Node { vertex: *vertex, to_camera, to_light: vertex.back, lit_surface: vertex.surface, lobe });
        }

        let steps: Vec<Step> =
            nodes.iter().enumerate().map(|(at, node)| node.step(pass, at == 0)).collect::<Option<_>>()?;
        let mut classes = vec![0];
        for (at, (node, step)) in nodes.iter().zip(&steps).enumerate() {
            let bounce = Bounce::of(node.vertex.is_caster, step.scattering.factors(TransportMode::FromCamera).forward);
            let next = pass.merge_rule.next_class(bounce).get(usize::from(classes[at])).copied();
            classes.push(next.filter(|_| node.lobe.is_none()).unwrap_or(classes[at]));
        }
        let mut kernel = 1.0;
        if found.kind == TechniqueKind::Merge && pass.config.kernel != Kernel::Box {
            let (merged, class) = (&nodes[camera.len() - 1], classes[camera.len() - 1]);
            let radius = found.sample.radius * share_of_disk(pass, merged, class).sqrt();
            let gap = merge::gap(&merged.vertex, merged.lit_surface.point.position).length() / radius;
            kernel = 2.0 * (1.0 - f64::from(gap).powi(2));
        }

        // Roulette by throughput ends a walk more often than its vertices alone would.
        let spared = |subpath: &[StoredVertex], scattered: usize, is_camera: bool| -> f64 {
            let mut strength = Vec3A::ONE;
            let survived = |(at, vertex): (usize, &StoredVertex)| {
                let (from_camera, from_light) = survival(pass, &vertex.surface, vertex.cell(), at == 0);
                let alone = if is_camera { from_camera } else { from_light };
                f64::from(pass.config.roulette.of_subpath(&vertex.surface, alone as f32, &mut strength)) / alone
            };
            subpath[..scattered].iter().enumerate().map(survived).product()
        };
        let camera_scattered = walked.saturating_sub((found.kind != TechniqueKind::HitLight).into());
        let band = |subpath: &[StoredVertex]| subpath.last().map_or(Band::WHITE, |vertex| vertex.band);
        attenuation *= pass.wavelengths.tint(band(camera), band(light))?.as_dvec3();

        let receiver = nodes.last().map_or(found.sample.ray.origin, |node| node.lit_surface.point.position);
        let evaluation = scene.evaluate_light(&light_ray, receiver, &pass.guide.target);
        let chosen = pass.light_probability_at(light_ray.light, receiver, nodes.len() == 1);
        let aimed = refracted::aimed(pass, &nodes, &steps, light.first(), &light_ray);
        Some(Self {
            aimed,
            sample: *found.sample,
            small_lamp_density: pass.small_lamp_density(&light_ray).filter(|_| nodes.is_empty()),
            nodes,
            steps,
            classes,
            lengths: segments.iter().map(|segment| segment.length).collect(),
            unscattered: segments.iter().map(|segment| segment.unscattered).collect(),
            own: Way { kind: found.kind, camera: camera.len() },
            light: evaluation,
            light_opacity: scene.light_opacity(&light_ray),
            emission_density: match emission {
                Some(emission) => pass.guide.density_found_again(scene, emission, &evaluation),
                None => pass.guide.density(scene, &light_ray, &evaluation),
            },
            next_event_density: evaluation.sample_density / scene.light_choice().probability(light_ray.light) * chosen,
            light_ray,
            attenuation,
            kernel,
            scale: light.first().and(source.scales.get(usize::from(path))).map_or(1.0, |&scale| scale.into()),
            spared: spared(camera, camera_scattered, true) * spared(light, light.len().saturating_sub(1), false),
        })
    }

    pub fn lit_by(&self, node: usize) -> LitBy {
        if self.aimed.as_ref().is_some_and(|aimed| aimed.0 == node) {
            return LitBy::Refraction;
        }
        self.nodes.get(node + 1).map_or(LitBy::Light, |next| LitBy::surface(next.vertex.is_caster))
    }

    /// Every technique that runs and that can sample the path.
    pub fn ways(&self, pass: &Pass) -> Vec<Way> {
        let (on, count) = (pass.techniques, self.nodes.len());
        let non_delta = |node: usize| self.nodes[node].lobe.is_none();
        let first_non_delta = (0..count).find(|&node| non_delta(node));
        let mut ways = Vec::new();
        let mut offer = |possible: bool, kind, camera| ways.extend(possible.then_some(Way { kind, camera }));

        let splats = count > 0 && on.light_tracing && self.light_tracing_share(pass) > 0.0;
        offer(self.small_lamp_density.is_some() || splats && non_delta(0), TechniqueKind::LightTracing, 0);
        let rule = &pass.merge_rule;
        for (at, node) in self.nodes.iter().enumerate().filter(|(at, _)| non_delta(*at)) {
            let merges =
                usize::from(self.classes[at]) < MERGING_CLASSES && rule.searches(&node.vertex.surface, at == 0);
            let has_disk = share_of_disk(pass, node, self.classes[at]) > 0.0;
            offer(merges && has_disk && self.photon_share(pass, at) > 0.0, TechniqueKind::Merge, at + 1);
            offer(on.connect && at + 1 < count && non_delta(at + 1), TechniqueKind::Connect, at + 1);
        }
        offer(
            count > 0 && on.next_event && (non_delta(count - 1) || self.aimed.is_some()),
            TechniqueKind::NextEvent,
            count,
        );
        let walks_there = count == 0 || on.hit_light && !(on.ends_at_non_delta && first_non_delta.is_some());
        offer(
            walks_there && self.light.can_be_hit && self.small_lamp_density.is_none(),
            TechniqueKind::HitLight,
            count,
        );
        ways
    }

    /// The node at which next-event estimation runs.
    pub fn receiver(&self) -> usize {
        self.aimed.as_ref().map_or(self.nodes.len() - 1, |aimed| aimed.0)
    }

    pub fn light_tracing_share(&self, pass: &Pass) -> f32 {
        let toward_light = self.steps[0].scattering.factors(TransportMode::FromCamera).forward;
        pass.light_tracing_share(&self.nodes[0].vertex, toward_light, self.lit_by(0))
    }

    /// The count of next-event estimation, with what equiangular sampling adds.
    pub fn next_events(&self, pass: &Pass) -> f32 {
        let Some((node, before)) = self.nodes.split_last().filter(|_| pass.is_equiangular) else { return 1.0 };
        let (at, runs) = (before.len(), equiangular::runs_after(before.last().map(|it| it.vertex.is_connectible)));
        let camera = Arm { origin: Origin::Vertex, direction: node.to_camera, length: self.lengths[at] };
        let light = LightSample { ray: &self.light_ray, light: self.light, distance: self.lengths[at + 1] };
        let unscattered = pass.transport.weighed(self.unscattered[at]);
        let collision = pass.scene.collision(&node.vertex.surface).filter(|_| runs);
        1.0 + collision.map_or(0.0, |collision| equiangular::count(&collision, camera, unscattered, Arm::to(&light)))
    }

    fn photon_share(&self, pass: &Pass, node: usize) -> f32 {
        pass.merge_rule.photon_share(&self.nodes[node].lit_surface, self.lit_by(node))
    }
}

/// The share of the pixel's disk for a merge at a node of this class.
fn share_of_disk(pass: &Pass, node: &Node, class: u8) -> f32 {
    if class == 0 { 1.0 } else { pass.disks.share_at(&node.vertex.surface).get() }
}

/// Repeats the walk's choice of a lobe.
fn delta_lobe(pass: &Pass, vertex: &StoredVertex, choice: f32) -> Option<DeltaLobe> {
    let (surface, u) = (&vertex.surface, Vec3::new(0.5, 0.5, choice));
    DeltaLobe::of(pass.scene.material(surface).sample(surface.site, surface.frame().to_local(vertex.back), u)?)
}

/// The probabilities of surviving at a vertex, for a walk from the camera and for one from the light.
fn survival(pass: &Pass, surface: &Surface, cell: u8, is_first_hit: bool) -> (f64, f64) {
    let albedo = f64::from(surface.albedo.max_element());
    let (from_camera, from_light) = match pass.config.roulette.kind {
        Roulette::Albedo => (albedo, albedo),
        Roulette::Gentle => (if is_first_hit { 1.0 } else { albedo.sqrt() }, albedo.sqrt()),
        _ => (1.0, 1.0),
    };
    let learned = pass.cells.rates(cell).survival;
    let for_camera = if is_first_hit { 1.0 } else { f64::from(learned.from_camera) };
    ((from_camera * for_camera).min(1.0), (from_light * f64::from(learned.from_light)).min(1.0))
}

/// The material and the cosines at a node, in double precision.
pub(super) struct Local {
    /// The BSDF, or for a delta lobe the share of energy.
    pub bsdf: DVec3,
    /// Per steradian, or for a delta lobe its probability.
    pub pdf_to_light: f64,
    pub pdf_to_camera: f64,
    pub camera_survival: f64,
    pub light_survival: f64,
    pub geometric_to_camera: f64,
    pub geometric_to_light: f64,
    pub shading_to_camera: f64,
    pub shading_to_light: f64,
    /// The index on the light's side over that on the camera's, if the lobe is delta.
    pub delta_index: Option<f64>,
    /// Of a merge here: the part of the pixel's disk that it uses, times the chance that a second ray stops.
    pub disk_share: f64,
}

impl Path {
    pub fn locals(&self, pass: &Pass) -> Vec<Local> {
        let local = |(at, node): (usize, &Node)| {
            let (surface, frame) = (&node.vertex.surface, node.vertex.surface.frame());
            let material = pass.scene.material(surface);
            let (to_camera, to_light) = (frame.to_local(node.to_camera), frame.to_local(node.to_light));
            let (mut non_delta, cell) = (material.evaluate(surface.site, to_camera, to_light), node.cell(pass));
            if let Some(guides) = pass.cells.guides.get(usize::from(cell)) {
                let mix = |guide: &Directions, direction: Vec3, of_bsdf: f32| {
                    (1.0 - guide.share) * of_bsdf + guide.share * guide.density(direction)
                };
                non_delta.pdf_to_light = mix(&guides.from_camera, node.to_light, non_delta.pdf_to_light);
                non_delta.pdf_to_camera = mix(&guides.from_light, node.to_camera, non_delta.pdf_to_camera);
            }
            let (bsdf, pdf_to_light, pdf_to_camera) = match node.lobe {
                Some(lobe) => (lobe.fraction, lobe.probability, lobe.reverse_probability),
                None => (non_delta.value, non_delta.pdf_to_light, non_delta.pdf_to_camera),
            };
            let (camera_survival, light_survival) = survival(pass, surface, cell, at == 0);
            let cosine = |cosine: f32| if surface.is_in_medium() { 1.0 } else { cosine.abs().into() };
            Local {
                bsdf: bsdf.as_dvec3(),
                pdf_to_light: pdf_to_light.into(),
                pdf_to_camera: pdf_to_camera.into(),
                camera_survival,
                light_survival,
                geometric_to_camera: cosine(node.to_camera.dot(surface.point.normal)),
                geometric_to_light: cosine(node.to_light.dot(node.lit_surface.point.normal)),
                shading_to_camera: cosine(to_camera.z),
                shading_to_light: cosine(to_light.z),
                delta_index: node.lobe.map(|lobe| lobe.index_ratio.into()),
                disk_share: f64::from(node.vertex.opacity * share_of_disk(pass, node, self.classes[at])),
            }
        };
        self.nodes.iter().enumerate().map(local).collect()
    }

    /// How many samples of a technique this part of the film has in an iteration.
    pub fn count(&self, stage: &Stage, way: Way) -> f64 {
        let is_splat = way.kind == TechniqueKind::LightTracing;
        let camera_subpaths = if is_splat { 1.0 } else { stage.pass.samples_at(self.sample.film).into() };
        self.count_per_sample(stage, way) * camera_subpaths * self.crowding(stage.pass, way)
    }

    /// What Markov chains multiply the count by, at the last vertex of the technique's light subpath.
    fn crowding(&self, pass: &Pass, way: Way) -> f64 {
        let node = match way.kind {
            TechniqueKind::Merge => self.nodes.get(way.camera - 1),
            TechniqueKind::Connect | TechniqueKind::LightTracing => self.nodes.get(way.camera),
            TechniqueKind::HitLight | TechniqueKind::NextEvent => None,
        };
        let at = |(chains, node): (&Chains, &Node)| {
            chains.crowding(chains.importance.at(pass.scene, &node.vertex), chains.normalization).get()
        };
        pass.chains.zip(node).map_or(1.0, at).into()
    }

    /// The same for a pixel that has one camera subpath, without chains, counted afresh.
    pub fn count_per_sample(&self, stage: &Stage, way: Way) -> f64 {
        let (pass, budget) = (stage.pass, stage.pass.budget);
        let rates = |node: usize| pass.cells.rates(self.nodes[node].cell(pass));
        let toward_light = |node: usize, ends_on_light| f64::from(rates(node).toward_light(ends_on_light, node == 0));
        match (way.kind, pass.drawn_connections()) {
            (TechniqueKind::LightTracing, _) if !self.nodes.is_empty() => {
                (budget.light_paths * budget.passes) as f64 * f64::from(self.light_tracing_share(pass))
            }
            (TechniqueKind::Merge, _) => budget.light_paths as f64 * f64::from(self.photon_share(pass, way.camera - 1)),
            (TechniqueKind::NextEvent, _) => f64::from(self.next_events(pass)) * toward_light(self.receiver(), true),
            (TechniqueKind::Connect, Some(draws)) => {
                let (subpaths, vertices) = stage.lights.cached();
                let draws = draws * toward_light(way.camera - 1, false) * f64::from(rates(way.camera).cached);
                if vertices > 0 { draws * subpaths as f64 / vertices as f64 } else { 0.0 }
            }
            (TechniqueKind::Connect, None) => stage.lights.share_of_partners(pass),
            _ => 1.0,
        }
    }

    /// Pixels per unit of area that faces the camera, at x₁.
    pub fn pixel_density(&self, pass: &Pass) -> f32 {
        let position = self.nodes.first().map_or(self.light_ray.point.position, |node| node.vertex.position());
        pass.view.pixel_density(position, self.sample.ray.direction)
    }

    /// The chance of flying a segment without scattering.
    pub fn chance_of_flying(&self, segment: usize) -> f64 {
        self.unscattered[segment].into()
    }

    /// A segment from infinity has no length to fall off with.
    pub fn squared_length(&self, segment: usize) -> f64 {
        let is_endless = self.light_ray.is_distant && segment == self.nodes.len();
        if is_endless { 1.0 } else { f64::from(self.lengths[segment]).powi(2) }
    }
}
