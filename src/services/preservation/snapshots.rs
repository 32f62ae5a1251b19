//! What a backup destination holds. Stored files lie as they do in the archive, once for all
//! snapshots. Each snapshot has a folder with the database, the settings and the list of its files,
//! and counts only once its manifest is there.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;
use serde::{Deserialize, Serialize};

use super::backup_key::{self, BackupKey};
use super::vault::Vault;
use crate::formats::hashing;
use crate::infra::archive::Archive;
use crate::infra::error::{During, Error, Result};
use crate::infra::storage::{Key, S3, Storage, key};
use crate::infra::{data_folder, secrets};

/// Format 1 is in the clear, and 2 is encrypted.
const FORMAT: u32 = 2;
/// Says whose backups these are.
const LABEL: &str = "phongdoc-backup.json";
const SNAPSHOTS: &str = "snapshots";
const MANIFEST: &str = "manifest.json";
pub const DATABASE: &str = "database.jsonl.gz";
pub const FILE_LIST: &str = "files.txt.gz";
/// Below it, files lie as they do in the data folder.
pub const SETTINGS: &str = "settings";

/// What is not of one snapshot: the journal and the checkpoints.
pub(super) const HISTORY: &str = "history";
pub(super) const RESERVED: &str = "reserved.json";
pub(super) const DESTROYED: &str = "destroyed.json";
/// They hold keys and closed records, whoever may read the folder above them.
const PRIVATE: [&str; 7] =
    [SNAPSHOTS, HISTORY, key::ORIGINALS, key::PROOFS, key::COPIES, key::DELIVERIES, key::PACKAGES];

#[derive(Serialize, Deserialize)]
struct Label {
    format: u32,
    name: String,
    /// The fingerprint of the archive's data key.
    archive: String,
    /// Of the database that backs up here. A restored or moved one has another.
    instance: i64,
    /// The fingerprint of the key that its files are encrypted with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    key: Option<String>,
    /// None of its files is left in the clear.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    all_encrypted: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub version: String,
    /// Seconds since the Unix epoch.
    pub taken_at: i64,
    /// The SHA-256 of each other file of the snapshot's folder.
    pub parts: BTreeMap<String, String>,
}

pub struct Destination {
    pub storage: Storage,
    key: Option<BackupKey>,
    all_encrypted: bool,
}

pub fn folder(name: &str) -> Key {
    Key::at(SNAPSHOTS).file(name)
}

pub fn is_on_own_disk(place: &str, data: &Path) -> bool {
    !place.starts_with(S3) && data_folder::shares_disk(Path::new(place), data)
}

fn prepare_folder(archive: &Archive, place: &str) -> Result<()> {
    let (folder, data) = (Path::new(place), &archive.config.data);
    let is_within = |outer: &Path| {
        let real = data_folder::nearest(folder).zip(outer.canonicalize().ok());
        real.is_some_and(|(folder, outer)| folder.starts_with(outer))
    };
    // A medium may be mounted inside the data folder.
    if is_within(Path::new(&archive.storage.place))
        || (is_within(data) && is_on_own_disk(place, data))
    {
        return Err(Error::Failed(format!(
            "{place} is within the archive itself: name another medium"
        )));
    }
    if !folder.join(LABEL).exists()
        && let Some(name) = data_folder::contents(folder)
            .find(|it| !PRIVATE.contains(&it.as_str()) && !it.starts_with(LABEL))
    {
        return Err(Error::Failed(format!(
            "{place} holds {name} and no {LABEL}: name an empty or a new folder"
        )));
    }
    PRIVATE.iter().try_for_each(|inner| secrets::create_private_folder(&folder.join(inner)))
}

impl Destination {
    fn label(&self) -> Result<Option<Label>> {
        let Some(bytes) = self.storage.get(&Key::at(LABEL))? else { return Ok(None) };
        let label: Label = serde_json::from_slice(&bytes).during(format_args!("read {LABEL}"))?;
        if label.format > FORMAT {
            return Err(Error::Failed(format!(
                "{} was written by a newer phongdoc",
                self.storage.place
            )));
        }
        Ok(Some(label))
    }

