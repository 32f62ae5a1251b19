//! A backup while the portal serves (art. 30). The database and the list of files come from one
//! snapshot. A file is stored before any row names it and never changes, so copying the listed
//! files afterwards gives the archive of that moment.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::findings::{Findings, IntegrityError, Part};
use super::mirror::Mirror;
use super::quarantine::{self, DamageKind};
use super::runs::{self, Run, RunKind};
use super::snapshots::{self, DATABASE, Destination, FILE_LIST, Manifest, SETTINGS};
use super::{checkpoints, inventory, journal, purge, settings_files};
use crate::domain::time::{DAY, Moment};
use crate::infra::archive::Archive;
use crate::infra::db::{Db, Tx, dump};
use crate::infra::error::{During, Error, Result};
use crate::infra::secrets;
use crate::infra::storage::{Key, key};

const MOST_TRIES: usize = 5;

pub struct BackupOptions<'a> {
    pub place: &'a str,
    /// Also reads back every file that is already there, and replaces what is damaged.
    pub is_full: bool,
    /// The place may lack the backups that were made to it.
    pub is_new_medium: bool,
    /// Only a person's backup takes a destination over from the archive that this one was restored from.
    pub operator: Option<&'a str>,
    pub go_on: &'a dyn Fn() -> bool,
}

pub struct Made {
    pub run: Run,
    pub copied: i64,
}

/// Returns the number of rows.
fn save_state(tx: &mut Tx, scratch: &Path) -> Result<i64> {
    const LIST: &str = "list the files";
    let file = File::create(scratch.join(FILE_LIST)).during(LIST)?;
    let mut list = BufWriter::new(GzEncoder::new(file, Compression::fast()));
    inventory::each(tx, |key| writeln!(list, "{key}").during(LIST))?;
    list.into_inner().during(LIST)?.finish().during(LIST)?;
    dump::write(tx, &scratch.join(DATABASE))
}

/// False for a file that was deleted by right after the snapshot was taken.
fn report(tx: &mut Tx, key: &Key, harm: DamageKind) -> Result<bool> {
    let (part, is_needed) = (Part::of(key), inventory::is_needed(tx, key)?);
    if is_needed && part != Part::Deliveries {
        quarantine::report(tx, key, harm)?;
    }
    Ok(is_needed || (part == Part::Originals && !purge::is_destroyed(tx, key)?))
}

/// `None` when the snapshot names a file that has been deleted since, and has to be taken anew.
fn copy_state(
    archive: &Archive,
    mirror: &mut Mirror,
    scratch: &Path,
    order: &BackupOptions,
) -> Result<Option<Findings>> {
    let mut findings = Findings::default();
    findings.count(Part::Database, archive.db.read(|tx| save_state(tx, scratch))?);
    for key in snapshots::listed_in(&scratch.join(FILE_LIST))? {
        if !(order.go_on)() {
            return Err(Error::interrupted());
        }
        let key = key?;
        let harm = mirror.ensure(&key)?;
        if let Some(harm) = harm
            && !archive.db.write(|tx| report(tx, &key, harm))?
        {
            return Ok(None);
        }
        findings.note(&key, harm);
    }
    Ok(Some(findings))
}

/// An empty mount point would take a backup onto the disk that it is meant to outlive.
pub fn require_mounted(db: &Db, place: &str, data: &Path) -> Result<()> {
    if db.read(|tx| runs::last_backup(tx, place, false))?.is_none() {
        return Ok(());
    }
    let hint =
        "Is its medium mounted? To begin on a new one, run `phongdoc backup --new-medium` to it";
    Destination::require_present(place, data)
        .map_err(|cause| Error::Failed(format!("{cause}. {hint}")))
}

