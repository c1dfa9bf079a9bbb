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

fn entry(error: &Estimate) -> Entry<'_> {
    Entry { error, drift: 0.0, misses_light: false }
}

fn grey(side: usize, count: usize, mut value: impl FnMut(usize, usize) -> f64) -> Vec<Image> {
    (0..count).map(|_| Image::from_fn(side, side, |x, y| Vec3::splat(value(x, y) as f32))).collect()
}

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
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
        let trust = |floor| Trust { floor, ..Trust::default() };
        let winner = |errors: [&Estimate; 2], floor| Ranking::new(&errors.map(entry), trust(floor)).winner;
        let verdict = |method, baseline, floor| Comparison::new(entry(method), entry(baseline), trust(floor)).verdict;
        false_verdicts += u64::from(verdict(&a, &b, 0.0) != Verdict::NoMeasurableDifference);
        false_winners += u64::from(winner([&a, &b], 0.0).is_some());
        assert_eq!((winner([&worse, &a], 0.0), winner([&worse, &a], 1.0)), (Some(1), None));
        assert_eq!(verdict(&worse, &a, f64::NAN), Verdict::Harms);
        assert_eq!(verdict(&a, &worse, 0.0), Verdict::Helps);
        assert_eq!(verdict(&a, &worse, 1.0), Verdict::ReferenceTooCoarse);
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

#[test]
fn with_heavy_tails_an_interval_holds_the_truth_or_there_is_a_warning() {
    type Draw = Box<dyn Fn(&mut Rng) -> f64>;
    // Each has a mean of 1, and comes with its variance.
    let log_normal =
        |s: f64| -> (Draw, f64) { (Box::new(move |rng| (s * normal(rng) - s * s / 2.0).exp()), (s * s).exp_m1()) };
    let pareto = |a: f64| -> (Draw, f64) {
        (Box::new(move |rng| (a - 1.0) / a * (1.0 - rng.f64()).powf(-1.0 / a)), 1.0 / (a * (a - 2.0)))
    };
    let fireflies = |chance: f64| -> (Draw, f64) {
        let draw = move |rng: &mut Rng| 0.98 + 0.3 * normal(rng) + if rng.f64() < chance { 0.02 / chance } else { 0.0 };
        (Box::new(draw), 0.09 + 0.02 * 0.02 * (1.0 - chance) / chance)
    };
    let tails = [
        log_normal(0.1),
        log_normal(0.7),
        log_normal(1.0),
        log_normal(2.0),
        pareto(2.2),
        pareto(3.0),
        pareto(5.0),
        fireflies(0.01),
        fireflies(0.002),
    ];
    for (index, (draw, variance)) in tails.iter().enumerate() {
        for (side, seeds) in [(16, 4), (20, 8)] {
            let (mut warned, mut misled) = (0, 0);
            for mut rng in (0..TRIALS).map(Rng::with_seed) {
                // The reference's parts have the same tail, at a quarter of the size.
                let reference = Reference::new(grey(side, 4, |_, _| 0.75 + 0.25 * draw(&mut rng)));
                let (images, all) = (grey(side, seeds, |_, _| draw(&mut rng)), [0, 0, side as u32, side as u32]);
                let interval = reference.decompose(&images, all, Metric::RelativeMse).error.skewed_interval();
                let warns = reference.rests_on_outliers(&images, all, Metric::RelativeMse)
                    || reference.has_outliers(all, Metric::RelativeMse);
                warned += u64::from(warns);
                misled += u64::from(!warns && !holds(interval, variance / 1.01));
            }
            assert!(misled <= TRIALS / 10, "tail {index}, {seeds} seeds: {misled} of {TRIALS} misled");
            assert!(index > 0 || warned == 0, "{warned} warnings about noise that is nearly normal");
        }
    }
}

