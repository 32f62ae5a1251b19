//! Reads and draws content files. Their bytes are untrusted, so only the sandbox calls the
//! functions here that open one.

mod copy;
mod flaws;
pub(crate) mod likeness;
pub(crate) mod office_doubts;
mod pdf;
mod pdf_damage;
mod pdf_digest;
mod pdf_scan;
pub(crate) mod pdf_signatures;
mod pdf_text;
mod picture;
pub(crate) mod pyramid;
mod raster;
mod recording;
mod repair;
mod threads;
mod tiles;
pub(crate) mod traits;
mod watermark;

use std::ops::Range;
use std::path::Path;

use image::DynamicImage;
use serde::{Deserialize, Serialize};

pub use self::copy::{Picture, Source, Stamp, write_picture};
pub(crate) use self::copy::{mark_scale, type_of_copy};
pub(crate) use self::flaws::{Flaw, FlawKind};
pub use self::pdf::draw_first as draw_pdf;
pub(crate) use self::pdf::{Loaded, Opened, remark};
pub(crate) use self::pdf_scan::Scan;
pub use self::pdf_text::{Layer, PlacedWord};
pub(crate) use self::repair::repair;
pub(crate) use self::threads::Threads;
pub use self::tiles::is_whole_jpeg;
pub use self::watermark::Watermark;
use crate::domain::named_enum;

pub const PDF: &str = "application/pdf";
pub const JPEG: &str = "image/jpeg";
pub const PNG: &str = "image/png";
pub const GIF: &str = "image/gif";
pub const TIFF: &str = "image/tiff";
pub(crate) const JPEG_2000: &str = "image/jp2";
pub(crate) const BMP: &str = "image/bmp";
pub(crate) const WEBP: &str = "image/webp";
const PICTURES: [&str; 7] = [JPEG, PNG, GIF, TIFF, JPEG_2000, BMP, WEBP];

/// Raised when files come to be read differently, so that what was made of them is made again.
pub(crate) const READER_VERSION: u32 = 3;

const MAX_PAGES: usize = 20_000;
/// An A0 sheet scanned at 300 dpi has 140 million.
const MAX_PIXELS: u64 = 200_000_000;

/// Why a file cannot be shown.
#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
#[error("{0}")]
pub struct FileError(pub String);

impl FileError {
    pub fn damaged(cause: impl std::fmt::Display) -> Self {
        Self(format!("it is damaged or uses an unsupported encoding ({cause})"))
    }
}

named_enum! {
    Size {
        Thumbnail = "thumbnail",
        Normal = "normal",
        Large = "large",
    }
}

