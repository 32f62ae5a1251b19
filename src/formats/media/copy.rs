//! What a copy is made from and marked with, and plain copies of pictures in their own format.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use ::tiff::encoder::{Compression, DeflateLevel, Rational, TiffEncoder, colortype};
use ::tiff::tags::{ResolutionUnit, Tag};

use image::{DynamicImage, GrayImage, ImageFormat, RgbImage};
use serde::{Deserialize, Serialize};

use super::{FileError, JPEG, JPEG_2000, PNG, TIFF, picture, raster, watermark};
use crate::domain::copies::{COPY_MARK, file_marker};
use crate::domain::time::Moment;
use crate::formats::fonts::{Font, Style};

/// The long side of A4, which a picture is taken to have when it states no believable resolution.
const A4_POINTS: f64 = 842.0;

/// How many times larger than on A4 the marks are on a page with this long side, in points.
pub(crate) fn mark_scale(long_side: f64) -> f64 {
    (long_side / A4_POINTS).round().max(1.0)
}

/// Art. 40.1 keeps the original's format. No crate writes JPEG 2000, and PNG loses nothing of it.
pub(crate) fn type_of_copy(media_type: &str) -> &str {
    if media_type == JPEG_2000 { PNG } else { media_type }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub path: PathBuf,
    pub media_type: String,
    /// Counted from 0, in order.
    pub pages: Vec<usize>,
    /// Of the whole file, as the viewer counts them.
    pub page_count: usize,
}

impl Source {
    /// The pixels of the largest wanted page of a picture file.
    pub(crate) fn most_pixels(&self) -> Result<u64, FileError> {
        let sizes = raster::sizes(&self.path, &self.media_type)?;
        let wanted = self.pages.iter().filter_map(|it| sizes.get(*it));
        Ok(wanted.map(|[width, height]| u64::from(*width) * u64::from(*height)).max().unwrap_or(0))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stamp {
    pub archive: String,
    pub code: String,
    /// The line that says how to verify the copy.
    pub verification: String,
    pub font: Option<PathBuf>,
    /// Set for a copy that will be signed.
    #[serde(with = "crate::domain::time::as_seconds")]
    pub signed_at: Option<Moment>,
}

impl Stamp {
    pub fn font(&self) -> Result<Cow<'static, [u8]>, FileError> {
        Ok(self
            .font
            .as_ref()
            .map(std::fs::read)
            .transpose()?
            .map_or(Cow::Borrowed(Style::Regular.serif()), Cow::Owned))
    }
}

pub struct Picture {
    /// 8-bit grey or RGB, upright, on white.
    pub pixels: DynamicImage,
    pub pixels_per_point: f64,
    /// The file itself, when a PDF can hold it as it is.
    pub jpeg: Option<Vec<u8>>,
}

impl Picture {
    pub fn open(source: &Source, index: usize) -> Result<Self, FileError> {
        Ok(Self::examine(source, index)?.0)
    }

    /// Also says whether all of it could be decoded.
    pub(crate) fn examine(source: &Source, index: usize) -> Result<(Self, bool), FileError> {
        let raster::Raster { pixels, dots_per_inch, is_complete } =
            raster::decode(&source.path, &source.media_type, index)?;
        let jpeg = (source.media_type == JPEG).then(|| std::fs::read(&source.path)).transpose()?;
        let long_side = f64::from(pixels.width().max(pixels.height()));
        // Cameras and screens write 72 or 96, which says nothing of a size on paper.
        let stated = dots_per_inch.filter(|dots| *dots >= 99.5).map(|dots| dots / 72.0);
        let pixels_per_point = stated
            .filter(|scale| (200.0..14_000.0).contains(&(long_side / scale)))
            .unwrap_or(long_side / A4_POINTS);
        // Each viewer would draw a damaged one in its own way.
        let jpeg = jpeg.filter(|it| is_complete && raster::is_plain_jpeg(it));
        Ok((Self { pixels, pixels_per_point, jpeg }, is_complete))
    }

    /// As a PDF shows it at this size.
    pub(crate) fn into_size(self, size: [u32; 2]) -> Result<DynamicImage, FileError> {
        picture::resize_as_pdf(self.pixels, size)
    }

