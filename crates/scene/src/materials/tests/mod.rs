//! The laws that every material must obey, values from elsewhere, and what building one checks.

mod building;
mod laws;
mod references;
mod sampling;

use std::f32::consts::TAU;

use fastrand::Rng;
use glam::{Vec2, Vec3};
use serde_json::{Value, json};

use super::{Material, Site};
use crate::description::Assets;

fn try_build(material: Value) -> Result<Material, String> {
    Material::new(&serde_json::from_value(material).unwrap(), &Assets::default())
}

fn build(material: Value) -> Material {
    try_build(material).unwrap()
}

/// A point on a surface with nothing in front of it.
fn site(material: &Material) -> Site {
    Site { uv: Vec2::splat(0.3), eta: material.boundary().map_or(1.0, |boundary| boundary.ior.nominal()) }
}

fn direction(z: f32, azimuth: f32) -> Vec3 {
    (Vec2::from_angle(azimuth) * (1.0 - z * z).sqrt()).extend(z)
}

fn random_direction(rng: &mut Rng) -> Vec3 {
    direction(2.0 * rng.f32() - 1.0, TAU * rng.f32())
}

fn random_numbers(rng: &mut Rng) -> Vec3 {
    Vec3::new(rng.f32(), rng.f32(), rng.f32())
}

fn is_near(found: Vec3, expected: Vec3, tolerance: f32) -> bool {
    (found - expected).abs().cmple(tolerance * expected.abs() + 1e-6).all()
}

