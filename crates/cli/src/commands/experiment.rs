//! `vcm experiment`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::ValueHint;
use indicatif::{ProgressBar, ProgressStyle};
use vcm_experiment::{Event, Progress, RadiusSweep};
use vcm_render::Shard;

use crate::args::{ThreadArgs, values};
use crate::failure::{Failure, Result};
use crate::render::Signals;
use crate::{Example, console};

const EXAMPLES: &str = r#"Examples:
  vcm experiment scene.xml -o sweep                 finds a merge radius for the scene, and prints the flags
  vcm experiment plan.json -o results               then open results/index.html
  vcm experiment plan.json -o results --shard 2/8   an eighth of the runs; without --shard, the rest and the report
  vcm schema plan                                   every key of a plan

A small plan:
  { "version": 1, "scenes": [{ "example": "cornell-sun" }], "settings": { "resolution": [64, 64] },
    "methods": [{ "name": "ours", "sweep": { "algorithm": ["pt", "bpt", "vcm"] } }], "budget": { "iterations": 64 } }"#;

const SWEEP_SECONDS: f64 = 240.0;

/// Measure how the errors of methods and settings fall, and write a report
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Experiment {
    /// A plan of scenes, methods, seeds and a budget, in JSON; or a scene, for which a sweep of the radius is planned
    #[arg(value_name = "PLAN.json|SCENE", value_hint = ValueHint::FilePath)]
    plan: PathBuf,

    /// The folder for the report; runs that are already in it are not rendered again
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath, required_unless_present = "check")]
    output: Option<PathBuf>,

    /// Render only every Nth run, from the Kth on, and write no report
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,

    /// Check the plan, its scenes and its references, and render nothing
    #[arg(long, conflicts_with_all = ["shard", "json"])]
    check: bool,

    /// Print summary.json in place of the table
    #[arg(long, conflicts_with = "shard")]
    json: bool,

    /// For a scene: the most time that its sweep renders for, as in 90s or 20m [default: 4m]
    #[arg(long, value_parser = values::time)]
    time: Option<f64>,

    /// For a scene: set a Mitsuba file's $NAME parameter
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = values::define)]
    defines: Vec<(String, String)>,

    #[command(flatten)]
    threads: ThreadArgs,
}

impl Experiment {
    pub(crate) fn run(&self, examples: &[Example]) -> Result<ExitCode> {
        self.threads.install(|| self.conduct(examples))
    }

    fn conduct(&self, examples: &[Example]) -> Result<ExitCode> {
        let examples: Vec<_> = examples.iter().map(|example| (example.name, example.text)).collect();
        let sweep = self.sweep()?;
        let plan = sweep.as_ref().map_or(self.plan.as_path(), RadiusSweep::plan);
        let experiment = vcm_experiment::Experiment::load(plan, &examples)?;
        experiment.warnings().iter().for_each(console::warn);
        experiment.notes().iter().for_each(console::note);
        let Some(folder) = self.output.as_ref().filter(|_| !self.check) else {
            console::status(format_args!("{} can be run", plan.display()));
            return Ok(ExitCode::SUCCESS);
        };

        let (signals, mut meter) = (Signals::catch()?, Meter::new());
        let shard = self.shard.unwrap_or_default();
        let shard = (shard.index() as usize, shard.count() as usize);
        let Progress { runs, finished, .. } =
            experiment.render(folder, shard, signals.stop(), move |e| meter.show(e))?;
        if finished < runs {
            console::status(format_args!("stopped with {finished} of {runs} runs kept; the same command goes on"));
            return Ok(signals.exit_code());
        }
        if let Some(shard) = self.shard {
            console::status(format_args!(
                "shard {shard} is done; after all are, run it without --shard for the report"
            ));
            return Ok(ExitCode::SUCCESS);
        }
        let report = experiment.report(folder)?;
        console::print(if self.json { report.json() } else { report.markdown() })?;
        report.warnings().iter().for_each(console::warn);
        console::status(format_args!("wrote {}", folder.join("index.html").display()));
        if let Some(found) = sweep.and_then(|sweep| sweep.recommend(&report)) {
            let advice = format!("\n{}\nRender with: {}", found.reasons, found.flags);
            if self.json { console::status(advice) } else { console::print(advice)? }
        }
        Ok(ExitCode::SUCCESS)
    }

    /// Writes a plan, if a scene is given in place of one.
    fn sweep(&self) -> Result<Option<RadiusSweep>> {
        if !RadiusSweep::is_scene(&self.plan) {
            if self.plan.exists() && (self.time.is_some() || !self.defines.is_empty()) {
                let cause = "--time and --define are for a scene; a plan has `budget` and `defines`";
                return Err(Failure::in_file(&self.plan, cause));
            }
            return Ok(None);
        }
        let cause = "this is a scene, so name a folder for its plan with --output";
        let folder = self.output.as_ref().ok_or_else(|| Failure::in_file(&self.plan, cause))?;
        let defines = self.defines.iter().cloned().collect();
        let sweep = RadiusSweep::write(&self.plan, &defines, folder, self.time.unwrap_or(SWEEP_SECONDS))?;
        console::status(format_args!("wrote {}", sweep.plan().display()));
        Ok(Some(sweep))
    }
}

/// A bar on a terminal, and plain lines in a log.
struct Meter {
    bar: ProgressBar,
    started: Instant,
    next_report: Duration,
}

impl Meter {
    fn new() -> Self {
        let bar = if console::is_quiet() { ProgressBar::hidden() } else { ProgressBar::no_length() };
        bar.set_style(ProgressStyle::with_template("{bar:14} {wide_msg}").expect("the template is valid"));
        console::keep_clear_of(&bar);
        Self { bar, started: Instant::now(), next_report: Duration::ZERO }
    }

    fn show(&mut self, event: Event) {
        let elapsed = self.started.elapsed();
        match event {
            Event::Started(Progress { runs, reused, .. }) => {
                console::status(format_args!("{}, {reused} already done", console::counted(runs as u64, "run")));
                self.bar.set_length(runs as u64);
            }
            Event::Extended(reason, Progress { runs, .. }) => {
                console::status(reason);
                self.bar.set_length(runs as u64);
            }
            Event::Damaged(error) => console::warn(format_args!("{error}; its run is rendered again")),
            Event::Advanced(name, Progress { runs, finished, seconds_left, .. }) if elapsed >= self.next_report => {
                let left = seconds_left.map(|left| format!(", about {} left", console::duration(left)));
                let line = format!("run {}/{runs}{} ({name})", finished + 1, left.unwrap_or_default());
                if self.bar.is_hidden() {
                    console::status(line);
                    self.next_report = elapsed + (elapsed / 5).clamp(Duration::from_secs(2), Duration::from_secs(60));
                } else {
                    self.bar.set_position(finished as u64);
                    self.bar.set_message(line);
                    self.next_report = elapsed + Duration::from_millis(200);
                }
            }
            _ => {}
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