    /// The picture between two white strips that hold the marks, so that they hide nothing.
    fn stamped(&self, stamp: &Stamp, is_first: bool) -> Result<DynamicImage, FileError> {
        let font = stamp.font()?;
        let font = Font::parse(&font)
            .map_err(|cause| FileError(format!("the font cannot be used: {cause}")))?;
        // The rasteriser's size is the line's height, which is 1.107 em in Times New Roman.
        let long_side =
            f64::from(self.pixels.width().max(self.pixels.height())) / self.pixels_per_point;
        let point = ((self.pixels_per_point * mark_scale(long_side)) as f32).max(1.3);
        let (width, strip) = (self.pixels.width(), (28.0 * point) as u32);
        let line = |text: &str, size: f32| {
            watermark::lettering(&font, text, size * point * 1.107, width as f32 * 0.96)
        };
        let blank = |height| RgbImage::from_pixel(width, height, image::Rgb([255; 3]));
        let (mut head, mut foot) = (blank(if is_first { strip } else { 0 }), blank(strip));

        let mut top = (2.0 * point) as u32;
        for text in [line(&stamp.archive, 9.0), line(&stamp.verification, 6.5)] {
            watermark::write_black(&mut foot, &text, width.saturating_sub(text.width()) / 2, top);
            top += text.height();
        }
        let mark = line(COPY_MARK, 10.0);
        let left = width.saturating_sub(mark.width() + (14.0 * point) as u32);
        watermark::write_black(&mut head, &mark, left, strip / 4);

        let (height, has_colour) =
            (head.height() + self.pixels.height() + strip, self.pixels.color().has_color());
        let [head, foot] = [head, foot].map(|it| {
            if has_colour { it.into_raw() } else { image::imageops::grayscale(&it).into_raw() }
        });
        let samples = [&head, self.pixels.as_bytes(), &foot].concat();
        let page = match has_colour {
            true => RgbImage::from_raw(width, height, samples).map(Into::into),
            false => GrayImage::from_raw(width, height, samples).map(Into::into),
        };
        page.ok_or_else(|| FileError::damaged("the picture has no area"))
    }
}

/// Art. 40.1: a plain copy keeps the original's format.
pub fn write_picture(source: &Source, stamp: &Stamp, out: &Path) -> Result<(), FileError> {
    let mut file = BufWriter::new(File::create(out)?);
    if source.media_type == TIFF {
        write_tiff(source, stamp, &mut file).map_err(FileError::damaged)?;
        return Ok(file.flush()?);
    }
    let picture = Picture::open(source, 0)?;
    let page = picture.stamped(stamp, true)?.into_rgb8();
    match source.media_type.as_str() {
        JPEG => {
            let side = |pixels: u32| u16::try_from(pixels).map_err(FileError::damaged);
            let mut encoder = jpeg_encoder::Encoder::new(&mut file, 92);
            encoder.set_density(jpeg_encoder::PixelDensity::dpi(
                (picture.pixels_per_point * 72.0).round().max(1.0) as u16,
            ));
            encoder
                .add_app_segment(15, file_marker(&stamp.code).into_bytes())
                .map_err(FileError::damaged)?;
            encoder
                .encode(
                    &page,
                    side(page.width())?,
                    side(page.height())?,
                    jpeg_encoder::ColorType::Rgb,
                )
                .map_err(FileError::damaged)?;
        }
        other => page
            .write_to(
                &mut file,
                ImageFormat::from_mime_type(type_of_copy(other)).unwrap_or(ImageFormat::Png),
            )
            .map_err(FileError::damaged)?,
    }
    Ok(file.flush()?)
}

fn write_tiff(
    source: &Source,
    stamp: &Stamp,
    file: &mut BufWriter<File>,
) -> Result<(), Box<dyn std::error::Error>> {
    let mut encoder =
        TiffEncoder::new(file)?.with_compression(Compression::Deflate(DeflateLevel::Balanced));
    for (place, index) in source.pages.iter().enumerate() {
        let picture = Picture::open(source, *index)?;
        let page = picture.stamped(stamp, place == 0)?;
        let resolution = Rational { n: (picture.pixels_per_point * 7200.0) as u32, d: 100 };
        macro_rules! write_as {
            ($colour:ty) => {{
                let mut image = encoder.new_image::<$colour>(page.width(), page.height())?;
                image.resolution(ResolutionUnit::Inch, resolution);
                image
                    .encoder()
                    .write_tag(Tag::ImageDescription, file_marker(&stamp.code).as_str())?;
                image.write_data(page.as_bytes())?;
            }};
        }
        if picture.pixels.color().has_color() {
            write_as!(colortype::RGB8);
        } else {
            write_as!(colortype::Gray8);
        }
    }
    Ok(())
}
