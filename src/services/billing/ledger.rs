//! The ledger. Each row moves an amount from one account to another, and the database refuses to
//! change or remove a row.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::ids::{EntryId, InvoiceId, RequestId, UserId};
use crate::domain::named_enum;
use crate::domain::time::Moment;
use crate::infra::db::schema::{held_credit, ledger};
use crate::infra::db::{Tx, counters};
use crate::infra::error::Result;

pub(super) const LENGTH: &str = "ledger";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Account {
    /// Payers.
    Outside,
    /// Money that belongs to no request yet.
    Unmatched,
    /// Money that a request holds, and that has paid no invoice.
    Credit,
    Fees,
}

named_enum! {
    EntryKind {
        Received = "received",
        Unmatched = "unmatched",
        /// Staff found the request of an unmatched payment.
        Assigned = "assigned",
        Returned = "returned",
        /// An unmatched payment is no fee of the reading room.
        Dismissed = "dismissed",
        /// Staff took a dismissal back.
        Reopened = "reopened",
        /// Credit leaves a request, to be assigned to another.
        Detached = "detached",
        /// An invoice is paid.
        Applied = "applied",
        /// A fee is given up, in order to be refunded.
        Reversed = "reversed",
        Refunded = "refunded",
        /// A transfer that the webhook, a statement or an archivist has reported already.
        Duplicate = "echo",
    }
}

impl EntryKind {
    /// What leaves money unmatched.
    pub const UNPLACED: [Self; 3] = [Self::Unmatched, Self::Reopened, Self::Detached];
    /// The ways in which an unmatched payment ends.
    pub const CLOSING: [Self; 3] = [Self::Assigned, Self::Returned, Self::Dismissed];

    /// From where, and to where.
    fn accounts(self) -> (Account, Account) {
        use Account::{Credit, Fees, Outside, Unmatched};
        match self {
            Self::Received => (Outside, Credit),
            Self::Unmatched | Self::Reopened => (Outside, Unmatched),
            Self::Detached => (Credit, Unmatched),
            Self::Assigned => (Unmatched, Credit),
            Self::Returned | Self::Dismissed => (Unmatched, Outside),
            Self::Applied => (Credit, Fees),
            Self::Reversed => (Fees, Credit),
            Self::Refunded => (Credit, Outside),
            Self::Duplicate => (Outside, Outside),
        }
    }

    /// 1 if it adds to the account, -1 if it takes from it, else 0.
    pub fn sign(self, account: Account) -> i64 {
        let (from, to) = self.accounts();
        i64::from(to == account) - i64::from(from == account)
    }
}

named_enum! {
    Method {
        Counter = "counter",
        /// An archivist saw it arrive in the bank.
        Transfer = "transfer",
        Sepay = "sepay",
        Vnpay = "vnpay",
        Statement = "statement",
    }
}

named_enum! {
    /// How a payment stood to what was owed when it came.
    Outcome {
        Paid = "paid",
        /// Before a decision, or before a claim to a reduction was judged.
        Early = "early",
        Late = "late",
        Repeated = "repeated",
        Short = "short",
        Excess = "excess",
        Unmatched = "unmatched",
    }
}

#[derive(Clone, Debug, Queryable, Insertable, Serialize, JsonSchema)]
#[schemars(rename = "LedgerEntry")]
#[diesel(table_name = ledger, treat_none_as_default_value = false)]
pub struct LedgerEntry {
    pub id: EntryId,
    pub at: Moment,
    pub kind: EntryKind,
    pub amount: i64,
    pub postage: i64,
    #[serde(skip)]
    pub request_id: Option<RequestId>,
    #[serde(skip)]
    pub invoice_id: Option<InvoiceId>,
    #[serde(rename = "origin")]
    pub origin_id: Option<EntryId>,
    pub method: Option<Method>,
    pub outcome: Option<Outcome>,
    pub reference: Option<String>,
    pub paid_at: Option<Moment>,
    pub receipt: Option<String>,
    pub memo: String,
    #[serde(skip)]
    pub actor_id: Option<UserId>,
}

impl LedgerEntry {
    /// Takes the next number, so it has to be [added](add).
    pub fn new(tx: &mut Tx, kind: EntryKind, amount: i64) -> Result<Self> {
        Ok(Self {
            id: EntryId(counters::next(tx, LENGTH)?),
            at: tx.now,
            kind,
            amount,
            postage: 0,
            request_id: None,
            invoice_id: None,
            origin_id: None,
            method: None,
            outcome: None,
            reference: None,
            paid_at: None,
            receipt: None,
            memo: String::new(),
            actor_id: None,
        })
    }
}

pub fn add(tx: &mut Tx, entry: &LedgerEntry) -> Result<()> {
    diesel::insert_into(ledger::table).values(entry).execute(tx.conn)?;
    let Some(request) = entry.request_id else { return Ok(()) };
    diesel::delete(held_credit::table.find(request)).execute(tx.conn)?;
    if credit(tx, request)? != 0 {
        let row = held_credit::request_id.eq(request);
        diesel::insert_into(held_credit::table).values(row).execute(tx.conn)?;
    }
    Ok(())
}

pub fn balance<'a>(entries: impl IntoIterator<Item = &'a LedgerEntry>, account: Account) -> i64 {
    entries.into_iter().map(|entry| entry.amount * entry.kind.sign(account)).sum()
}

pub fn of_request(tx: &mut Tx, request: RequestId) -> Result<Vec<LedgerEntry>> {
    Ok(ledger::table.filter(ledger::request_id.eq(request)).order(ledger::id).load(tx.conn)?)
}

pub fn credit(tx: &mut Tx, request: RequestId) -> Result<i64> {
    Ok(balance(&of_request(tx, request)?, Account::Credit))
}

pub fn is_known(tx: &mut Tx, reference: &str) -> Result<bool> {
    let same = ledger::table.filter(ledger::reference.eq(reference));
    Ok(diesel::select(diesel::dsl::exists(same)).get_result(tx.conn)?)
}

/// Whether a later row of one of these kinds refers to this one.
pub fn is_followed(tx: &mut Tx, id: EntryId, kinds: &[EntryKind]) -> Result<bool> {
    let later = ledger::table.filter(ledger::origin_id.eq(id)).filter(ledger::kind.eq_any(kinds));
    Ok(diesel::select(diesel::dsl::exists(later)).get_result(tx.conn)?)
}

/// The requests that hold money, oldest first.
pub fn holding_credit(tx: &mut Tx) -> Result<Vec<RequestId>> {
    Ok(held_credit::table
        .select(held_credit::request_id)
        .order(held_credit::request_id)
        .load(tx.conn)?)
}

/// The payments that nobody has placed yet, oldest first.
pub fn open_unmatched(tx: &mut Tx) -> Result<Vec<LedgerEntry>> {
    let later = diesel::alias!(ledger as later);
    let closing = later
        .filter(later.field(ledger::origin_id).eq(ledger::id.nullable()))
        .filter(later.field(ledger::kind).eq_any(EntryKind::CLOSING));
    let unmatched = ledger::table.filter(ledger::kind.eq_any(EntryKind::UNPLACED));
    Ok(unmatched
        .filter(diesel::dsl::not(diesel::dsl::exists(closing)))
        .order(ledger::id)
        .load(tx.conn)?)
}
