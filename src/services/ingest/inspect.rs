//! Finds out what a document's files hold: pages, playing time and text.

use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::staging::Staged;
use crate::domain::dates::seconds_of_play_time;
use crate::domain::ids::RecordId;
use crate::domain::vietnamese;
use crate::formats::media::{self, Extent, FileError, Layer};
use crate::formats::package::{Document, Finding, Role, alto};
use crate::infra::archive::Archive;
use crate::infra::error::{During, Result};
use crate::infra::programs::office;
use crate::infra::sandbox::Outcome;
use crate::services::catalogue::content::{Content, File};

/// Few enough that the sandbox's time limit is never met by a merely long file.
const PAGES_PER_TASK: usize = 25;
const MAX_WORDS_BYTES: u64 = 64 << 20;

pub struct Inspected {
    content: Content,
    /// The text of a large package would not fit in memory.
    text: Option<TempPath>,
    pub warnings: Vec<Finding>,
}

impl Inspected {
    pub fn into_content(self) -> Result<Content> {
        let Some(text) = &self.text else { return Ok(self.content) };
        let bytes = std::fs::read(text).during("read a scratch file")?;
        Ok(Content {
            text: postcard::from_bytes(&bytes).during("read a scratch file")?,
            ..self.content
        })
    }
}

struct Inspector<'a> {
    archive: &'a Archive,
    scratch: &'a Path,
    is_secret: bool,
    warnings: Vec<Finding>,
}

/// A file that cannot be shown is kept, with its fault and without pages. A secret one is not drawn.
pub fn inspect(
    archive: &Archive,
    document: &Document,
    is_secret: bool,
    staged: &[Staged],
    scratch: &Path,
) -> Result<Inspected> {
    let mut inspector = Inspector { archive, scratch, is_secret, warnings: Vec::new() };
    // The last shown file's pages are those from `shown` on.
    let (mut content, mut layers, mut shown) = (Content::default(), Vec::new(), 0);
    for ((file, staged), position) in document.files.iter().zip(staged).zip(0..) {
        let (mut extent, mut fault) = (Extent::default(), None);
        if file.role.is_shown() {
            shown = layers.len();
            match inspector.read(&file.path, staged, &mut layers)? {
                Ok(found) => extent = found,
                Err(cause) => {
                    inspector
                        .warnings
                        .push(Finding::new("not_shown", &file.path).with("cause", &cause));
                    fault = Some(vietnamese::tidy(&cause.0));
                }
            }
        } else if file.role == Role::Words && staged.size <= MAX_WORDS_BYTES {
            inspector.take_words(
                &file.path,
                staged,
                layers.get_mut(shown..).unwrap_or_default(),
            )?;
        }
        if position == 0 && fault.is_none() && media::is_recording(staged.media_type) {
            let described =
                document.described.description.get("playTime").and_then(seconds_of_play_time);
            content.seconds =
                Some(extent.seconds).filter(|seconds| *seconds > 0).or(described).unwrap_or(0);
            inspector
                .warnings
                .extend((content.seconds == 0).then(|| Finding::new("no_length", &file.path)));
        }
        content.files.push(File {
            record_id: RecordId::of_code(&document.described.code),
            position,
            name: vietnamese::tidy(file.name()),
            media_type: staged.media_type.to_owned(),
            size: i64::try_from(staged.size).during("measure a file")?,
            sha256: staged.sha256.clone(),
            pages: i32::try_from(extent.pages).during("count pages")?,
            fault,
        });
    }
    if layers.is_empty() {
        return Ok(Inspected { content, text: None, warnings: inspector.warnings });
    }
    let mut text = tempfile::NamedTempFile::new_in(scratch).during("make a scratch file")?;
    let bytes =
        postcard::to_stdvec(&(1_i32..).zip(layers).collect::<Vec<_>>()).during("keep a text")?;
    std::io::Write::write_all(&mut text, &bytes).during("write a scratch file")?;
    Ok(Inspected { content, text: Some(text.into_temp_path()), warnings: inspector.warnings })
}

