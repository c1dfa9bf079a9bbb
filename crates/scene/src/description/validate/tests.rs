use serde_json::{Value, json};

use super::*;
use crate::description::limits::MAX_NESTING;

fn check(scene: Value) -> Result<(), Invalid> {
    serde_json::from_value::<SceneDescription>(scene).unwrap().validate()
}

#[track_caller]
fn refused(scene: Value, pointer: &str, words: &str) {
    let invalid = check(scene).unwrap_err();
    assert_eq!(invalid.pointer, pointer, "{invalid}");
    assert!(invalid.cause.contains(words), "{invalid}");
}

fn instance(group: impl ToString) -> Value {
    json!({"shape": {"type": "instance", "group": group.to_string()}})
}

#[test]
fn the_default_of_everything_that_has_one_is_valid() {
    let typed = |names: &'static str| names.split(' ').map(|name| json!({"type": name}));
    let materials = "diffuse phong mirror conductor glass thin_glass plastic metallic_roughness diffuse_transmission \
        blend two_sided cutout bump normal_map";
    let objects: Vec<Value> = typed("sphere quad disk cylinder cube torus waves prism gem")
        .map(|shape| json!({"shape": shape}))
        .chain(typed(materials).map(|material| json!({"material": material})))
        .collect();
    let lights: Vec<Value> = typed("point spot directional sky sun_sky").collect();
    assert_eq!(check(json!({"camera": {}, "objects": objects, "lights": lights})), Ok(()));
    for filter in typed("box tent gaussian mitchell") {
        assert_eq!(check(json!({"render": {"filter": filter}})), Ok(()));
    }
}

#[test]
fn shapes_and_transforms() {
    let shape = |shape| json!({"objects": [{}, {"shape": shape}]});
    refused(shape(json!({"type": "sphere", "radius": -1})), "/objects/1/shape/radius", "above 0, not -1");
    refused(shape(json!({"type": "sphere", "center": [0, 1e30, 0]})), "/objects/1/shape/center", "limit");
    refused(shape(json!({"type": "quad", "edge_v": [1, 0, 0]})), "/objects/1/shape/edge_v", "parallel");
    refused(shape(json!({"type": "cube", "max": [1, -2, 1]})), "/objects/1/shape/max", "above `min`");
    refused(shape(json!({"type": "mesh"})), "/objects/1/shape/file", "name a file");
    refused(shape(json!({"type": "torus", "minor_radius": 2})), "/objects/1/shape/minor_radius", "below 1");
    refused(shape(json!({"type": "revolution", "profile": [[0, 0], [-1, 1]]})), "/objects/1/shape/profile", "negative");
    refused(shape(json!({"type": "waves", "size": [1, 0]})), "/objects/1/shape/size", "above 0");
    let triangles = json!({"type": "triangles", "positions": [[0, 0, 0]], "indices": [[0, 0, 0], [0, 1, 0]]});
    refused(shape(triangles), "/objects/1/shape/indices/1", "below the number of positions");
    let placed = |steps| json!({"objects": [{"transform": steps}]});
    refused(placed(json!([{"rotate_x": 30}, {"scale": [1, 0, 1]}])), "/objects/0/transform", "singular");
    assert_eq!(check(placed(json!([{"scale": 1e-6}, {"translate": [1e9, 0, 0]}]))), Ok(()));
}

#[test]
fn cameras_and_lights() {
    refused(json!({"camera": {"position": [0, 0, 0]}}), "/camera/look_at", "differ");
    refused(json!({"camera": {"position": [0, 0, 4]}}), "/camera/up", "along the view");
    refused(json!({"camera": {"fov": 180}}), "/camera/fov", "between 0 and 180");
    refused(json!({"lights": [{"type": "spot", "outer_angle": 5}]}), "/lights/0/inner_angle", "at most");
    refused(json!({"lights": [{"type": "directional", "direction": [0, 0, 0]}]}), "/lights/0/direction", "length");
    refused(json!({"lights": [{"type": "sky", "radiance": 1e39}]}), "/lights/0/radiance", "finite");
}

