//! All the values of one facet, to choose several of them.

use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

use super::results::{Chip, chips, value_in_words};
use crate::infra::db::{Listing, Paging};
use crate::infra::error::Result;
use crate::services::search::{Facet, FacetCount, Search, listing};
use crate::web::http::call::Call;
use crate::web::http::caller::Anyone;
use crate::web::http::input::Query;
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Json, Reply};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Narrowing {
    /// Only the values that have these letters.
    having: String,
}

#[derive(Template)]
#[template(path = "catalogue/facet.html")]
struct Values<'a> {
    page: Page<'a>,
    facet: Facet,
    search: Search,
    /// The values that the search has already.
    chosen: Vec<Chip>,
    values: Listing<FacetCount>,
}

impl Values<'_> {
    fn label(&self, value: &FacetCount) -> String {
        value.label.clone().unwrap_or_else(|| value_in_words(&self.page, self.facet, &value.value))
    }

    fn is_chosen(&self, value: &FacetCount) -> bool {
        self.chosen.iter().any(|it| it.value == value.value)
    }

    /// Those that this page does not list.
    fn chosen_elsewhere(&self) -> impl Iterator<Item = &Chip> {
        self.chosen
            .iter()
            .filter(|chip| self.values.entries.iter().all(|it| it.value != chip.value))
    }
}

pub fn values(
    call: &Call,
    _: Anyone,
    Path(facet): Path<Facet>,
    search: Search,
    Query(narrowing): Query<Narrowing>,
    paging: Paging,
) -> Result<Reply<Json<Listing<FacetCount>>>> {
    let values = listing::values(
        call.archive(),
        &call.app.index,
        &search,
        (facet, &narrowing.having),
        paging,
    )?;
    call.reply(values, |values| {
        let page = Page::new(call)?;
        let mut chosen = call.read(|tx| chips(tx, &page, &search))?;
        chosen.retain(|chip| chip.name == facet.as_str());
        Reply::html(&Values { page, facet, search, chosen, values })
    })
}
