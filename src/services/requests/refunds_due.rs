//! Finds what was paid for something that will not be delivered. Staff see it as a refund that is
//! due until they record the refund, or until the item can be delivered after all.

use std::collections::{BTreeMap, BTreeSet};

use diesel::prelude::*;
use serde::Deserialize;

use super::charges::{self, Key};
use super::{Item, Request, RequestKind};
use crate::domain::access::Access;
use crate::domain::fees::Charge;
use crate::domain::ids::{FileId, InvoiceId, ItemId, RecordId, RequestId, RoundId};
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{copies, items, made_files, outdated_files, refunds_due};
use crate::infra::error::Result;
use crate::services::billing::invoices::{self, Invoice};
use crate::services::billing::ledger;
use crate::services::notifications::News;

/// By invoice.
pub(crate) fn due(tx: &mut Tx, request: RequestId) -> Result<BTreeMap<InvoiceId, i64>> {
    let rows = refunds_due::table.filter(refunds_due::request_id.eq(request));
    let rows = rows.select((refunds_due::invoice_id, refunds_due::amount));
    Ok(rows.load(tx.conn)?.into_iter().collect())
}

/// By request, oldest first.
pub(crate) fn all_due(tx: &mut Tx) -> Result<BTreeMap<RequestId, i64>> {
    let rows = refunds_due::table.select((refunds_due::request_id, refunds_due::amount));
    let mut all = BTreeMap::new();
    for (request, amount) in rows.load::<(RequestId, i64)>(tx.conn)? {
        *all.entry(request).or_default() += amount;
    }
    Ok(all)
}

/// What has become of the copies of a request.
#[derive(Default)]
struct Copies {
    /// The reader has a sound copy of these documents.
    downloaded: BTreeSet<RecordId>,
    /// Rounds and items whose copy was revoked, and will not be made again.
    revoked: BTreeSet<(RoundId, ItemId)>,
    /// The sources of each result of a request for information.
    made: BTreeSet<(RoundId, ItemId)>,
}

impl Copies {
    fn of(tx: &mut Tx, request: &Request) -> Result<Self> {
        #[derive(Deserialize)]
        struct Download {
            file: FileId,
            records: Vec<RecordId>,
        }
        let mut copies = Self::default();
        if request.kind == RequestKind::Read {
            return Ok(copies);
        }
        let rounds: Vec<RoundId> = request.rounds(tx)?.into_iter().map(|(id, _)| id).collect();
        let files: Vec<(FileId, RoundId, ItemId, Option<String>, String)> = made_files::table
            .filter(made_files::round_id.eq_any(&rounds))
            .select((
                made_files::id,
                made_files::round_id,
                made_files::item_id,
                made_files::code,
                made_files::sha256,
            ))
            .load(tx.conn)?;
        let outdated = outdated_among(tx, files.iter().map(|file| file.0))?;
        let revoked = copies::table
            .filter(copies::round_id.eq_any(&rounds))
            .filter(copies::revoked_at.is_not_null());
        let revoked: BTreeSet<String> =
            revoked.select(copies::code).load(tx.conn)?.into_iter().collect();
        for (id, round, item, code, _) in &files {
            copies.made.insert((*round, *item));
            let is_made_again = outdated.contains(id) && request.kind == RequestKind::Copy;
            if !is_made_again && code.as_ref().is_some_and(|code| revoked.contains(code)) {
                copies.revoked.insert((*round, *item));
            }
        }
        let spoilt: BTreeSet<&String> =
            files.iter().filter(|it| outdated.contains(&it.0)).map(|it| &it.4).collect();
        for entry in audit::about(tx, Subject::Request(request.id), &["downloaded"])? {
            let Download { file, records } = serde_json::from_str(&entry.detail)?;
            let is_sound = files.iter().any(|it| it.0 == file && !spoilt.contains(&it.4));
            if is_sound && entry.actor_id == Some(request.reader_id) {
                copies.downloaded.extend(records);
            }
        }
        Ok(copies)
    }
}

