//! Makes one record of two. Requests, topics, links and restrictions go to the one that stays, and
//! the other's id leads there.

use std::collections::HashMap;

use diesel::prelude::*;

use super::tree::{self, Node};
use super::{Record, access, browse, content, corrections, openings, redirects};
use crate::domain::access::{Access, Level};
use crate::domain::ids::{ItemId, RecordId, RequestId, TopicId};
use crate::domain::tree::title_key;
use crate::domain::workflow::ItemState;
use crate::infra::db::schema::{
    basket_entries, bookmarks, captions, document_links, doubts, dropped_records, items, loans,
    records, topic_records,
};
use crate::infra::db::{Paging, Tx};
use crate::infra::error::Result;
use crate::services::copies::outdated;
use crate::services::requests::{charges, settle};

/// A document's title, date and number, and the hashes of its files.
type Likeness = (String, Vec<String>);

/// Where a request has both records, the item that has come further gets the one that stays.
fn prefer_items(tx: &mut Tx, source: &Node, target: &RecordId) -> Result<()> {
    let rank = |state| match state {
        ItemState::Active | ItemState::Ready => 4,
        ItemState::Served | ItemState::Expired => 3,
        ItemState::Approved => 2,
        ItemState::Pending | ItemState::Referred => 1,
        _ => 0,
    };
    let own = items::table.filter(items::record_id.eq(&source.id)).select((
        items::id,
        items::request_id,
        items::state,
    ));
    for (item, request, state) in own.load::<(ItemId, RequestId, ItemState)>(tx.conn)? {
        let twin =
            items::table.filter(items::request_id.eq(request)).filter(items::record_id.eq(target));
        let twin: Option<(ItemId, ItemState)> =
            twin.select((items::id, items::state)).first(tx.conn).optional()?;
        let Some((twin, _)) = twin.filter(|(_, other)| rank(state) > rank(*other)) else {
            continue;
        };
        // By way of the fonds, since no request may have a record twice.
        for (item, record) in [(twin, &source.fonds_id), (item, target), (twin, &source.id)] {
            diesel::update(items::table.find(item))
                .set(items::record_id.eq(record))
                .execute(tx.conn)?;
        }
    }
    Ok(())
}

/// An entry that the target has already stays behind.
fn move_entries(tx: &mut Tx, source: &RecordId, target: &RecordId) -> Result<()> {
    let asked: Vec<RequestId> =
        items::table.filter(items::record_id.eq(target)).select(items::request_id).load(tx.conn)?;
    let own =
        items::table.filter(items::record_id.eq(source)).filter(items::request_id.ne_all(asked));
    diesel::update(own).set(items::record_id.eq(target)).execute(tx.conn)?;

    let listing = topic_records::table
        .filter(topic_records::record_id.eq(target))
        .select(topic_records::topic_id);
    let own = topic_records::table.filter(topic_records::record_id.eq(source));
    let listing: Vec<TopicId> = listing.load(tx.conn)?;
    diesel::delete(own.filter(topic_records::topic_id.eq_any(listing))).execute(tx.conn)?;
    diesel::update(own).set(topic_records::record_id.eq(target)).execute(tx.conn)?;

    let captioned =
        captions::table.filter(captions::record_id.eq(target)).select(captions::topic_id);
    let captioned: Vec<TopicId> = captioned.load(tx.conn)?;
    let own = captions::table
        .filter(captions::record_id.eq(source).and(captions::topic_id.ne_all(captioned)));
    diesel::update(own).set(captions::record_id.eq(target)).execute(tx.conn)?;
    let own = bookmarks::table.filter(bookmarks::record_id.eq(source));
    diesel::update(own).set(bookmarks::record_id.eq(target)).execute(tx.conn)?;
    let own = loans::table.filter(loans::record_id.eq(source));
    diesel::update(own).set(loans::record_id.eq(target)).execute(tx.conn)?;

    let owners = basket_entries::table
        .filter(basket_entries::record_id.eq(target))
        .select(basket_entries::owner);
    let own = basket_entries::table.filter(basket_entries::record_id.eq(source));
    let owners: Vec<String> = owners.load(tx.conn)?;
    diesel::delete(own.filter(basket_entries::owner.eq_any(owners))).execute(tx.conn)?;
    diesel::update(own).set(basket_entries::record_id.eq(target)).execute(tx.conn)?;
    Ok(())
}

