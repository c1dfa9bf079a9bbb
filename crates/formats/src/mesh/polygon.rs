//! Cutting polygons into triangles.

use glam::{DVec3, Vec3};

pub(crate) const TOO_INTRICATE: &str = "a concave polygon is too intricate to cut up; a fan of triangles stands in";

/// Tests for each corner. Ear clipping is cubic at worst, and this keeps a whole file linear.
const WORK_PER_CORNER: usize = 4096;

/// Emits triangles that cover a polygon and keep its winding: a fan if it is convex, else by clipping ears. Returns
/// false if it gave up and made a fan of the rest.
pub(crate) fn triangulate<T: Copy>(corners: &[T], position: impl Fn(T) -> Vec3, mut emit: impl FnMut([T; 3])) -> bool {
    let count = corners.len();
    if count <= 3 {
        corners.first_chunk().copied().map(emit);
        return true;
    }
    let point = |corner: usize| position(corners[corner % count]).as_dvec3();
    let normal: DVec3 = (2..count).map(|last| (point(last - 1) - point(0)).cross(point(last) - point(0))).sum();
    let turn = |a, b, c| (point(b) - point(a)).cross(point(c) - point(a)).dot(normal);
    let reflex: Vec<usize> = (0..count).filter(|&corner| turn(corner + count - 1, corner, corner + 1) < 0.0).collect();
    if reflex.is_empty() {
        (2..count).for_each(|last| emit([corners[0], corners[last - 1], corners[last]]));
        return true;
    }

    let mut next: Vec<usize> = (1..count).chain([0]).collect();
    let (mut a, mut left, mut misses, mut work) = (0, count, 0, 0);
    while left > 2 {
        let (b, c) = (next[a], next[next[a]]);
        let intrudes = |&other: &usize| {
            [a, b, c].iter().all(|&corner| point(corner) != point(other))
                && [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| turn(from, to, other) >= 0.0)
        };
        // A polygon that crosses itself may have no ear.
        let must_clip = misses >= left || work > WORK_PER_CORNER * count;
        if must_clip || (turn(a, b, c) >= 0.0 && !reflex.iter().any(intrudes)) {
            emit([corners[a], corners[b], corners[c]]);
            (next[a], left, misses) = (c, left - 1, 0);
        } else {
            (a, misses) = (b, misses + 1);
        }
        work += reflex.len();
    }
    work <= WORK_PER_CORNER * count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_triangles_of_a_star_shaped_polygon_cover_it_once() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 4..60 {
            let spoke = |index| glam::Vec2::from_angle(std::f32::consts::TAU * index as f32 / count as f32);
            let points: Vec<Vec3> = (0..count).map(|index| (spoke(index) * (0.1 + random.f32())).extend(2.0)).collect();
            let area: f32 = (0..count).map(|index| points[index].cross(points[(index + 1) % count]).z).sum();
            let mut areas = Vec::new();
            assert!(triangulate(&points, |point| point, |[a, b, c]| areas.push((b - a).cross(c - a).z)));
            assert_eq!(areas.len(), count - 2);
            assert!((areas.iter().map(|area| area.abs()).sum::<f32>() - area).abs() < 1e-4, "{count} corners");
        }
    }
}
