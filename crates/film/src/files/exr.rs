//! OpenEXR files.

use std::io::Cursor;

use exr::block::UncompressedBlock;
use exr::block::reader::ChunksReader;
use exr::block::writer::ChunksWriter;
use exr::meta::BlockDescription;
use exr::meta::header::Header;
use exr::prelude::{
    AttributeValue, ChannelDescription, Compression, LayerAttributes, LineOrder, SampleType, Text, Vec2, f16,
};
use glam::Vec3;
use rayon::prelude::*;

use super::{Attribute, Decoded, ExrLayer, WriteOptions};
use crate::Image;

/// The most memory that one block of scan lines or one tile may unpack to.
const MAX_BLOCK_BYTES: usize = 1 << 30;

/// One component of an image, under its name in the file.
struct Channel<'a> {
    name: String,
    image: &'a Image,
    component: usize,
}

pub(super) fn encode(image: &Image, options: &WriteOptions) -> Result<Vec<u8>, String> {
    let channels = channels_of(image, &options.layers)?;
    let header = header_of(image, &channels, options);
    let mut bytes = Vec::new();
    // Compression is most of the time that saving a render takes, so the blocks go to the caller's threads.
    exr::block::write(Cursor::new(&mut bytes), vec![header].into(), true, |meta, writer| {
        let blocks: Vec<_> = exr::block::enumerate_ordered_header_block_indices(&meta.headers).collect();
        let chunks = blocks.par_iter().map(|&(_, index)| {
            let block = UncompressedBlock::from_lines(&meta.headers[0].channels, index, |line| {
                let Channel { image, component, .. } = &channels[line.location.channel];
                let row = &image.pixels()[line.location.position.y() * image.width()..];
                for (sample, pixel) in line.value.as_chunks_mut().0.iter_mut().zip(row) {
                    *sample = pixel[*component].to_ne_bytes();
                }
            });
            block.compress_to_chunk(&meta.headers)
        });
        let chunks: Vec<_> = chunks.collect::<Result<_, _>>()?;
        blocks.iter().zip(chunks).try_for_each(|(&(place, _), chunk)| writer.write_chunk(place, chunk))
    })
    .map_err(|error| format!("cannot encode the EXR: {error}"))?;
    sort_attributes(&mut bytes).ok_or("cannot encode the EXR's header")?;
    Ok(bytes)
}

