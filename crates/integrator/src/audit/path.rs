//! A whole path that the renderer sampled, as plain geometry, with the materials and lights evaluated along it.
//!
//! The three ways to a weight all start from here. Nothing in this file is a weight or a throughput.

use glam::{DVec3, Vec2, Vec3};
use vcm_geometry::{Ray, SurfacePoint};
use vcm_scene::description::Roulette;
use vcm_scene::{LightEvaluation, LightRay, Media, Rgb};

use crate::camera_paths::Stage;
use crate::contribution::{Contribution, Pixel, Source};
use crate::iteration::Pass;
use crate::scattering::SpecularLobe;
use crate::techniques::{
    Joint, LitBy, segment_between, transmittance_between, transmittance_to_camera, transmittance_to_light,
};
use crate::vertex::{Subpath, Vertex};

/// A scattering vertex x₁ … x_{k−1}.
pub(super) struct Node {
    /// In a merge, the camera's vertex.
    pub vertex: Vertex,
    pub to_camera: Vec3,
    pub to_light: Vec3,
    /// Where the segment from the light ends. It differs from the vertex's own point only in a merge.
    pub lit_point: SurfacePoint,
    /// The lobe, as a camera walk sees it, if the path scatters specularly here.
    pub lobe: Option<SpecularLobe>,
}

/// x₀ is the camera and x_k is on the light. `nodes[i]` is x_{i+1}, and segment i runs from x_i to x_{i+1}.
pub(super) struct Path {
    pub pixel: Pixel,
    pub nodes: Vec<Node>,
    pub lengths: Vec<f32>,
    pub light_ray: LightRay,
    pub light: LightEvaluation,
    pub light_opacity: f32,
    pub steering_density: f32,
    /// Absorption along all segments, and the colour of the wavelength: the same for every technique.
    pub attenuation: DVec3,
    /// The kernel over its mean, at the gap of the merge that sampled the path; otherwise 1.
    pub kernel: f64,
    /// The probability that neither subpath was dropped as faint.
    pub spared: f64,
}

/// A way to sample the path, with the number of scattering vertices that its camera subpath has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Way {
    pub joint: Joint,
    pub camera: usize,
}

impl Path {
    /// Traces every segment again, so that no length or transmittance is the renderer's.
    pub fn of(stage: &Stage, found: &Contribution) -> Option<Self> {
        let (pass, scene) = (stage.pass, stage.pass.scene);
        let copied = |subpath| Subpath::vertices(subpath).into_iter().copied().collect::<Vec<Vertex>>();
        let (camera, light) = (&copied(found.camera)[..], &copied(found.light_subpath(stage))[..]);
        let (light_ray, emitted_density) = match found.source {
            Source::Point(ray) => (ray, None),
            Source::Subpath(id) => stage.lights.emission_of(id).map(|(_, start)| (start.ray, Some(start.density)))?,
        };
        let leaving = |vertex: &Vertex, direction| {
            (vertex.surface.point.ray_toward(direction), scene.media_toward(&vertex.surface, direction))
        };
        let mut attenuation = DVec3::ONE;
        let mut fly = |(ray, media): (Ray, Media)| {
            let flight = scene.trace(&ray, media, crate::view::View::WAVELENGTH);
            attenuation *= flight.transmittance.as_dvec3();
            flight.arrival.map_or(f32::INFINITY, |arrival| arrival.distance)
        };
        let mut retrace = |start: (Ray, Media), subpath: &[Vertex]| -> Vec<f32> {
            let later = subpath.windows(2).map(|pair| leaving(&pair[0], -pair[1].back));
            [start].into_iter().chain(later).take(subpath.len()).map(&mut fly).collect()
        };
        let from_camera = (found.pixel.ray, pass.view.media_of(scene, &found.pixel.ray));
        let mut lengths = retrace(from_camera, camera);
        let light_lengths = retrace((light_ray.ray(), scene.media_of(&light_ray)), light);

        // The direction from the camera's side of the joint to the light's, and the segment there.
        let (across, segment) = match (found.joint, camera.last(), light.last()) {
            (Joint::HitLight, last, _) => {
                let start = last.map_or(from_camera, |vertex| leaving(vertex, -light_ray.direction));
                (-light_ray.direction, Some((fly(start), Rgb::ONE)))
            }
            (Joint::SampleLight, Some(near), _) => {
                let distance = near.surface.point.position.distance(light_ray.point.position);
                (-light_ray.direction, Some((distance, transmittance_to_light(scene, &near.surface, &light_ray))))
            }
            (Joint::Connect, Some(near), Some(far)) => {
                let (direction, distance) = segment_between(&near.surface, &far.surface);
                (direction, Some((distance, transmittance_between(scene, &near.surface, &far.surface, direction))))
            }
            (Joint::ConnectToCamera, _, Some(far)) => {
                let ray = &found.pixel.ray;
                let distance = far.surface.point.position.distance(ray.origin);
                (ray.direction, Some((distance, transmittance_to_camera(scene, &far.surface, ray))))
            }
            (_, _, photon) => (photon?.back, None),
        };
        if let Some((length, transmittance)) = segment {
            lengths.push(length);
            attenuation *= transmittance.as_dvec3();
        }
        lengths.extend(light_lengths.into_iter().rev());

        let mut nodes = Vec::new();
        for (at, vertex) in camera.iter().enumerate() {
            let next = camera.get(at + 1);
            let walked_on = next.is_some() || found.joint == Joint::HitLight;
            let to_light = next.map_or(across, |next| -next.back);
            let lobe = specular_lobe(pass, vertex).filter(|_| walked_on);
            nodes.push(Node {
                vertex: *vertex,
                to_camera: vertex.back,
                to_light,
                lit_point: vertex.surface.point,
                lobe,
            });
        }
        let mut kernel = 1.0;
        for (at, vertex) in light.iter().enumerate().rev() {
            let next = light.get(at + 1);
            if next.is_none() && found.joint == Joint::Merge {
                let radius = found.pixel.radius * share_of_disk(pass, &nodes).sqrt() as f32;
                let merged = nodes.last_mut()?;
                merged.lit_point = vertex.surface.point;
                let gap = merged.vertex.surface.point.position.distance(merged.lit_point.position) / radius;
                let is_box = pass.config.kernel == vcm_scene::description::Kernel::Box;
                kernel = if is_box { 1.0 } else { 2.0 * (1.0 - f64::from(gap).powi(2)) };
                continue;
            }
            let to_camera = next.map_or(-across, |next| -next.back);
            let lobe = next.and_then(|_| specular_lobe(pass, vertex)).map(SpecularLobe::reversed);
            nodes.push(Node {
                vertex: *vertex,
                to_camera,
                to_light: vertex.back,
                lit_point: vertex.surface.point,
                lobe,
            });
        }

        let walked = |subpath: &[Vertex], unscattered: bool| -> f64 {
            subpath.iter().rev().skip(unscattered.into()).map(|vertex| f64::from(vertex.spared)).product()
        };
        let hue = |subpath: &[Vertex]| subpath.last().map(|vertex| vertex.hue).unwrap_or_default();
        attenuation *= pass.wavelengths.tint(hue(camera), hue(light))?.as_dvec3();
        let scattering_vertices = nodes.len();
        let receiver = nodes.last().map_or(found.pixel.ray.origin, |node| node.lit_point.position);
        Some(Self {
            pixel: *found.pixel,
            nodes,
            lengths,
            light: pass.evaluate_light(&light_ray, receiver, scattering_vertices),
            light_opacity: scene.light_opacity(&light_ray),
            steering_density: steering_density(pass, &light_ray, emitted_density),
            light_ray,
            attenuation,
            kernel,
            spared: walked(camera, found.joint != Joint::HitLight) * walked(light, true),
        })
    }

