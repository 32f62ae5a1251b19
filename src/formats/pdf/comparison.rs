//! Compares each page of a copy with the source's. The copy is written by one library and both are
//! read by another, so a mistake of either shows.

use std::path::Path;
use std::sync::LazyLock;

use image::{DynamicImage, GenericImageView};

use super::copy::{self, LOOSE_SQUARE, Marked, Seen, Written};
use crate::formats::media::likeness::Window;
use crate::formats::media::{FileError, Flaw, FlawKind, Loaded, Opened, Source, Stamp};

/// In pixels, of the squares by which pages are compared that are made of the same objects.
const EXACT_SQUARE: usize = 2;

/// Writes a copy, and says on which of the source's pages it may be wrong.
pub(crate) fn write_checked(
    source: &Source,
    stamp: &Stamp,
    out: &Path,
) -> Result<Vec<Flaw>, FileError> {
    compare(source, &copy::write_marked(source, stamp, out, true)?, out)
}

fn compare(source: &Source, written: &Written, out: &Path) -> Result<Vec<Flaw>, FileError> {
    // Most sources need not be opened again.
    let (copy, original) = (Loaded::of(out), LazyLock::new(|| Loaded::of(&source.path)));
    let open = |it: &Result<Loaded, FileError>| it.as_ref().ok()?.open().ok();
    let original = &original;
    let found = written.threads.map(written.pages.len(), || {
        let (mut copy, mut opened) = (open(&copy), None);
        move |place| {
            let (Some((marked, seen)), Some(&index)) =
                (written.pages.get(place), source.pages.get(place))
            else {
                return Err(FileError::damaged("a page is missing"));
            };
            let draw_source = |scale| {
                let pdf = opened.get_or_insert_with(|| open(original)).as_mut();
                pdf.and_then(|it| it.examine(index, scale, false).ok())
            };
            let kind = check(copy.as_mut(), place, marked, seen, draw_source).err();
            Ok(kind.map(|kind| Flaw { page: index, kind }))
        }
    })?;
    Ok(found.into_iter().flatten().collect())
}

/// A page passes at once if it shows the same scan in the same place, or the same pixels. Otherwise
/// its squares decide.
fn check(
    copy: Option<&mut Opened>,
    place: usize,
    marked: &Marked,
    seen: &Seen,
    draw_source: impl FnOnce(f32) -> Option<(DynamicImage, Option<FlawKind>)>,
) -> Result<(), FlawKind> {
    if let Seen::Flawed(kind) = seen {
        return Err(*kind);
    }
    let (scale, in_source) = (copy::drawing_scale(&marked.view, marked.scale), marked.window());
    let [above, below] = [marked.above, marked.below].map(|it| (it / marked.scale) as u32);
    let in_copy = Window { top: above, ..in_source.clone() };
    let fits = |[width, height]: [u32; 2], strips: u32| {
        width.abs_diff(in_source.size[0]) <= 1 && height.abs_diff(in_source.size[1] + strips) <= 1
    };
    let copy =
        copy.filter(|it| it.size_by(place, scale).is_ok_and(|size| fits(size, above + below)));
    if let (Seen::Scan(scan), Some(copy)) = (seen, &copy)
        && copy.scan(place, scale, &in_copy).is_some_and(|it| it.is_same(scan))
        && copy.is_flawless_beside_pictures(place)
    {
        return Ok(());
    }
    let after = copy.and_then(|it| it.examine(place, scale, false).ok());
    let after = after.and_then(|(image, flaw)| flaw.is_none().then_some(image));
    let side = if marked.is_picture { LOOSE_SQUARE } else { EXACT_SQUARE };
    let drawn;
    let before = match seen {
        Seen::Pixels(digest)
            if after.as_ref().and_then(|it| in_copy.digest(it)) == Some(*digest) =>
        {
            return Ok(());
        }
        Seen::Squares(squares) => Some(squares),
        _ => {
            let (image, flaw) = draw_source(scale).ok_or(FlawKind::Unreadable)?;
            flaw.map_or(Ok(()), Err)?;
            drawn = in_source.squares(&image, side).filter(|_| fits(image.dimensions().into(), 0));
            drawn.as_ref()
        }
    };
    match before.zip(after.and_then(|it| in_copy.squares(&it, side))) {
        Some((before, after)) if in_source.are_alike(before, &after) => Ok(()),
        _ => Err(FlawKind::Differs),
    }
}

