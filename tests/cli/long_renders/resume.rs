//! Checkpoints.

use crate::support::Folder;

#[test]
fn seven_iterations_resumed_to_sixteen_equal_sixteen_straight() {
    let folder = Folder::new();
    for flags in [
        "",
        "--schedule sppm",
        "--schedule appm --radius 2px --layers radius",
        "--schedule cppm --radius 4px",
        "--preset classic --layers albedo,normal,depth,variance,caustics",
    ] {
        let render = |more: &str| folder.succeed(&format!("render scene.json --resolution 40x30 {flags} {more}"));
        render("--iterations 16 --threads 2 -o straight.exr --checkpoint straight.ckpt");
        render("--iterations 7 --threads 2 --checkpoint seven.ckpt");
        for threads in [2, 3] {
            let resumed =
                render(&format!("--iterations 16 --threads {threads} --resume seven.ckpt --checkpoint end.ckpt"));
            resumed.expect(0, &["resuming seven.ckpt after 7 iterations"]);
            assert!(folder.bytes("scene.exr") == folder.bytes("straight.exr"), "{flags}");
            assert!(folder.bytes("end.ckpt") == folder.bytes("straight.ckpt"), "{flags}");
        }
    }
}

#[test]
fn a_resumed_render_saves_in_place_and_a_finished_one_only_writes_its_images() {
    let folder = Folder::new();
    folder.succeed("render scene.json --iterations 2 --checkpoint a.ckpt");
    folder.succeed("render scene.json --iterations 5 --resume a.ckpt");
    let stats = folder.succeed("render scene.json --iterations 3 --resume a.ckpt -o again.exr --json").json();
    assert!(stats["iterations"] == 5 && stats["new_iterations"] == 0);
    assert_eq!(folder.bytes("again.exr"), folder.bytes("scene.exr"));
}

#[test]
fn a_forgotten_resume_loses_nothing() {
    let folder = Folder::new();
    folder.succeed("render scene.json --iterations 5 --checkpoint a.ckpt");
    let old = folder.bytes("a.ckpt");
    folder.run("render scene.json --iterations 1 --checkpoint a.ckpt").expect(0, &["a.ckpt.previous"]);
    assert!(folder.bytes("a.ckpt.previous") == old && folder.bytes("a.ckpt") != old);
}

#[test]
fn a_changed_setting_or_scene_is_refused_by_name() {
    let folder = Folder::new();
    folder.succeed("render scene.json --iterations 2 --seed 1 --checkpoint a.ckpt");
    let resume = "render scene.json --iterations 3 --seed 1 --resume a.ckpt -o new.exr";
    for (flags, words) in [
        ("--seed 2", "--seed is 1 in the checkpoint and 2 now"),
        ("--max-path-length 4", "--max-path-length is 5"),
        ("--crop 0,0,4,4", "--crop"),
        ("--layers depth", "--layers"),
        ("--shard 1/2", "shard is 1/1"),
    ] {
        folder.refuse(&format!("{resume} {flags}"), 1, &["a.ckpt", words]);
    }
    for (from, to, part) in [("\"fov\": 40", "\"fov\": 41", "camera"), ("0.6 }", "0.61 }", "objects")] {
        folder.edit_scene(from, to);
        folder.refuse(resume, 1, &["a.ckpt", part]);
    }
    // Spelling, limits and development are not the render.
    folder.edit_scene("\"render\": {", "\"display\": { \"exposure\": 1 },\n\n\"render\": { \"iterations\": 9,");
    folder.succeed(&format!("{resume} --algorithm vcm --layers variance"));
}

#[test]
fn a_changed_mesh_or_texture_is_refused_by_name() {
    let folder = Folder::new();
    let mesh = |height: &str| folder.write("roof.obj", format!("v 0 0 1\nv 1 0 1\nv 0 1 {height}\nf 1 2 3\n"));
    let texture = |value: f32| folder.write("paint.pfm", [b"Pf\n1 1\n-1\n".as_slice(), &value.to_le_bytes()].concat());
    let object = r#""objects": [{ "shape": { "type": "mesh", "file": "roof.obj" },
        "material": { "type": "diffuse", "reflectance": { "type": "image", "file": "paint.pfm" } } },"#;
    folder.edit_scene(r#""objects": ["#, object);
    mesh("1");
    texture(0.5);
    folder.succeed("render scene.json --iterations 1 --checkpoint a.ckpt");
    mesh("1.5");
    folder.refuse("render scene.json --iterations 2 --resume a.ckpt", 1, &["roof.obj"]);
    mesh("1.0");
    texture(0.25);
    folder.refuse("render scene.json --iterations 2 --resume a.ckpt", 1, &["paint.pfm"]);
    texture(0.5);
    folder.succeed("render scene.json --iterations 2 --resume a.ckpt");
}

#[test]
fn a_damaged_truncated_or_newer_checkpoint_is_refused_with_the_cause() {
    let folder = Folder::new();
    folder.succeed("render scene.json --iterations 2 --checkpoint good.ckpt");
    let good = folder.bytes("good.ckpt");
    let with_flipped = |index: usize, bits: u8| {
        let mut bytes = good.clone();
        bytes[index] ^= bits;
        bytes
    };
    for (bytes, cause) in [
        (with_flipped(good.len() / 2, 1), "checksum"),
        (good[..good.len() / 2].to_vec(), "truncated"),
        (Vec::new(), "truncated"),
        (with_flipped(8, 1 ^ 2), "version 2, from a newer vcm"),
        (folder.bytes("scene.exr"), "not a vcm checkpoint"),
    ] {
        folder.write("bad.ckpt", bytes);
        folder.refuse("render scene.json --resume bad.ckpt -o new.exr", 1, &["bad.ckpt", cause]);
        folder.refuse("combine bad.ckpt -o new.exr", 1, &["bad.ckpt", cause]);
    }
    folder.refuse("render scene.json --resume none.ckpt", 1, &["none.ckpt"]);
}

/// Users keep checkpoints across releases, so this file is never made anew.
#[test]
fn the_kept_checkpoint_of_version_1_opens_and_resumes() {
    let folder = Folder::new();
    folder.write("kept.ckpt", include_bytes!("../data/version-1.ckpt"));
    folder.succeed("combine kept.ckpt -o kept.exr");
    let kept = folder.image("kept.exr");
    assert!((kept.mean().x - 0.247_858).abs() < 1e-6, "{}", kept.mean());

    let flags = "--preset classic --layers depth --iterations 257";
    let stats = folder.succeed(&format!("render scene.json {flags} --resume kept.ckpt --json")).json();
    assert!(stats["iterations"] == 257 && stats["new_iterations"] == 1);
    assert!((vcm_film::metrics::mean_ratio(&folder.image("scene.exr"), &kept) - 1.0).abs() < 0.01);
}
