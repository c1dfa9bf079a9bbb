use serde_json::json;

use super::*;

const SCENE: &str = r#"{"version": 1, "objects": [{"medium": {"scattering": 2, "density": {"file": "a.vol"}}}],
    "camera": {}, "medium": "haze", "media": {"haze": {"albedo": {"file": "vol/bytes.vol"}}}}"#;

fn with_grid(folder: &Folder, edit: impl FnOnce(&mut Vec<u8>)) -> Result<Loaded, Error> {
    let mut bytes = fs::read(sample("vol/floats.vol")).unwrap();
    edit(&mut bytes);
    folder.write("a.vol", bytes);
    folder.load("scene.json", SCENE)
}

#[test]
fn grids_load_count_in_the_fingerprint_and_survive_conversion() {
    let folder = Folder::new();
    let loaded = with_grid(&folder, |_| {}).unwrap();
    let [floats, bytes] = ["a.vol", "vol/bytes.vol"].map(|name| &loaded.assets.grids[name]);
    assert_eq!((floats.size(), floats.channels(), floats.values()[11]), ([3, 2, 2], 1, 2.75));
    assert_eq!((bytes.channels(), &bytes.values()[..3]), (3, &[1.0, 0.2, 0.0][..]));
    assert_ne!(with_grid(&folder, |bytes| bytes[60] = 1).unwrap().fingerprints(), loaded.fingerprints());

    vcm_formats::convert(&loaded, folder.path("copy.json")).unwrap();
    let copy = load(folder.path("copy.json")).unwrap();
    assert!(copy.assets.grids.values().eq(loaded.assets.grids.values()));
}

#[test]
fn a_damaged_grid_is_refused_before_memory_is_taken() {
    let folder = Folder::new();
    let words = |at: usize, words: &[i32]| {
        let new: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        with_grid(&folder, |bytes| bytes[at..at + new.len()].copy_from_slice(&new))
    };
    for (result, cause) in [
        (with_grid(&folder, |bytes| bytes.truncate(90)), "truncated: 3 × 2 × 2 cells need 48 bytes, and it has 42"),
        (with_grid(&folder, |bytes| bytes.truncate(20)), "ends inside its header"),
        (with_grid(&folder, Vec::clear), "starts with `VOL`"),
        (with_grid(&folder, |bytes| bytes[3] = 2), "version 2"),
        (words(4, &[4]), "encoding"),
        (words(8, &[10_000; 3]), "10000 × 10000 × 10000 cells is larger than the limit of 1073741824"),
        (words(8, &[i32::MAX; 3]), "larger than the limit"),
        (words(8, &[1024; 3]), "truncated"),
        (words(8, &[-3, -2]), "at least 1 × 1 × 1"),
        (words(20, &[6]), "1 or 3 channels, not 6"),
        (words(64, &[-1]), "cell (1, 1, 0) holds NaN"),
    ] {
        assert_refused(result, "a.vol", None, cause);
    }
    assert_warnings(&with_grid(&folder, |bytes| bytes.extend([0; 8])).unwrap(), &["8 bytes longer"]);
}

#[test]
fn a_gltf_volume_that_scatters_is_a_medium() {
    let old = r#""KHR_materials_ior": {"ior": 1.7}"#;
    let new = r#""KHR_materials_volume_scatter": {"multiscatterColorFactor": [1, 1, 0], "scatterAnisotropy": 0.5}"#;
    let loaded = Folder::new().load_edited("gltf/scene.gltf", old, new).unwrap();
    let (name, _) = loaded.description.media.first_key_value().unwrap();
    let half = 2.0_f64.ln() / 2.0;
    let medium = json!({ "scattering": [half, 0, 0], "absorption": [0, 0, 2.0 * half], "g": 0.5 });
    assert_holds(&loaded, &format!("/media/{name}"), medium);
    assert_holds(&loaded, &format!("/materials/{name}/interior/absorption"), json!([0, 0, 0]));
    let mut objects = loaded.description.objects.iter().chain(loaded.description.groups.values().flatten());
    assert!(objects.any(|object| object.medium.is_some()));
}