    pub(super) fn vault(&self) -> Vault<'_> {
        Vault { storage: &self.storage, key: self.key.as_ref(), has_clear: !self.all_encrypted }
    }

    /// One that holds backups. Nothing is written to it.
    pub fn open(place: &str, data: &Path) -> Result<Self> {
        Self::open_with(place, data, None)
    }

    /// Without a key, the data folder's is used.
    pub(crate) fn open_with(place: &str, data: &Path, key: Option<BackupKey>) -> Result<Self> {
        let key = key.map_or_else(|| BackupKey::of(data), |key| Ok(Some(key)))?;
        let (destination, label) = Self::labelled(place, data)?;
        destination.unlocked(&label, key)
    }

    /// Without its key, so only the label can be read.
    fn labelled(place: &str, data: &Path) -> Result<(Self, Label)> {
        let destination = Self::at(place, data)?;
        let empty = || Error::Failed(format!("{place} holds no backup: it has no {LABEL}"));
        destination.label()?.map(|label| (destination, label)).ok_or_else(empty)
    }

    /// Any folder with files by their names will do, such as a copy of an archive's storage.
    pub(super) fn open_for_repair(place: &str, data: &Path) -> Result<Self> {
        let destination = Self::at(place, data)?;
        match destination.label()? {
            Some(label) => destination.unlocked(&label, BackupKey::of(data)?),
            None => Ok(destination),
        }
    }

    fn at(place: &str, data: &Path) -> Result<Self> {
        Ok(Self { storage: Storage::at(place, data)?, key: None, all_encrypted: false })
    }

    pub(crate) fn require_present(place: &str, data: &Path) -> Result<()> {
        Self::labelled(place, data).map(drop)
    }

    fn unlocked(self, label: &Label, key: Option<BackupKey>) -> Result<Self> {
        let Some(wanted) = &label.key else { return Ok(self) };
        let fault = match key {
            Some(key) if key.fingerprint() == *wanted => {
                return Ok(Self { key: Some(key), all_encrypted: label.all_encrypted, ..self });
            }
            Some(_) => "is encrypted with another key",
            None => "is encrypted",
        };
        Err(Error::Failed(format!(
            "{} {fault}: give its key to `restore` with --key. Other commands need it in the data folder, as {}",
            self.storage.place,
            backup_key::path(Path::new("")).display()
        )))
    }

    fn put_label(&self, label: &Label) -> Result<()> {
        self.storage.put(&Key::at(LABEL), serde_json::to_vec_pretty(label)?)
    }

    /// Labels a new one, and refuses that of another archive.
    pub fn claim(archive: &Archive, place: &str, takes_over: bool) -> Result<Self> {
        let key = BackupKey::in_use(archive)?;
        if !place.starts_with(S3) {
            prepare_folder(archive, place)?;
        }
        let destination = Self::at(place, &archive.config.data)?;
        let own = format!("{:x}", archive.keys.fingerprint);
        let held = destination.label()?;
        match &held {
            Some(Label { archive, name, .. }) if *archive != own => {
                return Err(Error::Failed(format!(
                    "{place} holds the backups of another archive, {name}"
                )));
            }
            Some(label) if label.instance == archive.instance => {}
            // A rehearsal's stale state must not become the newest snapshot.
            Some(_) if !takes_over => {
                return Err(Error::Failed(format!(
                    "this archive was restored or moved since its last backup to {place}. If it is the live one, run `phongdoc backup` to that place once"
                )));
            }
            _ => {}
        }
        let fingerprint = key.as_ref().map(BackupKey::fingerprint);
        let label = Label {
            format: if key.is_some() { FORMAT } else { 1 },
            name: archive.config.name.clone(),
            archive: own,
            instance: archive.instance,
            key: held.as_ref().and_then(|it| it.key.clone()).or(fingerprint),
            all_encrypted: held.as_ref().is_some_and(|it| it.all_encrypted),
        };
        let destination = destination.unlocked(&label, key)?;
        if held.is_none_or(|it| (it.instance, &it.key) != (label.instance, &label.key)) {
            destination.put_label(&label)?;
        }
        Ok(destination)
    }

    /// Encrypts what was written before the archive had a key. Returns the files that cannot be read,
    /// and stay in the clear.
    pub(super) fn encrypt_rest(
        &mut self,
        scratch: &Path,
        go_on: &dyn Fn() -> bool,
    ) -> Result<Vec<Key>> {
        let mut left = Vec::new();
        if self.key.is_none() || self.all_encrypted {
            return Ok(left);
        }
        let mut encrypt = |name: Key| {
            go_on().then_some(()).ok_or_else(Error::interrupted)?;
            left.extend((!self.vault().encrypt_in_place(&name, scratch)?).then_some(name));
            Ok(())
        };
        [DESTROYED, RESERVED].into_iter().map(Key::at).try_for_each(&mut encrypt)?;
        PRIVATE.iter().try_for_each(|folder| self.storage.walk(&Key::at(folder), &mut encrypt))?;
        if let Some(label) = self.label()?.filter(|_| left.is_empty()) {
            self.put_label(&Label { all_encrypted: true, ..label })?;
            self.all_encrypted = true;
        }
        Ok(left)
    }

    /// Whether it holds the backups of the archive with this data key.
    pub(super) fn has_backups_of(&self, fingerprint: i64) -> Result<bool> {
        Ok(self.label()?.is_some_and(|it| it.archive == format!("{fingerprint:x}")))
    }

    /// Whether this very database backs up here.
    pub(crate) fn is_of(&self, archive: &Archive) -> Result<bool> {
        Ok(self.label()?.is_some_and(|it| it.instance == archive.instance))
    }

    /// Oldest first, finished or not.
    pub fn names(&self) -> Result<Vec<String>> {
        Ok(self
            .storage
            .list(&Key::at(SNAPSHOTS))?
            .0
            .iter()
            .map(|it| it.name().to_owned())
            .collect())
    }

    /// Oldest first.
    pub fn finished(&self) -> Result<Vec<String>> {
        let mut finished = Vec::new();
        for name in self.names()? {
            finished.extend(self.vault().has(&folder(&name).file(MANIFEST))?.then_some(name));
        }
        Ok(finished)
    }

    pub fn manifest(&self, name: &str) -> Result<Manifest> {
        let absent = || {
            Error::Failed(format!(
                "{} has no snapshot {name}: --list names those that it has",
                self.storage.place
            ))
        };
        let mut bytes = Vec::new();
        match self.vault().read(&folder(name).file(MANIFEST), &mut bytes)? {
            Ok(_) => serde_json::from_slice(&bytes).map_err(|_| damaged(name, MANIFEST)),
            Err(super::quarantine::DamageKind::Missing) => Err(absent()),
            Err(_) => Err(damaged(name, MANIFEST)),
        }
    }

    pub fn finish(&self, name: &str, manifest: &Manifest) -> Result<()> {
        self.vault().put(&folder(name).file(MANIFEST), serde_json::to_vec_pretty(manifest)?)?;
        self.manifest(name).map(drop)
    }

    /// The manifest goes first, so that half a snapshot never passes for a whole one.
    pub fn delete(&self, name: &str) -> Result<()> {
        self.vault().delete(&folder(name).file(MANIFEST))?;
        self.storage.delete_folder(&folder(name))
    }

    /// One part of a snapshot, checked, as a file in `scratch`.
    pub fn fetch(&self, name: &str, part: &str, scratch: &Path) -> Result<PathBuf> {
        let path = scratch.join(hashing::sha256_hex(part));
        let file = File::create(&path).during("make a scratch file")?;
        let found = self.vault().read(&folder(name).file(part), file)?.ok();
        let is_sound = found.is_some() && found.as_ref() == self.manifest(name)?.parts.get(part);
        if is_sound { Ok(path) } else { Err(damaged(name, part)) }
    }
}

fn damaged(name: &str, part: &str) -> Error {
    Error::Failed(format!(
        "{part} of snapshot {name} is missing or damaged: choose another with --snapshot"
    ))
}

pub fn listed_in(list: &Path) -> Result<impl Iterator<Item = Result<Key>> + use<>> {
    const READ: &str = "read the list of files";
    let lines = BufReader::new(GzDecoder::new(File::open(list).during(READ)?)).lines();
    Ok(lines.map(|line| line.map(|path| Key::at(&path)).during(READ)))
}
