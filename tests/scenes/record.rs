//! One file of `data/`: a scene's block means, and how far a short render may fall from them.

use std::path::Path;

use glam::Vec3;
use serde_json::{Value, from_value};
use vcm_film::Image;
use vcm_scene::description::Settings;

const DATA_VERSION: u32 = 1;

pub struct Record {
    /// Those of the short render that the tolerances were measured for.
    pub settings: Settings,
    /// The other algorithms whose long renders gave the same means.
    pub confirmed_by: Vec<String>,
    /// Pixels are cut off here, or a rare sample that sees a lamp or the sun would outweigh its whole block.
    ceiling: f32,
    columns: usize,
    image: Region,
    /// Row by row, from the top left.
    blocks: Vec<Region>,
}

struct Region {
    mean: Vec3,
    tolerance: Vec3,
}

impl Record {
    pub fn read(path: &Path) -> Self {
        let text = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let mut data: Value = serde_json::from_str(&text).unwrap();
        assert_eq!(data["version"], DATA_VERSION, "{}", path.display());
        Self {
            settings: from_value(data["settings"].take()).unwrap(),
            confirmed_by: from_value(data["confirmed_by"].take()).unwrap(),
            ceiling: from_value(data["ceiling"].take()).unwrap(),
            columns: from_value(data["columns"].take()).unwrap(),
            image: Region::read(&data["image"]),
            blocks: data["blocks"].as_array().unwrap().iter().map(Region::read).collect(),
        }
    }

    /// A line for each block that is out of tolerance, and one if the whole image is.
    pub fn misses(&self, image: &Image) -> Vec<String> {
        let means = self.block_means(image);
        let whole = means.iter().sum::<Vec3>() / means.len() as f32;
        let blocks = self.blocks.iter().zip(means).enumerate().filter_map(|(index, (block, mean))| {
            block.miss(&format!("row {}, column {}", index / self.columns, index % self.columns), mean)
        });
        self.image.miss("the whole image", whole).into_iter().chain(blocks).collect()
    }

    fn block_means(&self, image: &Image) -> Vec<Vec3> {
        let block_width = image.width() / self.columns;
        let block_height = image.height() / (self.blocks.len() / self.columns);
        let mut means = vec![Vec3::ZERO; self.blocks.len()];
        for (index, pixel) in image.pixels().iter().enumerate() {
            let (x, y) = (index % image.width(), index / image.width());
            assert!(pixel.is_finite(), "pixel ({x}, {y}) is {pixel}");
            means[y / block_height * self.columns + x / block_width] +=
                pixel.min(Vec3::splat(self.ceiling)) / (block_width * block_height) as f32;
        }
        means
    }
}

impl Region {
    fn read(data: &Value) -> Self {
        let color = |key: &str| Vec3::from_array(from_value(data[key].clone()).unwrap());
        Self { mean: color("mean"), tolerance: color("tolerance") }
    }

    fn miss(&self, place: &str, found: Vec3) -> Option<String> {
        let within = (found - self.mean).abs().cmple(self.tolerance).all();
        (!within).then(|| format!("{place} is {found}, not {} ± {}", self.mean, self.tolerance))
    }
}
