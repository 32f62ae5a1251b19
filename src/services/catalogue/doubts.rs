//! An earlier record and a new one that an import could not tell to be the same. Staff decide.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Record, access, merging, tree};
use crate::domain::access::Mode;
use crate::domain::ids::RecordId;
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::{doubts, records};
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{Error, Result};
use crate::services::accounts::User;
use crate::services::requests::settle;

/// No more are looked at for one page.
const MOST: i64 = 2000;

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "DoubtedRecord")]
pub struct Side {
    pub id: RecordId,
    pub code: String,
    /// Its title, number and date. Left out if either record is secret or withheld.
    pub outline: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Doubt {
    pub old: Side,
    pub new: Side,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default, rename = "DoubtDecision")]
pub struct Decision {
    pub old: String,
    pub new: String,
    /// If so, the old record's link, requests and topics pass to the new one.
    pub same: bool,
}

/// Whether both may be described. `None` if this person may not know of them.
fn is_public(tx: &mut Tx, user: &User, [old, new]: [&RecordId; 2]) -> Result<Option<bool>> {
    let both = access::restriction(&access::lineage(tx, old)?)
        .and(access::restriction(&access::lineage(tx, new)?));
    Ok((user.role == Role::Authority || both.mode != Some(Mode::Secret)).then_some(!both.hides()))
}

/// How many this person has to decide, up to a hundred. Every page of the desk asks.
pub(crate) fn count(tx: &mut Tx, user: &User) -> Result<usize> {
    let mut count = 0;
    for (old, new) in doubts::table.limit(100).load(tx.conn)? {
        count += usize::from(is_public(tx, user, [&old, &new])?.is_some());
    }
    Ok(count)
}

fn side(tx: &mut Tx, id: RecordId, is_public: bool) -> Result<Side> {
    let record: Record = records::table.find(&id).select(Record::as_select()).first(tx.conn)?;
    let facts = [Some(record.title), record.description.reference(), record.description.date()];
    let outline = is_public.then(|| facts.into_iter().flatten().collect::<Vec<_>>().join(" · "));
    Ok(Side { id, code: record.code, outline })
}

pub(crate) fn list(tx: &mut Tx, user: &User, paging: Paging) -> Result<Listing<Doubt>> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let mut known = Vec::new();
    for (old, new) in
        doubts::table.order((doubts::old_id, doubts::new_id)).limit(MOST).load(tx.conn)?
    {
        known.extend(is_public(tx, user, [&old, &new])?.map(|is_public| (old, new, is_public)));
    }
    let total = known.len() as i64;
    let page = known.into_iter().skip(paging.offset() as usize).take(paging.limit() as usize);
    let entries = page.map(|(old, new, is_public)| {
        Ok(Doubt { old: side(tx, old, is_public)?, new: side(tx, new, is_public)? })
    });
    Ok(Listing { total, entries: entries.collect::<Result<_>>()? })
}

pub(crate) fn decide(archive: &Archive, user: &User, decision: &Decision) -> Result<()> {
    user.require(&[Role::Archivist, Role::Authority])?;
    let [old, new] = [&decision.old, &decision.new].map(|id| RecordId(id.clone()));
    archive.db.write(|tx| {
        let was_open = diesel::delete(doubts::table.find((&old, &new))).execute(tx.conn)? > 0;
        if !was_open
            || is_public(tx, user, [&old, &new])?.is_none()
            || tree::node(tx, &new)?.is_within(&old)
        {
            return Err(Error::invalid_field("same", "doubt_settled"));
        }
        let files = super::content::hashes(tx, &old)?;
        if decision.same {
            let changed = merging::merge(tx, &old, &new, true)?;
            settle::settle_for_records(tx, &changed)?;
        }
        let detail = json!({ "record": new, "same": decision.same, "former_hashes": files });
        audit::record(tx, Some(user.id), "doubt_decided", Subject::Record(&old), detail)
    })
}
