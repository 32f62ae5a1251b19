//! Where the files of transfers lie. A file comes in pieces, and is one piece once it is checked.

use std::fs::File;
use std::path::Path;

use diesel::prelude::*;

use super::Upload;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{transfer_files, transfer_pieces};
use crate::infra::error::{During, Error, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::secrets;
use crate::infra::storage::Key;

/// For backups.
pub fn all(tx: &mut Tx) -> Result<Vec<Key>> {
    let joined = transfer_pieces::table
        .inner_join(transfer_files::table.on(transfer_files::id.eq(transfer_pieces::file_id)));
    let rows: Vec<(String, String)> = joined
        .order(transfer_files::id)
        .select((transfer_files::token, transfer_pieces::name))
        .load(tx.conn)?;
    Ok(rows.iter().map(|(token, name)| Key::delivery(token).file(name)).collect())
}

pub fn is_needed(tx: &mut Tx, key: &Key) -> Result<bool> {
    let files = transfer_files::table
        .filter(transfer_files::token.eq(key.folder().name().to_owned()))
        .select(transfer_files::id);
    let own = transfer_pieces::table
        .filter(transfer_pieces::file_id.eq_any(files).and(transfer_pieces::name.eq(key.name())));
    Ok(own.count().get_result::<i64>(tx.conn)? > 0)
}

impl Upload {
    /// In order.
    pub(super) fn pieces(&self, tx: &mut Tx) -> Result<Vec<Key>> {
        let own = transfer_pieces::table
            .filter(transfer_pieces::file_id.eq(self.id))
            .order(transfer_pieces::start);
        let names: Vec<String> = own.select(transfer_pieces::name).load(tx.conn)?;
        Ok(names.iter().map(|name| Key::delivery(&self.token).file(name)).collect())
    }

    /// Under a name of its own, so that a piece that is sent twice overwrites nothing.
    pub(super) fn store(archive: &Archive, token: &str, path: &Path) -> Result<Key> {
        let key = Key::delivery(token).file(&secrets::random_token()?);
        archive.storage.take_file(&key, path).map(|()| key)
    }

    pub(super) fn add_piece(&self, tx: &mut Tx, start: i64, key: &Key) -> Result<()> {
        let row = (
            transfer_pieces::file_id.eq(self.id),
            transfer_pieces::start.eq(start),
            transfer_pieces::name.eq(key.name()),
        );
        Ok(diesel::insert_into(transfer_pieces::table).values(row).execute(tx.conn).map(drop)?)
    }

    /// A job deletes the files.
    pub(super) fn drop_pieces(&self, tx: &mut Tx) -> Result<()> {
        diesel::delete(transfer_pieces::table.filter(transfer_pieces::file_id.eq(self.id)))
            .execute(tx.conn)?;
        queue::add(tx, JobKind::TakeUpload, self.id.0, tx.now)
    }

    /// Deletes what lies in its folder and is none of its pieces.
    pub(super) fn tidy(&self, archive: &Archive) -> Result<()> {
        let folder = Key::delivery(&self.token);
        let (held, pieces) =
            (archive.storage.list(&folder)?.1, archive.db.read(|tx| self.pieces(tx))?);
        if pieces.is_empty() {
            return archive.storage.delete_folder(&folder);
        }
        held.iter()
            .filter(|key| !pieces.contains(key))
            .try_for_each(|key| archive.storage.delete(key))
    }

    /// Puts the whole file together.
    pub(super) fn fetch(&self, archive: &Archive, out: &Path) -> Result<()> {
        let file = File::create(out).during("make a scratch file")?;
        for key in archive.db.read(|tx| self.pieces(tx))? {
            archive
                .storage
                .copy_into(&key, &file)?
                .ok_or_else(|| Error::Failed(format!("{key} is missing from storage")))?;
        }
        match file.metadata().during("measure a scratch file")?.len() == self.size.unsigned_abs() {
            true => Ok(()),
            false => Err(Error::Failed(format!(
                "the stored pieces of upload {} do not make its size",
                self.id
            ))),
        }
    }
}
