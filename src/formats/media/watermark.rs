//! Burns the archive's name and the reader's numbers into a page (art. 37.2).

use std::path::PathBuf;

use ab_glyph_rasterizer::{Point, Rasterizer, point};
use image::{GrayImage, RgbImage};

use super::FileError;
use super::tiles::{self, Dab};
use crate::formats::fonts::{Font, Segment, Style};

const INK: [u8; 3] = [122, 24, 24];
const PAPER: [u8; 3] = [255; 3];
/// Mid-grey shows on white paper and on a dark photograph alike.
const GREY: [u8; 3] = [128; 3];
/// What account numbers and request codes are made of.
const IN_READER_LINES: &str = "DGYC0123456789";
const INCOMPLETE: &str =
    "Một phần trang này không hiển thị được · Part of this page cannot be shown";

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Watermark {
    pub archive: String,
    /// The account number and the request code.
    pub reader: String,
    pub font: Option<PathBuf>,
}

impl Watermark {
    /// Fails when the chosen font is unreadable or cannot draw a letter, which would otherwise vanish.
    pub fn check(&self) -> Result<(), FileError> {
        self.with_font(|font| {
            let mut letters = self.archive.chars().chain(IN_READER_LINES.chars());
            letters.find(|letter| !font.can_draw(*letter)).map_or(Ok(()), |letter| {
                let user = if self.archive.contains(letter) {
                    "the archive's name"
                } else {
                    "a reader's number"
                };
                Err(FileError(format!("the font has no {letter:?}, which {user} needs")))
            })
        })?
    }

    fn with_font<T>(&self, work: impl FnOnce(&Font) -> T) -> Result<T, FileError> {
        let unusable =
            |cause: &dyn std::fmt::Display| FileError(format!("the font cannot be used: {cause}"));
        let own =
            self.font.as_ref().map(std::fs::read).transpose().map_err(|cause| unusable(&cause))?;
        let font = Font::parse(own.as_deref().unwrap_or(Style::Regular.serif()));
        Ok(work(&font.map_err(|cause| unusable(&cause))?))
    }

    fn with_digits<T>(
        &self,
        work: impl FnOnce(&Font) -> Result<T, FileError>,
    ) -> Result<T, FileError> {
        self.with_font(|font| {
            // The file may have been damaged since the portal started.
            if !self.reader.chars().filter(char::is_ascii_digit).all(|digit| font.can_draw(digit)) {
                return Err(FileError("the font cannot be used: it draws no digits".into()));
            }
            work(font)
        })?
    }

    fn burn(
        &self,
        jpeg: &[u8],
        paint: impl FnOnce(&Font, u32, u32) -> Vec<Dab>,
    ) -> Result<Vec<u8>, FileError> {
        self.with_digits(|font| tiles::repaint(jpeg, |width, height| paint(font, width, height)))
    }

    /// Takes a page as the sandbox draws it.
    pub fn burn_into(&self, jpeg: &[u8]) -> Result<Vec<u8>, FileError> {
        self.burn_for(jpeg, false)
    }

    /// A page that anyone may see gets only the foot.
    pub(crate) fn burn_for(&self, jpeg: &[u8], is_public: bool) -> Result<Vec<u8>, FileError> {
        self.burn(jpeg, |font, width, height| self.page(font, [width, height], is_public))
    }

    pub(super) fn dabs(&self, size: [u32; 2], is_public: bool) -> Result<Vec<Dab>, FileError> {
        self.with_digits(|font| Ok(self.page(font, size, is_public)))
    }

    fn page(&self, font: &Font, [width, height]: [u32; 2], is_public: bool) -> Vec<Dab> {
        let mut dabs = Vec::new();
        if !is_public {
            let (size, widest) = line_for(width, height);
            // The foot of a page can be cropped off; the diagonals cannot.
            let across =
                slanted(font, &self.reader, fitting(font, &self.reader, size * 2.2, widest));
            let middles = [0.27, 0.68].map(|part| [width / 2, (height as f32 * part) as u32]);
            dabs.extend(middles.into_iter().flat_map(|it| faint(&across, it, GREY)));
        }
        dabs.extend(self.foot(font, width, height));
        dabs
    }

