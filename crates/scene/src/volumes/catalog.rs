//! Numbers the media that a scene uses, and finds where each is.

use std::collections::HashMap;

use glam::DVec3;
use vcm_geometry::{Bounds, Geometry};

use super::medium::Medium;
use super::{Volume, Volumes};
use crate::description::{self, Assets, MediumChoice, SceneDescription};
use crate::placement::Placed;
use crate::{Rgb, SceneError};

/// The media in use. A medium's number is its place here.
#[derive(Default)]
pub(crate) struct Catalog<'a> {
    /// Each with its place in the description, as a JSON pointer.
    media: Vec<(&'a description::Medium, String)>,
    numbers: HashMap<*const description::Medium, u32>,
    /// The medium that fills all other space.
    pub world: Option<u32>,
    /// For each object: the medium that fills its solid.
    pub filling: Vec<Option<u32>>,
    /// For each object, if it states them: the media in front of it and behind it.
    pub sides: Vec<Option<[Option<u32>; 2]>>,
}

impl<'a> Catalog<'a> {
    pub fn new(description: &'a SceneDescription, placed: &[Placed<'a>]) -> Result<Self, SceneError> {
        let named = |name: &String, user: &str| match description.media.get(name) {
            Some(medium) => Ok((medium, format!("/media/{name}"))),
            None => Err(SceneError::at(user, format!("there is no medium `{name}`"))),
        };
        let chosen = |choice: &'a MediumChoice, user: &str| match choice {
            MediumChoice::Named(name) => named(name, user),
            MediumChoice::Inline(medium) => Ok((&**medium, format!("{user}/medium"))),
        };
        let mut catalog = Self::default();
        catalog.world = catalog.number(description.medium.as_ref().map(|it| chosen(it, "")))?;
        for shape in placed {
            let user = || format!("/objects/{}", shape.root);
            let filling = catalog.number(shape.medium.map(|it| chosen(it, &user())))?;
            let mut side = |name: &Option<String>| catalog.number(name.as_ref().map(|it| named(it, &user())));
            let sides = shape.sides.map(|sides| Ok::<_, SceneError>([side(&sides.front)?, side(&sides.back)?]));
            catalog.sides.push(sides.transpose()?);
            catalog.filling.push(filling);
        }
        Ok(catalog)
    }

    fn number(
        &mut self,
        found: Option<Result<(&'a description::Medium, String), SceneError>>,
    ) -> Result<Option<u32>, SceneError> {
        Ok(found.transpose()?.map(|(medium, pointer)| {
            *self.numbers.entry(medium).or_insert_with(|| {
                self.media.push((medium, pointer));
                self.media.len() as u32 - 1
            })
        }))
    }

    pub fn len(&self) -> usize {
        self.media.len()
    }

    pub fn counts_as_bounces(&self, medium: u32) -> bool {
        self.media[medium as usize].0.counts_as_bounces
    }

    /// The corners of a box, grown to hold the grid of the medium that fills the world: light from infinity starts beyond it.
    pub fn enclosing(&self, objects: (DVec3, DVec3)) -> (DVec3, DVec3) {
        let grid = self.world.and_then(|world| self.media[world as usize].0.density.as_ref());
        grid.into_iter().flat_map(corners).fold(objects, |(min, max), corner| (min.min(corner), max.max(corner)))
    }

    /// The media's materials will be numbered from `first_material`.
    pub fn build(
        &self,
        assets: &Assets,
        (geometry, origin): (&Geometry, DVec3),
        first_material: u32,
    ) -> Result<Volumes, SceneError> {
        let mut boxes = vec![Bounds::EMPTY; self.len()];
        for (object, (filling, sides)) in (0..).zip(self.filling.iter().zip(&self.sides)) {
            for &medium in sides.iter().flatten().chain([filling]).flatten() {
                boxes[medium as usize] = boxes[medium as usize].union(geometry.object_bounds(object));
            }
        }
        let volume = |((described, pointer), bounds): (&(&description::Medium, String), Bounds)| {
            let (scattering, absorption) = (described.scattering.rgb(), described.absorption.rgb());
            let grid = described.density.iter().flat_map(corners).map(|corner| (corner - origin).as_vec3());
            let bounds = if bounds.is_empty() { grid.fold(bounds, Bounds::including) } else { bounds };
            Ok(Volume {
                medium: Medium::new(described, assets, origin).map_err(|cause| SceneError::at(pointer, cause))?,
                extinction: described.density.is_none().then_some(scattering + absorption),
                scatters: scattering != Rgb::ZERO,
                extent: if bounds.is_empty() { geometry.bounds() } else { bounds }.diagonal().length(),
            })
        };
        let all = self.media.iter().zip(boxes).map(volume).collect::<Result<_, SceneError>>()?;
        Ok(Volumes { all, first_material, ..Volumes::default() })
    }
}

fn corners(grid: &description::Grid) -> [DVec3; 8] {
    let corner = |number: usize| DVec3::from([1, 2, 4].map(|bit| f64::from(number & bit > 0)));
    std::array::from_fn(|number| grid.transform.matrix().transform_point3(corner(number)))
}
