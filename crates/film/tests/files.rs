//! Image files: ours, other programs', and damaged ones.

use std::fs;

use exr::prelude::{
    AnyChannel, AnyChannels, Blocks, Compression, Encoding, FlatSamples, ImageAttributes, IntegerBounds, Layer,
    LayerAttributes, WritableImage, f16,
};
use glam::Vec3;
use vcm_film::{Attribute, Develop, ExrLayer, Format, Image, ToneMap, Window, WriteOptions, decode, encode};

fn picture() -> Image {
    Image::from_fn(19, 35, |x, y| Vec3::new(0.01 + x as f32, 0.3 * (y + 1) as f32, 7.5))
}

fn bytes_of(format: Format) -> Vec<u8> {
    encode(format, &picture(), &WriteOptions::default()).unwrap()
}

#[test]
fn linear_formats_keep_the_pixels() {
    assert_eq!(decode(&bytes_of(Format::Exr)).unwrap().image, picture());
    assert_eq!(decode(&bytes_of(Format::Pfm)).unwrap().image, picture());
    for (read, written) in decode(&bytes_of(Format::Hdr)).unwrap().image.pixels().iter().zip(picture().pixels()) {
        assert!((*read - *written).abs().max_element() <= written.max_element() / 256.0, "{read} {written}");
    }
}

#[test]
fn a_pfm_is_bottom_up_in_either_byte_order() {
    let grey = [b"Pf\r\n1 2\r\n2.0\r\n".as_slice(), &1.0_f32.to_be_bytes(), &3.0_f32.to_be_bytes()].concat();
    assert_eq!(decode(&grey).unwrap().image.pixels(), [Vec3::splat(6.0), Vec3::splat(2.0)]);
    let starts_like_a_newline = f32::from_le_bytes([b'\n', 0, 0x80, 0x3f]);
    let little = [b"Pf 1 1 -1\n".as_slice(), &starts_like_a_newline.to_le_bytes()].concat();
    assert_eq!(decode(&little).unwrap().image.pixels(), [Vec3::splat(starts_like_a_newline)]);
}

#[test]
fn a_run_length_hdr_is_read() {
    let mut bytes = Vec::new();
    image::codecs::hdr::HdrEncoder::new(&mut bytes).encode(&[image::Rgb([1.0, 0.5, 0.0]); 600], 300, 2).unwrap();
    assert_eq!(decode(&bytes).unwrap().image.pixel(299, 1), Vec3::new(128.5, 64.5, 0.0) / 128.0);
}

#[test]
fn an_hdr_may_run_in_any_direction() {
    // Six pixels whose red counts from 1.
    let body: Vec<u8> = (1..=6).flat_map(|red| [red, 0, 128, 136]).collect();
    for (size, width, reds) in [
        ("-Y 2 +X 3", 3, [1, 2, 3, 4, 5, 6]),
        ("+Y 2 +X 3", 3, [4, 5, 6, 1, 2, 3]),
        ("-Y 2 -X 3", 3, [3, 2, 1, 6, 5, 4]),
        ("+X 2 -Y 3", 2, [1, 4, 2, 5, 3, 6]),
        ("-X 2 +Y 3", 2, [6, 3, 5, 2, 4, 1]),
    ] {
        let image = decode(&[format!("#?RGBE\r\n\r\n{size}\r\n").as_bytes(), &body].concat()).unwrap().image;
        let found: Vec<i32> = image.pixels().iter().map(|pixel| pixel.x as i32).collect();
        assert_eq!((image.width(), found), (width, reds.into()), "{size}");
    }
    assert!(decode(b"#?RGBE\n\n-Y 2 +Y 3\n").unwrap_err().contains("line 3"));
}

#[test]
fn an_hdr_may_hold_xyz_and_the_old_runs() {
    // D65 is (0.9505, 1, 1.0891). It is repeated 1 + 256 times.
    let body = [[190, 200, 218, 136], [1, 1, 1, 1], [1, 1, 1, 1]];
    let bytes = [b"#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 258\n", body.as_flattened()].concat();
    let last = decode(&bytes).unwrap().image.pixel(257, 0);
    assert!(last.abs_diff_eq(Vec3::splat(200.5), 0.5), "{last}");
}

