//! How files are read. Whether the pictures are Mitsuba's is tested with the renderer, against Mitsuba's own.

use glam::{DVec3, Vec2, Vec3};
use vcm_scene::description::{ColorSpace, Filter, FovAxis, Ior, Light, Material, Pattern, Shape, Texture};

use crate::translate::surface::matte;
use crate::translate::testing::*;
use crate::{Error, Loaded, Options};

fn scene(body: &str) -> String {
    format!("<scene version=\"3.0.0\">\n{body}\n</scene>")
}

fn read(body: &str) -> Result<Loaded, Error> {
    Folder::new().load("scene.xml", scene(body))
}

const OLD_SCENE: &str = r##"<!-- café -- an old scene -->
<?xml version="1.0" encoding="utf-8"?>
<scene version="0.5.0">
  <integrator type="guided_path"><integer name="maxDepth" value="7"/><float name="alpha" value="1"/></integrator>
  <sensor type="perspective">
    <float name="fov" value="30"/><string name="fovAxis" value="y"/>
    <transform name="toWorld"><lookAt origin="0, 1, 5" target="0, 1, 0" up="0, 1, 0"/></transform>
    <sampler type="ldsampler"><integer name="sampleCount" value="64"/></sampler>
    <film type="ldrfilm">
      <integer name="width" value="40"/><integer name="height" value="30"/><float name="exposure" value="1"/>
      <boolean name="banner" value="false"/>
    </film>
  </sensor>
  <bsdf type="twosided" id="wall"><bsdf type="diffuse"><srgb name="reflectance" value="#ff8000"/></bsdf></bsdf>
  <shape type="rectangle"><ref id="wall"/></shape>
  <shape type="sphere">
    <bsdf type="dielectric"><string name="intIOR" value="water"/><float name="extIOR" value="1.1"/></bsdf>
    <medium type="homogeneous" name="interior">
      <rgb name="sigmaA" value="1, 2, 3"/><spectrum name="sigmaS" value="0"/><float name="scale" value="2"/>
    </medium>
  </shape>
  <shape type="cube">
    <bsdf type="twosided"><bsdf type="roughplastic">
      <texture type="bitmap" name="diffuseReflectance">
        <string name="filename" value="textures\WOOD.png"/><float name="uscale" value="2"/><float name="uoffset" value="0.5"/>
      </texture>
    </bsdf></bsdf>
  </shape>
  <shape type="disk"><bsdf type="twosided"><bsdf type="conductor"/></bsdf></shape>
  <emitter type="constant"><spectrum name="radiance" value="2"/></emitter>
</scene>"##;

#[test]
fn an_old_scene_loads_with_one_warning_for_each_thing_set_aside() {
    let loaded = Folder::new().load("scene.xml", OLD_SCENE).unwrap();
    assert_warnings(&loaded, &[(4, "`guided_path`"), (11, "`banner`"), (18, "ignores media")]);
    let scene = &loaded.description;
    assert_eq!((scene.render.resolution, scene.render.max_path_length), (Some([40, 30]), Some(7)));
    assert_eq!((scene.render.algorithm, scene.render.iterations, scene.display.exposure), (None, None, 1.0));
    let camera = scene.camera.as_ref().unwrap();
    assert!((camera.fov - 30.0).abs() < 1e-9 && camera.fov_axis == FovAxis::Y && !camera.mirrored);
    assert_eq!((camera.position, camera.look_at), ([0.0, 1.0, 5.0], [0.0, 1.0, 4.0]));

    let Material::Diffuse(wall) = &scene.materials["wall"] else { panic!() };
    let Texture::Constant(orange) = wall.reflectance else { panic!() };
    assert_color(orange, [1.0, 0.215_86, 0.0], 1e-4);
    let Material::Glass(water) = material_of(&loaded, 1) else { panic!() };
    assert_eq!((&water.ior, water.outside_ior), (&Ior::Constant(1.333), Some(1.1)));
    assert_color(water.interior.absorption, [2.0, 4.0, 6.0], 0.0);
    let Material::Plastic(wood) = material_of(&loaded, 2) else { panic!() };
    assert_eq!(looked_up_at(&wood.reflectance, Vec2::new(0.5, 0.25)), Vec2::new(1.5, 0.25));
    assert!(matches!(material_of(&loaded, 3), Material::Conductor(metal) if metal.metal.as_deref() == Some("Cu")));
    assert!(matches!(&scene.lights[..], [Light::Sky(sky)] if sky.radiance.rgb().to_array() == [2.0; 3]));
}

