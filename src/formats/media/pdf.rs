//! Opens PDFs and draws their pages.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use hayro::hayro_interpret::font::{FontData, FontQuery};
use hayro::hayro_interpret::{InterpreterSettings, InterpreterWarning};
use hayro::hayro_syntax::object::Stream;
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{LoadPdfError, Pdf, PdfData};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::peniko::ImageAlphaType;
use hayro::{PixmapSettings, RenderCache, RenderSettings};
use image::{DynamicImage, RgbImage, RgbaImage};

use super::likeness::Window;
use super::pdf_scan::Scan;
use super::repair::{self, survey};
use super::{FileError, FlawKind, Size, pdf_scan};
use crate::formats::fonts::Style;

/// A PDF is parsed in memory.
const MAX_BYTES: u64 = 1 << 30;
/// The renderer's cache only grows.
const PAGES_PER_CACHE: usize = 32;
/// The renderer needs four bytes for each.
const MOST_PIXELS: f32 = 100e6;
const LONGEST_SIDE: f32 = 30_000.0;
const FULL_DOTS_PER_INCH: f32 = 300.0;

/// A line that may end a PDF made from an office file, for a flaw that its pages do not tell.
pub(crate) fn remark(kind: FlawKind) -> &'static [u8] {
    match kind {
        FlawKind::MissingLetters => b"\n%phongdoc: a font of an unknown encoding was replaced\n",
        FlawKind::CurrentDate => b"\n%phongdoc: a date was worked out anew\n",
        FlawKind::Notes => b"\n%phongdoc: comments were left out\n",
        FlawKind::Unreadable | FlawKind::Incomplete | FlawKind::Differs => {
            b"\n%phongdoc: a part was left out\n"
        }
    }
}

/// The gravest flaw that is remarked on.
fn remarked(bytes: &[u8]) -> Option<FlawKind> {
    let tail = bytes.split_at(bytes.len().saturating_sub(256)).1;
    [FlawKind::MissingLetters, FlawKind::Incomplete, FlawKind::CurrentDate, FlawKind::Notes]
        .into_iter()
        .find(|it| memchr::memmem::find(tail, remark(*it)).is_some())
}

/// A PDF in memory, repaired, which several threads can open.
pub(crate) struct Loaded {
    data: PdfData,
    remarked: Option<FlawKind>,
}

impl Loaded {
    pub fn of(path: &Path) -> Result<Self, FileError> {
        let Parsed { pdf, remarked } = load(path)?;
        Ok(Self { data: pdf.data().clone(), remarked })
    }

    pub fn open(&self) -> Result<Opened, FileError> {
        Ok(Opened::of(Parsed { pdf: parse(self.data.clone())?, remarked: self.remarked }))
    }
}

pub struct Parsed {
    pdf: Pdf,
    remarked: Option<FlawKind>,
}

self_cell::self_cell!(
    /// A PDF, with the fonts and glyphs that its pages have needed so far.
    pub struct Opened {
        owner: Parsed,
        #[not_covariant]
        dependent: Cache,
    }
);

#[derive(Default)]
pub struct Cache<'a> {
    renderer: RenderCache<'a>,
    pages: usize,
}

impl Opened {
    fn of(parsed: Parsed) -> Self {
        Self::new(parsed, |_| Cache::default())
    }

    pub fn pages(&self) -> &[Page<'_>] {
        self.borrow_owner().pdf.pages()
    }

    pub fn page(&self, index: usize) -> Result<&Page<'_>, FileError> {
        self.pages().get(index).ok_or_else(|| FileError::damaged("a page is missing"))
    }

    pub(crate) fn remarked(&self) -> Option<FlawKind> {
        self.borrow_owner().remarked
    }

    /// The page, and whether all of it could be drawn.
    pub fn draw(
        &mut self,
        index: usize,
        long_side: u32,
    ) -> Result<(DynamicImage, bool), FileError> {
        let scale = scale_for(self.page(index)?, long_side);
        self.draw_by(index, scale, true)
    }

    /// The shortcut for scans may move what it draws by a pixel.
    pub fn draw_by(
        &mut self,
        index: usize,
        scale: f32,
        takes_shortcut: bool,
    ) -> Result<(DynamicImage, bool), FileError> {
        let has_unknown_font = self.remarked() == Some(FlawKind::MissingLetters);
        let (image, is_complete) = self.with_dependent_mut(|parsed, cache| {
            if cache.pages == PAGES_PER_CACHE {
                *cache = Cache::default();
            }
            cache.pages += 1;
            draw(&parsed.pdf, &cache.renderer, index, scale, takes_shortcut)
        })?;
        Ok((image, is_complete && !has_unknown_font))
    }

    /// What a page shows in a window of its drawing at `scale`, if that is only a scan.
    pub(crate) fn scan(&self, index: usize, scale: f32, window: &Window) -> Option<Scan> {
        pdf_scan::describe(self.page(index).ok()?, scale, window, &settings())
    }

    /// Of a page's drawing at `scale`.
    pub(crate) fn size_by(&self, index: usize, scale: f32) -> Result<[u32; 2], FileError> {
        Ok(<[f32; 2]>::from(self.page(index)?.render_dimensions()).map(|it| (it * scale) as u32))
    }
}

fn scale_for(page: &Page, long_side: u32) -> f32 {
    let (width, height) = page.render_dimensions();
    (long_side as f32 + 0.5) / width.max(height)
}

pub fn size_at(page: &Page, long_side: u32) -> [u32; 2] {
    <[f32; 2]>::from(page.render_dimensions())
        .map(|side| ((side * scale_for(page, long_side)) as u32).max(1))
}

