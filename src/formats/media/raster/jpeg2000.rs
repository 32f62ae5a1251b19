//! JPEG 2000 files and bare codestreams.

use hayro_jpeg2000::{ColorSpace, DecodeSettings, DecoderContext, Image};

use super::colour::{Alpha, Canvas, Space};
use super::{FileError, Raster, Shape};

const METRES_PER_INCH: f64 = 0.0254;

/// The content of the first box of a kind (ISO 15444-1, annex I).
fn inside<'a>(mut boxes: &'a [u8], kind: &[u8]) -> Option<&'a [u8]> {
    loop {
        let length = u32::from_be_bytes(*boxes.first_chunk()?) as usize;
        let (own, rest) = boxes.split_at_checked(length)?;
        if own.get(4..8)? == kind {
            return own.get(8..);
        }
        boxes = rest;
    }
}

/// Pixels to the metre across and down, as captured or else as meant for display.
fn density(bytes: &[u8]) -> Option<[f64; 2]> {
    let both = inside(inside(bytes, b"jp2h")?, b"res ")?;
    let [a, b, c, d, e, f, g, h, down, across] =
        *inside(both, b"resc").or_else(|| inside(both, b"resd"))?.first_chunk()?;
    let value = |over: [u8; 2], under: [u8; 2], power: u8| {
        f64::from(u16::from_be_bytes(over)) / f64::from(u16::from_be_bytes(under))
            * 10_f64.powi(power.cast_signed().into())
    };
    Some([value([e, f], [g, h], across), value([a, b], [c, d], down)])
}

fn open(bytes: &[u8]) -> Result<(Image<'_>, Shape), FileError> {
    let image = Image::new(bytes, &DecodeSettings::default()).map_err(FileError::damaged)?;
    let bits = Some(8 * u32::from(image.color_space().num_channels()));
    let shape = Shape { bits, ..Shape::of([image.width(), image.height()])? };
    Ok((image, Shape { density: density(bytes), units_per_inch: Some(METRES_PER_INCH), ..shape }))
}

/// Whether each tile-part is as long as it says, and the last is followed by the end marker.
fn is_whole(bytes: &[u8]) -> Option<bool> {
    let mut rest = bytes.get(memchr::memmem::find(bytes, &[0xFF, 0x4F, 0xFF, 0x51])? + 2..)?;
    loop {
        let length = match *rest.first_chunk()? {
            [0xFF, 0xD9] => return Some(true),
            [0xFF, 0x90] => u32::from_be_bytes(*rest.get(6..)?.first_chunk()?) as usize,
            [0xFF, _] => 2 + usize::from(u16::from_be_bytes(*rest.get(2..)?.first_chunk()?)),
            _ => return Some(false),
        };
        // The last tile-part need not state its length.
        if length == 0 {
            return Some(memchr::memmem::rfind(rest, &[0xFF, 0xD9]).is_some());
        }
        rest = rest.get(length..)?;
    }
}

pub fn shape(bytes: &[u8]) -> Result<Shape, FileError> {
    Ok(open(bytes)?.1)
}

pub fn decode(bytes: &[u8]) -> Result<Raster, FileError> {
    let (image, shape) = open(bytes)?;
    let samples =
        image.decode(&mut DecoderContext::default()).map_err(FileError::damaged)?.data_u8();
    let space = match image.color_space().num_channels() {
        1 => Space::Grey,
        3 => Space::Rgb,
        4 => Space::Cmyk,
        count => return Err(FileError::damaged(format!("{count} channels of unknown colours"))),
    };
    let profile = match image.color_space() {
        ColorSpace::Icc { profile, .. } => Some(profile.as_slice()),
        _ => None,
    };
    let count = samples.len() / (shape.size[0] as usize * shape.size[1] as usize);
    if count < space.channels() {
        return Err(FileError::damaged("a channel is missing"));
    }
    let alpha = if image.has_alpha() { Alpha::Straight } else { Alpha::None };
    let (pixels, is_faithful) =
        Canvas::new(shape.size, space, count, alpha, profile).fill(samples)?;
    // The decoder shows what there is of a codestream that was cut short.
    let has_end = is_whole(bytes).unwrap_or(false);
    shape.finish(pixels, is_faithful && has_end)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_tile_part_that_is_shorter_than_it_says_is_not_whole() {
        let stream = |stated: u8, data: usize| {
            let head =
                [0xFF, 0x4F, 0xFF, 0x51, 0, 2, 0xFF, 0x90, 0, 10, 0, 0, 0, 0, 0, stated, 0, 1];
            super::is_whole(&[&head[..], &vec![7; data], &[0xFF, 0xD9]].concat()) == Some(true)
        };
        assert_eq!(
            [stream(32, 20), stream(0, 20), stream(32, 5), stream(32, 19)],
            [true, true, false, false]
        );
    }
}
