//! A render in progress.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde_json::json;
use vcm::{Budget, Checkpoint, Denoiser, Event, Layer, Options, Outputs, Stats, describe};

use crate::arrays::{self, Pixels};
use crate::scene::{Scene, settings};
use crate::schedule::Function;
use crate::work::{detached, detached_until, error};

#[pyclass]
pub(crate) struct Render {
    render: vcm::Render,
    schedule: Option<Arc<Function>>,
    denoiser: Option<Denoiser>,
    /// Of all its runs.
    stats: Stats,
    threads: usize,
}

#[pymethods]
impl Render {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are the keywords of the Python class")]
    fn new(
        scene: &Bound<Scene>,
        given: &str,
        layers: Vec<String>,
        denoise: bool,
        shard: &str,
        schedule: Option<Py<PyAny>>,
        resume: Option<PathBuf>,
        threads: usize,
    ) -> PyResult<Self> {
        let (py, scene) = (scene.py(), &scene.get().0);
        let denoiser = denoise.then(Denoiser::load).transpose().map_err(error)?;
        let guides = Layer::GUIDES.into_iter().filter(|_| denoise).map(Ok);
        let schedule = schedule.map(|function| Arc::new(Function::new(function)));
        let options = describe!(Options {
            settings: settings(given)?,
            layers: layers.iter().map(|name| name.parse()).chain(guides).collect::<Result<_, _>>().map_err(error)?,
            shard: shard.parse().map_err(error)?,
            schedule: schedule.clone().map(|function| function as _),
        });
        let begin = || match resume {
            Some(path) => vcm::Render::resume(scene, &options, Checkpoint::read(path)?),
            None => vcm::Render::with_options(scene, &options),
        };
        let render = detached(py, threads, |_| begin().map_err(error))?;
        Ok(Self { render, schedule, denoiser, stats: Stats::default(), threads })
    }

    fn run(
        &mut self,
        py: Python,
        iterations: Option<u64>,
        seconds: Option<f64>,
        noise: Option<f64>,
        until: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        let Self { render, schedule, stats, threads, .. } = self;
        let budget = describe!(Budget { iterations, seconds, noise });
        let ended = detached_until(py, *threads, until.as_ref(), |stop| {
            let mut before = 0.0;
            let count = |event: Event| {
                if let Event::Iteration(progress) = event {
                    stats.add(progress.iteration, progress.stats.seconds - before);
                    before = progress.stats.seconds;
                }
            };
            render.run_with(&budget, &Outputs::default(), stop, count).map(drop).map_err(error)
        });
        schedule.as_ref().and_then(|function| function.take_exception()).map_or(ended, Err)
    }

    fn iterations(&self) -> u64 {
        self.render.renderer().film().iterations()
    }

    fn next_iteration(&self) -> u64 {
        self.render.renderer().next_iteration()
    }

    fn image(&self, py: Python) -> PyResult<Pixels<Py<PyByteArray>>> {
        let image = || self.denoiser.map_or_else(|| Ok(self.render.image()), |it| self.render.frame().denoised(&it));
        arrays::pixels(py, &detached(py, self.threads, |_| image().map_err(error))?)
    }

    fn layer(&self, py: Python, name: &str) -> PyResult<Pixels<Py<PyByteArray>>> {
        let (layer, cause) = match name {
            "noisy" => return arrays::pixels(py, &detached(py, self.threads, |_| Ok(self.render.image()))?),
            "alpha" => (Layer::Alpha, "needs the setting `transparent`"),
            _ => (name.parse().map_err(error)?, "was not among the renderer's `layers`"),
        };
        let absent = || error(format!("the layer `{name}` {cause}"));
        arrays::pixels(py, &detached(py, self.threads, |_| self.render.frame().layer(layer).ok_or_else(absent))?)
    }

    fn statistics(&self, py: Python) -> PyResult<String> {
        let Self { render, stats, threads, .. } = self;
        let statistics = json!({
            "settings": render.settings(),
            "iterations": self.iterations(),
            "new_iterations": stats.iterations,
            "noise": detached(py, *threads, |_| Ok(render.renderer().film().noise()))?,
            "seconds": { "iterations": stats.seconds },
            "totals": stats.totals(),
            "history": stats.history(),
        });
        Ok(statistics.to_string())
    }

    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        let render = &self.render;
        detached(py, self.threads, |_| {
            Ok([render.renderer().notes(), render.warnings(), &render.frame().warnings()].concat())
        })
    }

    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, self.threads, |_| self.render.frame().with_denoiser(self.denoiser).write(&[path]).map_err(error))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, self.threads, |_| self.render.save(path).map_err(error))
    }
}
