//! Tells staff when a decision falls due, and readers before a period ends. Each reminder goes once.

use std::collections::{BTreeMap, BTreeSet};

use diesel::dsl::{exists, select};
use diesel::prelude::*;

use super::Request;
use crate::domain::ids::{ItemId, RequestId, RoundId};
use crate::domain::people::Role;
use crate::domain::time::{DAY, HOUR, Moment};
use crate::domain::workflow::ItemState;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{items, records, reminders, requests, rounds};
use crate::infra::error::Result;
use crate::services::accounts;
use crate::services::catalogue::is_visible;
use crate::services::notifications::News;

/// Two days before the last, or on the last day of a shorter period.
const DAYS_AHEAD: i64 = 2;
const MORNING: i64 = 7 * HOUR;

struct Reminder {
    name: String,
    request: RequestId,
    news: News,
    /// Whose turn it is, if not the reader's.
    role: Option<Role>,
    items: Vec<ItemId>,
}

fn for_staff(tx: &mut Tx) -> Result<Vec<Reminder>> {
    let rows = items::table
        .inner_join(records::table)
        .inner_join(requests::table)
        .filter(items::state.eq_any([ItemState::Pending, ItemState::Referred]))
        .filter(requests::returned_for.is_null())
        .filter(requests::due_at.lt(tx.now.plus(DAY - MORNING)))
        .filter(is_visible());
    let mut rows: Vec<(RequestId, Moment, ItemState)> =
        rows.select((requests::id, requests::due_at, items::state)).load(tx.conn)?;
    let seeking = requests::table
        .filter(requests::seeking.eq(true).and(requests::returned_for.is_null()))
        .filter(requests::due_at.lt(tx.now.plus(DAY - MORNING)));
    let seeking: Vec<(RequestId, Moment)> =
        seeking.select((requests::id, requests::due_at)).load(tx.conn)?;
    rows.extend(seeking.into_iter().map(|(request, due_at)| (request, due_at, ItemState::Pending)));
    let reminder = |(request, due_at, state): (RequestId, Moment, ItemState)| {
        let news = if tx.now > due_at { News::Overdue } else { News::DueToday };
        let role = if state == ItemState::Pending { Role::Archivist } else { Role::Authority };
        Reminder {
            name: format!("{news} {request} {role} {}", due_at.0),
            request,
            news,
            role: Some(role),
            items: Vec::new(),
        }
    };
    Ok(BTreeSet::from_iter(rows).into_iter().map(reminder).collect())
}

fn for_readers(tx: &mut Tx) -> Result<Vec<Reminder>> {
    let rows = items::table
        .inner_join(records::table)
        .inner_join(rounds::table)
        .filter(items::state.eq_any([ItemState::Approved, ItemState::Active]))
        .filter(items::expires_at.between(tx.now, tx.now.end_of_day_after(DAYS_AHEAD)))
        .filter(is_visible());
    let rows: Vec<(RoundId, RequestId, Moment, Moment, ItemId)> = rows
        .select((rounds::id, rounds::request_id, rounds::decided_at, rounds::expires_at, items::id))
        .load(tx.conn)?;
    let mut due = BTreeMap::new();
    for (round, request, decided_at, expires_at, item) in rows {
        let last_morning = expires_at.start_of_day().plus(MORNING);
        let early = last_morning.plus(-DAYS_AHEAD * DAY);
        if tx.now >= if early > decided_at.end_of_day_after(0) { early } else { last_morning } {
            let name = format!("ending {round}");
            let new =
                || Reminder { name, request, news: News::Ending, role: None, items: Vec::new() };
            due.entry(round).or_insert_with(new).items.push(item);
        }
    }
    Ok(due.into_values().collect())
}

fn is_sent(tx: &mut Tx, name: &str) -> Result<bool> {
    Ok(select(exists(reminders::table.find(name))).get_result(tx.conn)?)
}

fn unsent(tx: &mut Tx) -> Result<Vec<Reminder>> {
    let mut unsent = Vec::new();
    for reminder in for_staff(tx)?.into_iter().chain(for_readers(tx)?) {
        if !is_sent(tx, &reminder.name)? {
            unsent.push(reminder);
        }
    }
    Ok(unsent)
}

pub fn send_due(archive: &Archive) -> Result<()> {
    archive.db.write_in_steps(archive.db.read(unsent)?, |tx, reminder| {
        let Reminder { name, request, news, role, items } = reminder;
        // Another node may have been faster.
        if is_sent(tx, &name)? {
            return Ok(());
        }
        diesel::insert_into(reminders::table).values(reminders::name.eq(name)).execute(tx.conn)?;
        let request = Request::get(tx, request)?;
        match role {
            None => request.tell_reader(tx, news, &items),
            Some(Role::Archivist) => request.tell_desk(tx, news),
            Some(role) => {
                accounts::notify_role(tx, role, request.reader_id, &request.news(news, &[]))
            }
        }
    })
}
