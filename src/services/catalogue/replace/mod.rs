//! Whether a package may take the place of what the archive holds, which of its records are the same
//! as earlier ones, and what is kept when it does.
//!
//! No row of a record is ever deleted, since requests name them: one that the package no longer has is hidden.

mod finish;
mod floors;
mod former;
mod list;
mod matching;
pub(crate) mod placing;
mod plan;
mod traits;

use std::collections::{HashMap, HashSet};

pub(crate) use self::finish::FORMER;
use self::former::Former;
pub(crate) use self::former::ids_of;
pub(crate) use self::list::List;
pub(crate) use self::plan::{Incoming, plan};
use crate::domain::access::Restriction;
use crate::domain::ids::RecordId;
use crate::formats::package::{Described, Finding, Package};
use crate::infra::db::Tx;
use crate::infra::error::{Error, Result};

/// What becomes of the records that a package meets.
#[derive(Default)]
pub struct Held {
    /// By the id that its code would give, each record's id where that is another.
    ids: HashMap<RecordId, RecordId>,
    /// The earlier records that the package has, as they were.
    records: HashMap<RecordId, Former>,
    /// Those that it no longer has, parents first.
    gone: Vec<Former>,
    /// Those that stay as they are: the documents of a dossier that is listed without them, and the
    /// dossier of documents that are listed without its title.
    retained: Vec<Former>,
    /// Records that it has and does not write, each with the one that stands for it, if any.
    unwritten: HashMap<RecordId, Option<RecordId>>,
    /// Of the package's own files, by record.
    hashes: HashMap<RecordId, Vec<String>>,
    /// What records must keep at the least, apart from what they had themselves.
    floors: HashMap<RecordId, Restriction>,
    /// Each an earlier record and a new one, with the new one's code.
    doubts: Vec<(RecordId, RecordId, String)>,
    /// Links that lead to another record from now on.
    successors: HashMap<RecordId, RecordId>,
    /// The records whose code from staff the package gives to another.
    displaced: HashSet<RecordId>,
    /// The other packages whose records or codes it takes.
    touched: HashSet<String>,
    has_placed: bool,
}

/// `hashes` has those of each document's files. With `takes_over`, the package also replaces what
/// came in another one.
pub fn held(
    tx: &mut Tx,
    package: &Package,
    hashes: &[Vec<String>],
    takes_over: bool,
) -> Result<Result<Held, Finding>> {
    let mut plans = plan(tx, &[Incoming { package, hashes }], &List::default(), takes_over)?;
    plans.pop().ok_or_else(Error::not_found)
}

impl Held {
    /// The record is held, and stands for one of the package's.
    pub(super) fn is_stand_by(&self, id: &RecordId) -> bool {
        self.unwritten.values().flatten().any(|it| it == id)
    }

    pub(super) fn id(&self, described: &Described) -> RecordId {
        let id = RecordId::of_code(&described.code);
        self.ids.get(&id).cloned().unwrap_or(id)
    }

    pub(crate) fn ids(&self) -> &HashMap<RecordId, RecordId> {
        &self.ids
    }

    pub(crate) fn gone(&self) -> impl Iterator<Item = &RecordId> {
        self.gone.iter().map(Former::id)
    }

    pub(crate) fn touched(&self) -> &HashSet<String> {
        &self.touched
    }

    pub(super) fn has(&self, id: &RecordId) -> bool {
        self.records.contains_key(id)
    }

    pub(super) fn leaves_alone(&self, id: &RecordId) -> bool {
        self.unwritten.contains_key(id)
    }

    /// The record that takes the contents of one that is not written.
    pub(super) fn stand_by(&self, id: &RecordId) -> Option<&RecordId> {
        self.unwritten.get(id)?.as_ref()
    }

    pub(super) fn code(&self, id: &RecordId) -> Option<&String> {
        self.records.get(id).map(|it| &it.row.code)
    }

    /// The parent and the code that it was delivered with, if staff have changed either.
    pub(super) fn placement(&self, id: &RecordId) -> Option<&(RecordId, String)> {
        self.records.get(id)?.placement.as_ref()
    }

    pub(super) fn has_placed(&self) -> bool {
        self.has_placed
    }

    pub(super) fn needs_code_of(&self, id: &RecordId) -> bool {
        self.displaced.contains(id)
    }

    fn live(&self) -> impl Iterator<Item = &Former> {
        self.records
            .values()
            .chain(&self.gone)
            .chain(&self.retained)
            .filter(|it| !it.row.standing.dropped)
    }

    pub fn is_replaced(&self) -> bool {
        self.live().next().is_some()
    }

    /// The packages that these records came in.
    pub fn packages(&self) -> HashSet<&str> {
        self.live().filter_map(Former::package).collect()
    }

    /// The hashes of the files that the package no longer has, by code.
    pub fn former_files(&self) -> Vec<(&str, &[String])> {
        let all = self.records.values().chain(&self.gone);
        let former =
            all.filter(|it| !it.hashes.is_empty() && self.hashes.get(it.id()) != Some(&it.hashes));
        former.map(|it| (it.row.code.as_str(), it.hashes.as_slice())).collect()
    }
}
