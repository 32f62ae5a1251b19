//! A reader's bookmarks and notes.

use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::ids::BookmarkId;
use crate::domain::named_enum;
use crate::formats::spreadsheet::XLSX;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::{During, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::reading::bookmarks::{self, Bookmark, NewBookmark};
use crate::services::requests::grants::Grants;
use crate::web::http::call::Call;
use crate::web::http::caller::{Active, SignedIn};
use crate::web::http::input::{Input, Query};
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{AnyFile, Empty, Json, Reply};

#[derive(Template)]
#[template(path = "requests/bookmarks.html")]
struct Bookmarks<'a> {
    page: Page<'a>,
    bookmarks: Listing<Bookmark>,
    grants: Grants,
}

impl Bookmarks<'_> {
    /// Its page if that can be seen now, and otherwise its record.
    fn address(&self, Bookmark { record, page, published, .. }: &Bookmark) -> String {
        match self.grants.get(record) {
            Some(grant) => format!("/requests/{}/read/{record}?page={page}", grant.request),
            None if *published => format!("/records/{record}/view?page={page}"),
            None => format!("/records/{record}"),
        }
    }
}

pub fn list(call: &Call, user: SignedIn, paging: Paging) -> Result<Reply<Json<Listing<Bookmark>>>> {
    let own = call
        .read(|tx| bookmarks::of_user(tx, &call.archive().config, &user, call.language, paging))?;
    call.reply(own, |bookmarks| {
        let grants = call.read(|tx| Grants::of(tx, user.id))?;
        Reply::html(&Bookmarks { page: Page::new(call)?, bookmarks, grants })
    })
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Added {
    id: BookmarkId,
}

pub fn add(
    call: &Call,
    user: Active,
    Input(form): Input<NewBookmark>,
) -> Result<Reply<Json<Added>>> {
    let id = bookmarks::add(call.archive(), &user, &form)?;
    call.created(Added { id }, |_| {
        Ok(match call.next() {
            Some(viewer) => {
                Reply::redirect(format_args!("{viewer}?page={}&done=bookmarked", form.page))
            }
            None => Reply::done("/bookmarks", "bookmarked"),
        })
    })
}

#[derive(Deserialize, JsonSchema)]
pub struct Note {
    #[schemars(length(max = 4000))]
    note: String,
}

pub fn reword(
    call: &Call,
    user: SignedIn,
    Path(id): Path<BookmarkId>,
    Input(Note { note }): Input<Note>,
    seen: Seen,
) -> Result<Reply<Empty>> {
    bookmarks::reword(call.archive(), &user, id, &note, &seen)?;
    Ok(call.done("/bookmarks", "saved"))
}

pub fn delete(call: &Call, user: SignedIn, Path(id): Path<BookmarkId>) -> Result<Reply<Empty>> {
    bookmarks::delete(call.archive(), &user, id)?;
    Ok(call.done("/bookmarks", "deleted"))
}

named_enum! {
    SheetFormat {
        Xlsx = "xlsx",
        Csv = "csv",
    }
}

#[derive(Deserialize, JsonSchema)]
pub struct Export {
    format: Option<SheetFormat>,
}

pub fn export(
    call: &Call,
    user: SignedIn,
    Query(Export { format }): Query<Export>,
) -> Result<Reply<AnyFile>> {
    let table =
        call.read(|tx| bookmarks::as_table(tx, &call.archive().config, &user, call.language))?;
    let format = format.unwrap_or(SheetFormat::Xlsx);
    let reply = match format {
        SheetFormat::Xlsx => Reply::bytes(XLSX, table.xlsx().during("write a workbook")?),
        SheetFormat::Csv => {
            Reply::bytes("text/csv; charset=utf-8", table.csv().during("write a table")?)
        }
    };
    Ok(reply.saved_as(&format!("ghi-chu.{format}")))
}
