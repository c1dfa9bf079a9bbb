//! Scenes and their settings.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Map, Value, json};
use vcm::description::Assets;
use vcm::formats::{Loaded, Options};
use vcm::{Settings, describe};

use crate::arrays::{self, Pixels};
use crate::work::{detached, error};

type Meshes = BTreeMap<String, [PyBackedBytes; 4]>;
type Images = BTreeMap<String, Pixels>;

#[pyclass(frozen)]
pub(crate) struct Scene(pub(crate) vcm::Scene);

#[pymethods]
impl Scene {
    #[staticmethod]
    fn load(py: Python, path: PathBuf, defines: BTreeMap<String, String>, strict: bool) -> PyResult<Self> {
        let options = describe!(Options { defines, strict });
        detached(py, 0, |_| vcm::Scene::load_with(path, &options).map(Self).map_err(error))
    }

    #[staticmethod]
    fn from_json(py: Python, text: &str, meshes: Meshes, images: Images) -> PyResult<Self> {
        detached(py, 0, |_| vcm::Scene::from_loaded(&load_json(text, &meshes, &images)?).map(Self).map_err(error))
    }

    fn about(&self) -> String {
        json!({ "settings": self.0.settings(), "warnings": self.0.warnings(), "notes": self.0.notes() }).to_string()
    }
}

fn load_json(text: &str, meshes: &Meshes, images: &Images) -> PyResult<Loaded> {
    let mut assets = Assets::default();
    for (name, parts) in meshes {
        assets.meshes.insert(name.clone(), arrays::mesh(name, parts)?.into());
    }
    for (name, texels) in images {
        assets.images.insert(name.clone(), arrays::bitmap(name, texels)?.into());
    }
    vcm::formats::load_json_with_assets("scene", text, assets).map_err(error)
}

#[pyfunction]
pub(crate) fn write_scene(py: Python, text: &str, meshes: Meshes, images: Images, path: PathBuf) -> PyResult<()> {
    detached(py, 0, |_| vcm::formats::convert(&load_json(text, &meshes, &images)?, path).map_err(error))
}

/// From a JSON object. An error names the key at fault.
pub(crate) fn settings(text: &str) -> PyResult<Settings> {
    let mut settings = Settings::default();
    for (key, value) in serde_json::from_str::<Map<String, Value>>(text).map_err(error)? {
        let one = serde_json::from_value(json!({ &key: value })).map_err(|cause| error(format!("{key}: {cause}")))?;
        settings = settings.overridden_by(&one);
    }
    if let Some(path) = settings.radii_file.take() {
        if settings.radii.is_some() {
            return Err(error("give `radii` or `radii_file`, not both"));
        }
        settings.radii = Some(vcm::formats::read_radii(path).map_err(error)?);
    }
    if settings.radii.is_some() {
        settings.schedule.get_or_insert(vcm::description::ScheduleName::Table);
    }
    Ok(settings)
}

#[pyfunction]
pub(crate) fn examples() -> BTreeMap<&'static str, &'static str> {
    vcm::EXAMPLES.iter().copied().collect()
}

#[pyfunction]
pub(crate) fn scene_schema() -> String {
    vcm::formats::scene_schema()
}
