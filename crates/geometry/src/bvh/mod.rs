//! An 8-wide bounding volume hierarchy, and the triangles in its leaves.
//!
//! **Building.** [`split`] divides the items in two by the surface area heuristic, again and again and in parallel.
//! [`collapse`] then merges that binary tree into the nodes of eight that have the least total area.
//!
//! **Tracing.** [`traverse`] tests a node's eight boxes at once. On incoherent rays, mispredicted branches cost more
//! than arithmetic, so it never sorts by distance: each node stores its children's order for every octant of
//! directions, and those that the ray meets go onto the stack in one store. A leaf is one [`packet`] of eight
//! triangles, tested at once. A few dozen triangles get no tree at all, since testing every packet without a branch
//! is faster than finding the right one. A few spheres ride along as one more packet, of [`balls`].
//!
//! **Rounding.** The test for a triangle's inside is watertight, and the box test errs only toward a hit, by more than
//! the triangle test can. So no ray slips between triangles that share an edge or a vertex.

mod balls;
mod collapse;
mod node;
mod packet;
mod queries;
mod split;
mod traverse;
mod triangles;

pub(crate) use balls::Ball;
pub(crate) use queries::{LeavesAlong, NO_SLOT};
pub(crate) use split::Item;
pub(crate) use traverse::{Bvh, Search};
pub(crate) use triangles::{TriangleSource, TriangleTree};
