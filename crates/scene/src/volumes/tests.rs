//! Which medium a ray is in, and what flights and shadow rays make of it.

use glam::{Vec2, Vec3};
use serde_json::{Value, json};
use vcm_geometry::{Ray, warp};

use crate::description::{Assets, SceneDescription};
use crate::{Channels, Course, Flight, Media, Rgb, Scene, SceneError};

fn built(mut scene: Value) -> Result<Scene, SceneError> {
    if scene["lights"].is_null() {
        scene["lights"] = json!([{ "type": "point", "position": [0, 0, 0.25] }]);
    }
    Scene::new(&serde_json::from_value::<SceneDescription>(scene).unwrap(), &Assets::default())
}

fn block(min: [f64; 3], max: [f64; 3]) -> Value {
    json!({ "type": "cube", "min": min, "max": max })
}

/// The extinction at a point, in a uniform medium.
fn extinction_at(scene: &Scene, point: [f32; 3]) -> f32 {
    let shadow = scene.shadow(&Ray::new(point.into(), Vec3::X), 0.01, scene.media_at(point.into()));
    (-shadow.transmittance.x.ln() * 1000.0).round() / 10.0
}

fn fly(scene: &Scene, ray: (&Ray, Media), channels: &mut Channels, rng: &mut fastrand::Rng) -> Flight {
    scene.fly(scene.first_hit(ray.0), ray, 550.0, channels, Vec2::new(rng.f32(), rng.f32()))
}

#[test]
fn the_innermost_thing_decides_the_medium() {
    let glass = json!({ "type": "glass" });
    let sheet = json!({ "type": "quad", "corner": [3, -1, 0], "edge_u": [2, 0, 0], "edge_v": [0, 2, 0] });
    let scene = built(json!({
        "medium": { "scattering": 1 },
        "objects": [
            { "shape": block([-6.0, -6.0, -2.0], [6.0; 3]), "medium": { "scattering": 2 } },
            { "material": glass, "medium": { "scattering": 3 } },
            { "shape": { "type": "sphere", "radius": 0.2 }, "medium": { "scattering": 4 } },
            { "shape": { "type": "sphere", "center": [-3, 0, 0] }, "material": glass },
            { "shape": sheet, "material": { "type": "glass", "ior": 1.33 }, "medium": { "scattering": 5 } },
            { "shape": sheet, "transform": [{ "translate": [0, 0, -1] }] },
        ],
    }))
    .unwrap();
    assert_eq!(scene.warnings(), [""; 0]);
    let points = [[0.0, 0.0, 7.0], [0.0, 0.0, 3.0], [0.0, 0.0, 0.5], [0.0; 3], [4.0, 0.0, -0.5], [-3.0, 0.0, 0.0]];
    assert_eq!(points.map(|point| extinction_at(&scene, point)), [1.0, 2.0, 3.0, 4.0, 5.0, 0.0]);

    // The ink in the glass has no index of its own.
    let ray = Ray::new(Vec3::ZERO, Vec3::Z);
    let arrival = scene.trace(&ray, scene.media_at(ray.origin), 550.0).arrival.unwrap();
    assert!((arrival.distance - 1.0).abs() < 1e-4 && arrival.surface.site.eta == 1.5, "{arrival:?}");
}

#[test]
fn one_sheet_that_states_its_sides_fills_an_open_box() {
    let wall = |corner, edge_u, edge_v| json!({ "type": "quad", "corner": corner, "edge_u": edge_u, "edge_v": edge_v });
    let (x, y, z) = ([2, 0, 0], [0, 2, 0], [0, 0, 2]);
    let walls = [([-1; 3], x, y), ([-1, -1, 1], x, y), ([-1; 3], y, z), ([1, -1, -1], y, z), ([-1, 1, -1], x, z)];
    for (front, sides) in
        [(wall([-1; 3], x, z), json!({ "back": "gas" })), (wall([-1; 3], z, x), json!({ "front": "gas" }))]
    {
        let mut objects = Vec::from(walls.map(|(corner, u, v)| json!({ "shape": wall(corner, u, v) })));
        objects.push(json!({ "shape": front, "sides": sides }));
        let scene = json!({
            "camera": { "position": [0, -5, 0] }, "media": { "gas": { "scattering": 2 } }, "objects": objects,
            "lights": [{ "type": "sky" }],
        });
        let scene = built(scene).unwrap();
        assert_eq!(scene.warnings(), [""; 0]);
        assert_eq!(
            [[0.0, -5.0, 0.0], [0.3, 0.5, 0.9], [0.0, -2.0, 3.0]].map(|at| extinction_at(&scene, at)),
            [0.0, 2.0, 0.0]
        );
        let through = scene.transmittance(&Ray::new(Vec3::new(0.1, -5.0, 0.2), Vec3::Y), 4.5, Media::default());
        assert!((through.x - (-1_f32).exp()).abs() < 1e-4, "{through}");
    }
}

