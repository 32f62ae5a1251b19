//! Burns the archive's name and the reader's numbers into a page (art. 37.2).

use std::path::PathBuf;

use ab_glyph::{Font, FontRef, PxScale, ScaleFont, point};
use image::{GrayImage, RgbImage};
use serde::{Deserialize, Serialize};

use super::Fault;
use crate::fonts::Style;

const INK: [u8; 3] = [122, 24, 24];
const PAPER: [u8; 3] = [255; 3];
/// Mid-grey shows on white paper and on a dark photograph alike.
const GREY: [u8; 3] = [128; 3];
const INCOMPLETE: &str =
    "Một phần trang này không hiển thị được · Part of this page cannot be shown";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Marks {
    pub archive: String,
    /// The account number and the request code.
    pub reader: String,
    pub font: Option<PathBuf>,
}

impl Marks {
    /// Fails when the chosen font is unreadable or lacks a letter, which would otherwise vanish.
    pub fn check(&self) -> Result<(), Fault> {
        self.with_font(|font| {
            match self.archive.chars().find(|letter| font.glyph_id(*letter).0 == 0) {
                Some(letter) => Err(Fault(format!(
                    "the font has no {letter:?}, which the archive's name needs"
                ))),
                None => Ok(()),
            }
        })?
    }

    fn with_font<T>(&self, work: impl FnOnce(&FontRef) -> T) -> Result<T, Fault> {
        let unusable =
            |cause: &dyn std::fmt::Display| Fault(format!("the font cannot be used: {cause}"));
        let own =
            self.font.as_ref().map(std::fs::read).transpose().map_err(|cause| unusable(&cause))?;
        let font = FontRef::try_from_slice(own.as_deref().unwrap_or(Style::Regular.serif()));
        Ok(work(&font.map_err(|cause| unusable(&cause))?))
    }

    pub(super) fn burn_into(&self, page: &mut RgbImage, complete: bool) -> Result<(), Fault> {
        self.with_font(|font| {
            let (width, height) = (page.width() as f32, page.height() as f32);
            // About 13 pt on A4.
            let size = width.max(height) / 58.0;
            let line = |text: &str, size: f32| lettering(font, text, size, width * 0.94);

            // The foot of a page can be cropped off; the diagonals cannot.
            let across = line(&self.reader, size * 2.2);
            for part in [0.27, 0.68] {
                slant(page, &across, height * part);
            }

            let reader = line(&self.reader, size * 0.72);
            let name = line(&self.archive, size);
            let foot = page.height().saturating_sub(reader.height() + (size * 0.5) as u32);
            centre(page, &reader, foot);
            centre(page, &name, foot.saturating_sub(name.height()));
            if !complete {
                centre(page, &line(INCOMPLETE, size), size as u32);
            }
        })
    }
}

/// The coverage of one line of text, made smaller if it would be wider than `widest`.
pub(super) fn lettering(font: &FontRef, text: &str, size: f32, widest: f32) -> GrayImage {
    let width_at = |size: f32| {
        let font = font.as_scaled(size);
        text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum::<f32>() + size
    };
    let size = (size * (widest / width_at(size)).min(1.0)).max(1.0);
    let scaled = font.as_scaled(PxScale::from(size));
    // Stacked Vietnamese accents rise above the font's ascent.
    let mut mask = GrayImage::new(width_at(size).ceil() as u32, (size * 1.15).ceil() as u32);
    let mut pen = point(size / 2.0, scaled.ascent() + size * 0.15);
    for letter in text.chars() {
        let id = scaled.glyph_id(letter);
        if let Some(outline) = font.outline_glyph(id.with_scale_and_position(size, pen)) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                let at = ((corner.x + x as f32) as u32, (corner.y + y as f32) as u32);
                if let Some(image::Luma([held])) = mask.get_pixel_mut_checked(at.0, at.1) {
                    *held = held.saturating_add((coverage * 255.0) as u8);
                }
            });
        }
        pen.x += scaled.h_advance(id);
    }
    mask
}

fn blend(page: &mut RgbImage, x: u32, y: u32, colour: [u8; 3], opacity: f32) {
    if let Some(pixel) = page.get_pixel_mut_checked(x, y) {
        for (held, new) in pixel.0.iter_mut().zip(colour) {
            *held = (f32::from(*held) + (f32::from(new) - f32::from(*held)) * opacity) as u8;
        }
    }
}

pub(super) fn write_black(page: &mut RgbImage, mask: &GrayImage, left: u32, top: u32) {
    for (x, y, image::Luma([coverage])) in mask.enumerate_pixels() {
        blend(page, left + x, top + y, [0; 3], f32::from(*coverage) / 255.0);
    }
}

/// Writes a line on a pale ground, so that it can be read on a dark page and the page through it.
fn centre(page: &mut RgbImage, mask: &GrayImage, top: u32) {
    let left = page.width().saturating_sub(mask.width()) / 2;
    for (x, y, image::Luma([coverage])) in mask.enumerate_pixels() {
        blend(page, left + x, top + y, PAPER, 0.5);
        blend(page, left + x, top + y, INK, f32::from(*coverage) / 255.0 * 0.85);
    }
}

/// Writes a faint line that rises to the right, around the middle of the page's width.
fn slant(page: &mut RgbImage, mask: &GrayImage, middle: f32) {
    let (sin, cos) = 30_f32.to_radians().sin_cos();
    let (half_width, half_height) = (mask.width() as f32 / 2.0, mask.height() as f32 / 2.0);
    let centre = page.width() as f32 / 2.0;
    let reach = half_width * cos + half_height;
    for x in (centre - reach) as u32..(centre + reach) as u32 {
        let across = x as f32 - centre;
        let spine = middle - across * sin / cos;
        for y in (spine - half_height / cos) as u32..(spine + half_height / cos) as u32 {
            let down = y as f32 - middle;
            let (along, below) =
                (across * cos - down * sin + half_width, across * sin + down * cos + half_height);
            if let Some(image::Luma([coverage])) =
                image::imageops::interpolate_bilinear(mask, along, below)
            {
                blend(page, x, y, GREY, f32::from(coverage) / 255.0 * 0.24);
            }
        }
    }
}
