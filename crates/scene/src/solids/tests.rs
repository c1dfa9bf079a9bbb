//! What rays find in models of each kind, against indices and depths that are read off the geometry.

use glam::Vec3;
use serde_json::{Value, json};
use vcm_geometry::Ray;

use crate::Scene;
use crate::description::Assets;

fn scene(objects: Value) -> Scene {
    scene_with_groups(objects, json!({}))
}

fn scene_with_groups(objects: Value, groups: Value) -> Scene {
    let description = json!({ "objects": objects, "groups": groups, "lights": [{ "type": "sky" }] });
    let description = serde_json::from_value(description).unwrap();
    Scene::new(&description, &Assets::default()).unwrap()
}

fn glass(ior: f32, absorption: f32) -> Value {
    json!({ "type": "glass", "ior": ior, "interior": { "absorption": absorption } })
}

fn with(mut object: Value, key: &str, value: Value) -> Value {
    object[key] = value;
    object
}

fn flipped(object: Value) -> Value {
    with(object, "flip_normals", json!(true))
}

fn ball(z: f32, radius: f32, material: &Value) -> Value {
    json!({ "shape": { "type": "sphere", "center": [0, 0, z], "radius": radius }, "material": material })
}

fn block(half: f32, low: f32, high: f32, material: &Value) -> Value {
    json!({ "shape": { "type": "cube", "min": [-half, -half, low], "max": [half, half, high] }, "material": material })
}

fn quad(corner: Vec3, u: Vec3, v: Vec3, material: &Value) -> Value {
    let [corner, u, v] = [corner, u, v].map(|vector| vector.to_array());
    json!({ "shape": { "type": "quad", "corner": corner, "edge_u": u, "edge_v": v }, "material": material })
}

/// It faces up.
fn sheet(half: f32, z: f32, material: &Value) -> Value {
    quad(Vec3::new(-half, -half, z), 2.0 * half * Vec3::X, 2.0 * half * Vec3::Y, material)
}

fn floor(z: f32) -> Value {
    sheet(10.0, z, &Value::Null)
}

/// The faces of the cube from −1 to 1, facing outward: +x, −x, +y, −y, top, bottom. Each reaches to ±`half`.
fn cube_faces(half: f32, material: impl Fn(usize) -> Value) -> Vec<Value> {
    let face = |face: usize| {
        let [normal, u, v] = [0, 1, 2].map(|turn| Vec3::AXES[(face / 2 + turn) % 3]);
        let (normal, u, v) = if face.is_multiple_of(2) { (normal, u, v) } else { (-normal, v, u) };
        quad(normal - (u + v) * half, 2.0 * half * u, 2.0 * half * v, &material(face))
    };
    (0..6).map(face).collect()
}

fn lathe(profile: &[[f32; 2]], material: &Value) -> Value {
    json!({ "shape": { "type": "revolution", "profile": profile, "segments": 24 }, "material": material })
}

fn tumbler(material: &Value) -> Value {
    lathe(&[[0.0, 0.0], [1.1, 0.0], [1.1, 2.0], [1.0, 2.0], [1.0, 0.2], [0.0, 0.2]], material)
}

/// Goes straight on through every surface. Gives the index after each, and the optical depth of the whole way.
fn walk(scene: &Scene, from: Vec3, to: Vec3, mut index: f32) -> (Vec<f32>, f32) {
    let (mut ray, mut media) = (Ray::between(from, to).0, scene.media_at(from));
    let (mut indices, mut depth) = (Vec::new(), 0.0);
    loop {
        let (flight, left) = (scene.trace(&ray, media, 550.0), ray.origin.distance(to));
        let Some(arrival) = flight.arrival.filter(|arrival| arrival.distance < left) else {
            return (indices, depth - scene.transmittance(&ray, left, media).x.ln());
        };
        let surface = arrival.surface;
        index *= surface.site.eta.powf(-ray.direction.dot(surface.point.normal).signum());
        indices.push(index);
        depth -= flight.transmittance.x.ln();
        (ray, media) = (surface.point.ray_toward(ray.direction), scene.media_toward(&surface, ray.direction));
    }
}

