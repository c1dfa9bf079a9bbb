//! What a technique has found, and how it reaches the image and whoever else wants to know.

use std::f32::consts::PI;

use glam::Vec2;
use vcm_geometry::Ray;
use vcm_scene::{LightRay, Rgb};

use crate::camera_paths::Stage;
use crate::iteration::Pass;
use crate::light_paths::VertexId;
use crate::sampler::Sampler;
use crate::techniques::{Joint, Technique};
use crate::vertex::Subpath;
use crate::weights::{Disc, Scope};

/// The camera's end of a path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pixel {
    /// The pixel that a camera subpath belongs to; `None` for a splat, which the filter spreads.
    pub index: Option<u32>,
    pub film: Vec2,
    /// The filter's, over the pixel's camera subpaths.
    pub filter_weight: f32,
    pub ray: Ray,
    /// To the first vertex.
    pub distance: f32,
    /// Of the merges on any path through this film position, whichever technique found it.
    pub radius: f32,
    /// A value below this is faint, in this part of the image.
    pub faint: f32,
}

impl Pixel {
    #[inline(always)]
    pub fn scope(&self) -> Scope {
        Scope { merge_area: PI * self.radius * self.radius, disc: Disc::seen_at(self.distance) }
    }

    /// Russian roulette on a shadow ray: the probability with which it was kept, if it was.
    ///
    /// This depends on the weight, so it cannot be part of it; the estimate stays unbiased all the same.
    #[inline(always)]
    pub fn keeps(&self, value: Rgb, sampler: &mut Sampler) -> Option<f32> {
        let brightness = value.max_element();
        if brightness > self.faint {
            Some(1.0)
        } else {
            (sampler.uniform() * self.faint < brightness).then(|| brightness / self.faint)
        }
    }
}

impl Pass<'_> {
    #[inline(always)]
    pub fn pixel_at(&self, film: Vec2, ray: Ray) -> Pixel {
        let radius = self.radii.at(self.view, film);
        Pixel { index: None, film, filter_weight: 1.0, ray, distance: 0.0, radius, faint: self.faint_at(film) }
    }
}

/// The light's end of a path.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// A point on a light, which the camera subpath hit or sampled.
    Point(LightRay),
    /// The light subpath up to this vertex.
    Subpath(VertexId),
}

/// One path, as one technique found it.
#[derive(Clone, Copy)]
pub(crate) struct Contribution<'a> {
    pub joint: Joint,
    pub pixel: &'a Pixel,
    /// `None` if the path has no vertex that the camera's walk found.
    pub camera: Option<Subpath<'a>>,
    pub source: Source,
    /// The path's throughput S over the technique's count n.
    pub estimate: Rgb,
    pub weight: f32,
    /// The probability with which its shadow ray was traced.
    pub kept: f32,
}

impl Contribution<'_> {
    /// What the image receives.
    #[inline(always)]
    pub fn value(&self) -> Rgb {
        self.estimate * (self.weight * self.pixel.filter_weight / self.kept)
    }

    pub fn technique(&self, stage: &Stage) -> Technique {
        let [camera, light] = [self.camera, self.light_subpath(stage)].map(|subpath| subpath.map_or(0, Subpath::len));
        Technique::new(self.joint, camera, light)
    }

    pub fn light_subpath<'a>(&self, stage: &Stage<'a>) -> Option<Subpath<'a>> {
        match self.source {
            Source::Point(_) => None,
            Source::Subpath(id) => Some(stage.lights.subpath_to(id)),
        }
    }
}

/// A contribution that an observer asked to keep.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub technique: Technique,
    pub pixel: Option<u32>,
    pub film: Vec2,
    pub weight: f32,
    pub weighted: Rgb,
    pub unweighted: Rgb,
    pub is_caustic: bool,
    /// The last vertex of the light subpath, if there is one.
    pub light_vertex: Option<VertexId>,
}

/// Looks at single contributions: for the audit, for images of parts, and for learning.
pub(crate) trait Observer: Sync {
    /// Sees every contribution, on any thread and in any order, and says whether to keep it.
    fn inspect(&self, stage: &Stage, contribution: &Contribution) -> bool;

    /// Whether it reads [`Share::is_caustic`], which takes a pass over the path.
    fn sorts_caustics(&self) -> bool {
        false
    }

    /// Receives those that were kept, in an order that does not depend on threads.
    fn collect(&mut self, pass: &Pass, lights: &crate::light_paths::LightPaths, shares: &[Share]);
}

/// What one task has gathered.
#[derive(Default)]
pub(crate) struct Tally {
    pub sum: Rgb,
    pub shares: Vec<Share>,
    pub vertices: u64,
    pub connections: u64,
    pub merges: u64,
}

impl Stage<'_> {
    #[inline(always)]
    pub fn add(&self, contribution: Contribution, tally: &mut Tally) {
        let value = contribution.value();
        // Two vertices at the very same point give 0 / 0. Such paths have measure zero, and must not spoil a pixel.
        if !value.element_sum().is_finite() {
            return;
        }
        tally.sum += value;
        if let Some(observer) = self.observer {
            // A copy, so that the original can stay in registers.
            self.show(observer, &Contribution { ..contribution }, tally);
        }
    }

    #[cold]
    fn show(&self, observer: &dyn Observer, contribution: &Contribution, tally: &mut Tally) {
        if observer.inspect(self, contribution) {
            let (pixel, light) = (contribution.pixel, contribution.light_subpath(self));
            tally.shares.push(Share {
                technique: contribution.technique(self),
                pixel: pixel.index,
                film: pixel.film,
                weight: contribution.weight,
                weighted: contribution.value(),
                unweighted: contribution.estimate * (pixel.filter_weight / contribution.kept),
                is_caustic: observer.sorts_caustics() && crate::layers::is_caustic(contribution, light),
                light_vertex: if let Source::Subpath(id) = contribution.source { Some(id) } else { None },
            });
        }
    }
}
