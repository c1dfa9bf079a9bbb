//! Adding up the shards of one render.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use vcm_film::Film;

use super::{Checkpoint, Header, Shard, same_size};
use crate::console;
use crate::failure::{Failure, Result};
use crate::render::LayerName;

/// Missing shards past this many are only counted.
const MOST_NAMED: usize = 20;

/// The sum of some shards of one render.
pub(crate) struct Combined {
    /// The first shard's.
    pub(crate) header: Header,
    pub(crate) film: Film,
    pub(crate) layers: Vec<(LayerName, Film)>,
    /// Where each shard came from, by its index.
    sources: BTreeMap<u32, PathBuf>,
}

impl Combined {
    /// Holds only one checkpoint at a time besides the sum.
    pub(crate) fn read(paths: &[PathBuf]) -> Result<Self> {
        // Sums round by their order, which should not be that of the arguments.
        let mut paths: Vec<_> = paths.iter().collect();
        paths.sort();
        let (&first, others) = paths.split_first().ok_or_else(|| Failure::new("there is no checkpoint to combine"))?;
        let Checkpoint { header, film, layers, .. } = Checkpoint::read(first)?;
        let mut combined =
            Self { sources: BTreeMap::from([(header.shard.index, first.clone())]), header, film, layers };
        for path in others {
            combined.add(path, &Checkpoint::read(path)?, first).map_err(|cause| Failure::in_file(path, cause))?;
        }
        Ok(combined)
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
        if shard.count != first_shard.count {
            return Err(format!("it is shard {shard} and {first} is {first_shard}, so their iterations may overlap"));
        }
        if let Some(other) = self.sources.insert(shard.index, path.to_owned()) {
            return Err(format!("it overlaps {}: both are shard {shard}", other.display()));
        }
        if checkpoint.header.renderer != self.header.renderer {
            let (ours, theirs) = (&checkpoint.header.renderer, &self.header.renderer);
            console::warn(format_args!("{} is from vcm {ours}, and {first} from vcm {theirs}", path.display()));
        }
        self.film.absorb(&checkpoint.film);
        self.layers.iter_mut().zip(&checkpoint.layers).for_each(|((_, sum), (_, film))| sum.absorb(film));
        Ok(())
    }

    /// Names the shards that were not among the checkpoints, if any.
    pub(crate) fn missing(&self) -> Option<String> {
        let count = self.header.shard.count;
        let absent = (1..=count).filter(|index| !self.sources.contains_key(index));
        let names = console::listed(absent.take(MOST_NAMED).map(|index| Shard { index, count }));
        match count as usize - self.sources.len() {
            0 => None,
            1 => Some(format!("shard {names} is missing")),
            2..=MOST_NAMED => Some(format!("shards {names} are missing")),
            all => Some(format!("shards {names} and {} more are missing", all - MOST_NAMED)),
        }
    }
}
