use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec3};
use serde_json::{Value, json};
use vcm_geometry::Mesh;
use vcm_meshes::checks::{assert_normals_follow_triangles, corners, sealed_volume};

use crate::description::{Assets, SceneDescription};
use crate::meshes::mesh_of;

fn try_build(shape: Value) -> Result<Mesh, String> {
    Ok((*mesh_of(&serde_json::from_value(shape).unwrap(), &Assets::default())?.unwrap()).clone())
}

fn build(shape: Value) -> Mesh {
    let mesh = try_build(shape).unwrap();
    assert_eq!(mesh.uvs().len(), mesh.positions().len());
    mesh
}

fn assert_close(value: f64, expected: f64, share: f64) {
    assert!((value - expected).abs() <= share * expected.abs(), "{value} is not {expected}");
}

/// The area of a regular polygon over its circle's.
fn inscribed(sides: f64) -> f64 {
    sides / TAU * (TAU / sides).sin()
}

#[test]
fn straight_profiles_have_pappus_volumes_whichever_way_they_run() {
    for (mut profile, volume) in [
        (vec![[0, 0], [2, 0], [2, 3], [0, 3]], 12.0 * PI),
        (vec![[0, 0], [1, 0], [0, 3]], PI),
        (vec![[2, 0], [3, 0], [3, 1], [2, 1], [2, 0]], 5.0 * PI),
        (vec![[0, 0], [3, 0], [3, 4], [2, 4], [2, 1], [0, 1]], 24.0 * PI),
    ] {
        for smooth in [false, true, false, true] {
            // Every turn here is sharp enough to be a crease.
            let mesh = build(json!({"type": "revolution", "profile": profile, "smooth": smooth}));
            assert_close(sealed_volume(&mesh), volume * inscribed(128.0), 1e-6);
            assert_normals_follow_triangles(&mesh, 1.5);
            if smooth {
                profile.reverse();
            }
        }
    }
}

#[test]
fn open_profiles_face_away_from_the_axis_or_up() {
    for (ends, normal) in [([[1, 0], [1, 1]], Vec3::X), ([[1, 2], [3, 2]], Vec3::Z)] {
        for profile in [ends, [ends[1], ends[0]]] {
            let mesh = build(json!({"type": "revolution", "profile": profile}));
            assert!(mesh.normals()[0].abs_diff_eq(normal, 1e-6));
            assert_normals_follow_triangles(&mesh, 1.5);
        }
    }
}

#[test]
fn a_few_points_of_a_circle_give_a_sphere_or_a_torus() {
    let half = 0.5f64.sqrt();
    let profile = [[0.0, -1.0], [half, -half], [1.0, 0.0], [half, half], [0.0, 1.0]];
    let sphere = build(json!({"type": "revolution", "profile": profile, "smooth": true}));
    for (position, normal) in sphere.positions().iter().zip(sphere.normals()) {
        assert!((position.length() - 1.0).abs() < 1e-5 && normal.distance(*position) < 1e-4, "{position} {normal}");
    }
    assert_close(sealed_volume(&sphere), 4.0 / 3.0 * PI, 2e-3);

    let profile = [[4, 0], [3, 1], [2, 0], [3, -1], [4, 0]];
    let ring = build(json!({"type": "revolution", "profile": profile, "smooth": true, "crease_angle": 90}));
    assert_close(sealed_volume(&ring), 6.0 * PI * PI, 2e-3);
    assert_normals_follow_triangles(&ring, 2.1);
}

#[test]
fn computed_outlines_close_in_spite_of_rounding() {
    let arc = |center: DVec2, from: f64, sweep: f64| -> Vec<[f64; 2]> {
        (0..=24).map(|i| (center + DVec2::from_angle(from + sweep * f64::from(i) / 24.0)).into()).collect()
    };
    for (profile, volume) in
        [(arc(DVec2::ZERO, 1.5 * PI, PI), 4.0 / 3.0 * PI), (arc(DVec2::new(3.0, 0.1), 1.0, TAU), 6.0 * PI * PI)]
    {
        let mesh = build(json!({"type": "revolution", "profile": profile, "smooth": true}));
        assert_close(sealed_volume(&mesh), volume, 2e-3);
    }
    let prism = build(json!({"type": "prism", "polygon": arc(DVec2::ZERO, 1.0, TAU)}));
    assert_close(sealed_volume(&prism), PI * inscribed(24.0), 1e-6);
}

