//! Topics. Archivists edit them on the pages that everyone sees.

use askama::Template;

use crate::domain::ids::TopicId;
use crate::domain::people::Role;
use crate::infra::db::Paging;
use crate::infra::error::Result;
use crate::infra::optimistic_lock::Seen;
use crate::services::catalogue::topics::{self, Caption, Details, Selection, Topic, TopicText};
use crate::web::http::call::Call;
use crate::web::http::caller::{Anyone, Archivist};
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, Input, MappedInput};
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Empty, Json, Reply};

#[derive(Template)]
#[template(path = "catalogue/topics.html")]
struct Topics<'a> {
    page: Page<'a>,
    topics: Vec<Topic>,
}

pub fn list(call: &Call, _: Anyone) -> Result<Reply<Json<Vec<Topic>>>> {
    call.reply(call.read(|tx| topics::all(tx, call.user().ok()))?, |topics| {
        Reply::html(&Topics { page: Page::new(call)?, topics })
    })
}

#[derive(Template)]
#[template(path = "catalogue/topic.html")]
struct TopicPage<'a> {
    page: Page<'a>,
    details: Details,
}

fn details(call: &Call, id: TopicId, paging: Paging) -> Result<Details> {
    call.read(|tx| topics::details(tx, call.user().ok(), id, paging))
}

fn saved(id: TopicId) -> Reply {
    Reply::done(format_args!("/topics/{id}"), "saved")
}

pub fn show(
    call: &Call,
    _: Anyone,
    Path(id): Path<TopicId>,
    paging: Paging,
) -> Result<Reply<Json<Details>>> {
    call.reply(details(call, id, paging)?, |details| {
        Reply::html(&TopicPage { page: Page::new(call)?, details })
    })
}

pub fn add(
    call: &Call,
    user: Archivist,
    Input(text): Input<TopicText>,
    paging: Paging,
) -> Result<Reply<Json<Details>>> {
    let id = topics::save(call.archive(), &user, None, &text)?;
    call.created(details(call, id, paging)?, |_| Ok(saved(id)))
}

pub fn reword(
    call: &Call,
    user: Archivist,
    Path(id): Path<TopicId>,
    Input(text): Input<TopicText>,
    seen: Seen,
    paging: Paging,
) -> Result<Reply<Json<Details>>> {
    topics::save_as_seen(call.archive(), &user, Some(id), &text, &seen)?;
    call.reply(details(call, id, paging)?, |_| Ok(saved(id)))
}

impl FromForm for Selection {
    fn from_form(form: &Fields) -> Result<Self> {
        let codes = |name| form.get(name).split(['\n', '\r', '\t']).map(str::to_owned).collect();
        Ok(Self { add: codes("add"), remove: codes("remove") })
    }
}

pub fn select(
    call: &Call,
    user: Archivist,
    Path(id): Path<TopicId>,
    MappedInput(selection): MappedInput<Selection>,
    paging: Paging,
) -> Result<Reply<Json<Details>>> {
    topics::select(call.archive(), &user, id, &selection)?;
    call.reply(details(call, id, paging)?, |_| {
        Ok(call.next().map_or_else(|| saved(id), Reply::redirect))
    })
}

pub fn caption(
    call: &Call,
    user: Archivist,
    Path(id): Path<TopicId>,
    Input(form): Input<Caption>,
    seen: Seen,
    paging: Paging,
) -> Result<Reply<Json<Details>>> {
    topics::caption(call.archive(), &user, id, &form, &seen)?;
    call.reply(details(call, id, paging)?, |_| Ok(saved(id)))
}

pub fn delete(call: &Call, user: Archivist, Path(id): Path<TopicId>) -> Result<Reply<Empty>> {
    topics::delete(call.archive(), &user, id)?;
    Ok(call.done("/topics", "deleted"))
}
