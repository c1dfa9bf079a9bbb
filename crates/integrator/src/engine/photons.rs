//! The photons of a pass.

use glam::Vec3;
use rayon::prelude::*;

use super::light_paths::{CHUNK, VertexId, trace_chunk};
use super::lists::Gathered;
use super::pass::Pass;
use super::plan::{Budget, Plan};
use super::subpath::StoredVertex;
use crate::features::dispersion::Band;
use crate::features::merge_rule::LitBy;
use crate::sampling::Decision;
use crate::vcm::techniques::merge::Photon;

/// Photons are read in no order, so each fills exactly one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct StoredPhoton {
    pub photon: Photon,
    pub length: u16,
    pub band: Band,
    pub lit_by: LitBy,
}

const _: () = assert!(size_of::<StoredPhoton>() == 64);

/// The photons of one chunk of subpaths.
#[derive(Default)]
pub(super) struct ChunkPhotons {
    photons: Vec<StoredPhoton>,
    positions: Vec<Vec3>,
    sources: Vec<VertexId>,
}

impl ChunkPhotons {
    pub fn replace(&mut self, pass: &Pass, chunk: u32, vertices: &[StoredVertex]) {
        self.photons.clear();
        self.positions.clear();
        self.sources.clear();
        for (index, vertex) in (0..).zip(vertices).filter(|(_, vertex)| vertex.is_connectible) {
            let share = pass.merge_rule.photon_share(&vertex.surface, vertex.lit_by);
            let u = || {
                let key = pass.lights.path(u64::from(chunk) * CHUNK + u64::from(vertex.path));
                key.independent(Decision::Photon { vertex: vertex.length() }).x()
            };
            if share >= 1.0 || share > 0.0 && u() < share {
                let mut photon = Photon::new(pass.transport.omitted, vertex);
                photon.throughput *= 1.0 / share;
                let (length, band, lit_by) = (vertex.length(), vertex.band, vertex.lit_by);
                self.photons.push(StoredPhoton { photon, length, band, lit_by });
                self.positions.push(vertex.position());
                self.sources.extend(pass.keeps_light_subpaths.then_some(VertexId { chunk, index }));
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Photons {
    pub all: Gathered<StoredPhoton>,
    pub positions: Gathered<Vec3>,
    /// The vertex that each was, if all light subpaths are kept.
    pub sources: Gathered<VertexId>,
}

impl Photons {
    pub fn clear(&mut self) {
        self.all.clear();
        self.positions.clear();
        self.sources.clear();
    }

    /// The pass has `growth` times as many subpaths as have been traced so far.
    pub fn append<C: Sync>(&mut self, chunks: &[C], photons: impl Fn(&C) -> &ChunkPhotons + Sync, growth: f64) {
        self.all.append(chunks, |chunk| &photons(chunk).photons, growth);
        self.positions.append(chunks, |chunk| &photons(chunk).positions, growth);
        self.sources.append(chunks, |chunk| &photons(chunk).sources, growth);
    }
}

/// What a few light subpaths like a plan's leave behind. They have random numbers of their own.
pub(crate) struct Probe {
    pub vertices: usize,
    pub photons: Vec<Vec3>,
}

impl Probe {
    pub fn trace(plan: Plan, light_paths: u64) -> Self {
        let budget = Budget { light_paths, passes: 1, ..plan.budget };
        let pass = &Pass::new(Plan { budget, seed: !plan.seed, ..plan }, 0);
        let chunks = (0..light_paths.div_ceil(CHUNK) as u32).into_par_iter();
        let traced = chunks.map_init(ChunkPhotons::default, |photons, chunk| {
            trace_chunk(pass, chunk, |_, vertices| {
                photons.replace(pass, chunk, vertices);
                (vertices.len(), photons.positions.clone())
            })
        });
        let (vertices, photons): (Vec<usize>, Vec<Vec<Vec3>>) = traced.unzip();
        Self { vertices: vertices.iter().sum(), photons: photons.concat() }
    }
}
