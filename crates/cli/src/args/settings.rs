//! A flag for every render setting.

use std::path::PathBuf;

use clap::ValueHint;
use vcm_scene::describe;
use vcm_scene::description::{
    Acceptance, Algorithm, Connections, Factor, Filter, Heuristic, Kernel, MarkovChains, Merging, Preset, Radius,
    Roulette, SamplerName, ScheduleName, Settings,
};

use super::values::{self, switch, word};
use crate::failure::{Failure, Result};

const BUDGET: &str = "When to stop";
const IMAGE: &str = "Image";
const PATHS: &str = "Paths";
const MERGING: &str = "Merging";
const WEIGHTS: &str = "Weights";

#[derive(clap::Args)]
pub(crate) struct SettingsArgs {
    /// Stop after this many iterations in all
    #[arg(long, value_name = "N", help_heading = BUDGET, value_parser = clap::value_parser!(u64).range(1..))]
    iterations: Option<u64>,

    /// Stop after this long, as in 30s, 5m or 2h [default with no other limit: 30s]
    #[arg(long, help_heading = BUDGET, value_parser = values::time)]
    time: Option<f64>,

    /// The size of the whole image, in pixels
    #[arg(long, value_name = "WxH", help_heading = IMAGE, value_parser = values::resolution)]
    resolution: Option<[u32; 2]>,

    /// Render only this rectangle, measured from the top left
    #[arg(long, value_name = "X,Y,W,H", help_heading = IMAGE, value_parser = values::crop)]
    crop: Option<[u32; 4]>,

    /// The pixel filter: box[:RADIUS], tent[:RADIUS], gaussian[:RADIUS,SIGMA] or mitchell[:RADIUS,B,C]
    #[arg(long, help_heading = IMAGE, value_parser = values::filter)]
    filter: Option<Filter>,

    /// Give EXR and PNG files an alpha channel; the sky lights the scene but is not shown
    #[arg(long, help_heading = IMAGE)]
    transparent: bool,

    /// See through surfaces that emit, and do not show the sky; both still light the scene
    #[arg(long, help_heading = IMAGE)]
    hide_emitters: bool,

    /// Chooses the random numbers
    #[arg(long, value_name = "S", help_heading = IMAGE)]
    seed: Option<u64>,

    /// The defaults of all other settings: auto has the least error for the time, classic is textbook VCM
    #[arg(long, value_name = "NAME", help_heading = PATHS, value_parser = word::<Preset>(Preset::WORDS))]
    preset: Option<Preset>,

    /// Which techniques run; vcm, the default, runs all five
    #[arg(long, value_name = "NAME", help_heading = PATHS, value_parser = word::<Algorithm>(Algorithm::WORDS))]
    algorithm: Option<Algorithm>,

    /// The most segments in a path: Mitsuba's max_depth, pbrt's maxdepth + 1
    #[arg(long, value_name = "K", help_heading = PATHS, value_parser = clap::value_parser!(u32).range(1..))]
    max_path_length: Option<u32>,

    /// The most times that a path scatters in media, apart from its other segments [default: 4096]
    #[arg(long, value_name = "N", help_heading = PATHS, value_parser = clap::value_parser!(u32).range(1..))]
    max_scattering_events: Option<u32>,

    /// Light subpaths in each iteration
    #[arg(long, value_name = "N", help_heading = PATHS)]
    light_paths: Option<u64>,

    /// Join each camera vertex to all vertices of one light subpath, or to C drawn from all of them
    #[arg(long, value_name = "all|C", help_heading = PATHS, allow_negative_numbers = true)]
    connections: Option<Connections>,

    /// Where the random numbers come from
    #[arg(long, value_name = "NAME", help_heading = PATHS, value_parser = word::<SamplerName>(SamplerName::WORDS))]
    sampler: Option<SamplerName>,

    /// How readily Russian roulette ends a subpath
    #[arg(long, value_name = "RULE", help_heading = PATHS, value_parser = word::<Roulette>(Roulette::WORDS))]
    roulette: Option<Roulette>,

    /// Steer emission and bounces to where they reach the image, and sample lights through clear glass
    #[arg(long, value_name = "on|off", help_heading = PATHS, value_parser = switch(), hide_possible_values = true)]
    guiding: Option<bool>,

    /// Choose for the scene the camera paths of each pixel and glint, and the light paths and connections that are not given
    #[arg(long, value_name = "on|off", help_heading = PATHS, value_parser = switch(), hide_possible_values = true)]
    adaptive_counts: Option<bool>,

    /// Skip at random, without bias, shadow rays and subpaths that could add almost nothing
    #[arg(long, value_name = "on|off", help_heading = PATHS, value_parser = switch(), hide_possible_values = true)]
    skip_faint: Option<bool>,

    /// In media, also sample the points of a ray that are near a light
    #[arg(long, value_name = "on|off", help_heading = PATHS, value_parser = switch(), hide_possible_values = true)]
    equiangular: Option<bool>,

    /// Add light subpaths where the camera looks, by Markov chains; `auto` does where few get there otherwise
    #[arg(long, value_name = "WHEN", help_heading = PATHS, value_parser = word::<MarkovChains>(MarkovChains::WORDS))]
    markov_chains: Option<MarkovChains>,

