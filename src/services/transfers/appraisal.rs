//! Each document passes or fails, with a reason (art. 24).

use std::collections::HashSet;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::{Novelty, Party, Transfer, TransferState, moved_on};
use crate::domain::ids::{RecordId, TransferDocumentId, TransferId};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::transfer_documents as documents;
use crate::infra::error::{Error, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::User;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Judgement {
    /// Without any, all pass that are not yet appraised and have neither an error nor a duplicate.
    pub documents: Vec<TransferDocumentId>,
    pub passed: bool,
    /// Needed to fail a document, and to pass one that has an error or a duplicate.
    #[schemars(length(max = 1000))]
    pub reason: String,
}

/// Art. 24.1: of documents with one file, all but the first are rejected.
pub(super) fn reject_repeats(tx: &mut Tx, transfer: &Transfer) -> Result<()> {
    let own = documents::table.filter(documents::transfer_id.eq(transfer.id));
    let anew = (documents::standing.eq(Novelty::New), documents::passed.eq(None::<bool>));
    diesel::update(own.filter(documents::standing.eq(Novelty::Repeated)))
        .set(anew)
        .execute(tx.conn)?;
    let rows: Vec<(TransferDocumentId, String, Novelty)> = own
        .filter(documents::sha256.ne(""))
        .order(documents::id)
        .select((documents::id, documents::sha256, documents::standing))
        .load(tx.conn)?;
    let mut seen = HashSet::new();
    for (id, ..) in
        rows.iter().filter(|(_, hash, standing)| !seen.insert(hash) && *standing == Novelty::New)
    {
        let rejected = (
            documents::standing.eq(Novelty::Repeated),
            documents::passed.eq(false),
            documents::reason.eq(""),
        );
        diesel::update(documents::table.find(id)).set(rejected).execute(tx.conn)?;
    }
    Ok(())
}

pub(super) fn unjudged(tx: &mut Tx, transfer: &Transfer) -> Result<i64> {
    Ok(documents::table
        .filter(documents::transfer_id.eq(transfer.id).and(documents::passed.is_null()))
        .count()
        .get_result(tx.conn)?)
}

pub fn judge(archive: &Archive, user: &User, id: TransferId, form: &Judgement) -> Result<()> {
    archive.db.write(|tx| {
        let transfer = match Transfer::open(tx, &archive.config, user, id)? {
            (transfer, Party::Archivist) => Some(transfer)
                .filter(|it| it.state == TransferState::Received)
                .ok_or_else(moved_on)?,
            _ => return Err(Error::forbidden()),
        };
        let mut checks = Checks::default();
        let reason = checks.paragraph("reason", &form.reason, 1000);
        checks.ensure(form.passed || !form.documents.is_empty(), "documents", "none_ticked");
        let own = documents::table
            .filter(documents::transfer_id.eq(id).and(documents::standing.eq(Novelty::New)));
        let mut count = form.documents.len();
        for document in &form.documents {
            let row = own.filter(documents::id.eq(document));
            let found: Option<(bool, Option<RecordId>)> = row
                .select((documents::has_errors, documents::twin_id))
                .first(tx.conn)
                .optional()?;
            checks.ensure(found.is_some(), "documents", "not_appraisable");
            let is_plain = found.is_none_or(|(has_errors, twin)| !has_errors && twin.is_none());
            checks.ensure(
                reason.is_some() || (form.passed && is_plain),
                "reason",
                "appraisal_reason",
            );
            let verdict = (
                documents::passed.eq(form.passed),
                documents::reason.eq(reason.as_deref().unwrap_or_default()),
            );
            diesel::update(row).set(verdict).execute(tx.conn)?;
        }
        checks.finish()?;
        if form.documents.is_empty() {
            let plain = own.filter(
                documents::passed
                    .is_null()
                    .and(documents::has_errors.eq(false))
                    .and(documents::twin_id.is_null()),
            );
            count = diesel::update(plain).set(documents::passed.eq(true)).execute(tx.conn)?;
        }
        let detail = json!({ "code": transfer.code, "documents": count, "passed": form.passed });
        audit::record(tx, Some(user.id), "transfer_judged", Subject::Archive, detail)?;
        transfer.touch(tx)
    })
}
