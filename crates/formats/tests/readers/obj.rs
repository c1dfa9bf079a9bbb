//! OBJ and MTL.

use glam::Vec3;
use serde_json::json;

use super::*;

const ROOM: &str = "obj/room.obj";
const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

fn with_material(statements: &str) -> Result<Loaded, Error> {
    let folder = Folder::new();
    folder.write("my colours.mtl", format!("newmtl Material #2\n{statements}\n"));
    folder.load("a.obj", format!("mtllib my colours.mtl\nusemtl Material #2\n{TRIANGLE}f 1 2 3\n"))
}

#[test]
fn negative_indices_count_back_from_their_own_block() {
    let text = format!("{TRIANGLE}f -3 -2 -1\nv 0 0 5\nv 1 0 5\nf -2 -1 \\\n -3 # on two lines\n");
    let loaded = Folder::new().load("a.obj", text).unwrap();
    let (a, b, c) = ([0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
    assert_eq!(corners(mesh_of(&loaded, 0)), [[a, b, c], [[0.0, 0.0, 5.0], [1.0, 0.0, 5.0], c]]);
}

#[test]
fn empty_and_zero_normals_load() {
    let folder = Folder::new();
    let normals =
        |face: &str| mesh_of(&folder.load("a.obj", format!("{TRIANGLE}{face}\n")).unwrap(), 0).normals().to_vec();
    assert_eq!(normals("f 1// 2// 3//"), []);
    assert_eq!(normals("vn 0 0 0\nf 1//1 2//1 3//1"), [Vec3::ZERO; 3]);
    assert_eq!(normals("vn -1.#IND -1.#IND -1.#IND\nvn 0 0 1\nf 1//1 2//2 3"), [Vec3::ZERO, Vec3::Z, Vec3::ZERO]);
}

#[test]
fn a_concave_polygon_keeps_its_area() {
    let loaded = load(sample(ROOM)).unwrap();
    let areas = corners(mesh_of(&loaded, 0))
        .into_iter()
        .map(|[a, b, c]| (Vec3::from(b) - Vec3::from(a)).cross(Vec3::from(c) - Vec3::from(a)).y / 2.0);
    assert_eq!(areas.map(f32::abs).sum::<f32>(), 9.0 - 1.5);
}

#[test]
fn smoothing_groups_share_normals_only_within_themselves() {
    let roof = |between: &str| {
        let text = format!("v 0 0 0\nv 0 1 0\nv 1 0 0\nv 0 0 1\ns 1\nf 1 3 2\n{between}f 1 2 4\n");
        mesh_of(&Folder::new().load("a.obj", text).unwrap(), 0).normals()[0].normalize()
    };
    assert!(roof("").abs_diff_eq(Vec3::new(1.0, 0.0, 1.0).normalize(), 1e-6));
    assert_eq!(roof("s 2\n"), Vec3::Z);
}

#[test]
fn the_sample_materials() {
    let loaded = load(sample(ROOM)).unwrap();
    let image = json!({"type": "image", "wrap": ["clamp", "clamp"], "uv_transform": [[2, 0, 0.5], [0, 2, 0]]});
    let phong = json!({"type": "phong", "exponent": 40, "specular": 0.2, "diffuse": {"texture": image, "factor": [0.7, 0.6, 0.5]}});
    let materials = json!({
        "floor": {"type": "bump", "material": phong, "height": {"color_space": "linear"}},
        "glass": {"type": "glass", "ior": 1.33, "transmittance": [0.5, 1, 1]},
        "mirror": {"amount": 0.8 / 0.9, "first": {"reflectance": 0.9}, "second": {"type": "mirror", "reflectance": 0.9}},
        "metal": {"opacity": {"channel": "alpha"}, "material": {"metallic": 1, "roughness": 0.25}},
    });
    assert_holds(&loaded, "/materials", materials);
    assert_holds(&loaded, "/objects/4", json!({"material": "lamp", "emission": {"radiance": [10, 9, 8]}}));
    assert!(loaded.description.lights.is_empty());
    assert_eq!(loaded.assets.images.len(), 2);
}

#[test]
fn dissolve_wins_over_transparency() {
    for (statements, expected) in [
        ("d 1\nTr 0", json!({"type": "diffuse"})),
        ("Tr 1\nd 1", json!({"type": "diffuse"})),
        ("Tr 0.25", json!({"type": "cutout", "opacity": 0.75})),
        ("d -halo 0.5", json!({"type": "cutout", "opacity": 0.5})),
        ("Kd 0.8\nKs 0.8", json!({"diffuse": 0.5, "specular": 0.5})),
    ] {
        assert_holds(&with_material(statements).unwrap(), "/materials/Material #2", expected);
    }
}

#[test]
fn what_is_missing_or_unsupported_is_warned_of() {
    let loaded = Folder::new().load_edited(ROOM, "../mtl/room.mtl", "absent.mtl").unwrap();
    assert_warnings(&loaded, &["cannot find the material library `absent.mtl`"]);
    assert_eq!((loaded.warnings[0].line(), loaded.description.objects.len()), (Some(2), 5));
    assert_warnings(&Folder::new().load_edited(ROOM, "usemtl glass", "usemtl ice").unwrap(), &["`ice`"]);
    assert_warnings(&Folder::new().load("a.obj", format!("{TRIANGLE}v 1 1 0\nf 1 2 3")).unwrap(), &["truncated"]);
    assert_warnings(&Folder::new().load("a.obj", format!("f 1 2 3\n{}", TRIANGLE.trim_end())).unwrap(), &[]);
    assert_warnings(&with_material("map_Kd absent.png\nPs 1\naniso 0").unwrap(), &["`Ps`", "`absent.png`"]);
}

#[test]
fn faults_name_their_line() {
    let folder = Folder::new();
    for (ending, line, cause) in [
        ("f 1 2 4\nf 1 2 3\n", Some(4), "the index 4 is out of range: there are 3 vertices"),
        ("f 1 2 -4\n", Some(4), "the index -4 is out of range"),
        ("f 1 2 4000000000000\n", Some(4), "out of range"),
        ("f 0 1 2\n", Some(4), "counts from 1"),
        ("f 1/1 2/1 3/1\n", Some(4), "0 texture coordinates"),
        ("v 1,5 0 0\n", Some(4), "decimal point"),
        ("f 1 2 3\nf 1 2", Some(5), "truncated"),
        ("f 1 2 3\nv 1 2 3", Some(5), "truncated"),
        ("", None, "no faces"),
    ] {
        assert_refused(folder.load("a.obj", format!("{TRIANGLE}{ending}")), "a.obj", line, cause);
    }
    assert_refused(with_material("Kd 0.5 0.5"), "my colours.mtl", Some(2), "2 of its 3 numbers");
    assert_refused(with_material("illum 7\nNi 500"), "my colours.mtl", Some(1), "`ior` must be");
}

#[test]
fn exporters_defaults_do_not_wash_a_colour_out() {
    for (statements, expected) in [
        ("Kd 0.02\nKs 0.5\nNs 250\nillum 2", json!({"base_color": 0.02, "roughness": 0.5, "metallic": 0, "ior": 1.5})),
        ("Kd 0.02\nKs 0.5\nKa 1\nNi 1", json!({"base_color": 0.02, "metallic": 0, "ior": 1.5})),
        ("Kd 0.02\nKs 1\nNs 30", json!({"base_color": 0.02, "roughness": 0.5})),
        ("Ka 0.2\nKd 0.02\nKs 1\nNs 0\nillum 2", json!({"type": "diffuse", "reflectance": 0.02})),
        ("Kd 0.02\nKs 0.5\nNs 0", json!({"type": "diffuse", "reflectance": 0.02})),
    ] {
        assert_holds(&with_material(statements).unwrap(), "/materials/Material #2", expected);
    }
}

#[test]
fn glass_and_metal() {
    for (statements, expected) in [
        ("Kd 1\nKs 0.5\nNi 1.4\nillum 2\nPr 0\nTf 1 1 1", json!({"transmission": 1, "ior": 1.4, "interior": {}})),
        ("Kd 1 0.8 0.3\nKa 0.9\nKs 0.5\nNs 1000\nillum 3", json!({"metallic": 0.9, "roughness": 0})),
        ("Ni 1.5\nd 0.2\nillum 4", json!({"type": "glass", "ior": 1.5})),
        ("Kd 0.4\nKs 0.5\nillum 3\nmap_refl image/words.png", json!({"metallic": {"type": "image"}})),
        // Maya's and 3ds Max's opaque materials.
        ("Kd 0.4\nTf 1\nNi 1\nillum 4", json!({"type": "diffuse"})),
        ("Kd 0.4\nTf 1\nTr 0\nNi 1.5\nPr 0.2", json!({"transmission": 0, "interior": null})),
    ] {
        assert_holds(&with_material(statements).unwrap(), "/materials/Material #2", expected);
    }
    let faces = "usemtl Lacquer\nf 1 2 3\nusemtl Steel\nf 1 2 3\n";
    let loaded = Folder::new().load("a.obj", format!("mtllib mtl/blender.mtl\n{TRIANGLE}{faces}")).unwrap();
    assert_warnings(&loaded, &[]);
    let materials = json!({
        "Lacquer": {"type": "clearcoat", "roughness": 0.03, "material": {"specular_color": 0.5, "roughness": 0.6}},
        "Steel": {"roughness": 0.1, "metallic": {"type": "image", "color_space": "linear"}},
    });
    assert_holds(&loaded, "/materials", materials);
}

#[test]
fn vertex_colours_blend_in_linear_light() {
    let text = "v 0 0 0 1 0 0\nv 1 0 0 0 0.7354 0\nv 0 1 0 0 0 1\nv 1 1 0 0 0 0\nf 1 2 3\nf 2 4 3\n";
    let loaded = Folder::new().load("a.obj", text).unwrap();
    assert_albedo(&loaded, [0.2, 0.3], [0.5, 0.1, 0.3]);
    assert_albedo(&loaded, [0.8, 0.6], [0.0, 0.2, 0.2]);
}
