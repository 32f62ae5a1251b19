//! Picture files as PDF pages, without loss: a JPEG goes in as it is, and anything else deflated.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use hayro::kurbo::Rect;
use lopdf::{Document, Object, Stream, dictionary};

use super::document::Pages;
use super::page::{add_stream, corners};
use crate::formats::media::{FileError, Picture, Source, Threads};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Margins {
    None,
    /// Above and below, so that marks cover nothing of the picture.
    ForMarks,
}

fn embed(picture: &mut Picture) -> Result<Stream, FileError> {
    let pixels = &picture.pixels;
    let (filter, content) = match picture.jpeg.take() {
        Some(jpeg) => ("DCTDecode", jpeg),
        None => {
            let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
            encoder.write_all(pixels.as_bytes())?;
            ("FlateDecode", encoder.finish()?)
        }
    };
    let about = dictionary! {
        "Type" => "XObject", "Subtype" => "Image", "Width" => pixels.width(), "Height" => pixels.height(), "BitsPerComponent" => 8,
        "ColorSpace" => if pixels.color().has_color() { "DeviceRGB" } else { "DeviceGray" }, "Filter" => filter,
    };
    Ok(Stream::new(about, content))
}

/// A picture, and its size in points.
type Embedded = (Stream, [f64; 2]);

/// The pages of several files, which have to be whole.
pub(super) fn of_files(sources: &[Source]) -> Result<Pages, FileError> {
    let mut images = Vec::new();
    for source in sources {
        let whole = |_, is_complete: bool, _| {
            is_complete
                .then_some(())
                .ok_or_else(|| FileError::damaged("a part of a picture is missing"))
        };
        images.extend(embed_all(source, whole)?.0);
    }
    Ok(assemble(images, Margins::None))
}

/// Each picture is decoded once. `note` gets it with whether it is complete and its size in points,
/// and what it returns is given back for each page.
pub(super) fn as_pages<T: Send>(
    source: &Source,
    margins: Margins,
    note: impl Fn(Picture, bool, [f64; 2]) -> Result<T, FileError> + Sync,
) -> Result<(Pages, Vec<T>), FileError> {
    embed_all(source, note).map(|(images, notes)| (assemble(images, margins), notes))
}

fn embed_all<T: Send>(
    source: &Source,
    note: impl Fn(Picture, bool, [f64; 2]) -> Result<T, FileError> + Sync,
) -> Result<(Vec<Embedded>, Vec<T>), FileError> {
    let read = |place: usize| {
        let index = source.pages.get(place).copied().unwrap_or_default();
        let (mut picture, is_complete) = Picture::examine(source, index)?;
        let size = [picture.pixels.width(), picture.pixels.height()]
            .map(|it| f64::from(it) / picture.pixels_per_point);
        Ok(((embed(&mut picture)?, size), note(picture, is_complete, size)?))
    };
    let threads = Threads::for_pictures_of(source.most_pixels()?);
    Ok(threads.map(source.pages.len(), || read)?.into_iter().unzip())
}

fn assemble(images: Vec<Embedded>, margins: Margins) -> Pages {
    let margin = if margins == Margins::ForMarks { 34.0 } else { 0.0 };
    let mut document = Document::with_version("1.7");
    let tree = document.new_object_id();
    let mut ids = Vec::new();
    for (image, [width, height]) in images {
        let page = dictionary! {
            "Type" => "Page", "Parent" => tree, "MediaBox" => corners(Rect::new(0.0, 0.0, width, height + 2.0 * margin)),
            "Resources" => dictionary! { "XObject" => dictionary! { "Picture" => document.add_object(image) } },
            "Contents" => add_stream(&mut document, format!("q {width:.3} 0 0 {height:.3} 0 {margin} cm /Picture Do Q")),
        };
        ids.push(document.add_object(page));
    }
    let kids: Vec<Object> = ids.iter().copied().map(Object::Reference).collect();
    document.set_object(
        tree,
        dictionary! { "Type" => "Pages", "Count" => kids.len() as i64, "Kids" => kids },
    );
    let catalogue = document.add_object(dictionary! { "Type" => "Catalog", "Pages" => tree });
    document.trailer.set("Root", catalogue);
    Pages { document, ids }
}
