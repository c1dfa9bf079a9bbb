//! Finished runs, one in each file, named by a hash of all that they depend on.
//!
//! A file is a line with the format and the next line's hash, a line of JSON, and the images as little-endian floats.
//! It appears whole or not at all, so processes can share a cache without locks.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use glam::Vec3;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use vcm_film::Image;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::run::{Kept, Moment, Run};
use crate::error::{Error, Result};

const FORMAT: &str = "vcm run 1";
const BYTES_PER_PIXEL: usize = 12;

#[derive(Serialize, Deserialize)]
struct Header {
    identity: Value,
    threads: usize,
    moments: Vec<Moment>,
    hashes: Vec<u64>,
}

pub(crate) struct Cache(pub PathBuf);

impl Cache {
    pub fn within(folder: &Path) -> Self {
        Self(folder.join("cache"))
    }

    pub fn path(&self, run: &Run) -> PathBuf {
        self.0.join(format!("{:032x}.run", xxh3_128(format!("{FORMAT}{}", run.identity()).as_bytes())))
    }

    pub fn store(&self, run: &Run, kept: &Kept) -> Result<()> {
        let bytes_of = |image: &Image| -> Vec<u8> {
            image.pixels().iter().flat_map(Vec3::to_array).flat_map(f32::to_le_bytes).collect()
        };
        let images: Vec<_> = kept.images.iter().map(|(_, image)| image).chain(&kept.radii).map(bytes_of).collect();
        let header = serde_json::json!(Header {
            identity: run.identity(),
            threads: rayon::current_num_threads(),
            moments: kept.images.iter().map(|(moment, _)| *moment).collect(),
            hashes: images.iter().map(|bytes| xxh3_64(bytes)).collect(),
        });
        let header = format!("{header}\n");
        let mut bytes = (first_line(header.as_bytes()) + &header).into_bytes();
        images.into_iter().for_each(|image| bytes.extend(image));
        vcm_film::remove_leftovers(self.path(run));
        Ok(vcm_film::write_atomically(self.path(run), &bytes)?)
    }

    pub fn open_all(&self, runs: &[Run]) -> Result<Vec<Stored>> {
        runs.iter().map(|run| self.open(run)).collect()
    }

    pub fn open(&self, run: &Run) -> Result<Stored> {
        let path = self.path(run);
        let mut lines = [Vec::new(), Vec::new()];
        let read = File::open(&path)
            .map(BufReader::new)
            .and_then(|mut reader| lines.iter_mut().try_for_each(|line| reader.read_until(b'\n', line).map(drop)));
        read.map_err(|error| Error::in_file(&path, format!("cannot read the run `{}`: {error}", run.label())))?;
        let header = serde_json::from_slice::<Header>(&lines[1]).ok().filter(|header| {
            let counts = [header.moments.len(), header.hashes.len()];
            lines[0] == first_line(&lines[1]).as_bytes()
                && header.identity == run.identity()
                && counts == [run.marks().len(), run.marks().len() + usize::from(run.keeps_radii())]
        });
        let header = header.ok_or_else(|| Error::in_file(&path, "its header is damaged"))?;
        Ok(Stored { path, header, size: run.case.size, start: lines[0].len() + lines[1].len() })
    }
}

fn first_line(header: &[u8]) -> String {
    format!("{FORMAT} {:016x}\n", xxh3_64(header))
}

/// A run in the cache. Its images are read one at a time.
pub(crate) struct Stored {
    path: PathBuf,
    header: Header,
    size: [usize; 2],
    start: usize,
}

impl Stored {
    pub fn moments(&self) -> &[Moment] {
        &self.header.moments
    }

    pub fn threads(&self) -> usize {
        self.header.threads
    }

    pub fn verify(&self) -> Result<()> {
        (0..self.header.hashes.len()).try_for_each(|mark| self.bytes(mark).map(drop))
    }

    pub fn image(&self, mark: usize) -> Result<Image> {
        let floats: Vec<f32> = self.bytes(mark)?.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        Ok(Image::from_pixels(self.size[0], self.size[1], floats.chunks(3).map(Vec3::from_slice).collect()))
    }

    /// Each pixel's last radius, which follows the marks' images if the run kept it.
    pub fn radii(&self) -> Result<Option<Image>> {
        (self.header.hashes.len() > self.moments().len()).then(|| self.image(self.moments().len())).transpose()
    }

    fn bytes(&self, mark: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.size[0] * self.size[1] * BYTES_PER_PIXEL];
        let mut read = || -> io::Result<()> {
            let mut file = File::open(&self.path)?;
            file.seek(SeekFrom::Start((self.start + mark * bytes.len()) as u64))?;
            file.read_exact(&mut bytes)
        };
        read().map_err(|error| Error::in_file(&self.path, format!("cannot read all of its images: {error}")))?;
        if xxh3_64(&bytes) != self.header.hashes[mark] {
            return Err(Error::in_file(&self.path, "an image in it is damaged"));
        }
        Ok(bytes)
    }
}

/// Each run's image at a mark.
pub(crate) fn images(runs: &[Stored], mark: usize) -> Result<Vec<Image>> {
    runs.iter().map(|run| run.image(mark)).collect()
}

/// The mean over the runs of something about a mark.
pub(crate) fn mean(runs: &[Stored], mark: usize, of: impl Fn(&Moment) -> f64) -> f64 {
    runs.iter().map(|run| of(&run.moments()[mark])).sum::<f64>() / runs.len() as f64
}
