//! Four dimensions of the Sobol sequence, shuffled and Owen-scrambled by hashing (Burley 2020).
//!
//! The `sobol_burley` crate ends at 2¹⁶ points. Photons only become even at the scale of a pixel when millions of them
//! belong to one sequence, so this one has 2³².

/// The point at `place`, as binary fractions. Each seed gives an unrelated sequence.
#[inline]
pub(super) fn point(place: u32, seed: u64) -> [u32; 4] {
    let mirrored_place = scramble(place.reverse_bits(), seed as u32);
    let mut mirrored = [0; 4];
    for (table, byte) in TABLES.iter().zip(mirrored_place.to_le_bytes()) {
        mirrored = std::array::from_fn(|axis| mirrored[axis] ^ table[usize::from(byte)][axis]);
    }
    let axis_seed = |axis: usize| (seed.rotate_left(13 * axis as u32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
    std::array::from_fn(|axis| scramble(mirrored[axis], axis_seed(axis)).reverse_bits())
}

/// Flips each bit by a hash of the bits below it, which on a mirrored fraction is Owen's scramble.
/// Multiplying by an even number only carries upward. The constants are Vegdahl's (2021).
#[inline]
fn scramble(mut bits: u32, seed: u32) -> u32 {
    bits ^= bits.wrapping_mul(0x3d20_adea);
    bits = bits.wrapping_add(seed).wrapping_mul((seed >> 16) | 1);
    bits ^= bits.wrapping_mul(0x0552_6c56);
    bits ^ bits.wrapping_mul(0x53a2_2864)
}

/// For each byte of the mirrored place, what it adds to the mirrored point.
static TABLES: [[[u32; 4]; 256]; 4] = tables();

const fn tables() -> [[[u32; 4]; 256]; 4] {
    let directions =
        [van_der_corput(), directions(0b11, &[1]), directions(0b111, &[1, 3]), directions(0b1011, &[1, 3, 1])];
    let mut tables = [[[0; 4]; 256]; 4];
    let mut entry: usize = 0;
    while entry < 4 * 256 * 4 {
        let (byte, value, axis) = (entry / 1024, entry / 4 % 256, entry % 4);
        if value > 0 {
            let place_bit = 31 - (8 * byte + value.trailing_zeros() as usize);
            let without_lowest_bit = tables[byte][value & (value - 1)][axis];
            tables[byte][value][axis] = without_lowest_bit ^ directions[axis][place_bit].reverse_bits();
        }
        entry += 1;
    }
    tables
}

const fn van_der_corput() -> [u32; 32] {
    directions(0, &[1; 32])
}

/// The direction numbers of a primitive polynomial, from Joe and Kuo's first ones.
const fn directions(polynomial: u32, first: &[u32]) -> [u32; 32] {
    let degree = first.len();
    let mut numbers = [0; 32];
    let mut bit = 0;
    while bit < 32 {
        numbers[bit] = if bit < degree { first[bit] << (31 - bit) } else { numbers[bit - degree] >> degree };
        let mut back = 1;
        while bit >= degree && back <= degree {
            numbers[bit] ^= numbers[bit - back] * ((polynomial >> (degree - back)) & 1);
            back += 1;
        }
        bit += 1;
    }
    numbers
}
