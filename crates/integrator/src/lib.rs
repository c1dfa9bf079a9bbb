//! Vertex connection and merging (Georgiev et al. 2012, Hachisuka et al. 2012), with weights from path throughputs
//! (Jendersie, "Path Throughput Importance Weights").
//!
//! A [`Renderer`] adds iterations to a film, on the current rayon pool. [`audit`] checks its weights against two
//! independent derivations, and a [`Schedule`] says how its merge radius shrinks. It reads no file and prints nothing.
//!
//! To learn the method, read the source of [`simple_iteration`], and follow its calls into the folder `vcm`.
//!
//! ```
//! use vcm_integrator::Renderer;
//! use vcm_scene::description::{Assets, Object, SceneDescription, Settings, UniformSky};
//! use vcm_scene::{Scene, describe};
//!
//! // A ball of albedo 0.5 under a sky of radiance 1.
//! let objects = vec![Object::default()];
//! let description = describe!(SceneDescription { objects, lights: vec![UniformSky::default().into()] });
//! let scene = Scene::new(&description, &Assets::default())?;
//!
//! let mut renderer = Renderer::new(&scene, &describe!(Settings { resolution: Some([16, 16]) }))?;
//! for _ in 0..200 {
//!     renderer.step();
//! }
//! let middle = renderer.image().pixels()[8 * 16 + 8];
//! assert!((middle.x - 0.5).abs() < 0.05);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module imports only those above it.
mod sampling;

mod hash_grid;

mod view;

mod vcm;

mod features;

mod settings;

mod engine;

mod training;

mod observers;

mod renderer;

pub use engine::{IterationStats, PhaseSeconds};
pub use features::radius::Schedule;
pub use observers::audit::AuditReport;
pub use observers::layers::Layer;
pub use observers::technique_images::TechniqueImage;
pub use renderer::{Renderer, StateError, audit, check_memory};
pub use settings::{SettingsError, resolve};
pub use vcm::simple::simple_iteration;
pub use vcm::techniques::Technique;
