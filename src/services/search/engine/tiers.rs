//! What comes before the scores of words: a name in a row before its scattered syllables, and what
//! was typed before other wording.

use std::collections::BTreeMap;

use super::bits::Bits;
use super::plan::{Clause, Plan};
use super::segment::View;
use super::{Match, tokens};
use crate::infra::error::Result;
use crate::services::search::parse::as_typed;
use crate::services::search::proper_names;
use crate::services::search::wording::{Alternative, Reason};

/// Each is more than the words of a short search can score.
const NAME_IN_A_ROW: f32 = 300.0;
const WITH_ITS_ACCENTS: f32 = 60.0;
const AS_TYPED: f32 = 120.0;
const IN_OTHER_WORDING: f32 = 60.0;
/// Words that are only this many may be a name of any kind, unless there are very many hits.
const LONGEST_ROW: usize = 4;
/// A longer search is a sentence, which its words rank best.
const MOST_WORDS: usize = 10;

/// Other wording that a hit has.
#[derive(Debug)]
pub struct Used {
    pub typed: String,
    pub other: Alternative,
}

#[derive(Default)]
pub struct Tiers {
    /// What is added to the scores of these entries of each segment.
    pub bonuses: Vec<(f32, Vec<Bits>)>,
    pub used: Vec<Used>,
}

impl Tiers {
    pub fn of(views: &[View], plan: &Plan, hits: &[Bits], matched: Match) -> Result<Self> {
        let mut tiers = Self::default();
        for clause in plan.clauses().filter(|it| !it.is_blank) {
            let is_short = !clause.typed.is_question && clause.typed.words.len() <= MOST_WORDS;
            let held = tiers.bonuses.len();
            tiers.add_wording(views, clause, hits)?;
            // Among partial matches, more of the words count for more than their wording.
            if !is_short || matched == Match::Some {
                tiers.bonuses.truncate(held);
            }
            if is_short {
                tiers.add_names(views, clause, hits)?;
            }
        }
        Ok(tiers)
    }

    fn add_wording(&mut self, views: &[View], clause: &Clause, hits: &[Bits]) -> Result<()> {
        let mut by_span: BTreeMap<(usize, usize), Vec<Bits>> = BTreeMap::new();
        for other in clause.other_wording() {
            let found = each(views, hits, |view, hits| {
                view.having_form(&clause.fields, &other.form, hits)
            })?;
            if found.iter().all(Bits::is_empty) {
                continue;
            }
            let span = match (other.reason, other.span.start.checked_sub(1)) {
                (Reason::InContext, Some(before)) => (before, other.span.end),
                _ => (other.span.start, other.span.end),
            };
            let all = by_span.entry(span).or_insert_with(|| found.clone());
            all.iter_mut().zip(&found).for_each(|(all, found)| all.add(found));
            let typed = as_typed(&clause.written, &other.span);
            self.used.push(Used { typed, other: other.clone() });
        }
        for ((start, end), mut others) in by_span {
            let words = clause.typed.words.get(start..end).unwrap_or_default();
            let mut typed =
                each(views, hits, |view, hits| view.having_pairs(&clause.fields, words, hits))?;
            let abbreviations = clause
                .alternatives
                .iter()
                .filter(|it| it.reason == Reason::Abbreviation && it.span == (start..end));
            for short in abbreviations {
                let found = each(views, hits, |view, hits| {
                    view.having_pairs(&clause.fields, &short.form.words, hits)
                })?;
                typed.iter_mut().zip(&found).for_each(|(all, found)| all.add(found));
            }
            others.iter_mut().zip(&typed).for_each(|(others, typed)| others.remove(typed));
            self.bonuses.extend([(AS_TYPED, typed), (IN_OTHER_WORDING, others)]);
        }
        Ok(())
    }

    fn add_names(&mut self, views: &[View], clause: &Clause, hits: &[Bits]) -> Result<()> {
        let (typed, fields) = (&clause.typed, clause.fields.as_slice());
        let mut spans: Vec<_> =
            proper_names::find(typed, &clause.written).into_iter().map(|it| it.span).collect();
        let is_one_row = (2..=LONGEST_ROW).contains(&typed.words.len())
            && typed.phrases.is_empty()
            && typed.numbers.is_empty();
        if is_one_row
            && super::total(hits) <= super::MANY_HITS
            && !spans.contains(&(0..typed.words.len()))
            && clause.alternatives.iter().all(|it| it.reason != Reason::Abbreviation)
        {
            spans.push(0..typed.words.len());
        }
        for span in spans.into_iter().take(2) {
            let words = typed.words.get(span.clone()).unwrap_or_default();
            let in_a_row = each(views, hits, |view, hits| view.having_phrase(fields, words, hits))?;
            let mut accented = in_a_row.clone();
            for (word, accents) in
                words.iter().zip(typed.accents.iter().skip(span.start)).filter(|it| *it.1 != 0)
            {
                accented = each(views, &accented, |view, hits| {
                    view.having(fields, &tokens::accented(word, *accents), hits)
                })?;
            }
            self.bonuses.extend([(NAME_IN_A_ROW, in_a_row), (WITH_ITS_ACCENTS, accented)]);
        }
        Ok(())
    }
}

fn each(
    views: &[View],
    hits: &[Bits],
    narrow: impl Fn(&View, &Bits) -> Result<Bits>,
) -> Result<Vec<Bits>> {
    let narrowed = |(view, hits): (&View, &Bits)| {
        if hits.is_empty() { Ok(hits.clone()) } else { narrow(view, hits) }
    };
    views.iter().zip(hits).map(narrowed).collect()
}
