//! Checks on media, and on what objects say of them.

use super::{At, Checked, known_name};
use crate::description::limits::MAX_COEFFICIENT;
use crate::description::{Grid, Medium, MediumChoice, Object, SceneDescription, Voxels};

pub(super) fn choice(choice: Option<&MediumChoice>, scene: &SceneDescription, at: At) -> Checked {
    match choice {
        Some(MediumChoice::Named(name)) => known_name("medium", name, &scene.media, at),
        Some(MediumChoice::Inline(inline)) => medium(inline, at),
        None => Ok(()),
    }
}

pub(super) fn object(object: &Object, scene: &SceneDescription, at: At) -> Checked {
    choice(object.medium.as_ref(), scene, at.key("medium"))?;
    let Some(sides) = &object.sides else { return Ok(()) };
    let at = at.key("sides");
    if object.medium.is_some() {
        return at.fail("give `medium` or `sides`, not both");
    }
    [("front", &sides.front), ("back", &sides.back)].into_iter().try_for_each(|(key, name)| {
        name.as_ref().map_or(Ok(()), |name| known_name("medium", name, &scene.media, at.key(key)))
    })
}

pub(super) fn medium(medium: &Medium, at: At) -> Checked {
    for (key, color) in [("scattering", medium.scattering), ("absorption", medium.absorption)] {
        at.key(key).color(color)?;
        at.key(key).within(color.rgb().max_element(), 0.0, MAX_COEFFICIENT)?;
    }
    at.key("g").must(medium.g.abs() < 1.0, format_args!("be above -1 and below 1, not {:?}", medium.g))?;
    for (key, given) in
        [("absorption_density", medium.absorption_density.is_some()), ("fills_bounds", medium.fills_bounds)]
    {
        at.key(key).must(!given || medium.density.is_some(), "go with a `density`")?;
    }
    for (key, given) in
        [("density", &medium.density), ("absorption_density", &medium.absorption_density), ("albedo", &medium.albedo)]
    {
        given.as_ref().map_or(Ok(()), |given| grid(given, at.key(key)))?;
    }
    Ok(())
}

fn grid(grid: &Grid, at: At) -> Checked {
    match &grid.file {
        Some(_) if !grid.values.is_empty() || grid.size != [1; 3] => {
            return at.key("file").fail("give `file`, or `size` and `values`, not both");
        }
        Some(file) => at.key("file").file(file)?,
        None if grid.values.is_empty() => return at.must(false, "have a `file`, or `size` and `values`"),
        None => {
            Voxels::cells(grid.size.map(i64::from)).or_else(|cause| at.key("size").fail(cause))?;
            Voxels::check(grid.size, &grid.values).or_else(|cause| at.key("values").fail(cause))?;
        }
    }
    at.key("transform").transform(&grid.transform)
}
