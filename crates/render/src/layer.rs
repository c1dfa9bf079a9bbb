//! The images that a render can keep beside its picture.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use vcm_film::{ExrLayer, Image};

/// An image beside the picture. EXR files hold it under its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Layer {
    /// From 0 to 1, of the first surface that is not a mirror or clear glass.
    Albedo,
    /// That surface's shading normal, turned toward the viewer.
    Normal,
    /// The first surface's distance along the camera's axis.
    Depth,
    /// The light that a surface in view receives from a specular one.
    Caustics,
    /// The estimated variance of the picture's pixels.
    Variance,
    /// The lights and the sky in direct view, and lamps that are seen through mirrors and clear glass.
    Emission,
    /// The merge radius in scene units, averaged over the iterations.
    Radius,
    /// The share of the pixel that surfaces cover. The setting `transparent` brings it, as a file's alpha channel.
    Alpha,
}

impl Layer {
    /// Every layer that can be asked for by its name.
    pub const ALL: &[Self] =
        &[Self::Albedo, Self::Normal, Self::Depth, Self::Caustics, Self::Variance, Self::Emission, Self::Radius];

    /// Those that guide the denoiser.
    pub const GUIDES: [Self; 3] = [Self::Albedo, Self::Normal, Self::Emission];

    /// Its name in files and on the command line.
    pub fn name(self) -> &'static str {
        self.rendered().map_or("variance", vcm_integrator::Layer::name)
    }

    /// The renderer's layer of this name. The variance needs none: the film knows it.
    pub(crate) fn rendered(self) -> Option<vcm_integrator::Layer> {
        match self {
            Self::Albedo => Some(vcm_integrator::Layer::Albedo),
            Self::Normal => Some(vcm_integrator::Layer::Normal),
            Self::Depth => Some(vcm_integrator::Layer::Depth),
            Self::Caustics => Some(vcm_integrator::Layer::Caustics),
            Self::Emission => Some(vcm_integrator::Layer::Emission),
            Self::Radius => Some(vcm_integrator::Layer::Radius),
            Self::Alpha => Some(vcm_integrator::Layer::Alpha),
            Self::Variance => None,
        }
    }

    pub(crate) fn in_exr(self, image: &Image) -> ExrLayer<'_> {
        let channels: &[&str] = match self {
            Self::Normal => &["X", "Y", "Z"],
            Self::Depth => &["Z"],
            Self::Alpha => &["A"],
            Self::Albedo | Self::Caustics | Self::Variance | Self::Emission => &["R", "G", "B"],
            Self::Radius => &["Y"],
        };
        ExrLayer::new(self.name(), channels, image)
    }
}

impl FromStr for Layer {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|layer| layer.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|layer| layer.name()).collect();
            format!("there is no layer `{name}`; the layers are {}", names.join(", "))
        })
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
