//! All the state of a render, in one file.

mod combine;
mod envelope;
mod header;
mod shard;

use std::fs;
use std::path::{Path, PathBuf};

pub(crate) use combine::Combined;
pub(crate) use header::{Header, pixel_settings};
pub(crate) use shard::Shard;
use vcm_film::Film;
use vcm_integrator::Renderer;

use crate::failure::{Failure, Result};
use crate::render::LayerName;
use crate::{VERSION, console};

/// The file's sections are the header as JSON, the renderer's adaptive state, the film, and each layer's film.
pub(crate) struct Checkpoint {
    header: Header,
    /// Empty where the render has adapted nothing, so that it resumes whatever later releases learn.
    adaptive_state: Vec<u8>,
    film: Film,
    layers: Vec<(LayerName, Film)>,
}

impl Checkpoint {
    /// Replaces `path` atomically with the renderer's state. `untaught` is the adaptive state that it was made with.
    pub(crate) fn save(path: &Path, header: &Header, renderer: &Renderer, untaught: &[u8]) -> Result<()> {
        let adaptive_state = Some(renderer.adaptive_state()).filter(|state| state != untaught).unwrap_or_default();
        let layers = header.layers.iter().filter_map(|name| renderer.layer(name.rendered()?));
        let films = [renderer.film()].into_iter().chain(layers).map(Film::to_bytes);
        let sections = [serde_json::to_vec(header)?, adaptive_state].into_iter().chain(films);
        Ok(vcm_film::write_atomically(path, &envelope::seal(sections))?)
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let unreadable = |error| Failure::in_file(path, format!("cannot read it: {error}"));
        if !fs::metadata(path).map_err(unreadable)?.is_file() {
            return Err(Failure::in_file(path, "it is not a file"));
        }
        Self::from_bytes(&fs::read(path).map_err(unreadable)?).map_err(|cause| Failure::in_file(path, cause))
    }

    fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let [header, adaptive_state, film, ref layers @ ..] = envelope::open(bytes).map_err(Failure::new)?[..] else {
            return Err(Failure::new("the checkpoint lacks a section"));
        };
        let header: Header = serde_json::from_slice(header).map_err(|error| {
            Failure::new(format!("vcm {VERSION} does not understand the checkpoint; a newer one may: {error}"))
        })?;
        let film = Film::from_bytes(film)?;
        let layers = layers.iter().map(|bytes| Film::from_bytes(bytes)).collect::<Result<Vec<_>, _>>()?;
        if layers.len() != header.layers.len() || !layers.iter().all(|layer| same_size(layer, &film)) {
            return Err(Failure::new("the checkpoint's layers do not match its header"));
        }
        let layers = header.layers.iter().copied().zip(layers).collect();
        Ok(Self { header, adaptive_state: adaptive_state.to_vec(), film, layers })
    }

    /// Refuses, by name, whatever makes `header` another render than the one in this checkpoint, read from `path`.
    pub(crate) fn check_resumable(&self, path: &Path, header: &Header) -> Result<()> {
        let mut differences = self.header.differences(header, "in the checkpoint", "now");
        if self.header.shard != header.shard {
            differences.push(format!("the shard is {} in the checkpoint and {} now", self.header.shard, header.shard));
        }
        if !differences.is_empty() {
            return Err(Failure::in_file(path, format!("cannot resume another render: {}", differences.join("; "))));
        }
        if self.header.renderer != header.renderer {
            console::warn(format_args!(
                "{}: vcm {} began this render, so its noise may differ from a straight render's",
                path.display(),
                self.header.renderer
            ));
        }
        Ok(())
    }

    /// Puts a new renderer where it was when it wrote this checkpoint to `path`.
    pub(crate) fn restore(self, path: &Path, renderer: &mut Renderer) -> Result<()> {
        let layers = self.layers.into_iter().filter_map(|(name, film)| Some((name.rendered()?, film))).collect();
        let adaptive_state =
            if self.adaptive_state.is_empty() { renderer.adaptive_state() } else { self.adaptive_state };
        renderer.restore(self.film, layers, &adaptive_state).map_err(|error| Failure::in_file(path, error))
    }
}

fn same_size(a: &Film, b: &Film) -> bool {
    (a.width(), a.height()) == (b.width(), b.height())
}

/// Gives a file that a new render's checkpoint would replace a second name, since a forgotten `--resume` would
/// otherwise cost all the work in it.
pub(crate) fn keep_previous(path: &Path) -> Result<()> {
    let Ok(real) = path.canonicalize() else { return Ok(()) };
    let mut kept = PathBuf::from(path);
    kept.as_mut_os_string().push(".previous");
    let _ = fs::remove_file(&kept);
    fs::hard_link(&real, &kept)
        .or_else(|_| fs::copy(&real, &kept).map(drop))
        .map_err(|error| Failure::in_file(&kept, format!("cannot keep the old checkpoint here: {error}")))?;
    console::warn(format_args!(
        "{} exists and is not being resumed, so it will be replaced; it is kept as {}",
        path.display(),
        kept.display()
    ));
    Ok(())
}
