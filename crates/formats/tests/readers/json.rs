//! Our own format.

use serde_json::json;
use vcm_formats::{load_json_text, parse_json, scene_schema};
use vcm_scene::Scene;
use vcm_scene::description::Settings;

use super::*;

const SCENE: &str = "json/scene.json";

fn repository_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name)
}

#[test]
fn each_slip_gets_its_line_and_its_cure() {
    let folder = Folder::new();
    for (old, new, cause) in [
        ("\"camera\"", "\"camrea\"", "unknown key `camrea`; did you mean `camera`?"),
        ("\"look_at\"", "\"lookAt\"", "did you mean `look_at`?"),
        ("\"radius\": 0.25", "\"raduis\": 0.25", "unknown key `raduis` for `sphere`; did you mean `radius`?"),
        ("\"odd\"", "\"od\"", "for `checkerboard`; did you mean `odd`?"),
        ("\"number\"", "\"numbre\"", "did you mean `number`?"),
        ("\"abbe\"", "\"abe\"", "did you mean `abbe`?"),
        ("\"metal\"", "\"metl\"", "did you mean `metal`?"),
        ("\"rotate_z\"", "\"rotatez\"", "did you mean `rotate_z`?"),
        ("\"type\": \"spot\"", "\"type\": \"spotlight\"", "unknown type `spotlight`; did you mean `spot`?"),
        ("\"type\": \"spot\"", "\"typ\": \"spot\"", "did you mean `type`?"),
        ("\"type\": \"spot\", ", "", "the key `type` is missing; the choices are `point`, `spot`"),
        ("\"filmic\"", "\"filmc\"", "did you mean `filmic`?"),
        ("[\"roulette\"]", "[\"roulete\"]", "did you mean `roulette`?"),
        ("\"material\": \"flint\"", "\"material\": \"flnt\"", "did you mean `flint`?"),
        ("\"group\": \"pair\"", "\"group\": \"pairs\"", "did you mean `pair`?"),
        ("\"1.5px\"", "\"1.5pt\"", "a radius must be above 0"),
        ("\"fov\": 40", "\"fov\": \"40\"", "`fov` must be a number, not \"40\""),
        ("\"fov\": 40", "\"fov\": 40, \"fov\": 50", "`fov` appears twice"),
        ("[10, 9, 8]", "[10, 9]", "`radiance` must be a list of 3, not a list of 2"),
        ("[10, 9, 8]", "\"white\"", "must be a number, a list of 3 or an object with a `type`"),
        ("[64, 48]", "[64, 48.5]", "each entry of `resolution` must be a whole number"),
        ("[64, 48]", "[64, -48]", "at least 0"),
        ("[64, 48]", "[1000000, 1000000]", "limits"),
        ("{\"scale\": 4}", "{\"scale\": 4, \"rotate_x\": 1}", "exactly one of"),
        ("{\"scale\": 4}", "{\"scale\": 0}", "singular"),
        ("\"radius\": 0.25", "\"radius\": -0.25", "`radius` must be above 0, not -0.25"),
        ("\"segments\": 12", "\"segments\": 2", "`segments` is 2"),
        ("../ply/text.ply", "../ply/absent.ply", "cannot find `../ply/absent.ply`"),
        ("../image/bytes.png", "absent.png", "cannot find `absent.png`"),
        ("\"alpha\": 0.7", "\"alpha\": 0.7 // slow", "JSON has no comments"),
        ("\"version\": 1", "\"version\": 2, \"novelty\": 0", "format version 2"),
        ("\"version\": 1", "\"version\": 0", "at least 1"),
    ] {
        let line = sample_text(SCENE).lines().position(|line| line.contains(old)).unwrap() + 1;
        assert_refused(folder.load_edited(SCENE, old, new), SCENE, Some(line), cause);
    }
    assert_refused(folder.load_edited(SCENE, "\"version\": 1,", ""), SCENE, Some(1), "add \"version\": 1");
    assert_refused(folder.load_edited(SCENE, "../ply/text.ply", "scene.json"), SCENE, None, "must be a PLY or OBJ");
}

#[test]
fn a_message_has_the_file_line_and_column() {
    let error = load_json_text("é.json", "{\"version\": 1,\n \"about\": \"é\", \"lihgts\": []}").unwrap_err();
    assert_eq!(error.to_string(), "é.json:2:16: unknown key `lihgts`; did you mean `lights`?");
}

#[test]
fn whole_numbers_may_have_a_point_or_an_exponent() {
    let loaded = Folder::new().load_edited(SCENE, "[64, 48]", "[64.0, 1e2], \"seed\": 18446744073709551615").unwrap();
    assert_eq!(
        (loaded.description.render.resolution, loaded.description.render.seed),
        (Some([64, 100]), Some(u64::MAX))
    );
}

