//! Burns the archive's name and the reader's numbers into a page (art. 37.2).

use std::path::PathBuf;

use ab_glyph::{
    Font, FontRef, Outline, OutlineCurve, OutlinedGlyph, Point, PxScale, Rect, ScaleFont, point,
};
use image::{GrayImage, RgbImage};

use super::Fault;
use super::tiles::{self, Dab};
use crate::fonts::Style;

const INK: [u8; 3] = [122, 24, 24];
const PAPER: [u8; 3] = [255; 3];
/// Mid-grey shows on white paper and on a dark photograph alike.
const GREY: [u8; 3] = [128; 3];
const INCOMPLETE: &str =
    "Một phần trang này không hiển thị được · Part of this page cannot be shown";

#[derive(Clone, Debug)]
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

    /// Takes a page as the sandbox draws it.
    pub fn burn_into(&self, jpeg: &[u8]) -> Result<Vec<u8>, Fault> {
        self.with_font(|font| {
            tiles::repaint(jpeg, |width, height| {
                let (size, widest) = line_for(width, height);
                // The foot of a page can be cropped off; the diagonals cannot.
                let across =
                    slanted(font, &self.reader, fitting(font, &self.reader, size * 2.2, widest));
                let mut dabs = Vec::new();
                for part in [0.27, 0.68] {
                    let middle = (height as f32 * part) as u32;
                    dabs.extend(across.iter().map(|(x, y, coverage)| Dab {
                        x: (width / 2).wrapping_add_signed(*x),
                        y: middle.wrapping_add_signed(*y),
                        colour: GREY,
                        opacity: (coverage * 0.24 * 255.0) as u8,
                    }));
                }
                let reader = lettering(font, &self.reader, size * 0.72, widest);
                let name = lettering(font, &self.archive, size, widest);
                let foot = height.saturating_sub(reader.height() + (size * 0.5) as u32);
                dabs.extend(centred(&reader, width, foot));
                dabs.extend(centred(&name, width, foot.saturating_sub(name.height())));
                dabs
            })
        })?
    }
}

/// About 13 pt on A4, and the room between the margins.
fn line_for(width: u32, height: u32) -> (f32, f32) {
    (width.max(height) as f32 / 58.0, width as f32 * 0.94)
}

pub(super) fn note_incomplete(jpeg: &[u8]) -> Result<Vec<u8>, Fault> {
    let font = FontRef::try_from_slice(Style::Regular.serif()).map_err(Fault::damaged)?;
    tiles::repaint(jpeg, |width, height| {
        let (size, widest) = line_for(width, height);
        centred(&lettering(&font, INCOMPLETE, size, widest), width, size as u32).collect()
    })
}

fn advance(font: &FontRef, text: &str, size: f32) -> f32 {
    let font = font.as_scaled(size);
    text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum()
}

fn fitting(font: &FontRef, text: &str, size: f32, widest: f32) -> f32 {
    (size * (widest / (advance(font, text, size) + size)).min(1.0)).max(1.0)
}

/// The coverage of one line of text, made smaller if it would be wider than `widest`.
pub(super) fn lettering(font: &FontRef, text: &str, size: f32, widest: f32) -> GrayImage {
    let size = fitting(font, text, size, widest);
    let scaled = font.as_scaled(PxScale::from(size));
    // Stacked Vietnamese accents rise above the font's ascent.
    let mut mask = GrayImage::new(
        (advance(font, text, size) + size).ceil() as u32,
        (size * 1.15).ceil() as u32,
    );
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

pub(super) fn write_black(page: &mut RgbImage, mask: &GrayImage, left: u32, top: u32) {
    for (x, y, image::Luma([opacity])) in mask.enumerate_pixels() {
        if let Some(pixel) = page.get_pixel_mut_checked(left + x, top + y) {
            Dab { x, y, colour: [0; 3], opacity: *opacity }.apply(&mut pixel.0);
        }
    }
}

/// A line on a pale ground, so that it can be read on a dark page and the page through it.
fn centred(mask: &GrayImage, width: u32, top: u32) -> impl Iterator<Item = Dab> {
    let left = width.saturating_sub(mask.width()) / 2;
    let dab = move |x, y, colour, opacity| Dab { x: left + x, y: top + y, colour, opacity };
    let ground = mask.enumerate_pixels().map(move |(x, y, _)| dab(x, y, PAPER, 128));
    let covered = mask.enumerate_pixels().filter(|(.., coverage)| coverage.0 != [0]);
    ground.chain(
        covered.map(move |(x, y, image::Luma([it]))| dab(x, y, INK, (f32::from(*it) * 0.85) as u8)),
    )
}

/// The covered pixels of a line that rises to the right, from its middle.
fn slanted(font: &FontRef, text: &str, size: f32) -> Vec<(i32, i32, f32)> {
    let ((sin, cos), scaled) = (30_f32.to_radians().sin_cos(), font.as_scaled(size));
    let (mut along, below) = (-advance(font, text, size) / 2.0, size * 0.3);
    let mut pixels = Vec::new();
    for id in text.chars().map(|letter| font.glyph_id(letter)) {
        if let Some(outline) = font.outline(id) {
            let pen = point(along * cos + below * sin, below * cos - along * sin);
            let glyph = OutlinedGlyph::new(
                id.with_scale_and_position(size, pen),
                turned(outline, sin, cos),
                scaled.scale_factor(),
            );
            let corner = glyph.px_bounds().min;
            glyph.draw(|x, y, coverage| {
                if coverage > 0.02 {
                    pixels.push((
                        corner.x as i32 + x as i32,
                        corner.y as i32 + y as i32,
                        coverage.min(1.0),
                    ));
                }
            });
        }
        along += scaled.h_advance(id);
    }
    pixels
}

/// In a font's own space y rises, so the top left corner of the bounds has the greatest y.
fn turned(outline: Outline, sin: f32, cos: f32) -> Outline {
    let mut bounds = Rect { min: point(f32::MAX, f32::MIN), max: point(f32::MIN, f32::MAX) };
    let mut turn = |Point { x, y }| {
        let Rect { min, max } = bounds;
        let (x, y) = (x * cos - y * sin, x * sin + y * cos);
        bounds =
            Rect { min: point(min.x.min(x), min.y.max(y)), max: point(max.x.max(x), max.y.min(y)) };
        point(x, y)
    };
    let curves = outline.curves.into_iter().map(|curve| match curve {
        OutlineCurve::Line(a, b) => OutlineCurve::Line(turn(a), turn(b)),
        OutlineCurve::Quad(a, b, c) => OutlineCurve::Quad(turn(a), turn(b), turn(c)),
        OutlineCurve::Cubic(a, b, c, d) => OutlineCurve::Cubic(turn(a), turn(b), turn(c), turn(d)),
    });
    Outline { curves: curves.collect(), bounds }
}
