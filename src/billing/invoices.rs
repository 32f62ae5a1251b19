//! Invoices. Lines and amount never change: one that no longer holds is voided, and another issued.

use diesel::prelude::*;
use serde_json::json;

use crate::audit::{self, Subject};
use crate::db::schema::{invoices, payments};
use crate::db::{Tx, counters};
use crate::domain::fees::Line;
use crate::domain::ids::{InvoiceId, RequestId, RoundId, UserId};
use crate::domain::named_enum;
use crate::domain::time::Moment;
use crate::error::Result;

named_enum! {
    InvoiceState {
        Unpaid = "unpaid",
        Paid = "paid",
        Void = "void",
    }
}

named_enum! {
    Method {
        Counter = "counter",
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
    pub fn state_at(&self, now: Moment) -> InvoiceState {
        if self.state == InvoiceState::Unpaid && now > self.due_at {
            InvoiceState::Void
        } else {
            self.state
        }
    }
}

pub fn of_request(tx: &mut Tx, request: RequestId) -> Result<Vec<Invoice>> {
    Ok(invoices::table
        .filter(invoices::request_id.eq(request))
        .order(invoices::id)
        .load(tx.conn)?)
}

/// `TP` is for thông báo phí, a notice of fees.
pub fn issue(tx: &mut Tx, draft: &Draft) -> Result<()> {
    let number = counters::next_in_year(tx, "TP")?;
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

pub fn pay(tx: &mut Tx, invoice: &Invoice, method: Method, received_by: UserId) -> Result<()> {
    diesel::insert_into(payments::table)
        .values((
            payments::invoice_id.eq(invoice.id),
            payments::method.eq(method),
            payments::amount.eq(invoice.amount),
            payments::received_by.eq(received_by),
            payments::received_at.eq(tx.now),
        ))
        .execute(tx.conn)?;
    close(tx, invoice, InvoiceState::Paid, Some(received_by), "paid")
}
