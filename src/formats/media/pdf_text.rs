//! The text of a PDF page, invisible OCR layers included, in the order in which it is drawn.

use std::path::Path;

use hayro::hayro_interpret::font::{Glyph, GlyphRun};
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, SoftMask, interpret_page,
};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, Point, Rect};
use serde::{Deserialize, Serialize};

use super::{FileError, Opener};
use crate::domain::vietnamese;

/// Glyph space has 1000 units to the em.
const WORD_GAP: f64 = 150.0;
const LINE_GAP: f64 = 600.0;
const ASCENT: f64 = 900.0;
const DESCENT: f64 = 250.0;
/// Far more than a printed page holds.
const MAX_BYTES: usize = 200_000;
/// A scan may have this many words of its own, from a signature or a running head.
const WORDS_OF_A_STAMP: usize = 60;
/// The part of a page that pictures cover when it is a scan.
const SCANNED_PART: f64 = 0.4;

/// The text that a page has of its own.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Layer {
    pub text: String,
    /// What the page says is not in that text.
    pub is_scan: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlacedWord {
    pub text: String,
    /// Left, top, width and height, as parts of the page as it is shown.
    pub area: [f32; 4],
}

impl PlacedWord {
    pub fn new(text: &str, area: [f32; 4]) -> Self {
        Self { text: vietnamese::tidy(text), area: area.map(|part| (part * 1e4).round() / 1e4) }
    }
}

/// Draws the page into a square with sides of 1.
fn collect(page: &Page) -> Collector {
    let (width, height) = page.render_dimensions();
    let shown = Affine::new(page.initial_transform(true).as_coeffs());
    let (cache, area) = (InterpreterCache::new(), Rect::new(0.0, 0.0, 1.0, 1.0));
    let square = Affine::scale_non_uniform(f64::from(width).recip(), f64::from(height).recip());
    let mut context =
        Context::new(square * shown, area, &cache, page.xref(), super::pdf::settings());
    let mut collector = Collector::default();
    interpret_page(page, &mut context, &mut collector);
    collector
}

pub fn extract(page: &Page) -> Layer {
    let found = collect(page);
    // In this order: TCVN3 has a letter in the place of the soft hyphen, which tidying drops.
    let text = vietnamese::tidy_lines(&vietnamese::legacy::to_unicode(&found.text));
    let words = vietnamese::words(&text).take(WORDS_OF_A_STAMP).count();
    Layer {
        text,
        is_scan: words == 0 || (words < WORDS_OF_A_STAMP && found.pictured > SCANNED_PART),
    }
}

pub fn placed_words(page: &Page) -> Vec<PlacedWord> {
    place(collect(page))
}

impl Opener {
    /// The words of a PDF's page, and whether they may only be a text layer with a scan.
    pub(crate) fn text_layer(
        &mut self,
        path: &Path,
        page: usize,
    ) -> Result<(Vec<PlacedWord>, bool), FileError> {
        let found = collect(self.pdfs.open(path)?.page(page)?);
        let is_layer = found.has_invisible || found.pictured > SCANNED_PART;
        Ok((place(found), is_layer))
    }
}

fn place(found: Collector) -> Vec<PlacedWord> {
    // Converting old text changes letters, but none of the spaces.
    let text = vietnamese::legacy::to_unicode(&found.text);
    let placed = text.split_whitespace().zip(found.areas).filter(|(_, area)| area.is_finite());
    let word = |(text, area): (&str, Rect)| {
        PlacedWord::new(text, [area.x0, area.y0, area.width(), area.height()].map(|it| it as f32))
    };
    placed.map(word).collect()
}

/// Whether a visible letter is one that its font does not have.
pub fn lacks_letters(page: &Page) -> bool {
    collect(page).lacks_letters
}

#[derive(Default)]
struct Collector {
    text: String,
    lacks_letters: bool,
    has_invisible: bool,
    /// Of each run of letters between spaces.
    areas: Vec<Rect>,
    /// The area of all pictures.
    pictured: f64,
    /// The space of the last glyph, and its advance.
    last_glyph: Option<(Affine, f64)>,
    /// Where the last run began, and its length.
    last_run: Option<(Point, usize)>,
}

impl Collector {
    fn push(&mut self, letter: char, area: Rect) {
        let is_within_word = self.text.ends_with(|last: char| !last.is_whitespace());
        match self.areas.last_mut() {
            _ if letter.is_whitespace() => {}
            Some(word) if is_within_word => *word = word.union(area),
            _ => self.areas.push(area),
        }
        self.text.push(letter);
    }

    /// PDFs need not store spaces or line ends; they show in where the next glyph stands.
    fn separate(&mut self, origin: Point) {
        let Some((space, advance)) = self.last_glyph else { return };
        let offset = space.inverse() * origin;
        if offset.y.abs() > LINE_GAP || offset.x < -2.0 * LINE_GAP {
            self.text.push('\n');
        } else if offset.x - advance > WORD_GAP {
            self.text.push(' ');
        }
    }
}

impl Device<'_> for Collector {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, '_>, props: DrawProps<'_>, mode: &DrawMode) {
        let this_run = run
            .glyphs()
            .first()
            .map(|first| (props.transform * first.transform() * Point::ZERO, run.glyphs().len()));
        // Text that is filled and then stroked arrives twice.
        if std::mem::replace(&mut self.last_run, this_run) == this_run
            || self.text.len() > MAX_BYTES
        {
            return;
        }
        self.has_invisible |= matches!(mode, DrawMode::Invisible);
        for glyph in run.glyphs() {
            let space = props.transform * glyph.transform();
            self.separate(space * Point::ZERO);
            let advance = match &**glyph {
                Glyph::Outline(outline) => outline.advance_width(),
                Glyph::Type3(drawn) => drawn.advance_width(),
            };
            let advance = advance.map_or(LINE_GAP, f64::from);
            let area = space.transform_rect_bbox(Rect::new(0.0, -DESCENT, advance, ASCENT));
            if let (Glyph::Outline(outline), false) =
                (&**glyph, matches!(mode, DrawMode::Invisible))
                && outline.glyph_id().to_u32() == 0
            {
                self.lacks_letters |= match glyph.as_unicode() {
                    Some(BfString::Char(letter)) => !letter.is_whitespace() && !letter.is_control(),
                    Some(BfString::String(_)) => true,
                    None => outline.char_code() > 32,
                };
            }
            match glyph.as_unicode() {
                Some(BfString::Char(letter)) => self.push(letter, area),
                Some(BfString::String(letters)) => {
                    letters.chars().for_each(|it| self.push(it, area))
                }
                None => {}
            }
            self.last_glyph = Some((space, advance));
        }
    }

    fn draw_path(&mut self, _: &BezPath, _: DrawProps<'_>, _: &DrawMode) {}

    fn draw_image(&mut self, image: Image<'_, '_>, props: ImageDrawProps<'_>) {
        self.pictured += props.transform.determinant().abs()
            * f64::from(image.width())
            * f64::from(image.height());
    }

    fn push_clip_path(&mut self, _: &ClipPath) {}

    fn pop_clip(&mut self) {}

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'_>>, _: BlendMode) {}

    fn pop_transparency_group(&mut self) {}
}