#[test]
fn an_endless_medium_puts_out_the_sky_and_says_so() {
    let foggy = |lights| built(json!({ "medium": { "scattering": 0.1 }, "objects": [{}], "lights": lights }));
    let scene = foggy(json!([{ "type": "point", "position": [0, 0, 2] }, { "type": "sky" }])).unwrap();
    assert!(scene.light_count() == 1 && scene.warnings()[0].starts_with("/lights/1: light from infinity"));
    assert!(foggy(json!([{ "type": "sky" }])).err().unwrap().cause.contains("give the medium a boundary"));
}

#[test]
fn flights_shadow_rays_and_courses_agree_with_beers_law_in_a_coloured_grid() {
    const RAYS: usize = 200_000;
    let grid = json!({ "size": [4, 1, 1], "values": [0.5, 3, 0, 1.5], "interpolation": "nearest" });
    let medium = json!({ "scattering": [0.1, 0.5, 1], "absorption": 0.2, "density": grid });
    let scene = built(json!({ "objects": [{ "shape": block([0.0; 3], [1.0; 3]), "medium": medium }] })).unwrap();
    let (mut rng, mut course, mut sums) = (fastrand::Rng::with_seed(1), Course::default(), [Rgb::ZERO; 3]);
    for _ in 0..RAYS {
        let ray = Ray::new(Vec3::new(-1.0, 0.1 + 0.8 * rng.f32(), 0.1 + 0.8 * rng.f32()), Vec3::X);
        let flight = fly(&scene, (&ray, Media::default()), &mut Channels::default(), &mut rng);
        let back = scene.shadow(&Ray::new(ray.at(3.0), -Vec3::X), 3.0, Media::default());
        course.set(&scene, scene.first_hit(&ray), (&ray, Media::default()));
        sums[0] += flight.arrival.map_or(flight.transmittance, |_| Rgb::ZERO);
        sums[1] += back.transmittance;
        sums[2] += course.flight_to(&scene, 1.9999, None).map_or(Rgb::ZERO, |(flight, _)| flight.transmittance);
        if flight.arrival.is_none() && back.transmittance != Rgb::ZERO {
            assert!((flight.unscattered / back.unscattered - 1.0).abs() < 1e-4);
        }
    }
    let expected = (Rgb::new(0.3, 0.7, 1.2) * -1.25).exp();
    for sum in sums {
        assert!((sum / RAYS as f32).abs_diff_eq(expected, 0.01), "{sums:?}");
    }
}

#[test]
fn diffuse_light_collides_ten_times_in_a_slab_of_five_mean_free_paths() {
    const RAYS: usize = 100_000;
    let slab = json!({ "shape": block([-200.0, -200.0, 0.0], [200.0, 200.0, 1.0]), "medium": { "scattering": 5 } });
    let (scene, mut rng, mut collisions) =
        (built(json!({ "objects": [slab] })).unwrap(), fastrand::Rng::with_seed(2), 0);
    for _ in 0..RAYS {
        let mut ray =
            (Ray::new(Vec3::Z * -0.01, warp::cosine_hemisphere(Vec2::new(rng.f32(), rng.f32()))), Media::default());
        while let Some(arrival) = fly(&scene, (&ray.0, ray.1), &mut Channels::default(), &mut rng).arrival {
            let direction = warp::uniform_sphere(Vec2::new(rng.f32(), rng.f32()));
            ray = (arrival.surface.point.ray_toward(direction), scene.media_toward(&arrival.surface, direction));
            collisions += 1;
        }
    }
    assert!((collisions as f32 / RAYS as f32 - 10.0).abs() < 0.1, "{collisions}");
}
