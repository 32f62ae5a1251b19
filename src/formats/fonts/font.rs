//! The metrics and outlines of a TrueType or OpenType font, in the font's own units.

use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::{GlyphMetrics, Metrics};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::raw::{ReadError, TableProvider};
use skrifa::string::StringId;
use skrifa::{FontRef, GlyphId, MetadataProvider, OutlineGlyphCollection};

/// A straight line or a Bézier curve, by its points from start to end. `y` rises.
pub(crate) enum Segment {
    Line([[f32; 2]; 2]),
    Quadratic([[f32; 2]; 3]),
    Cubic([[f32; 2]; 4]),
}

impl Segment {
    pub fn points(&self) -> &[[f32; 2]] {
        match self {
            Self::Line(points) => points,
            Self::Quadratic(points) => points,
            Self::Cubic(points) => points,
        }
    }
}

pub(crate) struct Font<'a> {
    file: FontRef<'a>,
    letters: Charmap<'a>,
    advances: GlyphMetrics<'a>,
    outlines: OutlineGlyphCollection<'a>,
    pub metrics: Metrics,
}

impl<'a> Font<'a> {
    /// The first font, if the file is a collection.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, ReadError> {
        let file = FontRef::from_index(bytes, 0)?;
        // skrifa gives zeros for tables that it cannot read.
        file.maxp()?;
        file.hmtx()?;
        let metrics = file.metrics(Size::unscaled(), LocationRef::default());
        // Every size is divided by these.
        if metrics.units_per_em == 0 || metrics.ascent <= metrics.descent {
            return Err(ReadError::MalformedData("it states no size for its letters"));
        }
        Ok(Self {
            letters: file.charmap(),
            advances: file.glyph_metrics(Size::unscaled(), LocationRef::default()),
            outlines: file.outline_glyphs(),
            metrics,
            file,
        })
    }

    pub fn glyph(&self, letter: char) -> Option<u16> {
        self.letters.map(letter)?.to_u32().try_into().ok()
    }

    /// Each letter by the name of its glyph.
    pub fn letters_by_name(&self) -> impl Iterator<Item = (String, char)> {
        let names = self.file.glyph_names();
        self.letters.mappings().filter_map(move |(letter, glyph)| {
            Some((names.get(glyph)?.as_str().to_owned(), char::from_u32(letter)?))
        })
    }

    /// A damaged font may list a letter, and have no outline or width for it.
    pub fn can_draw(&self, letter: char) -> bool {
        let is_sound = |glyph| self.advance(glyph) > 0.0 && !self.contours(glyph).is_empty();
        self.glyph(letter).is_some_and(|glyph| !letter.is_alphanumeric() || is_sound(glyph))
    }

    pub fn advance(&self, glyph: u16) -> f32 {
        self.advances.advance_width(GlyphId::from(glyph)).unwrap_or(0.0)
    }

    pub fn units_per_em(&self) -> f32 {
        self.metrics.units_per_em.into()
    }

    pub fn is_truetype(&self) -> bool {
        self.file.glyf().is_ok()
    }

    pub fn postscript_name(&self) -> Option<String> {
        let name = self.file.localized_strings(StringId::POSTSCRIPT_NAME).english_or_first()?;
        Some(name.to_string())
    }

    /// The closed contours of a glyph. A space has none, and so has a glyph that cannot be read.
    pub fn contours(&self, glyph: u16) -> Vec<Vec<Segment>> {
        let mut pen = Pen::default();
        let settings = DrawSettings::unhinted(Size::unscaled(), LocationRef::default());
        let drawn = self.outlines.get(GlyphId::from(glyph)).map(|it| it.draw(settings, &mut pen));
        if matches!(drawn, Some(Ok(_))) { pen.contours } else { Vec::new() }
    }
}

#[derive(Default)]
struct Pen {
    contours: Vec<Vec<Segment>>,
    start: [f32; 2],
    at: [f32; 2],
}

impl Pen {
    fn add(&mut self, segment: Segment, end: [f32; 2]) {
        self.at = end;
        if let Some(contour) = self.contours.last_mut() {
            contour.push(segment);
        }
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.contours.push(Vec::new());
        (self.start, self.at) = ([x, y], [x, y]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add(Segment::Line([self.at, [x, y]]), [x, y]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add(Segment::Quadratic([self.at, [x1, y1], [x, y]]), [x, y]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add(Segment::Cubic([self.at, [x1, y1], [x2, y2], [x, y]]), [x, y]);
    }

    fn close(&mut self) {
        if self.at != self.start {
            self.add(Segment::Line([self.at, self.start]), self.start);
        }
    }
}