    pub fn lit_by(&self, node: usize) -> LitBy {
        self.nodes.get(node + 1).map_or(LitBy::Light, |next| LitBy::surface(next.vertex.focuses))
    }

    /// Every technique that runs and that can sample the path.
    pub fn ways(&self, pass: &Pass) -> Vec<Way> {
        let (on, count) = (pass.techniques, self.nodes.len());
        let smooth = |node: usize| self.nodes[node].lobe.is_none();
        let first_smooth = (0..count).find(|&node| smooth(node));
        let mut ways = Vec::new();
        let mut offer = |possible: bool, joint, camera| ways.extend(possible.then_some(Way { joint, camera }));

        let splats = on.connect_to_camera && (count > 1 || on.splat_direct_light);
        offer(count > 0 && splats && smooth(0), Joint::ConnectToCamera, 0);
        for node in 0..count {
            let next = self.nodes.get(node + 1);
            let bounces = self.nodes[..node].iter().filter(|node| node.lobe.is_none() && !node.vertex.focuses).count();
            let is_in_reach = bounces <= 1 || !on.gathers;
            let merges = is_in_reach && on.merges_at(1.0, node == 0, self.lit_by(node)) > 0.0;
            offer(merges && smooth(node) && (!on.one_per_path || first_smooth == Some(node)), Joint::Merge, node + 1);
            offer(on.connect && smooth(node) && next.is_some_and(|next| next.lobe.is_none()), Joint::Connect, node + 1);
        }
        offer(count > 0 && on.sample_light && smooth(count - 1), Joint::SampleLight, count);
        let walks_there = count == 0 || on.hit_light && !(on.one_per_path && first_smooth.is_some());
        offer(walks_there && self.light.can_be_hit, Joint::HitLight, count);
        ways
    }
}

/// For a merge at the last of these nodes.
fn share_of_disk(pass: &Pass, nodes: &[Node]) -> f64 {
    match nodes {
        [before @ .., last] if before.iter().any(|node| node.lobe.is_none()) => {
            0.5_f64.powi(pass.crowding.halvings_at(last.vertex.surface.point.position).into())
        }
        _ => 1.0,
    }
}

/// Repeats the walk's choice of a lobe.
fn specular_lobe(pass: &Pass, vertex: &Vertex) -> Option<SpecularLobe> {
    let (surface, u) = (&vertex.surface, Vec3::new(0.5, 0.5, vertex.lobe_choice));
    SpecularLobe::of(pass.scene.material(surface).sample(surface.site, surface.frame().to_local(vertex.back), u)?)
}