#[test]
fn every_profile_that_is_accepted_between_two_poles_is_a_solid() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut accepted = 0;
    for _ in 0..1000 {
        let mut profile: Vec<[u8; 2]> = (0..rng.usize(3..8)).map(|_| [rng.u8(1..6), rng.u8(0..6)]).collect();
        profile[0][0] = 0;
        profile.push([0, 6]);
        let (smooth, crease) = (rng.bool(), 45 * rng.u8(0..=4));
        let shape =
            json!({"type": "revolution", "profile": profile, "smooth": smooth, "crease_angle": crease, "segments": 8});
        match try_build(shape.clone()) {
            Ok(mesh) => {
                assert!(sealed_volume(&mesh) > 0.0, "{shape}");
                accepted += 1;
            }
            Err(error) => assert!(error.contains("crosses"), "{shape}: {error}"),
        }
    }
    assert!(accepted > 200);
}

#[test]
fn a_wine_glass_is_sealed_and_keeps_its_straight_stem_and_flat_foot() {
    let profile = json!([
        [0, 0],
        [3.5, 0],
        [3.5, 0.2],
        [1.2, 0.5],
        [0.5, 1],
        [0.35, 2],
        [0.35, 5],
        [0.35, 8],
        [0.8, 9],
        [3, 10.5],
        [4.2, 14],
        [3.4, 19],
        [3.3, 19],
        [4.1, 14],
        [2.9, 10.7],
        [0, 9.5]
    ]);
    let mesh = build(json!({"type": "revolution", "profile": profile, "smooth": true}));
    assert!(sealed_volume(&mesh) > 0.0);
    assert_normals_follow_triangles(&mesh, 2.1);
    for position in mesh.positions() {
        assert!(position.z >= 0.0 && position.z <= 19.0);
        assert!(!(2.0..=8.0).contains(&position.z) || (position.truncate().length() - 0.35).abs() < 1e-6);
    }
}

#[test]
fn a_point_written_twice_is_a_corner() {
    let normals_at_waist = |profile: Value| {
        let mesh = build(json!({"type": "revolution", "profile": profile, "smooth": true}));
        let at_waist = mesh.positions().iter().zip(mesh.normals()).filter(|(at, _)| **at == Vec3::new(2.0, 0.0, 4.0));
        at_waist.map(|(_, normal)| normal.z.abs()).collect::<Vec<_>>()
    };
    assert!(matches!(normals_at_waist(json!([[1, 0], [2, 4], [1, 8]]))[..], [a, b] if a < 1e-6 && b < 1e-6));
    let creased = normals_at_waist(json!([[1, 0], [2, 4], [2, 4], [1, 8]]));
    assert!(creased.len() == 4 && creased.iter().all(|z| (z - 17f32.sqrt().recip()).abs() < 1e-6));
}

#[test]
fn a_torus_has_its_volume_and_exact_normals() {
    let mesh = build(json!({"type": "torus", "major_radius": 3, "minor_radius": 0.5, "segments": 48, "sides": 20}));
    assert_close(sealed_volume(&mesh), 2.0 * PI * PI * 3.0 * 0.25 * inscribed(48.0) * inscribed(20.0), 1e-6);
    for (position, normal) in mesh.positions().iter().zip(mesh.normals()) {
        assert!((position - 0.5 * normal).abs_diff_eq(3.0 * position.with_z(0.0).normalize(), 1e-5));
    }
}

#[test]
fn prisms_are_sealed_on_any_simple_polygon() {
    for sides in [3, 4, 7, 1024] {
        let mesh = build(json!({"type": "prism", "sides": sides, "radius": 2, "height": 3}));
        assert_close(sealed_volume(&mesh), 12.0 * PI * inscribed(sides.into()), 1e-6);
    }
    let notched = vec![[0.0, 0.0], [0.1, 0.0], [0.3, 0.0], [0.3, 0.3], [0.2, 0.2], [0.1, 0.1], [0.0, 0.3]];
    let mut polygons = vec![(notched, 0.06)];
    let mut rng = fastrand::Rng::with_seed(1);
    for corners in 4..60 {
        let radii: Vec<f64> = (0..corners).map(|_| 0.1 + rng.f64()).collect();
        let step = TAU / corners as f64;
        let area = (0..corners).map(|i| radii[i] * radii[(i + 1) % corners] * step.sin() / 2.0).sum();
        polygons.push(((0..corners).map(|i| (radii[i] * DVec2::from_angle(step * i as f64)).into()).collect(), area));
    }
    for (mut polygon, area) in polygons {
        for _ in 0..2 {
            let mesh = build(json!({"type": "prism", "polygon": polygon}));
            assert_close(sealed_volume(&mesh), area, 1e-6);
            let top = corners(&mesh).filter(|corners| corners.iter().all(|corner| corner.z == 1.0));
            assert!(top.into_iter().all(|[a, b, c]| (b - a).cross(c - a).z > 1e-8));
            polygon.reverse();
        }
    }
}

