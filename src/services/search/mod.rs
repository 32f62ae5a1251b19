//! Search over descriptions and open page text.
//!
//! The index only finds candidates. Whatever was closed since the index last caught up is taken out
//! before anything is matched, so that hits, totals, facets and hints are all right while it lags.

pub mod abbreviations;
mod dates;
pub mod engine;
mod facets;
mod highlight;
pub mod in_document;
mod index;
pub(crate) mod listing;
mod marks;
pub(crate) mod names;
mod parse;
mod passages;
pub(crate) mod person;
mod proper_names;
mod query;
pub mod saved;
pub(crate) mod snippet_limits;
mod spans;
mod spelling;
pub(crate) mod wording;

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Serialize;

use self::abbreviations::Abbreviations;
pub use self::engine::Match;
use self::engine::{Facets, IndexEntry, MOST_VALUES, Plan, Public, Used};
pub use self::facets::{Bar, Facet, FacetCount};
use self::highlight::Sought;
pub use self::highlight::{Piece, Snippet};
pub use self::index::Index;
use self::names::Names;
pub use self::query::{Part, Search, Sort};
use self::snippet_limits::Viewer;
use self::wording::list::List;
use self::wording::{Reason, places};
use crate::domain::access::Access;
use crate::domain::ids::RecordId;
use crate::domain::vietnamese;
use crate::infra::archive::Archive;
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::Result;
use crate::services::catalogue::{self, Record, changes, codes, redactions, topics};

const MOST_SUGGESTIONS: u32 = 8;
const MOST_ALSO: usize = 12;
/// Of merged places: how many are tried, and how many of those are offered.
const MOST_TRIED: usize = 40;
const MOST_OFFERED: usize = 8;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Results {
    pub total: i64,
    #[serde(rename = "match")]
    pub matched: Match,
    /// Another `q`, which finds records that have all its words.
    pub did_you_mean: Option<String>,
    /// Other wording that was searched too, and that some hit has. `exact=true` leaves it out.
    pub also_searched: Vec<OtherWording>,
    /// Places that were merged with one that was typed. Their records are not among the hits.
    pub related_places: Vec<RelatedPlace>,
    pub hits: Vec<Hit>,
    pub facets: Facets,
    pub years: Vec<Bar>,
}

