//! What a restore must know of the time after its snapshot: which numbers were given out, and what
//! was closed. The portal copies it to each destination soon after it changes.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use diesel::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::checkpoints;
use super::purge::Destroyed;
use super::quarantine::DamageKind;
use super::snapshots::{DATABASE, Destination, HISTORY, RESERVED};
use crate::domain::time::{DAY, HOUR, MINUTE, Moment};
use crate::formats::banking::memo;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, AuditEntry};
use crate::infra::db::schema::{self, records, requests, users};
use crate::infra::db::{Db, Tx, counters, dump};
use crate::infra::error::{During, Error, Result};
use crate::infra::storage::Key;
use crate::services::catalogue::codes;

const FILE: &str = "journal.json";
/// And as many corrections of descriptions, so that a long sheet of those displaces no closure.
const MOST_CLOSURES: i64 = 20_000;
/// What takes access away, and so must not be lost by going back in time.
const CLOSING: [&str; 21] = [
    "access_changed",
    "record_arranged",
    "record_merged",
    "doubt_decided",
    "sessions_revoked",
    "password_set",
    "provider_unlinked",
    "unpublished",
    "redacted",
    "text_corrected",
    "record_destroyed",
    "hold_placed",
    "grant_revoked",
    "revoked",
    "suspended",
    "erased",
    "role_changed",
    "standing_ended",
    "search_power_ended",
    "office_member_removed",
    "imported",
];
/// Descriptions are not redacted: staff take a name out of one by correcting it.
const DESCRIBED: &str = "described";
const REPLACES: &str = "\"replaces\"";
const STAYS: &str = "\"parent\":null";
/// Series that start again each year, with five digits: requests, invoices and receipts.
const YEARLY: [&str; 3] = [memo::REQUEST, memo::INVOICE, "BL"];
const LAST_OF_A_YEAR: i64 = 99_999;
/// The cards of readers and staff.
const LASTING: [&str; 2] = ["DG", "CB"];
const LEAST_GAP: i64 = 1000;
const WIDEST_GAP: i64 = 20_000;

