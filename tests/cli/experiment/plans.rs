//! Which plans are taken, and which refused.

use vcm_film::{Image, WriteOptions};

use super::*;

#[test]
fn bad_plans_are_refused_before_anything_is_written() {
    let folder = Folder::new();
    vcm_film::write(folder.path("wide.exr"), &Image::new(9, 8), &WriteOptions::default()).unwrap();
    let many: Vec<u32> = (1..=1000).collect();
    let sweep = |sweep| json!({ "name": "a", "sweep": sweep });
    let cases = [
        ("/methods/1/settings", json!({ "alhpa": 0.5 }), "did you mean `alpha`"),
        ("/methods/1/settings", json!({ "seed": 1 }), "through `seeds`"),
        ("/methods/1/settings", json!({ "algorithm": "vcm", "radius": 1e6 }), "larger than"),
        ("/methods/1/name", json!("first"), "is taken"),
        ("/methods/1", sweep(json!({ "raduis": [1] })), "did you mean `radius`"),
        ("/methods/1", sweep(json!({ "alpha": [0.5, 7] })), "at most 1"),
        ("/methods/1", sweep(json!({ "alpha": [] })), "no value"),
        ("/methods/1", sweep(json!({ "light_paths": many, "max_path_length": many })), "3000005 runs"),
        ("/methods/1", json!({ "name": "a", "scenes": ["scnee"] }), "no scene `scnee`"),
        ("/scenes/0/file", json!("missing.json"), "missing.json"),
        ("/scenes/0", json!({ "example": "cornel-sun" }), "cornell-sun"),
        ("/scenes/0/regions/0/rectangle", json!([6, 0, 4, 4]), "not a part of the image"),
        ("/reference", json!({ "file": "wide.exr" }), "is 9 × 8"),
        ("/reference", json!({ "settings": { "resolution": [16, 16] } }), "must have the `resolution`"),
        ("/reference", json!({ "budget": { "iterations": 8 }, "max_budget": { "time": 9 } }), "of the same kind"),
        ("/seeds", json!(4_000_000_000_u32), "1024 seeds"),
        ("/budget", json!({ "time": -1 }), "above 0"),
        ("/budget", json!({ "iterations": 0 }), "at least 1"),
        ("/version", json!(2), "at most 1"),
    ];
    for (pointer, value, cause) in cases {
        let mut plan = small_plan();
        *plan.pointer_mut(pointer).unwrap() = value;
        write_plan(&folder, &plan);
        folder.refuse(RUN, 1, &["plan.json:", cause]);
    }
}

#[test]
fn a_fault_in_an_inline_scene_has_the_plans_line() {
    let mut plan = small_plan();
    plan["scenes"][0] =
        json!({ "inline": { "groups": {}, "lights": [{ "type": "sky" }, { "type": "sky", "radians": 1 }] } });
    let folder = folder_with(&plan);
    let line = 1 + text(&folder, "plan.json").lines().position(|line| line.contains("radians")).unwrap();
    folder.refuse(RUN, 1, &[&format!("plan.json:{line}:"), "`radiance`"]);
}

#[test]
fn a_guessed_encoding_is_reported() {
    let (folder, plan) = (Folder::new(), small_plan().to_string());
    folder.write("plan.json", [b"{\"title\": \"Caf\xe9\", ", &plan.as_bytes()[1..]].concat());
    folder.run("experiment plan.json --check").expect(0, &["warning: plan.json is not UTF-8"]);
}

#[test]
fn a_report_never_replaces_its_plan() {
    let folder = Folder::new();
    folder.write("summary.json", small_plan().to_string());
    folder.refuse("experiment summary.json -o .", 1, &["summary.json: the report is written here"]);
}

#[test]
fn the_shipped_plans_and_the_manuals_can_be_run() {
    let manual = fs::read_to_string(repository_file("docs/experiments.md")).unwrap();
    let example = manual.split("```json").nth(1).unwrap().split("```").next().unwrap().to_owned();
    let shipped =
        files_in(repository_file("scenes/experiments")).into_iter().map(|path| fs::read_to_string(path).unwrap());
    let folder = Folder::new();
    for plan in shipped.chain([example]) {
        folder.write("plan.json", plan);
        folder.succeed("experiment plan.json --check");
    }
}

#[test]
fn the_published_schema_is_current() {
    let published = fs::read_to_string(repository_file("docs/plan.schema.json")).unwrap().replace('\r', "");
    assert!(published == Folder::new().succeed("schema plan").stdout, "run `vcm schema plan > docs/plan.schema.json`");
}
