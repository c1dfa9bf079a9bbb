//! The render loop: budgets, progress, cancellation, checkpoints and images. The `vcm` crate re-exports all of it.
//!
//! A [`Scene`] is loaded or built once. A [`Render`] adds iterations of it until a [`Budget`] is spent, and writes images
//! and checkpoints. [`iterate`] is the loop alone, for a caller that has a renderer of its own. Nothing here prints.
//!
//! ```
//! use vcm_render::{Budget, Render, Scene};
//!
//! let scene = Scene::from_json(r#"{
//!     "version": 1,
//!     "render": { "resolution": [8, 8] },
//!     "objects": [{ "shape": { "type": "sphere" } }],
//!     "lights": [{ "type": "sky" }]
//! }"#)?;
//! let mut render = Render::new(&scene)?;
//! render.run(&Budget::iterations(4))?;
//! assert_eq!(render.image().size(), (8, 8));
//! # Ok::<(), vcm_render::Error>(())
//! ```

mod budget;
mod checkpoint;
mod comparison;
mod error;
mod frame;
mod header;
mod identity;
mod iterate;
mod layer;
mod outputs;
mod render;
mod scene;
mod settings;
mod shard;
mod stats;

pub use budget::{Budget, Ending};
pub use checkpoint::{Checkpoint, Combined};
pub use comparison::Comparison;
pub use error::{Error, Result};
pub use frame::{Frame, develop};
pub use iterate::{Outcome, Progress, iterate};
pub use layer::Layer;
pub use outputs::Outputs;
pub use render::{Event, Options, Render};
pub use scene::Scene;
pub use settings::{in_words, overridden};
pub use shard::Shard;
pub use stats::Stats;
pub use vcm_denoise::Denoiser;

/// The release, as images and checkpoints record it.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
