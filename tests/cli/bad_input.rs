//! Bad usage exits 2 and bad input 1, with a message that names the fault, and nothing is written.

use crate::support::{Folder, SCENE};

#[test]
fn bad_usage_exits_2() {
    let folder = Folder::new();
    folder.refuse("", 2, &["Usage"]);
    folder.refuse("render", 2, &["SCENE"]);
    folder.refuse("render scene.json --iteratons 3", 2, &["--iterations"]);
    let flags = "--iterations 0, --time soon, --resolution 0x4, --radius -1, --radius 2cm, --algorithm mlt, \
        --shard 0/3, --shard 4/3, --threads 0, --connections -1, --filter sinc, --guiding yes, --target-noise 5, \
        --display nowhere, --layers alpha, --exposure inf, --mis-omit all, --example cornell-sun";
    for flag in flags.split(", ") {
        folder.refuse(&format!("render scene.json {flag}"), 2, &[flag.split(' ').next().unwrap()]);
    }
    folder.refuse("render scene.json --checkpoint-interval 1s", 2, &["--checkpoint"]);
}

#[test]
fn impossible_settings_exit_1() {
    let folder = Folder::new();
    for (flags, word) in [
        ("--resolution 1000000x1000000", "resolution"),
        ("--crop 10,10,10,10", "crop"),
        ("--alpha nan", "alpha"),
        ("--filter tent:-1", "radius"),
        ("--schedule table", "radii"),
        ("--radii none.txt", "none.txt"),
        ("--connections 1 --light-paths 18446744073709551615", "light"),
    ] {
        folder.refuse(&format!("render scene.json --iterations 1 {flags}"), 1, &[word]);
    }
}

#[test]
fn a_bad_scene_gets_a_clear_message() {
    let folder = Folder::new();
    folder.refuse("render none.json", 1, &["none.json"]);
    folder.write("cut.json", &SCENE[..SCENE.len() / 2]);
    folder.refuse("render cut.json", 1, &["cut.json:"]);
    for (from, to, words) in [
        (r#""radius": 0.6"#, r#""radius": -0.6"#, ["scene.json:9:", "radius"]),
        (r#""radius""#, r#""radios""#, ["scene.json:9:", "radius"]),
        (r#""max_path_length": 5"#, r#""radius": -1"#, ["scene.json:5:", "radius"]),
        ("[16, 12]", "[1000000, 1000000]", ["scene.json:5:", "resolution"]),
        (r#""emission": { "radiance": 10 }"#, r#""name": "dark""#, ["scene.json", "light"]),
    ] {
        folder.edit_scene(from, to);
        folder.refuse("render scene.json --iterations 1", 1, &words);
    }
}

#[test]
fn an_unwritable_output_is_refused_before_the_render() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("folder.exr")).unwrap();
    for (flags, words) in [
        ("-o a.exr -o none/a.png", ["none/a.png", "no folder"]),
        ("-o a.jpg", ["a.jpg", ".exr"]),
        ("-o folder.exr", ["folder.exr", "is a folder"]),
        ("--stats none/stats.json", ["none/stats.json", "no folder"]),
        ("--stats scene.json", ["scene.json", "is an input"]),
        ("--checkpoint none/a.ckpt", ["none/a.ckpt", "no folder"]),
        ("-o a.exr --checkpoint ./a.exr", ["a.exr", "two outputs"]),
        ("--techniques scene.json", ["scene.json", "folder"]),
        ("-o a.png --layers depth", ["layers", "EXR"]),
    ] {
        folder.start(&format!("render scene.json --time 1d {flags}")).finish().expect(1, &words);
        assert_eq!(folder.files(), ["folder.exr", "scene.json"]);
    }
}

#[test]
fn a_default_output_never_replaces_the_scenes_own_texture() {
    let folder = Folder::new();
    folder.succeed("render scene.json --iterations 1");
    folder.edit_scene("[0.7, 0.5, 0.3]", r#"{ "type": "image", "file": "scene.png" }"#);
    folder.refuse("render scene.json --iterations 1", 1, &["scene.png", "is an input"]);
}

#[cfg(target_os = "linux")]
#[test]
fn broken_files_are_refused_within_4_gb() {
    let ply = |vertices: &str, face: &str| {
        format!(
            "ply\nformat ascii 1.0\nelement vertex {vertices}\nproperty float x\nproperty float y\nproperty float z\n\
             element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 0\n{face}"
        )
    };
    let folder = Folder::new();
    let files = [
        ("cut.ply", ply("3", "3 0")),
        ("cut.xml", r#"<scene version="3.0.0"><shape type="sph"#.into()),
        ("cut.pbrt", "WorldBegin\nShape \"trianglemesh\" \"point3 P\" [ 0 0 0 1".into()),
        ("cut.gltf", r#"{ "asset": { "version": "2.0" }, "nodes": ["#.into()),
        ("index.ply", ply("3", "3 0 1 9\n")),
        ("index.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n".into()),
        ("self.pbrt", "WorldBegin\nInclude \"self.pbrt\"\n".into()),
        ("self.xml", r#"<scene version="3.0.0"><include filename="self.xml"/></scene>"#.into()),
        ("huge.ply", ply("4000000000", "3 0 1 2\n")),
    ];
    let mut cases: Vec<_> = files.into_iter().map(|(name, text)| (name, text, name)).collect();
    for mesh in ["none.ply", "cut.ply", "index.ply", "huge.ply"] {
        cases.push(("uses.pbrt", format!("WorldBegin\nShape \"plymesh\" \"string filename\" \"{mesh}\"\n"), mesh));
    }
    for (name, text, at_fault) in cases {
        folder.write(name, text);
        let before = folder.files();
        folder.run_limited("-v 4000000", &format!("render {name} --threads 2 --iterations 1")).expect(1, &[at_fault]);
        assert_eq!(folder.files(), before);
    }
}
