//! Vertex connection and merging, as the papers give it.
//!
//! Equation numbers are those of Jendersie, "Path Throughput Importance Weights". Start with [`simple`], which is one
//! whole iteration, and follow its calls:
//!
//! - [`walk`] makes a subpath, one [`vertex`] at a time;
//! - [`scatter`] gives each vertex's factor of the throughput (equation 5);
//! - [`techniques`] are the five ways to close a path;
//! - [`mis`] weighs them (equation 6), from the [`partial_sums`] that each vertex carries.
//!
//! These functions take counts, densities and probabilities as plain values, and do not ask where those came from.

pub(crate) mod mis;
pub(crate) mod partial_sums;
pub(crate) mod scatter;
pub(crate) mod simple;
pub(crate) mod techniques;
pub(crate) mod vertex;
pub(crate) mod walk;

/// Which end of the path a subpath starts at.
pub(crate) use vcm_scene::materials::Walk as TransportMode;
