//! Scores by BM25F: a token's occurrences in all fields are weighted and added up before they
//! saturate, so that a word in a title counts for more but never for many words.

use tantivy::fieldnorm::FieldNormReader;
use tantivy::postings::TermInfo;
use tantivy::schema::{Field, IndexRecordOption};

use super::bits::Bits;
use super::plan::Plan;
use super::schema::FIELDS;
use super::segment::{Segment, View};
use super::tokens;
use crate::error::Result;

/// The textbook values.
const K1: f32 = 1.2;
const B: f32 = 0.75;
const TITLE_WEIGHT: f32 = 3.0;
/// A number in a search is seldom meant as a part of an archival code.
const CODE_WEIGHT: f32 = 0.1;
/// Above any sum of words, and in this order.
const WHOLE_CODE: f32 = 4000.0;
const WHOLE_TITLE: f32 = 2000.0;
const WHOLE_NUMBER: f32 = 1000.0;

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
    /// Its weight in the search, times its rarity.
    weight: f32,
    /// For each segment, the fields that have it.
    terms: Vec<Vec<(&'a Worth, TermInfo)>>,
}

pub struct Ranker<'a> {
    plan: &'a Plan<'a>,
    tokens: Vec<Token<'a>>,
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
            tokens.push(Token { weight: weight * rarity, terms });
        }
        Ok(Self { plan, tokens })
    }

    /// A score for each of the hits, in their order. `index` is the segment's.
    pub fn scores(&self, view: &View, index: usize, hits: &Bits) -> Result<Vec<f32>> {
        let (numbered, segment) = (hits.numbered(), view.segment);
        let mut scores = vec![0.0; hits.len()];
        let mut counts = scores.clone();
        for token in &self.tokens {
            let Some(terms) = token.terms.get(index).filter(|terms| !terms.is_empty()) else {
                continue;
            };
            for (worth, term) in terms {
                let lengths = segment.reader.get_fieldnorms_reader(worth.field)?;
                let blocks = segment.blocks(worth.field, term, IndexRecordOption::WithFreqs)?;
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

        let mut raise = |entries: Bits, by: f32| {
            entries.each(|doc| {
                numbered
                    .of(doc)
                    .and_then(|hit| scores.get_mut(hit))
                    .into_iter()
                    .for_each(|it| *it += by);
            });
        };
        for clause in self.plan.clauses() {
            let numbers =
                clause.typed.numbers.iter().chain([&clause.typed.words]).filter(|it| it.len() > 1);
            let numbers = numbers.map(|words| tokens::number_key(words));
            raise(view.having_any(&[FIELDS.keys], numbers, hits)?, WHOLE_NUMBER);
            raise(view.having(&[FIELDS.keys], &clause.title_key, hits)?, WHOLE_TITLE);
            // A whole code is the first of those that start with it.
            let (codes, columns) = (segment.columns.codes_from(&clause.folded), &segment.columns);
            if !clause.is_blank && !codes.is_empty() {
                let is_whole = |doc| {
                    columns.code_rank(doc) == codes.start && columns.code(doc) == clause.folded
                };
                raise(hits.filtered(is_whole), WHOLE_CODE);
            }
        }
        Ok(scores)
    }
}
