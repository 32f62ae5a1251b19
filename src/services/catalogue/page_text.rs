//! The text of pages, without what is redacted. Nothing else reads it for an output.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use diesel::prelude::*;

use super::Record;
use super::redactions::{self, Covers};
use crate::domain::ids::{RecordId, RequestId};
use crate::domain::redaction::{self, Area};
use crate::formats::media::PlacedWord;
use crate::infra::db::Tx;
use crate::infra::db::schema::{files, page_texts};
use crate::infra::error::Result;

/// Each is one more condition, and SQLite allows a thousand.
const PAGES_PER_QUERY: usize = 50;

/// A page's number, its own text, and what OCR read on it.
pub type Layers = (i32, String, Option<String>);

/// Only for the staff who redact.
pub fn whole(tx: &mut Tx, record: &Record, pages: RangeInclusive<i32>) -> Result<Vec<Layers>> {
    Ok(page_texts::table
        .filter(page_texts::record_id.eq(&record.id))
        .filter(page_texts::page.between(pages.start(), pages.end()))
        .order(page_texts::page)
        .select((page_texts::page, page_texts::text, page_texts::ocr_text))
        .load(tx.conn)?)
}

/// Where OCR saw each word of a page, redacted or not.
pub fn recognised(tx: &mut Tx, record: &Record, page: i32) -> Result<Vec<PlacedWord>> {
    let row = page_texts::table
        .filter(page_texts::record_id.eq(&record.id))
        .filter(page_texts::page.eq(page));
    let json: Option<Option<String>> =
        row.select(page_texts::ocr_words).first(tx.conn).optional()?;
    Ok(json.flatten().map(|json| serde_json::from_str(&json)).transpose()?.unwrap_or_default())
}

fn remaining(text: &str, words: &[PlacedWord], covers: &[Area]) -> String {
    let words: Vec<_> = words.iter().map(|it| (it.text.as_str(), it.area)).collect();
    redaction::remaining_text(text, &words, covers)
}

/// As the reader of a request gets them, or else as everyone does.
pub fn layers(
    tx: &mut Tx,
    record: &Record,
    pages: RangeInclusive<i32>,
    request: Option<RequestId>,
) -> Result<Vec<Layers>> {
    let mut all = whole(tx, record, pages.clone())?;
    if all.is_empty() || redactions::version(tx, &record.id, request)?.is_empty() {
        return Ok(all);
    }
    let own = files::table.filter(files::record_id.eq(&record.id)).order(files::position);
    let mut first = 1;
    for (hash, count) in own.select((files::sha256, files::pages)).load::<(String, i32)>(tx.conn)? {
        let covers = Covers::of(tx, &hash, request)?;
        let placed = redactions::words(tx, &hash, [pages.start() - first, pages.end() - first])?;
        for (page, text, read) in all.iter_mut().filter(|it| (first..first + count).contains(&it.0))
        {
            let index = (*page - first) as usize;
            let (covers, words) = (covers.on(index), placed.get(&index));
            let is_cut =
                words.is_some_and(|it| it.iter().any(|it| redaction::is_off_page(it.area)));
            // A corrected page has no text of its own any more, though its file has the words.
            if !text.is_empty() && (!covers.is_empty() || is_cut) {
                *text = remaining(text, words.map_or(&[], Vec::as_slice), covers);
            }
            if let Some(read) = read.as_mut().filter(|_| !covers.is_empty()) {
                *read = remaining(read, &recognised(tx, record, *page)?, covers);
            }
        }
        first += count;
    }
    Ok(all)
}

/// The text of single pages of many records, as far as anyone may see it.
pub(crate) fn public_pages(
    tx: &mut Tx,
    wanted: &[(&Record, i32)],
) -> Result<HashMap<(RecordId, i32), String>> {
    let wanted: Vec<_> = wanted.iter().filter(|(record, _)| record.access.shows_text()).collect();
    let mut texts = HashMap::new();
    for some in wanted.chunks(PAGES_PER_QUERY) {
        let redacted = redactions::redacted_among(tx, some.iter().map(|(record, _)| &record.id))?;
        let (mut plain, mut query) = (0, page_texts::table.into_boxed());
        for (record, page) in some.iter().copied() {
            if redacted.contains(&record.id) {
                let left = joined(layers(tx, record, *page..=*page, None)?);
                texts
                    .extend(left.into_iter().map(|(page, text)| ((record.id.clone(), page), text)));
            } else {
                let is_it = page_texts::record_id.eq(&record.id).and(page_texts::page.eq(page));
                (plain, query) = (plain + 1, query.or_filter(is_it));
            }
        }
        if plain > 0 {
            let layers = (page_texts::page, page_texts::text, page_texts::ocr_text);
            let rows = query.select((page_texts::record_id, layers));
            for (id, layers) in rows.load::<(RecordId, Layers)>(tx.conn)? {
                texts.extend(joined(vec![layers]).pop().map(|(page, text)| ((id, page), text)));
            }
        }
    }
    Ok(texts)
}

/// Both layers of each page that has any text.
pub fn joined(layers: Vec<Layers>) -> Vec<(i32, String)> {
    let joined = layers.into_iter().map(|(page, own, read)| match read {
        Some(read) => (page, format!("{own}\n{read}")),
        None => (page, own),
    });
    joined.filter(|(_, text)| !text.trim().is_empty()).collect()
}
