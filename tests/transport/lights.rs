//! Every kind of light gives the same image however it is found.

use serde_json::{Value, json};
use vcm_film::Image;

use crate::support::*;

fn floor_lit_by(objects: &[Value], lights: &[Value]) -> Value {
    json!({
        "camera": from_above(0.5, 1.6),
        "render": { "max_path_length": 3, "radius": 0.015 },
        "objects": ([floor(1.0)].iter().chain(objects).collect::<Vec<_>>()),
        "lights": lights,
    })
}

/// Faces up unless the vertex normals say otherwise.
fn two_triangles(normal: Option<[f32; 3]>) -> Value {
    let positions = [[-0.5, -0.5, 0.0], [0.5, -0.5, 0.0], [0.5, 0.5, 0.0], [-0.5, 0.5, 0.0]];
    let normals = normal.map_or(Vec::new(), |normal| vec![normal; 4]);
    json!({ "type": "triangles", "positions": positions, "normals": normals, "indices": [[0, 1, 2], [0, 2, 3]] })
}

fn lamp(shape: Value, first_step: Value) -> Value {
    json!({ "shape": shape, "transform": [first_step, { "translate": [0, 0, 1] }], "material": matte(0.5), "emission": {} })
}

#[test]
fn emitted_rays_leave_their_emitter() {
    for tilt in [180, 157] {
        let lit_by = |shape| Setup::new(floor_lit_by(&[lamp(shape, json!({ "rotate_x": tilt }))], &[]));
        let quad = lit_by(level_square(0.5, 0.0)).assert_algorithms_agree(&["pt", "vcm", "lt", "bpm"], 60, 0.02);
        assert_alike(&lit_by(two_triangles(None)).render_by("lt", 60), &quad, 0.02, "triangles");
    }
}

#[test]
fn shading_normals_on_an_emitter_fool_no_technique() {
    let tilted = lamp(two_triangles(Some([0.0, 1.0, 1.0])), json!({ "rotate_x": 180 }));
    let setup = Setup::new(floor_lit_by(&[tilted], &[]));
    let renderer = run(setup.renderer(json!({ "algorithm": "pt", "max_path_length": 2 })).with_technique_images(), 200);
    let [hit, sampled] =
        [0, 1].map(|t| renderer.technique_images().into_iter().find(|part| part.technique.t == t).unwrap());
    assert_alike(&hit.unweighted, &sampled.unweighted, 0.02, "hitting and sampling");
    setup.assert_algorithms_agree(&["pt", "lt"], 60, 0.02);
}

#[test]
fn a_mirrored_emitter_shines_where_its_normals_point() {
    for (scale, shines_down) in [([1, 1, -1], true), ([-1, 1, 1], false)] {
        let setup =
            Setup::new(floor_lit_by(&[lamp(two_triangles(Some([0.0, 0.0, 1.0])), json!({ "scale": scale }))], &[]));
        for algorithm in ["pt", "lt"] {
            assert_eq!(mean(&setup.render_by(algorithm, 2)).x > 0.0, shines_down, "{scale:?} {algorithm}");
        }
    }
}

#[test]
fn lights_together_give_the_sum_of_each_alone() {
    let lights = [
        json!({ "type": "point", "position": [0.3, 0, 0.8], "intensity": [0.5, 0, 0] }),
        json!({ "type": "sky", "radiance": [0, 0, 0.3] }),
        json!({ "type": "directional", "direction": [1, 0, -1], "irradiance": [0, 1, 0] }),
        json!({ "type": "directional", "direction": [0, 1, -2], "irradiance": 0.3, "angular_diameter": 0.53 }),
    ];
    let obstacle = [ball([0.0, 0.0, 0.2], 0.2, matte(0.8))];
    let mut sum = Image::new(SIDE, SIDE);
    for light in &lights {
        let alone = Setup::new(floor_lit_by(&obstacle, std::slice::from_ref(light))).render_by("pt", 30);
        sum.pixels_mut().iter_mut().zip(alone.pixels()).for_each(|(sum, pixel)| *sum += pixel);
    }
    let together = Setup::new(floor_lit_by(&obstacle, &lights));
    for algorithm in ALGORITHMS {
        assert_alike(&together.render_by(algorithm, 150), &sum, 0.02, algorithm);
    }
}

