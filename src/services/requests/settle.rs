//! Brings a request's invoices into line with its approved items, and opens what is paid or free.
//! Every change that can alter what is owed ends by calling [`settle`].

use std::collections::{BTreeMap, BTreeSet};

use diesel::dsl::exists;
use diesel::prelude::*;

use super::charges::{self, Key, Paid};
use super::grants::{self, Grants};
use super::{Item, Request, RequestKind, refunds_due};
use crate::domain::fees::{Charge, Unit};
use crate::domain::ids::{ItemId, RecordId, RequestId, RoundId, TariffId};
use crate::domain::time::Moment;
use crate::domain::workflow::{Action, ItemState, Party};
use crate::infra::db::schema::{items, rounds};
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::Result;
use crate::infra::queue::{self, JobKind};
use crate::services::billing::invoices::{self, Draft, Invoice, InvoiceState, Lines};
use crate::services::billing::{ledger, tariffs};
use crate::services::notifications::News;

/// Returns the items that it opened.
pub(crate) fn settle(tx: &mut Tx, request: &Request) -> Result<Vec<ItemId>> {
    let mut opened = Vec::new();
    loop {
        let issued = invoices::of_request(tx, request.id)?;
        let owed = bill(tx, request, &issued, &mut opened)?;
        reissue(tx, &issued, owed)?;
        // What was paid early, or in parts, counts as soon as it is exactly what is owed.
        let unpaid = invoices::unpaid(tx, request.id)?;
        if unpaid.is_empty()
            || request.fee_may_fall()
            || ledger::credit(tx, request.id)? != invoices::total(&unpaid)
        {
            break;
        }
        unpaid.iter().try_for_each(|invoice| invoices::pay(tx, invoice, None))?;
    }
    let (ids, records): (Vec<ItemId>, Vec<RecordId>) = opened.into_iter().unzip();
    if !ids.is_empty() {
        request.log(tx, None, "opened", &ids)?;
    }
    refunds_due::update(tx, request)?;
    if request.kind == RequestKind::Read && !ids.is_empty() {
        for other in grants::awaiting_fee(tx, request.reader_id, &records)? {
            let other = Request::get(tx, other)?;
            let covered = settle(tx, &other)?;
            if !covered.is_empty() {
                other.tell_reader(tx, News::Covered, &covered)?;
            }
        }
    }
    Ok(ids)
}

