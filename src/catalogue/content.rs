//! The files and the page text of documents.

use diesel::prelude::*;
use serde::Serialize;

use super::{Record, is_visible};
use crate::accounts::User;
use crate::db::schema::{files, page_texts, records};
use crate::db::{Listing, Paging, Tx};
use crate::domain::ids::RecordId;
use crate::domain::people::Role;
use crate::error::Result;

/// Names are not public: like its content, the name of a conditional file may say too much.
#[derive(Clone, Debug, Queryable, Insertable, Serialize)]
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

/// The text of the pages in a range, if anyone may see it.
pub fn public_text(
    tx: &mut Tx,
    record: &Record,
    pages: std::ops::RangeInclusive<i32>,
) -> Result<Vec<(i32, String)>> {
    if !record.access.shows_text() || record.pages == 0 {
        return Ok(Vec::new());
    }
    let rows = page_texts::table
        .filter(page_texts::record_id.eq(&record.id))
        .filter(page_texts::page.between(pages.start(), pages.end()));
    Ok(rows.order(page_texts::page).select((page_texts::page, page_texts::text)).load(tx.conn)?)
}

#[derive(Debug, Queryable, Serialize)]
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

/// The hashes of all originals, in order, a batch at a time.
pub fn hashes_after(tx: &mut Tx, last: &str) -> Result<Vec<String>> {
    let later = files::table.filter(files::sha256.gt(last)).select(files::sha256).distinct();
    Ok(later.order(files::sha256).limit(10_000).load(tx.conn)?)
}
