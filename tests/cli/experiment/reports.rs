//! What an experiment finds, and how it writes that down.

use vcm_film::metrics;

use super::*;

#[test]
fn variance_falls_as_theory_says_and_a_constant_radius_keeps_its_bias() {
    let mut plan: Value =
        serde_json::from_slice(&fs::read(repository_file("scenes/experiments/radius-schedule.json")).unwrap()).unwrap();
    plan["scenes"][0]["regions"] = json!([]);
    plan["settings"]["resolution"] = json!([16, 16]);
    plan["settings"]["light_paths"] = 128.into();
    plan["methods"] = json!([
        { "name": "power", "settings": { "schedule": "power", "alpha": 0.5, "radius": 0.06 } },
        { "name": "knaus-zwicker", "settings": { "schedule": "knaus-zwicker", "alpha": 0.8, "radius": 0.06 } },
        { "name": "constant", "settings": { "schedule": "constant", "radius": 0.2 } },
    ]);
    plan["budget"]["iterations"] = 128.into();
    plan["reference"] = json!({ "settings": { "radius": 0.05, "light_paths": 2048 }, "budget": { "iterations": 48 } });
    let summary = folder_with(&plan).succeed(&format!("{RUN} --json --threads 1")).json();

    let curves = &summary["scenes"][0]["regions"][0]["curves"];
    for (index, alpha) in [0.5, 0.8, 1.0].into_iter().enumerate() {
        let rate = curves[index]["rates"]["variance"]["value"].as_f64().unwrap();
        assert!((rate + alpha).abs() < 0.1, "the variance falls as n^{rate} at α = {alpha}");
    }
    let bias_rate = curves[2]["rates"]["squared_bias"]["value"].as_f64().unwrap();
    assert!(bias_rate.abs() < 0.1, "a constant radius's squared bias goes as n^{bias_rate}");
}

#[test]
fn each_row_is_the_error_of_the_image_that_render_gives() {
    let folder = Folder::new();
    let render = "render scene.json --preset classic --algorithm bpt --resolution 8x8";
    folder.succeed(&format!("{render} --seed 9 --iterations 64 -o truth.exr"));
    folder.succeed(&format!("{render} --seed 2 --iterations 2 -o run.exr"));
    let mut plan = small_plan();
    plan["reference"] = json!({ "file": "truth.exr" });
    write_plan(&folder, &plan);
    folder.run(RUN).expect(0, &["6 runs", "cannot tell the reference's own error"]);

    let results = text(&folder, "out/results.csv");
    assert_eq!(results.lines().count(), 1 + 2 * 2 * 3 * 3, "methods × regions × seeds × marks");
    let row = results.lines().find_map(|row| row.strip_prefix(r#""scene","first","whole image",2,2,"#)).unwrap();
    let found = row.split(',').skip(2).take(4).map(|cell| cell.parse::<f64>().unwrap());
    let measures = [metrics::mse, metrics::relative_mse, metrics::mean_ratio, metrics::smape];
    for (found, measure) in found.zip(measures) {
        assert!((found / measure(&folder.image("run.exr"), &folder.image("truth.exr")) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn hostile_names_stay_text_and_inside_the_folder() {
    let names = ["<script>", "=1+1", "../x", "../../../x", "a|b\"&"];
    let mut plan = small_plan();
    plan["methods"] = names.map(|name| json!({ "name": name })).into();
    plan["title"] = "</title><script>".into();
    plan["scenes"][0]["name"] = "../../<script>".into();
    plan["scenes"][0]["regions"][0]["name"] = "@\"><script>".into();
    let folder = folder_with(&plan);
    folder.succeed(RUN);

    assert_eq!(folder.files(), ["out", "plan.json", "scene.json"]);
    assert_eq!(text(&folder, "out/index.html").matches("<script").count(), 1);
    let results = text(&folder, "out/results.csv");
    assert!(results.contains(r#","'=1+1","'@"#) && !results.contains("\"=") && !results.contains("\"@"));
    assert!(!text(&folder, "out/comparison.md").contains("<script>"));
    for name in folder.json("out/summary.json")["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()) {
        assert!(name.split('/').count() == 3 && !name.contains(".."), "{name}");
        assert!(!name.ends_with(".svg") || !text(&folder, &format!("out/{name}")).contains("<script"));
    }
}

#[test]
fn each_resolution_of_a_sweep_has_its_own_reference_and_heat_map() {
    let mut plan = small_plan();
    plan["scenes"][0] = json!({ "example": "cornell-sky" });
    plan["methods"] = json!([{ "name": "m", "sweep": { "resolution": [[4, 4], [6, 4]], "algorithm": ["pt", "lt"] } }]);
    (plan["seeds"], plan["budget"]) = (1.into(), json!({ "time": 0.01 }));
    let folder = folder_with(&plan);
    assert!(folder.succeed(RUN).stdout.contains("too few seeds to tell"));
    assert_eq!(folder.image("out/images/2-cornell-sky-resolution-6-4/reference.exr").size(), (6, 4));
    assert!(folder.path("out/plots/1-cornell-sky-resolution-4-4/heat-map_1-m_1-whole-image.svg").exists());
    assert!(!text(&folder, "out/index.html").contains("NaN "));
}

#[test]
fn a_formula_overrides_the_plans_schedule_and_adaptive_radii_get_a_picture() {
    let mut plan = small_plan();
    plan["settings"] = json!({ "preset": "classic", "resolution": [8, 8], "schedule": "cppm", "radius": 0.2 });
    plan["methods"] = json!([{ "name": "cppm" }, { "name": "own", "sweep": { "formula": ["r1 / i"] } }]);
    let folder = folder_with(&plan);
    let summary = folder.succeed(&format!("{RUN} --json")).json();
    let radius = summary["scenes"][0]["regions"][0]["curves"][1]["points"][2]["radius"].as_f64().unwrap();
    assert!((radius - 0.05).abs() < 1e-6, "{radius}");
    assert_eq!(folder.image("out/images/1-scene/1-cppm_radius.exr").size(), (8, 8));
    assert_eq!(text(&folder, "out/index.html").matches("alt=\"The radii of").count(), 1);

    folder.refuse("render scene.json --formula r1*n", 1, &["`n` is unknown"]);
    folder.refuse("render scene.json --formula r1*(3-i) --iterations 4 --schedule power", 1, &["no use for"]);
}
