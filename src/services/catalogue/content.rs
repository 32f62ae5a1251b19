//! The files and the page text of documents.

use std::ops::RangeInclusive;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use super::{Record, changes, corrected_text, is_visible, page_text, redactions};
use crate::domain::description::Medium;
use crate::domain::ids::{PageId, RecordId};
use crate::domain::people::Role;
use crate::formats::media::{Extent, Layer, PlacedWord};
use crate::infra::db::schema::{files, page_texts, publications, records};
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::Result;
use crate::infra::queue::{self, JobKind};
use crate::services::accounts::User;

/// A document is indexed whole, so not after every page that OCR has read.
const PAGES_PER_INDEXING: i64 = 20;

/// Names are not public: like its content, the name of a conditional file may say too much.
#[derive(Clone, Debug, Queryable, Insertable, Serialize, JsonSchema)]
#[diesel(table_name = files, treat_none_as_default_value = false)]
pub struct File {
    #[serde(skip)]
    pub record_id: RecordId,
    /// The main file is 0; attachments follow.
    pub position: i32,
    #[serde(skip)]
    pub name: String,
    pub media_type: String,
    #[serde(skip)]
    pub size: i64,
    #[serde(skip)]
    pub sha256: String,
    pub pages: i32,
    #[serde(skip)]
    pub fault: Option<String>,
}

pub fn files(tx: &mut Tx, record: &Record) -> Result<Vec<File>> {
    Ok(files::table.filter(files::record_id.eq(&record.id)).order(files::position).load(tx.conn)?)
}

/// Of a record, hidden or not.
pub(crate) fn hashes(tx: &mut Tx, id: &RecordId) -> Result<Vec<String>> {
    let own = files::table.filter(files::record_id.eq(id)).order(files::position);
    Ok(own.select(files::sha256).load(tx.conn)?)
}

/// The files without pages that follow one.
pub(crate) fn other_forms(tx: &mut Tx, file: &File) -> Result<Vec<File>> {
    const MOST: i64 = 8;
    let later = files::table
        .filter(files::record_id.eq(&file.record_id))
        .filter(files::position.gt(file.position));
    let later: Vec<File> = later.order(files::position).limit(MOST).load(tx.conn)?;
    Ok(later.into_iter().take_while(|it| it.pages == 0).collect())
}

/// The file that holds a page of the document, and the page's index in it.
pub fn locate_page(tx: &mut Tx, record: &Record, page: i32) -> Result<Option<(File, usize)>> {
    let mut index = i64::from(page) - 1;
    for file in files(tx, record)? {
        if index < i64::from(file.pages) {
            return Ok(usize::try_from(index).ok().map(|index| (file, index)));
        }
        index -= i64::from(file.pages);
    }
    Ok(None)
}

/// What the files of one document turned out to hold.
#[derive(Debug, Default)]
pub struct Content {
    pub files: Vec<File>,
    /// By page, from 1.
    pub text: Vec<(i32, Layer)>,
    pub seconds: i64,
}

impl Content {
    pub(super) fn pages(&self) -> i32 {
        self.files.iter().map(|file| file.pages).sum()
    }
}

/// For a document that has none yet. Only scans of text are queued for OCR.
pub(super) fn add(tx: &mut Tx, id: &RecordId, content: &Content, is_text: bool) -> Result<()> {
    for file in &content.files {
        let file = File { record_id: id.clone(), ..file.clone() };
        diesel::insert_into(files::table).values(file).execute(tx.conn)?;
    }
    content
        .text
        .iter()
        .try_for_each(|(page, it)| add_page(tx, id, *page, &it.text, it.is_scan && is_text))?;
    corrected_text::inherit(
        tx,
        id,
        &Vec::from_iter(content.files.iter().map(|it| (it.sha256.as_str(), it.pages))),
    )
}

