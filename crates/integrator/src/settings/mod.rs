//! From the user's settings to the plain values that the inner loops read.

mod config;
mod presets;

pub(crate) use self::config::{Config, FEW_LIGHTS, Techniques};
pub use self::presets::{SettingsError, resolve};
