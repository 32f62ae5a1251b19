//! What is kept of a drawn page to compare it with another: a digest of its pixels, or the colours
//! of its squares. The pages of a whole file would not fit in memory.

use hayro::kurbo::Rect;
use image::DynamicImage;
use sha2::{Digest, Sha256};

/// Of 255, by which the mean colours of two squares may differ.
const MOST_DIFFERENCE: usize = 48;

/// The part of a drawing that is compared.
#[derive(Clone)]
pub(crate) struct Window {
    /// The rows above it.
    pub top: u32,
    pub size: [u32; 2],
    /// What is left out, in pixels from the window's corner.
    pub marks: Vec<Rect>,
}

impl Window {
    /// Without the last row and column, which may be drawn only in part.
    fn inner(&self) -> [usize; 2] {
        self.size.map(|it| it.saturating_sub(1) as usize)
    }

    /// Also gives the bytes in a pixel. `None` if the drawing is too small.
    fn rows<'a>(&self, image: &'a DynamicImage) -> Option<(Vec<&'a [u8]>, usize)> {
        let ([width, height], each) = (self.inner(), usize::from(image.color().bytes_per_pixel()));
        let all = image.as_bytes().chunks((image.width() as usize * each).max(1));
        let rows = all.skip(self.top as usize).take(height).map(|it| it.get(..width * each));
        Some((rows.collect::<Option<Vec<_>>>().filter(|it| it.len() == height)?, each))
    }

    pub fn digest(&self, image: &DynamicImage) -> Option<[u8; 32]> {
        let ((rows, each), mut hash) = (self.rows(image)?, Sha256::new());
        for (y, row) in rows.into_iter().enumerate() {
            let mut row = row.to_vec();
            for mark in self.marks.iter().filter(|it| (it.y0..it.y1).contains(&(y as f64))) {
                let [from, to] =
                    [mark.x0, mark.x1].map(|x| row.len().min(x.ceil() as usize * each));
                row.get_mut(from..to).unwrap_or_default().fill(0);
            }
            hash.update(row);
        }
        Some(hash.finalize().into())
    }

    /// `side` is at most 16.
    pub fn squares(&self, image: &DynamicImage, side: usize) -> Option<Squares> {
        let ((rows, each), columns) = (self.rows(image)?, self.inner()[0] / side);
        let mut sums = Vec::new();
        for band in rows.chunks_exact(side) {
            let mut down = vec![0_u16; columns * side * each];
            for row in band {
                down.iter_mut().zip(*row).for_each(|(sum, it)| *sum += u16::from(*it));
            }
            sums.extend(down.chunks(side * each).map(|square| {
                [0, 1, 2].map(|colour| square.iter().skip(colour % each).step_by(each).sum::<u16>())
            }));
        }
        Some(Squares { side, columns, sums })
    }

    pub fn are_alike(&self, source: &Squares, copy: &Squares) -> bool {
        let Squares { side, columns, .. } = *source;
        let is_marked = |at: usize| {
            let corner = ((at % columns * side) as f64, (at / columns * side) as f64);
            let square = Rect::from_origin_size(corner, (side as f64, side as f64));
            self.marks.iter().any(|it| it.overlaps(square))
        };
        let is_near =
            |(a, b): (&u16, &u16)| usize::from(a.abs_diff(*b)) <= MOST_DIFFERENCE * side * side;
        let mut pairs = source.sums.iter().zip(&copy.sums).enumerate();
        source.sums.len() == copy.sums.len()
            && pairs.all(|(at, (a, b))| a == b || a.iter().zip(b).all(is_near) || is_marked(at))
    }
}

pub(crate) struct Squares {
    side: usize,
    columns: usize,
    /// Of red, green and blue in each.
    sums: Vec<[u16; 3]>,
}

#[cfg(test)]
mod tests {
    use image::{Rgb, RgbImage};

    use super::*;

    #[test]
    fn a_blot_is_a_difference_unless_it_lies_under_a_mark() {
        let source =
            Window { top: 0, size: [60, 60], marks: vec![Rect::new(10.0, 40.0, 50.0, 50.0)] };
        let copy = Window { top: 5, ..source.clone() };
        let page = |height, [left, top]: [u32; 2]| {
            let is_blot = |x, y| (left..left + 2).contains(&x) && (top..top + 2).contains(&y);
            let colour = |x, y| Rgb([255, 255, if is_blot(x, y) { 0 } else { 255 }]);
            DynamicImage::from(RgbImage::from_fn(60, height, colour))
        };
        let blank = page(60, [99, 99]);
        for (blot, is_alike) in
            [([20, 47], true), ([20, 0], true), ([20, 41], false), ([54, 47], false)]
        {
            let blotted = page(70, blot);
            assert_eq!(source.digest(&blank) == copy.digest(&blotted), is_alike, "{blot:?}");
            let (a, b) = (source.squares(&blank, 2).unwrap(), copy.squares(&blotted, 2).unwrap());
            assert_eq!(source.are_alike(&a, &b), is_alike, "{blot:?}");
        }
        assert!(copy.digest(&blank).is_none());
    }
}
