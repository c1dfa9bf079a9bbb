//! Scenes written as JSON in the tests, and ways to compare their images.

use std::sync::Arc;

use glam::Vec3;
use serde_json::{Value, json};
use vcm_film::Image;
use vcm_film::metrics::{agreement, block_means};
use vcm_integrator::Renderer;
use vcm_scene::Scene;
use vcm_scene::description::{Assets, Bitmap, SceneDescription, Settings, Texels};

pub const ALGORITHMS: [&str; 6] = ["vcm", "bpt", "bpm", "ppm", "lt", "pt"];

/// The side of the square images, in pixels.
pub const SIDE: usize = 48;

pub struct Setup {
    pub scene: Scene,
    settings: Settings,
}

impl Setup {
    pub fn new(scene: Value) -> Self {
        Self::with_assets(scene, &Assets::default())
    }

    /// The scene may name one image, `map`.
    pub fn with_image(scene: Value, width: usize, texel: impl Fn(usize, usize) -> f32, height: usize) -> Self {
        let texels = (0..width * height).map(|at| [texel(at % width, at / width); 4]).collect();
        let mut assets = Assets::default();
        assets.images.insert("map".into(), Arc::new(Bitmap { width, height, texels: Texels::Floats(texels) }));
        Self::with_assets(scene, &assets)
    }

    fn with_assets(scene: Value, assets: &Assets) -> Self {
        let description: SceneDescription = serde_json::from_value(scene).unwrap();
        let size: Settings = serde_json::from_value(json!({ "resolution": [SIDE, SIDE] })).unwrap();
        Self { scene: Scene::new(&description, assets).unwrap(), settings: size.overridden_by(&description.render) }
    }

    pub fn settings(&self, changes: Value) -> Settings {
        self.settings.overridden_by(&serde_json::from_value(changes).unwrap())
    }

    pub fn renderer(&self, changes: Value) -> Renderer<'_> {
        Renderer::new(&self.scene, &self.settings(changes)).unwrap()
    }

    pub fn render(&self, changes: Value, iterations: u32) -> Image {
        run(self.renderer(changes), iterations).image()
    }

    pub fn render_by(&self, algorithm: &str, iterations: u32) -> Image {
        self.render(json!({ "algorithm": algorithm }), iterations)
    }

    /// Holds three iterations to the same pixels on 1, 2 and 3 threads, and after a resume.
    #[track_caller]
    pub fn assert_repeatable(&self, settings: &Value) {
        let on_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| self.render(settings.clone(), 3))
        };
        let one = on_threads(1);
        assert!(on_threads(2).pixels() == one.pixels() && on_threads(3).pixels() == one.pixels(), "{settings}");
        let (first, mut resumed) = (run(self.renderer(settings.clone()), 2), self.renderer(settings.clone()));
        resumed.restore(first.film().clone(), Vec::new(), &first.adaptive_state()).unwrap();
        assert!(run(resumed, 1).image().pixels() == one.pixels(), "{settings}");
    }

    /// Holds each algorithm's mean within `tolerance` of the first's, and its 3 × 3 blocks within five times that.
    #[track_caller]
    pub fn assert_algorithms_agree(&self, algorithms: &[&str], iterations: u32, tolerance: f64) -> Image {
        let expected = self.render_by(algorithms[0], iterations);
        for algorithm in &algorithms[1..] {
            assert_alike(&self.render_by(algorithm, iterations), &expected, tolerance, algorithm);
        }
        expected
    }
}

pub fn run(mut renderer: Renderer, iterations: u32) -> Renderer {
    for _ in 0..iterations {
        renderer.step();
    }
    renderer
}

#[track_caller]
pub fn assert_alike(image: &Image, expected: &Image, tolerance: f64, what: &str) {
    assert!(mean(expected).max_element() > 0.0, "{what}: the expected image is black");
    let off = agreement(&block_means(image, 3), &block_means(expected, 3));
    assert!(off.mean < tolerance && off.blocks < 5.0 * tolerance, "{what}: mean {} blocks {}", off.mean, off.blocks);
}

#[track_caller]
pub fn assert_near(value: Vec3, expected: f32, tolerance: f32, what: &str) {
    assert!((value / expected - 1.0).abs().max_element() < tolerance, "{what}: {value} should be {expected}");
}

pub fn mean(image: &Image) -> Vec3 {
    mean_of(image, 0..image.width(), 0..image.height())
}

