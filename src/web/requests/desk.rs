//! The desk of the archivist and of the authority: its tabs, its queues, and claiming a request.

use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::{RequestJson, changed};
use crate::domain::people::Role;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::accounts::{issue, personal_data};
use crate::services::billing::payments::overview;
use crate::services::catalogue::{doubts, flat_series, openings};
use crate::services::requests::desk::{self, Only, Queue, QueueRow};
use crate::services::{disposal, redaction, transfers};
use crate::web::http::call::Call;
use crate::web::http::caller::{Archivist, DeskStaff};
use crate::web::http::input::{Input, Query};
use crate::web::http::page::Page;
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Json, Reply, escape};

/// The row of links above every desk page, with what waits behind each.
pub struct Tabs {
    pub queues: Vec<(Queue, i64)>,
    pub accounts: Option<i64>,
    pub payments: usize,
    pub(crate) catalogue: usize,
    pub(crate) reviews: usize,
    /// `None` in an archive without them.
    pub(crate) transfers: Option<i64>,
    pub(crate) disposals: Option<i64>,
    pub current: Option<Queue>,
}

impl Tabs {
    /// Only archivists look up readers.
    pub fn lookup_prompt(&self) -> &'static str {
        if self.accounts.is_some() { "desk-lookup" } else { "column-code" }
    }
}

pub fn tabs(call: &Call, current: Option<Queue>) -> Result<Tabs> {
    let user = call.user()?;
    user.require(&[Role::Archivist, Role::Authority])?;
    call.read(|tx| {
        let queues =
            Queue::of(user.role).iter().map(|queue| Ok((*queue, desk::count(tx, user, *queue)?)));
        let queues = queues.collect::<Result<_>>()?;
        let catalogue = doubts::count(tx, user)?;
        let reviews = redaction::reviews(tx, user)?.len() + openings::to_review(tx, user)?.len();
        let rules = call.archive().config.lifecycle;
        let transfers = rules.transfers.then(|| transfers::view::waiting(tx, user)).transpose()?;
        let disposals = rules.disposal.then(|| disposal::view::waiting(tx, user)).transpose()?;
        if user.role != Role::Archivist {
            return Ok(Tabs {
                queues,
                catalogue,
                reviews,
                transfers,
                disposals,
                accounts: None,
                payments: 0,
                current,
            });
        }
        let petitions = personal_data::waiting(call.archive(), tx, user)?.len() as i64;
        let accounts = issue::waiting(tx, user, Paging::first(0))?.total + petitions;
        let catalogue = catalogue + flat_series::outdated(tx)?.len();
        Ok(Tabs {
            queues,
            catalogue,
            reviews,
            transfers,
            disposals,
            accounts: Some(accounts),
            payments: overview::count(tx)?,
            current,
        })
    })
}

#[derive(Template)]
#[template(path = "desk/queue.html")]
struct QueuePage<'a> {
    page: Page<'a>,
    tabs: Tabs,
    queue: Queue,
    can_approve: bool,
    entries: Listing<QueueRow>,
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
    let own = Queue::of(user.role).first().copied().ok_or_else(Error::forbidden)?;
    let queue = choice.queue.unwrap_or(own);
    call.reply(call.read(|tx| desk::list(tx, &user, queue, choice.only, paging))?, |entries| {
        let (tabs, page) = (tabs(call, Some(queue))?, Page::new(call)?);
        Reply::html(&QueuePage { entries, can_approve: queue == own, tabs, page, queue })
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
        let next = call.read(|tx| desk::next_after(tx, &user, &jump.after))?;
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
