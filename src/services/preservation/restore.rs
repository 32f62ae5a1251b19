//! Makes an archive from a backup (art. 31). Nothing that exists is overwritten, and a restore that
//! was cut short can be run again.

use std::fs;
use std::path::{Path, PathBuf};

use super::backup_key::{self, BackupKey};
use super::findings::Part;
use super::journal::{self, Journal};
use super::mirror::Mirror;
use super::runs::{Run, RunKind};
use super::snapshots::{self, DATABASE, Destination, FILE_LIST, SETTINGS};
use super::{checkpoints, fixity, purge, settings_files};
use crate::domain::time::Moment;
use crate::infra::archive::Archive;
use crate::infra::clock::Clock;
use crate::infra::config::{Config, RESTORING};
use crate::infra::db::{Db, SQLITE_FILE, dump, migrations};
use crate::infra::error::{During, Error, Result};
use crate::infra::secrets::Keys;
use crate::infra::storage::{Key, Storage, key};
use crate::infra::{data_folder, secrets};

/// In the restored data folder.
pub(crate) const TO_REPEAT: &str = "to-repeat.txt";

pub struct RestoreOptions<'a> {
    pub source: &'a str,
    /// The newest, if none is named.
    pub snapshot: Option<&'a str>,
    /// A rehearsal: into SQLite and a folder, without the live archive's mail server and inbox.
    pub is_local: bool,
    /// Goes on with a bucket that already has files, as when only the database was lost.
    pub keeps_storage: bool,
    pub operator: &'a str,
    pub reason: &'a str,
    /// Gives the saved settings what the environment overrides.
    pub complete: &'a dyn Fn(Config) -> Result<Config>,
}

pub struct Restored {
    pub run: Run,
    /// Where files lie that the settings name outside the data folder, if there were any.
    pub outside: Option<PathBuf>,
}

/// What happened after the snapshot, as far as the backups know.
pub(crate) struct Aftermath {
    pub known_until: Moment,
    pub to_repeat: Vec<String>,
    /// Why a destination, or one of its files, could not be read.
    pub unasked: Vec<Error>,
    /// Why a destination could not be told where the new numbers begin.
    pub unreserved: Vec<Error>,
    /// A key was given that opens no destination.
    pub is_key_unused: bool,
}

fn claim(data: &Path) -> Result<()> {
    if data.join(RESTORING).exists() {
        for ending in ["", "-wal", "-shm"] {
            fs::remove_file(data.join(format!("{SQLITE_FILE}{ending}"))).ok();
        }
        return Ok(());
    }
    if data_folder::contents(data).next().is_some() {
        return Err(Error::Failed(format!(
            "{} is not empty: name a new folder with --data",
            data.display()
        )));
    }
    secrets::take_private_folder(data)?;
    secrets::write_private(&data.join(RESTORING), "")
}

/// Returns how many files there are.
fn restore_settings(from: &Destination, name: &str, data: &Path, scratch: &Path) -> Result<i64> {
    let mut count = 0;
    for part in from.manifest(name)?.parts.keys() {
        let Some(inner) = part.strip_prefix(SETTINGS).and_then(|it| it.strip_prefix('/')) else {
            continue;
        };
        let (place, fetched) =
            (settings_files::place_in(data, inner)?, from.fetch(name, part, scratch)?);
        secrets::create_private_folder(place.parent().unwrap_or(data))?;
        secrets::write_private(&place, fs::read(fetched).during("read a scratch file")?)?;
        count += 1;
    }
    Ok(count)
}

/// The file must not go on naming a database or a bucket that this archive does not use.
fn settle_places(data: &Path, order: &RestoreOptions) -> Result<Config> {
    let saved = Config::read_unfinished(data)?;
    let used = (order.complete)(saved.clone())?;
    let places = [
        ("database_url", &saved.database_url, &used.database_url),
        ("storage_url", &saved.storage_url, &used.storage_url),
    ];
    for (name, _, _) in places
        .iter()
        .filter(|(_, saved, used)| saved.is_some() && (order.is_local || saved != used))
    {
        Config::edit(data, &[(name, None)])?;
    }
    if order.is_local {
        Config::edit(data, &[("smtp_url", None), ("inbox", None)])?;
    }
    let config = (order.complete)(Config::read_unfinished(data)?)?;
    if order.is_local && (config.database_url.is_some() || config.storage_url.is_some()) {
        return Err(Error::Failed(
            "--local needs PHONGDOC_DATABASE_URL and PHONGDOC_STORAGE_URL unset".into(),
        ));
    }
    Ok(config)
}

/// Two archives on one bucket would delete each other's files. The marker names the storage that
/// this restore has begun to fill.
fn claim_storage(data: &Path, storage: &Storage, order: &RestoreOptions) -> Result<()> {
    let marker = data.join(RESTORING);
    let is_begun = fs::read_to_string(&marker).is_ok_and(|place| place == storage.place);
    if !is_begun && !order.keeps_storage && !storage.list(&Key::at(key::ORIGINALS))?.0.is_empty() {
        return Err(Error::Failed(format!(
            "{} already holds files. Set PHONGDOC_STORAGE_URL to an empty place or, if no other archive uses it, add --keep-storage",
            storage.place
        )));
    }
    secrets::write_private(&marker, &storage.place)
}

pub fn restore(
    data: &Path,
    order: &RestoreOptions,
    clock: Clock,
    program: PathBuf,
) -> Result<Restored> {
    restore_with(data, (order, None), clock, program).map(|(restored, _)| restored)
}

