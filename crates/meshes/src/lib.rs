//! Makes and refines triangle meshes. It knows nothing of scenes, materials or files.
//!
//! This crate serves `vcm-scene`, which pins its version. Describe shapes there: that interface is the stable one.
//!
//! ```
//! use vcm_meshes::recipes::{Recipe, Torus};
//! let ring = Recipe::Torus(Torus { major_radius: 2.0, minor_radius: 0.5, segments: 8, sides: 4 }).build()?;
//! assert_eq!(vcm_meshes::subdivide(&ring, 1)?.triangles().len(), 4 * 64);
//! # Ok::<(), String>(())
//! ```

#[doc(hidden)]
pub mod checks;
mod limits;
mod procedural;
pub mod recipes;
mod shading;
mod subdivision;

pub use shading::angle_weighted_normals;
pub use subdivision::subdivide;
