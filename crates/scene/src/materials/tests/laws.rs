//! Reciprocity, conservation of energy, and agreement between the two directions of travel.

use fastrand::Rng;
use glam::{Vec2, Vec3};
use serde_json::json;

use super::{build, catalogue, direction, is_near, random_direction, random_numbers, site};
use crate::materials::{Evaluation, Material, Rgb, Sample, Site};

/// The share of power from `known` that scatters, on a lattice of random numbers.
pub(super) fn scattered(material: &Material, known: Vec3) -> Rgb {
    const SAMPLES: u32 = 1 << 14;
    let weight = |index: u32| {
        let u = (f64::from(index) * glam::DVec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9) + 0.5).fract();
        match material.sample(site(material), known, u.as_vec3().min(Vec3::splat(1.0_f32.next_down())))? {
            Sample::Specular { fraction, probability, .. } => Some(fraction / probability),
            Sample::Smooth { direction } => {
                let Evaluation { value, pdf_to_camera, .. } = material.evaluate(site(material), direction, known);
                (pdf_to_camera > 0.0).then(|| value * direction.z.abs() / pdf_to_camera)
            }
        }
    };
    ((0..SAMPLES).filter_map(weight).map(Rgb::as_dvec3).sum::<glam::DVec3>() / f64::from(SAMPLES)).as_vec3()
}

#[test]
fn swapping_the_directions_swaps_the_densities_and_keeps_the_value() {
    let mut rng = Rng::with_seed(3);
    for (name, material) in catalogue() {
        let site = site(&material);
        let index = |direction: Vec3| if direction.z > 0.0 { 1.0 } else { site.eta };
        for _ in 0..2000 {
            let (a, b) = (random_direction(&mut rng), random_direction(&mut rng));
            let (there, back) = (material.evaluate(site, a, b), material.evaluate(site, b, a));
            let densities = Vec3::new(there.pdf_to_light, there.pdf_to_camera, 0.0);
            assert!(is_near(densities, Vec3::new(back.pdf_to_camera, back.pdf_to_light, 0.0), 1e-3), "{name} {a} {b}");
            // Mitsuba's thin sheet drops some of its glossy transmission, for one of the two directions only.
            let half = a + b.with_z(-b.z);
            let is_cut = name["thin"] == true && name["transmission"].is_number() && a.z * b.z < 0.0;
            if is_cut && (b.dot(half) < 0.0) != (a.dot(half.with_z(-half.z)) < 0.0) {
                continue;
            }
            assert!(is_near(there.value / index(a).powi(2), back.value / index(b).powi(2), 1e-3), "{name} {a} {b}");
            assert!(there.value == Rgb::ZERO || densities.truncate().min_element() > 0.0, "{name} {a} {b}");
        }
    }
}

#[test]
fn specular_samples_can_be_walked_backwards() {
    let mut rng = Rng::with_seed(4);
    for (name, material) in catalogue().into_iter().filter(|(_, material)| material.has_specular_lobe()) {
        let site = site(&material);
        for _ in 0..40 {
            let known = random_direction(&mut rng);
            let sample = material.sample(site, known, random_numbers(&mut rng));
            let Some(Sample::Specular { direction, fraction, probability, reverse_probability, index_ratio }) = sample
            else {
                continue;
            };
            assert!((direction.truncate() * index_ratio + known.truncate()).length() < 1e-5, "Snell's law: {name}");
            // The share of lobe numbers that lead from one direction to the other through this lobe.
            let share = |from: Vec3, to: Vec3| {
                let arrives = |&step: &u16| {
                    matches!(material.sample(site, from, Vec3::new(0.5, 0.5, (f32::from(step) + 0.5) / 1000.0)),
                        Some(Sample::Specular { direction, fraction: other, .. })
                            if direction.distance(to) < 1e-3 && is_near(other, fraction, 1e-3))
                };
                (0..1000).filter(arrives).count() as f32 / 1000.0
            };
            assert!((share(known, direction) - probability).abs() < 2e-3, "{name} from {known}");
            assert!((share(direction, known) - reverse_probability).abs() < 2e-3, "{name} back to {known}");
        }
    }
}

#[test]
fn no_material_creates_energy() {
    for (name, material) in catalogue() {
        for z in [1.0, 0.6, 0.2, 0.02, -0.1, -0.8] {
            let share = scattered(&material, direction(z, 1.0));
            assert!(share.max_element() < 1.003, "{name} at cosine {z}: {share}");
        }
    }
}

