//! Compares each page of a copy with the source's, as both are drawn. The copy is written by one
//! library and both are read by another, so a mistake of either shows.

use std::path::Path;

use hayro::kurbo::Rect;
use image::RgbaImage;

use super::copy::{self, Marked};
use crate::formats::media::{self, FileError, Flaw, FlawKind, Opener, Source, Stamp};

/// The side of the squares whose mean colours are compared, in pixels of a point on A4, and by how
/// much they may differ. Pages that are the same objects are drawn the same; a picture is scaled
/// by two different methods.
const EXACT: (usize, usize) = (2, 48);
const LOOSE: (usize, usize) = (12, 48);

/// Writes a copy, and says on which of the source's pages it may be wrong.
pub(crate) fn write_checked(
    source: &Source,
    stamp: &Stamp,
    out: &Path,
) -> Result<Vec<Flaw>, FileError> {
    let pages = copy::write_marked(source, stamp, out)?;
    let (mut sources, mut copies, mut flaws) = (Opener::default(), Opener::default(), Vec::new());
    for (place, (marked, index)) in pages.iter().zip(&source.pages).enumerate() {
        let (view, points) = (marked.view, marked.scale);
        let scale = (1.0 / view.to_page.determinant().abs().sqrt() / points) as f32;
        let size = [view.width, view.height - marked.above - marked.below]
            .map(|it| ((it / points).round() as u32).max(1));
        let before = sources.examine_page((&source.path, &source.media_type), *index, scale, size);
        let after = copies.examine_page((out, media::PDF), place, scale, size);
        let kind = match (before, after) {
            (Ok((_, Some(kind))), _) => Some(kind),
            (Ok((before, None)), Ok((after, None))) => {
                (!are_alike(&before.into_rgba8(), &after.into_rgba8(), marked))
                    .then_some(FlawKind::Differs)
            }
            (Ok(_), _) => Some(FlawKind::Differs),
            (Err(_), _) => Some(FlawKind::Unreadable),
        };
        flaws.extend(kind.map(|kind| Flaw { page: *index, kind }));
    }
    Ok(flaws)
}

fn are_alike(source: &RgbaImage, copy: &RgbaImage, marked: &Marked) -> bool {
    let (side, most) = if marked.is_picture { LOOSE } else { EXACT };
    let [above, below] = [marked.above, marked.below].map(|it| (it / marked.scale) as u32);
    if source.width().abs_diff(copy.width()) > 1
        || (source.height() + above + below).abs_diff(copy.height()) > 1
    {
        return false;
    }
    let rows = |image| RgbaImage::as_raw(image).chunks(RgbaImage::width(image) as usize * 4);
    let pairs: Vec<(&[u8], &[u8])> = rows(source).zip(rows(copy).skip(above as usize)).collect();
    let is_marked = |x: usize, y: usize| {
        let (left, top) =
            (x as f64 * marked.scale, marked.view.height - marked.above - y as f64 * marked.scale);
        let square = Rect::new(
            left,
            top - side as f64 * marked.scale,
            left + side as f64 * marked.scale,
            top,
        );
        marked.marks.iter().any(|it| it.inflate(marked.scale, marked.scale).overlaps(square))
    };
    // The last row and column may be drawn only in part.
    let width = source.width().min(copy.width()) as usize - 1;
    let bands = pairs.split_last().map_or(&[][..], |it| it.1).chunks_exact(side);
    bands.enumerate().filter(|(_, band)| band.iter().any(|(a, b)| a != b)).all(|(row, band)| {
        (0..width / side).all(|column| {
            let (mut sums, columns) = ([0_isize; 4], column * side * 4..(column + 1) * side * 4);
            for (a, b) in
                band.iter().filter_map(|(a, b)| a.get(columns.clone()).zip(b.get(columns.clone())))
            {
                for (a, b) in
                    a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0).filter(|(a, b)| a != b)
                {
                    let step = |a: u8, b: u8| isize::from(a) - isize::from(b);
                    sums = [
                        sums[0] + step(a[0], b[0]),
                        sums[1] + step(a[1], b[1]),
                        sums[2] + step(a[2], b[2]),
                        0,
                    ];
                }
            }
            sums.iter().all(|it| it.unsigned_abs() <= most * side * side)
                || is_marked(column * side, row * side)
        })
    })
}
