use vcm_scene::description::{Ies, Light, Photometry};

use crate::*;

fn lamp_in(folder: &Folder, text: &str) -> Result<(Ies, Loaded), Error> {
    folder.write("lamp.ies", text);
    let scene = r#"{"version": 1, "objects": [{}], "lights": [{"type": "ies", "file": "lamp.ies"}]}"#;
    let loaded = folder.load("scene.json", scene)?;
    let Light::Ies(lamp) = &loaded.description.lights[0] else { panic!("the light changed its type") };
    Ok((lamp.clone(), loaded))
}

#[test]
fn the_table_is_scaled_by_the_multiplier_and_the_ballast() {
    let folder = Folder::new();
    let (lamp, loaded) = lamp_in(&folder, &sample_text("ies/lamp.ies").replace("0.5 1 12", "0.25 1.11 12")).unwrap();
    assert_eq!((lamp.file, lamp.system, lamp.horizontal_angles), (None, Photometry::C, vec![0.0, 90.0, 180.0]));
    assert_eq!(lamp.candela[2], [50.0, 25.0, 5.0, 0.0]);
    assert!(loaded.warnings.is_empty());

    let (lamp, loaded) = lamp_in(&folder, &sample_text("ies/old.ies")).unwrap();
    assert_eq!((lamp.system, lamp.candela), (Photometry::B, vec![vec![1.0, 10.0, 4.0], vec![0.0, 2.0, 1.0]]));
    assert!(loaded.warnings.is_empty());
}

#[test]
fn a_lamp_that_dims_when_tilted_gets_a_warning() {
    let (_, loaded) = lamp_in(&Folder::new(), &sample_text("ies/old.ies").replace("1,1,1", "1,0.9,0.8")).unwrap();
    assert!(loaded.warnings[0].to_string().contains("lamp.ies:2:1: a lamp's change of output"));
}

#[test]
fn faults_name_their_line() {
    let folder = Folder::new();
    for (old, new, message) in [
        ("TILT=NONE", "", "lamp.ies: there is no line `TILT=NONE`"),
        ("4 3 1 2", "4000 3 1 2", "lamp.ies:5:10: the number of vertical angles must be from 1 to 3601"),
        ("4 3 1 2", "4 3 7 2", "lamp.ies:5:14: the photometric type must be 1, 2 or 3"),
        ("0 30 60 90", "0 60 30 90", "lamp.ies:7:9: `vertical_angles` must rise, but 30 follows 60"),
        ("100 70", "100 7O", "lamp.ies:10:5: `7O` is not a finite number"),
        ("\n10 0\n", "\n10\n", "lamp.ies:12:1: the file ends before the last of the candela values"),
        ("\n10 0\n", "\n10 0 5\n", "lamp.ies:12:6: there are more values than 4 vertical × 3 horizontal"),
    ] {
        let error = lamp_in(&folder, &sample_text("ies/lamp.ies").replace(old, new)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_gltf_node_carries_a_lamp() {
    let text = sample_text("gltf/scene.gltf");
    let mut scene: Value = serde_json::from_str(&text).unwrap();
    scene["extensions"]["EXT_lights_ies"] = serde_json::json!({ "lights": [{ "uri": "../ies/lamp.ies" }] });
    scene["nodes"][0]["extensions"]["EXT_lights_ies"] =
        serde_json::json!({ "light": 0, "multiplier": 2, "color": [1, 0.5, 0] });
    let loaded = Folder::new().load("gltf/lamp.gltf", scene.to_string()).unwrap();
    let mut lamps = loaded
        .description
        .lights
        .iter()
        .filter_map(|light| if let Light::Ies(lamp) = light { Some(lamp) } else { None });
    let lamp = lamps.next().unwrap();
    assert_eq!((lamp.scale.rgb().to_array(), lamp.candela[0][1]), ([2.0, 1.0, 0.0], 90.0));
}