    fn foot(&self, font: &Font, width: u32, height: u32) -> Vec<Dab> {
        let (size, widest) = line_for(width, height);
        let reader = lettering(font, &self.reader, size * 0.72, widest);
        let name = lettering(font, &self.archive, size, widest);
        let foot = height.saturating_sub(reader.height() + (size * 0.5) as u32);
        let above = centred(&name, width, foot.saturating_sub(name.height()));
        centred(&reader, width, foot).chain(above).collect()
    }

    /// A tile may be all that someone takes, so each has both lines. They are faint, because they
    /// recur all over the page.
    pub(crate) fn burn_into_tile(&self, jpeg: &[u8]) -> Result<Vec<u8>, FileError> {
        self.burn(jpeg, |font, width, height| {
            let room = (width as f32 * 1.05).min(height as f32 * 1.6).max(120.0);
            let lines = [(&self.archive, 26.0, 0.42), (&self.reader, 34.0, 0.58)];
            let dabs = lines.into_iter().flat_map(|(text, size, part)| {
                let line = slanted(font, text, fitting(font, text, size, room));
                // The white one shows where the page itself is grey.
                let [x, y] = [width / 2, (height as f32 * part) as u32];
                faint(&line, [x + 2, y + 2], PAPER)
                    .chain(faint(&line, [x, y], GREY))
                    .collect::<Vec<_>>()
            });
            dabs.collect()
        })
    }
}

/// About 13 pt on A4, and the room between the margins.
fn line_for(width: u32, height: u32) -> (f32, f32) {
    (width.max(height) as f32 / 58.0, width as f32 * 0.94)
}

pub(super) fn note_incomplete(jpeg: &[u8]) -> Result<Vec<u8>, FileError> {
    let font = Font::parse(Style::Regular.serif()).map_err(FileError::damaged)?;
    tiles::repaint(jpeg, |width, height| {
        let (size, widest) = line_for(width, height);
        centred(&lettering(&font, INCOMPLETE, size, widest), width, size as u32).collect()
    })
}

/// Pixels for each of the font's units. `size` is the height of a line.
fn scale(font: &Font, size: f32) -> f32 {
    size / (font.metrics.ascent - font.metrics.descent)
}

/// A letter that the font lacks is drawn as its empty box.
fn glyphs(font: &Font, text: &str) -> Vec<u16> {
    text.chars().map(|letter| font.glyph(letter).unwrap_or(0)).collect()
}

fn advance(font: &Font, text: &str, size: f32) -> f32 {
    glyphs(font, text).into_iter().map(|glyph| font.advance(glyph)).sum::<f32>() * scale(font, size)
}

/// Gives `paint` each pixel of a line of text with its coverage. `place` says where a point lies
/// that is so many pixels along the baseline and above it.
fn rasterise(
    font: &Font,
    text: &str,
    size: f32,
    place: impl Fn(f32, f32) -> Point,
    mut paint: impl FnMut(i32, i32, f32),
) {
    let (scale, mut along) = (scale(font, size), 0.0);
    for glyph in glyphs(font, text) {
        let segments: Vec<Segment> = font.contours(glyph).into_iter().flatten().collect();
        let place = |[x, y]: [f32; 2]| place((along + x) * scale, y * scale);
        let points = || segments.iter().flat_map(Segment::points).copied().map(place);
        let first = points().reduce(|a, b| point(a.x.min(b.x).floor(), a.y.min(b.y).floor()));
        let last = points().reduce(|a, b| point(a.x.max(b.x).ceil(), a.y.max(b.y).ceil()));
        if let (Some(first), Some(last)) = (first, last) {
            let extent = last - first;
            let mut raster = Rasterizer::new(extent.x as usize, extent.y as usize);
            let at = |corner| place(corner) - first;
            for segment in &segments {
                match *segment {
                    Segment::Line([a, b]) => raster.draw_line(at(a), at(b)),
                    Segment::Quadratic([a, b, c]) => raster.draw_quad(at(a), at(b), at(c)),
                    Segment::Cubic([a, b, c, d]) => raster.draw_cubic(at(a), at(b), at(c), at(d)),
                }
            }
            raster.for_each_pixel_2d(|x, y, coverage| {
                paint(first.x as i32 + x as i32, first.y as i32 + y as i32, coverage.min(1.0));
            });
        }
        along += font.advance(glyph);
    }
}

