//! A copy of some pages, with the archive's name at the foot of each and `BẢN SAO` on the first
//! (art. 40, 41).

use std::ops::Range;
use std::path::Path;

use hayro::kurbo::{Affine, Rect, Vec2};
use image::{DynamicImage, RgbImage};
use lopdf::{Document, Object, ObjectId, dictionary};

use super::archival::{self, About};
use super::document::{Pages, save};
use super::lettering::{self, Line};
use super::page::{self, View};
use super::{extract, numbers, pictures, signature};
use crate::domain::copies::{COPY_MARK, file_marker};
use crate::formats::media::likeness::{Squares, Window};
use crate::formats::media::{
    self, FileError, FlawKind, Loaded, Opened, Picture, Scan, Source, Stamp, Threads,
};

/// Art. 40.4.
const MARK_SIZE: f64 = 10.0;
/// About what a printer cannot reach.
const EDGE: f64 = 10.0;
const STRIP: f64 = 24.0;
/// What the foot takes, with its edge.
const FOOT: f64 = STRIP + EDGE;
const CLEARANCE: f64 = 2.0;
/// A page lower than this has no margin to speak of, and gets a strip for its foot.
const SLIP: f64 = 200.0;
/// The long sides at which a page that is drawn for comparing also shows where it is blank.
const USUAL_SIDES: Range<f64> = 595.0..1250.0;
/// In pixels, of the squares by which a picture is compared. It is scaled by two different methods.
pub(super) const LOOSE_SQUARE: usize = 12;

/// The wanted pages of a PDF or a picture file, as a PDF with nothing else in it.
pub fn open(source: &Source, margins: pictures::Margins) -> Result<Pages, FileError> {
    if source.media_type == media::PDF {
        return Ok(open_pdf(source)?.0);
    }
    Ok(pictures::as_pages(source, margins, |_, _, _| Ok(()))?.0)
}

/// Also gives the pages that had to become pictures.
fn open_pdf(source: &Source) -> Result<(Pages, Vec<ObjectId>), FileError> {
    let mut document = Document::load(&source.path)?;
    media::repair(&mut document);
    let halves = extract::halves(&document, &source.pages);
    let ids = extract::keep_pages(&mut document, &source.pages, source.page_count)?;
    let halves: Vec<ObjectId> =
        ids.iter().zip(halves).filter_map(|(id, is_half)| is_half.then_some(*id)).collect();
    let mut pages = Pages { document, ids };
    halves.iter().try_for_each(|page| pages.replace_by_picture(*page))?;
    Ok((pages, halves))
}

impl Pages {
    /// As many as can draw these pages at the same time.
    fn threads(&self) -> Threads {
        let pixels = |object: &Object| {
            let side = |key: &[u8]| {
                object.as_stream().ok()?.dict.get_deref(key, &self.document).ok()?.as_float().ok()
            };
            Some((side(b"Width")? * side(b"Height")?) as u64)
        };
        Threads::for_pictures_of(
            self.document.objects.values().filter_map(pixels).max().unwrap_or(0),
        )
    }

    /// Nothing of what lies beyond the page's edge is left in the file.
    fn replace_by_picture(&mut self, page: ObjectId) -> Result<(), FileError> {
        let (view, picture) = (View::of(&self.document, page)?, self.picture(page, 3.0)?);
        // Device colours would need an output intent, which a PDF/A source need not have.
        let srgb = dictionary! {
            "WhitePoint" => numbers([0.9505, 1.0, 1.089]), "Gamma" => numbers([2.2; 3]),
            "Matrix" => numbers([0.4124, 0.2126, 0.0193, 0.3576, 0.7152, 0.1192, 0.1805, 0.0722, 0.9505]),
        };
        let about = dictionary! {
            "Type" => "XObject", "Subtype" => "Image", "Width" => picture.width(), "Height" => picture.height(),
            "BitsPerComponent" => 8, "ColorSpace" => vec!["CalRGB".into(), srgb.into()],
        };
        let picture = self.document.add_object(lettering::compressed(about, picture.into_raw()));
        let own = self.document.get_dictionary_mut(page)?;
        ["Contents", "Annots", "Group"].iter().for_each(|key| drop(own.remove(key.as_bytes())));
        own.set("Resources", dictionary! { "XObject" => dictionary! {} });
        page::draw(
            &mut self.document,
            page,
            picture,
            view.to_page * Affine::scale_non_uniform(view.width, view.height),
        )?;
        self.document.prune_objects();
        Ok(())
    }

