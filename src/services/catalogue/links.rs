//! Documents whose files another package holds (`.fetch.txt`). Until that one arrives they are
//! described but not digitised; from then on they have its content, and at least its restriction.

use std::collections::BTreeSet;

use diesel::prelude::*;

use super::access;
use super::content::{self, Content};
use super::effective;
use super::import_changes::Written;
use super::replace::Held;
use crate::domain::access::{Access, Level};
use crate::domain::ids::RecordId;
use crate::formats::package::{Finding, Link, Package};
use crate::infra::db::schema::{document_links, records};
use crate::infra::db::{IDS_PER_QUERY, Tx};
use crate::infra::error::Result;

pub(super) fn set(tx: &mut Tx, id: &RecordId, link: Option<&Link>) -> Result<()> {
    let held = document_links::table
        .find(id)
        .select((document_links::wanted, document_links::package_uuid));
    if held.first(tx.conn).optional()?
        == link.map(|it| (it.document.to_uppercase(), it.package.clone()))
    {
        return Ok(());
    }
    diesel::delete(document_links::table.find(id)).execute(tx.conn)?;
    let Some(link) = link else { return Ok(()) };
    diesel::insert_into(document_links::table)
        .values((
            document_links::record_id.eq(id),
            document_links::wanted.eq(link.document.to_uppercase()),
            document_links::package_uuid.eq(&link.package),
        ))
        .execute(tx.conn)?;
    Ok(())
}

/// By its code, or else by a `docId` that is its alone. An AIP links within its fonds, and
/// no link leads to another.
fn target(tx: &mut Tx, link: &RecordId) -> Result<Option<(RecordId, Access)>> {
    let row = document_links::table.find(link).select((
        document_links::wanted,
        document_links::package_uuid,
        document_links::target_id,
    ));
    let (wanted, uuid, known): (String, Option<String>, Option<RecordId>) = row.first(tx.conn)?;
    // A link stays with the document that it has found, whatever code that has now.
    if let Some(known) = known {
        let row = records::table.find(known).filter(records::dropped.eq(false));
        if let Some(found) =
            row.select((records::id, effective::access())).first(tx.conn).optional()?
        {
            return Ok(Some(found));
        }
    }
    let fonds: RecordId = records::table.find(link).select(records::fonds_id).first(tx.conn)?;
    let by_code = super::codes::id_of(tx, &wanted)?;
    let mut found: Vec<(RecordId, Access, RecordId, Option<String>)> = records::table
        .filter(records::id.eq(&by_code).or(records::identifier.eq(&wanted).assume_not_null()))
        .filter(records::level.eq(Level::Document).and(records::dropped.eq(false)))
        .select((records::id, effective::access(), records::fonds_id, records::package_id))
        .load(tx.conn)?;
    found.retain(|(id, _, own_fonds, package)| {
        let is_named =
            |uuid: &String| package.as_ref().is_some_and(|it| it.to_uppercase().contains(uuid));
        id != link
            && uuid
                .as_ref()
                .is_none_or(|uuid| *own_fonds == fonds && (*id == by_code || is_named(uuid)))
    });
    let only = found.first().filter(|_| found.len() == 1);
    let Some((id, access, ..)) = found.iter().find(|(id, ..)| *id == by_code).or(only) else {
        return Ok(None);
    };
    let is_link = document_links::table.find(id).count().get_result::<i64>(tx.conn)? > 0;
    Ok((!is_link).then(|| (id.clone(), *access)))
}

/// Connects the package's own links, and those that wait for its documents or led to them.
pub(super) fn resolve(
    tx: &mut Tx,
    package: &Package,
    held: &Held,
    written: &mut Written,
) -> Result<()> {
    let documents = package.documents.iter().map(|document| &document.described);
    let names = documents.flat_map(|it| [Some(it.code.as_str()), it.description.get("docId")]);
    let names: Vec<String> = names.flatten().map(str::to_uppercase).collect();
    let mut links: BTreeSet<RecordId> =
        access::links_to(tx, &written.changed)?.into_iter().collect();
    for some in names.chunks(IDS_PER_QUERY) {
        let waiting = document_links::table.filter(document_links::wanted.eq_any(some));
        links.extend(waiting.select(document_links::record_id).load::<RecordId>(tx.conn)?);
    }
    for document in &package.documents {
        let (id, code) = (held.id(&document.described), &document.described.code);
        let Some(link) = document.link.as_ref().filter(|_| !held.leaves_alone(&id)) else {
            continue;
        };
        if target(tx, &id)?.is_none() {
            written
                .warnings
                .push(Finding::new("link_waits", code).with("document", &link.document));
        }
        links.insert(id);
    }

    for link in links {
        let (target, access) = target(tx, &link)?.unzip();
        let row = document_links::table.find(&link);
        diesel::update(row).set(document_links::target_id.eq(&target)).execute(tx.conn)?;
        let content = target.map_or(Ok(Content::default()), |it| content::copy(tx, &it, &link))?;
        let former = content::replace(tx, &link, content, true)?;
        written.former_files.entry(link.clone()).or_insert(former);
        written.changed.extend(access::follow(tx, &link, access)?);
        written.changed.push(link);
    }
    Ok(())
}
