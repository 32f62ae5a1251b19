//! What imports have left for staff to decide or to do.

use askama::Template;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::people::Role;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::Result;
use crate::services::catalogue::doubts::{self, Decision, Doubt};
use crate::services::catalogue::flat_series::{self, Outdated};
use crate::web::http::call::Call;
use crate::web::http::caller::DeskStaff;
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::reply::{Empty, Json, Reply};
use crate::web::requests::desk::{Tabs, tabs};

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "CatalogueTasks")]
pub struct Tasks {
    doubts: Listing<Doubt>,
    outdated: Vec<Outdated>,
}

#[derive(Template)]
#[template(path = "desk/catalogue.html")]
struct TasksPage<'a> {
    page: Page<'a>,
    tabs: Tabs,
    tasks: Tasks,
}

pub fn list(call: &Call, user: DeskStaff, paging: Paging) -> Result<Reply<Json<Tasks>>> {
    let tasks = call.read(|tx| {
        Ok(Tasks { doubts: doubts::list(tx, &user, paging)?, outdated: flat_series::outdated(tx)? })
    })?;
    call.reply(tasks, |tasks| {
        Reply::html(&TasksPage { page: Page::new(call)?, tabs: tabs(call, None)?, tasks })
    })
}

pub fn decide(
    call: &Call,
    user: DeskStaff,
    Input(decision): Input<Decision>,
) -> Result<Reply<Empty>> {
    doubts::decide(call.archive(), &user, &decision)?;
    Ok(call.done("/desk/catalogue", "saved"))
}
