//! A reader's private bookmarks and notes on pages. They outlast the grant, and are left out while
//! their record is hidden.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::ids::{BookmarkId, RecordId, UserId};
use crate::domain::time::Moment;
use crate::formats::spreadsheet::Table;
use crate::infra::archive::Archive;
use crate::infra::config::Config;
use crate::infra::db::schema::{bookmarks, records};
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::{self, browse, citation, is_visible};

const MOST: i64 = 2000;

#[derive(Serialize, JsonSchema)]
pub struct Bookmark {
    pub id: BookmarkId,
    pub record: RecordId,
    pub code: String,
    pub title: String,
    pub published: bool,
    pub page: i32,
    pub note: String,
    pub citation: String,
    pub created_at: Moment,
    /// To send back with another note.
    pub version: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct NewBookmark {
    pub record: RecordId,
    #[schemars(range(min = 1))]
    pub page: i32,
    #[serde(default)]
    #[schemars(length(max = 4000))]
    pub note: String,
}

fn checked(note: &str) -> Result<String> {
    let mut checks = Checks::default();
    let note = checks.paragraph("note", note, 4000).unwrap_or_default();
    checks.finish().map(|()| note)
}

/// A page can have several notes. The same one, sent twice, is kept once.
pub fn add(archive: &Archive, user: &User, form: &NewBookmark) -> Result<BookmarkId> {
    user.require_active()?;
    let note = checked(&form.note)?;
    archive.db.write(|tx| {
        let (record, mut checks) = (catalogue::follow(tx, &form.record)?, Checks::default());
        if !(1..=record.pages).contains(&form.page) {
            checks.fail("page", "range", record.pages.into());
        }
        checks.finish()?;
        let own = bookmarks::table.filter(bookmarks::user_id.eq(user.id));
        let same =
            own.filter(bookmarks::record_id.eq(&record.id).and(bookmarks::page.eq(form.page)));
        if let Some(id) = same
            .filter(bookmarks::note.eq(&note))
            .select(bookmarks::id)
            .first(tx.conn)
            .optional()?
        {
            return Ok(id);
        }
        if own.count().get_result::<i64>(tx.conn)? >= MOST {
            return Err(Error::refused(Kind::Invalid, "too_many_bookmarks").with("limit", MOST));
        }
        let row = (
            bookmarks::user_id.eq(user.id),
            bookmarks::record_id.eq(&record.id),
            bookmarks::page.eq(form.page),
            bookmarks::note.eq(&note),
            bookmarks::created_at.eq(tx.now),
        );
        Ok(diesel::insert_into(bookmarks::table)
            .values(row)
            .returning(bookmarks::id)
            .get_result(tx.conn)?)
    })
}

pub fn reword(
    archive: &Archive,
    user: &User,
    id: BookmarkId,
    note: &str,
    seen: &Seen,
) -> Result<()> {
    let note = checked(note)?;
    archive.db.write(|tx| {
        let own = bookmarks::table.find(id).filter(bookmarks::user_id.eq(user.id));
        let before: String =
            own.select(bookmarks::note).first(tx.conn).optional()?.ok_or_else(Error::not_found)?;
        seen.require(|| Ok(optimistic_lock::of(&before)))?;
        Ok(diesel::update(own).set(bookmarks::note.eq(note)).execute(tx.conn).map(drop)?)
    })
}

pub fn delete(archive: &Archive, user: &User, id: BookmarkId) -> Result<()> {
    let own = bookmarks::table.find(id).filter(bookmarks::user_id.eq(user.id));
    archive.db.write(|tx| Ok(diesel::delete(own).execute(tx.conn).map(drop)?))
}

pub fn clear(tx: &mut Tx, user: UserId) -> Result<()> {
    Ok(diesel::delete(bookmarks::table.filter(bookmarks::user_id.eq(user)))
        .execute(tx.conn)
        .map(drop)?)
}

/// By the records' codes, and by page.
pub fn of_user(
    tx: &mut Tx,
    config: &Config,
    user: &User,
    language: Language,
    paging: Paging,
) -> Result<Listing<Bookmark>> {
    let own = bookmarks::table
        .inner_join(records::table)
        .filter(bookmarks::user_id.eq(user.id))
        .filter(is_visible());
    let page = own
        .order((records::code, bookmarks::page, bookmarks::id))
        .limit(paging.limit())
        .offset(paging.offset());
    let rows: Vec<(BookmarkId, RecordId, i32, String, Moment)> = page
        .select((
            bookmarks::id,
            records::id,
            bookmarks::page,
            bookmarks::note,
            bookmarks::created_at,
        ))
        .load(tx.conn)?;
    let mut entries = Vec::new();
    for same in rows.chunk_by(|a, b| a.1 == b.1) {
        let Some((_, id, ..)) = same.first() else { continue };
        let details = browse::details(tx, id, Paging::first(0))?;
        let (cited, record) = (citation::of(config, &details, language)?, &details.record);
        entries.extend(same.iter().cloned().map(|(id, _, page, note, created_at)| {
            let at = language.text("citation-page").with("page", page);
            let link = format!(". {}", cited.permalink);
            Bookmark {
                citation: format!("{}, {at}{link}", cited.citation.trim_end_matches(&link)),
                record: record.id.clone(),
                code: record.code.clone(),
                title: record.title.clone(),
                published: record.published,
                version: optimistic_lock::of(&note),
                id,
                page,
                note,
                created_at,
            }
        }));
    }
    Ok(Listing { total: own.count().get_result(tx.conn)?, entries })
}

pub fn as_table(tx: &mut Tx, config: &Config, user: &User, language: Language) -> Result<Table> {
    let row = |it: Bookmark| {
        vec![
            it.code.into(),
            it.title.into(),
            i64::from(it.page).into(),
            it.note.into(),
            it.citation.into(),
        ]
    };
    let columns = [
        ("label-code", 24),
        ("label-title", 40),
        ("label-page", 8),
        ("label-note", 50),
        ("citation", 70),
    ];
    Ok(Table {
        issuer: config.name.clone(),
        title: language.text("bookmarks").to_string(),
        period: tx.now.date(),
        columns: columns.map(|(key, width)| (language.text(key).to_string(), width)).into(),
        rows: of_user(tx, config, user, language, Paging::first(u32::MAX))?
            .entries
            .into_iter()
            .map(row)
            .collect(),
        ..Table::default()
    })
}
