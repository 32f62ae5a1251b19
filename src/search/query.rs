//! Turns typed text into a query. No character has a special meaning, so none can be an error.

use tantivy::Term;
use tantivy::query::{
    AllQuery, BooleanQuery, BoostQuery, ConstScoreQuery, EmptyQuery, Occur, PhraseQuery, Query,
    TermQuery, TermSetQuery,
};
use tantivy::schema::{Field, IndexRecordOption};

use super::schema::{FIELDS, facet};
use super::{Match, Search};
use crate::domain::access::Access;
use crate::domain::ids::RecordId;
use crate::vietnamese;

/// Words beyond this many are not looked for.
const MAX_WORDS: usize = 64;
const TITLE_WEIGHT: f32 = 3.0;
const WHOLE_CODE_SCORE: f32 = 1000.0;

type Boxed = Box<dyn Query>;

pub struct Wanted<'a> {
    search: &'a Search<'a>,
    /// Folded, in the order typed.
    pub words: Vec<String>,
    /// Records that the index still shows, and records whose text it still holds.
    hidden: Vec<Term>,
    closed: Vec<Term>,
}

fn term(term: Term) -> Boxed {
    Box::new(TermQuery::new(term, IndexRecordOption::WithFreqs))
}

fn filter(name: &str, value: &str) -> Boxed {
    let wanted = Term::from_facet(FIELDS.facets, &facet(name, value));
    Box::new(ConstScoreQuery::new(Box::new(TermQuery::new(wanted, IndexRecordOption::Basic)), 0.0))
}

fn without(query: Boxed, ids: &[Term]) -> Boxed {
    if ids.is_empty() {
        return query;
    }
    Box::new(BooleanQuery::new(vec![
        (Occur::Must, query),
        (Occur::MustNot, Box::new(TermSetQuery::new(ids.to_vec()))),
    ]))
}

impl<'a> Wanted<'a> {
    pub fn new(search: &'a Search, closed: Vec<(RecordId, Access)>) -> Self {
        let ids = |wanted: Access| {
            let ids = closed.iter().filter(|(_, access)| *access == wanted);
            ids.map(|(id, _)| Term::from_field_text(FIELDS.id, &id.0)).collect()
        };
        let words =
            vietnamese::words(search.text).take(MAX_WORDS).map(|word| word.folded).collect();
        Self { search, words, hidden: ids(Access::Hidden), closed: ids(Access::Conditional) }
    }

    /// Looks for the same thing in title, description and text.
    fn anywhere(&self, query: impl Fn(Field) -> Boxed) -> Boxed {
        Box::new(BooleanQuery::union(vec![
            Box::new(BoostQuery::new(query(FIELDS.title), TITLE_WEIGHT)),
            query(FIELDS.description),
            without(query(FIELDS.text), &self.closed),
        ]))
    }

    pub fn query(&self, matched: Match) -> Boxed {
        let each = self
            .words
            .iter()
            .map(|word| self.anywhere(|field| term(Term::from_field_text(field, word))));
        let words: Boxed = match matched {
            _ if self.search.text.trim().is_empty() => Box::new(AllQuery),
            _ if self.words.is_empty() => Box::new(EmptyQuery),
            Match::All => Box::new(BooleanQuery::intersection(each.collect())),
            Match::Some => Box::new(BooleanQuery::union(each.collect())),
        };
        let mut clauses = vec![(Occur::Must, words)];

        if self.words.len() > 1 {
            let phrase = |field| -> Boxed {
                Box::new(PhraseQuery::new(
                    self.words.iter().map(|word| Term::from_field_text(field, word)).collect(),
                ))
            };
            clauses.push((Occur::Should, self.anywhere(phrase)));
        }
        let code = Term::from_field_text(FIELDS.code, &vietnamese::fold(self.search.text.trim()));
        let code = Box::new(TermQuery::new(code, IndexRecordOption::Basic));
        clauses.push((Occur::Should, Box::new(ConstScoreQuery::new(code, WHOLE_CODE_SCORE))));

        if let Some(level) = self.search.level {
            clauses.push((Occur::Must, filter("level", level.as_str())));
        }
        if let Some(fonds) = self.search.fonds {
            let either = vec![filter("fonds", fonds), filter("fonds", &RecordId::of_code(fonds).0)];
            clauses.push((Occur::Must, Box::new(BooleanQuery::union(either))));
        }
        without(Box::new(BooleanQuery::new(clauses)), &self.hidden)
    }
}
