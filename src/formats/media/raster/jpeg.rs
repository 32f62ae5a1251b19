//! JPEG files, and the JPEG streams within a TIFF.

use std::io::Cursor;

use image::metadata::Orientation;
use zune_core::bytestream::ZCursor;
use zune_core::colorspace::ColorSpace;
use zune_core::options::DecoderOptions;
use zune_jpeg::JpegDecoder;

use super::colour::{self, Alpha, Canvas, Space};
use super::jpeg_damage::{self, Setting};
use super::tiff::directory::{Directory, File};
use super::{FileError, Raster, Shape};

const START_OF_SCAN: u8 = 0xDA;
const END: [u8; 2] = [0xFF, 0xD9];

type Decoder<'a> = JpegDecoder<ZCursor<&'a [u8]>>;

fn open(bytes: &[u8]) -> Result<(Decoder<'_>, [u32; 2]), FileError> {
    let options = DecoderOptions::default().set_strict_mode(false);
    let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(FileError::damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    Ok((decoder, Shape::of([width as u32, height as u32])?.size))
}

/// The marker and the content of each segment up to the first scan, and what follows it.
pub fn segments(bytes: &[u8]) -> (Vec<(u8, &[u8])>, &[u8]) {
    let (mut found, mut rest) = (Vec::new(), bytes);
    while let [0xFF, marker, tail @ ..] = rest {
        let length = tail.first_chunk().map(|it| usize::from(u16::from_be_bytes(*it)));
        match (*marker, length.and_then(|length| Some((tail.get(2..length)?, tail.get(length..)?))))
        {
            (0xFF, _) => rest = rest.split_at(1).1,
            (0xD8, _) => rest = tail,
            (0xD9, _) | (_, None) => break,
            (marker, Some((content, after))) => {
                found.push((marker, content));
                rest = after;
                if marker == START_OF_SCAN {
                    break;
                }
            }
        }
    }
    (found, rest)
}

/// The decoder fills in for a stream that was cut short, and does not say so.
pub fn has_end(bytes: &[u8]) -> bool {
    memchr::memmem::rfind(segments(bytes).1, &END).is_some()
}

/// Whether it is whole, and no damage can be found in it.
pub fn is_sound(bytes: &[u8], setting: Setting) -> bool {
    has_end(bytes) && !jpeg_damage::is_damaged(bytes, setting)
}

pub struct Components {
    pub samples: Vec<u8>,
    pub width: usize,
    pub count: usize,
}

/// With `to_rgb`, three components are YCbCr unless the stream says otherwise, and are converted.
/// Without it, all come as they are stored.
pub fn components(bytes: &[u8], to_rgb: bool) -> Result<Components, FileError> {
    let (mut decoder, [width, height]) = open(bytes)?;
    let wanted = match (decoder.info().map_or(0, |it| it.components), decoder.input_colorspace()) {
        (1, _) => ColorSpace::Luma,
        // Adobe's marker gives one code to RGB and to CMYK.
        (3, Some(ColorSpace::YCbCr | ColorSpace::YCCK)) if !to_rgb => ColorSpace::YCbCr,
        (3, _) => ColorSpace::RGB,
        (4, Some(stored)) => stored,
        (count, _) => return Err(FileError::damaged(format!("a JPEG of {count} components"))),
    };
    decoder.set_options(decoder.options().jpeg_set_out_colorspace(wanted));
    let mut samples = decoder.decode().map_err(FileError::damaged)?;
    if wanted == ColorSpace::YCCK {
        for [y, cb, cr, _] in samples.as_chunks_mut().0 {
            [*y, *cb, *cr] = colour::from_ycbcr([*y, *cb, *cr]).map(|it| 255 - it);
        }
    }
    let count = samples.len() / (width as usize * height as usize);
    Ok(Components { samples, width: width as usize, count })
}

pub fn shape(bytes: &[u8]) -> Result<Shape, FileError> {
    let (decoder, size) = open(bytes)?;
    let mut shape =
        Shape { bits: decoder.info().map(|it| 8 * u32::from(it.components)), ..Shape::of(size)? };
    let segments = segments(bytes).0;
    let starting = |start: &[u8]| segments.iter().find_map(|(_, it)| it.strip_prefix(start));
    let exif = starting(b"Exif\0\0").and_then(|it| File::open(Cursor::new(it)).ok());
    let exif: Option<Directory> = exif.and_then(|mut it| it.directories().ok()?.into_iter().next());
    exif.inspect(|it| it.describe(&mut shape));
    if let Some([_, _, unit, a, b, c, d, ..]) = starting(b"JFIF\0") {
        let both = [[*a, *b], [*c, *d]].map(|it| f64::from(u16::from_be_bytes(it)));
        let units = [(1, 1.0), (2, 2.54)].into_iter().find(|it| it.0 == *unit).map(|it| it.1);
        if units.is_some() || shape.density.is_none() {
            (shape.density, shape.units_per_inch) = (Some(both), units);
        }
    }
    Ok(shape)
}

fn space_of(components: usize) -> Space {
    match components {
        1 => Space::Grey,
        4 => Space::Cmyk,
        _ => Space::Rgb,
    }
}

fn has_adobe_marker(bytes: &[u8]) -> bool {
    segments(bytes).0.iter().any(|(marker, it)| *marker == 0xEE && it.starts_with(b"Adobe"))
}

pub fn decode(bytes: &[u8]) -> Result<Raster, FileError> {
    let (shape, profile) = (shape(bytes)?, open(bytes)?.0.icc_profile());
    let Components { mut samples, count, .. } = components(bytes, true)?;
    // Adobe's programs store inks inverted, and so does every other one that writes CMYK files.
    if count == 4 {
        samples.iter_mut().for_each(|it| *it = 255 - *it);
    }
    let canvas = Canvas::new(shape.size, space_of(count), count, Alpha::None, profile.as_deref());
    let (pixels, is_faithful) = canvas.fill(samples)?;
    shape.finish(pixels, is_faithful && is_sound(bytes, Setting::default()))
}

/// Whether a PDF that holds this sound file as it is shows what [`decode`] gives.
pub fn is_plain(bytes: &[u8]) -> bool {
    let (Ok(shape), Ok((decoder, _))) = (shape(bytes), open(bytes)) else { return false };
    let space = space_of(decoder.info().map_or(4, |it| it.components.into()));
    space != Space::Cmyk
        && decoder.input_colorspace() != Some(ColorSpace::RGB)
        && !has_adobe_marker(bytes)
        && shape.orientation == Orientation::NoTransforms
        && shape.squared() == shape.size
        && colour::changes_nothing(space, decoder.icc_profile().as_deref())
}
