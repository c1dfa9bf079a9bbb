//! From a binary tree to the 8-wide one whose nodes have the least total area, by the dynamic programme of Ylitie,
//! Karras and Laine, "Efficient incoherent ray traversal on GPUs through compressed wide BVHs" (2017).

use super::node::{Child, Node};
use crate::Bounds;

/// A node of the binary tree, with all below it.
pub(super) struct Subtree {
    bounds: Bounds,
    content: Content,
}

enum Content {
    Leaf { items: u32 },
    Fork(Box<Fork>),
}

struct Fork {
    halves: [Subtree; 2],
    /// `costs[n - 1]` is the least total area of its wide nodes, if it may take n lanes of the wide node above.
    costs: [f32; 7],
}

impl Subtree {
    pub fn leaf(bounds: Bounds, items: usize) -> Self {
        Self { bounds, content: Content::Leaf { items: items as u32 } }
    }

    pub fn fork(bounds: Bounds, area: f32, halves: [Self; 2]) -> Self {
        let mut fork = Fork { halves, costs: [0.0; 7] };
        fork.costs[0] = area + fork.share(8).1;
        for lanes in 2..8 {
            fork.costs[lanes - 1] = fork.share(lanes).1.min(fork.costs[0]);
        }
        Self { bounds, content: Content::Fork(Box::new(fork)) }
    }

    fn cost(&self, lanes: usize) -> f32 {
        match &self.content {
            Content::Leaf { .. } => 0.0,
            Content::Fork(fork) => fork.costs[lanes - 1],
        }
    }

    /// Lists the subtrees that stand for this one in at most `lanes` lanes, and counts in `ranks`, for each of them
    /// and each octant, how many of the others a ray should visit later.
    fn spread<'a>(&'a self, lanes: usize, children: &mut Vec<&'a Self>, ranks: &mut [[usize; 8]; 8]) {
        let fork = match &self.content {
            Content::Fork(fork) if lanes == 8 || lanes > 1 && fork.share(lanes).1 <= fork.costs[0] => fork,
            _ => return children.push(self),
        };
        let (first_lanes, start) = (fork.share(lanes).0, children.len());
        fork.halves[0].spread(first_lanes, children, ranks);
        let middle = children.len();
        fork.halves[1].spread(lanes - first_lanes, children, ranks);

        // The axis along which the halves overlap least decides their order.
        let [first, second] = [fork.halves[0].bounds, fork.halves[1].bounds];
        let apart = (second.center() - first.center()) / (first.diagonal() + second.diagonal() + f32::MIN_POSITIVE);
        let axis = apart.abs().max_position();
        for (octant, ranks) in ranks.iter_mut().enumerate() {
            let (first, second) = (start..middle, middle..children.len());
            let (near, far) =
                if (apart[axis] < 0.0) == (octant >> axis & 1 == 1) { (first, second) } else { (second, first) };
            ranks[near].iter_mut().for_each(|rank| *rank += far.len());
        }
    }
}

impl Fork {
    /// How many of `lanes` the first half should take, and the cost of that.
    fn share(&self, lanes: usize) -> (usize, f32) {
        let option = |first| (first, self.halves[0].cost(first) + self.halves[1].cost(lanes - first));
        (2..lanes).map(option).fold(option(1), |best, next| if next.1 < best.1 { next } else { best })
    }
}

/// The wide nodes, root first, and where each leaf's items start, followed by the number of all.
pub(super) fn collapse(root: &Subtree) -> (Vec<Node>, Vec<u32>) {
    let (mut nodes, mut starts) = (Vec::new(), vec![0]);
    add_node(root, &mut nodes, &mut starts);
    nodes.shrink_to_fit();
    (nodes, starts)
}

fn add_node(subtree: &Subtree, nodes: &mut Vec<Node>, starts: &mut Vec<u32>) -> Child {
    let number = nodes.len();
    nodes.push(Node::empty());
    let (mut children, mut ranks) = (Vec::with_capacity(8), [[0; 8]; 8]);
    subtree.spread(8, &mut children, &mut ranks);
    for (lane, subtree) in children.iter().enumerate() {
        let child = match subtree.content {
            Content::Fork(_) => add_node(subtree, nodes, starts),
            Content::Leaf { items } => {
                let leaf = starts.len() - 1;
                starts.push(starts[leaf] + items);
                Child::leaf(leaf)
            }
        };
        nodes[number].set(lane, child, subtree.bounds);
    }
    for (octant, ranks) in ranks.iter().enumerate() {
        for (lane, &rank) in ranks.iter().enumerate() {
            let rank = if lane < children.len() { rank } else { lane };
            nodes[number].order.0[rank] |= (lane as u32) << (3 * octant);
        }
    }
    Child::node(number)
}
