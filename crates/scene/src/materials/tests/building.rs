//! Flags, indices, wrappers and errors.

use std::sync::Arc;

use glam::{Vec2, Vec3};
use serde_json::{Value, json};

use super::{build, site, try_build};
use crate::description::{Assets, Bitmap, Texels};
use crate::materials::{IndexOfRefraction, Material};

#[test]
fn flags_describe_the_lobes() {
    let flags = |m: &Material| {
        let flags = [
            m.has_smooth_lobe(),
            m.has_specular_lobe(),
            m.transmits(),
            m.focuses(),
            m.is_black(),
            m.needs_parameterization(),
        ];
        let names = ["smooth", "specular", "transmits", "focuses", "black", "uv"];
        names.into_iter().zip(flags).filter_map(|(name, is_set)| is_set.then_some(name)).collect::<Vec<_>>().join(" ")
    };
    for (material, expected) in [
        (json!({"type": "diffuse"}), "smooth"),
        (json!({"type": "diffuse", "reflectance": 0}), "black"),
        (json!({"type": "diffuse", "reflectance": {"type": "scale", "factor": 0.5}}), "smooth"),
        (json!({"type": "diffuse", "reflectance": {"type": "checkerboard"}}), "smooth uv"),
        (json!({"type": "phong", "exponent": 90}), "smooth"),
        (json!({"type": "phong", "exponent": 500}), "smooth focuses"),
        (json!({"type": "conductor", "roughness": {"alpha": 5e-4}}), "specular focuses"),
        (json!({"type": "conductor", "roughness": {"alpha": 0.3, "alpha_v": 0.3}}), "smooth"),
        (json!({"type": "conductor", "roughness": {"alpha": 0.3, "alpha_v": 0.05}}), "smooth focuses uv"),
        (json!({"type": "conductor", "roughness": {"alpha": 0.3, "remap": "square"}}), "smooth focuses"),
        (json!({"type": "glass"}), "specular transmits focuses"),
        (json!({"type": "plastic"}), "smooth specular focuses"),
        (json!({"type": "metallic_roughness", "roughness": 0, "transmission": 1}), "specular transmits focuses"),
        (json!({"type": "blend", "second": {"type": "glass"}, "amount": 0}), "smooth"),
        (json!({"type": "cutout"}), "smooth"),
        (json!({"type": "bump"}), "smooth uv"),
    ] {
        assert_eq!(flags(&build(material.clone())), expected, "{material}");
    }
}

