//! `vcm render`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::{ArgGroup, ValueHint};
use serde_json::{Value, json};
use vcm_integrator::Renderer;
use vcm_scene::Scene;
use vcm_scene::description::Settings;

use crate::args::{DevelopArgs, Input, SceneArgs, SettingsArgs, ThreadArgs, values};
use crate::checkpoint::{self, Checkpoint, Header, Shard};
use crate::destinations::{self, real_path};
use crate::failure::{Failure, Result};
use crate::render::{Budget, Ending, LayerName, Session, Signals, Stats, Viewer, check_formats, techniques};
use crate::{Example, VERSION, console};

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
    #[arg(long, value_name = "LAYER,...", help_heading = OUTPUT, value_delimiter = ',')]
    layers: Vec<LayerName>,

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
        let input = self.scene.load(examples)?;
        let settings = self.settings.over(&input.loaded.description.render)?;
        let mut header = self.header(&input, &settings)?;
        let images = self.images(&input)?;
        let resumed = self.resumed(&header)?;
        let scene = input.build()?;
        let name = input.name();
        // The scene has taken what it needs of the meshes and images.
        drop(input);

        let start = Instant::now();
        let mut renderer = self.renderer(&scene, &settings, &header)?;
        // Technique images switch a setting off.
        header.settings = checkpoint::pixel_settings(renderer.settings());
        let untaught = renderer.adaptive_state();
        self.take_up(resumed, &mut renderer)?;
        let mut session = Session {
            header: &header,
            budget: Budget::new(self.settings.limits(), self.target_noise, &settings, header.shard),
            images: &images,
            develop: self.develop.develop(&header.display),
            image_interval: self.write_interval,
            checkpoint: self.saved_to().map(PathBuf::as_path),
            checkpoint_interval: self.checkpoint_interval,
            untaught,
            viewer: self.display.as_ref().map(|address| Viewer::start(address, &name)).transpose()?,
        };
        let signals = Signals::catch()?;
        let (ending, stats) = session.render(&mut renderer, start, signals.stop());
        let end = Instant::now();

        let develop = session.develop;
        let technique_images = self.techniques.iter().filter(|_| stats.iterations > 0);
        let technique_images =
            technique_images.map(|dir| techniques::write(dir, &renderer.technique_images(), develop));
        Failure::all([session.finish(&renderer)].into_iter().chain(technique_images))?;
        self.publish(&report(&name, &header, &renderer, ending, &stats, [launch, start, end]))?;
        self.summarise(&renderer, ending, (end - start).as_secs_f64(), &images);
        Ok(if ending == Ending::Signal { signals.exit_code() } else { ExitCode::SUCCESS })
    }

    fn saved_to(&self) -> Option<&PathBuf> {
        self.checkpoint.as_ref().or(self.resume.as_ref())
    }

    fn header(&self, input: &Input, settings: &Settings) -> Result<Header> {
        let mut layers: Vec<_> = self.layers.iter().copied().filter(|name| name.rendered().is_some()).collect();
        layers.sort();
        layers.dedup();
        Ok(Header {
            renderer: VERSION.into(),
            // Hashing large meshes takes time, and only a checkpoint needs it.
            fingerprints: self.saved_to().map(|_| input.fingerprints()).unwrap_or_default(),
            settings: checkpoint::pixel_settings(&vcm_integrator::resolve(settings)?),
            shard: self.shard.unwrap_or(Shard::WHOLE),
            layers,
            variance: self.layers.contains(&LayerName::Variance),
            display: self.develop.over(&input.loaded.description.display),
        })
    }

    /// The images to write. They and all other outputs have been checked.
    fn images(&self, input: &Input) -> Result<Vec<PathBuf>> {
        let mut images = self.outputs.clone();
        if images.is_empty() {
            // Shards often run in one folder.
            let part = self.shard.map(|shard| format!("-{}-of-{}", shard.index, shard.count)).unwrap_or_default();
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

    fn resumed(&self, header: &Header) -> Result<Option<Checkpoint>> {
        let Some(path) = &self.resume else { return Ok(None) };
        let checkpoint = Checkpoint::read(path)?;
        checkpoint.check_resumable(path, header)?;
        Ok(Some(checkpoint))
    }

    fn renderer<'a>(&self, scene: &'a Scene, settings: &Settings, header: &Header) -> Result<Renderer<'a>> {
        let layers: Vec<_> = header.layers.iter().filter_map(|name| name.rendered()).collect();
        let Shard { index, count } = header.shard;
        vcm_integrator::check_memory(settings, &layers, self.techniques.is_some())?;
        let mut renderer = Renderer::new(scene, settings)?.with_shard(index.into(), count.into()).with_layers(&layers);
        if let Some(folder) = &self.techniques {
            techniques::prepare(folder)?;
            renderer = renderer.with_technique_images();
        }
        renderer.notes().iter().for_each(console::note);
        Ok(renderer)
    }

    /// Restores the checkpoint that is resumed, and keeps one that is in the way.
    fn take_up(&self, resumed: Option<Checkpoint>, renderer: &mut Renderer) -> Result<()> {
        if let Some((checkpoint, path)) = resumed.zip(self.resume.as_ref()) {
            checkpoint.restore(path, renderer)?;
            let done = console::counted(renderer.film().iterations(), "iteration");
            console::status(format_args!("resuming {} after {done}", path.display()));
        }
        if let Some(path) = self.checkpoint.as_ref().filter(|_| !self.resumes_in_place()) {
            checkpoint::keep_previous(path)?;
        }
        Ok(())
    }

    fn publish(&self, report: &Value) -> Result<()> {
        if let Some(path) = &self.stats {
            vcm_film::write_atomically(path, format!("{report:#}\n").as_bytes())?;
        }
        if self.json { console::print_json(report) } else { Ok(()) }
    }

    fn summarise(&self, renderer: &Renderer, ending: Ending, seconds: f64, images: &[PathBuf]) {
        let film = renderer.film();
        let pictures = images.iter().chain(&self.techniques).filter(|_| film.iterations() > 0);
        let written = console::listed(pictures.chain(&self.stats).chain(self.saved_to()).map(|path| path.display()));
        console::status(format_args!(
            "{} at {} after {}{}; wrote {}",
            if ending == Ending::Signal { "stopped" } else { "finished" },
            console::counted(film.iterations(), "iteration"),
            console::duration(seconds),
            film.noise().map(|noise| format!(", noise {}%", console::rounded(100.0 * noise))).unwrap_or_default(),
            if written.is_empty() { "nothing" } else { &written },
        ));
        if film.iterations() > 0 && film.mean().pixels().iter().all(|pixel| pixel.max_element() <= 0.0) {
            console::warn("the image is black: no light reached the camera by the paths that these settings sample");
        }
    }
}

/// What `--stats` writes. The instants are the launch, and the start and the end of rendering.
fn report(
    name: &str,
    header: &Header,
    renderer: &Renderer,
    ending: Ending,
    stats: &Stats,
    [launch, start, end]: [Instant; 3],
) -> Value {
    json!({
        "version": 1,
        "renderer": header.renderer,
        "scene": name,
        "settings": header.settings,
        "shard": header.shard,
        "threads": rayon::current_num_threads(),
        "ended_by": ending,
        "iterations": renderer.film().iterations(),
        "new_iterations": stats.iterations,
        "noise": renderer.film().noise(),
        "seconds": {
            "load": (start - launch).as_secs_f64(),
            "render": (end - start).as_secs_f64(),
            "iterations": stats.seconds,
            "write": end.elapsed().as_secs_f64(),
        },
        "peak_memory_bytes": Stats::peak_memory_bytes(),
        "totals": stats.totals(),
        "history": stats.history(),
    })
}