#[test]
fn materials_and_their_names() {
    let named = |material| json!({"materials": {"a/b": material}});
    refused(named(json!({"type": "blend", "second": {"type": "bump"}})), "/materials/a~1b/second", "inside a `blend`");
    refused(named(json!({"type": "glass", "ior": 0})), "/materials/a~1b/ior", "from 0.01");
    refused(named(json!({"type": "conductor", "eta": 1})), "/materials/a~1b", "together");
    refused(named(json!({"type": "cutout", "opacity": 2})), "/materials/a~1b/opacity", "from 0.0 to 1.0");
    refused(named(json!({"type": "glass", "ior": "diamnod"})), "/materials/a~1b/ior", "did you mean `diamond`?");
    refused(named(json!({"type": "glass", "ior": {"cauchy": []}})), "/materials/a~1b/ior", "from 0.01");
    refused(named(json!({"type": "conductor", "metal": "Xx"})), "/materials/a~1b/metal", "no metal named `Xx`");
    let board = json!({"type": "checkerboard", "odd": [0, -1, 0]});
    refused(named(json!({"type": "mirror", "reflectance": board})), "/materials/a~1b/reflectance/odd", "0 or more");
    let misspelt = json!({"materials": {"water": {"type": "glass"}}, "objects": [{"material": "watre"}]});
    refused(misspelt, "/objects/0/material", "did you mean `water`?");
}

#[test]
fn groups_must_exist_end_and_stay_small() {
    refused(json!({"groups": {"tree": []}, "objects": [instance("trees")]}), "/objects/0/shape/group", "`tree`?");
    refused(json!({"groups": {"a": [instance("b")], "b": [instance("a")]}}), "/groups/b/0/shape/group", "a → b → a");
    let chain = |levels: usize, copies: usize| {
        let mut groups = json!({"0": [{}]});
        for level in 1..levels {
            groups[level.to_string()] = vec![instance(level - 1); copies].into();
        }
        json!({"groups": groups, "objects": [instance(levels - 1)]})
    };
    assert_eq!(check(chain(MAX_NESTING, 1)), Ok(()));
    assert!(check(chain(MAX_NESTING + 1, 1)).unwrap_err().cause.contains("nested deeper"));
    assert!(check(chain(20, 10)).unwrap_err().cause.contains("instances counted in full"));
}

#[test]
fn settings_alone_and_in_a_scene() {
    for (settings, pointer, words) in [
        (json!({"resolution": [100_000, 10]}), "/resolution", "limits"),
        (json!({"resolution": [60_000, 60_000]}), "/resolution", "limits"),
        (json!({"resolution": [0, 10]}), "/resolution", "at least 1 × 1"),
        (json!({"resolution": [64, 64], "crop": [u32::MAX, 0, 2, 2]}), "/crop", "inside the image"),
        (json!({"max_path_length": 1025}), "/max_path_length", "1 to 1024"),
        (json!({"alpha": 0}), "/alpha", "above 0"),
        (json!({"iterations": 0}), "/iterations", "at least 1"),
        (json!({"radii": [1, -1]}), "/radii/1", "above 0"),
        (json!({"filter": {"type": "tent", "radius": 0}}), "/filter/radius", "from"),
    ] {
        assert_eq!(
            serde_json::from_value::<Settings>(settings.clone()).unwrap().validate().unwrap_err().pointer,
            pointer
        );
        refused(json!({"render": settings}), &format!("/render{pointer}"), words);
    }
    let edge = json!({"alpha": 1, "max_path_length": 1024, "resolution": [64, 32], "crop": [63, 31, 1, 1]});
    assert_eq!(check(json!({"render": edge})), Ok(()));
}

fn build(scene: Value) -> Result<crate::Scene, crate::SceneError> {
    crate::Scene::new(&serde_json::from_value(scene).unwrap(), &Default::default())
}

