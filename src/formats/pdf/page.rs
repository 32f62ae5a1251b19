//! Where things are on a page as it is seen, whatever its rotation and crop, and drawing on it.

use hayro::kurbo::{Affine, Rect};
use image::{GenericImageView, Pixel};
use lopdf::{Dictionary, Document, Object, ObjectId, Stream};

use super::numbers;
use crate::formats::media::FileError;

/// The page as it is seen, in points from its bottom left corner.
#[derive(Clone, Copy)]
pub struct View {
    pub width: f64,
    pub height: f64,
    /// From there to the page's own coordinates.
    pub to_page: Affine,
}

pub fn floats<const N: usize>(
    document: &Document,
    holder: &Dictionary,
    key: &[u8],
) -> Option<[f64; N]> {
    let values = holder.get_deref(key, document).ok()?.as_array().ok()?;
    let values = values
        .iter()
        .map(|value| document.dereference(value).ok()?.1.as_float().ok().map(f64::from));
    values.collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub fn rectangle(document: &Document, holder: &Dictionary, key: &[u8]) -> Option<Rect> {
    floats(document, holder, key).map(|[x0, y0, x1, y1]| Rect::new(x0, y0, x1, y1).abs())
}

pub fn corners(rectangle: Rect) -> Object {
    numbers([rectangle.x0, rectangle.y0, rectangle.x1, rectangle.y1].map(|value| value as f32))
}

pub fn matrix(transform: Affine) -> String {
    transform.as_coeffs().map(|value| format!("{value:.5} ")).concat() + "cm"
}

impl View {
    /// Of a page that holds its inherited attributes itself.
    pub fn of(document: &Document, page: ObjectId) -> Result<Self, FileError> {
        let page = document.get_dictionary(page)?;
        let media =
            rectangle(document, page, b"MediaBox").unwrap_or(Rect::new(0.0, 0.0, 595.0, 842.0));
        let area = rectangle(document, page, b"CropBox")
            .map(|crop| crop.intersect(media))
            .filter(|crop| crop.area() > 0.0);
        let area = area.unwrap_or(media);
        let number = |key: &[u8]| {
            page.get_deref(key, document).and_then(Object::as_float).ok().map(f64::from)
        };
        let (upright, sideways) = ((area.width(), area.height()), (area.height(), area.width()));
        let ((width, height), turn) =
            match (number(b"Rotate").unwrap_or(0.0) as i64).rem_euclid(360) {
                90 => (sideways, [0.0, 1.0, -1.0, 0.0, area.x1, area.y0]),
                180 => (upright, [-1.0, 0.0, 0.0, -1.0, area.x1, area.y1]),
                270 => (sideways, [0.0, -1.0, 1.0, 0.0, area.x0, area.y1]),
                _ => (upright, [1.0, 0.0, 0.0, 1.0, area.x0, area.y0]),
            };
        let unit = number(b"UserUnit").filter(|unit| *unit > 0.0).unwrap_or(1.0);
        Ok(Self {
            width: width * unit,
            height: height * unit,
            to_page: Affine::new(turn) * Affine::scale(1.0 / unit),
        })
    }

    /// Whether a part of the page is pale in this picture of the whole.
    pub fn is_blank(
        &self,
        picture: &impl GenericImageView<Pixel: Pixel<Subpixel = u8>>,
        part: Rect,
    ) -> bool {
        const DARKEST_PAPER: u8 = 190;
        let (across, down) =
            (f64::from(picture.width()) / self.width, f64::from(picture.height()) / self.height);
        let columns = (part.x0 * across) as u32..(part.x1 * across).ceil() as u32;
        let mut rows =
            ((self.height - part.y1) * down) as u32..((self.height - part.y0) * down).ceil() as u32;
        let is_pale = |x, y| {
            !picture.in_bounds(x, y)
                || picture.get_pixel(x, y).channels().iter().all(|it| *it >= DARKEST_PAPER)
        };
        part.x0 >= 0.0 && part.y0 >= 0.0 && rows.all(|y| columns.clone().all(|x| is_pale(x, y)))
    }
}

pub fn add_stream(document: &mut Document, content: String) -> Object {
    document.add_object(Stream::new(Dictionary::new(), content.into_bytes())).into()
}

/// Puts content before and after what a page has.
pub fn surround(
    document: &mut Document,
    page: ObjectId,
    before: Option<String>,
    after: String,
) -> Result<(), FileError> {
    let own = document.get_page_contents(page).into_iter().map(Object::Reference);
    let (before, after) =
        (before.map(|content| add_stream(document, content)), add_stream(document, after));
    let contents: Vec<Object> = before.into_iter().chain(own).chain([after]).collect();
    document.get_dictionary_mut(page)?.set("Contents", contents);
    Ok(())
}

/// Draws a form on top of a page that holds its resources itself.
pub fn draw(
    document: &mut Document,
    page: ObjectId,
    form: ObjectId,
    transform: Affine,
) -> Result<(), FileError> {
    let resources = document.get_dictionary_mut(page)?.get_mut(b"Resources")?.as_dict_mut()?;
    let forms = resources.get_mut(b"XObject")?.as_dict_mut()?;
    let mut name = format!("Mark{}", form.0);
    while forms.has(name.as_bytes()) {
        name.push('x');
    }
    forms.set(name.as_str(), form);
    surround(document, page, None, format!("\nq {} /{name} Do Q\n", matrix(transform)))
}

/// Adds blank strips above and below the page. What the crop hid there stays hidden.
pub fn heighten(
    document: &mut Document,
    page: ObjectId,
    above: f64,
    below: f64,
) -> Result<View, FileError> {
    let view = View::of(document, page)?;
    let area =
        |bottom, top| view.to_page.transform_rect_bbox(Rect::new(0.0, bottom, view.width, top));
    let (old, new) = (area(0.0, view.height), area(-below, view.height + above));
    let clip =
        format!("q {:.3} {:.3} {:.3} {:.3} re W n\n", old.x0, old.y0, old.width(), old.height());
    surround(document, page, Some(clip), "\nQ\n".into())?;
    let dictionary = document.get_dictionary_mut(page)?;
    dictionary.set("MediaBox", corners(new));
    dictionary.remove(b"CropBox");
    View::of(document, page)
}
