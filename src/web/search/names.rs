//! The page of a creator, a person or a place.

use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::people::Role;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::catalogue::Record;
use crate::services::search::names::{self, Variants};
use crate::services::search::{Facet, listing};
use crate::web::http::call::Call;
use crate::web::http::caller::{Anyone, Archivist};
use crate::web::http::input::{Input, Query};
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Empty, Json, Reply, escape};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Wanted {
    /// In any of its spellings.
    name: String,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "NameDetails")]
pub struct Named {
    name: String,
    variants: Vec<String>,
    /// To send back with new variants.
    version: String,
    records: Listing<Record>,
}

#[derive(Template)]
#[template(path = "catalogue/name.html")]
struct NamePage<'a> {
    page: Page<'a>,
    facet: Facet,
    named: Named,
}

pub fn show(
    call: &Call,
    _: Anyone,
    Path(facet): Path<Facet>,
    Query(wanted): Query<Wanted>,
    paging: Paging,
) -> Result<Reply<Json<Named>>> {
    let (name, records) =
        listing::of_name(call.archive(), &call.app.index, (facet, &wanted.name), paging)?;
    let named = Named {
        variants: name.variants().cloned().collect(),
        version: name.version(),
        name: name.name,
        records,
    };
    call.reply(named, |named| Reply::html(&NamePage { page: Page::new(call)?, facet, named }))
}

pub fn save(
    call: &Call,
    user: Archivist,
    Path(facet): Path<Facet>,
    Input(form): Input<Variants>,
    seen: Seen,
) -> Result<Reply<Empty>> {
    facet.is_name().then_some(()).ok_or_else(Error::not_found)?;
    let name = names::save(call.archive(), &user, facet, &form, &seen)?;
    Ok(if call.is_api {
        Reply::empty()
    } else {
        Reply::redirect(format_args!("/names/{facet}?name={}&done=saved", escape(&name))).cast()
    })
}