#[test]
fn errors_name_the_key_and_the_cause() {
    let glass = |ior: Value| json!({"type": "glass", "ior": ior});
    for (material, expected) in [
        (json!({"type": "diffuse", "reflectance": [0.5, -1, 0]}), "reflectance: must not be negative"),
        (json!({"type": "mirror", "reflectance": 1e60}), "reflectance: must be finite"),
        (json!({"type": "phong", "exponent": -1}), "exponent: must be from 0"),
        (json!({"type": "conductor", "metal": "cheese"}), "no metal is named \"cheese\"; known are aluminium"),
        (json!({"type": "conductor", "eta": 1}), "`eta` with `k`"),
        (json!({"type": "plastic", "roughness": {"alpha": -0.1}}), "roughness: alpha: must not be negative"),
        (json!({"type": "glass", "outside_ior": 0}), "outside_ior: must be from 0.01 to 100"),
        (json!({"type": "glass", "interior": {"absorption": -1}}), "interior: absorption:"),
        (glass(json!("cheese")), "ior: no substance is named"),
        (glass(json!({"glass": "cheese"})), "ior: no glass is named"),
        (glass(json!({"cauchy": []})), "but is 0 at 400 nm"),
        (glass(json!({"sellmeier": [[1, 0.3]]})), "infinite in visible light"),
        (glass(json!({"table": [[600, 1.5], [500, 1.6]]})), "rising wavelengths"),
        (glass(json!({"abbe": {"ior": 1.5, "number": 0}})), "Abbe number must be above 0"),
        (json!({"type": "blend", "first": {"type": "bump"}}), "first: a cutout, bump or normal_map"),
        (json!({"type": "blend", "first": glass(json!(1.3)), "second": glass(json!(1.5))}), "same indices"),
        (json!({"type": "two_sided", "back": {"type": "thin_glass"}}), "back: the sides"),
        (json!({"type": "two_sided", "back": {"type": "cutout"}}), "both sides must have the same"),
        (json!({"type": "cutout", "opacity": {"type": "image", "file": "a.png"}}), "opacity: the image \"a.png\""),
    ] {
        let error = try_build(material).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn each_form_of_dispersion_gives_its_index() {
    let ior = |ior: Value| IndexOfRefraction::new(&serde_json::from_value(ior).unwrap()).unwrap();
    let flint = ior(json!({"abbe": {"ior": 1.7, "number": 30}}));
    assert!((flint.at(587.56) - 1.7).abs() < 1e-6 && (0.7 / (flint.at(486.13) - flint.at(656.27)) - 30.0).abs() < 0.01);
    assert!((ior(json!({"cauchy": [1.5, 0.01, 0.001]})).at(500.0) - 1.556).abs() < 1e-6);
    assert!((ior(json!({"sellmeier": [[1, 0.05]]})).at(500.0) - 1.5).abs() < 1e-6);
    assert!((ior(json!({"glass": "bk7"})).at(486.13) - 1.52238).abs() < 1e-5);
    let table = ior(json!({"table": [[450, 1.75], [650, 1.25]]}));
    assert_eq!([400.0, 500.0, 700.0].map(|nanometres| table.at(nanometres)), [1.75, 1.625, 1.25]);
    assert!(flint.disperses() && table.disperses());
    assert!(!ior(json!("diamond")).disperses() && !ior(json!({"cauchy": [1.5, 0]})).disperses());
}

#[test]
fn a_boundary_is_found_inside_blends_and_wrappers() {
    let glass = json!({"type": "glass", "ior": "water", "interior": {"absorption": 2, "priority": 3}});
    let material = build(json!({"type": "bump", "material": {"type": "blend", "second": glass}}));
    let boundary = material.boundary().unwrap();
    assert_eq!((site(&material).eta, boundary.absorption, boundary.priority), (1.333, Vec3::splat(2.0), 3));
    assert!(build(json!({"type": "metallic_roughness", "transmission": 1})).boundary().is_none());
    assert!(build(json!({"type": "thin_glass"})).boundary().is_none());
}

#[test]
fn opacities_multiply_and_reach_through_two_sided() {
    let inner = json!({"type": "two_sided", "front": {"type": "cutout", "opacity": 0.25}});
    let material = build(json!({"type": "cutout", "opacity": 0.5, "material": inner}));
    assert!(material.has_cutout() && material.opacity(Vec2::ZERO) == 0.125);
    assert!(!build(json!({"type": "cutout", "opacity": 1})).has_cutout());
}

#[test]
fn a_bump_gives_the_normal_of_the_displaced_surface() {
    let mut assets = Assets::default();
    let ramp = Bitmap { width: 2, height: 1, texels: Texels::Floats(vec![[-1.0; 4], [0.0; 4]]) };
    assets.images.insert("ramp".into(), Arc::new(ramp));
    let bump = json!({"type": "bump", "height": {"type": "image", "file": "ramp"}, "scale": 0.5});
    let material = Material::new(&serde_json::from_value(bump).unwrap(), &assets).unwrap();
    // The height rises by 1 for each unit of u, which is 4 long, whichever way v runs and however small the surface.
    for (dp_dv, normal) in [(Vec3::Y, Vec3::Z), (Vec3::NEG_Y, Vec3::Z), (Vec3::Y * 1e-6, Vec3::NEG_Z)] {
        let shaded = material.shade(Vec2::splat(0.5), normal, 4.0 * Vec3::X, dp_dv);
        assert!(shaded.abs_diff_eq((normal - 0.25 * Vec3::X).normalize(), 1e-6), "{shaded}");
    }
    assert_eq!(material.shade(Vec2::splat(0.5), Vec3::Z, Vec3::ZERO, Vec3::ZERO), Vec3::Z);
}

#[test]
fn a_normal_map_leans_along_u_and_v() {
    let material = build(json!({"type": "normal_map", "normals": [0.75, 0.625, 1], "strength": [1, -2]}));
    for dp_dv in [Vec3::Y, Vec3::NEG_Y] {
        let shaded = material.shade(Vec2::ZERO, Vec3::Z, 3.0 * Vec3::X, dp_dv);
        assert!(shaded.abs_diff_eq((Vec3::Z + 0.5 * Vec3::X - 0.5 * dp_dv).normalize(), 1e-6), "{shaded}");
    }
    assert_eq!(material.shade(Vec2::ZERO, Vec3::Z, Vec3::ZERO, Vec3::Y), Vec3::Z);
}
