//! Vertex connection and merging (Georgiev et al. 2012, Hachisuka et al. 2012), with weights from path throughputs
//! (Jendersie, "Path Throughput Importance Weights").
//!
//! A [`Renderer`] adds iterations to a film, on the current rayon pool. [`audit`] checks its weights against two
//! independent derivations, and a [`Schedule`] says how its merge radius shrinks. It reads no file and prints nothing.
//!
//! To learn the method, read `iteration`, `walk`, `vertex`, `scattering`, `weights` and `techniques`, in that order.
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

mod audit;
mod camera_paths;
mod contribution;
mod iteration;
mod layers;
mod learning;
mod light_paths;
mod memory;
mod radius;
mod renderer;
mod sampler;
mod scattering;
mod settings;
mod state;
mod stats;
mod technique_images;
mod techniques;
mod vertex;
mod view;
mod walk;
mod wavelengths;
mod weights;

pub use audit::{AuditReport, audit};
pub use layers::Layer;
pub use memory::check_memory;
pub use radius::Schedule;
pub use renderer::Renderer;
pub use settings::{SettingsError, resolve};
pub use state::StateError;
pub use stats::{IterationStats, PhaseSeconds};
pub use technique_images::TechniqueImage;
pub use techniques::Technique;
