//! Takes what a disposal has destroyed out of storage and out of the backups. Each destination also
//! gets the list of it, which a restore applies to any snapshot.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::File;
use std::io::Write;
use std::path::Path;

use diesel::prelude::*;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::inventory;
use super::snapshots::{self, DATABASE, DESTROYED, Destination, FILE_LIST, Manifest};
use crate::domain::ids::RecordId;
use crate::infra::archive::Archive;
use crate::infra::db::schema::{damaged_files, destroyed_files, page_words, records, redactions};
use crate::infra::db::{IDS_PER_QUERY, Tx, dump};
use crate::infra::error::{During, Result};
use crate::infra::storage::{Key, key};
use crate::services::catalogue::destroyed::{self, Tombstone};
use crate::services::requests::settle;

/// Stands in a snapshot's name before the number of records that had been destroyed when it was purged.
const PURGED: &str = "-h";
const TABLES: [&str; 9] = [
    "records",
    "files",
    "page_texts",
    "captions",
    "page_words",
    "redactions",
    "drafts",
    "transfer_documents",
    "transfer_files",
];

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Destroyed {
    records: Vec<Tombstone>,
    files: BTreeSet<String>,
    /// No file of these is left at the destination.
    is_purged: bool,
}

impl Destroyed {
    fn of(tx: &mut Tx) -> Result<Self> {
        let files =
            destroyed_files::table.filter(destroyed_files::deleted).select(destroyed_files::key);
        Ok(Self {
            files: files.load(tx.conn)?.into_iter().collect(),
            records: destroyed::all(tx)?,
            is_purged: false,
        })
    }

    pub fn at(destination: &Destination) -> Result<Self> {
        let bytes = destination.vault().get(&Key::at(DESTROYED))?;
        Ok(bytes
            .map(|it| serde_json::from_slice(&it))
            .transpose()
            .during(format_args!("read {DESTROYED}"))?
            .unwrap_or_default())
    }

    pub fn has(&self, id: &RecordId) -> bool {
        self.records.iter().any(|it| it.record_id == *id)
    }

    pub fn add(&mut self, other: Self) {
        self.records.extend(other.records);
        self.files.extend(other.files);
    }

    /// In a database that was just restored.
    pub fn apply(&self, tx: &mut Tx) -> Result<()> {
        let mut hidden = Vec::new();
        for tombstone in &self.records {
            hidden.extend(destroyed::apply(tx, tombstone)?);
        }
        self.files.iter().try_for_each(|key| destroyed::condemn(tx, &Key::at(key)))?;
        if hidden.is_empty() { Ok(()) } else { settle::settle_for_records(tx, &hidden) }
    }

    fn rewrite_database(&self, from: &Path, to: &Path) -> Result<()> {
        let ids: HashSet<&RecordId> = self.records.iter().map(|it| &it.record_id).collect();
        let drafts: HashSet<i64> =
            self.records.iter().flat_map(Tombstone::drafts).map(|it| it.0).collect();
        dump::rewrite(from, to, &TABLES, |table, row: &mut Map<String, Value>| {
            let text = |name: &str| row.get(name).and_then(Value::as_str).unwrap_or_default();
            let is_gone = ids.contains(&RecordId(
                text(if table == "records" { "id" } else { "record_id" }).to_owned(),
            ));
            match table {
                "page_words" | "redactions" => {
                    return !self.files.contains(&Key::original(text("sha256")).to_string());
                }
                "drafts" => {
                    return !row
                        .get("request_id")
                        .and_then(Value::as_i64)
                        .is_some_and(|it| drafts.contains(&it));
                }
                "records" if is_gone => {
                    row.extend(
                        [
                            ("title", "".into()),
                            ("description", "{}".into()),
                            ("as_delivered", Value::Null),
                        ]
                        .map(|(name, value)| (name.to_owned(), value)),
                    );
                }
                "transfer_documents" | "transfer_files" if is_gone => {
                    drop(row.insert("title".into(), "".into()))
                }
                _ => return !is_gone,
            }
            true
        })
    }

    fn rewrite_list(&self, path: &Path) -> Result<()> {
        const WRITE: &str = "rewrite the list of files";
        let new = path.with_extension("new");
        let mut out = GzEncoder::new(
            std::io::BufWriter::new(File::create(&new).during(WRITE)?),
            Compression::fast(),
        );
        for key in snapshots::listed_in(path)? {
            let key = key?.to_string();
            if !self.files.contains(&key) {
                writeln!(out, "{key}").during(WRITE)?;
            }
        }
        out.finish()
            .and_then(|mut it| it.flush())
            .and_then(|()| std::fs::rename(new, path))
            .during(WRITE)
    }

    /// The new snapshot is whole before the old one goes.
    fn rewrite_snapshot(
        &self,
        destination: &Destination,
        (name, new): (&str, &str),
        scratch: &Path,
    ) -> Result<()> {
        let (manifest, mut parts) = (destination.manifest(name)?, BTreeMap::new());
        for part in manifest.parts.keys() {
            let path = destination.fetch(name, part, scratch)?;
            match part.as_str() {
                DATABASE => self.rewrite_database(&path, &path)?,
                FILE_LIST => self.rewrite_list(&path)?,
                _ => {}
            }
            parts.insert(
                part.clone(),
                destination.vault().put_verified(
                    &snapshots::folder(new).file(part),
                    &path,
                    scratch,
                )?,
            );
        }
        destination.finish(new, &Manifest { parts, ..manifest })?;
        destination.delete(name)
    }
}

