//! Staff open what they appraise, and an office takes back what was returned. Each time is audited.

use diesel::prelude::*;
use serde_json::json;

use super::view::{self, Delivered, Hidden};
use super::{Transfer, Upload};
use crate::domain::ids::{TransferDocumentId, TransferId, UploadId};
use crate::formats::package::{Container, file_name};
use crate::infra::archive::Archive;
use crate::infra::audit::Subject;
use crate::infra::db::schema::transfer_documents as documents;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::i18n::Language::English;
use crate::infra::notes;
use crate::infra::storage::Key;
use crate::services::accounts::User;

/// It is read into memory.
const MAX_DOCUMENT_MEGABYTES: u64 = 200;

/// A package or a paper, and where it lies.
pub fn file(
    archive: &Archive,
    user: &User,
    id: TransferId,
    upload: UploadId,
) -> Result<(Upload, Key)> {
    let (code, upload, key) = archive.db.read(|tx| {
        let (transfer, party) = Transfer::open(tx, &archive.config, user, id)?;
        let (upload, hidden) = (transfer.upload(tx, upload)?, Hidden::of(tx, &transfer)?);
        let key = upload.pieces(tx)?.pop().ok_or_else(Error::not_found)?;
        let is_available = view::is_available(tx, &upload, party, &hidden)?;
        is_available.then_some((transfer.code, upload, key)).ok_or_else(Error::not_found)
    })?;
    let detail = json!({ "code": code, "file": upload.id });
    notes::audit(archive, user.id, "transfer_file_seen", Subject::Archive, &detail)?;
    Ok((upload, key))
}

/// The name and the content of a document's main file.
pub fn document(
    archive: &Archive,
    user: &User,
    id: TransferId,
    document: TransferDocumentId,
) -> Result<(String, Vec<u8>)> {
    let own: Delivered = archive.db.read(|tx| {
        Transfer::open(tx, &archive.config, user, id)?;
        let row = documents::table
            .find(document)
            .filter(documents::transfer_id.eq(id).and(documents::path.ne("")));
        row.select(Delivered::as_select()).first(tx.conn).optional()?.ok_or_else(Error::not_found)
    })?;
    let (_, key) = file(archive, user, id, own.file_id)?;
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
