//! Takes packages into the archive, each whole or not at all.
//!
//! Files are checked and measured in a scratch folder. Only then are they stored, and only then
//! does one transaction make them known. A crash in between leaves files that no record names.

mod staging;

use std::path::{Path, PathBuf};

use diesel::prelude::*;
use serde::Serialize;
use serde_json::json;

use self::staging::Staged;
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::catalogue::insert;
use crate::db::Tx;
use crate::db::schema::packages;
use crate::domain::access::Mode;
use crate::domain::named_enum;
use crate::error::{Error, Result};
use crate::package::{self, Container, Described, Finding, Package};
use crate::secrets::sha256_hex;
use crate::storage::Key;

named_enum! {
    Status {
        Imported = "imported",
        Unchanged = "unchanged",
        Refused = "refused",
    }
}

#[derive(Debug, Serialize)]
pub struct Report {
    pub path: String,
    pub status: Status,
    pub documents: usize,
    pub warnings: Vec<String>,
    pub errors: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Does every check and keeps nothing.
    pub dry_run: bool,
    /// For dossiers and stand-alone documents that state no mode.
    pub blank_mode: Option<Mode>,
}

/// Hears of each step: its name, and how many of how many documents it has done.
pub type Progress<'a> = &'a dyn Fn(&str, usize, usize);

#[derive(Debug, thiserror::Error)]
enum Stop {
    #[error(transparent)]
    Refused(#[from] Finding),
    #[error(transparent)]
    Failed(#[from] Error),
}

/// The packages that a path means: itself, or the ZIP files and package folders below it.
pub fn discover(path: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    let mut walk = walkdir::WalkDir::new(path).sort_by_file_name().into_iter();
    while let Some(entry) = walk.next() {
        match entry {
            Ok(entry) if entry.file_name().to_string_lossy().starts_with("._") => {}
            Ok(entry) if entry.path().is_dir() => {
                if package::is_package_folder(entry.path()) {
                    if entry.file_type().is_dir() || entry.depth() == 0 {
                        walk.skip_current_dir();
                    }
                    found.push(entry.into_path());
                }
            }
            Ok(entry) => {
                if entry
                    .path()
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
                {
                    found.push(entry.into_path());
                }
            }
            // Importing what cannot be listed reports why.
            Err(error) => found.extend(error.path().map(Path::to_owned)),
        }
    }
    if found.is_empty() { vec![path.to_owned()] } else { found }
}

pub fn import(archive: &Archive, path: &Path, options: Options, progress: Progress) -> Report {
    let mut warnings = Vec::new();
    let (status, documents, errors) = match take_in(archive, path, options, progress, &mut warnings)
    {
        Ok((status, documents)) => (status, documents, Vec::new()),
        Err(stop) => (Status::Refused, 0, vec![stop.to_string()]),
    };
    let warnings = warnings.iter().map(Finding::to_string).collect();
    Report { path: path.display().to_string(), status, documents, warnings, errors }
}

fn take_in(
    archive: &Archive,
    path: &Path,
    options: Options,
    progress: Progress,
    warnings: &mut Vec<Finding>,
) -> Result<(Status, usize), Stop> {
    let mut container = Container::open(path)?;
    let package = package::read(&mut container, options.blank_mode, warnings)?;
    let total = package.documents.len();
    let scratch = archive.scratch()?;

    let mut staged = Vec::new();
    for document in &package.documents {
        progress("checking", staged.len(), total);
        staged.push(staging::stage(&mut container, document, scratch.path(), warnings)?);
    }
    let digest = digest(&package, &staged)?;
    if archive.db.read(|tx| is_held(tx, &package, &digest))?? {
        return Ok((Status::Unchanged, total));
    }

    let mut contents = Vec::new();
    for (document, files) in package.documents.iter().zip(&staged) {
        progress("reading", contents.len(), total);
        let is_secret = package
            .dossier
            .iter()
            .chain([&document.described])
            .any(|it| it.mode == Some(Mode::Secret));
        contents.push(staging::inspect(archive, document, is_secret, files, warnings)?);
    }
    if options.dry_run {
        return Ok((Status::Imported, total));
    }

    for (done, files) in staged.iter().enumerate() {
        progress("storing", done, total);
        files.iter().try_for_each(|file| {
            archive.storage.put_file(&Key::original(&file.sha256), &file.path)
        })?;
    }
    let source = crate::vietnamese::tidy(&path.file_name().unwrap_or_default().to_string_lossy());
    let status = archive.db.write(|tx| {
        // Another import may have come in between.
        match is_held(tx, &package, &digest)? {
            Ok(false) => {}
            other => return Ok(other.map(|_| Status::Unchanged)),
        }
        diesel::insert_into(packages::table)
            .values((
                packages::id.eq(&package.id),
                packages::digest.eq(&digest),
                packages::source.eq(&source),
                packages::imported_at.eq(tx.now),
            ))
            .execute(tx.conn)?;
        insert::package(tx, &package, &contents)?;
        audit::record(
            tx,
            None,
            "imported",
            Subject::Package(&package.id),
            json!({ "documents": total, "digest": digest }),
        )?;
        Ok(Ok(Status::Imported))
    })??;
    Ok((status, total))
}

/// The same for a ZIP and its folder, and for any layout of the same XML.
fn digest(package: &Package, staged: &[Vec<Staged>]) -> Result<String> {
    // Not the mode that was taken for a blank one: that depends on how the import was run.
    let stated = |described: &Described| (described.code.clone(), described.description.clone());
    let documents = package.documents.iter().zip(staged).map(|(document, files)| {
        (stated(&document.described), files.iter().map(|file| &file.sha256).collect::<Vec<_>>())
    });
    Ok(sha256_hex(serde_json::to_vec(&(
        &package.fonds_code,
        package.dossier.as_ref().map(stated),
        documents.collect::<Vec<_>>(),
    ))?))
}

/// Whether this very package is held. Another one under its id or its codes is a finding.
fn is_held(tx: &mut Tx, package: &Package, digest: &str) -> Result<Result<bool, Finding>> {
    let held: Option<String> =
        packages::table.find(&package.id).select(packages::digest).first(tx.conn).optional()?;
    let cause = match held {
        Some(held) if held == digest => return Ok(Ok(true)),
        Some(_) => format!(
            "the archive holds a package {} with other content, and does not replace it",
            package.id
        ),
        None => match insert::taken_code(tx, package)? {
            Some(code) => format!("the code {code} already belongs to a record of another package"),
            None => return Ok(Ok(false)),
        },
    };
    Ok(Err(Finding::new("METS.xml", cause)))
}
