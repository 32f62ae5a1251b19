//! Staff withhold pages, or parts of pages, from everyone or from the reader of one request.

pub mod change;
pub mod suggestions;
pub mod transcription;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use crate::domain::ids::{RecordId, RedactionId, RequestId};
use crate::domain::people::Role;
use crate::domain::redaction::{Area, RedactionKind};
use crate::domain::time::Moment;
use crate::domain::workflow::Party;
use crate::infra::archive::Archive;
use crate::infra::audit::Subject;
use crate::infra::db::Tx;
use crate::infra::db::schema::{files, items, records, redactions as stored, requests};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock;
use crate::services::accounts::User;
use crate::services::catalogue::content::{self, File};
use crate::services::catalogue::redactions::{self, Covers};
use crate::services::catalogue::{self, Record, is_visible, page_text};
use crate::services::reading;
use crate::services::reading::audience::Audience;
use crate::services::requests::Request;

const MOST_LISTED: i64 = 200;

/// A document, and whom its redactions are for.
pub struct Scope {
    pub record: Record,
    /// Without one, everyone.
    pub request: Option<Request>,
    /// Each with the number of its first page.
    files: Vec<(File, i32)>,
    /// An archivist sees a conditional document only while it waits for them.
    pub may_look: bool,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Redaction")]
pub struct Listed {
    pub id: RedactionId,
    pub page: i32,
    pub kind: RedactionKind,
    pub area: Area,
    pub for_everyone: bool,
    pub reason: String,
    pub created_at: Moment,
}

#[derive(Serialize, JsonSchema)]
pub struct Redactions {
    pub entries: Vec<Listed>,
    /// A file was replaced, and is withheld whole until staff have looked at it.
    pub awaits_review: bool,
    /// To send back with the end of a review.
    pub version: String,
}

/// What a reader gets of one page.
#[derive(Default)]
pub struct Outcome {
    pub covers: Vec<Area>,
    /// What is left of its text, if anything is withheld.
    pub text: Option<String>,
}

impl Scope {
    pub fn open(tx: &mut Tx, user: &User, id: &RecordId, code: &str) -> Result<Self> {
        user.require(&[Role::Archivist, Role::Authority])?;
        let record = catalogue::find(tx, id)?;
        let mut may_look = record.access.honours_approval(user.role == Role::Authority);
        let mut request = None;
        if !code.trim().is_empty() {
            let found = Request::find(tx, code)?.ok_or_else(Error::not_found)?;
            may_look |= found.item_for(tx, id)?.waits_for(Party::Archivist);
            if found.reader_id == user.id {
                return Err(Error::refused(Kind::Forbidden, "own_request"));
            }
            request = Some(found);
        }
        if record.pages == 0 {
            return Err(Error::refused(Kind::Conflict, "no_pages"));
        }
        let (mut files, mut first) = (Vec::new(), 1);
        for file in content::files(tx, &record)?.into_iter().filter(|it| it.pages > 0) {
            first += file.pages;
            files.push((file.clone(), first - file.pages));
        }
        Ok(Self { record, request, files, may_look })
    }

    fn request_id(&self) -> Option<RequestId> {
        self.request.as_ref().map(|it| it.id)
    }

    /// A box that was drawn on a page must not land on the page that has replaced it.
    pub fn files_version(&self) -> String {
        optimistic_lock::of(
            &self.files.iter().map(|(it, first)| (&it.sha256, first)).collect::<Vec<_>>(),
        )
    }

    fn require_look(&self) -> Result<()> {
        let refusal = || Error::refused(Kind::Forbidden, "redaction_unseen");
        if self.may_look { Ok(()) } else { Err(refusal()) }
    }

    /// To see its pages whole. That is noted.
    pub fn audience(&self, archive: &Archive, user: &User) -> Result<Audience> {
        self.require_look()?;
        let detail = json!({ "request": self.request.as_ref().map(|it| &it.code) });
        reading::note_sitting(
            archive,
            user,
            Subject::Record(&self.record.id),
            "original_seen",
            &detail,
        )?;
        Ok(Audience::redacting(user, self.record.clone()))
    }

    pub fn outcome(&self, tx: &mut Tx, number: i32) -> Result<Outcome> {
        let holder = self.files.iter().rfind(|(_, first)| *first <= number);
        let Some((file, first)) = holder.filter(|_| self.may_look) else {
            return Ok(Outcome::default());
        };
        let covers = Covers::of(tx, &file.sha256, self.request_id())?;
        let covers = covers.as_drawn((number - first) as usize).to_vec();
        let layers = page_text::layers(tx, &self.record, number..=number, self.request_id())?;
        let text = page_text::joined(layers).pop().map(|(_, text)| text).unwrap_or_default();
        Ok(Outcome { text: (!covers.is_empty()).then_some(text), covers })
    }

    pub fn list(&self, tx: &mut Tx) -> Result<Redactions> {
        let mut entries = Vec::new();
        for (file, first) in &self.files {
            let rows = redactions::of_file(tx, &file.sha256, self.request_id())?.into_iter();
            entries.extend(rows.map(|(id, row)| Listed {
                id,
                page: first + row.page,
                kind: row.kind,
                area: row.area(),
                for_everyone: row.request_id.is_none(),
                // It may have been written of another record that has the same file.
                reason: if row.record_id.as_ref() == Some(&self.record.id) {
                    row.reason
                } else {
                    String::new()
                },
                created_at: row.created_at,
            }));
        }
        let awaits_review = entries.iter().any(|it| it.kind == RedactionKind::Review);
        entries.retain(|it| it.kind != RedactionKind::Review);
        entries.sort_by_key(|it| (it.page, it.id));
        let version = redactions::version(tx, &self.record.id, self.request_id())?;
        Ok(Redactions { entries, awaits_review, version: optimistic_lock::of(&version) })
    }
}

#[derive(Serialize, JsonSchema)]
pub struct Review {
    pub record: Record,
    /// The code of the request that it is withheld in, unless it is withheld from everyone.
    pub request: Option<String>,
}

/// The documents whose redactions wait for a review, as far as anyone still needs them.
pub fn reviews(tx: &mut Tx, user: &User) -> Result<Vec<Review>> {
    use crate::domain::workflow::ItemState::{Active, Approved, Pending, Ready, Referred};
    user.require(&[Role::Archivist, Role::Authority])?;
    let rows = stored::table
        .inner_join(files::table.on(files::sha256.eq(stored::sha256)))
        .inner_join(records::table.on(records::id.eq(files::record_id)))
        .filter(stored::kind.eq(RedactionKind::Review))
        .filter(is_visible());
    let live =
        items::table.filter(items::state.eq_any([Pending, Referred, Approved, Active, Ready]));
    let live = live.filter(items::record_id.eq(records::id)).select(items::request_id.nullable());
    let rows = rows.filter(stored::request_id.is_null().or(stored::request_id.eq_any(live)));
    let rows = rows.order(stored::id).limit(MOST_LISTED);
    let mut all = Vec::new();
    for (record, request) in rows
        .select((Record::as_select(), stored::request_id))
        .load::<(Record, Option<RequestId>)>(tx.conn)?
    {
        let code = request.map(|id| requests::table.find(id).select(requests::code).first(tx.conn));
        all.push(Review { record, request: code.transpose()? });
    }
    all.dedup_by(|a, b| (&a.record.id, &a.request) == (&b.record.id, &b.request));
    Ok(all)
}
