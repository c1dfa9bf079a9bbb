//! The parts of an image: each technique's share, the caustics, and the lights in view.

use std::collections::BTreeMap;

use vcm_film::Image;

use super::layers::{PartialImage, is_caustic, is_emission};
use crate::engine::{Contribution, LightPaths, Pass, Record, Recorder, Stage};
use crate::vcm::techniques::{LONGEST_SHOWN, Technique};
use crate::view::View;

/// What one technique adds to the image.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TechniqueImage {
    /// The technique.
    pub technique: Technique,
    /// Its share of the render. The shares of all techniques add up to it.
    pub weighted: Image,
    /// Its own estimate of all the paths of its length that it can sample.
    pub unweighted: Image,
}

/// Sorts one iteration's contributions into images.
pub(crate) struct Sorter {
    pub caustics: Option<PartialImage>,
    pub emission: Option<PartialImage>,
    /// Weighted and unweighted.
    pub techniques: Option<BTreeMap<Technique, [PartialImage; 2]>>,
}

impl Recorder for Sorter {
    fn inspect(&self, _: &Stage, contribution: &Contribution) -> Option<Record> {
        let is_marked = self.caustics.is_some() && is_caustic(contribution);
        let is_emission = self.emission.is_some() && is_emission(contribution);
        (is_marked || is_emission || self.techniques.is_some()).then(|| Record {
            is_marked,
            is_emission,
            ..contribution.record()
        })
    }

    fn collect(&mut self, pass: &Pass, _: &LightPaths, records: &[Record]) {
        for record in records {
            if let Some(caustics) = self.caustics.as_mut().filter(|_| record.is_marked) {
                caustics.add(record, record.weighted);
            }
            if let Some(emission) = self.emission.as_mut().filter(|_| record.is_emission) {
                emission.add(record, record.weighted);
            }
            if let Some(techniques) = &mut self.techniques {
                let technique =
                    if record.technique.path_length() > LONGEST_SHOWN { Technique::LONGER } else { record.technique };
                let images =
                    techniques.entry(technique).or_insert_with(|| [(); 2].map(|()| PartialImage::new(pass.view)));
                images[0].add(record, record.weighted);
                images[1].add(record, if technique == Technique::LONGER { record.weighted } else { record.unweighted });
            }
        }
    }
}

/// Each technique's images, summed over iterations.
#[derive(Default)]
pub(crate) struct TechniqueSums {
    sums: BTreeMap<Technique, [Image; 2]>,
    iterations: u64,
}

impl TechniqueSums {
    pub fn add(&mut self, parts: BTreeMap<Technique, [PartialImage; 2]>, view: &View) {
        self.iterations += 1;
        for (technique, parts) in parts {
            let blank = || [(); 2].map(|()| view.blank_image());
            for (sum, part) in self.sums.entry(technique).or_insert_with(blank).iter_mut().zip(parts) {
                sum.pixels_mut().iter_mut().zip(part.finish(view).pixels()).for_each(|(sum, pixel)| *sum += pixel);
            }
        }
    }

    pub fn means(&self) -> Vec<TechniqueImage> {
        let mean = |sum: &Image| {
            let pixels = sum.pixels().iter().map(|pixel| pixel / self.iterations as f32).collect();
            Image::from_pixels(sum.width(), sum.height(), pixels)
        };
        let images = self.sums.iter().map(|(&technique, [weighted, unweighted])| TechniqueImage {
            technique,
            weighted: mean(weighted),
            unweighted: mean(unweighted),
        });
        images.collect()
    }
}
