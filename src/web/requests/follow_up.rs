//! Messages, cancellations and hand-overs.

use schemars::JsonSchema;
use serde::Deserialize;

use super::ticked_items;
use super::view::{RequestJson, changed};
use crate::domain::ids::ItemId;
use crate::infra::error::Result;
use crate::infra::optimistic_lock::Seen;
use crate::services::requests::follow_up::{self, HandOver};
use crate::services::requests::messages;
use crate::web::http::call::Call;
use crate::web::http::caller::{Archivist, SignedIn};
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, Input, MappedInput};
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Json, Reply};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct NewMessage {
    #[schemars(length(min = 1, max = 2000))]
    message: String,
}

pub fn write(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Input(NewMessage { message }): Input<NewMessage>,
) -> Result<Reply<Json<RequestJson>>> {
    messages::write(call.archive(), &user, &code, &message)?;
    changed(call, &user, &code, "message_sent")
}

// A misspelt member must not pass for "cancel everything".
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Cancellation {
    /// All that can be cancelled, if left out.
    #[schemars(length(min = 1))]
    items: Option<Vec<ItemId>>,
}

impl FromForm for Cancellation {
    fn from_form(form: &Fields) -> Result<Self> {
        Ok(Self { items: (!form.is_sent("everything")).then(|| ticked_items(form)).transpose()? })
    }
}

pub fn cancel(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    MappedInput(Cancellation { items }): MappedInput<Cancellation>,
) -> Result<Reply<Json<RequestJson>>> {
    follow_up::cancel(call.archive(), &user, &code, items.as_deref())?;
    changed(call, &user, &code, "cancelled")
}

impl FromForm for HandOver {
    fn from_form(form: &Fields) -> Result<Self> {
        Ok(Self {
            items: ticked_items(form)?,
            ready: form.has("ready", "yes"),
            tracking: form.text("tracking"),
        })
    }
}

pub fn hand_over(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    MappedInput(hand_over): MappedInput<HandOver>,
    seen: Seen,
) -> Result<Reply<Json<RequestJson>>> {
    follow_up::record_hand_over_as_seen(call.archive(), &user, &code, &hand_over, &seen)?;
    changed(call, &user, &code, "saved")
}