impl Size {
    /// Pixels of the longer side. An A4 page comes to 150 dpi, or to 300 when large.
    pub(crate) fn long_side(self) -> u32 {
        match self {
            Self::Thumbnail => 240,
            Self::Normal => 1754,
            Self::Large => 3508,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Extent {
    pub pages: u32,
    pub seconds: i64,
}

/// The media type that the first bytes of a file show, whatever its name says.
pub fn sniff(head: &[u8]) -> &'static str {
    const TIFFS: [&[u8]; 4] = [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"];
    const JPEG_2000S: [&[u8]; 2] = [b"\0\0\0\x0cjP  ", b"\xff\x4f\xff\x51"];
    let starts = |magics: &[&[u8]]| magics.iter().any(|magic| head.starts_with(magic));
    match infer::get(head) {
        // `infer` takes a TIFF for a camera's raw file by any one of that format's two letters.
        _ if starts(&TIFFS) && head.get(8..11) != Some(b"CR\x02") => TIFF,
        _ if starts(&JPEG_2000S) => JPEG_2000,
        Some(kind) => kind.mime_type(),
        // Readers accept a PDF whose header stands anywhere in the first kilobyte.
        None if head.windows(5).take(1024).any(|window| window == b"%PDF-") => PDF,
        None => "application/octet-stream",
    }
}

/// With the longer side that a page of normal size may have.
pub(crate) fn normal_shape(size: [u32; 2]) -> [u32; 2] {
    let scale = (Size::Normal.long_side() as f32 + 0.5) / size[0].max(size[1]) as f32;
    size.map(|side| ((side as f32 * scale) as u32).max(1))
}

pub(crate) fn is_picture(media_type: &str) -> bool {
    PICTURES.contains(&media_type)
}

pub fn is_recording(media_type: &str) -> bool {
    media_type.starts_with("audio/") || media_type.starts_with("video/")
}

/// Opens files, and keeps the last PDF open because its next page is usually wanted next.
#[derive(Default)]
pub struct Opener {
    pdfs: pdf::LastOpened,
}

impl Opener {
    pub fn measure(&mut self, path: &Path, media_type: &str) -> Result<Extent, FileError> {
        let pages = match media_type {
            PDF => self.pdfs.open(path)?.pages().len(),
            // Decoding the first page tells whether the encoding can be read.
            other if PICTURES.contains(&other) => {
                raster::decode(path, other, 0).and_then(|_| raster::sizes(path, other))?.len()
            }
            other if is_recording(other) => {
                return Ok(Extent { pages: 0, seconds: recording::seconds(path, media_type)? });
            }
            other => return Err(FileError(format!("files of type {other} have no page view"))),
        };
        match u32::try_from(pages) {
            Ok(0) => Err(FileError::damaged("no pages")),
            Ok(count) if pages <= MAX_PAGES => Ok(Extent { pages: count, seconds: 0 }),
            _ => Err(FileError(format!("it has more than {MAX_PAGES} pages"))),
        }
    }

    /// Whether all of a PDF's first page can be drawn. It is a fault when nothing of it can.
    pub fn try_drawing(&mut self, path: &Path) -> Result<bool, FileError> {
        match self.pdfs.open(path)?.draw(0, Size::Thumbnail.long_side())? {
            (page, false) if page.as_bytes().iter().all(|value| *value == u8::MAX) => {
                Err(FileError::damaged("its first page cannot be drawn"))
            }
            (_, complete) => Ok(complete),
        }
    }

    /// Whether the headers of a picture file promise that all its pages can be decoded.
    pub(crate) fn has_sound_headers(path: &Path, media_type: &str) -> Result<bool, FileError> {
        raster::has_unsupported_page(path, media_type).map(|it| !it)
    }

    /// The text of some pages of a PDF, counted from 0.
    pub fn text(&mut self, path: &Path, pages: Range<usize>) -> Result<Vec<Layer>, FileError> {
        let pages = self.pdfs.open(path)?.pages().iter().take(pages.end).skip(pages.start);
        Ok(pages.map(pdf_text::extract).collect())
    }

    /// Where the words of a PDF's page stand.
    pub fn placed_words(&mut self, path: &Path, page: usize) -> Result<Vec<PlacedWord>, FileError> {
        Ok(self.pdfs.open(path)?.pages().get(page).map(pdf_text::placed_words).unwrap_or_default())
    }

    /// Width and height of each page, with the longer side that a page of normal size may have.
    pub fn shapes(
        &mut self,
        path: &Path,
        media_type: &str,
        pages: usize,
    ) -> Result<Vec<[u32; 2]>, FileError> {
        let sizes = self.full_sizes(path, media_type)?;
        let sizes = sizes.get(..pages).ok_or_else(|| FileError::damaged("a page is missing"))?;
        Ok(sizes.iter().copied().map(normal_shape).collect())
    }

    /// Width and height of each page at the original's resolution.
    pub(crate) fn full_sizes(
        &mut self,
        path: &Path,
        media_type: &str,
    ) -> Result<Vec<[u32; 2]>, FileError> {
        Ok(match media_type {
            PDF => self
                .pdfs
                .open(path)?
                .pages()
                .iter()
                .map(|it| pdf::size_at(it, pdf::full_side(it)))
                .collect(),
            _ => raster::sizes(path, media_type)?
                .into_iter()
                .map(|it| picture::fitted(it, u32::MAX))
                .collect(),
        })
    }

    /// Writes the [`pyramid`] of a page.
    pub(crate) fn draw_tiles(
        &mut self,
        path: &Path,
        media_type: &str,
        page: usize,
        out: &Path,
    ) -> Result<(), FileError> {
        let long_side = match media_type {
            PDF => pdf::full_side(self.pdfs.open(path)?.page(page)?),
            _ => u32::MAX,
        };
        pyramid::write(self.picture(path, media_type, page, long_side)?.0, out)
    }

    /// The page, and whether all of it could be drawn.
    fn picture(
        &mut self,
        path: &Path,
        media_type: &str,
        page: usize,
        long_side: u32,
    ) -> Result<(DynamicImage, bool), FileError> {
        if media_type == PDF {
            return self.pdfs.open(path)?.draw(page, long_side);
        }
        let found = raster::decode(path, media_type, page)?;
        Ok((picture::fit(found.pixels, long_side)?, found.is_complete))
    }

    pub fn draw_for_ocr(
        &mut self,
        path: &Path,
        media_type: &str,
        page: usize,
        out: &Path,
    ) -> Result<(), FileError> {
        let (image, _) = self.picture(path, media_type, page, Size::Large.long_side())?;
        Ok(std::fs::write(out, picture::encode(&image.into_rgb8())?)?)
    }

    /// One page, counted from 0, as a JPEG that [`Watermark`] can be burnt into.
    pub fn draw(
        &mut self,
        path: &Path,
        media_type: &str,
        page: usize,
        size: Size,
    ) -> Result<Vec<u8>, FileError> {
        let (image, complete) = self.picture(path, media_type, page, size.long_side())?;
        let jpeg = tiles::encode(&image)?;
        if complete { Ok(jpeg) } else { watermark::note_incomplete(&jpeg) }
    }

    /// What [`draw`](Self::draw) makes, and the same with the marks.
    pub(crate) fn draw_marked(
        &mut self,
        (path, media_type, page): (&Path, &str, usize),
        size: Size,
        (marks, is_public): (&Watermark, bool),
    ) -> Result<[Vec<u8>; 2], FileError> {
        // Where the size is known, another core letters the marks meanwhile.
        let expected = match media_type {
            PDF => Some(pdf::size_at(self.pdfs.open(path)?.page(page)?, size.long_side())),
            _ => None,
        };
        let (drawn, early) = std::thread::scope(|scope| {
            let early = expected.map(|size| scope.spawn(move || marks.dabs(size, is_public)));
            (
                self.picture(path, media_type, page, size.long_side()),
                early.and_then(|it| it.join().ok()),
            )
        });
        let (image, complete) = drawn?;
        if !complete {
            let jpeg = watermark::note_incomplete(&tiles::encode(&image)?)?;
            return marks.burn_for(&jpeg, is_public).map(|marked| [jpeg, marked]);
        }
        let size = [image.width(), image.height()];
        let dabs =
            early.filter(|_| expected == Some(size)).unwrap_or_else(|| marks.dabs(size, is_public));
        tiles::encode_both(&image, &dabs?)
    }
}