    /// How one page looks now, at about so many pixels to the point.
    pub fn picture(&self, page: ObjectId, scale: f64) -> Result<RgbImage, FileError> {
        // Only what this page needs is copied, so the cost does not grow with the document.
        let mut alone = Document::with_version("1.7");
        let mut own = self.document.get_dictionary(page)?.clone();
        let layers = self.document.catalog()?.get(b"OCProperties").cloned().unwrap_or(Object::Null);
        own.remove(b"Parent");
        let mut unread = vec![Object::Dictionary(own.clone()), layers.clone()];
        while let Some(object) = unread.pop() {
            match object {
                Object::Reference(id) if !alone.has_object(id) => {
                    let Ok(found) = self.document.objects.get(&id).ok_or(()) else { continue };
                    alone.objects.insert(id, found.clone());
                    unread.push(
                        found
                            .as_stream()
                            .map_or_else(|_| found.clone(), |stream| stream.dict.clone().into()),
                    );
                }
                Object::Array(values) => unread.extend(values),
                Object::Dictionary(entries) => {
                    unread.extend(entries.into_iter().map(|(_, value)| value))
                }
                _ => {}
            }
        }
        alone.max_id = self.document.max_id;
        let tree = alone.new_object_id();
        own.set("Parent", tree);
        let own = alone.add_object(own);
        alone.set_object(
            tree,
            dictionary! { "Type" => "Pages", "Count" => 1, "Kids" => vec![own.into()] },
        );
        let catalogue = alone.add_object(
            dictionary! { "Type" => "Catalog", "Pages" => tree, "OCProperties" => layers },
        );
        alone.trailer.set("Root", catalogue);
        let mut bytes = Vec::new();
        alone.save_to(&mut bytes)?;
        let view = View::of(&self.document, page)?;
        media::draw_pdf(bytes, (view.width.max(view.height).clamp(600.0, 2400.0) * scale) as u32)
    }
}

/// How a page of a copy differs from the source's.
pub(super) struct Marked {
    /// With its strips.
    pub view: View,
    /// How many times larger than on A4 its marks are.
    pub scale: f64,
    /// The heights of the strips that were added.
    pub above: f64,
    pub below: f64,
    pub marks: Vec<Rect>,
    /// It was turned into a picture, or was one.
    pub is_picture: bool,
}

/// What is kept of a source's page, to compare the copy with.
pub(super) enum Seen {
    Flawed(FlawKind),
    Scan(Scan),
    /// The digest of its drawing.
    Pixels([u8; 32]),
    Squares(Squares),
    /// It has to be drawn for that.
    Nothing,
}

/// A copy that has been written.
pub(super) struct Written {
    pub pages: Vec<(Marked, Seen)>,
    pub threads: Threads,
}

/// Pixels to the page's own unit, for comparing: one to the point, and fewer on a large sheet.
pub(super) fn drawing_scale(view: &View, mark_scale: f64) -> f32 {
    (1.0 / view.to_page.determinant().abs().sqrt() / mark_scale) as f32
}

/// Of the drawing of a page of this size in points.
fn drawing_size(size: [f64; 2], mark_scale: f64) -> [u32; 2] {
    size.map(|it| ((it / mark_scale + 0.001) as u32).max(1))
}