#[test]
fn a_moved_sky_with_one_hot_texel_casts_one_shadow() {
    // The texel is 47° from the zenith, toward +x before the turn and +y after it.
    let sky =
        json!({ "type": "environment", "file": "map", "transform": [{ "rotate_z": 87 }, { "translate": [50, 3, 9] }] });
    let scene = floor_lit_by(&[ball([0.0, 0.0, 0.45], 0.2, matte(0.0))], &[sky]);
    let setup = Setup::with_image(scene, 64, |x, y| if (x, y) == (0, 8) { 500.0 } else { 0.0 }, 32);
    let image = setup.assert_algorithms_agree(&ALGORITHMS, 80, 0.02);
    let (shadow, opposite) = (mean_of(&image, 22..26, 36..41), mean_of(&image, 22..26, 7..12));
    assert!(shadow.x < 0.01 * opposite.x, "{shadow} {opposite}");
}

#[test]
fn degenerate_and_half_black_emitters_leave_the_image_finite() {
    let shape = json!({
        "type": "triangles",
        "positions": [[-0.5, -0.5, 0], [0.5, -0.5, 0], [0, 0.5, 0], [0, -0.5, 0], [0, -0.5000001, 0]],
        "uvs": [[0, 0], [1, 0], [0.5, 1], [0.5, 0], [0.5, 0]],
        "indices": [[0, 0, 0], [0, 1, 2], [0, 3, 1], [0, 4, 1]],
    });
    let mut emitter = lamp(shape, json!({ "rotate_x": 180 }));
    emitter["emission"] =
        json!({ "radiance": { "type": "checkerboard", "even": 0, "odd": 4, "uv_transform": [[2, 0, 0], [0, 1, 0]] } });
    let image =
        Setup::new(floor_lit_by(&[emitter], &[])).assert_algorithms_agree(&["pt", "vcm", "lt", "bpm"], 120, 0.02);
    assert!(image.pixels().iter().all(|pixel| pixel.is_finite()));
}

/// A disk over the floor that shines down.
fn narrow_lamp(radius: f64, radiance: f64, spread: Value) -> Setup {
    let (shape, emission) =
        (json!({ "type": "disk", "radius": radius }), json!({ "radiance": radiance, "spread": spread }));
    let transform = json!([{ "rotate_x": 180 }, { "translate": [0, 0, 1] }]);
    Setup::new(floor_lit_by(&[json!({ "shape": shape, "transform": transform, "emission": emission })], &[]))
}

#[test]
fn a_small_disk_with_a_spread_is_a_spot_light() {
    let spot = json!({ "type": "spot", "position": [0, 0, 1], "inner_angle": 20, "outer_angle": 40 });
    let expected = Setup::new(floor_lit_by(&[], &[spot])).render_by("pt", 8);
    let spread = json!({ "inner_angle": 20, "outer_angle": 40, "even_intensity": true });
    let disk = narrow_lamp(0.01, 1e4 / std::f64::consts::PI, spread);
    for algorithm in ["pt", "lt", "vcm"] {
        assert_alike(&disk.render_by(algorithm, 16), &expected, 0.01, algorithm);
    }
}

#[test]
fn a_grid_passes_the_share_that_its_slats_leave() {
    // The cosine-weighted mean of 1 − tan θ / tan a over the hemisphere is 1 − a / tan a.
    let (radius, angle) = (0.2, 25_f64.to_radians());
    let power = (std::f64::consts::PI * radius).powi(2) * (1.0 - angle / angle.tan());
    let floor = power * 0.5 / std::f64::consts::PI / 1.6_f64.powi(2);
    let disk = narrow_lamp(radius, 1.0, json!({ "inner_angle": 0, "outer_angle": 25, "falloff": "tangent" }));
    for algorithm in ["pt", "lt", "vcm"] {
        assert_near(mean(&disk.render_by(algorithm, 16)), floor as f32, 0.015, algorithm);
    }
}

/// From afar a lamp's irradiance is its radiance times its outline over the squared distance.
#[test]
fn closed_lamps_are_sampled_on_the_side_that_faces_the_floor() {
    let cube = (json!({ "type": "cube" }), json!({ "rotate_x": 45 }), 4.0 * std::f32::consts::SQRT_2);
    let tube = (json!({ "type": "cylinder", "radius": 0.5, "height": 2 }), json!({ "rotate_x": 90 }), 2.0);
    for (shape, turn, outline) in [cube, tube] {
        let lamp = json!({ "shape": shape, "emission": { "radiance": 1e6 }, "transform": [turn, { "translate": [0, 0, 1000] }] });
        let setup = Setup::new(json!({ "camera": from_above(1.0, 1.0), "objects": [floor(1.0), lamp] }));
        let image = setup.render(json!({ "algorithm": "pt", "preset": "classic" }), 1);
        let expected = 0.5 * outline / std::f32::consts::PI;
        assert_near(mean(&image), expected, 0.025, &shape.to_string());
        // By area alone, half of the samples or more would be dark.
        assert!(image.pixels().iter().filter(|pixel| pixel.x == 0.0).count() * 10 < image.pixels().len());
    }
}
