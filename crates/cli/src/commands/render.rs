//! `vcm render`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, ValueHint};
use serde_json::Value;
use vcm_render::{Budget, Checkpoint, Denoiser, Ending, Layer, Options, Outcome, Outputs, Scene, Shard, VERSION};
use vcm_scene::describe;
use vcm_scene::description::Settings;

use crate::args::{DevelopArgs, Input, SceneArgs, SettingsArgs, ThreadArgs, values};
use crate::destinations::{self, check_formats, real_path};
use crate::failure::{Failure, Result};
use crate::render::report::{self, Overheads};
use crate::render::{Preview, Protocol, Signals, Viewer, Watchers, techniques};
use crate::{Example, console};

/// The limit of a render that has been given none.
const DEFAULT_SECONDS: f64 = 30.0;

const OUTPUT: &str = "Output";
const LONG: &str = "Long renders";

const EXAMPLES: &str = "Flags override the scene file, which overrides the preset. `vcm info` shows a scene's settings.

Examples:
  vcm render --example cornell-sun                         30 seconds, to cornell-sun.exr and .png
  vcm render scene.xml --time 5m --resolution 1280x720 -o out.exr
  vcm render scene.json --preset classic --iterations 64 --radius 0.3% --alpha 0.6
  vcm render scene.json --time 8h --checkpoint night.ckpt  Ctrl-C saves and stops
  vcm render scene.json --time 1h --resume night.ckpt";

/// Render a scene to images
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("saved").multiple(true))]
pub(crate) struct Render {
    #[command(flatten)]
    scene: SceneArgs,

    #[command(flatten)]
    threads: ThreadArgs,

    /// An image to write: .exr, .pfm, .hdr (linear) or .png (sRGB); may be repeated [default: SCENE's name, .exr and .png]
    #[arg(short, long = "output", value_name = "FILE", help_heading = OUTPUT, value_hint = ValueHint::FilePath)]
    outputs: Vec<PathBuf>,

    /// Add layers to EXR output
    #[arg(long, value_name = "LAYER,...", help_heading = OUTPUT, value_delimiter = ',',
        value_parser = PossibleValuesParser::new(Layer::ALL.iter().map(|layer| layer.name())).try_map(|name| name.parse::<Layer>()))]
    layers: Vec<Layer>,

    /// Denoise the finished images with Open Image Denoise; EXR output keeps the noisy picture as a layer
    #[arg(long, help_heading = OUTPUT)]
    denoise: bool,

    /// Write each technique's weighted and unweighted image, and contact sheets, into a folder
    #[arg(long, value_name = "DIR", help_heading = OUTPUT, conflicts_with = "resume", value_hint = ValueHint::DirPath)]
    techniques: Option<PathBuf>,

    /// Write counts, radii, time per phase and peak memory
    #[arg(long, value_name = "FILE.json", help_heading = OUTPUT, value_hint = ValueHint::FilePath)]
    stats: Option<PathBuf>,

    /// Print the same statistics to standard output
    #[arg(long, help_heading = OUTPUT)]
    json: bool,

    #[command(flatten, next_help_heading = OUTPUT)]
    develop: DevelopArgs,

    /// Stop when the estimated noise has fallen to this level, as in 2% or 0.02
    #[arg(long, value_name = "LEVEL", help_heading = "When to stop", value_parser = values::noise)]
    target_noise: Option<f64>,

    #[command(flatten)]
    settings: SettingsArgs,

    /// Refresh the images this often; 0 is after every iteration [default: 15s, or more for large images]
    #[arg(long, value_name = "TIME", help_heading = LONG, value_parser = values::interval)]
    write_interval: Option<f64>,

    /// Show the picture in this terminal as it refines; by default the terminal is asked for its protocol
    #[arg(long, value_name = "PROTOCOL", help_heading = LONG, num_args = 0..=1, require_equals = true)]
    preview: Option<Option<Protocol>>,

    /// Stream the image to the tev viewer, which listens on port 14158
    #[arg(long, value_name = "HOST:PORT", help_heading = LONG, value_parser = values::address)]
    display: Option<String>,

    /// Save all state here, at intervals and at the end
    #[arg(long, value_name = "FILE", help_heading = LONG, group = "saved", value_hint = ValueHint::FilePath)]
    checkpoint: Option<PathBuf>,

    /// Save the checkpoint this often; 0 is after every iteration [default: 60s, or more for large images]
    #[arg(long, value_name = "TIME", help_heading = LONG, requires = "saved", value_parser = values::interval)]
    checkpoint_interval: Option<f64>,

    /// Go on from a checkpoint of the same scene and settings, and save to it unless --checkpoint names another
    #[arg(long, value_name = "FILE", help_heading = LONG, group = "saved", value_hint = ValueHint::FilePath)]
    resume: Option<PathBuf>,

    /// Render only iterations K, K + N, K + 2N and so on, for `vcm combine` to join
    #[arg(long, value_name = "K/N", help_heading = LONG)]
    shard: Option<Shard>,
}

