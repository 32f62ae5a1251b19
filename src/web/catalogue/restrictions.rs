//! Staff change who may see a record.

use askama::Template;

use crate::domain::access::Mode;
use crate::domain::people::Role;
use crate::infra::error::Result;
use crate::infra::optimistic_lock::Seen;
use crate::services::catalogue::changes;
use crate::services::catalogue::restrictions::{self, AccessChange, Outcome, Release};
use crate::web::http::call::Call;
use crate::web::http::caller::DeskStaff;
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::reply::{Json, Reply};
use crate::web::requests::desk::{Tabs, tabs};

#[derive(Template)]
#[template(path = "desk/access.html")]
struct AccessForm<'a> {
    page: Page<'a>,
    tabs: Tabs,
    withdrawn: Vec<String>,
    version: String,
}

pub fn form(call: &Call, user: DeskStaff) -> Result<Reply> {
    let withdrawn = call.read(|tx| restrictions::lately_withdrawn(tx, &user))?;
    let version = call.read(changes::current_revision)?.to_string();
    Reply::html(&AccessForm { withdrawn, version, tabs: tabs(call, None)?, page: Page::new(call)? })
}

pub fn change(
    call: &Call,
    user: DeskStaff,
    Input(change): Input<AccessChange>,
    Input(release): Input<Release>,
    seen: Seen,
) -> Result<Reply<Json<Outcome>>> {
    let outcome = restrictions::change_as_seen(call.archive(), &user, &change, &release, &seen)?;
    call.reply(outcome, |outcome| {
        Ok(Reply::done("/desk/access", &format!("access_{}", outcome.access)))
    })
}
