//! Scale, position, thin walls and thin gaps.

use glam::Vec3;
use serde_json::{Value, json};

use crate::support::*;

fn caustic_scene(scale: f64, shift: f64, flip_floor: bool) -> Setup {
    let place = |point: [f64; 3]| point.map(|coordinate| coordinate * scale + shift);
    let mut floor = floor(2.0);
    floor["flip_normals"] = json!(flip_floor);
    Setup::new(json!({
        "camera": { "position": place([0.0, -3.0, 2.0]), "look_at": place([0.0, 0.0, 0.2]), "fov": 30 },
        "render": { "max_path_length": 6 },
        "groups": { "all": [floor, ball([0.0, 0.0, 0.5], 0.4, json!({ "type": "glass" })), ceiling_lamp(0.4, 2.5)] },
        "objects": [{ "shape": { "type": "instance", "group": "all" }, "transform": [{ "scale": scale }, { "translate": [shift, shift, shift] }] }],
        "lights": [{ "type": "point", "position": place([1.0, 0.0, 2.0]), "intensity": scale * scale }],
    }))
}

#[test]
fn scale_and_position_do_not_change_the_image() {
    for settings in [json!({}), json!({ "preset": "classic", "mis": "power" })] {
        let expected = caustic_scene(1.0, 0.0, false).render(settings.clone(), 50);
        for (scale, shift) in [(0.001, 0.0), (10_000.0, 0.0), (1.0, 1e7)] {
            let image = caustic_scene(scale, shift, false).render(settings.clone(), 50);
            assert_alike(&image, &expected, 0.01, &format!("scaled by {scale} and moved by {shift}"));
        }
    }
}

#[test]
fn flipping_the_floor_changes_nothing() {
    let [up, down] =
        [false, true].map(|flipped| caustic_scene(1.0, 0.0, flipped).render(json!({ "merging": "all" }), 50));
    assert_alike(&down, &up, 0.01, "flipped");
}

#[test]
fn no_ray_slips_through_a_ball_in_a_tight_glass_shell() {
    let shell = ball([0.0; 3], 1.00004, json!({ "type": "glass" }));
    let sealed = Setup::new(json!({
        "camera": { "fov": 25 },
        "objects": [shell, ball([0.0; 3], 1.0, matte(1.0))],
        "lights": [{ "type": "point" }],
    }));
    let lit = Setup::new(json!({
        "camera": { "fov": 16 },
        "render": { "max_path_length": 200 },
        "objects": [shell, ball([0.0; 3], 1.0, matte(1.0))],
        "lights": [{ "type": "sky" }],
    }));
    for algorithm in ["pt", "vcm"] {
        assert_eq!(mean(&sealed.render_by(algorithm, 5)), Vec3::ZERO, "{algorithm}");
        assert_near(mean(&lit.render_by(algorithm, 10)), 1.0, 0.01, algorithm);
    }
}

#[test]
fn photons_do_not_pass_through_walls_thinner_than_the_radius() {
    let cube =
        |half: f64| json!({ "shape": { "type": "cube", "min": [-half, -half, -half], "max": [half, half, half] } });
    let walls: [Vec<Value>; 2] = [vec![cube(1.0)], vec![cube(1.0), cube(1.01)]];
    for objects in walls {
        let setup = Setup::new(json!({
            "camera": { "position": [0, 0, 0], "look_at": [1, 1, 1], "fov": 100 },
            "render": { "radius": 0.2, "preset": "classic" },
            "objects": objects,
            "lights": [{ "type": "sky" }, { "type": "point", "position": [2, 1.5, 1.2] }],
        }));
        for algorithm in ALGORITHMS {
            assert_eq!(mean(&setup.render_by(algorithm, 2)), Vec3::ZERO, "{algorithm}");
        }
    }
}
