//! The renderer's own view of how a path passes through one of its vertices.

use glam::Vec3;
use vcm_scene::Surface;

use crate::engine::{Pass, StoredVertex};
use crate::vcm::scatter::{DeltaLobe, Direction, Scatterer, Scattering};

/// A scattering vertex x₁ … x_{k−1}.
pub(super) struct Node {
    /// In a merge, the camera's vertex.
    pub vertex: StoredVertex,
    pub to_camera: Vec3,
    pub to_light: Vec3,
    /// Where the segment from the light ends. It differs from the vertex's own point only in a merge.
    pub lit_surface: Surface,
    /// The lobe, as a camera walk sees it, if the path scatters by a delta lobe here.
    pub lobe: Option<DeltaLobe>,
}

pub(super) struct Step {
    pub to_camera: Direction,
    pub to_light: Direction,
    pub scattering: Scattering,
}

impl Node {
    /// Found afresh, and from the side that the camera is on, whichever walk made the vertex.
    pub fn cell(&self, pass: &Pass) -> u8 {
        pass.cells.cell_of(pass.scene, &self.vertex.surface, self.to_camera)
    }

    pub fn step(&self, pass: &Pass, is_first_hit: bool) -> Option<Step> {
        let survival = pass.survival(&self.vertex, is_first_hit);
        let scatterer = Scatterer { survival, ..self.vertex.scatterer(&pass.transport) };
        let (to_camera, mut to_light) = (scatterer.direction(self.to_camera)?, scatterer.direction(self.to_light)?);
        if !self.lit_surface.is_in_medium() {
            let point = &self.lit_surface.point;
            let weighed = if pass.transport.omitted.shading_normal { point.shading_normal } else { point.normal };
            to_light.cosine.actual = self.to_light.dot(point.normal).abs();
            to_light.cosine.weighed = self.to_light.dot(weighed).abs();
        }
        let scattering = match self.lobe {
            Some(lobe) => scatterer.delta(to_camera, to_light, lobe),
            None => scatterer.evaluate(to_camera, to_light)?,
        };
        Some(Step { to_camera, to_light, scattering })
    }
}
