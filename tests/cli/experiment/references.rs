//! A reference is good enough, or no winner is named.

use super::*;

/// A spot lights a floor through flat water, which only merging can render. The left half of the floor is dry.
fn half_under_water(reference: Value) -> Value {
    let quad =
        |x, z, width| json!({ "type": "quad", "corner": [x, -3, z], "edge_u": [width, 0, 0], "edge_v": [0, 6, 0] });
    let scene = json!({
        "camera": { "position": [0, 0, 2], "look_at": [0, 0, 0], "up": [0, 1, 0], "orthographic_size": 2 },
        "objects": [
            { "shape": quad(-3, 0.0, 6) },
            { "shape": quad(0, 0.1, 3), "material": { "type": "glass", "ior": 1.33 } },
        ],
        "lights": [{ "type": "spot", "position": [0, 0, 3], "intensity": 30, "inner_angle": 29, "outer_angle": 30 }],
    });
    json!({
        "version": 1,
        "scenes": [{ "inline": scene }],
        "settings": { "preset": "classic", "algorithm": "bpt", "resolution": [12, 12], "max_path_length": 4 },
        "methods": [{ "name": "bpt" }, { "name": "vcm", "settings": { "algorithm": "vcm", "radius": 0.1 } }],
        "seeds": 4,
        "budget": { "iterations": 32 },
        "reference": reference,
    })
}

/// The whole image's part of the summary, and the warnings.
fn outcome(folder: &Folder) -> (Value, String) {
    let outcome = folder.succeed(&format!("{RUN} --json --threads 1"));
    (outcome.json()["scenes"][0]["regions"][0].clone(), outcome.stderr)
}

#[test]
fn the_default_reference_finds_the_light_that_the_plans_settings_miss() {
    let folder = folder_with(&half_under_water(json!({})));
    let (region, warnings) = outcome(&folder);
    assert_eq!(region["winner"], 1, "{warnings}");
    assert!(region["curves"][0]["misses_light"] == true && region["curves"][1]["misses_light"] == false);
    assert!(warnings.contains("`bpt` finds 0% of it"), "{warnings}");
    assert!(text(&folder, "out/index.html").contains("`bpt` finds 0% of it"));
}

#[test]
fn a_reference_that_misses_light_names_no_winner() {
    let (region, warnings) = outcome(&folder_with(&half_under_water(json!({ "settings": {} }))));
    assert!(region["winner"].is_null() && region["withheld"] == "reference_misses_light", "{warnings}");
    assert!(warnings.contains("the reference misses light") && warnings.contains("`bpt` finds 0%"), "{warnings}");
}

#[test]
fn a_coarse_reference_names_no_winner_until_it_may_go_on() {
    let reference = |limit: u64| {
        let settings = json!({ "algorithm": "vcm", "radius": 0.06, "light_paths": 256 });
        json!({ "settings": settings, "budget": { "iterations": 4 }, "max_budget": { "iterations": limit } })
    };
    let folder = folder_with(&half_under_water(reference(4)));
    let (region, warnings) = outcome(&folder);
    assert!(region["winner"].is_null() && warnings.contains("raise its `max_budget`"), "{warnings}");

    write_plan(&folder, &half_under_water(reference(1 << 20)));
    let (region, warnings) = outcome(&folder);
    assert!(region["winner"] == 1 && warnings.contains("now get 16 iterations"), "{warnings}");
    assert!(region["reference_share"].as_f64().unwrap() <= 0.1);
    let (again, warnings) = outcome(&folder);
    assert!(again == region && !warnings.contains("now get"), "{warnings}");
}
