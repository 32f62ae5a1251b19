//! The pages of transfers, for offices and for staff.

use actix_web::http::StatusCode;
use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::ids::{OfficeId, TransferDocumentId, TransferId, UploadId};
use crate::domain::people::Role;
use crate::formats::media;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::accounts::User;
use crate::services::steps::{GROUNDS, StepForm};
use crate::services::transfers::appraisal::{self, Judgement};
use crate::services::transfers::offices::{self, Membership, OfficeForm, Offices};
use crate::services::transfers::papers::{self, TransferPaper};
use crate::services::transfers::uploads::{self, NewUpload};
use crate::services::transfers::view::{self, Row, TransferView};
use crate::services::transfers::{
    self, Novelty, Office, Party, Registration, TransferState, Upload, UploadState, completion,
    downloads, procedure, registration,
};
use crate::web::http::call::Call;
use crate::web::http::caller::{Active, Authority, DeskStaff};
use crate::web::http::download;
use crate::web::http::extract::LargeUploads;
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::path::{PaperName, Path};
use crate::web::http::reply::{AnyFile, Empty, Json, Pdf, Reply};

/// What an office sent is never shown within the portal's own origin.
const ANY_FILE: &str = "application/octet-stream";

#[derive(Template)]
#[template(path = "transfers/offices.html")]
struct OfficesPage<'a> {
    page: Page<'a>,
    all: Offices,
}

pub fn offices(call: &Call, user: DeskStaff) -> Result<Reply<Json<Offices>>> {
    call.reply(call.read(|tx| offices::list(tx, &call.archive().config, &user))?, |all| {
        Reply::html(&OfficesPage { page: Page::new(call)?, all })
    })
}

pub fn save_office(
    call: &Call,
    user: Authority,
    Input(form): Input<OfficeForm>,
) -> Result<Reply<Json<Office>>> {
    call.reply(offices::save(call.archive(), &user, &form)?, |_| {
        Ok(Reply::done("/desk/offices", "saved"))
    })
}

pub fn change_member(
    call: &Call,
    user: Authority,
    Path(id): Path<OfficeId>,
    Input(form): Input<Membership>,
) -> Result<Reply<Empty>> {
    offices::change_member(call.archive(), &user, id, &form)?;
    Ok(call.done("/desk/offices", "saved"))
}

#[derive(Template)]
#[template(path = "transfers/list.html")]
struct ListPage<'a> {
    page: Page<'a>,
    all: Listing<Row>,
    office: Option<Office>,
}

pub fn list(call: &Call, user: Active, paging: Paging) -> Result<Reply<Json<Listing<Row>>>> {
    call.reply(call.read(|tx| view::list(tx, &call.archive().config, &user, paging))?, |all| {
        Reply::html(&ListPage {
            page: Page::new(call)?,
            all,
            office: call.read(|tx| transfers::office_of(tx, user.id))?,
        })
    })
}

#[derive(Template)]
#[template(path = "transfers/transfer.html")]
struct TransferPage<'a> {
    page: Page<'a>,
    view: TransferView,
    base: String,
}

impl TransferPage<'_> {
    fn takes(&self, is_paper: bool) -> bool {
        let state = self.view.transfer.state;
        self.view.party != Party::Authority
            && (state == TransferState::Agreed || (is_paper && state == TransferState::Registered))
    }

    fn is_appraising(&self) -> bool {
        self.view.party == Party::Archivist && self.view.transfer.state == TransferState::Received
    }

    /// Its package can be opened by this person.
    fn can_open(&self, document: &view::Document) -> bool {
        !document.own.path.is_empty() && self.view.transfer.state < TransferState::Approved
    }
}

fn read(call: &Call, user: &User, id: TransferId) -> Result<TransferView> {
    let paging = call.paging()?;
    call.read(|tx| view::get(tx, &call.archive().config, user, id, (paging, call.language)))
}

fn back(call: &Call, id: TransferId) -> Result<Reply> {
    Ok(Reply::done(call.next().map_or_else(|| format!("/transfers/{id}"), str::to_owned), "saved"))
}

