//! The five ways to make a path, one in each file. An algorithm is a choice among them.

mod connect;
mod connect_to_camera;
mod hit_light;
mod merge;
mod sample_light;

use std::fmt;

use vcm_scene::description::{Algorithm, Merging, Settings};

pub(crate) use self::connect::{Dealer, segment_between, transmittance_between};
pub(crate) use self::connect_to_camera::transmittance_to_camera;
pub(crate) use self::sample_light::transmittance_to_light;

/// Where a technique closes the path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Joint {
    HitLight,
    SampleLight,
    Connect,
    ConnectToCamera,
    Merge,
}

/// One way to sample a path of one length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Technique {
    /// Whether the two subpaths' last vertices are merged into one, not joined by a segment.
    pub merge: bool,
    /// The vertices of the camera subpath, counting the camera.
    pub s: u32,
    /// The vertices of the light subpath, counting the point on the light.
    pub t: u32,
}

impl Technique {
    /// Stands for all techniques of the paths that are too long to have images of their own. Both its images are weighted.
    pub const LONGER: Self = Self { merge: false, s: 0, t: crate::technique_images::LONGEST_SHOWN + 2 };

    /// From the scattering vertices that each subpath has.
    pub(crate) fn new(joint: Joint, camera: usize, light: usize) -> Self {
        let (s, t) = if joint == Joint::HitLight { (camera + 2, 0) } else { (camera + 1, light + 1) };
        Self { merge: joint == Joint::Merge, s: s as u32, t: t as u32 }
    }

    /// The segments of its paths.
    pub fn path_length(&self) -> u32 {
        self.s + self.t - 1 - u32::from(self.merge)
    }
}

impl fmt::Display for Technique {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if *self == Self::LONGER {
            return f.pad("longer");
        }
        f.pad(&format!("{}s={} t={}", if self.merge { "merge " } else { "" }, self.s, self.t))
    }
}

/// What comes before a vertex on the way from the light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LitBy {
    Light,
    Surface,
    /// One that can cast a caustic.
    FocusingSurface,
}

impl LitBy {
    #[inline(always)]
    pub fn surface(focuses: bool) -> Self {
        if focuses { Self::FocusingSurface } else { Self::Surface }
    }
}

/// The techniques that run. A light in direct view is always found by hitting it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Techniques {
    pub hit_light: bool,
    pub sample_light: bool,
    pub connect: bool,
    pub connect_to_camera: bool,
    /// Whether that goes for paths of two segments too.
    pub splat_direct_light: bool,
    pub merge: bool,
    pub merge_at_first_hit: bool,
    /// A vertex merges if it is lit by this, or by something later in that list.
    pub merge_from: LitBy,
    /// Whether the camera must reach a merge by at most one diffuse bounce, and crowded photons get a smaller disk.
    pub gathers: bool,
    /// Photon mapping: a camera subpath only follows specular lobes, so no path has two techniques.
    pub one_per_path: bool,
}

impl Techniques {
    pub fn new(settings: &Settings) -> Option<Self> {
        use Algorithm::{Bpm, Bpt, Lt, Ppm, Pt, Vcm};
        let algorithm = settings.algorithm?;
        // Only in `vcm` do other techniques make up for the merges that are left out.
        let merging = if algorithm == Vcm { settings.merging? } else { Merging::All };
        Some(Self {
            hit_light: algorithm != Lt,
            sample_light: matches!(algorithm, Vcm | Bpt | Pt),
            connect: matches!(algorithm, Vcm | Bpt),
            connect_to_camera: matches!(algorithm, Vcm | Bpt | Lt),
            splat_direct_light: settings.direct_splats? || algorithm == Lt,
            merge: matches!(algorithm, Vcm | Bpm | Ppm),
            merge_at_first_hit: settings.first_hit_merges? || algorithm != Vcm,
            merge_from: match merging {
                Merging::Caustic => LitBy::FocusingSurface,
                Merging::Gather => LitBy::Surface,
                _ => LitBy::Light,
            },
            gathers: merging == Merging::Gather,
            one_per_path: algorithm == Ppm,
        })
    }

    pub fn without_light_paths(self) -> Self {
        Self { connect: false, connect_to_camera: false, merge: false, ..self }
    }

    #[inline(always)]
    pub fn use_light_paths(&self) -> bool {
        self.connect | self.connect_to_camera | self.merge
    }

    /// A vertex's `count` of merges, or 0 if it has none.
    #[inline(always)]
    pub fn merges_at(&self, count: f32, next_to_camera: bool, lit_by: LitBy) -> f32 {
        let wanted = (self.merge_at_first_hit | !next_to_camera) & (lit_by >= self.merge_from);
        if self.merge & wanted { count } else { 0.0 }
    }

    /// Whether a vertex may merge if the camera reaches it after this many diffuse bounces.
    #[inline(always)]
    pub fn merges_after(&self, bounces: u8) -> bool {
        (bounces <= 1) | !self.gathers
    }

    /// Whether a path with this many scattering vertices can start with a light subpath.
    #[inline(always)]
    pub fn light_paths_make(&self, scattering_vertices: usize) -> bool {
        let direct = self.connect_to_camera & self.splat_direct_light | (self.merges_at(1.0, true, LitBy::Light) > 0.0);
        self.use_light_paths() & (scattering_vertices > 1 || direct)
    }
}
