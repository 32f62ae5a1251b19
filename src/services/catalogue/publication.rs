//! Open documents whose pages anyone may see. A document stops being published when it is restricted
//! or its files change, and only the authority publishes it again.

use diesel::prelude::*;

use super::{Record, tree};
use crate::domain::access::Access;
use crate::domain::ids::RecordId;
use crate::infra::db::schema::{publications, records};
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::{Error, Kind, Result};

/// To anyone, a document that is not published has no pages.
pub fn find(tx: &mut Tx, id: &RecordId) -> Result<Record> {
    let record = Some(super::find(tx, id)?);
    record.filter(|it| it.published && it.access == Access::Open).ok_or_else(Error::not_found)
}

/// Of a document, or of all the open documents with pages that a record holds now. Returns how many.
pub(super) fn set(tx: &mut Tx, id: &RecordId, is_published: bool) -> Result<usize> {
    let inside = tree::lies_in(&tree::node(tx, id)?.inner_path());
    let open = records::table.filter(records::id.eq(id).or(inside));
    let open = open.filter(records::access.eq(Access::Open).and(records::pages.gt(0)));
    let ids: Vec<RecordId> = open.select(records::id).load(tx.conn)?;
    if is_published && ids.is_empty() {
        return Err(Error::refused(Kind::Conflict, "nothing_to_publish"));
    }
    for some in ids.chunks(IDS_PER_QUERY) {
        let these = publications::table.filter(publications::record_id.eq_any(some));
        diesel::delete(these).execute(tx.conn)?;
    }
    for id in ids.iter().filter(|_| is_published) {
        let row = (publications::record_id.eq(id), publications::published_at.eq(tx.now));
        diesel::insert_into(publications::table).values(row).execute(tx.conn)?;
    }
    Ok(ids.len())
}