#[test]
fn files_state_their_primaries_alpha_and_window() {
    let (image, alpha) = (Image::from_pixels(2, 1, vec![Vec3::splat(0.09), Vec3::ZERO]), [0.5, 0.0]);
    let mut options = WriteOptions::default();
    (options.alpha, options.window) = (Some(&alpha[..]), Some(Window::new([10, 20], [64, 48])));
    let exr = encode(Format::Exr, &image, &options).unwrap();
    let read = decode(&exr).unwrap();
    assert_eq!((&read.image, read.alpha.as_deref(), Some(read.window)), (&image, options.alpha, options.window));
    let header = exr::meta::MetaData::read_from_buffered(exr.as_slice(), true).unwrap().headers.remove(0);
    assert_eq!(header.data_window(), IntegerBounds::new((10, 20), (2, 1)));
    assert_eq!(header.shared_attributes.display_window, IntegerBounds::from_dimensions((64, 48)));
    assert_eq!(header.shared_attributes.chromaticities.unwrap().red, (0.64, 0.33).into());

    let png = encode(Format::Png, &image, &options).unwrap();
    assert_eq!(image::load_from_memory(&png).unwrap().into_bytes(), [118, 118, 118, 128, 0, 0, 0, 0]);
    assert!(png.windows(4).any(|name| name == b"sRGB"));
}

#[test]
fn a_png_is_exposed_tone_mapped_and_srgb() {
    let image = Image::from_pixels(2, 1, vec![Vec3::new(0.09, 0.5, 50.0), Vec3::new(-1.0, f32::NAN, f32::INFINITY)]);
    let developed = |tone_map| {
        let bytes = encode(Format::Png, &image, &Develop::new(1.0, tone_map).into()).unwrap();
        image::load_from_memory(&bytes).unwrap().into_rgb8().into_raw()
    };
    assert_eq!(developed(ToneMap::Clamp), [118, 255, 255, 0, 0, 255]);
    assert_eq!(developed(ToneMap::Reinhard), [109, 188, 254, 0, 0, 255]);
    assert_eq!(developed(ToneMap::Filmic), [105, 214, 255, 0, 0, 255]);
}

#[test]
fn an_exr_with_layers_and_attributes_has_repeatable_bytes_and_its_picture_first() {
    let other = Image::new(19, 35);
    let mut options = WriteOptions::default();
    options.layers = vec![ExrLayer::new("Albedo", &["R", "G", "B"], &other), ExrLayer::new("depth", &["Z"], &other)];
    options.attributes.extend((0..12).map(|i| (format!("key{i}"), Attribute::Integer(i))));
    options.attributes.insert("title".into(), Attribute::Text("α".into()));
    let bytes = encode(Format::Exr, &picture(), &options).unwrap();
    assert_eq!(bytes, encode(Format::Exr, &picture(), &options).unwrap());
    assert_eq!(decode(&bytes).unwrap().image, picture());
    let header = exr::meta::MetaData::read_from_buffered(bytes.as_slice(), true).unwrap().headers.remove(0);
    assert_eq!((header.channels.list.len(), header.own_attributes.other.len()), (7, 13));
}

