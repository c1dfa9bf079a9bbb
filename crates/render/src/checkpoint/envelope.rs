//! The bytes around a checkpoint's sections, which tell damage from a newer version.
//!
//! In order, little-endian: the magic word, the version (u32), the file's length (u64), each section's length (u64) and
//! bytes, and the 128-bit XXH3 of all that came before.

use xxhash_rust::xxh3::xxh3_128;

const MAGIC: &[u8; 8] = b"VCMCKPT\n";
const VERSION: u32 = 1;
const HEAD_BYTES: usize = 20;
const CHECKSUM_BYTES: usize = 16;

pub(super) fn seal(sections: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut bytes = [MAGIC.as_slice(), &VERSION.to_le_bytes(), &[0; 8]].concat();
    for section in sections {
        bytes.reserve_exact(8 + section.len() + CHECKSUM_BYTES);
        bytes.extend((section.len() as u64).to_le_bytes());
        bytes.extend(section);
    }
    let length = (bytes.len() + CHECKSUM_BYTES) as u64;
    bytes[HEAD_BYTES - 8..HEAD_BYTES].copy_from_slice(&length.to_le_bytes());
    bytes.extend(xxh3_128(&bytes).to_le_bytes());
    bytes
}

/// The sections, or why there are none to trust.
pub(super) fn open(bytes: &[u8]) -> Result<Vec<&[u8]>, String> {
    if bytes.iter().zip(MAGIC).any(|(found, expected)| found != expected) {
        return Err("it is not a vcm checkpoint, or its start is damaged".into());
    }
    let truncated = || format!("the checkpoint is truncated: it has only {} bytes", bytes.len());
    let (sealed, checksum) = bytes.split_last_chunk::<CHECKSUM_BYTES>().ok_or_else(truncated)?;
    let (version, rest) = sealed.get(MAGIC.len()..).and_then(<[u8]>::split_first_chunk).ok_or_else(truncated)?;
    let (length, mut rest) = rest.split_first_chunk().ok_or_else(truncated)?;
    let (version, length) = (u32::from_le_bytes(*version), u64::from_le_bytes(*length));
    let is_intact = xxh3_128(sealed) == u128::from_le_bytes(*checksum);
    if version > VERSION {
        let doubt = if is_intact { "" } else { " (or it is damaged: its checksum does not match)" };
        return Err(format!("the checkpoint has version {version}, from a newer vcm; this one reads {VERSION}{doubt}"));
    }
    if length > bytes.len() as u64 {
        return Err(format!("{}, and its header says {length}", truncated()));
    }
    if !is_intact {
        return Err("the checkpoint is damaged: its checksum does not match".into());
    }
    let mut sections = Vec::new();
    while !rest.is_empty() {
        let split = rest
            .split_first_chunk()
            .and_then(|(length, rest)| rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?));
        let (section, after) = split.ok_or("the checkpoint is damaged: a section runs past its end")?;
        sections.push(section);
        rest = after;
    }
    Ok(sections)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sealed() -> Vec<u8> {
        seal([b"one".to_vec(), Vec::new(), b"three".to_vec()])
    }

    #[test]
    fn sections_come_back() {
        assert_eq!(open(&sealed()).unwrap(), [b"one".as_slice(), b"", b"three"]);
    }

    #[test]
    fn every_flipped_bit_and_every_truncation_is_refused() {
        for bit in 0..8 * sealed().len() {
            let mut bytes = sealed();
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(open(&bytes).is_err(), "bit {bit}");
            assert!(open(&sealed()[..bit / 8]).unwrap_err().contains("truncated"), "{} bytes", bit / 8);
        }
    }

    #[test]
    fn a_sound_file_of_a_newer_version_is_not_called_damaged() {
        let mut bytes = sealed();
        bytes.truncate(bytes.len() - CHECKSUM_BYTES);
        bytes[MAGIC.len()] = 2;
        bytes.extend(xxh3_128(&bytes).to_le_bytes());
        assert_eq!(open(&bytes).unwrap_err(), "the checkpoint has version 2, from a newer vcm; this one reads 1");
    }
}