    /// The steps of one Markov chain [default: 64]
    #[arg(long, value_name = "N", help_heading = PATHS)]
    chain_steps: Option<u32>,

    /// The first merge radius: 0.01 in scene units, 1.5px in pixel footprints, or 0.3% of the scene's radius
    #[arg(long, value_name = "R", help_heading = MERGING, allow_hyphen_values = true)]
    radius: Option<Radius>,

    /// How the radius shrinks
    #[arg(long, value_name = "NAME", help_heading = MERGING, value_parser = word::<ScheduleName>(ScheduleName::WORDS))]
    schedule: Option<ScheduleName>,

    /// The schedule's α: lower shrinks faster
    #[arg(long, value_name = "A", help_heading = MERGING, allow_negative_numbers = true)]
    alpha: Option<f64>,

    /// A text file with each iteration's radius in scene units, one on each line; implies --schedule table
    #[arg(long, value_name = "FILE", help_heading = MERGING, value_hint = ValueHint::FilePath)]
    pub(crate) radii: Option<PathBuf>,

    /// The radius in iteration i, as in 'r1 * i^-0.2 * (1 + 1/i)'; implies --schedule formula
    #[arg(long, value_name = "TEXT", help_heading = MERGING, allow_hyphen_values = true, conflicts_with = "radii")]
    formula: Option<String>,

    /// How a photon counts, by its distance
    #[arg(long, value_name = "NAME", help_heading = MERGING, value_parser = word::<Kernel>(Kernel::WORDS))]
    kernel: Option<Kernel>,

    /// Which photons vcm merges
    #[arg(long, value_name = "WHICH", help_heading = MERGING, value_parser = word::<Merging>(Merging::WORDS))]
    merging: Option<Merging>,

    /// Merge at the first vertex from the camera, where light tracing does the same without blur
    #[arg(long, value_name = "on|off", help_heading = MERGING, value_parser = switch(), hide_possible_values = true)]
    first_hit_merges: Option<bool>,

    /// Let light tracing carry direct light too, which sampling the lights finds with less noise
    #[arg(long, value_name = "on|off", help_heading = WEIGHTS, value_parser = switch(), hide_possible_values = true)]
    direct_splats: Option<bool>,

    /// The heuristic that turns throughputs into weights
    #[arg(long, value_name = "NAME", help_heading = WEIGHTS, value_parser = word::<Heuristic>(Heuristic::WORDS))]
    mis: Option<Heuristic>,

    /// Leave factors out of the weights; only the noise changes
    #[arg(long, value_name = "FACTOR,...", help_heading = WEIGHTS, value_delimiter = ',',
        value_parser = word::<Factor>(Factor::WORDS))]
    mis_omit: Option<Vec<Factor>>,

    /// Put the Markov chains' acceptance probability into the weights: its mean, or that of the next proposal
    #[arg(long, value_name = "FORM", help_heading = WEIGHTS, value_parser = word::<Acceptance>(Acceptance::WORDS))]
    mis_acceptance: Option<Acceptance>,
}

impl SettingsArgs {
    /// The settings that the flags give.
    pub(crate) fn given(&self) -> Result<Settings> {
        let implied = self.formula.as_ref().map(|_| ScheduleName::Formula);
        if let Some((given, _)) = self.schedule.zip(implied).filter(|(given, implied)| given != implied) {
            return Err(Failure::new(format!("--schedule {given} has no use for --formula; leave one out")));
        }
        Ok(describe!(Settings {
            preset: self.preset,
            algorithm: self.algorithm,
            iterations: self.iterations,
            time: self.time,
            resolution: self.resolution,
            crop: self.crop,
            filter: self.filter.clone(),
            transparent: self.transparent.then_some(true),
            hide_emitters: self.hide_emitters.then_some(true),
            seed: self.seed,
            max_path_length: self.max_path_length,
            max_scattering_events: self.max_scattering_events,
            light_paths: self.light_paths,
            connections: self.connections,
            radius: self.radius,
            schedule: self.schedule.or(implied).or(self.radii.as_ref().map(|_| ScheduleName::Table)),
            alpha: self.alpha,
            radii: self.radii.as_deref().map(vcm_formats::read_radii).transpose()?,
            formula: self.formula.clone(),
            kernel: self.kernel,
            merging: self.merging,
            first_hit_merges: self.first_hit_merges,
            direct_splats: self.direct_splats,
            mis: self.mis,
            mis_omit: self.mis_omit.clone(),
            sampler: self.sampler,
            roulette: self.roulette,
            guiding: self.guiding,
            adaptive_counts: self.adaptive_counts,
            skip_faint: self.skip_faint,
            equiangular: self.equiangular,
            markov_chains: self.markov_chains,
            chain_steps: self.chain_steps,
            mis_acceptance: self.mis_acceptance,
        }))
    }

    /// The iterations and the seconds that the flags allow.
    pub(crate) fn limits(&self) -> (Option<u64>, Option<f64>) {
        (self.iterations, self.time)
    }
}