/// Tiled, in halves, with named parts of flat channels.
fn foreign_exr(parts: &[(&str, &[(&str, f32)])]) -> Vec<u8> {
    let layers = parts.iter().map(|(name, channels)| {
        let flat = |&(name, value)| AnyChannel::new(name, FlatSamples::F16(vec![f16::from_f32(value); 70 * 3]));
        let attributes = if name.is_empty() { LayerAttributes::default() } else { LayerAttributes::named(*name) };
        Layer::new((70, 3), attributes, Encoding::FAST_LOSSLESS, AnyChannels::sort(channels.iter().map(flat).collect()))
    });
    let attributes = ImageAttributes::new(IntegerBounds::from_dimensions((70, 3)));
    let mut bytes = std::io::Cursor::new(Vec::new());
    exr::image::Image::from_layers(attributes, layers.collect::<Vec<_>>()).write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

#[test]
fn the_picture_is_found_under_other_renderers_names() {
    let last = |parts: &[(&str, &[(&str, f32)])]| {
        decode(&foreign_exr(parts)).map(|read| (read.image.pixel(69, 2), read.alpha.map(|a| a[209])))
    };
    let colour = Vec3::new(1.0, 2.0, 3.0);
    assert_eq!(last(&[("", &[("R", 1.0), ("G", 2.0), ("B", 3.0), ("A", 0.5)])]), Ok((colour, Some(0.5))));
    assert_eq!(last(&[("", &[("Y", 2.0), ("A", 0.5)])]), Ok((Vec3::splat(2.0), Some(0.5))));
    let passes = [("v.AO.R", 9.0), ("v.AO.G", 9.0), ("v.AO.B", 9.0)];
    let passes = [passes, [("v.Combined.R", 1.0), ("v.Combined.G", 2.0), ("v.Combined.B", 3.0)]].concat();
    assert_eq!(last(&[("", &passes)]), Ok((colour, None)));
    let parts: [(_, &[_]); 2] = [("depth", &[("Z", 9.0)]), ("main", &[("red", 1.0), ("green", 2.0), ("blue", 3.0)])];
    assert_eq!(last(&parts), Ok((colour, None)));
    assert!(last(&[("", &[("N.X", 1.0), ("N.Y", 1.0), ("N.Z", 1.0)])]).unwrap_err().contains("only N.X, N.Y, N.Z"));
}

/// Red is a float, green a half and blue an integer.
fn mixed_exr(size: (usize, usize), encoding: Encoding, mut value: impl FnMut() -> f32) -> Vec<u8> {
    let count = size.0 * size.1;
    let channels = [
        AnyChannel::new("R", FlatSamples::F32((0..count).map(|_| value()).collect())),
        AnyChannel::new("G", FlatSamples::F16((0..count).map(|_| f16::from_f32(value())).collect())),
        AnyChannel::new("B", FlatSamples::U32((0..count).map(|_| value() as u32).collect())),
    ];
    let layer = Layer::new(size, LayerAttributes::default(), encoding, AnyChannels::sort(channels[..].into()));
    let mut bytes = std::io::Cursor::new(Vec::new());
    exr::image::Image::from_layer(layer).write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

const PIZ: Encoding = Encoding { compression: Compression::PIZ, ..Encoding::UNCOMPRESSED };

#[test]
fn piz_gives_the_pixels_that_the_exr_crate_packed() {
    let tiles = Encoding { blocks: Blocks::Tiles((100, 45).into()), ..PIZ };
    // Only the widest block has over 2¹⁴ different words, which changes the wavelet. Without noise, all is runs.
    for (size, encoding, noise) in
        [((1501, 37), PIZ, 0.1), ((3, 64), PIZ, 0.0), ((9001, 1), PIZ, 0.0), ((203, 51), tiles, 1e-5)]
    {
        let [packed, plain] = [encoding, Encoding::UNCOMPRESSED].map(|encoding| {
            let mut random = fastrand::Rng::with_seed(1);
            mixed_exr(size, encoding, || 2.99999 + noise * random.f32())
        });
        assert!(packed.len() < plain.len(), "{size:?} was stored as it is");
        assert!(decode(&packed).unwrap().image == decode(&plain).unwrap().image, "{size:?}");
    }
}

#[test]
fn a_damaged_piz_block_is_refused_or_read() {
    let mut random = fastrand::Rng::with_seed(2);
    let clean = mixed_exr((16, 9), PIZ, || [0.0, 1e-42, 3e-43][random.usize(..3)]);
    let mut refused = 0;
    for at in 300..clean.len() {
        let mut bytes = clean.clone();
        bytes[at] ^= random.u8(1..);
        refused += usize::from(decode(&bytes).is_err_and(|cause| cause.contains("its PIZ block at row 0")));
    }
    assert!(refused > 100, "{refused}");
}

#[test]
fn a_dwa_block_cannot_claim_more_memory_than_its_pixels_need() {
    let encoding = Encoding { compression: Compression::DWAA(None), ..Encoding::UNCOMPRESSED };
    let clean = mixed_exr((33, 9), encoding, || 2.0);
    assert!(decode(&clean).unwrap().image.pixel(32, 8).abs_diff_eq(Vec3::splat(2.0), 0.02));
    // The one offset points just past itself, to the block's row and length. Eleven numbers follow those.
    let block = 8 + (8..clean.len()).find(|&at| clean[at - 8..at] == (at as u64).to_le_bytes()).unwrap();
    for number in 0..11 {
        let mut bytes = clean.clone();
        bytes[block + 8 * number + 7] = 0x28;
        assert!(decode(&bytes).unwrap_err().contains("its DWA block at row 0"));
    }
}

#[test]
fn absurd_sizes_are_refused() {
    let mut exr = bytes_of(Format::Exr);
    let window = exr.windows(10).position(|name| name == b"dataWindow").unwrap() + b"dataWindow\0box2i\0".len() + 4;
    exr[window + 8..window + 12].copy_from_slice(&100_000_000_i32.to_le_bytes());
    for bytes in [&exr, b"PF\n4000000000 4000000000\n-1\n".as_slice(), b"#?RADIANCE\n\n-Y 100000 +X 100000\n"] {
        let cause = decode(bytes).unwrap_err();
        assert!(cause.contains("past the limit"), "{cause}");
    }
    exr[window + 8..window + 12].copy_from_slice(&4_000_000_i32.to_le_bytes());
    for bytes in [&exr, b"PF\n16000 16000\n-1\n".as_slice(), b"#?RADIANCE\n\n-Y 16000 +X 16000\n"] {
        assert!(decode(bytes).unwrap_err().starts_with("it is cut short"));
    }
}

#[test]
fn truncated_files_are_errors_and_mutated_ones_do_not_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    for bytes in [Format::Exr, Format::Pfm, Format::Hdr].map(bytes_of) {
        for length in (0..bytes.len()).step_by(7) {
            assert!(decode(&bytes[..length]).is_err(), "{length} of {} bytes", bytes.len());
        }
        for _ in 0..3000 {
            let mut mutated = bytes.clone();
            mutated[random.usize(..bytes.len().min(450))] = random.u8(..);
            assert!(decode(&mutated).map_or(true, |read| !read.image.pixels().is_empty()));
        }
    }
}

#[test]
fn writing_replaces_a_file_and_leaves_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.EXR");
    vcm_film::check_writable(&path).unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    fs::write(&path, "old").unwrap();
    vcm_film::write(&path, &picture(), &WriteOptions::default()).unwrap();
    assert_eq!(vcm_film::read(&path), Ok(picture()));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert!(vcm_film::check_writable(folder.path()).unwrap_err().cause.contains("is a folder"));
    assert!(vcm_film::check_writable(folder.path().join("no/a.exr")).unwrap_err().cause.contains("no folder"));
}

#[test]
fn only_a_dead_writers_leftovers_are_removed() {
    let folder = tempfile::tempdir().unwrap();
    let files = [".a.exr.dead00.partial", ".a.exr.alive0.partial", ".b.exr.dead00.partial", ".a.exr.notes"];
    let files = files.map(|name| folder.path().join(name));
    files.iter().for_each(|file| fs::write(file, "half").unwrap());
    let writer = fs::File::options().write(true).open(&files[1]).unwrap();
    writer.lock().unwrap();
    vcm_film::remove_leftovers(folder.path().join("a.exr"));
    assert_eq!(files.map(|file| file.exists()), [false, true, true, true]);
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_a_socket_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let [target, link, socket] = ["target", "link", "socket"].map(|name| folder.path().join(name));
    fs::write(&target, "old").unwrap();
    std::os::unix::fs::symlink(&target, &link).unwrap();
    vcm_film::write_atomically(&link, b"new").unwrap();
    assert!(link.is_symlink() && fs::read(&target).unwrap() == b"new");
    let _listener = std::os::unix::net::UnixListener::bind(&socket).unwrap();
    assert!(vcm_film::write_atomically(&socket, b"new").unwrap_err().cause.contains("not a regular file"));
}
