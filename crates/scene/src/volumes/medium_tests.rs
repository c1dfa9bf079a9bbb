use glam::{DVec3, Vec3};
use serde_json::{Value, json};
use vcm_geometry::Ray;

use super::medium::Medium;
use crate::description::Assets;

fn build(medium: Value, origin: DVec3) -> Result<Medium, String> {
    Medium::new(&serde_json::from_value(medium).unwrap(), &Assets::default(), origin)
}

#[test]
fn each_convention_has_its_own_values_between_and_beyond_the_cells() {
    let along_x = |interpolation: &str, wrap: &str| {
        let values = [2.0, 4.0].repeat(4);
        let grid = json!({ "size": [2, 2, 2], "values": values, "interpolation": interpolation, "wrap": wrap });
        let medium = build(json!({ "scattering": 1, "density": grid }), DVec3::ZERO).unwrap();
        [-0.1, 0.0, 0.25, 0.375, 1.0].map(|x| medium.at(Vec3::new(x, 0.5, 0.5)).extinction.x)
    };
    assert_eq!(along_x("linear", "clamp"), [0.0, 2.0, 2.0, 2.5, 4.0]);
    assert_eq!(along_x("linear", "mirror"), [0.0, 2.0, 2.0, 2.5, 4.0]);
    assert_eq!(along_x("linear", "black"), [0.0, 1.0, 2.0, 2.5, 2.0]);
    assert_eq!(along_x("linear", "repeat"), [0.0, 3.0, 2.0, 2.5, 3.0]);
    assert_eq!(along_x("nearest", "clamp"), [0.0, 2.0, 2.0, 2.0, 4.0]);
    assert_eq!(along_x("corners", "clamp"), [0.0, 2.0, 2.5, 2.75, 4.0]);
}

#[test]
fn the_three_grids_multiply_their_own_coefficients_in_the_scenes_space() {
    let grid = |values: Value| json!({ "values": values, "transform": [{ "translate": [1e9, 0, 0] }] });
    let medium = json!({
        "scattering": 2, "absorption": [1, 2, 3],
        "density": grid(json!([4])), "absorption_density": grid(json!([0.5])), "albedo": grid(json!([1, 0.5, 0])),
    });
    let found = build(medium, DVec3::X * 1e9).unwrap().at(Vec3::splat(0.5));
    assert_eq!((found.scattering, found.extinction), (Vec3::new(8.0, 4.0, 0.0), Vec3::new(8.5, 9.0, 9.5)));
}

#[test]
fn spans_are_in_order_and_bound_the_extinction_everywhere() {
    let mut random = fastrand::Rng::with_seed(3);
    for case in 0..24 {
        let mut grid = |channels: usize, turn: f64| {
            let values: Vec<f32> = (0..9 * 7 * 8 * channels).map(|_| (random.f32() * 40.0 - 39.0).max(0.0)).collect();
            json!({
                "size": [9, 7, 8], "values": values,
                "interpolation": (["linear", "nearest", "corners"][case % 3]),
                "wrap": (["clamp", "black", "repeat", "mirror"][case % 4]),
                "transform": [{ "translate": [-0.5, -0.5, -0.5] }, { "scale": [2, -1, 1.5] }, { "rotate_y": turn }],
            })
        };
        let medium = json!({
            "scattering": [9, 3, 1], "absorption": 2, "fills_bounds": case % 5 == 0,
            "density": grid(1, if case < 12 { 0.0 } else { 30.0 }),
            "absorption_density": (case % 7 == 0).then(|| grid(3, 70.0)),
        });
        let medium = build(medium, DVec3::ZERO).unwrap();
        let (mut depth, mut coarse_depth, mut covered) = (0.0, 0.0, 0.0);
        for index in 0..300 {
            let mut point = || Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
            let origin = point() * 1.2;
            let direction = if index % 10 == 0 { -Vec3::AXES[index % 3] } else { (point() * 0.7 - origin).normalize() };
            let distance = if index % 2 == 0 { f32::INFINITY } else { 1.5 };
            let spans: Vec<_> = medium.spans(&Ray { origin, direction }, distance).collect();
            assert!(spans.iter().all(|span| 0.0 <= span.start && span.start < span.end && span.end <= distance));
            assert!(spans.windows(2).all(|pair| pair[0].end <= pair[1].start));
            coarse_depth += spans.iter().map(|span| span.mean * (span.end - span.start)).sum::<f32>();
            covered += spans.len() as f32;
            for at in (0..100).map(|step| (step as f32 + 0.5) * 0.04).filter(|&at| at < distance) {
                let extinction = medium.at(origin + direction * at).extinction;
                let span = spans.iter().find(|span| (span.start..span.end).contains(&at));
                assert!(extinction.max_element() <= span.map_or(0.0, |span| span.majorant), "case {case}");
                depth += 0.04 * extinction.element_sum() / 3.0;
            }
        }
        assert!(covered > 300.0 && (coarse_depth / depth - 1.0).abs() < 0.2, "case {case}: {coarse_depth}, {depth}");
    }
}

#[test]
fn grids_that_cannot_be_rendered_are_refused() {
    for (medium, words) in [
        (json!({ "scattering": 1e9, "density": { "values": [1] } }), "mean free paths across"),
        (json!({ "albedo": { "values": [1.5] } }), "albedo: the grid's values must be from 0 to 1"),
        (json!({ "density": { "values": [1], "interpolation": "corners" } }), "at least 2 along each axis"),
        (json!({ "density": { "values": [1], "transform": [{ "scale": 1e-60 }] } }), "too small"),
        (json!({ "density": { "file": "smoke.vol" } }), "`smoke.vol` is not loaded"),
    ] {
        let cause = build(medium, DVec3::ZERO).err().unwrap();
        assert!(cause.contains(words), "{cause}");
    }
}
