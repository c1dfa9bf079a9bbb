//! The readers, through the public interface. Mitsuba's and pbrt's tests are beside their code.

mod convert;
mod files;
mod gltf;
mod ies;
mod images;
mod json;
mod media;
mod obj;
mod ply;

use std::fs;
use std::path::{Path, PathBuf};

use glam::Vec3;
use serde_json::Value;
use tempfile::TempDir;
use vcm_formats::{Error, Loaded, Options};
use vcm_geometry::Mesh;
use vcm_scene::description::Shape;

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)
}

fn sample_text(name: &str) -> String {
    fs::read_to_string(sample(name)).unwrap()
}

/// A copy of the samples that a test may add to.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        for kind in fs::read_dir(sample("")).unwrap() {
            for file in fs::read_dir(kind.unwrap().path()).unwrap() {
                let path = file.unwrap().path();
                folder.write(path.strip_prefix(sample("")).unwrap(), fs::read(&path).unwrap());
            }
        }
        folder
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    fn load(&self, name: &str, content: impl AsRef<[u8]>) -> Result<Loaded, Error> {
        load(self.write(name, content))
    }

    /// Loads a sample with one piece of its text replaced.
    #[track_caller]
    fn load_edited(&self, name: &str, old: &str, new: &str) -> Result<Loaded, Error> {
        let text = sample_text(name);
        assert!(text.contains(old), "{name} has no {old}");
        self.load(name, text.replacen(old, new, 1))
    }
}

fn load(path: impl AsRef<Path>) -> Result<Loaded, Error> {
    vcm_formats::load(path, &Options::default())
}

#[track_caller]
fn assert_refused(result: Result<Loaded, Error>, file: &str, line: Option<usize>, cause: &str) {
    let Err(error) = result else { panic!("{file} loaded, though: {cause}") };
    assert!(error.file().ends_with(file) && error.line() == line && error.cause().contains(cause), "{error}");
}

/// The warnings are exactly these, each given by a part of its cause.
#[track_caller]
fn assert_warnings(loaded: &Loaded, causes: &[&str]) {
    let fits = loaded.warnings.iter().zip(causes).all(|(warning, cause)| warning.cause().contains(cause));
    assert!(fits && loaded.warnings.len() == causes.len(), "{:#?}", loaded.warnings);
}

fn has_note(loaded: &Loaded, words: &str) -> bool {
    loaded.notes.iter().any(|note| note.contains(words))
}

fn mesh_of(loaded: &Loaded, object: usize) -> &Mesh {
    let Shape::Mesh(mesh) = &loaded.description.objects[object].shape else { panic!("object {object} is no mesh") };
    &loaded.assets.meshes[&mesh.file]
}

/// The albedo that a ray down the z axis finds at (x, y); None if it meets nothing.
fn albedo_at(loaded: &Loaded, x: f32, y: f32) -> Option<Vec3> {
    let scene = vcm_scene::Scene::new(&loaded.description, &loaded.assets).unwrap();
    let ray = vcm_geometry::Ray::new(Vec3::new(x, y, 3.0), Vec3::NEG_Z);
    Some(scene.trace(&ray, scene.media_at(ray.origin), 550.0).arrival?.surface.albedo)
}

#[track_caller]
fn assert_albedo(loaded: &Loaded, [x, y]: [f32; 2], expected: [f32; 3]) {
    let found = albedo_at(loaded, x, y).unwrap();
    assert!(found.abs_diff_eq(expected.into(), 1e-3), "at ({x}, {y}) the albedo is {found}, not {expected:?}");
}

/// The positions of each triangle's corners.
fn corners(mesh: &Mesh) -> Vec<[[f32; 3]; 3]> {
    mesh.triangles().iter().map(|triangle| triangle.map(|corner| mesh.positions()[corner as usize].into())).collect()
}

/// The description holds `expected` at a JSON pointer. It may hold more keys, and numbers may differ by rounding.
#[track_caller]
fn assert_holds(loaded: &Loaded, pointer: &str, expected: Value) {
    fn holds(found: &Value, expected: &Value) -> bool {
        match (found, expected) {
            (Value::Number(a), Value::Number(b)) => {
                let (a, b) = (a.as_f64().unwrap(), b.as_f64().unwrap());
                (a - b).abs() <= 1e-5 * b.abs().max(1.0)
            }
            (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| holds(a, b)),
            (Value::Object(_), Value::Object(keys)) => keys.iter().all(|(key, value)| holds(&found[key], value)),
            _ => found == expected,
        }
    }
    let tree = serde_json::to_value(&loaded.description).unwrap();
    let found = tree.pointer(pointer).unwrap_or_else(|| panic!("there is no {pointer}"));
    assert!(holds(found, &expected), "{pointer} is {found}, not {expected}");
}
