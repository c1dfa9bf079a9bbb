//! How media are read.

use glam::DVec3;
use vcm_scene::description::{Interpolation, Material, Medium};

use crate::translate::testing::*;
use crate::{Error, Loaded};

const GRID: &[u8] = include_bytes!("../../tests/samples/vol/floats.vol");

/// A medium of this type and content, on line 2, fills a sphere.
fn filled(version: &str, kind: &str, content: &str) -> Result<Loaded, Error> {
    let bsdf = if version == "3.0.0" { r#"<bsdf type="null"/>"# } else { "" };
    let text = format!(
        r#"<scene version="{version}"><integrator type="volpath"/><shape type="sphere">{bsdf}
        <medium type="{kind}" name="interior" id="m">{content}</medium></shape></scene>"#
    );
    Folder::new().with("a.vol", GRID).load("scene.xml", text)
}

fn medium(version: &str, kind: &str, content: &str) -> Medium {
    let loaded = filled(version, kind, content).unwrap();
    assert_warnings(&loaded, &[]);
    assert!(matches!(material_of(&loaded, 0), Material::Interface(_)));
    loaded.description.media["m"].clone()
}

fn grid(name: &str, content: &str) -> String {
    format!(r#"<volume type="gridvolume" name="{name}"><string name="filename" value="a.vol"/>{content}</volume>"#)
}

#[test]
fn each_version_has_its_own_coefficients() {
    let old = r#"<rgb name="sigmaS" value="4"/><rgb name="sigmaA" value="1"/><float name="g" value="0.75"/>"#;
    for (version, content, scattering, absorption) in [
        ("3.0.0", "", [0.75; 3], [0.25; 3]),
        ("0.5.0", "", [74.0, 88.0, 101.0], [3.2, 17.0, 48.0]),
        ("0.5.0", r#"<string name="material" value="ketchup"/>"#, [18.0, 7.0, 3.0], [6.1, 97.0, 145.0]),
        ("0.5.0", old, [1.0; 3], [1.0; 3]),
        ("0.5.0", r#"<rgb name="sigmaT" value="2"/><rgb name="albedo" value="0.25"/>"#, [0.5; 3], [1.5; 3]),
    ] {
        let medium = medium(version, "homogeneous", content);
        assert_color(medium.scattering, scattering, 1e-6);
        assert_color(medium.absorption, absorption, 1e-6);
        // Without a `max_depth`, only our own limit on scattering applies.
        assert!(medium.g == 0.0 && !medium.counts_as_bounces);
    }
    assert_eq!(medium("3.0.0", "homogeneous", r#"<phase type="hg"/>"#).g, 0.8);
}

#[test]
fn each_version_places_its_grids_in_its_own_way() {
    let corners = r#"<point name="min" value="0"/><point name="max" value="9"/>"#;
    for (version, volume, far_corner, interpolation) in [
        ("3.0.0", grid("sigma_t", ""), [1.0; 3], Interpolation::Linear),
        (
            "3.0.0",
            grid("sigma_t", r#"<boolean name="use_grid_bbox" value="true"/>"#),
            [1.0, 3.0, 6.0],
            Interpolation::Linear,
        ),
        ("3.0.0", String::new(), [1.0; 3], Interpolation::Linear),
        ("0.5.0", grid("density", ""), [1.0, 3.0, 6.0], Interpolation::Corners),
        ("0.5.0", grid("density", corners), [9.0; 3], Interpolation::Corners),
    ] {
        let grid = medium(version, "heterogeneous", &volume).density.unwrap();
        assert_eq!(grid.transform.matrix().transform_point3(DVec3::ONE), far_corner.into());
        assert_eq!(grid.interpolation, interpolation);
    }
}

#[test]
fn what_a_medium_cannot_have_is_a_warning_or_an_error_at_its_line() {
    for (content, words) in [
        (r#"<phase type="rayleigh"/>"#, "isotropic scattering stands in"),
        (r#"<float name="albedo" value="1.5"/>"#, "above 1"),
        (&grid("albedo", ""), "above 1"),
        (r#"<volume type="hgridvolume" name="sigma_t"/>"#, "`hgridvolume`"),
    ] {
        assert_warnings(&filled("3.0.0", "heterogeneous", content).unwrap(), &[(2, words)]);
    }
    for (content, words) in [
        (r#"<float name="sigma_t" value="-1"/>"#, "`sigma_t` must be 0 or more, not -1"),
        (r#"<float name="albedo" value="-1"/>"#, "`albedo` must be 0 or more"),
        (r#"<phase type="hg"><float name="g" value="-1"/></phase>"#, "`g` must be above -1"),
        (r#"<string name="material" value="chicken"/>"#, "did you mean `Chicken1`"),
    ] {
        assert_refused(filled("3.0.0", "homogeneous", content), "scene.xml", Some(2), words);
    }
}
