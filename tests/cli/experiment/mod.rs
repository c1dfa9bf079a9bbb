//! `vcm experiment`.

mod cache;
mod plans;
mod references;
mod reports;
mod sweeps;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::Folder;

const RUN: &str = "experiment plan.json -o out";

/// Six runs of methods, and two of the reference.
fn small_plan() -> Value {
    json!({
        "version": 1,
        "scenes": [{ "file": "scene.json", "regions": [{ "name": "corner", "rectangle": [0, 4, 4, 4] }] }],
        "settings": { "preset": "classic", "algorithm": "bpt", "resolution": [8, 8] },
        "methods": [{ "name": "first" }, { "name": "second", "settings": { "algorithm": "vcm" } }],
        "seeds": 3,
        "budget": { "iterations": 4 },
        "reference": { "seeds": 2, "settings": {}, "budget": { "iterations": 16 } },
    })
}

fn write_plan(folder: &Folder, plan: &Value) {
    folder.write("plan.json", format!("{plan:#}"));
}

fn folder_with(plan: &Value) -> Folder {
    let folder = Folder::new();
    write_plan(&folder, plan);
    folder
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.bytes(name)).unwrap()
}

fn repository_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn files_in(folder: PathBuf) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}
