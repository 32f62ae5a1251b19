//! An archivist confirms a payment at the counter, and access opens (art. 36.2).

use serde::Deserialize;

use super::{Request, settle};
use crate::accounts::User;
use crate::archive::Archive;
use crate::billing::invoices::{self, InvoiceState, Method};
use crate::domain::people::Role;
use crate::error::{Error, Kind, Result};
use crate::notices::News;

#[derive(Debug, Deserialize)]
pub struct Payment {
    pub method: Method,
    pub amount: i64,
    /// The number of one invoice. Without it, the payment is for all that is due.
    pub invoice: Option<String>,
}

pub fn confirm(archive: &Archive, archivist: &User, code: &str, payment: &Payment) -> Result<()> {
    archive.db.write(|tx| {
        let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        // A round may have lapsed since the last sweep.
        settle::settle(tx, &request)?;
        let mut unpaid = invoices::of_request(tx, request.id)?;
        unpaid.retain(|invoice| {
            invoice.state == InvoiceState::Unpaid
                && payment.invoice.as_ref().is_none_or(|number| *number == invoice.number)
        });
        let due: i64 = unpaid.iter().map(|invoice| invoice.amount).sum();
        if unpaid.is_empty() {
            return Err(Error::refused(Kind::Conflict, "nothing_due"));
        }
        if request.fee_may_fall() {
            return Err(Error::refused(Kind::Conflict, "claim_open"));
        }
        if payment.amount != due {
            return Err(Error::refused(Kind::Invalid, "wrong_amount").with("due", due));
        }
        unpaid
            .iter()
            .try_for_each(|invoice| invoices::pay(tx, invoice, payment.method, archivist.id))?;
        let opened = settle::settle(tx, &request)?;
        request.tell_reader(tx, News::Paid, &opened)
    })
}
