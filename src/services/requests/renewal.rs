//! A reader asks for more time. The law allows 15 days from an approval, so a renewal is a new
//! request for the same documents. It is decided again, and pays only for the days that it adds.

use diesel::prelude::*;

use super::order::{Extras, Order};
use super::submit::{self, Source, Submission};
use super::{Item, Request, RequestKind};
use crate::domain::ids::{ItemId, RecordId, RequestId};
use crate::domain::workflow::{ItemState, Party};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{items, requests};
use crate::infra::error::{Error, Kind, Result};
use crate::services::accounts::User;
use crate::services::catalogue::destroyed::UNDER_WAY;
use crate::services::catalogue::redactions;

/// The running items of a request to read that no other request than `but` is renewing.
fn renewable(tx: &mut Tx, request: &Request, but: Option<&Request>) -> Result<Vec<Item>> {
    use ItemState::{Active, Approved, Pending, Referred};
    let others =
        items::table.inner_join(requests::table).filter(requests::renews_id.eq(request.id));
    let others = others.filter(requests::code.ne(but.map_or("", |it| &it.code)));
    let others = others.filter(items::state.eq_any([Pending, Referred, Approved, Active]));
    let others = others.filter(items::expires_at.is_null().or(items::expires_at.ge(tx.now)));
    let taken: Vec<RecordId> = others.select(items::record_id).load(tx.conn)?;
    let mut all = request.items(tx)?;
    all.retain(|it| {
        it.kind == RequestKind::Read && it.is_granted() && !taken.contains(&it.record.id)
    });
    Ok(all)
}

/// The unfinished items for a record in the other requests of a chain of renewals.
pub(crate) fn related(
    tx: &mut Tx,
    request: &Request,
    record: &RecordId,
) -> Result<Vec<(RequestId, ItemId)>> {
    let own = requests::table.filter(requests::reader_id.eq(request.reader_id));
    let renewals = own.filter(requests::renews_id.is_not_null());
    let links: Vec<(RequestId, RequestId)> =
        renewals.select((requests::id, requests::renews_id.assume_not_null())).load(tx.conn)?;
    let mut chain = vec![request.id];
    while let Some((new, old)) =
        links.iter().find(|it| chain.contains(&it.0) != chain.contains(&it.1))
    {
        chain.push(if chain.contains(new) { *old } else { *new });
    }
    let others = items::request_id.eq_any(chain).and(items::request_id.ne(request.id));
    let rows = items::table.filter(others).filter(items::record_id.eq(record));
    let rows = rows.filter(items::state.eq_any(UNDER_WAY));
    Ok(rows.select((items::request_id, items::id)).load(tx.conn)?)
}

pub fn is_possible(tx: &mut Tx, request: &Request) -> Result<bool> {
    Ok(request.kind == RequestKind::Read && !renewable(tx, request, None)?.is_empty())
}

/// Of the named items or, with `None`, of all that can be renewed.
pub fn renew(
    archive: &Archive,
    reader: &User,
    code: &str,
    ids: Option<&[ItemId]>,
) -> Result<Request> {
    let choose = |tx: &mut Tx, new: Option<&Request>| {
        let (request, Party::Owner) = Request::open(tx, reader, code)? else {
            return Err(Error::forbidden());
        };
        let mut items = renewable(tx, &request, new)?;
        items.retain(|item| ids.is_none_or(|ids| ids.contains(&item.id)));
        if items.is_empty() || ids.is_some_and(|ids| ids.len() != items.len()) {
            return Err(Error::refused(Kind::Conflict, "nothing_to_renew"));
        }
        Ok((request, items))
    };
    let (old, items) = archive.db.read(|tx| choose(tx, None))?;
    let is_accepted = old.priority_accepted == Some(true);
    let form = Submission {
        kind: RequestKind::Read,
        purpose: old.purpose.clone(),
        purpose_text: old.purpose_text.clone(),
        priority: old.priority.clone().filter(|_| is_accepted).unwrap_or_default(),
        records: items.iter().map(|item| item.record.id.clone()).collect(),
        reader: String::new(),
        order: Order::default(),
    };
    let research_topic = old.research_topic.clone().unwrap_or_default();
    let extras = Extras { research_topic, renews: Some(old.id), ..Extras::default() };
    submit::submit_with(archive, reader, (&form, &extras), Source::Given, &[], |tx, new| {
        let (_, still) = choose(tx, Some(new))?;
        if still.len() < items.len() {
            return Err(Error::refused(Kind::Conflict, "nothing_to_renew"));
        }
        let accepted = requests::priority_accepted.eq(is_accepted.then_some(true));
        diesel::update(requests::table.find(new.id)).set(accepted).execute(tx.conn)?;
        // Whoever decides it starts from the same terms.
        for item in &items {
            let own = items::table
                .filter(items::request_id.eq(new.id).and(items::record_id.eq(&item.record.id)));
            let terms = (
                items::on_premises.eq(item.on_premises),
                items::page_text.eq(item.page_text),
                items::donated.eq(item.donated),
            );
            diesel::update(own).set(terms).execute(tx.conn)?;
        }
        redactions::copy_for_request(tx, old.id, new.id)?;
        old.log(
            tx,
            Some(reader.id),
            "renewal_asked",
            &items.iter().map(|it| it.id).collect::<Vec<_>>(),
        )
    })
}
