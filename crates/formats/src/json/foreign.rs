//! Other programs' JSON scenes, which are told from a mistyped one of ours so that the message can help.

use serde_json::Value;

/// What to tell the owner of such a file.
pub(super) fn advice(tree: &Value) -> Option<&'static str> {
    let has_list = |key: &str| tree[key].is_array();
    if has_list("bsdfs") || has_list("primitives") {
        Some(
            "this is a scene for Tungsten, which vcm does not read; use its Mitsuba (.xml) or pbrt (.pbrt) version, \
             or export it as glTF (.glb)",
        )
    } else if has_list("transforms") && (has_list("cameras") || has_list("objects")) {
        Some(
            "this is a scene for SeeSharp, which vcm does not read; export its .blend file from Blender as glTF (.glb)",
        )
    } else if tree["metadata"].is_object() && tree["object"].is_object() {
        Some("this is a scene for three.js, which vcm does not read; export it as glTF (.glb)")
    } else {
        None
    }
}
