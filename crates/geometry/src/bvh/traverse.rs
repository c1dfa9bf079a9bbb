//! The walk down the tree, after Fuetterling et al., "Accelerated single ray tracing for wide vector units" (2017).
#![expect(unsafe_code, reason = "clearing the stack or checking each index costs as much as visiting a node")]

use std::mem::MaybeUninit;

use super::collapse::collapse;
use super::node::{BoxTest, Child, Node};
use super::split::{Item, MAX_DEPTH, split};
use crate::Ray;
use crate::simd::{Lanes, Simd};

/// Each level leaves at most seven children waiting, and a push writes eight.
const STACK_SIZE: usize = 7 * MAX_DEPTH + 8;

/// A tree of boxes over numbered leaves.
///
/// The walk relies on two things: each child that is a node is in `nodes`, and no path has more than [`MAX_DEPTH`].
#[derive(Debug, PartialEq)]
pub(crate) struct Bvh {
    /// The root is first.
    nodes: Vec<Node>,
}

/// What to do at the leaves.
pub(crate) trait Search {
    /// Whether any hit will do, so that order does not matter.
    const ANY_HIT: bool;

    /// The distance beyond which nothing is of interest.
    fn limit(&self) -> f32;

    /// Looks into a leaf, and tells whether it had a hit within the limit.
    fn visit(&mut self, leaf: usize) -> bool;
}

impl Bvh {
    /// Groups `items` into leaves of at most `leaf_size`, and reorders them leaf by leaf.
    /// Also returns where each leaf starts among them, and where the last one ends.
    pub fn new(items: &mut [Item], leaf_size: usize) -> (Self, Vec<u32>) {
        let (nodes, starts) = if items.is_empty() { (Vec::new(), vec![0]) } else { collapse(&split(items, leaf_size)) };
        let tree = Self { nodes };
        assert!(tree.nodes.is_empty() || tree.depth(0) <= MAX_DEPTH);
        (tree, starts)
    }

    /// Panics if a child is missing.
    fn depth(&self, node: usize) -> usize {
        let nodes = self.nodes[node].children.0.into_iter().map(Child).filter(|child| !child.is_leaf());
        1 + nodes.map(|child| self.depth(child.number())).max().unwrap_or(0)
    }

    /// Visits the leaves whose boxes the ray meets within the limit, roughly from near to far.
    #[inline(always)]
    pub fn search<S: Simd, V: Search>(&self, simd: S, ray: &Ray, search: &mut V) {
        // A NaN would pass every box.
        if self.nodes.is_empty() || !(ray.origin + ray.direction).element_sum().is_finite() || search.limit().is_nan() {
            return;
        }
        let test = BoxTest::new(simd, ray);
        let mut limit = simd.splat(search.limit());
        let mut waiting = [MaybeUninit::<u32>::uninit(); STACK_SIZE];
        let mut distances = [MaybeUninit::<f32>::uninit(); STACK_SIZE];
        let mut count = 0;
        let mut current = Child(0);
        loop {
            if current.is_leaf() {
                if search.visit(current.number()) {
                    if V::ANY_HIT {
                        return;
                    }
                    limit = simd.splat(search.limit());
                }
            } else {
                // SAFETY: `new` checked that every child exists.
                let node = unsafe { self.nodes.get_unchecked(current.number()) };
                let (mut enter, mut leave) = test.span(node, limit);
                let mut children = simd.load_bits(&node.children);
                if !V::ANY_HIT {
                    enter = enter.permute(&node.order, 3 * test.octant);
                    leave = leave.permute(&node.order, 3 * test.octant);
                    children = children.permute(&node.order, 3 * test.octant);
                }
                let met = enter.at_most(leave).bits();
                if met != 0 {
                    // SAFETY: `new` checked the depth, so eight more entries fit.
                    unsafe {
                        waiting.as_mut_ptr().add(count).cast::<[f32; 8]>().write(children.compress(met).to_array());
                        if !V::ANY_HIT {
                            distances.as_mut_ptr().add(count).cast::<[f32; 8]>().write(enter.compress(met).to_array());
                        }
                    }
                    // The first child in order is on top. It is at hand sooner here than by way of the stack.
                    count += met.count_ones() as usize - 1;
                    current = Child(children.to_array()[met.ilog2() as usize].to_bits());
                    continue;
                }
            }
            loop {
                if count == 0 {
                    return;
                }
                count -= 1;
                // SAFETY: the entries below the old `count` were pushed, with distances unless any hit will do.
                unsafe {
                    if V::ANY_HIT || distances.get_unchecked(count).assume_init() <= search.limit() {
                        current = Child(waiting.get_unchecked(count).assume_init());
                        break;
                    }
                }
            }
        }
    }
}
