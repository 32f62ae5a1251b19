//! Which entries of a segment a search finds.

use std::collections::BTreeMap;
use std::ops::Range;

use tantivy::schema::Field;

use super::bits::Bits;
use super::columns::{Class, Classes};
use super::plan::{Clause, Plan};
use super::schema::{FIELDS, OPENED};
use super::segment::View;
use super::{Match, tokens};
use crate::domain::ids::RecordId;
use crate::infra::error::Result;
use crate::services::search::facets::Facet;
use crate::services::search::query::Search;
use crate::services::search::wording::{Alternative, Reason};

/// Of the numbers that start with what was typed.
const MOST_NUMBERS: usize = 2000;

/// The entries that pass everything but the words of the main box.
pub fn candidates(
    view: &View,
    plan: &Plan,
    classes: &Classes,
    topic: Option<&[RecordId]>,
) -> Result<Bits> {
    let (search, keys) = (plan.search, [FIELDS.keys]);
    let id_or_code = |name: &str| [name.to_owned(), RecordId::of_code(name).0];
    let mut among = view.visible.clone().into_owned();
    if let Some(ids) = topic {
        let above = ids.iter().map(|id| tokens::parent_key(&id.0));
        let within = view.having_any(&keys, above, &among)?;
        among = view.having_any(&[FIELDS.id], ids.iter().map(|id| &id.0), &among)?;
        among.add(&within);
    }
    if let Some(dossier) = &search.dossier {
        among =
            view.having_any(&keys, id_or_code(dossier).map(|id| tokens::parent_key(&id)), &among)?;
    }
    for (facet, value) in &search.filters {
        among = match facet {
            Facet::Fonds => view.having_any(
                &keys,
                value.lines().flat_map(id_or_code).map(|id| facet.key(&id)),
                &among,
            )?,
            _ => view.having_any(&keys, value.lines().map(|it| facet.key(it)), &among)?,
        };
    }
    for clause in &plan.parts {
        among = matches(view, clause, Match::All, &among)?;
    }
    if let Some(since) = search.since {
        let opened = view.segment.reader.fast_fields().i64(OPENED)?;
        among = among.filtered(|doc| opened.first(doc).is_some_and(|revision| revision > since));
    }
    Ok(within_years(view, search, classes, among))
}

fn within_years(view: &View, search: &Search, classes: &Classes, among: Bits) -> Bits {
    if search.from.is_none() && search.to.is_none() {
        return among;
    }
    let (from, to) = (search.from.unwrap_or(0), search.to.unwrap_or(u16::MAX));
    let passes = |class: &Class| matches!(class, Class::Years(runs) if runs.iter().any(|(first, last)| *first <= to && *last >= from));
    let passing: Vec<bool> = classes.classes.iter().map(passes).collect();
    among.filtered(|doc| {
        let row = view.segment.columns.classes.get(doc as usize);
        row.is_some_and(|[years, ..]| passing.get(*years as usize) == Some(&true))
    })
}

pub fn matches(view: &View, clause: &Clause, demand: Match, among: &Bits) -> Result<Bits> {
    if clause.is_blank {
        return Ok(among.clone());
    }
    let (typed, fields) = (&clause.typed, clause.fields.as_slice());
    let mut found = match demand {
        _ if typed.words.is_empty() && typed.excluded.is_empty() => among.blank(),
        _ if typed.words.is_empty() => among.clone(),
        Match::Some => with_some(view, clause, among)?,
        Match::All => with_all(view, clause, among)?,
    };
    // A question puts quotes around words that it asks about.
    if demand == Match::Some && !typed.is_question {
        for phrase in &typed.phrases {
            found = view.having_phrase(fields, phrase, &found)?;
        }
    }
    for (words, accents) in &typed.excluded {
        let mut unwanted = view.having_phrase(fields, words, &found)?;
        // Or `-bán` would take every `Ủy ban` along.
        for (word, accents) in words.iter().zip(accents).filter(|(_, accents)| **accents != 0) {
            unwanted = view.having(fields, &tokens::accented(word, *accents), &unwanted)?;
        }
        found.remove(&unwanted);
    }
    for other in &clause.excluded_forms {
        found.remove(&view.having_pairs(fields, other, &found)?);
    }
    if fields.contains(&FIELDS.title) {
        found.add(&view.having(&[FIELDS.keys], &clause.title_key, among)?);
    }
    if clause.may_be_code {
        add_by_start(view, clause, among, &mut found)?;
    }
    Ok(found)
}

