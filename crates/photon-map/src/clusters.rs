//! The photons in clusters of neighbours, and the kd-trees that find the clusters in a box.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::{DVec3, Vec3, Vec3A};
use kiddo::ImmutableKdTree;
use kiddo::dist::Chebyshev;
use rayon::prelude::*;

use crate::bounds::Bounds;
use crate::columns::{Columns, Photon};
use crate::morton::{Located, sort_into_tree};
use crate::regions;

const CLUSTER_SIZE: usize = 128;

impl Located for Photon {
    #[inline]
    fn position(&self) -> Vec3A {
        self.position.into()
    }

    #[inline]
    fn extent(&self) -> Bounds {
        Bounds::point(self.position())
    }
}

/// A run of photons in one region.
pub(crate) struct Cluster {
    bounds: Bounds,
    region: usize,
    photons: Range<usize>,
}

pub(crate) struct Clusters {
    regions: Vec<Columns>,
    clusters: Vec<Cluster>,
    trees: Vec<Tree>,
    bounds: Bounds,
}

impl Clusters {
    pub fn new(positions: &[Vec3]) -> Self {
        let photons = regions::select(positions, |index, &position| (Photon { position, index }, position.is_finite()));
        let (regions, nodes): (Vec<_>, Vec<_>) = regions::map(photons, &|photons: &mut [Photon]| {
            let nodes = sort_into_tree(photons, CLUSTER_SIZE);
            (Columns::new(photons), nodes)
        })
        .into_iter()
        .unzip();

        let mut clusters = Vec::new();
        let mut by_size = BTreeMap::<u32, Vec<u32>>::new();
        for (region, nodes) in nodes.into_iter().enumerate() {
            for leaf in nodes.into_iter().filter(|node| node.halves.is_none()) {
                // The float's exponent without its last bit: sizes within a factor of four.
                let size_class = leaf.bounds.half_size().max_element().abs().to_bits() >> 24;
                by_size.entry(size_class).or_default().push(clusters.len() as u32);
                clusters.push(Cluster { bounds: leaf.bounds, region, photons: leaf.items });
            }
        }
        let trees: Vec<Tree> = by_size.into_par_iter().map(|(_, members)| Tree::new(&clusters, &members)).collect();
        let bounds = Bounds::enclosing(trees.iter().map(|tree| tree.bounds));
        Self { regions, clusters, trees, bounds }
    }

    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// All the photons.
    pub fn regions(&self) -> &[Columns] {
        &self.regions
    }

    /// Lists the clusters that touch `bounds`, in Morton order, and returns how many photons they hold.
    pub fn find(&self, bounds: &Bounds, found: &mut Vec<u32>) -> usize {
        found.clear();
        for tree in self.trees.iter().filter(|tree| tree.bounds.overlaps(bounds)) {
            tree.visit_near(bounds, |cluster| {
                if self.clusters[cluster as usize].bounds.overlaps(bounds) {
                    found.push(cluster);
                }
            });
        }
        found.sort_unstable();
        found.iter().map(|&cluster| self.clusters[cluster as usize].photons.len()).sum()
    }

    /// Adds the photons of the `found` clusters that lie in `bounds` to `photons`.
    pub fn collect(&self, found: &[u32], bounds: &Bounds, photons: &mut Columns) {
        for cluster in found.iter().map(|&cluster| &self.clusters[cluster as usize]) {
            photons.extend_inside(&self.regions[cluster.region], cluster.photons.clone(), bounds);
        }
    }
}

/// A kd-tree over the centres of clusters of like size.
///
/// The tree holds points, so a search must be widened by the largest cluster. With one tree for all, a wide
/// cluster of stray photons would make every search in a caustic return the whole caustic.
struct Tree {
    centers: ImmutableKdTree<f64, 3>,
    largest_half_side: f64,
    bounds: Bounds,
}

impl Tree {
    fn new(clusters: &[Cluster], members: &[u32]) -> Self {
        let mut largest_half_side = 0.0f64;
        let mut bounds = Bounds::EMPTY;
        let mut entries = Vec::with_capacity(members.len());
        for &member in members {
            let cluster = &clusters[member as usize];
            let (center, half_side) = enclosing_cube(&cluster.bounds);
            largest_half_side = largest_half_side.max(half_side);
            bounds = bounds.union(cluster.bounds);
            entries.push((member, center.to_array()));
        }
        let centers = ImmutableKdTree::new_from_entries(&entries).expect("an immutable tree takes any finite points");
        Self { centers, largest_half_side, bounds }
    }

    /// Visits every cluster that touches `bounds`, and some that are only near.
    fn visit_near(&self, bounds: &Bounds, mut visit: impl FnMut(u32)) {
        let (center, half_side) = enclosing_cube(&bounds.intersection(&self.bounds));
        self.centers
            .query(&center.to_array())
            .within::<Chebyshev<f64>>(half_side + self.largest_half_side)
            .unsorted()
            .visit(|found| visit(found.item));
    }
}

/// A centre and half a side, with a margin for rounding.
fn enclosing_cube(bounds: &Bounds) -> (DVec3, f64) {
    let (min, max) = (bounds.min.as_dvec3(), bounds.max.as_dvec3());
    let margin = 4.0 * f64::EPSILON * min.abs().max(max.abs()).max_element();
    (min.midpoint(max), 0.5 * (max - min).max_element() + margin)
}
