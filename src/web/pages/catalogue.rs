//! Home, search, and the pages of fonds, dossiers and documents.

use askama::Template;

use crate::catalogue::browse::{self, Details, Fonds};
use crate::catalogue::{self, Record};
use crate::db::{Listing, Paging};
use crate::domain::access::{Access, Level};
use crate::domain::description::Kind;
use crate::domain::ids::RecordId;
use crate::error::{Error, Result};
use crate::search::{FacetCount, Match, Results};
use crate::web::api;
use crate::web::call::Call;
use crate::web::page::Page;
use crate::web::reply::Reply;

#[derive(Template)]
#[template(path = "catalogue/home.html")]
struct Home<'a> {
    page: Page<'a>,
    fonds: Listing<Fonds>,
    dossiers: i64,
    documents: i64,
}

pub fn home(call: &Call) -> Result<Reply> {
    let page = Page::new(call)?;
    call.read(|tx| {
        Reply::html(&Home {
            page,
            fonds: browse::fonds(tx, Paging { page: 1, per_page: 6 })?,
            dossiers: browse::count(tx, Level::Dossier)?,
            documents: browse::count(tx, Level::Document)?,
        })
    })
}

#[derive(Template)]
#[template(path = "catalogue/fonds.html")]
struct AllFonds<'a> {
    page: Page<'a>,
    fonds: Listing<Fonds>,
}

pub fn fonds(call: &Call) -> Result<Reply> {
    Reply::html(&AllFonds {
        page: Page::new(call)?,
        fonds: call.read(|tx| browse::fonds(tx, call.paging()?))?,
    })
}

#[derive(Template)]
#[template(path = "catalogue/search.html")]
struct Search<'a> {
    page: Page<'a>,
    results: Results,
    within: Option<Record>,
}

impl Search<'_> {
    fn facet(&self, name: &str) -> &[FacetCount] {
        self.results.facets.get(name).map_or(&[], Vec::as_slice)
    }
}

pub fn search(call: &Call) -> Result<Reply> {
    let fonds = RecordId(call.query.text("fonds"));
    let within = call.read(|tx| catalogue::find_all(tx, [&fonds]))?.remove(&fonds);
    Reply::html(&Search { page: Page::new(call)?, results: api::catalogue::results(call)?, within })
}

#[derive(Template)]
#[template(path = "catalogue/record.html")]
struct RecordPage<'a> {
    page: Page<'a>,
    details: Details,
}

impl RecordPage<'_> {
    /// The name of each public field, with its values in words.
    fn fields(&self) -> Vec<(&'static str, String)> {
        let in_words = |kind: Kind, value: &'_ String| match kind {
            Kind::Coded(list) => self.page.language.label(list, value).to_owned(),
            _ => value.clone(),
        };
        let public = self.details.record.description.public();
        public
            .map(|(name, kind, values)| {
                (name, values.iter().map(|it| in_words(kind, it)).collect::<Vec<_>>().join("; "))
            })
            .collect()
    }
}

pub fn record(call: &Call) -> Result<Reply> {
    let details = call.read(|tx| browse::details(tx, &call.record(), call.paging()?))?;
    if details.children.entries.is_empty() && call.paging()?.page > 1 {
        return Err(Error::not_found());
    }
    Reply::html(&RecordPage { page: Page::new(call)?, details })
}