pub(crate) fn outdated_among(
    tx: &mut Tx,
    files: impl Iterator<Item = FileId> + Clone,
) -> Result<BTreeSet<FileId>> {
    let (Some(first), Some(last)) = (files.clone().min(), files.max()) else {
        return Ok(BTreeSet::new());
    };
    let rows = outdated_files::table.filter(outdated_files::file_id.between(first, last));
    Ok(rows.select(outdated_files::file_id).load(tx.conn)?.into_iter().collect())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Prospect {
    Delivered,
    /// Usable now, or in a queue.
    Coming,
    /// Not while things stand as they do.
    Blocked,
    Over,
}

fn is_open(state: ItemState) -> bool {
    state.decider().is_some() || ItemState::RUNNING.contains(&state)
}

/// Also notes whether each item can be used, which decides the matter once its period has ended.
fn prospects(tx: &mut Tx, request: &Request) -> Result<Vec<(Item, Prospect)>> {
    let (items, copies) = (request.load_items(tx, None)?, Copies::of(tx, request)?);
    // One closed source bars the result that holds it.
    let is_barred = |round: RoundId| {
        let mut sources = items.iter().filter(|it| copies.made.contains(&(round, it.id)));
        request.kind == RequestKind::Information && sources.any(|it| !it.is_granted())
    };
    let mut found = Vec::new();
    for item in &items {
        let is_revoked = !item.is_paper()
            && item.round_id.is_some_and(|round| copies.revoked.contains(&(round, item.id)));
        let is_lost = item.record.access == Access::Hidden
            || (item.state == ItemState::Active
                && (!item.has_content() || (is_revoked && !item.is_source())));
        if is_open(item.state) {
            let blocked = is_lost
                || item.is_suspended()
                || is_revoked
                || item.round_id.is_some_and(is_barred);
            if blocked != item.blocked {
                diesel::update(items::table.find(item.id))
                    .set(items::blocked.eq(blocked))
                    .execute(tx.conn)?;
            }
        }
        let prospect = match item.state {
            ItemState::Served => Prospect::Delivered,
            _ if !item.is_paper() && copies.downloaded.contains(&item.record.id) => {
                Prospect::Delivered
            }
            ItemState::Expired if !item.blocked => Prospect::Delivered,
            state if !is_open(state) => Prospect::Over,
            _ if is_lost => Prospect::Blocked,
            _ => Prospect::Coming,
        };
        found.push((item.clone(), prospect));
    }
    Ok(found)
}

/// The charges that an item answers for.
fn needs(request: &Request, item: &Item) -> Vec<Charge> {
    let present = charges::of(request, item);
    match item.opened_for() {
        Some(charges) => charges,
        // Nothing tells how many pages it had when it was paid, unless staff counted them.
        None if item.counted_pages.is_none() => {
            present.into_iter().map(|it| Charge { quantity: i64::MAX, ..it }).collect()
        }
        None => present,
    }
}

/// Works out again what is owed back on each invoice, and tells both sides when it has grown.
pub(super) fn update(tx: &mut Tx, request: &Request) -> Result<()> {
    let mut needed = BTreeMap::<Key, i64>::new();
    for (item, prospect) in prospects(tx, request)? {
        let mut wanted = needs(request, &item);
        if prospect == Prospect::Coming && item.is_granted() && item.copy_type.is_some() {
            // A copy that is still to be delivered is made from the present file.
            wanted = charges::of(request, &item);
            if item.opened_for().is_none_or(|noted| noted != wanted) {
                note_opening(tx, item.id, &wanted)?;
            }
        }
        for charge in
            wanted.iter().filter(|_| matches!(prospect, Prospect::Delivered | Prospect::Coming))
        {
            let most = needed.entry(charges::key(charge)).or_default();
            *most = charge.quantity.max(*most);
        }
    }
    let (rows, mut owed) = (ledger::of_request(tx, request.id)?, BTreeMap::new());
    for invoice in invoices::of_request(tx, request.id)? {
        let kept = charges::kept(&invoice, &rows);
        let surplus = if kept > 0 { kept - earned(&invoice, &mut needed) } else { 0 };
        owed.extend((surplus > 0).then_some((invoice.id, surplus)));
    }
    let before = due(tx, request.id)?;
    if owed == before {
        return Ok(());
    }
    diesel::delete(refunds_due::table.filter(refunds_due::request_id.eq(request.id)))
        .execute(tx.conn)?;
    for (invoice, amount) in &owed {
        let row = (
            refunds_due::invoice_id.eq(invoice),
            refunds_due::request_id.eq(request.id),
            refunds_due::amount.eq(amount),
        );
        diesel::insert_into(refunds_due::table).values(row).execute(tx.conn)?;
    }
    if owed.values().sum::<i64>() > before.values().sum() {
        request.tell_reader(tx, News::RefundOwed, &[])?;
        request.tell_desk(tx, News::RefundDue)?;
    }
    Ok(())
}

/// The part of an invoice that pays for what is needed, which is then needed no more.
fn earned(invoice: &Invoice, needed: &mut BTreeMap<Key, i64>) -> i64 {
    let mut earned = 0;
    for line in &invoice.lines.0 {
        let Some(left) = needed.get_mut(&charges::key(&line.charge)) else { continue };
        let quantity = line.charge.quantity.min(*left);
        *left -= quantity;
        earned += line.amount.saturating_mul(quantity) / line.charge.quantity.max(1);
    }
    earned
}

fn note_opening(tx: &mut Tx, item: ItemId, charges: &[Charge]) -> Result<()> {
    let json = serde_json::to_string(charges)?;
    diesel::update(items::table.find(item)).set(items::opened_for.eq(json)).execute(tx.conn)?;
    Ok(())
}

/// After a refund on an invoice, cancels what it paid for and the reader will not get, so that it
/// cannot come back unpaid. With `cancels_orders`, a refund in full also cancels paper copies and
/// requests for information that still wait.
pub(crate) fn cancel_refunded(
    tx: &mut Tx,
    request: &Request,
    invoice: &Invoice,
    cancels_orders: bool,
) -> Result<Vec<ItemId>> {
    let was_due = due(tx, request.id)?.contains_key(&invoice.id);
    update(tx, request)?;
    let is_repaid = was_due && !due(tx, request.id)?.contains_key(&invoice.id);
    let is_void = charges::kept(invoice, &ledger::of_request(tx, request.id)?) == 0;
    let billed: BTreeSet<Key> =
        invoice.lines.0.iter().map(|line| charges::key(&line.charge)).collect();
    let mut cancelled = Vec::new();
    for (item, prospect) in prospects(tx, request)? {
        let waits_without_end =
            ItemState::OPENED.contains(&item.state) && item.expires_at.is_none();
        let ends = match prospect {
            Prospect::Blocked => is_repaid || is_void,
            Prospect::Coming => is_void && cancels_orders && waits_without_end,
            Prospect::Delivered | Prospect::Over => false,
        };
        // Postage is shared by all the rounds of a request, and is no item's own charge.
        let mut own = needs(request, &item)
            .into_iter()
            .filter(|it| it.unit != crate::domain::fees::Unit::Postage);
        if ends && own.any(|charge| billed.contains(&charges::key(&charge))) {
            let ended =
                (items::state.eq(ItemState::Cancelled), items::expires_at.eq(None::<Moment>));
            diesel::update(items::table.find(item.id)).set(ended).execute(tx.conn)?;
            cancelled.push(item.id);
        }
    }
    Ok(cancelled)
}