/// The originals that it had stay in storage. What OCR has read is kept if the files are the same.
/// Returns the hashes of the files that it had.
pub(super) fn replace(
    tx: &mut Tx,
    id: &RecordId,
    mut content: Content,
    is_text: bool,
) -> Result<Vec<String>> {
    let own = files::table.filter(files::record_id.eq(id));
    let held: Vec<(String, i32)> =
        own.order(files::position).select((files::sha256, files::pages)).load(tx.conn)?;
    diesel::delete(own).execute(tx.conn)?;
    if held.iter().cloned().eq(content.files.iter().map(|file| (file.sha256.clone(), file.pages))) {
        content.text.clear();
    } else {
        diesel::delete(page_texts::table.filter(page_texts::record_id.eq(id))).execute(tx.conn)?;
        // The authority published what it had seen.
        diesel::delete(publications::table.find(id)).execute(tx.conn)?;
    }
    let revision = changes::next_revision(tx)?;
    diesel::update(records::table.find(id))
        .set((
            records::pages.eq(content.pages()),
            records::seconds.eq(content.seconds),
            records::digitised.eq(!content.files.is_empty()),
            records::updated_at.eq(tx.now),
            records::revision.eq(revision),
        ))
        .execute(tx.conn)?;
    add(tx, id, &content, is_text)?;
    let former: Vec<String> = held.into_iter().map(|(hash, _)| hash).collect();
    redactions::carry_over(tx, id, &former).map(|()| former)
}

/// Gives one of a document's files what a new reading found in it. The other files keep their text.
pub(crate) fn renew_file(
    tx: &mut Tx,
    file: &File,
    media_type: &str,
    extent: Extent,
    layers: &[Layer],
) -> Result<()> {
    let (id, pages) = (&file.record_id, extent.pages as i32);
    let earlier =
        files::table.filter(files::record_id.eq(id).and(files::position.lt(file.position)));
    let before: i32 = earlier.select(files::pages).load::<i32>(tx.conn)?.into_iter().sum();
    let (texts, page) = (page_texts::table.filter(page_texts::record_id.eq(id)), page_texts::page);
    diesel::delete(texts.filter(page.between(before + 1, before + file.pages))).execute(tx.conn)?;
    // In two steps, so that no two pages ever share a number.
    diesel::update(texts.filter(page.gt(before)))
        .set(page.eq((page + pages - file.pages) * -1))
        .execute(tx.conn)?;
    diesel::update(texts.filter(page.lt(0))).set(page.eq(page * -1)).execute(tx.conn)?;
    let read =
        (files::pages.eq(pages), files::media_type.eq(media_type), files::fault.eq(None::<String>));
    diesel::update(files::table.find((id, file.position))).set(read).execute(tx.conn)?;

    let (record, revision) = (records::table.find(id), changes::next_revision(tx)?);
    let (medium, seconds): (Option<Medium>, i64) =
        record.select((records::medium, records::seconds)).first(tx.conn)?;
    diesel::update(record)
        .set((
            records::pages.eq(records::pages + pages - file.pages),
            records::seconds.eq(if file.position == 0 { extent.seconds } else { seconds }),
            records::updated_at.eq(tx.now),
            records::revision.eq(revision),
        ))
        .execute(tx.conn)?;
    redactions::require_review(tx, &file.sha256)?;
    if pages != file.pages {
        diesel::delete(publications::table.find(id)).execute(tx.conn)?;
    }
    let is_text = medium.is_none_or(|it| it == Medium::Text);
    layers
        .iter()
        .zip(before + 1..)
        .try_for_each(|(it, page)| add_page(tx, id, page, &it.text, it.is_scan && is_text))
}

/// A document's content, as that of another. Its scans are read again.
pub(super) fn copy(tx: &mut Tx, from: &RecordId, to: &RecordId) -> Result<Content> {
    let files: Vec<File> =
        files::table.filter(files::record_id.eq(from)).order(files::position).load(tx.conn)?;
    let is_scan = page_texts::unread.or(page_texts::ocr_text.is_not_null());
    let pages = page_texts::table.filter(page_texts::record_id.eq(from));
    let pages: Vec<(i32, String, bool)> =
        pages.select((page_texts::page, page_texts::text, is_scan)).load(tx.conn)?;
    Ok(Content {
        files: files.into_iter().map(|file| File { record_id: to.clone(), ..file }).collect(),
        text: pages
            .into_iter()
            .map(|(page, text, is_scan)| (page, Layer { text, is_scan }))
            .collect(),
        seconds: records::table.find(from).select(records::seconds).first(tx.conn)?,
    })
}

