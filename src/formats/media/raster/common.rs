//! PNG, GIF, BMP and WebP.

use std::io::Read;
use std::path::Path;

use image::{ColorType, DynamicImage, ImageDecoder, ImageReader};

use super::colour::{Alpha, Canvas, Space};
use super::{FileError, Raster, Shape};

const METRES_PER_INCH: f64 = 0.0254;
/// A PNG states its resolution and gamma before its pixels, and at most a colour profile lies between.
const HEAD: u64 = 4 << 20;

fn head(path: &Path) -> Result<Vec<u8>, FileError> {
    let mut head = Vec::new();
    std::fs::File::open(path)?.take(HEAD).read_to_end(&mut head)?;
    Ok(head)
}

fn number(bytes: &[u8], at: usize) -> Option<[u8; 4]> {
    bytes.get(at..)?.first_chunk().copied()
}

/// A PNG, from the content of its first chunk of a kind.
fn chunk<'a>(head: &'a [u8], kind: &[u8; 4]) -> Option<&'a [u8]> {
    let mut chunk = head.strip_prefix(b"\x89PNG\r\n\x1a\n")?;
    while number(chunk, 4)? != *kind {
        chunk = chunk.get(12 + u32::from_be_bytes(number(chunk, 0)?) as usize..)?;
    }
    chunk.get(8..)
}

/// Pixels to the unit across and down, and whether that unit is the metre.
fn density(head: &[u8]) -> Option<([f64; 2], bool)> {
    if head.starts_with(b"BM") && u32::from_le_bytes(number(head, 14)?) >= 40 {
        let both = [number(head, 38)?, number(head, 42)?];
        return Some((both.map(|it| u32::from_le_bytes(it).into()), true));
    }
    let stated = chunk(head, b"pHYs")?;
    let both = [number(stated, 0)?, number(stated, 4)?];
    Some((both.map(|it| u32::from_be_bytes(it).into()), *stated.get(8)? == 1))
}

/// Of a PNG, if it is believable and does not stand for sRGB.
fn gamma(head: &[u8]) -> Option<f32> {
    let stated = chunk(head, b"gAMA").filter(|_| chunk(head, b"sRGB").is_none())?;
    Some(u32::from_be_bytes(number(stated, 0)?) as f32 / 100_000.0)
        .filter(|it| (0.1..=10.0).contains(it) && !(0.44..=0.47).contains(it))
}

fn open(path: &Path) -> Result<(impl ImageDecoder, Shape), FileError> {
    let reader = ImageReader::open(path).and_then(ImageReader::with_guessed_format);
    let mut reader = reader.map_err(FileError::damaged)?;
    reader.no_limits();
    let mut decoder = reader.into_decoder().map_err(FileError::damaged)?;
    let mut shape = Shape::of(decoder.dimensions().into())?;
    shape.bits = Some(decoder.original_color_type().bits_per_pixel().into());
    shape.orientation = decoder.orientation().unwrap_or(shape.orientation);
    if let Some((both, is_metric)) = density(&head(path)?) {
        (shape.density, shape.units_per_inch) = (Some(both), is_metric.then_some(METRES_PER_INCH));
    }
    Ok((decoder, shape))
}

pub fn shape(path: &Path) -> Result<Shape, FileError> {
    Ok(open(path)?.1)
}

pub fn decode(path: &Path) -> Result<Raster, FileError> {
    let (mut decoder, shape) = open(path)?;
    let profile = decoder.icc_profile().ok().flatten();
    let picture = DynamicImage::from_decoder(decoder).map_err(FileError::damaged)?;
    let (space, samples, bytes) = match picture.color() {
        ColorType::L8 | ColorType::L16 => (Space::Grey, 1, picture.into_luma8().into_raw()),
        ColorType::La8 | ColorType::La16 => (Space::Grey, 2, picture.into_luma_alpha8().into_raw()),
        other if other.has_alpha() => (Space::Rgb, 4, picture.into_rgba8().into_raw()),
        _ => (Space::Rgb, 3, picture.into_rgb8().into_raw()),
    };
    let mut canvas = Canvas::new(shape.size, space, samples, Alpha::Straight, profile.as_deref());
    if let Some(gamma) = gamma(&head(path)?) {
        canvas.assume_gamma(gamma);
    }
    // Some programs write an alpha channel and leave it empty, which hides the whole picture.
    let is_clear = samples % 2 == 0 && bytes.chunks(samples).all(|it| it.last() == Some(&0));
    let (pixels, is_faithful) = canvas.fill(bytes)?;
    shape.finish(pixels, is_faithful && !is_clear)
}
