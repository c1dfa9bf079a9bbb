//! The parts of an image: each technique's share, and the caustics.

use std::collections::BTreeMap;

use vcm_film::Image;

use crate::camera_paths::Stage;
use crate::contribution::{Contribution, Observer, Share};
use crate::iteration::Pass;
use crate::layers::{PartialImage, is_caustic};
use crate::light_paths::LightPaths;
use crate::techniques::Technique;
use crate::view::View;

/// There are about K² techniques for paths of up to K segments. Longer paths than this have no images of their own.
pub(crate) const LONGEST_SHOWN: u32 = 10;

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
    /// Weighted and unweighted.
    pub techniques: Option<BTreeMap<Technique, [PartialImage; 2]>>,
}

impl Observer for Sorter {
    fn inspect(&self, stage: &Stage, contribution: &Contribution) -> bool {
        self.techniques.is_some() || is_caustic(contribution, contribution.light_subpath(stage))
    }

    fn sorts_caustics(&self) -> bool {
        self.caustics.is_some()
    }

    fn collect(&mut self, pass: &Pass, _: &LightPaths, shares: &[Share]) {
        for share in shares {
            if let Some(caustics) = self.caustics.as_mut().filter(|_| share.is_caustic) {
                caustics.add(share, share.weighted);
            }
            if let Some(techniques) = &mut self.techniques {
                let technique =
                    if share.technique.path_length() > LONGEST_SHOWN { Technique::LONGER } else { share.technique };
                let images =
                    techniques.entry(technique).or_insert_with(|| [(); 2].map(|()| PartialImage::new(pass.view)));
                images[0].add(share, share.weighted);
                images[1].add(share, if technique == Technique::LONGER { share.weighted } else { share.unweighted });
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
            let blank = || [(); 2].map(|()| Image::new(view.size.x as usize, view.size.y as usize));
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
