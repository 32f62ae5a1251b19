//! Scores by BM25F: a token's occurrences in all fields are weighted and added up before they
//! saturate, so that a word in a title counts for more but never for many words.

use tantivy::fieldnorm::FieldNormReader;
use tantivy::postings::TermInfo;
use tantivy::schema::{Field, IndexRecordOption};

use super::bits::{Bits, Numbered};
use super::plan::Plan;
use super::schema::FIELDS;
use super::segment::{Segment, View};
use super::tiers::Tiers;
use super::{MANY_HITS, headings, tokens};
use crate::infra::error::Result;

/// The textbook values.
const K1: f32 = 1.2;
const B: f32 = 0.75;
const TITLE_WEIGHT: f32 = 3.0;
/// A number in a search is seldom meant as a part of an archival code.
const CODE_WEIGHT: f32 = 0.1;
/// Above any sum of words and tiers, and in this order.
const NAMED_BY_CODE: f32 = 8000.0;
const WHOLE_TITLE: f32 = 4000.0;
const WHOLE_NUMBER: f32 = 2000.0;
const SHORTLIST: usize = 200;

/// What one occurrence counts in a field, by the index's one-byte code for the field's length.
pub struct Worth {
    field: Field,
    by_length: [f32; 256],
}

impl Worth {
    pub fn of_fields(segments: &[Segment]) -> Result<Vec<Self>> {
        let worth = |(index, field): (usize, Field)| {
            let (mut tokens, mut entries) = (0, 0);
            for segment in segments {
                tokens += segment.inverted(field)?.total_num_tokens();
                entries += segment.columns.filled.get(index).unwrap_or(&0);
            }
            let average = tokens.max(1) as f32 / entries.max(1) as f32;
            let weight = match field {
                _ if field == FIELDS.title || field == FIELDS.number => TITLE_WEIGHT,
                _ if field == FIELDS.code => CODE_WEIGHT,
                _ => 1.0,
            };
            let by_length = std::array::from_fn(|code| {
                weight
                    / (1.0 - B + B * FieldNormReader::id_to_fieldnorm(code as u8) as f32 / average)
            });
            Ok(Self { field, by_length })
        };
        FIELDS.everything().into_iter().enumerate().map(worth).collect()
    }
}

struct Token<'a> {
    text: String,
    /// Its weight in the search, times its rarity.
    weight: f32,
    /// For each segment, the fields that have it.
    terms: Vec<Vec<(&'a Worth, TermInfo)>>,
}

pub struct Ranker<'a> {
    plan: &'a Plan<'a>,
    tokens: Vec<Token<'a>>,
    pub tiers: Tiers,
}

impl<'a> Ranker<'a> {
    pub fn new(plan: &'a Plan, segments: &[Segment], worths: &'a [Worth]) -> Result<Self> {
        let entries: u32 = segments.iter().map(|segment| segment.reader.max_doc()).sum();
        let mut tokens = Vec::new();
        for (token, weight) in plan.weights() {
            let (mut terms, mut most) = (vec![Vec::new(); segments.len()], 0);
            for worth in worths.iter().filter(|worth| plan.main.fields.contains(&worth.field)) {
                let mut count = 0;
                for (segment, terms) in segments.iter().zip(&mut terms) {
                    if let Some(term) = segment.term(worth.field, &token)? {
                        count += term.doc_freq;
                        terms.push((worth, term));
                    }
                }
                most = most.max(count);
            }
            let rarity = (((entries - most) as f32 + 0.5) / (most as f32 + 0.5)).ln_1p();
            tokens.push(Token { text: token, weight: weight * rarity, terms });
        }
        tokens.sort_by(|one, other| other.weight.total_cmp(&one.weight));
        Ok(Self { plan, tokens, tiers: Tiers::default() })
    }

    /// A score for each of a segment's hits, in their order. `total` counts the hits of all segments.
    pub fn scores(&self, view: &View, index: usize, hits: &Bits, total: usize) -> Result<Vec<f32>> {
        let (for_all, for_best) = self.tokens.split_at(self.affordable(total));
        let numbered = hits.numbered();
        let mut scores = sums(view, index, for_all, hits, &numbered)?;
        for (bonus, entries) in
            self.tiers.bonuses.iter().filter_map(|(bonus, all)| Some((bonus, all.get(index)?)))
        {
            change(&mut scores, &numbered, entries, |score| score + bonus);
        }
        self.favour_whole_values(view, hits, &numbered, &mut scores)?;
        if !for_best.is_empty() {
            let best = best(view, hits, &scores, SHORTLIST);
            let mut more = sums(view, index, for_best, &best, &best.numbered())?.into_iter();
            change(&mut scores, &numbered, &best, |score| score + more.next().unwrap_or_default());
        }
        let main = &self.plan.main;
        if main.typed.words.len() >= headings::FEWEST_WORDS && !main.may_be_code {
            let tokens: Vec<_> =
                self.tokens.iter().map(|it| (it.text.as_str(), it.weight)).collect();
            let best = best(view, hits, &scores, headings::BEST);
            for (doc, bonus) in headings::bonuses(view, &main.fields, &tokens, &best)? {
                numbered
                    .of(doc)
                    .and_then(|hit| scores.get_mut(hit))
                    .into_iter()
                    .for_each(|it| *it += bonus);
            }
        }
        Ok(scores)
    }

