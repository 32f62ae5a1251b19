//! What art. 8 asks about a digitised file: resolution, colour depth, text layer, bit rate, its
//! claim to be PDF/A, and its signatures.

use std::io::Read;
use std::path::{Path, PathBuf};

use hayro::hayro_interpret::font::GlyphRun;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, SoftMask, interpret,
};
use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Dict, Name, Object, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, Rect};
use serde::{Deserialize, Serialize};

use super::pdf_signatures::{self, Coverage, FileSignature};
use super::{FileError, MAX_PAGES, PDF, PICTURES, is_recording, pdf, raster, recording};
use crate::formats::signing::{Trust, foreign};

/// The part of a page that pictures cover when it is a scan.
const SCANNED_PART: f64 = 0.4;
/// A picture that covers less is a stamp or a logo, unless the scan is cut into such pieces.
const LAYER_PART: f64 = 0.2;
const MAX_SIGNATURE_BYTES: u64 = 64 << 20;
const PDFA_NAMESPACE: &str = "http://www.aiim.org/pdfa/ns/id/";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub path: PathBuf,
    pub media_type: String,
    /// A CMS signature of the file, in a file of its own.
    pub detached: Option<PathBuf>,
    /// The certificates that a signer's must lead to.
    pub trust: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct PageTraits {
    pub is_scan: bool,
    pub dots_per_inch: Option<f64>,
    /// For each pixel.
    pub bits: Option<u32>,
    pub has_text: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Traits {
    pub pages: Vec<PageTraits>,
    /// Part and level, as `2b`.
    pub pdfa: Option<String>,
    pub bits_per_second: Option<f64>,
    pub signatures: Vec<FileSignature>,
}

struct Layer {
    /// In square points.
    area: f64,
    dots_per_inch: f64,
    bits: Option<u32>,
}

#[derive(Default)]
struct Survey {
    layers: Vec<Layer>,
    has_text: bool,
}

fn components(space: &Object) -> Option<u32> {
    let (name, detail) = match space {
        Object::Name(name) => (name.clone(), None),
        Object::Array(parts) => {
            let mut parts = parts.flex_iter();
            (parts.next::<Name>()?, parts.next::<Stream>())
        }
        _ => return None,
    };
    match &*name {
        b"DeviceGray" | b"CalGray" | b"G" | b"Indexed" | b"I" | b"Separation" => Some(1),
        b"DeviceRGB" | b"CalRGB" | b"RGB" | b"Lab" => Some(3),
        b"DeviceCMYK" | b"CMYK" => Some(4),
        b"ICCBased" => detail?.dict().get("N"),
        _ => None,
    }
}

fn bits(picture: &Stream) -> Option<u32> {
    let either = |long: &str, short: &str| {
        picture.dict().get::<Object>(long).or_else(|| picture.dict().get(short))
    };
    let depth = picture.dict().get::<u32>("BitsPerComponent").or_else(|| picture.dict().get("BPC"));
    match either("ColorSpace", "CS") {
        Some(space) => Some(components(&space)? * depth.unwrap_or(8)),
        // JPEG 2000 states its own.
        None => raster::jpeg_2000_bits(&picture.raw_data()),
    }
}

impl Device<'_> for Survey {
    fn draw_image(&mut self, image: Image<'_, '_>, props: ImageDrawProps<'_>) {
        let [a, b, c, d, ..] = props.transform.as_coeffs();
        let (width, height) = (f64::from(image.width()), f64::from(image.height()));
        let mut layer = Layer {
            area: props.transform.determinant().abs() * width * height,
            dots_per_inch: 72.0 / a.hypot(b).max(c.hypot(d)),
            bits: Some(1),
        };
        if let Image::Raster(raster) = image {
            // A layered scan keeps its letters in a mask that is finer than its colours.
            let masks = ["Mask", "SMask"].map(|key| raster.stream().dict().get::<Stream>(key));
            let finest =
                masks.iter().flatten().filter_map(|it| it.dict().get::<u32>("Width")).max();
            layer.dots_per_inch *= finest.map_or(1.0, |it| (f64::from(it) / width).max(1.0));
            layer.bits = bits(raster.stream());
        }
        self.layers.push(layer);
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, '_>, _: DrawProps<'_>, _: &DrawMode) {
        self.has_text |= !run.glyphs().is_empty();
    }

    fn draw_path(&mut self, _: &BezPath, _: DrawProps<'_>, _: &DrawMode) {}

    fn push_clip_path(&mut self, _: &ClipPath) {}

    fn pop_clip(&mut self) {}

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'_>>, _: BlendMode) {}

    fn pop_transparency_group(&mut self) {}
}

/// Annotations are left out: the words of a signature are no text layer.
fn page_traits(page: &Page) -> PageTraits {
    let (width, height) = page.render_dimensions();
    let unit = f64::from(page.raw().get::<f32>("UserUnit").filter(|it| *it > 0.0).unwrap_or(1.0));
    let (area, cache) = (Rect::new(0.0, 0.0, width.into(), height.into()), InterpreterCache::new());
    let shown = Affine::new(page.initial_transform(true).as_coeffs());
    let mut context = Context::new(shown, area, &cache, page.xref(), pdf::settings());
    let mut survey = Survey::default();
    interpret(page.typed_operations(), page.resources(), &mut context, &mut survey);

    let Survey { mut layers, has_text } = survey;
    let is_scan = layers.iter().map(|it| it.area).sum::<f64>() > SCANNED_PART * area.area();
    let is_large = |it: &Layer| it.area > LAYER_PART * area.area();
    if layers.iter().any(is_large) {
        layers.retain(is_large);
    }
    layers.retain(|_| is_scan);
    PageTraits {
        is_scan,
        dots_per_inch: layers.iter().map(|it| it.dots_per_inch / unit).reduce(f64::max),
        bits: layers
            .iter()
            .map(|it| it.bits)
            .collect::<Option<Vec<_>>>()
            .and_then(|it| it.into_iter().max()),
        has_text,
    }
}

/// XMP has the part and the level as elements or as attributes.
fn pdfa_claim(pdf: &Pdf) -> Option<String> {
    let xmp =
        pdf.xref().get::<Dict>(pdf.xref().root_id())?.get::<Stream>("Metadata")?.decoded().ok()?;
    let text = String::from_utf8_lossy(&xmp);
    let document =
        roxmltree::Document::parse(text.get(text.find('<')?..=text.rfind('>')?)?).ok()?;
    let value = |name: &str| {
        document.descendants().find_map(|node| {
            let own = node.text().filter(|_| node.has_tag_name((PDFA_NAMESPACE, name)));
            own.or(node.attribute((PDFA_NAMESPACE, name))).map(str::trim)
        })
    };
    let claim = format!("{}{}", value("part")?, value("conformance").unwrap_or_default());
    Some(claim.to_lowercase()).filter(|it| it.len() <= 2)
}

fn detached(
    subject: &Subject,
    path: &Path,
    trust: Option<&Trust>,
) -> Result<FileSignature, FileError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MAX_SIGNATURE_BYTES).read_to_end(&mut bytes)?;
    let lines = String::from_utf8_lossy(&bytes);
    let armoured: String =
        lines.lines().map(str::trim).filter(|it| !it.starts_with("-----")).collect();
    let decoded = data_encoding::BASE64.decode(armoured.as_bytes()).ok();
    let feed = |hash: &mut aws_lc_rs::digest::Context| {
        let (mut file, mut piece) = (std::fs::File::open(&subject.path)?, Vec::new());
        while file.by_ref().take(1 << 20).read_to_end(&mut piece)? > 0 {
            hash.update(&piece);
            piece.clear();
        }
        Ok(())
    };
    let examined =
        foreign::examine(decoded.as_ref().unwrap_or(&bytes), &feed, None, trust).map_err(|it| it.0);
    Ok(FileSignature { field: String::new(), examined, coverage: Coverage::Whole, mark: None })
}

