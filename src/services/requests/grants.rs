//! What a reader can read online now, over all their requests.

use std::collections::HashMap;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::{Item, RequestKind};
use crate::domain::ids::{RecordId, RequestId, UserId};
use crate::domain::time::Moment;
use crate::domain::workflow::ItemState;
use crate::infra::db::Tx;
use crate::infra::db::schema::{items, records, requests};
use crate::infra::error::Result;
use crate::services::catalogue::Record;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Grant {
    /// The code of the request.
    pub request: String,
    pub record: RecordId,
    pub title: String,
    pub expires_at: Moment,
    #[serde(skip)]
    above: Vec<RecordId>,
    /// False if it was opened because another request had the document open.
    #[serde(skip)]
    is_charged: bool,
}

/// For each document, the grant that ends last.
#[derive(Default)]
pub struct Grants(HashMap<RecordId, Grant>);

impl Grants {
    pub fn of(tx: &mut Tx, reader: UserId) -> Result<Self> {
        Self::load(tx, reader, |_| true)
    }

    /// Those that make the same days free in another request.
    pub(super) fn covering(tx: &mut Tx, reader: UserId) -> Result<Self> {
        Self::load(tx, reader, |grant| grant.is_charged)
    }

    fn load(tx: &mut Tx, reader: UserId, counts: fn(&Grant) -> bool) -> Result<Self> {
        let running: Vec<(String, Item)> = items::table
            .inner_join(records::table)
            .inner_join(requests::table)
            .filter(requests::reader_id.eq(reader).and(requests::kind.eq(RequestKind::Read)))
            // Said so, the state does not draw the planner to the grants of all readers.
            .filter(items::state.concat("").eq(ItemState::Active))
            .filter(items::expires_at.ge(tx.now))
            .order((items::expires_at, items::id.desc()))
            .select((requests::code, Item::as_select()))
            .load(tx.conn)?;
        let online = running
            .into_iter()
            .filter(|(_, item)| item.is_granted() && !item.on_site && item.has_content());
        let grants = online.map(|(request, item)| Grant {
            request,
            expires_at: item.expires_at.unwrap_or(tx.now),
            is_charged: item.opened_for().is_none_or(|charges| !charges.is_empty()),
            above: item.record.ancestor_ids().into_iter().skip(1).collect(),
            record: item.record.id,
            title: item.record.title,
        });
        Ok(Self(grants.filter(counts).map(|grant| (grant.record.clone(), grant)).collect()))
    }

    pub fn get(&self, document: &RecordId) -> Option<&Grant> {
        self.0.get(document)
    }

    /// Of these documents, and of the documents in these dossiers and series.
    pub fn within<'a>(self, records: impl IntoIterator<Item = &'a Record>) -> Vec<Grant> {
        let ids: Vec<&RecordId> = records.into_iter().map(|record| &record.id).collect();
        let is_within =
            |grant: &Grant| grant.above.iter().chain([&grant.record]).any(|id| ids.contains(&id));
        let mut grants: Vec<Grant> = self.0.into_values().filter(is_within).collect();
        grants.sort_by(|a, b| (&a.request, &a.title).cmp(&(&b.request, &b.title)));
        grants
    }
}

/// The reader's requests in which one of these documents waits for its reading fee.
pub(super) fn awaiting_fee(
    tx: &mut Tx,
    reader: UserId,
    documents: &[RecordId],
) -> Result<Vec<RequestId>> {
    Ok(items::table
        .inner_join(requests::table)
        .filter(requests::reader_id.eq(reader).and(requests::kind.eq(RequestKind::Read)))
        .filter(items::state.eq(ItemState::Approved).and(items::record_id.eq_any(documents)))
        .select(requests::id)
        .distinct()
        .order(requests::id)
        .load(tx.conn)?)
}
