//! Search along segments: which photons lie in a thin cylinder?
//!
//! A beam crosses the whole map, so neighbours cannot share a box as spheres do. Each walks a tree of boxes alone.

use std::ops::Range;

use glam::{Vec3, Vec3A, Vec4};

use crate::bounds::Bounds;
use crate::columns::Photon;
use crate::morton::sort_into_tree;
use crate::regions;

const LEAF_SIZE: usize = 48;

/// A cylinder with flat ends, its surface included.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Beam {
    origin: Vec3,
    direction: Vec3,
    start: f32,
    end: f32,
    radius: f32,
    /// A point's t is its offset's product with this.
    measure: Vec3,
}

impl Beam {
    /// The cylinder around the points `origin + t × direction`, for t in `span`. `direction` has length 1.
    pub fn new(origin: Vec3, direction: Vec3, span: Range<f32>, radius: f32) -> Self {
        Self { origin, direction, start: span.start, end: span.end, radius, measure: direction }
    }

    /// The same tube, cut by planes with this normal: a photon's t is where its plane meets the axis.
    #[must_use]
    pub fn cut_along(self, normal: Vec3) -> Self {
        Self { measure: normal / normal.dot(self.direction), ..self }
    }
}

/// Points, arranged for search along beams.
///
/// ```
/// use glam::Vec3;
/// use vcm_photon_map::{Beam, BeamMap};
///
/// let map = BeamMap::new(&[Vec3::new(0.1, 0.0, 2.0), Vec3::new(0.5, 0.0, 1.0)]);
/// let mut found = Vec::new();
/// map.search(&Beam::new(Vec3::ZERO, Vec3::Z, 0.0..3.0, 0.2), &mut found);
/// assert_eq!(found, [(0, 2.0)]);
/// ```
#[derive(Default)]
pub struct BeamMap {
    regions: Vec<Region>,
    /// Its leaves are regions.
    top: Tree,
}

struct Region {
    /// Its leaves are runs of `quads`.
    tree: Tree,
    quads: Vec<Quad>,
}

/// Four photons, a coordinate at a time. Spare places hold NaN, which lies in no beam.
struct Quad {
    coordinates: [Vec4; 3],
    indices: [u32; 4],
}

/// Nodes in depth-first order, so that a walk needs no stack.
#[derive(Default)]
struct Tree(Vec<Node>);

struct Node {
    bounds: Bounds,
    /// The first node that is not under this one.
    skip: u32,
    /// Empty unless this is a leaf.
    items: Range<u32>,
}

impl BeamMap {
    /// Builds the map in parallel. A position that is not finite is never found.
    ///
    /// # Panics
    /// If there are more than `u32::MAX` positions.
    pub fn new(positions: &[Vec3]) -> Self {
        assert!(u32::try_from(positions.len()).is_ok(), "photons are numbered with 32 bits");
        let photons = regions::select(positions, |index, &position| (Photon { position, index }, position.is_finite()));
        let regions = regions::map(photons, &Region::new);
        let mut top = Tree::default();
        if !regions.is_empty() {
            top.add(0..regions.len() as u32, &|run| match run.start.midpoint(run.end) {
                middle if middle > run.start => Ok([run.start..middle, middle..run.end]),
                _ => Err((regions[run.start as usize].tree.0[0].bounds, run)),
            });
        }
        Self { regions, top }
    }

    /// Whether no photon can be found.
    pub fn is_empty(&self) -> bool {
        self.regions.is_empty()
    }

    /// Replaces `found` with the index of each photon in the beam and its t along it, in an order that threads do not change.
    pub fn search(&self, beam: &Beam, found: &mut Vec<(u32, f32)>) {
        found.clear();
        let slabs = Slabs::of(beam);
        self.top.walk(&slabs, |regions| {
            let Region { tree, quads } = &self.regions[regions.start];
            tree.walk(&slabs, |run| quads[run].iter().for_each(|quad| quad.search(beam, found)));
        });
    }
}

impl Region {
    fn new(photons: &mut [Photon]) -> Self {
        let nodes = sort_into_tree(photons, LEAF_SIZE);
        let (mut quads, mut runs) = (Vec::with_capacity(photons.len() / 3), Vec::with_capacity(nodes.len()));
        for node in &nodes {
            let first = quads.len() as u32;
            if node.halves.is_none() {
                quads.extend(photons[node.items.clone()].chunks(4).map(Quad::new));
            }
            runs.push(first..quads.len() as u32);
        }
        let mut tree = Tree(Vec::with_capacity(nodes.len()));
        tree.add(nodes.len() - 1, &|node| nodes[node].halves.ok_or_else(|| (nodes[node].bounds, runs[node].clone())));
        Self { tree, quads }
    }
}

impl Quad {
    fn new(photons: &[Photon]) -> Self {
        let all: [Photon; 4] =
            std::array::from_fn(|lane| photons.get(lane).copied().unwrap_or(Photon { position: Vec3::NAN, index: 0 }));
        let column = |axis: usize| Vec4::from(all.map(|photon| photon.position[axis]));
        Self { coordinates: [column(0), column(1), column(2)], indices: all.map(|photon| photon.index) }
    }

