//! From films to image files.

use std::path::PathBuf;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use vcm_film::{Attribute, Develop, ExrLayer, Film, Format, Image, WriteOptions};
use vcm_integrator::Layer;
use vcm_scene::description::Settings;

use crate::VERSION;
use crate::checkpoint::Shard;
use crate::failure::{Failure, Result};

/// An EXR layer, as flags and checkpoints name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LayerName {
    Albedo,
    Normal,
    Depth,
    Caustics,
    Variance,
}

impl LayerName {
    /// The renderer's layer of this name. The variance needs none: the film knows it.
    pub(crate) fn rendered(self) -> Option<Layer> {
        match self {
            Self::Albedo => Some(Layer::Albedo),
            Self::Normal => Some(Layer::Normal),
            Self::Depth => Some(Layer::Depth),
            Self::Caustics => Some(Layer::Caustics),
            Self::Variance => None,
        }
    }

    fn in_exr(self, image: &Image) -> ExrLayer<'_> {
        const COLOUR: &[&str] = &["R", "G", "B"];
        match self {
            Self::Albedo => ExrLayer::new("albedo", COLOUR, image),
            Self::Normal => ExrLayer::new("normal", &["X", "Y", "Z"], image),
            Self::Depth => ExrLayer::new("depth", &["Z"], image),
            Self::Caustics => ExrLayer::new("caustics", COLOUR, image),
            Self::Variance => ExrLayer::new("variance", COLOUR, image),
        }
    }
}

/// Checks that each name is that of an image format, and says whether any is an EXR's.
pub(crate) fn check_formats(paths: &[PathBuf]) -> Result<bool> {
    paths.iter().try_fold(false, |has_exr, path| Ok(has_exr | (Format::of(path)? == Format::Exr)))
}

/// A render as it stands.
pub(crate) struct Frame<'a> {
    pub(crate) film: &'a Film,
    pub(crate) layers: Vec<(LayerName, &'a Film)>,
    pub(crate) variance: bool,
    pub(crate) settings: &'a Settings,
    /// Where the film holds only one shard of several.
    pub(crate) shard: Option<Shard>,
}

impl Frame<'_> {
    /// Tries every file, even after one has failed.
    pub(crate) fn write(&self, paths: &[PathBuf], develop: Develop) -> Result<()> {
        let mut layers: Vec<_> = self.layers.iter().map(|(name, film)| (*name, film.mean())).collect();
        layers.extend(self.variance.then(|| (LayerName::Variance, self.film.variance())));
        let mut options = WriteOptions::from(develop);
        options.layers.extend(layers.iter().map(|(name, image)| name.in_exr(image)));
        options.attributes.extend(self.attributes()?.map(|(name, value)| (name.to_owned(), value)));
        let image = self.film.mean();
        let written = paths.par_iter().map(|path| Ok(vcm_film::write(path, &image, &options)?));
        Failure::all(written.collect::<Vec<_>>())
    }

    /// Nothing here depends on a clock or a machine, so equal renders give equal files.
    fn attributes(&self) -> Result<impl Iterator<Item = (&'static str, Attribute)>> {
        let iterations = self.film.iterations();
        let always = [
            ("vcm:version", Attribute::Text(VERSION.into())),
            ("vcm:settings", Attribute::Text(serde_json::to_string(self.settings)?)),
            // EXR has no 64-bit integer.
            ("vcm:seed", Attribute::Text(self.settings.seed.unwrap_or_default().to_string())),
            ("vcm:iterations", iterations.try_into().map_or(Attribute::Number(iterations as f64), Attribute::Integer)),
        ];
        Ok(always.into_iter().chain(self.shard.map(|shard| ("vcm:shard", Attribute::Text(shard.to_string())))))
    }
}
