//! Runs searches on one state of the index, without the database.
//!
//! tantivy stores the tokens and their postings. Its own queries go one document at a time through a
//! tree of scorers, which with six fields and three tokens a word is too slow for exact totals and
//! facets over a million records. So hits are found as sets, then counted, then scored token by token.

mod bits;
mod collect;
mod columns;
mod headings;
mod matching;
mod plan;
mod ranking;
pub mod schema;
mod segment;
mod tiers;
pub mod tokens;
mod vocabulary;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use tantivy::schema::Value;
use tantivy::{DocAddress, Searcher, TantivyDocument};

use self::bits::Bits;
pub use self::collect::Facets;
pub(super) use self::collect::MOST_VALUES;
use self::columns::{Classes, Columns};
pub use self::plan::Plan;
use self::ranking::{Ranker, Worth};
use self::schema::FIELDS;
use self::segment::{Segment, View};
use self::tiers::Tiers;
pub(super) use self::tiers::Used;
use self::vocabulary::Vocabulary;
use super::facets::Bar;
use super::names::Names;
use super::query::Sort;
use crate::domain::access::Access;
use crate::domain::ids::RecordId;
use crate::domain::named_enum;
use crate::infra::db::Paging;
use crate::infra::error::Result;

/// With more hits than this, only the weightiest tokens score them all, until as many postings have
/// been read as there are hits. The other tokens then score a shortlist of each segment.
const MANY_HITS: usize = 20_000;
/// Of the words that start with an unfinished one, in each field of each segment.
const MOST_COMPLETIONS: usize = 100;

named_enum! {
    /// How many of the typed words each hit has.
    Match {
        All = "all",
        Some = "some",
    }
}

pub struct Engine {
    searcher: Searcher,
    segments: Vec<Segment>,
    classes: Arc<Classes>,
    vocabulary: Arc<Vocabulary>,
    worths: Vec<Worth>,
}

/// The index, less what has been closed since it last caught up.
pub struct Public<'a> {
    engine: &'a Engine,
    views: Vec<View<'a>>,
}

pub struct Found {
    pub total: usize,
    pub matched: Match,
    pub entries: Vec<IndexEntry>,
    pub facets: Facets,
    pub years: Vec<Bar>,
}

pub struct IndexEntry {
    pub id: RecordId,
    address: DocAddress,
}

impl Engine {
    /// Segments never change, so what `before` has unpacked is taken over.
    pub(super) fn open(searcher: Searcher, before: Option<&Self>) -> Result<Self> {
        let mut classes = before.map(|engine| Arc::clone(&engine.classes)).unwrap_or_default();
        let mut vocabulary =
            before.map(|engine| Arc::clone(&engine.vocabulary)).unwrap_or_default();
        let mut segments = Vec::new();
        for reader in searcher.segment_readers() {
            let mut held = before.iter().flat_map(|engine| &engine.segments);
            let columns = match held.find(|it| it.reader.segment_id() == reader.segment_id()) {
                Some(held) => Arc::clone(&held.columns),
                None => {
                    Arc::make_mut(&mut vocabulary).add(reader)?;
                    Arc::new(Columns::load(reader, Arc::make_mut(&mut classes))?)
                }
            };
            segments.push(Segment::new(reader, columns)?);
        }
        Ok(Self { worths: Worth::of_fields(&segments)?, searcher, segments, classes, vocabulary })
    }

    pub fn records(&self) -> u64 {
        self.searcher.num_docs()
    }

    pub fn public(&self, closed: &[(RecordId, Access)]) -> Result<Public<'_>> {
        self.without(closed, &[])
    }

    /// Also closes all that lies in the second records.
    pub(crate) fn without(
        &self,
        closed: &[(RecordId, Access)],
        contents: &[(RecordId, Access)],
    ) -> Result<Public<'_>> {
        let views = self.segments.iter().map(|segment| segment.view(closed, contents));
        Ok(Public { engine: self, views: views.collect::<Result<_>>()? })
    }
}

fn total(hits: &[Bits]) -> usize {
    hits.iter().map(Bits::len).sum()
}

