//! Notes what each light subpath of a pilot pass added to the image, and how much noise with it.

use glam::Vec2;
use vcm_film::Image;

use super::coarse_image::CoarseImage;
use super::counts::Noise;
use super::guide::Credit;
use super::{LARGEST_MOMENT, Picture};
use crate::camera_paths::Stage;
use crate::contribution::{Contribution, Observer, Share, Source};
use crate::iteration::Pass;
use crate::light_paths::LightPaths;
use crate::techniques::Technique;
use crate::view::View;

/// A camera technique's variance is its second moment less its squared mean, so weight taken from it gains less than
/// the moments say. This is twice the share of a pixel that one such technique typically carries.
const SMOOTHNESS: f32 = 0.4;

#[derive(Default)]
pub(super) struct Witness {
    additions: Vec<Addition>,
    /// For each subpath that added something: its credit, which still lacks the moment.
    credits: Vec<Option<Credit>>,
}

struct Addition {
    film: Vec2,
    value: f32,
    weight: f32,
    technique: Technique,
    subpath: usize,
}

impl Observer for Witness {
    fn inspect(&self, _: &Stage, contribution: &Contribution) -> bool {
        matches!(contribution.source, Source::Subpath(_))
    }

    fn collect(&mut self, pass: &Pass, lights: &LightPaths, shares: &[Share]) {
        self.credits.resize(pass.light_paths as usize, None);
        for share in shares {
            if let Some((number, emission)) = share.light_vertex.and_then(|id| lights.emission_of(id)) {
                self.additions.push(Addition {
                    film: share.film,
                    value: share.weighted.element_sum() / 3.0,
                    weight: share.weight,
                    technique: share.technique,
                    subpath: number as usize,
                });
                let (light, steering) = (emission.ray.light as u32, emission.steering.into());
                let area = 1.0 / (emission.density * pass.light_paths as f32);
                self.credits[number as usize] = Some(Credit { light, steering, moment: 0.0, area });
            }
        }
    }
}

impl Witness {
    /// The brightness of what the pass's camera subpaths found.
    pub fn without_splats(&self, image: &Image, view: &View) -> CoarseImage {
        let mut rest = CoarseImage::filled(view, 0.0);
        rest.values.iter_mut().zip(image.pixels()).for_each(|(value, pixel)| *value = pixel.element_sum() / 3.0);
        for splat in self.additions.iter().filter(|addition| addition.technique.s == 1) {
            let pixel = rest.index_at(splat.film * view.coarseness);
            rest.values[pixel] -= splat.value;
        }
        rest
    }

    /// The noise that the light subpaths caused, by technique and by where they were sent.
    pub fn judge(&self, picture: &Picture, coarseness: f32) -> (Noise, Vec<Credit>) {
        let (mut noise, mut moments) = (Noise::default(), vec![0.0; self.credits.len()]);
        for &Addition { film, value, weight, technique, subpath } in &self.additions {
            let relative = value / picture.level_at(film * coarseness);
            let moment = (relative * relative).min(LARGEST_MOMENT);
            let gain = moment - SMOOTHNESS * relative.min(1.0) * (1.0 - weight);
            let by_inner_connection = !technique.merge && technique.s > 1;
            *if by_inner_connection { &mut noise.connections } else { &mut noise.light_paths } += f64::from(gain);
            moments[subpath] += gain.max(0.1 * moment);
        }
        let scaled = |(credit, moment): (Option<Credit>, f32)| {
            credit.map(|credit| Credit { moment: moment / credit.area, ..credit })
        };
        (noise, self.credits.iter().copied().zip(moments).filter_map(scaled).collect())
    }
}
