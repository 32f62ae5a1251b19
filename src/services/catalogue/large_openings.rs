//! Opens, dates or publishes what lies in a large record, in steps. If these are cut short, less is
//! open than was asked, and the same form does the rest. What someone changes meanwhile is left alone.

use diesel::prelude::*;

use super::access::AccessRow;
use super::large_changes::{self, RECORDS_PER_PIECE};
use super::{changes, effective, openings, publication, tree};
use crate::domain::access::{Access, Mode};
use crate::domain::ids::RecordId;
use crate::domain::time::Moment;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::records;
use crate::infra::error::Result;
use crate::services::requests::settle;

/// What was visible and conditional by its own mode, at a revision.
pub(super) struct Conditional<'a> {
    pub ids: &'a [RecordId],
    pub revision: i64,
}

impl Conditional<'_> {
    fn each_piece(
        &self,
        archive: &Archive,
        mut work: impl FnMut(&mut Tx, Vec<RecordId>) -> Result<()>,
    ) -> Result<()> {
        archive.db.write_in_steps(self.ids.chunks(RECORDS_PER_PIECE), |tx, some| {
            let these = records::table.filter(records::id.eq_any(some));
            let rows: Vec<(i64, AccessRow)> =
                these.select((records::access_revision, AccessRow::as_select())).load(tx.conn)?;
            let same = rows.into_iter().filter(|(revision, row)| {
                *revision <= self.revision && row.own().mode == Some(Mode::Conditional)
            });
            work(tx, same.map(|(_, row)| row.id).collect())
        })
    }

    pub fn open(&self, archive: &Archive, within: &RecordId) -> Result<()> {
        self.each_piece(archive, |tx, ids| {
            let these = records::table.filter(records::id.eq_any(ids));
            Ok(diesel::update(these)
                .set(records::staff_mode.eq(Mode::Open))
                .execute(tx.conn)
                .map(drop)?)
        })?;
        archive.db.write(|tx| {
            let changed = large_changes::restrict(tx, within, None, None)?;
            settle::settle_for_records(tx, &changed)
        })
    }

    pub fn date(&self, archive: &Archive, day: Option<Moment>) -> Result<()> {
        self.each_piece(archive, |tx, ids| ids.iter().try_for_each(|id| openings::set(tx, id, day)))
    }
}

/// The open documents with pages in a record. `note` hears how many there are before any is published.
pub(super) fn publish(
    archive: &Archive,
    within: &RecordId,
    note: impl FnOnce(&mut Tx, usize) -> Result<()>,
) -> Result<()> {
    let is_fit = || effective::access().eq(Access::Open).and(records::pages.gt(0));
    let (ids, revision): (Vec<RecordId>, _) = archive.db.read(|tx| {
        let inside = records::table.filter(tree::lies_in(&tree::node(tx, within)?.inner_path()));
        Ok((
            inside.filter(is_fit()).select(records::id).load(tx.conn)?,
            changes::current_revision(tx)?,
        ))
    })?;
    if ids.is_empty() {
        return Err(publication::nothing_to_publish());
    }
    archive.db.write(|tx| note(tx, ids.len()))?;
    archive.db.write_in_steps(ids, |tx, id| {
        let same = records::table.find(&id).filter(is_fit()).filter(records::revision.le(revision));
        if same.count().get_result::<i64>(tx.conn)? > 0 {
            publication::set(tx, &id, true)?;
        }
        Ok(())
    })
}
