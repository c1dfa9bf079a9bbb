//! `vcm render`: its outputs, limits and flags.

use serde_json::json;
use vcm_film::Image;

use crate::support::{Folder, assert_equal_to_rounding};

#[test]
fn the_default_outputs_take_the_scenes_name() {
    let folder = Folder::new();
    let outcome = folder.succeed("render scene.json --iterations 2");
    assert_eq!(folder.files(), ["scene.exr", "scene.json", "scene.png"]);
    assert_eq!(folder.image("scene.exr").size(), (16, 12));
    outcome.expect(0, &["iteration 1/2", "left", "finished at 2 iterations", "wrote scene.exr, scene.png"]);
    assert!(outcome.stdout.is_empty() && !outcome.stderr.contains(['\r', '\x1b']));
    assert_eq!(folder.succeed("render scene.json --iterations 2 --quiet").stderr, "");
}

#[test]
fn all_formats_hold_the_same_picture_and_only_png_is_developed() {
    let folder = Folder::new();
    folder.succeed("render scene.json --iterations 2 -o a.exr -o a.pfm -o a.hdr -o a.png");
    folder.succeed("render scene.json --iterations 2 -o b.exr -o b.png --exposure -1.5");
    folder.succeed("render scene.json --iterations 2 -o c.png --tone-map filmic");
    assert_eq!(folder.image("a.exr"), folder.image("a.pfm"));
    assert!((vcm_film::metrics::mean_ratio(&folder.image("a.hdr"), &folder.image("a.exr")) - 1.0).abs() < 2e-3);
    assert_eq!(folder.bytes("a.exr"), folder.bytes("b.exr"));
    assert!(folder.bytes("a.png") != folder.bytes("b.png") && folder.bytes("a.png") != folder.bytes("c.png"));
}

#[test]
fn one_seed_gives_the_same_files_on_any_thread_count() {
    let folder = Folder::new();
    for preset in ["auto", "classic"] {
        let render = |flags: &str| {
            folder.succeed(&format!("render scene.json --resolution 96x96 --iterations 3 --preset {preset} {flags}"));
            (folder.bytes("scene.exr"), folder.bytes("scene.png"))
        };
        let first = render("--seed 5 --threads 1");
        assert!(first == render("--seed 5 --threads 2") && first == render("--seed 5 --threads 3"), "{preset}");
        assert!(first.1 != render("--seed 6").1);
    }
}

#[test]
fn every_flag_reaches_its_setting() {
    let folder = Folder::new();
    let flags = "--preset classic --algorithm vcm --resolution 20x10 --crop 2,1,8,4 --filter gaussian:2,0.75 --seed 9 \
        --max-path-length 4 --light-paths 50 --connections 2 --radius 1.5px --schedule knaus-zwicker --alpha 0.5 \
        --kernel epanechnikov --merging caustic --first-hit-merges off --mis power --mis-omit roulette,refraction \
        --sampler sobol --roulette off --guiding on --adaptive-counts off --skip-faint on";
    let stats = folder.succeed(&format!("render scene.json --iterations 1 --json {flags}")).json();
    let expected = json!({
        "preset": "classic", "algorithm": "vcm", "resolution": [20, 10], "crop": [2, 1, 8, 4], "seed": 9,
        "filter": { "type": "gaussian", "radius": 2.0, "sigma": 0.75 }, "max_path_length": 4, "light_paths": 50,
        "connections": 2.0, "radius": "1.5px", "schedule": "knaus-zwicker", "alpha": 0.5, "kernel": "epanechnikov",
        "merging": "caustic", "first_hit_merges": false, "mis": "power", "mis_omit": ["roulette", "refraction"],
        "sampler": "sobol", "roulette": "off", "guiding": true, "adaptive_counts": false, "skip_faint": true,
    });
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(&stats["settings"][name], value, "{name}");
    }
    assert_eq!(folder.image("scene.exr").size(), (8, 4));
}

