//! Our pictures against those of pbrt v3 and v4, whose block means `tools/compare_pbrt.py --record` keeps.

mod other_renderer;

use std::path::{Path, PathBuf};

use vcm_formats::Options;
use vcm_scene::description::Algorithm::{self, Bpm, Bpt, Pt, Vcm};

/// Enough for a scene that tests the reader alone.
const CAMERA: &[Algorithm] = &[Pt];
/// For a material of pbrt's own: connections and merges read its value and both its densities.
const BOTH_WAYS: &[Algorithm] = &[Vcm, Bpt, Pt, Bpm];
const DEFAULT: &[Algorithm] = &[Vcm];

/// The scenes with shapes for which triangles stand in. They alone may have warnings.
const TESSELLATED: [&str; 3] = ["cones", "curve", "quadrics-cut"];

fn folder(version: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pbrt").join(version)
}

fn check(version: &str, name: &str, algorithms: &[Algorithm], effort: usize) {
    let loaded = vcm_formats::load(folder(version).join(format!("{name}.pbrt")), &Options::default()).unwrap();
    assert_eq!(loaded.warnings.is_empty(), !TESSELLATED.contains(&name), "{:?}", loaded.warnings);
    let expected = other_renderer::recorded_blocks(&folder(version).join("blocks.json"), name);
    other_renderer::check(&loaded, &expected, algorithms, effort);
}

/// A test for each scene of each version, with its algorithms, and a multiple of the usual budget if it is noisy.
macro_rules! scenes {
    ($($version:ident { $($name:ident: $algorithms:expr $(, $effort:literal)?;)* })*) => {
        $(mod $version {
            use super::*;

            $(#[test]
            fn $name() {
                check(stringify!($version), &stringify!($name).replace('_', "-"), $algorithms, 1 $(* $effort)?);
            })*

            #[test]
            fn every_scene_has_a_test() {
                other_renderer::assert_all_tested(&folder(stringify!($version)), ".pbrt", &[$(stringify!($name)),*]);
            }
        })*
    };
}

scenes! {
    v3 {
        alpha: CAMERA;
        bump: CAMERA;
        bump_steep: DEFAULT;
        bump_reversed: CAMERA;
        bump_with_normals: CAMERA;
        camera_film: CAMERA;
        camera_lens: CAMERA;
        camera_orthographic: CAMERA;
        cones: CAMERA;
        curve: CAMERA;
        glass: CAMERA;
        glass_rough: CAMERA, 2;
        heightfield: CAMERA;
        imagemap: CAMERA;
        instances: CAMERA;
        light_area: CAMERA;
        light_distant: CAMERA;
        light_goniometric: DEFAULT;
        light_infinite: CAMERA;
        light_point: CAMERA;
        light_projection: DEFAULT;
        light_spot: CAMERA;
        light_spot_stretched: CAMERA;
        loopsubdiv: CAMERA;
        matte: CAMERA;
        medium: CAMERA;
        medium_around_camera: CAMERA;
        medium_behind_glass: CAMERA;
        medium_colored: CAMERA;
        medium_forward: CAMERA;
        medium_grid: CAMERA;
        metal: CAMERA;
        mirror: CAMERA;
        mix: CAMERA;
        nurbs: CAMERA;
        plastic: BOTH_WAYS;
        plastic_from_behind: CAMERA;
        plymesh: CAMERA;
        quadrics: CAMERA;
        quadrics_cut: CAMERA;
        substrate: BOTH_WAYS;
        texture_arithmetic: CAMERA;
        texture_uv: CAMERA;
        translucent: BOTH_WAYS;
        trianglemesh: CAMERA;
        uber: BOTH_WAYS;
        uber_clear: BOTH_WAYS;
    }
    v4 {
        alpha: CAMERA;
        bilinearmesh: CAMERA;
        bump: CAMERA;
        bump_reversed: CAMERA;
        bump_with_normals: CAMERA;
        camera_film: CAMERA;
        camera_lens: CAMERA;
        camera_orthographic: CAMERA;
        coatedconductor: CAMERA;
        coatedconductor_rough: BOTH_WAYS;
        coatedconductor_rough_base: BOTH_WAYS;
        coatedconductor_rough_coat: CAMERA;
        coateddiffuse: BOTH_WAYS;
        coateddiffuse_rough: BOTH_WAYS;
        coateddiffuse_thick: CAMERA;
        conductor: CAMERA;
        conductor_crystal: CAMERA;
        conductor_gold: CAMERA;
        conductor_reflectance: CAMERA;
        conductor_rgb: CAMERA;
        curve: CAMERA;
        dielectric: CAMERA;
        dielectric_rough: CAMERA;
        diffuse: CAMERA;
        diffusetransmission: CAMERA;
        imagemap: CAMERA;
        imagemap_inverted: CAMERA;
        instances: CAMERA;
        light_area: CAMERA;
        light_area_image: CAMERA;
        light_distant: CAMERA;
        light_goniometric: DEFAULT;
        light_infinite: CAMERA;
        light_point: CAMERA;
        light_projection: DEFAULT;
        light_spot: CAMERA;
        light_spot_stretched: CAMERA;
        loopsubdiv: CAMERA;
        medium: CAMERA;
        medium_around_camera: DEFAULT;
        medium_behind_glass: CAMERA;
        medium_colored: CAMERA;
        medium_forward: DEFAULT;
        medium_grid: DEFAULT;
        medium_rgb_grid: CAMERA;
        mix: CAMERA;
        normalmap: CAMERA;
        plymesh: CAMERA;
        quadrics: CAMERA;
        quadrics_cut: CAMERA;
        texture_arithmetic: CAMERA;
        thindielectric: CAMERA;
        trianglemesh: CAMERA;
    }
}
