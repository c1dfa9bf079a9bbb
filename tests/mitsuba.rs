//! Our pictures against Mitsuba 3's, whose block means `tools/compare_mitsuba.py --record` keeps.

mod other_renderer;

use std::path::{Path, PathBuf};

use vcm_formats::Options;
use vcm_scene::description::Algorithm::{self, Bpm, Bpt, Lt, Pt, Vcm};

const ALL: &[Algorithm] = &[Vcm, Bpt, Pt, Bpm, Lt];
/// Light tracing cannot reach the camera through a specular surface.
const SPECULAR: &[Algorithm] = &[Vcm, Bpt, Pt, Bpm];

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/mitsuba")
}

fn check(name: &str, algorithms: &[Algorithm], effort: usize) {
    let mut options = Options::default();
    options.strict = true;
    let loaded = vcm_formats::load(folder().join(format!("scenes/{name}.xml")), &options).unwrap();
    let expected = other_renderer::recorded_blocks(&folder().join("blocks.json"), name);
    other_renderer::check(&loaded, &expected, algorithms, effort);
}

/// A test for each scene, named as its file is, with the algorithms that can sample it, and a multiple of the
/// usual budget if it is noisy.
macro_rules! scenes {
    ($($name:ident: $algorithms:expr $(, $effort:literal)?;)*) => {
        $(#[test]
        fn $name() {
            check(&stringify!($name).replace('_', "-"), $algorithms, 1 $(* $effort)?);
        })*

        #[test]
        fn every_scene_has_a_test() {
            other_renderer::assert_all_tested(&folder().join("scenes"), ".xml", &[$(stringify!($name)),*]);
        }
    };
}

scenes! {
    absorption: SPECULAR, 2;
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
    dielectric: SPECULAR, 2;
    dielectric_overlap: SPECULAR, 2;
    dielectric_rough: ALL, 3;
    dielectric_thin: SPECULAR, 3;
    diffuse: ALL;
    disk: ALL;
    filter_box: ALL;
    filter_catmullrom: ALL, 3;
    filter_gaussian: ALL;
    filter_mitchell: ALL, 2;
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
    mesh_normals: ALL, 2;
    mesh_uv: ALL, 2;
    normal_map: ALL, 2;
    old_version: ALL;
    plastic: SPECULAR;
    plastic_ggx: ALL;
    plastic_rough: ALL;
    sides: ALL;
    sphere: ALL;
}
