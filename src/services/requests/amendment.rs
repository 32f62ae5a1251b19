//! Staff send a request back, and its reader mends it. The time to decide it then starts again.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use super::basket::Basket;
use super::order::Order;
use super::{Item, Request, RequestKind, submit};
use crate::domain::access::Access;
use crate::domain::codes;
use crate::domain::ids::RecordId;
use crate::domain::people::Role;
use crate::domain::workflow::{ItemState, Party};
use crate::infra::archive::Archive;
use crate::infra::db::schema::{items, requests};
use crate::infra::db::{Tx, calendar};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock::Seen;
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::notifications::News;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Amendment {
    /// What is left out stays as it is.
    #[schemars(extend("enum" = codes::PURPOSE.codes_or_blank()))]
    pub purpose: String,
    #[schemars(length(max = 2000))]
    pub purpose_text: Option<String>,
    /// To add to a request to read or for copies.
    pub records: Vec<RecordId>,
}

/// An approval rests on the purpose, so that can change only while nothing has been approved.
pub fn can_return(request: &Request, items: &[Item]) -> bool {
    let is_untouched = |it: &Item| it.round_id.is_none() || it.state == ItemState::Refused;
    request.returned_for.is_none()
        && items.iter().all(is_untouched)
        && (request.seeking || items.iter().any(|it| it.state.decider().is_some()))
}

pub fn send_back(
    archive: &Archive,
    user: &User,
    code: &str,
    reason: &str,
    seen: &Seen,
) -> Result<()> {
    archive.db.write(|tx| {
        let (request, _) = Request::open_as(tx, user, &[Role::Archivist, Role::Authority], code)?;
        let mut checks = Checks::default();
        let reason = checks.paragraph("reason", reason, 1000);
        let reason = checks.required("reason", reason);
        checks.finish()?;
        seen.require(|| request.version(tx))?;
        if !can_return(&request, &request.load_items(tx, None)?) {
            return Err(Error::refused(Kind::Conflict, "cannot_return"));
        }
        diesel::update(requests::table.find(request.id))
            .set(requests::returned_for.eq(reason))
            .execute(tx.conn)?;
        request.log(tx, Some(user.id), "returned", &[])?;
        request.tell_reader(tx, News::Returned, &[])
    })
}

fn add_records(archive: &Archive, tx: &mut Tx, request: &Request, ids: &[RecordId]) -> Result<()> {
    if request.kind == RequestKind::Information || request.renews_id.is_some() {
        return Err(Error::invalid_field("records", "not_addable"));
    }
    let (held, limit) = (request.load_items(tx, None)?, archive.config.requests.max_documents);
    let mut documents = submit::documents_of(archive, tx, ids)?;
    documents.retain(|new| held.iter().all(|it| it.record.id != new.id));
    if held.len() + documents.len() > usize::from(limit) {
        return Err(Error::refused(Kind::Invalid, "too_many_documents").with("limit", limit));
    }
    let order = Order { copy_type: request.copy_type, ..Order::default() };
    let wanted = order.apply_to(archive, tx, documents)?;
    submit::add_items(tx, request, &wanted)?;
    Basket::of_user(request.reader_id).take_out(tx, ids)
}

pub fn amend(archive: &Archive, reader: &User, code: &str, form: &Amendment) -> Result<()> {
    // Opening the key may take a while, which must not be under the write lock.
    if !form.records.is_empty() {
        archive.signer().ok();
    }
    archive.db.write(|tx| {
        let (request, Party::Owner) = Request::open(tx, reader, code)? else {
            return Err(Error::forbidden());
        };
        let mut checks = Checks::default();
        let purpose = checks.code("purpose", &form.purpose, codes::PURPOSE);
        let text = form
            .purpose_text
            .as_ref()
            .map(|it| checks.paragraph("purpose_text", it, 2000).unwrap_or_default());
        checks.finish()?;
        if request.returned_for.is_none() {
            return Err(Error::refused(Kind::Conflict, "not_returned"));
        }
        if !form.records.is_empty() {
            add_records(archive, tx, &request, &form.records)?;
        }
        // The archivist's opinion was of the request as it stood.
        let referred = items::table
            .filter(items::request_id.eq(request.id).and(items::state.eq(ItemState::Referred)));
        diesel::update(referred).set(items::state.eq(ItemState::Pending)).execute(tx.conn)?;
        let items = request.items(tx)?;
        let has_conditional = items
            .iter()
            .any(|it| it.state == ItemState::Pending && it.record.access == Access::Conditional);
        let days =
            submit::working_days(&archive.config, request.kind, has_conditional || request.seeking);
        let mended = (
            requests::returned_for.eq(None::<String>),
            requests::purpose.eq(purpose.as_ref().unwrap_or(&request.purpose)),
            requests::purpose_text.eq(text.as_ref().unwrap_or(&request.purpose_text)),
            requests::working_days.eq(i32::from(days)),
            requests::due_at.eq(calendar::load(tx)?.due(tx.now, days)),
        );
        diesel::update(requests::table.find(request.id)).set(mended).execute(tx.conn)?;
        request.log(tx, Some(reader.id), "amended", &[])?;
        request.tell_desk(tx, News::Waiting)
    })
}