impl Render {
    pub(crate) fn run(&self, examples: &[Example]) -> Result<ExitCode> {
        self.threads.install(|| self.render(examples))
    }

    fn render(&self, examples: &[Example]) -> Result<ExitCode> {
        // Whatever can be refused is refused before the slow steps.
        let launch = Instant::now();
        check_formats(&self.outputs)?;
        let denoiser = self.denoise.then(Denoiser::load).transpose()?;
        let input = self.scene.load(examples)?;
        let (options, name) = (self.options(&input)?, input.name());
        let outputs = describe!(Outputs {
            images: self.images(&input)?,
            denoiser,
            image_interval: self.write_interval,
            checkpoint: self.saved_to().cloned(),
            checkpoint_interval: self.checkpoint_interval,
            preview: self.display.is_some() || self.preview.is_some(),
        });
        let checkpoint = self.resume.as_ref().map(Checkpoint::read).transpose()?;
        let scene = input.build(outputs.checkpoint.is_some())?;
        // The scene has taken what it needs of the meshes and images.
        drop(input);

        let load = launch.elapsed().as_secs_f64();
        let mut render = self.begin(&scene, &options, checkpoint)?;
        let budget = budget(self.settings.limits(), self.target_noise, scene.settings());
        let viewer = self.display.as_ref().map(|address| Viewer::start(address, &name)).transpose()?;
        let signals = Signals::catch()?;
        let develop = vcm_render::develop(render.frame().display());
        let mut watchers = Watchers::new(viewer, self.preview.and_then(|protocol| Preview::start(protocol, develop)));
        let mut end = launch;
        let outcome = render.run_with(&budget, &outputs, signals.stop(), |event| {
            end = Instant::now();
            watchers.tell(event);
        });
        watchers.finish(|| render.image());

        Failure::all([outcome.as_ref().map(drop).map_err(Failure::new), self.write_techniques(&render)])?;
        let (outcome, seconds) = (outcome?, Overheads { load, write: end.elapsed().as_secs_f64() });
        self.publish(&report::statistics(&name, options.shard, &render, &outcome, seconds))?;
        self.summarise(&render, &outcome, &outputs.images);
        Ok(if outcome.ending == Ending::Stopped { signals.exit_code() } else { ExitCode::SUCCESS })
    }

    fn saved_to(&self) -> Option<&PathBuf> {
        self.checkpoint.as_ref().or(self.resume.as_ref())
    }

    /// Their settings have been checked.
    fn options(&self, input: &Input) -> Result<Options> {
        let (description, settings) = (&input.loaded.description, self.settings.given()?);
        vcm_integrator::resolve(&vcm_render::overridden(&description.render, &settings))?;
        Ok(describe!(Options {
            settings,
            layers: self.layers.iter().copied().chain(Layer::GUIDES.into_iter().filter(|_| self.denoise)).collect(),
            shard: self.shard.unwrap_or_default(),
            display: Some(self.develop.over(&description.display)),
            technique_images: self.techniques.is_some(),
            strict: input.strict,
        }))
    }

    /// The images to write. They and all other outputs have been checked.
    fn images(&self, input: &Input) -> Result<Vec<PathBuf>> {
        let mut images = self.outputs.clone();
        if images.is_empty() {
            // Shards often run in one folder.
            let part = self.shard.map(|shard| format!("-{}-of-{}", shard.index(), shard.count())).unwrap_or_default();
            images.extend(["exr", "png"].map(|extension| format!("{}{part}.{extension}", input.name()).into()));
        }
        if self.saved_to().is_none() {
            if !check_formats(&images)? && !self.layers.is_empty() {
                return Err(Failure::new("only EXR files hold layers, and no output is one"));
            }
            if self.shard.is_some_and(|shard| shard != Shard::WHOLE) {
                console::warn("without --checkpoint, this shard cannot be combined with the others");
            }
        }
        let mut inputs = input.files();
        inputs
            .extend(self.settings.radii.iter().chain(self.resume.iter().filter(|_| !self.resumes_in_place())).cloned());
        destinations::check(images.iter().chain(&self.stats).chain(self.saved_to()), &inputs)?;
        Ok(images)
    }