/// The pages or the playing time of one file, and the text of each page.
pub(super) fn read_alone(
    archive: &Archive,
    staged: &Staged,
    is_secret: bool,
    scratch: &Path,
) -> Outcome<(Extent, Vec<Layer>)> {
    let (mut inspector, mut layers) =
        (Inspector { archive, scratch, is_secret, warnings: Vec::new() }, Vec::new());
    Ok(inspector.read("", staged, &mut layers)?.map(|extent| (extent, layers)))
}

impl Inspector<'_> {
    fn workspace(&self) -> Result<tempfile::TempDir> {
        tempfile::tempdir_in(self.scratch).during("make a scratch folder")
    }

    /// Adds a layer for each of the file's pages.
    fn read(&mut self, name: &str, staged: &Staged, layers: &mut Vec<Layer>) -> Outcome<Extent> {
        let (programs, kind) = (&self.archive.programs, staged.media_type);
        if office::is_office(kind) {
            let workspace = self.workspace()?;
            return match programs.office_to_pdf(&staged.path, kind, workspace.path()) {
                Ok(pdf) => self.read_pdf(name, pdf, layers),
                Err(fault) => Ok(Err(fault)),
            };
        } else if kind == media::PDF {
            return self.read_pdf(name, staged.path.clone(), layers);
        }
        let mut measured = self.archive.import_sandbox.measure(&staged.path, kind)?;
        if media::is_recording(kind) && !measured.as_ref().is_ok_and(|extent| extent.seconds > 0) {
            let seconds = programs.recording_seconds(&staged.path, self.workspace()?.path());
            measured = seconds.map_or(measured, |seconds| Ok(Extent { pages: 0, seconds }));
        }
        let pages = measured.as_ref().map_or(0, |extent| extent.pages);
        if pages > 1
            && !self.archive.import_sandbox.has_sound_headers(&staged.path, kind)?.unwrap_or(false)
        {
            self.warnings.push(Finding::new("partly_shown", name));
        }
        layers.extend((0..pages).map(|_| Layer { text: String::new(), is_scan: true }));
        Ok(measured)
    }

    fn read_pdf(&mut self, name: &str, path: PathBuf, layers: &mut Vec<Layer>) -> Outcome<Extent> {
        let sandbox = &self.archive.import_sandbox;
        let measured = sandbox.measure(&path, media::PDF)?;
        let drawn: Result<bool, FileError> = if measured.is_ok() && !self.is_secret {
            sandbox.try_drawing(&path)?
        } else {
            Ok(true)
        };
        self.warnings
            .extend(matches!(drawn, Ok(false)).then(|| Finding::new("partly_shown", name)));
        let measured = drawn.and(measured);
        let (before, pages) =
            (layers.len(), measured.as_ref().map_or(0, |extent| extent.pages as usize));
        for first in (0..pages).step_by(PAGES_PER_TASK) {
            match sandbox.text(&path, first..first + PAGES_PER_TASK)? {
                Ok(texts) => layers.extend(texts),
                Err(fault) => {
                    self.warnings.push(
                        Finding::new("text_lost", name)
                            .with("page", first + 1)
                            .with("cause", fault),
                    );
                    break;
                }
            }
        }
        layers.resize_with(before + pages, Layer::default);
        Ok(measured)
    }

    /// Gives scans the text of an ALTO or a plain text file.
    fn take_words(&mut self, name: &str, staged: &Staged, layers: &mut [Layer]) -> Result<()> {
        let bytes = std::fs::read(&staged.path).during("read a scratch file")?;
        let pages = match name.to_lowercase().ends_with(".xml") {
            true => alto::pages(name, &bytes)
                .map_err(|fault| self.warnings.push(fault))
                .unwrap_or_default(),
            false => {
                String::from_utf8_lossy(&bytes).split('\u{c}').map(vietnamese::tidy_lines).collect()
            }
        };
        for (layer, text) in
            layers.iter_mut().zip(pages).filter(|(layer, text)| layer.is_scan && !text.is_empty())
        {
            *layer = Layer { text, is_scan: false };
        }
        Ok(())
    }
}
