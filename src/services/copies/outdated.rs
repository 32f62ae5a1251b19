//! What was made from a file that has since been redacted, or replaced by a corrected package. A
//! replaced file may have been another record's, so nothing made from it is handed out again.

use std::collections::{BTreeMap, BTreeSet};

use diesel::prelude::*;

use super::verification::Copy;
use crate::domain::copies::CopyType;
use crate::domain::ids::{FileId, ItemId, RecordId, RequestId, RoundId};
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::infra::db::Tx;
use crate::infra::db::schema::{copies, items, made_files, outdated_files};
use crate::infra::error::Result;
use crate::infra::queue::{self, JobKind};
use crate::services::accounts;
use crate::services::catalogue::content;
use crate::services::notifications::News;
use crate::services::requests::{Request, RequestKind, refunds_due, settle, trials};

const REDACTED: &str = "copy-redacted";

struct Made {
    file: FileId,
    item: ItemId,
    round: RoundId,
    code: Option<String>,
    /// Its reader could still get it.
    is_at_hand: bool,
}

/// Bars and revokes what is still at hand, and has it made again. Of a copy that has left for good
/// staff are told: only they know whether the old file was wrong or merely worse.
///
/// `former` has the hashes of the files that the record had. With `issued_before`, only copies from
/// before then are affected.
pub fn bar(
    tx: &mut Tx,
    record: &RecordId,
    former: &[String],
    issued_before: Option<Moment>,
) -> Result<()> {
    let present = content::hashes(tx, record)?;
    if present != former {
        trials::renew(tx, record)?;
    }
    // Files that are only added spoil nothing that was made before.
    if present.starts_with(former) {
        return Ok(());
    }
    for (request, made) in made_of(tx, record, issued_before)? {
        bar_in(tx, request, made, "copy-source-changed")?;
    }
    Ok(())
}

/// After more of these pages was withheld, in one request or in all. What the reader has downloaded
/// stays a true copy, and is not revoked.
pub fn bar_redacted(
    tx: &mut Tx,
    record: &RecordId,
    only: Option<RequestId>,
    pages: &BTreeSet<i32>,
) -> Result<()> {
    for (id, mut made) in made_of(tx, record, None)? {
        let request = Request::get(tx, id)?;
        let mut items = request.load_items(tx, Some(record))?.into_iter();
        // A DIP goes back to the authority, and a recording has no pages to redact.
        let shows_them = items.any(|it| {
            it.kind != RequestKind::Read
                && it.copy_type != Some(CopyType::Dip)
                && !it.ordered_pages().is_disjoint(pages)
        });
        made.retain(|it| it.is_at_hand);
        if shows_them && !made.is_empty() && only.is_none_or(|it| it == id) {
            bar_in(tx, id, made, REDACTED)?;
        }
    }
    Ok(())
}

/// What was made of a record and is still in use, by request.
fn made_of(
    tx: &mut Tx,
    record: &RecordId,
    issued_before: Option<Moment>,
) -> Result<BTreeMap<RequestId, Vec<Made>>> {
    type Row = (RequestId, FileId, ItemId, RoundId, Option<String>, ItemState, Option<Moment>);
    let rows: Vec<Row> = items::table
        .inner_join(made_files::table.on(made_files::item_id.eq(items::id)))
        .filter(items::record_id.eq(record))
        .select((
            items::request_id,
            made_files::id,
            items::id,
            made_files::round_id,
            made_files::code,
            items::state,
            items::expires_at,
        ))
        .load(tx.conn)?;
    let known = refunds_due::outdated_among(tx, rows.iter().map(|row| row.1))?;
    let mut by_request = BTreeMap::<RequestId, Vec<Made>>::new();
    for (request, file, item, round, code, state, expires_at) in
        rows.into_iter().filter(|row| !known.contains(&row.1))
    {
        let state = state.at(tx.now, expires_at);
        let is_at_hand = ItemState::RUNNING.contains(&state) || state.decider().is_some();
        let is_affected = match &code {
            Some(code) => {
                let copy: Copy = copies::table.find(code).first(tx.conn)?;
                copy.revoked_at.is_none()
                    && (is_at_hand || copy.valid_until >= tx.now)
                    && issued_before.is_none_or(|before| copy.issued_at < before)
            }
            None => is_at_hand,
        };
        if is_affected {
            by_request.entry(request).or_default().push(Made {
                file,
                item,
                round,
                code,
                is_at_hand,
            });
        }
    }
    Ok(by_request)
}

/// `cause` is the message that a revoked copy shows.
fn bar_in(tx: &mut Tx, request: RequestId, mut made: Vec<Made>, cause: &str) -> Result<()> {
    let request = Request::get(tx, request)?;
    // A list and statistics are made of descriptions alone.
    if request.inquiry()?.is_some_and(|it| !it.form.quotes()) {
        return Ok(());
    }
    made.retain(|it| it.is_at_hand);
    let Some(item) = made.first().map(|it| it.item) else {
        return request.tell_desk(tx, News::SourceChanged);
    };
    let reason = accounts::get(tx, request.reader_id)?.language.text(cause).to_string();
    // A result has to be drafted again, and paper that is printed must not leave.
    let revokes = cause != REDACTED || request.copy_type.is_none_or(|it| it == CopyType::Paper);
    for Made { file, round, code, .. } in &made {
        diesel::insert_into(outdated_files::table)
            .values(outdated_files::file_id.eq(file))
            .execute(tx.conn)?;
        if let Some(code) = code.as_ref().filter(|_| revokes) {
            let revoked = (copies::revoked_at.eq(tx.now), copies::revoked_reason.eq(&reason));
            diesel::update(copies::table.find(code)).set(revoked).execute(tx.conn)?;
        }
        queue::add(tx, JobKind::MakeCopies, round.0, tx.now)?;
    }
    // Paper that is printed already has to be printed again.
    let printed = items::table.find(item).filter(items::state.eq(ItemState::Ready));
    diesel::update(printed).set(items::state.eq(ItemState::Active)).execute(tx.conn)?;
    request.log(tx, None, "copy_barred", &[item])?;
    if made.iter().any(|it| it.code.is_some()) && request.copy_type != Some(CopyType::Paper) {
        let news = if cause == REDACTED { News::CopyRedacted } else { News::CopyOutdated };
        request.tell_reader(tx, news, &[])?;
    }
    if cause != REDACTED || revokes {
        request.tell_desk(tx, News::CopyBarred)?;
    }
    settle::settle(tx, &request).map(drop)
}
