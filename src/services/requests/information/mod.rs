//! Requests for information (art. 44-47). Their sources are decided and paid for as items are; then
//! the portal drafts, an archivist edits and approves, and the result goes out as a copy does.

pub mod draft;
pub mod edit;
mod passages;
pub mod result;
pub mod statistics;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use super::attachments::Upload;
use super::order::Extras;
use super::submit::{self, Source, Submission};
use super::{Item, Request, settle};
use crate::domain::access::Level;
use crate::domain::ids::{ItemId, RecordId};
use crate::domain::inquiry::{Form, Inquiry, ListField, MOST_FIELDS, USUAL_FIELDS};
use crate::domain::people::Role;
use crate::domain::workflow::ItemState;
use crate::infra::archive::Archive;
use crate::infra::db::schema::items;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::{self, browse};
use crate::services::search::{self, Facet, Index, Search};

const MOST_COUNTED: u32 = 20_000;

/// As typed.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Question {
    pub form: Option<Form>,
    #[schemars(length(max = 200))]
    pub subject: String,
    #[schemars(length(max = MOST_FIELDS))]
    pub fields: Vec<ListField>,
}

impl Question {
    fn checked(mut self) -> Result<Inquiry> {
        let mut checks = Checks::default();
        checks.ensure(self.form.is_some(), "form", "choice");
        let subject = checks.line("question", &self.subject, 200).unwrap_or_default();
        checks.ensure(
            !subject.is_empty() || self.form == Some(Form::Statistics),
            "question",
            "required",
        );
        self.fields.sort();
        self.fields.dedup();
        if self.form == Some(Form::List) && self.fields.len() > MOST_FIELDS {
            checks.fail("fields", "too_many_fields", MOST_FIELDS as i64);
        }
        checks.finish()?;
        let fields = match self.form {
            Some(Form::List) if self.fields.is_empty() => USUAL_FIELDS.into(),
            Some(Form::List) => self.fields,
            _ => Vec::new(),
        };
        Ok(Inquiry { form: self.form.unwrap_or(Form::List), subject, fields })
    }
}

fn search_for(inquiry: &Inquiry, extras: &Extras) -> Search {
    Search { from: extras.from_year, to: extras.to_year, ..Search::of(&inquiry.subject) }
}

/// Art. 44.3b: the records of these fonds that have all the words of the subject and lie in the period.
fn counted(
    archive: &Archive,
    index: &Index,
    mut search: Search,
    fonds: &[RecordId],
) -> Result<Vec<RecordId>> {
    search
        .filters
        .insert(Facet::Fonds, fonds.iter().map(|it| it.0.as_str()).collect::<Vec<_>>().join("\n"));
    let found = search::full_matches(archive, index, &search, MOST_COUNTED + 1)?;
    match found.len() {
        0 => Err(Error::invalid_field("question", "no_sources")),
        count if count > MOST_COUNTED as usize => {
            Err(Error::refused(Kind::Invalid, "too_many_documents").with("limit", MOST_COUNTED))
        }
        _ => Ok(found),
    }
}

/// The records that the reader named, then the best that the public search finds. The reader sees
/// the sources, so a word that stands only inside a conditional document must find none.
fn sources(
    archive: &Archive,
    index: &Index,
    (inquiry, extras): (&Inquiry, &Extras),
    named: &[RecordId],
) -> Result<Vec<RecordId>> {
    let limits = archive.config.requests;
    let (level, most) = match inquiry.form {
        Form::Statistics => (Level::Fonds, limits.max_documents),
        _ => (Level::Document, limits.max_sources),
    };
    let mut chosen = archive.db.read(|tx| match level {
        Level::Fonds => {
            let named = catalogue::find_all(tx, named)?;
            let mut fonds: Vec<_> = catalogue::find_all(tx, named.values().map(|it| &it.fonds_id))?
                .into_values()
                .collect();
            fonds.sort_by(|a, b| a.code.cmp(&b.code));
            Ok(fonds)
        }
        _ => submit::documents_of(archive, tx, named),
    })?;
    if chosen.len() > usize::from(most) {
        return Err(Error::refused(Kind::Invalid, "too_many_documents").with("limit", most));
    }
    let mut search = search_for(inquiry, extras);
    search.filters.insert(Facet::Level, level.to_string());
    if level == Level::Document {
        chosen.extend(search::records(archive, index, &search, most.into())?.entries);
    } else if chosen.is_empty() {
        chosen = archive.db.read(browse::all_fonds)?;
    }
    let mut seen = std::collections::HashSet::new();
    Ok(chosen
        .into_iter()
        .map(|record| record.id)
        .filter(|id| seen.insert(id.clone()))
        .take(most.into())
        .collect())
}