    fn resumes_in_place(&self) -> bool {
        self.resume.as_ref().zip(self.saved_to()).is_some_and(|(from, to)| real_path(from) == real_path(to))
    }

    /// Starts or resumes the render, and keeps a checkpoint that would be lost.
    fn begin(&self, scene: &Scene, options: &Options, checkpoint: Option<Checkpoint>) -> Result<vcm_render::Render> {
        let is_of_another_release = checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.release() != VERSION);
        let render = match checkpoint {
            Some(checkpoint) => vcm_render::Render::resume(scene, options, checkpoint)?,
            None => vcm_render::Render::with_options(scene, options)?,
        };
        self.techniques.as_deref().map_or(Ok(()), techniques::prepare)?;
        render.renderer().notes().iter().for_each(console::note);
        render.warnings().iter().for_each(console::warn);
        if let Some(path) = &self.resume {
            let done = console::counted(render.renderer().film().iterations(), "iteration");
            console::status(format_args!("resuming {} after {done}", path.display()));
        }
        // A forgotten `--resume` would cost all the work in the file, and another release may be unable to read ours.
        if let Some(path) = self.saved_to().filter(|_| !self.resumes_in_place() || is_of_another_release)
            && let Some(kept) = destinations::keep_previous(path)?
        {
            let (path, kept) = (path.display(), kept.display());
            if self.resumes_in_place() {
                console::note(format_args!("the other release's checkpoint is kept as {kept}"));
            } else {
                console::warn(format_args!(
                    "{path} exists and is not being resumed, so it will be replaced; it is kept as {kept}"
                ));
            }
        }
        Ok(render)
    }

    fn write_techniques(&self, render: &vcm_render::Render) -> Result<()> {
        let (renderer, develop) = (render.renderer(), vcm_render::develop(render.frame().display()));
        let folder = self.techniques.as_ref().filter(|_| renderer.film().iterations() > 0);
        folder.map_or(Ok(()), |folder| techniques::write(folder, &renderer.technique_images(), develop))
    }

    fn publish(&self, report: &Value) -> Result<()> {
        if let Some(path) = &self.stats {
            vcm_film::write_atomically(path, format!("{report:#}\n").as_bytes())?;
        }
        if self.json { console::print_json(report) } else { Ok(()) }
    }

    fn summarise(&self, render: &vcm_render::Render, outcome: &Outcome, images: &[PathBuf]) {
        let film = render.renderer().film();
        let pictures = images.iter().chain(&self.techniques).filter(|_| film.iterations() > 0);
        let written = console::listed(pictures.chain(&self.stats).chain(self.saved_to()).map(|path| path.display()));
        console::status(format_args!(
            "{} at {} after {}{}; wrote {}",
            if outcome.ending == Ending::Stopped { "stopped" } else { "finished" },
            console::counted(film.iterations(), "iteration"),
            console::duration(outcome.seconds),
            film.noise().map(|noise| format!(", noise {}%", console::rounded(100.0 * noise))).unwrap_or_default(),
            if written.is_empty() { "nothing" } else { &written },
        ));
        render.frame().warnings().iter().for_each(console::warn);
    }
}

/// Any limit among the flags replaces all of the scene's.
fn budget(flags: (Option<u64>, Option<f64>), noise: Option<f64>, scene: &Settings) -> Budget {
    let (iterations, seconds) = match (flags, noise, (scene.iterations, scene.time)) {
        ((None, None), None, (None, None)) => {
            console::note(format_args!(
                "rendering for {DEFAULT_SECONDS} s; --time, --iterations or --target-noise sets another limit"
            ));
            (None, Some(DEFAULT_SECONDS))
        }
        ((None, None), None, from_scene) => from_scene,
        _ => flags,
    };
    describe!(Budget { iterations, seconds, noise })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_lifts_the_scenes_limits_and_no_limit_means_the_default() {
        let scene = describe!(Settings { iterations: Some(5), time: Some(9.0) });
        assert_eq!(budget((None, None), None, &scene), describe!(Budget { iterations: Some(5), seconds: Some(9.0) }));
        assert_eq!(budget((None, Some(2.0)), None, &scene), Budget::seconds(2.0));
        assert_eq!(budget((Some(7), None), None, &scene), Budget::iterations(7));
        assert_eq!(budget((None, None), Some(0.1), &scene), Budget::noise(0.1));
        assert_eq!(budget((None, None), None, &Settings::default()), Budget::seconds(30.0));
    }
}
