//! A change of access to more records than one short transaction can rewrite. Its row makes a
//! restriction count at once (see `effective.rs`); the records are then rewritten in steps.

use std::collections::BTreeMap;

use diesel::prelude::*;

use super::access::{self, AccessRow};
use super::{changes, tree};
use crate::domain::access::{Access, Mode};
use crate::domain::ids::RecordId;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{document_links, large_changes, records};
use crate::infra::error::{Error, Result};
use crate::infra::queue::{self, JobKind};
use crate::services::requests::settle;

const MOST_AT_ONCE: i64 = 200;
pub(super) const RECORDS_PER_PIECE: usize = 50;
/// For so many seconds, whoever made the change takes its steps. Then the job does.
pub(crate) const OWN_TIME: i64 = 20;

#[derive(Queryable)]
struct Change {
    id: i64,
    record: RecordId,
    /// All that lies in the record gets at least this, even if it has been opened again meanwhile:
    /// requests and links may have followed it.
    floor: Access,
    revision: i64,
}

/// Like [`access::restrict`]. Of a large record, it returns only what has been rewritten so far.
pub(super) fn restrict(
    tx: &mut Tx,
    id: &RecordId,
    mode: Option<Mode>,
    withheld: Option<bool>,
) -> Result<Vec<RecordId>> {
    match is_large(tx, id)? {
        true => access::restrict_by(tx, id, (mode, withheld), begin),
        false => access::restrict(tx, id, mode, withheld),
    }
}

pub(super) fn is_large(tx: &mut Tx, id: &RecordId) -> Result<bool> {
    let Some(record) = access::lineage(tx, id)?.into_iter().next() else { return Ok(false) };
    let inside = records::table.filter(tree::lies_in(&tree::node(tx, &record.id)?.inner_path()));
    let further = inside.select(records::path).offset(MOST_AT_ONCE).first::<String>(tx.conn);
    Ok(further.optional()?.is_some())
}

fn begin(tx: &mut Tx, id: &RecordId) -> Result<Vec<RecordId>> {
    let lineage = access::lineage(tx, id)?;
    let (record, above) = lineage.split_first().ok_or_else(Error::not_found)?;
    let (floor, revision) = (access::bound(&lineage), changes::next_revision(tx)?);
    let row = (
        large_changes::record_id.eq(id),
        large_changes::access.eq(floor),
        large_changes::revision.eq(revision),
    );
    diesel::insert_into(large_changes::table).values(row).execute(tx.conn)?;
    queue::add(tx, JobKind::CarryAccess, 0, tx.now.plus(OWN_TIME))?;
    let mut changed = access::store(tx, due([(record.clone(), floor)]), above, None)?;

    // Links lie elsewhere, and cannot wait for the steps.
    let targets = records::table.on(records::id.nullable().eq(document_links::target_id));
    let links = document_links::table.inner_join(targets);
    let links = links.filter(records::path.like(format!("%{id}%")));
    let links: Vec<(RecordId, Access)> =
        links.select((document_links::record_id, records::access)).load(tx.conn)?;
    for (link, _) in links.into_iter().filter(|(_, stored)| *stored < floor) {
        changed.extend(access::follow(tx, &link, Some(floor))?);
    }
    Ok(changed)
}

fn due(all: impl IntoIterator<Item = (AccessRow, Access)>) -> [access::Due; 2] {
    let (implied, mut wrong): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| it.0.is_implied());
    wrong.retain(|(standing, access)| standing.stored != *access);
    [wrong, implied]
}

fn oldest(tx: &mut Tx) -> Result<Option<Change>> {
    use large_changes::{access, finished, id, record_id, revision, table};
    let unfinished = table.filter(finished.is_null()).order(id);
    Ok(unfinished.select((id, record_id, access, revision)).first(tx.conn).optional()?)
}

impl Change {
    fn is_next(&self, tx: &mut Tx) -> Result<bool> {
        Ok(oldest(tx)?.is_some_and(|it| it.id == self.id))
    }

    /// The records below that are wrong, and the implied ones from the bottom up.
    fn survey(&self, tx: &mut Tx) -> Result<[Vec<RecordId>; 2]> {
        let lineage = access::lineage(tx, &self.record)?;
        let Some((record, above)) = lineage.split_first() else { return Ok(Default::default()) };
        let found = access::survey(tx, record, access::bound(above).max(self.floor))?;
        let [wrong, mut implied] = found.map(|all| {
            all.into_iter().map(|it| it.0.id).filter(|id| *id != self.record).collect::<Vec<_>>()
        });
        implied.reverse();
        Ok([wrong, implied])
    }

    /// Works each record out anew, since anything may have happened after the survey.
    fn rewrite(&self, tx: &mut Tx, ids: &[RecordId]) -> Result<()> {
        if !self.is_next(tx)? {
            return Ok(());
        }
        let these = records::table.filter(records::id.eq_any(ids)).select(AccessRow::as_select());
        let mut siblings: BTreeMap<RecordId, Vec<AccessRow>> = BTreeMap::new();
        for row in these.load::<AccessRow>(tx.conn)? {
            if let Some(parent) = row.parent_id.clone() {
                siblings.entry(parent).or_default().push(row);
            }
        }
        let mut changed = Vec::new();
        for (parent, rows) in siblings {
            let above = access::lineage(tx, &parent)?;
            if above.iter().any(|it| it.id == self.record) {
                let inherited = access::bound(&above).max(self.floor);
                let rows = rows.into_iter().map(|row| (row.within(inherited), row));
                let rows = due(rows.map(|(access, row)| (row, access)));
                changed.extend(access::store(tx, rows, &above, Some(self.revision))?);
            }
        }
        settle::settle_for_records(tx, &changed)
    }

    fn end(&self, tx: &mut Tx) -> Result<()> {
        if !self.is_next(tx)? {
            return Ok(());
        }
        let revision = changes::next_revision(tx)?;
        let row = large_changes::table.find(self.id);
        diesel::update(row).set(large_changes::finished.eq(revision)).execute(tx.conn)?;
        let lineage = access::lineage(tx, &self.record)?;
        if lineage.is_empty() {
            return Ok(());
        }
        if access::bound(&lineage) < self.floor {
            return begin(tx, &self.record).and_then(|it| settle::settle_for_records(tx, &it));
        }
        access::refresh_upwards(tx, &self.record)
    }
}

/// Takes the steps of all unfinished changes, oldest first. False if `go_on` has stopped it.
pub(crate) fn finish(archive: &Archive, go_on: &dyn Fn() -> bool) -> Result<bool> {
    while let Some(change) = archive.db.read(oldest)? {
        let [wrong, implied] = archive.db.read(|tx| change.survey(tx))?;
        // Once a snapshot has nothing wrong, each later write keeps it so.
        let ids = if wrong.is_empty() { &implied } else { &wrong };
        let pieces = ids.chunks(RECORDS_PER_PIECE).take_while(|_| go_on());
        archive.db.write_in_steps(pieces, |tx, some| change.rewrite(tx, some))?;
        if !go_on() {
            return Ok(false);
        }
        if wrong.is_empty() {
            archive.db.write_last(|tx| change.end(tx))?;
        }
    }
    Ok(true)
}
