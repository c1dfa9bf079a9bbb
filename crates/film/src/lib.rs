//! Pixel filters, accumulation, image files and error metrics.
//!
//! An [`Image`] holds linear RGB. A renderer makes one for each iteration, with a [`Filter`] placing its camera
//! samples and spreading its [`Splat`]s, and adds it to a [`Film`], which knows the mean and how noisy that still is.
//! [`read`] and [`write()`] move images to and from files, and [`metrics`] holds an image against a reference.
//!
//! ```
//! use glam::{Vec2, Vec3};
//! use vcm_film::{Film, Filter, Image, Splat};
//!
//! let mut film = Film::new(2, 1);
//! for value in [1.0, 3.0] {
//!     let mut iteration = Image::new(2, 1);
//!     let splat = Splat { position: Vec2::new(1.25, 0.5), value: Vec3::splat(value) };
//!     Filter::boxed(0.5).splat(&mut iteration, &[vec![splat]]);
//!     film.add(&iteration);
//! }
//! assert_eq!(film.mean().pixels(), [Vec3::ZERO, Vec3::splat(2.0)]);
//! assert_eq!(film.variance().pixels(), [Vec3::ZERO, Vec3::ONE]);
//! ```

mod develop;
mod files;
mod film;
mod filter;
mod image;
pub mod metrics;
mod primaries;
mod splat;
mod window;

pub use develop::{Develop, ToneMap};
pub use files::{
    Attribute, Decoded, Error, ExrLayer, Format, MAX_PIXELS, Primaries, ReadOptions, Rgba, WriteOptions,
    check_writable, decode, decode_rgba, encode, read, read_decoded, remove_leftovers, write, write_atomically,
};
pub use film::{Film, FilmBytesError};
pub use filter::Filter;
pub use image::Image;
pub use splat::Splat;
pub use window::Window;