    #[inline(always)]
    fn search(&self, beam: &Beam, found: &mut Vec<(u32, f32)>) {
        let (origin, direction, [x, y, z]) = (beam.origin, beam.direction, self.coordinates);
        let (x, y, z) = (x - origin.x, y - origin.y, z - origin.z);
        let along = x * direction.x + y * direction.y + z * direction.z;
        let t = x * beam.measure.x + y * beam.measure.y + z * beam.measure.z;
        // The difference of squared lengths would cancel where the beam is long and thin.
        let (x, y, z) = (x - along * direction.x, y - along * direction.y, z - along * direction.z);
        let is_near = (x * x + y * y + z * z).cmple(Vec4::splat(beam.radius * beam.radius));
        let mut lanes = (is_near & t.cmpge(Vec4::splat(beam.start)) & t.cmple(Vec4::splat(beam.end))).bitmask();
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            found.push((self.indices[lane], t[lane]));
            lanes &= lanes - 1;
        }
    }
}

impl Tree {
    /// Adds the nodes for `part`. `divide` gives a part's halves, or else its box and its items.
    fn add<P>(&mut self, part: P, divide: &impl Fn(P) -> Result<[P; 2], (Bounds, Range<u32>)>) -> Bounds {
        let place = self.0.len();
        self.0.push(Node { bounds: Bounds::EMPTY, skip: 0, items: 0..0 });
        let (bounds, items) = match divide(part) {
            Ok(halves) => (Bounds::enclosing(halves.map(|half| self.add(half, divide))), 0..0),
            Err(leaf) => leaf,
        };
        self.0[place] = Node { bounds, skip: self.0.len() as u32, items };
        bounds
    }

    #[inline(always)]
    fn walk(&self, slabs: &Slabs, mut visit: impl FnMut(Range<usize>)) {
        let mut place = 0;
        while let Some(node) = self.0.get(place) {
            let touches = slabs.touch(&node.bounds);
            if touches && !node.items.is_empty() {
                visit(node.items.start as usize..node.items.end as usize);
            }
            place = if touches { place + 1 } else { node.skip as usize };
        }
    }
}

/// A beam's axis, to be tested against boxes that are grown by its radius.
struct Slabs {
    origin: Vec3A,
    inverse: Vec3A,
    start: f32,
    end: f32,
    reach: f32,
}

impl Slabs {
    /// The share of a distance by which rounding may move a point.
    const ROUNDING: f32 = 8.0 * f32::EPSILON;

    fn of(beam: &Beam) -> Self {
        // An infinite inverse would give NaN on a box's side.
        let inverse = Vec3A::from(beam.direction).recip().clamp(Vec3A::splat(-1e18), Vec3A::splat(1e18));
        let reach = beam.radius * (1.0 + Self::ROUNDING);
        let slant = reach * beam.measure.distance(beam.direction);
        Self { origin: beam.origin.into(), inverse, start: beam.start - slant, end: beam.end + slant, reach }
    }

    #[inline(always)]
    fn touch(&self, bounds: &Bounds) -> bool {
        let first = (bounds.min - self.origin - self.reach) * self.inverse;
        let second = (bounds.max - self.origin + self.reach) * self.inverse;
        let (enters, leaves) = (first.min(second).max_element(), first.max(second).min_element());
        let enters = enters.max(self.start);
        enters - enters.abs() * Self::ROUNDING <= leaves.min(self.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_beam_finds_what_a_pass_over_all_photons_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut point = || Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0;
        for count in [0, 1, 5, 300, 40_000] {
            // A tight cluster among scattered points, as in a caustic.
            let mut positions: Vec<Vec3> =
                (0..count).map(|at| point() * if at % 2 == 0 { 1.0 } else { 0.01 }).collect();
            positions.push(Vec3::NAN);
            let (map, mut found, mut total) = (BeamMap::new(&positions), Vec::new(), 0);
            for number in 0..200 {
                let origin = point() * 2.0;
                let direction = [Vec3::X, -origin.normalize(), point().normalize()][number % 3];
                let span = 0.3..[f32::INFINITY, origin.length()][number % 2];
                let radius = [0.004, 0.1, 0.5, 0.02, 2.0][number % 5];
                let beam = Beam::new(origin, direction, span.clone(), radius);
                let normal = direction + 0.5 * point();
                let beam = if number % 7 < 3 { beam.cut_along(normal) } else { beam };
                map.search(&beam, &mut found);
                found.sort_by_key(|photon| photon.0);
                let inside = (0..).zip(&positions).filter_map(|(index, &position)| {
                    let along = (position - origin).dot(direction);
                    let is_near = (position - origin - along * direction).length_squared() <= radius * radius;
                    let t = (position - origin).dot(beam.measure);
                    assert!(
                        number % 7 >= 3 || (position - origin - t * direction).dot(normal).abs() < 1e-4 || t.is_nan()
                    );
                    (is_near && (span.start..=span.end).contains(&t)).then_some((index, t))
                });
                assert_eq!(found, inside.collect::<Vec<_>>());
                total += found.len();
            }
            assert!(total >= count);
        }
    }
}
