//! Readers for JSON, Mitsuba, pbrt, glTF, OBJ and PLY scenes.

mod bitmap;
mod detect;
mod error;
mod fingerprint;
mod import;
mod json;
mod limits;
mod load;
mod radii;
mod references;

pub use error::{Error, Warning};
pub use json::{Document, parse_json, scene_schema};
pub use load::{Loaded, Options, load, load_json_text};
pub use radii::read_radii;
