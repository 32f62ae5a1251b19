//! The draft of a result. It is put together anew for every use, from the sources that are granted
//! at that moment, so nothing of a closed or unapproved record can stay in it.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::passages;
pub use super::passages::{Origin, Passage};
use super::statistics::{self, Chart};
use crate::accounts::{self, User};
use crate::archive::Archive;
use crate::catalogue::Record;
use crate::db::Tx;
use crate::db::schema::drafts;
use crate::domain::codes::DOCUMENT_TYPE;
use crate::domain::ids::ItemId;
use crate::domain::inquiry::{Form, Inquiry, ListField};
use crate::domain::people::Role;
use crate::error::{Error, Kind, Result};
use crate::i18n::Language;
use crate::reading;
use crate::requests::{Item, Request};
use crate::search::inside::Wanted;
use crate::secrets::sha256_hex;

const EXTRACTS_PER_SOURCE: usize = 5;
const SYNTHESIS_PER_SOURCE: usize = 3;

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    introduction: String,
    parts: Vec<(ItemId, Option<Passage>)>,
    /// The sources that have been drafted from.
    drafted: Vec<ItemId>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Part {
    pub item: ItemId,
    pub record: Record,
    /// `None` in a list and in statistics.
    pub passage: Option<Passage>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Draft {
    #[serde(skip)]
    pub request: Request,
    #[serde(flatten)]
    pub inquiry: Inquiry,
    /// The reader's.
    pub language: Language,
    pub introduction: String,
    pub parts: Vec<Part>,
    pub charts: Vec<Chart>,
    #[serde(skip)]
    pub sources: Vec<Item>,
    /// Changes with the wording, so that staff edit and approve only what they saw.
    pub fingerprint: String,
}

impl Part {
    pub fn field(&self, field: ListField, language: Language) -> String {
        let (record, described) = (&self.record, &self.record.description);
        let value = match field {
            ListField::Code => Some(record.code.clone()),
            ListField::Title => Some(record.title.clone()),
            ListField::Date => described.date(),
            ListField::Creator => {
                described.first_of(&["organName", "photographer", "recorder"]).map(str::to_owned)
            }
            ListField::Reference => described.reference(),
            ListField::Type => {
                described.get("typeName").map(|code| language.label(DOCUMENT_TYPE, code).to_owned())
            }
        };
        value.unwrap_or_default()
    }
}

impl Draft {
    pub(super) fn load(tx: &mut Tx, archivist: &User, code: &str) -> Result<Self> {
        let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        let inquiry =
            request.inquiry()?.ok_or_else(|| Error::refused(Kind::Conflict, "not_information"))?;
        let mut sources = request.items(tx)?;
        sources.retain(Item::is_granted);
        if sources.is_empty() {
            return Err(Error::refused(Kind::Conflict, "no_source_open"));
        }
        // What has no date comes last. Extracts follow the order of the holdings.
        sources.sort_by_cached_key(|Item { record, .. }| {
            let date = record
                .description
                .period()
                .filter(|_| matches!(inquiry.form, Form::List | Form::Synthesis));
            (date.is_none(), date, record.code.clone())
        });
        let stored: Option<String> =
            drafts::table.find(request.id).select(drafts::content).first(tx.conn).optional()?;
        let stored: Stored =
            stored.map(|json| serde_json::from_str(&json)).transpose()?.unwrap_or_default();
        let mut draft = Self {
            language: accounts::get(tx, request.reader_id)?.language,
            introduction: stored.introduction,
            parts: Vec::new(),
            charts: Vec::new(),
            fingerprint: String::new(),
            request,
            inquiry,
            sources,
        };
        draft.keep_valid(tx, stored.parts)?;
        draft.extend(tx, &stored.drafted)?;
        let wording = (
            &draft.introduction,
            &draft.parts,
            draft.sources.iter().map(|it| it.id).collect::<Vec<_>>(),
        );
        draft.fingerprint = sha256_hex(serde_json::to_vec(&wording)?);
        if draft.inquiry.form == Form::Statistics {
            let fonds: Vec<&Record> = draft.parts.iter().map(|part| &part.record).collect();
            draft.charts = statistics::of(tx, &fonds, draft.language)?;
        }
        Ok(draft)
    }

    /// A passage also goes when a corrected package no longer has it on that page.
    fn keep_valid(&mut self, tx: &mut Tx, parts: Vec<(ItemId, Option<Passage>)>) -> Result<()> {
        for (item, passage) in parts {
            let Some(Item { record, .. }) = self.sources.iter().find(|it| it.id == item) else {
                continue;
            };
            if let Some(Passage { page, text, origin }) = &passage
                && (*page > record.pages
                    || (*origin != Origin::Staff
                        && passages::origin_of(tx, record, *page, text)? == Origin::Staff))
            {
                continue;
            }
            self.parts.push(Part { item, record: record.clone(), passage });
        }
        Ok(())
    }

    fn extend(&mut self, tx: &mut Tx, drafted: &[ItemId]) -> Result<()> {
        let (wanted, form) = (Wanted::new(tx, &self.inquiry.subject)?, self.inquiry.form);
        for Item { id, record, .. } in self.sources.iter().filter(|it| !drafted.contains(&it.id)) {
            if !form.quotes() {
                self.parts.push(Part { item: *id, record: record.clone(), passage: None });
                continue;
            }
            let most =
                if form == Form::Synthesis { SYNTHESIS_PER_SOURCE } else { EXTRACTS_PER_SOURCE };
            for passage in passages::best(tx, record, &wanted, most)? {
                let mut earlier = self.parts.iter().filter_map(|part| part.passage.as_ref());
                if form == Form::Extracts
                    || !earlier.any(|it| passages::repeats(&it.text, &passage.text))
                {
                    self.parts.push(Part {
                        item: *id,
                        record: record.clone(),
                        passage: Some(passage),
                    });
                }
            }
        }
        Ok(())
    }

    pub(super) fn require_seen(&self, fingerprint: &str) -> Result<()> {
        let is_seen = fingerprint.is_empty() || fingerprint == self.fingerprint;
        if is_seen { Ok(()) } else { Err(Error::refused(Kind::Conflict, "draft_moved_on")) }
    }

    pub(super) fn store(&self, tx: &mut Tx) -> Result<()> {
        let stored = Stored {
            introduction: self.introduction.clone(),
            parts: self.parts.iter().map(|part| (part.item, part.passage.clone())).collect(),
            drafted: self.sources.iter().map(|item| item.id).collect(),
        };
        diesel::delete(drafts::table.find(self.request.id)).execute(tx.conn)?;
        let row = (
            drafts::request_id.eq(self.request.id),
            drafts::content.eq(serde_json::to_string(&stored)?),
        );
        diesel::insert_into(drafts::table).values(row).execute(tx.conn)?;
        Ok(())
    }
}

pub fn show(archive: &Archive, archivist: &User, code: &str) -> Result<Draft> {
    let draft = archive.db.read(|tx| Draft::load(tx, archivist, code))?;
    let records: Vec<_> = draft.sources.iter().map(|item| &item.record.id).collect();
    reading::record_sitting(
        archive,
        archivist,
        &draft.request,
        "draft_seen",
        &json!({ "records": records }),
    )?;
    Ok(draft)
}
