//! The job that destroys. Each entry goes in one transaction, which also condemns its files; those
//! are deleted afterwards. A job that is cut off goes on from there.

use diesel::prelude::*;
use serde_json::json;

use super::{Disposal, DisposalState, Entry, EntryState, Party};
use crate::domain::ids::{DisposalId, UserId};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::disposal_entries as entries;
use crate::infra::error::{Error, Result};
use crate::services::catalogue::destroyed;
use crate::services::preservation::snapshots::Destination;
use crate::services::preservation::{purge, runs};
use crate::services::steps;

fn destroy(tx: &mut Tx, disposal: &Disposal, entry: &Entry, actor: Option<UserId>) -> Result<()> {
    let row =
        diesel::update(entries::table.find(entry.id).filter(entries::state.eq(EntryState::Listed)));
    // A restore has brought the list back, and not the record.
    if destroyed::is_destroyed(tx, &entry.record_id)? {
        return Ok(row.set(entries::state.eq(EntryState::Destroyed)).execute(tx.conn).map(drop)?);
    }
    let eligible = match entry.judge(tx)? {
        Ok(eligible) => eligible,
        Err(bar) => {
            return Ok(row
                .set((entries::state.eq(EntryState::Spared), entries::bar.eq(bar)))
                .execute(tx.conn)
                .map(drop)?);
        }
    };
    if row.set(entries::state.eq(EntryState::Destroyed)).execute(tx.conn)? == 0 {
        return Ok(());
    }
    for id in eligible.inside.iter().chain([&entry.record_id]) {
        if !destroyed::is_destroyed(tx, id)? {
            destroyed::erase(tx, id, &disposal.code)?;
        }
    }
    let detail = json!({ "disposal": disposal.code, "code": entry.code, "documents": entry.documents, "pages": entry.pages });
    audit::record(tx, actor, "record_destroyed", Subject::Record(&entry.record_id), detail)
}

/// Returns the places that cannot be reached and are not among the settings. Each is purged by the
/// next backup to it.
fn purge_backups(archive: &Archive) -> Result<Vec<String>> {
    let mut away = Vec::new();
    for place in runs::destinations(archive)? {
        let has_backups = archive.db.read(|tx| runs::last_backup(tx, &place, false))?.is_some();
        match Destination::open(&place, &archive.config.data) {
            Ok(destination) => purge::backups(archive, &destination)?,
            Err(error) if has_backups && archive.config.backup.destinations.contains(&place) => {
                return Err(error);
            }
            Err(_) => away.extend(has_backups.then_some(place)),
        }
    }
    Ok(away)
}

pub fn work_on(archive: &Archive, id: DisposalId, go_on: &dyn Fn() -> bool) -> Result<()> {
    let (disposal, listed, history) = archive.db.read(|tx| {
        let disposal = Disposal::get(tx, id)?;
        Ok((disposal.clone(), disposal.listed(tx)?, steps::of(tx, &disposal.code)?))
    })?;
    if disposal.state != DisposalState::Destroying {
        return Ok(());
    }
    let actor = steps::last(&history, "disposal_begun").and_then(|it| it.actor);
    for entry in &listed {
        go_on().then_some(()).ok_or_else(Error::interrupted)?;
        archive.db.write_last(|tx| destroy(tx, &disposal, entry, actor))?;
    }
    archive.db.write(destroyed::raise_generation)?;
    purge::own_storage(archive)?;
    purge::saved_databases(archive)?;
    let note = purge_backups(archive)?.join("\n");
    archive.db.write(|tx| {
        if Disposal::get(tx, id)?.state != DisposalState::Destroying {
            return Ok(());
        }
        disposal.move_to(tx, DisposalState::Completed)?;
        steps::record(
            tx,
            None,
            &disposal.code,
            "disposal_completed",
            &steps::Entry { devices: note, ..Default::default() },
        )?;
        disposal.tell(tx, &[Party::Archivist, Party::Authority], "disposal_completed")
    })
}
