//! PNG, GIF, BMP and WebP.

use std::io::Read;
use std::path::Path;

use image::{ColorType, DynamicImage, ImageDecoder, ImageReader};

use super::colour::{Alpha, Canvas, Space};
use super::{FileError, Raster, Shape};

const METRES_PER_INCH: f64 = 0.0254;
/// A PNG states its resolution before its pixels, and at most a colour profile lies between.
const HEAD: u64 = 4 << 20;

/// Pixels to the unit across and down, and whether that unit is the metre.
fn density(head: &[u8]) -> Option<([f64; 2], bool)> {
    let number = |bytes: &[u8], at: usize| bytes.get(at..)?.first_chunk::<4>().copied();
    if head.starts_with(b"BM") && u32::from_le_bytes(number(head, 14)?) >= 40 {
        let both = [number(head, 38)?, number(head, 42)?];
        return Some((both.map(|it| u32::from_le_bytes(it).into()), true));
    }
    let mut chunk = head.strip_prefix(b"\x89PNG\r\n\x1a\n")?;
    while number(chunk, 4)? != *b"pHYs" {
        chunk = chunk.get(12 + u32::from_be_bytes(number(chunk, 0)?) as usize..)?;
    }
    let both = [number(chunk, 8)?, number(chunk, 12)?];
    Some((both.map(|it| u32::from_be_bytes(it).into()), *chunk.get(16)? == 1))
}

fn open(path: &Path) -> Result<(impl ImageDecoder, Shape), FileError> {
    let reader = ImageReader::open(path).and_then(ImageReader::with_guessed_format);
    let mut reader = reader.map_err(FileError::damaged)?;
    reader.no_limits();
    let mut decoder = reader.into_decoder().map_err(FileError::damaged)?;
    let mut shape = Shape::of(decoder.dimensions().into())?;
    shape.orientation = decoder.orientation().unwrap_or(shape.orientation);
    let mut head = Vec::new();
    std::fs::File::open(path)?.take(HEAD).read_to_end(&mut head)?;
    if let Some((both, is_metric)) = density(&head) {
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
    let canvas = Canvas::new(shape.size, space, samples, Alpha::Straight, profile.as_deref());
    let (pixels, is_faithful) = canvas.fill(bytes)?;
    shape.finish(pixels, is_faithful)
}
