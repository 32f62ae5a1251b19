//! Draws up the list of duplicates and of records past their retention (art. 48), and takes records off it.

use std::collections::{BTreeMap, HashSet};

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::eligibility::{self, Eligible, Retention, TERMS};
use super::{Disposal, DisposalState, EntryState, Party, moved_on, require_enabled};
use crate::domain::ids::{DisposalEntryId, DisposalId, RecordId, UserId};
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::{disposal_entries as entries, disposals, files, records};
use crate::infra::db::{Tx, counters, tables};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::{self, content, is_visible};
use crate::services::steps::{self, Entry};

/// A council has to be able to read it. The rest go on the next list.
const MOST_ENTRIES: usize = 2000;
const LISTED_FOR: &str = "disposals listed for";

type Candidate = (Eligible, Option<RecordId>);

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Keeping {
    pub entries: Vec<DisposalEntryId>,
    #[schemars(length(min = 1, max = 1000))]
    pub reason: String,
}

/// The records on lists that are under way, and the twins that those count on.
fn spoken_for(tx: &mut Tx) -> Result<(HashSet<RecordId>, HashSet<RecordId>)> {
    let running = disposals::table
        .filter(disposals::state.ne_all([DisposalState::Completed, DisposalState::Cancelled]));
    let listed = entries::table.filter(
        entries::disposal_id
            .eq_any(running.select(disposals::id))
            .and(entries::state.eq(EntryState::Listed)),
    );
    let rows: Vec<(RecordId, Option<RecordId>)> =
        listed.select((entries::record_id, entries::twin_id)).load(tx.conn)?;
    Ok((
        rows.iter().map(|it| it.0.clone()).collect(),
        rows.into_iter().filter_map(|it| it.1).collect(),
    ))
}

fn expired(tx: &mut Tx, listed: &mut HashSet<RecordId>, found: &mut Vec<Candidate>) -> Result<()> {
    let timed = records::table
        .filter(is_visible())
        .filter(records::description.like("%\"maintenance\":[\"0%"));
    let timed = timed.filter(records::description.not_like("%\"maintenance\":[\"01\"%"));
    let tops = timed.filter(
        records::kind
            .eq("dossier")
            .or(records::loose)
            .or(records::parent_id.eq(records::fonds_id.nullable()).assume_not_null()),
    );
    for id in
        tops.order((records::path, records::code)).select(records::id).load::<RecordId>(tx.conn)?
    {
        let Some(it) = (found.len() < MOST_ENTRIES && !listed.contains(&id))
            .then(|| eligibility::judge(tx, &id, None))
            .transpose()?
            .and_then(Result::ok)
        else {
            continue;
        };
        if !it.record.ancestor_ids().iter().chain(&it.inside).any(|id| listed.contains(id)) {
            listed.insert(id);
            found.push((it, None));
        }
    }
    Ok(())
}

/// Of documents with the same files, the one stays that is kept longest, and then the most open.
fn duplicates(
    tx: &mut Tx,
    (listed, twins): (&HashSet<RecordId>, &HashSet<RecordId>),
    found: &mut Vec<Candidate>,
) -> Result<()> {
    let repeated = "SELECT sha256 AS text FROM files WHERE position = 0 GROUP BY sha256 HAVING COUNT(*) > 1 ORDER BY sha256";
    for hash in tables::texts(tx, repeated)? {
        if found.len() >= MOST_ENTRIES {
            break;
        }
        let ids: Vec<RecordId> = files::table
            .filter(files::sha256.eq(hash))
            .filter(files::position.eq(0))
            .select(files::record_id)
            .load(tx.conn)?;
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for record in catalogue::find_all(tx, &ids)?.into_values() {
            if !record.ancestor_ids().iter().chain([&record.id]).any(|id| listed.contains(id)) {
                let rank = (
                    std::cmp::Reverse(eligibility::kept_until(tx, &record)?),
                    !twins.contains(&record.id),
                    record.access,
                );
                groups.entry(content::hashes(tx, &record.id)?).or_default().push((
                    rank,
                    record.code,
                    record.id,
                ));
            }
        }
        for mut group in groups.into_values() {
            group.sort();
            let Some(((.., twin), others)) = group.split_first() else { continue };
            for (.., id) in others.iter().filter(|it| !twins.contains(&it.2)) {
                found.extend(
                    eligibility::judge(tx, id, Some(twin))?.ok().map(|it| (it, Some(twin.clone()))),
                );
            }
        }
    }
    Ok(())
}

