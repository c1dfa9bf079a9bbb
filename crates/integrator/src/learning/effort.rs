//! How many camera subpaths each pixel has in an iteration: more where they are noisy.

use glam::{UVec2, Vec2};
use serde::{Deserialize, Serialize};

const MOST_SAMPLES: f32 = 8.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Effort {
    size: [u32; 2],
    coarseness: f32,
    variances: Vec<f32>,
    samples: Vec<u8>,
}

impl Effort {
    pub fn add(&mut self, size: UVec2, coarseness: f32, variances: impl Iterator<Item = f32>) {
        (self.size, self.coarseness) = (size.into(), coarseness);
        self.variances.resize(size.element_product() as usize, 0.0);
        let cap = crate::tune("CAP", 30.0);
        self.variances.iter_mut().zip(variances).for_each(|(sum, variance)| *sum += variance.min(cap));
    }

    pub fn decide(&mut self) {
        let [width, height] = self.size.map(|side| side as usize);
        let blur = |v: &Vec<f32>| (0..v.len()).map(|pixel| {
            let near = |at: usize, size: usize| [at.saturating_sub(1), at, (at + 1).min(size - 1)];
            let row = |y: usize| near(pixel % width, width).map(|x| v[y * width + x]).iter().sum::<f32>();
            near(pixel / width, height).map(row).iter().sum::<f32>()
        }).collect::<Vec<f32>>();
        let mut v = self.variances.clone();
        for _ in 0..crate::tune("BL", 1.0) as u32 { v = blur(&v); }
        let mean = v.iter().map(|v| v.sqrt()).sum::<f32>() / v.len() as f32 / crate::tune("AD", 1.0);
        self.samples = v.iter().map(|v| (v.sqrt() / mean).round().max(1.0).min(MOST_SAMPLES) as u8).collect();
    }

    #[inline(always)]
    pub fn samples_at(&self, film: Vec2) -> u8 {
        if self.samples.is_empty() { return 1; }
        let pixel = (film / self.coarseness).as_uvec2().min(UVec2::from(self.size) - 1);
        self.samples[(pixel.y * self.size[0] + pixel.x) as usize]
    }
}
