//! The text of a PDF page, invisible OCR layers included, in the order in which it is drawn.

use hayro::hayro_interpret::font::{Glyph, GlyphRun};
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, SoftMask, interpret_page,
};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, Point, Rect};

use crate::vietnamese;

/// Glyph space has 1000 units to the em.
const WORD_GAP: f64 = 150.0;
const LINE_GAP: f64 = 600.0;
/// Far more than a printed page holds.
const MAX_BYTES: usize = 200_000;

pub fn extract(page: &Page) -> String {
    let (width, height) = page.render_dimensions();
    let area = Rect::new(0.0, 0.0, width.into(), height.into());
    let cache = InterpreterCache::new();
    let mut context =
        Context::new(Affine::IDENTITY, area, &cache, page.xref(), super::pdf::settings());
    let mut collector = Collector::default();
    interpret_page(page, &mut context, &mut collector);
    // In this order: TCVN3 has a letter in the place of the soft hyphen, which tidying drops.
    vietnamese::tidy_lines(&vietnamese::legacy::to_unicode(&collector.text))
}

#[derive(Default)]
struct Collector {
    text: String,
    /// The space of the last glyph, and its advance.
    last_glyph: Option<(Affine, f64)>,
    /// Where the last run began, and its length.
    last_run: Option<(Point, usize)>,
}

impl Collector {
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
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, '_>, props: DrawProps<'_>, _: &DrawMode) {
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
        for glyph in run.glyphs() {
            let space = props.transform * glyph.transform();
            self.separate(space * Point::ZERO);
            match glyph.as_unicode() {
                Some(BfString::Char(letter)) => self.text.push(letter),
                Some(BfString::String(letters)) => self.text.push_str(&letters),
                None => {}
            }
            let advance = match &**glyph {
                Glyph::Outline(outline) => outline.advance_width(),
                Glyph::Type3(drawn) => drawn.advance_width(),
            };
            self.last_glyph = Some((space, advance.map_or(LINE_GAP, f64::from)));
        }
    }

    fn draw_path(&mut self, _: &BezPath, _: DrawProps<'_>, _: &DrawMode) {}

    fn draw_image(&mut self, _: Image<'_, '_>, _: ImageDrawProps<'_>) {}

    fn push_clip_path(&mut self, _: &ClipPath) {}

    fn pop_clip(&mut self) {}

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'_>>, _: BlendMode) {}

    fn pop_transparency_group(&mut self) {}
}
