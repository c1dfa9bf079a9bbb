//! glTF and GLB.

use glam::{Vec2, Vec3};
use serde_json::json;

use super::*;

const SCENE: &str = "gltf/scene.gltf";

fn edited(edit: impl FnOnce(&mut Value)) -> Result<Loaded, Error> {
    edited_sample(SCENE, edit)
}

fn edited_sample(name: &str, edit: impl FnOnce(&mut Value)) -> Result<Loaded, Error> {
    let mut tree = serde_json::from_str(&sample_text(name)).unwrap();
    edit(&mut tree);
    Folder::new().load(name, tree.to_string())
}

/// The triangle (0, 0), (1, 0), (0, 1): red, green and a clear blue, with a skin, a morph target and two cameras.
fn figure(edit: impl FnOnce(&mut Value)) -> Loaded {
    edited_sample("gltf/figure.gltf", edit).unwrap()
}

fn attributes(tree: &mut Value) -> &mut Value {
    &mut tree["meshes"][0]["primitives"][0]["attributes"]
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
}

#[test]
fn a_model_alone_is_framed_and_lit() {
    let loaded = edited(|tree| tree["scenes"][0]["nodes"] = json!([3])).unwrap();
    assert!(has_note(&loaded, "no camera") && has_note(&loaded, "no light"));
    let camera = loaded.description.camera.unwrap();
    assert!(camera.up == [0.0, 1.0, 0.0] && camera.position[2] > 1.0);
}

#[test]
fn an_unknown_extension_is_warned_of_once() {
    for (name, is_required, cause) in [
        ("KHR_materials_sheen", true, "KHR_materials_sheen is not supported; the material without it stands in"),
        ("KHR_materials_unlit", true, "a matte surface stands in"),
        ("KHR_materials_variants", false, "default material stands in"),
        ("KHR_texture_basisu", true, "plain image or its factor stands in"),
        ("KHR_draco_mesh_compression", false, "the file is read without it"),
    ] {
        let loaded = edited(|tree| {
            tree["extensionsUsed"] = json!([name]);
            tree["extensionsRequired"] = if is_required { json!([name]) } else { json!([]) };
        });
        assert_warnings(&loaded.unwrap(), &[cause]);
    }
}

#[test]
fn the_range_of_a_light_and_the_specular_colour_of_a_volume_are_warned_of() {
    let ranged = edited(|tree| tree["extensions"]["KHR_lights_punctual"]["lights"][1]["range"] = 5.into());
    assert_warnings(&ranged.unwrap(), &["a light's `range` is not supported"]);
    let tint = json!({"specularColorFactor": [1, 0.5, 0]});
    let tinted = edited(|tree| tree["materials"][1]["extensions"]["KHR_materials_specular"] = tint);
    assert_warnings(&tinted.unwrap(), &["a volume's surface cannot have a specular colour"]);
}

#[test]
fn lines_and_a_texture_without_an_image_are_left_out_with_a_warning() {
    let lines = edited(|tree| tree["meshes"][1]["primitives"][0]["mode"] = 1.into()).unwrap();
    assert_warnings(&lines, &["lines, points and primitives without positions are left out"]);
    assert_eq!(lines.assets.meshes.len(), 1);
    let bare = edited(|tree| tree["textures"][0] = json!({})).unwrap();
    assert_warnings(&bare, &["its factor alone stands in"]);
    assert!(bare.assets.images.is_empty());
}

#[test]
fn a_clear_coat_warns_of_its_own_normals_and_of_a_glow_under_it() {
    let coated = |mut material: Value, normals: Value| {
        material["extensions"]["KHR_materials_clearcoat"] =
            json!({"clearcoatFactor": 1, "clearcoatNormalTexture": normals});
        figure(|tree| tree["materials"][0] = material)
    };
    let map = json!({"index": 0});
    assert_warnings(&coated(json!({"normalTexture": map}), map.clone()), &[]);
    assert_warnings(&coated(json!({"normalTexture": map}), Value::Null), &["other normals than its base"]);
    assert_warnings(&coated(json!({}), map), &["other normals than its base"]);
    assert_warnings(&coated(json!({"emissiveFactor": [1, 0, 0]}), Value::Null), &["does not dim the glow"]);
}

