//! Delivery (art. 22): whole files, or a piece at a time so that a broken connection loses little.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::{Party, Transfer, TransferState, Upload, UploadState, moved_on};
use crate::domain::ids::{TransferId, UploadId};
use crate::domain::vietnamese::tidy;
use crate::formats::package::writer::free_name;
use crate::formats::package::{MAX_PACKAGE_BYTES, file_name};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{transfer_documents, transfer_files};
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::secrets;
use crate::infra::storage::Key;
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::ingest::deliveries::Received;

const MAX_PAPER_MEGABYTES: i64 = 100;
const MOST_PAPERS: i64 = 50;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct NewUpload {
    #[schemars(length(min = 1, max = 250))]
    pub name: String,
    /// In bytes.
    pub size: i64,
    /// Anything that changes with the file, such as its time. An unfinished upload of the same
    /// name, size and tag is resumed.
    #[schemars(length(max = 100))]
    pub tag: String,
    /// With it, a file that arrives otherwise is refused.
    #[schemars(length(max = 64))]
    pub sha256: String,
    /// It is a letter, a list or another paper, and no package.
    pub is_paper: bool,
}

/// The office delivers; an archivist does it for media. Papers can come with the registration.
fn open_for_change(
    tx: &mut Tx,
    archive: &Archive,
    user: &User,
    id: TransferId,
    is_paper: bool,
) -> Result<Transfer> {
    match Transfer::open(tx, &archive.config, user, id)? {
        (_, Party::Authority) => Err(Error::forbidden()),
        (transfer, _)
            if transfer.state == TransferState::Agreed
                || (is_paper && transfer.state == TransferState::Registered) =>
        {
            Ok(transfer)
        }
        _ => Err(moved_on()),
    }
}

fn insert(tx: &mut Tx, transfer: &Transfer, new: &NewUpload, token: &str) -> Result<Upload> {
    let mut checks = Checks::default();
    let name = checks.required_line("name", file_name(&new.name), 250);
    let tag = checks.line("tag", &new.tag, 100).unwrap_or_default();
    let sha256 = checks.line("sha256", &new.sha256, 64).unwrap_or_default().to_lowercase();
    let megabytes =
        if new.is_paper { MAX_PAPER_MEGABYTES } else { (MAX_PACKAGE_BYTES >> 20).cast_signed() };
    checks.ensure(new.size > 0, "delivered", "empty_file");
    if new.size > megabytes << 20 {
        checks.fail("delivered", "file_too_large", megabytes);
    }
    let own = transfer_files::table.filter(
        transfer_files::transfer_id
            .eq(transfer.id)
            .and(transfer_files::is_package.eq(!new.is_paper)),
    );
    if new.is_paper
        && own
            .filter(transfer_files::state.ne(UploadState::Removed))
            .count()
            .get_result::<i64>(tx.conn)?
            >= MOST_PAPERS
    {
        checks.fail("delivered", "too_many_files", MOST_PAPERS);
    }
    checks.finish()?;
    let name = free_name(
        if name.trim_matches('.').is_empty() { "tep" } else { &name },
        &mut Default::default(),
    );
    let same = own.filter(
        transfer_files::name
            .eq(&name)
            .and(transfer_files::size.eq(new.size))
            .and(transfer_files::tag.eq(&tag)),
    );
    // What has arrived whole is not sent again, if its sender knows it for the same.
    let states = [UploadState::Uploading, UploadState::Checking, UploadState::Accepted];
    let states = states.into_iter().take(if tag.is_empty() { 1 } else { 3 });
    let held = same
        .filter(transfer_files::state.eq_any(states))
        .select(Upload::as_select())
        .first(tx.conn)
        .optional()?;
    if let Some(held) =
        held.filter(|it: &Upload| token.is_empty() && (sha256.is_empty() || it.sha256 == sha256))
    {
        return Ok(held);
    }
    let token = if token.is_empty() { secrets::random_token()? } else { token.to_owned() };
    let row = (
        (
            transfer_files::transfer_id.eq(transfer.id),
            transfer_files::is_package.eq(!new.is_paper),
            transfer_files::name.eq(&name),
        ),
        (
            transfer_files::token.eq(token),
            transfer_files::size.eq(new.size),
            transfer_files::received.eq(0_i64),
        ),
        (
            transfer_files::tag.eq(&tag),
            transfer_files::sha256.eq(&sha256),
            transfer_files::state.eq(UploadState::Uploading),
        ),
        (
            transfer_files::uploaded_at.eq(tx.now),
            transfer_files::code.eq(""),
            transfer_files::title.eq(""),
        ),
        (transfer_files::units.eq(0), transfer_files::breaches.eq("[]")),
    );
    let id = diesel::insert_into(transfer_files::table)
        .values(row)
        .returning(transfer_files::id)
        .get_result(tx.conn)?;
    transfer.touch(tx)?;
    Upload::get(tx, id)
}

