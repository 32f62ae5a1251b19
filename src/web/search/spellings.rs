//! The list of spellings and former names that search knows.

use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::infra::error::Result;
use crate::infra::optimistic_lock::{self, Seen};
use crate::services::accounts::User;
use crate::services::search::wording::list;
use crate::web::http::call::Call;
use crate::web::http::caller::Archivist;
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::reply::{Json, Reply};
use crate::web::requests::desk::{Tabs, tabs};

#[derive(Template)]
#[template(path = "desk/spellings.html")]
struct Editor<'a> {
    page: Page<'a>,
    tabs: Tabs,
    list: Spellings,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct Spellings {
    spellings: String,
    #[serde(skip_deserializing)]
    version: String,
}

fn current(call: &Call, user: &User) -> Result<Spellings> {
    let spellings = call.read(|tx| list::as_text(tx, user))?;
    Ok(Spellings { version: optimistic_lock::of(&spellings), spellings })
}

pub fn show(call: &Call, user: Archivist) -> Result<Reply<Json<Spellings>>> {
    call.reply(current(call, &user)?, |list| {
        Reply::html(&Editor { page: Page::new(call)?, tabs: tabs(call, None)?, list })
    })
}

fn store(
    call: &Call,
    user: &User,
    text: Option<&str>,
    seen: &Seen,
) -> Result<Reply<Json<Spellings>>> {
    list::replace(call.archive(), user, text, seen)?;
    call.reply(current(call, user)?, |_| Ok(Reply::done("/desk/spellings", "saved")))
}

pub fn replace(
    call: &Call,
    user: Archivist,
    Input(form): Input<Spellings>,
    seen: Seen,
) -> Result<Reply<Json<Spellings>>> {
    store(call, &user, Some(&form.spellings), &seen)
}

pub fn restore(call: &Call, user: Archivist, seen: Seen) -> Result<Reply<Json<Spellings>>> {
    store(call, &user, None, &seen)
}
