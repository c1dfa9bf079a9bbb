//! How PNG output is developed.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use vcm_scene::description::{Display, ToneMap};

use super::values;

#[derive(clap::Args)]
pub(crate) struct DevelopArgs {
    /// Brighten PNG output by this many stops; negative darkens
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true, value_parser = values::stops)]
    exposure: Option<f32>,

    /// What PNG output does with values above 1
    #[arg(long, value_name = "CURVE", value_parser = PossibleValuesParser::new(["clamp", "reinhard", "filmic"])
        .try_map(|word| serde_json::from_value::<ToneMap>(word.into())))]
    tone_map: Option<ToneMap>,
}

impl DevelopArgs {
    /// A scene's `display`, with the flags in its place where they are given.
    pub(crate) fn over(&self, display: &Display) -> Display {
        let mut display = display.clone();
        display.exposure = self.exposure.unwrap_or(display.exposure);
        display.tone_map = self.tone_map.unwrap_or(display.tone_map);
        display
    }
}
