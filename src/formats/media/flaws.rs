//! What may be wrong with a page as the portal shows and copies it.

use std::path::Path;

use image::DynamicImage;
use serde::{Deserialize, Serialize};

use super::repair::survey;
use super::{FileError, Opened, Opener, PDF, Size, Source, pdf_damage, pdf_text, picture, raster};
use crate::domain::named_enum;

named_enum! {
    FlawKind {
        Unreadable = "unreadable",
        /// Part of it is not drawn.
        Incomplete = "incomplete",
        MissingLetters = "missing_letters",
        /// The copy's page does not look like the source's.
        Differs = "differs",
        /// A formula or a field shows the day on which the file was converted.
        CurrentDate = "current_date",
        /// It has notes or comments whose text is not on the page.
        Notes = "notes",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Flaw {
    /// From 0.
    pub page: usize,
    pub kind: FlawKind,
}

impl Opened {
    /// What can be told of a page without drawing it, and whether the renderer drew all of it.
    fn flaw(
        &self,
        index: usize,
        is_complete: bool,
        reads_pictures: bool,
    ) -> Result<Option<FlawKind>, FileError> {
        let page = self.page(index)?;
        if self.remarked() == Some(FlawKind::MissingLetters) || pdf_text::lacks_letters(page) {
            return Ok(Some(FlawKind::MissingLetters));
        }
        Ok(pdf_damage::find(page, reads_pictures)
            .or((!is_complete).then_some(FlawKind::Incomplete))
            .or(self.remarked())
            .or(survey::has_notes(page).then_some(FlawKind::Notes)))
    }

    /// Draws a page with `scale` pixels to the unit.
    pub(crate) fn examine(
        &mut self,
        index: usize,
        scale: f32,
        takes_shortcut: bool,
    ) -> Result<(DynamicImage, Option<FlawKind>), FileError> {
        let (image, is_complete) = self.draw_by(index, scale, takes_shortcut)?;
        Ok((image, self.flaw(index, is_complete, true)?))
    }

    /// For a page whose pictures are known to be sound.
    pub(crate) fn is_flawless_beside_pictures(&self, index: usize) -> bool {
        let is_complete = self.page(index).is_ok_and(|it| !survey::has_undrawn_annotations(it));
        matches!(self.flaw(index, is_complete, false), Ok(None))
    }
}

impl Opener {
    /// Draws a page with `scale` pixels to the unit of a PDF, or a picture at `size`.
    pub(crate) fn examine_page(
        &mut self,
        (path, media_type): (&Path, &str),
        index: usize,
        scale: f32,
        size: [u32; 2],
    ) -> Result<(DynamicImage, Option<FlawKind>), FileError> {
        if media_type == PDF {
            return self.pdfs.open(path)?.examine(index, scale, false);
        }
        let found = raster::decode(path, media_type, index)?;
        let flaw = (!found.is_complete).then_some(FlawKind::Incomplete);
        Ok((picture::resize_as_pdf(found.pixels, size)?, flaw))
    }

    fn flaw(&mut self, source: &Source, index: usize) -> Result<Option<FlawKind>, FileError> {
        let side = Size::Thumbnail.long_side();
        if source.media_type != PDF {
            return Ok(self
                .examine_page((&source.path, &source.media_type), index, 1.0, [side; 2])?
                .1);
        }
        let pdf = self.pdfs.open(&source.path)?;
        let (width, height) = pdf.page(index)?.render_dimensions();
        Ok(pdf.examine(index, side as f32 / width.max(height), true)?.1)
    }

    pub(crate) fn examine(&mut self, source: &Source) -> Vec<Flaw> {
        let flaw = |page: &usize| {
            let kind = self.flaw(source, *page).unwrap_or(Some(FlawKind::Unreadable))?;
            Some(Flaw { page: *page, kind })
        };
        source.pages.iter().filter_map(flaw).collect()
    }
}
