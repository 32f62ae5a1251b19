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
use crate::infra::db::schema::request_changes;
use crate::infra::error::Result;

/// The log keeps so many entries. A board that is further behind starts anew.
const KEPT: i64 = 50_000;
const REQUESTS_PER_QUERY: usize = 200;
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
        for some in Vec::from_iter(changed).chunks(REQUESTS_PER_QUERY) {
            let mut found = queues::places(tx, some)?;
            some.iter().for_each(|id| self.place(*id, found.remove(id)));
        }
        self.reached = Some((end, tx.now));
        Ok(())
    }
}

/// The board as of one transaction, or later. Others wait while it is held.
pub(super) struct Held<'a>(MutexGuard<'a, State>);

impl Board {
    /// Only in a transaction that reads: one that writes may be taken back.
    pub(super) fn hold(&self, tx: &mut Tx) -> Result<Held<'_>> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.follow(tx).map(|()| Held(state))
    }

    /// For the background, so that a page finds little to do.
    pub fn refresh(&self, tx: &mut Tx) -> Result<()> {
        self.hold(tx).map(drop)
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