/// Whether a file is missing because it was destroyed.
pub(super) fn is_destroyed(tx: &mut Tx, key: &Key) -> Result<bool> {
    Ok(destroyed_files::table.find(key.to_string()).count().get_result::<i64>(tx.conn)? > 0)
}

/// Deletes the condemned files, and all that was made of them. One that another record has stays.
pub fn own_storage(archive: &Archive) -> Result<()> {
    let (storage, waiting) =
        (&archive.storage, destroyed_files::table.filter(destroyed_files::deleted.eq(false)));
    for name in
        archive.db.read(|tx| Ok(waiting.select(destroyed_files::key).load::<String>(tx.conn)?))?
    {
        let (key, row) = (Key::at(&name), destroyed_files::table.find(&name));
        if key.is_in(key::ORIGINALS) && !archive.db.read(|tx| inventory::is_needed(tx, &key))? {
            storage.delete_folder(&Key::pages(key.name()))?;
            for made in [Key::rendition(key.name()), Key::first_rendition(key.name())] {
                storage.delete(&made)?;
                storage.drop_local_copy(&made);
            }
        }
        // Under the write lock, so that no import names the file meanwhile.
        archive.db.write(|tx| {
            if !is_destroyed(tx, &key)? || inventory::is_needed(tx, &key)? {
                return Ok(diesel::delete(row).execute(tx.conn).map(drop)?);
            }
            storage.delete(&key)?;
            storage.drop_local_copy(&key);
            diesel::delete(page_words::table.filter(page_words::sha256.eq(key.name())))
                .execute(tx.conn)?;
            diesel::delete(redactions::table.filter(redactions::sha256.eq(key.name())))
                .execute(tx.conn)?;
            diesel::delete(damaged_files::table.filter(damaged_files::key.eq(&name)))
                .execute(tx.conn)?;
            Ok(diesel::update(row)
                .set(destroyed_files::deleted.eq(true))
                .execute(tx.conn)
                .map(drop)?)
        })?;
    }
    Ok(())
}

/// The codes of the records that a destination lists as destroyed and this archive still holds, as
/// after a restore that could not reach it. They are only named: a rehearsal may have written the list.
pub(crate) fn revived(archive: &Archive, destination: &Destination) -> Result<Vec<String>> {
    if !destination.has_backups_of(archive.keys.fingerprint)? {
        return Ok(Vec::new());
    }
    let listed = Destroyed::at(destination)?.records;
    archive.db.read(|tx| {
        let mut codes = Vec::new();
        for some in listed.chunks(IDS_PER_QUERY) {
            let held = records::table
                .filter(records::id.eq_any(some.iter().map(|it| &it.record_id)))
                .filter(records::dropped.eq(false));
            codes.extend(held.select(records::code).load::<String>(tx.conn)?);
        }
        codes.sort();
        Ok(codes)
    })
}

/// The copies of the database that upgrades have left on this node.
pub fn saved_databases(archive: &Archive) -> Result<()> {
    let destroyed = archive.db.read(Destroyed::of)?;
    let saved = archive
        .config
        .data
        .join("upgrades")
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|it| it.path());
    saved
        .filter(|it| it.to_string_lossy().ends_with(".jsonl.gz"))
        .try_for_each(|path| destroyed.rewrite_database(&path, &path))
}

/// Does nothing at a destination that another database backs up to: a rehearsal destroys nothing there.
pub fn backups(archive: &Archive, destination: &Destination) -> Result<()> {
    let mut own = archive.db.read(Destroyed::of)?;
    let Some(last) = own.records.iter().map(|it| it.destroyed_at.0).max() else { return Ok(()) };
    if !destination.is_of(archive)? {
        return Ok(());
    }
    let (before, ending) = (Destroyed::at(destination)?, format!("{PURGED}{}", own.records.len()));
    let mut stale = Vec::new();
    for name in destination.finished()?.into_iter().filter(|name| !name.ends_with(&ending)) {
        stale.extend((destination.manifest(&name)?.taken_at <= last).then_some(name));
    }
    if stale.is_empty()
        && before.is_purged
        && (before.records.len(), &before.files) == (own.records.len(), &own.files)
    {
        return Ok(());
    }
    let list =
        |own: &Destroyed| destination.vault().put(&Key::at(DESTROYED), serde_json::to_vec(own)?);
    list(&own)?;
    for name in &stale {
        let new = format!("{}{ending}", name.split(PURGED).next().unwrap_or(name));
        own.rewrite_snapshot(destination, (name, &new), archive.scratch()?.path())?;
    }
    for key in own.files.iter().map(|it| Key::at(it)) {
        if !archive.db.read(|tx| inventory::is_needed(tx, &key))? {
            destination.vault().delete(&key)?;
        }
    }
    own.is_purged = true;
    list(&own)
}
