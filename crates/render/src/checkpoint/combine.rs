//! Adding up the shards of one render.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use vcm_film::Film;

use super::{Checkpoint, Header, same_size};
use crate::{Error, Frame, Layer, Result};

/// Missing shards past this many are only counted.
const MOST_NAMED: usize = 20;

/// The sum of some shards of one render.
pub struct Combined {
    /// The first shard's.
    header: Header,
    film: Film,
    layers: Vec<(Layer, Film)>,
    /// Where each shard came from, by its index.
    sources: BTreeMap<u32, PathBuf>,
    warnings: Vec<String>,
}

impl Combined {
    /// Adds up checkpoints, holding one at a time. It refuses those that overlap or belong to another render.
    pub fn read(paths: &[impl AsRef<Path>]) -> Result<Self> {
        // Sums round by their order, which should not be that of the arguments.
        let mut paths: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
        paths.sort();
        let (&first, others) = paths.split_first().ok_or_else(|| Error::new("there is no checkpoint to combine"))?;
        let Checkpoint { header, film, layers, .. } = Checkpoint::read(first)?;
        let sources = BTreeMap::from([(header.shard.index(), first.to_owned())]);
        let mut combined = Self { sources, header, film, layers, warnings: Vec::new() };
        for path in others {
            combined.add(path, &Checkpoint::read(path)?, first).map_err(|cause| Error::in_file(path, cause))?;
        }
        Ok(combined)
    }

    /// The picture and its layers.
    pub fn frame(&self) -> Frame<'_> {
        Frame {
            header: &self.header,
            film: &self.film,
            layers: self.layers.iter().map(|(name, film)| (*name, film)).collect(),
            shard: None,
            denoiser: None,
            display: self.header.display.clone(),
        }
    }

    /// The doubts about the checkpoints, such as that two releases wrote them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn add(&mut self, path: &Path, checkpoint: &Checkpoint, first: &Path) -> Result<(), String> {
        let (first, shard, first_shard) = (first.display(), checkpoint.header.shard, self.header.shard);
        let differences = checkpoint.header.differences(&self.header, "here", "there");
        if !differences.is_empty() {
            return Err(format!("it belongs to another render than {first}: {}", differences.join("; ")));
        }
        if !same_size(&checkpoint.film, &self.film) {
            return Err(format!("its image has another size than that of {first}"));
        }
        if shard.count() != first_shard.count() {
            return Err(format!("it is shard {shard} and {first} is {first_shard}, so their iterations may overlap"));
        }
        if let Some(other) = self.sources.insert(shard.index(), path.to_owned()) {
            return Err(format!("it overlaps {}: both are shard {shard}", other.display()));
        }
        if checkpoint.header.renderer != self.header.renderer {
            let (ours, theirs) = (&checkpoint.header.renderer, &self.header.renderer);
            self.warnings.push(format!("{} is from vcm {ours}, and {first} from vcm {theirs}", path.display()));
        }
        self.header.non_finite = self.header.non_finite.saturating_add(checkpoint.header.non_finite);
        self.film.absorb(&checkpoint.film);
        self.layers.iter_mut().zip(&checkpoint.layers).for_each(|((_, sum), (_, film))| sum.absorb(film));
        Ok(())
    }

    /// Names the shards that were not among the checkpoints, if any.
    pub fn missing(&self) -> Option<String> {
        let count = self.header.shard.count();
        let absent = (1..=count).filter(|index| !self.sources.contains_key(index));
        let names = absent.take(MOST_NAMED).map(|index| format!("{index}/{count}")).collect::<Vec<_>>().join(", ");
        match count as usize - self.sources.len() {
            0 => None,
            1 => Some(format!("shard {names} is missing")),
            2..=MOST_NAMED => Some(format!("shards {names} are missing")),
            all => Some(format!("shards {names} and {} more are missing", all - MOST_NAMED)),
        }
    }
}
