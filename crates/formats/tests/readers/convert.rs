//! Conversion to our JSON, and fingerprints.

use std::collections::BTreeMap;

use serde_json::json;
use vcm_formats::{convert, load_json_text};

use super::*;

/// The description with the hash of each file's content in place of its name.
fn without_names(loaded: &Loaded) -> String {
    fn replace(value: &mut Value, hashes: &BTreeMap<String, u64>) {
        if let Some(name) = value["file"].as_str() {
            value["file"] = ["mesh", "image"]
                .iter()
                .find_map(|kind| hashes.get(&format!("{kind} {name}")))
                .copied()
                .unwrap()
                .into();
        }
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| replace(item, hashes)),
            Value::Object(members) => members.values_mut().for_each(|member| replace(member, hashes)),
            _ => {}
        }
    }
    let mut tree = serde_json::to_value(&loaded.description).unwrap();
    replace(&mut tree, &loaded.fingerprints());
    tree.to_string()
}

#[test]
fn a_converted_scene_is_its_source_bit_for_bit() {
    let (folder, output) = (Folder::new(), TempDir::new().unwrap());
    // The first number changes if it is read as a double and then rounded.
    let awkward = r#"{"version": 1, "camera": {"shift": [-0.0, 0]}, "display": {"exposure": 7.038530691851209e-26},
        "lights": [{"type": "environment", "file": "image/floats.exr"}]}"#;
    folder.write("awkward.json", awkward);
    for name in ["json/scene.json", "gltf/scene.glb", "obj/room.obj", "ply/binary.ply", "awkward.json"] {
        let (source, path) = (load(folder.path(name)).unwrap(), output.path().join("my scène.json"));
        convert(&source, &path).unwrap();
        let converted = load(&path).unwrap();
        assert_eq!(without_names(&converted), without_names(&source), "{name}");
        assert!(converted.warnings.is_empty() && converted.notes.is_empty());
    }
}

#[test]
fn every_texture_of_every_material_is_loaded_and_written() {
    let schema: Value = serde_json::from_str(&vcm_formats::scene_schema()).unwrap();
    let (folder, mut count) = (Folder::new(), 0);
    let image = json!({"type": "image", "file": "image/bytes.png"});
    for form in ["Material", "Pattern"].iter().flat_map(|kind| schema["$defs"][kind]["oneOf"].as_array().unwrap()) {
        let keys = form["properties"].as_object().unwrap();
        for (key, _) in keys.iter().filter(|(_, key)| key.to_string().contains("$defs/Texture")) {
            let mut part = json!({"type": keys["type"]["const"], key: image});
            match key.as_str() {
                "eta" => part["k"] = 1.into(),
                "diffuse_transmission" => part["thin"] = true.into(),
                "k" => part["eta"] = 1.into(),
                _ if schema["$defs"]["Pattern"]["oneOf"].as_array().unwrap().contains(form) => {
                    part = json!({"type": "mirror", "reflectance": part})
                }
                _ => {}
            }
            let scene = json!({"version": 1, "camera": {}, "objects": [{"material": part}]});
            assert_eq!(folder.load("scene.json", scene.to_string()).unwrap().assets.images.len(), 1, "{part}");
            count += 1;
        }
    }
    assert!(count > 30);
}

#[test]
fn the_json_is_short() {
    let text = r#"{"version": 1, "camera": {"fov": 45, "up": [0, 1, 1]}, "display": {"exposure": 0},
        "objects": [{"shape": {"type": "sphere", "radius": 1}, "material": {"type": "glass", "ior": 1.33, "reflectance": 1}}]}"#;
    let folder = Folder::new();
    convert(&load_json_text("scene", text).unwrap(), folder.path("out.json")).unwrap();
    let expected = r#"{
  "version": 1,
  "camera": {"up": [0.0, 1.0, 1.0]},
  "objects": [{"shape": {"type": "sphere"}, "material": {"type": "glass", "ior": 1.33}}]
}
"#;
    assert_eq!(fs::read_to_string(folder.path("out.json")).unwrap(), expected);
    assert!(!folder.path("out-files").exists());
}

#[test]
fn a_failed_conversion_leaves_nothing_behind() {
    let (mut loaded, output) = (load(sample("obj/room.obj")).unwrap(), TempDir::new().unwrap());
    let path = output.path().join("room.json");
    fs::write(&path, "earlier").unwrap();
    assert!(convert(&loaded, output.path().join("absent/room.json")).unwrap_err().cause().contains("no folder"));
    loaded.assets.meshes.remove("lamp").unwrap();
    assert!(convert(&loaded, &path).unwrap_err().cause().contains("`lamp`"));
    assert_eq!((fs::read_dir(&output).unwrap().count(), fs::read_to_string(path).unwrap().as_str()), (1, "earlier"));
}

#[test]
fn fingerprints_name_what_changed_and_ignore_the_rest() {
    let (folder, scene) = (Folder::new(), "json/scene.json");
    let clean = load(sample(scene)).unwrap().fingerprints();
    let changed = |loaded: Result<Loaded, Error>| -> Vec<String> {
        loaded
            .unwrap()
            .fingerprints()
            .into_iter()
            .filter(|(name, hash)| clean[name] != *hash)
            .map(|(name, _)| name)
            .collect()
    };
    for (old, new) in [
        ("[64, 48]", "[8, 8]"),
        ("filmic", "clamp"),
        ("café", "bar"),
        ("\"fov\": 40", "\"mirrored\": false, \"fov\": 4e1"),
    ] {
        assert!(changed(folder.load_edited(scene, old, new)).is_empty());
    }
    assert_eq!(changed(folder.load_edited(scene, "\"fov\": 40", "\"fov\": 41")), ["camera"]);
    folder.load_edited("ply/text.ply", "0.75 2", "0.75 3").unwrap();
    assert_eq!(changed(folder.load(scene, sample_text(scene))), ["mesh ../ply/text.ply"]);
}

/// Checkpoints store these, so no release may change them.
#[test]
fn fingerprints_are_stable() {
    let hashes: Vec<u64> = load(sample("json/scene.json")).unwrap().fingerprints().into_values().collect();
    assert_eq!(
        hashes,
        [
            1204581379104344398,
            3885934346263091613,
            4796526559688816051,
            15075733297778545422,
            5676619570376351727,
            7511496859534000670,
            14207572068326239612,
            16321550969941937790
        ]
    );
}
