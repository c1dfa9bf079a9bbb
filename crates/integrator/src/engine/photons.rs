//! The photons of a pass.

use glam::Vec3;

use super::light_paths::VertexId;
use super::lists::Gathered;
use super::pass::Pass;
use super::subpath::StoredVertex;
use crate::features::dispersion::Band;
use crate::features::merge_rule::LitBy;
use crate::sampling::Decision;
use crate::vcm::techniques::merge::Photon;
use crate::vcm::vertex::Origin;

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

/// What else a photon must remember in a scene with media.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    /// Its subpath's scattering events, without its own, which the camera's vertex counts.
    pub events_before: u16,
    /// In a medium: where it came from and how far, and the medium's number.
    pub origin: Origin,
    pub distance: f32,
    pub medium: u32,
}

/// Photons on surfaces and those in media have separate lists and maps.
#[derive(Default)]
pub(super) struct ByPlace<T> {
    pub on_surfaces: T,
    pub in_media: T,
}

/// The photons of one chunk of subpaths.
#[derive(Default)]
pub(super) struct ChunkPhotons {
    photons: Vec<StoredPhoton>,
    pub positions: Vec<Vec3>,
    sources: Vec<VertexId>,
    histories: Vec<History>,
}

impl ByPlace<ChunkPhotons> {
    pub fn replace(&mut self, pass: &Pass, chunk: u32, vertices: &[StoredVertex]) {
        self.on_surfaces.replace(pass, chunk, vertices, false);
        self.in_media.replace(pass, chunk, if pass.merges_in_media { vertices } else { &[] }, true);
    }
}

impl ChunkPhotons {
    #[inline(always)]
    fn replace(&mut self, pass: &Pass, chunk: u32, vertices: &[StoredVertex], in_media: bool) {
        self.photons.clear();
        self.positions.clear();
        self.sources.clear();
        self.histories.clear();
        let is_wanted = |vertex: &StoredVertex| vertex.is_connectible & (vertex.surface.is_in_medium() == in_media);
        for (index, vertex) in (0..).zip(vertices).filter(|(_, vertex)| is_wanted(vertex)) {
            let share = pass.merge_rule.photon_share(&vertex.surface, vertex.lit_by);
            let u = || pass.light_key(chunk, vertex.path).independent(Decision::Photon { vertex: vertex.length() }).x();
            if share >= 1.0 || share > 0.0 && u() < share {
                let mut photon = Photon::new(pass.transport.omitted, vertex);
                photon.throughput *= 1.0 / share;
                let (length, band, lit_by) = (vertex.length(), vertex.band, vertex.lit_by);
                self.photons.push(StoredPhoton { photon, length, band, lit_by });
                self.positions.push(vertex.position());
                self.sources.extend(pass.keeps_light_subpaths.then_some(VertexId { chunk, index }));
                if pass.scene.has_media() {
                    self.histories.push(History::of(pass, vertex));
                }
            }
        }
    }
}

impl History {
    fn of(pass: &Pass, vertex: &StoredVertex) -> Self {
        let events_before = vertex.events() - u16::from(pass.scene.material(&vertex.surface).is_scattering_event());
        let (distance, medium) = pass.scene.collision(&vertex.surface).map_or((0.0, 0), |it| (it.distance, it.medium));
        Self { events_before, origin: vertex.prefix.origin, distance, medium }
    }
}

#[derive(Default)]
pub(super) struct Photons {
    pub all: Gathered<StoredPhoton>,
    pub positions: Gathered<Vec3>,
    /// The vertex that each was, if all light subpaths are kept.
    pub sources: Gathered<VertexId>,
    /// One for each, if the scene has media.
    pub histories: Gathered<History>,
}

impl Photons {
    pub fn clear(&mut self) {
        self.all.clear();
        self.positions.clear();
        self.sources.clear();
        self.histories.clear();
    }

    /// The pass has `growth` times as many subpaths as have been traced so far.
    pub fn append<C: Sync>(&mut self, chunks: &[C], photons: impl Fn(&C) -> &ChunkPhotons + Sync, growth: f64) {
        self.all.append(chunks, |chunk| &photons(chunk).photons, growth);
        self.positions.append(chunks, |chunk| &photons(chunk).positions, growth);
        self.sources.append(chunks, |chunk| &photons(chunk).sources, growth);
        self.histories.append(chunks, |chunk| &photons(chunk).histories, growth);
    }
}
