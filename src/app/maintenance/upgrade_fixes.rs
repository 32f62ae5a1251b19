//! Looks once, after an upgrade from release 0.1.0, for what that release left wrong. Each step can
//! be run twice.

use std::collections::BTreeSet;

use diesel::prelude::*;
use serde::Deserialize;

use crate::domain::access::{Access, Mode};
use crate::domain::ids::{ItemId, RecordId, RequestId};
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::{self, items, records};
use crate::infra::db::{Tx, counters};
use crate::infra::error::Result;
use crate::services::billing::invoices::{self, InvoiceState};
use crate::services::billing::payments::duplicates;
use crate::services::catalogue::{access, flat_series};
use crate::services::copies::outdated;
use crate::services::requests::{Request, RequestKind, refunds_due, settle};

/// The last row of the audit trail before the upgrade, until the review is done.
const PENDING: &str = "review after audit row";

/// Not 0 until the series that were stored flat are put together.
const FLAT_SERIES: &str = "flat series";

pub fn run_once(archive: &Archive) -> Result<()> {
    review(archive)?;
    if archive.db.read(|tx| counters::get(tx, FLAT_SERIES))? == 0 {
        return Ok(());
    }
    for package in archive.db.read(flat_series::packages)? {
        archive.db.write(|tx| {
            flat_series::rebuild(tx, &package).and_then(|it| settle::settle_for_records(tx, &it))
        })?;
    }
    archive.db.write(|tx| counters::set(tx, FLAT_SERIES, 0))
}

fn review(archive: &Archive) -> Result<()> {
    let last_row = archive.db.read(|tx| counters::get(tx, PENDING))?;
    if last_row == 0 {
        return Ok(());
    }
    archive.db.write(close_what_was_opened_unseen)?;
    archive.db.write(keep_paid_reading_online)?;
    archive.db.write(|tx| bar_outdated_copies(tx, last_row))?;
    for request in archive.db.write(requests_that_may_be_owed)? {
        archive.db.write(|tx| find_refunds(tx, request))?;
    }
    archive.db.write(|tx| duplicates::recover(tx).and_then(|_| counters::set(tx, PENDING, 0)))
}

/// A bulk change also opened hidden records. One that was opened by its own code has an audit row.
fn close_what_was_opened_unseen(tx: &mut Tx) -> Result<()> {
    let opened = records::table
        .filter(records::access.eq(Access::Hidden).and(records::staff_mode.eq(Mode::Open)))
        .select((records::id, records::described_mode));
    for (id, described) in opened.load::<(RecordId, Option<Mode>)>(tx.conn)? {
        let changes = audit::about(tx, Subject::Record(&id), &["access_changed"])?;
        let mut modes = changes.iter().filter_map(|it| {
            serde_json::from_str::<serde_json::Value>(&it.detail)
                .ok()?
                .pointer("/to/mode")?
                .as_str()
                .and_then(Mode::parse)
        });
        if modes.next_back().or(described) == Some(Mode::Conditional) {
            access::restrict(tx, &id, Some(Mode::Conditional), None)?;
        }
    }
    Ok(())
}

/// Scans that came before the approval were charged for, though the item still said "on site".
fn keep_paid_reading_online(tx: &mut Tx) -> Result<()> {
    let on_site = items::table
        .inner_join(records::table)
        .inner_join(schema::requests::table)
        .filter(
            schema::requests::kind
                .eq(RequestKind::Read)
                .and(items::state.eq_any(ItemState::RUNNING)),
        )
        .filter(items::on_site.eq(true).and(records::pages.gt(0)).and(records::seconds.eq(0_i64)))
        .select((items::id, items::request_id, records::id, records::parent_id));
    for (item, request, record, parent) in
        on_site.load::<(ItemId, RequestId, RecordId, Option<RecordId>)>(tx.conn)?
    {
        let issued = invoices::of_request(tx, request)?;
        let mut charged = issued
            .iter()
            .filter(|it| it.state != InvoiceState::Void)
            .flat_map(|it| &it.lines.0)
            .map(|it| &it.charge.record);
        if charged.any(|id| *id == record || Some(id) == parent.as_ref()) {
            diesel::update(items::table.find(item))
                .set(items::on_site.eq(false))
                .execute(tx.conn)?;
        }
    }
    Ok(())
}

fn bar_outdated_copies(tx: &mut Tx, last_row: i64) -> Result<()> {
    use schema::audit::{action, at, detail, id, table};
    #[derive(Deserialize)]
    struct Import {
        former_files: Vec<(String, Vec<String>)>,
    }
    let corrections = table
        .filter(action.eq("imported"))
        .filter(id.le(last_row))
        .filter(detail.like("%former_files%"));
    for (when, json) in corrections.select((at, detail)).load::<(Moment, String)>(tx.conn)? {
        for (code, former) in serde_json::from_str::<Import>(&json)?.former_files {
            outdated::bar(tx, &RecordId::of_code(&code), &former, Some(when))?;
        }
    }
    Ok(())
}

/// Also marks the items whose record was hidden when their period ended.
fn requests_that_may_be_owed(tx: &mut Tx) -> Result<BTreeSet<RequestId>> {
    use ItemState::{Active, Cancelled, Expired, Lapsed, Refused};
    let joined = items::table.inner_join(records::table);
    let hidden = joined.filter(records::access.eq(Access::Hidden));
    let cut_short = hidden
        .filter(items::state.eq_any([Active, Expired]))
        .filter(records::withdrawn_at.le(items::expires_at));
    for item in cut_short.select(items::id).load::<ItemId>(tx.conn)? {
        diesel::update(items::table.find(item)).set(items::blocked.eq(true)).execute(tx.conn)?;
    }
    let undelivered =
        items::state.eq_any([Refused, Cancelled, Lapsed]).and(items::round_id.is_not_null());
    let doubtful = joined.filter(
        records::access.ne(Access::Open).or(undelivered).or(items::counted_pages.is_not_null()),
    );
    let doubtful: BTreeSet<RequestId> =
        doubtful.select(items::request_id).load(tx.conn)?.into_iter().collect();
    let paid = schema::invoices::table.filter(schema::invoices::state.eq(InvoiceState::Paid));
    Ok(paid
        .select(schema::invoices::request_id)
        .load(tx.conn)?
        .into_iter()
        .filter(|id| doubtful.contains(id))
        .collect())
}

fn find_refunds(tx: &mut Tx, request: RequestId) -> Result<()> {
    let request = Request::get(tx, request)?;
    for invoice in
        invoices::of_request(tx, request.id)?.iter().filter(|it| it.state == InvoiceState::Paid)
    {
        let cancelled = refunds_due::cancel_refunded(tx, &request, invoice, false)?;
        if !cancelled.is_empty() {
            request.log(tx, None, "cancelled", &cancelled)?;
        }
    }
    settle::settle(tx, &request).map(drop)
}
