//! The immutable world that is rendered: surfaces, materials, lights and the camera.
//!
//! A [`description::SceneDescription`] is plain data, which file readers produce. [`Scene::new`] checks it and builds a
//! [`Scene`], which answers an integrator's questions: what a ray meets ([`Scene::trace`]), how it scatters there
//! ([`materials::Material`]), and where light comes from ([`lights`]).
//!
//! ```
//! use glam::Vec2;
//! use vcm_scene::description::{Assets, Camera, Object, SceneDescription, UniformSky};
//! use vcm_scene::{Media, Scene, describe};
//!
//! // A unit ball, seen from 5 units away.
//! let description = describe!(SceneDescription {
//!     camera: Some(Camera::default()),
//!     objects: vec![Object::default()],
//!     lights: vec![UniformSky::default().into()],
//! });
//! let scene = Scene::new(&description, &Assets::default())?;
//! let ray = scene.camera([100, 100]).ray(Vec2::new(50.0, 50.0), Vec2::ZERO);
//! let arrival = scene.trace(&ray, Media::default(), 550.0).arrival.unwrap();
//! assert!((arrival.distance - 4.0).abs() < 1e-5);
//! # Ok::<(), vcm_scene::SceneError>(())
//! ```

mod camera;
mod daylight;
pub mod description;
mod distribution;
mod framing;
pub mod lights;
pub mod materials;
mod media;
mod meshes;
mod origin;
mod placement;
mod scene;
mod solids;
pub mod spectrum;
mod summary;
mod surface;
mod textures;
mod tracing;
mod volumes;

pub use camera::{Camera, Projection};
pub use distribution::Discrete;
pub use framing::framing_camera;
pub use lights::{LightEvaluation, LightRay};
pub use media::Media;
pub use scene::{Scene, SceneError};
pub use summary::Summary;
pub use surface::{Arrival, Flight, Surface};
pub use volumes::{Channels, Collision, Course, Shadow};

/// Linear RGB, with the primaries of sRGB.
pub type Rgb = glam::Vec3;
