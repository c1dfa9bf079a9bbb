//! Morton order by radix sort, from the leading digit down.
//!
//! Each digit comes from a grid over the bounds of just the items being sorted. So the order has no finest
//! scale, and a tight cluster in a vast scene is sorted as well as anything else.

use std::ops::Range;

use glam::Vec3A;

use crate::bounds::{Bounds, Cell};

/// The widest digit: its counters stay in the first-level cache.
const MAX_DIGIT_BITS: u32 = 12;

/// Something to sort by place.
pub(crate) trait Located: Copy + Default + Send + Sync {
    /// Where it is. Always finite.
    fn position(&self) -> Vec3A;

    /// The space that it takes up.
    fn extent(&self) -> Bounds;
}

/// The bounds of the items' positions.
pub(crate) fn spread<T: Located>(items: &[T]) -> Bounds {
    Bounds::enclosing(items.iter().map(|item| Bounds::point(item.position())))
}

/// Cells numbered so that each bit of the number halves the longest side that the bits before it left.
pub(crate) struct Grid {
    origin: Vec3A,
    cells_per_unit: Vec3A,
    last_cell: Vec3A,
    /// For each axis and each step along it, the bits that it gives to the cell's number.
    codes: [Vec<u16>; 3],
    bits: u32,
}

impl Grid {
    /// A grid with about a cell an item, or none if the bounds are too small to divide.
    pub fn new(bounds: &Bounds, items: usize) -> Option<Self> {
        const SMALLEST: f32 = 1e-30;
        let half_size = bounds.half_size();
        if half_size.max_element() < SMALLEST {
            return None;
        }
        let bits = items.max(2).ilog2().min(MAX_DIGIT_BITS);
        let mut codes = [vec![0], vec![0], vec![0]];
        let mut cell = half_size;
        for bit in (0..bits).rev() {
            let axis = cell.max_position();
            cell[axis] *= 0.5;
            codes[axis] = codes[axis].iter().flat_map(|&code| [code, code | 1 << bit]).collect();
        }
        let cells = Vec3A::from_array(codes.each_ref().map(|codes| codes.len() as f32));
        let cells_per_unit = 0.5 * cells / half_size.max(Vec3A::splat(SMALLEST));
        Some(Self { origin: bounds.min, cells_per_unit, last_cell: cells - 1.0, codes, bits })
    }

    pub fn cells(&self) -> usize {
        1 << self.bits
    }

    #[inline]
    fn cell_of(&self, position: Vec3A) -> u16 {
        let cell = Cell::nearest((position - self.origin) * self.cells_per_unit - 0.5, Vec3A::ZERO, self.last_cell);
        let [x, y, z] = cell.coordinates();
        self.codes[0][x as usize] | self.codes[1][y as usize] | self.codes[2][z as usize]
    }

    /// A stable counting sort. Cell `c` ends up at `starts[c]..starts[c + 1]`; returns `starts`.
    pub fn sort<T: Located>(&self, items: &mut [T]) -> Vec<u32> {
        let cells: Vec<u16> = items.iter().map(|item| self.cell_of(item.position())).collect();
        let mut starts = vec![0u32; self.cells() + 1];
        for &cell in &cells {
            starts[usize::from(cell) + 1] += 1;
        }
        // Entry c + 1 is cell c's cursor: it begins at that cell's start, and stops at the next cell's.
        let mut total = 0;
        for start in &mut starts {
            total += std::mem::replace(start, total);
        }
        let unsorted = items.to_vec();
        for (item, cell) in unsorted.into_iter().zip(cells) {
            let cursor = &mut starts[usize::from(cell) + 1];
            items[*cursor as usize] = item;
            *cursor += 1;
        }
        starts
    }
}

/// A run of neighbours among sorted items.
pub(crate) struct Node {
    pub items: Range<usize>,
    /// Encloses the items' extents.
    pub bounds: Bounds,
    /// The nodes that it divides into, unless it is a leaf.
    pub halves: Option<[usize; 2]>,
}

/// Sorts some items, at least one, and returns the binary tree of their Morton order: leaves in order, root last.
/// Only items at one point make a leaf of more than `leaf_size`.
pub(crate) fn sort_into_tree<T: Located>(items: &mut [T], leaf_size: usize) -> Vec<Node> {
    let mut builder = TreeBuilder { nodes: Vec::with_capacity(4 * items.len() / leaf_size + 1), items, leaf_size };
    builder.unsorted(0..builder.items.len());
    builder.nodes
}

struct TreeBuilder<'a, T> {
    items: &'a mut [T],
    leaf_size: usize,
    nodes: Vec<Node>,
}

impl<T: Located> TreeBuilder<'_, T> {
    fn unsorted(&mut self, range: Range<usize>) -> usize {
        let items = &mut self.items[range.clone()];
        if items.len() > self.leaf_size
            && let Some(grid) = Grid::new(&spread(items), items.len())
        {
            let starts = grid.sort(items);
            return self.sorted(range.start, &starts);
        }
        let bounds = Bounds::enclosing(items.iter().map(T::extent));
        self.push(Node { items: range, bounds, halves: None })
    }

    /// The node for a block of cells, whose `starts` count from `base`.
    fn sorted(&mut self, base: usize, starts: &[u32]) -> usize {
        let (cells, middle) = (starts.len() - 1, starts.len() / 2);
        let range = base + starts[0] as usize..base + starts[cells] as usize;
        if cells == 1 || range.len() <= self.leaf_size {
            return self.unsorted(range);
        }
        let (lower, upper) = (&starts[..=middle], &starts[middle..]);
        if starts[middle] == starts[0] {
            return self.sorted(base, upper);
        }
        if starts[middle] == starts[cells] {
            return self.sorted(base, lower);
        }
        let halves = [self.sorted(base, lower), self.sorted(base, upper)];
        let bounds = Bounds::enclosing(halves.map(|half| self.nodes[half].bounds));
        self.push(Node { items: range, bounds, halves: Some(halves) })
    }

    fn push(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}
