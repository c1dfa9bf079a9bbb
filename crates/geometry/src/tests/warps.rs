//! Warps against their densities and inverses; frames; boxes.

use std::f32::consts::{PI, TAU};

use super::*;
use crate::{Bounds, Frame, warp};

/// 1 − cos θ for half a degree, 30 degrees and 120 degrees.
const CONES: [f32; 3] = [3.807_693_6e-5, 0.133_974_6, 1.5];

fn turn(point: Vec2) -> f32 {
    point.to_angle() / TAU + 0.5
}

/// The square's corners, edges and centre, then random points.
fn awkward_and_random() -> impl Iterator<Item = Vec2> {
    let mut random = Rng::with_seed(1);
    let marks = [0.0, 0.25, 0.5, 1.0f32.next_down(), 1.0];
    let awkward = marks.into_iter().flat_map(move |x| marks.map(|y| Vec2::new(x, y)));
    awkward.chain((0..5000).map(move |_| square(&mut random)))
}

#[test]
fn each_warp_has_its_density() {
    let mut random = Rng::with_seed(2);
    let mut u = || square(&mut random);
    let polar = |point: Vec2| Vec2::new(turn(point), point.length());
    assert_distributed("disk", || polar(warp::concentric_disk(u())), |at| warp::concentric_disk_density() * TAU * at.y);
    let upper = |direction: Vec3| Vec2::new(turn(direction.truncate()), direction.z);
    assert_distributed(
        "cosine",
        || upper(warp::cosine_hemisphere(u())),
        |at| warp::cosine_hemisphere_density(at.y) * TAU,
    );
    let whole = |direction: Vec3| Vec2::new(turn(direction.truncate()), 0.5 + 0.5 * direction.z);
    assert_distributed("sphere", || whole(warp::uniform_sphere(u())), |_| warp::uniform_sphere_density() * 4.0 * PI);
    for cone in CONES {
        let within = |direction: Vec3| {
            let drop = 1.0 - direction.as_dvec3().normalize().z;
            Vec2::new(turn(direction.truncate()), drop as f32 / cone)
        };
        assert_distributed(
            "cone",
            || within(warp::uniform_cone(u(), cone)),
            |_| warp::uniform_cone_density(cone) * TAU * cone,
        );
    }
    let fan = |point: Vec2| Vec2::new(point.x / point.element_sum(), point.element_sum());
    assert_distributed("triangle", || fan(warp::uniform_triangle(u())), |at| warp::uniform_triangle_density() * at.y);
}

#[test]
fn directions_have_length_one() {
    for u in awkward_and_random() {
        let cones = CONES.map(|cone| warp::uniform_cone(u, cone));
        for direction in [warp::cosine_hemisphere(u), warp::uniform_sphere(u)].into_iter().chain(cones) {
            assert!((direction.length() - 1.0).abs() < 3e-7, "{u} gives {direction}");
        }
        assert!(warp::cosine_hemisphere(u).z > 0.0);
    }
}

#[test]
fn inverses_undo_their_warps() {
    for u in awkward_and_random() {
        let check = |back: Vec2| assert!(back.abs_diff_eq(u, 2e-6), "{u} came back as {back}");
        check(warp::concentric_disk_inverse(warp::concentric_disk(u)));
        check(warp::cosine_hemisphere_inverse(warp::cosine_hemisphere(u)));
        for cone in CONES {
            check(warp::uniform_cone_inverse(warp::uniform_cone(u, cone), cone));
        }
        // The square's whole edge is one pole.
        if (u - 0.5).abs().max_element() < 0.5 - 1e-6 {
            check(warp::uniform_sphere_inverse(warp::uniform_sphere(u)));
        }
    }
    assert_eq!(warp::uniform_sphere(warp::uniform_sphere_inverse(Vec3::NEG_Z)), Vec3::NEG_Z);
}

#[test]
fn frames_are_orthonormal_and_right_handed() {
    let mut random = Rng::with_seed(3);
    let normals: Vec<_> = (0..500).map(|_| direction(&mut random)).collect();
    for normal in normals.into_iter().chain([Vec3::Z, Vec3::NEG_Z, Vec3::X]) {
        let other = direction(&mut random);
        for tangent in [other, other * 1e-30, other * 1e30, Vec3::ZERO, normal, normal + other * 1e-4, Vec3::NAN] {
            let frame = Frame::from_normal_tangent(normal, tangent);
            assert!(frame.tangent.cross(frame.bitangent).abs_diff_eq(normal, 1e-6));
            assert!(frame.to_world(frame.to_local(other)).abs_diff_eq(other, 1e-6));
        }
        let local = Frame::from_normal_tangent(normal, other * 1e-30).to_local(other);
        assert!(local.x > 0.0 && local.y.abs() < 1e-6);
    }
}

#[test]
fn boxes_are_closed_and_the_empty_one_holds_nothing() {
    let unit = Bounds::EMPTY.including(Vec3::ZERO).including(Vec3::ONE);
    assert_eq!(unit.union(Bounds::EMPTY), unit);
    assert_eq!((unit.center(), unit.diagonal()), (Vec3::splat(0.5), Vec3::ONE));
    assert!(unit.contains(Vec3::X) && !unit.contains(Vec3::NEG_X) && !Bounds::EMPTY.contains(Vec3::ZERO));
    assert!(unit.overlaps(&Bounds { min: Vec3::ONE, max: Vec3::splat(2.0) }));
    assert!(!unit.overlaps(&Bounds::EMPTY) && !unit.overlaps(&Bounds::EMPTY.including(2.0 * Vec3::Y)));
    assert_eq!((Bounds::EMPTY.center(), Bounds::EMPTY.diagonal()), (Vec3::ZERO, Vec3::ZERO));
}
