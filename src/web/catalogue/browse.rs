//! Home, and the pages of fonds, dossiers and documents.

use askama::Template;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::access::{Access, Level};
use crate::domain::ids::{RecordId, TopicId};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::{Error, Result};
use crate::services::catalogue::browse::{self, Details, Fonds};
use crate::services::catalogue::citation::{self, Citation};
use crate::services::catalogue::editing::{self, in_words};
use crate::services::catalogue::topics::{self, Topic};
use crate::services::catalogue::{Record, openings, redactions};
use crate::services::publishing::dublin_core::DublinCore;
use crate::services::requests::grants::Grant;
use crate::services::search::Facet;
use crate::web::http::call::Call;
use crate::web::http::caller::Anyone;
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Json, Reply, escape};

/// On each side of a record.
const NEIGHBOURS: i64 = 3;

#[derive(Template)]
#[template(path = "catalogue/home.html")]
struct Home<'a> {
    page: Page<'a>,
    fonds: Listing<Fonds>,
    topics: Vec<Topic>,
    dossiers: i64,
    documents: i64,
}

pub fn home(call: &Call, _: Anyone) -> Result<Reply> {
    let page = Page::new(call)?;
    call.read(|tx| {
        let mut topics = topics::all(tx, None)?;
        topics.sort_by_key(|it| it.cover.is_none());
        topics.truncate(3);
        let [dossiers, documents] = call.app.totals.all(tx)?;
        Reply::html(&Home {
            page,
            fonds: call.app.totals.fonds(tx, Paging::first(6))?,
            topics,
            dossiers,
            documents,
        })
    })
}

#[derive(Template)]
#[template(path = "catalogue/fonds.html")]
struct AllFonds<'a> {
    page: Page<'a>,
    fonds: Listing<Fonds>,
}

pub fn fonds(call: &Call, _: Anyone, paging: Paging) -> Result<Reply<Json<Listing<Fonds>>>> {
    call.reply(call.read(|tx| call.app.totals.fonds(tx, paging))?, |fonds| {
        Reply::html(&AllFonds { page: Page::new(call)?, fonds })
    })
}

#[derive(Template)]
#[template(path = "catalogue/record.html")]
struct RecordPage<'a> {
    page: Page<'a>,
    details: Details,
    cited: Citation,
    metadata: DublinCore,
    topics: Vec<Topic>,
    /// Those of the topics that have this record.
    among: Vec<TopicId>,
    grants: Vec<Grant>,
    /// The nearest siblings before it, and after it.
    before: Vec<Record>,
    after: Vec<Record>,
    /// The page of its parent's contents on which it stands.
    parents_page: i64,
    opens_on: Option<Moment>,
    redacted: bool,
    documents: i64,
}

impl RecordPage<'_> {
    /// The name of each public field, with its values in words.
    fn fields(&self) -> Vec<(&'static str, String)> {
        let record = &self.details.record;
        let public = record.description.public();
        public
            .map(|(name, kind, _)| (name, in_words(record, name, kind, self.page.language)))
            .collect()
    }

    /// Those in a field that holds names, each with the address of its page.
    fn names(&self, field: &str) -> Vec<(String, String)> {
        let Some(facet) = Facet::of_field(field) else { return Vec::new() };
        let linked =
            |name: &str| (name.to_owned(), format!("/names/{facet}?name={}", escape(name)));
        self.details.record.description.names(&[field]).map(linked).collect()
    }

    /// Only an address of the web becomes a link.
    fn is_web(&self, address: &str) -> bool {
        url::Url::parse(address).is_ok_and(|it| ["http", "https"].contains(&it.scheme()))
    }

    /// `fonds`, `series` or `dossier`.
    fn holder(&self) -> &'static str {
        let record = &self.details.record;
        if record.kind.is_group() { "series" } else { record.level.as_str() }
    }
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Link {
    address: String,
    title: String,
}

/// In the API, the field `series` has the titles of the series that a record stands in.
fn name_series(Details { record, ancestors, .. }: &mut Details) {
    let titles: Vec<&str> = ancestors
        .iter()
        .skip(1)
        .map(|it| it.title.as_str())
        .chain(record.description.get("series"))
        .collect();
    if record.level != Level::Document || ancestors.last().is_some_and(|it| it.kind.is_group()) {
        let series = titles.join(" › ");
        record.description.set("series", &series);
    }
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct CitedRecord {
    #[serde(flatten)]
    details: Details,
    #[serde(flatten)]
    citation: Citation,
    /// To send back with a correction.
    version: String,
    grants: Vec<Grant>,
    /// Its siblings, in the order of the catalogue.
    previous: Option<RecordId>,
    next: Option<RecordId>,
    /// How many lie in it, at any depth.
    documents: i64,
    /// To digital objects elsewhere. Only an open record has any.
    links: Vec<Link>,
    /// The day on which a conditional record will be open.
    opens_on: Option<String>,
    /// Parts of its pages are withheld from everyone.
    redacted: bool,
}

pub fn record(
    call: &Call,
    _: Anyone,
    Path(id): Path<RecordId>,
    paging: Paging,
) -> Result<Reply<Json<CitedRecord>>> {
    let config = &call.archive().config;
    let (mut details, [before, after], documents) = call.read(|tx| {
        let details = browse::details(tx, &id, paging)?;
        let around = browse::neighbours(tx, &details.record, NEIGHBOURS)?;
        let documents = browse::count_documents(tx, &details.record)?;
        Ok((details, around, documents))
    })?;
    let version = editing::version(&details.record);
    if call.is_api {
        name_series(&mut details);
    }
    let link = |(address, title): (&str, &str)| Link {
        address: address.to_owned(),
        title: title.to_owned(),
    };
    let (opens_on, redactions) = call.read(|tx| {
        Ok((openings::of(tx, &details.record)?, redactions::version(tx, &details.record.id, None)?))
    })?;
    let record = CitedRecord {
        opens_on: opens_on.map(|day| day.local().date().to_string()),
        redacted: !redactions.is_empty(),
        version,
        documents,
        previous: before.last().map(|it| it.id.clone()),
        next: after.first().map(|it| it.id.clone()),
        links: details.record.links().map(link).collect(),
        grants: call.grants([&details.record])?,
        citation: citation::of(config, &details, call.language)?,
        details,
    };
    call.reply(record, |CitedRecord { details, citation: cited, grants, redacted, .. }| {
        if details.children.entries.is_empty() && paging.page > 1 {
            return Err(Error::not_found());
        }
        let topics = call.read(|tx| topics::all(tx, call.user().ok()))?;
        let among = call.read(|tx| topics::having(tx, &details.record))?;
        let metadata = call.read(|tx| DublinCore::read(config, tx, &details.record))?;
        Reply::html(&RecordPage {
            page: Page::new(call)?,
            parents_page: call.read(|tx| browse::rank(tx, &details.record))? / paging.limit() + 1,
            before,
            after,
            opens_on,
            redacted,
            documents,
            grants,
            details,
            cited,
            metadata,
            topics,
            among,
        })
    })
}