fn candidates(tx: &mut Tx) -> Result<Vec<Candidate>> {
    let ((mut listed, twins), mut found) = (spoken_for(tx)?, Vec::new());
    expired(tx, &mut listed, &mut found)?;
    duplicates(tx, (&listed, &twins), &mut found)?;
    found.truncate(MOST_ENTRIES);
    Ok(found)
}

fn insert(
    tx: &mut Tx,
    actor: Option<UserId>,
    mut found: Vec<Candidate>,
) -> Result<Option<Disposal>> {
    let (listed, _) = spoken_for(tx)?;
    found.retain(|(it, _)| !listed.contains(&it.record.id));
    if found.is_empty() {
        return Ok(None);
    }
    let code = counters::next_in_year(tx, "HUY")?;
    let row = (
        disposals::code.eq(&code),
        disposals::state.eq(DisposalState::Listed),
        disposals::created_at.eq(tx.now),
        disposals::revision.eq(1_i64),
    );
    let id: DisposalId = diesel::insert_into(disposals::table)
        .values(row)
        .returning(disposals::id)
        .get_result(tx.conn)?;
    for (Eligible { record, documents, pages, retention, fingerprint, .. }, twin) in found {
        let term = TERMS.iter().find(|it| Retention::Years(it.1) == retention).map(|it| it.0);
        let row = (
            (
                entries::disposal_id.eq(id),
                entries::record_id.eq(&record.id),
                entries::twin_id.eq(twin),
            ),
            (
                entries::code.eq(&record.code),
                entries::title.eq(&record.title),
                entries::fingerprint.eq(fingerprint),
            ),
            entries::retention.eq(term.unwrap_or(if retention == Retention::Permanent {
                "01"
            } else {
                "07"
            })),
            (
                entries::documents.eq(i32::try_from(documents).unwrap_or(i32::MAX)),
                entries::pages.eq(pages),
            ),
            entries::paper.eq(record
                .description
                .first_of(&["paperFileCode", "location"])
                .unwrap_or_default()),
            (entries::state.eq(EntryState::Listed), entries::note.eq("")),
        );
        diesel::insert_into(entries::table).values(row).execute(tx.conn)?;
    }
    steps::record(tx, actor, &code, "disposal_listed", &Entry::default())?;
    Disposal::get(tx, id).map(Some)
}

pub fn draw_up(archive: &Archive, archivist: &User) -> Result<Disposal> {
    require_enabled(&archive.config).and_then(|()| archivist.require(&[Role::Archivist]))?;
    let found = archive.db.read(candidates)?;
    archive
        .db
        .write(|tx| insert(tx, Some(archivist.id), found))?
        .ok_or_else(|| Error::refused(Kind::Conflict, "nothing_to_dispose"))
}

/// Art. 48.3.
pub fn draw_up_yearly(archive: &Archive) -> Result<()> {
    let year = i64::from(archive.db.now().local().year());
    let is_due = |tx: &mut Tx| Ok(counters::get(tx, LISTED_FOR)? < year);
    if !archive.config.lifecycle.disposal || !archive.db.read(is_due)? {
        return Ok(());
    }
    let found = archive.db.read(candidates)?;
    archive.db.write(|tx| {
        let found = if is_due(tx)? { found } else { Vec::new() };
        counters::set(tx, LISTED_FOR, year)?;
        insert(tx, None, found)?
            .map_or(Ok(()), |it| it.tell(tx, &[Party::Archivist], "disposal_listed"))
    })
}

/// Possible until the destruction begins. Nothing is ever added to a list.
pub fn keep(archive: &Archive, user: &User, id: DisposalId, form: &Keeping) -> Result<()> {
    archive.db.write(|tx| {
        let (disposal, _) = Disposal::open(tx, &archive.config, user, id)?;
        user.require(&[Role::Archivist, Role::Authority])?;
        let mut checks = Checks::default();
        let reason = checks.paragraph("reason", &form.reason, 1000);
        let reason = checks.required("reason", reason);
        checks.ensure(!form.entries.is_empty(), "entries", "none_ticked");
        checks.finish()?;
        for entry in &form.entries {
            let row = entries::table
                .find(entry)
                .filter(entries::disposal_id.eq(id).and(entries::state.eq(EntryState::Listed)));
            let kept = diesel::update(row)
                .set((entries::state.eq(EntryState::Kept), entries::note.eq(&reason)))
                .execute(tx.conn)?;
            (kept > 0 && disposal.state <= DisposalState::Decided)
                .then_some(())
                .ok_or_else(moved_on)?;
        }
        let detail = json!({ "code": disposal.code, "entries": form.entries });
        audit::record(tx, Some(user.id), "disposal_entry_kept", Subject::Archive, detail)?;
        disposal.move_to(tx, disposal.state)
    })
}