fn changed(call: &Call, user: &User, id: TransferId) -> Result<Reply<Json<TransferView>>> {
    if call.is_api { Reply::json(&read(call, user, id)?) } else { back(call, id).map(Reply::cast) }
}

pub fn show(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    _: Paging,
) -> Result<Reply<Json<TransferView>>> {
    call.reply(read(call, &user, id)?, |view| {
        Reply::html(&TransferPage {
            page: Page::new(call)?,
            view,
            base: format!("/transfers/{id}"),
        })
    })
}

pub fn register(
    call: &Call,
    user: Active,
    Input(form): Input<Registration>,
) -> Result<Reply<Json<TransferView>>> {
    let id = registration::register(call.archive(), &user, &form)?.id;
    call.created(read(call, &user, id)?, |_| back(call, id))
}

pub fn take_step(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    Input(form): Input<StepForm>,
    seen: Seen,
) -> Result<Reply<Json<TransferView>>> {
    procedure::take(call.archive(), &user, id, &form, &seen)?;
    changed(call, &user, id)
}

pub fn judge(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    Input(form): Input<Judgement>,
) -> Result<Reply<Json<TransferView>>> {
    appraisal::judge(call.archive(), &user, id, &form)?;
    changed(call, &user, id)
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct FileKind {
    /// They are letters, lists or other papers, and no packages.
    is_paper: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct AddedFiles {
    files: Vec<Upload>,
}

pub fn add_files(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    Input(kind): Input<FileKind>,
    LargeUploads(received): LargeUploads,
) -> Result<Reply<Json<AddedFiles>>> {
    let files = uploads::add_whole(call.archive(), &user, id, kind.is_paper, received.as_deref())?;
    if call.is_api {
        Ok(Reply::json(&AddedFiles { files })?.status(StatusCode::ACCEPTED))
    } else {
        back(call, id).map(Reply::cast)
    }
}

/// This and the next answer a page's script in JSON too.
pub fn begin_upload(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    Input(new): Input<NewUpload>,
) -> Result<Reply<Json<Upload>>> {
    Reply::json(&uploads::begin(call.archive(), &user, id, &new)?)
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Piece {
    /// What the upload has `received` so far.
    offset: i64,
}

pub fn add_piece(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    Path(upload): Path<UploadId>,
    Input(Piece { offset }): Input<Piece>,
    LargeUploads(received): LargeUploads,
) -> Result<Reply<Json<Upload>>> {
    Reply::json(&uploads::add_piece(
        call.archive(),
        &user,
        (id, upload),
        offset,
        received.as_deref(),
    )?)
}

pub fn remove_file(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    Path(upload): Path<UploadId>,
) -> Result<Reply<Json<TransferView>>> {
    match read(call, &user, id)?.transfer.state {
        TransferState::Completed => completion::release(call.archive(), &user, id, upload)?,
        _ => uploads::remove(call.archive(), &user, id, upload)?,
    }
    changed(call, &user, id)
}

pub fn file(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    Path(upload): Path<UploadId>,
) -> Result<Reply<AnyFile>> {
    let (upload, key) = downloads::file(call.archive(), &user, id, upload)?;
    Ok(download::send_stored(call, key, (upload.size, &upload.sha256), ANY_FILE)?
        .saved_as(&upload.name))
}

pub fn document(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    Path(document): Path<TransferDocumentId>,
) -> Result<Reply<AnyFile>> {
    let (name, bytes) = downloads::document(call.archive(), &user, id, document)?;
    Ok(Reply::bytes(ANY_FILE, bytes).saved_as(&name))
}

pub fn paper(
    call: &Call,
    user: Active,
    Path(id): Path<TransferId>,
    Path(name): Path<PaperName>,
) -> Result<Reply<Pdf>> {
    let paper = TransferPaper::parse(&name).ok_or_else(Error::not_found)?;
    Ok(Reply::bytes(media::PDF, papers::write(call.archive(), &user, id, paper)?)
        .saved_as(paper.as_str()))
}
