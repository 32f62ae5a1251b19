//! A page that is one upright picture and nothing else is scaled straight to its size, which saves
//! composing it pixel by pixel, and is compared with another without being drawn. Whatever is in
//! doubt is left to the renderer.

use hayro::hayro_interpret::font::GlyphRun;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageData, ImageDrawProps,
    InterpreterCache, InterpreterSettings, SoftMask, interpret_page,
};
use hayro::hayro_syntax::object::{Object, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::kurbo::{Affine, BezPath, Rect, Shape};
use image::{DynamicImage, GrayImage, RgbImage};
use sha2::{Digest, Sha256};

use super::likeness::Window;
use super::{pdf_digest, picture};

/// In pixels, by which the picture may miss the page's edges.
const SLACK: f64 = 2.0;
const NARROWEST_SCAN: u32 = 800;

/// In pixels, by which two pictures in the same place may seem to lie apart.
const ROUNDING: f64 = 0.01;

/// All that decides how such a page looks.
pub(crate) struct Scan {
    /// Of the picture, and of the resources that can change its colours.
    digest: [u8; 32],
    /// Where it lies, and what is seen of it.
    areas: [Rect; 2],
}

impl Scan {
    pub fn is_same(&self, other: &Self) -> bool {
        let sides = |it: &Self| it.areas.map(|it| [it.x0, it.y0, it.x1, it.y1]).concat();
        self.digest == other.digest
            && sides(self).iter().zip(sides(other)).all(|(a, b)| (a - b).abs() <= ROUNDING)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Nothing,
    Pixels,
    Digest,
}

struct Survey<'a> {
    page: Rect,
    marks: &'a [Rect],
    /// What each open clip leaves of the page. `None` if that lies within a mark.
    clips: Vec<Option<Rect>>,
    pictures: usize,
    has_more: bool,
    wanted: Wanted,
    decoded: Option<DynamicImage>,
    found: Option<Scan>,
}

/// Spares a page of text the survey.
fn has_large_picture(page: &Page) -> bool {
    let objects = &page.resources().x_objects;
    let mut streams = objects.keys().filter_map(|name| objects.get::<Stream>(name));
    streams.any(|stream| stream.dict().get::<u32>(b"Width") >= Some(NARROWEST_SCAN))
}

/// `None` unless the page is a scan.
fn survey<'a>(
    page: &Page,
    scale: f32,
    window: &'a Window,
    settings: &InterpreterSettings,
    wanted: Wanted,
) -> Option<Survey<'a>> {
    let area = Rect::new(0.0, 0.0, window.size[0].into(), window.size[1].into());
    let shown = Affine::translate((0.0, -f64::from(window.top)))
        * Affine::scale(scale.into())
        * Affine::new(page.initial_transform(true).as_coeffs());
    let cache = InterpreterCache::new();
    let mut survey = Survey {
        page: area,
        marks: &window.marks,
        clips: Vec::new(),
        pictures: 0,
        has_more: false,
        wanted,
        decoded: None,
        found: None,
    };
    has_large_picture(page).then_some(())?;
    interpret_page(
        page,
        &mut Context::new(shown, area, &cache, page.xref(), settings.clone()),
        &mut survey,
    );
    (survey.pictures == 1 && !survey.has_more).then_some(survey)
}

pub fn draw(
    page: &Page,
    scale: f32,
    size: [u32; 2],
    settings: &InterpreterSettings,
) -> Option<DynamicImage> {
    let window = Window { top: 0, size, marks: Vec::new() };
    survey(page, scale, &window, settings, Wanted::Nothing)?;
    let decoded = survey(page, scale, &window, settings, Wanted::Pixels)?.decoded?;
    picture::resize(decoded, size[0], size[1]).ok()
}

pub fn describe(
    page: &Page,
    scale: f32,
    window: &Window,
    settings: &InterpreterSettings,
) -> Option<Scan> {
    let Scan { digest, areas } = survey(page, scale, window, settings, Wanted::Digest)?.found?;
    let resources = [&page.resources().ext_g_states, &page.resources().color_spaces];
    let around = pdf_digest::of(&resources.map(|it| Object::Dict(it.clone())))?;
    Some(Scan { digest: Sha256::digest([digest, around].as_flattened()).into(), areas })
}

impl Survey<'_> {
    /// What can be drawn on now, unless that lies within a mark.
    fn open_area(&self) -> Option<Rect> {
        self.clips.last().copied().unwrap_or(Some(self.page))
    }
}

impl Device<'_> for Survey<'_> {
    fn draw_image(&mut self, image: Image<'_, '_>, props: ImageDrawProps<'_>) {
        let Some(open) = self.open_area() else { return };
        self.pictures += 1;
        let [across, skew_y, skew_x, down, ..] = props.transform.as_coeffs();
        let area = props.transform.transform_rect_bbox(Rect::new(
            0.0,
            0.0,
            image.width().into(),
            image.height().into(),
        ));
        let misses = [area.x0, area.y0, area.x1 - self.page.x1, area.y1 - self.page.y1];
        let fits = across > 0.0
            && down > 0.0
            && skew_x == 0.0
            && skew_y == 0.0
            && misses.iter().all(|it| it.abs() <= SLACK);
        let is_plain = props.soft_mask.is_none() && props.blend_mode == BlendMode::Normal;
        let (Image::Raster(raster), true) = (image, fits && is_plain) else {
            self.has_more = true;
            return;
        };
        if self.wanted == Wanted::Digest && self.pictures == 1 {
            self.found = pdf_digest::of(&[Object::Stream(raster.stream().clone())])
                .map(|digest| Scan { digest, areas: [area, area.intersect(open)] });
        }
        if self.wanted == Wanted::Pixels {
            let keep = |data, alpha: Option<_>| {
                self.decoded = match data {
                    _ if alpha.is_some() => None,
                    ImageData::Rgb(it) => {
                        RgbImage::from_raw(it.width, it.height, it.data).map(Into::into)
                    }
                    ImageData::Luma(it) => {
                        GrayImage::from_raw(it.width, it.height, it.data).map(Into::into)
                    }
                };
            };
            raster.with_rgba(keep, Some((self.page.x1 as u32, self.page.y1 as u32)));
        }
    }

    fn draw_glyph_run(&mut self, _: &GlyphRun<'_, '_>, _: DrawProps<'_>, mode: &DrawMode) {
        self.has_more |= self.open_area().is_some() && !matches!(mode, DrawMode::Invisible);
    }

    fn draw_path(&mut self, _: &BezPath, _: DrawProps<'_>, _: &DrawMode) {
        self.has_more |= self.open_area().is_some();
    }

    /// A clip may hide what the document's maker meant to hide.
    fn push_clip_path(&mut self, clip: &ClipPath) {
        let bounds = clip.path.bounding_box();
        let is_rectangle =
            clip.path.elements().len() <= 6 && (clip.path.area().abs() - bounds.area()).abs() < 1.0;
        let open =
            self.open_area().filter(|_| !self.marks.iter().any(|it| it.contains_rect(bounds)));
        self.has_more |= open.is_some()
            && !(is_rectangle && bounds.inflate(SLACK, SLACK).contains_rect(self.page));
        self.clips.push(open.map(|it| it.intersect(bounds)));
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn push_transparency_group(
        &mut self,
        opacity: f32,
        mask: Option<SoftMask<'_>>,
        mode: BlendMode,
    ) {
        self.has_more |= opacity < 1.0 || mask.is_some() || mode != BlendMode::Normal;
    }

    fn pop_transparency_group(&mut self) {}
}
