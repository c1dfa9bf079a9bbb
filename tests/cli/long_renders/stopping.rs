//! Signals, kills and full disks.

use std::process::Command;
use std::time::Duration;

use crate::support::{Folder, wait_until};

const ALWAYS_WRITING: &str = "--write-interval 0 --checkpoint-interval 0";

#[test]
fn a_signal_saves_all_whole_iterations() {
    for (signal, code) in
        [("HUP", 129), ("INT", 130), ("TERM", 143)].into_iter().filter(|(name, _)| reaches_children(name))
    {
        let folder = Folder::new();
        let render = folder.start("render scene.json --time 1d --checkpoint a.ckpt --checkpoint-interval 1d --json");
        wait_until(|| folder.path("a.ckpt").exists());
        render.signal(signal);
        let outcome = render.finish();
        outcome.expect(code, &["stopped at"]);
        let iterations = outcome.json()["iterations"].as_u64().unwrap();
        folder.succeed(&format!("render scene.json --iterations {iterations} -o straight.exr --checkpoint b.ckpt"));
        assert!(folder.bytes("scene.exr") == folder.bytes("straight.exr"));

        // The checkpoints may differ by the pilot passes of the abandoned iteration, but not in what follows from them.
        for name in ["a", "b"] {
            folder.succeed(&format!("render scene.json --iterations {} --resume {name}.ckpt", iterations + 2));
        }
        assert!(folder.bytes("a.ckpt") == folder.bytes("b.ckpt"));
    }
}

/// Under `nohup`, or as a script's background job, the tests and their children ignore some signals.
fn reaches_children(signal: &str) -> bool {
    !Command::new("sh").args(["-c", &format!("kill -s {signal} $$")]).status().unwrap().success()
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for signal in ["HUP", "INT"] {
        let folder = Folder::new();
        let flags = "--time 1d --checkpoint a.ckpt --checkpoint-interval 0";
        let mut render = folder.start_ignoring(signal, &format!("render scene.json -q {flags}"));
        wait_until(|| folder.path("a.ckpt").exists());
        render.signal(signal);
        // A render that stops writes at most two more.
        for _ in 0..3 {
            let saved = folder.bytes("a.ckpt");
            wait_until(|| render.has_ended() || folder.bytes("a.ckpt") != saved);
        }
        assert!(!render.has_ended(), "{signal}");
        render.signal("TERM");
        render.finish().expect(143, &[]);
    }
}

#[test]
fn repeated_signals_spoil_no_file() {
    let folder = Folder::new();
    let flags = format!("--resolution 400x400 --preset classic --algorithm pt --checkpoint a.ckpt {ALWAYS_WRITING}");
    let mut render = folder.start(&format!("render scene.json --time 1d {flags}"));
    wait_until(|| folder.path("scene.exr").exists());
    while !render.has_ended() {
        render.signal("TERM");
    }
    render.finish().expect(143, &[]);
    folder.succeed("combine a.ckpt -o saved.exr");
    assert_eq!(folder.image("scene.exr").size(), (400, 400));
}

#[test]
fn kills_leave_readable_images_and_a_checkpoint_that_resumes_to_the_same_pixels() {
    let folder = Folder::new();
    folder.succeed("render scene.json --iterations 1 --checkpoint a.ckpt");
    for kill in 0..10 {
        let saved = folder.bytes("a.ckpt");
        let render = folder.start(&format!("render scene.json --time 1d --resume a.ckpt {ALWAYS_WRITING}"));
        wait_until(|| folder.bytes("a.ckpt") != saved);
        std::thread::sleep(Duration::from_micros(kill * 1300));
        drop(render);
        assert_eq!(folder.image("scene.exr").size(), (16, 12));
        assert!(folder.bytes("scene.png").ends_with(b"IEND\xaeB`\x82"));
    }
    let done = folder.succeed("render scene.json --iterations 1 --resume a.ckpt --json").json()["iterations"].clone();
    let total = done.as_u64().unwrap() + 5;
    folder.succeed(&format!("render scene.json --iterations {total} --resume a.ckpt"));
    folder.succeed(&format!("render scene.json --iterations {total} -o straight.exr"));
    assert!(folder.bytes("scene.exr") == folder.bytes("straight.exr"));
}

#[test]
fn a_full_disk_leaves_the_last_good_files() {
    let folder = Folder::new();
    folder.succeed("render scene.json --resolution 64x64 --iterations 2 --checkpoint a.ckpt");
    let state = || (folder.files(), ["a.ckpt", "scene.exr", "scene.png"].map(|name| folder.bytes(name)));
    let before = state();
    let resume = format!("render scene.json --resolution 64x64 --iterations 5 --resume a.ckpt {ALWAYS_WRITING}");
    let words = ["the render goes on", "error: a.ckpt: cannot write", "scene.exr", "scene.png"];
    folder.run_limited("-f 1", &resume).expect(1, &words);
    assert!(state() == before);
}