pub(crate) fn of(subject: &Subject) -> Result<Traits, FileError> {
    let trust = subject.trust.as_ref().map(std::fs::read).transpose()?;
    let trust = trust.map(|it| Trust::parse(&it)).transpose().map_err(|it| FileError(it.0))?;
    let (path, mut traits) = (&subject.path, Traits::default());
    match subject.media_type.as_str() {
        PDF => {
            let pdf = pdf::as_it_is(path)?;
            if pdf.pages().is_empty() {
                return Err(FileError::damaged("no pages"));
            }
            traits.pages = pdf.pages().iter().take(MAX_PAGES).map(page_traits).collect();
            traits.pdfa = pdfa_claim(&pdf);
            traits.signatures = pdf_signatures::examine(&pdf, trust.as_ref());
        }
        kind if PICTURES.contains(&kind) => {
            if !raster::decode(path, kind, 0)?.is_complete {
                return Err(FileError::damaged("a part of the picture is missing"));
            }
            let page = |(dots_per_inch, bits)| PageTraits {
                is_scan: true,
                dots_per_inch,
                bits,
                has_text: false,
            };
            traits.pages = raster::fineness(path, kind)?.into_iter().map(page).collect();
        }
        kind if is_recording(kind) => traits.bits_per_second = recording::bit_rate(path, kind)?,
        _ => {}
    }
    let beside = subject.detached.as_ref().map(|it| detached(subject, it, trust.as_ref()));
    traits.signatures.extend(beside.transpose()?);
    Ok(traits)
}
