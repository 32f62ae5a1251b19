//! What staff change in a description. It outlives a corrected package, except in a field that the
//! package itself changes.

use diesel::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Record, changes, tree};
use crate::domain::description::{Description, FIELDS, Kind};
use crate::domain::ids::RecordId;
use crate::formats::package::Finding;
use crate::infra::db::Tx;
use crate::infra::db::schema::records;
use crate::infra::error::Result;

#[derive(Clone, Debug, Serialize, Deserialize, Queryable)]
pub struct Wording {
    pub title: String,
    #[diesel(deserialize_as = String)]
    pub description: Description,
}

/// As it is now, and as it was delivered if staff have changed it since.
fn load(tx: &mut Tx, id: &RecordId) -> Result<(Wording, Option<Wording>)> {
    let row = records::table
        .find(id)
        .select(((records::title, records::description), records::as_delivered));
    let (now, delivered): (Wording, Option<String>) = row.first(tx.conn)?;
    Ok((now, delivered.map(|json| serde_json::from_str(&json)).transpose()?))
}

fn store(tx: &mut Tx, id: &RecordId, now: &Wording, delivered: Option<&Wording>) -> Result<()> {
    let revision = changes::next_revision(tx)?;
    diesel::update(records::table.find(id))
        .set((
            records::title.eq(&now.title),
            records::description.eq(serde_json::to_string(&now.description)?),
            records::as_delivered.eq(delivered.map(serde_json::to_string).transpose()?),
            records::revision.eq(revision),
            records::updated_at.eq(tx.now),
        ))
        .execute(tx.conn)?;
    Ok(())
}

pub fn correct(tx: &mut Tx, record: &Record, corrected: &Wording) -> Result<()> {
    let (before, delivered) = load(tx, &record.id)?;
    store(tx, &record.id, corrected, Some(&delivered.unwrap_or(before)))
}

/// Marks a record, and all that is visible in it.
pub fn mark_rare(tx: &mut Tx, record: &Record, rare: bool) -> Result<()> {
    let own = records::id.eq(&record.id).or(tree::lies_in(&record.inner_path()));
    diesel::update(records::table.filter(own).filter(super::is_visible()))
        .set(records::rare.eq(rare))
        .execute(tx.conn)?;
    Ok(())
}

pub(super) fn delivered(tx: &mut Tx, id: &RecordId) -> Result<Wording> {
    load(tx, id).map(|(now, delivered)| delivered.unwrap_or(now))
}

/// Takes the title that a source now gives, if that is another.
pub(super) fn retitle(tx: &mut Tx, id: &RecordId, title: &str) -> Result<()> {
    let before = delivered(tx, id)?;
    if before.title != title {
        redeliver(tx, id, Wording { title: title.to_owned(), ..before })?;
    }
    Ok(())
}

/// As if its package had said so.
pub(super) fn set_series(tx: &mut Tx, id: &RecordId, series: &str) -> Result<()> {
    let mut new = delivered(tx, id)?;
    new.description.set("series", series);
    redeliver(tx, id, new).map(drop)
}

/// Gives a record what staff corrected in another that it takes the place of, where both were
/// delivered alike. With `fills`, also the fields that only that one has.
pub(super) fn inherit(tx: &mut Tx, from: &RecordId, to: &RecordId, fills: bool) -> Result<()> {
    let ((source, as_delivered), (before, delivered)) = (load(tx, from)?, load(tx, to)?);
    let (old, mut new) = (as_delivered.unwrap_or_else(|| source.clone()), before.clone());
    if old.title == before.title {
        new.title.clone_from(&source.title);
    }
    for (name, _) in FIELDS.iter().filter(|(_, kind)| !matches!(kind, Kind::Internal)) {
        let own = before.description.all(name);
        if own == old.description.all(name) || (fills && own.is_empty()) {
            new.description.copy(name, &source.description);
        }
    }
    if (&new.title, &new.description) == (&before.title, &before.description) {
        return Ok(());
    }
    store(tx, to, &new, Some(&delivered.unwrap_or(before)))
}

/// Takes what a package now says, and tells where that overrules staff.
pub(super) fn redeliver_to(
    tx: &mut Tx,
    id: &RecordId,
    code: &str,
    new: Wording,
) -> Result<Vec<Finding>> {
    let warning = |name| Finding::new("correction_overruled", code).with("name", name);
    Ok(redeliver(tx, id, new)?.into_iter().map(warning).collect())
}

/// Returns the fields in which the package overrules staff.
fn redeliver(tx: &mut Tx, id: &RecordId, new: Wording) -> Result<Vec<&'static str>> {
    let (now, Some(old)) = load(tx, id)? else {
        return store(tx, id, &new, None).map(|()| Vec::new());
    };
    let (mut merged, mut overruled) = (new.clone(), Vec::new());
    if new.title == old.title {
        merged.title.clone_from(&now.title);
    } else if now.title != old.title && now.title != new.title {
        overruled.push("title");
    }
    for (name, _) in FIELDS {
        let [now_has, old_has, new_has] = [&now, &old, &new].map(|it| it.description.all(name));
        if new_has == old_has {
            merged.description.copy(name, &now.description);
        } else if now_has != old_has && now_has != new_has {
            overruled.push(name);
        }
    }
    store(tx, id, &merged, Some(&new)).map(|()| overruled)
}