fn extend(
    tx: &mut Tx,
    user: &User,
    transfer: &Transfer,
    upload: &Upload,
    (key, length): (&Key, i64),
) -> Result<Upload> {
    upload.add_piece(tx, upload.received, key)?;
    let (row, received) = (transfer_files::table.find(upload.id), upload.received + length);
    diesel::update(row)
        .set((transfer_files::received.eq(received), transfer_files::uploaded_at.eq(tx.now)))
        .execute(tx.conn)?;
    if received == upload.size {
        diesel::update(row)
            .set(transfer_files::state.eq(UploadState::Checking))
            .execute(tx.conn)?;
        queue::add(tx, JobKind::TakeUpload, upload.id.0, tx.now)?;
        audit::record(
            tx,
            Some(user.id),
            "transfer_uploaded",
            Subject::Archive,
            json!({ "code": transfer.code, "bytes": received }),
        )?;
    }
    Upload::get(tx, upload.id)
}

fn files(received: Option<&Received>) -> Result<Vec<(&String, &std::path::Path, i64)>> {
    let received = received
        .filter(|it| !it.files.is_empty())
        .ok_or_else(|| Error::invalid_field("delivered", "no_file"))?;
    let sized = received.files.iter().map(|(name, path)| {
        Ok((name, path.as_path(), path.metadata().during("measure an upload")?.len().cast_signed()))
    });
    sized.collect()
}

/// Begins an upload in pieces, or finds the one to go on with.
pub fn begin(archive: &Archive, user: &User, id: TransferId, new: &NewUpload) -> Result<Upload> {
    archive.db.write(|tx| {
        open_for_change(tx, archive, user, id, new.is_paper)
            .and_then(|transfer| insert(tx, &transfer, new, ""))
    })
}

/// A piece has to start where the last one ended.
pub fn add_piece(
    archive: &Archive,
    user: &User,
    (id, upload): (TransferId, UploadId),
    offset: i64,
    received: Option<&Received>,
) -> Result<Upload> {
    let open = |tx: &mut Tx| {
        let upload = Transfer::open(tx, &archive.config, user, id)?.0.upload(tx, upload)?;
        let transfer = open_for_change(tx, archive, user, id, !upload.is_package)?;
        if upload.state != UploadState::Uploading || upload.received != offset {
            return Err(
                Error::refused(Kind::Conflict, "wrong_offset").with("received", upload.received)
            );
        }
        Ok((transfer, upload))
    };
    let (_, before) = archive.db.read(open)?;
    let [(_, path, length)] = files(received)?[..] else {
        return Err(Error::invalid_field("delivered", "piece_size"));
    };
    if !(1..=before.size - offset).contains(&length) {
        return Err(Error::invalid_field("delivered", "piece_size"));
    }
    let key = Upload::store(archive, &before.token, path)?;
    let added = archive.db.write(|tx| {
        open(tx).and_then(|(transfer, upload)| extend(tx, user, &transfer, &upload, (&key, length)))
    });
    // After a failure of the database, the piece may have been entered all the same.
    if added.as_ref().is_err_and(|it| it.kind() == Some(Kind::Conflict)) {
        archive.storage.delete(&key)?;
    }
    added
}

/// Takes all of the files or none.
pub fn add_whole(
    archive: &Archive,
    user: &User,
    id: TransferId,
    is_paper: bool,
    received: Option<&Received>,
) -> Result<Vec<Upload>> {
    archive.db.read(|tx| open_for_change(tx, archive, user, id, is_paper))?;
    let mut stored = Vec::new();
    for (name, path, size) in files(received)? {
        let (new, token) = (
            NewUpload { name: tidy(name), size, is_paper, ..NewUpload::default() },
            secrets::random_token()?,
        );
        stored.push((new, Upload::store(archive, &token, path)?, token));
    }
    let added = archive.db.write(|tx| {
        let transfer = open_for_change(tx, archive, user, id, is_paper)?;
        let add = |(new, key, token): &(NewUpload, Key, String)| {
            insert(tx, &transfer, new, token)
                .and_then(|upload| extend(tx, user, &transfer, &upload, (key, new.size)))
        };
        stored.iter().map(add).collect::<Result<Vec<_>>>()
    });
    if added.as_ref().is_err_and(|it| matches!(it.kind(), Some(Kind::Conflict | Kind::Invalid))) {
        stored.iter().try_for_each(|(_, key, _)| archive.storage.delete_folder(&key.folder()))?;
    }
    added
}

pub(super) fn discard(tx: &mut Tx, upload: &Upload) -> Result<()> {
    diesel::delete(transfer_documents::table.filter(transfer_documents::file_id.eq(upload.id)))
        .execute(tx.conn)?;
    let gone = (
        transfer_files::state.eq(UploadState::Removed),
        transfer_files::title.eq(""),
        transfer_files::breaches.eq("[]"),
    );
    diesel::update(transfer_files::table.find(upload.id)).set(gone).execute(tx.conn)?;
    upload.drop_pieces(tx)
}

pub fn remove(archive: &Archive, user: &User, id: TransferId, upload: UploadId) -> Result<()> {
    archive.db.write(|tx| {
        let upload = Transfer::open(tx, &archive.config, user, id)?.0.upload(tx, upload)?;
        let transfer = open_for_change(tx, archive, user, id, !upload.is_package)?;
        discard(tx, &upload)?;
        audit::record(
            tx,
            Some(user.id),
            "transfer_file_removed",
            Subject::Archive,
            json!({ "code": transfer.code }),
        )?;
        transfer.touch(tx)
    })
}
