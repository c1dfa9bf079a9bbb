//! How files are read. Whether the pictures are right is tested with the renderer, against pbrt's own.

use std::f32::consts::PI;

use glam::{DVec3, Vec2, Vec3};
use vcm_scene::description::{
    Channel, Color, Dispersion, Falloff, Filter, FovAxis, Ior, Layout, Light, Material, Pattern, Remap, Shape, Texture,
};
use vcm_scene::spectrum;

use crate::translate::spectra;
use crate::translate::surface::matte;
use crate::translate::testing::*;
use crate::{Error, Loaded};

fn read(text: &str) -> Result<Loaded, Error> {
    Folder::new().load("scene.pbrt", text)
}

fn world(body: &str) -> Loaded {
    read(&format!("WorldBegin\n{body}\nShape \"disk\"")).unwrap()
}

fn radiance(loaded: &Loaded, object: usize) -> Color {
    let Texture::Constant(color) = loaded.description.objects[object].emission.as_ref().unwrap().radiance else {
        panic!()
    };
    color
}

const V3_SCENE: &str = r#"# café
LookAt 0 0 5  0 0 0  0 1 0
Camera "perspective" "float fov" 30
Film "image" "integer xresolution" [100] "integer yresolution" [50] "float cropwindow" [0.1 0.5 0 1] "float scale" 2
Sampler "halton" "integer pixelsamples" 16
PixelFilter "gaussian"
Integrator "bdpt" "integer maxdepth" [ 7 ]
WorldBegin
LightSource "spot" "color I" [1 2 3] "point from" [0 0 4] "point to" [0 0 0]
Texture "wood" "color" "imagemap" "string filename" "textures\WOOD.png" "float uscale" 2
Material "glass" "color Kt" [.5 .6 .7] "rgb Kr" [.1 .1 .1] "float index" 1.33 "bool remaproughness" "false"
Shape "sphere"
AttributeBegin
  Material "matte" "texture Kd" "wood"
  Shape "trianglemesh" "point P" [0 0 0 1 0 0 1 1 0] "integer indices" [0 1 2]
  Shape "disk" "rgb Kd" [1 0 0]
AttributeEnd
WorldEnd
"#;

#[test]
fn a_v3_scene_loads_with_or_without_world_end() {
    let loaded = read(V3_SCENE).unwrap();
    assert_eq!(read(&V3_SCENE.replace("WorldEnd", "")).unwrap().description, loaded.description);
    assert_warnings(&loaded, &[]);
    let (scene, render) = (&loaded.description, &loaded.description.render);
    assert_eq!(
        (render.resolution, render.crop, render.max_path_length),
        (Some([100, 50]), Some([10, 0, 40, 50]), Some(8))
    );
    assert_eq!((render.algorithm, render.iterations), (None, None));
    assert!(matches!(&render.filter, Some(Filter::Gaussian(filter)) if (filter.radius, filter.sigma) == (2.0, 0.5)));
    let camera = scene.camera.as_ref().unwrap();
    assert!((camera.fov - 30.0).abs() < 1e-9 && camera.fov_axis == FovAxis::Smaller && camera.mirrored);

    let Light::Spot(spot) = &scene.lights[0] else { panic!() };
    assert_eq!((spot.inner_angle, spot.outer_angle, spot.falloff), (25.0, 30.0, Falloff::Quartic));
    assert_color(spot.intensity, [2.0, 4.0, 6.0], 0.0);
    let Material::Glass(glass) = material_of(&loaded, 0) else { panic!() };
    assert_eq!((&glass.ior, glass.outside_ior), (&Ior::Constant(1.33), Some(1.0)));
    assert_eq!((&glass.reflectance, &glass.transmittance), (&0.1.into(), &Vec3::new(0.5, 0.6, 0.7).into()));
    // The third corner of a triangle without coordinates is (1, 1).
    let Material::Diffuse(wood) = material_of(&loaded, 1) else { panic!() };
    assert_eq!(looked_up_at(&wood.reflectance, Vec2::Y), Vec2::new(2.0, 1.0));
    assert_eq!(material_of(&loaded, 2), &matte(Vec3::X));
}

#[test]
fn any_encoding_loads() {
    Folder::new().assert_any_encoding_loads("scène 1.pbrt", V3_SCENE);
}

