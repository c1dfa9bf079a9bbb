//! Values from Mitsuba 3 and from published formulas.

use std::f32::consts::{PI, TAU};

use fastrand::Rng;
use glam::Vec3;
use serde::Deserialize;
use serde_json::{Value, json};

use super::laws::scattered;
use super::{build, direction, is_near, random_direction, site};
use crate::materials::{Rgb, Sample};

/// Rows of `wi`, `wo` and a colour from Mitsuba's `scalar_rgb` variant, for the BSDF given beside ours in the file.
#[derive(Deserialize)]
struct Case {
    material: Value,
    /// `eval` without its cosine.
    smooth: Vec<[[f32; 3]; 3]>,
    /// `sample`'s weight times its probability, in importance transport.
    specular: Vec<[[f32; 3]; 3]>,
}

#[test]
fn models_match_mitsuba() {
    let file: Value = serde_json::from_str(include_str!("mitsuba.json")).unwrap();
    for case in Vec::<Case>::deserialize(&file["cases"]).unwrap() {
        let (name, material) = (case.material.clone(), build(case.material));
        // Mitsuba fits Beckmann's shadowing, to 0.35% a direction, and the light that plastic's coat returns.
        let is_fitted = name["type"] == "plastic" || name["roughness"]["distribution"] == "beckmann";
        let tolerance = if is_fitted { 7e-3 } else { 1e-3 };
        for [to_camera, to_light, expected] in case.smooth.iter().map(|row| row.map(Vec3::from)) {
            let found = material.evaluate(site(&material), to_camera, to_light).value;
            assert!(is_near(found, expected, tolerance), "{name} {to_camera} {to_light}: {found}, not {expected}");
        }
        for [known, other, expected] in case.specular.iter().map(|row| row.map(Vec3::from)) {
            let matches = |lobe| {
                matches!(material.sample(site(&material), known, Vec3::splat(lobe)),
                    Some(Sample::Specular { direction, fraction, .. })
                        if direction.distance(other) < 1e-4 && is_near(fraction, expected, 1e-3))
            };
            assert!(matches(0.0) || matches(0.9999), "{name} from {known}");
        }
    }
}

#[test]
fn phong_follows_its_formula() {
    let mut rng = Rng::with_seed(6);
    for exponent in [1.0, 2.5, 64.0, 90.0, 2000.0] {
        let material = build(json!({"type": "phong", "diffuse": 0.1, "specular": 0.7, "exponent": exponent}));
        let peak = 0.7 * (exponent + 2.0) / TAU;
        for _ in 0..1000 {
            let (a, b) =
                (random_direction(&mut rng).abs(), random_direction(&mut rng).abs() * Vec3::new(-1.0, -1.0, 1.0));
            let expected = 0.1 / PI + peak * (2.0 * a.z * b.z - a.dot(b)).max(0.0).powf(exponent);
            let found = material.evaluate(site(&material), a, b).value.x;
            // The tail that is left out starts at this height.
            let tail = peak * 1e-5_f32.powf(exponent / (exponent + 1.0));
            assert!((found - expected).abs() < 1e-3 * expected + tail, "{exponent}: {found}, not {expected}");
        }
        assert!(is_near(scattered(&material, Vec3::Z), Rgb::splat(0.8), 1e-3));
    }
}

#[test]
fn oren_nayar_follows_its_formula_in_angles() {
    let material = build(json!({"type": "diffuse", "reflectance": 1, "sigma": 0.5_f32.to_degrees()}));
    let (a, b) = (1.0 - 0.125 / 0.58, 0.45 * 0.25 / 0.34);
    let (alpha, beta) = (1.2_f32, 0.5_f32);
    for azimuth in [0.0, 1.0, 3.0_f32] {
        let expected = (a + b * azimuth.cos().max(0.0) * alpha.sin() * beta.tan()) / PI;
        let found = material.evaluate(site(&material), direction(alpha.cos(), 0.0), direction(beta.cos(), azimuth));
        assert!(is_near(found.value, Rgb::splat(expected), 1e-5));
    }
}

/// The D × V and the Fresnel weight of glTF's appendix B.
fn gltf_terms(roughness: f32, view: Vec3, light: Vec3) -> (f32, f32) {
    let (alpha2, half) = (roughness.powi(4), (view + light).normalize());
    let distribution = alpha2 / (PI * (half.z * half.z * (alpha2 - 1.0) + 1.0).powi(2));
    let visibility = |z: f32| 1.0 / (z + (alpha2 + (1.0 - alpha2) * z * z).sqrt());
    (distribution * visibility(view.z) * visibility(light.z), (1.0 - view.dot(half)).powi(5))
}

#[test]
fn metallic_roughness_follows_the_gltf_formulas() {
    let colour = Rgb::new(0.9, 0.5, 0.1);
    let material = |metallic: f32, transmission: f32, base_color: Rgb| {
        build(json!({"type": "metallic_roughness", "base_color": base_color.to_array(), "roughness": 0.4,
            "metallic": metallic, "transmission": transmission}))
    };
    let (metal, black, wall) = (material(1.0, 0.0, colour), material(0.0, 0.0, Rgb::ZERO), material(0.0, 1.0, colour));
    let (site, mut rng) = (site(&metal), Rng::with_seed(7));
    for _ in 0..1000 {
        let (view, light) = (random_direction(&mut rng).abs(), direction(rng.f32(), TAU * rng.f32()));
        let (lobe, rise) = gltf_terms(0.4, view, light);
        let fresnel = 0.04 + 0.96 * rise;
        assert!(is_near(metal.evaluate(site, view, light).value, (colour + (1.0 - colour) * rise) * lobe, 1e-3));
        assert!(is_near(black.evaluate(site, view, light).value, Rgb::splat(fresnel * lobe), 1e-3));
        assert!(is_near(wall.evaluate(site, view, light).value, Rgb::splat(fresnel * lobe), 1e-3));
        assert!(is_near(
            wall.evaluate(site, view, light.with_z(-light.z)).value,
            colour * (1.0 - fresnel) * lobe,
            1e-3
        ));
    }
    assert!(is_near(scattered(&material(0.0, 0.0, colour), Vec3::Z), 0.04 + 0.96 * colour, 0.01));
}

#[test]
fn a_conductor_given_by_its_colour_has_it_at_normal_incidence() {
    let material = build(json!({"type": "conductor", "reflectance": [0.9, 0.5, 0.1], "tint": 0.5}));
    assert!(is_near(scattered(&material, Vec3::Z), Rgb::new(0.45, 0.25, 0.05), 1e-5));
}

#[test]
fn rough_glass_between_equal_indices_lets_everything_straight_through() {
    let material = build(json!({"type": "glass", "ior": 1, "roughness": {"alpha": 0.3}}));
    let known = direction(0.2, 1.0);
    let Some(Sample::Specular { direction, fraction, probability, .. }) =
        material.sample(site(&material), known, Vec3::ZERO)
    else {
        panic!("not specular");
    };
    assert_eq!((direction, fraction, probability), (-known, Rgb::ONE, 1.0));
}

#[test]
fn plastic_is_the_same_whether_its_roughness_is_constant_or_a_texture() {
    let plastic = |alpha: Value| build(json!({"type": "plastic", "roughness": {"alpha": alpha}}));
    let (constant, textured) = (plastic(json!(0.23)), plastic(json!({"type": "checkerboard", "even": 0.23})));
    for z in [0.1, 0.5, 1.0] {
        let value =
            |material: &crate::materials::Material| material.evaluate(site(material), direction(z, 0.0), Vec3::Z).value;
        assert!(is_near(value(&textured), value(&constant), 2e-3));
    }
}
