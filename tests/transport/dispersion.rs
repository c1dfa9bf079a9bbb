//! Glass whose index depends on the wavelength.

use glam::{Vec2, Vec3};
use serde_json::{Value, json};
use vcm_geometry::Ray;
use vcm_scene::Media;
use vcm_scene::materials::Sample;

use crate::closed_forms::ball_under_the_sky;
use crate::support::*;

const CAUCHY: [f32; 2] = [1.45, 0.03];

fn flint() -> Value {
    json!({ "type": "glass", "ior": { "cauchy": CAUCHY } })
}

/// A prism along y, with an angle of 40° at its apex on the -x side and its upper face level at z = 1.
fn wedge(material: Value) -> Value {
    let drop = 0.6 * 40_f32.to_radians().tan();
    let end = |y: f32| [[-0.3, y, 1.0], [0.3, y, 1.0], [0.3, y, 1.0 - drop]];
    let indices = [[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4], [2, 0, 3], [2, 3, 5], [0, 2, 1], [3, 4, 5]];
    let shape = json!({ "type": "triangles", "positions": ([end(-1.0), end(1.0)].concat()), "indices": indices });
    json!({ "shape": shape, "material": material })
}

/// A narrow beam passes through the wedge, and leaves a spectrum on the floor.
fn spectrum_on_the_floor(material: Value) -> Setup {
    Setup::new(json!({
        "camera": { "position": [0.3, 0, 0.3], "look_at": [0.3, 0, 0], "up": [0, 1, 0], "orthographic_size": 0.6 },
        "render": { "max_path_length": 4, "radius": 0.003 },
        "objects": [floor(2.0), wedge(material)],
        "lights": [{ "type": "spot", "position": [0.1, 0, 2], "direction": [-0.15, 0, -1], "inner_angle": 0.5, "outer_angle": 1 }],
    }))
}

#[test]
fn a_dispersive_ball_under_a_white_sky_stays_white() {
    let setup = ball_under_the_sky(flint());
    for algorithm in ["vcm", "pt", "bpm"] {
        assert_near(mean(&setup.render_by(algorithm, 100)), 0.7, 0.01, algorithm);
    }
}

#[test]
fn a_prism_deviates_each_wavelength_as_snells_law_says() {
    let scene = spectrum_on_the_floor(flint()).scene;
    let (incidence, apex) = (15_f32.to_radians(), 40_f32.to_radians());
    for nanometres in [450.0_f32, 550.0, 650.0] {
        let start = Vec3::new(-incidence.sin(), 0.0, -incidence.cos());
        let mut ray = Ray::new(Vec3::new(0.3, 0.1, 2.0), start);
        for _ in 0..2 {
            let surface = scene.trace(&ray, Media::default(), nanometres).arrival.unwrap().surface;
            let frame = surface.frame();
            let choose =
                |u| scene.material(&surface).sample(surface.site, frame.to_local(-ray.direction), Vec3::splat(u));
            let refracted = [0.01, 0.99].into_iter().find_map(|u| match choose(u) {
                Some(Sample::Specular { direction, index_ratio, .. }) if index_ratio != 1.0 => Some(direction),
                _ => None,
            });
            ray = surface.point.ray_toward(frame.to_world(refracted.unwrap()));
        }
        let n = CAUCHY[0] + CAUCHY[1] / (nanometres / 1000.0).powi(2);
        let inside = (incidence.sin() / n).asin();
        let expected = incidence + (n * (apex - inside).sin()).asin() - apex;
        let deviation = Vec2::new(start.x, start.z).angle_to(Vec2::new(ray.direction.x, ray.direction.z)).abs();
        assert!((deviation - expected).abs() < 1e-4, "{nanometres} nm: {deviation} should be {expected}");
    }
}

#[test]
fn merging_and_light_tracing_agree_on_a_spectrum_from_red_to_violet() {
    let setup = spectrum_on_the_floor(flint());
    let images = ["lt", "vcm", "bpm"].map(|algorithm| setup.render_by(algorithm, 100));
    let bands = |image| (0..12).map(move |band| mean_of(image, 4 * band..4 * band + 4, 0..SIDE));
    let peak = bands(&images[0]).map(Vec3::max_element).fold(0.0, f32::max);
    for image in &images {
        assert_near(mean(image) / mean(&images[0]), 1.0, 0.02, "the mean");
        for (band, expected) in bands(image).zip(bands(&images[0])) {
            assert!((band - expected).abs().max_element() < 0.04 * peak, "{band} should be {expected}");
        }
        let centers =
            bands(image).enumerate().map(|(at, band)| band * at as f32).sum::<Vec3>() / bands(image).sum::<Vec3>();
        assert!(centers.x + 0.3 < centers.y && centers.y + 0.3 < centers.z, "red, green and blue lie at {centers}");
    }
}

#[test]
fn dispersion_near_zero_equals_none() {
    let [faint, none] = [json!({ "abbe": { "ior": 1.55, "number": 1e5 } }), json!(1.55)]
        .map(|ior| spectrum_on_the_floor(json!({ "type": "glass", "ior": ior })).render_by("vcm", 100));
    assert_alike(&faint, &none, 0.01, "an Abbe number of 100,000");
}

/// Both subpaths pass through the glass, so a merge that ignored their wavelengths would get the colours wrong.
#[test]
fn merging_and_path_tracing_agree_on_a_spectrum_seen_through_dispersive_glass() {
    let strong = json!({ "type": "glass", "ior": { "cauchy": [1.1, 0.1] } });
    let setup = Setup::new(json!({
        "camera": from_above(1.2, 0.5),
        "render": { "max_path_length": 6, "radius": 0.02 },
        "objects": [floor(2.0), wedge(strong), ceiling_lamp(0.3, 1.3),
            { "shape": { "type": "cube", "min": [0.3001, -2, 1], "max": [2, 2, 1.01] }, "material": matte(0.0) },
            { "shape": { "type": "cube", "min": [-2, -2, 1], "max": [-0.3001, 2, 1.01] }, "material": matte(0.0) }],
    }));
    let expected = setup.render_by("pt", 1500);
    for settings in [json!({}), json!({ "algorithm": "ppm", "light_paths": 20_000 }), json!({ "preset": "classic" })] {
        assert_alike(&setup.render(settings.clone(), 300), &expected, 0.02, &settings.to_string());
    }
}

#[test]
fn the_wavelength_is_unrelated_to_the_point_on_the_lamp() {
    // A grey floor in a corner, seen through dispersive glass, under a lamp of two triangles at different distances.
    let setup = Setup::new(json!({
        "camera": { "position": [0.9, -0.9, 3], "look_at": [0.9, -0.9, 0], "up": [0, 1, 0], "orthographic_size": 0.5 },
        "render": { "resolution": [16, 16], "max_path_length": 3 },
        "objects": [
            floor(2.0),
            { "shape": level_square(2.0, 1.0), "material": { "type": "glass", "ior": { "glass": "bk7" } } },
            ceiling_lamp(0.5, 0.5),
        ],
    }));
    let color = mean(&setup.render(json!({}), 128));
    assert_near(color, color.y, 0.04, "grey");
}
