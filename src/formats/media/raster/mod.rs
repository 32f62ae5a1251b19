//! Picture files as pixels: upright, square, in sRGB and on white.

mod colour;
mod common;
mod jpeg;
mod jpeg2000;
mod jpeg_damage;
mod tiff;

use std::path::Path;

use image::DynamicImage;
use image::metadata::Orientation;

use super::{FileError, JPEG, JPEG_2000, TIFF, picture};

pub(super) use self::jpeg::{is_plain as is_plain_jpeg, is_sound as is_sound_jpeg};
pub(super) use self::jpeg_damage::Setting as JpegSetting;

/// Resolutions that are closer than this are taken for the same.
const NEARLY_SQUARE: f64 = 1.02;
/// A greater difference is a scanner's mistake.
const MOST_STRETCH: f64 = 4.5;

pub(super) struct Raster {
    /// Grey or RGB, with 8 bits a sample.
    pub pixels: DynamicImage,
    pub dots_per_inch: Option<f64>,
    /// False if part of the data is missing or damaged, or its colours cannot be converted.
    pub is_complete: bool,
}

/// How the pixels are stored.
#[derive(Clone, Copy)]
struct Shape {
    size: [u32; 2],
    /// Across and down, in any unit.
    density: Option<[f64; 2]>,
    /// Of that unit, if it is a length.
    units_per_inch: Option<f64>,
    orientation: Orientation,
    /// For each pixel.
    bits: Option<u32>,
}

impl Shape {
    fn of(size: [u32; 2]) -> Result<Self, FileError> {
        picture::check_size(size[0], size[1])?;
        Ok(Self {
            size,
            density: None,
            units_per_inch: None,
            orientation: Orientation::NoTransforms,
            bits: None,
        })
    }

    /// With square pixels: a fax has half as many lines to the inch as it has dots.
    fn squared(&self) -> [u32; 2] {
        let [width, height] = self.size;
        let longer = |side: u32, by: f64| (f64::from(side) * by).round() as u32;
        let stretches = NEARLY_SQUARE..=MOST_STRETCH;
        match self.density {
            Some([x, y]) if stretches.contains(&(x / y)) => [width, longer(height, x / y)],
            Some([x, y]) if stretches.contains(&(y / x)) => [longer(width, y / x), height],
            _ => self.size,
        }
    }

    fn shown(&self) -> [u32; 2] {
        let [width, height] = self.squared();
        if self.orientation.to_exif() >= 5 { [height, width] } else { [width, height] }
    }

    fn finish(&self, pixels: DynamicImage, is_complete: bool) -> Result<Raster, FileError> {
        let [width, height] = self.squared();
        picture::check_size(width, height)?;
        let mut pixels = picture::resize(pixels, width, height)?;
        pixels.apply_orientation(self.orientation);
        let dots = self.density.zip(self.units_per_inch).map(|([x, y], units)| x.max(y) * units);
        Ok(Raster { pixels, dots_per_inch: dots.filter(|it| it.is_normal()), is_complete })
    }
}

/// One page, counted from 0.
pub(super) fn decode(path: &Path, media_type: &str, page: usize) -> Result<Raster, FileError> {
    match media_type {
        TIFF => tiff::decode(path, page),
        JPEG => jpeg::decode(&std::fs::read(path)?),
        JPEG_2000 => jpeg2000::decode(&std::fs::read(path)?),
        _ => common::decode(path),
    }
}

fn shapes(path: &Path, media_type: &str) -> Result<Vec<Shape>, FileError> {
    Ok(match media_type {
        TIFF => tiff::shapes(path)?,
        JPEG => vec![jpeg::shape(&std::fs::read(path)?)?],
        JPEG_2000 => vec![jpeg2000::shape(&std::fs::read(path)?)?],
        _ => vec![common::shape(path)?],
    })
}

/// The width and height that [`decode`] gives each page, from the file's headers alone.
pub(super) fn sizes(path: &Path, media_type: &str) -> Result<Vec<[u32; 2]>, FileError> {
    Ok(shapes(path, media_type)?.iter().map(Shape::shown).collect())
}

/// Dots to the inch in the coarser direction, and bits for each pixel, if the file states them.
type Fineness = (Option<f64>, Option<u32>);

pub(super) fn fineness(path: &Path, media_type: &str) -> Result<Vec<Fineness>, FileError> {
    let of = |shape: &Shape| {
        let dots = shape.density.zip(shape.units_per_inch).map(|([x, y], units)| x.min(y) * units);
        (dots.filter(|it| it.is_normal()), shape.bits)
    };
    Ok(shapes(path, media_type)?.iter().map(of).collect())
}

pub(super) fn jpeg_2000_bits(bytes: &[u8]) -> Option<u32> {
    jpeg2000::shape(bytes).ok()?.bits
}

/// Whether the headers alone show that some page cannot be decoded.
pub(super) fn has_unsupported_page(path: &Path, media_type: &str) -> Result<bool, FileError> {
    if media_type == TIFF { tiff::has_unsupported_page(path) } else { Ok(false) }
}
