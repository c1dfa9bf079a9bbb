//! Resolved settings, as plain values.

use vcm_scene::Scene;
use vcm_scene::description::{
    Acceptance, Algorithm, Connections, Factor, Filter, Heuristic, Kernel, MarkovChains, Preset, Radius, SamplerName,
    ScheduleName, Settings,
};

use crate::features::hiding::Hidden;
use crate::features::merge_rule::MergeRule;
use crate::features::roulette::Roulette;
use crate::vcm::partial_sums;
use crate::vcm::scatter::{MAX_SCATTERING_EVENTS, Omitted, Transport};
use crate::view::View;

/// Up to this many lights can all be sampled. Among more, the choice is learned.
pub(crate) const FEW_LIGHTS: usize = 4;

/// An algorithm is a choice among the five techniques. A light in direct view is always found by hitting it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Techniques {
    pub hit_light: bool,
    pub next_event: bool,
    pub connect: bool,
    pub light_tracing: bool,
    pub merge: bool,
    /// Photon mapping: a camera subpath follows only delta lobes.
    pub ends_at_non_delta: bool,
}

impl Techniques {
    fn of(algorithm: Algorithm) -> Self {
        use Algorithm::{Bpm, Bpt, Lt, Ppm, Pt, Vcm};
        Self {
            hit_light: algorithm != Lt,
            next_event: matches!(algorithm, Vcm | Bpt | Pt),
            connect: matches!(algorithm, Vcm | Bpt),
            light_tracing: matches!(algorithm, Vcm | Bpt | Lt),
            merge: matches!(algorithm, Vcm | Bpm | Ppm),
            ends_at_non_delta: algorithm == Ppm,
        }
    }

    pub fn without_light_paths(self) -> Self {
        Self { connect: false, light_tracing: false, merge: false, ..self }
    }

    #[inline(always)]
    pub fn use_light_paths(&self) -> bool {
        self.connect | self.light_tracing | self.merge
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub techniques: Techniques,
    pub resolution: [u32; 2],
    /// x, y, width, height.
    crop: [u32; 4],
    filter: vcm_film::Filter,
    pub hidden: Hidden,
    pub seed: u64,
    max_path_length: usize,
    max_scattering_events: usize,
    pub light_paths: Option<u64>,
    pub connections: Option<Connections>,
    pub radius: Radius,
    pub kernel: Kernel,
    pub merge_rule: MergeRule,
    pub direct_splats: bool,
    pub heuristic: Heuristic,
    omitted: Omitted,
    pub omits_connection_count: bool,
    pub sobol: bool,
    pub roulette: Roulette,
    pub equiangular: bool,
    pub markov_chains: MarkovChains,
    pub chain_steps: u32,
    pub acceptance: Acceptance,
    pub omits_normalization: bool,
    pub guiding: bool,
    pub adaptive_counts: bool,
    pub skip_faint: bool,
    /// Whether whole subpaths stay in memory until their merges are done.
    pub keeps_subpaths: bool,
}

impl Config {
    /// `settings` come from [`resolve`](super::resolve), which leaves none of the required ones empty.
    pub fn new(settings: &Settings) -> Option<Self> {
        let (resolution, algorithm) = (settings.resolution?, settings.algorithm?);
        let omits = |factor| settings.mis_omit.iter().flatten().any(|&omitted| omitted == factor);
        let first_of_table =
            settings.radii.iter().flatten().next().filter(|_| settings.schedule == Some(ScheduleName::Table));
        // Only in `vcm` do other techniques make up for the merges that are left out.
        let mut merge_rule = match algorithm {
            Algorithm::Vcm => MergeRule::named(settings.merging?)?,
            Algorithm::Bpm => MergeRule::ALL,
            Algorithm::Ppm => MergeRule::FIRST_NON_DELTA,
            _ => MergeRule::NONE,
        };
        merge_rule.at_first_hit &= settings.first_hit_merges? || algorithm != Algorithm::Vcm;
        merge_rule.takes_direct_share &= settings.adaptive_counts?;
        // Settings that are newer than checkpoints have their defaults here, so that an older checkpoint still matches.
        let is_classic = settings.preset == Some(Preset::Classic);
        let emitters = settings.hide_emitters == Some(true);
        Some(Self {
            techniques: Techniques::of(algorithm),
            resolution,
            crop: settings.crop.unwrap_or([0, 0, resolution[0], resolution[1]]),
            filter: match settings.filter.as_ref()? {
                Filter::Box(filter) => vcm_film::Filter::boxed(filter.radius),
                Filter::Tent(filter) => vcm_film::Filter::tent(filter.radius),
                Filter::Gaussian(filter) => vcm_film::Filter::gaussian(filter.radius, filter.sigma),
                Filter::Mitchell(filter) => vcm_film::Filter::mitchell(filter.radius, filter.b, filter.c),
                _ => return None,
            },
            hidden: Hidden { sky: emitters || settings.transparent == Some(true), emitters },
            seed: settings.seed?,
            max_path_length: settings.max_path_length? as usize,
            max_scattering_events: settings.max_scattering_events.unwrap_or(MAX_SCATTERING_EVENTS) as usize,
            light_paths: settings.light_paths,
            connections: settings.connections,
            radius: first_of_table.map_or(settings.radius?, |&radius| Radius::Units(radius)),
            kernel: settings.kernel?,
            merge_rule,
            direct_splats: settings.direct_splats? || algorithm == Algorithm::Lt,
            heuristic: settings.mis?,
            omitted: Omitted {
                shading_normal: omits(Factor::ShadingNormal),
                refraction: omits(Factor::Refraction),
                transmittance: omits(Factor::Transmittance),
            },
            omits_connection_count: omits(Factor::ConnectionCount),
            sobol: settings.sampler? == SamplerName::Sobol,
            roulette: Roulette {
                kind: settings.roulette?,
                by_throughput: settings.skip_faint?,
                is_omitted: omits(Factor::Roulette),
                #[cfg(test)]
                spoiled: 1.0,
            },
            equiangular: settings.equiangular.unwrap_or(!is_classic),
            markov_chains: settings.markov_chains.unwrap_or(if is_classic {
                MarkovChains::Off
            } else {
                MarkovChains::Auto
            }),
            chain_steps: settings.chain_steps.unwrap_or(64),
            acceptance: settings.mis_acceptance.unwrap_or(Acceptance::Mean),
            omits_normalization: omits(Factor::Normalization),
            guiding: settings.guiding?,
            adaptive_counts: settings.adaptive_counts? && algorithm != Algorithm::Lt,
            skip_faint: settings.skip_faint?,
            keeps_subpaths: settings.mis? == Heuristic::Correlation,
        })
    }