/// From the ray alone, as a camera subpath has to find it. Rounding can carry a ray over the edge of the guide's cell,
/// so the density that it was emitted with is accepted if it is that of a cell which is a rounding error away.
fn steering_density(pass: &Pass, ray: &LightRay, emitted: Option<f32>) -> f32 {
    const ROUNDING: f32 = 1e-4;
    let steering = pass.scene.steering_of(ray, &pass.guide.target);
    let shifts = [0.0, -ROUNDING, ROUNDING].map(|x| [0.0, -ROUNDING, ROUNDING].map(|y| Vec2::new(x, y)));
    let mut near = shifts.as_flattened().iter().map(|shift| pass.guide.density_at(ray.light, steering + shift));
    near.find(|&density| Some(density) == emitted).unwrap_or_else(|| pass.guide.density(pass.scene, ray))
}

/// The material and the cosines at a node, in double precision.
pub(super) struct Local {
    /// The BSDF, or for a specular lobe the share of energy.
    pub bsdf: DVec3,
    /// Per steradian, or for a specular lobe its probability.
    pub pdf_to_light: f64,
    pub pdf_to_camera: f64,
    pub camera_survival: f64,
    pub light_survival: f64,
    pub geometric_to_camera: f64,
    pub geometric_to_light: f64,
    pub shading_to_camera: f64,
    pub shading_to_light: f64,
    /// The index on the light's side over that on the camera's, if the lobe is specular.
    pub specular_index: Option<f64>,
    /// Of a merge here: the part of the pixel's disk that it uses, times the chance that a second ray stops.
    pub disk_share: f64,
}

impl Path {
    pub fn locals(&self, pass: &Pass) -> Vec<Local> {
        let local = |(at, node): (usize, &Node)| {
            let (surface, frame) = (&node.vertex.surface, node.vertex.surface.frame());
            let material = pass.scene.material(surface);
            let (to_camera, to_light) = (frame.to_local(node.to_camera), frame.to_local(node.to_light));
            let smooth = material.evaluate(surface.site, to_camera, to_light);
            let (bsdf, pdf_to_light, pdf_to_camera) = match node.lobe {
                Some(lobe) => (lobe.fraction, lobe.probability, lobe.reverse_probability),
                None => (smooth.value, smooth.pdf_to_light, smooth.pdf_to_camera),
            };
            let albedo = f64::from(material.albedo(surface.site).max_element());
            let (camera_survival, light_survival) = match pass.config.roulette {
                Roulette::Albedo => (albedo, albedo),
                Roulette::Gentle => (if at == 0 { 1.0 } else { albedo.sqrt() }, albedo.sqrt()),
                _ => (1.0, 1.0),
            };
            Local {
                bsdf: bsdf.as_dvec3(),
                pdf_to_light: pdf_to_light.into(),
                pdf_to_camera: pdf_to_camera.into(),
                camera_survival,
                light_survival,
                geometric_to_camera: node.to_camera.dot(surface.point.normal).abs().into(),
                geometric_to_light: node.to_light.dot(node.lit_point.normal).abs().into(),
                shading_to_camera: to_camera.z.abs().into(),
                shading_to_light: to_light.z.abs().into(),
                specular_index: node.lobe.map(|lobe| lobe.index_ratio.into()),
                disk_share: f64::from(node.vertex.opacity) * share_of_disk(pass, &self.nodes[..=at]),
            }
        };
        self.nodes.iter().enumerate().map(local).collect()
    }

    /// How many samples of a technique this part of the film has in an iteration.
    pub fn count(&self, stage: &Stage, joint: Joint) -> f64 {
        let camera_subpaths =
            if joint == Joint::ConnectToCamera { 1.0 } else { stage.pass.samples_at(self.pixel.film) };
        sample_count(stage, joint) * f64::from(camera_subpaths)
    }

    /// Pixels per unit of area that faces the camera, at x₁.
    pub fn pixel_density(&self, pass: &Pass) -> f32 {
        pass.view.pixel_density(self.nodes[0].vertex.surface.point.position, self.pixel.ray.direction)
    }

    /// A segment from infinity has no length to fall off with.
    pub fn squared_length(&self, segment: usize) -> f64 {
        let is_endless = self.light_ray.is_distant && segment == self.nodes.len();
        if is_endless { 1.0 } else { f64::from(self.lengths[segment]).powi(2) }
    }
}

/// How many samples a technique takes in an iteration that has one camera subpath for a pixel, counted afresh.
pub(super) fn sample_count(stage: &Stage, joint: Joint) -> f64 {
    let pass = stage.pass;
    match (joint, pass.connections) {
        (Joint::ConnectToCamera, _) => pass.all_light_paths as f64,
        (Joint::Merge, _) => pass.light_paths as f64,
        (Joint::Connect, vcm_scene::description::Connections::Random(draws)) => {
            draws * pass.light_paths as f64 / stage.lights.joinable.len() as f64
        }
        _ => 1.0,
    }
}
