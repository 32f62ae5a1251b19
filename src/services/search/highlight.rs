//! Shows where the words were found: in a title, and in short snippets of pages.

use std::collections::BTreeSet;
use std::ops::Range;

use schemars::JsonSchema;
use serde::Serialize;

use super::wording::Alternative;
use crate::domain::vietnamese::{self, Word};

/// Short enough to be no way of reading a document.
const SNIPPET_WORDS: usize = 24;
const WORDS_BEFORE: usize = 6;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Snippet {
    pub page: i32,
    pub parts: Vec<Piece>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Piece {
    pub text: String,
    pub hit: bool,
}

/// The typed words with their abbreviations, each run in its order, and other wording.
#[derive(Clone, Copy, Default)]
pub struct Sought<'a> {
    pub runs: &'a [Vec<String>],
    pub others: &'a [&'a Alternative],
}

impl Sought<'_> {
    pub fn marks(self, words: &[Word]) -> Vec<bool> {
        let mut marks =
            marks(&words.iter().map(|word| &word.folded).collect::<Vec<_>>(), self.runs);
        for span in self.others.iter().flat_map(|it| it.form.places(words)) {
            marks.get_mut(span).into_iter().flatten().for_each(|it| *it = true);
        }
        marks
    }
}

/// Which of a text's words to mark. A syllable counts only beside its typed neighbour if the text
/// has the two together anywhere, so that `học sinh` does not light up `sinh hoạt`.
fn marks(words: &[impl AsRef<str>], runs: &[Vec<String>]) -> Vec<bool> {
    let typed: BTreeSet<&str> = runs.iter().flatten().map(String::as_str).collect();
    let words: Vec<Option<&str>> = words
        .iter()
        .map(|word| {
            Some(word.as_ref()).filter(|it| !it.is_empty()).and_then(|it| typed.get(it).copied())
        })
        .collect();
    let is_pair = |pair: &[Option<&str>]| {
        let mut wanted = runs.iter().flat_map(|run| run.windows(2));
        pair.iter().all(Option::is_some)
            && wanted.any(|it| it.iter().map(|word| Some(word.as_str())).eq(pair.iter().copied()))
    };
    let starts = words.windows(2).enumerate().filter(|(_, pair)| is_pair(pair)).map(|(at, _)| at);
    let in_pairs: BTreeSet<usize> = starts.flat_map(|at| [at, at + 1]).collect();
    let paired: BTreeSet<&str> = in_pairs.iter().filter_map(|at| *words.get(*at)?).collect();
    let is_marked = |(at, word): (usize, &Option<&str>)| {
        word.is_some_and(|word| !paired.contains(word) || in_pairs.contains(&at))
    };
    words.iter().enumerate().map(is_marked).collect()
}

fn marked_words(text: &str, sought: Sought) -> Vec<(Word, bool)> {
    let others = sought.others.iter().flat_map(|it| &it.form.words);
    let wanted: Vec<&String> = sought.runs.iter().flatten().chain(others).collect();
    let is_wanted = |word: &str| {
        wanted.iter().any(|it| it.as_bytes().first() == word.as_bytes().first() && *it == word)
    };
    let mut words = Vec::with_capacity(text.len() / 4);
    words.extend(vietnamese::words_among(text, is_wanted));
    let marks = sought.marks(&words);
    words.into_iter().zip(marks).collect()
}

/// The text from `start` to `end`, parted where marks begin and end.
fn pieces(text: &str, words: &[(Word, bool)], mut start: usize, end: usize) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut push = |from: usize, to: usize, hit: bool| {
        let text = text.get(from..to).filter(|text| !text.is_empty());
        pieces.extend(text.map(|text| Piece { text: text.replace('\n', " "), hit }));
    };
    for run in words.chunk_by(|one, next| one.1 == next.1) {
        if let (Some((first, true)), Some((last, _))) = (run.first(), run.last()) {
            push(start, first.span.start, false);
            push(first.span.start, last.span.end, true);
            start = last.span.end;
        }
    }
    push(start, end, false);
    pieces
}

pub fn whole(text: &str, sought: Sought) -> Vec<Piece> {
    pieces(text, &marked_words(text, sought), 0, text.len())
}

impl Snippet {
    /// The first of the stretches of a page that have the most of the words, cut between words.
    pub fn cut(page: i32, text: &str, runs: &[Vec<String>]) -> Option<Self> {
        Self::cut_if(page, text, Sought { runs, others: &[] }, |_, _| true)
    }

    /// `admits` gets the stretch, and the page's length in words. If it refuses, the snippet has only
    /// words that were searched for.
    pub(super) fn cut_if(
        page: i32,
        text: &str,
        sought: Sought,
        admits: impl Fn(Range<usize>, usize) -> bool,
    ) -> Option<Self> {
        let words = marked_words(text, sought);
        let around = |hit: usize| {
            let start = hit.saturating_sub(WORDS_BEFORE);
            start..words.len().min(start + SNIPPET_WORDS)
        };
        let within = |stretch: &Range<usize>| words.get(stretch.clone()).unwrap_or_default();
        let richness = |stretch: &Range<usize>| {
            let marked =
                within(stretch).iter().filter(|(_, hit)| *hit).map(|(word, _)| &word.folded);
            marked.collect::<BTreeSet<_>>().len()
        };
        let hits = words.iter().enumerate().filter(|(_, (_, hit))| *hit).map(|(at, _)| around(at));
        let stretch = hits.rev().max_by_key(richness)?;
        let mut best = within(&stretch);
        if !admits(stretch, words.len()) {
            // Two at most: a query of many words would otherwise be answered with their order.
            let found =
                best.chunk_by(|one, next| one.1 == next.1).find(|run| run.iter().all(|it| it.1))?;
            best = found.get(..2).unwrap_or(found);
        }
        Some(Self {
            page,
            parts: pieces(text, best, best.first()?.0.span.start, best.last()?.0.span.end),
        })
    }
}
