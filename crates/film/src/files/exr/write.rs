//! Writing EXR files: 32-bit floats in ZIP-compressed scan lines.

use std::io::Cursor;

use exr::block::UncompressedBlock;
use exr::block::writer::ChunksWriter;
use exr::meta::BlockDescription;
use exr::meta::attribute::Chromaticities;
use exr::meta::header::Header;
use exr::prelude::{
    AttributeValue, ChannelDescription, Compression, ImageAttributes, IntegerBounds, LayerAttributes, LineOrder,
    SampleType, Text, Vec2,
};
use glam::Vec3;
use rayon::prelude::*;

use crate::files::{Attribute, ExrLayer, WriteOptions};
use crate::primaries::ColorSpace;
use crate::{Image, Window};

/// One component of an image, under its name in the file.
struct Channel<'a> {
    name: String,
    image: &'a Image,
    component: usize,
    is_color: bool,
}

pub(in crate::files) fn encode(image: &Image, options: &WriteOptions) -> Result<Vec<u8>, String> {
    let alpha = options.alpha.map(|alpha| {
        Image::from_pixels(image.width(), image.height(), alpha.iter().copied().map(Vec3::splat).collect())
    });
    let alpha = alpha.iter().map(|alpha| ExrLayer::new("", &["A"], alpha));
    let channels = channels_of(image, &alpha.chain(options.layers.iter().copied()).collect::<Vec<_>>())?;
    let header = header_of(image, &channels, options);
    let to_xyz = options.xyz.then(|| ColorSpace::XYZ.to_srgb().inverse());
    let mut bytes = Vec::new();
    // Compression is most of the time that saving a render takes, so the blocks go to the caller's threads.
    exr::block::write(Cursor::new(&mut bytes), vec![header].into(), true, |meta, writer| {
        let blocks: Vec<_> = exr::block::enumerate_ordered_header_block_indices(&meta.headers).collect();
        let chunks = blocks.par_iter().map(|&(_, index)| {
            let block = UncompressedBlock::from_lines(&meta.headers[0].channels, index, |line| {
                let Channel { image, component, is_color, .. } = &channels[line.location.channel];
                let row = &image.pixels()[line.location.position.y() * image.width()..];
                for (sample, pixel) in line.value.as_chunks_mut().0.iter_mut().zip(row) {
                    let pixel = to_xyz.filter(|_| *is_color).map_or(*pixel, |to_xyz| to_xyz * *pixel);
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
            is_color: layer.channels == ["R", "G", "B"],
        }));
    }
    channels.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(channels)
}

fn header_of(image: &Image, channels: &[Channel], options: &WriteOptions) -> Header {
    let text = |text: &str| Text::from_slice_unchecked(text.as_bytes());
    let Window { origin: [x, y], whole } = options.window.unwrap_or(Window::new([0, 0], image.size().into()));
    let mut shared = ImageAttributes::new(IntegerBounds::from_dimensions((whole[0], whole[1])));
    let [red, green, blue, white] =
        if options.xyz { ColorSpace::XYZ } else { ColorSpace::SRGB }.0.map(|[x, y]| Vec2(x, y));
    shared.chromaticities = Some(Chromaticities { red, green, blue, white });
    let mut attributes = LayerAttributes::default().with_position(Vec2(x, y));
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
        .with_shared_attributes(shared)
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
