//! The draft of a result. It is put together anew for every use, from the sources that are granted
//! at that moment, so nothing of a closed or unapproved record can stay in it.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::passages;
pub use super::passages::{Origin, Passage};
use super::statistics::{self, Chart};
use crate::domain::codes::DOCUMENT_TYPE;
use crate::domain::description::CREATORS;
use crate::domain::ids::ItemId;
use crate::domain::inquiry::{Form, Inquiry, ListField};
use crate::domain::people::Role;
use crate::formats::hashing::sha256_hex;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::drafts;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::services::accounts::{self, User};
use crate::services::catalogue::{Record, changes, content, redactions};
use crate::services::reading;
use crate::services::requests::{Item, Request};
use crate::services::search::in_document::Wanted;

const EXTRACTS_PER_SOURCE: usize = 5;
const SYNTHESIS_PER_SOURCE: usize = 3;

#[derive(Default, Serialize, Deserialize)]
struct Stored {
    introduction: String,
    introduction_in_doubt: bool,
    parts: Vec<(ItemId, Option<Passage>)>,
    sources: Vec<Source>,
}

/// A source as it was when the draft was stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Source {
    item: ItemId,
    /// The hashes of its files, and the version of its redactions if it has any.
    files: Vec<String>,
    /// Not while nothing has been found in it, since OCR may still be reading it.
    is_drafted: bool,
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
    /// A source was closed or replaced after the introduction was saved, and it may quote that source.
    pub introduction_in_doubt: bool,
    pub parts: Vec<Part>,
    pub charts: Vec<Chart>,
    #[serde(skip)]
    pub sources: Vec<Item>,
    #[serde(skip)]
    seen: Vec<Source>,
    /// What was stored when it was put together, and the catalogue's revision then.
    #[serde(skip)]
    basis: (Option<String>, i64),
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
            ListField::Creator => described.first_of(CREATORS).map(str::to_owned),
            ListField::Reference => described.reference(),
            ListField::Type => {
                described.get("typeName").map(|code| language.label(DOCUMENT_TYPE, code).to_owned())
            }
        };
        value.unwrap_or_default()
    }
}

impl Draft {
    /// It may read every page of every source, so it is not for a transaction that writes.
    pub(super) fn load(tx: &mut Tx, archivist: &User, code: &str) -> Result<Self> {
        let mut draft = Self::assemble(tx, archivist, code, None)?;
        if draft.inquiry.form == Form::Statistics {
            let fonds: Vec<&Record> = draft.parts.iter().map(|part| &part.record).collect();
            draft.charts =
                statistics::narrowed(tx, &fonds, draft.request.narrowing(), draft.language)?;
        }
        Ok(draft)
    }

    /// The same draft as this transaction sees it, without a search for passages and without charts.
    /// `None` if it or one of its sources has changed.
    pub(super) fn reload(&self, tx: &mut Tx, archivist: &User) -> Result<Option<Self>> {
        let now = Self::assemble(tx, archivist, &self.request.code, Some(self))?;
        Ok((now.basis.0 == self.basis.0 && now.fingerprint == self.fingerprint).then_some(now))
    }

    fn assemble(tx: &mut Tx, archivist: &User, code: &str, earlier: Option<&Self>) -> Result<Self> {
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
        let json: Option<String> =
            drafts::table.find(request.id).select(drafts::content).first(tx.conn).optional()?;
        let stored: Stored = match earlier {
            Some(earlier) => earlier.to_store(),
            None => json.as_deref().map(serde_json::from_str).transpose()?.unwrap_or_default(),
        };
        let ids: Vec<_> = sources.iter().map(|it| it.record.id.clone()).collect();
        let is_checked = match earlier {
            Some(earlier) => !changes::touched_since(tx, &ids, earlier.basis.1)?,
            None => false,
        };
        let mut seen = Vec::new();
        for Item { id, record, .. } in &sources {
            let mut files = content::hashes(tx, &record.id)?;
            let redactions = redactions::version(tx, &record.id, Some(request.id))?;
            files.extend(Some(redactions).filter(|it| !it.is_empty()));
            seen.push(Source { item: *id, files, is_drafted: false });
        }
        let mut lost = Vec::new();
        for earlier in stored.sources {
            match seen.iter_mut().find(|it| it.item == earlier.item && it.files == earlier.files) {
                Some(same) => same.is_drafted = earlier.is_drafted,
                None => lost.push(earlier.item),
            }
        }
        let mut parts = stored.parts;
        parts.retain(|(item, _)| !lost.contains(item));
        let mut draft = Self {
            introduction_in_doubt: !stored.introduction.is_empty()
                && (stored.introduction_in_doubt || !lost.is_empty()),
            language: accounts::get(tx, request.reader_id)?.language,
            introduction: stored.introduction,
            parts: Vec::new(),
            charts: Vec::new(),
            basis: (json, changes::current_revision(tx)?),
            fingerprint: String::new(),
            request,
            inquiry,
            sources,
            seen,
        };
        draft.keep_valid(tx, parts, is_checked)?;
        if earlier.is_none() {
            draft.extend(tx)?;
        }
        let wording = (
            &draft.introduction,
            &draft.parts,
            draft.seen.iter().map(|it| (it.item, &it.files)).collect::<Vec<_>>(),
        );
        draft.fingerprint = sha256_hex(serde_json::to_vec(&wording)?);
        Ok(draft)
    }

