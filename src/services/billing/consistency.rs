//! Checks the ledger against itself and against the invoices.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use diesel::prelude::*;

use super::invoices::InvoiceState;
use super::ledger::{Account, EntryKind, LENGTH, LedgerEntry, balance};
use crate::domain::ids::InvoiceId;
use crate::infra::db::schema::{invoices, ledger};
use crate::infra::db::{Tx, counters};
use crate::infra::error::Result;

/// What is wrong: a missing row, an overdrawn account, or an invoice whose state the rows do not bear out.
pub fn faults(tx: &mut Tx) -> Result<Vec<String>> {
    let (mut faults, mut last) = (Vec::new(), 0);
    let (mut unmatched, mut credits, mut applied) = (0, HashMap::new(), BTreeMap::new());
    loop {
        let later = ledger::table.filter(ledger::id.gt(last)).order(ledger::id);
        let batch: Vec<LedgerEntry> = later.limit(5000).load(tx.conn)?;
        if batch.is_empty() {
            break;
        }
        for entry in batch {
            let credit: &mut i64 = credits.entry(entry.request_id).or_default();
            *credit += balance([&entry], Account::Credit);
            unmatched += balance([&entry], Account::Unmatched);
            if entry.id.0 != last + 1 || *credit < 0 || unmatched < 0 {
                faults.push(format!("the ledger does not balance at row {}", last + 1));
            }
            if let (EntryKind::Applied, Some(invoice)) = (entry.kind, entry.invoice_id) {
                *applied.entry(invoice).or_insert(0) += entry.amount;
            }
            last = entry.id.0;
        }
    }
    if last != counters::get(tx, LENGTH)? {
        faults.push(format!("row {} of the ledger is missing", last + 1));
    }
    let listed: BTreeSet<_> = super::ledger::holding_credit(tx)?.into_iter().collect();
    let holding =
        credits.into_iter().filter_map(|(request, credit)| request.filter(|_| credit != 0));
    if faults.is_empty() && listed != holding.collect() {
        faults.push("the list of requests that hold money does not agree with the ledger".into());
    }
    let all =
        invoices::table.select((invoices::id, invoices::number, invoices::state, invoices::amount));
    for (id, number, state, amount) in
        all.load::<(InvoiceId, String, InvoiceState, i64)>(tx.conn)?
    {
        if applied.get(&id).copied() != (state == InvoiceState::Paid).then_some(amount) {
            faults.push(format!("invoice {number} does not agree with the ledger"));
        }
    }
    Ok(faults)
}
