//! What is known of the ordered pages of an item: that no copy can be made of them, or which of
//! them may be wrong. It holds only for the files that were tried.

use std::collections::BTreeMap;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::{Item, Request};
use crate::domain::copies::write_pages;
use crate::domain::ids::{ItemId, RecordId, RequestId, RoundId};
use crate::domain::workflow::{ItemState, Party};
use crate::formats::hashing::sha256_hex;
use crate::formats::media::{FlawKind, READER_VERSION};
use crate::infra::db::Tx;
use crate::infra::db::schema::{file_trials, items};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::services::accounts::User;
use crate::services::catalogue::content::{self, File};

/// The document's pages, from 1, that have each kind of flaw.
pub type Flaws = BTreeMap<FlawKind, std::collections::BTreeSet<i32>>;

#[derive(Queryable, Insertable)]
#[diesel(table_name = file_trials, treat_none_as_default_value = false)]
pub struct Trial {
    pub item_id: ItemId,
    pub sources: String,
    pub fault: Option<String>,
    pub flaws: String,
    pub held: bool,
    pub accepted: bool,
}

pub fn sources(item: &Item, files: &[File]) -> String {
    let files: Vec<_> = files.iter().map(|it| (&it.sha256, it.pages)).collect();
    sha256_hex(format!("{READER_VERSION} {files:?} {:?}", item.page_range))
}

impl Trial {
    pub fn new(item: &Item, files: &[File], found: Result<&Flaws, String>) -> Result<Self> {
        let flaws = serde_json::to_string(found.as_deref().unwrap_or(&Flaws::new()))?;
        Ok(Self {
            item_id: item.id,
            sources: sources(item, files),
            fault: found.err(),
            flaws,
            held: false,
            accepted: false,
        })
    }

    /// `None` if the item's present files have not been tried.
    pub fn of(tx: &mut Tx, item: &Item) -> Result<Option<Self>> {
        let Some(trial) = file_trials::table.find(item.id).first::<Self>(tx.conn).optional()?
        else {
            return Ok(None);
        };
        Ok((trial.sources == sources(item, &content::files(tx, &item.record)?)).then_some(trial))
    }

    pub fn save(&self, tx: &mut Tx) -> Result<()> {
        diesel::delete(file_trials::table.find(self.item_id)).execute(tx.conn)?;
        Ok(diesel::insert_into(file_trials::table).values(self).execute(tx.conn).map(drop)?)
    }

    pub fn is_clean(&self) -> bool {
        self.fault.is_none() && self.flaws == "{}"
    }

    /// Stands for all that an archivist is shown of it.
    pub fn version(&self) -> String {
        sha256_hex(format!("{} {}", self.sources, self.flaws))
    }
}

pub fn is_held(tx: &mut Tx, item: &Item) -> Result<bool> {
    Ok(item.is_granted() && Trial::of(tx, item)?.is_some_and(|it| it.held))
}

pub fn all_held(tx: &mut Tx) -> Result<Vec<ItemId>> {
    Ok(file_trials::table
        .filter(file_trials::held.eq(true))
        .select(file_trials::item_id)
        .load(tx.conn)?)
}

/// These items were copied after all.
pub fn forget_faults(tx: &mut Tx, items: &[ItemId]) -> Result<()> {
    let faulty = file_trials::table
        .filter(file_trials::item_id.eq_any(items).and(file_trials::fault.is_not_null()));
    Ok(diesel::delete(faulty).execute(tx.conn).map(drop)?)
}

/// No fee is asked for a digital copy that cannot be made. Paper can be copied by hand.
pub fn require_possible(tx: &mut Tx, item: &Item) -> Result<()> {
    if item.copy_type.is_none() || item.is_paper() {
        return Ok(());
    }
    match Trial::of(tx, item)?.and_then(|it| it.fault) {
        Some(cause) => Err(Error::refused(Kind::Conflict, "copy_impossible")
            .with("title", &item.record.title)
            .with("cause", cause)),
        None => Ok(()),
    }
}

/// After a record's files have changed: what waited for a look is made again, and what waits for a
/// decision is tried again.
pub fn renew(tx: &mut Tx, record: &RecordId) -> Result<()> {
    let tried = items::table
        .filter(items::record_id.eq(record))
        .inner_join(file_trials::table.on(file_trials::item_id.eq(items::id)));
    let rows: Vec<(ItemId, RequestId, Option<RoundId>, ItemState, bool)> = tried
        .select((items::id, items::request_id, items::round_id, items::state, file_trials::held))
        .load(tx.conn)?;
    for (item, request, round, state, held) in rows {
        diesel::delete(file_trials::table.find(item)).execute(tx.conn)?;
        match round.filter(|_| held && state == ItemState::Active) {
            Some(round) => queue::add(tx, JobKind::MakeCopies, round.0, tx.now)?,
            None if state.decider().is_some() || state == ItemState::Approved => {
                queue::add(tx, JobKind::TryFiles, request.0, tx.now)?
            }
            None => {}
        }
    }
    Ok(())
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct FlawedPages {
    pub kind: FlawKind,
    /// As in an order: `1-3, 7`.
    pub pages: String,
}

/// A document of a request that cannot be shown or copied faithfully.
#[derive(Debug, Serialize, JsonSchema)]
pub struct FlawedItem {
    pub item: ItemId,
    pub record: RecordId,
    pub title: String,
    pub flaws: Vec<FlawedPages>,
    pub cannot_be_copied: bool,
    /// Why not, for staff.
    pub cause: Option<String>,
    /// Its certified copy waits for an archivist.
    pub held: bool,
    /// To send back with the archivist's decision.
    pub version: String,
}

pub fn list(tx: &mut Tx, user: &User, code: &str) -> Result<Vec<FlawedItem>> {
    let (request, party) = Request::open(tx, user, code)?;
    let own = items::table.filter(items::request_id.eq(request.id)).select(items::id);
    let flawed = file_trials::table.filter(file_trials::item_id.eq_any(own));
    let flawed = flawed.filter(file_trials::fault.is_not_null().or(file_trials::flaws.ne("{}")));
    let (flawed, mut all): (Vec<ItemId>, _) =
        (flawed.select(file_trials::item_id).load(tx.conn)?, Vec::new());
    if flawed.is_empty() {
        return Ok(all);
    }
    for item in request.items(tx)?.into_iter().filter(|it| flawed.contains(&it.id)) {
        let Some(trial) = Trial::of(tx, &item)? else { continue };
        let flaws = serde_json::from_str::<Flaws>(&trial.flaws)?.into_iter();
        all.push(FlawedItem {
            item: item.id,
            flaws: flaws
                .map(|(kind, pages)| FlawedPages { kind, pages: write_pages(&pages) })
                .collect(),
            cannot_be_copied: trial.fault.is_some(),
            held: trial.held && item.is_granted(),
            version: trial.version(),
            cause: trial.fault.filter(|_| party != Party::Owner),
            record: item.record.id,
            title: item.record.title,
        });
    }
    Ok(all)
}
