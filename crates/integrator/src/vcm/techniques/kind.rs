//! The names of techniques.

use std::fmt;

/// There are about K² techniques for paths of up to K segments. Those of longer paths than this are not told apart.
pub(crate) const LONGEST_SHOWN: u32 = 10;

/// Where a technique closes the path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TechniqueKind {
    HitLight,
    NextEvent,
    Connect,
    LightTracing,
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
    pub const LONGER: Self = Self { merge: false, s: 0, t: LONGEST_SHOWN + 2 };

    /// From the scattering vertices that each subpath has.
    pub(crate) fn new(kind: TechniqueKind, camera: usize, light: usize) -> Self {
        let (s, t) = if kind == TechniqueKind::HitLight { (camera + 2, 0) } else { (camera + 1, light + 1) };
        Self { merge: kind == TechniqueKind::Merge, s: s as u32, t: t as u32 }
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
