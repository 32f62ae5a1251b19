//! The registers of readers, readings and copies, and the statement of fees.

use std::collections::{BTreeSet, HashMap};

use diesel::prelude::*;

use super::{Order, Period};
use crate::accounts::{self, User};
use crate::billing::ledger::{self, Account, Entry, EntryKind};
use crate::catalogue::{self, Record};
use crate::db::schema::{self, items, requests, rounds, users};
use crate::db::{IDS_PER_QUERY, Tx};
use crate::domain::codes;
use crate::domain::fees::BUDGET_PERCENT;
use crate::domain::ids::{ItemId, RecordId, UserId};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::error::Result;
use crate::requests::{Request, RequestKind};
use crate::tabular::{Cell, Table};

fn people(tx: &mut Tx, ids: impl Iterator<Item = UserId>) -> Result<HashMap<UserId, User>> {
    ids.collect::<BTreeSet<_>>().into_iter().map(|id| Ok((id, accounts::get(tx, id)?))).collect()
}

fn numbered(rows: impl Iterator<Item = Vec<Cell>>) -> Vec<Vec<Cell>> {
    (1..).zip(rows).map(|(number, cells)| [vec![Cell::Number(number)], cells].concat()).collect()
}

pub(super) fn readers(tx: &mut Tx, order: &Order) -> Result<Table> {
    let (Period { from, to }, language) = (order.period, order.language);
    let issued =
        users::table.filter(users::role.eq(Role::Reader)).filter(users::number.is_not_null());
    let issued = issued
        .filter(users::created_at.between(from, to))
        .order(users::number)
        .limit(order.limit());
    let rows = order
        .fitting(issued.select(User::as_select()).load::<User>(tx.conn)?)?
        .into_iter()
        .map(|user| {
            vec![
                user.number.into(),
                user.name.into(),
                user.created_at.date().into(),
                user.email.into(),
                user.phone.into(),
                user.workplace.into(),
                user.priority.as_deref().map(|code| language.label(codes::PRIORITY, code)).into(),
                language.named("standing", user.state).to_string().into(),
            ]
        });
    let columns = [
        ("row", 6),
        ("account", 11),
        ("reader", 22),
        ("registered", 11),
        ("email", 26),
        ("phone", 13),
        ("workplace", 24),
        ("priority", 22),
        ("standing", 13),
    ];
    Ok(Table { columns: order.columns(&columns), rows: numbered(rows), ..Table::default() })
}

/// One document that was opened to a reader.
struct Use {
    item: ItemId,
    request: Request,
    expires_at: Moment,
    /// The day of approval, the request, the reader and the record.
    cells: Vec<Cell>,
}

const USE_COLUMNS: [(&str, u8); 7] = [
    ("row", 6),
    ("approved", 11),
    ("code", 14),
    ("account", 11),
    ("reader", 18),
    ("record", 20),
    ("title", 38),
];

pub(super) const OPENED: [ItemState; 4] =
    [ItemState::Active, ItemState::Ready, ItemState::Served, ItemState::Expired];

fn uses(tx: &mut Tx, order: &Order, kind: RequestKind) -> Result<Vec<Use>> {
    let opened = items::table
        .inner_join(requests::table)
        .inner_join(rounds::table)
        .filter(items::state.eq_any(OPENED))
        .filter(requests::kind.eq(kind))
        .filter(rounds::decided_at.between(order.period.from, order.period.to))
        .order((rounds::id, items::id))
        .limit(order.limit())
        .select((
            items::id,
            items::record_id,
            rounds::decided_at,
            rounds::expires_at,
            Request::as_select(),
        ));
    let rows: Vec<(ItemId, RecordId, Moment, Moment, Request)> =
        order.fitting(opened.load(tx.conn)?)?;
    let records = catalogue::find_all(tx, rows.iter().map(|row| &row.1))?;
    let readers = people(tx, rows.iter().map(|row| row.4.reader_id))?;
    let hidden = order.language.text("record-hidden").to_string();
    let rows = rows.into_iter().map(|(item, record, decided_at, expires_at, request)| {
        let (record, reader): (Option<&Record>, _) =
            (records.get(&record), readers.get(&request.reader_id));
        let cells = vec![
            decided_at.date().into(),
            request.code.clone().into(),
            reader.and_then(|it| it.number.as_deref()).into(),
            reader.map(|it| &it.name).into(),
            record.map(|it| &it.code).into(),
            record.map_or(&hidden, |it| &it.title).clone().into(),
        ];
        Use { item, request, expires_at, cells }
    });
    Ok(rows.collect())
}

