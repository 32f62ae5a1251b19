//! The text of pages as staff have corrected it. Like a redaction, it holds in every record that has
//! the file.

use diesel::prelude::*;

use super::{changes, redactions};
use crate::domain::ids::RecordId;
use crate::formats::media::PlacedWord;
use crate::infra::db::Tx;
use crate::infra::db::schema::{files, page_texts};
use crate::infra::error::Result;

/// The number of a file's first page in a record, for each time that the record has it.
fn first_pages(tx: &mut Tx, id: &RecordId, sha256: &str) -> Result<Vec<i32>> {
    let all = redactions::pages_of_file(tx, id, sha256)?;
    Ok(all.into_iter().filter(|it| !it.is_empty()).map(|it| it.start).collect())
}

/// Takes the place of both layers of a page. OCR never overwrites it.
fn write(tx: &mut Tx, id: &RecordId, page: i32, text: &str, words: &str) -> Result<()> {
    let row =
        page_texts::table.filter(page_texts::record_id.eq(id)).filter(page_texts::page.eq(page));
    let values = (
        page_texts::text.eq(""),
        page_texts::unread.eq(false),
        page_texts::ocr_text.eq(text),
        page_texts::ocr_words.eq(words),
        page_texts::corrected.eq(true),
    );
    if diesel::update(row).set(values).execute(tx.conn)? == 0 {
        let place = (page_texts::record_id.eq(id), page_texts::page.eq(page));
        diesel::insert_into(page_texts::table).values((place, values)).execute(tx.conn)?;
    }
    Ok(())
}

/// `index` is that of the page in the file.
pub fn store(
    tx: &mut Tx,
    (sha256, index): (&str, usize),
    text: &str,
    words: &[PlacedWord],
) -> Result<()> {
    let words = serde_json::to_string(words)?;
    for holder in redactions::holders(tx, sha256)? {
        for first in first_pages(tx, &holder, sha256)? {
            write(tx, &holder, first + index as i32, text, &words)?;
        }
        changes::note_new_text(tx, &holder)?;
    }
    Ok(())
}

/// Gives a record the corrections that its new files have in another. Each file is a hash and a
/// number of pages.
pub(super) fn inherit(tx: &mut Tx, id: &RecordId, own: &[(&str, i32)]) -> Result<()> {
    let corrected =
        page_texts::table.filter(diesel::dsl::sql::<diesel::sql_types::Bool>("corrected"));
    if own.is_empty()
        || corrected.clone().select(page_texts::id).first::<i64>(tx.conn).optional()?.is_none()
    {
        return Ok(());
    }
    for &(sha256, count) in own.iter().filter(|it| it.1 > 0) {
        let others = files::table.filter(files::sha256.eq(sha256)).filter(files::record_id.ne(id));
        let Some(other) = others.select(files::record_id).first::<RecordId>(tx.conn).optional()?
        else {
            continue;
        };
        let Some(&from) = first_pages(tx, &other, sha256)?.first() else { continue };
        let pages = corrected
            .clone()
            .filter(page_texts::record_id.eq(&other))
            .filter(page_texts::page.between(from, from + count - 1));
        let pages: Vec<(i32, Option<String>, Option<String>)> = pages
            .select((page_texts::page, page_texts::ocr_text, page_texts::ocr_words))
            .load(tx.conn)?;
        for (page, text, words) in pages {
            for first in first_pages(tx, id, sha256)? {
                write(
                    tx,
                    id,
                    first + page - from,
                    text.as_deref().unwrap_or_default(),
                    words.as_deref().unwrap_or("[]"),
                )?;
            }
        }
    }
    Ok(())
}