/// In the order of their names, as the format requires.
fn channels_of<'a>(image: &'a Image, layers: &[ExrLayer<'a>]) -> Result<Vec<Channel<'a>>, String> {
    let mut channels = Vec::new();
    for layer in [ExrLayer::new("", &["R", "G", "B"], image)].iter().chain(layers) {
        if layer.image.size() != image.size() || layer.channels.len() > 3 {
            return Err(format!("the layer `{}` must have the image's size and at most three channels", layer.name));
        }
        channels.extend(layer.channels.iter().enumerate().map(|(component, channel)| Channel {
            name: if layer.name.is_empty() { channel.to_string() } else { format!("{}.{channel}", layer.name) },
            image: layer.image,
            component,
        }));
    }
    channels.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(channels)
}

fn header_of(image: &Image, channels: &[Channel], options: &WriteOptions) -> Header {
    let text = |text: &str| Text::from_slice_unchecked(text.as_bytes());
    let mut attributes = LayerAttributes::default();
    attributes.other.extend(options.attributes.iter().map(|(name, value)| {
        let value = match value {
            Attribute::Text(value) => AttributeValue::Text(text(value)),
            Attribute::Integer(value) => AttributeValue::I32(*value),
            Attribute::Number(value) => AttributeValue::F64(*value),
        };
        (text(name), value)
    }));
    let channels = channels.iter().map(|channel| ChannelDescription::named(text(&channel.name), SampleType::F32));
    Header::new(text(""), image.size(), channels.collect())
        .with_encoding(Compression::ZIP16, BlockDescription::ScanLines, LineOrder::Increasing)
        .with_attributes(attributes)
}

/// The `exr` crate writes attributes in a hash map's order, which differs from run to run.
fn sort_attributes(file: &mut [u8]) -> Option<()> {
    // After the magic number and the version, each attribute is: name, 0, type, 0, length, value. A lone 0 ends them.
    const START: usize = 8;
    let mut attributes = Vec::new();
    let mut rest = file.get(START..)?;
    while *rest.first()? != 0 {
        let length_and_value = rest.splitn(3, |&byte| byte == 0).nth(2)?;
        let (length, value) = length_and_value.split_first_chunk()?;
        let end = rest.len() - value.len() + u32::from_le_bytes(*length) as usize;
        let (attribute, after) = rest.split_at_checked(end)?;
        attributes.push(attribute);
        rest = after;
    }
    attributes.sort_unstable();
    let sorted = attributes.concat();
    file[START..START + sorted.len()].copy_from_slice(&sorted);
    Some(())
}

/// The channels that make the picture, as indices into one part's list.
struct Choice {
    part: usize,
    colour: [usize; 3],
    alpha: Option<usize>,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    let broken = |error| match error {
        exr::error::Error::NotSupported(what) => format!("the EXR image uses what cannot be read here: {what}"),
        error => format!("the EXR image is damaged or cut short: {error}"),
    };
    let reader = exr::block::read(Cursor::new(bytes), false).map_err(broken)?;
    let choice = choose(reader.headers())?;
    let header = reader.headers()[choice.part].clone();
    let Vec2(width, height) = header.layer_size;
    let count = super::check_size(width, height)?;
    let Vec2(block_width, block_height) = header.max_block_pixel_size();
    if block_width.saturating_mul(block_height).saturating_mul(header.channels.bytes_per_pixel) > MAX_BLOCK_BYTES {
        return Err(format!("one of its blocks would unpack to more than {MAX_BLOCK_BYTES} bytes"));
    }
    // Each chunk has 8 bytes in the table of offsets and at least 8 of its own.
    if reader.headers().iter().any(|header| header.chunk_count > bytes.len() / 16) {
        return Err(format!("it is cut short: {} bytes cannot hold what its header describes", bytes.len()));
    }
    let blocks = reader
        .filter_chunks(false, |_, _, block| block.layer == choice.part && block.level == Vec2(0, 0))
        .map_err(broken)?
        .sequential_decompressor(false);
    let mut decoded = None;
    for block in blocks {
        let block = block.map_err(broken)?;
        // Memory is taken only once a block has shown that the header is not all there is.
        let decoded = match &mut decoded {
            Some(decoded) => decoded,
            None => decoded.insert(Decoded {
                image: Image::from_pixels(width, height, super::filled(Vec3::ZERO, count)?),
                alpha: choice.alpha.map(|_| super::filled(1.0, count)).transpose()?,
            }),
        };
        copy_block(&block, &header, &choice, decoded).ok_or("the EXR image is damaged: a block is out of place")?;
    }
    decoded.ok_or_else(|| "the EXR image holds no pixels".into())
}

fn copy_block(block: &UncompressedBlock, header: &Header, choice: &Choice, into: &mut Decoded) -> Option<()> {
    if block.index.layer != choice.part
        || block.data.len() != block.index.pixel_size.area() * header.channels.bytes_per_pixel
    {
        return None;
    }
    for line in block.lines(&header.channels) {
        let channel = line.location.channel;
        if !choice.colour.contains(&channel) && choice.alpha != Some(channel) {
            continue;
        }
        let samples: Result<Vec<f32>, _> = match header.channels.list[channel].sample_type {
            SampleType::F16 => line.read_samples::<f16>().map(|sample| sample.map(f16::to_f32)).collect(),
            SampleType::F32 => line.read_samples::<f32>().collect(),
            SampleType::U32 => line.read_samples::<u32>().map(|sample| sample.map(|value| value as f32)).collect(),
        };
        let samples = samples.ok()?;
        let start = line.location.position.y() * into.image.width() + line.location.position.x();
        let span = start..start + samples.len();
        for component in (0..3).filter(|&component| choice.colour[component] == channel) {
            let pixels = into.image.pixels_mut().get_mut(span.clone())?;
            pixels.iter_mut().zip(&samples).for_each(|(pixel, &sample)| pixel[component] = sample);
        }
        if choice.alpha == Some(channel) {
            into.alpha.as_mut()?.get_mut(span)?.copy_from_slice(&samples);
        }
    }
    Some(())
}

/// Finds the picture among the layers of all parts.
fn choose(headers: &[Header]) -> Result<Choice, String> {
    const RENDER_NAMES: [&str; 7] = ["combined", "beauty", "image", "color", "colour", "rgb", "rgba"];
    let mut candidates = Vec::new();
    for (part, header) in headers.iter().enumerate().filter(|(_, header)| !header.deep) {
        let part_name = header.own_attributes.layer_name.as_ref().map(Text::to_string).unwrap_or_default();
        let names: Vec<String> = header.channels.list.iter().map(|c| c.name.to_string().to_lowercase()).collect();
        let split: Vec<(&str, &str)> = names.iter().map(|name| name.rsplit_once('.').unwrap_or(("", name))).collect();
        for (index, &(layer, channel)) in split.iter().enumerate() {
            let find = |spellings: &[&str]| split.iter().position(|(l, c)| *l == layer && spellings.contains(c));
            let (colour, is_grey) = match (channel, find(&["g", "green"]), find(&["b", "blue"])) {
                ("r" | "red", Some(green), Some(blue)) => ([index, green, blue], false),
                // Beside X or chroma, Y is a part of something else.
                ("y" | "l", ..) if find(&["x", "ry", "by"]).is_none() => ([index; 3], true),
                _ if names.len() == 1 => ([index; 3], true),
                _ => continue,
            };
            let full_name = format!("{part_name}.{layer}").to_lowercase();
            let is_render = full_name.split('.').any(|word| RENDER_NAMES.contains(&word));
            let rank = (full_name != ".", is_grey, !is_render, !layer.is_empty());
            candidates.push((rank, Choice { part, colour, alpha: find(&["a", "alpha"]) }));
        }
    }
    candidates.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, choice)| choice).ok_or_else(|| {
        let channels = headers.iter().flat_map(|header| &header.channels.list).take(16);
        let names: Vec<String> = channels.map(|channel| channel.name.to_string()).collect();
        format!("the EXR image has no flat R, G, B or luminance channels, only {}", names.join(", "))
    })
}