#[derive(Serialize, Deserialize)]
struct Closure {
    row: i64,
    hash: String,
    at: i64,
    action: String,
    /// The code of the record or the request, or the account's number.
    name: String,
    detail: String,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Journal {
    at: i64,
    /// The last number of each series.
    numbers: BTreeMap<String, i64>,
    closures: Vec<Closure>,
    /// An earlier restore may have begun at numbers that are not known.
    #[serde(skip)]
    lacks_reserved: bool,
}

/// Only series are named in capitals. Those of disposals and transfers go on without a gap.
fn is_series(counter: &str) -> bool {
    counter.starts_with(char::is_uppercase)
}

fn numbers(tx: &mut Tx) -> Result<BTreeMap<String, i64>> {
    let all: Vec<(String, i64)> = schema::counters::table.load(tx.conn)?;
    Ok(all.into_iter().filter(|(name, _)| is_series(name)).collect())
}

fn name_of(tx: &mut Tx, subject: &str) -> Result<String> {
    let (kind, id) = subject.split_once(':').unwrap_or_default();
    let number = id.parse::<i64>().unwrap_or_default();
    let found: Option<String> = match kind {
        "record" => records::table.find(id).select(records::code).first(tx.conn).optional()?,
        "request" => {
            requests::table.find(number).select(requests::code).first(tx.conn).optional()?
        }
        "user" => {
            users::table.find(number).select(users::number).first(tx.conn).optional()?.flatten()
        }
        "package" => {
            let own = records::table.filter(records::package_id.eq(id));
            let top_first = own.order((records::path, records::position));
            top_first.select(records::code).first(tx.conn).optional()?
        }
        _ => None,
    };
    Ok(found.unwrap_or_else(|| subject.to_owned()))
}

/// Only an import that corrects a package can close anything, and only a move to another parent.
fn closes(action: &str, detail: &str) -> bool {
    match action {
        "imported" => detail.contains(REPLACES),
        "record_arranged" => !detail.contains(STAYS),
        _ => action == DESCRIBED || CLOSING.contains(&action),
    }
}

/// The newest so many of the closures, then of the corrections.
fn closures_since(tx: &mut Tx, since: i64, most: i64) -> Result<Vec<AuditEntry>> {
    use schema::audit::{action, at, detail, id, table};
    let mut all = Vec::new();
    for actions in [&CLOSING[..], &[DESCRIBED]] {
        let rows = table
            .filter(action.eq_any(actions).and(at.ge(since)))
            .filter(action.ne("imported").or(detail.like(format!("%{REPLACES}%"))))
            .filter(action.ne("record_arranged").or(detail.not_like(format!("%{STAYS}%"))));
        all.extend(rows.order((at.desc(), id.desc())).limit(most).load::<AuditEntry>(tx.conn)?);
    }
    Ok(all)
}

fn read(destination: &Destination, name: &Key) -> Result<Result<Journal, DamageKind>> {
    let mut bytes = Vec::new();
    let found = destination.vault().read(name, &mut bytes)?;
    Ok(found.and_then(|_| serde_json::from_slice(&bytes).map_err(|_| DamageKind::Damaged)))
}

/// It reaches back to the oldest snapshot there, and keeps what the archive has lost by a restore.
pub(super) fn ship(archive: &Archive, destination: &Destination) -> Result<()> {
    let oldest = destination.finished()?.iter().find_map(|name| destination.manifest(name).ok());
    let (name, since) = (Key::at(HISTORY).file(FILE), oldest.map_or(0, |it| it.taken_at - HOUR));
    let mut journal = read(destination, &name)?.unwrap_or_default();
    journal.closures.retain(|it| it.at >= since);
    let held: HashSet<String> = journal.closures.iter().map(|it| it.hash.clone()).collect();
    journal.add(archive.db.read(|tx| {
        let mut closures = Vec::new();
        let entries = closures_since(tx, since, MOST_CLOSURES)?;
        for entry in entries.into_iter().filter(|it| !held.contains(&it.hash)) {
            let AuditEntry { id, at, action, subject, detail, hash, .. } = entry;
            closures.push(Closure {
                row: id,
                hash,
                at: at.0,
                action,
                name: name_of(tx, &subject)?,
                detail,
            });
        }
        Ok(Journal { at: tx.now.0, numbers: numbers(tx)?, closures, lacks_reserved: false })
    })?);
    journal.closures.sort_by_key(|it| std::cmp::Reverse((it.at, it.row)));
    let (mut closures, mut corrections) = (0, 0);
    journal.closures.retain(|it| {
        let count = if it.action == DESCRIBED { &mut corrections } else { &mut closures };
        *count += 1;
        *count <= MOST_CLOSURES
    });
    destination.vault().put(&name, serde_json::to_vec(&journal)?)
}

/// Notes where the numbers of a restored archive begin, so that another restore begins beyond them.
pub(super) fn reserve(db: &Db, destination: &Destination) -> Result<()> {
    let name = Key::at(RESERVED);
    let mut reserved = read(destination, &name)?.unwrap_or_default();
    reserved.add(Journal { numbers: db.read(numbers)?, ..Journal::default() });
    destination.vault().put(&name, serde_json::to_vec(&reserved)?)
}

/// What this node has last copied to each scheduled destination.
#[derive(Default)]
pub(crate) struct Shipper(Mutex<HashMap<String, String>>);

impl Shipper {
    /// A destination that is away is left to the nightly backup, which reports it.
    pub fn ship_changes(&self, archive: &Archive) -> Result<()> {
        let places = &archive.config.backup.destinations;
        if places.is_empty() {
            return Ok(());
        }
        let state = archive.db.read(|tx| {
            let last = closures_since(tx, tx.now.0 - HOUR, 1)?.iter().map(|it| it.id).max();
            Ok(format!("{:?} {last:?} {}", numbers(tx)?, tx.now.0 / HOUR))
        })?;
        let mut shipped = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for place in places {
            let copy = |destination: Destination| {
                let is_own = destination.is_of(archive)?;
                if is_own {
                    ship(archive, &destination)
                        .and_then(|()| checkpoints::ship(archive, &destination))?;
                }
                Ok(is_own)
            };
            if shipped.get(place) != Some(&state)
                && Destination::open(place, &archive.config.data).and_then(copy).unwrap_or(false)
            {
                shipped.insert(place.clone(), state.clone());
            }
        }
        Ok(())
    }
}

impl Journal {
    /// Of a database that is restored to its state at this moment.
    pub fn starting_at(moment: Moment) -> Self {
        Self { at: moment.0, ..Self::default() }
    }

    pub fn known_until(&self) -> Moment {
        Moment(self.at)
    }

    fn add(&mut self, other: Self) {
        self.at = self.at.max(other.at);
        for (series, last) in other.numbers {
            let own = self.numbers.entry(series).or_default();
            *own = last.max(*own);
        }
        self.closures.extend(other.closures);
    }

