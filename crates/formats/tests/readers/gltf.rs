//! glTF and GLB.

use glam::{Vec2, Vec3};
use serde_json::json;
use vcm_scene::description::Texels;

use super::*;

const SCENE: &str = "gltf/scene.gltf";

fn edited(edit: impl FnOnce(&mut Value)) -> Result<Loaded, Error> {
    let mut tree = serde_json::from_str(&sample_text(SCENE)).unwrap();
    edit(&mut tree);
    Folder::new().load(SCENE, tree.to_string())
}

#[test]
fn text_and_binary_are_one_scene() {
    assert_eq!(load(sample("gltf/scene.glb")).unwrap().fingerprints(), load(sample(SCENE)).unwrap().fingerprints());
}

#[test]
fn a_shared_mesh_is_one_group_and_a_mirrored_copy_keeps_its_front() {
    let loaded = load(sample(SCENE)).unwrap();
    let copy = |rows| json!({"shape": {"type": "instance", "group": "tile 0"}, "flip_normals": false, "transform": [{"matrix": rows}]});
    assert_holds(&loaded, "/objects/0", copy(json!([[-1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, -1]])));
    assert_holds(&loaded, "/objects/1", copy(json!([[2, 0, 0, 1], [0, 2, 0, 0], [0, 0, 2, -1]])));
    assert_eq!(loaded.assets.meshes.len(), 2);
    assert_eq!(loaded.assets.meshes["tile 0"].uvs(), [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]);
}

#[test]
fn fans_strips_and_sparse_accessors() {
    let [a, b, c, d] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 2.0, 0.0], [0.0, 1.0, 0.0]];
    assert_eq!(corners(mesh_of(&load(sample(SCENE)).unwrap(), 2)), [[b, c, a], [c, d, a]]);
    let strip = edited(|tree| tree["meshes"][1]["primitives"][0]["mode"] = 5.into()).unwrap();
    assert_eq!(corners(mesh_of(&strip, 2)), [[a, b, c], [b, d, c]]);
}

#[test]
fn lights_keep_their_units_and_say_so() {
    let loaded = load(sample(SCENE)).unwrap();
    let lights = json!([
        {"type": "spot", "position": [0, 3, 0], "direction": [0, -1, 0], "intensity": [8, 8, 8], "falloff": "quadratic",
         "inner_angle": 14.323945, "outer_angle": 28.64789},
        {"type": "point", "position": [1, 1, 2], "intensity": [4, 2, 1]},
        {"type": "directional", "direction": [0, 0, -1], "irradiance": [2, 2, 2]},
    ]);
    let camera =
        json!({"position": [0, 0.5, 5], "look_at": [0, 0.5, 4], "up": [0, 1, 0], "fov": 28.64789, "fov_axis": "y"});
    assert_holds(
        &loaded,
        "",
        json!({"lights": lights, "camera": camera, "render": {"resolution": [768, 512]}, "display": {"exposure": 0}}),
    );
    assert!(has_note(&loaded, "candela and lux"));
    let noon = edited(|tree| tree["extensions"]["KHR_lights_punctual"]["lights"][2]["intensity"] = 100_000.into());
    assert_holds(&noon.unwrap(), "/display/exposure", json!(-15));
}

#[test]
fn a_volume_absorbs_and_disperses_and_without_one_glass_is_thin() {
    let loaded = load(sample(SCENE)).unwrap();
    let absorption = [0.5_f32.ln() / -2.0, 0.0, 0.25_f32.ln() / -2.0];
    let solid =
        json!({"transmission": 1, "ior": {"abbe": {"ior": 1.7, "number": 40}}, "interior": {"absorption": absorption}});
    assert_holds(&loaded, "/materials/glass 1", solid);
    assert!(!has_note(&loaded, "cannot focus"));
    let thin = edited(|tree| tree["materials"][1]["extensions"]["KHR_materials_volume"] = Value::Null).unwrap();
    assert_holds(&thin, "/materials/glass 1", json!({"transmission": 1, "ior": 1.7, "interior": null}));
    assert!(has_note(&thin, "`glass` transmits but has no volume, so it is a thin wall and cannot focus light"));
}

