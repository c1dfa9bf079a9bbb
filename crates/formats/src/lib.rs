//! Readers for JSON, Mitsuba, pbrt, glTF, OBJ and PLY scenes.
//!
//! [`load`] reads a file of any of these formats into one [`Loaded`]: a scene description, its meshes and images, and
//! a [`Warning`] for each thing that was set aside. Bad input gives an [`Error`] that names the file and the line.
//! [`convert`] writes a loaded scene as our JSON, whose schema is [`scene_schema`], and [`parse_json`] gives other JSON
//! files the same checks.
//!
//! ```
//! let text = r#"{"version": 1, "objects": [{"shape": {"type": "sphere"}}], "lights": [{"type": "sky"}]}"#;
//! let loaded = vcm_formats::load_json_text("ball.json", text)?;
//! let scene = vcm_scene::Scene::new(&loaded.description, &loaded.assets)?;
//!
//! let error = vcm_formats::load_json_text("ball.json", &text.replace("sky", "skye")).unwrap_err();
//! assert_eq!(error.to_string(), "ball.json:1:72: unknown type `skye`; did you mean `sky`?");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bitmap;
mod complete;
mod convert;
mod detect;
mod error;
mod fingerprint;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
mod gltf;
mod ies;
mod image_files;
mod import;
mod json;
mod limits;
mod load;
mod mesh;
mod mesh_files;
mod mitsuba;
mod obj;
mod pbrt;
mod ply;
mod pointer;
mod radii;
mod references;
mod translate;
mod vol;

pub use convert::convert;
pub use error::{Error, Warning};
pub use import::{Loaded, Options};
pub use json::{Document, parse_json, scene_schema};
pub use load::{load, load_json_text, load_json_with_assets};
pub use radii::read_radii;
