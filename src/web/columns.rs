//! Archivists say what the unknown headers of their spreadsheets mean.

use askama::Template;

use crate::formats::package::sheet::headers;
use crate::infra::error::Result;
use crate::services::ingest::columns::{self, Mapping};
use crate::services::ingest::deliveries;
use crate::web::http::call::Call;
use crate::web::http::caller::Archivist;
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::reply::{Empty, Json, Reply};
use crate::web::requests::desk::{Tabs, tabs};

/// The id of each known column, and its name.
pub(super) fn meanings(page: &Page) -> Vec<(String, String)> {
    let named = headers::choices().map(|it| {
        let side = page.named("column-side", it.id.split('.').next().unwrap_or_default());
        let name = if it.header.is_empty() {
            page.t("column-ignored").to_string()
        } else {
            format!("{side}: {}", it.header)
        };
        (it.id, name)
    });
    let mut all: Vec<_> = named.collect();
    all.sort_by_cached_key(|(_, name)| crate::domain::vietnamese::fold(name));
    all
}

#[derive(Template)]
#[template(path = "desk/columns.html")]
struct Columns<'a> {
    meanings: Vec<(String, String)>,
    page: Page<'a>,
    tabs: Tabs,
    all: Vec<Mapping>,
}

pub fn list(call: &Call, _: Archivist) -> Result<Reply<Json<Vec<Mapping>>>> {
    call.reply(call.read(columns::all)?, |all| {
        let page = Page::new(call)?;
        Reply::html(&Columns { meanings: meanings(&page), page, tabs: tabs(call, None)?, all })
    })
}

pub fn save(call: &Call, user: Archivist, Input(mapping): Input<Mapping>) -> Result<Reply<Empty>> {
    deliveries::map_column(call.archive(), &user, &mapping)?;
    Ok(call.done(call.next().unwrap_or("/desk/columns"), "saved"))
}
