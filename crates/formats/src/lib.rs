//! Readers for JSON, Mitsuba, pbrt, glTF, OBJ and PLY scenes.

mod bitmap;
mod complete;
mod convert;
mod detect;
mod error;
mod fingerprint;
mod gltf;
mod import;
mod json;
mod limits;
mod load;
mod mesh;
mod mitsuba;
mod obj;
mod pbrt;
mod ply;
mod radii;
mod references;
mod translate;

pub use convert::convert;
pub use error::{Error, Warning};
pub use json::{Document, parse_json, scene_schema};
pub use load::{Loaded, Options, load, load_json_text};
pub use radii::read_radii;
