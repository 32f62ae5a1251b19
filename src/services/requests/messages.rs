//! Questions and answers between staff and the reader of a request.

use std::collections::HashMap;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::Request;
use crate::domain::ids::{RequestId, UserId};
use crate::domain::time::Moment;
use crate::domain::workflow::Party;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::messages;
use crate::infra::error::Result;
use crate::infra::validate::Checks;
use crate::services::accounts::throttle::{self, Limit};
use crate::services::accounts::{self, User};
use crate::services::notifications::{self, News};

#[derive(Debug, Serialize, JsonSchema)]
pub struct Message {
    pub at: Moment,
    pub author: String,
    pub from_reader: bool,
    pub text: String,
}

/// Oldest first.
fn rows(tx: &mut Tx, request: &Request) -> Result<Vec<(UserId, Moment, String)>> {
    let own = messages::table.filter(messages::request_id.eq(request.id)).order(messages::id);
    Ok(own.select((messages::author_id, messages::created_at, messages::text)).load(tx.conn)?)
}

pub fn of(tx: &mut Tx, request: &Request) -> Result<Vec<Message>> {
    let rows = rows(tx, request)?.into_iter();
    rows.map(|(author, at, text)| {
        Ok(Message {
            at,
            text,
            from_reader: author == request.reader_id,
            author: accounts::get(tx, author)?.name,
        })
    })
    .collect()
}

/// Who wrote last, in those of these requests that have messages.
pub(super) fn last_authors(tx: &mut Tx, ids: &[RequestId]) -> Result<HashMap<RequestId, UserId>> {
    let all = messages::table.filter(messages::request_id.eq_any(ids));
    let all = all.order((messages::request_id, messages::id));
    Ok(all.select((messages::request_id, messages::author_id)).load(tx.conn)?.into_iter().collect())
}

pub(super) fn insert(tx: &mut Tx, user: &User, request: &Request, text: &str) -> Result<()> {
    diesel::insert_into(messages::table)
        .values((
            messages::request_id.eq(request.id),
            messages::author_id.eq(user.id),
            messages::text.eq(text),
            messages::created_at.eq(tx.now),
        ))
        .execute(tx.conn)?;
    request.log(tx, Some(user.id), "message_sent", &[])
}

/// The notice does not repeat the text, which stays behind the sign-in.
pub fn write(archive: &Archive, user: &User, code: &str, text: &str) -> Result<()> {
    archive.db.write(|tx| {
        let (request, party) = Request::open(tx, user, code)?;
        let mut checks = Checks::default();
        let text = checks.paragraph("message", text, 2000);
        let text = checks.required("message", text);
        checks.finish()?;
        throttle::admit(
            tx,
            &[&Limit::new(10, format_args!("messages of {} on {}", user.id, request.id))],
        )?;
        let asker =
            rows(tx, &request)?.into_iter().map(|row| row.0).rfind(|id| *id != request.reader_id);
        let asker = asker.map(|id| accounts::get(tx, id)).transpose()?;
        insert(tx, user, &request, &text)?;
        match asker.filter(|asker| asker.is_active() && asker.role.has_desk()) {
            _ if party != Party::Owner => request.tell_reader(tx, News::Message, &[]),
            Some(asker) => {
                notifications::send(tx, asker.recipient(), &request.news(News::Message, &[]))
            }
            None => request.tell_desk(tx, News::Message),
        }
    })
}
