//! Our pictures against Mitsuba 3's, whose block means `tools/compare_mitsuba.py --record` keeps.

use std::path::{Path, PathBuf};

use glam::Vec3;
use vcm_film::Image;
use vcm_film::metrics::{Agreement, agreement, block_means};
use vcm_formats::Options;
use vcm_integrator::{Renderer, audit};
use vcm_scene::description::Algorithm::{self, Bpm, Bpt, Lt, Pt, Vcm};
use vcm_scene::description::{Radius, Settings};
use vcm_scene::{Scene, describe};

const BLOCKS: usize = 8;
const MEAN_TOLERANCE: f64 = 0.01;
const BLOCK_TOLERANCE: f64 = 0.05;
/// Samples over the whole image. The fewest keep the noise of the mean well inside its tolerance.
const FEWEST_SAMPLES: usize = 1 << 15;
const MOST_SAMPLES: usize = 1 << 21;

const ALL: &[Algorithm] = &[Vcm, Bpt, Pt, Bpm, Lt];
/// Light tracing cannot reach the camera through a specular surface.
const SPECULAR: &[Algorithm] = &[Vcm, Bpt, Pt, Bpm];

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mitsuba")
}

fn recorded_blocks(name: &str) -> Image {
    let record: serde_json::Value = serde_json::from_str(include_str!("mitsuba/blocks.json")).unwrap();
    assert_eq!(record["version"], 1);
    let blocks: Vec<[f32; 3]> = serde_json::from_value(record["scenes"][name].clone()).unwrap();
    Image::from_pixels(BLOCKS, BLOCKS, blocks.into_iter().map(Vec3::from).collect())
}

/// Renders until the image has stayed within the tolerances while its samples doubled, so that luck does not pass it.
/// That takes a noisy one longer, and a wrong one for ever.
fn converge(renderer: &mut Renderer, expected: &Image) -> Result<String, String> {
    let pixels = renderer.image().pixels().len();
    let (mut samples, mut within_since) = (0, None);
    loop {
        let goal = FEWEST_SAMPLES.max(samples + samples / 4);
        while samples < goal {
            renderer.step();
            samples += pixels;
        }
        let Agreement { mean, blocks: block, .. } = agreement(&block_means(&renderer.image(), BLOCKS), expected);
        let result =
            format!("mean off by {:.2}%, 95% of blocks within {:.2}% at {samples}", 100.0 * mean, 100.0 * block);
        within_since = (mean <= MEAN_TOLERANCE && block <= BLOCK_TOLERANCE).then(|| within_since.unwrap_or(samples));
        match within_since {
            Some(since) if samples >= 2 * since => return Ok(result),
            None if samples >= MOST_SAMPLES => return Err(result),
            _ => {}
        }
    }
}

/// Checks a file against the record of this name.
fn check(file: &str, name: &str, algorithms: &[Algorithm]) {
    let mut options = Options::default();
    options.strict = true;
    let loaded = vcm_formats::load(folder().join(file), &options).unwrap();
    let scene = Scene::new(&loaded.description, &loaded.assets).unwrap();
    let expected = recorded_blocks(name);
    let settings = &loaded.description.render;

    let report = audit(&scene, settings, 200).unwrap();
    assert!(report.passed(), "{report}");
    let mut failed = Vec::new();
    for &algorithm in algorithms {
        // With merging alone, disks that just cover the view waste no photons, and blur little.
        let radius = (algorithm == Bpm).then_some(Radius::Pixels(0.6));
        let settings = settings.overridden_by(&describe!(Settings { algorithm: Some(algorithm), radius }));
        let result = converge(&mut Renderer::new(&scene, &settings).unwrap(), &expected);
        failed.extend(result.is_err().then_some(algorithm));
        println!("{file} {algorithm}: {}", result.unwrap_or_else(|result| result));
    }
    assert_eq!(failed, [], "these disagree with Mitsuba");
}

/// A test for each scene, named as its file is, with the algorithms that can sample it.
macro_rules! scenes {
    ($($name:ident: $algorithms:expr;)*) => {
        $(#[test]
        fn $name() {
            let name = stringify!($name).replace('_', "-");
            check(&format!("scenes/{name}.xml"), &name, $algorithms);
        })*

        #[test]
        fn every_scene_has_a_test() {
            for entry in folder().join("scenes").read_dir().unwrap() {
                let name = entry.unwrap().file_name().to_string_lossy().replace('-', "_");
                assert!(name.strip_suffix(".xml").is_none_or(|name| [$(stringify!($name)),*].contains(&name)), "{name}");
            }
        }
    };
}

scenes! {
    absorption: SPECULAR;
    bitmap: ALL;
    bitmap_raw: ALL;
    blend: ALL;
    bump: ALL;
    camera_crop: ALL;
    camera_orthographic: ALL;
    camera_shift: ALL;
    camera_thin_lens: ALL;
    checkerboard: ALL;
    conductor: SPECULAR;
    conductor_anisotropic: ALL;
    conductor_ggx: ALL;
    cube: ALL;
    cylinder: ALL;
    dielectric: SPECULAR;
    dielectric_overlap: SPECULAR;
    dielectric_rough: ALL;
    dielectric_thin: SPECULAR;
    diffuse: ALL;
    disk: ALL;
    filter_box: ALL;
    filter_catmullrom: ALL;
    filter_gaussian: ALL;
    filter_mitchell: ALL;
    filter_tent: ALL;
    instances: ALL;
    light_constant: ALL;
    light_directional: ALL;
    light_envmap: ALL;
    light_mirrored: ALL;
    light_point: ALL;
    light_shapes: ALL;
    light_sphere: ALL;
    light_spot: ALL;
    light_sunsky: ALL;
    light_textured: ALL;
    mask: ALL;
    mesh_normals: ALL;
    mesh_uv: ALL;
    normal_map: ALL;
    old_version: ALL;
    pbrt_twin: SPECULAR;
    plastic: SPECULAR;
    plastic_ggx: ALL;
    plastic_rough: ALL;
    sides: ALL;
    sphere: ALL;
}

#[test]
fn pbrt_files_give_the_picture_of_their_twin() {
    check("pbrt/twin-v3.pbrt", "pbrt-twin", &[Vcm]);
    check("pbrt/twin-v4.pbrt", "pbrt-twin", &[Vcm]);
}