    /// A passage also goes when the text of its page no longer has it.
    fn keep_valid(
        &mut self,
        tx: &mut Tx,
        parts: Vec<(ItemId, Option<Passage>)>,
        is_checked: bool,
    ) -> Result<()> {
        for (item, passage) in parts {
            let Some(source @ Item { record, .. }) = self.sources.iter().find(|it| it.id == item)
            else {
                continue;
            };
            if let Some(Passage { page, text, origin }) = &passage
                && (*page > record.pages
                    || (!is_checked
                        && *origin != Origin::Staff
                        && passages::origin_of(tx, source, *page, text)? == Origin::Staff))
            {
                continue;
            }
            self.parts.push(Part { item, record: record.clone(), passage });
        }
        Ok(())
    }

    /// The parts of a new source go before those of the first source that sorts after it.
    fn extend(&mut self, tx: &mut Tx) -> Result<()> {
        let (wanted, form) = (Wanted::new(tx, &self.inquiry.subject)?, self.inquiry.form);
        let most = if form == Form::Synthesis { SYNTHESIS_PER_SOURCE } else { EXTRACTS_PER_SOURCE };
        for (at, (source @ Item { id, record, .. }, seen)) in
            self.sources.iter().zip(&mut self.seen).enumerate()
        {
            if seen.is_drafted {
                continue;
            }
            let found: Vec<Option<Passage>> = if form.quotes() {
                passages::best(tx, source, &wanted, most)?.into_iter().map(Some).collect()
            } else {
                vec![None]
            };
            seen.is_drafted = !found.is_empty();
            let is_later =
                |part: &Part| self.sources.iter().skip(at + 1).any(|it| it.id == part.item);
            let mut place = self.parts.iter().position(is_later).unwrap_or(self.parts.len());
            for passage in found {
                let mut earlier = self.parts.iter().filter_map(|part| part.passage.as_ref());
                let is_repeat = form == Form::Synthesis
                    && passage.as_ref().is_some_and(|new| {
                        earlier.any(|it| passages::repeats(&it.text, &new.text))
                    });
                if !is_repeat {
                    self.parts.insert(place, Part { item: *id, record: record.clone(), passage });
                    place += 1;
                }
            }
        }
        Ok(())
    }

    pub(super) fn require_seen(&self, fingerprint: &str) -> Result<()> {
        let is_seen = fingerprint.is_empty() || fingerprint == self.fingerprint;
        if is_seen { Ok(()) } else { Err(Error::refused(Kind::Conflict, "draft_moved_on")) }
    }

    fn to_store(&self) -> Stored {
        Stored {
            introduction: self.introduction.clone(),
            parts: self.parts.iter().map(|part| (part.item, part.passage.clone())).collect(),
            introduction_in_doubt: self.introduction_in_doubt,
            sources: self.seen.clone(),
        }
    }

    pub(super) fn store(&self, tx: &mut Tx) -> Result<()> {
        diesel::delete(drafts::table.find(self.request.id)).execute(tx.conn)?;
        let row = (
            drafts::request_id.eq(self.request.id),
            drafts::content.eq(serde_json::to_string(&self.to_store())?),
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
