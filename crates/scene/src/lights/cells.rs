//! A density over the unit square that is constant in each cell of a grid.

use glam::{USizeVec2, Vec2};
use rayon::prelude::*;

use crate::Discrete;
use crate::description::{Assets, Pattern, Texture};

/// Looks can miss a bright speck, so each cell gets at least this share of the mean brightness.
const FLOOR: f64 = 0.01;

/// How finely a pattern is examined.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    pub cells: USizeVec2,
    /// Along each side of a cell.
    pub looks: usize,
}

impl Detail {
    /// Two looks across each texel, within limits on memory and time.
    pub fn of(texture: &Texture, assets: &Assets) -> Self {
        const FEWEST_CELLS: usize = 32;
        const MOST_CELLS: usize = 512;
        const MOST_LOOKS: usize = 8;
        let texels = match texture {
            Texture::Constant(_) => USizeVec2::ONE,
            Texture::Pattern(_) => image_size(texture, assets).unwrap_or(USizeVec2::splat(128)),
        };
        let cells = texels.map(|texels| (texels * FEWEST_CELLS.div_ceil(texels.max(1))).clamp(1, MOST_CELLS));
        Self { cells, looks: (2 * texels / cells).max_element().clamp(2, MOST_LOOKS) }
    }
}

/// The width and height of the first image in a texture.
pub(super) fn image_size(texture: &Texture, assets: &Assets) -> Option<USizeVec2> {
    let Texture::Pattern(pattern) = texture else { return None };
    let first_of = |parts: &[&Texture]| parts.iter().find_map(|part| image_size(part, assets));
    match &**pattern {
        Pattern::Image(image) => assets.images.get(&image.file).map(|image| [image.width, image.height].into()),
        Pattern::Scale(scale) => first_of(&[&scale.texture, &scale.factor]),
        Pattern::Mix(mix) => first_of(&[&mix.first, &mix.second, &mix.amount]),
        _ => None,
    }
}

pub(super) struct Cells {
    size: Vec2,
    rows: Discrete,
    columns: Vec<Discrete>,
    /// An estimate of the integral of brightness × measure over the square.
    pub total: f64,
}

impl Cells {
    /// Follows `brightness`. `measure` is the solid angle or area that a unit of the square stands for at a place.
    pub fn new(
        Detail { cells, looks }: Detail,
        brightness: impl Fn(Vec2) -> f32 + Sync,
        measure: impl Fn(Vec2) -> f32 + Sync,
    ) -> Self {
        let size = cells.as_vec2();
        // The outer looks are near the cell's edges, where interpolation reads the texels next door.
        let offset = |look: usize| 0.05 + 0.9 * look as f32 / (looks - 1) as f32;
        let examine = |x: usize, y: usize| {
            let at = |dx: f32, dy: f32| Vec2::new(x as f32 + dx, y as f32 + dy) / size;
            let seen = (0..looks * looks).map(|look| brightness(at(offset(look % looks), offset(look / looks))));
            let mean = seen.map(f64::from).sum::<f64>() / (looks * looks) as f64;
            (mean, f64::from(measure(at(0.5, 0.5))) / f64::from(size.element_product()))
        };
        let grid: Vec<Vec<(f64, f64)>> =
            (0..cells.y).into_par_iter().map(|y| (0..cells.x).map(|x| examine(x, y)).collect()).collect();
        let total: f64 = grid.iter().flatten().map(|(brightness, measure)| brightness * measure).sum();
        let floor = FLOOR * total / grid.iter().flatten().map(|(_, measure)| measure).sum::<f64>();
        let (sums, columns): (Vec<f64>, Vec<Discrete>) = (grid.iter())
            .map(|row| {
                let weights: Vec<f64> =
                    row.iter().map(|(brightness, measure)| (brightness + floor) * measure).collect();
                (weights.iter().sum::<f64>(), Discrete::new(&weights))
            })
            .unzip();
        Self { size, rows: Discrete::new(&sums), columns, total }
    }

    pub fn sample(&self, u: Vec2) -> Vec2 {
        let (y, dy) = self.rows.sample_continuous(u.y.into());
        let (x, dx) = self.columns[y].sample_continuous(u.x.into());
        Vec2::new(x as f32 + dx as f32, y as f32 + dy as f32) / self.size
    }

    /// The `u` that [`Self::sample`] takes to `place`.
    pub fn invert(&self, place: Vec2) -> Vec2 {
        let (cell, within) = self.locate(place);
        Vec2::new(self.columns[cell.y].invert(cell.x, within.x), self.rows.invert(cell.y, within.y))
    }

    pub fn density(&self, place: Vec2) -> f32 {
        let (cell, _) = self.locate(place);
        self.rows.probability(cell.y) * self.columns[cell.y].probability(cell.x) * self.size.element_product()
    }

    fn locate(&self, place: Vec2) -> (USizeVec2, Vec2) {
        let at = place.clamp(Vec2::ZERO, Vec2::ONE) * self.size;
        let cell = at.min(self.size - 1.0).as_usizevec2();
        (cell, at - cell.as_vec2())
    }
}