#[test]
fn a_share_of_light_above_one_gives_a_warning_with_its_key_and_range() {
    let warnings = |material: Value| {
        let scene = json!({"materials": {"m": material}, "objects": [{"material": "m"}], "lights": [{"type": "sky"}]});
        build(scene).unwrap().warnings().join("\n")
    };
    for (material, pointer) in [
        (json!({"type": "diffuse", "reflectance": [180, 150, 128]}), "reflectance"),
        (json!({"type": "diffuse", "reflectance": {"type": "checkerboard", "odd": 180}}), "reflectance/odd"),
        (json!({"type": "glass", "transmittance": 180}), "transmittance"),
        (json!({"type": "conductor", "reflectance": 180}), "reflectance"),
        (
            json!({"type": "cutout", "material": {"type": "metallic_roughness", "base_color": 180}}),
            "material/base_color",
        ),
    ] {
        let warning = warnings(material);
        assert!(warning.starts_with(&format!("/materials/m/{pointer}: ")), "{warning}");
        assert!(warning.contains("from 0 to 1, not 180") && warning.contains("255"), "{warning}");
    }
    assert_eq!(warnings(json!({"type": "diffuse", "reflectance": 1, "sigma": 20})), "");
    assert_eq!(warnings(json!({"type": "conductor", "eta": 2, "k": 4})), "");
}

#[test]
fn a_light_too_strong_for_single_precision_is_refused() {
    let ball = |radiance: f64| json!({"shape": {"type": "sphere", "radius": 1e6}, "emission": {"radiance": radiance}});
    for (scene, pointer) in [
        (json!({"objects": [{}, ball(1e26)]}), "/objects/1"),
        (json!({"objects": [ball(0.0)], "lights": [{"type": "sky", "radiance": 1e26}]}), "/lights/0"),
        (json!({"objects": [{}], "lights": [{"type": "point", "intensity": 1e38}]}), "/lights/0"),
    ] {
        let error = build(scene).err().unwrap();
        assert!(error.pointer == pointer && error.cause.contains("single precision"), "{error}");
    }
    // The sun, in watts and metres.
    assert!(build(json!({"objects": [{}], "lights": [{"type": "point", "intensity": 3e25}]})).is_ok());
}

#[test]
fn media_are_checked() {
    for (medium, pointer, words) in [
        (json!({"scattering": [1, -0.5, 1]}), "/scattering", "be 0 or more, not -0.5"),
        (json!({"absorption": 1e30}), "/absorption", "from 0.0 to"),
        (json!({"g": 1}), "/g", "above -1 and below 1, not 1.0"),
        (json!({"g": -1}), "/g", "above -1 and below 1"),
        (json!({"density": {}}), "/density", "have a `file`, or `size` and `values`"),
        (json!({"density": {"file": "a.vol", "values": [1]}}), "/density/file", "not both"),
        (json!({"density": {"size": [10000, 10000, 10000], "values": [1]}}), "/density/size", "the limit of"),
        (json!({"density": {"size": [2, 0, 1], "values": [1]}}), "/density/size", "at least 1 × 1 × 1"),
        (json!({"albedo": {"size": [2, 2, 1], "values": [1, 1, 1]}}), "/albedo/values", "needs 4 numbers"),
        (json!({"density": {"size": [1, 2, 1], "values": [1, -1]}}), "/density/values", "(0, 1, 0) holds -1.0"),
        (json!({"absorption_density": {"values": [1]}}), "/absorption_density", "go with a `density`"),
    ] {
        refused(json!({"media": {"fog": medium}}), &format!("/media/fog{pointer}"), words);
        refused(json!({"objects": [{"medium": medium}]}), &format!("/objects/0/medium{pointer}"), words);
    }
    let with = |object: Value| json!({"media": {"fog": {}}, "medium": "fog", "objects": [object]});
    check(with(json!({"sides": {"back": "fog"}, "material": {"type": "interface"}}))).unwrap();
    refused(json!({"medium": "fog"}), "/medium", "no medium named `fog`");
    refused(with(json!({"sides": {"front": "fogs"}})), "/objects/0/sides/front", "did you mean `fog`");
    refused(with(json!({"sides": {}, "medium": "fog"})), "/objects/0/sides", "not both");
    let wrapped = json!({"material": {"type": "cutout", "material": {"type": "interface"}}});
    refused(with(wrapped), "/objects/0/material/material", "cannot be part of another");
}
