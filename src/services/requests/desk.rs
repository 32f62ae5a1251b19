//! The queues that staff work through, each by due date.

use std::collections::{BTreeMap, BTreeSet};

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::{Request, RequestKind, messages, trials};
use crate::domain::access::Access;
use crate::domain::copies::CopyType;
use crate::domain::ids::{ItemId, RequestId, RoundId, UserId};
use crate::domain::inquiry::Form;
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::formats::banking::memo;
use crate::infra::archive::Archive;
use crate::infra::db::schema::{copies, items, made_files, records, requests};
use crate::infra::db::{IDS_PER_QUERY, Listing, Paging, Tx};
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::accounts::{self, User};
use crate::services::billing::invoices;
use crate::services::catalogue::is_visible;

named_enum! {
    Queue {
        Pending = "pending",
        Referred = "referred",
        Unpaid = "unpaid",
        OnSite = "on_site",
        Drafting = "drafting",
        /// Certified copies that may be wrong.
        Checking = "checking",
        /// With their readers, to be mended.
        Returned = "returned",
    }
}

impl Queue {
    /// A role's own queue comes first.
    pub fn of(role: Role) -> &'static [Self] {
        match role {
            Role::Archivist => Self::ALL,
            Role::Authority => &[Self::Referred],
            Role::Reader | Role::Admin => &[],
        }
    }

    /// The queue in which an item stands, if any.
    fn holding(
        state: ItemState,
        is_suspended: bool,
        on_site: bool,
        awaits_result: bool,
    ) -> Option<Self> {
        match state {
            _ if is_suspended => Some(Self::Pending),
            ItemState::Pending => Some(Self::Pending),
            ItemState::Referred => Some(Self::Referred),
            ItemState::Approved => Some(Self::Unpaid),
            _ if awaits_result => Some(Self::Drafting),
            _ => on_site.then_some(Self::OnSite),
        }
    }
}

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

struct Tally {
    request: RequestId,
    first: ItemId,
    kind: RequestKind,
    claimed_by: Option<UserId>,
    due_at: Moment,
    open: usize,
    conditional: usize,
}

/// The results of requests for information that are revoked, or barred by a source that closed.
fn void_results(tx: &mut Tx) -> Result<BTreeSet<RoundId>> {
    let running: Vec<Option<RoundId>> = items::table
        .inner_join(requests::table)
        .filter(requests::kind.eq(RequestKind::Information))
        .filter(items::state.eq_any([ItemState::Active, ItemState::Ready]))
        .filter(items::expires_at.ge(tx.now).or(items::on_site))
        .select(items::round_id)
        .distinct()
        .load(tx.conn)?;
    let mut void = BTreeSet::new();
    for rounds in running.into_iter().flatten().collect::<Vec<_>>().chunks(IDS_PER_QUERY) {
        let revoked = copies::table
            .filter(copies::round_id.eq_any(rounds))
            .filter(copies::revoked_at.is_not_null());
        void.extend(revoked.select(copies::round_id).load::<RoundId>(tx.conn)?);
        let sources: Vec<(RoundId, ItemState, Access, bool)> = items::table
            .inner_join(records::table)
            .inner_join(made_files::table.on(made_files::item_id.eq(items::id)))
            .filter(made_files::round_id.eq_any(rounds))
            .select((made_files::round_id, items::state, records::access, items::by_authority))
            .load(tx.conn)?;
        let barred = sources
            .into_iter()
            .filter(|(_, state, access, by_authority)| !state.grants(*access, *by_authority));
        void.extend(barred.map(|(round, ..)| round));
    }
    Ok(void)
}

fn tallies(tx: &mut Tx, user: &User, queue: Queue) -> Result<Vec<Tally>> {
    if !user.is_active() || !Queue::of(user.role).contains(&queue) {
        return Err(Error::forbidden());
    }
    use ItemState::{Active, Approved, Pending, Ready, Referred};
    type Row = (
        (RequestId, RequestKind, Option<UserId>),
        Moment,
        (ItemId, Option<RoundId>, Option<Moment>),
        (bool, bool, bool),
        Access,
        ItemState,
        bool,
    );
    let rows: Vec<Row> = items::table
        .inner_join(records::table)
        .inner_join(requests::table)
        .filter(items::state.eq_any([Pending, Referred, Approved, Active, Ready]))
        .filter(items::expires_at.is_null().or(items::expires_at.ge(tx.now)))
        .filter(requests::reader_id.ne(user.id))
        .filter(is_visible())
        .select((
            (requests::id, requests::kind, requests::claimed_by),
            requests::due_at,
            (items::id, items::round_id, items::expires_at),
            (items::by_authority, super::needs_whole(), requests::returned_for.is_not_null()),
            records::access,
            items::state,
            items::on_site,
        ))
        .load(tx.conn)?;

    let void = if queue == Queue::Drafting { void_results(tx)? } else { BTreeSet::new() };
    let held = if queue == Queue::Checking { trials::all_held(tx)? } else { Vec::new() };
    let mut tallies = BTreeMap::new();
    for (
        (request, kind, claimed_by),
        decide_by,
        (item, round, expires_at),
        (by_authority, needs_whole, is_returned),
        access,
        state,
        on_site,
    ) in rows
    {
        let access = super::access_for(access, needs_whole);
        let is_suspended = state.is_suspended(access, by_authority);
        let awaits_result = kind == RequestKind::Information
            && ((expires_at.is_none() && !on_site) || round.is_some_and(|it| void.contains(&it)));
        let checking =
            (state == ItemState::Active && held.contains(&item)).then_some(Queue::Checking);
        let holding = Queue::holding(state, is_suspended, on_site, awaits_result).or(checking);
        if is_returned.then_some(Queue::Returned).or(holding) != Some(queue) {
            continue;
        }
        let due_at = expires_at.unwrap_or(decide_by);
        let tally = tallies.entry(request).or_insert(Tally {
            request,
            first: item,
            kind,
            claimed_by,
            due_at,
            open: 0,
            conditional: 0,
        });
        (tally.due_at, tally.first) = (tally.due_at.min(due_at), tally.first.min(item));
        *(if access == Access::Open { &mut tally.open } else { &mut tally.conditional }) += 1;
    }
    if [Queue::Pending, Queue::Returned].contains(&queue) {
        let is_returned = requests::returned_for.is_not_null().eq(queue == Queue::Returned);
        let seeking = requests::table
            .filter(requests::seeking.eq(true).and(is_returned))
            .filter(requests::reader_id.ne(user.id));
        let seeking =
            seeking.select((requests::id, requests::kind, requests::claimed_by, requests::due_at));
        for (request, kind, claimed_by, due_at) in seeking.load(tx.conn)? {
            let tally = Tally {
                request,
                first: ItemId(0),
                kind,
                claimed_by,
                due_at,
                open: 0,
                conditional: 0,
            };
            tallies.entry(request).or_insert(tally);
        }
    }
    let mut tallies: Vec<Tally> = tallies.into_values().collect();
    tallies.sort_by_key(|tally| tally.due_at);
    Ok(tallies)
}

