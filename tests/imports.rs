//! Holds the top-level modules of a crate to importing each other in one direction.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Graph = BTreeMap<String, BTreeSet<String>>;

/// The code of a file or folder, without comments and tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let is_test = path.file_stem().unwrap().to_string_lossy().contains("test");
    if is_test || path.extension().is_none_or(|extension| extension != "rs") {
        return String::new();
    }
    let text = fs::read_to_string(path).unwrap();
    let before_tests = text.split("mod tests {").next().unwrap();
    before_tests.lines().filter(|line| !line.trim_start().starts_with("//")).flat_map(|line| [line, "\n"]).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The modules that each top-level module names, directly or by an item that `lib.rs` re-exports.
fn imports(krate: &str) -> Graph {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("crates").join(krate).join("src");
    let mut modules: BTreeMap<String, String> = (fs::read_dir(source).unwrap().map(|entry| entry.unwrap().path()))
        .map(|path| (path.file_stem().unwrap().to_string_lossy().into(), code(&path)))
        .collect();
    let root = modules.remove("lib").unwrap();
    let mut homes = BTreeMap::new();
    for export in root.split("pub use ").skip(1) {
        let (module, items) = export.split(';').next().unwrap().split_once("::").unwrap();
        homes.extend(words(items).map(|item| (item, module)));
    }
    homes.extend(modules.keys().map(|module| (module.as_str(), module.as_str())));

    let named = |module: &str, code: &str| {
        let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
            Some(list) => list.split('}').next().unwrap().split(',').collect(),
            None => vec![rest],
        });
        let used = paths.filter_map(|path| homes.get(words(path).next()?));
        used.filter(|&&used| used != module).map(|&used| used.to_owned()).collect()
    };
    modules.iter().map(|(module, code)| (module.clone(), named(module, code))).collect()
}

#[test]
fn the_readers_and_the_render_loop_import_in_one_direction() {
    let (formats, render) = (imports("formats"), imports("render"));
    assert!(
        formats["load"].contains("pbrt") && formats["pbrt"].contains("error") && render["render"].contains("iterate")
    );
    [formats, render].into_iter().for_each(assert_has_no_circle);
}

fn assert_has_no_circle(mut graph: Graph) {
    while let Some(leaf) = graph.keys().find(|&module| !graph[module].iter().any(|used| graph.contains_key(used))) {
        graph.remove(&leaf.clone());
    }
    assert!(graph.is_empty(), "these modules are in a circle, or import one: {graph:#?}");
}

#[test]
fn the_scene_description_knows_nothing_of_the_world_built_from_it() {
    let graph = imports("scene");
    assert_eq!(Vec::from_iter(&graph["description"]), ["spectrum"]);
    assert!(graph["spectrum"].is_empty());
}

#[test]
fn each_layer_of_the_integrator_imports_only_those_before_it() {
    let layers =
        ["sampling", "hash_grid", "view", "vcm", "features", "settings", "engine", "training", "observers", "renderer"];
    let graph = imports("integrator");
    assert_eq!(BTreeSet::from_iter(graph.keys().map(String::as_str)), BTreeSet::from(layers));
    assert!(graph["engine"].contains("features"));
    for (place, layer) in layers.iter().enumerate() {
        let upward: Vec<_> = graph[*layer].iter().filter(|used| !layers[..place].contains(&used.as_str())).collect();
        assert!(upward.is_empty(), "`{layer}` imports {upward:?}");
    }
}

#[test]
fn the_method_names_no_feature_and_no_feature_another() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/integrator/src");
    let method = code(&source.join("vcm")).to_lowercase();
    assert!(method.contains("fn simple_iteration"));
    for word in
        ["rayon", "settings", "config", "prefetch", "guide", "portal", "correlat", "dispers", "pilot", "caustic"]
    {
        assert!(!method.contains(word), "vcm/ names `{word}`");
    }
    for feature in fs::read_dir(source.join("features")).unwrap().map(|entry| entry.unwrap().path()) {
        let code = code(&feature);
        let names_another = code.contains("crate::features") || feature.is_file() && code.contains("super::");
        assert!(!names_another, "{} imports another feature", feature.display());
    }
}
