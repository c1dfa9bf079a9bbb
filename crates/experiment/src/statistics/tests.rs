//! Synthetic images, whose bias, variance and rates are known.

use fastrand::Rng;
use glam::Vec3;
use vcm_film::Image;
use vcm_scene::describe;
use vcm_scene::description::{Algorithm, ScheduleName, Settings};

use super::*;
use crate::plan::Metric;

const ALL: [u32; 4] = [0, 0, 8, 8];
const TRIALS: u64 = 200;

/// Images of 1 + bias, with uniform noise of this variance.
fn noisy(rng: &mut Rng, count: usize, bias: f32, variance: f32) -> Vec<Image> {
    let mut value = || 1.0 + bias + (12.0 * variance).sqrt() * (rng.f32() - 0.5);
    (0..count).map(|_| Image::from_fn(8, 8, |_, _| Vec3::new(value(), value(), value()))).collect()
}

fn holds(interval: Interval, truth: f64) -> bool {
    (interval.low..=interval.high).contains(&truth)
}

/// Over many experiments the estimates must centre on the truth, and their intervals hold it about 95 times in 100.
#[track_caller]
fn assert_recovers(intervals: &[Interval], truth: f64, tolerance: f64) {
    let mean = intervals.iter().map(|interval| interval.value).sum::<f64>() / intervals.len() as f64;
    let coverage = intervals.iter().filter(|&&interval| holds(interval, truth)).count() as f64 / intervals.len() as f64;
    assert!((mean / truth - 1.0).abs() < tolerance && coverage > 0.9, "{mean} for {truth}, coverage {coverage}");
}

#[test]
fn four_seeds_and_a_noisy_reference_recover_bias_and_variance() {
    // Uncorrected, the squared bias would read 0.01 + 0.04 / 4 + 0.02 / 4.
    let mut found: [Vec<Interval>; 3] = Default::default();
    let mut reference_variance = 0.0;
    for mut rng in (0..TRIALS).map(Rng::with_seed) {
        let reference = Reference::new(noisy(&mut rng, 4, 0.0, 0.02));
        let errors = reference.decompose(&noisy(&mut rng, 4, 0.1, 0.04), ALL, Metric::Mse);
        found[0].push(errors.squared_bias.interval());
        found[1].push(errors.variance.skewed_interval());
        found[2].push(errors.error.skewed_interval());
        reference_variance += reference.variance(ALL, Metric::Mse) / TRIALS as f64;
    }
    assert_recovers(&found[0], 0.01, 0.05);
    assert_recovers(&found[1], 0.04, 0.02);
    assert_recovers(&found[2], 0.05, 0.02);
    assert!((reference_variance / 0.005 - 1.0).abs() < 0.02);
}

#[test]
fn progressive_images_recover_their_rates() {
    // Each is the mean of the last and as many new iterations, so it shares half of its noise with the last.
    let reference = Reference::new(noisy(&mut Rng::with_seed(0), 1, 0.0, 0.0));
    let (mut variance_rates, mut bias_rates) = (Vec::new(), Vec::new());
    for mut rng in (0..TRIALS).map(Rng::with_seed) {
        let (mut images, mut curve) = (noisy(&mut rng, 6, 0.0, 0.0), Vec::new());
        let (mut bias, mut variance) = (0.0, 0.0);
        for n in [1.0_f32, 2.0, 4.0, 8.0, 16.0] {
            let wanted = (0.2 * n.powf(-0.25), 0.04 * n.powf(-0.7));
            let fresh = noisy(&mut rng, 6, 2.0 * wanted.0 - bias, 4.0 * wanted.1 - variance);
            for (image, fresh) in images.iter_mut().zip(fresh) {
                *image = Image::from_fn(8, 8, |x, y| image.pixel(x, y).midpoint(fresh.pixel(x, y)));
            }
            (bias, variance) = wanted;
            curve.push((f64::from(n), reference.decompose(&images, ALL, Metric::RelativeMse)));
        }
        variance_rates.extend(fit_rate(&Vec::from_iter(curve.iter().map(|(n, errors)| (*n, &errors.variance)))));
        bias_rates.extend(fit_rate(&Vec::from_iter(curve.iter().map(|(n, errors)| (*n, &errors.squared_bias)))));
    }
    assert_recovers(&variance_rates, -0.7, 0.01);
    assert_recovers(&bias_rates, -0.5, 0.01);
}

#[test]
fn the_shortcuts_for_leaving_one_out_equal_starting_again() {
    let mut rng = Rng::with_seed(1);
    let (parts, images) = (noisy(&mut rng, 4, 0.0, 0.02), noisy(&mut rng, 5, 0.1, 0.04));
    let bias = |parts: &[Image], images| {
        Reference::new(parts.to_vec()).decompose(images, [1, 2, 5, 3], Metric::Mse).squared_bias
    };
    let whole = bias(&parts, &images);
    assert!((whole.without_seed[0] - bias(&parts, &images[1..]).value).abs() < 1e-12);
    assert!((whole.without_part[0] - bias(&parts[1..], &images).value).abs() < 1e-7);
}

#[test]
fn the_interval_of_a_mean_is_students() {
    // The samples 1 to 5 have a standard error of √0.5, and the tables give t = 2.776 for four degrees of freedom.
    let without_seed = (1..=5).map(|sample| (15.0 - f64::from(sample)) / 4.0).collect();
    let interval = Estimate { value: 3.0, without_seed, without_part: Vec::new() }.interval();
    assert!((interval.high - 3.0 - 2.776 * 0.5_f64.sqrt()).abs() < 1e-3);
}

#[test]
fn verdicts_and_winners_need_evidence() {
    let (mut false_verdicts, mut false_winners) = (0, 0);
    for mut rng in (0..TRIALS).map(Rng::with_seed) {
        let reference = Reference::new(noisy(&mut rng, 4, 0.0, 0.001));
        let [a, b, worse] = [0.04, 0.04, 0.08]
            .map(|variance| reference.decompose(&noisy(&mut rng, 6, 0.0, variance), ALL, Metric::Mse).error);
        let winner = |errors: [&Estimate; 2], floor| Ranking::new(&errors.map(Estimate::skewed_interval), floor).winner;
        false_verdicts += u64::from(Comparison::new(&a, &b, 0.0).verdict != Verdict::NoMeasurableDifference);
        false_winners += u64::from(winner([&a, &b], 0.0).is_some());
        assert_eq!((winner([&worse, &a], 0.0), winner([&worse, &a], 1.0)), (Some(1), None));
        assert_eq!(Comparison::new(&worse, &a, f64::NAN).verdict, Verdict::Harms);
        assert_eq!(Comparison::new(&a, &worse, 0.0).verdict, Verdict::Helps);
        assert_eq!(Comparison::new(&a, &worse, 1.0).verdict, Verdict::ReferenceTooCoarse);
    }
    assert!(false_verdicts <= TRIALS / 10 && false_winners <= TRIALS / 20, "{false_verdicts}, {false_winners}");
}

#[test]
fn theory_has_the_published_rates() {
    let theory = |algorithm, alpha| {
        let (algorithm, schedule) = (Some(algorithm), Some(ScheduleName::Power));
        Theory::of(&describe!(Settings { algorithm, schedule, alpha: Some(alpha) }))
    };
    assert!((theory(Algorithm::Ppm, 2.0 / 3.0).error.unwrap()[0] + 2.0 / 3.0).abs() < 1e-12);
    assert_eq!(theory(Algorithm::Vcm, 0.75).error, Some([-1.0, -0.5]));
    assert_eq!(theory(Algorithm::Pt, 0.5).variance, Some([-1.0; 2]));
}
