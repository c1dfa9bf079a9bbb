//! Fills in what the settings leave to their preset.

use vcm_scene::describe;
use vcm_scene::description::{
    Algorithm, BoxFilter, Connections, Heuristic, Kernel, Merging, Preset, Radius, Roulette, SamplerName, ScheduleName,
    Settings,
};

/// Why some settings cannot be rendered.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct SettingsError(pub(crate) String);

/// Checks the settings, and fills in what they leave to the preset.
///
/// `light_paths` and `connections` stay empty where they follow the image's size or are chosen for the scene.
pub fn resolve(settings: &Settings) -> Result<Settings, SettingsError> {
    let resolution = settings.resolution.unwrap_or([512, 512]);
    let has_table = settings.radii.is_some() || settings.radii_file.is_some();
    let common = describe!(Settings {
        algorithm: Some(Algorithm::Vcm),
        resolution: Some(resolution),
        filter: Some(BoxFilter::default().into()),
        seed: Some(0),
        max_path_length: Some(32),
        schedule: Some(match settings.formula {
            _ if has_table => ScheduleName::Table,
            Some(_) => ScheduleName::Formula,
            None => ScheduleName::Power,
        }),
        alpha: Some(0.75),
        mis_omit: Some(Vec::new()),
    });
    let preset = match settings.preset {
        Some(Preset::Classic) => classic(),
        _ => auto(resolution),
    };
    let resolved = common.overridden_by(&preset).overridden_by(settings);
    resolved.validate().map_err(|invalid| SettingsError(invalid.cause))?;
    if resolved.schedule == Some(ScheduleName::Table) && resolved.radii.as_ref().is_none_or(Vec::is_empty) {
        return Err(SettingsError("the `table` schedule needs `radii`: at least one radius, in scene units".into()));
    }
    if resolved.schedule == Some(ScheduleName::Formula) {
        let cause = "the `formula` schedule needs a `formula`, such as `r1 * i^-0.2`";
        resolved.formula.as_ref().ok_or_else(|| SettingsError(cause.into()))?;
    }
    Ok(resolved)
}

fn classic() -> Settings {
    describe!(Settings {
        preset: Some(Preset::Classic),
        connections: Some(Connections::All),
        radius: Some(Radius::Percent(0.3)),
        kernel: Some(Kernel::Box),
        merging: Some(Merging::All),
        first_hit_merges: Some(true),
        direct_splats: Some(true),
        mis: Some(Heuristic::Balance),
        sampler: Some(SamplerName::Independent),
        roulette: Some(Roulette::Albedo),
        guiding: Some(false),
        adaptive_counts: Some(false),
        skip_faint: Some(false),
    })
}

fn auto(resolution: [u32; 2]) -> Settings {
    // In a thumbnail a pixel covers so much of the scene that a disk of its size would darken edges.
    let side = (f64::from(resolution[0]) * f64::from(resolution[1])).sqrt();
    let radius = 1.5 * (side / 256.0).min(1.0).powf(0.25);
    describe!(Settings {
        preset: Some(Preset::Auto),
        radius: Some(Radius::Pixels(radius)),
        kernel: Some(Kernel::Box),
        merging: Some(Merging::Gather),
        first_hit_merges: Some(false),
        direct_splats: Some(true),
        mis: Some(Heuristic::Balance),
        sampler: Some(SamplerName::Sobol),
        roulette: Some(Roulette::Gentle),
        guiding: Some(true),
        adaptive_counts: Some(true),
        skip_faint: Some(true),
    })
}
