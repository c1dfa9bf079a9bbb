//! The files of release 0.1.0, which users keep. `data/0.1.0/README.md` says how they were made.

use std::fs;

use serde_json::Value;
use vcm_film::Image;

use crate::support::Folder;

const LAYERS: &str = "--layers albedo,normal,depth,variance,caustics";

fn released() -> Folder {
    let folder = Folder::new();
    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/data/0.1.0")).unwrap() {
        let file = file.unwrap();
        folder.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    folder
}

/// The name and samples of every channel of an EXR file.
fn channels(folder: &Folder, name: &str) -> Vec<(String, Vec<f32>)> {
    let file = exr::prelude::read_first_flat_layer_from_file(folder.path(name)).unwrap();
    let channels = file.layer_data.channel_data.list.into_iter();
    channels.map(|channel| (channel.name.to_string(), channel.sample_data.values_as_f32().collect())).collect()
}

/// What one more iteration added to `before`, the mean of `count`, is light of about the same brightness.
#[track_caller]
fn assert_one_more(after: &Image, before: &Image, count: f32) {
    let added = after.pixels().iter().zip(before.pixels()).map(|(&after, &before)| {
        let added = after * (count + 1.0) - before * count;
        assert!(added.min_element() >= -1e-4 * before.max_element(), "{after} does not hold the sum of {before}");
        added
    });
    let added = Image::from_pixels(before.width(), before.height(), added.collect());
    let ratio = vcm_film::metrics::mean_ratio(&added, before);
    assert!((0.5..2.0).contains(&ratio), "{ratio}");
}

#[test]
fn checkpoints_combine_to_their_stored_pixels() {
    let folder = released();
    for name in ["sppm", "imported", "converted", "kinds"] {
        folder.succeed(&format!("combine {name}.ckpt -o now.pfm"));
        assert_eq!(folder.image("now.pfm"), folder.image(&format!("{name}.pfm")), "{name}");
    }
    folder.succeed("combine shard-1.ckpt shard-2.ckpt -o now.pfm");
    assert_eq!(folder.image("now.pfm"), folder.image("shards.pfm"));
    folder.succeed("combine defaults.ckpt -o now.exr");
    assert_eq!(channels(&folder, "defaults.exr").len(), 16);
    assert_eq!(channels(&folder, "now.exr"), channels(&folder, "defaults.exr"));
}

#[test]
fn checkpoints_resume_from_their_sums_again_and_again() {
    let folder = released();
    for (name, arguments, stored) in [
        ("defaults", format!("scene.json {LAYERS} --strict"), "defaults.exr"),
        ("sppm", "scene.json --schedule sppm --radius 0.3".into(), "sppm.pfm"),
        ("imported", "room.pbrt".into(), "imported.pfm"),
        ("converted", "converted.json --strict".into(), "converted.pfm"),
    ] {
        let (original, mut before) = (folder.bytes(&format!("{name}.ckpt")), folder.image(stored));
        for total in [21, 22] {
            let outcome =
                folder.succeed(&format!("render {arguments} --iterations {total} --resume {name}.ckpt -o now.exr"));
            assert_eq!(outcome.stderr.contains("vcm 0.1.0 began this render"), total == 21, "{outcome:#?}");
            assert_one_more(&folder.image("now.exr"), &before, total as f32 - 1.0);
            before = folder.image("now.exr");
        }
        assert!(folder.bytes(&format!("{name}.ckpt.previous")) == original, "{name}");
    }
}

#[test]
fn a_resumed_render_has_the_settings_and_radii_that_it_began_with() {
    let folder = released();
    let resume = "render scene.json --schedule sppm --radius 0.3 --iterations 21 --resume sppm.ckpt";
    folder.refuse(&format!("{resume} --merging all"), 1, &["--merging is gather in the checkpoint and all now"]);
    let (now, then) = (folder.succeed(&format!("{resume} --json")).json(), folder.json("sppm-21.json"));
    assert_eq!(
        now["history"][0]["radius"].as_f64().unwrap() as f32,
        then["history"][20]["radius"].as_f64().unwrap() as f32
    );
    for (name, value) in then["settings"].as_object().unwrap() {
        assert_eq!(&now["settings"][name], value, "{name}");
    }
    assert_has_keys(&now, &then, "");
}