/// Opens the approved items that owe nothing, and returns what the others owe.
///
/// A dossier is charged once in a request, on the invoice of the earliest round that needs it.
/// Later rounds wait for that invoice, and take the charge over if its round lapses or is cancelled.
fn bill(
    tx: &mut Tx,
    request: &Request,
    issued: &[Invoice],
    opened: &mut Vec<(ItemId, RecordId)>,
) -> Result<Vec<Draft>> {
    let paid = Paid::new(issued, &ledger::of_request(tx, request.id)?);
    let (mut waiting, others): (Vec<Item>, Vec<Item>) = request
        .items(tx)?
        .into_iter()
        .partition(|item| item.state == ItemState::Approved && !item.is_suspended());
    let elsewhere = match request.kind {
        RequestKind::Read if !waiting.is_empty() && request.renews_id.is_none() => {
            Grants::covering(tx, request.reader_id)?
        }
        _ => Grants::default(),
    };
    // A fee that another document needs anyway gives the whole period to all that share it.
    let uncovered = waiting.iter().filter(|item| elsewhere.get(&item.record.id).is_none());
    let running = others.iter().filter(|item| item.is_granted()).filter_map(Item::opened_for);
    let needed: BTreeSet<Key> = uncovered
        .map(|item| charges::of(request, item))
        .chain(running)
        .flatten()
        .map(|it| charges::key(&it))
        .collect();

    let rounds: Vec<(RoundId, Moment, Option<TariffId>)> = rounds::table
        .filter(rounds::request_id.eq(request.id))
        .order(rounds::id)
        .select((rounds::id, rounds::expires_at, rounds::tariff_id))
        .load(tx.conn)?;
    let (mut billed, mut owed) = (BTreeSet::new(), Vec::new());
    for (round, due_at, tariff) in rounds {
        let tariff = tariff.map(|id| tariffs::get(tx, id)).transpose()?;
        let rates = tariff.as_ref().map(|tariff| tariff.rates).unwrap_or_default();
        let (mut lines, mut needs_files) = (Vec::new(), false);
        for item in waiting.iter_mut().filter(|item| item.round_id == Some(round)) {
            if item.copy_type.is_some() && !item.has_content() {
                continue;
            }
            let mut own = charges_now(request, item, &paid);
            let reduction = if item.donated { 100 } else { request.reduction_percent() };
            // A renewal pays only for the days that it adds.
            let reduction = 100 - (100 - reduction) * (100 - item.overlap) / 100;
            let mut unpaid: Vec<_> = own
                .iter()
                .filter_map(|it| paid.rest(it))
                .map(|it| rates.price(it, reduction))
                .collect();
            unpaid.retain(|line| line.amount > 0);
            let costs_money = !unpaid.is_empty() || own.iter().any(|it| paid.has_part_of(it));
            let is_shared = own.iter().any(|it| needed.contains(&charges::key(it)));
            if let Some(grant) =
                elsewhere.get(&item.record.id).filter(|_| costs_money && !is_shared)
            {
                // The reader has these days already, so it is free and ends with them.
                item.expires_at = item.expires_at.min(Some(grant.expires_at));
                (own, unpaid) = Default::default();
            }
            if unpaid.is_empty() {
                open(tx, item, &own)?;
                opened.push((item.id, item.record.id.clone()));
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
    Ok(owed)
}

/// A document that is approved again is read for what was paid, even if it has moved to another dossier.
fn charges_now(request: &Request, item: &Item, paid: &Paid) -> Vec<Charge> {
    let is_paid = |charges: &Vec<Charge>| {
        !charges.is_empty() && charges.iter().all(|it| paid.rest(it).is_none())
    };
    let earlier = item.opened_for().filter(|it| request.kind == RequestKind::Read && is_paid(it));
    earlier.unwrap_or_else(|| charges::of(request, item))
}

/// Voids each unpaid invoice that is no longer what its round owes, and issues what is missing.
fn reissue(tx: &mut Tx, issued: &[Invoice], mut owed: Vec<Draft>) -> Result<()> {
    for invoice in issued.iter().filter(|invoice| invoice.state == InvoiceState::Unpaid) {
        match owed
            .iter()
            .position(|draft| draft.round == invoice.round_id && draft.lines == invoice.lines)
        {
            Some(unchanged) => drop(owed.remove(unchanged)),
            None => invoices::void(tx, invoice)?,
        }
    }
    owed.iter().try_for_each(|draft| invoices::issue(tx, draft))
}

/// A paper copy that is paid for waits for its reader without end, and a source for its result.
fn open(tx: &mut Tx, item: &mut Item, charges: &[Charge]) -> Result<()> {
    item.state = item.check(Action::Open, Party::Portal)?;
    item.expires_at = item.expires_at.filter(|_| !item.is_paper() && !item.is_source());
    // Its scans may have been withdrawn since it was approved.
    item.on_site |= item.kind == RequestKind::Read && !item.has_content();
    let terms = (
        items::state.eq(item.state),
        items::expires_at.eq(item.expires_at),
        items::on_site.eq(item.on_site),
        items::opened_for.eq(serde_json::to_string(charges)?),
    );
    diesel::update(items::table.find(item.id)).set(terms).execute(tx.conn)?;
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
    let (mut affected, mut undecided) =
        (BTreeMap::<RequestId, Vec<ItemId>>::new(), BTreeSet::new());
    for some in records.chunks(IDS_PER_QUERY) {
        let these = || items::table.filter(items::record_id.eq_any(some));
        let running = these()
            .filter(items::state.eq_any(ItemState::RUNNING))
            .filter(items::expires_at.is_null().or(items::expires_at.ge(tx.now)));
        for (request, item) in running.select((items::request_id, items::id)).load(tx.conn)? {
            affected.entry(request).or_default().push(item);
        }
        let decided = rounds::table.filter(rounds::request_id.eq(items::request_id));
        let waiting = these()
            .filter(items::state.eq_any([ItemState::Pending, ItemState::Referred]))
            .filter(exists(decided.select(rounds::id)));
        undecided.extend(waiting.select(items::request_id).load::<RequestId>(tx.conn)?);
    }
    // What waits for a decision may have been paid in an earlier round.
    for id in undecided.into_iter().filter(|id| !affected.contains_key(id)) {
        let request = Request::get(tx, id)?;
        settle(tx, &request)?;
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

/// After the authority's approvals in a request were withdrawn.
pub(crate) fn settle_withdrawn(tx: &mut Tx, id: RequestId) -> Result<()> {
    let request = Request::get(tx, id)?;
    settle(tx, &request)?;
    if request.items(tx)?.iter().any(Item::is_suspended) {
        request.tell_reader(tx, News::Restricted, &[])?;
        request.tell_desk(tx, News::Waiting)?;
    }
    Ok(())
}
