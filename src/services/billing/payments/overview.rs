//! The ledger as staff read it.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::duplicates;
use crate::domain::ids::AttemptId;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::infra::db::{Listing, Paging, Tx, counters, schema};
use crate::infra::error::Result;
use crate::services::accounts::{self, User};
use crate::services::billing::ledger::{self, LedgerEntry};
use crate::services::billing::{invoices, vnpay_attempts};
use crate::services::requests::{Request, refunds_due};

/// Of each kind, the oldest.
const MOST_SHOWN: usize = 50;
const MOST_LOOKALIKES: usize = 10;

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "LedgerRow")]
pub struct Row {
    #[serde(flatten)]
    pub entry: LedgerEntry,
    pub request: Option<String>,
    pub invoice: Option<String>,
    pub by: Option<String>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Held {
    pub request: String,
    pub reader: String,
    pub credit: i64,
    pub amount_due: i64,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct RefundDue {
    pub request: String,
    pub reader: String,
    pub amount: i64,
}

/// A payment that VNPAY has taken and suspects.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Suspect {
    pub id: AttemptId,
    pub request: String,
    pub amount: i64,
    /// By these two it is found in VNPAY's merchant portal.
    pub reference: String,
    pub number: String,
    pub created_at: Moment,
}

/// An unmatched payment may be the transfer that an archivist confirmed on this request.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Lookalike {
    pub entry: crate::domain::ids::EntryId,
    pub request: String,
    pub confirmed_at: Moment,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Payments")]
pub struct Overview {
    pub unmatched: Listing<LedgerEntry>,
    pub maybe_confirmed: Vec<Lookalike>,
    pub held: Listing<Held>,
    pub refunds_due: Listing<RefundDue>,
    pub suspect: Vec<Suspect>,
    /// Newest first.
    pub ledger: Listing<Row>,
}

/// How many payments wait for staff.
pub fn count(tx: &mut Tx) -> Result<usize> {
    let owed = refunds_due::all_due(tx)?.len() + vnpay_attempts::under_review(tx)?.len();
    Ok(ledger::open_unmatched(tx)?.len() + ledger::holding_credit(tx)?.len() + owed)
}

fn refunds_due(tx: &mut Tx) -> Result<Listing<RefundDue>> {
    let (all, mut entries) = (refunds_due::all_due(tx)?, Vec::new());
    for (id, amount) in all.iter().take(MOST_SHOWN) {
        let request = Request::get(tx, *id)?;
        let reader = accounts::get(tx, request.reader_id)?.name;
        entries.push(RefundDue { request: request.code, reader, amount: *amount });
    }
    Ok(Listing { total: all.len() as i64, entries })
}

fn suspect(tx: &mut Tx) -> Result<Vec<Suspect>> {
    let mut all = Vec::new();
    for (vnpay_attempts::Attempt { id, amount, reference, number, created_at, .. }, request) in
        vnpay_attempts::under_review(tx)?
    {
        all.push(Suspect {
            id,
            request: Request::get(tx, request)?.code,
            amount,
            reference,
            number,
            created_at,
        });
    }
    Ok(all)
}

fn lookalikes(tx: &mut Tx, unmatched: &[LedgerEntry]) -> Result<Vec<Lookalike>> {
    let mut all = Vec::new();
    for entry in unmatched.iter().take(MOST_SHOWN) {
        for confirmed in
            duplicates::confirmations_like(tx, entry)?.into_iter().take(MOST_LOOKALIKES)
        {
            let Some(request) = confirmed.request_id else { continue };
            all.push(Lookalike {
                entry: entry.id,
                request: Request::get(tx, request)?.code,
                confirmed_at: confirmed.at,
            });
        }
    }
    Ok(all)
}

pub fn row(tx: &mut Tx, entry: LedgerEntry) -> Result<Row> {
    Ok(Row {
        request: entry.request_id.map(|id| Request::get(tx, id)).transpose()?.map(|it| it.code),
        invoice: entry.invoice_id.map(|id| invoices::get(tx, id)).transpose()?.map(|it| it.number),
        by: entry.actor_id.map(|id| accounts::get(tx, id)).transpose()?.map(|it| it.name),
        entry,
    })
}

pub fn show(tx: &mut Tx, archivist: &User, paging: Paging) -> Result<Overview> {
    archivist.require(&[Role::Archivist])?;
    let (unmatched, holding) = (ledger::open_unmatched(tx)?, ledger::holding_credit(tx)?);
    let mut held = Vec::new();
    for id in holding.iter().take(MOST_SHOWN) {
        let request = Request::get(tx, *id)?;
        held.push(Held {
            reader: accounts::get(tx, request.reader_id)?.name,
            credit: ledger::credit(tx, *id)?,
            amount_due: request.amount_due(tx)?,
            request: request.code,
        });
    }
    let newest = schema::ledger::table.order(schema::ledger::id.desc());
    let page: Vec<LedgerEntry> =
        newest.limit(paging.limit()).offset(paging.offset()).load(tx.conn)?;
    Ok(Overview {
        maybe_confirmed: lookalikes(tx, &unmatched)?,
        refunds_due: refunds_due(tx)?,
        suspect: suspect(tx)?,
        unmatched: Listing {
            total: unmatched.len() as i64,
            entries: unmatched.into_iter().take(MOST_SHOWN).collect(),
        },
        held: Listing { total: holding.len() as i64, entries: held },
        ledger: Listing {
            total: counters::get(tx, ledger::LENGTH)?,
            entries: page.into_iter().map(|entry| row(tx, entry)).collect::<Result<_>>()?,
        },
    })
}
