//! A logarithmic axis.

pub(super) struct Axis {
    /// Decimal logarithms of the values at its ends.
    range: [f64; 2],
    /// Their places in the picture.
    ends: [f64; 2],
}

impl Axis {
    /// Spans the values that are positive, with a margin.
    pub fn new(values: impl Iterator<Item = f64>, ends: [f64; 2]) -> Self {
        let logs = values.map(f64::log10).filter(|log| log.is_finite());
        let [low, high] = logs.map(|log| [log; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([0.0; 2]);
        // Any 0.8 of a decade holds two of the ticks 1, 2 and 5.
        let margin = (0.05 * (high - low)).max((0.8 - (high - low)) / 2.0);
        Self { range: [low - margin, high + margin], ends }
    }

    /// What lies outside, zero and below included, is put on the edge.
    pub fn place(&self, value: f64) -> f64 {
        let share = (value.max(0.0).log10() - self.range[0]) / (self.range[1] - self.range[0]);
        self.ends[0] + share.clamp(0.0, 1.0) * (self.ends[1] - self.ends[0])
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.range[0]..=self.range[1]).contains(&value.log10())
    }

    /// Each tick's place, and the markup of its label if it has one.
    pub fn ticks(&self) -> Vec<(f64, Option<String>)> {
        let decades = self.range[1] - self.range[0];
        let step = (decades / 8.0).ceil() as i32;
        let is_plain = self.range[0] > -4.0 && self.range[1] < 5.0;
        let mut ticks = Vec::new();
        for power in self.range[0].floor() as i32..=self.range[1] as i32 {
            for digit in 1..if step == 1 { 10 } else { 2 } {
                let value = f64::from(digit) * 10_f64.powi(power);
                let is_labelled = digit == 1 && power % step == 0 || decades < 2.0 && matches!(digit, 2 | 5);
                let label = is_labelled.then(|| {
                    if is_plain {
                        return format!("{value:.*}", (-power).max(0) as usize);
                    }
                    let factor = if digit == 1 { String::new() } else { format!("{digit}·") };
                    format!(
                        "{factor}10<tspan dy=\"-5\" font-size=\"9\">{}</tspan>",
                        power.to_string().replace('-', "−")
                    )
                });
                ticks.extend(self.holds(value).then(|| (self.place(value), label)));
            }
        }
        ticks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decades_are_evenly_spaced_and_every_range_has_labels() {
        let axis = Axis::new([1.0, 100.0, 0.0, f64::NAN].into_iter(), [0.0, 220.0]);
        assert_eq!([1.0, 10.0, 100.0, -1.0].map(|value| axis.place(value).round()), [10.0, 110.0, 210.0, 0.0]);
        for values in [vec![], vec![3.3], vec![2.1e-7, 4e-7], vec![1e-30, 1e9]] {
            let ticks = Axis::new(values.into_iter(), [0.0, 1.0]).ticks();
            assert!((2..=9).contains(&ticks.iter().filter(|(_, label)| label.is_some()).count()));
        }
    }
}
