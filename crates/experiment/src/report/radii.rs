//! Pictures of the radii that pixels chose.

use glam::Vec3;
use vcm_film::Image;

/// One logarithmic scale for several images of radii, so that they can be compared.
pub(super) struct Scale {
    pub least: f32,
    pub most: f32,
}

impl Scale {
    pub fn of<'a>(images: impl Iterator<Item = &'a Image>) -> Self {
        let radii = images.flat_map(Image::pixels).map(|radius| radius.x);
        let (least, most) = radii.fold((f32::INFINITY, 0.0_f32), |(least, most), r| (least.min(r), most.max(r)));
        Self { least, most }
    }

    /// From black at the least to white at the most, in steps that look even.
    pub fn picture(&self, radii: &Image) -> Image {
        let range = (self.most / self.least).ln().max(f32::MIN_POSITIVE);
        let shade = |x, y| Vec3::splat(((radii.pixel(x, y).x / self.least).ln() / range).powf(2.2));
        Image::from_fn(radii.width(), radii.height(), shade)
    }
}
