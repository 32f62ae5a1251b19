//! What an item costs, and how much of that its request has paid.

use std::collections::BTreeMap;

use diesel::prelude::*;

use super::order::Service;
use super::{Item, Request, RequestKind};
use crate::domain::fees::{Charge, Unit};
use crate::domain::ids::{ItemId, RecordId, RequestId};
use crate::infra::db::Tx;
use crate::infra::db::schema::{invoices as bills, items};
use crate::infra::error::Result;
use crate::services::billing::invoices::{self, Invoice, InvoiceState};
use crate::services::billing::ledger::{self, Account, LedgerEntry};

/// A charge without its quantity.
pub(super) type Key = (RecordId, Unit, bool);

pub(super) fn key(charge: &Charge) -> Key {
    (charge.record.clone(), charge.unit, charge.rare)
}

/// As its record is now.
pub(super) fn of(request: &Request, item: &Item) -> Vec<Charge> {
    let service = Service {
        is_information: request.kind == RequestKind::Information,
        copy_type: request.copy_type,
        copies: request.copies,
        delivery: request.delivery,
        certified: request.certified,
    };
    let pages = item.counted_pages.unwrap_or(item.ordered_pages().len() as i32);
    service.charges(&item.record, pages, item.rare)
}

/// What the archive holds of an invoice's amount, after refunds.
pub(super) fn kept(invoice: &Invoice, rows: &[LedgerEntry]) -> i64 {
    ledger::balance(rows.iter().filter(|row| row.invoice_id == Some(invoice.id)), Account::Fees)
}

/// The quantity that is paid of each charge. An invoice that was refunded in full counts for nothing.
pub(super) struct Paid(BTreeMap<Key, i64>);

impl Paid {
    pub fn new(invoices: &[Invoice], rows: &[LedgerEntry]) -> Self {
        let mut paid = BTreeMap::new();
        for line in invoices.iter().filter(|it| kept(it, rows) > 0).flat_map(|it| &it.lines.0) {
            *paid.entry(key(&line.charge)).or_default() += line.charge.quantity;
        }
        Self(paid)
    }

    pub fn has_part_of(&self, charge: &Charge) -> bool {
        self.0.contains_key(&key(charge))
    }

    /// What is left to pay of a charge.
    pub fn rest(&self, charge: &Charge) -> Option<Charge> {
        let quantity = charge.quantity - self.0.get(&key(charge)).copied().unwrap_or(0);
        (quantity > 0).then(|| Charge { quantity, ..charge.clone() })
    }
}

/// What was paid for a record counts for the one that it is merged into, except in a request that
/// has paid for both. It is called before the items move.
pub(crate) fn follow_merger(
    tx: &mut Tx,
    (source, target): (&RecordId, &RecordId),
    is_document: bool,
) -> Result<()> {
    let requests: Vec<RequestId> = if is_document {
        items::table.filter(items::record_id.eq(source)).select(items::request_id).load(tx.conn)?
    } else {
        let naming = bills::table.filter(bills::lines.like(format!("%{source}%")));
        naming.select(bills::request_id).distinct().load(tx.conn)?
    };
    for request in requests {
        let issued = invoices::of_request(tx, request)?;
        let paid = issued.iter().filter(|it| it.state == InvoiceState::Paid);
        if paid.flat_map(|it| &it.lines.0).any(|it| it.charge.record == *target) {
            continue;
        }
        for invoice in issued {
            let lines = serde_json::to_string(&invoice.lines.0)?.replace(&source.0, &target.0);
            diesel::update(bills::table.find(invoice.id))
                .set(bills::lines.eq(lines))
                .execute(tx.conn)?;
        }
        let own = items::table.filter(items::request_id.eq(request));
        for (item, opened_for) in
            own.select((items::id, items::opened_for)).load::<(ItemId, Option<String>)>(tx.conn)?
        {
            let opened_for = opened_for.map(|it| it.replace(&source.0, &target.0));
            diesel::update(items::table.find(item))
                .set(items::opened_for.eq(opened_for))
                .execute(tx.conn)?;
        }
    }
    Ok(())
}
