//! Images beside the render: what a denoiser wants, and the caustics alone.

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use vcm_film::{Image, Splat};

use crate::contribution::{Contribution, Share};
use crate::iteration::Plan;
use crate::sampler::PixelPoints;
use crate::techniques::Joint;
use crate::vertex::Subpath;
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
}

impl Layer {
    /// Its name in files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Albedo => "albedo",
            Self::Normal => "normal",
            Self::Depth => "depth",
            Self::Caustics => "caustics",
        }
    }
}

/// One iteration's sample of a layer that describes surfaces.
pub(crate) fn render_feature(plan: &Plan, layer: Layer) -> Image {
    let (scene, view) = (plan.scene, plan.view);
    let points = PixelPoints::new(plan.seed, plan.index - 1, plan.config.sobol);
    let sample = |pixel: usize| {
        // The numbers of the pixel's first camera subpath, so that edges match the render's.
        let u = points.decide(&mut points.sampler_of(pixel as u32, 0, 1), 0);
        let ray = view.ray(view.center_of(pixel) + view.filter.sample(Vec2::new(u.x, u.y)).0, Vec2::new(u.z, u.w));
        if layer == Layer::Depth {
            let arrival = scene.trace(&ray, view.media_of(scene, &ray), View::WAVELENGTH).arrival?;
            return Some(Vec3::splat(view.camera.depth(arrival.surface.point.position)));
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

pub(crate) fn is_caustic(contribution: &Contribution, light: Option<Subpath>) -> bool {
    let camera = Subpath::vertices(contribution.camera);
    let joined_at_camera = camera.len().wrapping_sub(usize::from(contribution.joint != Joint::HitLight));
    let from_camera = camera.iter().enumerate().map(|(at, &vertex)| (vertex, at != joined_at_camera));
    let from_light = light.into_iter().flat_map(Subpath::backward).enumerate().map(|(at, vertex)| (vertex, at > 0));
    let shared = usize::from(contribution.joint == Joint::Merge);
    let mut path = from_camera.chain(from_light.skip(shared));
    let receiver = path.find(|(vertex, walked_on)| !(*walked_on && vertex.passage.specular));
    receiver.is_some() && path.next().is_some_and(|(vertex, _)| vertex.focuses)
}

/// An image of some of an iteration's contributions.
pub(crate) struct PartialImage {
    image: Image,
    splats: Vec<Splat>,
}

impl PartialImage {
    pub fn new(view: &View) -> Self {
        Self { image: Image::new(view.size.x as usize, view.size.y as usize), splats: Vec::new() }
    }

    pub fn add(&mut self, share: &Share, value: Vec3) {
        match share.pixel {
            Some(pixel) => self.image.pixels_mut()[pixel as usize] += value,
            None => self.splats.push(Splat { position: share.film, value }),
        }
    }

    pub fn finish(mut self, view: &View) -> Image {
        view.filter.splat(&mut self.image, &[self.splats]);
        self.image
    }
}
