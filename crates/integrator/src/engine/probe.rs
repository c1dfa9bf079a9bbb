//! A few light subpaths that are traced only to be measured.

use glam::Vec3;
use rayon::prelude::*;

use super::light_paths::trace_chunk;
use super::pass::Pass;
use super::photons::{ByPlace, ChunkPhotons};
use super::plan::{Budget, Plan};
use super::subpath::StoredVertex;

/// What a few light subpaths like a plan's leave behind. They have random numbers of their own.
#[derive(Default)]
pub(crate) struct Probe {
    pub vertices: usize,
    /// Those on surfaces.
    pub photons: Vec<Vec3>,
    pub photons_in_media: usize,
}

impl Probe {
    fn pass(plan: Plan, light_paths: u64) -> Pass {
        Pass::new(Plan { budget: Budget { light_paths, passes: 1, ..plan.budget }, seed: !plan.seed, ..plan }, 0)
    }

    /// What `note` makes of each connectible vertex.
    pub fn notes<T: Send>(plan: Plan, light_paths: u64, note: impl Fn(&StoredVertex) -> T + Sync) -> Vec<T> {
        let pass = &Self::pass(Plan { seed: plan.seed ^ 1, ..plan }, light_paths);
        let of_chunk =
            |_: &_, all: &[StoredVertex]| Vec::from_iter(all.iter().filter(|it| it.is_connectible).map(&note));
        (0..pass.light_chunks() as u32)
            .into_par_iter()
            .flat_map_iter(|chunk| trace_chunk(pass, chunk, of_chunk))
            .collect()
    }

    /// The mean target and the mean acceptance of the plan's chains.
    pub fn chains(plan: Plan, light_paths: u64) -> (f32, f32) {
        let sources = Self::pass(plan, light_paths).sources;
        (sources.mean_target, sources.mean_acceptance)
    }

    pub fn trace(plan: Plan, light_paths: u64) -> Self {
        let pass = &Self::pass(plan, light_paths);
        let chunks = (0..pass.light_chunks() as u32).into_par_iter();
        let traced = chunks.map_init(ByPlace::<ChunkPhotons>::default, |photons, chunk| {
            trace_chunk(pass, chunk, |_, vertices| {
                photons.replace(pass, chunk, vertices);
                let photons_in_media = photons.in_media.positions.len();
                Self { vertices: vertices.len(), photons: photons.on_surfaces.positions.clone(), photons_in_media }
            })
        });
        traced.collect::<Vec<_>>().into_iter().fold(Self::default(), |mut all, part| {
            all.vertices += part.vertices;
            all.photons.extend(part.photons);
            all.photons_in_media += part.photons_in_media;
            all
        })
    }
}
