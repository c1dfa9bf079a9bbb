//! Glints that cover a tiny part of a pixel are found. A ball of radius r mirrors an irradiance E as the intensity E r² / 4.

use serde_json::{Value, json};

use crate::support::*;

const RADIUS: f32 = 0.1;

/// In a view of 1 × 1 the image's mean is the intensity toward the camera.
fn ball_in_the_sun(material: Value, filter: Value) -> Setup {
    Setup::new(json!({
        "camera": from_above(2.0, 1.0),
        "render": { "resolution": [16, 16], "filter": filter },
        "objects": [ball([0.03, 0.01, 0.0], RADIUS.into(), material)],
        "lights": [{ "type": "directional", "direction": [-0.2, 0, -1], "irradiance": 1, "angular_diameter": 0.5 }],
    }))
}

#[test]
fn the_sun_glints_in_a_mirror_ball_under_any_filter() {
    for filter in [json!({ "type": "box" }), json!({ "type": "tent", "radius": 0.8 })] {
        let setup = ball_in_the_sun(json!({ "type": "mirror", "reflectance": 1 }), filter.clone());
        // The pixels' own rays would hit it once in 40,000 iterations.
        assert_near(mean(&setup.render(json!({}), 1500)), RADIUS * RADIUS / 4.0, 0.06, &filter.to_string());
        setup.assert_repeatable(&json!({}));
    }
}

#[test]
fn the_samples_in_a_glint_leave_the_light_around_it_as_it_is() {
    let setup = Setup::new(json!({
        "camera": from_above(2.0, 0.1),
        "render": { "resolution": [16, 16], "filter": { "type": "tent" } },
        "objects": [ball([0.0; 3], RADIUS.into(), json!({ "type": "mirror", "reflectance": 1 }))],
        "lights": [
            { "type": "sky", "radiance": [1, 0, 0] },
            { "type": "directional", "direction": [-0.2, 0, -1], "irradiance": [0, 1, 0], "angular_diameter": 3 },
        ],
    }));
    let image = setup.render(json!({}), 250);
    assert!((mean(&image).x - 1.0).abs() < 2e-3 && image.pixels().iter().all(|pixel| (pixel.x - 1.0).abs() < 0.2));
    assert!((mean(&image).y / 0.25 - 1.0).abs() < 0.06, "{}", mean(&image));
    let report = vcm_integrator::audit(&setup.scene, &setup.settings(json!({})), 1000).unwrap();
    assert!(report.passed(), "{report}");
}