pub fn mean_of(image: &Image, columns: std::ops::Range<usize>, rows: std::ops::Range<usize>) -> Vec3 {
    let count = (columns.len() * rows.len()) as f64;
    let row = |y: usize| image.pixels()[y * image.width()..][columns.clone()].iter().map(|pixel| pixel.as_dvec3());
    (rows.flat_map(row).sum::<glam::DVec3>() / count).as_vec3()
}

pub fn matte(reflectance: f32) -> Value {
    json!({ "type": "diffuse", "reflectance": reflectance })
}

/// A square that faces up, around the z axis.
pub fn level_square(half_side: f64, z: f64) -> Value {
    let side = 2.0 * half_side;
    json!({ "type": "quad", "corner": [-half_side, -half_side, z], "edge_u": [side, 0, 0], "edge_v": [0, side, 0] })
}

pub fn floor(half_side: f64) -> Value {
    json!({ "shape": level_square(half_side, 0.0), "material": matte(0.5) })
}

/// A square lamp that shines down.
pub fn ceiling_lamp(half_side: f64, z: f64) -> Value {
    json!({ "shape": level_square(half_side, z), "flip_normals": true, "emission": { "radiance": 2 } })
}

pub fn ball(center: [f64; 3], radius: f64, material: Value) -> Value {
    json!({ "shape": { "type": "sphere", "center": center, "radius": radius }, "material": material })
}

/// An orthographic view straight down, with +x to the right and +y up.
pub fn from_above(z: f64, size: f64) -> Value {
    json!({ "position": [0, 0, z], "look_at": [0, 0, z - 1.0], "up": [0, 1, 0], "orthographic_size": size })
}

/// A unit ball of 100 smooth-shaded triangles.
pub fn coarse_ball() -> Value {
    let (rings, sectors) = (6, 10);
    let vertex = |at: usize| {
        let (polar, around) = ((at / sectors) as f32 / rings as f32, (at % sectors) as f32 / sectors as f32 * 2.0);
        let (sin, cos) = (polar * std::f32::consts::PI).sin_cos();
        (glam::Vec2::from_angle(around * std::f32::consts::PI) * sin.max(0.0)).extend(cos).to_array()
    };
    let positions: Vec<[f32; 3]> = (0..(rings + 1) * sectors).map(vertex).collect();
    let cell = |at: usize| {
        let next = at - at % sectors + (at + 1) % sectors;
        [[at, at + sectors, next + sectors], [at, next + sectors, next]]
    };
    let indices: Vec<[usize; 3]> = (0..rings * sectors).flat_map(cell).collect();
    json!({ "type": "triangles", "positions": positions, "normals": positions, "indices": indices })
}

/// A coarse smooth-shaded ball on a floor, lit from the side by a large lamp.
pub fn ball_in_grazing_light() -> Setup {
    let lamp = json!({ "type": "quad", "corner": [2.2, -1, -0.9], "edge_u": [0, 0, 2], "edge_v": [0, 2, 0] });
    Setup::new(json!({
        "camera": { "position": [0.6, -4, 0.8], "look_at": [0.2, 0, 0], "fov": 24 },
        "render": { "max_path_length": 4, "radius": 0.025 },
        "objects": [
            { "shape": coarse_ball(), "material": matte(0.8) },
            { "shape": level_square(2.0, -1.05), "material": matte(0.4) },
            { "shape": lamp, "emission": {} },
        ],
    }))
}

/// A floor under water, lit by a lamp above it, and seen from under the water.
pub fn floor_under_water() -> Setup {
    Setup::new(json!({
        "camera": { "position": [0, -0.3, 0.45], "look_at": [0, 0, 0], "fov": 60 },
        "render": { "max_path_length": 6, "radius": 0.01 },
        "objects": [
            floor(2.0),
            { "shape": level_square(2.0, 0.5), "material": { "type": "glass", "ior": 1.33 } },
            ceiling_lamp(0.7, 1.0),
        ],
    }))
}

/// A closed room with a glossy ball, and a lamp in a corner, around which photons crowd.
pub fn room_with_a_bright_spot() -> Setup {
    Setup::new(json!({
        "camera": { "position": [0, -0.9, 0], "look_at": [0, 0, -0.5], "fov": 60 },
        "render": { "max_path_length": 6, "radius": 0.03 },
        "objects": [
            { "shape": { "type": "cube" }, "material": matte(0.6) },
            ball([0.2, 0.3, -0.7], 0.3, json!({ "type": "conductor", "roughness": { "alpha": 0.08 } })),
        ],
        "lights": [{ "type": "point", "position": [0.7, 0.7, 0.7] }],
    }))
}
