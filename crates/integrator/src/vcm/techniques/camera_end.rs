//! The camera's side of next-event estimation, of a connection and of a merge.

use glam::Vec3;

use crate::vcm::scatter::{Direction, Scatterer, Scattering, Transport};
use crate::vcm::vertex::Vertex;

/// A camera subpath's last vertex, ready to close paths at.
pub(crate) struct CameraEnd<'a> {
    pub vertex: &'a Vertex,
    pub scatterer: Scatterer<'a>,
    pub back: Direction,
}

impl<'a> CameraEnd<'a> {
    /// `None` if the vertex's normals disagree on the side that the camera is on.
    #[inline(always)]
    pub fn new(transport: &'a Transport, vertex: &'a Vertex) -> Option<Self> {
        let scatterer = vertex.scatterer(transport);
        Some(Self { vertex, back: scatterer.direction(vertex.back)?, scatterer })
    }

    /// How light from this direction scatters toward the camera, if it does.
    #[inline(always)]
    pub fn lit_from(&self, to_light: Vec3) -> Option<(Direction, Scattering)> {
        let to_light = self.scatterer.direction(to_light)?;
        Some((to_light, self.scatterer.evaluate(self.back, to_light)?))
    }
}
