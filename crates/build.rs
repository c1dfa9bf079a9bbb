//! Lists `scenes/*.json` for the library to embed, so that a new scene ships without being named anywhere.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=scenes");
    let mut names = Vec::new();
    for entry in fs::read_dir("scenes")? {
        names.extend(entry?.file_name().to_str().and_then(|name| name.strip_suffix(".json")).map(str::to_owned));
    }
    // Editors' hidden files and schemas are not scenes.
    names.retain(|name| !name.starts_with('.') && !name.ends_with("schema"));
    names.sort();
    let entries = names.iter().map(|name| {
        let file = format!("/scenes/{name}.json");
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {file:?}))),\n")
    });
    let folder = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&folder).join("examples.rs"), format!("&[\n{}]\n", entries.collect::<String>()))
}
