//! Groups of flags that several commands take.

mod develop;
mod scene;
mod settings;
mod threads;
pub(crate) mod values;

pub(crate) use develop::DevelopArgs;
pub(crate) use scene::{Input, SceneArgs};
pub(crate) use settings::SettingsArgs;
pub(crate) use threads::ThreadArgs;
