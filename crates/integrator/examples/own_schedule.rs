//! Renders with a radius schedule that vcm does not ship: `cargo run -p vcm-integrator --example own_schedule`.

use vcm_integrator::{Renderer, Schedule};
use vcm_scene::description::{Algorithm, Assets, Object, Radius, SceneDescription, Settings, UniformSky};
use vcm_scene::{Scene, describe};

/// Keeps the first radius for a while, and then shrinks it as α = 2/3 does.
struct WarmUp {
    iterations: u64,
}

impl Schedule for WarmUp {
    fn scale(&self, iteration: u64) -> f64 {
        (iteration as f64 / self.iterations as f64).max(1.0).powf(-1.0 / 6.0)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let objects = vec![Object::default()];
    let description = describe!(SceneDescription { objects, lights: vec![UniformSky::default().into()] });
    let scene = Scene::new(&description, &Assets::default())?;
    let settings = describe!(Settings {
        algorithm: Some(Algorithm::Ppm),
        resolution: Some([64, 64]),
        radius: Some(Radius::Units(0.05)),
    });

    let mut renderer = Renderer::new(&scene, &settings)?.with_schedule(WarmUp { iterations: 4 });
    for _ in 0..12 {
        let stats = renderer.step();
        println!("iteration {:2}: radius {:.4}, {} merges", stats.iteration, stats.radius, stats.merges);
    }
    Ok(())
}
