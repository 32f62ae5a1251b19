//! The desk's page on opening more: what opens soon, what waits for a review, and standing approvals.

use askama::Template;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::people::Role;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::Result;
use crate::services::accounts::search_powers::{self, Searcher};
use crate::services::catalogue::openings::{self, Opening};
use crate::services::redaction::{self, Review};
use crate::services::requests::standing::{self, StandingApprovals, StandingChange};
use crate::web::http::call::Call;
use crate::web::http::caller::{Authority, DeskStaff};
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::reply::{Empty, Json, Reply};
use crate::web::requests::desk::{Tabs, tabs};

#[derive(Serialize, JsonSchema)]
pub struct Openings {
    soon: Listing<Opening>,
    /// Secret records whose day has come. Only the authority gets any.
    secret: Vec<Opening>,
    /// Documents that are closed until their redactions are reviewed.
    redactions: Vec<Review>,
    standing: StandingApprovals,
    /// Who may search conditional text for the person of a request.
    searchers: Vec<Searcher>,
}

#[derive(Template)]
#[template(path = "desk/openings.html")]
struct Overview<'a> {
    page: Page<'a>,
    tabs: Tabs,
    all: Openings,
}

pub fn overview(call: &Call, user: DeskStaff, paging: Paging) -> Result<Reply<Json<Openings>>> {
    let all = call.read(|tx| {
        Ok(Openings {
            soon: openings::soon(tx, &user, paging)?,
            secret: openings::to_review(tx, &user)?,
            redactions: redaction::reviews(tx, &user)?,
            standing: standing::list(tx, &user)?,
            searchers: search_powers::list(tx, &user)?,
        })
    })?;
    call.reply(all, |all| {
        Reply::html(&Overview { page: Page::new(call)?, tabs: tabs(call, None)?, all })
    })
}

pub fn set_standing(
    call: &Call,
    user: Authority,
    Input(form): Input<StandingChange>,
) -> Result<Reply<Empty>> {
    standing::change(call.archive(), &user, &form)?;
    Ok(call.done("/desk/openings", "saved"))
}