/// The distinct outward normals of a mesh, which must be convex.
fn facets_of_convex(mesh: &Mesh) -> Vec<DVec3> {
    let mut facets: Vec<DVec3> = Vec::new();
    for [a, b, c] in corners(mesh) {
        let normal = (b - a).cross(c - a).normalize();
        assert!(mesh.positions().iter().all(|point| normal.dot(point.as_dvec3() - a) < 1e-4));
        if facets.iter().all(|facet| facet.distance(normal) > 1e-4) {
            facets.push(normal);
        }
    }
    facets
}

#[test]
fn a_brilliant_has_57_flat_facets_at_its_angles() {
    let mesh = build(json!({"type": "gem"}));
    assert!(sealed_volume(&mesh) > 0.0);
    let tilts: Vec<f64> = facets_of_convex(&mesh).iter().map(|normal| normal.z.acos().to_degrees()).collect();
    let count = |degrees: f64| tilts.iter().filter(|tilt| (*tilt - degrees).abs() < 1e-3).count();
    assert_eq!([tilts.len(), count(0.0), count(34.5), count(90.0), count(180.0 - 40.75)], [57 + 16, 1, 8, 16, 8]);
    assert_eq!(facets_of_convex(&build(json!({"type": "gem", "girdle": 0}))).len(), 57);
}

#[test]
fn every_gem_that_is_accepted_is_convex_and_sealed() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut accepted = 0;
    for symmetry in (4..14).cycle().take(200) {
        let mut share = || 0.1 + 0.8 * rng.f64();
        let gem = try_build(json!({
            "type": "gem", "symmetry": symmetry, "table": share(), "star_length": share(), "girdle": share() / 10.0,
            "lower_girdle_length": share(), "crown_angle": 70.0 * share(), "pavilion_angle": 70.0 * share()
        }));
        if let Ok(mesh) = gem {
            assert!(sealed_volume(&mesh) > 0.0);
            assert_eq!(facets_of_convex(&mesh).len(), 9 * symmetry + 1);
            accepted += 1;
        }
    }
    assert!(accepted > 100);
}

#[test]
fn a_body_of_water_is_sealed_and_whole_waves_add_no_volume() {
    let ripples = json!([{"type": "plane", "amplitude": 0.05, "wavelength": 1, "direction": 90, "phase": 90}]);
    let mesh = build(json!({"type": "waves", "size": [2, 3], "depth": 0.5, "ripples": ripples}));
    assert_close(sealed_volume(&mesh), 3.0, 1e-6);
    assert_normals_follow_triangles(&mesh, 4.0);
    assert!(mesh.positions().iter().any(|point| point.abs_diff_eq(Vec3::new(0.0, 0.25, 0.05), 1e-6)));
    for resolution in [[1, 1], [1, 5], [5, 1], [2, 3]] {
        let still = build(json!({"type": "waves", "depth": 1, "resolution": resolution}));
        assert_close(sealed_volume(&still), 4.0, 1e-6);
        assert_normals_follow_triangles(&still, 0.1);
    }
}

#[test]
fn wave_normals_match_differences_of_heights() {
    let mesh = build(json!({
        "type": "waves", "size": [1, 1], "resolution": [200, 200], "random": {"wavelengths": [0.5, 1]},
        "ripples": [{"type": "circular", "center": [0.1, 0], "wavelength": 0.4, "reach": 0.3}, {"type": "circular"}]
    }));
    let at = mesh.positions();
    for vertex in (201..200 * 201).filter(|vertex| !matches!(vertex % 201, 0 | 200)) {
        let normal = (at[vertex + 1] - at[vertex - 1]).cross(at[vertex + 201] - at[vertex - 201]).normalize();
        assert!(normal.distance(mesh.normals()[vertex]) < 2e-3, "{}", at[vertex]);
    }
}