    /// How many of the tokens, the weightiest first, every hit is scored by.
    fn affordable(&self, hits: usize) -> usize {
        if hits <= MANY_HITS || self.plan.scores_every_hit {
            return self.tokens.len();
        }
        let mut spent = 0;
        let is_within = |token: &&Token| {
            let before = spent;
            spent +=
                token.terms.iter().flatten().map(|(_, term)| term.doc_freq as usize).sum::<usize>();
            before < hits
        };
        self.tokens.iter().take_while(is_within).count()
    }

    fn favour_whole_values(
        &self,
        view: &View,
        hits: &Bits,
        numbered: &Numbered,
        scores: &mut [f32],
    ) -> Result<()> {
        let columns = &view.segment.columns;
        for clause in self.plan.clauses().filter(|clause| !clause.is_blank) {
            let numbers =
                clause.typed.numbers.iter().chain([&clause.typed.words]).filter(|it| it.len() > 1);
            let numbers =
                view.having_any(&[FIELDS.keys], numbers.map(|it| tokens::number_key(it)), hits)?;
            change(scores, numbered, &numbers, |score| score + WHOLE_NUMBER);
            let titles = view.having(&[FIELDS.keys], &clause.title_key, hits)?;
            change(scores, numbered, &titles, |score| score + WHOLE_TITLE);
            let codes = columns.codes.starting(&clause.folded);
            if !codes.is_empty() {
                let is_named = |doc| {
                    codes.contains(&columns.codes.rank(doc)) && clause.names(columns.codes.of(doc))
                };
                // All alike, so that they stand in the order of the catalogue.
                change(scores, numbered, &hits.filtered(is_named), |_| NAMED_BY_CODE);
            }
        }
        Ok(())
    }
}

fn best(view: &View, hits: &Bits, scores: &[f32], most: usize) -> Bits {
    let (mut best, mut scores) = (hits.blank(), scores.iter());
    let key = |_| !scores.next().map_or(0, |score| score.to_bits());
    let rank = |doc| view.segment.columns.order.rank(doc);
    hits.least(most, rank, key).into_iter().for_each(|(.., doc)| best.insert(doc));
    best
}

fn change(scores: &mut [f32], numbered: &Numbered, entries: &Bits, mut by: impl FnMut(f32) -> f32) {
    entries.each(|doc| {
        if let Some(score) = numbered.of(doc).and_then(|hit| scores.get_mut(hit)) {
            *score = by(*score);
        }
    });
}

/// What the tokens give each of the hits.
fn sums(
    view: &View,
    index: usize,
    tokens: &[Token],
    hits: &Bits,
    numbered: &Numbered,
) -> Result<Vec<f32>> {
    let mut scores = vec![0.0; hits.len()];
    let mut counts = scores.clone();
    for token in tokens {
        let Some(terms) = token.terms.get(index).filter(|terms| !terms.is_empty()) else {
            continue;
        };
        for (worth, term) in terms {
            let lengths = view.segment.reader.get_fieldnorms_reader(worth.field)?;
            let blocks = view.segment.blocks(worth.field, term, IndexRecordOption::WithFreqs)?;
            let closed = view.closed_in(worth.field);
            blocks.visit(hits, |block, from| {
                for (doc, times) in block.docs().iter().zip(block.freqs()).skip(from) {
                    if let Some(count) = numbered.of(*doc).and_then(|hit| counts.get_mut(hit))
                        && !closed.is_some_and(|closed| closed.contains(*doc))
                    {
                        let each = worth.by_length.get(usize::from(lengths.fieldnorm_id(*doc)));
                        *count += *times as f32 * each.unwrap_or(&0.0);
                    }
                }
            });
        }
        for (score, count) in scores.iter_mut().zip(&mut counts) {
            *score += token.weight * *count / (K1 + *count);
            *count = 0.0;
        }
    }
    Ok(scores)
}
