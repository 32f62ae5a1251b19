//! Moves an archive from SQLite and a folder to PostgreSQL and S3. The settings change last, so a
//! move that fails leaves the archive where it was.

use std::path::PathBuf;

use super::findings::{Findings, Part};
use super::inventory;
use super::mirror::Mirror;
use super::quarantine::DamageKind;
use crate::infra::archive::Archive;
use crate::infra::clock::Clock;
use crate::infra::config::Config;
use crate::infra::db::{Db, SQLITE_FILE, dump};
use crate::infra::error::{During, Error, Result};
use crate::infra::storage::{Storage, key};

pub struct Moved {
    pub findings: Findings,
    /// What is left of the old database.
    pub former: PathBuf,
}

fn copy_files(archive: &Archive, to: Option<&Storage>) -> Result<Findings> {
    let (mut findings, scratch) = (Findings::default(), archive.scratch()?);
    let Some(to) = to else { return Ok(findings) };
    let mut mirror = Mirror::new(&archive.storage, to, scratch.path());
    for folder in [key::ORIGINALS, key::PROOFS, key::COPIES, key::DELIVERIES, key::PACKAGES] {
        findings = findings.and(mirror.ensure_all(folder)?);
    }
    Ok(findings)
}

/// Files are copied while the portal still serves. The rest needs it stopped.
pub fn relocate(archive: Archive, database_url: &str, storage_url: Option<&str>) -> Result<Moved> {
    let data = archive.config.data.clone();
    if archive.config.database_url.is_some() {
        return Err(Error::Failed(
            "this archive is on PostgreSQL already: move it with `backup` and `restore`".into(),
        ));
    }
    archive.require_own_storage()?;
    let db = Db::connect(Some(database_url), &data, Clock::default())?;
    db.read(dump::require_empty)?;
    let storage = storage_url.map(|url| Storage::open(Some(url), &data)).transpose()?;
    copy_files(&archive, storage.as_ref())?;
    if !archive.presence.take_alone() {
        return Err(Error::Failed(
            "the archive is in use. Its files so far are copied: stop the portal, and run this again to finish".into(),
        ));
    }
    let mut findings = copy_files(&archive, storage.as_ref())?;
    let scratch = archive.scratch()?;
    let mut there =
        Mirror::new(&archive.storage, storage.as_ref().unwrap_or(&archive.storage), scratch.path());
    archive.db.read(|tx| {
        inventory::each(tx, |key| {
            if !there.holds(key)? {
                findings.note(key, Some(DamageKind::Missing));
            }
            Ok(())
        })
    })?;
    if let Some(fault) = findings.faults().first() {
        return Err(Error::Failed(format!("{fault}: run `phongdoc check --repair` first")));
    }
    let saved = scratch.path().join("database");
    archive.db.read(|tx| dump::write(tx, &saved))?;
    findings.count(Part::Database, db.write(|tx| dump::load(tx, &saved))?);
    let bucket = storage_url.or(archive.config.storage_url.as_deref());
    Config::edit(&data, &[("database_url", Some(database_url)), ("storage_url", bucket)])?;

    // Closing it folds the write-ahead log into the one file.
    drop(archive.db);
    let former = data.join(format!("{SQLITE_FILE}.moved"));
    std::fs::rename(data.join(SQLITE_FILE), &former).during("set the old database aside")?;
    Ok(Moved { findings, former })
}
