//! Tests that need to see inside a render.

use std::collections::HashSet;

use serde_json::{Value, json};
use vcm_geometry::Frame;
use vcm_scene::description::{Assets, SceneDescription};

use super::*;
use crate::features::cells::{CellGrid, Cells, Place, Rates};
use crate::sampling::{DRAWN, Directions};
use crate::vcm::scatter::{Mixtures, Survival};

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

/// Whatever training makes of the cells, it can change only the noise.
#[test]
fn arbitrary_cells_keep_the_light_in_a_ball_and_pass_the_audit() {
    let (scene, settings) = built(json!({
        "camera": { "position": [0, -0.5, 0] },
        "render": { "resolution": [32, 32], "radius": 0.03, "merging": "all", "first_hit_merges": true },
        "objects": [{ "shape": { "type": "sphere" }, "material": { "type": "diffuse", "reflectance": 0.5 } }],
        "lights": [{ "type": "point", "position": [0, 0, 0], "intensity": 1 }],
    }));
    let mut random = fastrand::Rng::with_seed(5);
    let mut direction = || (Vec3::new(random.f32(), random.f32(), random.f32()) - 0.5).normalize();
    let places =
        Vec::from_iter((0..4000).map(|_| direction()).map(|at| Place { position: at, normal: -at, is_sharp: false }));
    let grid = CellGrid::fit(&places, 200);
    let mut rate = || 0.4 + 0.6 * random.f32();
    let rates = Vec::from_iter((0..grid.cells()).map(|_| Rates {
        survival: Survival { from_camera: rate(), from_light: 1.5 * rate() },
        next_event: rate(),
        connections: [3.0 * rate(), rate()],
        cached: rate(),
    }));
    let mut guide = |cell: usize| {
        let place = places.iter().find(|&&place| usize::from(grid.cell_of(place)) == cell);
        let frame = Frame::from_normal(place.map_or(Vec3::Z, |place| place.normal));
        Directions::new(frame, &std::array::from_fn(|_| rate().powi(6)), 0.6 * rate())
    };
    let guides = (0..grid.cells()).map(|cell| Mixtures { from_camera: guide(cell), from_light: guide(cell) }).collect();
    let (cells, never) = (&Cells::new(grid, &rates, guides), AtomicBool::new(false));

    let Renderer { setup, mut workspace, mut film, .. } = Renderer::new(&scene, &settings).unwrap();
    for index in 1..=40 {
        film.add(workspace.render(Plan { cells, ..setup.plan(index, &never) }, None).unwrap().0);
    }
    // The wall gets an irradiance of 1 straight from the lamp, and as much again from itself.
    let mean = film.mean().pixels().iter().map(|pixel| pixel.x).sum::<f32>() / 1024.0;
    assert!((mean * std::f32::consts::PI - 1.0).abs() < 0.01, "{mean}");

    let step = |recorder: &mut dyn Recorder| {
        workspace.render(Plan { cells, ..setup.plan(1, &never) }, Some(recorder)).map(|it| it.1).ok_or(())
    };
    let report = crate::observers::audit::run(1024, 3000, step).unwrap();
    assert!(report.passed(), "{report}");
}
