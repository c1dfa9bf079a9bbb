//! Holds one method's images against the reference.

use rayon::prelude::*;
use vcm_film::{Image, metrics};

use crate::error::Result;
use crate::plan::{Budget, Metric};
use crate::reference::{Assessed, Evidence};
use crate::runs::{Moment, Stored, images, mean};
use crate::statistics::{Errors, Estimate, Reference};
use crate::summary::Measures;

/// One method, over all seeds.
pub(crate) struct Measured {
    /// Never empty.
    pub samples: Vec<Sample>,
    /// In each region.
    pub endings: Vec<Ending>,
    pub measurements: Vec<Measurement>,
    pub threads: Vec<usize>,
    /// Whether a single iteration took longer than the budget.
    pub overran: bool,
    /// Contributions that were dropped for not being finite.
    pub non_finite: u64,
}

/// One mark.
pub(crate) struct Sample {
    pub iterations: Estimate,
    pub seconds: Estimate,
    pub radius: f64,
    /// In each region.
    pub errors: Vec<Errors>,
}

/// What is measured only at the end of the budget.
pub(crate) struct Ending {
    pub measures: Measures,
    /// As in [`Entry`](crate::statistics::Entry).
    pub drift: f64,
    pub rests_on_outliers: bool,
}

/// One region of one image of one run. The errors take the reference as exact.
pub(crate) struct Measurement {
    pub method: usize,
    pub region: usize,
    pub seed: u64,
    pub moment: Moment,
    pub mse: f64,
    pub relative_mse: f64,
    pub mean_ratio: f64,
    pub smape: f64,
    /// NaN before the last mark, since it is slow.
    pub flip: f64,
}

impl Measured {
    pub fn new(evidence: &Evidence, assessed: &Assessed, method: usize) -> Result<Self> {
        let (case, metric, reference) = (evidence.case, evidence.experiment.metric, &assessed.reference);
        let stored = evidence.cache.open_all(&evidence.runs_of(method))?;
        let last = stored[0].moments().len() - 1;
        let mut measured = Self {
            samples: Vec::new(),
            endings: Vec::new(),
            measurements: Vec::new(),
            threads: stored.iter().map(Stored::threads).collect(),
            non_finite: stored.iter().map(|run| run.moments()[last].non_finite).sum(),
            overran: matches!(case.budget, Budget::Time(limit) if stored.iter().any(|run| run.moments()[last].seconds > limit)),
        };
        for mark in 0..=last {
            // Several marks of time can fall within one iteration.
            if mark < last && stored.iter().all(|run| run.moments()[mark] == run.moments()[mark + 1]) {
                continue;
            }
            let images = images(&stored, mark)?;
            let flip = |image| metrics::flip(image, &reference.image);
            let flips: Vec<_> = images.par_iter().map(|image| (mark == last).then(|| flip(image)).flatten()).collect();
            for (region, rectangle) in case.regions.iter().map(|region| region.rectangle).enumerate() {
                let [mse, relative_mse] =
                    [Metric::Mse, Metric::RelativeMse].map(|metric| reference.plain_errors(&images, rectangle, metric));
                let expected = part_of(&reference.image, rectangle);
                let rows = evidence.experiment.seeds.iter().enumerate().map(|(index, &seed)| {
                    let image = part_of(&images[index], rectangle);
                    Measurement {
                        method,
                        region,
                        seed,
                        moment: stored[index].moments()[mark],
                        mse: mse[index],
                        relative_mse: relative_mse[index],
                        mean_ratio: metrics::mean_ratio(&image, &expected),
                        smape: metrics::smape(&image, &expected),
                        flip: flips[index].as_ref().map_or(f64::NAN, |errors| part_of(errors, rectangle).mean().x),
                    }
                });
                let rows: Vec<_> = rows.collect();
                if mark == last {
                    measured.endings.push(Ending {
                        measures: measures(reference, &images, rectangle, &rows),
                        drift: assessed
                            .blur
                            .as_ref()
                            .map_or(0.0, |blur| reference.drift(&images, blur, rectangle, metric)),
                        rests_on_outliers: reference.rests_on_outliers(&images, rectangle, metric),
                    });
                }
                measured.measurements.extend(rows);
            }
            let over_seeds =
                |of: fn(&Moment) -> f64| reference.mean_of(stored.iter().map(|run| of(&run.moments()[mark])));
            measured.samples.push(Sample {
                iterations: over_seeds(|moment| moment.iterations as f64),
                seconds: over_seeds(|moment| moment.seconds),
                radius: mean(&stored, mark, |moment| moment.radius),
                errors: case
                    .regions
                    .iter()
                    .map(|region| reference.decompose(&images, region.rectangle, metric))
                    .collect(),
            });
        }
        Ok(measured)
    }

    pub fn end(&self) -> &Sample {
        &self.samples[self.samples.len() - 1]
    }

    /// Each mark's cost, with its error in a region.
    pub fn costs(&self, region: usize, cost: fn(&Sample) -> &Estimate) -> Vec<[&Estimate; 2]> {
        self.samples.iter().map(|sample| [cost(sample), &sample.errors[region].error]).collect()
    }
}

fn measures(reference: &Reference, images: &[Image], rectangle: [u32; 4], rows: &[Measurement]) -> Measures {
    let error = |metric| reference.decompose(images, rectangle, metric).error.skewed_interval();
    let over_seeds = |of: fn(&Measurement) -> f64| reference.mean_of(rows.iter().map(of)).skewed_interval();
    Measures {
        mse: error(Metric::Mse),
        relative_mse: error(Metric::RelativeMse),
        smape: over_seeds(|row| row.smape),
        flip: over_seeds(|row| row.flip),
        mean_ratio: over_seeds(|row| row.mean_ratio),
    }
}

fn part_of(image: &Image, rectangle: [u32; 4]) -> Image {
    let [x, y, width, height] = rectangle.map(|value| value as usize);
    image.cropped(x, y, width, height).expect("regions were checked against the image's size")
}