#[test]
fn any_encoding_loads() {
    Folder::new().assert_any_encoding_loads("scène 1.xml", OLD_SCENE);
}

#[test]
fn defaults_are_mitsubas() {
    let scene = read(r#"<sensor type="perspective"/><shape type="sphere"/>"#).unwrap().description;
    assert_eq!((scene.render.resolution, scene.render.max_path_length), (Some([768, 576]), Some(256)));
    assert!(
        matches!(scene.render.filter, Some(Filter::Gaussian(filter)) if (filter.radius, filter.sigma) == (2.0, 0.5))
    );
    // A 50 mm lens spans 46.8° of the diagonal.
    let camera = scene.camera.unwrap();
    assert!((camera.fov - 46.793).abs() < 1e-3 && camera.fov_axis == FovAxis::Diagonal);
}

#[test]
fn parameters_includes_and_aliases_resolve() {
    let part = r#"<bsdf version="2.1.0" type="dielectric" id="glass"><float name="int_ior" value="$r.5"/></bsdf>"#;
    let folder = Folder::new().with("part.xml", part);
    let text = scene(
        r#"<default name="r" value="1"/><default name="radius" value="3"/>
        <shape type="sphere"><float name="radius" value="$radius$r"/><ref id="lens"/></shape>
        <include filename="part.xml"/><alias id="glass" as="lens"/>"#,
    );
    let mut options = Options::default();
    options.defines.extend([("r".into(), "2".into()), ("typo".into(), "1".into())]);
    let loaded = folder.load_with("scene.xml", text, &options).unwrap();
    assert!(matches!(&loaded.description.objects[0].shape, Shape::Sphere(ball) if ball.radius == 32.0));
    assert!(matches!(material_of(&loaded, 0), Material::Glass(glass) if glass.ior == Ior::Constant(2.5)));
    assert_warnings(&loaded, &[(1, "`$typo`")]);
}

#[test]
fn what_we_lack_gets_one_warning_each() {
    let body = r#"<shape type="bsplinecurve"><string name="filename" value="hair.txt"/></shape>
        <shape type="bsplinecurve"/>
        <shape type="sphere"><bsdf type="measured"><string name="filename" value="paint.bsdf"/></bsdf></shape>
        <shape type="cube"><bsdf type="null"/><medium type="foam" name="interior"/></shape>
        <shape type="sphere"><float name="raduis" value="2"/></shape>
        <emitter type="timed_sunsky"/>
        <emitter type="directional"><transform name="to_world"><scale value="2"/></transform></emitter>"#;
    let expected = [
        (2, "`bsplinecurve`"),
        (4, "grey matte"),
        (5, "`foam`"),
        (5, "full shadow"),
        (6, "`raduis`"),
        (7, "`timed_sunsky`"),
        (8, "brightness"),
    ];
    assert_warnings(&read(body).unwrap(), &expected);
    let options = Options { strict: true, ..Options::default() };
    assert_refused(Folder::new().load_with("scene.xml", scene(body), &options), "scene.xml", Some(2), "--strict");
}

#[test]
fn every_bsdf_makes_a_material_and_only_stand_ins_warn() {
    let exact = "diffuse conductor roughconductor dielectric roughdielectric thindielectric plastic roughplastic phong difftrans principled principledthin";
    let approximate = "roughdiffuse ward pplastic coating roughcoating hair irawan polarizer";
    for (kinds, warnings) in [(exact, 0), (approximate, 1)] {
        for kind in kinds.split(' ') {
            let inner = if kind.ends_with("coating") { r#"<bsdf type="diffuse"/>"# } else { "" };
            let loaded = read(&format!(r#"<shape type="sphere"><bsdf type="{kind}">{inner}</bsdf></shape>"#)).unwrap();
            assert_eq!(loaded.warnings.len(), warnings, "{kind}: {:?}", loaded.warnings);
            assert_builds(&loaded);
        }
    }
}

#[test]
fn blends_hand_their_holes_outward_and_share_one_boundary() {
    let body = r#"<shape type="disk"><bsdf type="blendbsdf"><float name="weight" value="0.5"/>
        <bsdf type="mask"><float name="opacity" value="0.25"/><bsdf type="dielectric"/></bsdf>
        <bsdf type="dielectric"><float name="int_ior" value="2"/></bsdf></bsdf></shape>"#;
    let loaded = read(body).unwrap();
    assert_warnings(&loaded, &[(2, "different indices")]);
    assert_builds(&loaded);
    let Material::Cutout(cutout) = material_of(&loaded, 0) else { panic!() };
    let Material::Blend(blend) = cutout.material.as_ref() else { panic!() };
    assert_eq!((&cutout.opacity, &blend.amount, &blend.first), (&0.625.into(), &0.8.into(), &blend.second));
}

#[test]
fn a_mirror_swaps_the_sides_only_of_a_mesh_without_normals() {
    let folder = Folder::new().with("lit.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nf 1//1 2//1 3//1\n");
    let shape = |kind: &str, file: &str| {
        format!(
            r#"<shape type="{kind}"><string name="filename" value="{file}"/><emitter type="area"/>
            <transform name="to_world"><scale x="-1"/></transform></shape>"#
        )
    };
    let loaded = folder.load("scene.xml", scene(&(shape("obj", "lit.obj") + &shape("ply", "triangle.ply")))).unwrap();
    let objects = &loaded.description.objects;
    assert_eq!([objects[0].flip_normals, objects[1].flip_normals], [false, true]);
    assert!(objects.iter().all(|object| !object.emission.as_ref().unwrap().two_sided));
}

#[test]
fn an_old_scene_gives_the_parts_of_an_obj_their_materials() {
    let obj = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl red\nf 1 2 3\nusemtl pane\nf 3 2 1\n";
    let folder = Folder::new().with("a.obj", obj).with("a.mtl", "newmtl red\nKd 1 0 0\nnewmtl pane\n");
    let text = scene(
        r#"<shape type="obj"><string name="filename" value="a.obj"/><bsdf name="pane" type="dielectric"/></shape>"#,
    );
    let old = folder.load("scene.xml", text.replace("3.0.0", "0.6.0")).unwrap();
    assert!(matches!(material_of(&old, 0), Material::TwoSided(red) if *red.front == matte(Vec3::X)));
    assert!(matches!(material_of(&old, 1), Material::Glass(_)));
    assert_eq!(folder.load("scene.xml", text).unwrap().description.objects.len(), 1);
}

#[test]
fn the_sun_stands_where_mitsuba_puts_it() {
    let paris = r#"<float name="latitude" value="48"/><float name="longitude" value="2"/><float name="timezone" value="1"/>
        <integer name="month" value="3"/><integer name="day" value="1"/><float name="hour" value="9"/>"#;
    for (place, expected) in [("", [0.0514, 0.6917, 0.7203]), (paris, [0.4446, -0.8678, 0.2220])] {
        let loaded = read(&format!(r#"<shape type="disk"/><emitter type="sunsky">{place}</emitter>"#)).unwrap();
        let Light::SunSky(sky) = &loaded.description.lights[0] else { panic!() };
        assert!(DVec3::from(sky.sun_direction).abs_diff_eq(expected.into(), 2e-3), "{:?}", sky.sun_direction);
    }
}

#[test]
fn a_sampled_spectrum_has_mitsubas_colour() {
    let body =
        r#"<emitter type="point"><spectrum name="intensity" value="400:0, 500:8, 600:15.6, 700:18.4"/></emitter>"#;
    let loaded = read(&format!(r#"{body}<shape type="disk"/>"#)).unwrap();
    let Light::Point(light) = &loaded.description.lights[0] else { panic!() };
    assert_color(light.intensity, [20.7108, 10.8546, 2.7712], 0.005);
}

fn read_old(folder: &Folder, body: &str) -> Loaded {
    folder.load("scene.xml", scene(body).replace("3.0.0", "0.5.0")).unwrap()
}

/// The material of an object whose back is black.
fn front_of(loaded: &Loaded, object: usize) -> &Material {
    let Material::TwoSided(sides) = material_of(loaded, object) else { panic!("it has one material") };
    &sides.front
}

#[track_caller]
fn assert_constant(texture: &Texture, expected: [f32; 3]) {
    let Texture::Constant(color) = texture else { panic!("{texture:?} varies") };
    assert_color(*color, expected, 0.004);
}

/// The values follow from the formulas in Mitsuba 0.6's source.
#[test]
fn an_old_scene_has_its_own_spectra_and_sun() {
    let body = r#"<shape type="disk"><bsdf type="diffuse"><spectrum name="reflectance" value="360:0.5, 830:0.5"/></bsdf></shape>
        <emitter type="sun"><float name="turbidity" value="5"/><vector name="sunDirection" x="1" y="1" z="0"/></emitter>
        <emitter type="collimated"><spectrum name="power" value="3"/></emitter>"#;
    let loaded = read_old(&Folder::new(), body);
    assert_warnings(&loaded, &[]);
    let Material::Diffuse(floor) = front_of(&loaded, 0) else { panic!() };
    assert_constant(&floor.reflectance, [0.602, 0.474, 0.455]);
    let [Light::Directional(sun), Light::Beam(ray)] = &loaded.description.lights[..] else { panic!() };
    let on_white_floor = sun.irradiance.rgb() * 0.5_f32.sqrt() / std::f32::consts::PI;
    assert_color(on_white_floor.into(), [0.235, 0.182, 0.135], 0.005);
    assert_eq!((ray.direction, ray.radius, ray.power.rgb()), ([0.0, 0.0, 1.0], 0.0, Vec3::splat(3.0)));
}

#[test]
fn an_old_scene_scales_down_what_reflects_too_much() {
    let shape = |bsdf: &str, more: &str| format!(r#"<shape type="disk"><bsdf type="{bsdf}">{more}</bsdf></shape>"#);
    let bright = r#"<rgb name="diffuseReflectance" value="2, 1, 0.5"/>"#;
    let unchecked = format!(r#"{bright}<boolean name="ensureEnergyConservation" value="false"/>"#);
    let body = [shape("diffuse", bright), shape("diffuse", &unchecked), shape("phong", bright)].concat();
    let loaded = read_old(&Folder::new(), &body);
    let [Material::Diffuse(scaled), Material::Diffuse(kept), Material::Phong(phong)] =
        [0, 1, 2].map(|object| front_of(&loaded, object))
    else {
        panic!()
    };
    assert_constant(&scaled.reflectance, [0.99, 0.495, 0.2475]);
    assert_constant(&kept.reflectance, [2.0, 1.0, 0.5]);
    assert_constant(&phong.specular, [0.09; 3]);
}

#[test]
fn an_old_scene_reads_an_mtl_file_in_its_own_way() {
    let obj = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl scan\nf 1 2 3\nusemtl pane\nf 3 2 1\n";
    let mtl = "newmtl scan\nKd 0.5 0.5 0.5\nKs 1 1 1\nTr 1\nillum 2\nNs 0\nnewmtl pane\nKd 1 0 0\nillum 4\n";
    let folder = Folder::new().with("a.obj", obj).with("a.mtl", mtl);
    let loaded = read_old(&folder, r#"<shape type="obj"><string name="filename" value="a.obj"/></shape>"#);
    assert_warnings(&loaded, &[]);
    let Material::Diffuse(scan) = front_of(&loaded, 0) else { panic!() };
    assert_constant(&scan.reflectance, [0.214; 3]);
    assert!(matches!(material_of(&loaded, 1), Material::Glass(glass) if glass.ior == Ior::Constant(1.5046)));
}

#[test]
fn only_an_old_scene_keeps_the_front_of_a_mirrored_serialized_mesh() {
    let folder = Folder::new().with("a.serialized", serialized(4, false, &[1.0], 3));
    let body = r#"<shape type="serialized"><string name="filename" value="a.serialized"/>
        <transform name="toWorld"><scale x="-1"/></transform></shape>"#;
    assert!(!read_old(&folder, body).description.objects[0].flip_normals);
    assert!(folder.load("scene.xml", scene(body)).unwrap().description.objects[0].flip_normals);
}

#[test]
fn a_normal_map_may_name_its_image() {
    let body = r#"<shape type="rectangle"><boolean name="caustic_caster_single" value="true"/><bsdf type="normalmap">
        <bsdf type="conductor"/><string name="filename" value="textures/wood.png"/><float name="tiles" value="3"/>
        </bsdf></shape>"#;
    let loaded = read(body).unwrap();
    assert_warnings(&loaded, &[]);
    let Material::NormalMap(map) = material_of(&loaded, 0) else { panic!() };
    assert_eq!(looked_up_at(&map.normals, Vec2::new(0.5, 0.25)), Vec2::new(1.5, 0.25));
    let Texture::Pattern(pattern) = &map.normals else { panic!() };
    assert!(matches!(&**pattern, Pattern::Image(image) if image.color_space == ColorSpace::Linear));
}

#[test]
fn files_are_searched_in_mitsubas_order() {
    let lamp = |x: u8| scene(&format!(r#"<emitter type="point"><point name="position" x="{x}"/></emitter>"#));
    let including = |name: &str| scene(&format!(r#"<include filename="{name}"/>"#));
    let folder = (Folder::new().with("lamp.xml", lamp(1)).with("textures/lamp.xml", lamp(2)))
        .with("textures/outer.xml", including("lamp.xml"))
        .with("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        .with("textures/a.obj", "v 0 0 0\nv 2 0 0\nv 0 1 0\nf 1 2 3\n");
    let body = r#"<path value="textures"/><include filename="lamp.xml"/><include filename="outer.xml"/>
        <shape type="obj"><string name="filename" value="a.obj"/></shape>"#;
    let loaded = folder.load("scene.xml", scene(body)).unwrap();
    let [Light::Point(first), Light::Point(second)] = &loaded.description.lights[..] else { panic!() };
    assert_eq!([first.position[0], second.position[0]], [1.0, 2.0]);
    assert_eq!(loaded.assets.meshes["a.obj"].positions()[1].x, 2.0);
}

#[test]
fn what_mitsubas_path_would_show_otherwise_gets_a_warning() {
    let body = r#"<integrator type="path"/><emitter type="point"/>
        <shape type="disk"><bsdf type="mask"><bsdf type="diffuse"/></bsdf></shape>
        <shape type="cube"><bsdf type="bumpmap"><texture type="checkerboard"/><bsdf type="diffuse"/></bsdf></shape>"#;
    assert_warnings(&read(body).unwrap(), &[(3, "full shadow"), (4, "grazing angles")]);
    assert_warnings(&read(&body.replace("path", "volpath")).unwrap(), &[(4, "grazing angles")]);
}

#[test]
fn the_far_plane_is_kept_only_where_it_can_cut() {
    let far_clip = |radius: &str| {
        let body = format!(
            r#"<sensor type="perspective"/><shape type="sphere"><float name="radius" value="{radius}"/></shape>"#
        );
        read(&body).unwrap().description.camera.unwrap().far_clip
    };
    assert_eq!([far_clip("100"), far_clip("20000")], [None, Some(1e4)]);
}

/// A serialized file of one triangle for each size, with a count of vertices that may be a lie.
fn serialized(version: u8, double: bool, sizes: &[f32], vertices: u64) -> Vec<u8> {
    let (mut file, mut table) = (Vec::new(), Vec::new());
    for &size in sizes {
        table.extend(&(file.len() as u64).to_le_bytes()[..if version == 3 { 4 } else { 8 }]);
        let mut data = (if double { 0x2002_u32 } else { 0x1002 }).to_le_bytes().to_vec();
        data.extend(if version == 4 { &b"name\0"[..] } else { b"" });
        data.extend([vertices, 1].map(u64::to_le_bytes).concat());
        for value in [0.0, 0.0, 0.0, size, 0.0, 0.0, 0.0, size, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0] {
            data.extend(if double { f64::from(value).to_le_bytes().to_vec() } else { value.to_le_bytes().to_vec() });
        }
        data.extend([0_u32, 1, 2].map(u32::to_le_bytes).concat());
        file.extend([0x1c, 0x04, version, 0]);
        std::io::copy(&mut flate2::read::ZlibEncoder::new(&data[..], flate2::Compression::none()), &mut file).unwrap();
    }
    [file, table, (sizes.len() as u32).to_le_bytes().into()].concat()
}

fn read_serialized(file: &[u8], index: u32) -> Result<Loaded, Error> {
    let body = r#"<shape type="serialized"><string name="filename" value="a.serialized"/><integer name="shape_index""#;
    Folder::new().with("a.serialized", file).load("scene.xml", scene(&format!(r#"{body} value="{index}"/></shape>"#)))
}

#[test]
fn serialized_meshes_load_by_index() {
    for (version, double, index) in [(3, false, 1), (4, false, 0), (4, true, 2)] {
        let loaded = read_serialized(&serialized(version, double, &[1.0, 2.0, 3.0], 3), index).unwrap();
        let mesh = loaded.assets.meshes.values().next().unwrap();
        assert_eq!(
            (mesh.positions()[1].x, mesh.uvs()[2], mesh.triangles()),
            (index as f32 + 1.0, Vec2::Y, &[[0, 1, 2]][..])
        );
    }
}

#[test]
fn bad_serialized_meshes_are_refused() {
    let good = serialized(4, false, &[1.0], 3);
    assert_refused(read_serialized(&good[..40], 0), "a.serialized", None, "truncated");
    assert_refused(read_serialized(&good, 1), "a.serialized", None, "no mesh with index 1");
    assert_refused(
        read_serialized(&serialized(4, false, &[1.0], 4_000_000_000), 0),
        "a.serialized",
        None,
        "4000000000 vertices",
    );
}

#[test]
fn damaged_serialized_meshes_do_not_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let refused = (0..3000).filter(|round| {
        let mut file =
            serialized(3 + (round % 2) as u8, false, &[1.0, 2.0], if round % 7 == 0 { random.u64(..) } else { 3 });
        let at = random.usize(..file.len());
        if random.bool() {
            file[at] = random.u8(..)
        } else {
            file.truncate(at)
        }
        super::serialized::read(&file, random.u32(..2)).is_err()
    });
    assert!((1000..2900).contains(&refused.count()));
}

#[test]
fn bad_files_are_refused_at_their_line() {
    let doubling: String = (1..20)
        .map(|n| format!(r#"<bsdf type="blendbsdf" id="b{n}"><ref id="b{0}"/><ref id="b{0}"/></bsdf>"#, n - 1))
        .collect();
    let growing: String = (1..40).map(|n| format!(r#"<default name="p{n}_" value="$p{0}_$p{0}_"/>"#, n - 1)).collect();
    for (body, cause) in [
        (r#"<include filename="scene.xml"/>"#, "includes itself"),
        (r#"<shape type="ply"><string name="filename" value="gone.ply"/></shape>"#, "gone.ply"),
        (r#"<shape type="sphere"><ref id="nothing"/></shape>"#, "`nothing`"),
        (r#"<shape type="sphere"><float name="radius" value="$size"/></shape>"#, "-D size="),
        (r#"<shape type="sphere"><float name="radius" value="1,5"/></shape>"#, "`1,5`"),
        (r#"<shape type="sphere"><string name="radius" value="big"/></shape>"#, "must be a number"),
        (r#"<shape type="sphere"><float name="radius" value="0"/></shape>"#, "radius"),
        (r#"<shape type="sphere"></bsdf>"#, "bad XML"),
        (r#"<shape type="disk"><bsdf type="twosided" id="a"><ref id="a"/></bsdf></shape>"#, "contains itself"),
        (
            r#"<sensor type="perspective"><film type="hdrfilm"><integer name="width" value="4000000000"/></film></sensor>"#,
            "4000000000",
        ),
        (&format!(r#"<bsdf type="diffuse" id="b0"/>{doubling}<shape type="disk"><ref id="b19"/></shape>"#), "limit"),
        (&format!(r#"<default name="p0_" value="ha"/>{growing}"#), "limit"),
        (&"<bsdf type=\"mask\">".repeat(100_000), "limit"),
    ] {
        assert_refused(read(body), "scene.xml", Some(2), cause);
    }
}

#[test]
fn includes_that_multiply_are_refused() {
    let including = |name: &str| scene(&format!(r#"<include filename="{name}"/>"#).repeat(100));
    let folder = Folder::new().with("b.xml", including("c.xml")).with("c.xml", scene(&"<null/>".repeat(1000)));
    assert_refused(folder.load("a.xml", including("b.xml")), "b.xml", Some(2), "100000 tags");
}

#[test]
fn a_truncated_file_is_refused_wherever_it_ends() {
    let folder = Folder::new();
    for length in (1..OLD_SCENE.len()).step_by(7) {
        let error = folder.load("scene.xml", &OLD_SCENE.as_bytes()[..length]).unwrap_err();
        assert!(error.file().ends_with("scene.xml"), "{error}");
    }
}

#[test]
fn mutated_scenes_do_not_panic() {
    let more = r#"<default name="n" value="3"/>
    <shape type="shapegroup" id="g"><shape type="cylinder"><point name="p1" x="0" y="1" z="0"/></shape></shape>
    <shape type="instance"><ref id="g"/><transform name="toWorld"><rotate y="1" angle="$n"/><scale value="2"/>
      <matrix value="1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1"/></transform></shape>
    <shape type="ply"><string name="filename" value="triangle.ply"/>
      <bsdf type="mixturebsdf"><string name="weights" value="0.2 0.5"/><ref id="wall"/>
        <bsdf type="mask"><bsdf type="bumpmap"><texture type="checkerboard"/><bsdf type="ward"/></bsdf></bsdf></bsdf>
      <emitter type="area"><blackbody name="radiance" temperature="3000"/></emitter></shape>
    <emitter type="spot"><spectrum name="intensity" value="400: 1 700: 2"/><float name="cutoffAngle" value="20"/></emitter>
    <emitter type="projector"><float name="fov" value="20"/></emitter><emitter type="collimated"/>
    <shape type="disk"><emitter type="directionalarea"/><bsdf type="principled"><float name="eta" value="2"/></bsdf></shape>
    <emitter type="sunsky"><float name="hour" value="9"/></emitter></scene>"#;
    Folder::new().assert_survives_mutation("scene.xml", &OLD_SCENE.replace("</scene>", more));
}