#[test]
fn a_file_with_no_sign_of_v3_has_the_defaults_of_v4() {
    let render = world("").description.render;
    assert_eq!((render.resolution, render.max_path_length), (Some([1280, 720]), Some(6)));
    assert!(matches!(render.filter, Some(Filter::Gaussian(filter)) if filter.radius == 1.5));
    assert!(matches!(world("Material \"matte\"").description.render.filter, Some(Filter::Box(_))));
}

#[test]
fn a_flipped_or_windowed_camera_keeps_its_view() {
    let camera = |head: &str| read(&format!("{head} WorldBegin Shape \"disk\"")).unwrap().description.camera.unwrap();
    assert!(!camera(r#"Scale -1 1 1 LookAt 0 0 5 0 0 0 0 1 0 Camera "perspective""#).mirrored);
    let film = r#"Film "rgb" "integer xresolution" 10 "integer yresolution" 10"#;
    let windowed = camera(&format!(r#"{film} Camera "orthographic" "float screenwindow" [0 4 -1 1]"#));
    assert_eq!((windowed.orthographic_size, windowed.shift, windowed.pixel_aspect), (Some(4.0), [0.5, 0.0], 2.0));
}

#[test]
fn transforms_compose_and_blocks_restore_them() {
    let folder = Folder::new().with("moved.pbrt.gz", gzip("Translate 0 0 7 Shape \"sphere\""));
    let text = r#"WorldBegin Translate 1 0 0 Rotate 90 0 0 1 CoordinateSystem "turned" Shape "sphere"
        TransformBegin ConcatTransform [2 0 0 0  0 2 0 0  0 0 2 0  3 0 0 1] Shape "sphere" TransformEnd
        Identity Import "moved.pbrt.gz" Shape "sphere" Include "moved.pbrt.gz" Shape "sphere"
        CoordSysTransform "turned" ObjectInstance "later"
        Identity ObjectBegin "later" Translate 5 0 0 Shape "disk" ObjectEnd Shape "sphere""#;
    let scene = folder.load("scene.pbrt", text).unwrap().description;
    let expected = [[1, 1, 0], [1, 5, 0], [1, 0, 7], [1, 0, 0], [1, 0, 7], [1, 0, 7], [1, 1, 0], [1, 0, 0]];
    let moved = scene.objects.iter().map(|object| object.transform.matrix().transform_point3(DVec3::X));
    assert_eq!(moved.map(|point| point.round().as_ivec3().to_array()).collect::<Vec<_>>(), expected);
    assert_eq!(scene.groups["later"][0].transform.matrix().translation.x, 5.0);
}

#[test]
fn names_may_be_shadowed_or_come_later() {
    let loaded = world(
        r#"NamedMaterial "paint" Shape "sphere"
        MakeNamedMaterial "paint" "string type" "diffuse" "texture reflectance" "level"
        Texture "level" "spectrum" "constant" "float value" 0.25
        AttributeBegin MakeNamedMaterial "paint" "string type" "diffuse" NamedMaterial "paint" Shape "sphere" AttributeEnd
        NamedMaterial "paint" Attribute "shape" "float radius" 3"#,
    );
    assert_eq!([0, 1, 2].map(|object| material_of(&loaded, object).clone()), [0.25, 0.5, 0.25].map(matte));
    assert!(matches!(&loaded.description.objects[2].shape, Shape::Disk(disk) if disk.radius == 3.0));
}

#[test]
fn v4_scales_lights_photometrically() {
    let loaded = world(
        r#"LightSource "point" "float power" 100 "float scale" 2
        LightSource "spot" "float power" 10 "float coneangle" 90 "float conedeltaangle" 90
        LightSource "distant" "blackbody L" 3000 "float illuminance" 5
        LightSource "infinite" "float illuminance" 3.14159265 "rgb L" [1 2 3]
        LightSource "infinite" "string filename" "textures/wood.png"
        AreaLightSource "diffuse" "spectrum L" [300 7 800 7] Shape "sphere"
        AreaLightSource "diffuse" "float power" 8 "bool twosided" true Scale 2 2 2
        Shape "bilinearmesh" "point3 P" [0 0 0 1 0 0 0 1 0 1 1 0]"#,
    );
    let [Light::Point(point), Light::Spot(spot), Light::Directional(sun), Light::Sky(sky), Light::Environment(map)] =
        &loaded.description.lights[..]
    else {
        panic!()
    };
    assert_color(point.intensity, [200.0 / (4.0 * PI); 3], 1e-6);
    assert_color(spot.intensity, [10.0 / PI; 3], 1e-6);
    assert!((spectrum::luminance(sun.irradiance.rgb()) - 5.0).abs() < 1e-4 && sun.direction == [0.0, 0.0, 1.0]);
    assert_color(sky.radiance, [1.0, 2.0, 3.0], 1e-6);
    assert_eq!(map.layout, Layout::EqualArea);
    // The equal-energy white in sRGB.
    assert_color(radiance(&loaded, 0), [1.2048, 0.9483, 0.9089], 0.005);
    assert_color(radiance(&loaded, 1), [1.0 / PI; 3], 1e-6);
}

#[test]
fn a_v3_black_body_peaks_at_its_scale() {
    // At 5200 K the peak is at 557 nm, and the curve falls by only 1% over the eye's range.
    let luminance =
        spectrum::luminance(radiance(&world(r#"AreaLightSource "diffuse" "blackbody L" [5200 10]"#), 0).rgb());
    assert!((9.8..10.0).contains(&luminance), "{luminance}");
}

#[test]
fn a_spectral_index_disperses() {
    let folder = Folder::new().with("flint.spd", "# nm index\n400 1.7\n700 1.6\n");
    let index = |eta: &str| {
        let loaded =
            folder.load("scene.pbrt", format!("WorldBegin Material \"dielectric\" {eta} Shape \"sphere\"")).unwrap();
        let Material::Glass(glass) = material_of(&loaded, 0) else { panic!() };
        glass.ior.clone()
    };
    let table = Ior::Dispersive(Dispersion::Table(vec![[400.0, 1.7], [700.0, 1.6]]));
    assert_eq!(index(r#""spectrum eta" [400 1.7 700 1.6]"#), table);
    assert_eq!(index(r#""spectrum eta" "flint.spd""#), table);
    assert_eq!(index(r#""spectrum eta" "glass-BK7""#), Ior::Dispersive(Dispersion::Glass("glass-BK7".into())));
    assert_eq!(index(r#""spectrum eta" [400 1.4 700 1.4]"#), Ior::Constant(1.4));
}

#[test]
fn each_version_has_its_own_roughness_and_mix() {
    let remap = |material: &str| match material_of(&world(material), 0) {
        Material::Conductor(metal) => metal.roughness.remap,
        other => panic!("{other:?}"),
    };
    assert_eq!(remap(r#"Material "metal""#), Remap::PbrtV3);
    assert_eq!(remap(r#"Material "conductor" "float roughness" 0.1"#), Remap::SquareRoot);
    assert_eq!(remap(r#"Material "conductor" "float roughness" 0.1 "bool remaproughness" false"#), Remap::None);
    let parts = r#"MakeNamedMaterial "a" "string type" "matte" MakeNamedMaterial "b" "string type" "mirror""#;
    for (names, second) in [
        (r#""string materials" ["a" "b"] "float amount" 0.25"#, 0.25),
        (r#""string namedmaterial1" "a" "string namedmaterial2" "b" "rgb amount" [0.25 0.25 0.25]"#, 0.75),
    ] {
        let loaded = world(&format!(r#"{parts} Material "mix" {names}"#));
        assert!(matches!(material_of(&loaded, 0), Material::Blend(blend) if blend.amount == second.into()));
    }
}

#[test]
fn every_material_shape_and_light_builds_and_only_stand_ins_warn() {
    for (directive, kinds, warnings) in [
        ("Material", "diffuse conductor dielectric thindielectric diffusetransmission matte mirror metal glass", 0),
        ("Material", "coateddiffuse coatedconductor plastic substrate uber translucent subsurface kdsubsurface", 0),
        ("Material", "hair disney fourier", 1),
        ("Shape", "sphere disk cylinder", 0),
        ("Shape", "cone paraboloid hyperboloid", 1),
        ("LightSource", "point spot distant infinite goniometric projection", 0),
    ] {
        for kind in kinds.split(' ') {
            let loaded = world(&format!("{directive} \"{kind}\""));
            assert_eq!(loaded.warnings.len(), warnings, "{kind}: {:?}", loaded.warnings);
            assert_builds(&loaded);
        }
    }
    assert_builds(&world(
        r#"Material "dielectric" "spectrum eta" "glass-F11" ObjectBegin "empty" ObjectEnd ObjectInstance "empty""#,
    ));
    assert_builds(&world(r#"Material "uber" "rgb Kt" [0.5 0.4 0.3] "rgb opacity" [0.5 0.5 0.5]"#));
}

#[test]
fn alpha_and_displacement_wrap_the_material() {
    let loaded = world(
        r#"Texture "grain" "float" "imagemap" "string filename" "textures/wood.png"
        Material "diffuse" "texture displacement" "grain" Shape "sphere" "float alpha" 0.5"#,
    );
    let Material::Cutout(cutout) = material_of(&loaded, 0) else { panic!() };
    let Material::Bump(bump) = cutout.material.as_ref() else { panic!() };
    let Texture::Pattern(height) = &bump.height else { panic!() };
    assert!(matches!(height.as_ref(), Pattern::Image(image) if image.channel == Channel::Mean));
}

#[test]
fn a_mirrored_emitter_keeps_its_side_unless_it_is_reversed() {
    let quad = r#"Shape "trianglemesh" "point3 P" [0 0 0 1 0 0 0 1 0] "normal N" [0 0 1 0 0 1 0 0 1]"#;
    let loaded = world(&format!(r#"Scale -1 1 1 AreaLightSource "diffuse" {quad} ReverseOrientation {quad}"#));
    let objects = &loaded.description.objects;
    assert_eq!([objects[0].flip_normals, objects[1].flip_normals], [false, true]);
}

#[test]
fn a_cut_quadric_becomes_triangles_on_it_that_face_outward() {
    let loaded = world(r#"Shape "sphere" "float radius" 2 "float zmin" 0 "float phimax" 180"#);
    assert_warnings(&loaded, &[(2, "triangles stand in")]);
    let Shape::Triangles(mesh) = &loaded.description.objects[0].shape else { panic!() };
    for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
        assert!(Vec3::from(*position).abs_diff_eq(2.0 * Vec3::from(*normal), 1e-4), "{position:?} {normal:?}");
        assert!(position[1] > -1e-6 && position[2] > -1e-6);
    }
}

#[test]
fn a_medium_behind_glass_absorbs_and_what_we_lack_gets_one_warning_each() {
    let loaded = world(
        r#"MakeNamedMedium "wine" "string type" "homogeneous" "rgb sigma_a" [1 2 3] "rgb sigma_s" [0 0 0] "float scale" 2
        MakeNamedMedium "smoke" "string type" "nanovdb" "string filename" "smoke.nvdb"
        Material "dielectric" MediumInterface "wine" "" Shape "sphere"
        Material "interface" MediumInterface "smoke" "" Shape "sphere" MediumInterface ""
        Material "measured" "string filename" "paint.bsdf"
        Shape "blob" "point3 P" [0 0 0] Shape "blob"
        Shape "sphere" "float raduis" 2"#,
    );
    let Material::Glass(glass) = material_of(&loaded, 0) else { panic!() };
    assert_color(glass.interior.absorption, [2.0, 4.0, 6.0], 0.0);
    assert_warnings(&loaded, &[(3, "`smoke`"), (6, "`measured`"), (7, "`blob`"), (8, "`float raduis`")]);
}

#[test]
fn v3_goes_on_past_the_mistakes_that_it_forgives() {
    let loaded = world(
        r#"Material "matte" "texture Kd" "gone" Shape "sphere"
        NamedMaterial "lost"
        ObjectInstance "nothing"
        Shape "trianglemesh" "point P" [0 0 0 1 0 0 0 1 0] "float uv" [0 0 1 0]
        Shape "plymesh" "string filename" "gone.ply"
        Shape "trianglemesh" "point P" [0 0 0 1 0 0 0 1 0] "integer indices" [0 1 3]
        LightSource "infinite" "string mapname" "gone.exr"
        Texture "t" "color" "imagemap" "string filename" "gone.pfm" "float scale" 0.5 Material "matte" "texture Kd" "t""#,
    );
    let causes = ["`gone`", "`lost`", "`nothing`", "`uv`", "gone.ply", "index 3", "gone.exr", "gone.pfm"];
    assert_warnings(&loaded, &Vec::from_iter((2..).zip(causes)));
    assert_eq!([0, 1, 2].map(|object| material_of(&loaded, object).clone()), [0.5, 0.5, 0.25].map(matte));
    assert!(matches!(loaded.description.lights[..], [Light::Sky(_)]));
}

#[test]
fn v3_does_not_see_a_parameter_of_the_wrong_type_or_material() {
    let loaded = world(
        r#"Material "matte" "float Kd" 0.9
        Shape "sphere" "integer radius" 2
        Material "glass" "float roughness" 0.1 Shape "sphere"
        AreaLightSource "diffuse" "float scale" 5 Material "uber" "float index" 1 "rgb Kd" [0.64 0.64 0.64]"#,
    );
    assert_warnings(
        &loaded,
        &[(2, "`float Kd`"), (3, "`integer radius`"), (4, "`float roughness`"), (5, "`float scale`")],
    );
    assert!(matches!(&loaded.description.objects[0].shape, Shape::Sphere(ball) if ball.radius == 1.0));
    assert!(matches!(material_of(&loaded, 1), Material::Glass(glass) if glass.roughness == Default::default()));
    // An index of 1 reflects nothing, and leaves Lambert's law.
    assert_eq!([material_of(&loaded, 0), material_of(&loaded, 2)], [&matte(0.5), &matte(0.64)]);
    assert_color(radiance(&loaded, 2), [1.0; 3], 0.0);
}

#[test]
fn v4_accepts_what_pbrt_does() {
    let loaded = world(
        r#"NamedMaterial "unused" Material "diffuse" "float reflectance" 0.1 "float reflectance" 0.2
        TransformBegin Material "conductor" TransformEnd Shape "sphere" "float radius" 0 AttributeBegin Scale 2 2 0
        Shape "trianglemesh" "point3 P" [0 0 1 1 0 2 0 1 3] "integer indices" [0 1 2 1] TransformEnd"#,
    );
    assert_warnings(&loaded, &[(4, "surplus")]);
    let Shape::Triangles(flat) = &loaded.description.objects[0].shape else { panic!() };
    assert_eq!(flat.positions, [[0.0; 3], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0]]);
    assert_eq!(material_of(&loaded, 0), &matte(0.2));
    assert_builds(&loaded);
}

#[test]
fn what_changes_only_pbrts_picture_warns() {
    let rough_coat = r#"Material "coateddiffuse" "float roughness" 0.1"#;
    assert_warnings(&world(&format!("{rough_coat} LightSource \"infinite\"")), &[]);
    assert_warnings(&world(&format!("{rough_coat} LightSource \"point\"")), &[(2, "twice")]);
    for head in [
        r#"Film "rgb" "float maxcomponentvalue" 5"#,
        r#"Film "rgb" "float whitebalance" 5000"#,
        r#"Integrator "path" "bool regularize" true"#,
        r#"Option "bool forcediffuse" true"#,
    ] {
        assert_eq!(read(&format!("{head} WorldBegin Shape \"disk\"")).unwrap().warnings.len(), 1, "{head}");
    }
}

#[test]
fn a_colour_becomes_a_spectrum_of_that_colour() {
    for color in [[0.2, 0.92, 1.1], [3.9, 2.45, 2.14], [0.14, 0.37, 1.44], [5.0; 3], [1.0, 0.02, 0.5]].map(Vec3::from) {
        let found = spectrum::reflectance(&spectra::smooth(color));
        assert!(found.abs_diff_eq(color, 2e-3), "{found} is not {color}");
    }
}

#[test]
fn a_curve_becomes_a_tube_around_it() {
    for (basis, span) in [("bezier", [0.0, 3.0]), ("bspline", [1.0, 2.0])] {
        let curve = r#"Shape "curve" "point3 P" [0 0 0 1 0 0 2 0 0 3 0 0] "float width" 0.5"#;
        let loaded = world(&format!(r#"{curve} "string basis" "{basis}""#));
        let Shape::Triangles(mesh) = &loaded.description.objects[0].shape else { panic!() };
        assert!(mesh.positions.iter().all(|[_, y, z]| (y.hypot(*z) - 0.25).abs() < 1e-6));
        assert_eq!([mesh.positions[0][0], mesh.positions.last().unwrap()[0]], span);
    }
}

#[test]
fn bad_files_are_refused_at_their_line() {
    let doubling: String = (1..40)
        .map(|n| format!(r#"Texture "t{n}" "float" "mix" "texture tex1" "t{0}" "texture tex2" "t{0}" "#, n - 1))
        .collect();
    for (body, cause) in [
        (r#"Include "scene.pbrt""#, "includes itself"),
        (r#"Shape "plymesh" "string filename" "gone.ply""#, "gone.ply"),
        (r#"Shape "trianglemesh" "point P" [0 0 0 1 0 0 0 1 0] "integer indices" [0 1 3]"#, "index 3 is out of range"),
        (r#"Shape "trianglemesh" "point P" [0 0 0 1 0"#, "the file ends"),
        (r#"Shape "sphere" "float rad"#, "not closed"),
        (r#"AttributeBegin Shape "sphere""#, "the file ends"),
        (r#"Shape "heightfield" "integer nu" 65536 "integer nv" 65536 "float Pz" [0]"#, "do not make a grid"),
        (r#"Shape "loopsubdiv" "point P" [0 0 0 1 0 0 0 1 0] "integer levels" 30"#, "30"),
        (r#"Shape "sphere" "float radius" 1,5"#, "`1,5`"),
        (r#"Shap "sphere""#, "`Shap`"),
        (r#"Shape "nurbs" "integer nu" 2 "integer uorder" 2 "float uknots" [0 1]"#, "`uknots`"),
        (r#"Shape "curve" "point3 P" [0 0 0]"#, "1 control points"),
        (r#"NamedMaterial "nothing" Shape "sphere""#, "`nothing`"),
        (r#"Texture "a" "float" "scale" "texture tex" "a""#, "contains itself"),
        (&format!(r#"Texture "t0" "float" "checkerboard" {doubling}"#), "limit"),
        (&"AttributeBegin ".repeat(5000), "limit"),
    ] {
        assert_refused(read(&format!("WorldBegin\n{body}")), "scene.pbrt", Some(2), cause);
    }
    assert_refused(read("Camera \"perspective\"\n"), "scene.pbrt", Some(2), "before WorldBegin");
}

#[test]
fn mutated_scenes_do_not_panic() {
    let more = r#"MakeNamedMedium "m" "string type" "homogeneous" "spectrum sigma_a" [ 400 1 700 2 ]
        MakeNamedMedium "s" "string type" "heterogeneous" "integer nx" 2 "float density" [ 1 0.5 ] "point p1" [ 2 1 1 ]
          "float g" 0.3 "string preset" "Apple" MediumInterface "s" "m" Material "" Shape "sphere"
        Material "kdsubsurface" "rgb Kd" [ 0.5 1 0 ] "rgb mfp" [ 1 2 3 ] "float eta" 1.3 "float g" 0.5 Shape "sphere"
        MakeNamedMaterial "a" "string type" "uber" "rgb Kt" [ 1 1 0.5 ] "float eta" 1.5
        MakeNamedMaterial "b" "string type" "dielectric" "spectrum eta" [ 400 1.6 700 1.5 ] "float uroughness" 0.1
        Material "mix" "string materials" [ "a" "b" ] MediumInterface "m" ""
        ObjectBegin "o" Rotate 30 1 0 0 Shape "plymesh" "string filename" "triangle.ply" ObjectEnd
        Transform [ 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 ] ObjectInstance "o"
        AreaLightSource "diffuse" "blackbody L" [ 3000 2 ] "float power" 3
        Shape "bilinearmesh" "point3 P" [ 0 0 0 1 0 0 0 1 0 1 1 1 ] "integer indices" [ 0 1 2 3 ]
        Shape "heightfield" "integer nu" 2 "integer nv" 2 "float Pz" [ 0 1 1 0 ]
        Shape "loopsubdiv" "point P" [ 0 0 0 1 0 0 0 1 0 ] "integer levels" 2
        Shape "nurbs" "integer nu" 2 "integer uorder" 2 "float uknots" [ 0 0 1 1 ] "integer nv" 2 "integer vorder" 2
          "float vknots" [ 0 0 1 1 ] "float Pw" [ 0 0 0 1 1 0 0 1 0 1 0 1 1 1 1 2 ]
        Shape "curve" "point3 P" [ 0 0 0 1 1 0 2 0 0 3 0 1 ] "integer degree" 2 "string basis" "bspline"
        LightSource "projection" "string mapname" "textures/wood.png" "float fov" 30
        LightSource "infinite" "string mapname" "textures/wood.png" "float illuminance" 2 WorldEnd"#;
    Folder::new().assert_survives_mutation("scene.pbrt", &V3_SCENE.replace("WorldEnd", more));
}