pub fn count(tx: &mut Tx, user: &User, queue: Queue) -> Result<i64> {
    Ok(tallies(tx, user, queue)?.len() as i64)
}

/// The request to take up after this one: the next in this person's queue that no colleague has claimed.
pub fn next_after(tx: &mut Tx, user: &User, code: &str) -> Result<Option<Request>> {
    let queue = *Queue::of(user.role).first().ok_or_else(Error::forbidden)?;
    let (done, mut waiting) = (Request::open(tx, user, code)?.0.id, tallies(tx, user, queue)?);
    waiting.retain(|it| {
        queue == Queue::Referred || it.claimed_by.is_none_or(|holder| holder == user.id)
    });
    let start = waiting.iter().position(|it| it.request == done).map_or(0, |at| at + 1);
    waiting.get(start).map(|next| Request::get(tx, next.request)).transpose()
}

pub fn list(
    tx: &mut Tx,
    user: &User,
    queue: Queue,
    only: Option<Only>,
    paging: Paging,
) -> Result<Listing<QueueRow>> {
    let (mut tallies, now) = (tallies(tx, user, queue)?, tx.now);
    // A paid paper copy waits without end.
    let is_overdue =
        |tally: &Tally| ![Queue::OnSite, Queue::Returned].contains(&queue) && now > tally.due_at;
    tallies.retain(|tally| match only {
        None => true,
        Some(Only::Mine) => tally.claimed_by == Some(user.id),
        Some(Only::Unclaimed) => tally.claimed_by.is_none(),
        Some(Only::Overdue) => is_overdue(tally),
        Some(Only::Read) => tally.kind == RequestKind::Read,
        Some(Only::Copy) => tally.kind == RequestKind::Copy,
        Some(Only::Information) => tally.kind == RequestKind::Information,
    });
    let mut entries = Vec::new();
    for tally in tallies.iter().skip(paging.offset() as usize).take(paging.per_page as usize) {
        let request = Request::get(tx, tally.request)?;
        let (items, claimant) = (request.items(tx)?, request.claimant(tx)?);
        let claim = request.priority.is_some() && request.priority_accepted.is_none();
        let first = items.iter().find(|item| item.id == tally.first);
        let lacks_count = items
            .iter()
            .any(|it| it.state == ItemState::Pending && it.is_paper() && it.record.pages == 0);
        let is_colleagues = claimant.as_ref().is_some_and(|holder| holder.id != user.id);
        let login_changed = request.login_changes(tx)? > 0;
        entries.push(QueueRow {
            reader: accounts::get(tx, request.reader_id)?.name,
            title: first.map(|item| item.record.title.clone()),
            opinion: first.and_then(|item| item.opinion.clone()),
            seeks: request.person.clone().filter(|_| request.seeking),
            version: request.version(tx)?,
            login_changed,
            is_routine: if items
                .iter()
                .any(|it| it.state.decider().is_some() && (it.needs_whole || it.on_premises))
            {
                false
            } else if queue == Queue::Referred {
                !login_changed
            } else {
                tally.open > 0 && !claim && !lacks_count && !is_colleagues
            },
            claim,
            open: tally.open,
            conditional: tally.conditional,
            amount_due: request.amount_due(tx)?,
            created_at: request.created_at,
            due_at: tally.due_at,
            overdue: is_overdue(tally),
            claimed_by: claimant.map(|user| user.name),
            reader_wrote: messages::of(tx, &request)?.last().map(|it| it.from_reader),
            copy_type: request.copy_type,
            form: request.inquiry()?.map(|it| it.form),
            code: request.code,
            purpose: request.purpose,
            purpose_text: request.purpose_text,
        });
    }
    Ok(Listing { total: tallies.len() as i64, entries })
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