/// A file that is damaged in the archive and not yet in the backup is left out, and is a finding.
/// The caller logs the run.
pub fn make(archive: &Archive, order: &BackupOptions) -> Result<Made> {
    if !order.is_new_medium {
        require_mounted(&archive.db, order.place, &archive.config.data)?;
    }
    checkpoints::sign(archive)?;
    let begun = Run::begin(archive, RunKind::Backup, order.operator);
    let (mut destination, scratch) =
        (Destination::claim(archive, order.place, order.operator.is_some())?, archive.scratch()?);
    let scratch = scratch.path();
    let unreadable = destination.encrypt_rest(scratch, order.go_on)?;
    let to = destination.vault();
    let is_full = order.is_full || destination.finished()?.is_empty();
    let mut mirror = Mirror::new(&archive.storage, to, scratch).rereading(is_full);
    let taken =
        (0..MOST_TRIES).find_map(|_| copy_state(archive, &mut mirror, scratch, order).transpose());
    let mut findings = taken.ok_or("files kept being deleted meanwhile").during("back up")??;

    for key in unreadable {
        let fault =
            format!("{key} cannot be read in the backup, and stays unencrypted: delete it there");
        findings.fail(Part::of(&key), IntegrityError::Other(fault));
    }

    // Originals that a corrected package has replaced are in no list, and are kept all the same.
    let mut mirror = mirror.rereading(false);
    mirror.ensure_all(key::ORIGINALS)?;

    let settings = settings_files::of(&archive.config)?;
    findings.count(Part::Settings, settings.len() as i64);
    let settings = settings.into_iter().map(|(name, path)| (format!("{SETTINGS}/{name}"), path));
    let own = [DATABASE, FILE_LIST].map(|name| (name.to_owned(), scratch.join(name)));
    // Names sort by time, and two of one second by their order.
    let second = begun.started_at.in_file_name();
    let earlier = destination.names()?.iter().filter(|name| name.starts_with(&second)).count();
    let random: String = secrets::random_token()?.chars().take(4).collect();
    let (name, mut parts) = (format!("{second}-{earlier:02}{random}"), BTreeMap::new());
    for (part, path) in own.into_iter().chain(settings) {
        let hash = to.put_verified(&snapshots::folder(&name).file(&part), &path, scratch)?;
        parts.insert(part, hash);
    }
    let version = env!("CARGO_PKG_VERSION").to_owned();
    destination.finish(&name, &Manifest { version, taken_at: begun.started_at.0, parts })?;
    checkpoints::ship(archive, &destination)?;
    journal::ship(archive, &destination)?;
    // This medium may have been away when records were destroyed.
    purge::backups(archive, &destination)?;
    let run = Run { target: order.place.to_owned(), snapshot: name, is_full, findings, ..begun };
    Ok(Made { run, copied: mirror.copied })
}

/// Deletes old snapshots, with the readers' attachments, copies and uploads that no other names. The two
/// newest stay, however old they are, and so does every original that no disposal has destroyed.
pub fn prune(archive: &Archive, place: &str) -> Result<()> {
    let (destination, scratch) =
        (Destination::open(place, &archive.config.data)?, archive.scratch()?);
    let days = i64::from(archive.config.backup.keep_days);
    let (oldest, finished): (Moment, _) =
        (archive.db.now().plus(-days * DAY), destination.finished()?);
    let stays = |name: &String| {
        *name >= oldest.in_file_name() || finished.iter().rev().take(2).any(|it| it == name)
    };
    let (staying, going): (Vec<String>, Vec<String>) =
        destination.names()?.into_iter().partition(stays);
    going.iter().try_for_each(|name| destination.delete(name))?;

    let mut unused = HashSet::new();
    for folder in [key::PROOFS, key::COPIES, key::DELIVERIES] {
        destination.vault().walk(&Key::at(folder), &mut |key| {
            // A backup that is under way has no list yet.
            unused.extend((!archive.db.read(|tx| inventory::is_needed(tx, &key))?).then_some(key));
            Ok(())
        })?;
    }
    for name in staying.iter().filter(|name| finished.contains(name)) {
        if unused.is_empty() {
            break;
        }
        for key in snapshots::listed_in(&destination.fetch(name, FILE_LIST, scratch.path())?)? {
            unused.remove(&key?);
        }
    }
    unused.iter().try_for_each(|key| destination.vault().delete(key))
}