#[test]
fn a_resumed_shard_combines_with_one_that_was_not() {
    let folder = released();
    folder.succeed("render scene.json --iterations 21 --shard 1/2 --resume shard-1.ckpt");
    folder.run("combine shard-1.ckpt shard-2.ckpt -o now.pfm").expect(0, &["from vcm 0.1.0", "21 iterations"]);
    assert_one_more(&folder.image("now.pfm"), &folder.image("shards.pfm"), 20.0);
}

/// It fails when a new key of the scene format is hashed at its default.
#[test]
fn every_kind_of_shape_material_and_light_keeps_its_fingerprint() {
    let outcome = released().succeed("render kinds.json --iterations 3 --resume kinds.ckpt");
    assert!(outcome.stderr.contains("after 2 iterations") && !outcome.stderr.contains("differs"), "{outcome:#?}");
}

#[test]
fn an_imported_scene_that_may_only_be_read_differently_resumes_with_a_warning() {
    let folder = released();
    let room = String::from_utf8(folder.bytes("room.pbrt")).unwrap().replace("plastic", "matte");
    folder.write("room.pbrt", &room);
    let resume = "render room.pbrt --resume imported.ckpt --iterations";
    folder.refuse(&format!("{resume} 21 --strict"), 1, &["imported.ckpt", "its objects", "--strict"]);
    folder.run(&format!("{resume} 21")).expect(0, &["warning: imported.ckpt", "have changed, or are read differently"]);
    // From now on the checkpoint knows the file's bytes.
    folder.run(&format!("{resume} 22")).expect(0, &["this release reads the scene's files differently"]);
    folder.write("room.pbrt", room.replace("0.8", "0.9"));
    folder.refuse(&format!("{resume} 23"), 1, &["cannot resume", "its objects"]);

    folder.edit_scene("0.6 }", "0.61 }");
    folder.refuse(&format!("render scene.json {LAYERS} --resume defaults.ckpt"), 1, &["cannot resume", "its objects"]);
}

#[test]
fn the_plan_runs_and_its_summary_keeps_its_keys() {
    let folder = released();
    let (now, then) = (folder.succeed("experiment plan.json -o results --json").json(), folder.json("summary.json"));
    assert_has_keys(&now, &then, "");
    for pointer in [
        "/version",
        "/seeds",
        "/metric",
        "/scenes/0/fingerprints",
        "/scenes/1/fingerprints",
        "/scenes/0/methods/2/label",
    ] {
        assert!(then.pointer(pointer).is_some_and(|value| now.pointer(pointer) == Some(value)), "{pointer}");
    }
}

/// Whatever a program could read in `then` is in `now` too. Which values are null, and which settings are given,
/// depends on the render.
#[track_caller]
fn assert_has_keys(now: &Value, then: &Value, place: &str) {
    match (now, then) {
        (Value::Null, _) | (_, Value::Null) => {}
        _ if place.ends_with("/settings") => {}
        (Value::Object(now), Value::Object(then)) => {
            // The renderer chooses the default reference's settings, and lists only those that it does not leave to the scene.
            for (key, then) in then.iter().filter(|_| !place.ends_with("/reference/rendered/settings")) {
                assert!(now.contains_key(key), "{place}/{key} is gone");
                assert_has_keys(&now[key], then, &format!("{place}/{key}"));
            }
        }
        (Value::Array(now), Value::Array(then)) => {
            now.iter().zip(then).take(1).for_each(|(now, then)| assert_has_keys(now, then, place));
        }
        _ => assert_eq!(std::mem::discriminant(now), std::mem::discriminant(then), "{place}"),
    }
}
