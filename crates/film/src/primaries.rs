//! Conversion to the colour space that the renderer works in: linear, with the primaries and white of sRGB.

use glam::{DMat3, DVec2, DVec3, Mat3};

/// An RGB colour space, as the CIE xy chromaticities of its red, green, blue and white.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ColorSpace(pub(crate) [[f32; 2]; 4]);

/// From XYZ to the cone responses of the Bradford transform.
const BRADFORD: DMat3 =
    DMat3::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);

impl ColorSpace {
    /// Rec. 709, which sRGB shares.
    pub(crate) const SRGB: Self = Self([[0.64, 0.33], [0.3, 0.6], [0.15, 0.06], [0.3127, 0.329]]);

    /// The space whose red, green and blue are CIE X, Y and Z.
    pub(crate) const XYZ: Self = Self([[1.0, 0.0], [0.0, 1.0], [0.0, 0.0], [1.0 / 3.0; 2]]);

    /// Programs round the same chromaticities differently.
    pub(crate) fn is_srgb(self) -> bool {
        self.0.as_flattened().iter().zip(Self::SRGB.0.as_flattened()).all(|(own, srgb)| (own - srgb).abs() < 5e-4)
    }

    /// Whether the primaries span a triangle, and the white is a colour.
    pub(crate) fn is_valid(self) -> bool {
        self.0[3][1] > 0.0 && self.to_xyz().determinant().abs() > 1e-6 && self.adapted_to_srgb().is_finite()
    }

    /// Keeps each colour's XYZ, so a warmer white stays warmer.
    pub(crate) fn to_srgb(self) -> Mat3 {
        (Self::SRGB.to_xyz().inverse() * self.to_xyz()).as_mat3()
    }

    /// Takes this space's white to sRGB's.
    pub(crate) fn adapted_to_srgb(self) -> Mat3 {
        let [own, srgb] = [self, Self::SRGB].map(|space| BRADFORD * space.to_xyz() * DVec3::ONE);
        let adaptation = BRADFORD.inverse() * DMat3::from_diagonal(srgb / own) * BRADFORD;
        (Self::SRGB.to_xyz().inverse() * adaptation * self.to_xyz()).as_mat3()
    }

    /// What red, green and blue each add to Y.
    pub(crate) fn luminances(self) -> [f32; 3] {
        self.to_xyz().row(1).as_vec3().to_array()
    }

    fn to_xyz(self) -> DMat3 {
        let [red, green, blue, white] = self.0.map(|xy| {
            let xy = DVec2::from(xy.map(f64::from));
            xy.extend(1.0 - xy.element_sum())
        });
        // The primaries are scaled so that they sum to the white of luminance 1.
        let primaries = DMat3::from_cols(red, green, blue);
        primaries * DMat3::from_diagonal(primaries.inverse() * white / white.y)
    }
}
