//! Makes the files of one plain, certified or paper copy, or of a recording's reading copy.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::run::{Output, Run, Task};
use super::verification::DETACHED_SIGNATURE;
use crate::domain::copies::{CopyType, PARTIAL_COPY, file_marker};
use crate::formats::hashing;
use crate::formats::media::{self, Flaw, Stamp};
use crate::formats::package::writer::free_name;
use crate::infra::archive::Archive;
use crate::infra::error::{During, Result};
use crate::infra::programs::recordings::Wanted;
use crate::services::catalogue::content::File;
use crate::services::preservation::originals;
use crate::services::reading;
use crate::services::reading::redacted::Copied;
use crate::services::requests::Item;
use crate::services::requests::trials::{Flaws, Trial};

/// Each file that holds ordered pages, with their indexes in it.
pub fn ordered_parts<'a>(item: &Item, files: &'a [File]) -> Vec<(&'a File, Vec<usize>)> {
    parts(&item.ordered_pages(), files)
}

/// The same, of any pages of a document.
pub fn parts<'a>(ordered: &BTreeSet<i32>, files: &'a [File]) -> Vec<(&'a File, Vec<usize>)> {
    let (mut parts, mut before) = (Vec::new(), 0);
    for file in files {
        let pages: Vec<usize> = ordered
            .range(before + 1..before + 1 + file.pages)
            .map(|page| (page - before - 1) as usize)
            .collect();
        parts.extend((!pages.is_empty()).then_some((file, pages)));
        before += file.pages;
    }
    parts
}

/// Works on an original while its checksum is being checked, and keeps the result only if it holds.
pub fn from_sound_original<T>(
    archive: &Archive,
    file: &File,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    originals::path(archive, file)?;
    std::thread::scope(|scope| {
        let (check, result) = (scope.spawn(|| originals::check(archive, file)), work());
        check.join().map_err(|_| "it crashed").during("check an original")?.and(result)
    })
}

/// Adds the flaws of one of a document's files.
pub fn note(all: &mut Flaws, files: &[File], file: &File, found: &[Flaw]) {
    let before: i32 =
        files.iter().take_while(|it| it.position < file.position).map(|it| it.pages).sum();
    for flaw in found {
        all.entry(flaw.kind).or_default().insert(before + 1 + flaw.page as i32);
    }
}

pub enum Rendered {
    /// With whether parts of them are withheld.
    Files(Vec<Output>, bool),
    /// It is not signed, because it may be wrong and nobody has accepted that.
    Held(Trial),
}

fn name(item: &Item, file: &File, extension: &str) -> String {
    let attachment =
        if file.position > 0 { format!("_kem-{}", file.position) } else { String::new() };
    free_name(&format!("{}{attachment}_ban-sao.{extension}", item.record.code), &mut HashSet::new())
}

pub fn item(run: &Run, task: &Task, scratch: &Path) -> Result<Rendered> {
    let (stamp, item) = (run.stamp(&task.code)?, &task.item);
    let (mut outputs, mut flaws, mut is_partial) = (Vec::new(), Flaws::new(), false);
    if let Some(file) = task.files.first().filter(|_| item.record.seconds > 0 && !item.is_paper()) {
        outputs.extend(from_sound_original(run.archive, file, || {
            recording(run, item, file, &stamp, scratch)
        })?);
    }
    for (file, pages) in
        ordered_parts(item, &task.files).into_iter().filter(|_| item.copy_type.is_some())
    {
        let (archive, path) = (run.archive, scratch.join(format!("copy-{}", file.position)));
        let media_type = from_sound_original(archive, file, || {
            let mut copied = Copied::of(archive, (file, pages), Some(run.request.id), scratch)?;
            let (source, mut stamp) = (copied.source.clone(), stamp.clone());
            if copied.is_partial {
                (is_partial, stamp.verification) =
                    (true, format!("{PARTIAL_COPY} · {}", stamp.verification));
            }
            if item.copy_type == Some(CopyType::Plain) && source.media_type != media::PDF {
                let media_type = media::type_of_copy(&source.media_type).to_owned();
                archive.sandbox.copy_as_picture(source, stamp, &path)??;
                return Ok(media_type);
            }
            if stamp.signed_at.is_some() {
                copied.note(archive.sandbox.copy_checked(source, stamp, &path)??);
                note(&mut flaws, &task.files, file, &copied.flaws);
            } else {
                archive.sandbox.copy_as_pdf(source, stamp, &path)??;
            }
            Ok(media::PDF.to_owned())
        })?;

        let extension = media_type.rsplit('/').next().unwrap_or_default().replace("jpeg", "jpg");
        outputs.push(Output { path, name: name(item, file, &extension), media_type });
    }
    if !flaws.is_empty() {
        let (found, known) = (
            Trial::new(item, &task.files, Ok(&flaws))?,
            run.archive.db.read(|tx| Trial::of(tx, item))?,
        );
        if !known.is_some_and(|it| it.accepted && it.version() == found.version()) {
            return Ok(Rendered::Held(Trial { held: true, ..found }));
        }
    }
    for pdf in outputs.iter().filter(|it| stamp.signed_at.is_some() && it.media_type == media::PDF)
    {
        run.archive.seal()?.sign_pdf(&pdf.path)?;
    }
    Ok(Rendered::Files(outputs, is_partial))
}

fn recording(
    run: &Run,
    item: &Item,
    file: &File,
    stamp: &Stamp,
    scratch: &Path,
) -> Result<Vec<Output>> {
    let (note, comment) = match item.copy_type {
        Some(_) => (
            stamp.verification.clone(),
            format!("{} {}", stamp.verification, file_marker(&stamp.code)),
        ),
        None => (
            reading::reader_line(&run.reader, &run.request),
            reading::reader_line(&run.reader, &run.request),
        ),
    };
    let wanted = Wanted {
        source: &originals::path(run.archive, file)?,
        seconds: item.record.seconds,
        archive: &stamp.archive,
        note: &note,
        comment: &comment,
        font: &stamp.font()?,
        announcement: run.archive.config.announcement.as_deref(),
    };
    let made = run.archive.programs.mark_recording(&wanted, scratch)?;
    let name = name(item, file, made.extension);
    let mut outputs = Vec::new();
    if stamp.signed_at.is_some() {
        let (path, signature) = (
            scratch.join("signature"),
            run.archive.seal()?.sign(&hashing::hash_file(&made.path)?.0, stamp.signed_at)?.0,
        );
        std::fs::write(&path, signature).during("write a signature")?;
        outputs.push(Output {
            path,
            name: format!("{name}.p7s"),
            media_type: DETACHED_SIGNATURE.into(),
        });
    }
    outputs.insert(0, Output { path: made.path, name, media_type: made.media_type.into() });
    Ok(outputs)
}
