//! Topics (art. 35.1): lists of records that archivists curate. Like a fonds, a topic is public only
//! while something in it is.

use std::collections::HashMap;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Record, is_visible};
use crate::domain::ids::{RecordId, TopicId};
use crate::domain::people::Role;
use crate::domain::vietnamese;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::{captions, publications, records, topic_records, topics};
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;

const MOST_RECORDS: usize = 2000;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Topic {
    pub id: TopicId,
    pub title: String,
    pub summary: String,
    /// How many of its records are visible.
    pub size: i64,
    /// To send back with a new wording.
    pub version: String,
    /// Its first published document. A topic that has one is shown as an exhibition.
    pub(crate) cover: Option<Picture>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub(crate) struct Picture {
    pub record: RecordId,
    pub page: i32,
}

#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub(crate) struct Caption {
    /// The archival code of one of the topic's records.
    #[schemars(length(min = 1))]
    pub code: String,
    #[serde(default)]
    #[schemars(length(max = 1000))]
    pub caption: String,
    /// The page that is shown, if not the first.
    #[schemars(range(min = 1))]
    pub page: Option<i32>,
}

impl Caption {
    pub fn version(&self) -> String {
        optimistic_lock::of(&(&self.caption, self.page))
    }
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "TopicDetails")]
pub struct Details {
    #[serde(flatten)]
    pub topic: Topic,
    pub records: Listing<Record>,
    /// One for each of those records.
    pub(crate) captions: Vec<Caption>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct TopicText {
    #[schemars(length(min = 1, max = 200))]
    pub title: String,
    #[serde(default)]
    #[schemars(length(max = 4000))]
    pub summary: String,
}

/// Records are named by their archival codes.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Selection {
    pub add: Vec<String>,
    pub remove: Vec<String>,
}

/// Newest first. Archivists also see those that are empty.
pub fn all(tx: &mut Tx, user: Option<&User>) -> Result<Vec<Topic>> {
    let sizes: Vec<(TopicId, i64)> = topic_records::table
        .inner_join(records::table)
        .filter(is_visible())
        .group_by(topic_records::topic_id)
        .select((topic_records::topic_id, diesel::dsl::count_star()))
        .load(tx.conn)?;
    let rows: Vec<(TopicId, String, String)> =
        topics::table.order(topics::id.desc()).load(tx.conn)?;
    let published = topic_records::table
        .inner_join(records::table)
        .filter(records::id.eq_any(publications::table.select(publications::record_id)));
    let published = published.order(topic_records::position.desc()).select((
        topic_records::topic_id,
        records::id,
        records::pages,
    ));
    let mut covers = HashMap::new();
    let firsts: HashMap<TopicId, (RecordId, i32)> = published
        .load::<(TopicId, RecordId, i32)>(tx.conn)?
        .into_iter()
        .map(|it| (it.0, (it.1, it.2)))
        .collect();
    for (topic, (record, pages)) in firsts {
        let page = captions::table
            .find((topic, &record))
            .select(captions::page)
            .first(tx.conn)
            .optional()?;
        covers.insert(topic, Picture { record, page: page.unwrap_or(1).min(pages) });
    }
    let topics = rows.into_iter().map(|(id, title, summary)| {
        let size = sizes.iter().find(|(topic, _)| *topic == id).map_or(0, |(_, size)| *size);
        Topic {
            version: optimistic_lock::of(&(&title, &summary)),
            cover: covers.remove(&id),
            id,
            title,
            summary,
            size,
        }
    });
    let is_curator = user.is_some_and(|user| user.require(&[Role::Archivist]).is_ok());
    Ok(topics.filter(|topic| is_curator || topic.size > 0).collect())
}

pub fn find(tx: &mut Tx, user: Option<&User>, id: TopicId) -> Result<Topic> {
    all(tx, user)?.into_iter().find(|topic| topic.id == id).ok_or_else(Error::not_found)
}

