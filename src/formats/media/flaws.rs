//! What may be wrong with a page as the portal shows and copies it.

use std::path::Path;

use image::DynamicImage;
use image::imageops::FilterType;
use serde::{Deserialize, Serialize};

use super::{FileError, Opener, PDF, Size, Source, pdf_damage, pdf_text, picture, raster};
use crate::domain::named_enum;

named_enum! {
    FlawKind {
        Unreadable = "unreadable",
        /// Part of it is not drawn.
        Incomplete = "incomplete",
        MissingLetters = "missing_letters",
        /// The copy's page does not look like the source's.
        Differs = "differs",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Flaw {
    /// From 0.
    pub page: usize,
    pub kind: FlawKind,
}

impl Opener {
    /// Draws a page with `scale` pixels to the unit of a PDF, or a picture at `size`.
    pub(crate) fn examine_page(
        &mut self,
        (path, media_type): (&Path, &str),
        index: usize,
        scale: f32,
        [width, height]: [u32; 2],
    ) -> Result<(DynamicImage, Option<FlawKind>), FileError> {
        if media_type != PDF {
            let found = raster::decode(path, media_type, index)?;
            let flaw = (!found.is_complete).then_some(FlawKind::Incomplete);
            // A PDF enlarges a picture without smoothing it.
            if width > found.pixels.width() {
                return Ok((found.pixels.resize_exact(width, height, FilterType::Nearest), flaw));
            }
            return Ok((picture::resize(found.pixels, width, height)?, flaw));
        }
        let pdf = self.pdfs.open(path)?;
        let (image, is_complete) = pdf.draw_by(index, scale, false)?;
        let page = pdf.page(index)?;
        let flaw = if pdf.has_unknown_font() || pdf_text::lacks_letters(page) {
            Some(FlawKind::MissingLetters)
        } else {
            pdf_damage::find(page).or((!is_complete).then_some(FlawKind::Incomplete))
        };
        Ok((image, flaw))
    }

    pub(crate) fn examine(&mut self, source: &Source) -> Vec<Flaw> {
        let side = Size::Thumbnail.long_side();
        let mut examine = |index: usize| {
            let scale = match source.media_type.as_str() {
                PDF => {
                    let (width, height) =
                        self.pdfs.open(&source.path)?.page(index)?.render_dimensions();
                    side as f32 / width.max(height)
                }
                _ => 1.0,
            };
            self.examine_page((&source.path, &source.media_type), index, scale, [side; 2])
        };
        let flaw = |page: &usize| {
            Some(Flaw {
                page: *page,
                kind: examine(*page).map_or(Some(FlawKind::Unreadable), |it| it.1)?,
            })
        };
        source.pages.iter().filter_map(flaw).collect()
    }
}