/// `indices` are those along the way, the one at `from` included. The way back must find the same.
#[track_caller]
fn assert_way(scene: &Scene, [from, to]: [[f32; 3]; 2], indices: &[f32], depth: f32) {
    let mut indices = indices.to_vec();
    for (from, to) in [(from, to), (to, from)] {
        let (found, found_depth) = walk(scene, from.into(), to.into(), indices[0]);
        let agree =
            found.len() + 1 == indices.len() && found.iter().zip(&indices[1..]).all(|(a, b)| (a - b).abs() < 1e-4);
        assert!(agree, "from {from:?}: {found:?} should follow as in {indices:?}");
        assert!((found_depth - depth).abs() < 5e-3 * depth.max(1.0), "from {from:?}: {found_depth} should be {depth}");
        indices.reverse();
    }
}

/// Straight down, a little off the axis.
fn down(from: f32, to: f32) -> [[f32; 3]; 2] {
    [[0.003, 0.007, from], [0.003, 0.007, to]]
}

fn across(z: f32) -> [[f32; 3]; 2] {
    [[-5.0, 0.007, z], [5.0, 0.007, z]]
}

/// Each warning must start with the first words and hold the second.
#[track_caller]
fn assert_warns(scene: &Scene, expected: &[(&str, &str)]) {
    let matches =
        |(warning, (object, words)): (&String, &(&str, &str))| warning.starts_with(object) && warning.contains(words);
    let warnings = scene.warnings();
    assert!(warnings.len() == expected.len() && warnings.iter().zip(expected).all(matches), "{warnings:#?}");
}

#[test]
fn faces_of_several_materials_close_one_solid() {
    let frosted = with(glass(1.5, 0.5), "roughness", json!({ "alpha": 0.1 }));
    let alike = scene(cube_faces(1.0, |face| if face == 4 { frosted.clone() } else { glass(1.5, 0.5) }).into());
    assert_way(&alike, down(3.0, -3.0), &[1.0, 1.5, 1.0], 1.0);
    assert_way(&alike, down(3.0, 0.0), &[1.0, 1.5], 0.5);
    assert_warns(&alike, &[]);

    let unlike = scene(cube_faces(1.0, |face| if face == 4 { glass(2.0, 3.0) } else { glass(1.5, 0.5) }).into());
    assert_way(&unlike, down(3.0, -3.0), &[1.0, 1.5, 1.0], 1.0);
    assert_warns(&unlike, &[("/objects/4:", "covers most")]);
}

#[test]
fn an_opaque_face_can_close_a_solid() {
    let half_painted = scene(cube_faces(1.0, |face| if face % 2 == 0 { glass(1.5, 0.5) } else { Value::Null }).into());
    assert_way(&half_painted, [[-0.9, -0.8, 3.0], [-0.9, -0.8, -0.9]], &[1.0, 1.5], 0.95);
    assert_warns(&half_painted, &[]);
}

#[test]
fn a_tube_and_two_disks_close_a_rod() {
    let disk = |steps: Value| json!({ "shape": { "type": "disk" }, "transform": steps, "material": glass(1.5, 1.0) });
    let rod = scene(json!([
        { "shape": { "type": "cylinder", "radius": 1, "height": 2 }, "material": glass(1.5, 1.0) },
        disk(json!([{ "rotate_z": 17 }, { "translate": [0, 0, 2] }])),
        disk(json!([{ "rotate_x": 180 }])),
    ]));
    assert_way(&rod, down(3.0, -3.0), &[1.0, 1.5, 1.0], 2.0);
    assert_way(&rod, across(1.0), &[1.0, 1.5, 1.0], 2.0);
    assert!(rod.interiors.seals.is_none() && rod.warnings().is_empty());
}

#[test]
fn faces_that_point_the_wrong_way_are_turned_round() {
    let mut faces = cube_faces(1.0, |_| glass(1.5, 0.0));
    faces[4] = flipped(faces[4].clone());
    let mixed = scene(faces.into());
    assert_way(&mixed, down(3.0, -3.0), &[1.0, 1.5, 1.0], 0.0);
    assert_warns(&mixed, &[("/objects/0:", "neighbours")]);

    let stray = with(flipped(ball(3.0, 1.0, &glass(1.5, 1.0))), "name", json!("stray"));
    let inside_out = scene(json!([ball(0.0, 1.0, &glass(1.5, 1.0)), stray]));
    assert_way(&inside_out, down(5.0, -5.0), &[1.0, 1.5, 1.0, 1.5, 1.0], 4.0);
    assert_warns(&inside_out, &[("/objects/1 (`stray`):", "in no solid")]);
}