#[test]
fn white_materials_lose_no_energy() {
    for name in [
        json!({"type": "diffuse", "reflectance": 1}),
        json!({"type": "conductor"}),
        json!({"type": "glass"}),
        json!({"type": "thin_glass"}),
        json!({"type": "plastic", "reflectance": 1}),
        json!({"type": "diffuse_transmission", "reflectance": 0.4, "transmittance": 0.6}),
        json!({"type": "metallic_roughness", "roughness": 0}),
        json!({"type": "metallic_roughness", "roughness": 0.6}),
        json!({"type": "metallic_roughness", "roughness": 0, "transmission": 0.5, "metallic": 0.2, "interior": {}}),
    ] {
        let material = build(name.clone());
        for z in [1.0, 0.3, 0.05, -0.5] {
            let share = scattered(&material, direction(z, 1.0));
            assert!(is_near(share, Rgb::ONE, 3e-3), "{name} at cosine {z}: {share}");
        }
        assert!(is_near(material.albedo(site(&material)), Rgb::ONE, 3e-3), "{name}");
    }
}

#[test]
fn flags_and_albedo_cover_all_that_scatters() {
    let mut rng = Rng::with_seed(5);
    for (name, material) in catalogue() {
        let albedo = material.albedo(site(&material));
        assert!(albedo.min_element() >= 0.0 && albedo.max_element() <= 1.0 && albedo != Rgb::ZERO, "{name}");
        let mut crossed = false;
        for _ in 0..1000 {
            let known = random_direction(&mut rng);
            let (direction, is_declared) = match material.sample(site(&material), known, random_numbers(&mut rng)) {
                Some(Sample::Smooth { direction }) => (direction, material.has_smooth_lobe()),
                Some(Sample::Specular { direction, .. }) => (direction, material.has_specular_lobe()),
                None => continue,
            };
            assert!(is_declared, "{name}");
            crossed |= direction.z * known.z < 0.0;
        }
        assert_eq!(crossed, material.transmits(), "{name}");
    }
}

#[test]
fn extreme_directions_numbers_and_widths_stay_finite() {
    let mut materials = catalogue();
    for distribution in ["ggx", "beckmann"] {
        for (alpha, alpha_v) in [(1e-3, 1e-3), (0.0, 1.0), (1e30, 1e30)] {
            for kind in ["conductor", "glass", "plastic"] {
                let name = json!({"type": kind, "roughness": {"distribution": distribution, "alpha": alpha, "alpha_v": alpha_v}});
                materials.push((name.clone(), build(name)));
            }
        }
    }
    let cosines = [1.0, 0.745_356, 1e-3, 2e-6, 1e-12, 1e-30, 0.0].into_iter().flat_map(|z| [z, -z]);
    let directions: Vec<_> =
        cosines.flat_map(|z| [direction(z, 0.0), -direction(-z, 0.0), direction(z, 2.0)]).collect();
    let edges = [0.0, 0.5, 1.0_f32.next_down()];
    let numbers: Vec<_> = (0..27).map(|i| Vec3::new(edges[i % 3], edges[i / 3 % 3], edges[i / 9])).collect();
    let is_sound = |values: Vec3| values.is_finite() && values.min_element() >= 0.0;
    for (name, material) in &materials {
        for (eta, &known) in [0.4, 1.0, 1.002, 1.5].into_iter().flat_map(|eta| directions.iter().map(move |d| (eta, d)))
        {
            let site = Site { uv: Vec2::ZERO, eta };
            let mut others = directions.clone();
            for &u in &numbers {
                let direction = match material.sample(site, known, u) {
                    Some(Sample::Smooth { direction }) => direction,
                    Some(Sample::Specular { direction, fraction, probability, reverse_probability, .. }) => {
                        assert!(
                            is_sound(fraction / probability) && reverse_probability > 0.0,
                            "{name} {eta} {known} {u}"
                        );
                        direction
                    }
                    None => continue,
                };
                assert!((direction.length() - 1.0).abs() < 1e-4, "{name} {eta} {known} {u}: {direction}");
                others.push(direction);
            }
            for other in others {
                let Evaluation { value, pdf_to_light, pdf_to_camera } = material.evaluate(site, known, other);
                assert!(
                    is_sound(value) && is_sound(Vec3::new(pdf_to_light, pdf_to_camera, 0.0)),
                    "{name} {eta} {known} {other}"
                );
            }
        }
    }
}

/// Too narrow for the χ² test's quadrature. Such a lobe loses nothing to shadowing, so every sample weighs 1.
#[test]
fn the_narrowest_lobes_evaluate_where_they_were_sampled() {
    for distribution in ["ggx", "beckmann"] {
        let roughness = json!({"distribution": distribution, "alpha": 1e-3});
        for name in [
            json!({"type": "conductor", "roughness": roughness}),
            json!({"type": "glass", "roughness": roughness}),
            json!({"type": "glass", "ior": 1.002, "roughness": roughness}),
        ] {
            let material = build(name.clone());
            for z in [1.0, 0.5, -0.9] {
                assert!(is_near(scattered(&material, direction(z, 1.0)), Rgb::ONE, 1e-3), "{name} at cosine {z}");
            }
        }
    }
}
