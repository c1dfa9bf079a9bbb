//! Files as people save, name and move them.

use std::io::Read;

use super::*;

fn gzip(bytes: impl Read) -> Vec<u8> {
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()).read_to_end(&mut packed).unwrap();
    packed
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let utf16 =
        |mark: &str, order: fn(u16) -> [u8; 2]| format!("{mark}{windows}").encode_utf16().flat_map(order).collect();
    vec![
        format!("\u{feff}{windows}").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        text.chars().map(|letter| letter as u8).collect(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        gzip(text.as_bytes()),
    ]
}

#[test]
fn any_encoding_gives_the_clean_scene() {
    let folder = Folder::new();
    for (file, scene) in [
        ("json/scene.json", "json/scene.json"),
        ("gltf/scene.gltf", "gltf/scene.gltf"),
        ("obj/room.obj", "obj/room.obj"),
        ("mtl/room.mtl", "obj/room.obj"),
        ("ply/text.ply", "ply/text.ply"),
    ] {
        let clean = load(sample(scene)).unwrap();
        assert_warnings(&clean, &[]);
        for (form, bytes) in saved_forms(&sample_text(file)).into_iter().enumerate() {
            folder.write(file, bytes);
            let loaded = load(folder.path(scene)).unwrap();
            assert_eq!(loaded.description, clean.description, "{file}, form {form}");
            assert_eq!(loaded.fingerprints(), clean.fingerprints(), "{file}, form {form}");
        }
    }
    for bytes in saved_forms(&sample_text("radii/radii.txt")) {
        assert_eq!(vcm_formats::read_radii(folder.write("radii.txt", bytes)).unwrap(), [0.5, 0.25, 0.125, 0.01]);
    }
}

#[test]
fn the_content_chooses_the_reader() {
    let folder = Folder::new();
    for name in ["json/scene.json", "gltf/scene.gltf", "gltf/scene.glb", "obj/room.obj", "ply/binary.ply"] {
        let misnamed = folder.load(&format!("{name}.xml"), fs::read(sample(name)).unwrap());
        assert_eq!(misnamed.unwrap().fingerprints(), load(sample(name)).unwrap().fingerprints());
    }
    assert_refused(folder.load("notes.txt", "hello"), "notes.txt", None, "not a JSON, Mitsuba");
    assert_refused(folder.load("blank.json", " \n"), "blank.json", None, "empty");
    assert_refused(load(folder.path("absent.json")), "absent.json", None, "no such file");
    assert_refused(load(folder.path("obj")), "obj", None, "a folder");
}

#[test]
fn names_from_other_systems_find_their_files() {
    let folder = Folder::new();
    folder.write("my textures/bois d'e\u{301}te\u{301}.png", fs::read(sample("image/bytes.png")).unwrap());
    let scene = |name: &str| {
        serde_json::json!({"version": 1, "camera": {}, "lights": [{"type": "environment", "file": name}]}).to_string()
    };
    for name in
        ["My Textures\\Bois d'été.PNG", "./my textures/bois d'été.png", "C:\\Users\\me\\my textures\\bois d'été.png"]
    {
        assert_eq!(folder.load("scene.json", scene(name)).unwrap().assets.images[name].width, 2);
    }
    assert_refused(folder.load("scene.json", scene("my textures")), "scene.json", Some(1), "not a regular file");
}

#[test]
fn a_guessed_code_page_is_owned_up_to() {
    let folder = Folder::new();
    let about = folder.load("a.json", b"{\"version\": 1, \"camera\": {}, \"about\": \"\xcf\xe0\"}").unwrap();
    assert!(has_note(&about, "read as Latin-1"));
    let named = folder.load("a.json", b"{\"version\": 1, \"render\": {\"radii_file\": \"\xcf\xe0\"}}");
    assert_refused(named, "a.json", Some(1), "read as Latin-1");
}

#[test]
fn a_gzip_bomb_and_a_cut_gzip_are_refused() {
    let folder = Folder::new();
    let bomb = gzip(std::io::repeat(b' ').take(4 << 20)).repeat(2000);
    assert_refused(folder.load("bomb.obj.gz", bomb), "bomb.obj.gz", None, "limit");
    let whole = gzip(sample_text("ply/text.ply").as_bytes());
    assert_refused(folder.load("cut.ply.gz", &whole[..whole.len() / 2]), "cut.ply.gz", None, "truncated");
}

#[test]
fn a_cut_file_is_refused_wherever_its_format_can_tell() {
    let folder = Folder::new();
    for name in ["json/scene.json", "gltf/scene.gltf", "gltf/scene.glb", "ply/text.ply", "ply/binary.ply"] {
        let bytes = fs::read(sample(name)).unwrap();
        for length in (0..bytes.len() - 1).rev().step_by(7) {
            let Err(error) = folder.load(name, &bytes[..length]) else { panic!("{length} bytes of {name} loaded") };
            assert!(error.file().ends_with(name), "{error}");
        }
    }
}

#[test]
fn strict_makes_the_first_warning_an_error() {
    let path = Folder::new();
    let path = path.write("lines.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nl 1 2\nl 2 3\n");
    assert_warnings(&load(&path).unwrap(), &["lines and points"]);
    let mut options = Options::default();
    options.strict = true;
    assert_refused(vcm_formats::load(&path, &options), "lines.obj", Some(5), "lines and points");
}
