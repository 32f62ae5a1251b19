//! Looks through the text of conditional documents for one name. It reads the database page by
//! page, so that no index ever holds that text.

use std::collections::BTreeMap;

use diesel::prelude::*;
use serde::{Deserialize, Serialize};

use crate::domain::access::Access;
use crate::domain::ids::{PageId, RecordId};
use crate::domain::vietnamese::{self, Word};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{page_texts, records};
use crate::infra::error::{Error, Result};
use crate::services::catalogue::effective;
use crate::services::catalogue::{self, content};

const PAGES_AT_ONCE: i64 = 500;
const MOST_DOCUMENTS: usize = 200;

#[derive(Default, Serialize, Deserialize)]
pub struct Mentions {
    /// The pages that have the name. Those without it in the same accents, or in none, come last.
    pub documents: Vec<(RecordId, Mention)>,
    pub has_more: bool,
    /// Scans that OCR has not read, and which may have the name too.
    pub unread_pages: i64,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Mention {
    pub pages: Vec<i32>,
    pub has_same_accents: bool,
}

/// `None` unless the text has the syllables in a row; else whether their accents agree too.
fn has_name(text: &str, name: &[Word]) -> Option<bool> {
    let words: Vec<Word> =
        vietnamese::words_among(text, |word| name.iter().any(|it| it.folded == word)).collect();
    let pairs = |run| <[Word]>::iter(run).zip(name);
    let runs = words
        .windows(name.len().max(1))
        .filter(|run| pairs(run).all(|(own, wanted)| own.folded == wanted.folded));
    runs.map(|run| {
        pairs(run).all(|(own, wanted)| {
            own.accents == wanted.accents || own.accents.min(wanted.accents) == 0
        })
    })
    .max()
}

pub fn is_named(text: &str, name: &str) -> bool {
    has_name(text, &Vec::from_iter(vietnamese::words(name))).is_some()
}

/// What is redacted for everyone is not found.
fn confirm(tx: &mut Tx, id: &RecordId, page: i32, name: &[Word]) -> Result<Option<bool>> {
    let Some(record) = catalogue::find_all(tx, [id])?.remove(id) else { return Ok(None) };
    Ok(content::text(tx, &record, page..=page)?.iter().find_map(|(_, text)| has_name(text, name)))
}

/// `scope` is the inner path of a fonds, series or dossier, or empty.
pub fn mentions(
    archive: &Archive,
    name: &str,
    scope: &str,
    go_on: &dyn Fn() -> bool,
) -> Result<Mentions> {
    type Row = (PageId, RecordId, i32, String, Option<String>, bool);
    let name: Vec<Word> = vietnamese::words(name).collect();
    let (mut found, mut unread_pages, mut last) =
        (BTreeMap::<RecordId, Mention>::new(), 0, PageId(0));
    loop {
        if !go_on() {
            return Err(Error::Failed("the search was interrupted".into()));
        }
        let rows: Vec<Row> = archive.db.read(|tx| {
            use page_texts::{id, ocr_text, page, record_id, text, unread};
            let closed = page_texts::table
                .inner_join(records::table)
                .filter(effective::access().eq(Access::Conditional));
            let next = closed
                .filter(records::path.like(format!("{scope}%")))
                .filter(id.gt(last))
                .order(id)
                .limit(PAGES_AT_ONCE);
            Ok(next.select((id, record_id, page, text, ocr_text, unread)).load(tx.conn)?)
        })?;
        let Some((id, ..)) = rows.last() else { break };
        last = *id;
        for (_, record, page, own, read, is_unread) in rows {
            unread_pages += i64::from(is_unread);
            if has_name(&own, &name).or_else(|| has_name(&read?, &name)).is_some()
                && let Some(is_same) = archive.db.read(|tx| confirm(tx, &record, page, &name))?
            {
                let mention = found.entry(record).or_default();
                mention.pages.push(page);
                mention.has_same_accents |= is_same;
            }
        }
    }
    let mut documents = Vec::from_iter(found);
    documents.sort_by_key(|(_, it)| !it.has_same_accents);
    let has_more = documents.len() > MOST_DOCUMENTS;
    documents.truncate(MOST_DOCUMENTS);
    documents.iter_mut().for_each(|(_, it)| it.pages.sort_unstable());
    Ok(Mentions { documents, has_more, unread_pages })
}
