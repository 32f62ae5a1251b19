//! In which of the desk's queues a request stands, worked out from its items.

use std::collections::{BTreeMap, BTreeSet};

use diesel::prelude::*;

use super::{RequestKind, trials};
use crate::domain::access::Access;
use crate::domain::ids::{ItemId, RequestId, RoundId, UserId};
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState::{self, Active, Approved, Pending, Ready, Referred};
use crate::infra::db::Tx;
use crate::infra::db::schema::{copies, items, made_files, records, requests};
use crate::infra::error::Result;

const LIVE: [ItemState; 5] = [Pending, Referred, Approved, Active, Ready];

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

/// The items of one request in one queue.
#[derive(Clone)]
pub(super) struct Tally {
    pub queue: Queue,
    pub reader: UserId,
    pub first: ItemId,
    pub kind: RequestKind,
    pub claimed_by: Option<UserId>,
    pub due_at: Moment,
    pub open: usize,
    pub conditional: usize,
}

#[derive(Default)]
pub(super) struct Places {
    pub tallies: Vec<Tally>,
    /// After this moment an item's period is over, and the tallies are out of date.
    pub until: Option<Moment>,
}

/// The requests that may stand in a queue.
pub(super) fn candidates(tx: &mut Tx) -> Result<BTreeSet<RequestId>> {
    let live = items::table.filter(items::state.eq_any(LIVE)).select(items::request_id).distinct();
    let seeking = requests::table.filter(requests::seeking.eq(true)).select(requests::id);
    Ok(live.load(tx.conn)?.into_iter().chain(seeking.load::<RequestId>(tx.conn)?).collect())
}

/// Those results of requests for information that are revoked, or barred by a source that closed.
fn void_among(tx: &mut Tx, rounds: &BTreeSet<RoundId>) -> Result<BTreeSet<RoundId>> {
    if rounds.is_empty() {
        return Ok(BTreeSet::new());
    }
    let revoked = copies::table
        .filter(copies::round_id.eq_any(rounds))
        .filter(copies::revoked_at.is_not_null());
    let revoked: Vec<RoundId> = revoked.select(copies::round_id).load(tx.conn)?;
    let sources: Vec<(RoundId, ItemState, Access, bool)> = items::table
        .inner_join(records::table)
        .inner_join(made_files::table.on(made_files::item_id.eq(items::id)))
        .filter(made_files::round_id.eq_any(rounds))
        .select((made_files::round_id, items::state, records::access, items::by_authority))
        .load(tx.conn)?;
    let barred = sources
        .into_iter()
        .filter(|(_, state, access, by_authority)| !state.grants(*access, *by_authority));
    Ok(barred.map(|(round, ..)| round).chain(revoked).collect())
}

#[derive(Queryable)]
struct Asked {
    id: RequestId,
    reader: UserId,
    kind: RequestKind,
    claimed_by: Option<UserId>,
    due_at: Moment,
    is_returned: bool,
    is_seeking: bool,
}

#[derive(Queryable)]
struct Line {
    request: RequestId,
    id: ItemId,
    round: Option<RoundId>,
    expires_at: Option<Moment>,
    by_authority: bool,
    needs_whole: bool,
    access: Access,
    state: ItemState,
    on_site: bool,
}

/// Of those that stand in any queue. It goes by the stored access, since the log of changes follows
/// that; a large change of access shows here as its steps are taken.
pub(super) fn places(tx: &mut Tx, ids: &[RequestId]) -> Result<BTreeMap<RequestId, Places>> {
    let asked: Vec<Asked> = requests::table
        .filter(requests::id.eq_any(ids))
        .select((
            requests::id,
            requests::reader_id,
            requests::kind,
            requests::claimed_by,
            requests::due_at,
            requests::returned_for.is_not_null(),
            requests::seeking,
        ))
        .load(tx.conn)?;
    let asked: BTreeMap<RequestId, Asked> = asked.into_iter().map(|it| (it.id, it)).collect();
    let mut lines: Vec<Line> = items::table
        .inner_join(records::table)
        .inner_join(requests::table)
        .filter(items::request_id.eq_any(ids))
        .select((
            items::request_id,
            items::id,
            items::round_id,
            items::expires_at,
            items::by_authority,
            super::needs_whole(),
            records::access,
            items::state,
            items::on_site,
        ))
        .load(tx.conn)?;
    lines.retain(|it| {
        LIVE.contains(&it.state)
            && it.access != Access::Hidden
            && it.expires_at.is_none_or(|end| end >= tx.now)
    });
    let is_information = |line: &Line| {
        asked.get(&line.request).is_some_and(|it| it.kind == RequestKind::Information)
    };
    let results = lines.iter().filter(|it| is_information(it)).filter_map(|it| it.round).collect();
    let (void, held) = (void_among(tx, &results)?, trials::all_held(tx)?);

    let mut all = BTreeMap::<RequestId, Places>::new();
    for line in &lines {
        let Some(request) = asked.get(&line.request) else { continue };
        let access = super::access_for(line.access, line.needs_whole);
        let awaits_result = is_information(line)
            && ((line.expires_at.is_none() && !line.on_site)
                || line.round.is_some_and(|it| void.contains(&it)));
        let is_suspended = line.state.is_suspended(access, line.by_authority);
        let checking = (line.state == Active && held.contains(&line.id)).then_some(Queue::Checking);
        let holding =
            Queue::holding(line.state, is_suspended, line.on_site, awaits_result).or(checking);
        let Some(queue) = request.is_returned.then_some(Queue::Returned).or(holding) else {
            continue;
        };
        let places = all.entry(request.id).or_default();
        places.until = places.until.into_iter().chain(line.expires_at).min();
        let due_at = line.expires_at.unwrap_or(request.due_at);
        places.open(request, queue, line.id, due_at);
        for tally in places.tallies.iter_mut().filter(|it| it.queue == queue) {
            (tally.due_at, tally.first) = (tally.due_at.min(due_at), tally.first.min(line.id));
            *(if access == Access::Open { &mut tally.open } else { &mut tally.conditional }) += 1;
        }
    }
    for request in asked.values().filter(|it| it.is_seeking) {
        let queue = if request.is_returned { Queue::Returned } else { Queue::Pending };
        all.entry(request.id).or_default().open(request, queue, ItemId(0), request.due_at);
    }
    Ok(all)
}

impl Places {
    /// Adds an empty tally, unless the queue has one.
    fn open(&mut self, request: &Asked, queue: Queue, first: ItemId, due_at: Moment) {
        let Asked { reader, kind, claimed_by, .. } = *request;
        if self.tallies.iter().all(|it| it.queue != queue) {
            let (open, conditional) = (0, 0);
            self.tallies.push(Tally {
                queue,
                reader,
                first,
                kind,
                claimed_by,
                due_at,
                open,
                conditional,
            });
        }
    }
}
