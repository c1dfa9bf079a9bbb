//! All the state of a render, in one file.

mod combine;
mod envelope;
mod resume;

use std::fs;
use std::path::{Path, PathBuf};

pub use combine::Combined;
use vcm_film::Film;
use vcm_integrator::Renderer;
use vcm_scene::description::Settings;

use crate::header::Header;
use crate::{Error, Layer, Result, Scene, VERSION};

/// A saved render, for [`Render::resume`](crate::Render::resume). Every release reads those of all earlier ones.
pub struct Checkpoint {
    path: PathBuf,
    header: Header,
    /// Empty where the render has adapted nothing, so that it resumes whatever later releases learn.
    adaptive_state: Vec<u8>,
    film: Film,
    layers: Vec<(Layer, Film)>,
}

impl Checkpoint {
    /// Replaces `path` atomically with the renderer's state. `untrained` is the adaptive state that it was made with.
    ///
    /// The file's sections are the header as JSON, the adaptive state, the film, and each layer's film.
    pub(crate) fn save(path: &Path, header: &Header, renderer: &Renderer, untrained: &[u8]) -> Result<()> {
        let adaptive_state = Some(renderer.adaptive_state()).filter(|state| state != untrained).unwrap_or_default();
        let layers = header.layers.iter().filter_map(|name| renderer.layer(name.rendered()?));
        let films = [renderer.film()].into_iter().chain(layers).map(Film::to_bytes);
        let sections = [serde_json::to_vec(header).map_err(Error::new)?, adaptive_state].into_iter().chain(films);
        Ok(vcm_film::write_atomically(path, &envelope::seal(sections))?)
    }

    /// Reads a file, and refuses one that is damaged, truncated or from a newer release.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let unreadable = |error| Error::in_file(path, format!("cannot read it: {error}"));
        if !fs::metadata(path).map_err(unreadable)?.is_file() {
            return Err(Error::in_file(path, "it is not a file"));
        }
        Self::from_bytes(path, &fs::read(path).map_err(unreadable)?).map_err(|cause| Error::in_file(path, cause))
    }

    fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Self, String> {
        let [header, adaptive_state, film, ref layers @ ..] = envelope::open(bytes)?[..] else {
            return Err("the checkpoint lacks a section".into());
        };
        let header: Header = serde_json::from_slice(header)
            .map_err(|error| format!("vcm {VERSION} does not understand the checkpoint; a newer one may: {error}"))?;
        let read = |bytes: &[u8]| Film::from_bytes(bytes).map_err(|error| error.to_string());
        let (film, layers) = (read(film)?, layers.iter().copied().map(read).collect::<Result<Vec<_>, _>>()?);
        if layers.len() != header.layers.len() || !layers.iter().all(|layer| same_size(layer, &film)) {
            return Err("the checkpoint's layers do not match its header".into());
        }
        let layers = header.layers.iter().copied().zip(layers).collect();
        Ok(Self { path: path.to_owned(), header, adaptive_state: adaptive_state.to_vec(), film, layers })
    }

    /// The release that wrote it.
    pub fn release(&self) -> &str {
        &self.header.renderer
    }

    /// The header to go on with in place of a `new` render's, and the warnings for the user.
    pub(crate) fn continued_as(
        &self,
        new: Header,
        scene: &Scene,
        given: &Settings,
        strict: bool,
    ) -> Result<(Header, Vec<String>)> {
        new.check_identified()?;
        let about = |words: String| Error::in_file(&self.path, words);
        let resume::Continuation { header, doubt } =
            resume::continuation(&self.header, new, scene.settings(), given)
                .map_err(|differences| about(format!("cannot resume another render: {}", differences.join("; "))))?;
        if let (Some(doubt), true) = (&doubt, strict) {
            return Err(about(format!("{doubt} (an error under --strict)")));
        }
        let release = (self.release() != VERSION).then(|| {
            format!("vcm {} began this render, so its noise may differ from a straight render's", self.release())
        });
        let doubt = doubt.map(|doubt| format!("{doubt}; the image will be a mix of both"));
        Ok((header, release.into_iter().chain(doubt).map(|warning| about(warning).0).collect()))
    }

    /// Puts a new renderer where it was when it wrote this checkpoint.
    pub(crate) fn restore(self, renderer: &mut Renderer) -> Result<()> {
        let layers = self.layers.into_iter().filter_map(|(name, film)| Some((name.rendered()?, film))).collect();
        let adaptive_state =
            if self.adaptive_state.is_empty() { renderer.adaptive_state() } else { self.adaptive_state };
        renderer.restore(self.film, layers, &adaptive_state).map_err(|error| Error::in_file(&self.path, error))
    }
}

fn same_size(a: &Film, b: &Film) -> bool {
    (a.width(), a.height()) == (b.width(), b.height())
}
