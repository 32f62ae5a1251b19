//! Archivists create, move and merge records, and fetch them as a sheet to correct.

use askama::Template;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::access::{Level, Mode};
use crate::domain::ids::RecordId;
use crate::domain::tree::RecordKind;
use crate::formats::spreadsheet;
use crate::infra::error::{During, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::catalogue::arranging::{self, Arrangement, Creation, Merger};
use crate::services::catalogue::{self, Record, bulk};
use crate::web::http::call::Call;
use crate::web::http::caller::Archivist;
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Json, Reply, Workbook};

fn to_record(record: Record) -> Result<Reply> {
    Ok(Reply::done(format_args!("/records/{}", record.id), "saved"))
}

#[derive(Template)]
#[template(path = "desk/new_record.html")]
struct NewRecord<'a> {
    page: Page<'a>,
}

impl NewRecord<'_> {
    fn usual_kind(&self) -> &'static str {
        if self.page.query.get("parent").is_empty() {
            RecordKind::Fonds
        } else {
            RecordKind::Dossier
        }
        .as_str()
    }
}

pub fn new_form(call: &Call, _: Archivist) -> Result<Reply> {
    Reply::html(&NewRecord { page: Page::new(call)? })
}

pub fn create(
    call: &Call,
    user: Archivist,
    Input(form): Input<Creation>,
) -> Result<Reply<Json<Record>>> {
    call.created(arranging::create(call.archive(), &user, &form)?, to_record)
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "RecordPlace")]
pub struct Placed {
    record: Record,
    /// `None` for a fonds.
    parent: Option<Record>,
    /// To send back with a move or a merger.
    version: String,
}

#[derive(Template)]
#[template(path = "desk/arrange.html")]
struct Arrange<'a> {
    page: Page<'a>,
    placed: Placed,
}

pub fn form(call: &Call, _: Archivist, Path(id): Path<RecordId>) -> Result<Reply<Json<Placed>>> {
    let placed = call.read(|tx| {
        let record = catalogue::find(tx, &id)?;
        let parent = catalogue::find_all(tx, &record.parent_id)?.into_values().next();
        Ok(Placed { version: arranging::version(&record), record, parent })
    })?;
    call.reply(placed, |placed| Reply::html(&Arrange { page: Page::new(call)?, placed }))
}

pub fn arrange(
    call: &Call,
    user: Archivist,
    Path(id): Path<RecordId>,
    Input(form): Input<Arrangement>,
    seen: Seen,
) -> Result<Reply<Json<Record>>> {
    call.reply(arranging::arrange(call.archive(), &user, &id, &form, &seen)?, to_record)
}

pub fn merge(
    call: &Call,
    user: Archivist,
    Path(id): Path<RecordId>,
    Input(form): Input<Merger>,
    seen: Seen,
) -> Result<Reply<Json<Record>>> {
    call.reply(arranging::merge(call.archive(), &user, &id, &form, &seen)?, to_record)
}

pub fn sheet(call: &Call, user: Archivist, Path(id): Path<RecordId>) -> Result<Reply<Workbook>> {
    let (name, table) = bulk::export(call.archive(), &user, &id, call.language)?;
    Ok(Reply::bytes(spreadsheet::XLSX, table.xlsx().during("write a workbook")?).saved_as(&name))
}
