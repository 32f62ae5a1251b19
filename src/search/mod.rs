//! Keyword search over descriptions and open page text.
//!
//! The index only finds candidates. Whatever was closed since the index last caught up is taken out
//! of the query itself, so that hits, totals and facets are all right while it lags.

mod index;
mod pages;
mod query;
mod schema;

use std::collections::BTreeMap;

use serde::Serialize;
use tantivy::collector::{Count, FacetCollector, TopDocs};
use tantivy::query::Query;
use tantivy::schema::Value;
use tantivy::{DocAddress, Order, Searcher, TantivyDocument};

pub use self::index::Index;
pub use self::pages::Snippet;
use self::query::Wanted;
use self::schema::{FACET_FIELD, FIELDS, SORT_FIELD};
use crate::archive::Archive;
use crate::catalogue::{self, Record, changes, content};
use crate::db::{Paging, Tx};
use crate::domain::access::Level;
use crate::domain::ids::RecordId;
use crate::domain::named_enum;
use crate::error::Result;

named_enum! {
    /// How many of the typed words each hit has.
    Match {
        All = "all",
        Some = "some",
    }
}

#[derive(Debug)]
pub struct Search<'a> {
    pub text: &'a str,
    pub level: Option<Level>,
    /// The id or the code of a fonds.
    pub fonds: Option<&'a str>,
    pub paging: Paging,
}

#[derive(Debug, Serialize)]
pub struct Results {
    pub total: i64,
    #[serde(rename = "match")]
    pub matched: Match,
    pub hits: Vec<Hit>,
    pub facets: BTreeMap<&'static str, Vec<FacetCount>>,
}

#[derive(Debug, Serialize)]
pub struct Hit {
    #[serde(flatten)]
    pub record: Record,
    /// The pages that have the most of the words, from 1.
    pub pages: Vec<i32>,
    pub snippet: Option<Snippet>,
}

#[derive(Debug, Serialize)]
pub struct FacetCount {
    pub value: String,
    /// The name of a fonds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    pub count: u64,
}

pub fn search(archive: &Archive, index: &Index, search: &Search) -> Result<Results> {
    let snapshot = index.snapshot()?;
    let searcher = &snapshot.searcher;
    archive.db.read(|tx| {
        let wanted = Wanted::new(search, changes::closed_since(tx, snapshot.revision)?);
        let mut matched = Match::All;
        let mut query = wanted.query(matched);
        let mut total = searcher.search(&query, &Count)?;
        if total == 0 && wanted.words.len() > 1 {
            query = wanted.query(Match::Some);
            total = searcher.search(&query, &Count)?;
            matched = if total == 0 { Match::All } else { Match::Some };
        }

        let mut found = Vec::new();
        for address in page_of(searcher, &query, search.paging, total, !wanted.words.is_empty())? {
            let stored: TantivyDocument = searcher.doc(address)?;
            let id = stored.get_first(FIELDS.id).and_then(|id| id.as_str());
            found.extend(id.map(|id| (RecordId(id.to_owned()), address)));
        }
        let mut records = catalogue::find_all(tx, found.iter().map(|(id, _)| id))?;
        let mut hits = Vec::new();
        for (record, address) in
            found.into_iter().filter_map(|(id, address)| Some((records.remove(&id)?, address)))
        {
            let pages = if record.access.shows_text() {
                pages::best(searcher, address, &wanted.words)?
            } else {
                Vec::new()
            };
            let text = pages
                .first()
                .map(|page| content::public_text(tx, &record, *page..=*page))
                .transpose()?;
            let snippet = text
                .into_iter()
                .flatten()
                .find_map(|(page, text)| Snippet::cut(page, &text, &wanted.words));
            hits.push(Hit { record, pages, snippet });
        }
        Ok(Results { total: total as i64, matched, hits, facets: facets(tx, searcher, &query)? })
    })
}

/// By relevance when words were typed, and otherwise by code.
fn page_of(
    searcher: &Searcher,
    query: &dyn Query,
    paging: Paging,
    total: usize,
    ranked: bool,
) -> Result<Vec<DocAddress>> {
    let Some(offset) = usize::try_from(paging.offset()).ok().filter(|offset| *offset < total)
    else {
        return Ok(Vec::new());
    };
    let top = TopDocs::with_limit(paging.per_page.max(1) as usize).and_offset(offset);
    Ok(if ranked {
        searcher
            .search(query, &top.order_by_score())?
            .into_iter()
            .map(|(_, address)| address)
            .collect()
    } else {
        let by_code = top.order_by_string_fast_field(SORT_FIELD, Order::Asc);
        searcher.search(query, &by_code)?.into_iter().map(|(_, address)| address).collect()
    })
}

fn facets(
    tx: &mut Tx,
    searcher: &Searcher,
    query: &dyn Query,
) -> Result<BTreeMap<&'static str, Vec<FacetCount>>> {
    const NAMES: [&str; 3] = ["level", "access", "fonds"];
    const MOST_VALUES: usize = 20;
    let mut collector = FacetCollector::for_field(FACET_FIELD);
    NAMES.iter().for_each(|name| collector.add_facet(&format!("/{name}")));
    let counts = searcher.search(query, &collector)?;

    let mut facets = BTreeMap::new();
    for name in NAMES {
        let values = counts.top_k(&format!("/{name}"), MOST_VALUES).into_iter().filter_map(
            |(facet, count)| {
                Some(FacetCount {
                    value: (*facet.to_path().last()?).to_owned(),
                    label: None,
                    count,
                })
            },
        );
        facets.insert(name, values.collect::<Vec<_>>());
    }
    if let Some(values) = facets.get_mut("fonds") {
        let ids: Vec<RecordId> = values.iter().map(|facet| RecordId(facet.value.clone())).collect();
        let mut fonds = catalogue::find_all(tx, &ids)?;
        for (facet, id) in values.iter_mut().zip(&ids) {
            facet.label = fonds.remove(id).map(|fonds| fonds.title);
        }
    }
    Ok(facets)
}
