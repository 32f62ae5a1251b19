//! Invoices. What one charges never changes: one that no longer holds is voided, and another issued.

use std::collections::HashMap;

use diesel::prelude::*;
use serde_json::json;

use super::ledger::{self, EntryKind, LedgerEntry};
use crate::domain::fees::{Line, Unit};
use crate::domain::ids::{InvoiceId, RequestId, RoundId, UserId};
use crate::domain::named_enum;
use crate::domain::time::Moment;
use crate::formats::banking::memo;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::invoices;
use crate::infra::db::{Tx, counters};
use crate::infra::error::Result;

named_enum! {
    InvoiceState {
        Unpaid = "unpaid",
        Paid = "paid",
        Void = "void",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lines(pub Vec<Line>);

impl TryFrom<String> for Lines {
    type Error = serde_json::Error;

    fn try_from(json: String) -> Result<Self, Self::Error> {
        serde_json::from_str(&json).map(Self)
    }
}

#[derive(Clone, Debug, Queryable)]
pub struct Invoice {
    pub id: InvoiceId,
    pub number: String,
    pub request_id: RequestId,
    pub round_id: RoundId,
    pub state: InvoiceState,
    #[diesel(deserialize_as = String)]
    pub lines: Lines,
    pub amount: i64,
    pub example: bool,
    pub issued_at: Moment,
    /// The last second at which it can be paid.
    pub due_at: Moment,
}

pub struct Draft {
    pub request: RequestId,
    pub round: RoundId,
    pub lines: Lines,
    pub example: bool,
    pub due_at: Moment,
}

impl Invoice {
    pub fn postage(&self) -> i64 {
        let lines = self.lines.0.iter().filter(|line| line.charge.unit == Unit::Postage);
        lines.map(|line| line.amount).sum()
    }

    pub fn state_at(&self, now: Moment) -> InvoiceState {
        if self.state == InvoiceState::Unpaid && now > self.due_at {
            InvoiceState::Void
        } else {
            self.state
        }
    }
}

pub fn get(tx: &mut Tx, id: InvoiceId) -> Result<Invoice> {
    Ok(invoices::table.find(id).first(tx.conn)?)
}

pub fn find(tx: &mut Tx, number: &str) -> Result<Option<Invoice>> {
    Ok(invoices::table.filter(invoices::number.eq(number)).first(tx.conn).optional()?)
}

pub fn unpaid(tx: &mut Tx, request: RequestId) -> Result<Vec<Invoice>> {
    let mut all = of_request(tx, request)?;
    all.retain(|invoice| invoice.state_at(tx.now) == InvoiceState::Unpaid);
    Ok(all)
}

/// The sum of the unpaid invoices, for those of these requests that have any.
pub(crate) fn amounts_due(tx: &mut Tx, ids: &[RequestId]) -> Result<HashMap<RequestId, i64>> {
    let all: Vec<Invoice> =
        invoices::table.filter(invoices::request_id.eq_any(ids)).load(tx.conn)?;
    let mut due = HashMap::new();
    for invoice in all.iter().filter(|it| it.state_at(tx.now) == InvoiceState::Unpaid) {
        *due.entry(invoice.request_id).or_default() += invoice.amount;
    }
    Ok(due)
}

/// What the credit leaves to pay of one of the unpaid invoices, if it goes to the oldest first.
pub fn left_to_pay(unpaid: &[Invoice], credit: i64, id: InvoiceId) -> i64 {
    let older: i64 = unpaid.iter().filter(|it| it.id < id).map(|it| it.amount).sum();
    let own = unpaid.iter().find(|it| it.id == id);
    own.map_or(0, |invoice| (invoice.amount - (credit - older).max(0)).max(0))
}

pub fn total(invoices: &[Invoice]) -> i64 {
    invoices.iter().map(|invoice| invoice.amount).sum()
}

pub fn of_request(tx: &mut Tx, request: RequestId) -> Result<Vec<Invoice>> {
    Ok(invoices::table
        .filter(invoices::request_id.eq(request))
        .order(invoices::id)
        .load(tx.conn)?)
}

pub fn issue(tx: &mut Tx, draft: &Draft) -> Result<()> {
    let number = counters::next_in_year(tx, memo::INVOICE)?;
    let amount: i64 = draft.lines.0.iter().map(|line| line.amount).sum();
    diesel::insert_into(invoices::table)
        .values((
            invoices::number.eq(&number),
            invoices::request_id.eq(draft.request),
            invoices::round_id.eq(draft.round),
            invoices::state.eq(InvoiceState::Unpaid),
            invoices::lines.eq(serde_json::to_string(&draft.lines.0)?),
            invoices::amount.eq(amount),
            invoices::example.eq(draft.example),
            invoices::issued_at.eq(tx.now),
            invoices::due_at.eq(draft.due_at),
        ))
        .execute(tx.conn)?;
    audit::record(
        tx,
        None,
        "invoiced",
        Subject::Request(draft.request),
        json!({ "invoice": number, "amount": amount }),
    )
}

fn close(
    tx: &mut Tx,
    invoice: &Invoice,
    state: InvoiceState,
    actor: Option<UserId>,
    action: &str,
) -> Result<()> {
    diesel::update(invoices::table.find(invoice.id))
        .set(invoices::state.eq(state))
        .execute(tx.conn)?;
    let detail = json!({ "invoice": invoice.number, "amount": invoice.amount });
    audit::record(tx, actor, action, Subject::Request(invoice.request_id), detail)
}

pub fn void(tx: &mut Tx, invoice: &Invoice) -> Result<()> {
    close(tx, invoice, InvoiceState::Void, None, "voided")
}

/// Takes the amount from the request's credit. `BL` is for biên lai, a receipt.
pub fn pay(tx: &mut Tx, invoice: &Invoice, actor: Option<UserId>) -> Result<()> {
    let entry = LedgerEntry {
        request_id: Some(invoice.request_id),
        invoice_id: Some(invoice.id),
        postage: invoice.postage(),
        receipt: Some(counters::next_in_year(tx, "BL")?),
        actor_id: actor,
        ..LedgerEntry::new(tx, EntryKind::Applied, invoice.amount)?
    };
    ledger::add(tx, &entry)?;
    close(tx, invoice, InvoiceState::Paid, actor, "paid")
}
