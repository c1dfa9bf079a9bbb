//! The audit, image comparison and experiments.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde_json::json;
use vcm::experiment::{Event, Experiment};

use crate::arrays::{self, Pixels};
use crate::scene::{Scene, settings};
use crate::work::{detached, error};

#[pyfunction]
pub(crate) fn audit(py: Python, scene: &Scene, given: &str, paths: u32, threads: usize) -> PyResult<String> {
    let settings = vcm::overridden(scene.0.settings(), &settings(given)?);
    let report =
        detached(py, threads, |_| vcm::integrator::audit(scene.0.world(), &settings, paths as usize).map_err(error))?;
    let mut result = json!(report);
    result["passed"] = report.passed().into();
    Ok(result.to_string())
}

#[pyfunction]
pub(crate) fn read_image(py: Python, path: PathBuf) -> PyResult<Pixels<Py<PyByteArray>>> {
    arrays::pixels(py, &detached(py, 0, |_| vcm::film::read(path).map_err(error))?)
}

#[pyfunction]
pub(crate) fn compare(py: Python, image: Pixels, a: Pixels, b: Pixels) -> PyResult<String> {
    let (image, a, b) = (arrays::image(&image)?, arrays::image(&a)?, arrays::image(&b)?);
    if a.size() != image.size() || b.size() != image.size() {
        return Err(error("the image and its references differ in size"));
    }
    detached(py, 0, |_| Ok(json!(vcm::Comparison::new(&image, &a, &b)).to_string()))
}

/// The summary, and the warnings.
#[pyfunction]
pub(crate) fn experiment(
    py: Python,
    plan: PathBuf,
    folder: PathBuf,
    threads: usize,
) -> PyResult<(String, Vec<String>)> {
    detached(py, threads, |stop| {
        let experiment = Experiment::load(plan, vcm::EXAMPLES).map_err(error)?;
        let mut warnings = experiment.warnings().to_vec();
        let tell = |event: Event| {
            if let Event::Damaged(cause) = event {
                warnings.push(format!("{cause}; its run is rendered again"));
            }
        };
        experiment.render(&folder, (1, 1), stop, tell).map_err(error)?;
        let report = experiment.report(&folder).map_err(error)?;
        Ok((report.json().to_owned(), [&warnings, report.warnings()].concat()))
    })
}
