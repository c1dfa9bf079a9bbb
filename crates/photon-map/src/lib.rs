//! Range search over points, on a kd-tree: for each of many small spheres, which photons lie inside it?
//!
//! A [`PhotonMap`] is built from positions alone and answers a whole batch of [`Query`] spheres at once, on the
//! current rayon pool. It knows nothing of light: photons are indices into the caller's own arrays. A [`BeamMap`] does the
//! same for photons in a volume, which are sought along a [`Beam`].
//!
//! ```
//! use glam::Vec3;
//! use vcm_photon_map::{PhotonMap, Query};
//!
//! let positions = [Vec3::ZERO, Vec3::X * 0.1, Vec3::Y];
//! let power = [1.0, 2.0, 4.0];
//! let map = PhotonMap::new(&positions);
//!
//! let queries = [Query { position: Vec3::Z, radius: 0.2 }, Query { position: Vec3::ZERO, radius: 0.2 }];
//! let gathered = map.search(&queries, |_query, photons| photons.iter().map(|&i| power[i as usize]).sum::<f32>());
//! assert_eq!(gathered, [(1, 3.0)]);
//! ```
//!
//! # How it works
//!
//! A walk down a kd-tree costs far more than testing a few dozen photons with vector instructions, so the tree is
//! small and is asked seldom:
//!
//! 1. Photons are put in Morton order and cut into clusters. The tree, which is kiddo's, holds the clusters.
//! 2. Where photons are scarce, a [`Sieve`] lets the caller drop most of the queries that would find none.
//! 3. The queries are put in Morton order too, and each group of neighbours asks the tree once.
//! 4. The group is halved again and again, each half keeping the photons in its box, until a few queries are left
//!    to test a few photons.

mod beams;
mod bounds;
mod clusters;
mod columns;
mod gather;
mod morton;
mod occupancy;
mod regions;

use glam::Vec3;
use rayon::prelude::*;

pub use beams::{Beam, BeamMap};
use bounds::Bounds;
use clusters::Clusters;
use gather::Probe;
use occupancy::Occupancy;

/// A sphere to search, its surface included. One with a negative radius, or a NaN anywhere, holds nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Query {
    /// The centre.
    pub position: Vec3,
    /// The radius.
    pub radius: f32,
}

/// Points, arranged for range search.
pub struct PhotonMap {
    clusters: Clusters,
    len: usize,
}

/// Rules out queries that hold no photon, in one look-up. Among many photons it would not pay, and rules out none.
pub struct Sieve {
    occupancy: Option<Occupancy>,
    is_empty: bool,
}

impl Sieve {
    /// False only if the query holds no photon.
    #[inline]
    pub fn passes(&self, query: &Query) -> bool {
        let reach = || Bounds::around(query.position.into(), query.radius);
        self.occupancy.as_ref().is_none_or(|occupancy| occupancy.may_hold_photons(&reach()))
    }

    /// Whether the map has no photon at all.
    pub fn passes_nothing(&self) -> bool {
        self.is_empty
    }
}

impl PhotonMap {
    /// Builds the map in parallel. A position that is not finite is never found.
    ///
    /// # Panics
    /// If there are more than `u32::MAX` positions.
    pub fn new(positions: &[Vec3]) -> Self {
        assert!(u32::try_from(positions.len()).is_ok(), "photons are numbered with 32 bits");
        Self { clusters: Clusters::new(positions), len: positions.len() }
    }

    /// The number of positions that the map was built from.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the map was built from no positions.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// A quick test for about this many `queries`, few of them wider than `radius`.
    pub fn sieve(&self, radius: f32, queries: usize) -> Sieve {
        Sieve { occupancy: Occupancy::if_worthwhile(&self.clusters, radius, queries), is_empty: self.is_empty() }
    }

    /// Calls `visit(query, photons)`, in parallel, once for each query that holds a photon, and returns what each
    /// call gave beside its query's index. `photons` are indices into the positions that the map was built from.
    ///
    /// Results and photons come in a spatial order that depends only on the positions and the queries, never on
    /// the number of threads.
    ///
    /// # Panics
    /// If there are more than `u32::MAX` queries.
    pub fn search<R: Send + Default>(
        &self,
        queries: &[Query],
        visit: impl Fn(usize, &[u32]) -> R + Sync,
    ) -> Vec<(u32, R)> {
        self.search_announcing(queries, |_, _| (), visit)
    }

    /// As [`search`](Self::search), but calls `announce(queries, photons)` with the indices that the next few visits on
    /// the same thread will be given.
    ///
    /// Spatial order jumps about in the caller's arrays. Reading all those entries in one tight loop lets their cache
    /// misses overlap, where the visits would wait for them one by one.
    pub fn search_announcing<R: Send + Default>(
        &self,
        queries: &[Query],
        announce: impl Fn(&[u32], &[u32]) + Sync,
        visit: impl Fn(usize, &[u32]) -> R + Sync,
    ) -> Vec<(u32, R)> {
        assert!(u32::try_from(queries.len()).is_ok(), "queries are numbered with 32 bits");
        let probes = regions::select(queries, |index, query| {
            let reach = Bounds::around(query.position.into(), query.radius);
            let hopeful = (query.radius >= 0.0) & query.position.is_finite() & reach.overlaps(self.clusters.bounds());
            (Probe { query: *query, index }, hopeful)
        });
        concatenate(regions::map(probes, &|probes| gather::search_region(&self.clusters, probes, &announce, &visit)))
    }
}

impl std::fmt::Debug for PhotonMap {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("PhotonMap").field("len", &self.len).finish_non_exhaustive()
    }
}

/// Joins the parts in parallel, which rayon's `flatten` and `collect` would do on one thread.
fn concatenate<T: Send + Default>(parts: Vec<Vec<T>>) -> Vec<T> {
    let len = parts.iter().map(Vec::len).sum();
    let mut whole: Vec<T> = (0..len).into_par_iter().map(|_| T::default()).collect();
    let mut rest = whole.as_mut_slice();
    let places: Vec<_> = parts.iter().filter_map(|part| rest.split_off_mut(..part.len())).collect();
    places.into_par_iter().zip(parts).for_each(|(place, mut part)| place.swap_with_slice(&mut part));
    whole
}
