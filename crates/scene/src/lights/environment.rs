//! Environment maps, sampled by brightness.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DMat3, Mat3, Vec2, Vec3};

use super::blocks::Blocks;
use super::equal_area;
use crate::Rgb;
use crate::description::{Bitmap, Layout};

/// A larger map is sampled in cells of several texels, so that the tables stay small beside the image.
const MAX_CELLS: usize = 1 << 21;

/// Directions here point at the sky.
pub(super) struct Environment {
    image: Arc<Bitmap>,
    scale: Rgb,
    layout: Layout,
    /// Scaled to a determinant of ±1.
    to_world: Mat3,
    to_map: Mat3,
    /// Columns and rows of cells.
    cells: Vec2,
    places: Blocks,
    pub fluence: f64,
}

impl Environment {
    pub fn new(image: Arc<Bitmap>, scale: Rgb, layout: Layout, to_world: DMat3) -> Self {
        Self::with_cells(image, scale, layout, to_world, MAX_CELLS)
    }

    fn with_cells(image: Arc<Bitmap>, scale: Rgb, layout: Layout, to_world: DMat3, max_cells: usize) -> Self {
        let to_world = to_world / to_world.determinant().abs().cbrt();
        let side = ((image.width * image.height) as f64 / max_cells as f64).sqrt().ceil() as usize;
        let (width, height) = (image.width.div_ceil(side), image.height.div_ceil(side));
        let mut map = Self {
            image,
            scale,
            layout,
            to_world: to_world.as_mat3(),
            to_map: to_world.inverse().as_mat3(),
            cells: Vec2::new(width as f32, height as f32),
            places: Blocks::new([1, 1].into(), |_| vec![1.0]).0,
            fluence: 0.0,
        };
        let texels = map.image.width as f64 / width as f64;
        let across: Vec<_> = (0..width).map(|x| Footprint::new(x as f64 * texels - 0.5, texels)).collect();
        (map.places, map.fluence) = Blocks::new([width, height].into(), |y| map.fluence_of_row(y, &across));
        map
    }

    /// For each cell in a row, the mean of the interpolated brightness times the solid angle.
    fn fluence_of_row(&self, y: usize, across: &[Footprint]) -> Vec<f64> {
        let (width, height) = (self.image.width, self.image.height);
        let (top, span) = if self.layout == Layout::LatLongPoles { (0.0, height - 1) } else { (-0.5, height) };
        let texels = span as f64 / f64::from(self.cells.y);
        // Interpolation also reads a column beyond each side.
        let mut columns = vec![0.0; width + 2];
        for (row, share) in Footprint::new(top + y as f64 * texels, texels).texels() {
            let weights = self.scale * (share / 3.0);
            for (x, column) in (-1..).zip(&mut columns) {
                let is_inside = (x as usize) < width && (row as usize) < height;
                let texel = if is_inside { self.image.texel(x as usize, row as usize) } else { self.texel(x, row) };
                *column += texel.dot(weights);
            }
        }
        let middle = self.direction_of(Vec2::new(0.5, y as f32 + 0.5) / self.cells);
        let solid_angle = f64::from(self.solid_angle_per_area(middle) / self.cells.element_product());
        let brightness =
            |cell: &Footprint| -> f32 { cell.texels().map(|(x, share)| share * columns[(x + 1) as usize]).sum() };
        across.iter().map(|cell| f64::from(brightness(cell)) * solid_angle).collect()
    }

    pub fn sample(&self, u: Vec2) -> Vec3 {
        (self.to_world * self.direction_of(self.places.sample(u))).normalize()
    }

    /// The density is that of [`Self::sample`], per steradian.
    pub fn radiance_and_density(&self, direction: Vec3) -> (Rgb, f32) {
        let stretched = self.to_map * direction;
        let stretch = stretched.length();
        let local = stretched / stretch;
        let place = self.place_of(local);
        // A linear map of determinant 1 shrinks solid angles by the cube of the length that it gives a direction.
        let density = self.places.density(place) / (self.solid_angle_per_area(local) * stretch.powi(3));
        (self.radiance(place), density)
    }

    fn size(&self) -> Vec2 {
        Vec2::new(self.image.width as f32, self.image.height as f32)
    }

    /// Bilinear, at a place in the unit square, from the top left.
    fn radiance(&self, place: Vec2) -> Rgb {
        let mut at = place * self.size() - 0.5;
        if self.layout == Layout::LatLongPoles {
            at.y = place.y * (self.size().y - 1.0);
        }
        let (corner, blend) = (at.floor().as_ivec2(), at - at.floor());
        let row = |y| self.texel(corner.x, y).lerp(self.texel(corner.x + 1, y), blend.x);
        row(corner.y).lerp(row(corner.y + 1), blend.y) * self.scale
    }

