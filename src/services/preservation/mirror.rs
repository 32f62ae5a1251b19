//! Copies files from one storage to another. A damaged file is never passed on, and every copy is
//! read back.

use std::collections::HashSet;
use std::path::Path;

use super::findings::{Findings, Part};
use super::quarantine::{self, DamageKind};
use crate::formats::hashing;
use crate::infra::error::{During, Error, Result};
use crate::infra::storage::{Key, Storage};

/// Stores a local file and reads it back. Returns its SHA-256.
pub fn put_verified(to: &Storage, key: &Key, path: &Path) -> Result<String> {
    let hash = hex::encode(hashing::hash_file(path)?.0);
    to.put_file(key, path)?;
    if to.copy_into(key, std::io::sink())?.is_some_and(|stored| stored == hash) {
        return Ok(hash);
    }
    // Or the next run would take it for a sound copy.
    to.delete(key)?;
    Err(Error::Failed(format!("{key} does not read back from {} as it was written", to.place)))
}

pub struct Mirror<'a> {
    from: &'a Storage,
    to: &'a Storage,
    scratch: &'a Path,
    /// Reads what is already there, instead of trusting its name.
    rereads: bool,
    /// The folder of `to` that was listed last, and its files.
    listed: Option<(Key, HashSet<Key>)>,
    /// Counted as [`Findings::sound_files`] counts.
    pub copied: i64,
}

impl<'a> Mirror<'a> {
    pub fn new(from: &'a Storage, to: &'a Storage, scratch: &'a Path) -> Self {
        Self { from, to, scratch, rereads: false, listed: None, copied: 0 }
    }

    pub fn rereading(self, rereads: bool) -> Self {
        Self { rereads, ..self }
    }

    /// Files come folder by folder, so one listing answers for many.
    pub fn holds(&mut self, key: &Key) -> Result<bool> {
        let folder = key.folder();
        let (_, files) = match self.listed.take().filter(|(listed, _)| *listed == folder) {
            Some(listed) => self.listed.insert(listed),
            None => {
                self.listed.insert((folder.clone(), self.to.list(&folder)?.1.into_iter().collect()))
            }
        };
        Ok(files.contains(key))
    }

    /// Returns what is wrong with the source, if that keeps the other side from having the file.
    pub fn ensure(&mut self, key: &Key) -> Result<Option<DamageKind>> {
        let is_there = if self.rereads {
            quarantine::examine(self.to, key)?.is_none()
        } else {
            self.holds(key)?
        };
        if is_there { Ok(None) } else { self.copy(key) }
    }

    pub fn copy(&mut self, key: &Key) -> Result<Option<DamageKind>> {
        let staged = tempfile::NamedTempFile::new_in(self.scratch).during("make a scratch file")?;
        if let Some(harm) = quarantine::copy_out(self.from, key, &staged)? {
            return Ok(Some(harm));
        }
        put_verified(self.to, key, staged.path())?;
        self.copied += i64::from(Part::of(key) != Part::Packages);
        Ok(None)
    }

    /// Everything in a folder and below it.
    pub fn ensure_all(&mut self, folder: &str) -> Result<Findings> {
        let mut findings = Findings::default();
        self.listed = None;
        self.from.walk(&Key::at(folder), &mut |key| {
            self.ensure(&key).map(|harm| findings.note(&key, harm))
        })?;
        Ok(findings)
    }
}
