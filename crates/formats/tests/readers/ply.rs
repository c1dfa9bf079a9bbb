//! PLY.

use serde_json::json;

use super::*;

const TEXT: &str = "ply/text.ply";

#[test]
fn a_mesh_alone_gets_a_camera_and_a_sky() {
    let loaded = load(sample(TEXT)).unwrap();
    let mesh = mesh_of(&loaded, 0);
    assert_eq!(mesh.triangles(), [[0, 1, 2], [0, 2, 3], [3, 2, 4]]);
    assert_eq!(mesh.positions()[4].to_array(), [0.75, 2.0, 0.25]);
    assert!(mesh.normals()[4].abs_diff_eq(glam::Vec3::new(0.0, -0.25, 1.0).normalize(), 1e-6));
    assert_eq!(mesh.uvs()[1], glam::Vec2::X);
    assert!(has_note(&loaded, "no camera") && has_note(&loaded, "no light"));
    assert_holds(
        &loaded,
        "",
        json!({"camera": {"up": [0, 1, 0], "look_at": [0.75, 1, 0.125]}, "lights": [{"type": "sky"}]}),
    );
}

#[test]
fn big_endian_with_other_names_types_strips_and_colours() {
    let loaded = load(sample("ply/binary.ply")).unwrap();
    let [a, b, c, d] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    let mesh = mesh_of(&loaded, 0);
    assert_eq!(corners(mesh), [[a, b, c], [a, c, d], [a, b, d], [d, b, c]]);
    assert!(
        mesh.triangles()[..2]
            .as_flattened()
            .iter()
            .all(|&at| mesh.uvs()[at as usize] == mesh.positions()[at as usize].truncate())
    );
    assert_warnings(&loaded, &[]);
    assert_holds(&loaded, "/objects/0/material/reflectance", json!([1, 0, 0]));
}

#[test]
fn a_binary_body_may_start_with_a_line_feed() {
    let x = f32::from_le_bytes([0x0a, 0, 0x80, 0x3f]);
    let positions = [[x, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let header = "ply\nformat binary_little_endian 1.0\nelement vertex 3\nproperty float x\nproperty float y\n\
        property float z\nelement face 1\nproperty list uchar uchar vertex_indices\nend_header\n";
    for line_end in ["\n", "\r\n", "\r"] {
        let mut bytes = header.replace('\n', line_end).into_bytes();
        bytes.extend(positions.as_flattened().iter().flat_map(|value| value.to_le_bytes()).chain([3, 0, 1, 2]));
        assert_eq!(corners(mesh_of(&Folder::new().load("a.ply", bytes).unwrap(), 0)), [positions]);
    }
}

#[test]
fn faults_name_their_line() {
    let folder = Folder::new();
    for (old, new, line, cause) in [
        ("face 2", "face 3", Some(13), "declares 3 faces, but the file holds only 2"),
        ("vertex 5", "vertex 4000000000", Some(4), "declares 4000000000 vertices"),
        ("3 3 2 4", "3 3 2 5", Some(22), "face 1: the index 5 is out of range"),
        ("3 3 2 4", "3 3 2 -1", Some(22), "the index -1 is out of range"),
        ("3 3 2 4", "4000000000 3 2 4", Some(13), "holds only 1"),
        ("0.75 2", "0,75 2", Some(20), "`0,75` is not a number"),
        ("0.75 2", "nan 2", Some(20), "not finite"),
        ("float ny", "flaot ny", Some(9), "`flaot` is not a PLY type"),
        ("face 2", "face 0", None, "no faces"),
    ] {
        assert_refused(folder.load_edited(TEXT, old, new), TEXT, line, cause);
    }
    assert!(mesh_of(&folder.load_edited(TEXT, "float s", "float scan angle").unwrap(), 0).uvs().is_empty());
    assert_warnings(&folder.load_edited(TEXT, "face 2", "face 1").unwrap(), &["more than its header declares"]);
    assert_warnings(&folder.load_edited(TEXT, "end_header", "element void 4000000000\nend_header").unwrap(), &[]);
}

#[test]
fn a_scan_keeps_its_textures_or_else_its_face_colours() {
    const SCAN: &str = "ply/scan.ply";
    let (textured, folder) = (load(sample(SCAN)).unwrap(), Folder::new());
    assert_albedo(&textured, [0.8, 0.2], [0.0, 1.0, 0.0]);
    assert_albedo(&textured, [0.2, 0.8], [1.0, 1.0, 1.0]);
    let coloured = folder.load(SCAN, sample_text(SCAN).replace("../image/", "Lost Folder/")).unwrap();
    assert_warnings(&coloured, &["`Lost Folder/bytes.png` of line 3", "words.png"]);
    assert_albedo(&coloured, [0.8, 0.2], [1.0, 0.503, 0.0]);
    assert_albedo(&coloured, [0.2, 0.8], [0.0, 0.0, 1.0]);
    assert_refused(folder.load_edited(SCAN, "0.25 1 0", "0.25 2 0"), SCAN, None, "`texnumber` 2, but there are 2");
}