/// The records are in the order in which they were added.
pub fn details(tx: &mut Tx, user: Option<&User>, id: TopicId, paging: Paging) -> Result<Details> {
    let topic = find(tx, user, id)?;
    let listed =
        topic_records::table.inner_join(records::table).filter(topic_records::topic_id.eq(id));
    let page = listed.filter(is_visible()).order(topic_records::position);
    let page = page.limit(paging.limit()).offset(paging.offset()).select(Record::as_select());
    let entries: Vec<Record> = page.load(tx.conn)?;
    let captions = entries.iter().map(|it| caption_of(tx, id, it)).collect::<Result<_>>()?;
    Ok(Details { records: Listing { total: topic.size, entries }, topic, captions })
}

/// A caption may tell what a document says, so only an open record shows one.
fn caption_of(tx: &mut Tx, topic: TopicId, record: &Record) -> Result<Caption> {
    let row = captions::table.find((topic, &record.id)).select((captions::caption, captions::page));
    let row: Option<(String, i32)> = row.first(tx.conn).optional()?;
    let (caption, page) = row.filter(|_| record.access.shows_text()).unzip();
    let page = Some(page.unwrap_or(1).min(record.pages).max(1));
    Ok(Caption { code: record.code.clone(), caption: caption.unwrap_or_default(), page })
}

pub(crate) fn caption(
    archive: &Archive,
    archivist: &User,
    id: TopicId,
    form: &Caption,
    seen: &Seen,
) -> Result<()> {
    archivist.require(&[Role::Archivist])?;
    let mut checks = Checks::default();
    let text = checks.paragraph("caption", &form.caption, 1000).unwrap_or_default();
    checks.finish()?;
    archive.db.write(|tx| {
        let wanted = super::codes::id_of(tx, &vietnamese::tidy(&form.code))?;
        let record = super::find(tx, &wanted)?;
        if !having(tx, &record)?.contains(&id) {
            return Err(Error::not_found());
        }
        seen.require(|| Ok(caption_of(tx, id, &record)?.version()))?;
        let (mut checks, page) = (Checks::default(), form.page.unwrap_or(1));
        if !(1..=record.pages.max(1)).contains(&page) {
            checks.fail("page", "range", record.pages.max(1).into());
        }
        checks.ensure(record.access.shows_text(), "caption", "not_open");
        checks.finish()?;
        diesel::delete(captions::table.find((id, &record.id))).execute(tx.conn)?;
        let row = (
            captions::topic_id.eq(id),
            captions::record_id.eq(&record.id),
            captions::page.eq(page),
            captions::caption.eq(text),
        );
        diesel::insert_into(captions::table).values(row).execute(tx.conn)?;
        audit::record(
            tx,
            Some(archivist.id),
            "topic_changed",
            Subject::Topic(id),
            json!({ "captioned": record.id }),
        )
    })
}

/// Hidden ones included, which the index does not have.
pub fn record_ids(tx: &mut Tx, id: TopicId) -> Result<Vec<RecordId>> {
    let listed = topic_records::table.filter(topic_records::topic_id.eq(id));
    Ok(listed.select(topic_records::record_id).load(tx.conn)?)
}

pub fn having(tx: &mut Tx, record: &Record) -> Result<Vec<TopicId>> {
    let listed = topic_records::table.filter(topic_records::record_id.eq(&record.id));
    Ok(listed.select(topic_records::topic_id).load(tx.conn)?)
}

/// Rewords a topic, or makes a new one.
pub fn save(
    archive: &Archive,
    archivist: &User,
    id: Option<TopicId>,
    wording: &TopicText,
) -> Result<TopicId> {
    save_as_seen(archive, archivist, id, wording, &Seen::default())
}

