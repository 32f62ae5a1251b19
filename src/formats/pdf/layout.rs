//! Lays out new A4 pages with printpdf. Lengths are points from the top left corner.

use std::collections::BTreeSet;

use lopdf::Document;
use printpdf::{
    Color, Line, LinePoint, Mm, Op, PaintMode, ParsedFont, PdfDocument, PdfFontHandle, PdfPage,
    PdfSaveOptions, Point, Polygon, PolygonRing, Pt, Rgb, TextItem, WindingOrder,
};

use super::lettering::{spell_out, unusable};
use super::subset;
use crate::formats::fonts::{Font, Style};
use crate::formats::media::FileError;
use crate::formats::qr::Qr;

const A4: [f32; 2] = [595.3, 842.0];
/// The margins of an administrative document (Decree 30/2020/NĐ-CP).
pub const LEFT: f32 = 85.0;
pub const RIGHT: f32 = 545.0;
pub const TOP: f32 = 70.0;
pub const BOTTOM: f32 = 760.0;
pub const MIDDLE: f32 = (LEFT + RIGHT) / 2.0;
/// The centres of the issuer's column and of the nation's.
pub const COLUMNS: [f32; 2] = [165.0, 412.0];
pub const BLACK: [f32; 3] = [0.0; 3];

/// A face of Liberation Serif, and a size.
pub type Type = (Style, f32);

struct Used {
    style: Style,
    face: Font<'static>,
    handle: Option<PdfFontHandle>,
    glyphs: BTreeSet<u16>,
}

pub struct Sheet {
    document: PdfDocument,
    faces: [Used; 3],
    full: Vec<Vec<Op>>,
    ops: Vec<Op>,
    is_landscape: bool,
    /// The baseline of the next line.
    pub y: f32,
    pub ink: [f32; 3],
    /// Whether a letter that the font lacks has been written as its code point.
    pub spelt_out: bool,
}

impl Sheet {
    pub fn new(title: &str) -> Result<Self, FileError> {
        let used = |style: Style| {
            let face = Font::parse(style.serif()).map_err(unusable)?;
            Ok::<_, FileError>(Used { style, face, handle: None, glyphs: BTreeSet::new() })
        };
        let faces = [used(Style::Regular)?, used(Style::Bold)?, used(Style::Italic)?];
        Ok(Self {
            document: PdfDocument::new(title),
            faces,
            full: Vec::new(),
            ops: Vec::new(),
            is_landscape: false,
            y: TOP,
            ink: BLACK,
            spelt_out: false,
        })
    }

    pub fn landscape(self) -> Self {
        Self { is_landscape: true, ..self }
    }

    fn height(&self) -> f32 {
        let [short, long] = A4;
        if self.is_landscape { short } else { long }
    }

    /// The lowest baseline.
    pub fn bottom(&self) -> f32 {
        if self.is_landscape { self.height() - 50.0 } else { BOTTOM }
    }

    fn point(&self, (x, y): (f32, f32)) -> Point {
        Point { x: Pt(x), y: Pt(self.height() - y) }
    }

    fn points(&self, places: impl IntoIterator<Item = (f32, f32)>) -> Vec<LinePoint> {
        places.into_iter().map(|place| LinePoint { p: self.point(place), bezier: false }).collect()
    }