    fn texel(&self, mut x: i32, mut y: i32) -> Rgb {
        let (last_x, last_y) = (self.image.width as i32 - 1, self.image.height as i32 - 1);
        if self.layout == Layout::EqualArea {
            // Each edge of the square is folded at its middle.
            let (beside, beyond) = (x < 0 || x > last_x, y < 0 || y > last_y);
            (x, y) = (if beyond { last_x - x } else { x }, if beside { last_y - y } else { y });
        } else {
            x = x.rem_euclid(last_x + 1);
        }
        self.image.texel(x.clamp(0, last_x) as usize, y.clamp(0, last_y) as usize).max(Rgb::ZERO)
    }

    fn solid_angle_per_area(&self, local: Vec3) -> f32 {
        if self.layout == Layout::EqualArea { 4.0 * PI } else { PI * TAU * local.truncate().length().max(1e-7) }
    }

    fn direction_of(&self, place: Vec2) -> Vec3 {
        if self.layout != Layout::EqualArea {
            let (sin, cos) = (PI * place.y).sin_cos();
            return (Vec2::from_angle(TAU * place.x) * sin).extend(cos);
        }
        equal_area::direction_of(place)
    }

    fn place_of(&self, local: Vec3) -> Vec2 {
        let across = local.truncate();
        if self.layout != Layout::EqualArea {
            return Vec2::new((across.to_angle() / TAU).rem_euclid(1.0), across.length().atan2(local.z) / PI);
        }
        equal_area::place_of(local)
    }
}

/// What each texel along one axis adds to the mean of their linear interpolation over an interval.
struct Footprint {
    first: i32,
    shares: Vec<f32>,
}

impl Footprint {
    /// Texel centres are at whole numbers.
    fn new(start: f64, length: f64) -> Self {
        // A map with one row from pole to pole has an interval of no length.
        let length = length.max(1e-6);
        let tent_below = |x: f64| {
            let x = x.clamp(-1.0, 1.0);
            0.5 + x - 0.5 * x * x.abs()
        };
        let share = |texel: i32| tent_below(start + length - f64::from(texel)) - tent_below(start - f64::from(texel));
        let first = start.floor() as i32;
        Self {
            first,
            shares: (first..=(start + length).ceil() as i32).map(|texel| (share(texel) / length) as f32).collect(),
        }
    }

    fn texels(&self) -> impl Iterator<Item = (i32, f32)> {
        (self.first..).zip(self.shares.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::description::Texels;

    /// Hot texels on a seam, in a corner and inside; cells of one texel, and cells that do not divide the map.
    #[test]
    fn sampling_finds_all_the_light_whatever_the_cells() {
        const POINTS: u64 = 196_418;
        const STRIDE: u64 = 121_393;
        let mut texels = vec![[0.0; 4]; 23 * 23];
        [5 * 23, 22, 11 * 23 + 9].into_iter().for_each(|index| texels[index] = [900.0; 4]);
        let image = Arc::new(Bitmap { width: 23, height: 23, texels: Texels::Floats(texels) });
        // A Fibonacci lattice, since a square grid would beat against the cells.
        let point = |i: u64| (Vec2::new(i as f32, (i * STRIDE % POINTS) as f32) + 0.5) / POINTS as f32;
        let mean =
            |value: &dyn Fn(Vec2) -> f32| (0..POINTS).map(|i| f64::from(value(point(i)))).sum::<f64>() / POINTS as f64;
        for layout in [Layout::LatLong, Layout::LatLongPoles, Layout::EqualArea] {
            for max_cells in [1000, 70] {
                let map = Environment::with_cells(image.clone(), Rgb::ONE, layout, DMat3::IDENTITY, max_cells);
                let expected = mean(&|u| 4.0 * PI * map.radiance_and_density(equal_area::direction_of(u)).0.x);
                let found = mean(&|u| {
                    let (radiance, density) = map.radiance_and_density(map.sample(u));
                    if density > 0.0 { radiance.x / density } else { 0.0 }
                });
                assert!((found / expected - 1.0).abs() < 0.01, "{layout:?}, {max_cells}: {found} for {expected}");
                assert!(
                    max_cells < 1000 || (map.fluence / expected - 1.0).abs() < 0.01,
                    "{} for {expected}",
                    map.fluence
                );
            }
        }
    }
}
