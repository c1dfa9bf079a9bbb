//! Readers for JSON, Mitsuba, pbrt, glTF, OBJ and PLY scenes.

mod bitmap;
mod detect;
mod error;
mod import;
mod limits;
mod load;

pub use error::{Error, Warning};
pub use load::{Loaded, Options, load};
