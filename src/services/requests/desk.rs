//! The queues that staff work through, each by due date.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::board::{Board, Entry, Held};
pub use super::queues::Queue;
use super::queues::Tally;
use super::version::Sender;
use super::{Request, RequestKind, messages};
use crate::domain::copies::CopyType;
use crate::domain::ids::{ItemId, RecordId, RequestId};
use crate::domain::inquiry::Form;
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::formats::banking::memo;
use crate::infra::archive::Archive;
use crate::infra::db::schema::{items, requests};
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::accounts::User;
use crate::services::billing::invoices;
use crate::services::catalogue;

named_enum! {
    /// Narrows a queue.
    Only {
        Mine = "mine",
        Unclaimed = "unclaimed",
        Overdue = "overdue",
        Read = "read",
        Copy = "copy",
        Information = "information",
    }
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "QueueEntry")]
pub struct QueueRow {
    pub code: String,
    pub copy_type: Option<CopyType>,
    pub form: Option<Form>,
    pub reader: String,
    /// Of the first document that waits here, and the archivist's opinion on it.
    pub title: Option<String>,
    pub opinion: Option<String>,
    /// Whose papers staff have yet to find.
    pub(crate) seeks: Option<String>,
    /// Nothing in it needs a closer look before it is approved along with others.
    pub is_routine: bool,
    pub purpose: String,
    pub purpose_text: String,
    /// A claim to a reduced fee waits to be judged.
    pub claim: bool,
    pub open: usize,
    pub conditional: usize,
    pub amount_due: i64,
    pub created_at: Moment,
    /// For a decision, or for the reader to pay or come.
    pub due_at: Moment,
    pub overdue: bool,
    pub claimed_by: Option<String>,
    /// Whether the last message is the reader's; `None` without messages.
    pub reader_wrote: Option<bool>,
    /// To send back with a decision.
    pub version: String,
    /// Staff have changed how the reader signs in since the request was sent.
    pub login_changed: bool,
}

/// Nobody's own request is in their queues.
fn waiting<'a>(
    board: &'a Held,
    user: &'a User,
    queue: Queue,
) -> Result<impl Iterator<Item = &'a Entry>> {
    if !user.is_active() || !Queue::of(user.role).contains(&queue) {
        return Err(Error::forbidden());
    }
    Ok(board.queue(queue).filter(|it| it.tally.reader != user.id))
}

/// This and the next two work all queues out; a running portal keeps a `Board` instead.
pub fn count(tx: &mut Tx, user: &User, queue: Queue) -> Result<i64> {
    Ok(waiting(&Board::default().hold(tx)?, user, queue)?.count() as i64)
}

pub fn next_after(tx: &mut Tx, user: &User, code: &str) -> Result<Option<Request>> {
    next_on(&Board::default(), tx, user, code)
}

pub fn list(
    tx: &mut Tx,
    user: &User,
    queue: Queue,
    only: Option<Only>,
    paging: Paging,
) -> Result<Listing<QueueRow>> {
    list_on(&Board::default(), tx, user, (queue, only), paging)
}

/// Each of this person's queues.
pub(crate) fn counts_on(board: &Board, tx: &mut Tx, user: &User) -> Result<Vec<(Queue, i64)>> {
    let board = board.hold(tx)?;
    let count = |queue: &Queue| Ok((*queue, waiting(&board, user, *queue)?.count() as i64));
    Queue::of(user.role).iter().map(count).collect()
}

/// `None` for one that is newer than this snapshot.
fn request_of(tx: &mut Tx, entry: &Entry) -> Result<Option<Request>> {
    Ok(requests::table.find(entry.request).first(tx.conn).optional()?)
}

/// The request to take up after this one: the next in this person's queue that no colleague has claimed.
pub(crate) fn next_on(
    board: &Board,
    tx: &mut Tx,
    user: &User,
    code: &str,
) -> Result<Option<Request>> {
    let queue = *Queue::of(user.role).first().ok_or_else(Error::forbidden)?;
    let (done, board) = (Request::open(tx, user, code)?.0.id, board.hold(tx)?);
    let is_free = |it: &&Entry| {
        queue == Queue::Referred || it.tally.claimed_by.is_none_or(|holder| holder == user.id)
    };
    let free: Vec<&Entry> = waiting(&board, user, queue)?.filter(is_free).collect();
    let start = free.iter().position(|it| it.request == done).map_or(0, |at| at + 1);
    free.get(start).map_or(Ok(None), |next| request_of(tx, next))
}

/// A paid paper copy waits without end.
fn is_overdue(tally: &Tally, now: Moment) -> bool {
    ![Queue::OnSite, Queue::Returned].contains(&tally.queue) && now > tally.due_at
}

pub(crate) fn list_on(
    board: &Board,
    tx: &mut Tx,
    user: &User,
    (queue, only): (Queue, Option<Only>),
    paging: Paging,
) -> Result<Listing<QueueRow>> {
    let (board, now) = (board.hold(tx)?, tx.now);
    let is_wanted = |Entry { tally, .. }: &&Entry| match only {
        None => true,
        Some(Only::Mine) => tally.claimed_by == Some(user.id),
        Some(Only::Unclaimed) => tally.claimed_by.is_none(),
        Some(Only::Overdue) => is_overdue(tally, now),
        Some(Only::Read) => tally.kind == RequestKind::Read,
        Some(Only::Copy) => tally.kind == RequestKind::Copy,
        Some(Only::Information) => tally.kind == RequestKind::Information,
    };
    let total = waiting(&board, user, queue)?.filter(is_wanted).count() as i64;
    let page = waiting(&board, user, queue)?.filter(is_wanted).skip(paging.offset() as usize);
    let page: Vec<Entry> = page.take(paging.per_page as usize).cloned().collect();
    let is_current = board.is_of(tx)?;
    drop(board);
    Ok(Listing { total, entries: rows(tx, user, &page, is_current)? })
}

