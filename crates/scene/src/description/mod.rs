//! A scene as data: what every file format is read into, and what our JSON spells out.
//!
//! The doc comments here are also the text of the published schema. Every struct may gain fields, so code outside this
//! crate builds one with [`describe!`](crate::describe).

/// Builds a description struct from its default and the fields that differ.
///
/// ```
/// use vcm_scene::{describe, description::Sphere};
/// let ball = describe!(Sphere { radius: 2.0 });
/// assert_eq!(ball.center, [0.0; 3]);
/// ```
#[macro_export]
macro_rules! describe {
    ($kind:path { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        let mut described = <$kind>::default();
        $(described.$field = $crate::describe!(@value $field $($value)?);)*
        described
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}

/// Declares a JSON object whose keys all have defaults and which refuses unknown keys.
macro_rules! record {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $field:ident: $kind:ty = $default:expr,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name { $($(#[$doc])* pub $field: $kind,)* }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }
    };
}

/// Declares a closed set of records, told apart in JSON by their `type` key.
macro_rules! one_of {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident($kind:ty),)* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(tag = "type", rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum $name { $($(#[$doc])* $variant($kind),)* }

        $(impl From<$kind> for $name {
            fn from(value: $kind) -> Self {
                Self::$variant(value)
            }
        })*
    };
}

/// A key that is newer than the format's version is left out at its default, so that older scenes are written as before.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

mod assets;
mod cameras;
mod lights;
pub mod limits;
mod materials;
mod media;
mod procedural;
mod recipes;
mod refraction;
mod settings;
mod shapes;
mod textures;
mod transform;
mod validate;

use std::collections::BTreeMap;

pub use assets::*;
pub use cameras::*;
pub use lights::*;
pub use materials::*;
pub use media::*;
pub use procedural::*;
pub(crate) use refraction::{IndexOfRefraction, unknown};
pub use settings::*;
pub use shapes::*;
pub use textures::*;
pub use transform::*;
pub use validate::{Invalid, suggestion};

/// The version of the scene format that this release writes.
pub const FORMAT_VERSION: u32 = 1;

record! {
    /// A whole scene. Space is right-handed, angles are in degrees, and colours are linear RGB.
    SceneDescription {
        /// Where an editor finds the schema.
        #[serde(rename = "$schema")]
        schema: Option<String> = None,
        /// The version of the scene format.
        version: u32 = FORMAT_VERSION,
        /// What the scene shows, in a line.
        about: Option<String> = None,
        /// The camera. Without one, a camera frames the whole scene.
        camera: Option<Camera> = None,
        /// Render settings. Flags override them.
        render: Settings = Settings::default(),
        /// How PNG output is developed.
        display: Display = Display::default(),
        /// Materials that objects name.
        materials: BTreeMap<String, Material> = BTreeMap::new(),
        /// Media that objects and `medium` name.
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        media: BTreeMap<String, Medium> = BTreeMap::new(),
        /// Fills all space that nothing else fills, without end. The camera's rays start in it.
        #[serde(skip_serializing_if = "is_default")]
        medium: Option<MediumChoice> = None,
        /// Lists of objects that `instance` shapes name. Instances share their meshes' memory.
        groups: BTreeMap<String, Vec<Object>> = BTreeMap::new(),
        /// The surfaces, emitting ones included.
        objects: Vec<Object> = Vec::new(),
        /// The lights that are not surfaces.
        lights: Vec<Light> = Vec::new(),
    }
}
