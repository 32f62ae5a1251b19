//! A storage whose files may be encrypted. Each is then an age file, under its own name plus `.age`.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use sha2::{Digest, Sha256};

use super::backup_key::BackupKey;
use super::quarantine::{self, DamageKind};
use crate::formats::hashing;
use crate::infra::error::{During, Error, Result};
use crate::infra::storage::{Key, Storage};

const ENDING: &str = ".age";
const PIECE: usize = 64 << 10;

#[derive(Clone, Copy)]
pub(super) struct Vault<'a> {
    pub storage: &'a Storage,
    pub key: Option<&'a BackupKey>,
    /// Files in the clear count too. Always so without a key.
    pub has_clear: bool,
}

impl<'a> From<&'a Storage> for Vault<'a> {
    fn from(storage: &'a Storage) -> Self {
        Self { storage, key: None, has_clear: true }
    }
}

fn encrypted(name: &Key) -> Key {
    Key::at(&format!("{name}{ENDING}"))
}

/// `None` for what does not decrypt to its end.
fn decrypt_into(key: &BackupKey, from: impl Read, out: &mut impl Write) -> Result<Option<String>> {
    let Ok(mut clear) = key.decrypt(BufReader::with_capacity(PIECE, from)) else { return Ok(None) };
    let (mut hash, mut buffer) = (Sha256::new(), vec![0; PIECE]);
    loop {
        match clear.read(&mut buffer).map(|length| buffer.get(..length).unwrap_or_default()) {
            Ok([]) => return Ok(Some(hex::encode(hash.finalize()))),
            Ok(piece) => {
                hash.update(piece);
                out.write_all(piece).during("write a decrypted file")?;
            }
            Err(_) => return Ok(None),
        }
    }
}

impl Vault<'_> {
    /// Returns the SHA-256 of the content. What was written is of no use if the file is harmed.
    pub fn read(&self, name: &Key, mut out: impl Write) -> Result<Result<String, DamageKind>> {
        if let Some(key) = self.key {
            let (mut from, to) = io::pipe().during("make a pipe")?;
            let (fetched, clear) = std::thread::scope(|scope| {
                let fetch = scope.spawn(move || self.storage.copy_into(&encrypted(name), to));
                let clear = decrypt_into(key, &mut from, &mut out);
                io::copy(&mut from, &mut io::sink()).ok();
                (fetch.join().unwrap_or_else(|_| Err(Error::interrupted())), clear)
            });
            if fetched?.is_some() {
                return Ok(clear?.ok_or(DamageKind::Damaged));
            }
        }
        let found = if self.has_clear { self.storage.copy_into(name, out)? } else { None };
        Ok(found.ok_or(DamageKind::Missing))
    }

    /// Like [`read`](Self::read), and holds a file to the checksum that it is named by.
    pub fn copy_out(&self, name: &Key, out: impl Write) -> Result<Option<DamageKind>> {
        quarantine::judge(self.storage, name, self.read(name, out))
    }

    /// The whole of a small file.
    pub fn get(&self, name: &Key) -> Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        match self.read(name, &mut bytes)? {
            Ok(_) => Ok(Some(bytes)),
            Err(DamageKind::Missing) => Ok(None),
            Err(harm) => Err(Error::Failed(format!("{name} in {} is {harm}", self.storage.place))),
        }
    }

    pub fn has(&self, name: &Key) -> Result<bool> {
        Ok((self.key.is_some() && self.storage.has(&encrypted(name))?)
            || (self.has_clear && self.storage.has(name)?))
    }

    pub fn put(&self, name: &Key, bytes: Vec<u8>) -> Result<()> {
        let Some(key) = self.key else { return self.storage.put(name, bytes) };
        let mut sealed = Vec::new();
        key.encrypt(&*bytes, &mut sealed).during("encrypt")?;
        self.storage.put(&encrypted(name), sealed)?;
        self.drop_clear(name)
    }

    /// Stores a local file and reads it back. Returns its SHA-256.
    pub fn put_verified(&self, name: &Key, path: &Path, scratch: &Path) -> Result<String> {
        let hash = hex::encode(hashing::hash_file(path)?.0);
        let stored = self.key.map_or_else(|| name.clone(), |_| encrypted(name));
        match self.key {
            Some(key) => {
                let sealed =
                    tempfile::NamedTempFile::new_in(scratch).during("make a scratch file")?;
                let encrypt = |from| {
                    key.encrypt(BufReader::with_capacity(PIECE, from), BufWriter::new(&sealed))
                };
                File::open(path).and_then(encrypt).during(format_args!("encrypt {name}"))?;
                self.storage.put_file(&stored, sealed.path())?;
            }
            None => self.storage.put_file(&stored, path)?,
        }
        let written = Self { has_clear: self.key.is_none(), ..*self };
        if written.read(name, io::sink())?.is_ok_and(|found| found == hash) {
            return self.drop_clear(name).map(|()| hash);
        }
        // Or the next run would take it for a sound copy.
        self.storage.delete(&stored)?;
        Err(Error::Failed(format!(
            "{name} does not read back from {} as it was written",
            self.storage.place
        )))
    }

    fn drop_clear(&self, name: &Key) -> Result<()> {
        if self.key.is_some() && self.has_clear { self.storage.delete(name) } else { Ok(()) }
    }

    pub fn delete(&self, name: &Key) -> Result<()> {
        self.key.map(|_| self.storage.delete(&encrypted(name))).transpose()?;
        self.storage.delete(name)
    }

    /// What a stored file is known by, if it counts.
    fn name_of(&self, stored: Key) -> Option<Key> {
        match stored.to_string().strip_suffix(ENDING).filter(|_| self.key.is_some()) {
            Some(name) => Some(Key::at(name)),
            None => self.has_clear.then_some(stored),
        }
    }

    /// The files that lie right within a folder.
    pub fn list(&self, folder: &Key) -> Result<impl Iterator<Item = Key>> {
        Ok(self.storage.list(folder)?.1.into_iter().filter_map(|it| self.name_of(it)))
    }

    pub fn walk(&self, folder: &Key, take: &mut dyn FnMut(Key) -> Result<()>) -> Result<()> {
        self.storage.walk(folder, &mut |stored| self.name_of(stored).map_or(Ok(()), &mut *take))
    }

    /// Replaces a file in the clear by its encrypted form. False if it cannot be read.
    pub fn encrypt_in_place(&self, name: &Key, scratch: &Path) -> Result<bool> {
        if name.name().ends_with(ENDING) {
            return Ok(true);
        }
        // One that is there already was written later.
        if (Self { has_clear: false, ..*self }).read(name, io::sink())?.is_ok() {
            return self.drop_clear(name).map(|()| true);
        }
        let staged = tempfile::NamedTempFile::new_in(scratch).during("make a scratch file")?;
        match self.storage.copy_into(name, &staged) {
            Ok(Some(_)) => self.put_verified(name, staged.path(), scratch).map(|_| true),
            Ok(None) => Ok(true),
            Err(error) if self.storage.blames_file(&error) => Ok(false),
            Err(error) => Err(error),
        }
    }
}
