//! Images beside the render: what a denoiser wants, and the caustics alone.

use glam::Vec3;
use rayon::prelude::*;
use vcm_film::{Image, Splat};

use crate::engine::{Contribution, Plan, Record, Source, Subpath};
use crate::features::merge_rule::LitBy;
use crate::sampling::{CameraSampler, Decision};
use crate::view::View;

/// An extra image, averaged over the iterations as the render is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Layer {
    /// The albedo, from 0 to 1, of the first surface that is not a mirror or clear glass.
    Albedo,
    /// That surface's shading normal in the scene's space, turned toward the viewer.
    Normal,
    /// The distance of the first surface along the camera's axis, in all three channels; 0 where there is none.
    Depth,
    /// The light that the first surface which is not specular receives from a specular or nearly specular one.
    Caustics,
    /// The lights and the sky in direct view, and lamps that are seen through mirrors and clear glass.
    Emission,
    /// The merge radius in scene units, in all three channels.
    Radius,
    /// In red, the pixel filter's weight where a surface is in view; in green, all its weight. Alpha is their ratio.
    Alpha,
}

impl Layer {
    /// Its name in files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Albedo => "albedo",
            Self::Normal => "normal",
            Self::Depth => "depth",
            Self::Caustics => "caustics",
            Self::Emission => "emission",
            Self::Radius => "radius",
            Self::Alpha => "alpha",
        }
    }
}

/// One iteration's sample of a layer that describes surfaces.
pub(crate) fn render_feature(plan: &Plan, layer: Layer) -> Image {
    let (scene, view) = (plan.scene, plan.view);
    let sampler = CameraSampler::new(plan.seed, plan.index - 1, plan.config.sobol);
    let sample = |pixel: usize| {
        // The numbers of the pixel's first camera subpath, so that edges match the render's.
        let (_, ray, weight) =
            view.sample(pixel, sampler.draw(sampler.path(pixel as u32, 0, 1), Decision::Film).pairs());
        let ray = plan.config.hidden.camera_ray(scene, view, ray);
        let first = || view.clip(scene, &ray, scene.trace(&ray, view.media_of(scene, &ray), View::WAVELENGTH)).arrival;
        if layer == Layer::Alpha {
            return Some(Vec3::new(first().is_some().into(), 1.0, 0.0) * weight);
        } else if layer == Layer::Depth {
            return Some(Vec3::splat(view.camera.depth(first()?.surface.point.position)));
        }
        let sighting = view.sight(scene, ray)?;
        let surface = &sighting.arrival.surface;
        Some(match layer {
            Layer::Albedo => sighting.tint * surface.albedo,
            _ => surface.point.shading_normal * -sighting.direction.dot(surface.point.normal).signum(),
        })
    };
    let pixels = (0..view.pixel_count()).into_par_iter().map(|pixel| sample(pixel).unwrap_or(Vec3::ZERO)).collect();
    Image::from_pixels(view.size.x as usize, view.size.y as usize, pixels)
}

/// Whether the first vertex at which the path does not take a delta lobe is lit by a caster.
pub(crate) fn is_caustic(contribution: &Contribution) -> bool {
    let mut lit_by = contribution.lit_by;
    let mut later = None;
    for vertex in contribution.camera.into_iter().flat_map(Subpath::backward) {
        if let Some(is_caster) = later.replace(vertex.is_caster).filter(|_| !vertex.factors.is_delta) {
            lit_by = LitBy::surface(is_caster);
        }
    }
    matches!(lit_by, LitBy::Caster | LitBy::Refraction)
}

/// Whether the camera sees a light itself. A sky behind glass does not count: it is wide, and noisy like the rest.
pub(crate) fn is_emission(contribution: &Contribution) -> bool {
    let Source::Point(light) = contribution.source else { return false };
    contribution.is_light_in_view() && (contribution.camera.is_none() || !light.is_distant)
}

/// An image of some of an iteration's contributions.
pub(crate) struct PartialImage {
    image: Image,
    splats: Vec<Splat>,
}

impl PartialImage {
    pub fn new(view: &View) -> Self {
        Self { image: view.blank_image(), splats: Vec::new() }
    }

    pub fn add(&mut self, record: &Record, value: Vec3) {
        match record.pixel {
            Some(pixel) => self.image.pixels_mut()[pixel as usize] += value,
            None => self.splats.push(Splat { position: record.film, value }),
        }
    }

    pub fn finish(mut self, view: &View) -> Image {
        view.filter.splat(&mut self.image, &[self.splats]);
        self.image
    }
}
