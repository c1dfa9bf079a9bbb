//! Rays, shapes, a wide BVH, frames and sample warps.

mod mesh;

pub use mesh::{Mesh, MeshError};