    fn face(&self, style: Style) -> &Font<'static> {
        let [regular, ..] = &self.faces;
        &self.faces.iter().find(|used| used.style == style).unwrap_or(regular).face
    }

    pub fn width(&self, (style, size): Type, text: &str) -> f32 {
        let face = self.face(style);
        let advances = spell_out(face, text)
            .chars()
            .filter_map(|letter| face.glyph(letter))
            .map(|glyph| face.advance(glyph))
            .sum::<f32>();
        advances * size / face.units_per_em()
    }

    /// Breaks at spaces, and within a word only when it is wider than a line.
    pub fn wrap(&self, face: Type, text: &str, first_width: f32, width: f32) -> Vec<String> {
        let mut lines = vec![String::new()];
        for word in text.split_whitespace() {
            let letters = word.chars().map(String::from);
            let pieces: Vec<String> = if self.width(face, word) <= width.min(first_width) {
                vec![word.to_owned()]
            } else {
                letters.collect()
            };
            for (index, piece) in pieces.into_iter().enumerate() {
                let room = if lines.len() == 1 { first_width } else { width };
                let joined = lines.last().map(|line| {
                    format!(
                        "{line}{}{piece}",
                        if index == 0 && !line.is_empty() { " " } else { "" }
                    )
                });
                match (lines.last_mut(), joined) {
                    (Some(line), Some(joined)) if self.width(face, &joined) <= room => {
                        *line = joined
                    }
                    _ => lines.push(piece),
                }
            }
        }
        lines
    }

    fn colour(&self) -> Color {
        let [r, g, b] = self.ink;
        Color::Rgb(Rgb { r, g, b, icc_profile: None })
    }

    pub fn write(&mut self, (style, size): Type, place: (f32, f32), text: &str) {
        let col = self.colour();
        let Some(used) =
            self.faces.iter_mut().find(|used| used.style == style).filter(|_| !text.is_empty())
        else {
            return;
        };
        let spelt = spell_out(&used.face, text);
        self.spelt_out |= spelt != text;
        used.glyphs.extend(spelt.chars().filter_map(|letter| used.face.glyph(letter)));
        if used.handle.is_none() {
            let parsed = ParsedFont::from_bytes(style.serif(), 0, &mut Vec::new());
            used.handle = parsed.map(|font| PdfFontHandle::External(self.document.add_font(&font)));
        }
        let font = used.handle.clone().map(|font| Op::SetFont { font, size: Pt(size) });
        self.ops.extend([
            Op::StartTextSection,
            Op::SetFillColor { col },
            Op::SetTextCursor { pos: self.point(place) },
        ]);
        self.ops.extend(
            font.into_iter()
                .chain([Op::ShowText { items: vec![TextItem::Text(spelt)] }, Op::EndTextSection]),
        );
    }

    pub fn centre(&mut self, face: Type, (x, y): (f32, f32), text: &str) {
        self.write(face, (x - self.width(face, text) / 2.0, y), text);
    }

    /// Centred lines from `y` down. Returns the last baseline.
    pub fn centre_lines(&mut self, face: Type, (x, y): (f32, f32), width: f32, text: &str) -> f32 {
        let mut last = y;
        for (line, index) in self.wrap(face, text, width, width).iter().zip(0_u16..) {
            last = y + f32::from(index) * face.1 * 1.35;
            self.centre(face, (x, last), line);
        }
        last
    }

    pub fn stroke(&mut self, places: impl IntoIterator<Item = (f32, f32)>) {
        self.ops.extend([
            Op::SetOutlineColor { col: self.colour() },
            Op::DrawLine { line: Line { points: self.points(places), is_closed: false } },
        ]);
    }

    pub fn rule(&mut self, (x, y): (f32, f32), length: f32) {
        self.stroke([(x - length / 2.0, y), (x + length / 2.0, y)]);
    }

    /// By its top left corner. It is one shape, so that no seams show between the modules.
    pub fn qr(&mut self, text: &str, (left, top): (f32, f32), width: f32) -> Result<(), FileError> {
        let code = Qr::new(text)?;
        let side = width / code.width as f32;
        let corners =
            code.dark.iter().map(|(x, y)| (left + *x as f32 * side, top + *y as f32 * side));
        self.fill_all(corners, side, side);
        Ok(())
    }

    pub fn fill(&mut self, corner: (f32, f32), width: f32, height: f32) {
        self.fill_all((width > 0.0).then_some(corner).into_iter(), width, height);
    }

    pub(crate) fn shape(&mut self, corners: impl IntoIterator<Item = (f32, f32)>) {
        self.paint(vec![PolygonRing { points: self.points(corners) }]);
    }

    fn fill_all(&mut self, corners: impl Iterator<Item = (f32, f32)>, width: f32, height: f32) {
        let ring = |(x, y)| PolygonRing {
            points: self.points([(x, y), (x + width, y), (x + width, y + height), (x, y + height)]),
        };
        self.paint(corners.map(ring).collect());
    }

    fn paint(&mut self, rings: Vec<PolygonRing>) {
        if !rings.is_empty() {
            let polygon =
                Polygon { rings, mode: PaintMode::Fill, winding_order: WindingOrder::NonZero };
            self.ops.extend([Op::SetFillColor { col: self.colour() }, Op::DrawPolygon { polygon }]);
        }
    }

    /// Starts a new page unless this one has so much room left.
    pub fn make_room(&mut self, height: f32) {
        if self.y + height > self.bottom() {
            self.full.push(std::mem::take(&mut self.ops));
            self.y = TOP;
        }
    }

    /// Lines between `left` and the right margin, on as many pages as they take.
    pub fn lines(&mut self, face: Type, left: f32, indent: f32, text: &str) {
        for (index, line) in
            self.wrap(face, text, RIGHT - left - indent, RIGHT - left).iter().enumerate()
        {
            self.make_room(0.0);
            self.write(face, (if index == 0 { left + indent } else { left }, self.y), line);
            self.y += face.1 * 1.45;
        }
    }

    pub fn paragraph(&mut self, face: Type, text: &str) {
        self.lines(face, LEFT, 30.0, text);
        self.y += face.1 / 2.0;
    }

    /// The issuer and the number on the left; the national heading and the date on the right.
    pub fn heading(&mut self, above: Option<&str>, issuer: &str, number: &str, date: &str) {
        let ([left, right], mut y) = (COLUMNS, TOP);
        if let Some(above) = above {
            y = self.centre_lines((Style::Regular, 12.0), (left, y), 210.0, above) + 17.0;
        }
        y = self.centre_lines((Style::Bold, 12.0), (left, y), 210.0, issuer);
        self.rule((left, y + 7.0), 60.0);
        self.centre((Style::Bold, 12.0), (right, TOP), "CỘNG HÒA XÃ HỘI CHỦ NGHĨA VIỆT NAM");
        self.centre((Style::Bold, 13.0), (right, TOP + 17.0), "Độc lập - Tự do - Hạnh phúc");
        self.rule((right, TOP + 24.0), 160.0);
        y = y.max(TOP + 17.0) + 29.0;
        self.centre((Style::Regular, 13.0), (left, y), &format!("Số: {number}"));
        self.centre((Style::Italic, 13.0), (right, y), date);
        self.y = y + 46.0;
    }

    pub fn into_bytes(self) -> Result<Vec<u8>, FileError> {
        let mut bytes = Vec::new();
        self.numbered()?.save_to(&mut bytes)?;
        Ok(bytes)
    }

    /// With numbers on its pages if there are several.
    pub fn numbered(self) -> Result<Document, FileError> {
        let (pages, mut page) = (self.full.len() + 1, 0);
        let place = (if self.is_landscape { 421.0 } else { MIDDLE }, self.bottom() + 28.0);
        let number = |sheet: &mut Self| {
            page += 1;
            if pages > 1 {
                sheet.centre((Style::Regular, 9.0), place, &format!("{page}/{pages}"));
            }
        };
        self.finish(number)
    }

    /// `footer` is called once for each page.
    pub fn finish(mut self, mut footer: impl FnMut(&mut Self)) -> Result<Document, FileError> {
        self.full.push(std::mem::take(&mut self.ops));
        let mut pages = Vec::new();
        for ops in std::mem::take(&mut self.full) {
            (self.ops, self.ink) = (ops, BLACK);
            footer(&mut self);
            let (width, height) = if self.is_landscape { (297.0, 210.0) } else { (210.0, 297.0) };
            pages.push(PdfPage::new(Mm(width), Mm(height), std::mem::take(&mut self.ops)));
        }
        let options =
            PdfSaveOptions { optimize: false, subset_fonts: false, ..PdfSaveOptions::default() };
        let mut document =
            Document::load_mem(&self.document.with_pages(pages).save(&options, &mut Vec::new()))?;
        self.faces
            .iter()
            .filter(|used| used.handle.is_some())
            .try_for_each(|used| subset::shrink(&mut document, used.style.serif(), &used.glyphs))?;
        document.prune_objects();
        document.compress();
        Ok(document)
    }
}