#[test]
fn faces_that_were_fitted_by_eye_still_close_a_solid() {
    for half in [0.995, 1.005] {
        let loose = scene(cube_faces(half, |_| glass(1.5, 0.5)).into());
        assert_way(&loose, down(3.0, -3.0), &[1.0, 1.5, 1.0], 1.0);
        assert_way(&loose, down(3.0, 0.0), &[1.0, 1.5], 0.5);
        assert_warns(&loose, &[]);
    }
}

#[test]
fn a_solid_with_a_hole_ends_there() {
    let mut faces = cube_faces(1.0, |_| glass(1.5, 0.5));
    faces.pop();
    let bottomless = scene(faces.into());
    assert_way(&bottomless, down(3.0, -3.0), &[1.0, 1.5], 1.0);
    assert_warns(&bottomless, &[("/objects/0:", "not closed")]);
}

#[test]
fn shells_nest_to_any_depth() {
    let shell =
        |level: usize| with(ball(0.0, 6.0 - level as f32, &glass(1.5, 0.1)), "flip_normals", json!(level % 2 == 1));
    let onion = scene((0..6).map(shell).collect());
    assert_way(&onion, down(7.0, 0.0), &[1.0, 1.5, 1.0, 1.5, 1.0, 1.5, 1.0], 0.3);
    assert_warns(&onion, &[]);
}

/// Two cubes in one mesh. A negative size turns one inside out.
fn cubes_in_one_mesh(cubes: [(f32, f32); 2], material: &Value) -> Value {
    let cube = vcm_geometry::Mesh::cube(Vec3::NEG_ONE, Vec3::ONE);
    let moved = |(z, size): (f32, f32)| cube.positions().iter().map(move |at| (at * size + z * Vec3::Z).to_array());
    let positions: Vec<_> = cubes.into_iter().flat_map(moved).collect();
    let indices: Vec<_> =
        [0, 24].iter().flat_map(|by| cube.triangles().iter().map(move |it| it.map(|at| at + by))).collect();
    json!({ "shape": { "type": "triangles", "positions": positions, "indices": indices }, "material": material })
}

#[test]
fn one_mesh_can_hold_several_shells() {
    let material = glass(1.5, 1.0);
    let overlapping = scene(json!([cubes_in_one_mesh([(0.0, 1.0), (1.0, 0.5)], &material)]));
    assert_way(&overlapping, down(3.0, -3.0), &[1.0, 1.5, 1.0], 2.5);
    for side in [1.0, -1.0] {
        let hollow = scene(json!([cubes_in_one_mesh([(0.0, side), (0.0, -0.5 * side)], &material)]));
        assert_way(&hollow, down(3.0, -3.0), &[1.0, 1.5, 1.0, 1.5, 1.0], 1.0);
        assert_eq!(hollow.warnings().len(), usize::from(side < 0.0));
    }
}

#[test]
fn each_instance_is_a_solid_of_its_own() {
    let material = glass(1.5, 1.0);
    let hollow = json!({ "hollow": [block(1.0, -1.0, 1.0, &material), flipped(ball(0.0, 0.5, &material))] });
    let copy = |scale: [f32; 3], z: f32| json!({ "shape": { "type": "instance", "group": "hollow" }, "transform": [{ "scale": scale }, { "translate": [0, 0, z] }] });
    let copies =
        scene_with_groups(json!([copy([1.0, -1.0, 2.0], 0.0), copy([0.2; 3], 0.0), copy([-1.0; 3], 4.0)]), hollow);
    let thrice = [[1.0, 1.5].repeat(6), vec![1.0]].concat();
    assert_way(&copies, down(6.0, -3.0), &thrice, 1.0 + 2.0 + 0.2);
    assert_warns(&copies, &[]);
}

#[test]
fn a_cavity_keeps_out_the_water_around_and_holds_the_liquid_within() {
    let (water, wall) = (glass(1.33, 1.0), json!({ "type": "glass", "interior": { "priority": 1 } }));
    let float = vec![block(4.0, -4.0, 4.0, &water), ball(0.0, 2.0, &wall), flipped(ball(0.0, 1.5, &wall))];
    assert_way(&scene(float.clone().into()), down(5.0, 0.0), &[1.0, 1.33, 1.5, 1.0], 2.0);
    // The oil overlaps the wall, touches it, or is a drop in the middle.
    for (radius, indices) in
        [(1.7, &[1.0, 1.33, 1.5, 1.2][..]), (1.5, &[1.0, 1.33, 1.5, 1.2]), (1.0, &[1.0, 1.33, 1.5, 1.0, 1.2])]
    {
        let filled = scene([float.clone(), vec![ball(0.0, radius, &glass(1.2, 2.0))]].concat().into());
        assert_way(&filled, down(5.0, 0.0), indices, 2.0 + 2.0 * radius.min(1.5));
    }
}

