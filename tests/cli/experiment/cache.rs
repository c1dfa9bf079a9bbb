//! Resuming, shards, and what may be reused.

use super::*;

fn errors(folder: &Folder) -> Vec<Value> {
    let summary = folder.json("out/summary.json");
    let curves = summary["scenes"][0]["regions"][0]["curves"].as_array().unwrap();
    curves.iter().flat_map(|curve| curve["points"].as_array().unwrap()).map(|point| point["error"].clone()).collect()
}

#[test]
fn only_what_has_changed_is_rendered_again() {
    let mut plan = small_plan();
    let folder = folder_with(&plan);
    let run = |plan: &Value, expected: &str| {
        write_plan(&folder, plan);
        folder.run(RUN).expect(0, &[expected]);
    };
    run(&plan, "8 runs, 0 already done");
    plan["methods"][0]["name"] = "renamed".into();
    run(&plan, "8 runs, 8 already done");
    assert!(folder.path("out/images/1-scene/1-renamed.exr").exists());
    assert!(!folder.path("out/images/1-scene/1-first.exr").exists());
    plan["methods"][1]["settings"]["alpha"] = 0.5.into();
    run(&plan, "8 runs, 5 already done");
    plan["seeds"] = 4.into();
    run(&plan, "10 runs, 8 already done");

    let mut scene = folder.json("scene.json");
    scene["camera"]["fov"] = 33.3.into();
    folder.write("scene.json", scene.to_string());
    run(&plan, "10 runs, 0 already done");
}

#[test]
fn damaged_runs_are_rendered_again() {
    let folder = folder_with(&small_plan());
    folder.succeed(RUN);
    let expected = errors(&folder);
    let damages: [fn(&mut Vec<u8>); 3] =
        [|bytes| bytes[40] ^= 1, |bytes| *bytes.last_mut().unwrap() ^= 1, |bytes| bytes.truncate(bytes.len() - 1)];
    for (path, damage) in files_in(folder.path("out/cache")).iter().zip(damages) {
        let mut bytes = fs::read(path).unwrap();
        damage(&mut bytes);
        fs::write(path, bytes).unwrap();
    }
    folder.run(RUN).expect(0, &["damaged", "8 runs, 5 already done"]);
    assert_eq!(errors(&folder), expected);
}

#[test]
fn shards_at_once_give_the_results_of_one_process() {
    let (whole, divided) = (folder_with(&small_plan()), folder_with(&small_plan()));
    whole.succeed(&format!("{RUN} --threads 2"));
    let shards = [1, 2, 3].map(|k| divided.start(&format!("{RUN} --threads 1 --shard {k}/3")));
    for (shard, share) in shards.into_iter().zip(["3 runs, 0", "3 runs, 0", "2 runs, 0"]) {
        shard.finish().expect(0, &[share]);
    }
    assert!(!divided.path("out/index.html").exists());
    divided.run(RUN).expect(0, &["8 runs, 8 already done"]);
    assert_eq!(errors(&divided), errors(&whole));
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_finished_runs() {
    let mut plan = small_plan();
    plan["budget"]["iterations"] = 1_000_000_000.into();
    let folder = folder_with(&plan);
    let running = folder.start(RUN);
    let is_run = |path: &&PathBuf| path.extension().is_some_and(|extension| extension == "run");
    crate::support::wait_until(|| files_in(folder.path("out/cache")).iter().filter(is_run).count() == 2);
    running.signal("INT");
    running.finish().expect(130, &["2 of 8 runs kept"]);

    write_plan(&folder, &small_plan());
    folder.run(RUN).expect(0, &["8 runs, 2 already done"]);
}
