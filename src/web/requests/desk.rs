//! The desk of the archivist and of the authority: its queues, and claiming a request.

use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use super::tabs::{Tabs, tabs};
use super::view::{RequestJson, changed};
use crate::domain::people::Role;
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::accounts::User;
use crate::services::requests::desk::{self, Only, Queue, QueueRow};
use crate::web::http::call::Call;
use crate::web::http::caller::{Archivist, DeskStaff};
use crate::web::http::input::{Input, Query};
use crate::web::http::page::Page;
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Json, Reply, escape};

#[derive(Template)]
#[template(path = "desk/queue.html")]
struct QueuePage<'a> {
    page: Page<'a>,
    tabs: Tabs,
    queue: Queue,
    can_approve: bool,
    entries: Listing<QueueRow>,
    /// Of a bulk approval that skipped some.
    outcome: Option<Approved>,
}

#[derive(Serialize, JsonSchema)]
pub struct Skipped {
    pub(super) request: String,
    /// As in a problem document.
    pub(super) code: &'static str,
    pub(super) detail: String,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Approved {
    /// How many items.
    pub(super) approved: usize,
    pub(super) skipped: Vec<Skipped>,
}

#[derive(Deserialize, JsonSchema)]
pub struct QueueChoice {
    /// The caller's own, if left out.
    queue: Option<Queue>,
    only: Option<Only>,
}

pub fn queue(
    call: &Call,
    user: DeskStaff,
    Query(choice): Query<QueueChoice>,
    paging: Paging,
) -> Result<Reply<Json<Listing<QueueRow>>>> {
    queue_after(call, &user, (choice, paging), None)
}

pub(super) fn queue_after(
    call: &Call,
    user: &User,
    (choice, paging): (QueueChoice, Paging),
    outcome: Option<Approved>,
) -> Result<Reply<Json<Listing<QueueRow>>>> {
    let own = Queue::of(user.role).first().copied().ok_or_else(Error::forbidden)?;
    let queue = choice.queue.unwrap_or(own);
    let list = |tx: &mut Tx| desk::list_on(&call.app.board, tx, user, (queue, choice.only), paging);
    call.reply(call.read(list)?, |entries| {
        let (tabs, page) = (tabs(call, Some(queue))?, Page::new(call)?);
        Reply::html(&QueuePage { entries, can_approve: queue == own, tabs, page, queue, outcome })
    })
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Jump {
    /// A request, an invoice or a reader, as typed into the box above the queue.
    code: String,
    /// A request that has been dealt with.
    after: String,
}

/// The queue, unless the address asks for one request.
pub fn home(
    call: &Call,
    user: DeskStaff,
    Query(jump): Query<Jump>,
    choice: Query<QueueChoice>,
    paging: Paging,
) -> Result<Reply> {
    let target = if !jump.code.is_empty() {
        match call.read(|tx| desk::look_up(tx, &user, &jump.code))? {
            Some(request) => format!("/requests/{}", request.code),
            None if user.role == Role::Archivist => {
                format!("/desk/readers?q={}", escape(&jump.code))
            }
            None => return Err(Error::not_found()),
        }
    } else if !jump.after.is_empty() {
        let next = call.read(|tx| desk::next_on(&call.app.board, tx, &user, &jump.after))?;
        next.map_or("/desk".into(), |request| format!("/requests/{}", request.code))
    } else {
        return queue(call, user, choice, paging).map(Reply::cast);
    };
    Ok(Reply::redirect(target))
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Release {
    release: bool,
}

pub fn claim(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    Input(Release { release }): Input<Release>,
    seen: Seen,
) -> Result<Reply<Json<RequestJson>>> {
    desk::claim_as_seen(call.archive(), &user, &code, !release, &seen)?;
    changed(call, &user, &code, "saved")
}
