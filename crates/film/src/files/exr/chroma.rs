//! Luminance and chroma: Y, RY = (R − Y) / Y and BY = (B − Y) / Y, the last two usually at half the resolution.

use exr::prelude::Vec2;

use crate::files::Rgba;
use crate::primaries::ColorSpace;

/// Fills in a component that only every `sampling`th column and row has, by bilinear interpolation.
pub(super) fn interpolate(image: &mut Rgba, component: usize, Vec2(across, down): Vec2<usize>) {
    let (width, height) = (image.width, image.height);
    // The stored places on either side, and the share of the second.
    let between = |place: usize, step: usize, size: usize| {
        let before = place - place % step;
        (before, if before + step < size { before + step } else { before }, (place - before) as f32 / step as f32)
    };
    let lerp = |start: f32, end: f32, share: f32| if share > 0.0 { start + (end - start) * share } else { start };
    for y in 0..height {
        let (top, bottom, lower) = between(y, down, height);
        for x in 0..width {
            let (left, right, further) = between(x, across, width);
            let stored = |x: usize, y: usize| image.pixels[y * width + x][component];
            let row = |y| lerp(stored(left, y), stored(right, y), further);
            image.pixels[y * width + x][component] = lerp(row(top), row(bottom), lower);
        }
    }
}

/// From RY, Y and BY to the red, green and blue of `space`.
pub(super) fn to_rgb(image: &mut Rgba, space: ColorSpace) {
    let [of_red, of_green, of_blue] = space.luminances();
    for pixel in &mut image.pixels {
        let [ry, y, by, alpha] = *pixel;
        let (red, blue) = ((ry + 1.0) * y, (by + 1.0) * y);
        *pixel = [red, (y - red * of_red - blue * of_blue) / of_green, blue, alpha];
    }
}