fn having_other(view: &View, fields: &[Field], other: &Alternative, among: &Bits) -> Result<Bits> {
    match other.reason {
        Reason::Abbreviation => view.having_pairs(fields, &other.form.words, among),
        _ => view.having_form(fields, &other.form, among),
    }
}

fn with_some(view: &View, clause: &Clause, among: &Bits) -> Result<Bits> {
    let mut found = view.having_any(&clause.fields, &clause.typed.words, among)?;
    for other in &clause.alternatives {
        found.add(&having_other(view, &clause.fields, other, among)?);
    }
    Ok(found)
}

fn with_number(view: &View, fields: &[Field], number: &[String], among: &Bits) -> Result<Bits> {
    // `28/NĐ-CP` is how people cite `28/2026/NĐ-CP`.
    let mut own = if fields.contains(&FIELDS.number) { among.clone() } else { among.blank() };
    for part in number {
        own = view.having(&[FIELDS.number], part, &own)?;
    }
    let mut others = among.clone();
    others.remove(&own);
    own.add(&view.having_phrase(fields, number, &others)?);
    Ok(own)
}

/// Those that have each word of a group, as it was typed or as a part of an alternative.
fn with_group(view: &View, clause: &Clause, group: Range<usize>, among: Bits) -> Result<Bits> {
    let (typed, fields, none) = (&clause.typed, clause.fields.as_slice(), among.blank());
    // By the number of a word: the entries that have all the words before it.
    let mut reached = BTreeMap::from([(group.start, among)]);
    while let Some((at, from)) = reached.pop_first() {
        if at == group.end {
            return Ok(from);
        } else if from.is_empty() {
            continue;
        }
        let span =
            typed.number_spans.iter().find(|it| it.start == at).cloned().unwrap_or(at..at + 1);
        let as_typed = match typed.words.get(span.clone()).unwrap_or_default() {
            _ if clause.written.get(at).is_some_and(|it| it.is_quoted) => from.clone(),
            [word] => view.having(fields, word, &from)?,
            number => with_number(view, fields, number, &from)?,
        };
        reached.entry(span.end).or_insert_with(|| none.clone()).add(&as_typed);
        for other in clause.alternatives.iter().filter(|it| it.span.start == at) {
            let (known, mut left) =
                (reached.entry(other.span.end).or_insert_with(|| none.clone()), from.clone());
            left.remove(known);
            known.add(&having_other(view, fields, other, &left)?);
        }
    }
    Ok(none)
}

fn with_all(view: &View, clause: &Clause, among: &Bits) -> Result<Bits> {
    let (typed, fields) = (&clause.typed, clause.fields.as_slice());
    let mut found = among.clone();
    for phrase in &typed.phrases {
        found = view.having_phrase(fields, phrase, &found)?;
    }
    // Numbers and then the rarest first, so that the lists of the others are mostly skipped.
    let mut groups = clause.groups();
    groups.retain(|group| {
        !clause.written.iter().take(group.end).skip(group.start).all(|it| it.is_quoted)
    });
    let mut sized = Vec::new();
    for group in groups {
        let (words, mut size) = (typed.words.get(group.clone()).unwrap_or_default(), 0);
        for word in words.iter().filter(|_| !typed.number_spans.contains(&group)) {
            for field in fields {
                size += view.segment.term(*field, word)?.map_or(0, |term| term.doc_freq);
            }
        }
        sized.push((size, group));
    }
    sized.sort_by_key(|(size, _)| *size);
    sized.into_iter().try_fold(found, |found, (_, group)| with_group(view, clause, group, found))
}

/// Codes and numbers are also found by their start, wherever that breaks off.
fn add_by_start(view: &View, clause: &Clause, among: &Bits, found: &mut Bits) -> Result<()> {
    let columns = &view.segment.columns;
    let codes = columns.codes.starting(&clause.folded);
    if clause.fields.contains(&FIELDS.code) && !codes.is_empty() {
        found.add(&among.filtered(|doc| codes.contains(&columns.codes.rank(doc))));
    }
    if clause.fields.contains(&FIELDS.number) && clause.typed.words.len() > 1 {
        let start = tokens::number_key(&clause.typed.words);
        let numbers = view.segment.tokens_from(FIELDS.keys, &start, MOST_NUMBERS)?;
        found.add(&view.having_any(&[FIELDS.keys], &numbers, among)?);
    }
    Ok(())
}
