//! Readers as the counter knows them.

use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{AccountMeasure, Person, invitation};
use crate::domain::ids::UserId;
use crate::domain::people::{AccountState, IdentityKind};
use crate::formats::qr::Qr;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::Result;
use crate::infra::i18n::{Language, Text};
use crate::infra::optimistic_lock::Seen;
use crate::services::accounts::profile::{Identity, Particulars};
use crate::services::accounts::{User, counter, directory, issue, registration};
use crate::services::notifications;
use crate::services::requests::settle::settle_withdrawn;
use crate::services::requests::view::{self, RequestView};
use crate::web::http::call::Call;
use crate::web::http::caller::Archivist;
use crate::web::http::input::{Input, Query, Words};
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Empty, Json, Reply};
use crate::web::requests::desk::{Tabs, tabs};

#[derive(Template)]
#[template(path = "desk/readers.html")]
struct Readers<'a> {
    page: Page<'a>,
    tabs: Tabs,
    found: Listing<User>,
}

pub fn readers(
    call: &Call,
    user: Archivist,
    Query(Words { q }): Query<Words>,
    paging: Paging,
) -> Result<Reply<Json<Listing<User>>>> {
    call.reply(call.read(|tx| directory::readers(tx, &user, &q, paging))?, |found| {
        Reply::html(&Readers { page: Page::new(call)?, tabs: tabs(call, None)?, found })
    })
}

#[derive(Template)]
#[template(path = "desk/reader.html")]
struct Reader<'a> {
    page: Page<'a>,
    tabs: Tabs,
    person: &'a User,
    identity: Identity,
    is_unreachable: bool,
    requests: Listing<RequestView>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct ReaderFile {
    reader: Person,
    requests: Listing<RequestView>,
    version: String,
}

pub fn reader(
    call: &Call,
    user: Archivist,
    Path(id): Path<UserId>,
    paging: Paging,
) -> Result<Reply<Json<ReaderFile>>> {
    let person = &call.read(|tx| directory::reader(tx, &user, id))?;
    let file = ReaderFile {
        reader: Person::of(call, person, &user)?,
        requests: call.read(|tx| view::own(tx, person, paging))?,
        version: person.version(),
    };
    call.reply(file, |ReaderFile { requests, .. }| {
        let identity = Identity::of(person, &call.archive().keys)?;
        Reply::html(&Reader {
            page: Page::new(call)?,
            tabs: tabs(call, None)?,
            is_unreachable: call.read(|tx| notifications::is_unreachable(tx, id))?,
            identity,
            person,
            requests,
        })
    })
}

#[derive(Template)]
#[template(path = "desk/new_reader.html")]
struct Form<'a> {
    page: Page<'a>,
    tabs: Tabs,
    consent: Text,
}

pub fn form(call: &Call, _: Archivist) -> Result<Reply> {
    let consent = registration::consent_text(&call.archive().config.name, Language::Vietnamese);
    Reply::html(&Form { page: Page::new(call)?, tabs: tabs(call, None)?, consent })
}

#[derive(Template)]
#[template(path = "desk/slip.html")]
struct Slip<'a> {
    page: Page<'a>,
    person: &'a User,
    link: String,
    qr: Qr,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct ReaderWithLink {
    reader: User,
    /// Sets a password. It is given only for a reader who has no e-mail address.
    link: Option<String>,
}

fn hand_over(
    call: &Call,
    reader: User,
    path: Option<String>,
    done: &str,
) -> Result<Reply<Json<ReaderWithLink>>> {
    let link = path.map(|path| call.archive().config.link(&path)).transpose()?;
    call.created(ReaderWithLink { reader, link }, |ReaderWithLink { reader, link }| match link {
        Some(link) => Reply::html(&Slip {
            page: Page::new(call)?,
            qr: Qr::new(&link)?,
            person: &reader,
            link,
        }),
        None => Ok(Reply::done(format_args!("/desk/readers/{}", reader.id), done)),
    })
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default, extend("allOf" = [{ "required": ["id_number"] }]))]
pub struct Consent {
    #[schemars(extend("const" = true))]
    consent: bool,
}

pub fn add(
    call: &Call,
    user: Archivist,
    Input(form): Input<Particulars>,
    Input(Consent { consent }): Input<Consent>,
) -> Result<Reply<Json<ReaderWithLink>>> {
    let (reader, path) = issue::add_at_counter(call.archive(), &user, &form, consent)?;
    hand_over(call, reader, path, invitation(call))
}

pub fn correct(
    call: &Call,
    user: Archivist,
    Path(id): Path<UserId>,
    Input(form): Input<Particulars>,
    seen: Seen,
) -> Result<Reply<Json<ReaderWithLink>>> {
    let (reader, path) =
        counter::correct(call.archive(), &user, id, &form, &seen, settle_withdrawn)?;
    hand_over(call, reader, path, "saved")
}

pub fn link(
    call: &Call,
    user: Archivist,
    Path(id): Path<UserId>,
) -> Result<Reply<Json<ReaderWithLink>>> {
    let (reader, path) = counter::link(call.archive(), &user, id, settle_withdrawn)?;
    hand_over(call, reader, Some(path), "saved")
}

pub fn change(
    call: &Call,
    user: Archivist,
    Path(id): Path<UserId>,
    Input(measure): Input<AccountMeasure>,
    seen: Seen,
) -> Result<Reply<Empty>> {
    measure.apply(call, &user, id, &seen)?;
    Ok(call.done(format_args!("/desk/readers/{id}"), "saved"))
}