#[test]
fn random_waves_have_the_slope_height_and_direction_asked_for() {
    let sea = |random| build(json!({"type": "waves", "size": [16, 16], "resolution": [256, 256], "random": random}));
    let rms = |values: &[Vec3], of: fn(Vec3) -> f32| {
        (values.iter().map(|value| f64::from(of(*value)).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
    };
    let steep = sea(json!({"slope": 0.2}));
    assert_close(rms(steep.normals(), |normal| normal.truncate().length() / normal.z), 0.2, 0.01);
    assert_close(rms(steep.normals(), |normal| normal.x / normal.z), 0.2 / 2f64.sqrt(), 0.05);
    assert_close(rms(sea(json!({"amplitude": 0.03})).positions(), |position| position.z), 0.03, 0.01);
    assert!(rms(sea(json!({"direction": 90, "spread": 0})).normals(), |normal| normal.x) < 1e-9);
    assert!(steep == sea(json!({"slope": 0.2})) && steep != sea(json!({"slope": 0.2, "seed": 1})));
}

#[test]
fn validation_points_at_a_bad_shape() {
    for shape in [
        json!({"type": "revolution"}),
        json!({"type": "torus", "sides": 1}),
        json!({"type": "waves", "depth": -1}),
        json!({"type": "prism", "sides": 1}),
        json!({"type": "gem", "table": 56}),
    ] {
        let scene: SceneDescription = serde_json::from_value(json!({"objects": [{}, {"shape": shape}]})).unwrap();
        assert!(scene.validate().unwrap_err().pointer.starts_with("/objects/1/shape"));
    }
}

#[test]
fn bad_shapes_are_refused_with_the_key_at_fault() {
    let turned = |profile: Value| json!({"type": "revolution", "profile": profile});
    let pinched = json!([[1, 0], [0.01, 2], [0.01, 4], [1, 6]]);
    for (shape, cause) in [
        (turned(json!([])), "`profile` needs from 2"),
        (turned(json!([[1, 1], [1, 1]])), "2 different points"),
        (turned(json!([[0, 0], [-1, 1]])), "`profile[1]` has a negative radius"),
        (turned(json!([[0, 0], [1e300, 1]])), "`profile[1]`"),
        (turned(json!([[0, 0], [1, 0], [0, 1], [0, 0]])), "along the axis"),
        (turned(json!([[1, 0], [2, 1], [2, 0], [1, 1]])), "crosses itself"),
        (turned(json!([[1, 0], [1, 2], [1, 1]])), "crosses itself"),
        (json!({"type": "revolution", "smooth": true, "profile": pinched}), "crosses the axis"),
        (json!({"type": "revolution", "segments": u32::MAX}), "`segments`"),
        (json!({"type": "torus", "minor_radius": 1}), "`minor_radius`"),
        (json!({"type": "torus", "segments": 8192, "sides": 8192}), "100 million"),
        (json!({"type": "prism", "sides": 2}), "`sides`"),
        (json!({"type": "prism", "height": -1}), "`height`"),
        (json!({"type": "prism", "polygon": [[0, 0], [1, 1], [1, 0], [0, 1]]}), "crosses itself"),
        (json!({"type": "prism", "polygon": [[0, 0], [1, 1], [2, 2]]}), "crosses itself"),
        (json!({"type": "prism", "polygon": [[0, 0], [1, 1], [1, 0]], "radius": 2}), "not both"),
        (json!({"type": "gem", "crown_angle": 90}), "`crown_angle`"),
        (json!({"type": "gem", "table": 0.9, "star_length": 0.1}), "`star_length`"),
        (json!({"type": "waves", "resolution": [0, 1]}), "`resolution`"),
        (json!({"type": "waves", "random": {}, "resolution": [8, 8]}), "`resolution`"),
        (json!({"type": "waves", "random": {}, "size": [1e11, 1e11]}), "100 million"),
        (json!({"type": "waves", "random": {"count": 256}, "size": [50, 50]}), "too many"),
        (json!({"type": "waves", "random": {}, "depth": 0.001}), "`depth`"),
        (json!({"type": "waves", "random": {"slope": 0.1, "amplitude": 0.1}}), "not both"),
        (json!({"type": "waves", "random": {"wavelengths": [2, 1]}}), "`random.wavelengths[1]`"),
        (json!({"type": "waves", "ripples": [{"type": "plane", "wavelength": 0}]}), "`ripples[0]`, `wavelength`"),
    ] {
        let error = try_build(shape.clone()).err().unwrap_or_else(|| panic!("{shape} was accepted"));
        assert!(error.contains(cause), "{shape}: {error}");
    }
}