/// Keeps the text that a page has of its own, and queues a scan for OCR.
fn add_page(tx: &mut Tx, record: &RecordId, page: i32, text: &str, is_scan: bool) -> Result<()> {
    if text.is_empty() && !is_scan {
        return Ok(());
    }
    let id: PageId = diesel::insert_into(page_texts::table)
        .values((
            page_texts::record_id.eq(record),
            page_texts::page.eq(page),
            page_texts::text.eq(text),
            page_texts::unread.eq(is_scan),
        ))
        .returning(page_texts::id)
        .get_result(tx.conn)?;
    if is_scan { queue::add(tx, JobKind::ReadPage, id.0, tx.now) } else { Ok(()) }
}

/// The text of the pages in a range, if anyone may see it.
pub fn public_text(
    tx: &mut Tx,
    record: &Record,
    pages: RangeInclusive<i32>,
) -> Result<Vec<(i32, String)>> {
    if record.access.shows_text() && record.pages > 0 {
        text(tx, record, pages)
    } else {
        Ok(Vec::new())
    }
}

/// Each page's number, its own text, and what OCR read on it, less what is withheld from everyone.
pub fn layers(
    tx: &mut Tx,
    record: &Record,
    pages: RangeInclusive<i32>,
) -> Result<Vec<(i32, String, Option<String>)>> {
    page_text::layers(tx, record, pages, None)
}

/// The same in one text, whatever the record's access.
pub fn text(
    tx: &mut Tx,
    record: &Record,
    pages: RangeInclusive<i32>,
) -> Result<Vec<(i32, String)>> {
    layers(tx, record, pages).map(page_text::joined)
}

/// A scan that still waits for OCR: its record, hidden or not, its file, and its index in the file.
pub fn unread_page(tx: &mut Tx, id: PageId) -> Result<Option<(Record, File, usize)>> {
    let row =
        page_texts::table.find(id).filter(page_texts::unread.eq(true)).inner_join(records::table);
    let Some((page, record)) =
        row.select((page_texts::page, Record::as_select())).first(tx.conn).optional()?
    else {
        return Ok(None);
    };
    Ok(locate_page(tx, &record, page)?.map(|(file, index)| (record, file, index)))
}

pub fn store_recognised(tx: &mut Tx, id: PageId, text: &str, words: &[PlacedWord]) -> Result<()> {
    let row = page_texts::table.find(id).filter(page_texts::corrected.eq(false));
    let Some(record): Option<RecordId> =
        row.select(page_texts::record_id).first(tx.conn).optional()?
    else {
        return Ok(());
    };
    let words = page_texts::ocr_words.eq(serde_json::to_string(words)?);
    diesel::update(row)
        .set((
            page_texts::ocr_text.eq(text),
            words,
            page_texts::unread.eq(false),
            page_texts::read_at.eq(tx.now),
        ))
        .execute(tx.conn)?;
    let unread = page_texts::table
        .filter(page_texts::record_id.eq(&record))
        .filter(page_texts::unread.eq(true));
    if unread.count().get_result::<i64>(tx.conn)? % PAGES_PER_INDEXING == 0 {
        changes::note_new_text(tx, &record)?;
    }
    Ok(())
}

/// Where OCR saw each word of a page, redacted or not.
pub fn recognised_words(tx: &mut Tx, record: &Record, page: i32) -> Result<Vec<PlacedWord>> {
    page_text::recognised(tx, record, page)
}

#[derive(Debug, Queryable, Serialize, JsonSchema)]
pub struct Flagged {
    pub record: RecordId,
    pub code: String,
    pub title: String,
    pub name: String,
    pub fault: Option<String>,
}

/// Files that cannot be shown, for archivists to look into.
pub fn flagged(tx: &mut Tx, archivist: &User, paging: Paging) -> Result<Listing<Flagged>> {
    archivist.require(&[Role::Archivist])?;
    let flagged = files::table
        .inner_join(records::table)
        .filter(files::fault.is_not_null())
        .filter(is_visible());
    let page = flagged
        .order((records::code, files::position))
        .limit(paging.limit())
        .offset(paging.offset());
    Ok(Listing {
        total: flagged.count().get_result(tx.conn)?,
        entries: page
            .select((records::id, records::code, records::title, files::name, files::fault))
            .load(tx.conn)?,
    })
}
