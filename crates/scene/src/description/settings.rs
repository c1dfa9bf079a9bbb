//! Render settings, as scene files, experiment plans and the command line all give them.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use super::Filter;

macro_rules! settings {
    ($($(#[$doc:meta])* $field:ident: $kind:ty,)*) => {
        record! {
            /// Render settings. What is not given comes from the preset.
            Settings { $($(#[$doc])* #[serde(skip_serializing_if = "Option::is_none")] $field: Option<$kind> = None,)* }
        }

        impl Settings {
            /// These settings, with those that `other` gives in their place. A crop follows a new resolution.
            #[must_use]
            pub fn overridden_by(&self, other: &Self) -> Self {
                let merged = Self { $($field: other.$field.as_ref().or(self.$field.as_ref()).cloned(),)* };
                match (self.crop, self.resolution, other.crop, other.resolution) {
                    (Some(crop), Some(old), None, Some(new)) => Self { crop: Some(rescaled(crop, old, new)), ..merged },
                    _ => merged,
                }
            }
        }
    };
}

/// Edges round up, as pbrt's do, so that crops which tile an image still do.
fn rescaled(crop: [u32; 4], old: [u32; 2], new: [u32; 2]) -> [u32; 4] {
    let [(x, width), (y, height)] = [0, 1].map(|axis| {
        let edge = |at: u32| (u64::from(at) * u64::from(new[axis])).div_ceil(old[axis].max(1).into()) as u32;
        let end = edge(crop[axis].saturating_add(crop[axis + 2])).max(1);
        let start = edge(crop[axis]).min(end - 1);
        (start, end - start)
    });
    [x, y, width, height]
}

settings! {
    /// The defaults of all other settings.
    preset: Preset,
    /// Which techniques run.
    algorithm: Algorithm,
    /// Stop after this many iterations.
    iterations: u64,
    /// Stop after this many seconds.
    time: f64,
    /// The width and height, in pixels.
    resolution: [u32; 2],
    /// Render only this rectangle: x and y from the top left, width, height.
    crop: [u32; 4],
    /// The pixel filter.
    filter: Filter,
    /// The sky lights the scene but is not shown, and EXR and PNG files get an alpha channel.
    transparent: bool,
    /// The camera sees through surfaces that emit, and does not see the sky. Both still light the scene.
    hide_emitters: bool,
    /// Chooses the random numbers.
    seed: u64,
    /// The most segments in a path.
    max_path_length: u32,
    /// The most times that a path scatters in media whose events do not count toward `max_path_length`.
    max_scattering_events: u32,
    /// Light subpaths in each iteration.
    light_paths: u64,
    /// Which light vertices each camera vertex is joined to.
    connections: Connections,
    /// The merge radius in the first iteration.
    radius: Radius,
    /// How the radius shrinks.
    schedule: ScheduleName,
    /// The schedule's α: lower shrinks faster.
    alpha: f64,
    /// The `table` schedule's radii, in scene units, one for each iteration.
    radii: Vec<f64>,
    /// A text file that holds `radii`, one on each line.
    radii_file: String,
    /// The `formula` schedule's radius in scene units, from the iteration `i`, the first radius `r1` and `alpha`.
    formula: String,
    /// How a photon counts, by its distance.
    kernel: Kernel,
    /// Which photons are merged.
    merging: Merging,
    /// Whether to merge at the first vertex from the camera, where light tracing does the same without blur.
    first_hit_merges: bool,
    /// Whether light tracing also carries direct light, which sampling the lights finds with less noise.
    direct_splats: bool,
    /// The heuristic that turns throughputs into weights.
    mis: Heuristic,
    /// Factors to leave out of the weights. The image stays right; only its noise changes.
    mis_omit: Vec<Factor>,
    /// Where the random numbers come from.
    sampler: SamplerName,
    /// How readily Russian roulette ends a subpath.
    roulette: Roulette,
    /// Whether emission is steered to where photons reach the image.
    guiding: bool,
    /// Whether each pixel's camera paths, and the light paths and connections that are not given, suit the scene.
    adaptive_counts: bool,
    /// Whether shadow rays and subpaths that could add almost nothing are dropped at random, without bias.
    skip_faint: bool,
    /// Whether rays in media also get vertices where a light is near, and not only where they happen to scatter.
    equiangular: bool,
    /// Whether Markov chains add light subpaths where the camera looks.
    markov_chains: MarkovChains,
    /// The steps of one such chain.
    chain_steps: u32,
    /// How a chain's acceptance probability enters the weights.
    mis_acceptance: Acceptance,
}

/// Declares an enum of plain words, spelt the same in JSON and on the command line.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
        #[non_exhaustive]
        pub enum $name { $($(#[$doc])* #[serde(rename = $word)] $variant,)* }

        impl $name {
            /// Every accepted word.
            pub const WORDS: &[&str] = &[$($word),*];
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> Result<Self, String> {
                match word {
                    $($word => Ok(Self::$variant),)*
                    _ => Err(format!("`{word}` is not one of {}", Self::WORDS.join(", "))),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $word,)* })
            }
        }
    };
}

words! {
    /// A set of defaults.
    Preset {
        /// The least error for the time.
        Auto = "auto",
        /// Textbook VCM.
        Classic = "classic",
    }
}

words! {
    /// A subset of the five techniques.
    Algorithm {
        /// Vertex connection and merging: all five.
        Vcm = "vcm",
        /// Bidirectional path tracing: all but merging.
        Bpt = "bpt",
        /// Bidirectional photon mapping: merging at every vertex, and hitting lights.
        Bpm = "bpm",
        /// Progressive photon mapping: merging at the first vertex that is not specular.
        Ppm = "ppm",
        /// Light tracing: connecting to the camera.
        Lt = "lt",
        /// Path tracing: hitting and sampling lights.
        Pt = "pt",
    }
}

words! {
    /// A rule for the radius in iteration i.
    ScheduleName {
        /// r₁ · i^((α − 1)/2).
        Power = "power",
        /// r²ᵢ₊₁ = r²ᵢ (i + α)/(i + 1).
        KnausZwicker = "knaus-zwicker",
        /// r₁.
        Constant = "constant",
        /// For each pixel, from the photons that it has found.
        Sppm = "sppm",
        /// The given `radii`.
        Table = "table",
        /// The given `formula`.
        Formula = "formula",
        /// For each pixel, balancing its estimated blur against its noise.
        Appm = "appm",
        /// For each pixel, kept until a χ² test finds its photons uneven.
        Cppm = "cppm",
    }
}

words! {
    /// A density estimation kernel.
    Kernel {
        /// All photons in the disk count alike.
        Box = "box",
        /// They count as 1 − (distance / radius)².
        Epanechnikov = "epanechnikov",
    }
}

words! {
    /// The photons that `vcm` merges. `bpm` and `ppm` always merge all.
    Merging {
        /// Every one.
        All = "all",
        /// Those that come straight from a specular or nearly specular surface.
        Caustic = "caustic",
        /// Mainly those that have scattered, where the camera reaches them by at most one diffuse bounce.
        Gather = "gather",
    }
}

words! {
    /// A multiple importance sampling heuristic.
    Heuristic {
        /// In proportion to n / S.
        Balance = "balance",
        /// In proportion to (n / S)².
        Power = "power",
        /// Balance, with merges discounted where the camera subpath that they share is the source of noise.
        Correlation = "correlation",
    }
}

words! {
    /// A factor of a throughput.
    Factor {
        /// One over the probability of surviving Russian roulette.
        Roulette = "roulette",
        /// The correction for shading normals.
        ShadingNormal = "shading-normal",
        /// One over the expected number of random connections to a light vertex.
        ConnectionCount = "connection-count",
        /// The squared index ratio at a smooth refraction.
        Refraction = "refraction",
        /// One over the chance of crossing a medium without scattering.
        Transmittance = "transmittance",
        /// One over the mean of the Markov chains' target, in their sample count.
        Normalization = "normalization",
    }
}

words! {
    /// When Markov chains run.
    MarkovChains {
        /// Never.
        Off = "off",
        /// Always.
        On = "on",
        /// Where light subpaths are needed, and few reach what the camera sees.
        Auto = "auto",
    }
}

words! {
    /// What a step of a Markov chain counts for in the weights.
    Acceptance {
        /// A whole sample.
        Off = "off",
        /// What the mean acceptance makes it worth, since a rejected step repeats a sample.
        Mean = "mean",
        /// The acceptance probability of its next proposal.
        Proposal = "proposal",
    }
}

words! {
    /// A source of sample points.
    SamplerName {
        /// Independent random numbers.
        Independent = "independent",
        /// Owen-scrambled Sobol points.
        Sobol = "sobol",
    }
}

words! {
    /// The probability that a subpath goes on from a vertex.
    Roulette {
        /// The albedo there.
        Albedo = "albedo",
        /// The albedo's square root, and 1 at the first vertex from the camera.
        Gentle = "gentle",
        /// Always 1.
        Off = "off",
    }
}

/// The light vertices that each camera vertex is joined to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "NumberOrText", into = "NumberOrText")]
#[non_exhaustive]
pub enum Connections {
    /// Every vertex of one light subpath.
    All,
    /// This many, drawn from all light subpaths. A fraction is the probability of one more.
    Random(f64),
}

/// A merge radius.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "NumberOrText", into = "NumberOrText")]
#[non_exhaustive]
pub enum Radius {
    /// In scene units: `0.01`.
    Units(f64),
    /// In widths of a pixel's footprint: `1.5px`.
    Pixels(f64),
    /// In hundredths of the scene's radius, which is half its bounding box's diagonal: `0.3%`.
    Percent(f64),
}

impl FromStr for Connections {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse::<f64>() {
            Ok(count) if count >= 0.0 && count.is_finite() => Ok(Self::Random(count)),
            _ if text == "all" => Ok(Self::All),
            _ => Err(format!("connections must be `all` or a count from 0 up, not `{text}`")),
        }
    }
}

impl fmt::Display for Connections {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::All => f.write_str("all"),
            Self::Random(count) => write!(f, "{count}"),
        }
    }
}

impl FromStr for Radius {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (number, unit): (_, fn(f64) -> Self) = match (text.strip_suffix("px"), text.strip_suffix('%')) {
            (Some(number), _) => (number, Self::Pixels),
            (_, Some(number)) => (number, Self::Percent),
            _ => (text, Self::Units),
        };
        match number.trim().parse::<f64>() {
            Ok(size) if size > 0.0 && size.is_finite() => Ok(unit(size)),
            _ => Err(format!("a radius must be above 0, as in 0.01, 1.5px or 0.3%, not `{text}`")),
        }
    }
}

impl fmt::Display for Radius {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Units(size) => write!(f, "{size}"),
            Self::Pixels(size) => write!(f, "{size}px"),
            Self::Percent(size) => write!(f, "{size}%"),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a number or a string")]
enum NumberOrText {
    Number(f64),
    Text(String),
}

/// Lets JSON hold a setting as the command line spells it, or as a bare number.
macro_rules! number_or_text {
    ($name:ident, $pattern:literal) => {
        impl TryFrom<NumberOrText> for $name {
            type Error = String;

            fn try_from(value: NumberOrText) -> Result<Self, String> {
                match value {
                    NumberOrText::Number(number) => number.to_string().parse(),
                    NumberOrText::Text(text) => text.parse(),
                }
            }
        }

        impl From<$name> for NumberOrText {
            fn from(value: $name) -> Self {
                let text = value.to_string();
                text.parse().map_or(Self::Text(text), Self::Number)
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!({ "type": ["number", "string"], "minimum": 0, "pattern": $pattern })
            }
        }
    };
}

number_or_text!(Connections, "^(all|[0-9.]+)$");
number_or_text!(Radius, "^[0-9.eE+-]+ *(px|%)?$");