#[test]
fn a_noisy_reference_does_not_inflate_the_relative_error() {
    // Each part counts photons, 2.5 to a pixel. Dividing by their plain mean would double the error.
    let mut rng = Rng::with_seed(2);
    let parts = grey(48, 4, |_, _| 0.6 * (0..250).filter(|_| rng.f64() < 0.01).count() as f64 / 2.5);
    let (reference, images) = (Reference::new(parts), grey(48, 4, |_, _| 0.6 + 0.2 * normal(&mut rng)));
    let error = reference.decompose(&images, [0, 0, 48, 48], Metric::RelativeMse).error.value;
    assert!((error / (0.04 / 0.37) - 1.0).abs() < 0.2, "{error}");
}

#[test]
fn a_method_that_shares_the_references_blur_does_not_win_by_it() {
    // The truth is 1. The reference is 0.1 too bright and one method 0.15, and the other is 0.05 too dark.
    let mut rng = Rng::with_seed(3);
    let (reference, blur) = (Reference::new(noisy(&mut rng, 4, 0.1, 1e-6)), &grey(8, 1, |_, _| 0.1)[0]);
    let images = [0.15, -0.05].map(|bias| noisy(&mut rng, 4, bias, 1e-6));
    let errors = images.each_ref().map(|images| reference.decompose(images, ALL, Metric::Mse).error);
    let aware =
        [0, 1].map(|at| Entry { drift: reference.drift(&images[at], blur, ALL, Metric::Mse), ..entry(&errors[at]) });
    assert_eq!(Ranking::new(&errors.each_ref().map(entry), Trust::default()).winner, Some(0));
    assert_eq!(Ranking::new(&aware, Trust::default()).winner, None);
    assert_eq!(Comparison::new(aware[0], aware[1], Trust::default()).verdict, Verdict::ReferenceTooCoarse);
}

#[test]
fn lost_light_is_told_from_moved_light_and_from_chance() {
    let (places, mut false_alarms) = (Place::all(&[[0, 0, 16, 16]], [16, 16]), 0);
    for mut rng in (0..TRIALS).map(Rng::with_seed) {
        let mut light = |noise: f64, spot: &dyn Fn(usize, usize) -> f64| {
            Light::of(&grey(16, 4, |x, y| 1.0 + spot(x, y) + noise * normal(&mut rng)), &places)
        };
        let spot_at = |left: usize| move |x, y| if (x, y) == (left, 5) { 8.0 } else { 0.0 };
        let expected = light(0.02, &spot_at(7));
        false_alarms += light(0.5, &spot_at(7)).shortfalls(&expected, &places, 1).len() as u64;
        for (found, is_moved) in [(light(0.02, &|_, _| 0.0), false), (light(0.02, &spot_at(8)), true)] {
            let [shortfall] = found.shortfalls(&expected, &places, 1)[..] else { panic!("one tile lacks light") };
            assert_eq!((shortfall.place.rectangle, shortfall.is_moved), ([4, 4, 4, 4], is_moved));
            assert!((shortfall.found - 2.0 / 3.0).abs() < 0.02);
        }
    }
    assert!(false_alarms <= TRIALS / 50, "{false_alarms}");
}

#[test]
fn times_to_an_error_follow_a_power_law_between_marks() {
    let reference = Reference::new(grey(1, 1, |_, _| 1.0));
    let exact = |value: f64| reference.mean_of([value; 3].into_iter());
    let curve = |scale: f64| [1.0, 2.0, 4.0, 8.0].map(|seconds| [exact(seconds), exact(scale / seconds)]);
    let (slow, fast) = (curve(3.0), curve(1.0));
    let [slow, fast] = [&slow, &fast].map(|curve| curve.each_ref().map(<[Estimate; 2]>::each_ref));
    assert!((cost_of_reaching(&fast, &exact(0.2)).unwrap().value - 5.0).abs() < 1e-9);
    assert!(cost_of_reaching(&slow, &exact(0.2)).is_none());
    assert!((speed_up(&fast, &slow).unwrap().value - 3.0).abs() < 1e-9);
    assert!((speed_up(&slow, &fast).unwrap().value - 1.0 / 3.0).abs() < 1e-9);
}