#[derive(Debug, PartialEq, Serialize, JsonSchema)]
pub struct OtherWording {
    pub typed: String,
    pub other: String,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct RelatedPlace {
    pub place: String,
    /// Today's province, if the place is a commune.
    pub province: Option<String>,
    /// The same search for that place, which finds records.
    pub q: String,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Hit {
    #[serde(flatten)]
    pub record: Record,
    pub title_parts: Vec<Piece>,
    /// The pages that have the most of the words, from 1.
    pub pages: Vec<i32>,
    pub snippets: Vec<Snippet>,
}

/// One search's view of the index, and what the database says about it.
struct Context<'a> {
    index: Public<'a>,
    /// With ids for its codes, and with every spelling of its names.
    search: Search,
    names: Names,
    abbreviations: Abbreviations,
    spellings: Arc<List>,
    topic: Option<Vec<RecordId>>,
    /// Of the catalogue, as far as the index has read it.
    revision: i64,
}

fn resolved(tx: &mut Tx, search: &Search, names: &Names) -> Result<Search> {
    let mut search = search.clone();
    search.dossier =
        search.dossier.map(|it| codes::id_or_code(tx, &it).map(|id| id.0)).transpose()?;
    for (facet, values) in &mut search.filters {
        let mut all = Vec::new();
        for value in values.lines() {
            match facet {
                Facet::Fonds => all.push(codes::id_or_code(tx, value)?.0),
                _ => {
                    let name = names.of(*facet, value);
                    all.extend(name.variants().chain([&name.name]).cloned());
                }
            }
        }
        *values = all.join("\n");
    }
    Ok(search)
}

fn label_fonds(tx: &mut Tx, facets: &mut Facets) -> Result<()> {
    let fonds = facets.entry(Facet::Fonds).or_default();
    let ids: Vec<RecordId> = fonds.iter().map(|facet| RecordId(facet.value.clone())).collect();
    let mut named = catalogue::find_all(tx, &ids)?;
    for (facet, id) in fonds.iter_mut().zip(&ids) {
        facet.label = named.remove(id).map(|fonds| fonds.title);
    }
    Ok(())
}

fn in_context<T>(
    archive: &Archive,
    index: &Index,
    search: &Search,
    work: impl FnOnce(&mut Tx, &Context) -> Result<T>,
) -> Result<T> {
    let snapshot = index.snapshot()?;
    archive.db.read(|tx| {
        let names = Names::load(tx)?;
        let mut closed = changes::closed_after(tx, snapshot.revision)?;
        let redacted = redactions::redacted_since(tx, snapshot.revision)?;
        closed.records.extend(redacted.into_iter().map(|id| (id, Access::Conditional)));
        let context = Context {
            search: resolved(tx, search, &names)?,
            index: snapshot.engine.without(&closed.records, &closed.contents)?,
            abbreviations: Abbreviations::load(tx)?.with_variants(&names),
            spellings: List::load(tx)?,
            names,
            topic: search.topic.map(|topic| topics::record_ids(tx, topic)).transpose()?,
            revision: snapshot.revision,
        };
        work(tx, &context)
    })
}

impl Context<'_> {
    fn plan<'s>(&self, search: &'s Search) -> Plan<'s> {
        Plan::new(search, &self.abbreviations)
            .widened(&self.spellings, &|word| self.index.may_have(word))
    }

    fn related_places(&self, plan: &Plan) -> Result<Vec<RelatedPlace>> {
        let all = places::related(
            &self.search.text,
            &plan.main.typed,
            &plan.main.written,
            &self.spellings,
        );
        let mut offered = Vec::new();
        for places::Related { place, province, text } in all.into_iter().take(MOST_TRIED) {
            // Its syllables must stand together.
            let quoted = Search { text: format!("{text} \"{place}\""), ..self.search.clone() };
            if offered.len() < MOST_OFFERED
                && self
                    .index
                    .finds_any(&Plan::new(&quoted, &self.abbreviations), self.topic.as_deref())?
            {
                offered.push(RelatedPlace { place, province: province.map(String::from), q: text });
            }
        }
        Ok(offered)
    }

    /// The best of the records that have all the words.
    fn best(&self, search: &Search) -> Result<Option<IndexEntry>> {
        Ok(self.index.best(&self.plan(search), self.topic.as_deref(), None, 1)?.pop())
    }
}

fn with_records(tx: &mut Tx, entries: Vec<IndexEntry>) -> Result<Vec<(Record, IndexEntry)>> {
    let mut records = catalogue::find_all(tx, entries.iter().map(|entry| &entry.id))?;
    Ok(entries.into_iter().filter_map(|entry| Some((records.remove(&entry.id)?, entry))).collect())
}

pub fn search(
    archive: &Archive,
    index: &Index,
    search: &Search,
    paging: Paging,
) -> Result<Results> {
    search_as(archive, index, search, paging, None)
}

/// Snippets for a viewer shrink to the words found once they have seen much of a document.
pub(crate) fn search_as(
    archive: &Archive,
    index: &Index,
    search: &Search,
    paging: Paging,
    viewer: Option<Viewer>,
) -> Result<Results> {
    in_context(archive, index, search, |tx, context| {
        let plan = context.plan(&context.search);
        let (mut found, used) = context.index.find_named(
            &plan,
            context.topic.as_deref(),
            paging,
            (&context.names, MOST_VALUES),
        )?;
        let (title_runs, text_runs) = (plan.title_runs(), plan.text_runs());
        let others: Vec<_> = used.iter().map(|it| &it.other).collect();
        let sought = |record: &Record, runs| {
            // The parts of a code are not words to highlight.
            let is_named = plan.main.names(&vietnamese::fold(&record.code));
            Some(Sought { runs, others: &others })
                .filter(|it| !is_named && !it.runs.is_empty())
                .unwrap_or_default()
        };
        let records = with_records(tx, found.entries)?;
        let in_text: Vec<_> =
            records.iter().map(|(it, entry)| (it, entry, sought(it, &text_runs))).collect();
        let passages = passages::of_each(tx, &context.index, &in_text, viewer)?;
        let hit = |((record, _), (pages, snippets)): ((Record, _), _)| Hit {
            title_parts: highlight::whole(&record.title, sought(&record, &title_runs)),
            record,
            pages,
            snippets,
        };
        let hits = records.into_iter().zip(passages).map(hit).collect();

        label_fonds(tx, &mut found.facets)?;
        let lacks_a_space = used.iter().any(|it| it.other.reason == Reason::Parted);
        let falls_short = found.total == 0 || found.matched == Match::Some || lacks_a_space;
        Ok(Results {
            total: found.total as i64,
            matched: found.matched,
            did_you_mean: if falls_short {
                did_you_mean(tx, context, &context.search)?
            } else {
                None
            },
            also_searched: also_searched(&used),
            related_places: context.related_places(&plan)?,
            hits,
            facets: found.facets,
            years: found.years,
        })
    })
}