#[test]
fn stats_report_each_iterations_radius_and_the_totals() {
    let folder = Folder::new();
    folder.write("radii.txt", "0.5\n0.25\n0.125\n");
    folder.succeed("render scene.json --preset classic --radii radii.txt --iterations 3 --stats stats.json");
    let stats = folder.json("stats.json");
    let radii: Vec<_> =
        stats["history"].as_array().unwrap().iter().map(|row| row["radius"].as_f64().unwrap()).collect();
    assert_eq!(radii, [0.5, 0.25, 0.125]);
    assert_eq!((&stats["iterations"], &stats["totals"]["light_paths"]), (&json!(3), &json!(3 * 16 * 12)));
    assert!(stats["totals"]["seconds"]["camera"].as_f64().unwrap() > 0.0);
    assert_eq!(stats["peak_memory_bytes"].as_u64().is_some_and(|bytes| bytes > 1 << 20), cfg!(target_os = "linux"));
}

#[test]
fn the_first_limit_ends_a_render_and_flags_lift_the_scenes() {
    let folder = Folder::new();
    let ending = |flags: &str| {
        let stats = folder.succeed(&format!("render scene.json --json {flags}")).json();
        (stats["ended_by"].as_str().unwrap().to_owned(), stats["iterations"].as_u64().unwrap())
    };
    folder.edit_scene(r#""max_path_length""#, r#""iterations": 1, "max_path_length""#);
    assert_eq!(ending(""), ("iterations".into(), 1));
    assert_eq!(ending("--time 50ms").0, "time");
    assert_eq!(ending("--time 1h --iterations 3"), ("iterations".into(), 3));
    assert_eq!(ending("--time 0.001ms --iterations 3"), ("time".into(), 1));
    folder.edit_scene(r#""max_path_length""#, r#""time": 1e-6, "max_path_length""#);
    assert_eq!(ending("--iterations 3"), ("iterations".into(), 3));
}

#[test]
fn the_target_noise_is_met_at_the_first_chance_and_is_the_true_error() {
    let folder = Folder::new();
    let render = |flags: &str| folder.succeed(&format!("render scene.json --preset classic --json {flags}")).json();
    let stats = render("--resolution 32x24 --target-noise 5% -o a.exr");
    let iterations = stats["iterations"].as_u64().unwrap();
    assert!(stats["ended_by"] == "noise" && stats["noise"].as_f64().unwrap() <= 0.05);
    assert!(render(&format!("--resolution 32x24 --iterations {}", iterations - 1))["noise"].as_f64().unwrap() > 0.05);

    render(&format!("--resolution 32x24 --iterations {iterations} --seed 1 -o b.exr"));
    let (a, b) = (folder.image("a.exr"), folder.image("b.exr"));
    let floor = (0.1 * a.mean().element_sum() as f32 / 3.0).powi(2);
    let relative =
        a.pixels().iter().zip(b.pixels()).map(|(&a, &b)| (a - b).powf(2.0) / (a.midpoint(b).powf(2.0) + floor));
    // The difference of two renders has twice the variance of one.
    let error = (relative.sum::<glam::Vec3>().element_sum() / (2.0 * 3.0 * 32.0 * 24.0)).sqrt();
    assert!((0.035..0.07).contains(&error), "{error}");
}

#[test]
fn weighted_technique_images_add_up_to_the_render() {
    let folder = Folder::new();
    folder.succeed("render scene.json --preset classic --iterations 32 --radius 0.3 --techniques parts");
    let index = folder.json("parts/techniques.json");
    let techniques = index["techniques"].as_array().unwrap();
    let mut sum = Image::new(16, 12);
    for technique in techniques {
        let image = |kind: &str| folder.image(&format!("parts/{}", technique[kind]["file"].as_str().unwrap()));
        sum.pixels_mut().iter_mut().zip(image("weighted").pixels()).for_each(|(sum, pixel)| *sum += *pixel);
        assert!(image("unweighted").mean().x >= 0.9999 * image("weighted").mean().x, "{technique}");
    }
    assert_equal_to_rounding(&sum, &folder.image("scene.exr"));
    for merge in [false, true] {
        let lengths = techniques.iter().filter(|t| t["merge"] == merge).map(|t| t["segments"].as_u64().unwrap());
        assert_eq!(lengths.max(), Some(5));
    }
    assert!(folder.path("parts/weighted.png").exists() && folder.path("parts/unweighted.png").exists());
}

#[test]
fn layers_leave_the_picture_alone_and_the_header_records_the_render() {
    let folder = Folder::new();
    folder.succeed("render scene.json --iterations 3 --seed 77 -o plain.exr");
    folder.succeed("render scene.json --iterations 3 --seed 77 --layers albedo,normal,depth,variance,caustics");
    assert_eq!(folder.image("scene.exr"), folder.image("plain.exr"));
    let header = String::from_utf8_lossy(&folder.bytes("scene.exr")).into_owned();
    let channels = ["albedo.R\0", "normal.X\0", "depth.Z\0", "variance.G\0", "caustics.B\0"];
    let attributes =
        ["vcm:iterations\0int\0\x04\0\0\0\x03\0\0\0", "vcm:seed\0string\0\x02\0\0\x0077", "\"max_path_length\":5"];
    for expected in channels.iter().chain(&attributes).chain(&[env!("CARGO_PKG_VERSION")]) {
        assert!(header.contains(expected), "{expected:?}");
    }
}

#[test]
fn a_black_image_is_pointed_out() {
    let folder = Folder::new();
    folder.run("render scene.json --iterations 1 --max-path-length 1 --crop 0,0,1,1").expect(0, &["image is black"]);
}

#[test]
#[cfg(unix)]
fn a_dangling_link_is_written_through() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("store")).unwrap();
    for (link, target) in [
        ("a.exr", "store/next.exr"),
        ("store/next.exr", "real.exr"),
        ("lost.exr", "none/a.exr"),
        ("loop.exr", "loop.exr"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    folder.refuse("render scene.json --iterations 1 -o a.exr -o store/real.exr", 1, &["two outputs"]);
    folder.refuse("render scene.json --iterations 1 -o lost.exr", 1, &["lost.exr", "no folder"]);
    folder.refuse("render scene.json --iterations 1 -o loop.exr", 1, &["loop.exr"]);
    folder.succeed("render scene.json --iterations 1 -o a.exr");
    assert!(folder.path("a.exr").is_symlink() && folder.path("store/next.exr").is_symlink());
    assert_eq!(folder.image("store/real.exr").size(), (16, 12));
}

#[test]
fn a_preview_without_a_terminal_warns_and_draws_nothing() {
    let outcome = Folder::new().succeed("render --preview scene.json --iterations 2");
    assert!(outcome.stderr.contains("not a terminal") && !outcome.stderr.contains('\x1b'), "{outcome:#?}");
}

#[test]
fn light_that_overflows_is_counted_and_warned_of_until_the_end() {
    let folder = Folder::new();
    // Inside this room, a subpath grows a millionfold at each bounce.
    let room =
        r#"{ "shape": { "type": "sphere", "radius": 9 }, "material": { "type": "diffuse", "reflectance": 1e6 } },"#;
    folder.edit_scene(r#""objects": ["#, &format!(r#""objects": [{room}"#));
    let render = "render scene.json -q --preset classic --max-path-length 12 --json";
    let outcome = folder.succeed(&format!("{render} --iterations 1 --checkpoint a.ckpt"));
    let count = outcome.json()["totals"]["non_finite"].as_u64().unwrap();
    let warning = format!("{count} of its contributions were not finite");
    outcome.expect(0, &[&warning]);
    folder.run(&format!("{render} --iterations 1 --resume a.ckpt")).expect(0, &[&warning]);
    folder.run("combine a.ckpt -o a.exr").expect(0, &[&warning]);
}

#[test]
fn without_the_denoisers_library_it_says_how_to_get_it_before_any_work() {
    let folder = Folder::new();
    for arguments in ["render scene.json --time 1d --denoise", "combine none.ckpt -o a.png --denoise"] {
        let output = folder.command(arguments).env("VCM_OIDN_LIBRARY", folder.path("scene.json")).output().unwrap();
        crate::support::Outcome::from(output).expect(1, &["VCM_OIDN_LIBRARY", "scene.json", "conda-forge"]);
    }
    assert_eq!(folder.files(), ["scene.json"]);
}
