//! OpenEXR files.

mod channels;
mod chroma;
mod piz;
mod read;
mod write;

pub(super) use read::decode;
pub(super) use write::encode;