    /// Takes in what a destination knows. Without a readable journal, that is its newest snapshot.
    /// Each of its files that is damaged is added to `faults`.
    pub(super) fn learn(
        &mut self,
        from: &Destination,
        scratch: &Path,
        faults: &mut Vec<Error>,
    ) -> Result<()> {
        let mut read_noting = |name: Key| {
            let found = read(from, &name)?;
            if let Some(harm) = found.as_ref().err().filter(|it| **it != DamageKind::Missing) {
                faults.push(Error::Failed(format!("{name} in {} is {harm}", from.storage.place)));
            }
            Ok::<_, Error>(found)
        };
        match read_noting(Key::at(RESERVED))? {
            Ok(reserved) => self.add(reserved),
            Err(harm) => self.lacks_reserved |= harm != DamageKind::Missing,
        }
        if let Ok(journal) = read_noting(Key::at(HISTORY).file(FILE))? {
            self.add(journal);
            return Ok(());
        }
        let Some(newest) = from.finished()?.pop() else { return Ok(()) };
        let mut known = Self { at: from.manifest(&newest)?.taken_at, ..Self::default() };
        let (own, saved) =
            (tempfile::tempdir_in(scratch).during("make a scratch folder")?, self.at);
        if known.at < saved {
            return Ok(());
        }
        let path = from.fetch(&newest, DATABASE, own.path())?;
        dump::rewrite(&path, &path, &["counters", "audit"], |table, row| {
            let text = |name| row.get(name).and_then(Value::as_str).unwrap_or_default().to_owned();
            let number = |name| row.get(name).and_then(Value::as_i64).unwrap_or_default();
            if table == "counters" && is_series(&text("name")) {
                known.numbers.insert(text("name"), number("value"));
            } else if closes(&text("action"), &text("detail")) {
                let [hash, action, name, detail] =
                    ["hash", "action", "subject", "detail"].map(text);
                known.closures.push(Closure {
                    row: number("id"),
                    at: number("at"),
                    hash,
                    action,
                    name,
                    detail,
                });
            }
            false
        })?;
        self.add(known);
        Ok(())
    }

    /// Moves each series past its last known number, and leaves a gap for those that may have been
    /// given out since.
    pub fn skip_numbers(&self, tx: &mut Tx) -> Result<()> {
        for (series, last) in &self.numbers {
            let own = counters::get(tx, series)?;
            counters::set(tx, series, own.max(*last))?;
        }
        let (today, minutes) = (tx.now.local(), (tx.now.0 - self.at).max(0) / MINUTE);
        let so_far = i64::from(today.day_of_year()) * DAY / MINUTE;
        let yearly = YEARLY.map(|prefix| (format!("{prefix}{}", today.year()), true));
        for (series, is_yearly) in
            yearly.into_iter().chain(LASTING.map(|it| (it.to_owned(), false)))
        {
            let last = counters::get(tx, &series)?;
            let (pace, room) = match is_yearly {
                true => (1 + 3 * last / so_far, (LAST_OF_A_YEAR - last).max(0) / 2),
                false => (1, WIDEST_GAP),
            };
            let gap = if self.lacks_reserved { WIDEST_GAP } else { LEAST_GAP + minutes * pace };
            counters::set(tx, &series, last + gap.min(WIDEST_GAP).min(room))?;
        }
        Ok(())
    }

    /// One line for each closure that the restored audit trail lacks, oldest first. Those from long
    /// before the snapshot were lost by an earlier restore, which has listed them.
    pub(super) fn to_repeat(
        &self,
        tx: &mut Tx,
        taken_at: Moment,
        destroyed: &Destroyed,
    ) -> Result<Vec<String>> {
        let mut lost = BTreeMap::new();
        for Closure { row, hash, at, action, name, detail } in &self.closures {
            if *at >= taken_at.0 - DAY && audit::hash_of(tx, *row)?.as_ref() != Some(hash) {
                let name = name_of(tx, name)?;
                let mut line =
                    format!("{}  {action}  {name}  {detail}", Moment(*at).date_and_time());
                if action == "record_destroyed" {
                    let id = codes::id_of(tx, &name)?;
                    let live = records::table.find(&id).filter(records::dropped.eq(false));
                    if !destroyed.has(&id) && live.count().get_result::<i64>(tx.conn)? > 0 {
                        line.push_str(
                            "  NOT DESTROYED AGAIN: withhold it, and repeat its disposal",
                        );
                    }
                }
                lost.insert((at, row, hash), line);
            }
        }
        Ok(lost.into_values().collect())
    }
}