/// A few queries serve the whole page. A request that is newer than this snapshot is left out.
fn rows(tx: &mut Tx, user: &User, page: &[Entry], is_current: bool) -> Result<Vec<QueueRow>> {
    let ids: Vec<RequestId> = page.iter().map(|it| it.request).collect();
    let found: Vec<Request> = requests::table.filter(requests::id.eq_any(&ids)).load(tx.conn)?;
    let (entries, asked): (Vec<&Entry>, Vec<&Request>) = page
        .iter()
        .filter_map(|entry| Some((entry, found.iter().find(|it| it.id == entry.request)?)))
        .unzip();
    let firsts: Vec<(ItemId, RecordId, Option<String>)> = items::table
        .filter(items::id.eq_any(page.iter().map(|it| it.tally.first)))
        .select((items::id, items::record_id, items::opinion))
        .load(tx.conn)?;
    let records = catalogue::find_all(tx, firsts.iter().map(|(_, record, _)| record))?;
    let (senders, due) = (Sender::of_each(tx, &asked)?, invoices::amounts_due(tx, &ids)?);
    let last_authors = messages::last_authors(tx, &ids)?;

    let mut rows = Vec::new();
    for ((entry, request), sender) in entries.into_iter().zip(asked).zip(senders) {
        let (tally, contents) = (&entry.tally, entry.contents(tx, request, is_current)?);
        let first = firsts.iter().find(|(id, ..)| *id == tally.first);
        let (title, opinion) = first
            .and_then(|(_, id, opinion)| Some((records.get(id)?.title.clone(), opinion.clone())))
            .unzip();
        let claim = request.priority.is_some() && request.priority_accepted.is_none();
        let claimant = request.claimant(tx)?;
        let is_colleagues = claimant.as_ref().is_some_and(|holder| holder.id != user.id);
        let login_changed = sender.login_changes > 0;
        rows.push(QueueRow {
            version: request.version_with(&sender, &contents.version),
            reader: sender.name,
            opinion: opinion.flatten(),
            title,
            seeks: request.person.clone().filter(|_| request.seeking),
            login_changed,
            is_routine: !contents.needs_look
                && match tally.queue {
                    Queue::Referred => !login_changed,
                    _ => tally.open > 0 && !claim && !contents.lacks_count && !is_colleagues,
                },
            claim,
            open: tally.open,
            conditional: tally.conditional,
            amount_due: due.get(&request.id).copied().unwrap_or(0),
            created_at: request.created_at,
            due_at: tally.due_at,
            overdue: is_overdue(tally, tx.now),
            claimed_by: claimant.map(|user| user.name),
            reader_wrote: last_authors.get(&request.id).map(|it| *it == request.reader_id),
            copy_type: request.copy_type,
            form: request.inquiry()?.map(|it| it.form),
            code: request.code.clone(),
            purpose: request.purpose.clone(),
            purpose_text: request.purpose_text.clone(),
        });
    }
    Ok(rows)
}

/// While an archivist has claimed a request, no other decides it; any can take it over or free it.
pub fn claim(archive: &Archive, archivist: &User, code: &str, claims: bool) -> Result<()> {
    claim_as_seen(archive, archivist, code, claims, &Seen::default())
}

pub(crate) fn claim_as_seen(
    archive: &Archive,
    archivist: &User,
    code: &str,
    claims: bool,
    seen: &Seen,
) -> Result<()> {
    archive.db.write(|tx| {
        let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        seen.require(|| request.version(tx))?;
        diesel::update(requests::table.find(request.id))
            .set(requests::claimed_by.eq(claims.then_some(archivist.id)))
            .execute(tx.conn)?;
        request.log(tx, Some(archivist.id), if claims { "claimed" } else { "released" }, &[])
    })
}

/// `2027-00012`, as a reader says it on the telephone. A telephone number has ten digits.
fn without_letters(typed: &str) -> Option<String> {
    let whole = format!("{}{}", memo::REQUEST, memo::squeeze(typed));
    let code = memo::numbers(&whole, memo::REQUEST).pop();
    code.filter(|code| memo::squeeze(code) == whole && typed.trim().starts_with("20"))
}

/// The request whose code or invoice number is typed; `None` if the text is neither in form.
pub fn look_up(tx: &mut Tx, user: &User, typed: &str) -> Result<Option<Request>> {
    let code = match memo::numbers(typed, memo::INVOICE).first() {
        Some(number) => {
            let invoice = invoices::find(tx, number)?.ok_or_else(Error::not_found)?;
            Some(Request::get(tx, invoice.request_id)?.code)
        }
        None => memo::numbers(typed, memo::REQUEST).pop().or_else(|| without_letters(typed)),
    };
    code.map(|code| Ok(Request::open(tx, user, &code)?.0)).transpose()
}