impl Marked {
    /// The part of the source's drawing that is compared.
    pub fn window(&self) -> Window {
        let top = self.view.height - self.above;
        let to_pixels =
            Affine::scale(self.scale.recip()) * Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, top]);
        let marks =
            self.marks.iter().map(|it| to_pixels.transform_rect_bbox(*it).inflate(1.0, 1.0));
        let size = drawing_size([self.view.width, top - self.below], self.scale);
        Window { top: 0, size, marks: marks.collect() }
    }

    /// A box of the mark's size, so far from the top right corner.
    fn corner(&self, mark: Line, left: f64, down: f64) -> Rect {
        let (right, top) = (
            self.view.width - (2.0 * EDGE + left) * self.scale,
            self.view.height - down * self.scale,
        );
        Rect::new(right - mark.width * self.scale, top - mark.height * self.scale, right, top)
    }

    /// The blank place nearest to the top right corner. A digitised original often has its own
    /// signature there (art. 8.2a).
    fn free_corner(&self, picture: &DynamicImage, mark: Line) -> Option<Rect> {
        let steps = |most: f64| {
            (0..=(most / self.scale / 2.0).clamp(0.0, 60.0) as u16)
                .map(|step| f64::from(step) * 2.0)
        };
        let mut offsets: Vec<(f64, f64)> = steps(self.view.width * 0.1)
            .flat_map(|left| steps(self.view.height * 0.05).map(move |down| (left, down)))
            .collect();
        offsets.sort_by(|a, b| a.0.hypot(a.1).total_cmp(&b.0.hypot(b.1)));
        let mut places =
            offsets.into_iter().map(|(left, down)| self.corner(mark, left, EDGE + down));
        places.find(|place| self.view.is_blank(picture, place.inflate(CLEARANCE, CLEARANCE)))
    }

    /// Where the lines of the foot stand, from the lowest up.
    fn foot(&self, lines: [Line; 2]) -> [Rect; 2] {
        let mut bottom = EDGE * self.scale;
        lines.map(|line| {
            let place =
                centred(line, (self.view.width / 2.0, bottom), self.view.width - EDGE, self.scale);
            bottom = place.y1;
            place
        })
    }

    /// Finds room for the marks in a picture of the page. Where it has none that is blank, or there
    /// is no picture, the page is to grow by a strip.
    fn plan(
        view: View,
        picture: Option<&DynamicImage>,
        foot: [Line; 2],
        mark: Option<Line>,
    ) -> Self {
        let scale = media::mark_scale(view.width.max(view.height));
        let mut own = Self {
            view,
            scale,
            above: FOOT * scale,
            below: FOOT * scale,
            marks: Vec::new(),
            is_picture: picture.is_none(),
        };
        let mut free = None;
        if let Some(picture) = picture {
            let is_blank = |place: &Rect| view.is_blank(picture, place.inflate(0.0, CLEARANCE));
            if view.height >= SLIP && own.foot(foot).iter().all(is_blank) {
                own.below = 0.0;
            }
            free = mark.and_then(|mark| own.free_corner(picture, mark));
            own.above = if mark.is_some() && free.is_none() { STRIP * scale } else { 0.0 };
        }
        own.view.height += own.above + own.below;
        own.marks.extend(own.foot(foot));
        own.marks.extend(mark.map(|mark| match free {
            Some(place) => place + Vec2::new(0.0, own.below),
            None => own.corner(mark, 0.0, (own.above / scale - mark.height) / 2.0),
        }));
        own
    }
}

/// One page of a PDF that is being copied.
struct PdfPage<'a> {
    pages: &'a Pages,
    id: ObjectId,
    /// In the source.
    index: usize,
    is_half: bool,
}

impl PdfPage<'_> {
    /// Draws the source's page once, to find room for the marks and to compare the copy with.
    fn survey(
        &self,
        source: Option<&mut Opened>,
        is_checked: bool,
        foot: [Line; 2],
        mark: Option<Line>,
    ) -> Result<(Marked, Seen), FileError> {
        let view = View::of(&self.pages.document, self.id)?;
        let (size, scale) =
            (drawing_size([view.width, view.height], 1.0), drawing_scale(&view, 1.0));
        let is_usual = USUAL_SIDES.contains(&view.width.max(view.height)) && !self.is_half;
        let drawn = source
            .filter(|it| is_usual && it.size_by(self.index, scale).is_ok_and(|it| it == size));
        let drawn = drawn.and_then(|source| {
            let found = match is_checked {
                true => source.examine(self.index, scale, true),
                false => source.draw_by(self.index, scale, true).map(|it| (it.0, None)),
            };
            Some((found.ok()?, source))
        });
        let Some(((picture, flaw), source)) = drawn else {
            let picture = self.pages.picture(self.id, 1.0)?.into();
            let marked = Marked::plan(view, Some(&picture), foot, mark);
            return Ok((Marked { is_picture: self.is_half, ..marked }, Seen::Nothing));
        };
        let marked = Marked::plan(view, Some(&picture), foot, mark);
        let window = marked.window();
        let seen = match flaw {
            _ if !is_checked => None,
            Some(kind) => Some(Seen::Flawed(kind)),
            None => (source.scan(self.index, scale, &window).map(Seen::Scan))
                .or_else(|| window.digest(&picture).map(Seen::Pixels)),
        };
        Ok((marked, seen.unwrap_or(Seen::Nothing)))
    }
}

fn see_picture(picture: Picture, is_complete: bool, size: [f64; 2]) -> Result<Seen, FileError> {
    if !is_complete {
        return Ok(Seen::Flawed(FlawKind::Incomplete));
    }
    let scale = media::mark_scale(size[0].max(size[1]));
    let window = Window { top: 0, size: drawing_size(size, scale), marks: Vec::new() };
    let drawn = picture.into_size(size.map(|it| ((it / scale).round() as u32).max(1)))?;
    Ok(window.squares(&drawn, LOOSE_SQUARE).map_or(Seen::Nothing, Seen::Squares))
}

fn centred(line: Line, (middle, bottom): (f64, f64), room: f64, largest: f64) -> Rect {
    let scale = (room / line.width).clamp(0.01, largest);
    Rect::from_origin_size(
        (middle - line.width * scale / 2.0, bottom),
        (line.width * scale, line.height * scale),
    )
}