fn fitting(font: &Font, text: &str, size: f32, widest: f32) -> f32 {
    (size * (widest / (advance(font, text, size) + size)).min(1.0)).max(1.0)
}

/// The coverage of one line of text, made smaller if it would be wider than `widest`.
pub(super) fn lettering(font: &Font, text: &str, size: f32, widest: f32) -> GrayImage {
    let size = fitting(font, text, size, widest);

    // Stacked Vietnamese accents rise above the font's ascent.
    let mut mask = GrayImage::new(
        (advance(font, text, size) + size).ceil() as u32,
        (size * 1.15).ceil() as u32,
    );
    let baseline = font.metrics.ascent * scale(font, size) + size * 0.15;
    let place = |x, y| point(size / 2.0 + x, baseline - y);
    rasterise(font, text, size, place, |x, y, coverage| {
        // A pixel above the mask or left of it wraps round to far outside.
        if let Some(image::Luma([held])) = mask.get_pixel_mut_checked(x as u32, y as u32) {
            *held = held.saturating_add((coverage * 255.0) as u8);
        }
    });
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

fn faint(
    line: &[(i32, i32, f32)],
    [across, down]: [u32; 2],
    colour: [u8; 3],
) -> impl Iterator<Item = Dab> {
    line.iter().map(move |(x, y, coverage)| Dab {
        x: across.wrapping_add_signed(*x),
        y: down.wrapping_add_signed(*y),
        colour,
        opacity: (coverage * 0.24 * 255.0) as u8,
    })
}

/// The covered pixels of a line that rises to the right, from its middle.
fn slanted(font: &Font, text: &str, size: f32) -> Vec<(i32, i32, f32)> {
    let (sin, cos) = 30_f32.to_radians().sin_cos();
    let middle = point(advance(font, text, size) / 2.0, size * 0.3);
    let place = |x: f32, y: f32| {
        let (x, y) = (x - middle.x, y - middle.y);
        point(x * cos - y * sin, -(x * sin + y * cos))
    };
    let mut pixels = Vec::new();
    rasterise(font, text, size, place, |x, y, coverage| {
        if coverage > 0.02 {
            pixels.push((x, y, coverage));
        }
    });
    pixels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tile_is_visibly_marked_whatever_its_shade() {
        let marks =
            Watermark { archive: "Lưu trữ".into(), reader: "DG000001".into(), font: None };
        for shade in [0, 128, 255] {
            let tile = tiles::encode(&GrayImage::from_pixel(512, 512, image::Luma([shade])).into());
            let marked =
                image::load_from_memory(&marks.burn_into_tile(&tile.unwrap()).unwrap()).unwrap();
            assert!(
                marked.into_luma8().iter().filter(|it| it.abs_diff(shade) > 18).count() > 300,
                "{shade}"
            );
        }
    }

    #[test]
    fn a_damaged_font_is_refused_and_never_gives_an_unmarked_page() {
        let whole = Style::Regular.serif();
        let without = |table: &[u8]| {
            let mut bytes = whole.to_vec();
            let at = memchr::memmem::find(whole, table).unwrap();
            bytes.splice(at + 3..at + 4, *b"~");
            bytes
        };
        let cut_short = whole.iter().copied().take(whole.len() / 3).collect();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("font.ttf");
        let watermark = Watermark {
            archive: "Lưu trữ".into(),
            reader: "DG000001".into(),
            font: Some(path.clone()),
        };
        for damaged in
            [cut_short, without(b"glyf"), without(b"maxp"), without(b"hmtx"), without(b"hhea")]
        {
            std::fs::write(&path, damaged).unwrap();
            assert!(watermark.check().is_err());
            assert!(watermark.burn_into(&[]).unwrap_err().0.starts_with("the font"));
        }
        std::fs::write(&path, whole).unwrap();
        watermark.check().unwrap();
    }
}
