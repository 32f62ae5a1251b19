//! The ledger as staff read it.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::accounts::{self, User};
use crate::billing::invoices;
use crate::billing::ledger::{self, Entry};
use crate::db::{Listing, Paging, Tx, schema};
use crate::domain::people::Role;
use crate::error::Result;
use crate::requests::Request;

/// Of each kind, the oldest.
const MOST_SHOWN: usize = 50;

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "LedgerRow")]
pub struct Row {
    #[serde(flatten)]
    pub entry: Entry,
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
#[schemars(rename = "Payments")]
pub struct Overview {
    pub unmatched: Listing<Entry>,
    pub held: Listing<Held>,
    /// Newest first.
    pub ledger: Listing<Row>,
}

/// How many payments wait for staff.
pub fn count(tx: &mut Tx) -> Result<usize> {
    Ok(ledger::open_unmatched(tx)?.len() + ledger::holding_credit(tx)?.len())
}

pub fn row(tx: &mut Tx, entry: Entry) -> Result<Row> {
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
    let page: Vec<Entry> = newest.limit(paging.limit()).offset(paging.offset()).load(tx.conn)?;
    Ok(Overview {
        unmatched: Listing {
            total: unmatched.len() as i64,
            entries: unmatched.into_iter().take(MOST_SHOWN).collect(),
        },
        held: Listing { total: holding.len() as i64, entries: held },
        ledger: Listing {
            total: schema::ledger::table.count().get_result(tx.conn)?,
            entries: page.into_iter().map(|entry| row(tx, entry)).collect::<Result<_>>()?,
        },
    })
}
