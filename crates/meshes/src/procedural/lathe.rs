//! Surfaces of revolution.

use glam::DVec2;
use vcm_geometry::Mesh;

use super::profile::{self, Station};
use super::{MeshBuilder, check_between, check_length, check_range, on_circle};
use crate::limits::check_triangle_count;
use crate::recipes::{Revolution, Torus};

const MAX_STEPS: u32 = 8192;

/// A checked profile, and how to turn it.
pub(crate) struct Lathe {
    stations: Vec<Station>,
    segments: u32,
}

impl Lathe {
    pub fn revolution(shape: &Revolution) -> Result<Self, String> {
        check_range("segments", shape.segments, 3..=MAX_STEPS)?;
        Self::new(profile::trace(shape)?, shape.segments)
    }

    pub fn torus(torus: &Torus) -> Result<Self, String> {
        check_length("major_radius", torus.major_radius)?;
        check_between("minor_radius", torus.minor_radius, 0.0, torus.major_radius)?;
        check_range("segments", torus.segments, 3..=MAX_STEPS)?;
        check_range("sides", torus.sides, 3..=MAX_STEPS)?;
        let station = |side| {
            let outward = on_circle(side, torus.sides);
            Station { point: torus.major_radius * DVec2::X + torus.minor_radius * outward, tangent: outward.perp() }
        };
        Self::new((0..=torus.sides).map(station).collect(), torus.segments)
    }

    fn new(stations: Vec<Station>, segments: u32) -> Result<Self, String> {
        check_triangle_count(2 * u64::from(segments) * (stations.len() as u64 - 1))?;
        Ok(Self { stations, segments })
    }

    pub fn turn(self) -> Result<Mesh, String> {
        let Self { stations, segments } = self;
        let clockwise = profile::runs_clockwise(&stations);
        let length: f64 = stations.windows(2).map(|pair| pair[0].point.distance(pair[1].point)).sum();
        let mut mesh = MeshBuilder::default();
        let mut previous: Option<(DVec2, Vec<u32>)> = None;
        let mut v = 0.0;
        for Station { point, tangent } in stations {
            v += previous.as_ref().map_or(0.0, |(before, _)| before.distance(point) / length);
            let normal = if clockwise { tangent.perp() } else { -tangent.perp() };
            let vertex = |segment| {
                let turned = |vector: DVec2| (vector.x * on_circle(segment, segments)).extend(vector.y);
                mesh.vertex(
                    turned(point),
                    Some(turned(normal)),
                    DVec2::new(f64::from(segment) / f64::from(segments), v),
                )
            };
            let ring: Vec<u32> = (0..=segments).map(vertex).collect();
            match &previous {
                Some((_, before)) if clockwise => mesh.band(&ring, before),
                Some((_, before)) => mesh.band(before, &ring),
                None => {}
            }
            previous = Some((point, ring));
        }
        mesh.finish()
    }
}
