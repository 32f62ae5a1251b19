//! "Find my papers": the reader's form, the archivist's search, and who may make it.

use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::{RequestJson, changed};
use crate::domain::codes;
use crate::infra::error::{Error, Result};
use crate::services::accounts::search_powers::{self, PowerChange};
use crate::services::requests::order::Extras;
use crate::services::requests::seeking::{self, Conclusion, PersonSearch};
use crate::services::requests::submit::{self, Source, Submission};
use crate::web::http::call::Call;
use crate::web::http::caller::{Active, Anyone, Archivist, Authority};
use crate::web::http::extract::Uploads;
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, Input, MappedInput};
use crate::web::http::page::Page;
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Empty, Json, Reply};

#[derive(Template)]
#[template(path = "requests/my_papers.html")]
struct Asking<'a> {
    page: Page<'a>,
    can_sign: bool,
}

pub fn form(call: &Call, _: Anyone) -> Result<Reply> {
    Reply::html(&Asking { page: Page::new(call)?, can_sign: call.archive().signer().is_ok() })
}

pub fn ask(
    call: &Call,
    user: Active,
    MappedInput(submission): MappedInput<Submission>,
    Input(extras): Input<Extras>,
    Uploads(uploads): Uploads,
) -> Result<Reply> {
    if extras.person.trim().is_empty() {
        return Err(Error::invalid_field("person", "required"));
    }
    let request = submit::submit_with(
        call.archive(),
        &user,
        (&submission, &extras),
        Source::Given,
        &uploads,
        |_, _| Ok(()),
    )?;
    Ok(Reply::done(format_args!("/requests/{}", request.code), "submitted"))
}

#[derive(Template)]
#[template(path = "desk/person_search.html")]
struct Searching<'a> {
    page: Page<'a>,
    code: String,
    search: PersonSearch,
}

pub fn show(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
) -> Result<Reply<Json<PersonSearch>>> {
    call.reply(call.read(|tx| seeking::show(tx, &user, &code))?, |search| {
        Reply::html(&Searching { page: Page::new(call)?, code: code.trim().to_uppercase(), search })
    })
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Within {
    /// The code of a fonds, series or dossier. Without it, the whole archive is searched.
    within: String,
}

pub fn start(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    Input(form): Input<Within>,
) -> Result<Reply<Json<PersonSearch>>> {
    seeking::start(call.archive(), &user, &code, &form.within)?;
    call.reply(call.read(|tx| seeking::show(tx, &user, &code))?, |_| {
        Ok(Reply::redirect(format_args!("/requests/{}/person-search", code.trim().to_uppercase())))
    })
}

impl FromForm for Conclusion {
    fn from_form(form: &Fields) -> Result<Self> {
        let codes = form.all("found").chain(form.get("codes").lines()).map(String::from).collect();
        Ok(Self { codes, message: form.text("message") })
    }
}

pub fn conclude(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    MappedInput(form): MappedInput<Conclusion>,
) -> Result<Reply<Json<RequestJson>>> {
    seeking::conclude(call.archive(), &user, &code, &form)?;
    changed(call, &user, &code, "saved")
}

pub fn empower(
    call: &Call,
    user: Authority,
    Input(form): Input<PowerChange>,
) -> Result<Reply<Empty>> {
    search_powers::change(call.archive(), &user, &form)?;
    Ok(call.done("/desk/openings", "saved"))
}
