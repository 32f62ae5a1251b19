//! Other ways in which what was typed may stand in a record: from the archivists' list, and by rules
//! for joined names, numbers, plurals and slips of OCR.

mod dates;
mod joined;
pub(crate) mod list;
mod numbers;
pub(super) mod places;
mod plurals;
mod slips;

use std::ops::Range;

use self::list::List;
use super::engine::tokens;
use super::parse::{Typed, Written};
use super::spans::{cuts, overlap};
use crate::domain::vietnamese::{self, Word, is_plain_syllable};

/// Of one box of a search. The list's come first, and slips last.
const MOST_ALTERNATIVES: usize = 200;

/// Words in a row.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Form {
    pub text: String,
    pub words: Vec<String>,
    /// Of each word, if they tell it from another. A text without any accents matches too, unless
    /// there is only one word.
    pub accents: Option<Vec<u64>>,
    /// A token that the index has only where these words are written in the way that is meant.
    pub mark: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Abbreviation,
    Listed,
    /// A word that was typed without its spaces.
    Parted,
    /// It is found only beside a word that was typed.
    InContext,
    Rule,
}

/// A form that may stand for some of the typed words.
#[derive(Clone, Debug)]
pub struct Alternative {
    pub span: Range<usize>,
    pub form: Form,
    pub reason: Reason,
}

/// What the rules work on.
pub struct Input<'a> {
    pub typed: &'a Typed,
    pub written: &'a [Written],
    /// False for a word that no text has.
    pub may_exist: &'a dyn Fn(&str) -> bool,
}

impl Form {
    /// Whatever accents it has in a record.
    pub fn of(text: impl Into<String>) -> Self {
        let text = text.into();
        Self { words: vietnamese::folded_words(&text), text, ..Self::default() }
    }

    /// With the accents that it has here, if it is Vietnamese.
    fn accented(text: &str) -> Self {
        let (words, accents): (Vec<String>, _) =
            vietnamese::words(text).map(|word| (word.folded, word.accents)).unzip();
        let accents = words.iter().all(|it| is_plain_syllable(it)).then_some(accents);
        Self { text: text.to_owned(), words, accents, mark: None }
    }

    fn marked(self, mark: String) -> Self {
        Self { mark: Some(mark), ..self }
    }

    pub fn accent_tokens(&self) -> impl Iterator<Item = String> {
        let words = self.words.iter().zip(self.accents.iter().flatten());
        words.filter(|(_, it)| **it != 0).map(|(word, it)| tokens::accented(word, *it))
    }

    /// Few tokens that a text with this form has, and others seldom have.
    pub fn tokens(&self) -> Vec<String> {
        match self.words.as_slice() {
            [word] => vec![self.accent_tokens().next().unwrap_or_else(|| word.clone())],
            words => tokens::pairs(words).step_by(2).collect(),
        }
    }

    /// Where it stands in a text.
    pub fn places(&self, text: &[Word]) -> impl Iterator<Item = Range<usize>> {
        let length = self.words.len().max(1);
        let fits = move |run: &[Word]| {
            let has_accents = |own: &Vec<u64>| {
                run.iter().map(|it| &it.accents).eq(own)
                    || (length > 1 && run.iter().all(|it| it.accents == 0))
            };
            run.iter().map(|it| &it.folded).eq(&self.words)
                && self.accents.as_ref().is_none_or(has_accents)
        };
        let found = text.windows(length).enumerate().filter(move |(_, run)| fits(run));
        found.map(move |(at, _)| at..at + length)
    }
}

impl Alternative {
    fn in_context(at: usize, form: Form) -> Self {
        Self { span: at..at + 1, form, reason: Reason::InContext }
    }

    fn by_rule(span: Range<usize>, form: Form) -> Self {
        Self { span, form, reason: Reason::Rule }
    }
}

impl Input<'_> {
    fn word(&self, at: usize) -> Option<&str> {
        self.typed.words.get(at).map(String::as_str)
    }

    fn before(&self, at: usize) -> Option<&str> {
        self.word(at.checked_sub(1)?)
    }

    fn words(&self) -> impl Iterator<Item = (usize, &str)> {
        self.typed.words.iter().map(String::as_str).enumerate()
    }

    /// As it was typed, but in lower case and without accents.
    fn letters(&self, at: usize) -> String {
        self.written.get(at).map(|it| vietnamese::fold(&it.text)).unwrap_or_default()
    }

    /// Whether these words are a part of a name, where another syllable is another person or place.
    fn is_within_name(&self, span: &Range<usize>) -> bool {
        let names = super::proper_names::find(self.typed, self.written).into_iter();
        names
            .filter(|name| overlap(&name.span, span))
            .any(|name| span.start > name.span.start || name.is_certain)
    }

    /// Quoted words are searched as they are, and the parts of a number only together.
    fn is_free(&self, span: &Range<usize>) -> bool {
        self.written.get(span.clone()).is_some_and(|all| all.iter().all(|it| !it.is_quoted))
            && !self.typed.number_spans.iter().any(|it| cuts(span, it))
    }
}

pub fn alternatives(input: &Input, list: &List, abbreviated: &[Alternative]) -> Vec<Alternative> {
    let mut all = list.alternatives(input);
    for Alternative { span, form, .. } in abbreviated {
        let respelt = list.respelt(&form.words).into_iter();
        all.extend(respelt.map(|form| Alternative {
            span: span.clone(),
            form,
            reason: Reason::Listed,
        }));
    }
    for rule in [
        dates::alternatives,
        numbers::alternatives,
        joined::alternatives,
        plurals::alternatives,
        slips::alternatives,
    ] {
        all.extend(rule(input));
    }
    let mut kept: Vec<Alternative> = Vec::new();
    for new in all {
        let Form { words, mark, accents, .. } = &new.form;
        let is_same = |it: &Alternative| {
            it.span == new.span && it.form.words == *words && it.form.accents == *accents
        };
        if kept.len() < MOST_ALTERNATIVES
            && words.iter().chain(mark).all(|it| (input.may_exist)(it))
            && input.typed.words.get(new.span.clone()) != Some(words)
            && input.is_free(&new.span)
            && !kept.iter().any(is_same)
        {
            kept.push(new);
        }
    }
    kept
}
