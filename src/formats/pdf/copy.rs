//! A copy of some pages, with the archive's name at the foot of each and `BẢN SAO` on the first
//! (art. 40, 41).

use std::path::Path;

use hayro::kurbo::{Affine, Rect, Vec2};
use image::RgbImage;
use lopdf::{Document, Object, ObjectId, dictionary};

use super::archival::{self, About};
use super::document::{Pages, save};
use super::lettering::{self, Line};
use super::page::{self, View};
use super::{extract, numbers, pictures, signature};
use crate::domain::copies::{COPY_MARK, file_marker};
use crate::formats::media::{self, FileError, Source, Stamp};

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

/// The wanted pages of a PDF or a picture file, as a PDF with nothing else in it.
pub fn open(source: &Source, margins: pictures::Margins) -> Result<Pages, FileError> {
    Ok(open_with_halves(source, margins)?.0)
}

/// Also gives the pages that had to become pictures.
fn open_with_halves(
    source: &Source,
    margins: pictures::Margins,
) -> Result<(Pages, Vec<ObjectId>), FileError> {
    if source.media_type != media::PDF {
        return Ok((pictures::as_pages(source, margins)?, Vec::new()));
    }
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

impl Marked {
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
    fn free_corner(&self, picture: &RgbImage, mark: Line) -> Option<Rect> {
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

    /// Finds room for the marks. Where the page has none that is blank, it grows by a strip.
    fn make_room(
        pages: &mut Pages,
        page: ObjectId,
        foot: [Line; 2],
        mark: Option<Line>,
        is_pdf: bool,
    ) -> Result<Self, FileError> {
        let view = View::of(&pages.document, page)?;
        let scale = media::mark_scale(view.width.max(view.height));

        let mut own = Self {
            view,
            scale,
            above: FOOT * scale,
            below: FOOT * scale,
            marks: Vec::new(),
            is_picture: !is_pdf,
        };
        let mut free = None;
        if is_pdf {
            let picture = pages.picture(page, 1.0)?;
            let is_blank = |place: &Rect| view.is_blank(&picture, place.inflate(0.0, CLEARANCE));
            if view.height >= SLIP && own.foot(foot).iter().all(is_blank) {
                own.below = 0.0;
            }
            free = mark.and_then(|mark| own.free_corner(&picture, mark));
            own.above = if mark.is_some() && free.is_none() { STRIP * scale } else { 0.0 };
        }
        if own.above + own.below > 0.0 {
            own.view = page::heighten(&mut pages.document, page, own.above, own.below)?;
        }
        own.marks.extend(own.foot(foot));
        own.marks.extend(mark.map(|mark| match free {
            Some(place) => place + Vec2::new(0.0, own.below),
            None => own.corner(mark, 0.0, (own.above / scale - mark.height) / 2.0),
        }));
        Ok(own)
    }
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
    write_marked(source, stamp, out).map(drop)
}

pub(super) fn write_marked(
    source: &Source,
    stamp: &Stamp,
    out: &Path,
) -> Result<Vec<Marked>, FileError> {
    let (mut pages, halves) = open_with_halves(source, pictures::Margins::None)?;
    let is_pdf = source.media_type == media::PDF;
    let first = *pages.ids.first().ok_or_else(|| FileError("no page was asked for".into()))?;
    if let (Some(created), false) = (stamp.signed_at, is_pdf) {
        let about = About { title: COPY_MARK, author: &stamp.archive, created };
        archival::finish(&mut pages.document, &about, Vec::new())?;
    }
    let texts =
        [(COPY_MARK, MARK_SIZE), (stamp.archive.as_str(), 9.0), (stamp.verification.as_str(), 6.5)];
    let [mark, name, verification] = lettering::lines(&mut pages.document, &stamp.font()?, texts)?;
    let (foot, mut all) = ([verification, name], Vec::new());
    for page in pages.ids.clone() {
        let marked =
            Marked::make_room(&mut pages, page, foot, (page == first).then_some(mark), is_pdf)?;
        for (line, place) in foot.into_iter().zip(&marked.marks) {
            draw_in(&mut pages.document, page, line, *place)?;
        }
        all.push(Marked { is_picture: marked.is_picture || halves.contains(&page), ..marked });
    }
    let corner = all.first().and_then(|it| Some((it.view, *it.marks.last()?)));
    let (view, place) = corner.ok_or_else(|| FileError("no page was asked for".into()))?;
    let mut document = pages.document;
    document.catalog_mut()?.set("Phongdoc", Object::string_literal(file_marker(&stamp.code)));
    match stamp.signed_at {
        Some(time) => signature::save_with_room(
            document,
            &signature::Field { page: first, view, place, mark, time },
            out,
        )?,
        None => draw_in(&mut document, first, mark, place).and_then(|()| save(document, out))?,
    }
    Ok(all)
}
