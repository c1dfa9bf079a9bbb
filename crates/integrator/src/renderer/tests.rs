//! Tests that need to see inside a render.

use std::collections::HashSet;

use serde_json::{Value, json};
use vcm_scene::description::{Assets, SceneDescription};

use super::*;
use crate::sampling::DRAWN;

fn built(description: Value) -> (Scene, Settings) {
    let description: SceneDescription = serde_json::from_value(description).unwrap();
    (Scene::new(&description, &Assets::default()).unwrap(), description.render)
}

#[test]
fn a_density_that_is_off_by_one_percent_fails_the_audit() {
    let (scene, settings) = built(json!({
        "camera": { "position": [0, -0.9, 0] },
        "render": { "resolution": [24, 24] },
        "objects": [{ "shape": { "type": "cube" } }],
        "lights": [{ "type": "point", "position": [0, 0, 0.5] }],
    }));
    let audit_with = |factor| {
        let mut renderer = Renderer::new(&scene, &settings).unwrap();
        renderer.setup.config.roulette.spoiled = factor;
        renderer.audited(2000).unwrap()
    };
    assert!(audit_with(1.0).passed(), "{}", audit_with(1.0));
    let spoiled = audit_with(1.01);
    assert!(!spoiled.passed());
    assert!(spoiled.to_string().contains("x1  surface"), "{spoiled}");
}

#[test]
fn no_two_decisions_of_a_path_share_a_dimension() {
    for render in [json!({ "connections": 3 }), json!({ "preset": "classic", "skip_faint": true })] {
        let (scene, mut settings) = built(json!({
            "camera": { "position": [0, -0.9, 0] },
            "render": render,
            "objects": [
                { "shape": { "type": "cube" } },
                { "shape": { "type": "sphere", "radius": 0.3 }, "material": { "type": "glass", "ior": { "glass": "bk7" } } },
            ],
            "lights": [{ "type": "point", "position": [0, 0, 0.7] }, { "type": "point", "position": [0.5, 0, 0.7] }],
        }));
        settings.resolution = Some([24, 24]);
        assert!(scene.disperses());
        let drawn = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
            let mut renderer = Renderer::new(&scene, &settings).unwrap();
            renderer.step();
            DRAWN.set(Some(Vec::new()));
            renderer.step();
            renderer.step();
            DRAWN.take().unwrap()
        });
        assert!(drawn.len() > 20 * 24 * 24, "{}", drawn.len());
        assert_eq!(drawn.iter().collect::<HashSet<_>>().len(), drawn.len());
    }
}
