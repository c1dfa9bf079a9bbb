//! A scene in place of a plan.

use super::*;

#[test]
fn a_scene_gets_a_sweep_and_flags_that_render() {
    let folder = Folder::new();
    let stdout = folder.succeed("experiment scene.json -o out --time 1ms").stdout;
    let flags = stdout.lines().last().unwrap().strip_prefix("Render with: ").unwrap();
    assert!(flags.contains("--radius") && flags.contains("--alpha") && folder.path("out/index.html").exists());
    assert!(stdout.contains("so this is a guess"), "no run can get past its first iteration: {stdout}");
    folder.succeed(&format!("render scene.json {flags} --iterations 1 -o image.exr"));
}

#[test]
fn a_sweep_shrinks_the_view_and_replaces_only_its_own_plan() {
    let folder = Folder::new();
    let mut scene = folder.json("scene.json");
    scene["render"] = json!({ "algorithm": "pt", "resolution": [1600, 900], "crop": [800, 100, 800, 800] });
    folder.write("scene.json", scene.to_string());
    folder.succeed("experiment scene.json -o out --check");
    folder.succeed("experiment scene.json -o out --check --time 1h");
    let mut plan = folder.json("out/plan.json");
    let expected = json!({ "resolution": [96, 54], "schedule": "power", "crop": [48, 6, 48, 48], "algorithm": "vcm" });
    assert_eq!(plan["settings"], expected);

    plan["seeds"] = 9.into();
    folder.write("out/plan.json", plan.to_string());
    folder.refuse("experiment scene.json -o out", 1, &["plan.json", "run it as a plan"]);
    folder.refuse("experiment out/plan.json -o out --time 1m", 1, &["are for a scene"]);
    folder.refuse("experiment scene.json --check", 1, &["--output"]);
}
