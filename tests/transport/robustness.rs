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

#[test]
fn values_that_are_not_finite_are_counted_and_fail_the_audit() {
    // Right under this light the floor's radiance is 10⁴⁰.
    let setup = Setup::new(json!({
        "camera": from_above(1e-4, 1e-4),
        "render": { "resolution": [16, 16] },
        "objects": [floor(1e-3)],
        "lights": [{ "type": "point", "position": [0, 0, 4e-6], "intensity": 1e30 }],
    }));
    for preset in ["auto", "classic"] {
        let mut renderer = setup.renderer(json!({ "preset": preset }));
        assert!(renderer.step().non_finite > 0);
        assert!(mean(&renderer.image()).is_finite());
        let report = vcm_integrator::audit(&setup.scene, &setup.settings(json!({ "preset": preset })), 100).unwrap();
        assert!(!report.passed() && report.to_string().contains("not finite"), "{report}");
    }
}

#[test]
fn every_radius_of_a_table_or_a_schedule_is_checked_like_the_first() {
    struct Growing;
    impl vcm_integrator::Schedule for Growing {
        fn scale(&self, iteration: u64) -> f64 {
            1e4_f64.powi(iteration as i32 - 1)
        }
    }
    let setup = floor_under_water();
    for (radii, fault) in [([0.01, 5e4], "larger than"), ([0.01, 1e-12], "too small")] {
        let refusal =
            vcm_integrator::Renderer::new(&setup.scene, &setup.settings(json!({ "radii": radii }))).err().unwrap();
        assert!(refusal.to_string().contains("iteration 2") && refusal.to_string().contains(fault), "{refusal}");
    }
    let (mut renderer, never) = (setup.renderer(json!({ "radius": 0.01 })).with_schedule(Growing), false.into());
    assert!(renderer.try_step(&never).is_ok());
    assert!(renderer.try_step(&never).unwrap_err().to_string().contains("iteration 2, 100, is larger than"));
}
