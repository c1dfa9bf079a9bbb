//! The `vcm` crate as a program calls it.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use vcm::{Budget, Checkpoint, Combined, Ending, Event, Layer, Options, Outputs, Render, Scene, Shard, describe};

const SCENE: &str = include_str!("../cli/data/scene.json");

fn scene() -> Scene {
    Scene::from_json(SCENE).unwrap()
}

fn rendered(options: &Options, iterations: u64) -> Render {
    let mut render = Render::with_options(&scene(), options).unwrap();
    render.run(&Budget::iterations(iterations)).unwrap();
    render
}

fn refusal<T>(result: vcm::Result<T>) -> String {
    result.err().expect("it is refused").to_string()
}

/// The other tests name no relative path, so this one may change the folder.
#[test]
fn the_readmes_program_writes_the_command_lines_png() {
    mod readme {
        include!("readme.rs");
        pub const MAIN: fn() -> vcm::Result<()> = main;
    }
    assert!(include_str!("../../README.md").replace('\r', "").contains(&include_str!("readme.rs").replace('\r', "")));

    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    fs::write("scene.json", SCENE).unwrap();
    readme::MAIN().unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_vcm"));
    assert!(
        command.args("render scene.json -q --iterations 64 -o expected.png".split(' ')).status().unwrap().success()
    );
    assert!(fs::read("scene.png").unwrap() == fs::read("expected.png").unwrap());
    std::env::set_current_dir(env!("CARGO_MANIFEST_DIR")).unwrap();
}

#[test]
fn runs_and_checkpoints_in_between_leave_the_pixels_alone() {
    let (folder, options) = (tempfile::tempdir().unwrap(), describe!(Options { layers: vec![Layer::Depth] }));
    let path = folder.path().join("a.ckpt");
    rendered(&options, 3).save(&path).unwrap();
    let mut render = Render::resume(&scene(), &options, Checkpoint::read(&path).unwrap()).unwrap();
    assert_eq!(render.run(&Budget::iterations(5)).unwrap().stats.iterations, 2);
    // It owns its scene, so it can outlive it on another thread.
    let render =
        std::thread::spawn(move || render.run(&Budget::iterations(9)).map(|_| render)).join().unwrap().unwrap();

    let straight = rendered(&options, 9);
    assert_eq!(render.image(), straight.image());
    assert!(
        render.frame().layer(Layer::Depth).is_some_and(|depth| Some(depth) == straight.frame().layer(Layer::Depth))
    );
    assert_eq!(render.frame().layer(Layer::Albedo), None);
    assert!(
        refusal(Render::resume(&scene(), &Options::default(), Checkpoint::read(&path).unwrap())).contains("--layers")
    );
}

#[test]
fn a_watcher_sees_each_iteration_and_can_stop_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let [image, checkpoint] = ["a.pfm", "a.ckpt"].map(|name| folder.path().join(name));
    let outputs = describe!(Outputs { images: vec![image.clone()], checkpoint: Some(checkpoint.clone()) });
    for budget in [Budget::default(), Budget::seconds(1e6)] {
        let (stop, mut seen) = (AtomicBool::new(false), Vec::new());
        let watch = |event: Event| {
            if let Event::Iteration(progress) = event {
                seen.push(progress.renderer.film().iterations());
                stop.store(seen.len() == 3, Ordering::Relaxed);
            }
        };
        let outcome = Render::new(&scene()).unwrap().run_with(&budget, &outputs, &stop, watch).unwrap();
        assert_eq!((outcome.ending, seen), (Ending::Stopped, vec![1, 2, 3]));
        let expected = rendered(&Options::default(), 3).image();
        assert_eq!(vcm::film::read(&image).unwrap(), expected);
        assert_eq!(Combined::read(&[&checkpoint]).unwrap().frame().image(), expected);
    }
}

#[test]
fn every_run_adds_an_iteration_however_short_its_time() {
    let mut render = Render::new(&scene()).unwrap();
    for total in 1..=2 {
        assert_eq!(render.run(&Budget::seconds(0.0)).unwrap().ending, Ending::Time);
        assert_eq!(render.renderer().film().iterations(), total);
    }
}

/// Gives a radius for two iterations, and none for the third.
struct Brief;

impl vcm::Schedule for Brief {
    fn scale(&self, iteration: u64) -> f64 {
        if iteration < 3 { 1.0 } else { f64::NAN }
    }
}

