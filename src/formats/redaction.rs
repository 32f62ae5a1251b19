//! Writes pages anew as pictures, with what is withheld painted over. Nothing else of the source
//! passes into the new file: no text, font, metadata or picture that pages share.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use hayro::hayro_syntax::Pdf;
use image::imageops::{self, FilterType};
use image::{DynamicImage, ImageFormat, Rgb, RgbImage};
use lopdf::{Document, Object, Stream, dictionary};
use serde::{Deserialize, Serialize};
use tiff::encoder::{Rational, TiffEncoder, colortype};
use tiff::tags::ResolutionUnit;

use crate::domain::redaction::{self, Area};
use crate::domain::time::Moment;
use crate::formats::fonts::Style;
use crate::formats::media::{self, FileError, Flaw, FlawKind, Opener, Picture, Source};
use crate::formats::pdf::layout::Sheet;
use crate::formats::pdf::{archival, document};

const QUALITY: u8 = 90;
const CLOSED_PAPER: u8 = 238;
const CLOSED: [&str; 2] = ["Trang này không được cung cấp", "This page is withheld"];

#[derive(Serialize, Deserialize)]
pub(crate) struct Redaction {
    pub source: Source,
    /// For each of the source's pages.
    pub covers: Vec<Vec<Area>>,
    /// Of a PDF's pages, in pixels. Without it, nothing of their resolution is lost.
    pub long_side: Option<u32>,
    /// PDF, TIFF, or for a single page JPEG or PNG.
    pub media_type: String,
    /// The author and the time, in seconds, of a PDF.
    pub made: (String, i64),
    pub out: PathBuf,
}

struct Drawn {
    pixels: RgbImage,
    pixels_per_point: f64,
    flaw: Option<FlawKind>,
}

/// The long side of each page of a PDF in its own units, and the points in such a unit.
fn measures(path: &Path) -> Result<Vec<(f32, f32)>, FileError> {
    let pdf =
        Pdf::new(std::fs::read(path)?).map_err(|_| FileError::damaged("not a readable PDF"))?;
    let measure = |page: &hayro::hayro_syntax::page::Page| {
        let (width, height) = page.render_dimensions();
        let unit = page.raw().get::<f32>(b"UserUnit").filter(|it| *it > 0.0);
        (width.max(height), unit.unwrap_or(1.0))
    };
    Ok(pdf.pages().iter().map(measure).collect())
}

fn close(page: &mut RgbImage) -> Result<(), FileError> {
    let mut sheet = Sheet::new("")?;
    for (text, y) in CLOSED.into_iter().zip([50.0, 85.0]) {
        sheet.centre((Style::Regular, 24.0), (297.0, y), text);
    }
    let notice = media::draw_pdf(sheet.into_bytes()?, 1684)?;
    let notice = imageops::crop_imm(&notice, 0, 0, notice.width(), 220).to_image();
    let notice =
        DynamicImage::from(notice).resize(page.width(), page.height(), FilterType::Nearest);
    let mut notice = notice.into_rgb8();
    notice.iter_mut().for_each(|it| *it = CLOSED_PAPER.min(*it));
    page.fill(CLOSED_PAPER);
    let [x, y] = [page.width() - notice.width(), page.height() - notice.height()];
    imageops::replace(page, &notice, (x / 2).into(), (y / 2).into());
    Ok(())
}

/// Every pixel that an area touches becomes black.
fn cover(page: &mut RgbImage, covers: &[Area]) -> Result<(), FileError> {
    if redaction::is_closed(covers) {
        return close(page);
    }
    let span = |start: f32, length: f32, pixels: u32| {
        let at = |part: f32| part * pixels as f32;
        at(start).floor() as usize..(at(start + length).ceil() as usize).min(pixels as usize)
    };
    let (width, height) = page.dimensions();
    for [left, top, across, down] in covers.iter().copied() {
        let (columns, rows) = (span(left, across, width), span(top, down, height));
        for row in page.chunks_mut(width as usize * 3).take(rows.end).skip(rows.start) {
            row.get_mut(columns.start * 3..columns.end * 3).unwrap_or_default().fill(0);
        }
    }
    Ok(())
}

fn jpeg(page: &Drawn) -> Result<Vec<u8>, FileError> {
    let side = |pixels: u32| u16::try_from(pixels).map_err(FileError::damaged);
    let (mut bytes, dots) = (Vec::new(), (page.pixels_per_point * 72.0).round().max(1.0));
    let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, QUALITY);
    encoder.set_density(jpeg_encoder::PixelDensity::dpi(dots as u16));
    let (width, height) = (side(page.pixels.width())?, side(page.pixels.height())?);
    encoder
        .encode(&page.pixels, width, height, jpeg_encoder::ColorType::Rgb)
        .map_err(FileError::damaged)?;
    Ok(bytes)
}

type Pages<'a> = &'a mut dyn Iterator<Item = Result<Drawn, FileError>>;

