//! Scales pixels, and encodes them as JPEG.

use image::imageops::FilterType;
use image::{DynamicImage, GrayImage, RgbImage};
use pic_scale::{
    ImageSize, ImageStore, ImageStoreMut, PicScaleError, Resampling, ResamplingFunction, Scaler,
};

use super::{FileError, MAX_PIXELS};

/// A smaller picture is enlarged to this, or its marks could not be read.
const SMALLEST_SIDE: u32 = 900;
pub const JPEG_QUALITY: u8 = 80;

pub fn check_size(width: u32, height: u32) -> Result<(), FileError> {
    match u64::from(width) * u64::from(height) {
        0 => Err(FileError::damaged("the picture has no area")),
        1..=MAX_PIXELS => Ok(()),
        _ => Err(FileError(format!("it has more than {} million pixels", MAX_PIXELS / 1_000_000))),
    }
}

/// The size at which a picture is shown: its own, but at most `long_side`.
pub fn fitted(size: [u32; 2], long_side: u32) -> [u32; 2] {
    let own = size[0].max(size[1]);
    let scale = f64::from(own.max(SMALLEST_SIDE).min(long_side)) / f64::from(own);
    size.map(|it| ((f64::from(it) * scale).round() as u32).max(1))
}

pub fn fit(picture: DynamicImage, long_side: u32) -> Result<DynamicImage, FileError> {
    let [width, height] = fitted([picture.width(), picture.height()], long_side);
    resize(picture, width, height)
}

/// A PDF enlarges a picture without smoothing it.
pub fn resize_as_pdf(
    picture: DynamicImage,
    [width, height]: [u32; 2],
) -> Result<DynamicImage, FileError> {
    if width > picture.width() {
        return Ok(picture.resize_exact(width, height, FilterType::Nearest));
    }
    resize(picture, width, height)
}

/// The picture is opaque. The result is grey or RGB.
pub fn resize(picture: DynamicImage, width: u32, height: u32) -> Result<DynamicImage, FileError> {
    fn run<const N: usize>(
        plan: &Resampling<u8, N>,
        pixels: &[u8],
        [from, to]: [ImageSize; 2],
    ) -> Result<Vec<u8>, PicScaleError> {
        let mut out = vec![0; to.width * to.height * N];
        let source = ImageStore::<u8, N>::from_slice(pixels, from.width, from.height)?;
        plan.resample(
            &source,
            &mut ImageStoreMut::<u8, N>::from_slice(&mut out, to.width, to.height)?,
        )?;
        Ok(out)
    }
    let is_grey = !picture.color().has_color();
    let picture: DynamicImage =
        if is_grey { picture.into_luma8().into() } else { picture.into_rgb8().into() };
    if (picture.width(), picture.height()) == (width, height) {
        return Ok(picture);
    }
    let sizes = [(picture.width(), picture.height()), (width, height)]
        .map(|(x, y)| ImageSize::new(x as usize, y as usize));
    let ([from, to], scaler, pixels) =
        (sizes, Scaler::new(ResamplingFunction::Hermite), picture.as_bytes());
    let scaled = if is_grey {
        let out =
            scaler.plan_planar_resampling(from, to).and_then(|plan| run(&*plan, pixels, sizes));
        GrayImage::from_raw(width, height, out.map_err(FileError::damaged)?).map(Into::into)
    } else {
        let out = scaler.plan_rgb_resampling(from, to).and_then(|plan| run(&*plan, pixels, sizes));
        RgbImage::from_raw(width, height, out.map_err(FileError::damaged)?).map(Into::into)
    };
    scaled.ok_or_else(|| FileError::damaged("the picture has no area"))
}

pub fn encode(image: &RgbImage) -> Result<Vec<u8>, FileError> {
    let mut jpeg = Vec::new();
    jpeg_rusturbo::JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY)
        .encode_rgb(image, image.width(), image.height())
        .map_err(FileError::damaged)?;
    Ok(jpeg)
}