/// What was approved or copied of other files does not pass to the target's.
fn merge_documents(tx: &mut Tx, source: &RecordId, target: &RecordId) -> Result<Vec<RecordId>> {
    let floor = access::restriction(&access::lineage(tx, source)?);
    let mut changed = access::keep_at_least(tx, target, floor)?.unwrap_or_default();
    let (former, files) = (content::hashes(tx, source)?, content::hashes(tx, target)?);
    if former.is_empty() || former != files {
        settle::void_authority(tx, std::slice::from_ref(source))?;
        let replacement = content::copy(tx, target, source)?;
        content::replace(tx, source, content::Content { text: Vec::new(), ..replacement }, false)?;
        outdated::bar(tx, source, &former, None)?;
    }
    let now = access::lineage(tx, target)?.first().map(|it| it.access);
    for link in access::links_to(tx, std::slice::from_ref(source))?
        .iter()
        .filter(|it| *it != target && former == files)
    {
        diesel::update(document_links::table.find(link))
            .set(document_links::target_id.eq(target))
            .execute(tx.conn)?;
        changed.extend(access::follow(tx, link, now)?);
    }
    Ok(changed)
}

/// The visible documents of a dossier that nothing else in it resembles, by title and files.
fn distinct(tx: &mut Tx, dossier: &Record) -> Result<HashMap<Likeness, Option<RecordId>>> {
    let mut found = HashMap::new();
    for record in browse::children(tx, &dossier.id, Paging::first(u32::MAX))?
        .entries
        .into_iter()
        .filter(|it| it.level == Level::Document)
    {
        let facts = (record.description.date(), record.description.reference());
        let title = if record.title == dossier.title {
            String::new()
        } else {
            format!("{} {facts:?}", title_key(&record.title))
        };
        found
            .entry((title, content::hashes(tx, &record.id)?))
            .and_modify(|it| *it = None)
            .or_insert(Some(record.id));
    }
    Ok(found)
}

/// All that the source holds goes to the target, as restricted as it was. A document that both have
/// becomes one.
fn merge_holders(tx: &mut Tx, source: &Node, target: &Node) -> Result<Vec<RecordId>> {
    let (floor, mut changed) = (access::restriction(&access::lineage(tx, &source.id)?), Vec::new());
    let both = super::find_all(tx, [&source.id, &target.id])?;
    if let Some((one, other)) =
        both.get(&source.id).zip(both.get(&target.id)).filter(|_| source.level != Level::Fonds)
    {
        let held = distinct(tx, other)?;
        for (key, document) in distinct(tx, one)? {
            if let Some((document, twin)) = document.zip(held.get(&key).cloned().flatten()) {
                changed.extend(merge(tx, &document, &twin, true)?);
            }
        }
    }
    for child in tree::children(tx, &source.id)? {
        tree::place(tx, &child, target, &child.position)?;
        changed.extend(access::keep_at_least(tx, &child.id, floor)?.into_iter().flatten());
        changed.push(child.id);
    }
    changed.extend(access::carry_down(tx, &target.id)?);
    Ok(changed)
}

/// Of two records of one level, hidden or not, of which the target does not lie in the source. Returns
/// the records whose requests the caller has to settle.
pub(crate) fn merge(
    tx: &mut Tx,
    source: &RecordId,
    target: &RecordId,
    by_staff: bool,
) -> Result<Vec<RecordId>> {
    let (from, to) = (tree::node(tx, source)?, tree::node(tx, target)?);
    let (access, is_rare): (Access, bool) = records::table
        .find(source)
        .select((super::effective::access(), records::rare))
        .first(tx.conn)?;
    openings::merge(tx, source, target)?;
    let mut changed = match from.level {
        Level::Document => merge_documents(tx, source, target)?,
        _ => merge_holders(tx, &from, &to)?,
    };
    corrections::inherit(tx, source, target, access != Access::Hidden)?;
    if is_rare && from.level == Level::Document {
        diesel::update(records::table.find(target)).set(records::rare.eq(true)).execute(tx.conn)?;
    }
    charges::follow_merger(tx, (source, target), from.level == Level::Document)?;
    prefer_items(tx, &from, target)?;
    move_entries(tx, source, target)?;
    diesel::update(records::table.find(source)).set(records::dropped.eq(true)).execute(tx.conn)?;
    diesel::delete(dropped_records::table.find(source)).execute(tx.conn)?;
    diesel::delete(doubts::table.filter(doubts::old_id.eq(source).or(doubts::new_id.eq(source))))
        .execute(tx.conn)?;
    redirects::add(tx, source, target, by_staff)?;
    changed.extend(access::carry_down(tx, source)?);
    changed.extend([source.clone(), target.clone()]);
    Ok(changed)
}