fn also_searched(used: &[Used]) -> Vec<OtherWording> {
    let mut all = Vec::new();
    for Used { typed, other } in used {
        let new = OtherWording { typed: typed.clone(), other: other.form.text.clone() };
        if all.len() < MOST_ALSO && !all.contains(&new) {
            all.push(new);
        }
    }
    all
}

/// The first `most` of the records that a search finds, in its order, and how many there are.
pub fn records(
    archive: &Archive,
    index: &Index,
    search: &Search,
    most: u32,
) -> Result<Listing<Record>> {
    in_context(archive, index, search, |tx, context| {
        let plan = context.plan(&context.search);
        let found = context.index.find(&plan, context.topic.as_deref(), Paging::first(most))?;
        let entries =
            with_records(tx, found.entries)?.into_iter().map(|(record, _)| record).collect();
        Ok(Listing { total: found.total as i64, entries })
    })
}

/// The first `most` of the records that have all the words.
pub(crate) fn full_matches(
    archive: &Archive,
    index: &Index,
    search: &Search,
    most: u32,
) -> Result<Vec<RecordId>> {
    in_context(archive, index, search, |_, context| {
        let plan = context.plan(&context.search);
        let entries = context.index.best(&plan, context.topic.as_deref(), None, most)?;
        Ok(entries.into_iter().map(|entry| entry.id).collect())
    })
}

fn did_you_mean(tx: &mut Tx, context: &Context, search: &Search) -> Result<Option<String>> {
    for text in spelling::readings(&context.index, &search.text)? {
        let mended = Search { text, ..search.clone() };
        let best = context.best(&mended)?;
        if let Some((record, entry)) = with_records(tx, best.into_iter().collect())?.pop() {
            let runs = [vietnamese::folded_words(&mended.text)];
            let hit = [(&record, &entry, Sought { runs: &runs, others: &[] })];
            let (_, snippets) =
                passages::of_each(tx, &context.index, &hit, None)?.pop().unwrap_or_default();
            let described = record.description.public().flat_map(|(.., values)| values);
            let said = snippets.iter().flat_map(|snippet| &snippet.parts).map(|piece| &piece.text);
            let found: Vec<&str> = [&record.title]
                .into_iter()
                .chain(described)
                .chain(said)
                .map(String::as_str)
                .collect();
            return Ok(Some(spelling::spelt_as_in(&mended.text, &search.text, &found.join(" "))));
        }
    }
    Ok(None)
}

/// Records whose description has the words typed so far, of which the last may be unfinished.
pub fn suggest(archive: &Archive, index: &Index, search: &Search) -> Result<Vec<Record>> {
    let last = vietnamese::words(&search.text).last();
    let Some(last) = last.and_then(|word| search.text.get(word.span)) else {
        return Ok(Vec::new());
    };
    in_context(archive, index, search, |tx, context| {
        let plan = context.plan(&context.search).of_descriptions();
        let unfinished = vietnamese::fold(last);
        let is_wanted = plan.main.typed.words.last() == vietnamese::folded_words(last).first();
        let unfinished = is_wanted.then_some(unfinished.as_str());
        let entries =
            context.index.best(&plan, context.topic.as_deref(), unfinished, MOST_SUGGESTIONS)?;
        Ok(with_records(tx, entries)?.into_iter().map(|(record, _)| record).collect())
    })
}
