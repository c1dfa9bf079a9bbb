//! One way into each parser, for the fuzz targets and the mutation test. It is no part of the public interface.

use std::path::Path;

use crate::detect::Format;
use crate::import::{Import, Place, Source};
use crate::{Error, Options, bitmap, ies, load, mitsuba, obj, radii, vol};

/// Our own small files, in a folder for each parser.
const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples");

/// Runs the named parser on bytes that may name no file outside the samples.
///
/// A scene is read and validated but not framed, since a few valid lines may describe a mesh of gigabytes.
pub fn parse(parser: &str, bytes: &[u8]) -> Result<(), Error> {
    let (path, options) = (Path::new(SAMPLES).join(parser).join("input"), Options::default());
    let mut import = Import::new(&path, &options);
    import.confine_to(Path::new(SAMPLES));
    let (place, source) = (Place::file(&path), || Source::new(&path, bytes.to_vec()));
    let format = match parser {
        "json" => Format::Json,
        "gltf" => Format::Gltf,
        "obj" => Format::Obj,
        "ply" => Format::Ply,
        "mitsuba" => Format::Mitsuba,
        "pbrt" => Format::Pbrt,
        "mtl" => return obj::read_library(source(), &mut import),
        "radii" => return radii::parse(&source()).map(drop),
        "ies" => return ies::read(&source(), &mut Default::default(), &mut import),
        "vol" => return vol::decode(bytes).map(drop).map_err(|cause| place.error(cause)),
        "image" => return bitmap::decode(bytes, &place, &mut import).map(drop),
        "serialized" => {
            let [first, _] = [0, 1].map(|index| mitsuba::serialized::read(bytes, index));
            return first.map(drop).map_err(|cause| place.error(cause));
        }
        _ => panic!("there is no parser named {parser}"),
    };
    // Whatever format the bytes pass for, telling it must not panic either.
    let _ = Format::of(&path, bytes);
    let scene = load::read(format, &path, bytes.to_vec(), &mut import)?;
    scene.validate().map_err(|invalid| import.origins.error_at(&invalid.pointer, invalid.cause))
}

#[cfg(test)]
mod tests {
    use super::*;

    const EDGES: [&str; 12] =
        ["0", "-1", "1e38", "-1e308", "1e-45", "4294967295", "99999999999999999999", "nan", "0.5", "3", "null", "[]"];

    fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
        let at = random.usize(..=bytes.len());
        let end = bytes.len().min(at + random.usize(1..12));
        let is_numeric = |byte: &u8| byte.is_ascii_digit() || b".-".contains(byte);
        match random.u8(..8) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end)),
            2 => bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte = random.u8(..)),
            3 => bytes.iter_mut().skip(at).take(4).for_each(|byte| *byte = 0xff),
            4 => {
                let (copy, to) = (bytes[at..end].to_vec(), random.usize(..=bytes.len()));
                bytes.splice(to..to, copy);
            }
            _ => {
                let start = at + bytes[at..].iter().take_while(|byte| !is_numeric(byte)).count();
                let end = start + bytes[start..].iter().take_while(|byte| is_numeric(byte)).count();
                bytes.splice(start..end, EDGES[random.usize(..EDGES.len())].bytes());
            }
        }
    }

    /// Every sample parses; damaged copies parse or give an error, and some do each.
    fn survives_mutation(parser: &str, rounds: usize) {
        let mut outcomes = [0; 2];
        for entry in std::fs::read_dir(Path::new(SAMPLES).join(parser)).unwrap() {
            let clean = std::fs::read(entry.unwrap().path()).unwrap();
            parse(parser, &clean).unwrap();
            let mut random = fastrand::Rng::with_seed(7);
            for _ in 0..rounds {
                let mut bytes = clean.clone();
                (0..random.usize(1..3)).for_each(|_| mutate(&mut bytes, &mut random));
                outcomes[usize::from(parse(parser, &bytes).is_ok())] += 1;
            }
        }
        assert!(outcomes.iter().all(|&count| count > rounds / 100), "refused and parsed: {outcomes:?}");
    }

    macro_rules! mutation_tests {
        ($($parser:ident: $rounds:literal),*) => {
            $(#[test]
            fn $parser() {
                survives_mutation(stringify!($parser), $rounds);
            })*
        };
    }

    mutation_tests!(json: 1000, gltf: 1000, obj: 1500, mtl: 1500, ply: 3000, radii: 500, ies: 1000, serialized: 2000, vol: 3000, image: 100, mitsuba: 300, pbrt: 300);
}
