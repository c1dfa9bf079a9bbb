//! Reading EXR files: one thread at a time reads a chunk, and all unpack them.

use std::io::{BufRead, Read, Seek, SeekFrom};
use std::sync::{LazyLock, Mutex};

use exr::block::UncompressedBlock;
use exr::block::chunk::{Chunk, CompressedBlock, CompressedScanLineBlock, CompressedTileBlock};
use exr::error::Error;
use exr::meta::MetaData;
use exr::meta::header::Header;
use exr::prelude::{ChannelDescription, Compression, SampleType, Vec2, f16};
use rayon::prelude::*;

use super::channels::{Choice, Model, choose};
use super::{chroma, piz};
use crate::Window;
use crate::files::{Primaries, Rgba, check_size};
use crate::primaries::ColorSpace;

/// The most memory that one block of scan lines or one tile may unpack to.
const MAX_BLOCK_BYTES: usize = 1 << 30;

const FULL_RESOLUTION: Vec2<usize> = Vec2(1, 1);
const OUT_OF_PLACE: &str = "the EXR image is damaged: a block is out of place";

pub(in crate::files) fn decode(
    mut file: impl BufRead + Seek + Send,
    bytes: u64,
    primaries: Primaries,
) -> Result<Rgba, String> {
    let meta = read_headers(&mut file, bytes)?;
    let choice = choose(&meta.headers)?;
    let header = &meta.headers[choice.part];
    check_header(header)?;
    let mut image = read_pixels(file, &meta, &choice)?;

    let (start, display) = (header.own_attributes.layer_position, header.shared_attributes.display_window);
    let origin = [start.0.saturating_sub(display.position.0), start.1.saturating_sub(display.position.1)];
    image.window = Window::new(origin, [display.size.0, display.size.1]);
    image.has_alpha = choice.alpha.is_some();
    for (component, channel) in choice.colour.into_iter().chain(choice.alpha).enumerate() {
        let sampling = header.channels.list[channel].sampling;
        if sampling != FULL_RESOLUTION {
            chroma::interpolate(&mut image, component, sampling);
        }
    }
    let stated = header.shared_attributes.chromaticities;
    let mut space =
        stated.map_or(ColorSpace::SRGB, |c| ColorSpace([c.red, c.green, c.blue, c.white].map(|p| [p.0, p.1])));
    if !space.is_valid() {
        image.warnings.push("its chromaticities describe no colour space; those of sRGB stand in".into());
        space = ColorSpace::SRGB;
    }
    match choice.model {
        Model::Grey => {}
        Model::Xyz => image.convert_from(ColorSpace::XYZ, Primaries::Convert),
        Model::Rgb => image.convert_from(space, primaries),
        Model::LuminanceChroma => {
            chroma::to_rgb(&mut image, space);
            image.convert_from(space, primaries);
        }
    }
    Ok(image)
}

fn damaged(error: impl Into<Error>) -> String {
    match error.into() {
        Error::NotSupported(what) => format!("the EXR image uses what cannot be read here: {what}"),
        error => format!("the EXR image is damaged or cut short: {error}"),
    }
}

fn unreadable_compression(name: &str) -> String {
    format!(
        "the EXR image has {name} compression, which cannot be read here; convert it with \
         `oiiotool IN.exr --compression zip -o OUT.exr`"
    )
}

/// The name of a compression that is newer than the `exr` crate, which only says that it does not know it.
fn newer_compression(file: &mut (impl Read + Seek)) -> Option<&'static str> {
    const ATTRIBUTE: &[u8] = b"compression\0compression\0\x01\0\0\0";
    let mut start = Vec::new();
    file.rewind().and_then(|()| file.take(1 << 20).read_to_end(&mut start)).ok()?;
    start.windows(ATTRIBUTE.len() + 1).find_map(|window| match window.strip_prefix(ATTRIBUTE)? {
        [0..12] => None,
        [12] => Some("LJ2K"),
        [13] => Some("ZSTD"),
        _ => Some("an unknown"),
    })
}

/// 8192 × 8192 always, and past that more than a blank image packs into so many bytes.
fn most_pixels_in(bytes: u64) -> u64 {
    bytes.saturating_mul(10_000).max(1 << 26)
}

fn read_headers(file: &mut (impl Read + Seek), bytes: u64) -> Result<MetaData, String> {
    let meta = MetaData::read_from_buffered(&mut *file, false)
        .map_err(|error| newer_compression(file).map_or_else(|| damaged(error), unreadable_compression))?;
    if meta.headers.iter().any(|header| header.deep) {
        return Err("the EXR image is deep; flatten it with `oiiotool IN.exr --flatten -o OUT.exr`".into());
    }
    // The crate's checks refuse subsampled channels, which its lossless decompressors can handle.
    let mut checked = meta.headers.clone();
    for header in &mut checked {
        header.channels.list.iter_mut().for_each(|channel| channel.sampling = FULL_RESOLUTION);
        let Vec2(width, height) = header.layer_size;
        if check_size(width, height)? as u64 > most_pixels_in(bytes) {
            return Err(format!("it is cut short: {bytes} bytes cannot hold {width} × {height} pixels"));
        }
    }
    MetaData::validate(&checked, false).map_err(damaged)?;
    // Each chunk has 8 bytes in the table of offsets and at least 8 of its own.
    if meta.headers.iter().map(|header| header.chunk_count as u64).sum::<u64>() > bytes / 16 {
        return Err(format!("it is cut short: {bytes} bytes cannot hold what its header describes"));
    }
    Ok(meta)
}

