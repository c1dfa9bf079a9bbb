//! Rays, shapes, a wide BVH, frames and sample warps: the part of a renderer that knows nothing of light.
//!
//! An [`Object`] is a [`Shape`] with a place in the world. A [`Geometry`] holds many, and answers where a [`Ray`]
//! first meets one ([`Hit`]) and what the surface is like there ([`SurfacePoint`], [`Parameterization`]). A
//! [`Frame`] turns directions into and out of a surface's own space, where the functions of [`warp`] draw them.
//!
//! Triangles live in an 8-wide BVH that is traced with AVX-512VL or AVX2 where the processor has them; the two give
//! the same hits, and the portable path elsewhere differs from them by rounding. No ray passes between triangles
//! that share an edge. A [`SurfacePoint`]'s offset is a few roundings of its own coordinates, so it holds at any scale.
//!
//! ```
//! use glam::{DAffine3, DVec3, Vec2, Vec3};
//! use vcm_geometry::{Frame, Geometry, Mesh, Object, Ray, Shape, warp};
//!
//! let floor = Mesh::quad(Vec3::new(-5.0, -5.0, 0.0), 10.0 * Vec3::X, 10.0 * Vec3::Y);
//! let geometry = Geometry::new(vec![
//!     Object::new(Shape::Mesh(floor.into()), DAffine3::IDENTITY, false),
//!     Object::new(Shape::Sphere, DAffine3::from_translation(DVec3::Z), false),
//! ]);
//!
//! let ray = Ray::new(Vec3::new(0.0, 0.0, 5.0), Vec3::NEG_Z);
//! let hit = geometry.intersect(&ray, f32::INFINITY).expect("the ball is in the way");
//! assert_eq!((hit.object, hit.distance), (1, 3.0));
//!
//! // A ray that leaves a surface does not hit it again.
//! let point = geometry.point(&ray, &hit);
//! let bounce = Frame::from_normal(point.normal).to_world(warp::cosine_hemisphere(Vec2::new(0.3, 0.8)));
//! assert!(!geometry.occluded(&point.ray_toward(bounce), f32::INFINITY));
//! ```

mod assembly;
mod beam;
mod bounds;
mod bvh;
mod frame;
mod geometry;
mod mesh;
mod object;
mod ray;
mod shapes;
mod simd;
mod surface;
mod tracer;
pub mod warp;

pub use bounds::Bounds;
pub use frame::Frame;
pub use geometry::Geometry;
pub use mesh::{Mesh, MeshError};
pub use object::{Object, Shape};
pub use ray::Ray;
pub use surface::{Hit, Parameterization, SurfacePoint};

#[cfg(test)]
mod tests;
