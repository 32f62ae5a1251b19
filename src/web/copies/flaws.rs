//! Pages that cannot be shown or copied faithfully, and the archivist's look at such a copy.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::domain::ids::RecordId;
use crate::formats::media;
use crate::infra::error::Result;
use crate::infra::optimistic_lock::Seen;
use crate::services::copies::held;
use crate::services::requests::trials::{self, FlawedItem};
use crate::web::http::call::Call;
use crate::web::http::caller::{Archivist, SignedIn};
use crate::web::http::input::{Input, Query};
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Json, Pdf, Reply};
use crate::web::requests::view::{RequestJson, changed};

pub fn list(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
) -> Result<Reply<Json<Vec<FlawedItem>>>> {
    Reply::json(&call.read(|tx| trials::list(tx, &user, &code))?)
}

#[derive(Deserialize, JsonSchema)]
pub struct Part {
    /// Any page of the wanted file, if the document has several files.
    page: Option<i32>,
}

pub fn draft(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    Path(id): Path<RecordId>,
    Query(Part { page }): Query<Part>,
) -> Result<Reply<Pdf>> {
    Ok(Reply::bytes(media::PDF, held::draft(call.archive(), &user, &code, &id, page)?)
        .saved_as("ban-nhap.pdf"))
}

#[derive(Deserialize, JsonSchema)]
pub struct Fidelity {
    /// Whether the copy shows what the original shows.
    faithful: bool,
}

pub fn decide(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    Path(id): Path<RecordId>,
    Input(Fidelity { faithful }): Input<Fidelity>,
    seen: Seen,
) -> Result<Reply<Json<RequestJson>>> {
    held::decide(call.archive(), &user, &code, &id, faithful, &seen)?;
    changed(call, &user, &code, "saved")
}
