//! The commands besides `render` and `combine`.

use std::fs;
use std::path::Path;

use glam::Vec3;
use vcm_film::{Image, WriteOptions};

use crate::support::{Folder, Outcome};

#[test]
fn every_shipped_scene_is_an_example() {
    let folder = Folder::new();
    let list = folder.succeed("examples --json").json();
    let examples = list["examples"].as_array().unwrap();
    assert!(examples.len() >= 4);
    for name in examples.iter().map(|example| example["name"].as_str().unwrap()) {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scenes/{name}.json"));
        folder.succeed(&format!("examples {name} -o {name}.json"));
        assert_eq!(folder.bytes(&format!("{name}.json")), fs::read(source).unwrap());
    }
}

#[test]
fn an_example_renders_as_its_file_does_and_is_never_written_over_silently() {
    let folder = Folder::new();
    folder.refuse("examples cornell-sun -o scene.json", 1, &["scene.json", "--force"]);
    folder.succeed("examples cornell-sun -o scene.json --force");
    folder.succeed("render scene.json --resolution 8x8 --iterations 1");
    folder.succeed("render --example cornell-sun --resolution 8x8 --iterations 1");
    assert_eq!(folder.bytes("scene.exr"), folder.bytes("cornell-sun.exr"));
    folder.refuse("render --example cornell", 1, &["no example `cornell`", "cornell-sun"]);
    folder.refuse("render cornell-sun", 1, &["--example cornell-sun"]);
}

#[test]
fn info_describes_the_scene_and_its_settings() {
    let folder = Folder::new();
    assert!(folder.succeed("info scene.json").stdout.contains("A glass ball on a floor"));
    let info = folder.succeed("info scene.json --json").json();
    assert!(info["scene"].is_object() && info["settings"]["max_path_length"] == 5 && info["settings"]["alpha"] == 0.75);
}

#[test]
fn the_audit_passes_and_can_fail() {
    let folder = Folder::new();
    assert!(folder.succeed("audit scene.json --paths 2000 --connections 3 --json").json().is_object());
    let failed = folder.run("audit scene.json --paths 2000 --preset classic --mis-omit roulette");
    assert!(failed.code == Some(1) && !failed.stdout.is_empty(), "{failed:?}");
}

#[test]
fn a_converted_scene_renders_the_same_pixels() {
    let folder = Folder::new();
    folder.write("mesh.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n");
    folder.succeed("convert mesh.obj -o converted.json");
    folder.succeed("render mesh.obj --resolution 16x16 --iterations 2");
    folder.succeed("render converted.json --resolution 16x16 --iterations 2");
    assert_eq!(folder.image("mesh.exr"), folder.image("converted.exr"));
    folder.refuse("convert scene.json -o scene.json", 1, &["is an input"]);
    folder.refuse("convert scene.json -o scene.xml", 1, &[".json"]);
}

#[test]
fn defines_reach_the_reader_and_strict_makes_warnings_errors() {
    let folder = Folder::new();
    folder.write(
        "fog.xml",
        r#"<scene version="3.0.0">
            <default name="side" value="4"/>
            <sensor type="perspective"><float name="fov" value="40"/>
                <film type="hdrfilm"><integer name="width" value="$side"/><integer name="height" value="4"/></film>
            </sensor>
            <emitter type="constant"/>
            <shape type="sphere"><point name="center" value="0, 0, 5"/><medium name="interior" type="homogeneous"/></shape>
        </scene>"#,
    );
    folder.refuse("render fog.xml --strict", 1, &["fog.xml:7"]);
    folder.run("render fog.xml -D side=6 --iterations 1").expect(0, &["warning: fog.xml:7"]);
    assert_eq!(folder.image("fog.exr").size(), (6, 4));
}

#[test]
fn compare_measures_a_known_error() {
    let folder = Folder::new();
    let flat = |name: &str, side, value| {
        let image = Image::from_fn(side, side, |_, _| Vec3::splat(value));
        vcm_film::write(folder.path(name), &image, &WriteOptions::default()).unwrap();
    };
    flat("image.pfm", 8, 0.75);
    flat("a.exr", 16, 0.5);
    flat("b.exr", 8, 0.25);
    let one = folder.succeed("compare image.pfm a.exr --json -o error.png").json();
    assert!(one["mse"] == 0.0625 && one["mean_ratio"] == 1.5 && folder.path("error.png").exists());
    assert!((one["relative_mse"].as_f64().unwrap() - 0.0625 / 0.26).abs() < 1e-9);
    assert!((one["smape"].as_f64().unwrap() - 0.25 / 1.26).abs() < 1e-9 && one["flip"].as_f64() > Some(0.0));
    assert_eq!(folder.succeed("compare image.pfm a.exr b.exr --json").json()["mse"], 0.25 * 0.5);
    assert!(folder.succeed("compare image.pfm a.exr").stdout.contains("ratio of means  1.5000"));

    flat("odd.hdr", 12, 0.5);
    flat("nan.exr", 8, f32::NAN);
    folder.refuse("compare image.pfm odd.hdr", 1, &["odd.hdr", "12 × 12", "8 × 8"]);
    folder.refuse("compare nan.exr a.exr", 1, &["nan.exr", "no pixel is finite"]);
    folder.refuse("compare image.pfm error.png", 1, &["error.png", "linear"]);
    folder.refuse("compare image.pfm a.exr -o a.exr", 1, &["is an input"]);
}

#[test]
fn help_completions_and_schemas_are_printed() {
    let folder = Folder::new();
    assert!(folder.succeed("render --help").stdout.contains("Examples:"));
    assert!(folder.succeed("--version").stdout.contains(env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.succeed(&format!("completions {shell}")).stdout.contains("knaus-zwicker"));
    }
    assert!(folder.succeed("schema scene").json()["properties"]["objects"].is_object());
}

#[test]
fn the_manual_names_every_flag() {
    let (folder, manual) = (Folder::new(), include_str!("../../docs/command-line.md"));
    for command in ["render", "audit", "compare", "combine", "info", "convert", "examples"] {
        let help = folder.succeed(&format!("{command} --help")).stdout;
        let words = help.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(flag), "docs/command-line.md lacks {flag}");
        }
    }
}

#[test]
fn closed_pipes_end_no_command() {
    let folder = Folder::new();
    for command in ["info scene.json", "completions bash", "--help", "render scene.json --iterations 2 --json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(command).stdout(writer.try_clone().unwrap()).stderr(writer).output().unwrap();
        Outcome::from(output).expect(0, &[]);
    }
    assert!(folder.path("scene.exr").exists());
}
