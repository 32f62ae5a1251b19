//! Where in a document the words were found.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use tantivy::postings::Postings;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocAddress, DocSet, Searcher, Term};

use super::schema::{FIELDS, PAGE_STRIDE};
use crate::error::{During, Result};
use crate::vietnamese::{self, Word};

const MOST_PAGES: usize = 50;
/// Short enough to be no way of reading a document.
const SNIPPET_WORDS: usize = 24;
const WORDS_BEFORE: usize = 6;

/// The pages that have the most of the words.
pub fn best(searcher: &Searcher, address: DocAddress, words: &[String]) -> Result<Vec<i32>> {
    let text = searcher.segment_reader(address.segment_ord).inverted_index(FIELDS.text)?;
    let mut found: BTreeMap<u32, usize> = BTreeMap::new();
    for word in words.iter().collect::<BTreeSet<_>>() {
        let postings = text.read_postings(
            &Term::from_field_text(FIELDS.text, word),
            IndexRecordOption::WithFreqsAndPositions,
        );
        let Some(mut postings) = postings.during("read the search index")? else { continue };
        if postings.doc() <= address.doc_id && postings.seek(address.doc_id) == address.doc_id {
            let mut positions = Vec::new();
            postings.positions(&mut positions);
            for page in
                positions.iter().map(|position| position / PAGE_STRIDE).collect::<BTreeSet<_>>()
            {
                *found.entry(page).or_default() += 1;
            }
        }
    }
    let most = found.values().max();
    Ok(found
        .iter()
        .filter(|(_, count)| Some(*count) == most)
        .map(|(page, _)| *page as i32 + 1)
        .take(MOST_PAGES)
        .collect())
}

#[derive(Debug, Serialize)]
pub struct Snippet {
    pub page: i32,
    pub parts: Vec<Part>,
}

#[derive(Debug, Serialize)]
pub struct Part {
    pub text: String,
    pub hit: bool,
}

impl Snippet {
    /// The stretch of a page that has the most of the words, cut between words.
    pub fn cut(page: i32, text: &str, wanted: &[String]) -> Option<Self> {
        let words: Vec<Word> = vietnamese::words(text).collect();
        let is_hit = |word: &Word| wanted.contains(&word.folded);
        let window =
            |hit: usize| words.iter().skip(hit.saturating_sub(WORDS_BEFORE)).take(SNIPPET_WORDS);
        let richness = |hit: &usize| {
            let distinct: BTreeSet<_> =
                window(*hit).filter(|word| is_hit(word)).map(|word| &word.folded).collect();
            let in_order = words
                .iter()
                .skip(*hit)
                .zip(wanted)
                .take_while(|(word, typed)| word.folded == **typed);
            (distinct.len(), in_order.count())
        };
        let hits =
            words.iter().enumerate().filter(|(_, word)| is_hit(word)).map(|(place, _)| place);
        let best = hits.rev().max_by_key(richness)?;

        let mut parts: Vec<Part> = Vec::new();
        let mut end = None;
        for word in window(best) {
            let gap = text.get(end.unwrap_or(word.span.start)..word.span.start)?.replace('\n', " ");
            let (letters, hit) = (text.get(word.span.clone())?, is_hit(word));
            match parts.last_mut() {
                Some(last) if last.hit == hit => last.text.extend([&gap, letters]),
                Some(last) if hit => {
                    last.text.push_str(&gap);
                    parts.push(Part { text: letters.to_owned(), hit });
                }
                _ => parts.push(Part { text: gap + letters, hit }),
            }
            end = Some(word.span.end);
        }
        Some(Self { page, parts })
    }
}
