//! Placements, as lists of steps that a person can write.

use glam::{DAffine3, DMat3, DVec3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Steps applied first to last. They are in double precision, so a scene far from the origin loses nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Transform(pub Vec<Step>);

/// One step of a transform.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Step {
    /// Moves by this vector.
    Translate([f64; 3]),
    /// Scales about the origin.
    Scale(Factors),
    /// Turns counter-clockwise about the x axis, in degrees.
    RotateX(f64),
    /// Turns counter-clockwise about the y axis, in degrees.
    RotateY(f64),
    /// Turns counter-clockwise about the z axis, in degrees.
    RotateZ(f64),
    /// The top three rows of a 4 × 4 matrix that multiplies column vectors.
    Matrix([[f64; 4]; 3]),
}

/// One scale factor for all axes, or one for each.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Factors {
    /// The same along x, y and z.
    Uniform(f64),
    /// Along x, y and z.
    PerAxis([f64; 3]),
}

impl Transform {
    /// The product of the steps.
    pub fn matrix(&self) -> DAffine3 {
        self.0.iter().fold(DAffine3::IDENTITY, |so_far, step| step.matrix() * so_far)
    }
}

impl Step {
    fn matrix(&self) -> DAffine3 {
        match *self {
            Self::Translate(offset) => DAffine3::from_translation(offset.into()),
            Self::Scale(Factors::Uniform(factor)) => DAffine3::from_scale(DVec3::splat(factor)),
            Self::Scale(Factors::PerAxis(factors)) => DAffine3::from_scale(factors.into()),
            Self::RotateX(degrees) => DAffine3::from_rotation_x(degrees.to_radians()),
            Self::RotateY(degrees) => DAffine3::from_rotation_y(degrees.to_radians()),
            Self::RotateZ(degrees) => DAffine3::from_rotation_z(degrees.to_radians()),
            Self::Matrix(rows) => {
                let column = |index: usize| DVec3::from(rows.map(|row| row[index]));
                DAffine3::from_mat3_translation(DMat3::from_cols(column(0), column(1), column(2)), column(3))
            }
        }
    }
}

impl From<DAffine3> for Transform {
    fn from(matrix: DAffine3) -> Self {
        if matrix == DAffine3::IDENTITY {
            return Self::default();
        }
        let columns = matrix.to_cols_array_2d();
        Self(vec![Step::Matrix([0, 1, 2].map(|row| columns.map(|column| column[row])))])
    }
}