#[test]
fn textures_have_their_channels_and_colour_spaces() {
    let loaded = load(sample(SCENE)).unwrap();
    let paint = json!({
        "base_color": {"color_space": "srgb", "nearest": true, "wrap": ["clamp", "repeat"]},
        "metallic": {"color_space": "linear", "channel": "blue"},
        "roughness": {"texture": {"color_space": "linear", "channel": "green"}, "factor": 0.5},
    });
    assert_holds(&loaded, "/materials/paint 0/material", paint);
    assert_holds(&loaded, "/groups/tile 0/0/emission", json!({"radiance": [4, 2, 0], "two_sided": false}));
    // In glTF's terms (u, v) goes to (3v + 0.25, 0.5 − 2u), and our v is 1 minus theirs.
    assert_holds(&loaded, "/materials/paint 0/material/base_color/uv_transform", json!([[0, -3, 3.25], [2, 0, 0.5]]));
}

#[test]
fn alpha_modes() {
    let with = |mode: &str| edited(|tree| tree["materials"][0]["alphaMode"] = mode.into()).unwrap();
    assert_holds(&with("OPAQUE"), "/materials/paint 0/type", json!("metallic_roughness"));
    assert_holds(&with("BLEND"), "/materials/paint 0/opacity", json!({"file": "image 0", "channel": "alpha"}));
    let masked = with("MASK");
    assert_holds(&masked, "/materials/paint 0/opacity", json!({"file": "image 0 from 0.5", "channel": "alpha"}));
    assert_eq!(
        masked.assets.images["image 0 from 0.5"].texels,
        Texels::Bytes([255, 255, 0, 0].map(|alpha| [255, 255, 255, alpha]).into())
    );
}

#[test]
fn a_model_alone_is_framed_and_lit() {
    let loaded = edited(|tree| tree["scenes"][0]["nodes"] = json!([3])).unwrap();
    assert!(has_note(&loaded, "no camera") && has_note(&loaded, "no light"));
    let camera = loaded.description.camera.unwrap();
    assert!(camera.up == [0.0, 1.0, 0.0] && camera.position[2] > 1.0);
}

#[test]
fn what_is_not_supported_is_warned_of_once() {
    let loaded = edited(|tree| {
        tree["extensionsUsed"] = json!(["KHR_materials_sheen"]);
        tree["extensionsRequired"] = json!(["KHR_materials_sheen"]);
        tree["meshes"][1]["primitives"][0]["attributes"]["COLOR_0"] = 0.into();
    });
    let loaded = loaded.unwrap();
    assert_warnings(&loaded, &["KHR_materials_sheen", "vertex colours"]);
    assert_holds(&loaded, "/objects/2/material/base_color", json!(Vec3::new(0.5, 0.5, 0.0).to_array()));
}

#[test]
fn faults_name_their_line() {
    let folder = Folder::new();
    for (old, new, blamed, cause) in [
        ("\"POSITION\": 4", "\"POSITION\": 9", "\"pane\"", "is 9, which is out of range: /accessors has 5 entries"),
        ("\"count\": 6", "\"count\": 4000000000", "SCALAR", "declares 4000000000 elements"),
        ("\"byteOffset\": 112", "\"byteOffset\": 96", "\"tile\"", "holds 65535, which is out of range"),
        ("\"byteLength\": 140", "\"byteLength\": 999", "base64", "declares 999 bytes, but there are 140"),
        ("\"children\": [1, 2]", "\"children\": [1, 0]", "children", "contains itself"),
        ("\"yfov\": 0.5", "\"yfov\": 4", "yfov", "between 0 and 180"),
        ("bytes.png", "absent%20one.png", "bytes.png", "cannot find `../image/absent one.png`"),
        (
            "\"extensionsUsed\": [",
            "\"extensionsRequired\": [\"KHR_draco_mesh_compression\", ",
            "extensionsUsed",
            "draco",
        ),
    ] {
        let line = sample_text(SCENE).lines().position(|line| line.contains(blamed)).unwrap() + 1;
        assert_refused(folder.load_edited(SCENE, old, new), SCENE, Some(line), cause);
    }
    let hollow = edited(|tree| tree["accessors"][4] = json!({"componentType": 5126, "count": 4e9, "type": "VEC3"}));
    assert_refused(hollow, SCENE, Some(1), "limit");
}