#[test]
fn doubtful_inner_shells_are_named() {
    let outer = ball(0.0, 2.0, &glass(1.5, 0.0));
    let unflipped = scene(json!([outer, ball(0.0, 1.0, &glass(1.5, 0.0))]));
    assert_way(&unflipped, down(3.0, -3.0), &[1.0, 1.5, 1.0], 0.0);
    assert_warns(&unflipped, &[("/objects/1:", "flip_normals")]);

    let foreign = scene(json!([outer, flipped(ball(0.0, 1.0, &glass(1.2, 1.0)))]));
    assert_way(&foreign, down(3.0, -3.0), &[1.0, 1.5, 1.0, 1.5, 1.0], 0.0);
    assert_warns(&foreign, &[("/objects/1:", "empty cavity")]);
}

#[test]
fn a_drink_overlaps_its_glass_touches_it_or_leaves_a_gap() {
    let wall = json!({ "type": "glass", "interior": { "priority": 1 } });
    let drink = |reach: f32| {
        let profile = [[0.0, 0.2 - reach], [1.0 + reach, 0.2 - reach], [1.0 + reach, 1.2], [0.0, 1.2]];
        scene(json!([tumbler(&wall), lathe(&profile, &glass(1.33, 1.0))]))
    };
    for reach in [0.05, 0.0, -1e-5] {
        assert_way(&drink(reach), down(3.0, -1.0), &[1.0, 1.33, 1.5, 1.0], 1.0);
        assert_way(&drink(reach), across(0.7), &[1.0, 1.5, 1.33, 1.5, 1.0], 2.0);
    }
    assert_way(&drink(-0.01), down(3.0, -1.0), &[1.0, 1.33, 1.0, 1.5, 1.0], 0.99);
    assert_warns(&drink(0.05), &[]);
    assert_warns(&drink(0.0), &[("/objects/1:", "shares a face")]);
    assert_warns(&drink(-0.01), &[("/objects/1:", "thin gap")]);
}

#[test]
fn a_liquid_touches_what_it_surrounds() {
    let ring = lathe(&[[0.5, 0.0], [1.0, 0.0], [1.0, 1.0], [0.5, 1.0], [0.5, 0.0]], &glass(1.33, 1.0));
    let rod = lathe(&[[0.0, -3.0], [0.5, -3.0], [0.5, 3.0], [0.0, 3.0]], &glass(1.5, 0.0));
    assert_way(&scene(json!([ring, rod])), across(0.5), &[1.0, 1.33, 1.5, 1.33, 1.0], 1.0);
}

#[test]
fn glass_that_stands_in_the_plane_of_a_floor_lies_on_it() {
    let solid = block(1.0, 0.0, 1.0, &glass(1.5, 0.0));
    for objects in [json!([floor(0.0), solid]), json!([solid, floor(0.0)])] {
        let scene = scene(objects);
        let ray = Ray::new(Vec3::new(0.1, 0.2, 0.5), Vec3::NEG_Z);
        let surface = scene.trace(&ray, scene.media_at(ray.origin), 550.0).arrival.unwrap().surface;
        assert!(surface.is_matte && scene.warnings().is_empty());
    }
}

#[test]
fn a_sheet_holds_what_it_covers_and_no_more() {
    let sea = scene(json!([floor(0.0), sheet(2.0, 2.0, &glass(1.33, 1.0)), ball(1.0, 0.5, &glass(1.5, 0.0))]));
    assert_way(&sea, down(3.0, 0.1), &[1.0, 1.33, 1.5, 1.33], 0.9);
    assert_way(&sea, [[-5.0, 1.3, 1.0], [5.0, 1.3, 1.1]], &[1.0], 4.0);
    assert_way(&sea, [[-5.0, 2.1, 1.0], [5.0, 2.1, 1.0]], &[1.0], 0.0);
    assert_way(&sea, [[0.0, 0.1, 3.0], [4.0, 0.1, 0.0001]], &[1.0, 1.33], 5.0 / 6.0);
    assert_warns(&sea, &[]);
}

