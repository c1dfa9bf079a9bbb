//! `--shard` and `vcm combine`.

use vcm_film::metrics;

use crate::support::{Folder, assert_equal_to_rounding};

fn render_shards(folder: &Folder, count: u32, flags: &str) {
    for index in 1..=count {
        folder.succeed(&format!("render scene.json {flags} --shard {index}/{count} --checkpoint {index}.ckpt"));
    }
}

#[test]
fn three_shards_equal_one_render() {
    for flags in ["--preset classic --iterations 10", "--iterations 40", "--preset classic --iterations 2"] {
        let folder = Folder::new();
        folder.succeed(&format!("render scene.json {flags}"));
        render_shards(&folder, 3, flags);
        folder.succeed("combine 3.ckpt 1.ckpt 2.ckpt -o joined.exr");
        assert_equal_to_rounding(&folder.image("joined.exr"), &folder.image("scene.exr"));
    }
}

#[test]
fn with_per_pixel_radii_shards_agree_within_noise() {
    for schedule in ["sppm", "appm", "cppm"] {
        let (folder, flags) = (Folder::new(), &format!("--schedule {schedule} --resolution 32x24 --iterations 150"));
        folder.succeed(&format!("render scene.json {flags}"));
        folder.succeed(&format!("render scene.json {flags} --seed 1 -o other.exr"));
        render_shards(&folder, 3, flags);
        folder.succeed("combine 1.ckpt 2.ckpt 3.ckpt -o joined.exr");
        let [whole, other, joined] = ["scene.exr", "other.exr", "joined.exr"].map(|name| folder.image(name));
        assert!(metrics::relative_mse(&joined, &whole) < metrics::relative_mse(&other, &whole));
        assert!((metrics::mean_ratio(&joined, &whole) - 1.0).abs() < 0.01, "{schedule}");
    }
}

#[test]
fn a_shard_resumes_and_keeps_its_layers() {
    let (folder, flags) = (Folder::new(), "--layers albedo,variance");
    render_shards(&folder, 2, &format!("{flags} --iterations 9"));
    folder.succeed("combine 1.ckpt 2.ckpt -o straight.exr");
    folder.succeed(&format!("render scene.json {flags} --iterations 4 --shard 2/2 --checkpoint late.ckpt"));
    folder.succeed(&format!("render scene.json {flags} --iterations 9 --shard 2/2 --resume late.ckpt"));
    folder.run("combine 1.ckpt late.ckpt -o resumed.exr").expect(0, &["9 iterations"]);
    assert_eq!(folder.bytes("resumed.exr"), folder.bytes("straight.exr"));
    let header = String::from_utf8_lossy(&folder.bytes("resumed.exr")).into_owned();
    assert!(header.contains("albedo.R") && header.contains("variance.R") && !header.contains("vcm:shard"));
}

#[test]
fn overlapping_and_foreign_shards_are_refused_and_missing_ones_named() {
    let folder = Folder::new();
    render_shards(&folder, 4, "--iterations 4");
    folder.write("copy.ckpt", folder.bytes("2.ckpt"));
    folder.succeed("render scene.json --iterations 4 --shard 2/2 --checkpoint half.ckpt");
    folder.succeed("render scene.json --iterations 4 --shard 2/4 --seed 3 --checkpoint seed.ckpt");
    folder.edit_scene("\"fov\": 40", "\"fov\": 41");
    folder.succeed("render scene.json --iterations 4 --shard 2/4 --checkpoint view.ckpt");
    for (checkpoints, words) in [
        ("1.ckpt 2.ckpt 3.ckpt 4.ckpt copy.ckpt", ["copy.ckpt", "overlaps 2.ckpt"]),
        ("1.ckpt 1.ckpt", ["1.ckpt", "overlaps"]),
        ("1.ckpt half.ckpt", ["half.ckpt", "overlap"]),
        ("1.ckpt seed.ckpt", ["seed.ckpt", "--seed"]),
        ("1.ckpt view.ckpt", ["view.ckpt", "camera"]),
        ("1.ckpt 3.ckpt", ["2/4, 4/4 are missing", "--allow-missing"]),
    ] {
        folder.refuse(&format!("combine {checkpoints} -o joined.exr"), 1, &words);
    }
    folder.run("combine 1.ckpt 3.ckpt --allow-missing -o joined.exr").expect(0, &["2/4, 4/4", "2 iterations"]);
}
