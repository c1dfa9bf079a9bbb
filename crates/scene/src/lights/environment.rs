//! Environment maps, sampled by brightness.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DMat3, Mat3, Vec2, Vec3};
use rayon::prelude::*;

use super::equal_area;
use crate::description::{Bitmap, Layout};
use crate::{Discrete, Rgb};

/// Directions here point at the sky.
pub(super) struct Environment {
    image: Arc<Bitmap>,
    scale: Rgb,
    layout: Layout,
    /// Scaled to a determinant of ±1.
    to_world: Mat3,
    to_map: Mat3,
    /// The choice of a cell: a row, then a column in it.
    rows: Discrete,
    columns: Vec<Discrete>,
    pub fluence: f64,
}

impl Environment {
    pub fn new(image: Arc<Bitmap>, scale: Rgb, layout: Layout, to_world: DMat3) -> Self {
        let to_world = to_world / to_world.determinant().abs().cbrt();
        let (width, height) = (image.width, image.height);
        let mut map = Self {
            image,
            scale,
            layout,
            to_world: to_world.as_mat3(),
            to_map: to_world.inverse().as_mat3(),
            rows: Discrete::new(&[1.0]),
            columns: Vec::new(),
            fluence: 0.0,
        };
        let (totals, columns): (Vec<f64>, Vec<Discrete>) = (0..height)
            .into_par_iter()
            .map(|y| {
                let cells: Vec<f64> = (0..width).map(|x| map.cell_fluence(x, y)).collect();
                (cells.iter().sum::<f64>(), Discrete::new(&cells))
            })
            .unzip();
        (map.fluence, map.rows, map.columns) = (totals.iter().sum(), Discrete::new(&totals), columns);
        map
    }

    /// Looks near the four corners, where interpolation reads every texel that can light the cell.
    fn cell_fluence(&self, x: usize, y: usize) -> f64 {
        let at = |dx: f32, dy: f32| Vec2::new(x as f32 + dx, y as f32 + dy) / self.size();
        let looks = [at(0.1, 0.1), at(0.9, 0.1), at(0.1, 0.9), at(0.9, 0.9)];
        let brightness = looks.iter().map(|&place| self.radiance(place).element_sum()).sum::<f32>() / 12.0;
        let solid_angle = self.solid_angle_per_area(self.direction_of(at(0.5, 0.5))) / self.size().element_product();
        f64::from(brightness) * f64::from(solid_angle)
    }

    pub fn sample(&self, u: Vec2) -> Vec3 {
        let (y, dy) = self.rows.sample_continuous(u.y.into());
        let (x, dx) = self.columns[y].sample_continuous(u.x.into());
        let place = Vec2::new(x as f32 + dx as f32, y as f32 + dy as f32);
        (self.to_world * self.direction_of(place / self.size())).normalize()
    }

    /// The density is that of [`Self::sample`], per steradian.
    pub fn radiance_and_density(&self, direction: Vec3) -> (Rgb, f32) {
        let stretched = self.to_map * direction;
        let stretch = stretched.length();
        let local = stretched / stretch;
        let place = self.place_of(local);
        let cell = (place * self.size()).min(self.size() - 1.0).as_usizevec2();
        let chosen = self.rows.probability(cell.y) * self.columns[cell.y].probability(cell.x);
        // A linear map of determinant 1 shrinks solid angles by the cube of the length that it gives a direction.
        let density = chosen * self.size().element_product() / (self.solid_angle_per_area(local) * stretch.powi(3));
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