fn draw_in(
    document: &mut Document,
    page: ObjectId,
    line: Line,
    place: Rect,
) -> Result<(), FileError> {
    let place =
        Affine::translate(place.origin().to_vec2()) * Affine::scale(place.width() / line.width);
    page::draw(document, page, line.form, View::of(document, page)?.to_page * place)
}

/// Draws a line around `middle`, smaller if it would be wider than `room`. Returns its height.
pub fn centre(
    document: &mut Document,
    page: ObjectId,
    line: Line,
    (middle, bottom): (f64, f64),
    room: f64,
) -> Result<f64, FileError> {
    let place = centred(line, (middle, bottom), room, 1.0);
    draw_in(document, page, line, place).map(|()| place.height())
}

/// Writes the copy. One that is to be signed shows `BẢN SAO` as its signature's appearance.
pub fn write(source: &Source, stamp: &Stamp, out: &Path) -> Result<(), FileError> {
    write_marked(source, stamp, out, false).map(drop)
}

/// Nothing is kept of the source's pages unless the copy `is_checked` afterwards.
pub(super) fn write_marked(
    source: &Source,
    stamp: &Stamp,
    out: &Path,
    is_checked: bool,
) -> Result<Written, FileError> {
    let is_pdf = source.media_type == media::PDF;
    let (mut pages, halves, pictures) = if is_pdf {
        open_pdf(source).map(|(pages, halves)| (pages, halves, Vec::new()))?
    } else {
        let see = |picture, is_complete, size| match is_checked {
            true => see_picture(picture, is_complete, size),
            false => Ok(Seen::Nothing),
        };
        let (pages, seen) = pictures::as_pages(source, pictures::Margins::None, see)?;
        (pages, Vec::new(), seen)
    };
    let first = *pages.ids.first().ok_or_else(|| FileError("no page was asked for".into()))?;
    if let (Some(created), false) = (stamp.signed_at, is_pdf) {
        let about = About { title: COPY_MARK, author: &stamp.archive, created };
        archival::finish(&mut pages.document, &about, Vec::new())?;
    }
    let texts =
        [(COPY_MARK, MARK_SIZE), (stamp.archive.as_str(), 9.0), (stamp.verification.as_str(), 6.5)];
    let [mark, name, verification] = lettering::lines(&mut pages.document, &stamp.font()?, texts)?;
    let (foot, threads) = ([verification, name], pages.threads());
    let mark_of = |page| (page == first).then_some(mark);
    let mut all = if is_pdf {
        let loaded = Loaded::of(&source.path).ok();
        let page =
            |(&id, &index)| PdfPage { pages: &pages, id, index, is_half: halves.contains(&id) };
        let wanted: Vec<PdfPage> = pages.ids.iter().zip(&source.pages).map(page).collect();
        let wanted = wanted.as_slice();
        threads.map(wanted.len(), || {
            let mut opened = loaded.as_ref().and_then(|it| it.open().ok());
            move |place| {
                let page: &PdfPage =
                    wanted.get(place).ok_or_else(|| FileError::damaged("a page is missing"))?;
                page.survey(opened.as_mut(), is_checked, foot, mark_of(page.id))
            }
        })?
    } else {
        let plan = |(page, seen): (&ObjectId, Seen)| {
            Ok((Marked::plan(View::of(&pages.document, *page)?, None, foot, mark_of(*page)), seen))
        };
        pages.ids.iter().zip(pictures).map(plan).collect::<Result<Vec<_>, FileError>>()?
    };
    for (page, (marked, _)) in pages.ids.iter().zip(&mut all) {
        if marked.above + marked.below > 0.0 {
            marked.view.to_page =
                page::heighten(&mut pages.document, *page, marked.above, marked.below)?.to_page;
        }
        for (line, place) in foot.into_iter().zip(&marked.marks) {
            draw_in(&mut pages.document, *page, line, *place)?;
        }
    }
    let corner = all.first().and_then(|(it, _)| Some((it.view, *it.marks.last()?)));
    let (view, place) = corner.ok_or_else(|| FileError("no page was asked for".into()))?;
    let mut document = pages.document;
    document.catalog_mut()?.set("Phongdoc", Object::string_literal(file_marker(&stamp.code)));
    match stamp.signed_at {
        Some(time) => signature::save_with_room(
            document,
            &signature::Field { name: "BanSao", page: first, view, place, mark, time },
            out,
        )?,
        None => draw_in(&mut document, first, mark, place).and_then(|()| save(document, out))?,
    }
    Ok(Written { pages: all, threads })
}
