//! Renders each shipped scene very small, and compares the mean colours of its blocks with those of a long render.
//!
//! `tools/record_scene_means.py` writes `data/`. Run it after changing a scene, never to follow a change in the
//! renderer: the values hold for any correct one.

mod record;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use vcm_film::Image;
use vcm_formats::Options;
use vcm_integrator::Renderer;
use vcm_scene::description::{SceneDescription, Settings};
use vcm_scene::{Scene, describe};

use record::Record;

const SCENES: &str = "scenes";
const DATA: &str = "tests/scenes/data";

fn in_repository(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)
}

fn names_in(folder: &str) -> BTreeSet<String> {
    let entries = std::fs::read_dir(in_repository(folder)).unwrap();
    entries.filter_map(|entry| Some(entry.unwrap().file_name().to_str()?.strip_suffix(".json")?.to_owned())).collect()
}

fn recorded(name: &str) -> Record {
    Record::read(&in_repository(DATA).join(format!("{name}.json")))
}

/// Renders a shipped scene, after `edit`, with `settings` over its own.
fn render(name: &str, settings: &Settings, edit: impl FnOnce(&mut SceneDescription)) -> Image {
    let path = in_repository(SCENES).join(format!("{name}.json"));
    let mut loaded = vcm_formats::load(path, &describe!(Options { strict: true })).unwrap();
    edit(&mut loaded.description);
    let scene = Scene::new(&loaded.description, &loaded.assets).unwrap();
    assert!(scene.warnings().is_empty(), "{name}: {:?}", scene.warnings());

    let mut renderer = Renderer::new(&scene, &loaded.description.render.overridden_by(settings)).unwrap();
    for _ in 0..settings.iterations.unwrap() {
        renderer.step();
    }
    renderer.image()
}

macro_rules! scenes {
    ($($test:ident = $name:literal,)*) => {
        const TESTED: &[&str] = &[$($name),*];

        $(#[test]
        fn $test() {
            let record = recorded($name);
            let misses = record.misses(&render($name, &record.settings, |_| {}));
            let others = record.confirmed_by;
            assert!(misses.is_empty(), "unlike the long render, confirmed by {others:?}:\n{}", misses.join("\n"));
        })*
    };
}

scenes! {
    bumpy_glass = "bumpy-glass",
    cloudy_drink = "cloudy-drink",
    cornell_mirror = "cornell-mirror",
    cornell_point = "cornell-point",
    cornell_sky = "cornell-sky",
    cornell_sun = "cornell-sun",
    courtyard = "courtyard",
    diamond = "diamond",
    hatch = "hatch",
    lamp = "lamp",
    lens = "lens",
    pool = "pool",
    prism = "prism",
    ring = "ring",
    shafts = "shafts",
    torus_in_glass = "torus-in-glass",
    wine_glass = "wine-glass",
}

#[test]
fn every_scene_has_data_and_a_test() {
    let shipped = names_in(SCENES);
    assert_eq!(names_in(DATA), shipped, "run tools/record_scene_means.py on the new scene");
    assert_eq!(TESTED.iter().map(|&name| name.to_owned()).collect::<BTreeSet<_>>(), shipped);
}

const BOXES: [&str; 4] = ["cornell-mirror", "cornell-point", "cornell-sky", "cornell-sun"];

/// Each form of acceptance, chains of 1, 2 and 64 steps, and a wrong normalisation.
const CHAINS: [&str; 6] = [
    r#"{ "markov_chains": "on", "mis_acceptance": "off", "chain_steps": 64 }"#,
    r#"{ "markov_chains": "on", "mis_acceptance": "mean", "chain_steps": 64 }"#,
    r#"{ "markov_chains": "on", "mis_acceptance": "proposal", "chain_steps": 64 }"#,
    r#"{ "markov_chains": "on", "chain_steps": 1 }"#,
    r#"{ "markov_chains": "on", "chain_steps": 2 }"#,
    r#"{ "markov_chains": "on", "mis_omit": ["normalization"] }"#,
];

fn assert_box_holds(name: &str, chains: &str) {
    let record = recorded(name);
    let misses =
        record.misses(&render(name, &record.settings.overridden_by(&serde_json::from_str(chains).unwrap()), |_| {}));
    assert!(misses.is_empty(), "{name} with {chains}:\n{}", misses.join("\n"));
}

#[test]
fn each_kind_of_markov_chain_leaves_a_box_as_it_is() {
    BOXES.into_iter().cycle().zip(CHAINS).for_each(|(name, chains)| assert_box_holds(name, chains));
}

#[test]
#[ignore = "four times as long as the test above"]
fn each_kind_of_markov_chain_leaves_every_box_as_it_is() {
    BOXES.into_iter().for_each(|name| CHAINS.into_iter().for_each(|chains| assert_box_holds(name, chains)));
}

/// The tolerances would be no use if they hid the loss of the paths that a scene is about.
#[test]
fn the_loss_of_merges_is_noticed() {
    let record = recorded("torus-in-glass");
    let without_merges = record.settings.overridden_by(&describe!(Settings { algorithm: "bpt".parse().ok() }));
    assert!(!record.misses(&render("torus-in-glass", &without_merges, |_| {})).is_empty());
}

#[test]
fn the_loss_of_dispersion_is_noticed() {
    let record = recorded("prism");
    let plain_flint = serde_json::from_str(r#"{ "type": "glass", "ior": "sf11" }"#).unwrap();
    let image = render("prism", &record.settings, |prism| *prism.materials.get_mut("flint").unwrap() = plain_flint);
    assert!(!record.misses(&image).is_empty());
}
