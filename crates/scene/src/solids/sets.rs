//! Two ways to gather things into groups: disjoint sets, and points that coincide.

use glam::DVec3;
use rayon::prelude::*;

use crate::media::ODD_DIRECTIONS;

/// Disjoint sets of surfaces, each of which knows whether it faces the same way as its set's root.
pub(super) struct Sets(Vec<(u32, bool)>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).map(|member| (member, false)).collect())
    }

    /// The root, and whether `member` faces the other way.
    pub fn find(&mut self, member: usize) -> (usize, bool) {
        let (mut at, mut is_turned) = (member, false);
        while self.0[at].0 as usize != at {
            let (parent, turn) = self.0[at];
            let (grandparent, next_turn) = self.0[parent as usize];
            self.0[at] = (grandparent, turn != next_turn);
            (at, is_turned) = (grandparent as usize, is_turned != (turn != next_turn));
        }
        (at, is_turned)
    }

    pub fn join(&mut self, first: usize, second: usize, are_opposed: bool) {
        let ((a, a_turned), (b, b_turned)) = (self.find(first), self.find(second));
        if a != b {
            self.0[a.max(b)] = (a.min(b) as u32, are_opposed != (a_turned != b_turned));
        }
    }

    /// Each member's set, numbered in the order of their first members, and the number of sets.
    pub fn numbered(&mut self) -> (Vec<u32>, usize) {
        let (mut numbers, mut count) = (Vec::with_capacity(self.0.len()), 0);
        for member in 0..self.0.len() {
            // A root is its set's first member.
            let root = self.find(member).0;
            numbers.push(if root == member { count } else { numbers[root] });
            count += u32::from(root == member);
        }
        (numbers, count as usize)
    }
}

/// For each point and its tolerance, the place of one point that stands for all that coincide with it.
pub(super) fn merge_points(points: &[(DVec3, f64)]) -> Vec<u32> {
    let axis = ODD_DIRECTIONS[0].as_dvec3().normalize();
    let mut order: Vec<(f64, u32)> = points.iter().zip(0..).map(|(point, at)| (point.0.dot(axis), at)).collect();
    order.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut merged = vec![0; points.len()];
    for (place, &(height, at)) in order.iter().enumerate() {
        let (point, tolerance) = points[at as usize];
        let mut near = order[..place].iter().rev().take_while(|earlier| height - earlier.0 <= tolerance);
        let twin = near.find(|earlier| {
            let (other, other_tolerance) = points[earlier.1 as usize];
            other.distance(point) <= tolerance.min(other_tolerance)
        });
        merged[at as usize] = twin.map_or(at, |twin| merged[twin.1 as usize]);
    }
    merged
}
