//! Unpacking PIZ, the compression that skies are handed out in.
//!
//! The `exr` crate searches a list for each long Huffman code. Most codes of noisy floats are long, so that it takes
//! four times as long as OpenEXR does.
//!
//! A writer cuts samples into 16-bit words, replaces each word by its rank among those that occur, applies a
//! [wavelet] to each channel, and [`huffman`]-codes the result.

mod huffman;
mod wavelet;

use std::ops::Range;

use exr::prelude::ChannelDescription;

/// The little-endian bytes of a block: its rows in turn, and each row's channels. `None` if it is damaged.
pub(super) fn unpack(
    mut packed: &[u8],
    channels: &[ChannelDescription],
    width: usize,
    rows: Range<usize>,
) -> Option<Vec<u8>> {
    let (words, distinct) = words_by_rank(&mut packed)?;
    let planes: Vec<Plane> = channels.iter().map(|channel| Plane::new(channel, width, rows.clone())).collect();
    // The first four bytes only repeat the length of the rest.
    let mut ranks = huffman::decode(packed.get(4..)?, planes.iter().map(Plane::words).sum())?;

    let mut bytes = Vec::with_capacity(ranks.len());
    let mut rest = ranks.as_mut_slice();
    let mut lines = Vec::new();
    for plane in &planes {
        let ranks = rest.split_off_mut(..plane.words())?;
        if plane.words_per_sample == 1 {
            wavelet::undo::<1>(ranks.as_chunks_mut().0, plane.width, distinct);
        } else {
            wavelet::undo::<2>(ranks.as_chunks_mut().0, plane.width, distinct);
        }
        lines.push(ranks.chunks((plane.width * plane.words_per_sample).max(1)));
    }
    for y in rows {
        for (channel, lines) in channels.iter().zip(&mut lines) {
            if y.is_multiple_of(channel.sampling.1) {
                bytes.extend(lines.next()?.iter().map(|&rank| words[usize::from(rank)].to_le_bytes()));
            }
        }
    }
    Some(bytes.into_flattened())
}

/// One channel of a block.
struct Plane {
    width: usize,
    height: usize,
    words_per_sample: usize,
}

impl Plane {
    fn new(channel: &ChannelDescription, width: usize, rows: Range<usize>) -> Self {
        Self {
            width: width / channel.sampling.0,
            height: rows.filter(|y| y.is_multiple_of(channel.sampling.1)).count(),
            words_per_sample: channel.sample_type.bytes_per_sample() / 2,
        }
    }

    fn words(&self) -> usize {
        self.width * self.height * self.words_per_sample
    }
}

/// The words that occur, in order and followed by zeros, and their number. The block starts with a bit for each
/// word, less the empty bytes at both ends.
fn words_by_rank(packed: &mut &[u8]) -> Option<(Box<[u16; 1 << 16]>, usize)> {
    let mut place = || Some(usize::from(u16::from_le_bytes(packed.split_off(..2)?.try_into().ok()?)));
    let (first, last) = (place()?, place()?);
    let mut bits = [0_u8; 1 << 13];
    if first <= last {
        bits.get_mut(first..=last)?.copy_from_slice(packed.split_off(..=last - first)?);
    }
    let occurs = |&word: &u16| word == 0 || bits[usize::from(word / 8)] >> (word % 8) & 1 == 1;
    let mut words: Vec<u16> = (0..=u16::MAX).filter(occurs).collect();
    let distinct = words.len();
    words.resize(1 << 16, 0);
    Some((words.try_into().ok()?, distinct))
}
