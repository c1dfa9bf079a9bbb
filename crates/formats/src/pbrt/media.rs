//! Media. Absorption behind glass is the one kind that we have.

use glam::Vec3;

use super::Reader;
use super::parameters::Parameters;
use super::version::Version;
use crate::Error;
use crate::translate::surface::Surface;

/// Reads the parameters that a medium's own warning covers, so that only unknown ones get another.
pub(super) fn acknowledge(medium: &Parameters) {
    if medium.kind != "homogeneous" {
        medium.set_aside();
    }
    for name in ["sigma_a", "sigma_s", "scale", "g", "preset", "Le", "Lescale"] {
        medium.get(name);
    }
}

impl Reader<'_, '_, '_> {
    /// Gives a surface the medium that the graphics state has behind it.
    pub(super) fn fill(&mut self, surface: &mut Surface) -> Result<(), Error> {
        let Some(interface) = self.state.media else { return Ok(()) };
        let [inside, outside] = [0, 1].map(|side| interface.names[side].as_str());
        // With the same medium on both sides, a surface is no boundary.
        if inside == outside {
            return Ok(());
        } else if !self.sees_media {
            self.builder.note("the file's integrator sees no media, so they are left out; `volpath` sees them");
            return Ok(());
        } else if !outside.is_empty() {
            let cause =
                format!("the medium `{outside}` in front of a surface is not supported; it has no effect there");
            self.builder.warn(&interface.at, cause);
        }
        if inside.is_empty() {
            return Ok(());
        }
        let medium = self.named_medium(inside, &interface.at)?;
        if medium.kind != "homogeneous" || medium.has("preset") || !surface.fill(Vec3::ZERO) {
            let cause = format!(
                "the medium `{inside}` is not supported; only plain absorption behind glass is, and clear air stands in"
            );
            self.builder.warn(medium.at, cause);
            return Ok(());
        }
        let default = if self.version == Version::V3 { Vec3::new(0.0011, 0.0024, 0.014) } else { Vec3::ONE };
        surface.fill(self.color(&medium, "sigma_a", default)? * medium.float("scale", 1.0)?);
        if self.color(&medium, "sigma_s", Vec3::ONE)? != Vec3::ZERO || medium.has("Le") {
            let cause =
                format!("scattering and glow in the medium `{inside}` are not supported; its absorption stands in");
            self.builder.warn(medium.at, cause);
        }
        Ok(())
    }
}