    pub fn view(&self, scene: &Scene) -> View {
        View::new(scene, self.resolution, self.crop, self.filter.clone())
    }

    pub fn transport<'a>(&self, scene: &'a Scene) -> Transport<'a> {
        let is_power = self.heuristic == Heuristic::Power;
        let heuristic = if is_power { partial_sums::Heuristic::Power } else { partial_sums::Heuristic::Balance };
        Transport {
            scene,
            heuristic,
            omitted: self.omitted,
            max_path_length: self.max_path_length,
            max_scattering_events: self.max_scattering_events,
            mixtures: &[],
        }
    }

    pub fn splats_small_lamps(&self) -> bool {
        !self.hidden.emitters && self.techniques.light_tracing && self.direct_splats && self.adaptive_counts
    }

    pub fn guides_emission(&self) -> bool {
        self.guiding && self.techniques.use_light_paths()
    }

    /// With media a pilot pass's subpaths might not fit in memory, and most of their vertices would be in no cell.
    pub fn learns_cells(&self, scene: &Scene) -> bool {
        (self.guiding || self.adaptive_counts) && !scene.has_media()
    }

    /// Only roulette by throughput makes up for a cell that ends many subpaths, which would otherwise give fireflies.
    pub fn learns_survival(&self) -> bool {
        self.adaptive_counts && self.roulette.weighs_subpaths()
    }

    pub fn learns_connections(&self) -> bool {
        self.adaptive_counts && self.techniques.connect && self.connections.is_none()
    }

    /// The solver must give the same answer whenever it is asked, and correlation weights know of no such path.
    pub fn aims_through_glass(&self, scene: &Scene) -> bool {
        let is_vcm = self.techniques.merge && self.techniques.next_event;
        is_vcm
            && self.guiding
            && self.heuristic != Heuristic::Correlation
            && scene.has_clear_glass()
            && scene.is_deterministic()
    }

    pub fn looks_for_glints(&self, scene: &Scene) -> bool {
        self.adaptive_counts && self.techniques.hit_light && scene.focuses()
    }

    pub fn learns_light_choice(&self, scene: &Scene) -> bool {
        self.guiding && self.techniques.next_event && scene.light_count() > FEW_LIGHTS
    }
}
