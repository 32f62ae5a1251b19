//! The HTML pages. Each handler fills one template of `templates/`.

pub mod account;
pub mod admin;
pub mod basket;
pub mod catalogue;
pub mod desk;
pub mod holdings;
pub mod register;
pub mod request;
pub mod search;
pub mod sign_in;
pub mod stand_in;
pub mod topics;
pub mod verify;
pub mod viewer;

use askama::Template;

use super::call::Call;
use super::page::Page;
use super::reply::Reply;
use crate::error::Result;

#[derive(Template)]
#[template(path = "error.html")]
struct ErrorPage<'a> {
    page: Page<'a>,
    message: String,
}

/// Shows the call's refusal or, without one, that the portal has failed.
pub fn error(call: &Call) -> Result<Reply> {
    let (page, message) = match &call.refusal {
        Some(refusal) => (Page::new(call)?, refusal.explain(call.language)),
        None => (Page::bare(call)?, call.language.text("error-failed").to_string()),
    };
    Reply::html(&ErrorPage { page, message })
}
