//! The film's estimates and the error metrics, against closed forms.

use glam::Vec3;
use vcm_film::{Film, FilmBytesError, Image, metrics};

fn flat(value: f32) -> Image {
    Image::from_fn(100, 100, |_, _| Vec3::splat(value))
}

/// Iterations that are uniform between 0 and 2 × `level`, which have a variance of `level`² / 3.
fn noisy_film(seed: u64, iterations: usize, level: f32) -> Film {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut film = Film::new(100, 100);
    for _ in 0..iterations {
        film.add(&Image::from_fn(100, 100, |_, _| Vec3::splat(2.0 * level * random.f32())));
    }
    film
}

#[test]
fn variance_and_noise_match_the_distribution_at_any_brightness() {
    for level in [1e-6, 1.0, 1e6] {
        let film = noisy_film(1, 100, level);
        let variance = film.variance().mean().x / f64::from(level * level);
        assert!((variance * 300.0 - 1.0).abs() < 0.01, "{variance}");
        let noise = film.noise().unwrap();
        assert!((noise / (1.0_f64 / 300.0 / 1.01).sqrt() - 1.0).abs() < 0.02, "{noise}");
    }
    assert_eq!(noisy_film(1, 1, 1.0).noise(), None);
    assert_eq!(noisy_film(1, 2, 0.0).noise(), Some(0.0));
}

#[test]
fn absorbing_a_film_equals_adding_its_images() {
    let [mut whole, mut first, mut second] = [(); 3].map(|()| Film::new(100, 100));
    [1.0, 2.0, 6.0].iter().for_each(|&value| whole.add(&flat(value)));
    first.add(&flat(2.0));
    [1.0, 6.0].iter().for_each(|&value| second.add(&flat(value)));
    first.absorb(&second);
    assert_eq!(first, whole);
    assert_eq!((whole.iterations(), whole.mean()), (3, flat(3.0)));
}

#[test]
fn a_film_survives_its_bytes_and_damage_is_refused() {
    let film = noisy_film(2, 3, 1.0);
    let mut bytes = film.to_bytes();
    assert_eq!(Film::from_bytes(&bytes), Ok(film));
    for length in [0, 7, 32, bytes.len() - 48, bytes.len() - 1] {
        assert_eq!(Film::from_bytes(&bytes[..length]), Err(FilmBytesError::Length));
    }
    bytes[0] = 2;
    assert_eq!(Film::from_bytes(&bytes), Err(FilmBytesError::Version(2)));
}

#[test]
fn metrics_of_a_flat_offset() {
    let (image, reference) = (flat(0.75), flat(0.5));
    assert_eq!(metrics::mse(&image, &reference), 0.0625);
    assert!((metrics::relative_mse(&image, &reference) - 0.0625 / 0.26).abs() < 1e-9);
    assert_eq!(metrics::mean_ratio(&image, &reference), 1.5);
    let agreement = metrics::agreement(&metrics::block_means(&image, 8), &metrics::block_means(&reference, 8));
    assert!((agreement.mean - 0.5).abs() < 1e-9 && (agreement.blocks - 0.25 / 0.55).abs() < 1e-9);
}

#[test]
fn relative_mse_drops_one_pixel_in_ten_thousand() {
    let mut image = flat(0.5);
    image.pixels_mut()[5] = Vec3::splat(1e6);
    assert_eq!(metrics::relative_mse(&image, &flat(0.5)), 0.0);
    image.pixels_mut()[6] = Vec3::splat(1e6);
    assert!(metrics::relative_mse(&image, &flat(0.5)) > 1.0);
}

#[test]
fn two_references_cancel_their_own_noise() {
    // The streams of neighbouring seeds are correlated.
    let [a, b] = [1, 0x9e37_79b9_7f4a_7c15].map(|seed| noisy_film(seed, 100, 1.0).mean());
    assert!(metrics::relative_mse(&flat(1.0), &a) > 3e-3);
    assert!(metrics::relative_mse_of_two(&flat(1.0), &a, &b).abs() < 2e-4);
}

#[test]
fn blocks_crops_and_shrinking_pick_the_right_pixels() {
    let ramp = Image::from_fn(10, 2, |x, y| Vec3::new(x as f32, y as f32, 0.0));
    let reds = |image: Image| image.pixels().iter().map(|pixel| pixel.x).collect::<Vec<_>>();
    assert_eq!(reds(metrics::block_means(&ramp, 3)), [1.5, 5.0, 8.0, 1.5, 5.0, 8.0]);
    assert_eq!(reds(ramp.shrunk_to(2, 1).unwrap()), [2.0, 7.0]);
    assert_eq!(reds(ramp.cropped(8, 1, 2, 1).unwrap()), [8.0, 9.0]);
    assert_eq!((ramp.shrunk_to(3, 1), ramp.shrunk_to(0, 1), ramp.cropped(9, 0, 2, 1)), (None, None, None));
}

#[test]
fn the_error_picture_brightens_with_the_error() {
    let levels = [1.0, 1.01, 1.1, 3.0].map(|value| metrics::error_picture(&flat(value), &flat(1.0)).mean().x);
    assert!(levels[0] == 0.0 && levels.is_sorted_by(|a, b| a < b), "{levels:?}");
}

#[test]
fn smape_is_symmetric_and_bounded() {
    assert!((metrics::smape(&flat(0.75), &flat(0.5)) - 0.25 / 1.26).abs() < 1e-12);
    assert_eq!(metrics::smape(&flat(0.5), &flat(0.75)), metrics::smape(&flat(0.75), &flat(0.5)));
    assert!(metrics::smape(&flat(1e6), &flat(0.0)) < 1.0);
}

#[test]
fn flip_agrees_with_its_authors_evaluator() {
    let reference = Image::from_fn(24, 16, |x, y| Vec3::new(0.05 + (x * x) as f32 / 64.0, 0.1 + y as f32 / 16.0, 0.3));
    let image = Image::from_fn(24, 16, |x, y| reference.pixel(x, y) * [1.5, 0.75][(x / 4 + y / 4) % 2]);
    // From NVIDIA's `flip-evaluator`, as `evaluate(reference, image, "HDR")`.
    assert!((metrics::flip(&image, &reference).unwrap().mean().x - 0.230_706).abs() < 1e-5);
    assert!(metrics::flip(&image, &Image::new(24, 16)).is_none());
}
