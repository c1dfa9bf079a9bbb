//! Renders a box with the integrator that is written to be read: `cargo run --release --example simple`.

use vcm_film::{Film, WriteOptions, write};
use vcm_integrator::simple_iteration;
use vcm_scene::Scene;

const SIDE: u32 = 200;
const ITERATIONS: u64 = 24;
const ALPHA: f32 = 0.75;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let loaded = vcm_formats::load_json_text("cornell-point.json", include_str!("../scenes/cornell-point.json"))?;
    let scene = Scene::new(&loaded.description, &loaded.assets)?;

    let mut film = Film::new(SIDE as usize, SIDE as usize);
    for iteration in 1..=ITERATIONS {
        // The radius shrinks, so that the blur of merging vanishes as the iterations add up.
        let radius = 0.006 * scene.radius() * (iteration as f32).powf((ALPHA - 1.0) / 2.0);
        film.add(&simple_iteration(&scene, [SIDE, SIDE], radius, 0, iteration));
    }
    write("simple.png", &film.mean(), &WriteOptions::default())?;
    println!("wrote simple.png");
    Ok(())
}
