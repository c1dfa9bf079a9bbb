//! Hands procedural shapes to `vcm-meshes`. Each record is taken apart whole, so a new key cannot be forgotten here.

use vcm_meshes::recipes::{self, Base, Recipe};

use super::{CircularRipple, Gem, PlaneRipple, Prism, RandomWaves, Revolution, Ripple, Shape, Torus, Waves};

impl Shape {
    /// How to make the mesh of a procedural shape.
    pub(crate) fn recipe(&self) -> Result<Option<Recipe<'_>>, String> {
        Ok(Some(match *self {
            Self::Revolution(Revolution { ref profile, smooth, crease_angle, segments }) => {
                Recipe::Revolution(recipes::Revolution { profile, smooth, crease_angle, segments })
            }
            Self::Torus(Torus { major_radius, minor_radius, segments, sides }) => {
                Recipe::Torus(recipes::Torus { major_radius, minor_radius, segments, sides })
            }
            Self::Waves(ref shape) => Recipe::Waves(waves(shape)),
            Self::Prism(ref shape) => Recipe::Prism(prism(shape)?),
            Self::Gem(ref shape) => Recipe::Gem(gem(shape)),
            Self::Sphere(_) | Self::Quad(_) | Self::Disk(_) | Self::Cylinder(_) | Self::Cube(_) => return Ok(None),
            Self::Mesh(_) | Self::Triangles(_) | Self::Instance(_) => return Ok(None),
        }))
    }
}

fn waves(&Waves { size, ref random, ref ripples, depth, resolution }: &Waves) -> recipes::Waves {
    let random =
        random.as_ref().map(|&RandomWaves { wavelengths, slope, amplitude, direction, spread, count, seed }| {
            recipes::RandomWaves { wavelengths, slope, amplitude, direction, spread, count, seed }
        });
    recipes::Waves { size, random, ripples: ripples.iter().map(ripple).collect(), depth, resolution }
}

fn ripple(ripple: &Ripple) -> recipes::Ripple {
    match *ripple {
        Ripple::Plane(PlaneRipple { amplitude, wavelength, direction, phase }) => {
            recipes::Ripple::Plane { amplitude, wavelength, direction, phase }
        }
        Ripple::Circular(CircularRipple { center, amplitude, wavelength, reach }) => {
            recipes::Ripple::Circular { amplitude, wavelength, center, reach }
        }
    }
}

fn prism(&Prism { sides, radius, ref polygon, height }: &Prism) -> Result<recipes::Prism<'_>, String> {
    let regular = Prism::default();
    let base = if polygon.is_empty() {
        Base::Regular { sides, radius }
    } else if (sides, radius) == (regular.sides, regular.radius) {
        Base::Polygon(polygon)
    } else {
        return Err("give `polygon`, or `sides` and `radius`, but not both".into());
    };
    Ok(recipes::Prism { base, height })
}

fn gem(gem: &Gem) -> recipes::Gem {
    let Gem { radius, table, crown_angle, pavilion_angle, girdle, star_length, lower_girdle_length, symmetry } = *gem;
    recipes::Gem { radius, table, crown_angle, pavilion_angle, girdle, star_length, lower_girdle_length, symmetry }
}
