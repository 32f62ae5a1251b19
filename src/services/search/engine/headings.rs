//! A longer search mostly repeats the heading of what it is after. So the best hits get more for a
//! title, or for first words, that the search covers.

use std::collections::BTreeMap;

use tantivy::DocId;
use tantivy::schema::Field;

use super::bits::Bits;
use super::schema::FIELDS;
use super::segment::View;
use crate::infra::error::Result;

pub const FEWEST_WORDS: usize = 5;
/// Of each segment.
pub const BEST: usize = 50;
const TITLE_WEIGHT: f32 = 0.5;
const OPENING_WEIGHT: f32 = 0.3;
const OPENING_WORDS: u32 = 12;
/// The index counts a word, its accents and the pair that it ends.
const TOKENS_PER_WORD: f32 = 2.8;

/// For each of the entries: how many of the field's first words are searched for, and the weight
/// of the tokens that stand there.
fn covered(
    view: &View,
    (field, words): (Field, u32),
    tokens: &[(&str, f32)],
    best: &Bits,
) -> Result<BTreeMap<DocId, (f32, f32)>> {
    let (mut all, mut best) = (BTreeMap::new(), best.clone());
    view.closed_in(field).into_iter().for_each(|closed| best.remove(closed));
    for (token, weight) in tokens {
        let Some(mut positions) = view.segment.positions(field, token)? else { continue };
        best.each(|doc| {
            let times = positions.of(doc).iter().take_while(|at| **at < words).count();
            if times > 0 {
                let (found, sum): &mut (f32, f32) = all.entry(doc).or_default();
                *found += if token.starts_with(['+', '~']) { 0.0 } else { times as f32 };
                *sum += weight;
            }
        });
    }
    Ok(all)
}

/// What to add to the scores of some of the `best`.
pub fn bonuses(
    view: &View,
    fields: &[Field],
    tokens: &[(&str, f32)],
    best: &Bits,
) -> Result<Vec<(DocId, f32)>> {
    let (mut all, lengths) = (Vec::new(), view.segment.reader.get_fieldnorms_reader(FIELDS.title)?);
    for (doc, (found, weight)) in covered(view, (FIELDS.title, u32::MAX), tokens, best)? {
        let length = (lengths.fieldnorm(doc) as f32 / TOKENS_PER_WORD).max(1.0);
        all.push((doc, TITLE_WEIGHT * (found / length).min(1.0).powi(2) * weight));
    }
    for field in [FIELDS.notes, FIELDS.text].into_iter().filter(|it| fields.contains(it)) {
        let openings = covered(view, (field, OPENING_WORDS), tokens, best)?.into_iter();
        all.extend(openings.map(|(doc, (found, weight))| {
            (doc, OPENING_WEIGHT * found / OPENING_WORDS as f32 * weight)
        }));
    }
    Ok(all)
}