fn write_pdf(pages: Pages, (author, time): &(String, i64), out: &Path) -> Result<(), FileError> {
    let mut pdf = Document::with_version("1.7");
    let (tree, mut kids) = (pdf.new_object_id(), Vec::new());
    for page in pages {
        let page = page?;
        let (across, down) = page.pixels.dimensions();
        let [width, height] = [across, down].map(|it| f64::from(it) / page.pixels_per_point);
        let about = dictionary! {
            "Type" => "XObject", "Subtype" => "Image", "Width" => across, "Height" => down,
            "BitsPerComponent" => 8, "ColorSpace" => "DeviceRGB", "Filter" => "DCTDecode",
        };
        let picture = pdf.add_object(Stream::new(about, jpeg(&page)?));
        let content = format!("q {width:.3} 0 0 {height:.3} 0 0 cm /Picture Do Q");
        let content = pdf.add_object(Stream::new(dictionary! {}, content.into_bytes()));
        kids.push(Object::from(pdf.add_object(dictionary! {
            "Type" => "Page", "Parent" => tree, "Contents" => content,
            "MediaBox" => [0.0, 0.0, width, height].map(|it| Object::Real(it as f32)).to_vec(),
            "Resources" => dictionary! { "XObject" => dictionary! { "Picture" => picture } },
        })));
    }
    pdf.set_object(
        tree,
        dictionary! { "Type" => "Pages", "Count" => kids.len() as i64, "Kids" => kids },
    );
    let catalogue = pdf.add_object(dictionary! { "Type" => "Catalog", "Pages" => tree });
    pdf.trailer.set("Root", catalogue);
    let title = crate::domain::copies::COPY_MARK;
    archival::finish(
        &mut pdf,
        &archival::About { title, author, created: Moment(*time) },
        Vec::new(),
    )?;
    document::save(pdf, out)
}

fn write_tiff(pages: Pages, out: &Path) -> Result<(), FileError> {
    let mut file = BufWriter::new(File::create(out)?);
    let mut encoder = TiffEncoder::new_big(&mut file).map_err(FileError::damaged)?;
    for page in pages {
        let Drawn { pixels, pixels_per_point, .. } = page?;
        let image = encoder.new_image::<colortype::RGB8>(pixels.width(), pixels.height());
        let mut image = image.map_err(FileError::damaged)?;
        let dots = Rational { n: (pixels_per_point * 7200.0).round() as u32, d: 100 };
        image.resolution(ResolutionUnit::Inch, dots);
        image.write_data(&pixels).map_err(FileError::damaged)?;
    }
    Ok(std::io::Write::flush(&mut file)?)
}

impl Redaction {
    /// Returns what may be wrong with the source's pages, apart from those that are closed.
    pub fn write(&self, files: &mut Opener) -> Result<Vec<Flaw>, FileError> {
        let Source { path, media_type, .. } = &self.source;
        let is_pdf = media_type == media::PDF;
        let (sizes, measures) = match is_pdf {
            true => (files.full_sizes(path, media_type)?, measures(path)?),
            false => Default::default(),
        };
        let mut draw = |index: usize| -> Result<Drawn, FileError> {
            if !is_pdf {
                let flaw = files.examine_page((path, media_type), index, 1.0, [16; 2])?.1;
                let Picture { pixels, pixels_per_point, .. } = Picture::open(&self.source, index)?;
                return Ok(Drawn { pixels: pixels.into_rgb8(), pixels_per_point, flaw });
            }
            let found = sizes.get(index).zip(measures.get(index));
            let (size, (units, unit)) =
                found.ok_or_else(|| FileError::damaged("a page is missing"))?;
            let scale = (self.long_side.unwrap_or(size[0].max(size[1])) as f32 + 0.5) / units;
            let (pixels, flaw) = files.examine_page((path, media_type), index, scale, *size)?;
            let (across, down) = (pixels.width(), pixels.height());
            let pixels = match pixels {
                // The page is opaque.
                DynamicImage::ImageRgba8(rgba) => {
                    let mut rgb = RgbImage::from_pixel(across, down, Rgb([0; 3]));
                    let pairs = rgb.as_chunks_mut::<3>().0.iter_mut().zip(rgba.as_chunks::<4>().0);
                    pairs.for_each(|(to, [red, green, blue, _])| *to = [*red, *green, *blue]);
                    rgb
                }
                other => other.into_rgb8(),
            };
            Ok(Drawn { pixels, pixels_per_point: f64::from(scale / unit), flaw })
        };
        let mut flaws = Vec::new();
        let mut pages = self.source.pages.iter().zip(&self.covers).map(|(index, covers)| {
            let mut page = draw(*index)?;
            let flaw = page.flaw.filter(|_| !redaction::is_closed(covers));
            flaws.extend(flaw.map(|kind| Flaw { page: *index, kind }));
            cover(&mut page.pixels, covers).map(|()| page)
        });
        match self.media_type.as_str() {
            media::PDF => write_pdf(&mut pages, &self.made, &self.out)?,
            media::TIFF => write_tiff(&mut pages, &self.out)?,
            single => {
                let page =
                    pages.next().ok_or_else(|| FileError("no page was asked for".into()))??;
                if single == media::JPEG {
                    std::fs::write(&self.out, jpeg(&page)?)?;
                } else {
                    let saved = page.pixels.save_with_format(&self.out, ImageFormat::Png);
                    saved.map_err(FileError::damaged)?;
                }
            }
        }
        Ok(flaws)
    }
}
