//! Staff open what they appraise, and an office takes back what was returned. Each time is audited.

use diesel::prelude::*;
use serde_json::json;

use super::view::{self, Delivered, Hidden};
use super::{Transfer, Upload};
use crate::domain::ids::{TransferDocumentId, TransferId, UploadId};
use crate::formats::package::{Container, file_name};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::transfer_documents as documents;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::i18n::Language::English;
use crate::infra::storage::Key;
use crate::services::accounts::User;

/// It is read into memory.
const MAX_DOCUMENT_MEGABYTES: u64 = 200;

fn open(
    tx: &mut Tx,
    archive: &Archive,
    user: &User,
    id: TransferId,
    upload: UploadId,
) -> Result<(Upload, Key)> {
    let (transfer, party) = Transfer::open(tx, &archive.config, user, id)?;
    let (upload, hidden) = (transfer.upload(tx, upload)?, Hidden::of(tx, &transfer)?);
    let key = upload.pieces(tx)?.pop().ok_or_else(Error::not_found)?;
    view::is_available(tx, &upload, party, &hidden)?.then_some(()).ok_or_else(Error::not_found)?;
    audit::record(
        tx,
        Some(user.id),
        "transfer_file_seen",
        Subject::Archive,
        json!({ "code": transfer.code, "file": upload.id }),
    )?;
    Ok((upload, key))
}

/// A package or a paper, and where it lies.
pub fn file(
    archive: &Archive,
    user: &User,
    id: TransferId,
    upload: UploadId,
) -> Result<(Upload, Key)> {
    archive.db.write(|tx| open(tx, archive, user, id, upload))
}

/// The name and the content of a document's main file.
pub fn document(
    archive: &Archive,
    user: &User,
    id: TransferId,
    document: TransferDocumentId,
) -> Result<(String, Vec<u8>)> {
    let (own, key) = archive.db.write(|tx| {
        Transfer::open(tx, &archive.config, user, id)?;
        let row = documents::table
            .find(document)
            .filter(documents::transfer_id.eq(id).and(documents::path.ne("")));
        let own: Delivered = row
            .select(Delivered::as_select())
            .first(tx.conn)
            .optional()?
            .ok_or_else(Error::not_found)?;
        open(tx, archive, user, id, own.file_id).map(|(_, key)| (own, key))
    })?;
    let (path, scratch) =
        (archive.storage.local(&key)?.ok_or_else(Error::not_found)?, archive.scratch()?);
    let read = Container::open(&path, scratch.path())
        .and_then(|it| it.head(&own.path, (MAX_DOCUMENT_MEGABYTES << 20) + 1));
    match read.map_err(|it| Error::Failed(English.finding(&it)))? {
        bytes if bytes.len() as u64 <= MAX_DOCUMENT_MEGABYTES << 20 => {
            Ok((file_name(&own.path).to_owned(), bytes))
        }
        _ => Err(Error::refused(Kind::Conflict, "document_too_large")
            .with("limit", MAX_DOCUMENT_MEGABYTES)),
    }
}
