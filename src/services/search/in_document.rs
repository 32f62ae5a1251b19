//! Search within one document, for those who may see its pages. It tells pages and places, never text.

use std::collections::HashSet;
use std::ops::Range;

use schemars::JsonSchema;
use serde::Serialize;

use super::Match;
use super::abbreviations::{Abbreviations, Unit};
use super::highlight::Sought;
use super::parse::parse_as_written;
use super::wording::list::List;
use super::wording::{self, Alternative, Input, Reason};
use crate::domain::vietnamese::{self, Word};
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
    others: Vec<Alternative>,
    /// Dates and numbers, whose parts count only in a row.
    figures: Vec<Range<usize>>,
}

/// The words of a text, and the marks that the index would give it.
struct Text {
    words: Vec<Word>,
    marks: HashSet<String>,
}

impl Text {
    fn of(text: &str) -> Self {
        let words: Vec<Word> = vietnamese::words(text).collect();
        let before = [None].into_iter().chain(words.iter().map(Some));
        let marks = words
            .iter()
            .zip(before)
            .filter_map(|(word, before)| super::marks::of(text, before, word))
            .collect();
        Self { words, marks }
    }
}

fn has_run(words: &[String], run: &[String]) -> bool {
    !run.is_empty() && words.windows(run.len()).any(|window| window == run)
}

impl Wanted {
    pub fn new(tx: &mut Tx, text: &str) -> Result<Self> {
        Self::among(tx, text, &[])
    }

    /// With the other wording that these texts may have.
    fn among(tx: &mut Tx, text: &str, texts: &[Text]) -> Result<Self> {
        let (typed, written) = parse_as_written(text);
        let units = Abbreviations::load(tx)?.units(&typed.words);
        let words = texts.iter().flat_map(|it| &it.words).map(|it| &it.folded);
        let known: HashSet<&str> =
            words.chain(texts.iter().flat_map(|it| &it.marks)).map(String::as_str).collect();
        let may_exist = |word: &str| known.contains(word);
        let input = Input { typed: &typed, written: &written, may_exist: &may_exist };
        let others = wording::alternatives(&input, &*List::load(tx)?, &Unit::alternatives(&units));
        // The parts of a document's number may stand apart.
        let ends_in_figures = |span: &Range<usize>| {
            typed.words.get(span.end - 1).is_some_and(|it| it.parse::<u64>().is_ok())
        };
        let figures = typed.number_spans.iter().filter(|it| ends_in_figures(it)).cloned().collect();
        Ok(Self { words: typed.words, phrases: typed.phrases, units, others, figures })
    }

    /// How well a page matches; 0 for not at all. `replaced` has the typed words that it has in
    /// other wording, which may stand for several of them in a row.
    fn grade(&self, page: &[String], replaced: &HashSet<usize>, is_in_a_row: bool) -> usize {
        let has_word =
            |word: &String, at: usize| match self.figures.iter().find(|it| it.contains(&at)) {
                Some(span) => has_run(page, self.words.get(span.clone()).unwrap_or_default()),
                None => page.contains(word),
            };
        let mut start = 0;
        let has_unit = |unit: &&Unit| {
            let mut words = unit.words.iter().zip(start..);
            start += unit.words.len();
            words.all(|(word, at)| has_word(word, at) || replaced.contains(&at))
                || unit.others.iter().any(|other| has_run(page, other))
        };
        if !self.phrases.iter().all(|phrase| has_run(page, phrase)) {
            return 0;
        }
        let is_whole = is_in_a_row || has_run(page, &self.words);
        self.units.iter().filter(has_unit).count() + usize::from(self.units.len() > 1 && is_whole)
    }

    fn grade_page(&self, page: &Text) -> usize {
        let is_marked =
            |it: &&Alternative| it.form.mark.as_ref().is_none_or(|mark| page.marks.contains(mark));
        let present = self
            .others
            .iter()
            .filter(is_marked)
            .filter(|it| it.form.places(&page.words).next().is_some());
        let folded: Vec<String> = page.words.iter().map(|it| it.folded.clone()).collect();
        let replaced: Vec<_> = present.collect();
        let is_in_a_row =
            replaced.iter().any(|it| it.span.len() > 1 || it.reason == Reason::InContext);
        self.grade(&folded, &replaced.iter().flat_map(|it| it.span.clone()).collect(), is_in_a_row)
    }

    /// How much a sentence has to do with the words: 0 unless it has them all, or two in a row.
    pub fn relevance(&self, sentence: &[String]) -> usize {
        let (grade, pairs) = (
            self.grade(sentence, &HashSet::new(), false),
            self.words.windows(2).filter(|pair| has_run(sentence, pair)).count(),
        );
        if grade > 0 && (pairs > 0 || grade >= self.units.len()) { grade + 2 * pairs } else { 0 }
    }

    fn marks(&self, words: &[Word]) -> Vec<bool> {
        let others = self.units.iter().flat_map(|unit| &unit.others);
        let runs: Vec<_> = [&self.words].into_iter().chain(others).cloned().collect();
        Sought { runs: &runs, others: &Vec::from_iter(&self.others) }.marks(words)
    }
}

pub fn pages(archive: &Archive, target: &Target, text: &str) -> Result<Pages> {
    pages_for(archive, &Audience::of(archive, target)?, text)
}

pub(crate) fn pages_for(archive: &Archive, audience: &Audience, text: &str) -> Result<Pages> {
    let (record, request) = (&audience.record, audience.request());
    let texts = archive.db.read(|tx| page_text::layers(tx, record, 1..=record.pages, request))?;
    let texts = page_text::joined(texts);
    let words: Vec<Text> = texts.iter().map(|(_, text)| Text::of(text)).collect();
    let wanted = archive.db.read(|tx| Wanted::among(tx, text, &words))?;
    let graded: Vec<(i32, usize)> = texts
        .iter()
        .zip(words)
        .map(|((page, _), words)| (*page, wanted.grade_page(&words)))
        .collect();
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
    let (words, areas): (Vec<Word>, Vec<[f32; 4]>) = placed
        .iter()
        .flat_map(|placed| vietnamese::words(&placed.text).map(|word| (word, placed.area)))
        .unzip();
    let page = Text::of(&placed.iter().flat_map(|it| [it.text.as_str(), " "]).collect::<String>());
    let marks = archive.db.read(|tx| Wanted::among(tx, text, &[page]))?.marks(&words);
    let mut boxes: Vec<_> = areas.into_iter().zip(marks).filter(|it| it.1).map(|it| it.0).collect();
    boxes.dedup();
    Ok(boxes)
}
