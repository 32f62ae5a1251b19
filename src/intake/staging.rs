//! Copies a document's files out of their package, checks them, and finds out what they hold.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::Stop;
use crate::archive::Archive;
use crate::catalogue::content::File;
use crate::catalogue::insert::Content;
use crate::domain::dates::seconds_of_play_time;
use crate::domain::ids::RecordId;
use crate::error::{During, Result};
use crate::media::{self, Extent, Layer};
use crate::package::{Container, Document, Finding, copy_checked};
use crate::programs::office;

/// Few enough that the sandbox's time limit is never met by a merely long file.
const PAGES_PER_TASK: usize = 25;

pub struct Staged {
    pub path: PathBuf,
    pub sha256: String,
    size: u64,
    media_type: &'static str,
}

pub fn stage(
    container: &mut Container,
    document: &Document,
    scratch: &Path,
    warnings: &mut Vec<Finding>,
) -> Result<Vec<Staged>, Stop> {
    let mut staged = Vec::new();
    for file in &document.files {
        let mut copy = tempfile::NamedTempFile::new_in(scratch).during("make a scratch file")?;
        let copied = copy_checked(container.reader(&file.path)?, &mut copy, file.checksum.as_ref())
            .map_err(|cause| {
                Finding::new(&file.path, format!("it cannot be unpacked ({cause})"))
            })?;
        if let Some(mismatch) = copied.mismatch {
            return Err(Finding::new(&file.path, mismatch).into());
        }
        if let Some(stated) = file.stated_size.filter(|stated| *stated != copied.size) {
            warnings.push(Finding::new(
                &file.path,
                format!("it has {} bytes, but METS states {stated}", copied.size),
            ));
        }
        let mut head = Vec::new();
        copy.reopen()
            .and_then(|file| file.take(8192).read_to_end(&mut head))
            .during("read a scratch file")?;
        // The sandbox remembers an open PDF by its path, so one path must mean one content.
        let path = scratch.join(&copied.sha256);
        copy.persist(&path).during("keep a scratch file")?;
        staged.push(Staged {
            path,
            sha256: copied.sha256,
            size: copied.size,
            media_type: office::media_type(file.name(), &head)
                .unwrap_or_else(|| media::sniff(&head)),
        });
    }
    Ok(staged)
}

/// A file that cannot be shown is kept, with its fault and without pages. A secret one is not drawn.
pub fn inspect(
    archive: &Archive,
    document: &Document,
    is_secret: bool,
    staged: &[Staged],
    warnings: &mut Vec<Finding>,
) -> Result<Content> {
    let (mut content, sandbox) = (Content::default(), &archive.sandbox);
    let mut pages_before = 0;
    for ((file, staged), position) in document.files.iter().zip(staged).zip(0..) {
        let mut warn = |cause: String| warnings.push(Finding::new(&file.path, cause));
        let scratch = archive.scratch()?;
        let (mut path, mut shown_as) = (staged.path.clone(), staged.media_type);
        let mut measured = Ok(Extent::default());
        if office::is_office(staged.media_type) {
            measured = archive.programs.office_to_pdf(&path, shown_as, scratch.path()).map(|pdf| {
                (path, shown_as) = (pdf, media::PDF);
                Extent::default()
            });
        }
        if measured.is_ok() {
            measured = sandbox.measure(&path, shown_as)?;
        }
        if media::is_recording(shown_as)
            && !measured.as_ref().is_ok_and(|extent| extent.seconds > 0)
        {
            measured = archive
                .programs
                .recording_seconds(&path, scratch.path())
                .map_or(measured, |seconds| Ok(Extent { pages: 0, seconds }));
        }
        if measured.is_ok() && shown_as == media::PDF && !is_secret {
            match sandbox.try_drawing(&path)? {
                Ok(true) => {}
                Ok(false) => warn("part of its first page cannot be shown".into()),
                Err(fault) => measured = Err(fault),
            }
        }
        let (extent, fault) = match measured {
            Ok(extent) => (extent, None),
            Err(fault) => {
                warn(format!("it is kept, but cannot be shown: {fault}"));
                (Extent::default(), Some(crate::vietnamese::tidy(&fault.0)))
            }
        };
        let pages = i32::try_from(extent.pages).during("count pages")?;

        if shown_as == media::PDF {
            for first in (0..extent.pages as usize).step_by(PAGES_PER_TASK) {
                match sandbox.text(&path, first..first + PAGES_PER_TASK)? {
                    Ok(texts) => {
                        let numbered = (pages_before + first as i32 + 1..).zip(texts);
                        content.text.extend(numbered);
                    }
                    Err(fault) => {
                        warn(format!(
                            "its text from page {} on cannot be searched: {fault}",
                            first + 1
                        ));
                        break;
                    }
                }
            }
        } else {
            let scan = |page| (pages_before + page, Layer { text: String::new(), is_scan: true });
            content.text.extend((1..=pages).map(scan));
        }
        if position == 0 && fault.is_none() && media::is_recording(staged.media_type) {
            let described =
                document.described.description.get("playTime").and_then(seconds_of_play_time);
            content.seconds =
                Some(extent.seconds).filter(|seconds| *seconds > 0).or(described).unwrap_or(0);
            if content.seconds == 0 {
                warn(
                    "neither the file nor <playTime> gives its length, so no fee is charged for it"
                        .into(),
                );
            }
        }

        pages_before += pages;
        content.files.push(File {
            record_id: RecordId::of_code(&document.described.code),
            position,
            name: crate::vietnamese::tidy(file.name()),
            media_type: staged.media_type.to_owned(),
            size: i64::try_from(staged.size).during("measure a file")?,
            sha256: staged.sha256.clone(),
            pages,
            fault,
        });
    }
    Ok(content)
}
