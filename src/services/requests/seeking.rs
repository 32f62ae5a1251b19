//! "Find my papers": a request that names a person in place of records. An archivist whom the
//! authority has empowered gets the codes and pages that have the name, and adds the right ones to
//! the request, where they are decided like any others.

use std::collections::{BTreeSet, HashMap};

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::order::Order;
use super::{Request, messages, submit};
use crate::domain::access::Level;
use crate::domain::copies::{CopyType, write_pages};
use crate::domain::ids::{RecordId, RequestId, UserId};
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{person_searches, requests};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::validate::Checks;
use crate::services::accounts::{User, search_powers};
use crate::services::catalogue::{self, Record, content};
use crate::services::notifications::News;
use crate::services::search::person::{self, Mentions};

#[derive(Serialize, JsonSchema)]
pub struct PersonSearch {
    pub person: String,
    /// The caller has the authority's leave to search.
    pub is_empowered: bool,
    pub is_running: bool,
    /// Of the caller's own last search.
    pub found: Option<Found>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PersonFound")]
pub struct Found {
    pub documents: Vec<Place>,
    /// There are more than are listed; search a part of the archive.
    pub has_more: bool,
    /// Scans that OCR has not read yet.
    pub unread_pages: i64,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PersonMention")]
pub struct Place {
    pub id: RecordId,
    pub code: String,
    pub pages: Vec<i32>,
    /// Otherwise it is another person, or OCR misread an accent.
    pub has_same_accents: bool,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Conclusion {
    /// The archival codes of the documents to add.
    pub codes: Vec<String>,
    /// For the reader. It is required if nothing is added.
    #[schemars(length(max = 2000))]
    pub message: String,
}

fn open(tx: &mut Tx, user: &User, code: &str) -> Result<(Request, String)> {
    let (request, _) = Request::open_as(tx, user, &[Role::Archivist], code)?;
    let person = request.person.clone().filter(|_| request.seeking);
    Ok((request, person.ok_or_else(|| Error::refused(Kind::Conflict, "not_seeking"))?))
}

/// The outer `None` if this person has not searched, and the inner one while the search runs.
fn last_search(tx: &mut Tx, user: &User, request: &Request) -> Result<Option<Option<Mentions>>> {
    if !search_powers::has(tx, user)? {
        return Ok(None);
    }
    let own = person_searches::table.find((request.id, user.id));
    let json: Option<Option<String>> =
        own.select(person_searches::found).first(tx.conn).optional()?;
    json.map(|json| Ok(json.map(|it| serde_json::from_str(&it)).transpose()?)).transpose()
}

/// Less what has been hidden or redacted since the search.
fn still_found(tx: &mut Tx, mentions: Mentions, person: &str) -> Result<Found> {
    let mut records = catalogue::find_all(tx, mentions.documents.iter().map(|(id, _)| id))?;
    let mut documents = Vec::new();
    for (id, mention) in mentions.documents {
        let Some(record) = records.remove(&id) else { continue };
        let mut pages = Vec::new();
        for page in mention.pages {
            let texts = content::text(tx, &record, page..=page)?;
            pages.extend(
                texts.iter().any(|(_, text)| person::is_named(text, person)).then_some(page),
            );
        }
        let has_same_accents = mention.has_same_accents;
        documents.extend((!pages.is_empty()).then_some(Place {
            id,
            code: record.code,
            pages,
            has_same_accents,
        }));
    }
    documents.sort_by(|a, b| (!a.has_same_accents, &a.code).cmp(&(!b.has_same_accents, &b.code)));
    Ok(Found { documents, has_more: mentions.has_more, unread_pages: mentions.unread_pages })
}

pub fn show(tx: &mut Tx, user: &User, code: &str) -> Result<PersonSearch> {
    let (request, person) = open(tx, user, code)?;
    let last = last_search(tx, user, &request)?;
    Ok(PersonSearch {
        is_empowered: search_powers::has(tx, user)?,
        is_running: matches!(last, Some(None)),
        found: last.flatten().map(|it| still_found(tx, it, &person)).transpose()?,
        person,
    })
}

/// `within` is the code of a fonds, series or dossier, or blank.
pub fn start(archive: &Archive, user: &User, code: &str, within: &str) -> Result<()> {
    archive.db.write(|tx| {
        let (request, _) = open(tx, user, code)?;
        if !search_powers::has(tx, user)? {
            return Err(Error::refused(Kind::Forbidden, "not_empowered"));
        }
        let holder = |tx: &mut Tx| {
            by_code(tx, within)?
                .filter(|it| it.level != Level::Document)
                .ok_or_else(|| Error::invalid_field("within", "unknown"))
        };
        let holder = (!within.trim().is_empty()).then(|| holder(tx)).transpose()?;
        diesel::delete(person_searches::table.find((request.id, user.id))).execute(tx.conn)?;
        let row = (
            person_searches::request_id.eq(request.id),
            person_searches::asked_by.eq(user.id),
            person_searches::scope.eq(holder.as_ref().map(Record::inner_path).unwrap_or_default()),
        );
        diesel::insert_into(person_searches::table).values(row).execute(tx.conn)?;
        queue::add(tx, JobKind::FindPerson, request.id.0, tx.now)?;
        // The name stays out of the trail, from which it could never be erased.
        let detail = json!({ "records": Vec::from_iter(holder.map(|it| it.id)) });
        audit::record(tx, Some(user.id), "person_searched", Subject::Request(request.id), detail)
    })
}

pub fn work_on(archive: &Archive, id: RequestId, go_on: &dyn Fn() -> bool) -> Result<()> {
    use person_searches::{asked_by, found, request_id, scope, table};
    let waiting = table.filter(request_id.eq(id)).filter(found.is_null());
    let (asked, name) = archive.db.read(|tx| {
        let asked: Vec<(UserId, String)> = waiting.select((asked_by, scope)).load(tx.conn)?;
        Ok((asked, Request::get(tx, id)?.person.unwrap_or_default()))
    })?;
    for (user, within) in asked {
        let mentions = person::mentions(archive, &name, &within, go_on)?;
        archive.db.write(|tx| {
            let same = waiting.filter(asked_by.eq(user)).filter(scope.eq(&within));
            if diesel::update(same)
                .set(found.eq(serde_json::to_string(&mentions)?))
                .execute(tx.conn)?
                == 0
            {
                return Ok(());
            }
            let records: Vec<_> = mentions.documents.iter().map(|(id, _)| id).collect();
            audit::record(
                tx,
                Some(user),
                "person_found",
                Subject::Request(id),
                json!({ "records": records }),
            )
        })?;
    }
    Ok(())
}

/// The pages that have the name, of those of these documents that have any. Only for someone who may search.
fn named_pages(
    tx: &mut Tx,
    user: &User,
    code: &str,
    codes: &BTreeSet<&str>,
) -> Result<HashMap<RecordId, String>> {
    let ((request, person), mut all) = (open(tx, user, code)?, HashMap::new());
    if request.copy_type.is_none_or(|it| it == CopyType::Dip) || !search_powers::has(tx, user)? {
        return Ok(all);
    }
    for code in codes {
        let Some(record) = by_code(tx, code)? else { continue };
        let texts = content::text(tx, &record, 1..=record.pages)?.into_iter();
        let pages: BTreeSet<i32> =
            texts.filter(|(_, text)| person::is_named(text, &person)).map(|it| it.0).collect();
        all.extend((!pages.is_empty()).then(|| (record.id, write_pages(&pages))));
    }
    Ok(all)
}

fn by_code(tx: &mut Tx, code: &str) -> Result<Option<Record>> {
    let id = catalogue::codes::id_of(tx, code.trim())?;
    Ok(catalogue::find_all(tx, [&id])?.remove(&id))
}

/// Nobody looks for the request's person any more, and what was found is forgotten.
pub(crate) fn end(tx: &mut Tx, id: RequestId) -> Result<()> {
    diesel::delete(person_searches::table.filter(person_searches::request_id.eq(id)))
        .execute(tx.conn)?;
    Ok(diesel::update(requests::table.find(id))
        .set(requests::seeking.eq(false))
        .execute(tx.conn)
        .map(drop)?)
}

/// A copy is of the pages that have the name, if the document has any and the archivist may search.
pub fn conclude(archive: &Archive, user: &User, code: &str, form: &Conclusion) -> Result<()> {
    let codes: BTreeSet<&str> =
        form.codes.iter().map(|it| it.trim()).filter(|it| !it.is_empty()).collect();
    let mut checks = Checks::default();
    let message = checks.paragraph("message", &form.message, 2000);
    checks.ensure(message.is_some() || !codes.is_empty(), "message", "required");
    checks.finish()?;
    let limit = archive.config.requests.max_documents;
    let too_many = || Error::refused(Kind::Invalid, "too_many_documents").with("limit", limit);
    if codes.len() > usize::from(limit) {
        return Err(too_many());
    }
    // This and opening the key may take a while, which must not be under the write lock.
    let mut pages = archive.db.read(|tx| named_pages(tx, user, code, &codes))?;
    archive.signer().ok();
    archive.db.write(|tx| {
        let (request, _) = open(tx, user, code)?;
        request.require_unclaimed(tx, user.id)?;
        let (held, mut documents) = (request.load_items(tx, None)?, Vec::<Record>::new());
        for code in &codes {
            let document = by_code(tx, code)?.filter(|it| it.level == Level::Document);
            let document = document.ok_or_else(|| {
                Error::refused(Kind::Invalid, "unknown_document").with("code", code)
            })?;
            if held.iter().map(|it| &it.record).chain(&documents).all(|it| it.id != document.id) {
                documents.push(document);
            }
        }
        if held.len() + documents.len() > usize::from(limit) {
            return Err(too_many());
        }
        pages.retain(|id, _| documents.iter().any(|it| it.id == *id));
        let order = Order { copy_type: request.copy_type, pages, ..Order::default() };
        let wanted = order.apply_to(archive, tx, documents)?;
        let added = submit::add_items(tx, &request, &wanted)?;
        end(tx, request.id)?;
        diesel::update(requests::table.find(request.id))
            .set(requests::returned_for.eq(None::<String>))
            .execute(tx.conn)?;
        let news = if added.is_empty() { News::PapersNotFound } else { News::PapersFound };
        request.log(tx, Some(user.id), news.as_str(), &added)?;
        message.iter().try_for_each(|text| messages::insert(tx, user, &request, text))?;
        request.tell_reader(tx, news, &added)
    })
}
