//! Booking a visit, and the desk's page of visits and of what is off its shelf.

use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

use super::requests::desk::{Tabs, tabs};
use crate::domain::ids::{LoanId, RecordId, VisitId};
use crate::formats::media;
use crate::infra::error::{Error, Result};
use crate::services::accounts::User;
use crate::services::visits::loans::{self, ReadingRoom};
use crate::services::visits::{self, Booking, Half, Visits};
use crate::web::http::call::Call;
use crate::web::http::caller::{Archivist, SignedIn};
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, Input, MappedInput};
use crate::web::http::page::Page;
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Empty, Json, Pdf, Reply};

fn changed(call: &Call, user: &User, code: &str, done: &str) -> Result<Reply<Json<Visits>>> {
    let visits = call.read(|tx| visits::list(tx, &call.archive().config, user, code))?;
    call.reply(visits, |_| {
        Ok(Reply::done(format_args!("/requests/{}", code.trim().to_uppercase()), done))
    })
}

pub fn list(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
) -> Result<Reply<Json<Visits>>> {
    Reply::json(&call.read(|tx| visits::list(tx, &call.archive().config, &user, &code))?)
}

/// One list offers each half of each day.
impl FromForm for Booking {
    fn from_form(form: &Fields) -> Result<Self> {
        let (day, half) = form.get("slot").split_once(' ').unwrap_or_default();
        Ok(Self {
            day: day.to_owned(),
            half: Half::parse(half).ok_or_else(|| Error::invalid_field("slot", "choice"))?,
        })
    }
}

pub fn book(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    MappedInput(booking): MappedInput<Booking>,
) -> Result<Reply<Json<Visits>>> {
    visits::book(call.archive(), &user, &code, &booking)?;
    changed(call, &user, &code, "visit_booked")
}

pub fn cancel(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
    Path(id): Path<VisitId>,
) -> Result<Reply<Json<Visits>>> {
    visits::cancel(call.archive(), &user, &code, id)?;
    changed(call, &user, &code, "visit_cancelled")
}

#[derive(Template)]
#[template(path = "desk/visits.html")]
struct Overview<'a> {
    page: Page<'a>,
    tabs: Tabs,
    room: ReadingRoom,
}

pub fn overview(call: &Call, user: Archivist) -> Result<Reply<Json<ReadingRoom>>> {
    call.reply(call.read(|tx| loans::overview(tx, &user))?, |room| {
        Reply::html(&Overview { page: Page::new(call)?, tabs: tabs(call, None)?, room })
    })
}

pub fn call_slip(call: &Call, user: Archivist, Path(id): Path<VisitId>) -> Result<Reply<Pdf>> {
    let pdf = loans::call_slip(call.archive(), &user, id, call.language)?;
    Ok(Reply::bytes(media::PDF, pdf).saved_as(&format!("phieu-rut-ho-so-{id}.pdf")))
}

#[derive(Deserialize, JsonSchema)]
pub struct NewLoan {
    /// As the visit lists it.
    record: RecordId,
}

pub fn take_out(
    call: &Call,
    user: Archivist,
    Path(id): Path<VisitId>,
    Input(NewLoan { record }): Input<NewLoan>,
) -> Result<Reply<Empty>> {
    loans::take_out(call.archive(), &user, id, &record)?;
    Ok(call.done("/desk/visits", "saved"))
}

pub fn bring_back(call: &Call, user: Archivist, Path(id): Path<LoanId>) -> Result<Reply<Empty>> {
    loans::bring_back(call.archive(), &user, id)?;
    Ok(call.done("/desk/visits", "saved"))
}
