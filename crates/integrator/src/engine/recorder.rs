//! What a technique has found, and how it reaches the image and whoever else wants to know.

use glam::{Vec2, Vec3};
use vcm_scene::{LightRay, Rgb};

use super::light_paths::{LightPaths, VertexId};
use super::pass::{CameraSample, Pass};
use super::subpath::Subpath;
use crate::features::merge_rule::LitBy;
use crate::features::radius::DiskSums;
use crate::features::refraction::Refracted;
use crate::vcm::techniques::{Technique, TechniqueKind};

/// Looks at single contributions: for the audit, for images of parts, and for training.
pub(crate) trait Recorder: Sync {
    /// Sees every contribution, on any thread and in any order, and may make a record of it.
    fn inspect(&self, stage: &Stage, contribution: &Contribution) -> Option<Record>;

    /// Whether it looks into light subpaths, which must then all stay in memory.
    fn reads_light_subpaths(&self) -> bool {
        false
    }

    /// Whether the workspace is to keep all vertices of the camera subpaths for it.
    fn reads_camera_subpaths(&self) -> bool {
        false
    }

    /// Receives the records, in an order that does not depend on threads.
    fn collect(&mut self, pass: &Pass, lights: &LightPaths, records: &[Record]);
}

/// A pass whose light vertex cache is filled: all that a technique needs to close a path.
pub(crate) struct Stage<'a> {
    pub pass: &'a Pass<'a>,
    pub lights: &'a LightPaths,
    pub(super) recorder: Option<&'a dyn Recorder>,
}

/// The light's end of a path.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source<'a> {
    /// A point on a light, which the camera subpath hit or sampled.
    Point(LightRay),
    /// The refractions after the camera subpath, and the point on a light that they were aimed at.
    Refracted(&'a Refracted),
    /// A light subpath with this many vertices, and its last one if it is still in memory.
    Subpath(u16, Option<VertexId>),
}

/// One path, as one technique found it.
#[derive(Clone, Copy)]
pub(crate) struct Contribution<'a> {
    pub kind: TechniqueKind,
    pub sample: &'a CameraSample,
    /// `None` if the path has no vertex that the camera's walk found.
    pub camera: Option<Subpath<'a>>,
    pub source: Source<'a>,
    /// For the camera subpath's last vertex, or in light tracing for the vertex that the camera sees.
    pub lit_by: LitBy,
    /// The path's throughput S over the technique's count n.
    pub estimate: Rgb,
    pub weight: f32,
    /// The probability with which its shadow ray was traced.
    pub survival: f32,
    /// If a technique, and not a flight, put the camera subpath's last vertex in a medium: that segment's factor.
    pub placed: Option<Rgb>,
}

impl Contribution<'_> {
    /// What the image receives.
    #[inline(always)]
    pub fn value(&self) -> Rgb {
        self.estimate * (self.weight * self.sample.filter_weight / self.survival)
    }

    pub fn technique(&self) -> Technique {
        let light = if let Source::Subpath(length, _) = self.source { length.into() } else { 0 };
        let refractions = if let Source::Refracted(path) = self.source { path.refractions.len() } else { 0 };
        Technique::new(self.kind, self.camera.map_or(0, Subpath::len) + refractions, light)
    }

    /// Whether the camera sees the light itself: directly, or through delta lobes alone.
    pub fn is_light_in_view(&self) -> bool {
        match self.camera {
            Some(camera) => self.kind == TechniqueKind::HitLight && camera.backward().all(|it| it.factors.is_delta),
            None => matches!(self.source, Source::Point(_)),
        }
    }

    pub fn record(&self) -> Record {
        Record {
            technique: self.technique(),
            camera_vertices: self.camera.map_or(0, Subpath::len),
            lit_by: self.lit_by,
            pixel: self.sample.pixel,
            film: self.sample.film,
            weight: self.weight,
            weighted: self.value(),
            unweighted: self.estimate * (self.sample.filter_weight / self.survival),
            light_vertex: if let Source::Subpath(_, id) = self.source { id } else { None },
            light_point: match (self.source, self.camera) {
                (Source::Point(ray) | Source::Refracted(&Refracted { light_ray: ray, .. }), Some(camera)) => {
                    Some(LightPoint {
                        light: ray.light as u32,
                        receiver: camera.last.position(),
                        to_light: -ray.direction,
                    })
                }
                _ => None,
            },
            is_marked: false,
            is_emission: false,
        }
    }
}

/// What is left of a contribution once its subpaths are gone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub technique: Technique,
    /// Those that the walk made.
    pub camera_vertices: usize,
    pub lit_by: LitBy,
    pub pixel: Option<u32>,
    pub film: Vec2,
    pub weight: f32,
    pub weighted: Rgb,
    pub unweighted: Rgb,
    /// The last vertex of the light subpath, if there is one.
    pub light_vertex: Option<VertexId>,
    pub light_point: Option<LightPoint>,
    /// For the recorder's own use.
    pub is_marked: bool,
    /// Set by a recorder that tells the lights in view from the rest.
    pub is_emission: bool,
}

/// A light that was hit or sampled from a camera vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LightPoint {
    pub light: u32,
    pub receiver: Vec3,
    pub to_light: Vec3,
}

/// What one task has gathered.
#[derive(Default)]
pub(super) struct Tally {
    pub sum: Rgb,
    pub records: Vec<Record>,
    pub vertices: u64,
    pub connections: u64,
    /// The camera rays that were followed through their media, to put vertices on.
    pub courses: u64,
    /// Those that next-event estimation through glass took, for its own paths or for the weights of others.
    pub solver_rays: u64,
    pub merges: u32,
    pub non_finite: u32,
    /// Where in the disk the merges were, if a schedule wants to know.
    pub disk: Option<Box<DiskSums>>,
}

impl Stage<'_> {
    #[inline(always)]
    pub(super) fn add(&self, contribution: Contribution, tally: &mut Tally) {
        let value = contribution.value();
        // One such value would spoil its pixel for good.
        if !value.is_finite() {
            tally.non_finite = tally.non_finite.saturating_add(1);
            return;
        }
        tally.sum += value;
        if let Some(recorder) = self.recorder {
            // A copy, so that the original can stay in registers.
            self.show(recorder, &Contribution { ..contribution }, tally);
        }
    }

    #[cold]
    fn show(&self, recorder: &dyn Recorder, contribution: &Contribution, tally: &mut Tally) {
        tally.records.extend(recorder.inspect(self, contribution));
    }
}