/// The long side at which nothing of a page is lost: that of its largest picture, or 300 dpi.
pub fn full_side(page: &Page) -> u32 {
    let (width, height) = page.render_dimensions();
    let unit = page.raw().get::<f32>(b"UserUnit").unwrap_or(1.0);
    let objects = &page.resources().x_objects;
    let sides = objects.keys().filter_map(|name| objects.get::<Stream>(name));
    let sides =
        sides.flat_map(|it| [&b"Width"[..], b"Height"].map(|key| it.dict().get::<f32>(key)));
    let wanted =
        sides.flatten().fold(width.max(height) * unit * FULL_DOTS_PER_INCH / 72.0, f32::max);
    let most = (MOST_PIXELS * width.max(height) / width.min(height)).sqrt().min(LONGEST_SIDE);
    (wanted.min(most) as u32).max(Size::Large.long_side())
}

#[derive(Default)]
pub struct LastOpened(Option<((PathBuf, Option<SystemTime>), Opened)>);

impl LastOpened {
    pub fn open(&mut self, path: &Path) -> Result<&mut Opened, FileError> {
        // A repair puts a new file under the same path.
        let file = (path.to_owned(), path.metadata().and_then(|it| it.created()).ok());
        let opened = match self.0.take().filter(|(held, _)| *held == file) {
            Some(opened) => opened,
            None => (file, Opened::of(load(path)?)),
        };
        Ok(&mut self.0.insert(opened).1)
    }
}

/// Without any repair.
pub(super) fn as_it_is(path: &Path) -> Result<Pdf, FileError> {
    parse(read(path)?)
}

fn read(path: &Path) -> Result<Vec<u8>, FileError> {
    if path.metadata().map_err(FileError::damaged)?.len() > MAX_BYTES {
        return Err(FileError("it is a PDF of more than 1 GiB".into()));
    }
    std::fs::read(path).map_err(FileError::damaged)
}

fn load(path: &Path) -> Result<Parsed, FileError> {
    let mut bytes = read(path)?;
    repair::calibration::simplify(&mut bytes);
    let pdf = parse(bytes)?;
    let repaired =
        survey::needs_repair(&pdf).then(|| parse(repair::repaired(pdf.data().as_ref())?).ok());
    let remarked = remarked(pdf.data().as_ref());
    let pdf = repaired.flatten().filter(|it| it.pages().len() == pdf.pages().len()).unwrap_or(pdf);
    Ok(Parsed { pdf, remarked })
}

pub fn draw_first(bytes: Vec<u8>, long_side: u32) -> Result<RgbImage, FileError> {
    Ok(Opened::of(Parsed { pdf: parse(bytes)?, remarked: None }).draw(0, long_side)?.0.into_rgb8())
}

fn parse(bytes: impl Into<PdfData>) -> Result<Pdf, FileError> {
    Pdf::new(bytes).map_err(|cause| match cause {
        LoadPdfError::Decryption(_) => FileError("it is encrypted and needs a password".into()),
        LoadPdfError::Invalid => FileError::damaged("not a readable PDF"),
    })
}

/// The renderer's own stand-ins for fonts that are not embedded lack Vietnamese letters.
fn substitute(query: &FontQuery) -> Option<(FontData, u32)> {
    let standard = match query {
        FontQuery::Standard(font) => *font,
        FontQuery::Fallback(font) => font.pick_standard_font(),
    };
    let name = standard.postscript_name();
    let style = Style::named(name);
    let named_times = matches!(query, FontQuery::Fallback(font)
        if font.post_script_name.as_deref().is_some_and(|name| name.contains("Time")));
    Some(match name.split('-').next() {
        _ if named_times => (Arc::new(style.serif()), 0),
        Some("Times") => (Arc::new(style.serif()), 0),
        Some("Helvetica") => (Arc::new(style.sans()), 0),
        _ => standard.get_font_data(),
    })
}

pub fn settings() -> InterpreterSettings {
    InterpreterSettings { font_resolver: Arc::new(substitute), ..InterpreterSettings::default() }
}

fn draw<'a>(
    pdf: &'a Pdf,
    cache: &RenderCache<'a>,
    index: usize,
    scale: f32,
    takes_shortcut: bool,
) -> Result<(DynamicImage, bool), FileError> {
    let page = pdf.pages().get(index).ok_or_else(|| FileError::damaged("a page is missing"))?;
    let (width, height) = page.render_dimensions();
    if !(width * scale >= 1.0 && height * scale >= 1.0) {
        return Err(FileError::damaged("a page has no area"));
    }

    // Rendering returns no error; what it leaves out shows only in its warnings.
    let complete = Arc::new(AtomicBool::new(!survey::has_undrawn_annotations(page)));
    let flag = Arc::clone(&complete);
    let warning_sink = Arc::new(move |warning| {
        if matches!(
            warning,
            InterpreterWarning::ImageDecodeFailure | InterpreterWarning::UnsupportedFont
        ) {
            flag.store(false, Ordering::Relaxed);
        }
    });
    let settings = InterpreterSettings { warning_sink, ..settings() };
    let size = [width, height].map(|side| (side * scale) as u32);
    let image = takes_shortcut
        .then(|| pdf_scan::draw(page, scale, size, &settings))
        .flatten()
        .or_else(|| {
            let on_white = PixmapSettings { x_scale: scale, y_scale: scale, bg_color: WHITE };
            let pixmap =
                hayro::render(page, cache, &settings, &RenderSettings::default(), &on_white);
            let (width, height) = (pixmap.width().into(), pixmap.height().into());
            RgbaImage::from_raw(
                width,
                height,
                pixmap.take_rgba8(ImageAlphaType::AlphaPremultiplied),
            )
            .map(Into::into)
        });
    Ok((
        image.ok_or_else(|| FileError::damaged("a page has no area"))?,
        complete.load(Ordering::Relaxed),
    ))
}
