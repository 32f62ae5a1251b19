//! The reader withdraws items, or staff record what they handed over.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Item, Request, seeking, settle};
use crate::domain::ids::ItemId;
use crate::domain::people::Role;
use crate::domain::workflow::{Action, Party};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::items;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock::Seen;
use crate::infra::queue::{self, JobKind};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::notifications::News;

/// Cancels the named items or, with `None`, all that are undecided or unpaid.
pub fn cancel(archive: &Archive, reader: &User, code: &str, ids: Option<&[ItemId]>) -> Result<()> {
    archive.db.write(|tx| {
        let (request, Party::Owner) = Request::open(tx, reader, code)? else {
            return Err(Error::forbidden());
        };
        let mut items = match ids {
            Some(ids) => request.pick(tx, ids)?,
            None => request.items(tx)?,
        };
        items.retain(|item| ids.is_some() || item.check(Action::Cancel, Party::Owner).is_ok());
        if request.seeking && ids.is_none() {
            seeking::end(tx, request.id)?;
        } else if items.is_empty() {
            return Err(Error::refused(Kind::Conflict, "nothing_to_cancel"));
        }
        items.iter_mut().try_for_each(|item| item.advance(tx, Action::Cancel, Party::Owner))?;
        let ids: Vec<ItemId> = items.iter().map(|item| item.id).collect();
        request.log(tx, Some(reader.id), "cancelled", &ids)?;
        settle::settle(tx, &request)?;
        request.tell_reader(
            tx,
            if ids.is_empty() { News::Withdrawn } else { News::Cancelled },
            &ids,
        )
    })
}

#[derive(Debug, Deserialize, JsonSchema)]
pub struct HandOver {
    #[schemars(length(min = 1))]
    pub items: Vec<ItemId>,
    /// The paper copies are only ready, and have not left yet.
    #[serde(default)]
    pub ready: bool,
    /// Who collected them, or the postal number.
    #[serde(default)]
    #[schemars(length(max = 200))]
    pub tracking: String,
}

/// A certified paper copy is the form of annex VI, signed and sealed. One that was printed before
/// the pages last changed does not count.
fn is_converted(tx: &mut Tx, request: &Request, item: &Item) -> Result<bool> {
    let rows = audit::about(tx, Subject::Request(request.id), &["converted", "copy_barred"])?;
    let last = rows.iter().rfind(|it| it.detail.contains(&item.record.id.0));
    Ok(last.is_some_and(|it| it.action == "converted"))
}

/// Art. 32.5, 43: paper copies, and what cannot be read online, are handed over by staff.
pub fn record_hand_over(
    archive: &Archive,
    archivist: &User,
    code: &str,
    hand_over: &HandOver,
) -> Result<()> {
    record_hand_over_as_seen(archive, archivist, code, hand_over, &Seen::default())
}

pub(crate) fn record_hand_over_as_seen(
    archive: &Archive,
    archivist: &User,
    code: &str,
    hand_over: &HandOver,
    seen: &Seen,
) -> Result<()> {
    archive.db.write(|tx| {
        let (request, party) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        seen.require(|| request.version(tx))?;
        let mut checks = Checks::default();
        let tracking = checks.line("tracking", &hand_over.tracking, 200);
        checks.finish()?;
        let (action, news) = if hand_over.ready {
            (Action::Prepare, News::Ready)
        } else {
            (Action::Serve, News::Served)
        };
        for mut item in request.pick(tx, &hand_over.items)? {
            item.advance(tx, action, party)?;
            if request.certified && item.record.pages > 0 && !is_converted(tx, &request, &item)? {
                return Err(Error::refused(Kind::Conflict, "not_certified")
                    .with("title", &item.record.title));
            }
            diesel::update(items::table.find(item.id))
                .set(items::tracking.eq(&tracking))
                .execute(tx.conn)?;
            if let Some(round) =
                item.round_id.filter(|_| action == Action::Serve && item.needs_files())
            {
                queue::add(
                    tx,
                    JobKind::DeleteCopies,
                    round.0,
                    tx.now.end_of_day_after(0).deletion_time(),
                )?;
            }
        }
        request.log(tx, Some(archivist.id), news.as_str(), &hand_over.items)?;
        request.tell_reader(tx, news, &hand_over.items)
    })
}
