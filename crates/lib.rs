//! A CPU renderer for caustics: vertex connection and merging, with weights from path throughputs.
//!
//! Load a [`Scene`] from a file of any format or build one in code, make a [`Render`] of it, run that to a [`Budget`],
//! and write the image. [`Render::run_with`] adds progress, cancellation and files that are kept up to date, and
//! [`Render::resume`] goes on from a [`Checkpoint`]. The modules are the crates underneath.
//!
//! ```
//! use vcm::description::{Assets, Object, SceneDescription, Settings, UniformSky};
//! use vcm::{Budget, Render, Scene, describe};
//!
//! // A ball of albedo 0.5 under a sky of radiance 1.
//! let description = describe!(SceneDescription {
//!     objects: vec![Object::default()],
//!     lights: vec![UniformSky::default().into()],
//!     render: describe!(Settings { resolution: Some([16, 16]) }),
//! });
//! let mut render = Render::new(&Scene::new(description, Assets::default())?)?;
//! render.run(&Budget::iterations(200))?;
//! assert!((render.image().pixel(8, 8).x - 0.5).abs() < 0.05);
//! # Ok::<(), vcm::Error>(())
//! ```

pub use vcm_film::Image;
pub use vcm_integrator::Schedule;
pub use vcm_render::*;
pub use vcm_scene::description::Settings;
pub use vcm_scene::{describe, description};
pub use {
    glam, vcm_experiment as experiment, vcm_film as film, vcm_formats as formats, vcm_geometry as geometry,
    vcm_integrator as integrator, vcm_scene as world,
};

/// The name and the JSON of each shipped scene, for [`Scene::from_json`].
pub const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
