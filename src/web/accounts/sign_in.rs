//! Signing in and out: by password, second factor or OpenID Connect.

use actix_web::http::StatusCode;
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::domain::people::Role;
use crate::infra::error::{Error, Kind, Result};
use crate::services::accounts::oidc;
use crate::services::accounts::sessions::{self, Issued};
use crate::services::accounts::sign_in::{self, Credentials, Step};
use crate::services::requests::basket::Basket;
use crate::web::http::call::{Call, SESSION_COOKIE, VISITOR_COOKIE, VISITOR_LIFE};
use crate::web::http::caller::{Anyone, SignedIn};
use crate::web::http::input::{Input, Query};
use crate::web::http::page::Page;
use crate::web::http::reply::{Empty, Json, Reply};

#[derive(Template)]
#[template(path = "accounts/login.html")]
struct Login<'a> {
    page: Page<'a>,
}

pub fn form(call: &Call, _: Anyone) -> Result<Reply> {
    Reply::html(&Login { page: Page::new(call)? })
}

/// Gives the browser its session in place of any other, and the account what the browser had picked.
pub(super) fn enter(call: &Call, issued: &Issued, reply: Reply) -> Result<Reply> {
    let archive = call.archive();
    call.session.iter().try_for_each(|old| sessions::sign_out(archive, old))?;
    sign_in::remember_browser(archive, &issued.user, &call.visitor)?;
    Basket::of_visitor(&call.visitor).empty_into(archive, &Basket::of_user(issued.user.id))?;
    Ok(reply.cookie(&call.cookie(
        SESSION_COOKIE,
        &issued.token,
        issued.expires_at.0 - archive.db.now().0,
    )))
}

pub fn submit(call: &Call, _: Anyone, Input(credentials): Input<Credentials>) -> Result<Reply> {
    go_on(
        call,
        sign_in::with_password_in(call.archive(), &credentials, &call.device(), &call.visitor)?,
    )
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct SecondFactor {
    /// From the authenticator, or a recovery code.
    otp: String,
}

/// The API takes the password and the code in one request.
pub fn create_token(
    call: &Call,
    _: Anyone,
    Input(credentials): Input<Credentials>,
    Input(SecondFactor { otp }): Input<SecondFactor>,
) -> Result<Reply<Json<Issued>>> {
    let (archive, device) = (call.archive(), call.device());
    let issued = match sign_in::with_password(archive, &credentials, &device)? {
        Step::SignedIn(issued) => *issued,
        Step::CodeNeeded(_) if otp.is_empty() => {
            return Err(Error::refused(Kind::Unauthenticated, "code_needed"));
        }
        Step::CodeNeeded(ticket) => sign_in::with_code(archive, &ticket, &otp, &device)?,
    };
    Ok(Reply::json(&issued)?.status(StatusCode::CREATED))
}

#[derive(Template)]
#[template(path = "accounts/code.html")]
struct CodeForm<'a> {
    page: Page<'a>,
    ticket: &'a str,
}

/// Proves that the password was right.
#[derive(Deserialize, JsonSchema)]
pub struct Ticket {
    ticket: String,
}

pub fn code_form(call: &Call, _: Anyone, Input(Ticket { ticket }): Input<Ticket>) -> Result<Reply> {
    if call.refusal.as_ref().is_some_and(|refusal| refusal.fields.is_empty()) {
        return form(call, Anyone);
    }
    Reply::html(&CodeForm { page: Page::new(call)?, ticket: &ticket })
}

pub fn submit_code(
    call: &Call,
    _: Anyone,
    Input(Ticket { ticket }): Input<Ticket>,
    Input(SecondFactor { otp }): Input<SecondFactor>,
) -> Result<Reply> {
    let issued = sign_in::with_code(call.archive(), &ticket, &otp, &call.device())?;
    go_on(call, Step::SignedIn(issued.into()))
}

pub fn to_provider(call: &Call, _: Anyone) -> Result<Reply> {
    // Someone who comes by a direct link has seen no page, and so has no cookie yet.
    let visitor = call.cookie(VISITOR_COOKIE, &call.visitor, VISITOR_LIFE);
    Ok(Reply::redirect(oidc::start(call.archive(), &call.visitor, &call.client)?).cookie(&visitor))
}

/// A person who was linking is signed in, and gets their own page again.
pub(crate) fn provider_form(call: &Call, _: Anyone) -> Result<Reply> {
    match call.session().ok().filter(|_| oidc::is_linking(call.query.get("state"))) {
        Some(session) => super::security::show(call, SignedIn(session.clone())).map(Reply::cast),
        None => form(call, Anyone),
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct ProviderAnswer {
    state: String,
    code: String,
}

pub fn from_provider(
    call: &Call,
    _: Anyone,
    Query(ProviderAnswer { state, code }): Query<ProviderAnswer>,
) -> Result<Reply> {
    if oidc::is_linking(&state) {
        let caller = (call.visitor.as_str(), call.client.as_str());
        oidc::finish_linking(call.archive(), call.session()?, caller, (&state, &code))?;
        return Ok(Reply::done("/account/security", "provider_linked"));
    }
    go_on(call, oidc::finish(call.archive(), &call.visitor, &state, &code, call.device())?)
}

fn go_on(call: &Call, step: Step) -> Result<Reply> {
    let issued = match step {
        Step::SignedIn(issued) => issued,
        Step::CodeNeeded(ticket) => {
            return Reply::html(&CodeForm { page: Page::new(call)?, ticket: &ticket });
        }
    };
    let has_picked = !call.read(|tx| Basket::of_visitor(&call.visitor).ids(tx))?.is_empty();
    let start = match issued.user.role {
        _ if !issued.user.is_active() => "/account",
        Role::Reader if has_picked => "/basket",
        Role::Reader => "/requests",
        Role::Archivist | Role::Authority => "/desk",
        Role::Admin => "/admin",
    };
    enter(call, &issued, Reply::redirect(call.next().unwrap_or(start)))
}

pub fn sign_out(call: &Call, SignedIn(session): SignedIn) -> Result<Reply<Empty>> {
    sessions::sign_out(call.archive(), &session)?;
    let reply = call.done("/", "signed_out");
    Ok(if call.is_api { reply } else { reply.cookie(&call.cookie(SESSION_COOKIE, "", 0)) })
}
