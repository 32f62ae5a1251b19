//! This node's copy of the desk's queues. Before each use it reads the log of changed requests and
//! works only those out again, so a page costs the same however much is waiting.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use diesel::prelude::*;

use super::Request;
use super::queues::{self, Places, Queue, Tally};
use crate::domain::ids::RequestId;
use crate::domain::time::{MINUTE, Moment};
use crate::domain::workflow::ItemState;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{large_changes, request_changes};
use crate::infra::error::Result;

/// The log keeps so many entries. A board that is further behind starts anew.
const KEPT: i64 = 50_000;
const REQUESTS_PER_QUERY: usize = 200;
/// A request with more waiting items is long.
const FEW_ITEMS: usize = 50;
const TRIMMED_AT_ONCE: usize = 2000;

/// What a row shows that takes all of a request's items to know.
#[derive(Clone)]
pub(super) struct Contents {
    pub version: String,
    pub lacks_count: bool,
    pub needs_look: bool,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub request: RequestId,
    pub tally: Tally,
    contents: Arc<OnceLock<Contents>>,
}

type Key = (Queue, Moment, RequestId);

#[derive(Default)]
struct State {
    /// The last entry of the log that was read, and when.
    reached: Option<(i64, Moment)>,
    entries: BTreeMap<Key, Entry>,
    placed: HashMap<RequestId, (Vec<Key>, Option<Moment>)>,
    ends: BTreeSet<(Moment, RequestId)>,
    /// The steps of a large change of access touch long requests again and again. Until it ends, no
    /// page waits for those: [`Board::refresh`] works them out. Each has the end of the log at which
    /// it was last seen to change.
    put_off: BTreeMap<RequestId, i64>,
}

#[derive(Default)]
pub(crate) struct Board(Mutex<State>);

fn end_of_log(tx: &mut Tx) -> Result<i64> {
    let last = request_changes::table.select(diesel::dsl::max(request_changes::id));
    Ok(last.first::<Option<i64>>(tx.conn)?.unwrap_or(0))
}

impl State {
    fn place(&mut self, request: RequestId, places: Option<Places>) {
        let (keys, until) = self.placed.remove(&request).unwrap_or_default();
        self.ends.remove(&(until.unwrap_or(Moment(0)), request));
        keys.iter().for_each(|key| drop(self.entries.remove(key)));
        let Some(Places { tallies, until }) = places else { return };
        let keys: Vec<Key> = tallies.iter().map(|it| (it.queue, it.due_at, request)).collect();
        let contents = Arc::default();
        let entry = |tally| Entry { request, tally, contents: Arc::clone(&contents) };
        self.entries.extend(keys.iter().copied().zip(tallies.into_iter().map(entry)));
        self.ends.extend(until.map(|it| (it, request)));
        self.placed.insert(request, (keys, until));
    }

    fn is_long(&self, request: RequestId) -> bool {
        let keys = self.placed.get(&request).into_iter().flat_map(|(keys, _)| keys);
        let tallies = keys.filter_map(|key| self.entries.get(key)).map(|it| &it.tally);
        tallies.map(|it| it.open + it.conditional).sum::<usize>() > FEW_ITEMS
    }

    /// Those to work out now, of these and of the ones that were put off.
    fn due_now(
        &mut self,
        tx: &mut Tx,
        changed: BTreeSet<RequestId>,
        end: i64,
    ) -> Result<Vec<RequestId>> {
        let (long, mut due): (Vec<_>, Vec<_>) =
            changed.into_iter().partition(|it| self.is_long(*it));
        self.put_off.extend(long.into_iter().map(|it| (it, end)));
        let unfinished = large_changes::table.filter(large_changes::finished.is_null());
        if !self.put_off.is_empty() && unfinished.count().get_result::<i64>(tx.conn)? == 0 {
            due.extend(self.put_off.keys());
            due.sort_unstable();
            due.dedup();
        }
        Ok(due)
    }

