//! Which entries of a segment a search finds.

use super::bits::Bits;
use super::columns::{Class, Classes};
use super::plan::{Clause, Plan};
use super::schema::{FIELDS, OPENED};
use super::segment::View;
use super::{Match, tokens};
use crate::domain::ids::RecordId;
use crate::infra::error::Result;
use crate::services::search::abbreviations::Unit;
use crate::services::search::facets::Facet;
use crate::services::search::query::Search;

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
    if demand == Match::Some {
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

fn with_some(view: &View, clause: &Clause, among: &Bits) -> Result<Bits> {
    let mut found = view.having_any(&clause.fields, &clause.typed.words, among)?;
    for other in clause.units.iter().flat_map(|unit| &unit.others) {
        found.add(&view.having_pairs(&clause.fields, other, among)?);
    }
    Ok(found)
}

fn with_all(view: &View, clause: &Clause, among: &Bits) -> Result<Bits> {
    let (typed, fields) = (&clause.typed, clause.fields.as_slice());
    let mut found = among.clone();
    for phrase in &typed.phrases {
        found = view.having_phrase(fields, phrase, &found)?;
    }
    for number in &typed.numbers {
        // `28/NĐ-CP` is how people cite `28/2026/NĐ-CP`.
        let mut own = if fields.contains(&FIELDS.number) { found.clone() } else { found.blank() };
        for part in number {
            own = view.having(&[FIELDS.number], part, &own)?;
        }
        found.remove(&own);
        found = view.having_phrase(fields, number, &found)?;
        found.add(&own);
    }
    let runs: Vec<&Vec<String>> = typed.phrases.iter().chain(&typed.numbers).collect();

    // The rarest first, so that the lists of the others are mostly skipped.
    let is_settled =
        |unit: &&Unit| unit.words.iter().all(|word| runs.iter().any(|run| run.contains(word)));
    let mut units = Vec::new();
    for unit in clause.units.iter().filter(|unit| !is_settled(unit)) {
        let mut size = 0;
        for (field, word) in
            fields.iter().flat_map(|field| unit.words.iter().map(move |it| (field, it)))
        {
            size += view.segment.term(*field, word)?.map_or(0, |term| term.doc_freq);
        }
        units.push((size, unit));
    }
    units.sort_by_key(|(size, _)| *size);
    for (_, unit) in units {
        if found.is_empty() {
            break;
        }
        let mut here = found.clone();
        for word in &unit.words {
            here = view.having(fields, word, &here)?;
        }
        for other in &unit.others {
            found.remove(&here);
            here.add(&view.having_pairs(fields, other, &found)?);
        }
        found = here;
    }
    Ok(found)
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
