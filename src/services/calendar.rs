//! The archive's holidays and extra working days, and the due dates that follow from them.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use crate::domain::ids::{RequestId, UserId};
use crate::domain::people::{AccountState, Role};
use crate::domain::time::{DAY, Moment, WORKING_DAYS_TO_ISSUE};
use crate::domain::workflow::ItemState;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::{calendar, items, requests, users};
use crate::infra::db::{self, Tx};
use crate::infra::error::Result;
use crate::infra::validate::Checks;
use crate::services::accounts::User;

const MOST_DAYS_AT_ONCE: i64 = 31;

#[derive(Debug, Queryable, Serialize, JsonSchema)]
pub struct Day {
    pub day: Moment,
    pub working: bool,
    pub note: String,
}

pub struct CalendarChange<'a> {
    pub first: &'a str,
    pub last: &'a str,
    /// `None` makes the days ordinary again.
    pub working: Option<bool>,
    pub note: &'a str,
}

/// From last month on.
pub fn list(tx: &mut Tx, admin: &User) -> Result<Vec<Day>> {
    admin.require(&[Role::Admin])?;
    let recent = calendar::table.filter(calendar::day.ge(tx.now.month_start(-1)));
    Ok(recent.order(calendar::day).load(tx.conn)?)
}

pub fn change(archive: &Archive, admin: &User, change: &CalendarChange) -> Result<()> {
    admin.require(&[Role::Admin])?;
    let mut checks = Checks::default();
    let first = checks.day("first_day", change.first);
    checks.ensure(first.is_some(), "first_day", "date");
    let first = first.unwrap_or(Moment(0));
    let last = checks.day("last_day", change.last).unwrap_or(first);
    if !(0..MOST_DAYS_AT_ONCE * DAY).contains(&(last.0 - first.0)) && first.0 != 0 {
        checks.fail("last_day", "day_span", MOST_DAYS_AT_ONCE);
    }
    let note = checks.line("note", change.note, 100).unwrap_or_default();
    checks.finish()?;
    archive.db.write(|tx| {
        diesel::delete(calendar::table.filter(calendar::day.between(first, last)))
            .execute(tx.conn)?;
        let days = (0..).map(|day| first.plus(day * DAY)).take_while(|day| *day <= last);
        for (day, working) in days.zip(change.working.iter().cycle()) {
            let row =
                (calendar::day.eq(day), calendar::working.eq(working), calendar::note.eq(&note));
            diesel::insert_into(calendar::table).values(row).execute(tx.conn)?;
        }
        move_due_dates(tx)?;
        let detail =
            json!({ "first": first.date(), "last": last.date(), "working": change.working });
        audit::record(tx, Some(admin.id), "calendar_changed", Subject::Archive, detail)
    })
}

/// Of what still waits for a decision.
fn move_due_dates(tx: &mut Tx) -> Result<()> {
    let calendar = db::calendar::load(tx)?;
    let undecided =
        items::table.filter(items::state.eq_any([ItemState::Pending, ItemState::Referred]));
    let open = requests::table.filter(requests::id.eq_any(undecided.select(items::request_id)));
    let open = open.select((requests::id, requests::created_at, requests::working_days));
    for (id, since, days) in open.load::<(RequestId, Moment, i32)>(tx.conn)? {
        let due_at = calendar.due(since, u8::try_from(days).unwrap_or(u8::MAX));
        diesel::update(requests::table.find(id).filter(requests::due_at.ne(due_at)))
            .set(requests::due_at.eq(due_at))
            .execute(tx.conn)?;
    }
    let waiting = users::table.filter(users::state.eq(AccountState::Waiting));
    for (id, since) in waiting
        .select((users::id, users::waiting_since))
        .load::<(UserId, Option<Moment>)>(tx.conn)?
    {
        let due_at = since.map(|since| calendar.due(since, WORKING_DAYS_TO_ISSUE));
        diesel::update(users::table.find(id)).set(users::due_at.eq(due_at)).execute(tx.conn)?;
    }
    Ok(())
}