    fn follow(&mut self, tx: &mut Tx) -> Result<()> {
        let end = end_of_log(tx)?;
        // A clock that was set back brings periods to life again.
        let usable = |(read, at): &(i64, Moment)| end - read <= KEPT && tx.now > at.plus(-MINUTE);
        let changed = match self.reached.filter(usable) {
            // Another thread has read a later snapshot.
            Some((read, _)) if read > end => return Ok(()),
            Some((read, _)) => {
                let later = request_changes::table.filter(request_changes::id.gt(read));
                let logged: Vec<RequestId> =
                    later.select(request_changes::request_id).load(tx.conn)?;
                let ended = self.ends.iter().take_while(|(until, _)| *until < tx.now);
                ended.map(|(_, request)| *request).chain(logged).collect()
            }
            None => {
                *self = Self::default();
                queues::candidates(tx)?
            }
        };
        for some in self.due_now(tx, changed, end)?.chunks(REQUESTS_PER_QUERY) {
            let mut found = queues::places(tx, some)?;
            for id in some {
                self.place(*id, found.remove(id));
                self.put_off.remove(id);
            }
        }
        self.reached = Some((end, tx.now));
        Ok(())
    }
}

/// The board as of one transaction, or later. Others wait while it is held.
pub(super) struct Held<'a>(MutexGuard<'a, State>);

impl Board {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Only in a transaction that reads: one that writes may be taken back.
    pub(super) fn hold(&self, tx: &mut Tx) -> Result<Held<'_>> {
        let mut state = self.state();
        state.follow(tx).map(|()| Held(state))
    }

    /// For the background, so that a page finds little to do.
    pub fn refresh(&self, tx: &mut Tx) -> Result<()> {
        let put_off: Vec<RequestId> = self.hold(tx)?.0.put_off.keys().copied().collect();
        for some in put_off.chunks(REQUESTS_PER_QUERY) {
            let (mut found, end) = (queues::places(tx, some)?, end_of_log(tx)?);
            let mut state = self.state();
            for id in some {
                // A page may have worked it out meanwhile, or seen it change again.
                let Some(changed_at) = state.put_off.get(id).copied() else { continue };
                state.place(*id, found.remove(id));
                if changed_at <= end {
                    state.put_off.remove(id);
                }
            }
        }
        Ok(())
    }
}

impl Held<'_> {
    /// By due date.
    pub fn queue(&self, queue: Queue) -> impl Iterator<Item = &Entry> {
        let [first, last] = [i64::MIN, i64::MAX].map(|it| (queue, Moment(it), RequestId(it)));
        self.0.entries.range(first..=last).map(|(_, entry)| entry)
    }

    /// Whether it is of this very snapshot.
    pub fn is_of(&self, tx: &mut Tx) -> Result<bool> {
        Ok(self.0.reached.map(|(read, _)| read) == Some(end_of_log(tx)?))
    }
}

impl Entry {
    /// `keeps` says that the entry is of this transaction's snapshot.
    pub fn contents(&self, tx: &mut Tx, request: &Request, keeps: bool) -> Result<Contents> {
        if let Some(known) = self.contents.get() {
            return Ok(known.clone());
        }
        let items = request.items(tx)?;
        let contents = Contents {
            lacks_count: items
                .iter()
                .any(|it| it.state == ItemState::Pending && it.is_paper() && it.record.pages == 0),
            needs_look: items
                .iter()
                .any(|it| it.state.decider().is_some() && (it.needs_whole || it.on_premises)),
            version: request.version_of_items(tx, &items)?,
        };
        if keeps {
            self.contents.set(contents.clone()).ok();
        }
        Ok(contents)
    }
}

/// For the sweep.
pub(crate) fn trim_log(archive: &Archive) -> Result<()> {
    let (first, end) = archive.db.read(|tx| {
        let first = request_changes::table.select(diesel::dsl::min(request_changes::id));
        Ok((first.first::<Option<i64>>(tx.conn)?.unwrap_or(0), end_of_log(tx)?))
    })?;
    let bounds = (first..end - KEPT).step_by(TRIMMED_AT_ONCE).skip(1);
    archive.db.write_in_steps(bounds, |tx, bound| {
        let old = request_changes::table.filter(request_changes::id.lt(bound));
        Ok(diesel::delete(old).execute(tx.conn).map(drop)?)
    })
}
