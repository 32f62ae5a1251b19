//! Where a record stands in the tree, hidden or not, and how it is put elsewhere.

use std::collections::HashMap;

use diesel::dsl::Between;
use diesel::prelude::*;

use super::{Record, changes, ids_in};
use crate::domain::access::Level;
use crate::domain::ids::RecordId;
use crate::domain::tree::{RecordKind, tree_key};
use crate::infra::db::schema::records;
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::Result;

#[derive(Clone, Debug, Queryable, Selectable)]
#[diesel(table_name = records)]
pub(crate) struct Node {
    pub id: RecordId,
    pub level: Level,
    pub kind: RecordKind,
    pub fonds_id: RecordId,
    pub parent_id: Option<RecordId>,
    pub path: String,
    pub position: String,
}

impl Node {
    /// The path of what lies directly in it.
    pub fn inner_path(&self) -> String {
        format!("{}{}", self.path, self.id)
    }

    /// Whether it is that record, or lies in it.
    pub fn is_within(&self, id: &RecordId) -> bool {
        self.id == *id || ids_in(&self.path).contains(id)
    }
}

pub(crate) fn node(tx: &mut Tx, id: &RecordId) -> Result<Node> {
    Ok(records::table.find(id).select(Node::as_select()).first(tx.conn)?)
}

pub(super) fn children(tx: &mut Tx, id: &RecordId) -> Result<Vec<Node>> {
    let own = records::table.filter(records::parent_id.eq(id)).filter(records::dropped.eq(false));
    Ok(own.order((records::position, records::id)).select(Node::as_select()).load(tx.conn)?)
}

/// All that lies in the record of this inner path, at any depth. Ids have no digit above `f`.
pub(crate) fn lies_in(inner_path: &str) -> Between<records::path, String, String> {
    records::path.between(inner_path.to_owned(), format!("{inner_path}g"))
}

/// Puts a record, with all that lies in it, under a parent that is not within it. The caller then
/// works its access out again.
pub(super) fn place(tx: &mut Tx, node: &Node, parent: &Node, position: &str) -> Result<Node> {
    let placed = Node {
        fonds_id: parent.fonds_id.clone(),
        parent_id: Some(parent.id.clone()),
        path: parent.inner_path(),
        position: position.to_owned(),
        ..node.clone()
    };
    if (&placed.path, &placed.position) == (&node.path, &node.position) {
        return Ok(placed);
    }
    let revision = changes::next_revision(tx)?;
    if placed.path != node.path {
        changes::note_move(tx, &node.id, revision)?;
    }
    let changed = (
        records::fonds_id.eq(&placed.fonds_id),
        records::revision.eq(revision),
        records::updated_at.eq(tx.now),
    );
    let own = (
        records::parent_id.eq(&parent.id),
        records::path.eq(&placed.path),
        records::position.eq(position),
        records::loose.eq(parent.kind.is_group()),
    );
    diesel::update(records::table.find(&node.id)).set((own, changed)).execute(tx.conn)?;
    if node.level != Level::Document {
        let (old, new) = (node.inner_path(), placed.inner_path());
        let paths = records::table.filter(lies_in(&old)).select(records::path).distinct();
        for path in paths.load::<String>(tx.conn)? {
            let moved = records::path.eq(path.replacen(&old, &new, 1));
            diesel::update(records::table.filter(records::path.eq(&path)))
                .set((moved, changed))
                .execute(tx.conn)?;
        }
    }
    Ok(placed)
}

/// Of a record whose level stays the same.
pub(super) fn set_kind(tx: &mut Tx, id: &RecordId, kind: RecordKind) -> Result<()> {
    diesel::update(records::table.find(id)).set(records::kind.eq(kind)).execute(tx.conn)?;
    let inside = records::table.filter(records::parent_id.eq(id));
    diesel::update(inside).set(records::loose.eq(kind.is_group())).execute(tx.conn)?;
    Ok(())
}

/// For each record, a key that sorts as a walk through the tree goes.
pub(crate) fn order_keys<'a>(
    tx: &mut Tx,
    all: impl Iterator<Item = &'a Record> + Clone,
) -> Result<HashMap<RecordId, String>> {
    let mut above: Vec<RecordId> = all.clone().flat_map(Record::ancestor_ids).collect();
    above.sort_unstable();
    above.dedup();
    let mut positions: HashMap<RecordId, String> = HashMap::new();
    for some in above.chunks(IDS_PER_QUERY) {
        let rows = records::table
            .filter(records::id.eq_any(some))
            .select((records::id, records::position));
        positions.extend(rows.load::<(RecordId, String)>(tx.conn)?);
    }
    let key = |record: &Record| {
        let above = record.ancestor_ids();
        let above = above.iter().filter_map(|id| positions.get(id));
        (record.id.clone(), tree_key(above.chain([&record.position]).map(String::as_str)))
    };
    Ok(all.map(key).collect())
}

/// Puts records in the order of the catalogue.
pub(crate) fn sort(tx: &mut Tx, all: &mut [Record]) -> Result<()> {
    let keys = order_keys(tx, all.iter())?;
    all.sort_by(|one, other| {
        (keys.get(&one.id), &one.code).cmp(&(keys.get(&other.id), &other.code))
    });
    Ok(())
}
