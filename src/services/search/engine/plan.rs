//! A search, taken apart into what must match and what ranks.

use std::collections::BTreeMap;
use std::ops::Range;

use tantivy::schema::Field;

use super::schema::FIELDS;
use super::tokens;
use crate::domain::vietnamese;
use crate::services::search::abbreviations::{Abbreviations, Unit};
use crate::services::search::parse::{Typed, Written, parse_as_written};
use crate::services::search::query::{Part, Search};
use crate::services::search::wording::list::List;
use crate::services::search::wording::{self, Alternative, Input, Reason};

/// A word counts 1, shared evenly with its accents if they were typed.
const PAIR_WEIGHT: f32 = 0.5;
/// Of the words that an abbreviation stands for, or the reverse, taken together.
const OTHER_FORM_WEIGHT: f32 = 0.8;

/// What was typed into one box, and where to look for it.
pub struct Clause {
    pub fields: Vec<Field>,
    pub typed: Typed,
    pub(crate) written: Vec<Written>,
    pub units: Vec<Unit>,
    /// The other sides of abbreviations, and other wording.
    pub(crate) alternatives: Vec<Alternative>,
    /// What stands for something that is excluded.
    pub excluded_forms: Vec<Vec<String>>,
    /// All that was typed.
    pub folded: String,
    /// It has no space, and a digit or a dot, so it may be the start of a code or a number.
    pub may_be_code: bool,
    pub is_blank: bool,
    pub title_key: String,
}

pub struct Plan<'a> {
    pub search: &'a Search,
    pub main: Clause,
    pub parts: Vec<Clause>,
    /// Does without a shortlist, however many hits there are, to measure what that changes.
    pub scores_every_hit: bool,
}

impl Clause {
    fn new(text: &str, fields: &[Field], abbreviations: &Abbreviations) -> Self {
        let (typed, written) = parse_as_written(text);
        let (text, units) = (text.trim(), abbreviations.units(&typed.words));
        let may_be_code = text.contains(|c: char| c.is_ascii_digit() || c == '.')
            && !text.contains(char::is_whitespace)
            && typed.excluded.is_empty();
        Self {
            fields: fields.to_vec(),
            alternatives: Unit::alternatives(&units),
            units,
            written,
            excluded_forms: typed
                .excluded
                .iter()
                .flat_map(|(words, _)| abbreviations.others(words))
                .collect(),
            folded: vietnamese::fold(text),
            may_be_code,
            is_blank: text.is_empty(),
            title_key: tokens::title_key(text),
            typed,
        }
    }

    /// Whether what was typed is this folded code, or its start.
    pub fn names(&self, code: &str) -> bool {
        code == self.folded || (self.may_be_code && code.starts_with(&self.folded))
    }

    /// The runs of typed words that can be matched apart from each other.
    pub(super) fn groups(&self) -> Vec<Range<usize>> {
        let words = (0..self.typed.words.len()).map(|at| at..at + 1);
        let mut spans: Vec<_> = self
            .alternatives
            .iter()
            .map(|it| &it.span)
            .chain(&self.typed.number_spans)
            .cloned()
            .chain(words)
            .collect();
        spans.sort_by_key(|it| it.start);
        spans.dedup_by(|next, last| {
            let is_within = next.start < last.end;
            last.end = if is_within { last.end.max(next.end) } else { last.end };
            is_within
        });
        spans
    }

    pub(crate) fn other_wording(&self) -> impl Iterator<Item = &Alternative> {
        self.alternatives.iter().filter(|it| it.reason != Reason::Abbreviation)
    }

    /// The typed words and what stands for them, each run in its order.
    fn runs(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.typed.words].into_iter().chain(self.units.iter().flat_map(|unit| &unit.others))
    }

    fn weigh(&self, weights: &mut BTreeMap<String, f32>) {
        let mut set = |token: String, weight: f32| {
            let held = weights.entry(token).or_default();
            *held = held.max(weight);
        };
        // The words that ask are rare in records, which would make them count for most.
        let ranks = |at: usize| !self.typed.asking.contains(&at);
        let words = self.typed.words.iter().zip(&self.typed.accents).enumerate();
        for (_, (word, accents)) in words.filter(|(at, _)| ranks(*at)) {
            if *accents != 0 {
                set(tokens::accented(word, *accents), 0.5);
            }
            set(word.clone(), if *accents == 0 { 1.0 } else { 0.5 });
        }
        let pairs = tokens::pairs(&self.typed.words).enumerate();
        pairs
            .filter(|(at, _)| ranks(*at) && ranks(at + 1))
            .for_each(|(_, pair)| set(pair, PAIR_WEIGHT));
        for other in &self.alternatives {
            let forms = other.form.tokens();
            let weight = OTHER_FORM_WEIGHT / forms.len() as f32;
            forms.into_iter().for_each(|form| set(form, weight));
        }
    }
}

impl<'a> Plan<'a> {
    pub fn new(search: &'a Search, abbreviations: &Abbreviations) -> Self {
        let part = |(part, text): (&Part, &String)| {
            let field = match part {
                Part::Title => FIELDS.title,
                Part::Number => FIELDS.number,
                Part::Organ => FIELDS.organ,
                Part::Code => FIELDS.code,
                Part::Text => FIELDS.text,
            };
            Clause::new(text, &[field], abbreviations)
        };
        Self {
            main: Clause::new(&search.text, &FIELDS.everything(), abbreviations),
            parts: search.parts.iter().map(part).collect(),
            scores_every_hit: false,
            search,
        }
    }

    /// Adds the other ways in which the words may be written, as far as `may_exist` knows them.
    pub(crate) fn widened(mut self, list: &List, may_exist: &dyn Fn(&str) -> bool) -> Self {
        let is_prose = |clause: &&mut Clause| {
            !self.search.exact
                && clause.fields.iter().any(|it| *it != FIELDS.code && *it != FIELDS.number)
        };
        for clause in [&mut self.main].into_iter().chain(&mut self.parts).filter(is_prose) {
            let input = Input { typed: &clause.typed, written: &clause.written, may_exist };
            let others = wording::alternatives(&input, list, &clause.alternatives);
            clause.alternatives.extend(others);
        }
        self
    }

    /// For suggestions, which never draw on what documents say.
    pub fn of_descriptions(mut self) -> Self {
        self.main.fields = FIELDS.description().to_vec();
        self
    }

    /// The main box up to its last word, and without abbreviations, which may be unfinished too.
    pub fn without_last_word(&self) -> Clause {
        let words = self.main.typed.words.split_last().map_or(&[][..], |(_, before)| before);
        let mut clause =
            Clause::new(&words.join(" "), &self.main.fields, &Abbreviations::default());
        clause.typed.excluded.clone_from(&self.main.typed.excluded);
        clause.is_blank &= clause.typed.excluded.is_empty();
        clause
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        [&self.main].into_iter().chain(&self.parts)
    }

    /// The tokens that rank, with their weights.
    pub fn weights(&self) -> BTreeMap<String, f32> {
        let mut weights = BTreeMap::new();
        self.clauses().for_each(|clause| clause.weigh(&mut weights));
        weights
    }

    fn runs_in(&self, field: Field) -> Vec<Vec<String>> {
        let clauses = self.clauses().filter(|clause| clause.fields.contains(&field));
        clauses.flat_map(Clause::runs).cloned().collect()
    }

    /// The runs of words to highlight in a title.
    pub fn title_runs(&self) -> Vec<Vec<String>> {
        self.runs_in(FIELDS.title)
    }

    pub fn text_runs(&self) -> Vec<Vec<String>> {
        self.runs_in(FIELDS.text)
    }
}
