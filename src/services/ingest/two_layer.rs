//! Makes one PDF of a document's scans, as art. 8 wants it.

use std::path::{Path, PathBuf};

use super::Stop;
use super::staging::Staged;
use crate::domain::time::Moment;
use crate::formats::media::Source;
use crate::formats::media::traits::Subject;
use crate::formats::package::{Described, Finding};
use crate::formats::pdf::two_layer::TwoLayer;
use crate::formats::signing::common_name;
use crate::infra::config::Inspection;
use crate::infra::error::{During, Error};
use crate::infra::programs::Programs;
use crate::infra::sandbox::{Page, Sandbox};
use crate::infra::signers::Seal;

pub(crate) struct Scanning<'a> {
    pub programs: &'a Programs,
    pub settings: &'a Inspection,
    pub seal: Option<Seal<'a>>,
}

impl Scanning<'_> {
    /// `scans` has each picture file after its path in the delivery.
    pub(super) fn make(
        &self,
        sandbox: &Sandbox,
        (document, author, now): (&Described, &str, Moment),
        scans: &[(String, Staged)],
        scratch: &Path,
    ) -> Result<PathBuf, Stop> {
        let folder = tempfile::tempdir_in(scratch).during("make a scratch folder")?.keep();
        let (mut sources, mut words, picture) = (Vec::new(), Vec::new(), folder.join("page.jpg"));
        let languages = super::ocr::languages(&document.description);
        for (name, Staged { path, media_type, .. }) in scans {
            let (path, media_type) = (path.clone(), (*media_type).to_owned());
            let unreadable = |cause| Finding::unreadable(name, cause);
            let subject = Subject {
                path: path.clone(),
                media_type: media_type.clone(),
                detached: None,
                trust: None,
            };
            let pages = sandbox.traits(subject)?.map_err(unreadable)?.pages;
            // In the PDF, a guessed size would pass for a resolution, and widened pixels for colour.
            let (least, bits) = (self.settings.paper_dpi, self.settings.bits);
            for (page, index) in pages.iter().zip(0..) {
                match (page.dots_per_inch.map(f64::round), page.bits) {
                    (None, _) => {
                        return Err(Finding::new("no_resolution", name)
                            .with("limit", least)
                            .into());
                    }
                    (Some(found), _) if found < f64::from(least.min(100)) => {
                        return Err(Finding::new("low_resolution", name)
                            .with("pages", index + 1)
                            .with("found", found)
                            .with("limit", least)
                            .into());
                    }
                    (_, Some(found)) if found < bits => {
                        return Err(Finding::new("few_colours", name)
                            .with("pages", index + 1)
                            .with("found", found)
                            .with("limit", bits)
                            .into());
                    }
                    _ => {}
                }
                let page = Page { path: path.clone(), media_type: media_type.clone(), index };
                sandbox.draw_for_ocr(page, &picture)?.map_err(unreadable)?;
                words.push(
                    self.programs
                        .recognise(&picture, &languages, &folder)
                        .map_err(Error::from)?
                        .words,
                );
            }
            sources.push(Source {
                path,
                media_type,
                pages: (0..pages.len()).collect(),
                page_count: pages.len(),
            });
        }
        let out = folder.join("document.pdf");
        let signer = self.seal.as_ref().map(|it| common_name(it.signer.certificate()));
        let (title, author) = (document.title.clone(), author.to_owned());
        let order = TwoLayer {
            scans: sources,
            words,
            title,
            author,
            created: now.0,
            signer,
            out: out.clone(),
        };
        sandbox.two_layer(order)?.map_err(|cause| Finding::unreadable(&document.code, cause))?;
        self.seal.iter().try_for_each(|seal| seal.sign_pdf(&out)).during("sign a scan")?;
        Ok(out)
    }
}
