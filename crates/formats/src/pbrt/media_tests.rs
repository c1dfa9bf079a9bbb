//! How media are read.

use glam::{DVec3, Vec3};
use vcm_scene::describe;
use vcm_scene::description::{Material, Medium, MediumChoice, Sides};

use crate::translate::testing::*;
use crate::{Error, Loaded};

const FOG: &str = r#"MakeNamedMedium "fog" "string type" "homogeneous""#;

fn read(text: &str) -> Result<Loaded, Error> {
    Folder::new().load("scene.pbrt", text)
}

/// A medium of this type and these parameters, on line 2, fills a sphere.
fn filled(version: u32, medium: &str) -> Result<Loaded, Error> {
    let end = if version == 3 { "WorldEnd" } else { "" };
    read(&format!(
        "Integrator \"volpath\" WorldBegin\nMakeNamedMedium \"m\" \"string type\" {medium}\n\
         MediumInterface \"m\" \"\" Material \"\" Shape \"sphere\" {end}"
    ))
}

fn only_medium(loaded: &Loaded) -> &Medium {
    let [medium] = Vec::from_iter(loaded.description.media.values())[..] else {
        panic!("{:?}", loaded.description.media)
    };
    medium
}

#[test]
fn each_version_has_its_defaults_and_its_rule_for_presets() {
    let preset = r#""homogeneous" "string preset" "Cream" "rgb sigma_a" [1 2 3] "float scale" 2"#;
    for (version, medium, scattering, absorption) in [
        (3, "\"homogeneous\"", [2.55, 3.21, 3.77], [0.0011, 0.0024, 0.014]),
        (4, "\"homogeneous\"", [1.0; 3], [1.0; 3]),
        (3, preset, [14.76, 10.94, 6.3], [2.0, 4.0, 6.0]),
        (4, preset, [14.76, 10.94, 6.3], [0.0004, 0.0056, 0.0326]),
    ] {
        let loaded = filled(version, medium).unwrap();
        assert_warnings(&loaded, &[]);
        assert_color(only_medium(&loaded).scattering, scattering, 1e-6);
        assert_color(only_medium(&loaded).absorption, absorption, 1e-6);
        assert!(only_medium(&loaded).counts_as_bounces && matches!(material_of(&loaded, 0), Material::Interface(_)));
    }
}

#[test]
fn only_a_transition_has_sides_and_tinted_glass_joins_the_other_media() {
    let loaded = read(&format!(
        r#"{FOG} MediumInterface "" "fog" Camera "perspective" WorldBegin
        MakeNamedMedium "wine" "string type" "homogeneous" "rgb sigma_s" [0 0 0]
        MediumInterface "fog" Shape "disk" Material "interface" Shape "disk"
        MediumInterface "wine" "" Material "dielectric" Shape "sphere""#
    ))
    .unwrap();
    let sides: Vec<_> = loaded.description.objects.iter().map(|object| object.sides.clone()).collect();
    assert_eq!(sides, [None, Some(describe!(Sides { back: Some("wine".into()) }))]);
    assert_eq!(loaded.description.medium, Some(MediumChoice::Named("fog".into())));
    let Material::Glass(glass) = material_of(&loaded, 1) else { panic!() };
    assert_eq!(glass.interior.absorption.rgb(), Vec3::ZERO);
}

#[test]
fn v3_puts_its_camera_in_the_last_medium_and_path_sees_none() {
    let around = |integrator: &str, end: &str| {
        let body = format!(r#"{FOG} MediumInterface "" "fog" Shape "sphere""#);
        read(&format!("Integrator \"{integrator}\" Camera \"perspective\" WorldBegin {body} {end}"))
            .unwrap()
            .description
    };
    assert!(around("volpath", "WorldEnd").medium.is_some() && around("volpath", "").medium.is_none());
    assert!(around("path", "WorldEnd").media.is_empty());
}

#[test]
fn a_grid_stands_where_it_is_defined_even_if_it_is_used_before() {
    let loaded = read(
        r#"WorldBegin MediumInterface "m" "" Material "interface" Shape "sphere" Translate 5 0 0
        MakeNamedMedium "m" "string type" "rgbgrid" "rgb sigma_a" [1 2 3] "point3 p1" [2 1 1]"#,
    )
    .unwrap();
    let medium = only_medium(&loaded);
    let grid = medium.absorption_density.as_ref().unwrap();
    assert_eq!(grid.transform.matrix().transform_point3(DVec3::ONE), DVec3::new(7.0, 1.0, 1.0));
    assert_eq!(loaded.assets.grids[grid.file.as_ref().unwrap()].values(), [1.0, 2.0, 3.0]);
    assert_eq!(medium.density.as_ref().unwrap().values, [1.0]);
}

#[test]
fn subsurface_is_a_medium_behind_glass_unless_it_is_textured() {
    let with = |material: &str| {
        let wood = r#"Texture "wood" "spectrum" "imagemap" "string filename" "textures/wood.png""#;
        read(&format!("WorldBegin {wood}\nMaterial {material} Shape \"sphere\"")).unwrap()
    };
    let marble = with(r#""subsurface" "string name" "Marble" "float scale" 10 "float g" 0.5"#);
    let medium = only_medium(&marble);
    assert_color(medium.scattering, [21.9, 26.2, 30.0], 1e-6);
    assert!(medium.g == 0.0 && !medium.counts_as_bounces && marble.description.objects[0].medium.is_some());
    assert!(matches!(material_of(&marble, 0), Material::Glass(_)));

    let by_color = with(r#""kdsubsurface" "rgb Kd" [1 0 1] "rgb mfp" [0.5 0.25 1]"#);
    assert_color(only_medium(&by_color).scattering, [2.0, 0.0, 1.0], 1e-5);
    assert_color(only_medium(&by_color).absorption, [0.0, 4.0, 0.0], 1e-5);
    assert_warnings(&with(r#""subsurface" "texture reflectance" "wood""#), &[(2, "plastic stands in")]);
}

#[test]
fn what_a_medium_cannot_have_is_a_warning_or_an_error_at_its_line() {
    for (medium, words) in [
        (r#""cloud""#, "`cloud` is not supported"),
        (r#""homogeneous" "rgb Le" [1 0 0]"#, "the glow"),
        (r#""uniformgrid" "float density" 1 "float temperature" 3000"#, "the glow"),
        (r#""homogeneous" "string preset" "Whole milk""#, "did you mean `Wholemilk`"),
        (r#""homogeneous" "float gg" 0.5"#, "`float gg`"),
    ] {
        assert_warnings(&filled(4, medium).unwrap(), &[(2, words)]);
    }
    let trillion = r#""uniformgrid" "integer nx" 10000 "integer ny" 10000 "integer nz" 10000 "float density" 1"#;
    for (medium, words) in [
        (r#""homogeneous" "rgb sigma_s" [1 -1 1]"#, "`sigma_s` must be 0 or more, not -1"),
        (r#""homogeneous" "float scale" -2"#, "`scale` must be 0 or more"),
        (r#""homogeneous" "float g" 1"#, "`g` must be above -1 and below 1"),
        (r#""uniformgrid""#, "needs the parameter `density`"),
        (r#""uniformgrid" "integer nx" 3 "float density" [1 2]"#, "3 numbers for 3 × 1 × 1 cells, not 2"),
        (r#""uniformgrid" "float density" -1"#, "holds -1"),
        (r#""uniformgrid" "float density" 1 "point3 p1" [1 0 1]"#, "singular"),
        (trillion, "larger than the limit"),
    ] {
        assert_refused(filled(4, medium), "scene.pbrt", Some(2), words);
    }
}