#[cfg(test)]
mod tests {
    use lopdf::{Document, Object, Stream, dictionary};

    use super::*;
    use crate::formats::media::PDF;
    use crate::formats::pdf::document::save;

    /// Two pages with a picture of stripes, at this place on each.
    fn pdf(place: &str) -> Document {
        let mut document = Document::with_version("1.7");
        let (tree, mut kids) = (document.new_object_id(), Vec::new());
        for _ in 0..2 {
            let about = dictionary! {
                "Subtype" => "Image", "Width" => 800, "Height" => 40, "BitsPerComponent" => 8, "ColorSpace" => "DeviceGray",
            };
            let stripes = (0..800 * 40).map(|it| if it / 20 % 2 == 0 { 0 } else { 255 }).collect();
            let picture = document.add_object(Stream::new(about, stripes));
            let content = format!("q {place} cm /Scan Do Q").into_bytes();
            let page = dictionary! {
                "Type" => "Page", "Parent" => tree, "MediaBox" => [0, 0, 595, 842].map(Object::from).to_vec(),
                "Resources" => dictionary! { "XObject" => dictionary! { "Scan" => picture } },
                "Contents" => document.add_object(Stream::new(dictionary! {}, content)),
            };
            kids.push(Object::from(document.add_object(page)));
        }
        document.set_object(tree, dictionary! { "Type" => "Pages", "Count" => 2, "Kids" => kids });
        let catalogue = document.add_object(dictionary! { "Type" => "Catalog", "Pages" => tree });
        document.trailer.set("Root", catalogue);
        document
    }

    /// The page's picture, or its own content.
    fn stream(document: &mut Document, is_picture: bool) -> &mut Stream {
        let streams = document.objects.values_mut().filter_map(|it| it.as_stream_mut().ok());
        let is_wanted = |it: &&mut Stream| match is_picture {
            true => it.dict.has(b"Width"),
            false => it.content.ends_with(b"/Scan Do Q"),
        };
        streams.filter(is_wanted).last().unwrap()
    }

    fn prefix(document: &mut Document, more: &str) {
        let own = stream(document, false);
        own.set_content([more.as_bytes(), &own.content].concat());
    }

    #[test]
    fn a_copy_that_was_written_wrongly_differs_from_a_scan_and_from_any_other_page() {
        let mistakes: [fn(&mut Document); 7] = [
            |it| stream(it, true).content.iter_mut().skip(16_000).take(20).for_each(|it| *it = 255),
            |it| stream(it, true).dict.set("Decode", vec![1.into(), 0.into()]),
            |it| prefix(it, "1 0 0 1 1.5 0 cm "),
            |it| prefix(it, "0 0 200 842 re W n "),
            |it| prefix(it, "-1 0 0 1 595 0 cm "),
            |it| stream(it, false).set_content(Vec::new()),
            |it| {
                let own = stream(it, false);
                own.set_content([&own.content, &b" 0.5 g 300 400 4 4 re f"[..]].concat());
            },
        ];
        let folder = tempfile::tempdir().unwrap();
        let [path, out, wrong] = ["source", "copy", "wrong"].map(|it| folder.path().join(it));
        let source = Source { path, media_type: PDF.into(), pages: vec![0, 1], page_count: 2 };
        let stamp = Stamp {
            archive: "Lưu trữ".into(),
            code: String::new(),
            verification: "Thử".into(),
            font: None,
            signed_at: None,
        };
        for (place, is_scan) in [("595 0 0 842 0 0", true), ("400 0 0 600 50 100", false)] {
            save(pdf(place), &source.path).unwrap();
            let written = copy::write_marked(&source, &stamp, &out, true).unwrap();
            let mut copy = Loaded::of(&out).unwrap().open().unwrap();
            for (place, (marked, seen)) in written.pages.iter().enumerate() {
                assert_eq!(matches!(seen, Seen::Scan(_)), is_scan);
                let found = check(Some(&mut copy), place, marked, seen, |_| None);
                assert_eq!(found, Ok(()), "a sound copy needs no second drawing of its source");
            }
            for (number, mistake) in mistakes.iter().enumerate() {
                let mut document = Document::load(&out).unwrap();
                mistake(&mut document);
                save(document, &wrong).unwrap();
                let found = compare(&source, &written, &wrong).unwrap();
                assert_eq!(found, [Flaw { page: 1, kind: FlawKind::Differs }], "{place}: {number}");
            }
        }
    }
}
