//! PIZ's canonical Huffman code.
//!
//! Longer codes have lower values, and the codes of one length follow their symbols' order. So comparing the next bits
//! with the lowest code of each length gives the length, and a subtraction the symbol (Moffat and Turpin 1997).

/// What one read of eight bytes is sure to hold. Only a block of over 10¹¹ words could need a longer code.
const LONGEST: usize = 57;
/// The bits by which the search for a length is looked up.
const PREFIX: usize = 12;
/// A run is a code and a count of 8 bits, and gives at most 255 words.
const MOST_WORDS_PER_BYTE: usize = 255;

/// Exactly `count` words, or `None` if the data is damaged.
pub(super) fn decode(packed: &[u8], count: usize) -> Option<Vec<u16>> {
    let (header, body) = packed.split_first_chunk::<20>()?;
    let field = |index: usize| u32::from_le_bytes(header.as_chunks().0[index]) as usize;
    // The last symbol stands for a run, so it may be one past the last word.
    let (first_symbol, run_symbol, data_bits) = (field(0), field(1), field(3));
    if run_symbol > 1 << 16 || count > body.len().saturating_mul(MOST_WORDS_PER_BYTE) {
        return None;
    }
    let mut bits = Bits { bytes: body, place: 0 };
    let code = Code::new(first_symbol, &read_lengths(&mut bits, (run_symbol + 1).checked_sub(first_symbol)?)?)?;

    let mut bits = Bits { bytes: body.get(bits.place.div_ceil(8)..)?.get(..data_bits.div_ceil(8))?, place: 0 };
    let mut words = Vec::with_capacity(count);
    while bits.place < data_bits && words.len() < count {
        match code.read(&mut bits) {
            symbol if symbol == run_symbol => words.resize(words.len() + bits.take(8), *words.last()?),
            symbol => words.push(symbol as u16),
        }
    }
    (bits.place == data_bits && words.len() == count).then_some(words)
}

/// The highest bit of each byte comes first, and zeros follow the end.
struct Bits<'a> {
    bytes: &'a [u8],
    place: usize,
}

impl Bits<'_> {
    /// At least [`LONGEST`] bits, at the top.
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.place / 8..).unwrap_or_default();
        let padded = || std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0));
        u64::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded)) << (self.place % 8)
    }

    fn take(&mut self, count: usize) -> usize {
        let value = self.peek() >> (64 - count);
        self.place += count;
        value as usize
    }
}

/// The length of each symbol's code, or 0 if it has none. The values from 59 on stand for several zeros.
fn read_lengths(bits: &mut Bits, symbols: usize) -> Option<Vec<u8>> {
    let mut lengths = Vec::with_capacity(symbols);
    while lengths.len() < symbols {
        match bits.take(6) {
            length @ ..=LONGEST => lengths.push(length as u8),
            short @ 59..63 => lengths.resize(lengths.len() + short - 57, 0),
            63 => lengths.resize(lengths.len() + bits.take(8) + 6, 0),
            _ => return None,
        }
    }
    (lengths.len() == symbols).then_some(lengths)
}

struct Code {
    /// In the order of their codes' values: the longest first.
    symbols: Vec<u32>,
    /// By length: the lowest code, at the top of 64 bits.
    lowest: [u64; 64],
    /// By length: what to add to a code to find its place in `symbols`.
    offsets: [usize; 64],
    /// By prefix: the shortest code that may start so.
    shortest: [u8; 1 << PREFIX],
}

impl Code {
    /// `None` unless every string of bits starts with exactly one code.
    fn new(first_symbol: usize, lengths: &[u8]) -> Option<Self> {
        let mut counts = [0_usize; 64];
        lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
        let (mut lowest, mut offsets, mut starts) = ([0; 64], [0; 64], [0; 64]);
        // The longer codes take up the lowest values of each length.
        let (mut taken, mut longer) = (0, 0_usize);
        for length in (1..=LONGEST).rev() {
            lowest[length] = (taken as u64) << (64 - length);
            (starts[length], offsets[length]) = (longer, longer.wrapping_sub(taken));
            let nodes = taken + counts[length];
            if !nodes.is_multiple_of(2) {
                return None;
            }
            (taken, longer) = (nodes / 2, longer + counts[length]);
        }
        if taken != 1 {
            return None;
        }
        let mut symbols = vec![0; longer];
        for (symbol, &length) in (first_symbol as u32..).zip(lengths).filter(|(_, length)| **length > 0) {
            symbols[starts[usize::from(length)]] = symbol;
            starts[usize::from(length)] += 1;
        }
        let least = counts[1..].iter().position(|&count| count > 0)? + 1;
        let shortest = std::array::from_fn(|prefix| {
            let highest = (prefix as u64) << (64 - PREFIX) | u64::MAX >> PREFIX;
            length_of(&lowest, highest, least) as u8
        });
        Some(Self { symbols, lowest, offsets, shortest })
    }

    fn read(&self, bits: &mut Bits) -> usize {
        let next = bits.peek();
        let length = length_of(&self.lowest, next, self.shortest[(next >> (64 - PREFIX)) as usize].into());
        bits.place += length;
        self.symbols[self.offsets[length].wrapping_add((next >> (64 - length)) as usize)] as usize
    }
}

/// The length of the code that `bits` start with, which is known to be at least `length`.
fn length_of(lowest: &[u64; 64], bits: u64, mut length: usize) -> usize {
    while bits < lowest[length] {
        length += 1;
    }
    length
}