fn is_subsampled(header: &Header) -> bool {
    header.channels.list.iter().any(|channel| channel.sampling != FULL_RESOLUTION)
}

fn check_header(header: &Header) -> Result<(), String> {
    if matches!(header.compression, Compression::HTJ2K32 | Compression::HTJ2K256) {
        return Err(unreadable_compression("HTJ2K"));
    }
    let Vec2(block_width, block_height) = header.max_block_pixel_size();
    if block_width.saturating_mul(block_height).saturating_mul(header.channels.bytes_per_pixel) > MAX_BLOCK_BYTES {
        return Err(format!("one of its blocks would unpack to more than {MAX_BLOCK_BYTES} bytes"));
    }
    if !is_subsampled(header) {
        return Ok(());
    }
    // The crate's lossy decompressors go wrong on them.
    if header.compression.may_loose_data() {
        return Err(unreadable_compression("subsampled channels under a lossy"));
    }
    let (Vec2(x, y), Vec2(width, height)) = (header.own_attributes.layer_position, header.layer_size);
    let halved = || header.channels.list.iter().filter(|channel| channel.sampling != FULL_RESOLUTION);
    let fits = (x | y) % 2 == 0 && (width | height) % 2 == 0 && !header.blocks.has_tiles();
    if !fits || halved().any(|channel| channel.sampling != Vec2(2, 2)) || halved().count() != 2 {
        return Err("the EXR image has subsampled channels other than two at half the resolution; convert it with \
                    `oiiotool IN.exr --ch R,G,B -o OUT.exr`"
            .into());
    }
    Ok(())
}

/// Where the chunks of a part's largest level start, in the file's order.
fn read_offsets(file: &mut impl Read, meta: &MetaData, part: usize) -> Result<Vec<u64>, String> {
    let first: usize = meta.headers[..part].iter().map(|header| header.chunk_count).sum();
    let mut table = vec![[0; 8]; first + meta.headers[part].chunk_count];
    file.read_exact(table.as_flattened_mut()).map_err(damaged)?;
    let blocks = meta.headers[part].blocks_increasing_y_order().zip(&table[first..]);
    let largest = blocks.filter(|(block, _)| block.location.is_largest_resolution_level());
    let mut offsets: Vec<u64> = largest.map(|(_, offset)| u64::from_le_bytes(*offset)).collect();
    offsets.sort_unstable();
    if offsets.first() == Some(&0) {
        return Err("the EXR image is cut short: the program that wrote it did not finish".into());
    }
    Ok(offsets)
}

fn read_pixels(mut file: impl Read + Seek + Send, meta: &MetaData, choice: &Choice) -> Result<Rgba, String> {
    let header = &meta.headers[choice.part];
    let mut chunks = read_offsets(&mut file, meta, choice.part)?.into_iter().map(|offset| {
        file.seek(SeekFrom::Start(offset)).map_err(damaged)?;
        let chunk = Chunk::read(&mut file, meta).map_err(damaged)?;
        if chunk.layer_index == choice.part { Ok(chunk) } else { Err(OUT_OF_PLACE.to_owned()) }
    });
    // Memory is taken only once a block has shown that the header is not all there is.
    let first = unpack(chunks.next().ok_or("the EXR image holds no pixels")??, meta)?;
    let mut image = Rgba::zeroed(header.layer_size.0, header.layer_size.1)?;
    let rows: Vec<_> = image.pixels.chunks_mut(image.width).map(Mutex::new).collect();
    let copy = |block| copy_block(&block, header, choice, &rows).ok_or_else(|| OUT_OF_PLACE.to_owned());
    copy(first)?;
    chunks.par_bridge().try_for_each(|chunk| copy(unpack(chunk?, meta)?))?;
    drop(rows);
    Ok(image)
}

/// The bytes that a channel has in row `y` of a block.
fn line_bytes(channel: &ChannelDescription, y: usize, width: usize) -> usize {
    if y.is_multiple_of(channel.sampling.1) {
        width / channel.sampling.0 * channel.sample_type.bytes_per_sample()
    } else {
        0
    }
}

