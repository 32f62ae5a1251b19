//! The job that brings what was approved into the catalogue (art. 25.3). Each package enters whole
//! or not at all, and the job goes on from where it was cut off.

use std::collections::HashSet;

use diesel::prelude::*;
use serde_json::json;

use super::accession::Accession;
use super::{DAYS_TO_ACT, Novelty, Party, Transfer, TransferState, Upload, UploadState};
use crate::domain::ids::{RecordId, TransferDocumentId, TransferId, UploadId, UserId};
use crate::domain::time::Moment;
use crate::formats::hashing;
use crate::formats::package::Finding;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{transfer_documents as documents, transfer_files, unit_access};
use crate::infra::error::{Error, Result};
use crate::infra::i18n::Language::Vietnamese;
use crate::services::accounts::User;
use crate::services::catalogue::codes;
use crate::services::ingest::Options;
use crate::services::steps::{self, Entry};

/// Art. 19.1b.
const DAYS_OF_ACCESS: i64 = 360;

#[derive(Queryable)]
struct Judged {
    id: TransferDocumentId,
    code: String,
    standing: Novelty,
    passed: Option<bool>,
}

/// Gives what keeps the passed documents out: another transfer may have come in since the check.
fn import(
    accession: &Accession,
    upload: &Upload,
    passed: &[&Judged],
    approver: Option<UserId>,
) -> Result<Vec<Finding>> {
    let (archive, scratch) = (accession.archive, accession.archive.scratch()?);
    let path = scratch.path().join(&upload.name);
    upload.fetch(archive, &path)?;
    if hex::encode(hashing::hash_file(&path)?.0) != upload.sha256 {
        return Err(Error::Failed(format!(
            "upload {} is damaged in storage: put it back from a backup",
            upload.id
        )));
    }
    let codes: HashSet<String> = passed.iter().map(|it| it.code.clone()).collect();
    accession.held(&path, Some(&codes))?.map_or_else(
        |it| Ok(vec![it]),
        |_| accession.import(&path, Some(&codes), Options { user: approver, ..Options::default() }),
    )
}

fn give_access(
    tx: &mut Tx,
    transfer: &Transfer,
    record: &RecordId,
    approver: Option<UserId>,
) -> Result<()> {
    let ended = Moment::of_day(&transfer.registration.expected_on)
        .filter(|_| transfer.registration.keeps_access);
    let Some((ended, approver)) = ended.zip(approver) else { return Ok(()) };
    let ends_at = ended.min(transfer.created_at).end_of_day_after(DAYS_TO_ACT + DAYS_OF_ACCESS);
    diesel::delete(unit_access::table.find(record)).execute(tx.conn)?;
    let row = (
        (unit_access::record_id.eq(record), unit_access::office_id.eq(transfer.office_id)),
        (unit_access::given_by.eq(approver), unit_access::ends_at.eq(ends_at)),
    );
    Ok(diesel::insert_into(unit_access::table).values(row).execute(tx.conn).map(drop)?)
}

fn settle(accession: &Accession, upload: &Upload, approver: Option<UserId>) -> Result<()> {
    let Accession { archive, transfer, .. } = accession;
    let own = documents::table.filter(documents::file_id.eq(upload.id));
    let columns = (documents::id, documents::code, documents::standing, documents::passed);
    let all: Vec<Judged> = archive.db.read(|tx| Ok(own.select(columns).load(tx.conn)?))?;
    let passed: Vec<&Judged> = all.iter().filter(|it| it.passed == Some(true)).collect();
    let new = || passed.iter().filter(|it| it.standing == Novelty::New);
    let errors = if new().next().is_some() {
        import(accession, upload, &passed, approver)?
    } else {
        Vec::new()
    };
    archive.db.write(|tx| {
        let row = transfer_files::table.find(upload.id);
        if diesel::update(row.filter(transfer_files::state.eq(UploadState::Accepted)))
            .set(transfer_files::state.eq(UploadState::Settled))
            .execute(tx.conn)?
            == 0
        {
            return Ok(());
        }
        for document in new() {
            let row = diesel::update(documents::table.find(document.id));
            if let Some(error) = errors.first() {
                row.set((
                    documents::passed.eq(false),
                    documents::reason.eq(Vietnamese.finding(error)),
                ))
                .execute(tx.conn)?;
                continue;
            }
            let record = codes::id_of(tx, &document.code)?;
            row.set(documents::record_id.eq(&record)).execute(tx.conn)?;
            give_access(tx, transfer, &record, approver)?;
        }
        if errors.is_empty() && new().next().is_some() {
            let top = codes::id_of(tx, &upload.code)?;
            diesel::update(row).set(transfer_files::record_id.eq(&top)).execute(tx.conn)?;
            audit::record(
                tx,
                approver,
                "accessioned",
                Subject::Record(&top),
                json!({ "code": transfer.code }),
            )?;
        }
        // Art. 25.4: a package with a returned document stays until its office has taken it back.
        if errors.is_empty() && passed.len() == all.len() { upload.drop_pieces(tx) } else { Ok(()) }
    })
}

pub fn work_on(archive: &Archive, id: TransferId, go_on: &dyn Fn() -> bool) -> Result<()> {
    let (transfer, office, uploads, history) = archive.db.read(|tx| {
        let transfer = Transfer::get(tx, id)?;
        Ok((
            transfer.clone(),
            transfer.office(tx)?,
            transfer.uploads(tx)?,
            steps::of(tx, &transfer.code)?,
        ))
    })?;
    let approver = steps::last(&history, "transfer_approved").and_then(|it| it.actor);
    for upload in uploads.iter().filter(|it| {
        transfer.state == TransferState::Approved
            && it.is_package
            && it.state == UploadState::Accepted
    }) {
        go_on().then_some(()).ok_or_else(Error::interrupted)?;
        settle(
            &Accession { archive, transfer: &transfer, office: &office, name: &upload.name },
            upload,
            approver,
        )?;
    }
    archive.db.write(|tx| {
        if Transfer::get(tx, id)?.state != TransferState::Approved {
            return Ok(());
        }
        transfer.move_to(tx, TransferState::Completed, None)?;
        steps::record(tx, None, &transfer.code, "transfer_completed", &Entry::default())?;
        transfer.tell(tx, &[Party::Office, Party::Archivist], "transfer_completed")
    })
}

/// The office has its returned documents back, and the archive's copy of their package goes.
pub fn release(archive: &Archive, user: &User, id: TransferId, upload: UploadId) -> Result<()> {
    archive.db.write(|tx| {
        let (transfer, party) = Transfer::open(tx, &archive.config, user, id)?;
        let upload = transfer.upload(tx, upload)?;
        if party != Party::Office {
            return Err(Error::forbidden());
        } else if upload.state != UploadState::Settled {
            return Err(super::moved_on());
        }
        upload.drop_pieces(tx)?;
        audit::record(
            tx,
            Some(user.id),
            "transfer_file_removed",
            Subject::Archive,
            json!({ "code": transfer.code }),
        )
    })
}
