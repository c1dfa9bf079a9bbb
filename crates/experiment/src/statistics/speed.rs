//! What it costs to reach an error.

use super::estimate::{Estimate, Interval};

/// Points along a run, each a cost in seconds or iterations and the error by then. Never empty.
pub(crate) type Costs<'a> = [[&'a Estimate; 2]];

/// The cost of reaching `target`; `None` if the runs end above it.
pub(crate) fn cost_of_reaching(curve: &Costs, target: &Estimate) -> Option<Interval> {
    let inputs: Vec<&Estimate> = curve.iter().flatten().copied().chain([target]).collect();
    known(Estimate::combine(&inputs, |values| crossing(values.as_chunks().0, values[values.len() - 1])))
}

/// The baseline's cost over the method's, to reach the lowest error that both reach.
pub(crate) fn speed_up(curve: &Costs, baseline: &Costs) -> Option<Interval> {
    let inputs: Vec<&Estimate> = curve.iter().chain(baseline).flatten().copied().collect();
    known(Estimate::combine(&inputs, |values| {
        let (own, baseline) = values.as_chunks().0.split_at(curve.len());
        let level = own[own.len() - 1][1].max(baseline[baseline.len() - 1][1]);
        crossing(baseline, level) / crossing(own, level)
    }))
}

fn known(estimate: Estimate) -> Option<Interval> {
    estimate.value.is_finite().then(|| estimate.skewed_interval())
}

/// The cost from which the error stays at or under `level`, with a power law between points; NaN if it ends above.
fn crossing(points: &[[f64; 2]], level: f64) -> f64 {
    let Some(last_above) = points.iter().rposition(|&[_, error]| error > level) else { return points[0][0] };
    let Some(&[[cost, error], [next_cost, next_error]]) = points[last_above..].first_chunk() else { return f64::NAN };
    // Taking out the reference's variance can leave an error of 0 or less.
    let share = if next_error > 0.0 { (level / error).ln() / (next_error / error).ln() } else { 1.0 };
    cost * (next_cost / cost).powf(share)
}
