//! How many dossiers and documents each fonds has, kept in this node's memory. Counting a large
//! archive takes too long for a page, so its figures may be up to a minute old.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use diesel::dsl::count_star;
use diesel::prelude::*;

use super::browse::{self, Fonds};
use super::{changes, is_visible};
use crate::domain::access::{Access, Level};
use crate::domain::ids::RecordId;
use crate::domain::time::{MINUTE, Moment};
use crate::infra::db::schema::records;
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::Result;

/// Up to so many records, the figures are always exact.
const MOST_EXACT: i64 = 20_000;

struct Counted {
    revision: i64,
    at: Moment,
    /// Dossiers and documents.
    by_fonds: HashMap<RecordId, [i64; 2]>,
}

#[derive(Default)]
pub(crate) struct Totals(Mutex<Option<Arc<Counted>>>);

impl Totals {
    fn no_older_than(&self, tx: &mut Tx, seconds: i64) -> Result<Arc<Counted>> {
        let (held, revision) = (
            || self.0.lock().unwrap_or_else(PoisonError::into_inner),
            changes::current_revision(tx)?,
        );
        let will_do = |it: &Arc<Counted>| {
            it.revision == revision
                || ((tx.now.0 - it.at.0).abs() < seconds
                    && it.by_fonds.values().flatten().sum::<i64>() > MOST_EXACT)
        };
        if let Some(counted) = held().clone().filter(will_do) {
            return Ok(counted);
        }
        let rows =
            records::table.filter(records::access.ne(Access::Hidden)).filter(browse::is_counted());
        let rows = rows.group_by((records::fonds_id, records::level));
        let rows: Vec<(RecordId, Level, i64)> =
            rows.select((records::fonds_id, records::level, count_star())).load(tx.conn)?;
        let mut by_fonds = HashMap::<RecordId, [i64; 2]>::new();
        for (fonds, level, count) in rows {
            let [dossiers, documents] = by_fonds.entry(fonds).or_default();
            match level {
                Level::Dossier => *dossiers = count,
                Level::Document => *documents = count,
                Level::Fonds => {}
            }
        }
        Ok(held().insert(Arc::new(Counted { revision, at: tx.now, by_fonds })).clone())
    }

    /// For the background, so that no page has to count.
    pub fn refresh(&self, tx: &mut Tx) -> Result<()> {
        self.no_older_than(tx, MINUTE / 2).map(drop)
    }

    /// The dossiers and the documents of all visible fonds.
    pub fn all(&self, tx: &mut Tx) -> Result<[i64; 2]> {
        let counted = self.no_older_than(tx, MINUTE)?;
        let visible = records::table.filter(records::level.eq(Level::Fonds)).filter(is_visible());
        let visible: Vec<RecordId> = visible.select(records::id).load(tx.conn)?;
        let each = visible.iter().filter_map(|id| counted.by_fonds.get(id));
        Ok(each.fold([0; 2], |[a, b], [c, d]| [a + c, b + d]))
    }

    pub fn fonds(&self, tx: &mut Tx, paging: Paging) -> Result<Listing<Fonds>> {
        let counted = self.no_older_than(tx, MINUTE)?;
        let Listing { total, entries } = browse::page_of_fonds(tx, paging)?;
        let entries = entries.into_iter().map(|record| {
            let [dossiers, documents] =
                counted.by_fonds.get(&record.id).copied().unwrap_or_default();
            Fonds { record, dossiers, documents }
        });
        Ok(Listing { total, entries: entries.collect() })
    }
}
