//! Brings a request's invoices into line with its approved items, and opens what is paid or free.
//! Every change that can alter what is owed ends by calling [`settle`].

use std::collections::{BTreeMap, BTreeSet};

use diesel::prelude::*;

use super::order::Service;
use super::{Item, Request, RequestKind};
use crate::billing::invoices::{self, Draft, InvoiceState, Lines};
use crate::billing::ledger::{self, Account};
use crate::billing::tariffs;
use crate::db::schema::{items, rounds};
use crate::db::{IDS_PER_QUERY, Tx};
use crate::domain::fees::{Charge, Unit};
use crate::domain::ids::{ItemId, RecordId, RequestId, RoundId, TariffId};
use crate::domain::time::Moment;
use crate::domain::workflow::{Action, ItemState, Party};
use crate::error::Result;
use crate::notices::News;
use crate::queue::{self, JobKind};

/// Returns the items that it opened.
///
/// A dossier is charged once in a request, on the invoice of the earliest round that needs it.
/// Later rounds wait for that invoice, and take the charge over if its round lapses or is cancelled.
pub(crate) fn settle(tx: &mut Tx, request: &Request) -> Result<Vec<ItemId>> {
    let issued = invoices::of_request(tx, request.id)?;
    // A fee that was refunded in full pays for nothing more.
    let rows = ledger::of_request(tx, request.id)?;
    let paid = issued.iter().filter(|invoice| {
        ledger::balance(rows.iter().filter(|row| row.invoice_id == Some(invoice.id)), Account::Fees)
            > 0
    });
    let paid: BTreeSet<&Charge> =
        paid.flat_map(|invoice| &invoice.lines.0).map(|line| &line.charge).collect();
    let mut waiting: Vec<Item> = request.items(tx)?;
    waiting.retain(|item| item.state == ItemState::Approved && !item.is_suspended());

    let rounds: Vec<(RoundId, Moment, Option<TariffId>)> = rounds::table
        .filter(rounds::request_id.eq(request.id))
        .order(rounds::id)
        .select((rounds::id, rounds::expires_at, rounds::tariff_id))
        .load(tx.conn)?;
    let service = Service {
        is_information: request.kind == RequestKind::Information,
        copy_type: request.copy_type,
        copies: request.copies,
        delivery: request.delivery,
    };
    let mut billed = BTreeSet::new();
    let mut owed = Vec::new();
    let mut opened = Vec::new();
    for (round, due_at, tariff) in rounds {
        let tariff = tariff.map(|id| tariffs::get(tx, id)).transpose()?;
        let rates = tariff.as_ref().map(|tariff| tariff.rates).unwrap_or_default();
        let (mut lines, mut needs_files) = (Vec::new(), false);
        for item in waiting.iter_mut().filter(|item| item.round_id == Some(round)) {
            let pages = item.counted_pages.unwrap_or(item.ordered_pages().len() as i32);
            let charges = service.charges(&item.record, pages, item.rare).into_iter();
            let reduction = if item.donated { 100 } else { request.reduction_percent() };
            let mut unpaid: Vec<_> = charges.map(|charge| rates.price(charge, reduction)).collect();
            unpaid.retain(|line| line.amount > 0 && !paid.contains(&line.charge));
            if unpaid.is_empty() {
                open(tx, item)?;
                opened.push(item.id);
                needs_files |= item.needs_files();
            }
            lines.extend(unpaid.into_iter().filter(|line| billed.insert(line.charge.clone())));
        }
        if needs_files {
            queue::add(tx, JobKind::MakeCopies, round.0, tx.now)?;
            queue::add(tx, JobKind::DeleteCopies, round.0, due_at.deletion_time())?;
        }
        if !lines.is_empty() {
            lines.sort_by_key(|line| (line.charge.unit == Unit::Postage, line.charge.clone()));
            let example = tariff.is_some_and(|tariff| tariff.example);
            owed.push(Draft { request: request.id, round, lines: Lines(lines), example, due_at });
        }
    }

    for invoice in issued.iter().filter(|invoice| invoice.state == InvoiceState::Unpaid) {
        match owed
            .iter()
            .position(|draft| draft.round == invoice.round_id && draft.lines == invoice.lines)
        {
            Some(unchanged) => drop(owed.remove(unchanged)),
            None => invoices::void(tx, invoice)?,
        }
    }
    owed.iter().try_for_each(|draft| invoices::issue(tx, draft))?;
    if !opened.is_empty() {
        request.log(tx, None, "opened", &opened)?;
    }
    // What was paid early, or in parts, counts as soon as it is exactly what is owed.
    let unpaid = invoices::unpaid(tx, request.id)?;
    if !unpaid.is_empty()
        && !request.fee_may_fall()
        && ledger::credit(tx, request.id)? == invoices::total(&unpaid)
    {
        unpaid.iter().try_for_each(|invoice| invoices::pay(tx, invoice, None))?;
        opened.extend(settle(tx, request)?);
    }
    Ok(opened)
}

/// A paper copy that is paid for waits for its reader without end, and a source for its result.
fn open(tx: &mut Tx, item: &mut Item) -> Result<()> {
    item.advance(tx, Action::Open, Party::Portal)?;
    if item.is_paper() || item.is_source() {
        diesel::update(items::table.find(item.id))
            .set(items::expires_at.eq(None::<Moment>))
            .execute(tx.conn)?;
    }
    Ok(())
}

/// The authority approved other content under these ids, so conditional ones return to the desk.
pub fn void_authority(tx: &mut Tx, records: &[RecordId]) -> Result<()> {
    for some in records.chunks(IDS_PER_QUERY) {
        let running = items::table.filter(items::state.eq_any(ItemState::RUNNING));
        diesel::update(running.filter(items::record_id.eq_any(some)))
            .set(items::by_authority.eq(false))
            .execute(tx.conn)?;
    }
    Ok(())
}

/// After a change of access: nobody is asked to pay for what they can no longer read, and those
/// who have lost something are told.
pub fn settle_for_records(tx: &mut Tx, records: &[RecordId]) -> Result<()> {
    let mut affected = BTreeMap::<RequestId, Vec<ItemId>>::new();
    for some in records.chunks(IDS_PER_QUERY) {
        let running = items::table.filter(items::state.eq_any(ItemState::RUNNING));
        let running = running
            .filter(items::record_id.eq_any(some))
            .filter(items::expires_at.is_null().or(items::expires_at.ge(tx.now)));
        for (request, item) in running.select((items::request_id, items::id)).load(tx.conn)? {
            affected.entry(request).or_default().push(item);
        }
    }
    for (id, mut changed) in affected {
        changed.sort();
        changed.dedup();
        let request = Request::get(tx, id)?;
        settle(tx, &request)?;
        let mut visible = request.items(tx)?;
        // A DIP that holds a closed document is made again without it, and a reopened one is made.
        let rounds: BTreeSet<RoundId> = visible
            .iter()
            .filter(|item| item.is_granted() && item.needs_files())
            .filter_map(|item| item.round_id)
            .collect();
        rounds.iter().try_for_each(|round| queue::add(tx, JobKind::MakeCopies, round.0, tx.now))?;
        visible.retain(|item| changed.contains(&item.id));
        let is_suspended = visible.iter().any(Item::is_suspended);
        if is_suspended || visible.len() < changed.len() {
            request.tell_reader(tx, News::Restricted, &[])?;
        }
        let has_lost_source =
            request.kind == RequestKind::Information && visible.len() < changed.len();
        if is_suspended || has_lost_source {
            request.tell_desk(tx, News::Waiting)?;
        }
    }
    Ok(())
}
