//! Fills in the presets, and turns settings into the plain values that the inner loops read.

use vcm_scene::describe;
use vcm_scene::description::{
    Algorithm, BoxFilter, Connections, Factor, Filter, Heuristic, Kernel, Merging, Preset, Radius, Roulette,
    SamplerName, ScheduleName, Settings,
};

use crate::techniques::Techniques;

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
        schedule: Some(if has_table { ScheduleName::Table } else { ScheduleName::Power }),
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
    // In a thumbnail a pixel covers so much of the scene that a disk of its size would darken corners.
    let side = (f64::from(resolution[0]) * f64::from(resolution[1])).sqrt();
    let radius = 1.5 * (side / 256.0).min(1.0);
    describe!(Settings {
        preset: Some(Preset::Auto),
        radius: Some(Radius::Pixels(radius)),
        kernel: Some(Kernel::Box),
        merging: Some(Merging::Gather),
        first_hit_merges: Some(false),
        direct_splats: Some(false),
        mis: Some(Heuristic::Balance),
        sampler: Some(SamplerName::Sobol),
        roulette: Some(Roulette::Gentle),
        guiding: Some(true),
        adaptive_counts: Some(true),
        skip_faint: Some(true),
    })
}

/// The factors that `--mis-omit` keeps out of the weights.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Omitted {
    pub roulette: bool,
    pub shading_normal: bool,
    pub connection_count: bool,
    pub refraction: bool,
}

/// Resolved settings.
#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub techniques: Techniques,
    pub resolution: [u32; 2],
    /// x, y, width, height.
    pub crop: [u32; 4],
    pub filter: vcm_film::Filter,
    pub seed: u64,
    pub max_path_length: usize,
    pub light_paths: Option<u64>,
    pub connections: Option<Connections>,
    pub radius: Radius,
    pub kernel: Kernel,
    pub heuristic: Heuristic,
    pub omitted: Omitted,
    pub sobol: bool,
    pub roulette: Roulette,
    pub guiding: bool,
    pub adaptive_counts: bool,
    pub skip_faint: bool,
    /// Multiplies one density in the weights, to show that the audit notices.
    #[cfg(test)]
    pub spoiled_density: f32,
}

impl Config {
    /// `settings` come from [`resolve`], which leaves none of the required ones empty.
    pub fn new(settings: &Settings) -> Option<Self> {
        let resolution = settings.resolution?;
        let omits = |factor| settings.mis_omit.iter().flatten().any(|&omitted| omitted == factor);
        let techniques = Techniques::new(settings)?;
        let first_of_table =
            settings.radii.iter().flatten().next().filter(|_| settings.schedule == Some(ScheduleName::Table));
        Some(Self {
            techniques,
            resolution,
            crop: settings.crop.unwrap_or([0, 0, resolution[0], resolution[1]]),
            filter: match settings.filter.as_ref()? {
                Filter::Box(filter) => vcm_film::Filter::boxed(filter.radius),
                Filter::Tent(filter) => vcm_film::Filter::tent(filter.radius),
                Filter::Gaussian(filter) => vcm_film::Filter::gaussian(filter.radius, filter.sigma),
                Filter::Mitchell(filter) => vcm_film::Filter::mitchell(filter.radius, filter.b, filter.c),
                _ => return None,
            },
            seed: settings.seed?,
            max_path_length: settings.max_path_length? as usize,
            light_paths: settings.light_paths,
            connections: settings.connections,
            radius: first_of_table.map_or(settings.radius?, |&radius| Radius::Units(radius)),
            kernel: settings.kernel?,
            heuristic: settings.mis?,
            omitted: Omitted {
                roulette: omits(Factor::Roulette),
                shading_normal: omits(Factor::ShadingNormal),
                connection_count: omits(Factor::ConnectionCount),
                refraction: omits(Factor::Refraction),
            },
            sobol: settings.sampler? == SamplerName::Sobol,
            roulette: settings.roulette?,
            guiding: settings.guiding? && techniques.use_light_paths(),
            adaptive_counts: settings.adaptive_counts? && techniques.hit_light,
            skip_faint: settings.skip_faint?,
            #[cfg(test)]
            spoiled_density: 1.0,
        })
    }
}