pub(super) fn readings(tx: &mut Tx, order: &Order) -> Result<Table> {
    let rows = uses(tx, order, RequestKind::Read)?.into_iter().map(|it| {
        let purpose = order.language.label(codes::PURPOSE, &it.request.purpose).to_owned();
        [it.cells, vec![purpose.into(), it.expires_at.date().into()]].concat()
    });
    let columns = [USE_COLUMNS.as_slice(), &[("purpose", 12), ("until", 11)]].concat();
    Ok(Table { columns: order.columns(&columns), rows: numbered(rows), ..Table::default() })
}

pub(super) fn copies(tx: &mut Tx, order: &Order) -> Result<Table> {
    use schema::copies::{code, issued_at, item_id, revoked_at, table};
    let (uses, language) = (uses(tx, order, RequestKind::Copy)?, order.language);
    let mut issued = HashMap::<ItemId, Vec<String>>::new();
    for some in uses.chunks(IDS_PER_QUERY) {
        let rows =
            table.filter(item_id.eq_any(some.iter().map(|it| it.item))).order((issued_at, code));
        for (item, number, revoked) in
            rows.select((item_id, code, revoked_at))
                .load::<(ItemId, String, Option<Moment>)>(tx.conn)?
        {
            let note = revoked
                .map(|at| format!(" ({})", language.text("revoked-on").with("date", at.date())));
            issued.entry(item).or_default().push(number + &note.unwrap_or_default());
        }
    }
    let rows = uses.into_iter().map(|it| {
        let kind = it.request.copy_type.map(|kind| language.named("kind", kind).to_string());
        let numbers = issued.get(&it.item).map(|all| all.join(", "));
        [it.cells, vec![kind.into(), i64::from(it.request.copies).into(), numbers.into()]].concat()
    });
    let columns =
        [USE_COLUMNS.as_slice(), &[("copy_type", 14), ("copies", 6), ("verification", 18)]]
            .concat();
    Ok(Table { columns: order.columns(&columns), rows: numbered(rows), ..Table::default() })
}

/// The rows that add to the fees or take from them.
pub(super) fn fee_rows(tx: &mut Tx, Period { from, to }: Period, limit: i64) -> Result<Vec<Entry>> {
    use schema::ledger::{at, id, kind, table};
    let rows = table
        .filter(kind.eq_any([EntryKind::Applied, EntryKind::Reversed]))
        .filter(at.between(from, to));
    Ok(rows.order(id).limit(limit).load(tx.conn)?)
}

pub(super) fn postage(entry: &Entry) -> i64 {
    entry.postage * entry.kind.sign(Account::Fees)
}

/// A refund counts in the period in which it is made. Postage is no fee, and is not shared.
pub(super) fn fees(tx: &mut Tx, order: &Order) -> Result<Table> {
    let (entries, language) =
        (order.fitting(fee_rows(tx, order.period, order.limit())?)?, order.language);
    let mut rows = Vec::new();
    for entry in &entries {
        let request = entry.request_id.map(|id| Request::get(tx, id)).transpose()?;
        let invoice =
            entry.invoice_id.map(|id| crate::billing::invoices::get(tx, id)).transpose()?;
        let reader = request.as_ref().map(|it| accounts::get(tx, it.reader_id)).transpose()?;
        let amount = ledger::balance([entry], Account::Fees);
        rows.push(vec![
            entry.at.date().into(),
            entry
                .receipt
                .clone()
                .unwrap_or_else(|| language.text("entry-refunded").to_string())
                .into(),
            invoice.map(|it| it.number).into(),
            request.map(|it| it.code).into(),
            reader.map(|it| it.name).into(),
            (amount - postage(entry)).into(),
            postage(entry).into(),
            amount.into(),
        ]);
    }
    let (total, postage) =
        (ledger::balance(&entries, Account::Fees), entries.iter().map(postage).sum::<i64>());
    let fees = total - postage;
    let budget = (fees * BUDGET_PERCENT + 50).div_euclid(100);
    let totals = [
        ("all", total),
        ("postage", postage),
        ("fees", fees),
        ("archive", fees - budget),
        ("budget", budget),
    ];
    let columns = [
        ("row", 6),
        ("day", 11),
        ("receipt", 14),
        ("invoice", 14),
        ("code", 14),
        ("reader", 26),
        ("fee", 13),
        ("postage", 13),
        ("sum", 13),
    ];
    Ok(Table {
        columns: order.columns(&columns),
        rows: numbered(rows.into_iter()),
        totals: totals
            .map(|(name, value)| (language.named("total", name).to_string(), value))
            .into(),
        ..Table::default()
    })
}
