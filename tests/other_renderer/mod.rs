//! Holding our picture of a scene to the block means that another renderer gave for it.

use std::path::Path;

use glam::Vec3;
use vcm_film::Image;
use vcm_film::metrics::{Agreement, agreement, block_means};
use vcm_formats::Loaded;
use vcm_integrator::{Renderer, audit};
use vcm_scene::description::Algorithm::{self, Bpm, Lt};
use vcm_scene::description::{Radius, Settings};
use vcm_scene::{Scene, describe};

/// The budget, over the whole image.
const SAMPLES: usize = 1 << 17;
const BLOCKS: usize = 8;
const MEAN_TOLERANCE: f64 = 0.01;
const BLOCK_TOLERANCE: f64 = 0.05;

/// The blocks of a scene in a file that a tool's `--record` wrote.
pub fn recorded_blocks(record: &Path, name: &str) -> Image {
    let record: serde_json::Value = serde_json::from_slice(&std::fs::read(record).unwrap()).unwrap();
    assert_eq!(record["version"], 1);
    let blocks: Vec<[f32; 3]> = serde_json::from_value(record["scenes"][name].clone()).unwrap();
    Image::from_pixels(BLOCKS, BLOCKS, blocks.into_iter().map(Vec3::from).collect())
}

/// Audits the scene, renders it with each algorithm to `effort` times the budget, and judges once.
pub fn check(loaded: &Loaded, expected: &Image, algorithms: &[Algorithm], effort: usize) {
    // The tests already fill the cores, and threads that share so small an image mostly wait for each other.
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    alone.install(|| judge(loaded, expected, algorithms, effort));
}

fn judge(loaded: &Loaded, expected: &Image, algorithms: &[Algorithm], effort: usize) {
    let scene = Scene::new(&loaded.description, &loaded.assets).unwrap();
    let settings = &loaded.description.render;
    let report = audit(&scene, settings, 200).unwrap();
    assert!(report.passed(), "{report}");

    let mut failed = Vec::new();
    for &algorithm in algorithms {
        // With merging alone, disks that just cover the view waste no photons, and blur little.
        let radius = (algorithm == Bpm).then_some(Radius::Pixels(0.6));
        let settings = settings.overridden_by(&describe!(Settings { algorithm: Some(algorithm), radius }));
        let mut renderer = Renderer::new(&scene, &settings).unwrap();
        // Merging alone is noisier than the rest, and most light paths miss the view.
        let handicap = match algorithm {
            Bpm => 4,
            Lt => 10,
            _ => 1,
        };
        for _ in 0..(effort * handicap * SAMPLES).div_ceil(renderer.image().pixels().len()) {
            renderer.step();
        }
        let Agreement { mean, blocks, .. } = agreement(&block_means(&renderer.image(), BLOCKS), expected);
        println!("{algorithm}: mean off by {:.2}%, 95% of blocks within {:.2}%", 100.0 * mean, 100.0 * blocks);
        failed.extend((!(mean <= MEAN_TOLERANCE && blocks <= BLOCK_TOLERANCE)).then_some(algorithm));
    }
    assert_eq!(failed, [], "these disagree");
}

/// Every scene in a folder is among the tests, whose names have underscores for its hyphens.
pub fn assert_all_tested(folder: &Path, extension: &str, tests: &[&str]) {
    for entry in folder.read_dir().unwrap() {
        let name = entry.unwrap().file_name().to_string_lossy().replace('-', "_");
        assert!(name.strip_suffix(extension).is_none_or(|name| tests.contains(&name)), "{name} has no test");
    }
}