#[test]
fn a_camera_is_supplied_but_no_light() {
    let loaded = load_json_text("ball.json", r#"{"version": 1, "objects": [{}]}"#).unwrap();
    assert!(has_note(&loaded, "no camera") && loaded.description.lights.is_empty());
    assert_holds(&loaded, "/camera", json!({"look_at": [0, 0, 0], "up": [0, 0, 1]}));
    let unlit = Scene::new(&loaded.description, &loaded.assets).map(drop).unwrap_err();
    assert_eq!(loaded.error_at(&unlit.pointer, &unlit.cause).file(), Path::new("ball.json"));
    assert_eq!(load(sample(SCENE)).unwrap().error_at("/lights/1", "dim").line(), Some(42));
}

#[test]
fn a_radii_file_becomes_the_radii() {
    let folder = Folder::new();
    let with = |settings| folder.load_edited(SCENE, "\"alpha\": 0.7", settings);
    let render = with(r#""radii_file": "../radii/radii.txt""#).unwrap().description.render;
    assert_eq!((render.radii, render.radii_file), (Some(vec![0.5, 0.25, 0.125, 0.01]), None));
    assert_refused(with(r#""radii": [1], "radii_file": "../radii/radii.txt""#), SCENE, Some(11), "not both");
    for (text, line, cause) in
        [("1\n0.5m\n", Some(2), "not a number"), ("1\n\n-1", Some(3), "above 0"), ("#", None, "no radius")]
    {
        folder.write("json/radii", text);
        assert_refused(with(r#""radii_file": "radii""#), "radii", line, cause);
    }
}

#[test]
fn other_documents_get_the_same_care() {
    #[derive(Debug, serde::Deserialize, schemars::JsonSchema)]
    #[serde(deny_unknown_fields)]
    struct Plan {
        methods: Vec<Settings>,
    }
    let folder = Folder::new();
    let parse = |text| parse_json::<Plan>(folder.write("plan.json", text));
    let plan = parse("{\"methods\": [\n{},\n{\"seed\": 3}]}").unwrap();
    assert_eq!((plan.value.methods[1].seed, plan.error_at("/methods/1/seed", "unlucky").line()), (Some(3), Some(3)));
    let error = parse("{\"methods\": [\n{\"algorithm\": \"bdpt\"}]}").unwrap_err();
    assert!(error.line() == Some(2) && error.cause().ends_with("did you mean `bpt`?"), "{error}");
}

#[test]
fn the_published_schema_is_current() {
    let path = repository_file("docs/scene.schema.json");
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        fs::write(&path, scene_schema()).unwrap();
    }
    let is_current = fs::read_to_string(path).unwrap().replace('\r', "") == scene_schema();
    assert!(is_current, "run `UPDATE_SCHEMA=1 cargo test -p vcm-formats schema`");
}

#[test]
fn the_manuals_whole_scenes_build() {
    let manual = ["docs/scene-format.md", "docs/media.md"]
        .map(|page| fs::read_to_string(repository_file(page)).unwrap())
        .concat();
    let blocks = manual.split("```json").skip(1).filter_map(|block| block.split("```").next());
    let scenes: Vec<&str> = blocks.filter(|block| block.contains("\"version\"")).collect();
    assert!(!scenes.is_empty());
    for text in scenes {
        let loaded = load_json_text("manual.json", text).unwrap();
        Scene::new(&loaded.description, &loaded.assets).unwrap();
    }
}

#[test]
fn shorthands_mean_what_the_long_forms_do() {
    let read = |object: Value| {
        load_json_text("a.json", &json!({ "version": 1, "objects": [object] }).to_string()).map(|it| it.description)
    };
    let glass = |roughness: Value| json!({ "material": { "type": "glass", "roughness": roughness } });
    assert_eq!(read(glass(json!(0.1))).unwrap(), read(glass(json!({ "alpha": 0.1 }))).unwrap());

    let placed = |transform: Value| read(json!({ "transform": transform }));
    let turn = placed(json!([{ "matrix": [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 2, 0]] }])).unwrap();
    let square = json!([[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 2, 0], [0, 0, 0, 1]]);
    for short in [json!([{ "matrix": square }]), json!([{ "matrix": [[0, -1, 0], [1, 0, 0], [0, 0, 2]] }]), square] {
        assert_eq!(placed(short).unwrap(), turn);
    }
    let by_columns = json!([{ "matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [5, 0, 0, 1]] }]);
    assert!(placed(by_columns).unwrap_err().cause().contains("the translation goes in the last column"));

    assert!(read(json!({ "material": { "type": "conductor", "metal": "Gold" } })).is_ok());
    assert_eq!(vcm_scene::spectrum::named_metal("Gold"), vcm_scene::spectrum::named_metal("Au"));
}

#[test]
fn other_programs_scenes_are_named() {
    for (text, program) in [
        (r#"{"media": [], "bsdfs": [], "primitives": [], "camera": {"type": "pinhole"}}"#, "Tungsten"),
        (r#"{"name": "Box", "transforms": [], "cameras": [], "materials": [], "objects": []}"#, "SeeSharp"),
    ] {
        let error = load_json_text("a.json", text).unwrap_err();
        assert!(error.cause().contains(program) && error.cause().contains("glTF"), "{error}");
    }
}
