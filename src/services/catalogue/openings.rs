//! The days on which restrictions end. A conditional record opens by itself; a secret one only comes
//! up for the authority's review.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::access::{self, AccessRow};
use super::effective;
use super::{Record, tree};
use crate::domain::access::{Access, Mode};
use crate::domain::ids::RecordId;
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::{DAY, Moment};
use crate::infra::db::schema::{openings, records};
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::Result;
use crate::services::accounts::User;

/// The field of a delivered description.
pub const FIELD: &str = "opensOn";
const SOON: i64 = 90 * DAY;

named_enum! {
    OpeningState {
        Waiting = "waiting",
        /// Its day has come, but it is secret. The authority has been told.
        Review = "review",
        Opened = "opened",
    }
}

#[derive(Queryable, Insertable)]
#[diesel(table_name = openings, treat_none_as_default_value = false)]
struct Row {
    record_id: RecordId,
    opens_on: Option<Moment>,
    described_on: Option<Moment>,
    state: OpeningState,
}

fn row(tx: &mut Tx, id: &RecordId) -> Result<Option<Row>> {
    Ok(openings::table.find(id).first(tx.conn).optional()?)
}

fn store(tx: &mut Tx, row: &Row) -> Result<()> {
    diesel::delete(openings::table.find(&row.record_id)).execute(tx.conn)?;
    if row.opens_on.or(row.described_on).is_some() {
        diesel::insert_into(openings::table).values(row).execute(tx.conn)?;
    }
    Ok(())
}

pub(super) fn day_of(tx: &mut Tx, id: &RecordId) -> Result<Option<Moment>> {
    Ok(row(tx, id)?.and_then(|it| it.opens_on))
}

/// As staff decide. It stands until the record's package gives another day than it gave before.
pub(super) fn set(tx: &mut Tx, id: &RecordId, opens_on: Option<Moment>) -> Result<()> {
    let described_on = row(tx, id)?.and_then(|it| it.described_on);
    store(tx, &Row { record_id: id.clone(), opens_on, described_on, state: OpeningState::Waiting })
}

/// What is visible in a record, and conditional by its own mode.
pub(super) fn conditional_inside(tx: &mut Tx, id: &RecordId) -> Result<Vec<RecordId>> {
    let inside = records::table.filter(tree::lies_in(&tree::node(tx, id)?.inner_path()));
    let inside = inside.filter(effective::access().eq(Access::Conditional));
    let rows: Vec<AccessRow> = inside.select(AccessRow::as_select()).load(tx.conn)?;
    Ok(rows
        .into_iter()
        .filter(|it| it.own().mode == Some(Mode::Conditional))
        .map(|it| it.id)
        .collect())
}

/// Takes the day that a package gives. If it corrects a day that has opened the record, the record
/// is as its package describes it again. With `is_another`, nothing decided before counts.
pub(super) fn deliver(
    tx: &mut Tx,
    id: &RecordId,
    day: Option<Moment>,
    is_another: bool,
) -> Result<()> {
    let before = row(tx, id)?;
    if before.as_ref().and_then(|it| it.described_on) == day && !is_another {
        return Ok(());
    }
    if before.is_some_and(|it| it.state == OpeningState::Opened) {
        let opened = records::table.find(id).filter(records::staff_mode.eq(Mode::Open));
        diesel::update(opened).set(records::staff_mode.eq(None::<Mode>)).execute(tx.conn)?;
    }
    store(
        tx,
        &Row {
            record_id: id.clone(),
            opens_on: day,
            described_on: day,
            state: OpeningState::Waiting,
        },
    )
}

/// A record that takes in a restricted one opens no sooner than that would have.
pub(super) fn merge(tx: &mut Tx, source: &RecordId, target: &RecordId) -> Result<()> {
    let lineage = access::lineage(tx, source)?;
    if let (Some(own), true) =
        (day_of(tx, target)?, access::restriction(&lineage).mode > Some(Mode::Open))
    {
        let other = last_day(tx, &lineage)?;
        set(tx, target, other.map(|it| it.max(own)))?;
    }
    Ok(())
}

/// When the last of the restrictions on these records ends, if each has a day.
fn last_day(tx: &mut Tx, lineage: &[AccessRow]) -> Result<Option<Moment>> {
    let restricted = lineage.iter().filter(|it| it.own().mode > Some(Mode::Open));
    let days = restricted.map(|it| day_of(tx, &it.id)).collect::<Result<Option<Vec<_>>>>()?;
    Ok(days.and_then(|days| days.into_iter().max()))
}

/// The day on which a conditional record will be open.
pub fn of(tx: &mut Tx, record: &Record) -> Result<Option<Moment>> {
    if record.access != Access::Conditional {
        return Ok(None);
    }
    let lineage = access::lineage(tx, &record.id)?;
    let is_held_by_link = lineage.iter().any(|it| it.linked_access > Some(Access::Open));
    Ok(last_day(tx, &lineage)?.filter(|_| !is_held_by_link))
}

/// Some of those whose day has come.
pub(super) fn due(tx: &mut Tx, most: i64) -> Result<Vec<RecordId>> {
    let due = openings::table
        .filter(openings::opens_on.le(tx.now).and(openings::state.eq(OpeningState::Waiting)));
    Ok(due.order(openings::opens_on).limit(most).select(openings::record_id).load(tx.conn)?)
}

pub(super) fn note(tx: &mut Tx, id: &RecordId, state: OpeningState) -> Result<()> {
    let Some(row) = row(tx, id)? else { return Ok(()) };
    store(
        tx,
        &Row { opens_on: row.opens_on.filter(|_| state == OpeningState::Review), state, ..row },
    )
}

#[derive(Serialize, JsonSchema)]
pub struct Opening {
    pub code: String,
    pub opens_on: Moment,
    /// `None` for a secret record, which is named by its code alone.
    pub record: Option<Record>,
}

/// What opens in the next 90 days, soonest first.
pub fn soon(tx: &mut Tx, user: &User, paging: Paging) -> Result<Listing<Opening>> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let soon = openings::table.inner_join(records::table);
    let soon = soon
        .filter(effective::access().eq(Access::Conditional))
        .filter(openings::opens_on.le(tx.now.plus(SOON)));
    let page = soon
        .order((openings::opens_on, records::code))
        .limit(paging.limit())
        .offset(paging.offset());
    let rows: Vec<(Moment, Record)> =
        page.select((openings::opens_on.assume_not_null(), Record::as_select())).load(tx.conn)?;
    let entry = |(opens_on, it): (Moment, Record)| Opening {
        code: it.code.clone(),
        opens_on,
        record: Some(it),
    };
    Ok(Listing {
        total: soon.count().get_result(tx.conn)?,
        entries: rows.into_iter().map(entry).collect(),
    })
}

/// The secret records whose day has come. Only the authority is told of any.
pub fn to_review(tx: &mut Tx, user: &User) -> Result<Vec<Opening>> {
    if user.require(&[Role::Authority]).is_err() {
        return Ok(Vec::new());
    }
    let rows = openings::table.inner_join(records::table).filter(openings::opens_on.le(tx.now));
    let rows =
        rows.filter(openings::state.eq(OpeningState::Review).and(records::dropped.eq(false)));
    let rows = rows.order((openings::opens_on, records::code)).limit(200);
    let rows: Vec<(Moment, String)> =
        rows.select((openings::opens_on.assume_not_null(), records::code)).load(tx.conn)?;
    Ok(rows.into_iter().map(|(opens_on, code)| Opening { code, opens_on, record: None }).collect())
}
