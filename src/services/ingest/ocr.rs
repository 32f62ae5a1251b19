//! The job that reads a scanned page, so that it can be searched. The original stays as it is.

use diesel::dsl::{max, min};
use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::ids::PageId;
use crate::domain::time::{HOUR, MINUTE, Moment};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::page_texts;
use crate::infra::error::Result;
use crate::infra::programs::ocr::Recognised;
use crate::infra::queue::{self, JobKind};
use crate::infra::sandbox::Page;
use crate::services::catalogue::{Record, content};
use crate::services::preservation::originals;

/// After this long without a page, OCR has stopped.
const LONGEST_PAUSE: i64 = 5 * MINUTE;

/// The circular's codes of languages, and Tesseract's names for what they add to Vietnamese.
const LANGUAGES: [(&[&str], &str); 4] = [
    (&["02", "06"], "eng"),
    (&["03", "08"], "fra"),
    (&["04", "07"], "rus"),
    (&["05", "09", "10"], "chi_tra"),
];

pub(super) fn languages(
    description: &crate::domain::description::Description,
) -> Vec<&'static str> {
    let stated = description.all("language");
    let named =
        LANGUAGES.iter().filter(|(codes, _)| stated.iter().any(|it| codes.contains(&it.as_str())));
    named.map(|(_, name)| *name).collect()
}

pub fn read_page(archive: &Archive, id: PageId) -> Result<()> {
    let Some((record, file, index)) = archive.db.read(|tx| content::unread_page(tx, id))? else {
        return Ok(());
    };
    let scratch = archive.scratch()?;
    let picture = scratch.path().join("page.jpg");
    let (path, media_type) = originals::as_pages(archive, &file)?;
    let found = match archive
        .ocr_sandbox
        .draw_for_ocr(Page { path, media_type, index }, &picture)?
    {
        Ok(()) => {
            archive.programs.recognise(&picture, &languages(&record.description), scratch.path())?
        }
        // Trying again would not draw it either.
        Err(fault) => {
            tracing::warn!(record = %record.id, %fault, "a page cannot be drawn for OCR");
            Recognised::default()
        }
    };
    archive.db.write(|tx| content::store_recognised(tx, id, &found.text, &found.words))
}

/// A document that someone asks for is read before the rest.
pub(crate) fn read_first(tx: &mut Tx, record: &Record) -> Result<()> {
    if record.pages == 0 {
        return Ok(());
    }
    let unread = page_texts::table
        .filter(page_texts::record_id.eq(&record.id))
        .filter(page_texts::unread.eq(true));
    let pages: Vec<i64> = unread.select(page_texts::id).load(tx.conn)?;
    if pages.is_empty() { Ok(()) } else { queue::put_first(tx, JobKind::ReadPage, &pages) }
}

/// Of all nodes together.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "OcrProgress")]
pub struct Progress {
    pub read: i64,
    pub waiting: i64,
    /// In the last hour, or since reading began within it.
    pub pages_per_hour: i64,
    /// `None` while nothing is being read.
    pub seconds_left: Option<i64>,
}

pub(crate) fn progress(tx: &mut Tx) -> Result<Progress> {
    let recent = page_texts::table.filter(page_texts::read_at.gt(tx.now.plus(-HOUR)));
    let lately: i64 = recent.count().get_result(tx.conn)?;
    let since: Option<Moment> = recent.select(min(page_texts::read_at)).first(tx.conn)?;
    let last: Option<Moment> = recent.select(max(page_texts::read_at)).first(tx.conn)?;
    let is_reading = last.is_some_and(|it| it > tx.now.plus(-LONGEST_PAUSE));
    let seconds = since.map_or(0, |it| tx.now.0 - it.0);
    let pages_per_hour = ((lately - 1).max(0) * HOUR).checked_div(seconds).unwrap_or(0);
    let waiting = queue::count(tx, JobKind::ReadPage)?;
    Ok(Progress {
        read: page_texts::table
            .filter(page_texts::read_at.is_not_null())
            .count()
            .get_result(tx.conn)?,
        seconds_left: (waiting * HOUR).checked_div(pages_per_hour).filter(|_| is_reading),
        waiting,
        pages_per_hour,
    })
}
