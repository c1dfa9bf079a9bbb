//! What each kind of surface is like at a point: positions, normals, texture coordinates and samples.

mod exact;
mod placed_mesh;
mod triangle;

pub(crate) use exact::{ExactKind, ExactShape, sphere_crossings};
pub(crate) use placed_mesh::{Instance, PlacedMesh};
pub(crate) use triangle::{Plane, Triangle};
