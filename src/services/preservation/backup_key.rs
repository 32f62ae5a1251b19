//! The key that backups are encrypted with: an X25519 identity of age, in a file as `age-keygen` writes it.

use std::fs;
use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};

use age::secrecy::ExposeSecret;
use age::x25519::Identity;

use crate::formats::hashing::sha256_hex;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::data_folder;
use crate::infra::db::counters;
use crate::infra::error::{During, Error, Result};
use crate::infra::secrets::{self, KEYS_FOLDER};

/// Set once the archive has a key, so that a node without it writes nothing in the clear.
const HAS_KEY: &str = "backup key";
const MOST_BYTES: u64 = 1 << 16;

#[derive(Clone)]
pub(crate) struct BackupKey(Identity);

pub(crate) fn path(data: &Path) -> PathBuf {
    data.join(KEYS_FOLDER).join("backup.key")
}

impl BackupKey {
    /// A copy may have been through a Windows editor, or been typed in from paper.
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = fs::File::open(path).and_then(|it| it.take(MOST_BYTES).read_to_end(&mut bytes));
        read.during(format_args!("read {}", path.display()))?;
        let text = encoding_rs::UTF_8.decode(&bytes).0.to_uppercase();
        let lines = text.split(['\r', '\n']).filter(|line| !line.trim_start().starts_with('#'));
        let key: String = lines.flat_map(str::split_whitespace).collect();
        key.parse().map(Self).map_err(|_| {
            let hint =
                "it must hold one key that starts with AGE-SECRET-KEY-1, without a typing error";
            Error::Failed(format!("{} is not a backup key: {hint}", path.display()))
        })
    }

    /// That of a data folder, if it has one.
    pub fn of(data: &Path) -> Result<Option<Self>> {
        Some(path(data)).filter(|it| it.exists()).map(|it| Self::read(&it)).transpose()
    }

    /// For a backup. Refuses if the archive has a key and this node lacks it.
    pub fn in_use(archive: &Archive) -> Result<Option<Self>> {
        let data = &archive.config.data;
        match (Self::of(data)?, archive.db.read(|tx| counters::get(tx, HAS_KEY))? != 0) {
            (None, true) => Err(Error::Failed(format!(
                "this archive's backups are encrypted, and {} is missing: put a copy of the key there",
                path(data).display()
            ))),
            (Some(key), false) => {
                archive.db.write(|tx| counters::set(tx, HAS_KEY, 1)).map(|()| Some(key))
            }
            (key, _) => Ok(key),
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let secret = self.0.to_string();
        let text = format!(
            "# Opens phongdoc backups. Keep it apart from them.\n{}\n",
            secret.expose_secret()
        );
        secrets::write_private(path, text)
    }

    /// Tells keys apart. It is not the public key, with which anyone could write files that decrypt.
    pub fn fingerprint(&self) -> String {
        sha256_hex(format!("backup key {}", self.0.to_public())).chars().take(16).collect()
    }

    pub fn encrypt(&self, mut from: impl Read, to: impl Write) -> io::Result<()> {
        let recipient = self.0.to_public();
        let encryptor = age::Encryptor::with_recipients([&recipient as _].into_iter());
        let mut out = encryptor.map_err(io::Error::other)?.wrap_output(to)?;
        io::copy(&mut from, &mut out)?;
        out.finish()?.flush()
    }

    /// Reading fails where the file is damaged or cut short.
    pub fn decrypt(&self, from: impl BufRead) -> io::Result<impl Read> {
        let opened = age::Decryptor::new_buffered(from);
        opened.and_then(|it| it.decrypt([&self.0 as _].into_iter())).map_err(io::Error::other)
    }
}

/// Writes a copy of the archive's key, and makes the key first if there is none. Returns whether it is new.
pub(crate) fn give_out(archive: &Archive, copy: &Path) -> Result<bool> {
    let (data, copy) = (&archive.config.data, std::path::absolute(copy).during("locate the copy")?);
    let real = data_folder::nearest(&copy).unwrap_or_default();
    let backed_up = super::runs::destinations(archive)?.into_iter().map(PathBuf::from);
    let mut unsafe_places = backed_up.chain([data.clone()]).filter_map(|it| it.canonicalize().ok());
    if let Some(place) = unsafe_places.find(|it| real.starts_with(it)) {
        return Err(Error::Failed(format!(
            "the copy must lie outside {}: keep it apart from the archive and from its backups",
            place.display()
        )));
    }
    if copy.symlink_metadata().is_ok() {
        return Err(Error::Failed(format!("{} exists, and is never overwritten", copy.display())));
    }
    let held = BackupKey::in_use(archive)?;
    #[allow(deprecated, reason = "the age of today's Linux distributions has no post-quantum keys")]
    let key = held.clone().unwrap_or_else(|| BackupKey(Identity::generate()));
    // The copy comes first: no backup may depend on a key that only this disk has.
    key.save(&copy)?;
    if held.is_none() {
        key.save(&path(data))?;
    }
    archive.db.write(|tx| {
        counters::set(tx, HAS_KEY, 1)?;
        let detail = serde_json::json!({ "key": key.fingerprint() });
        audit::record(tx, None, "backup_key_copied", Subject::Archive, detail)
    })?;
    Ok(held.is_none())
}
