//! Open documents whose pages anyone may see. A document stops being published when it is restricted
//! or its files change, and only the authority publishes it again.

use diesel::prelude::*;

use super::effective;
use super::{Record, tree};
use crate::domain::access::Access;
use crate::domain::ids::RecordId;
use crate::infra::db::Tx;
use crate::infra::db::schema::{publications, records};
use crate::infra::error::{Error, Kind, Result};

/// To anyone, a document that is not published has no pages.
pub fn find(tx: &mut Tx, id: &RecordId) -> Result<Record> {
    let record = Some(super::find(tx, id)?);
    record.filter(|it| it.published && it.access == Access::Open).ok_or_else(Error::not_found)
}

pub(super) fn nothing_to_publish() -> Error {
    Error::refused(Kind::Conflict, "nothing_to_publish")
}

/// Of a document, or of all the open documents with pages that a record holds now. Returns how many.
pub(super) fn set(tx: &mut Tx, id: &RecordId, is_published: bool) -> Result<usize> {
    let inside = tree::lies_in(&tree::node(tx, id)?.inner_path());
    let open = records::table.filter(records::id.eq(id).or(inside));
    let open = open.filter(effective::access().eq(Access::Open).and(records::pages.gt(0)));
    let count = open.clone().count().get_result::<i64>(tx.conn)? as usize;
    if is_published && count == 0 {
        return Err(nothing_to_publish());
    }
    let these = publications::record_id.eq_any(open.clone().select(records::id));
    diesel::delete(publications::table.filter(these)).execute(tx.conn)?;
    if is_published {
        let rows = open.select((records::id, tx.now.0.into_sql::<diesel::sql_types::BigInt>()));
        diesel::insert_into(publications::table)
            .values(rows)
            .into_columns((publications::record_id, publications::published_at))
            .execute(tx.conn)?;
    }
    Ok(count)
}
