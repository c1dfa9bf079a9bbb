//! Choosing among items in proportion to their weights.

/// A discrete distribution, sampled by inverting its running sum, which keeps sample points well spread.
#[derive(Clone, Debug)]
pub struct Discrete {
    /// From 0 to 1, one longer than the list of weights. In single precision a small weight would round to nothing.
    cumulative: Vec<f64>,
}

impl Discrete {
    /// There must be at least one weight. If they sum to nothing, all items are equally likely.
    pub fn new(weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        let share = |weight: f64| if total > 0.0 { weight / total } else { 1.0 / weights.len() as f64 };
        let mut sum = 0.0;
        let mut cumulative = vec![0.0];
        cumulative.extend(weights.iter().map(|&weight| {
            sum += share(weight);
            sum
        }));
        Self { cumulative }
    }

    /// The item that `u` in [0, 1) chooses.
    #[inline]
    pub fn sample(&self, u: f32) -> usize {
        self.cumulative[1..self.cumulative.len() - 1].partition_point(|&sum| sum <= f64::from(u))
    }

    /// The probability of choosing `item`.
    #[inline]
    pub fn probability(&self, item: usize) -> f32 {
        (self.cumulative[item + 1] - self.cumulative[item]) as f32
    }

    /// The item that `u` in [0, 1) chooses, and where in that item's share `u` lies, from 0 to 1.
    #[inline]
    pub fn sample_continuous(&self, u: f64) -> (usize, f64) {
        let item = self.cumulative[1..self.cumulative.len() - 1].partition_point(|&sum| sum <= u);
        let [start, end] = [item, item + 1].map(|index| self.cumulative[index]);
        (item, ((u - start) / (end - start)).clamp(0.0, 1.0))
    }

    /// The `u` for which [`Self::sample_continuous`] gives this item and place.
    #[inline]
    pub(crate) fn invert(&self, item: usize, within: f32) -> f32 {
        self.cumulative[item] as f32 + within * self.probability(item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evenly_spread_numbers_choose_items_by_weight() {
        let distribution = Discrete::new(&[0.0, 1.0, 0.0, 3.0, 0.0]);
        let mut counts = [0; 5];
        (0..400).for_each(|step| counts[distribution.sample(step as f32 / 400.0)] += 1);
        assert_eq!(counts, [0, 100, 0, 300, 0]);
        assert_eq!(distribution.probability(3), 0.75);
    }

    #[test]
    fn a_tiny_weight_keeps_its_chance() {
        let distribution = Discrete::new(&[1.0, 1e-10, 1.0]);
        assert!((distribution.probability(1) / 5e-11 - 1.0).abs() < 1e-3);
        assert_eq!(distribution.sample_continuous(0.5).0, 1);
    }
}
