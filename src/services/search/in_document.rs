//! Search within one document, for those who may see its pages. It tells pages and places, never text.

use schemars::JsonSchema;
use serde::Serialize;

use super::abbreviations::{Abbreviations, Unit};
use super::parse::parse;
use super::{Match, highlight};
use crate::domain::vietnamese::folded_words;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::error::Result;
use crate::services::catalogue::page_text;
use crate::services::reading::Target;
use crate::services::reading::audience::Audience;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Pages {
    /// Those that have the words in a row or, failing that, the most of them.
    pub pages: Vec<i32>,
    #[serde(rename = "match")]
    pub matched: Match,
    /// False for a scan that has not been read, and for a photograph.
    pub has_text: bool,
}

pub struct Wanted {
    words: Vec<String>,
    phrases: Vec<Vec<String>>,
    units: Vec<Unit>,
}

fn has_run(words: &[String], run: &[String]) -> bool {
    !run.is_empty() && words.windows(run.len()).any(|window| window == run)
}

impl Wanted {
    pub fn new(tx: &mut Tx, text: &str) -> Result<Self> {
        let typed = parse(text);
        let units = Abbreviations::load(tx)?.units(&typed.words);
        Ok(Self { words: typed.words, phrases: typed.phrases, units })
    }

    /// How well a page matches; 0 for not at all.
    fn grade(&self, page: &[String]) -> usize {
        let has_unit = |unit: &&Unit| {
            unit.words.iter().all(|word| page.contains(word))
                || unit.others.iter().any(|other| has_run(page, other))
        };
        if !self.phrases.iter().all(|phrase| has_run(page, phrase)) {
            return 0;
        }
        let in_a_row = self.units.len() > 1 && has_run(page, &self.words);
        self.units.iter().filter(has_unit).count() + usize::from(in_a_row)
    }

    /// How much a sentence has to do with the words: 0 unless it has them all, or two in a row.
    pub fn relevance(&self, sentence: &[String]) -> usize {
        let (grade, pairs) = (
            self.grade(sentence),
            self.words.windows(2).filter(|pair| has_run(sentence, pair)).count(),
        );
        if grade > 0 && (pairs > 0 || grade >= self.units.len()) { grade + 2 * pairs } else { 0 }
    }

    fn runs(self) -> Vec<Vec<String>> {
        [self.words]
            .into_iter()
            .chain(self.units.into_iter().flat_map(|unit| unit.others))
            .collect()
    }
}

pub fn pages(archive: &Archive, target: &Target, text: &str) -> Result<Pages> {
    pages_for(archive, &Audience::of(archive, target)?, text)
}

pub(crate) fn pages_for(archive: &Archive, audience: &Audience, text: &str) -> Result<Pages> {
    let (record, request) = (&audience.record, audience.request());
    let wanted = archive.db.read(|tx| Wanted::new(tx, text))?;
    let texts = archive.db.read(|tx| page_text::layers(tx, record, 1..=record.pages, request))?;
    let texts = page_text::joined(texts);
    let graded: Vec<(i32, usize)> =
        texts.iter().map(|(page, text)| (*page, wanted.grade(&folded_words(text)))).collect();
    let best = graded.iter().map(|(_, grade)| *grade).fold(1, usize::max);
    let pages = graded.iter().filter(|(_, grade)| *grade == best).map(|(page, _)| *page);
    let pages: Vec<i32> = pages.collect();
    let matched =
        if pages.is_empty() || best >= wanted.units.len() { Match::All } else { Match::Some };
    Ok(Pages { pages, matched, has_text: !texts.is_empty() })
}

/// Where the words stand on a page: left, top, width and height, as parts of the page's own.
pub fn boxes(archive: &Archive, target: &Target, page: i32, text: &str) -> Result<Vec<[f32; 4]>> {
    boxes_for(archive, &Audience::of(archive, target)?, page, text)
}

pub(crate) fn boxes_for(
    archive: &Archive,
    audience: &Audience,
    page: i32,
    text: &str,
) -> Result<Vec<[f32; 4]>> {
    let placed = audience.placed_words(archive, page)?;
    let (words, areas): (Vec<String>, Vec<[f32; 4]>) = placed
        .iter()
        .flat_map(|placed| folded_words(&placed.text).into_iter().map(|word| (word, placed.area)))
        .unzip();
    let marks = highlight::marks(&words, &archive.db.read(|tx| Wanted::new(tx, text))?.runs());
    let mut boxes: Vec<_> = areas.into_iter().zip(marks).filter(|it| it.1).map(|it| it.0).collect();
    boxes.dedup();
    Ok(boxes)
}