/// The scheduled destinations besides the source that hold this archive's backups. Why one cannot be
/// opened is added to `faults`.
fn others(
    from: &Destination,
    (config, keys, key): (&Config, &Keys, Option<&BackupKey>),
    faults: &mut Vec<Error>,
) -> Vec<Destination> {
    let open = |place: &String| {
        let other = Destination::open_with(place, &config.data, key.cloned())?;
        Ok(other.has_backups_of(keys.fingerprint)?.then_some(other))
    };
    let places = config.backup.destinations.iter().filter(|it| **it != from.storage.place);
    places.filter_map(|it| open(it).map_err(|cause| faults.push(cause)).ok()?).collect()
}

pub(crate) fn restore_with(
    data: &Path,
    (order, key): (&RestoreOptions, Option<BackupKey>),
    clock: Clock,
    program: PathBuf,
) -> Result<(Restored, Aftermath)> {
    let (from, started_at) =
        (Destination::open_with(order.source, data, key.clone())?, clock.now());
    let none = || Error::Failed(format!("{} holds no finished backup", order.source));
    // A disposal adds an ending to the name of each earlier snapshot.
    let is_meant = |name: &String| {
        order.snapshot.is_none_or(|it| name == it || name.starts_with(&format!("{it}-h")))
    };
    let name = from
        .finished()?
        .into_iter()
        .rfind(is_meant)
        .or(order.snapshot.map(str::to_owned))
        .ok_or_else(none)?;
    let mut destroyed = purge::Destroyed::at(&from)?;
    let taken_at = Moment(from.manifest(&name)?.taken_at);
    claim(data)?;
    let scratch = data_folder::scratch(data)?;
    let [database, list] =
        [DATABASE, FILE_LIST].map(|part| from.fetch(&name, part, scratch.path()));
    let (database, list) = (database?, list?);
    let settings = restore_settings(&from, &name, data, scratch.path())?;
    let (config, keys) = (settle_places(data, order)?, Keys::load(data)?);

    // Any destination may know more of what came after the snapshot.
    let (mut journal, mut unasked) = (Journal::starting_at(taken_at), Vec::new());
    let others = others(&from, (&config, &keys, key.as_ref()), &mut unasked);
    let all = || [&from].into_iter().chain(&others);
    // The snapshot may be older than the key.
    let proven = all().find_map(|it| it.vault().key);
    proven.map(|key| key.save(&backup_key::path(data))).transpose()?;
    let is_key_unused = key.is_some() && proven.is_none();
    for destination in all() {
        let learnt = journal.learn(destination, scratch.path(), &mut unasked);
        unasked.extend(learnt.err());
    }
    for other in &others {
        unasked.extend(purge::Destroyed::at(other).map(|it| destroyed.add(it)).err());
    }

    let db = Db::connect(config.database_url.as_deref(), data, clock.clone())?;
    let hint = "Set PHONGDOC_DATABASE_URL, or restore into SQLite with --local";
    db.read(dump::require_empty).map_err(|cause| Error::Failed(format!("{cause}. {hint}")))?;
    let storage = Storage::open(config.storage_url.as_deref(), data)?;
    claim_storage(data, &storage, order)?;
    let mut mirror = Mirror::new(from.vault(), &storage, scratch.path()).rereading(true);
    // What the backup lacks is found by the check below.
    for key in snapshots::listed_in(&list)? {
        mirror.ensure(&key?)?;
    }
    mirror.rereading(false).ensure_all(key::ORIGINALS)?;
    let (rows, to_repeat) = db.write(|tx| {
        let rows = dump::load(tx, &database)?;
        let pending = migrations::pending(&migrations::applied(tx)?)?;
        migrations::apply(tx, &pending)?;
        let to_repeat = journal.to_repeat(tx, taken_at, &destroyed)?;
        if !to_repeat.is_empty() {
            secrets::write_private(&data.join(TO_REPEAT), to_repeat.join("\n") + "\n")?;
        }
        unasked.extend(checkpoints::fetch(tx, &keys, &from, data).err());
        checkpoints::resume(tx, &keys, taken_at, order.reason)?;
        journal.skip_numbers(tx)?;
        destroyed.apply(tx).map(|()| (rows, to_repeat))
    })?;
    let reserving = all().filter(|_| !order.is_local);
    let unreserved = reserving.filter_map(|it| journal::reserve(&db, it).err()).collect();
    fs::remove_file(data.join(RESTORING)).during("finish the restore")?;
    drop((db, scratch));

    let archive = Archive::open(config, clock, program)?;
    purge::own_storage(&archive)?;
    let mut run = Run {
        started_at,
        source: order.source.to_owned(),
        snapshot: name,
        is_full: true,
        reason: order.reason.to_owned(),
        findings: fixity::check_everything(&archive)?,
        ..Run::begin(&archive, RunKind::Recovery, Some(order.operator))
    };
    run.findings.count(Part::Settings, settings);
    run.findings.count(Part::Database, rows);
    archive.db.write(|tx| run.log(tx))?;
    let outside = Some(data.join(settings_files::OUTSIDE)).filter(|it| it.exists());
    let aftermath = Aftermath {
        known_until: journal.known_until(),
        to_repeat,
        unasked,
        unreserved,
        is_key_unused,
    };
    Ok((Restored { run, outside }, aftermath))
}
