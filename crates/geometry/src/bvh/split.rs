//! A binary tree by the binned surface area heuristic (Wald 2007).

use glam::{Vec3A, Vec4};
use rayon::prelude::*;

use super::collapse::Subtree;
use crate::Bounds;

/// Below this depth items are halved, without the heuristic.
const HEURISTIC_DEPTH: usize = 48;

/// Halving fewer than 2³² items takes at most 32 more levels.
pub(super) const MAX_DEPTH: usize = HEURISTIC_DEPTH + 32;

const BINS: usize = 32;

/// Fewer items than this are not worth another thread.
const PARALLEL_ITEMS: usize = 1 << 13;

/// Items that would fit in one leaf get two only if that cuts the expected visits to this share.
const WORTH_A_LEAF: f32 = 0.6;

/// Something with a finite box.
#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
pub(crate) struct Item {
    pub bounds: Bounds,
    pub number: u32,
}

impl Item {
    /// What items are sorted by: their centre and, to part walls from the details before them, their size.
    #[inline]
    fn key(&self) -> Vec4 {
        let Extent { min, max } = self.extent();
        (0.5 * min + 0.5 * max).extend((max - min).max_element())
    }

    #[inline]
    fn extent(&self) -> Extent {
        Extent { min: self.bounds.min.into(), max: self.bounds.max.into() }
    }
}

/// [`Bounds`] in vector registers.
#[derive(Clone, Copy)]
struct Extent {
    min: Vec3A,
    max: Vec3A,
}

impl Extent {
    const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    #[inline]
    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// In proportion to the chance that a ray meets the box.
    #[inline]
    fn half_area(self) -> f32 {
        let size = self.max - self.min;
        size.dot(glam::Vec3Swizzles::yzx(size))
    }
}

/// The tree over at least one item. It reorders them so that each leaf's are together.
pub(super) fn split(items: &mut [Item], leaf_size: usize) -> Subtree {
    split_at_depth(items, leaf_size, 0)
}

fn split_at_depth(items: &mut [Item], leaf_size: usize, depth: usize) -> Subtree {
    let count = items.len();
    let Survey { extent, low_key, high_key } = Survey::of(items);
    let bounds = Bounds { min: extent.min.into(), max: extent.max.into() };
    let grid = Grid::new(low_key, high_key, count);
    let cut = if depth < HEURISTIC_DEPTH && count > 1 { grid.best_cut(items, leaf_size) } else { None };
    let middle = match cut {
        Some(cut) if count > leaf_size || cut.cost < WORTH_A_LEAF * extent.half_area() => {
            partition(items, |item| grid.bins(item)[cut.axis] < cut.bin)
        }
        _ if count <= leaf_size => return Subtree::leaf(bounds, count),
        _ => {
            let axis = (high_key - low_key).truncate().max_position();
            let middle = count.div_ceil(leaf_size) / 2 * leaf_size;
            items.select_nth_unstable_by(middle, |a, b| a.key()[axis].total_cmp(&b.key()[axis]));
            middle
        }
    };
    let (low, high) = items.split_at_mut(middle);
    let descend = |items| split_at_depth(items, leaf_size, depth + 1);
    let halves = if count < PARALLEL_ITEMS {
        (descend(low), descend(high))
    } else {
        rayon::join(|| descend(low), || descend(high))
    };
    Subtree::fork(bounds, extent.half_area(), halves.into())
}

/// Summarises a large slice in parallel. `merge` takes minima, maxima and counts, so its order does not matter.
fn summarize<T: Send>(items: &[Item], of: impl Fn(&[Item]) -> T + Sync, merge: impl Fn(T, T) -> T + Sync) -> T {
    let parts = (items.len() >= 8 * PARALLEL_ITEMS).then(|| items.par_chunks(PARALLEL_ITEMS).map(&of));
    parts.and_then(|parts| parts.reduce_with(&merge)).unwrap_or_else(|| of(items))
}