impl Public<'_> {
    fn candidates(&self, plan: &Plan, topic: Option<&[RecordId]>) -> Result<Vec<Bits>> {
        self.views
            .iter()
            .map(|view| matching::candidates(view, plan, &self.engine.classes, topic))
            .collect()
    }

    fn matches(&self, plan: &Plan, demand: Match, among: &[Bits]) -> Result<Vec<Bits>> {
        let views = self.views.iter().zip(among);
        views.map(|(view, among)| matching::matches(view, &plan.main, demand, among)).collect()
    }

    fn entries(&self, addresses: Vec<DocAddress>) -> Result<Vec<IndexEntry>> {
        let entry = |address| {
            let stored: TantivyDocument = self.engine.searcher.doc(address)?;
            let id = stored.get_first(FIELDS.id).and_then(|id| id.as_str()).unwrap_or_default();
            Ok(IndexEntry { id: RecordId(id.to_owned()), address })
        };
        addresses.into_iter().map(entry).collect()
    }

    /// `topic` has the records of the search's topic, if it names one.
    pub fn find(&self, plan: &Plan, topic: Option<&[RecordId]>, paging: Paging) -> Result<Found> {
        Ok(self.find_named(plan, topic, paging, (&Names::default(), MOST_VALUES))?.0)
    }

    /// Counts the variants of a name as that name, and gives so many values of each facet.
    pub(super) fn find_named(
        &self,
        plan: &Plan,
        topic: Option<&[RecordId]>,
        paging: Paging,
        (names, most): (&Names, usize),
    ) -> Result<(Found, Vec<Used>)> {
        let mut ranker = Ranker::new(plan, &self.engine.segments, &self.engine.worths)?;
        let among = self.candidates(plan, topic)?;
        let (mut hits, mut matched) = (self.matches(plan, Match::All, &among)?, Match::All);
        let page = |ranker: &Ranker, hits: &[Bits], sort, paging: Paging| match paging.offset()
            < total(hits) as i64
        {
            true => collect::page(&self.views, hits, sort, ranker, paging),
            false => Ok(Vec::new()),
        };
        ranker.tiers = Tiers::of(&self.views, plan, &hits, Match::All)?;
        let (typed, has_none) = (&plan.main.typed, hits.iter().all(Bits::is_empty));
        let (sort, mut addresses) = (plan.search.order(), None);
        if typed.words.len() > 1 && !plan.main.may_be_code && (has_none || typed.is_sentence()) {
            let some = self.matches(plan, Match::Some, &among)?;
            if has_none {
                ranker.tiers = Tiers::of(&self.views, plan, &some, Match::Some)?;
            }
            // An answer seldom has the words that ask, and a long text often has them all by chance.
            let ranked = page(&ranker, &some, Sort::Relevance, Paging::first(paging.per_page))?;
            let is_full = |it: &DocAddress| {
                hits.get(it.segment_ord as usize).is_some_and(|hits| hits.contains(it.doc_id))
            };
            if !ranked.first().is_none_or(is_full) {
                (hits, matched) = (some, Match::Some);
                addresses = (sort == Sort::Relevance && paging.offset() == 0).then_some(ranked);
            }
        }

        let (total, addresses) =
            (total(&hits), addresses.map_or_else(|| page(&ranker, &hits, sort, paging), Ok)?);
        let (facets, years) =
            collect::count(&self.views, &hits, &self.engine.classes, (plan.search, names), most);
        Ok((
            Found { total, matched, entries: self.entries(addresses)?, facets, years },
            ranker.tiers.used,
        ))
    }

    /// False for a word that no record has. True says nothing of who may see one.
    pub(super) fn may_have(&self, word: &str) -> bool {
        self.engine.vocabulary.may_have(word)
    }

    /// Whether any record has all the words.
    pub(super) fn finds_any(&self, plan: &Plan, topic: Option<&[RecordId]>) -> Result<bool> {
        Ok(total(&self.matches(plan, Match::All, &self.candidates(plan, topic)?)?) > 0)
    }

    /// The best of the records that have all the words, and one that begins with `unfinished`.
    pub fn best(
        &self,
        plan: &Plan,
        topic: Option<&[RecordId]>,
        unfinished: Option<&str>,
        most: u32,
    ) -> Result<Vec<IndexEntry>> {
        let among = self.candidates(plan, topic)?;
        let mut hits = self.matches(plan, Match::All, &among)?;
        if let Some(start) = unfinished {
            let finished = plan.without_last_word();
            for ((view, among), hits) in self.views.iter().zip(&among).zip(&mut hits) {
                let before = matching::matches(view, &finished, Match::All, among)?;
                for field in &finished.fields {
                    let words = view.segment.tokens_from(*field, start, MOST_COMPLETIONS)?;
                    hits.add(&view.having_any(&[*field], &words, &before)?);
                }
            }
        }
        let ranker = Ranker::new(plan, &self.engine.segments, &self.engine.worths)?;
        self.entries(collect::page(
            &self.views,
            &hits,
            Sort::Relevance,
            &ranker,
            Paging::first(most),
        )?)
    }

    /// Roughly how many records have a token; 0 exactly when none that is public has it.
    pub fn frequency(&self, token: &str) -> Result<u32> {
        let (mut count, mut is_public) = (0, false);
        for view in &self.views {
            for field in FIELDS.everything() {
                let Some(term) = view.segment.term(field, token)? else { continue };
                count += term.doc_freq;
                is_public = is_public || view.has(field, &term)?;
            }
        }
        Ok(if is_public { count } else { 0 })
    }

    /// For each page of an entry, from 1, how many of the tokens it has.
    pub fn pages(
        &self,
        entry: &IndexEntry,
        tokens: &BTreeSet<String>,
    ) -> Result<BTreeMap<i32, usize>> {
        let mut found = BTreeMap::new();
        let Some(segment) = self.engine.segments.get(entry.address.segment_ord as usize) else {
            return Ok(found);
        };
        for token in tokens {
            let Some(mut positions) = segment.positions(FIELDS.text, token)? else { continue };
            let pages =
                positions.of(entry.address.doc_id).iter().map(|at| at / tokens::PAGE_STRIDE);
            for page in pages.collect::<BTreeSet<_>>() {
                *found.entry(page as i32 + 1).or_default() += 1;
            }
        }
        Ok(found)
    }
}
