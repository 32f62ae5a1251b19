//! Rows of 8-bit samples as grey or sRGB on white, through the file's colour profile if it has one.

use std::sync::Arc;

use image::{DynamicImage, ImageBuffer};
use moxcms::{ColorProfile, DataColorSpace, Layout, Transform8BitExecutor, TransformOptions};

use super::FileError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Grey,
    Rgb,
    /// 0 is no ink.
    Cmyk,
}

impl Space {
    pub fn channels(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::Rgb => 3,
            Self::Cmyk => 4,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alpha {
    None,
    Straight,
    Premultiplied,
}

enum Conversion {
    None,
    Curve(Vec<u8>),
    Profile(Arc<Transform8BitExecutor>),
}

/// Collects the rows of one picture.
pub struct Canvas {
    size: [u32; 2],
    space: Space,
    /// Samples in a pixel. Alpha follows the colours, and any others are left out.
    samples: usize,
    alpha: Alpha,
    conversion: Conversion,
    has_profile: bool,
    /// False if the file has a profile that cannot be used.
    pub is_faithful: bool,
    pixels: Vec<u8>,
}

/// A profile for another colour space is ignored, as other readers do.
fn conversion(space: Space, profile: &[u8]) -> Option<Conversion> {
    let profile = ColorProfile::new_from_slice(profile).ok()?;
    let layout = match (space, profile.color_space) {
        (Space::Grey, DataColorSpace::Gray) => Layout::Gray,
        (Space::Rgb, DataColorSpace::Rgb) => Layout::Rgb,
        (Space::Cmyk, DataColorSpace::Cmyk) => Layout::Rgba,
        _ => return Some(Conversion::None),
    };
    let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
    let transform = profile.create_transform_8bit(layout, &srgb, Layout::Rgb, options).ok()?;
    let probe: Vec<u8> = match space {
        Space::Cmyk => return Some(Conversion::Profile(transform)),
        Space::Grey => (0..=255).collect(),
        Space::Rgb => (0..216_u8).flat_map(|n| [n / 36 * 51, n / 6 % 6 * 51, n % 6 * 51]).collect(),
    };
    let mut seen = vec![0; probe.len() / space.channels() * 3];
    transform.transform(&probe, &mut seen).ok()?;
    Some(match space {
        Space::Grey => Conversion::Curve(seen.into_iter().skip(1).step_by(3).collect()),
        // Most files carry sRGB itself.
        _ if probe.iter().zip(&seen).all(|(a, b)| a.abs_diff(*b) <= 4) => Conversion::None,
        _ => Conversion::Profile(transform),
    })
}

/// Whether a profile leaves the colours as a reader without it would show them.
pub fn changes_nothing(space: Space, profile: Option<&[u8]>) -> bool {
    profile.is_none_or(|it| matches!(conversion(space, it), Some(Conversion::None)))
}

impl Canvas {
    pub fn new(
        size: [u32; 2],
        space: Space,
        samples: usize,
        alpha: Alpha,
        profile: Option<&[u8]>,
    ) -> Self {
        let conversion = profile.map_or(Some(Conversion::None), |it| conversion(space, it));
        let length = size[0] as usize * size[1] as usize * space.channels().min(3);
        Self {
            size,
            space,
            samples,
            alpha: if samples > space.channels() { alpha } else { Alpha::None },
            has_profile: profile.is_some(),
            is_faithful: conversion.is_some(),
            conversion: conversion.unwrap_or(Conversion::None),
            pixels: Vec::with_capacity(length),
        }
    }

    /// Unless a profile says otherwise, each sample is the light to the power of `gamma`.
    pub fn assume_gamma(&mut self, gamma: f32) {
        if !self.has_profile {
            let light = |it: u8| (f32::from(it) / 255.0).powf(gamma.recip());
            self.conversion = Conversion::Curve((0..=255).map(light).map(from_light).collect());
        }
    }

    /// Adds whole rows.
    pub fn push(&mut self, rows: &[u8]) -> Result<(), FileError> {
        let (channels, start) = (self.space.channels(), self.pixels.len());
        let mut picked = Vec::new();
        if self.samples != channels {
            picked.reserve(rows.len());
            for pixel in rows.chunks_exact(self.samples) {
                let (colour, rest) = pixel.split_at(channels);
                match (self.alpha, rest.first()) {
                    (Alpha::Premultiplied, Some(alpha @ 1..=254)) => {
                        let whole = |it: &u8| (u16::from(*it) * 255 / u16::from(*alpha)).min(255);
                        picked.extend(colour.iter().map(|it| whole(it) as u8));
                    }
                    _ => picked.extend_from_slice(colour),
                }
            }
        }
        let colours = if self.samples == channels { rows } else { &picked };
        match &self.conversion {
            Conversion::Curve(curve) => {
                self.pixels.extend(colours.iter().filter_map(|it| curve.get(usize::from(*it))));
            }
            Conversion::Profile(transform) => {
                self.pixels.resize(start + colours.len() / channels * 3, 0);
                let out = self.pixels.get_mut(start..).unwrap_or_default();
                transform.transform(colours, out).map_err(FileError::damaged)?;
            }
            Conversion::None if self.space == Space::Cmyk => {
                self.pixels.extend(colours.as_chunks().0.iter().flat_map(from_cmyk));
            }
            Conversion::None => self.pixels.extend_from_slice(colours),
        }
        if self.alpha != Alpha::None {
            let added = self.pixels.get_mut(start..).unwrap_or_default();
            let alphas = rows.iter().skip(channels).step_by(self.samples);
            for (pixel, alpha) in added.chunks_mut(channels.min(3)).zip(alphas) {
                for value in pixel.iter_mut().filter(|_| *alpha < 255) {
                    *value = 255 - (u16::from(255 - *value) * u16::from(*alpha) / 255) as u8;
                }
            }
        }
        Ok(())
    }

    /// Adds white rows.
    pub fn skip(&mut self, rows: usize) {
        let length = rows * self.size[0] as usize * self.space.channels().min(3);
        self.pixels.resize(self.pixels.len() + length, 255);
    }

    /// Rows that never came are white.
    pub fn finish(mut self) -> Result<DynamicImage, FileError> {
        let [width, height] = self.size;
        self.pixels.resize(width as usize * height as usize * self.space.channels().min(3), 255);
        match self.space {
            Space::Grey => {
                ImageBuffer::from_raw(width, height, self.pixels).map(DynamicImage::ImageLuma8)
            }
            _ => ImageBuffer::from_raw(width, height, self.pixels).map(DynamicImage::ImageRgb8),
        }
        .ok_or_else(|| FileError::damaged("the picture has no area"))
    }

    /// All rows at once. Also says whether the colours are faithful.
    pub fn fill(mut self, rows: Vec<u8>) -> Result<(DynamicImage, bool), FileError> {
        let is_ready = self.space != Space::Cmyk && self.samples == self.space.channels();
        if is_ready && matches!(self.conversion, Conversion::None) {
            self.pixels = rows;
        } else {
            let band = self.size[0] as usize * self.samples * 64;
            rows.chunks(band).try_for_each(|band| self.push(band))?;
        }
        let is_faithful = self.is_faithful;
        Ok((self.finish()?, is_faithful))
    }
}

fn from_cmyk(&[cyan, magenta, yellow, black]: &[u8; 4]) -> [u8; 3] {
    [cyan, magenta, yellow].map(|ink| (u16::from(255 - ink) * u16::from(255 - black) / 255) as u8)
}

/// ITU-R BT.601 at full range, as JPEG has it.
pub fn from_ycbcr([luma, blue, red]: [u8; 3]) -> [u8; 3] {
    let (luma, blue, red) =
        (f32::from(luma) + 0.5, f32::from(blue) - 128.0, f32::from(red) - 128.0);
    [
        (luma + 1.402 * red) as u8,
        (luma - 0.344_136 * blue - 0.714_136 * red) as u8,
        (luma + 1.772 * blue) as u8,
    ]
}

/// CIE L*a*b* under D50, with `lightness` from 0 to 100.
pub fn from_lab(lightness: f32, a: f32, b: f32) -> [u8; 3] {
    const XYZ_TO_SRGB: [[f32; 3]; 3] =
        [[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335], [0.0719, -0.229, 1.4052]];
    let cube = |t: f32| if t > 6.0 / 29.0 { t * t * t } else { 0.128_42 * (t - 4.0 / 29.0) };
    let middle = (lightness + 16.0) / 116.0;
    let (x, y, z) =
        (0.9642 * cube(middle + a / 500.0), cube(middle), 0.8249 * cube(middle - b / 200.0));
    XYZ_TO_SRGB.map(|[p, q, r]| from_light(p * x + q * y + r * z))
}

/// The sRGB sample for an amount of light from 0 to 1.
fn from_light(light: f32) -> u8 {
    let curved =
        if light > 0.003_130_8 { 1.055 * light.powf(1.0 / 2.4) - 0.055 } else { 12.92 * light };
    (curved * 255.0 + 0.5) as u8
}
