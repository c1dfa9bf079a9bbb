//! Photons stored a coordinate at a time, and the two filters that the search spends its time in.
//!
//! Each filter has a vector kernel, chosen at run time, and a portable one. They give the same answers.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::ops::Range;

use glam::{Vec3, Vec3A};

use crate::Query;
use crate::bounds::Bounds;

/// Spare entries after the last photon, so that a kernel may read or write a whole vector there.
const PADDING: usize = 8;

/// A position and its place in the caller's list.
#[derive(Clone, Copy, Default)]
pub(crate) struct Photon {
    pub position: Vec3,
    pub index: u32,
}

/// A list of photons. The columns are equally long and, unless the list is empty, at least `len + PADDING`.
#[derive(Default)]
pub(crate) struct Columns {
    coordinates: [Vec<f32>; 3],
    indices: Vec<u32>,
    len: usize,
}

impl Columns {
    pub fn new(photons: &[Photon]) -> Self {
        let column = |axis: usize| photons.iter().map(|photon| photon.position[axis]).chain([0.0; PADDING]).collect();
        Self {
            coordinates: [column(0), column(1), column(2)],
            indices: photons.iter().map(|photon| photon.index).chain([0; PADDING]).collect(),
            len: photons.len(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn positions(&self) -> impl Iterator<Item = Vec3A> {
        (0..self.len).map(|at| self.position(at))
    }

    #[inline]
    fn position(&self, at: usize) -> Vec3A {
        Vec3A::from_array(self.coordinates.each_ref().map(|column| column[at]))
    }

    /// Appends, in order, the photons in a `range` of `source` that lie in `bounds`.
    pub fn extend_inside(&mut self, source: &Self, range: Range<usize>, bounds: &Bounds) {
        let needed = self.len + range.len() + PADDING;
        if self.indices.len() < needed {
            let size = needed.next_power_of_two();
            self.coordinates.iter_mut().for_each(|column| column.resize(size, 0.0));
            self.indices.resize(size, 0);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(kernels) = avx2::Kernels::detect() {
            return kernels.extend_inside(self, source, range, bounds);
        }
        self.extend_inside_portably(source, range, bounds);
    }

    fn extend_inside_portably(&mut self, source: &Self, range: Range<usize>, bounds: &Bounds) {
        for at in range {
            let position = source.position(at);
            for (column, coordinate) in self.coordinates.iter_mut().zip(position.to_array()) {
                column[self.len] = coordinate;
            }
            self.indices[self.len] = source.indices[at];
            self.len += usize::from(bounds.overlaps(&Bounds::point(position)));
        }
    }

    /// The indices, in order, of the photons that `query` holds. `buffer` is only for storage.
    #[inline]
    pub fn within<'a>(&self, query: &Query, buffer: &'a mut Vec<u32>) -> &'a [u32] {
        if buffer.len() < self.indices.len() {
            buffer.resize(self.indices.len(), 0);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(kernels) = avx2::Kernels::detect() {
            let found = kernels.within(self, query, buffer);
            return &buffer[..found];
        }
        let found = self.within_portably(query, buffer);
        &buffer[..found]
    }

    fn within_portably(&self, query: &Query, hits: &mut [u32]) -> usize {
        let [xs, ys, zs] = &self.coordinates;
        let mut found = 0;
        for (((&index, &x), &y), &z) in self.indices[..self.len].iter().zip(xs).zip(ys).zip(zs) {
            hits[found] = index;
            found += usize::from(Vec3::new(x, y, z).distance_squared(query.position) <= query.radius * query.radius);
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_and_portable_kernels_agree_at_every_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in 1..100 {
            let photon = |index| Photon { position: Vec3::new(rng.f32(), rng.f32(), rng.f32()), index };
            let photons: Vec<Photon> = (0..len as u32).map(photon).collect();
            let source = Columns::new(&photons);
            // The padding, at the origin, is inside this sphere, and the first photon is on its surface.
            let position = Vec3::splat(0.01);
            let query = Query { position, radius: photons[0].position.distance(position) };

            let mut expected = vec![0; len];
            let found = source.within_portably(&query, &mut expected);
            assert_eq!(source.within(&query, &mut Vec::new()), &expected[..found]);

            let bounds = Bounds::around(position.into(), query.radius);
            let (mut chosen, mut portable) = (Columns::default(), Columns::new(&photons));
            portable.clear();
            for range in [0..len / 3, len / 3..len] {
                chosen.extend_inside(&source, range.clone(), &bounds);
                portable.extend_inside_portably(&source, range, &bounds);
            }
            assert_eq!(chosen.indices[..chosen.len], portable.indices[..portable.len]);
            assert!(chosen.positions().eq(portable.positions()));
        }
    }
}
