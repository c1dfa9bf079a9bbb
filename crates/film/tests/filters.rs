//! Filters against their formulas, and splats against samples.

use glam::{Vec2, Vec3};
use vcm_film::{Filter, Image, Splat};

fn filters() -> [Filter; 6] {
    let third = 1.0 / 3.0;
    [
        Filter::boxed(0.5),
        Filter::boxed(1.25),
        Filter::tent(1.0),
        Filter::gaussian(1.5, 0.5),
        Filter::mitchell(2.0, third, third),
        Filter::mitchell(3.0, 0.0, 1.0),
    ]
}

fn grid(side: usize) -> impl Iterator<Item = Vec2> {
    (0..side * side).map(move |i| (Vec2::new((i % side) as f32, (i / side) as f32) + 0.5) / side as f32)
}

fn splatted(filter: &Filter, side: usize, splats: Vec<Splat>) -> Image {
    let mut image = Image::new(side, side);
    filter.splat(&mut image, &[splats]);
    image
}

#[test]
fn splats_have_the_published_shapes() {
    let gaussian = |x: f32| ((-2.0 * x * x).exp() - (-4.5_f32).exp()) / 1.216_604;
    let cases = [
        (Filter::tent(1.0), [1.0, 0.0]),
        (Filter::gaussian(1.5, 0.5), [gaussian(0.0), gaussian(1.0)]),
        (Filter::mitchell(2.0, 1.0 / 3.0, 1.0 / 3.0), [16.0 / 18.0, 1.0 / 18.0]),
    ];
    for (filter, [centre, next]) in cases {
        let image = splatted(&filter, 7, vec![Splat { position: Vec2::splat(3.5), value: Vec3::ONE }]);
        assert!((image.pixel(3, 3).x - centre * centre).abs() < 5e-3, "{}", image.pixel(3, 3));
        assert!((image.pixel(4, 3).x - centre * next).abs() < 5e-3, "{}", image.pixel(4, 3));
    }
}

#[test]
fn splats_blur_a_bright_square_as_samples_do() {
    let (corner, side) = (Vec2::new(3.25, 4.0), 1.5);
    for filter in filters() {
        let value = Vec3::splat(side * side / 90_000.0);
        let image = splatted(&filter, 9, grid(300).map(|u| Splat { position: corner + side * u, value }).collect());
        let samples: Vec<_> = grid(400).map(|u| filter.sample(u)).collect();
        for (index, pixel) in image.pixels().iter().enumerate() {
            let centre = Vec2::new((index % 9) as f32, (index / 9) as f32) + 0.5;
            let is_lit = |point: Vec2| point.cmpge(corner).all() && point.cmplt(corner + side).all();
            let lit = samples.iter().filter(|(offset, _)| is_lit(centre + *offset));
            let sampled = lit.map(|(_, weight)| f64::from(*weight)).sum::<f64>() / samples.len() as f64;
            assert!((sampled - f64::from(pixel.x)).abs() < 4e-3, "at {centre}: {sampled} and {pixel}");
        }
    }
}

#[test]
fn sample_weights_average_one_and_only_negative_lobes_make_them_negative() {
    // A grid would place the changes of sign only to within one of its few columns.
    let lattice = |i: u64| Vec2::new(i as f32, (i * 61_803 % 100_000) as f32) / 1e5;
    for (index, filter) in filters().iter().enumerate() {
        let samples: Vec<_> = (0..100_000_u64).map(|i| filter.sample(lattice(i))).collect();
        let mean = samples.iter().map(|(_, weight)| f64::from(*weight)).sum::<f64>() / 1e5;
        assert!((mean - 1.0).abs() < 1e-3, "{mean}");
        assert!(samples.iter().all(|(offset, _)| offset.abs().max_element() <= filter.radius()));
        assert_eq!(samples.iter().any(|(_, weight)| *weight < 0.0), index >= 4);
    }
}

#[test]
fn extreme_gaussians_stay_finite() {
    for sigma in [1e-9, 1e-3, 1e9] {
        for u in [0.0, 0.5, 1.0] {
            let (offset, weight) = Filter::gaussian(1.5, sigma).sample(Vec2::splat(u));
            assert!(offset.is_finite() && weight == 1.0, "{sigma}: {offset} {weight}");
        }
    }
}

#[test]
fn even_light_from_beyond_the_border_leaves_edges_as_bright_as_the_middle() {
    for filter in filters() {
        let value = Vec3::splat(1.0 / 1024.0);
        let image = splatted(&filter, 4, grid(384).map(|u| Splat { position: 12.0 * u - 4.0, value }).collect());
        assert!(image.pixels().iter().all(|pixel| (pixel.x - 1.0).abs() < 5e-3), "{image:?}");
    }
}

#[test]
fn sums_do_not_depend_on_the_thread_count() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut splat = || Splat {
        position: Vec2::new(random.f32(), random.f32()) * 45.0 - 4.0,
        value: Vec3::splat(random.f32().powi(8)),
    };
    let mut lists: Vec<Vec<Splat>> = (0..20).map(|list| (0..list * 100).map(|_| splat()).collect()).collect();
    for odd in [f32::NAN, f32::INFINITY, -1e30, 0.0, 37.0, 16.0_f32.next_down()] {
        lists[1]
            .extend([Vec2::new(odd, 1.0), Vec2::new(1.0, odd)].map(|position| Splat { position, value: Vec3::ONE }));
    }
    for filter in filters() {
        let images = [1, 2, 3, 16].map(|threads| {
            let mut image = Image::new(31, 37);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| filter.splat(&mut image, &lists));
            image
        });
        assert!(images.iter().all(|image| *image == images[0]));
    }
}