#[test]
fn water_without_a_bed_reaches_the_camera_or_a_lamp_under_it() {
    let under = [0.0, 0.1, -3.0];
    for (camera, light) in [(under, [0.0, 0.0, 2.0]), ([0.0, 0.1, 2.0], under)] {
        let description = json!({
            "camera": { "position": camera },
            "objects": [sheet(2.0, 0.0, &glass(1.33, 1.0))],
            "lights": [{ "type": "point", "position": light }],
        });
        let sea = Scene::new(&serde_json::from_value(description).unwrap(), &Assets::default()).unwrap();
        assert_way(&sea, down(1.0, -3.0), &[1.0, 1.33], 3.0);
        assert!(sea.bounds().contains(under.into()));
    }
}

#[test]
fn layers_of_liquid_need_only_their_surfaces() {
    let layers = scene(json!([floor(0.0), sheet(2.0, 2.0, &glass(1.2, 1.0)), sheet(2.0, 1.5, &glass(1.33, 2.0))]));
    assert_way(&layers, down(3.0, 0.5), &[1.0, 1.2, 1.33], 0.5 + 2.0);
}

#[test]
fn a_disk_fills_the_glass_that_it_lies_in() {
    let surface = json!({ "shape": { "type": "disk" }, "transform": [{ "translate": [0, 0, 1.2] }], "material": glass(1.33, 1.0) });
    let drink = scene(json!([tumbler(&glass(1.5, 0.0)), surface]));
    assert_way(&drink, down(3.0, -1.0), &[1.0, 1.33, 1.5, 1.0], 1.0);
    assert_way(&drink, across(0.7), &[1.0, 1.5, 1.33, 1.5, 1.0], 2.0);
    assert_way(&drink, across(1.7), &[1.0, 1.5, 1.0, 1.5, 1.0], 0.0);
    assert_warns(&drink, &[]);
}

#[test]
fn a_liquid_in_an_opaque_bowl_takes_its_shape() {
    let bowl = lathe(&[[0.0, 0.0], [0.3, 0.0], [1.5, 1.5]], &Value::Null);
    let soup = scene(json!([bowl, lathe(&[[1.1, 1.0], [0.0, 1.0]], &glass(1.33, 1.0))]));
    assert_way(&soup, down(3.0, 0.1), &[1.0, 1.33], 0.9);
    assert_way(&soup, [[-5.0, 0.8, 0.1], [5.0, 0.8, 0.1]], &[1.0], 0.0);
}

#[test]
fn two_sheets_back_to_back_are_a_slab() {
    for thickness in [0.01, 1.0] {
        let material = glass(1.5, 10.0);
        let slab = scene(json!([sheet(2.0, thickness, &material), flipped(sheet(2.0, 0.0, &material))]));
        assert_way(&slab, down(3.0, -3.0), &[1.0, 1.5, 1.0], 10.0 * thickness);
        assert_way(&slab, across(0.4 * thickness), &[1.0], 40.0);
        assert_warns(&slab, &[]);
    }
}

#[test]
fn a_stray_pane_changes_nothing_else() {
    let material = glass(1.5, 1.0);
    // Small and far, small and near, wide enough to cover the ball, and facing it.
    for pane in [
        sheet(0.2, 9.0, &material),
        sheet(0.4, 1.5, &material),
        sheet(5.0, 2.0, &material),
        flipped(sheet(0.2, 3.0, &material)),
    ] {
        let is_behind = pane.get("flip_normals").is_none();
        let scene = scene(json!([floor(-2.0), ball(0.0, 1.0, &material), pane]));
        assert_way(&scene, down(1.2, -1.5), &[1.0, 1.5, 1.0], 2.0);
        assert_way(&scene, across(0.0), &[1.0, 1.5, 1.0], 2.0);
        if is_behind {
            assert_warns(&scene, &[("/objects/2:", "thin_glass")]);
        }
    }
}

#[test]
fn more_solids_than_ranks_share_them() {
    let at = |group: &str, axis: usize| -> Value {
        let copy = |step: i32| {
            let place = (Vec3::AXES[axis] * 3.0 * (step - 1) as f32).to_array();
            json!({ "shape": { "type": "instance", "group": group }, "transform": [{ "translate": place }] })
        };
        (0..41).map(copy).collect()
    };
    let groups = json!({ "drop": [ball(0.0, 1.0, &glass(1.33, 1.0))], "row": at("drop", 0), "layer": at("row", 1) });
    let spray = scene_with_groups(at("layer", 2), groups);
    assert_way(&spray, down(1.5, -4.5), &[1.0, 1.33, 1.0, 1.33, 1.0], 4.0);
}
