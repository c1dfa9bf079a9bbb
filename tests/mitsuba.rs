//! Our pictures against Mitsuba 3's, whose block means `tools/compare_mitsuba.py --record` keeps.

mod other_renderer;

use std::path::{Path, PathBuf};

use glam::Vec3;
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
    camera_far_clip: &[Vcm, Lt], 4;
    camera_orthographic: ALL;
    camera_shift: ALL;
    camera_thin_lens: ALL;
    checkerboard: ALL;
    conductor: SPECULAR;
    conductor_anisotropic: ALL;
    conductor_ggx: ALL;
    cube: ALL;
    cylinder: ALL;
    dielectric: SPECULAR, 3;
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
    light_beam: &[Vcm, Pt, Lt], 3;
    light_constant: ALL;
    light_directional: ALL;
    light_envmap: ALL;
    light_masked: SPECULAR;
    light_mirrored: ALL;
    light_null: SPECULAR;
    light_point: ALL;
    light_projector: ALL;
    light_shapes: ALL;
    light_sphere: ALL;
    light_spot: ALL;
    light_spot_textured: ALL;
    light_sunsky: ALL;
    light_textured: ALL;
    mask: ALL;
    medium_around_camera: &[Vcm];
    medium_behind_glass: &[Vcm], 2;
    medium_colored: &[Vcm, Pt];
    medium_forward: &[Bpt];
    medium_grid: &[Vcm];
    mesh_normals: ALL, 4;
    mesh_stretched: &[Vcm, Pt];
    mesh_uv: ALL, 2;
    normal_map: ALL, 2;
    old_version: ALL;
    plastic: SPECULAR;
    plastic_ggx: ALL;
    plastic_rough: ALL;
    principled: &[Vcm, Pt, Bpm];
    principled_glass: &[Vcm, Pt, Bpm], 2;
    principled_thin: &[Vcm, Pt, Bpm], 2;
    relief_behind: &[Vcm, Pt];
    sides: ALL;
    sphere: ALL;
}

#[test]
fn a_film_of_luminance_or_xyz_is_written_so() {
    let folder = tempfile::tempdir().unwrap();
    let (scene, output) = (folder.path().join("scene.xml"), folder.path().join("out.exr"));
    // By the matrix of the sRGB standard.
    for (format, expected) in [("luminance", [0.4073; 3]), ("xyz", [0.2793, 0.4073, 0.1585])] {
        let text = format!(
            r#"<scene version="3.0.0"><emitter type="constant"><rgb name="radiance" value="0.2, 0.5, 0.1"/></emitter>
            <shape type="sphere"><point name="center" z="-5"/></shape><sensor type="perspective">
            <film type="hdrfilm"><string name="pixel_format" value="{format}"/></film></sensor></scene>"#
        );
        std::fs::write(&scene, text).unwrap();
        let mut render = std::process::Command::new(env!("CARGO_BIN_EXE_vcm"));
        render.arg("render").arg(&scene).args(["--strict", "--resolution", "4x4", "--iterations", "1", "-o"]);
        assert!(render.arg(&output).output().unwrap().status.success());
        let keep = |last: &mut Vec3, _, (r, g, b, _): (f32, f32, f32, f32)| *last = Vec3::new(r, g, b);
        let file = exr::prelude::read_first_rgba_layer_from_file(&output, |_, _| Vec3::ZERO, keep).unwrap();
        assert!(file.layer_data.channel_data.pixels.abs_diff_eq(expected.into(), 2e-4), "{format}");
    }
}

#[test]
fn a_null_emitter_shows_only_against_a_backdrop() {
    let folder = tempfile::tempdir().unwrap();
    // The lamp fills the view, and a black wall stands behind its left half.
    let text = r#"<scene version="3.0.0"><sensor type="orthographic"><film type="hdrfilm"><rfilter type="box"/>
        <integer name="width" value="2"/><integer name="height" value="1"/></film></sensor>
        <shape type="rectangle"><transform name="to_world"><scale value="2, 2, -1"/><translate z="1"/></transform>
        <bsdf type="null"/><emitter type="area"/></shape>
        <shape type="rectangle"><transform name="to_world"><translate x="1" z="2"/></transform></shape></scene>"#;
    std::fs::write(folder.path().join("scene.xml"), text).unwrap();
    let loaded = vcm_formats::load(folder.path().join("scene.xml"), &Default::default()).unwrap();
    let scene = vcm_scene::Scene::new(&loaded.description, &loaded.assets).unwrap();
    let mut renderer = vcm_integrator::Renderer::new(&scene, &loaded.description.render).unwrap();
    renderer.step();
    let [left, right] = [0, 1].map(|pixel| renderer.image().pixels()[pixel].x);
    assert!((left - 1.0).abs() < 1e-3 && right == 0.0, "{left} {right}");
}