pub fn ask(
    archive: &Archive,
    index: &Index,
    sender: &User,
    question: Question,
    form: Submission,
    proofs: &[Upload],
) -> Result<Request> {
    ask_with(archive, index, sender, question, (form, Extras::default()), proofs)
}

pub(crate) fn ask_with(
    archive: &Archive,
    index: &Index,
    sender: &User,
    question: Question,
    (mut form, mut extras): (Submission, Extras),
    proofs: &[Upload],
) -> Result<Request> {
    sender.require_active()?;
    let years = [extras.from_year, extras.to_year];
    if years.iter().flatten().any(|it| !(1..=9999).contains(it))
        || !years.iter().flatten().is_sorted()
    {
        return Err(Error::invalid_field("from_year", "years"));
    }
    let inquiry = question.checked()?;
    if inquiry.form.quotes() && archive.signer().is_err() {
        return Err(Error::refused(Kind::Conflict, "cannot_certify"));
    }
    form.records = sources(archive, index, (&inquiry, &extras), &form.records)?;
    if form.records.is_empty() {
        return Err(Error::invalid_field("question", "no_sources"));
    }
    if inquiry.form == Form::Statistics && (!inquiry.subject.is_empty() || years != [None; 2]) {
        extras.counted =
            Some(counted(archive, index, search_for(&inquiry, &extras), &form.records)?);
    }
    form.order.inquiry = Some(inquiry);
    submit::submit_with(archive, sender, (&form, &extras), Source::Given, proofs, |_, _| Ok(()))
}

/// A document that the search missed. It is decided like the others.
pub fn add_source(archive: &Archive, archivist: &User, code: &str, source: &str) -> Result<()> {
    archive.db.write(|tx| {
        let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        let inquiry =
            request.inquiry()?.ok_or_else(|| Error::refused(Kind::Conflict, "not_information"))?;
        let level = if inquiry.form == Form::Statistics { Level::Fonds } else { Level::Document };
        let id = catalogue::codes::id_of(tx, source.trim())?;
        let found = catalogue::find_all(tx, [&id])?.into_values().find(|it| it.level == level);
        let (record, held) =
            (found.ok_or_else(|| Error::invalid_field("source", "unknown"))?, request.items(tx)?);
        use ItemState::{Cancelled, Expired, Lapsed};
        let is_over = |item: &Item| matches!(item.state, Cancelled | Lapsed | Expired);
        if held.iter().any(is_over)
            && held.iter().all(|it| is_over(it) || it.state == ItemState::Refused)
        {
            return Err(Error::refused(Kind::Conflict, "request_over"));
        }
        if held.iter().any(|item| item.record.id == record.id) {
            return Err(Error::refused(Kind::Invalid, "item_repeated"));
        }
        let limit = archive.config.requests.max_documents;
        if held.len() >= usize::from(limit) {
            return Err(Error::refused(Kind::Invalid, "too_many_documents").with("limit", limit));
        }
        let row = (
            items::request_id.eq(request.id),
            items::record_id.eq(&record.id),
            items::on_site.eq(false),
            items::state.eq(ItemState::Pending),
        );
        let id: ItemId = diesel::insert_into(items::table)
            .values(row)
            .returning(items::id)
            .get_result(tx.conn)?;
        request.log(tx, Some(archivist.id), "source_added", &[id])?;
        // A refund that was due for want of sources is due no more.
        settle::settle(tx, &request).map(drop)
    })
}
