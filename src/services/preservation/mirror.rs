//! Copies files from one storage to another. A damaged file is never passed on, and every copy is
//! read back.

use std::collections::HashSet;
use std::path::Path;

use super::findings::{Findings, Part};
use super::quarantine::DamageKind;
use super::vault::Vault;
use crate::infra::error::{During, Result};
use crate::infra::storage::Key;

pub(super) struct Mirror<'a> {
    from: Vault<'a>,
    to: Vault<'a>,
    scratch: &'a Path,
    /// Reads what is already there, instead of trusting its name.
    rereads: bool,
    /// The folder of `to` that was listed last, and its files.
    listed: Option<(Key, HashSet<Key>)>,
    /// Counted as [`Findings::sound_files`] counts.
    pub copied: i64,
}

impl<'a> Mirror<'a> {
    pub fn new(from: impl Into<Vault<'a>>, to: impl Into<Vault<'a>>, scratch: &'a Path) -> Self {
        Self { from: from.into(), to: to.into(), scratch, rereads: false, listed: None, copied: 0 }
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
                let files = self.to.list(&folder)?.collect();
                self.listed.insert((folder, files))
            }
        };
        Ok(files.contains(key))
    }

    /// Returns what is wrong with the source, if that keeps the other side from having the file.
    pub fn ensure(&mut self, key: &Key) -> Result<Option<DamageKind>> {
        let is_there = if self.rereads {
            self.to.copy_out(key, std::io::sink())?.is_none()
        } else {
            self.holds(key)?
        };
        if is_there { Ok(None) } else { self.copy(key) }
    }

    pub fn copy(&mut self, key: &Key) -> Result<Option<DamageKind>> {
        let staged = tempfile::NamedTempFile::new_in(self.scratch).during("make a scratch file")?;
        if let Some(harm) = self.from.copy_out(key, &staged)? {
            return Ok(Some(harm));
        }
        self.to.put_verified(key, staged.path(), self.scratch)?;
        self.copied += i64::from(Part::of(key) != Part::Packages);
        Ok(None)
    }

    /// Everything in a folder and below it.
    pub fn ensure_all(&mut self, folder: &str) -> Result<Findings> {
        let mut findings = Findings::default();
        self.listed = None;
        let from = self.from;
        from.walk(&Key::at(folder), &mut |key| {
            self.ensure(&key).map(|harm| findings.note(&key, harm))
        })?;
        Ok(findings)
    }
}
