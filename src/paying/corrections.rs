//! Staff place unmatched payments and record refunds. The portal itself sends no money.

use diesel::prelude::*;

use super::{Target, book, credit};
use crate::accounts::User;
use crate::archive::Archive;
use crate::billing::invoices;
use crate::billing::ledger::{self, Account, Entry, EntryKind};
use crate::db::schema;
use crate::domain::ids::EntryId;
use crate::domain::people::Role;
use crate::error::{Error, Kind, Result};
use crate::notices::News;
use crate::requests::{Request, settle};
use crate::validate::{Checks, whole_number};

pub struct Placing<'a> {
    /// One of [`EntryKind::CLOSING`], or `Reopened` for a dismissal.
    pub kind: Option<EntryKind>,
    /// The code of the request or the number of the invoice that it is assigned to.
    pub request: &'a str,
    pub reason: &'a str,
}

pub fn place(archive: &Archive, archivist: &User, id: EntryId, placing: &Placing) -> Result<()> {
    archivist.require(&[Role::Archivist])?;
    let kind = placing
        .kind
        .filter(|kind| EntryKind::CLOSING.contains(kind) || *kind == EntryKind::Reopened);
    let kind = kind.ok_or_else(|| Error::invalid_field("action", "choice"))?;
    let mut checks = Checks::default();
    let reason = checks.line("reason", placing.reason, 500);
    checks.ensure(
        reason.is_some() || matches!(kind, EntryKind::Assigned | EntryKind::Reopened),
        "reason",
        "required",
    );
    checks.finish()?;
    archive.db.write(|tx| {
        let (from, ends): (&[_], &[_]) = match kind {
            EntryKind::Reopened => (&[EntryKind::Dismissed], &[EntryKind::Reopened]),
            _ => (&EntryKind::UNPLACED, &EntryKind::CLOSING),
        };
        let payment = schema::ledger::table.find(id).filter(schema::ledger::kind.eq_any(from));
        let payment: Entry = payment.first(tx.conn).optional()?.ok_or_else(Error::not_found)?;
        if ledger::is_followed(tx, id, ends)? {
            return Err(Error::refused(Kind::Conflict, "payment_placed"));
        }
        let entry = Entry {
            origin_id: Some(id),
            method: payment.method,
            memo: reason.unwrap_or_else(|| {
                if kind == EntryKind::Reopened { payment.memo.clone() } else { String::new() }
            }),
            actor_id: Some(archivist.id),
            ..Entry::new(tx, kind, payment.amount)?
        };
        if kind != EntryKind::Assigned {
            return book(tx, &entry);
        }
        let target: Option<Target> = super::target(tx, placing.request)?;
        let target = target.ok_or_else(|| Error::invalid_field("request", "unknown"))?;
        Request::open_as(tx, archivist, &[Role::Archivist], &target.request.code)?;
        credit(tx, &target, entry).map(drop)
    })
}

pub struct Refund<'a> {
    pub amount: &'a str,
    /// The paid invoice whose fee is given back. Without it, the money is of the request's credit.
    pub invoice: &'a str,
    pub reason: &'a str,
    /// Credit becomes unmatched, to be assigned to another request, and is not paid out.
    pub detaches: bool,
    /// How many rows of the request's ledger the archivist saw, so that a form sent twice refunds once.
    pub rows_seen: Option<usize>,
}

/// What has been opened stays open.
pub fn refund(archive: &Archive, archivist: &User, code: &str, refund: &Refund) -> Result<()> {
    archive.db.write(|tx| {
        let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        let rows = ledger::of_request(tx, request.id)?;
        if refund.rows_seen.is_some_and(|seen| seen != rows.len()) {
            return Err(Error::refused(Kind::Conflict, "ledger_moved_on"));
        }
        let mut checks = Checks::default();
        let invoice = invoices::of_request(tx, request.id)?
            .into_iter()
            .find(|it| it.number == refund.invoice);
        checks.ensure(invoice.is_some() || refund.invoice.is_empty(), "invoice", "unknown");
        let most = match &invoice {
            Some(it) => ledger::balance(
                rows.iter().filter(|row| row.invoice_id == Some(it.id)),
                Account::Fees,
            ),
            None => ledger::balance(&rows, Account::Credit),
        };
        let amount = whole_number(refund.amount).unwrap_or(0);
        if !(1..=most).contains(&amount) {
            checks.fail("amount", "refund", most);
        }
        let memo = checks.required_line("reason", refund.reason, 500);
        checks.finish()?;

        let last = if refund.detaches { EntryKind::Detached } else { EntryKind::Refunded };
        for kind in invoice.iter().map(|_| EntryKind::Reversed).chain([last]) {
            let reversed = invoice.as_ref().filter(|_| kind == EntryKind::Reversed);
            let entry = Entry {
                request_id: Some(request.id),
                invoice_id: invoice.as_ref().map(|it| it.id),
                // The fee goes back first, and postage last.
                postage: reversed
                    .map_or(0, |it| it.postage().min(most) - it.postage().min(most - amount)),
                memo: memo.clone(),
                actor_id: Some(archivist.id),
                ..Entry::new(tx, kind, amount)?
            };
            book(tx, &entry)?;
        }
        let opened = settle::settle(tx, &request)?;
        request.tell_reader(
            tx,
            if refund.detaches { News::PaymentMoved } else { News::Refunded },
            &opened,
        )
    })
}