pub(crate) fn save_as_seen(
    archive: &Archive,
    archivist: &User,
    id: Option<TopicId>,
    wording: &TopicText,
    seen: &Seen,
) -> Result<TopicId> {
    archivist.require(&[Role::Archivist])?;
    let mut checks = Checks::default();
    let title = checks.required_line("title", &wording.title, 200);
    let summary = checks.paragraph("summary", &wording.summary, 4000).unwrap_or_default();
    checks.finish()?;
    let row = (topics::title.eq(&title), topics::summary.eq(&summary));
    archive.db.write(|tx| {
        let id = match id {
            Some(id) => {
                let topic = find(tx, Some(archivist), id)?;
                seen.require(|| Ok(topic.version))?;
                diesel::update(topics::table.find(id)).set(row).execute(tx.conn).map(|_| id)?
            }
            None => diesel::insert_into(topics::table)
                .values(row)
                .returning(topics::id)
                .get_result(tx.conn)?,
        };
        let detail = json!({ "title": title });
        audit::record(tx, Some(archivist.id), "topic_saved", Subject::Topic(id), detail)
            .map(|()| id)
    })
}

/// All of it or nothing: an unknown code refuses the whole selection.
pub fn select(
    archive: &Archive,
    archivist: &User,
    id: TopicId,
    selection: &Selection,
) -> Result<()> {
    archivist.require(&[Role::Archivist])?;
    let ids = |tx: &mut Tx, codes: &[String]| -> Result<Vec<(RecordId, String)>> {
        let codes = codes.iter().map(|code| vietnamese::tidy(code)).filter(|code| !code.is_empty());
        codes
            .take(MOST_RECORDS + 1)
            .map(|code| Ok((super::codes::id_of(tx, &code)?, code)))
            .collect()
    };
    let (added, removed) =
        archive.db.read(|tx| Ok((ids(tx, &selection.add)?, ids(tx, &selection.remove)?)))?;
    let too_many = || Error::refused(Kind::Invalid, "topic_full").with("limit", MOST_RECORDS);
    if added.len().max(removed.len()) > MOST_RECORDS {
        return Err(too_many());
    }
    let listed = topic_records::table.filter(topic_records::topic_id.eq(id));
    archive.db.write(|tx| {
        find(tx, Some(archivist), id)?;
        let known = super::find_all(tx, added.iter().map(|(id, _)| id))?;
        if let Some((_, code)) = added.iter().find(|(id, _)| !known.contains_key(id)) {
            return Err(Error::refused(Kind::Invalid, "unknown_code").with("code", code));
        }
        let gone = topic_records::record_id.eq_any(removed.iter().map(|(id, _)| id));
        diesel::delete(listed.filter(gone)).execute(tx.conn)?;
        let mut held = record_ids(tx, id)?;
        let last: Option<i32> =
            listed.select(diesel::dsl::max(topic_records::position)).first(tx.conn)?;
        for ((record, _), position) in added.iter().zip(last.unwrap_or(0) + 1..) {
            if !held.contains(record) {
                let row = (
                    topic_records::topic_id.eq(id),
                    topic_records::record_id.eq(record),
                    topic_records::position.eq(position),
                );
                diesel::insert_into(topic_records::table).values(row).execute(tx.conn)?;
                held.push(record.clone());
            }
        }
        if held.len() > MOST_RECORDS {
            return Err(too_many());
        }
        let only_ids =
            |list: &[(RecordId, String)]| list.iter().map(|it| it.0.clone()).collect::<Vec<_>>();
        let detail = json!({ "added": only_ids(&added), "removed": only_ids(&removed) });
        audit::record(tx, Some(archivist.id), "topic_changed", Subject::Topic(id), detail)
    })
}

pub fn delete(archive: &Archive, archivist: &User, id: TopicId) -> Result<()> {
    archivist.require(&[Role::Archivist])?;
    archive.db.write(|tx| {
        let topic = find(tx, Some(archivist), id)?;
        diesel::delete(topic_records::table.filter(topic_records::topic_id.eq(id)))
            .execute(tx.conn)?;
        diesel::delete(captions::table.filter(captions::topic_id.eq(id))).execute(tx.conn)?;
        diesel::delete(topics::table.find(id)).execute(tx.conn)?;
        audit::record(
            tx,
            Some(archivist.id),
            "topic_deleted",
            Subject::Topic(id),
            json!({ "title": topic.title }),
        )
    })
}
