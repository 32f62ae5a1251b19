//! Signing in and out, and forgotten passwords.

use askama::Template;

use crate::accounts::links::{self, Purpose};
use crate::accounts::passwords;
use crate::accounts::sessions::{self, Credentials, Issued, SessionKind};
use crate::domain::people::Role;
use crate::error::Result;
use crate::requests::basket::Basket;
use crate::web::call::{Call, SESSION_COOKIE};
use crate::web::page::Page;
use crate::web::reply::Reply;

#[derive(Template)]
#[template(path = "accounts/login.html")]
struct Login<'a> {
    page: Page<'a>,
}

pub fn form(call: &Call) -> Result<Reply> {
    Reply::html(&Login { page: Page::new(call)? })
}

/// Gives the browser its session in place of any other, and the account what the browser had picked.
pub(super) fn enter(call: &Call, issued: &Issued, reply: Reply) -> Result<Reply> {
    let archive = call.archive();
    call.session.iter().try_for_each(|old| sessions::sign_out(archive, old))?;
    Basket::of_visitor(&call.visitor).empty_into(archive, &Basket::of_user(issued.user.id))?;
    Ok(reply.cookie(&call.cookie(
        SESSION_COOKIE,
        &issued.token,
        issued.expires_at.0 - archive.db.now().0,
    )))
}

pub fn submit(call: &Call) -> Result<Reply> {
    let credentials =
        Credentials { login: call.form.text("login"), password: call.form.text("password") };
    let issued =
        sessions::sign_in(call.archive(), &credentials, SessionKind::Browser, &call.client)?;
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

pub fn sign_out(call: &Call) -> Result<Reply> {
    sessions::sign_out(call.archive(), call.session()?)?;
    Ok(Reply::done("/", "signed_out").cookie(&call.cookie(SESSION_COOKIE, "", 0)))
}

#[derive(Template)]
#[template(path = "accounts/forgot.html")]
struct Forgot<'a> {
    page: Page<'a>,
}

pub fn forgot_form(call: &Call) -> Result<Reply> {
    Reply::html(&Forgot { page: Page::new(call)? })
}

pub fn forgot(call: &Call) -> Result<Reply> {
    passwords::send_reset_link(call.archive(), call.form.get("email"), &call.client)?;
    Ok(Reply::done("/login", "link_sent"))
}

#[derive(Template)]
#[template(path = "accounts/reset.html")]
struct Reset<'a> {
    page: Page<'a>,
    token: &'a str,
}

pub(super) fn link_token(call: &Call) -> &str {
    if call.is_post { call.form.get("token") } else { call.query.get("token") }
}

pub fn reset_form(call: &Call) -> Result<Reply> {
    let token = link_token(call);
    call.read(|tx| links::holder(tx, token, Purpose::SetPassword))?;
    Reply::html(&Reset { page: Page::new(call)?, token })
}

pub fn reset(call: &Call) -> Result<Reply> {
    passwords::reset(call.archive(), link_token(call), call.form.get("password"))?;
    Ok(Reply::done("/login", "password_set"))
}