#[test]
fn a_schedule_that_fails_ends_the_run_and_keeps_its_work() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.ckpt");
    let mut render = Render::with_options(&scene(), &describe!(Options { schedule: Some(Arc::new(Brief)) })).unwrap();
    let outputs = describe!(Outputs { checkpoint: Some(path.clone()) });
    assert!(
        refusal(render.run_with(&Budget::iterations(9), &outputs, &AtomicBool::new(false), |_| {}))
            .contains("iteration 3")
    );
    assert_eq!(Combined::read(&[&path]).unwrap().frame().film().iterations(), 2);
    let resumed = Render::resume(&scene(), &Options::default(), Checkpoint::read(&path).unwrap());
    assert!(refusal(resumed).contains("own schedule in the checkpoint"));
}

#[test]
fn what_cannot_work_is_refused_before_any_iteration() {
    let mut render = Render::new(&scene()).unwrap();
    assert!(refusal(render.run(&Budget::default())).contains("needs a limit"));
    for (name, cause) in [("/no/such/folder/a.png", "no folder"), ("/a.jpeg2", "must end in")] {
        let outputs = describe!(Outputs { images: vec![name.into()] });
        assert!(
            refusal(render.run_with(&Budget::iterations(1), &outputs, &AtomicBool::new(false), |_| {})).contains(cause)
        );
    }
    assert_eq!(render.renderer().film().iterations(), 0);
    assert_eq!(Shard::new(0, 2), None);

    let loaded = vcm::formats::load_json_text("scene.json", SCENE).unwrap();
    let unhashed = Render::new(&Scene::without_fingerprints(&loaded).unwrap()).unwrap();
    assert!(refusal(unhashed.save(Path::new("/no/such/folder/a.ckpt"))).contains("without fingerprints"));

    let mut description = loaded.description;
    description.objects[1].shape = describe!(vcm::description::Sphere { radius: -1.0 }).into();
    assert!(refusal(Scene::new(description, loaded.assets)).contains("/objects/1"));
}

#[test]
fn a_large_image_is_on_disk_before_its_first_iteration_whose_pixels_stay_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pfm");
    let settings =
        describe!(vcm::Settings { resolution: Some([512, 400]), max_path_length: Some(2), light_paths: Some(100) });
    let (options, outputs) = (describe!(Options { settings }), describe!(Outputs { images: vec![path.clone()] }));
    let mut early = None;
    let watch = |event: Event| {
        if let Event::Preview(image) = event {
            assert_eq!(&vcm::film::read(&path).unwrap(), image);
            early = Some(image.clone());
        }
    };
    let mut render = Render::with_options(&scene(), &options).unwrap();
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    one_thread.install(|| render.run_with(&Budget::iterations(1), &outputs, &AtomicBool::new(false), watch)).unwrap();
    let (early, expected) = (early.unwrap(), rendered(&options, 1).image());
    assert!(early != expected && vcm::film::read(&path).unwrap() == expected);
    assert!((vcm::film::metrics::mean_ratio(&early, &expected) - 1.0).abs() < 0.05);
}

#[test]
fn the_emission_layer_is_the_lamps_in_view_even_behind_glass() {
    // A lamp of radiance 3 fills the left half of the view, behind glass that bends nothing, before a wall that a sky lights.
    let scene = Scene::from_json(
        r#"{ "version": 1, "camera": { "position": [0, 0, 5], "up": [0, 1, 0] }, "render": { "resolution": [2, 1] },
          "objects": [{ "shape": { "type": "quad" }, "transform": [{ "scale": 20 }] },
            { "shape": { "type": "cube", "min": [-9, -9, 2], "max": [9, 9, 3] }, "material": { "type": "glass", "ior": 1 } },
            { "shape": { "type": "quad" }, "transform": [{ "scale": 5 }, { "translate": [-5, 0, 1] }], "emission": { "radiance": 3 } }],
          "lights": [{ "type": "sky" }] }"#,
    );
    let mut render =
        Render::with_options(&scene.unwrap(), &describe!(Options { layers: Layer::GUIDES.into() })).unwrap();
    render.run(&Budget::iterations(8)).unwrap();
    let emission = render.frame().layer(Layer::Emission).unwrap();
    assert!((emission.pixel(0, 0).x - 3.0).abs() < 1e-5 && emission.pixel(1, 0).x == 0.0, "{emission:?}");
    assert!(render.image().pixel(1, 0).x > 0.1);
}

#[test]
fn scenes_and_experiments_keep_their_released_auto_traits() {
    fn has_them<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    has_them::<vcm_scene::Scene>();
    has_them::<vcm_experiment::Experiment>();
}
