//! What harvesters are told of: visible records, and the bare ids of those that once were.

use std::collections::HashSet;

use diesel::prelude::*;

use super::{ids_in, is_visible, tree};
use crate::domain::access::{Access, Level};
use crate::domain::ids::RecordId;
use crate::domain::time::Moment;
use crate::domain::tree::RecordKind;
use crate::infra::db::Tx;
use crate::infra::db::schema::records;
use crate::infra::error::Result;

pub struct Header {
    pub id: RecordId,
    pub fonds: RecordId,
    pub changed_at: Moment,
    pub is_withdrawn: bool,
    /// The visible series that it lies in or is, from the top down.
    pub(crate) series: Vec<RecordId>,
}

pub enum Scope<'a> {
    One(&'a RecordId),
    /// Those after an id, of one fonds or series, or of all.
    After(&'a RecordId, Option<&'a RecordId>),
}

/// In the order of their ids. Whatever happens to a record while it is hidden does not show.
pub fn headers(
    tx: &mut Tx,
    scope: &Scope,
    [from, until]: [Moment; 2],
    limit: i64,
) -> Result<Vec<Header>> {
    let shown = is_visible().and(records::updated_at.between(from, until));
    let withdrawn =
        records::access.eq(Access::Hidden).and(records::withdrawn_at.between(from, until));
    let all = records::table.filter(shown.nullable().or(withdrawn)).into_boxed();
    let chosen = match scope {
        Scope::One(id) => all.filter(records::id.eq(id)),
        Scope::After(id, None) => all.filter(records::id.gt(id)),
        Scope::After(id, Some(set)) => {
            match super::find_all(tx, [*set])?.remove(set).filter(|it| it.kind.is_group()) {
                Some(series) => all
                    .filter(records::id.gt(id))
                    .filter(records::id.eq(set).or(tree::lies_in(&series.inner_path()))),
                None => all.filter(records::id.gt(id)).filter(records::fonds_id.eq(set)),
            }
        }
    };
    let columns = (
        records::id,
        records::fonds_id,
        records::access,
        records::updated_at,
        records::withdrawn_at,
        records::path,
    );
    let rows: Vec<(RecordId, RecordId, Access, Moment, Option<Moment>, String)> =
        chosen.order(records::id).limit(limit).select(columns).load(tx.conn)?;
    let lineage = |id: &RecordId, path: &str| [ids_in(path), vec![id.clone()]].concat();
    let all: HashSet<RecordId> = rows.iter().flat_map(|(id, .., path)| lineage(id, path)).collect();
    let groups = records::table
        .filter(records::id.eq_any(&all))
        .filter(records::kind.eq_any(RecordKind::GROUPS));
    let groups =
        groups.filter(records::level.ne(Level::Document)).filter(is_visible()).select(records::id);
    let groups: HashSet<RecordId> = groups.load(tx.conn)?.into_iter().collect();
    let headers = rows.into_iter().map(|(id, fonds, access, updated_at, withdrawn_at, path)| {
        let withdrawn_at = withdrawn_at.filter(|_| access == Access::Hidden);
        Header {
            series: lineage(&id, &path).into_iter().filter(|it| groups.contains(it)).collect(),
            id,
            fonds,
            changed_at: withdrawn_at.unwrap_or(updated_at),
            is_withdrawn: withdrawn_at.is_some(),
        }
    });
    Ok(headers.collect())
}