fn unpack(mut chunk: Chunk, meta: &MetaData) -> Result<UncompressedBlock, String> {
    let header = &meta.headers[chunk.layer_index];
    let place = header.get_block_data_indices(&chunk.compressed_block).map_err(damaged)?;
    let bounds = header.get_absolute_block_pixel_coordinates(place).map_err(damaged)?;
    bounds.validate(Some(header.layer_size)).map_err(damaged)?;
    let top = usize::try_from(bounds.position.1).map_err(|_| OUT_OF_PLACE)?;
    let (channels, width, rows) = (&header.channels.list, bounds.size.0, top..top + bounds.size.1);
    let bytes: usize = rows.clone().flat_map(|y| channels.iter().map(move |c| line_bytes(c, y, width))).sum();
    // A block that has its full size counts as not compressed, so the crate leaves what is unpacked here as it is.
    if let CompressedBlock::ScanLine(CompressedScanLineBlock { compressed_pixels_le: data, .. })
    | CompressedBlock::Tile(CompressedTileBlock { compressed_pixels_le: data, .. }) = &mut chunk.compressed_block
        && data.len() != bytes
    {
        let fault = |name| format!("the EXR image is damaged: its {name} block at row {top} cannot be unpacked");
        match header.compression {
            Compression::PIZ => *data = piz::unpack(data, channels, width, rows).ok_or_else(|| fault("PIZ"))?,
            Compression::DWAA(_) | Compression::DWAB(_) if !dwa_fits(data, bounds.size, header) => {
                return Err(fault("DWA"));
            }
            _ => {}
        }
    }
    if !is_subsampled(header) {
        return UncompressedBlock::decompress_chunk(chunk, meta, false).map_err(damaged);
    }
    // The crate expects a block's area times `bytes_per_pixel`, so it is told this block's mean.
    if bytes == 0 || !bytes.is_multiple_of(bounds.size.area()) {
        return Err("the EXR image's two subsampled channels differ in type, which cannot be read here".into());
    }
    let mut told = meta.clone();
    told.headers[chunk.layer_index].channels.bytes_per_pixel = bytes / bounds.size.area();
    UncompressedBlock::decompress_chunk(chunk, &told, false).map_err(damaged)
}

/// Whether a DWA block starts with sizes that its pixels can need. The crate takes as much memory as they say.
fn dwa_fits(block: &[u8], Vec2(width, height): Vec2<usize>, header: &Header) -> bool {
    // Squares of 8 × 8 pixels overhang the block, and run lengths can make bytes longer.
    let most = 2 * (width as u64 + 7) * (height as u64 + 7) * header.channels.bytes_per_pixel as u64;
    block
        .first_chunk::<88>()
        .is_some_and(|sizes| sizes.as_chunks().0.iter().all(|&size| u64::from_le_bytes(size) <= most))
}

/// A block holds its rows in turn, and each row its channels.
fn copy_block(
    block: &UncompressedBlock,
    header: &Header,
    choice: &Choice,
    rows: &[Mutex<&mut [[f32; 4]]>],
) -> Option<()> {
    let (Vec2(left, top), Vec2(width, height)) = (block.index.pixel_position, block.index.pixel_size);
    let sources = [Some(choice.colour[0]), Some(choice.colour[1]), Some(choice.colour[2]), choice.alpha];
    let mut rest = block.data.as_slice();
    for y in top..top + height {
        let mut row = rows.get(y)?.lock().ok()?;
        let pixels = row.get_mut(left..left + width)?;
        pixels.fill([0.0, 0.0, 0.0, 1.0]);
        for (index, channel) in header.channels.list.iter().enumerate() {
            let line = rest.split_off(..line_bytes(channel, y, width))?;
            for component in (0..4).filter(|&component| sources[component] == Some(index)) {
                copy_line(line, channel, pixels, component);
            }
        }
    }
    (block.index.level == Vec2(0, 0)).then_some(())
}

fn copy_line(line: &[u8], channel: &ChannelDescription, pixels: &mut [[f32; 4]], component: usize) {
    static HALVES: LazyLock<Vec<f32>> =
        LazyLock::new(|| (0..=u16::MAX).map(|bits| f16::from_bits(bits).to_f32()).collect());
    let targets = pixels.iter_mut().step_by(channel.sampling.0).map(|pixel| &mut pixel[component]);
    match channel.sample_type {
        SampleType::F16 => {
            let halves = HALVES.as_slice();
            convert(line, targets, |bytes| halves[usize::from(u16::from_ne_bytes(bytes))]);
        }
        SampleType::F32 => convert(line, targets, f32::from_ne_bytes),
        SampleType::U32 => convert(line, targets, |bytes| u32::from_ne_bytes(bytes) as f32),
    }
}

fn convert<'a, const N: usize>(
    line: &[u8],
    targets: impl Iterator<Item = &'a mut f32>,
    value: impl Fn([u8; N]) -> f32,
) {
    targets.zip(line.as_chunks().0).for_each(|(target, bytes)| *target = value(*bytes));
}
