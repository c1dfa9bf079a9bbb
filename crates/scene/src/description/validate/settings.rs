//! Checks on render settings. Each holds whatever the settings that are not given turn out to be.

use super::{At, Checked};
use crate::description::limits::{
    MAX_CHAIN_STEPS, MAX_CONNECTIONS, MAX_FILTER_RADIUS, MAX_IMAGE_SIDE, MAX_LIGHT_PATHS, MAX_PATH_LENGTH, MAX_PIXELS,
    MAX_SCATTERING_EVENTS,
};
use crate::description::{Connections, Filter, Radius, Settings};

pub(super) fn settings(settings: &Settings, at: At) -> Checked {
    if let Some(iterations) = settings.iterations {
        at.key("iterations").must(iterations > 0, "be at least 1")?;
    }
    if let Some(seconds) = settings.time {
        const CENTURY: f64 = 100.0 * 365.25 * 86_400.0;
        at.key("time").positive(seconds)?;
        at.key("time").must(seconds <= CENTURY, "be less than a century")?;
    }
    if let Some(size) = settings.resolution {
        resolution(size, at.key("resolution"))?;
    }
    if let Some(rectangle) = settings.crop {
        crop(rectangle, settings.resolution.unwrap_or([MAX_IMAGE_SIDE; 2]), at.key("crop"))?;
    }
    if let Some(given) = &settings.filter {
        filter(given, at.key("filter"))?;
    }
    if let Some(steps) = settings.chain_steps {
        at.key("chain_steps").within(steps, 1, MAX_CHAIN_STEPS)?;
    }
    if let Some(length) = settings.max_path_length {
        at.key("max_path_length").within(length, 1, MAX_PATH_LENGTH)?;
    }
    if let Some(count) = settings.max_scattering_events {
        at.key("max_scattering_events").within(count, 1, MAX_SCATTERING_EVENTS)?;
    }
    if let Some(count) = settings.light_paths {
        at.key("light_paths").within(count, 1, MAX_LIGHT_PATHS)?;
    }
    if let Some(Connections::Random(count)) = settings.connections {
        at.key("connections").within(count, 0.0, MAX_CONNECTIONS)?;
    }
    if let Some(Radius::Units(size) | Radius::Pixels(size) | Radius::Percent(size)) = settings.radius {
        at.key("radius").length(size)?;
    }
    if let Some(alpha) = settings.alpha {
        at.key("alpha").must(alpha > 0.0 && alpha <= 1.0, format_args!("be above 0 and at most 1, not {alpha:?}"))?;
    }
    if let Some(radii) = &settings.radii {
        at.key("radii").must(!radii.is_empty(), "hold at least one radius")?;
        at.key("radii").each(radii, |&radius, at| at.length(radius))?;
    }
    settings.radii_file.as_ref().map_or(Ok(()), |file| at.key("radii_file").file(file))
}

fn resolution([width, height]: [u32; 2], at: At) -> Checked {
    at.must(width > 0 && height > 0, format_args!("be at least 1 × 1, not {width} × {height}"))?;
    at.must(
        width.max(height) <= MAX_IMAGE_SIDE && u64::from(width) * u64::from(height) <= MAX_PIXELS,
        format_args!(
            "stay within the limits of {MAX_IMAGE_SIDE} pixels a side and {MAX_PIXELS} in all, not {width} × {height}"
        ),
    )
}

fn crop([x, y, width, height]: [u32; 4], [right, bottom]: [u32; 2], at: At) -> Checked {
    at.must(width > 0 && height > 0, format_args!("be at least 1 × 1, not {width} × {height}"))?;
    at.must(
        x.saturating_add(width) <= right && y.saturating_add(height) <= bottom,
        format_args!("lie inside the image of {right} × {bottom}, but it is {width} × {height} at ({x}, {y})"),
    )
}

fn filter(filter: &Filter, at: At) -> Checked {
    const NARROWEST: f32 = 0.001;
    let radius = match filter {
        Filter::Box(filter) => filter.radius,
        Filter::Tent(filter) => filter.radius,
        Filter::Gaussian(filter) => {
            at.key("sigma").within(filter.sigma, NARROWEST, MAX_FILTER_RADIUS)?;
            filter.radius
        }
        Filter::Mitchell(filter) => {
            at.key("b").within(filter.b, -2.0, 2.0)?;
            at.key("c").within(filter.c, -2.0, 2.0)?;
            filter.radius
        }
    };
    at.key("radius").within(radius, NARROWEST, MAX_FILTER_RADIUS)
}