#[test]
fn tangents_and_morphed_colours_are_warned_of_only_where_they_would_show() {
    for (shows, warnings) in [(false, &[][..]), (true, &["a morph target's colours", "`TANGENT` disagrees"])] {
        let loaded = figure(|tree| {
            // As tangents, the vertices' colours add up to (1, 1, 1), where u runs along x.
            attributes(tree)["TANGENT"] = 1.into();
            tree["meshes"][0]["primitives"][0]["targets"][0]["COLOR_0"] = 1.into();
            if shows {
                tree["materials"][0]["normalTexture"] = json!({"index": 0});
                tree["meshes"][0]["weights"] = json!([1]);
            }
        });
        assert_warnings(&loaded, warnings);
    }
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
        ("\"generator", "\"minVersion\": \"2.1\", \"generator", "generator", "a reader of glTF 2.1"),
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

#[test]
fn vertex_colours_blend_and_a_mask_cuts_where_alpha_crosses_its_cutoff() {
    let masked = figure(|tree| {
        tree["materials"][0]["alphaMode"] = "MASK".into();
        tree["materials"][0]["alphaCutoff"] = 0.4.into();
    });
    assert_warnings(&masked, &[]);
    assert_albedo(&masked, [0.2, 0.3], [0.5, 0.2, 0.3]);
    assert_albedo(&masked, [0.01, 0.599], [0.391, 0.01, 0.599]);
    assert_eq!(albedo_at(&masked, 0.01, 0.601), None);
}

#[test]
fn each_texture_reads_its_own_set_of_coordinates() {
    // The image is red and green over blue and white, with alphas of 255, 200, 100 and 0. Set 1 is (1 − 2x, 1 − 2y).
    let loaded = figure(|tree| {
        attributes(tree)["COLOR_0"] = Value::Null;
        let material = &mut tree["materials"][0];
        material["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0, "texCoord": 1});
        material["emissiveTexture"] = json!({"index": 0});
    });
    assert_warnings(&loaded, &[]);
    assert_albedo(&loaded, [0.1, 0.1], [1.0, 1.0, 1.0]);
    assert_albedo(&loaded, [0.3, 0.1], [0.0, 0.0, 1.0]);
    assert_albedo(&loaded, [0.1, 0.3], [0.0, 1.0, 0.0]);
    let tinted = figure(|tree| tree["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0}));
    assert_albedo(&tinted, [0.2, 0.3], [0.0, 0.0, 0.3]);
    assert_albedo(&tinted, [0.2, 0.6], [0.2, 0.0, 0.0]);
}

#[test]
fn a_painted_mesh_keeps_the_tangents_of_its_normal_map() {
    let normal = |is_painted: bool| {
        let loaded = figure(|tree| {
            attributes(tree)["COLOR_0"] = if is_painted { 1.into() } else { Value::Null };
            tree["materials"][0]["normalTexture"] = json!({"index": 0, "texCoord": 1, "scale": 0.5});
        });
        let scene = vcm_scene::Scene::new(&loaded.description, &loaded.assets).unwrap();
        let ray = vcm_geometry::Ray::new(Vec3::new(0.1, 0.1, 3.0), Vec3::NEG_Z);
        scene.trace(&ray, scene.media_at(ray.origin), 550.0).arrival.unwrap().surface.point.shading_normal
    };
    // White leans along u, which is −x, and up the image, which is +y.
    let expected = Vec3::new(-0.5, 0.5, 1.0).normalize();
    assert!(normal(false).abs_diff_eq(expected, 1e-4) && normal(true).abs_diff_eq(expected, 1e-4), "{}", normal(true));
}

#[test]
fn joints_and_morph_targets_move_the_vertices_and_a_skinned_node_does_not() {
    let posed = figure(|tree| {
        tree["nodes"][1]["translation"] = json!([0, 0, 3]);
        tree["nodes"][2]["scale"] = json!([3, 3, 3]);
        tree["nodes"][0]["weights"] = json!([1]);
    });
    // The target doubles each position. The knee triples distances from (0, 1, 0), with weights of 0, 1/2 and 1.
    assert_eq!(corners(mesh_of(&posed, 0)), [[[0.0, 0.0, 3.0], [4.0, -1.0, 3.0], [0.0, 4.0, 3.0]]]);
    assert_eq!(posed.description.objects[0].transform.matrix(), glam::DAffine3::IDENTITY);
}

#[test]
fn a_hidden_node_hides_its_children_and_lights_but_not_its_camera() {
    let loaded = edited(|tree| {
        for node in [0, 4, 6] {
            tree["nodes"][node]["extensions"]["KHR_node_visibility"] = json!({"visible": false});
        }
    });
    let loaded = loaded.unwrap();
    assert_eq!((loaded.description.objects.len(), loaded.description.lights.len()), (1, 2));
    assert_holds(&loaded, "/camera/position", json!([0, 0.5, 5]));
}

#[test]
fn a_camera_is_chosen_by_name_or_number() {
    let through = |file: &str, camera: &str| {
        let mut options = Options::default();
        options.camera = Some(camera.into());
        vcm_formats::load(sample(file), &options)
    };
    assert!(has_note(&figure(|_| {}), "the cameras 0 `Front`, 1 `Far`; the first is used unless --camera"));
    for (camera, z) in [("Front", 5), ("Far", 9), ("0", 5), ("1", 9)] {
        assert_holds(&through("gltf/figure.gltf", camera).unwrap(), "/camera/position", json!([0, 0, z]));
    }
    assert_refused(through("gltf/figure.gltf", "2"), "figure.gltf", None, "no camera `2`; the file has 0 `Front`");
    assert_refused(through("obj/room.obj", "0"), "room.obj", None, "the file has none");
}

#[test]
fn thin_glass_becomes_solid_on_request() {
    let (folder, mut options) = (Folder::new(), Options::default());
    let path = folder.write(SCENE, sample_text(SCENE).replace("\"thicknessFactor\": 1", "\"thicknessFactor\": 0"));
    assert!(has_note(&load(&path).unwrap(), "--solid-glass"));
    options.solid_glass = true;
    assert_eq!(vcm_formats::load(&path, &options).unwrap().description, load(sample(SCENE)).unwrap().description);
}

#[test]
fn specular_glossiness_and_a_clear_coat() {
    let gold = json!({"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.77, 0.34], "glossinessFactor": 0.75});
    let coat = json!({"clearcoatFactor": 0.5, "clearcoatRoughnessFactor": 0.25});
    let with = |extensions: Value| {
        figure(|tree| {
            attributes(tree)["COLOR_0"] = Value::Null;
            tree["materials"][0]["extensions"] = extensions;
        })
    };
    // Schlick's formula has the mean f₀ + (1 − f₀) / 21 in diffuse light.
    let loaded = with(json!({"KHR_materials_pbrSpecularGlossiness": gold}));
    assert_albedo(&loaded, [0.2, 0.2], [1.0, 0.77, 0.34].map(|f0| f0 + (1.0 - f0) / 21.0));
    assert_holds(&loaded, "/materials/material 0/roughness", json!(0.25));
    let coated = json!({"type": "clearcoat", "amount": 0.5, "roughness": 0.25, "material": {"metallic": 0}});
    assert_holds(&with(json!({"KHR_materials_clearcoat": coat})), "/materials/material 0", coated);
}

/// The files are gltfpack's, of 50 triangles on z = xy.
#[test]
fn meshopt_compression_is_undone() {
    for name in ["gltf/saddle-ext.glb", "gltf/saddle-khr.glb"] {
        let loaded = load(sample(name)).unwrap();
        let mesh = mesh_of(&loaded, 0);
        let areas = corners(mesh).into_iter().map(|corners| {
            let [a, b, c] = corners.map(Vec3::from);
            (b - a).cross(c - a).z / 2.0
        });
        assert_eq!(areas.filter(|area| (area - 0.02).abs() < 1e-3).count(), 50, "{name}");
        assert_eq!(mesh.normals().len(), 36);
        for (point, normal) in mesh.positions().iter().zip(mesh.normals()) {
            let expected = Vec3::new(-point.y, -point.x, 1.0).normalize();
            assert!(
                (point.z - point.x * point.y).abs() < 1e-3 && normal.abs_diff_eq(expected, 0.02),
                "{name}: {point}"
            );
        }
    }
}