/// The range of some items' boxes and keys.
struct Survey {
    extent: Extent,
    low_key: Vec4,
    high_key: Vec4,
}

impl Survey {
    const EMPTY: Self = Self { extent: Extent::EMPTY, low_key: Vec4::INFINITY, high_key: Vec4::NEG_INFINITY };

    fn of(items: &[Item]) -> Self {
        let of_one = |item: &Item| Self { extent: item.extent(), low_key: item.key(), high_key: item.key() };
        summarize(items, |items| items.iter().map(of_one).fold(Self::EMPTY, Self::merge), Self::merge)
    }

    #[inline]
    fn merge(self, other: Self) -> Self {
        Self {
            extent: self.extent.union(other.extent),
            low_key: self.low_key.min(other.low_key),
            high_key: self.high_key.max(other.high_key),
        }
    }
}

/// Equal bins along each axis of the keys.
struct Grid {
    start: Vec4,
    scale: Vec4,
    size: usize,
}

#[derive(Clone, Copy)]
struct Bin {
    extent: Extent,
    count: usize,
}

impl Bin {
    const EMPTY: Self = Self { extent: Extent::EMPTY, count: 0 };

    #[inline]
    fn merge(self, other: Self) -> Self {
        Self { extent: self.extent.union(other.extent), count: self.count + other.count }
    }
}

/// The items in the bins before `bin` along `axis` go to one side.
struct Cut {
    axis: usize,
    bin: usize,
    cost: f32,
}

impl Grid {
    fn new(low_key: Vec4, high_key: Vec4, items: usize) -> Self {
        let size = items.clamp(4, BINS);
        Self { start: low_key, scale: size as f32 / (high_key - low_key), size }
    }

    /// Where all keys are equal, the NaN converts to bin 0.
    #[inline]
    fn bins(&self, item: &Item) -> [usize; 4] {
        let place = ((item.key() - self.start) * self.scale).to_array();
        place.map(|place| usize::from(place as u8).min(self.size - 1))
    }

    fn fill(&self, items: &[Item]) -> [[Bin; BINS]; 4] {
        let mut bins = [[Bin::EMPTY; BINS]; 4];
        for item in items {
            for (bins, bin) in bins.iter_mut().zip(self.bins(item)) {
                bins[bin] = bins[bin].merge(Bin { extent: item.extent(), count: 1 });
            }
        }
        bins
    }

    /// The cheapest cut with items on both sides. A leaf costs the same however full it is.
    fn best_cut(&self, items: &[Item], leaf_size: usize) -> Option<Cut> {
        let merge = |a: [[Bin; BINS]; 4], b: [[Bin; BINS]; 4]| {
            std::array::from_fn(|axis| std::array::from_fn(|bin| a[axis][bin].merge(b[axis][bin])))
        };
        let cost = |side: Bin| side.extent.half_area() * (side.count as u32).div_ceil(leaf_size as u32) as f32;
        let mut best: Option<Cut> = None;
        for (axis, bins) in summarize(items, |items| self.fill(items), merge).iter().enumerate() {
            let mut above = [0.0; BINS];
            let mut side = Bin::EMPTY;
            for bin in (1..self.size).rev() {
                side = side.merge(bins[bin]);
                above[bin] = cost(side);
            }
            side = Bin::EMPTY;
            for bin in 1..self.size {
                side = side.merge(bins[bin - 1]);
                let cost = cost(side) + above[bin];
                if (1..items.len()).contains(&side.count) && cost < best.as_ref().map_or(f32::INFINITY, |cut| cut.cost)
                {
                    best = Some(Cut { axis, bin, cost });
                }
            }
        }
        best
    }
}

/// Moves the items that pass to the front, and counts them.
fn partition(items: &mut [Item], passes: impl Fn(&Item) -> bool) -> usize {
    let mut passed = 0;
    for at in 0..items.len() {
        let pass = passes(&items[at]);
        items.swap(at, passed);
        passed += usize::from(pass);
    }
    passed
}
