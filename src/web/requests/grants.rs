//! Revoking and renewing grants, and sending a request back to be mended.

use actix_web::http::StatusCode;
use schemars::JsonSchema;
use serde::Deserialize;

use super::ticked_items;
use super::view::{RequestJson, changed};
use crate::domain::ids::{ItemId, RecordId};
use crate::infra::error::Result;
use crate::infra::optimistic_lock::Seen;
use crate::services::requests::amendment::{self, Amendment};
use crate::services::requests::renewal;
use crate::services::requests::revocation::{self, GrantRevocation};
use crate::web::http::call::Call;
use crate::web::http::caller::{Active, DeskStaff};
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, Input, MappedInput};
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Json, Reply};

impl FromForm for GrantRevocation {
    fn from_form(form: &Fields) -> Result<Self> {
        Ok(Self { items: ticked_items(form)?, reason: form.text("reason") })
    }
}

pub fn revoke(
    call: &Call,
    user: DeskStaff,
    Path(code): Path<RequestCode>,
    MappedInput(form): MappedInput<GrantRevocation>,
) -> Result<Reply<Json<RequestJson>>> {
    revocation::revoke(call.archive(), &user, &code, &form)?;
    changed(call, &user, &code, "grant_revoked")
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Renewal {
    /// All that can be renewed, if left out.
    #[schemars(length(min = 1))]
    items: Option<Vec<ItemId>>,
}

impl FromForm for Renewal {
    fn from_form(_: &Fields) -> Result<Self> {
        Ok(Self::default())
    }
}

/// The answer is the new request.
pub fn renew(
    call: &Call,
    user: Active,
    Path(code): Path<RequestCode>,
    MappedInput(Renewal { items }): MappedInput<Renewal>,
) -> Result<Reply<Json<RequestJson>>> {
    let new = renewal::renew(call.archive(), &user, &code, items.as_deref())?;
    let reply = changed(call, &user, &new.code, "submitted")?;
    Ok(if call.is_api { reply.status(StatusCode::CREATED) } else { reply })
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct Return {
    /// What the reader is to mend.
    #[schemars(length(min = 1, max = 1000))]
    reason: String,
}

pub fn send_back(
    call: &Call,
    user: DeskStaff,
    Path(code): Path<RequestCode>,
    Input(Return { reason }): Input<Return>,
    seen: Seen,
) -> Result<Reply<Json<RequestJson>>> {
    amendment::send_back(call.archive(), &user, &code, &reason, &seen)?;
    changed(call, &user, &code, "returned")
}

impl FromForm for Amendment {
    fn from_form(form: &Fields) -> Result<Self> {
        Ok(Self {
            purpose: form.text("purpose"),
            purpose_text: Some(form.text("purpose_text")),
            records: form.all("record").map(|id| RecordId(id.to_owned())).collect(),
        })
    }
}

pub fn amend(
    call: &Call,
    user: Active,
    Path(code): Path<RequestCode>,
    MappedInput(form): MappedInput<Amendment>,
) -> Result<Reply<Json<RequestJson>>> {
    amendment::amend(call.archive(), &user, &code, &form)?;
    changed(call, &user, &code, "amended")
}