/// Each model in each of its regimes. Most have a channel that is as bright as their parameters allow.
fn catalogue() -> Vec<(Value, Material)> {
    let colour = json!([1.0, 0.5, 0.1]);
    let squares = |even: f32, odd: f32| json!({"type": "checkerboard", "even": even, "odd": odd});
    let mut all = vec![
        json!({"type": "diffuse", "reflectance": colour}),
        json!({"type": "diffuse", "reflectance": squares(1.0, 0.2)}),
        json!({"type": "diffuse", "reflectance": colour, "sigma": 30}),
        json!({"type": "phong", "diffuse": [0.3, 0.1, 0.5], "specular": 0.5, "exponent": 90}),
        json!({"type": "phong", "diffuse": 0, "specular": colour, "exponent": 7.5}),
        json!({"type": "phong", "diffuse": squares(0.5, 0.0), "specular": 0.5, "exponent": 0}),
        json!({"type": "mirror", "reflectance": colour}),
        json!({"type": "conductor", "reflectance": [1.0, 0.5, 0.0]}),
        json!({"type": "conductor", "eta": 0, "k": 0}),
        json!({"type": "glass"}),
        json!({"type": "glass", "ior": 1, "roughness": {"alpha": 0.3}}),
        json!({"type": "glass", "ior": 0.75, "transmittance": [0.5, 0.2, 0.0], "roughness": {"alpha": 0.5}}),
        json!({"type": "thin_glass", "transmittance": [0.5, 0.2, 0.1]}),
        json!({"type": "plastic", "reflectance": colour}),
        json!({"type": "plastic", "reflectance": colour, "nonlinear": true, "ior": 0.8}),
        json!({"type": "plastic", "reflectance": colour, "roughness": {"alpha": squares(0.2, 0.0)}}),
        json!({"type": "diffuse_transmission", "reflectance": [0.3, 0.1, 0.0], "transmittance": 0.7}),
        json!({"type": "two_sided", "front": {"type": "plastic"}, "back": {"type": "phong"}}),
        json!({"type": "two_sided"}),
        json!({"type": "blend", "amount": 0.3, "first": {"type": "glass", "roughness": {"alpha": 0.4}},
            "second": {"type": "blend", "amount": 0.8, "first": {"type": "mirror"}, "second": {"type": "phong"}}}),
    ];
    for distribution in ["ggx", "beckmann"] {
        for (alpha, alpha_v) in [(0.25, 0.25), (0.2, 0.8)] {
            let roughness = json!({"distribution": distribution, "alpha": alpha, "alpha_v": alpha_v});
            all.push(json!({"type": "conductor", "roughness": roughness}));
            all.push(json!({"type": "glass", "roughness": roughness}));
            all.push(json!({"type": "plastic", "reflectance": colour, "roughness": roughness}));
        }
    }
    let correlated =
        |alpha: f32, alpha_v: f32| json!({"alpha": alpha, "alpha_v": alpha_v, "masking": "height_correlated"});
    let (polished, rough, brushed) = (json!({}), correlated(0.3, 0.3), correlated(0.2, 0.5));
    let metal = |roughness| json!({"type": "conductor", "reflectance": colour, "roughness": roughness});
    let matte = json!({"type": "diffuse", "reflectance": colour});
    all.extend([
        metal(&brushed),
        json!({"type": "glass", "roughness": brushed}),
        json!({"type": "highlight", "ior": 0.67, "roughness": rough}),
        json!({"type": "substrate", "diffuse": colour, "specular": [0.0, 0.3, 1.0], "roughness": brushed}),
        json!({"type": "substrate", "diffuse": 0.8, "specular": 0.3}),
        json!({"type": "sum", "terms": [{"material": matte, "weight": squares(0.4, 0.1)},
            {"material": {"type": "highlight", "roughness": rough}, "weight": [0.1, 0.2, 0.3]},
            {"material": {"type": "glass", "transmittance": [0.5, 0.2, 0.1]}, "weight": 0.3}]}),
        json!({"type": "coated", "base": matte}),
        json!({"type": "coated", "base": matte, "roughness": rough, "thickness": 0.1, "bounces": 2}),
        json!({"type": "coated", "base": metal(&polished)}),
        json!({"type": "coated", "base": metal(&brushed)}),
        json!({"type": "coated", "base": metal(&polished), "roughness": correlated(0.5, 0.5)}),
        json!({"type": "coated", "base": metal(&rough), "roughness": rough, "thickness": 0.05}),
    ]);
    // Disney's lobes are added, so these stay below 1 only with a colour that leaves room for the highlights.
    let principled = |mut more: Value| {
        let shared = json!({"type": "principled", "base_color": [0.5, 0.3, 0.1], "roughness": 0.55});
        more.as_object_mut().unwrap().extend(shared.as_object().unwrap().clone());
        more
    };
    all.extend(
        [
            json!({"sheen": 0.3, "sheen_tint": 0.5, "flatness": 0.3, "clearcoat": 1}),
            json!({"metallic": 0.6, "anisotropic": 0.7, "specular_tint": 0.8, "ior": 0.8}),
            json!({"transmission": 0.7, "metallic": 0.2, "specular_tint": 0.5}),
            json!({"thin": true, "diffuse_transmission": 0.4, "sheen": 0.3}),
            json!({"thin": true, "transmission": 0.6, "ior": 2, "anisotropic": 0.3}),
        ]
        .map(principled),
    );
    for roughness in [0.0, 0.55] {
        for base in
            [json!({"type": "diffuse", "reflectance": colour}), json!({"type": "mirror"}), json!({"type": "glass"})]
        {
            all.push(json!({"type": "clearcoat", "material": base, "amount": 0.9, "roughness": roughness}));
        }
        all.push(
            json!({"type": "metallic_roughness", "base_color": colour, "roughness": roughness, "transmission": 0.4,
            "specular_color": [20, 5, 0]}),
        );
        for (metallic, transmission, specular, interior) in [
            (0.0, 0.0, 1.0, json!(null)),
            (1.0, 0.0, 1.0, json!(null)),
            (0.0, 1.0, 1.0, json!(null)),
            (0.3, 0.6, 0.5, json!({})),
        ] {
            all.push(json!({"type": "metallic_roughness", "base_color": colour, "roughness": roughness,
                "metallic": metallic, "transmission": transmission, "specular": specular, "interior": interior}));
        }
    }
    all.into_iter().map(|material| (material.clone(), build(material))).collect()
}
