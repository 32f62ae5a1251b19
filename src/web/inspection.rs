//! `validate` on an upload, for the archivist who made it.

use actix_web::http::StatusCode;
use askama::Template;
use schemars::JsonSchema;
use serde::Serialize;

use super::requests::desk::{Tabs, tabs};
use crate::domain::ids::DeliveryId;
use crate::formats::media;
use crate::infra::error::{Error, Result};
use crate::services::ingest::deliveries::Delivery;
use crate::services::ingest::deliveries::inspection::{self, Progress};
use crate::services::ingest::validation::papers::{self, Paper};
use crate::services::ingest::validation::wording::{Summary, Worded};
use crate::web::http::call::Call;
use crate::web::http::caller::Archivist;
use crate::web::http::page::Page;
use crate::web::http::path::{PaperName, Path};
use crate::web::http::reply::{Json, Pdf, Reply};

#[derive(Serialize, JsonSchema)]
pub struct Inspection {
    is_running: bool,
    /// As `phongdoc validate --json` prints it.
    verdict: Option<Summary>,
}

#[derive(Template)]
#[template(path = "desk/inspection.html")]
struct InspectionPage<'a> {
    page: Page<'a>,
    tabs: Tabs,
    delivery: Delivery,
    inspection: &'a Inspection,
    shown: Vec<&'a Worded>,
}

pub fn show(
    call: &Call,
    user: Archivist,
    Path(id): Path<DeliveryId>,
) -> Result<Reply<Json<Inspection>>> {
    let (delivery, progress) = call.read(|tx| inspection::read(tx, &user, id))?;
    let verdict = if let Progress::Done(verdict) = &progress {
        Some(verdict.summary(call.language))
    } else {
        None
    };
    call.reply(
        Inspection { is_running: matches!(progress, Progress::Running), verdict },
        |inspection| {
            let (paging, all) =
                (call.paging()?, inspection.verdict.iter().flat_map(|it| &it.findings));
            let shown = all.skip(paging.offset() as usize).take(paging.limit() as usize).collect();
            Reply::html(&InspectionPage {
                tabs: tabs(call, None)?,
                page: Page::new(call)?,
                delivery,
                inspection: &inspection,
                shown,
            })
        },
    )
}

pub fn ask(
    call: &Call,
    user: Archivist,
    Path(id): Path<DeliveryId>,
) -> Result<Reply<Json<Inspection>>> {
    inspection::ask(call.archive(), &user, id)?;
    Ok(match call.is_api {
        true => Reply::json(&Inspection { is_running: true, verdict: None })?
            .status(StatusCode::ACCEPTED),
        false => Reply::redirect(format_args!("/desk/deliveries/{id}/inspection")).cast(),
    })
}

pub fn paper(
    call: &Call,
    user: Archivist,
    Path(id): Path<DeliveryId>,
    Path(name): Path<PaperName>,
) -> Result<Reply<Pdf>> {
    let (Some(paper), (_, Progress::Done(verdict))) =
        (Paper::parse(&name), call.read(|tx| inspection::read(tx, &user, id))?)
    else {
        return Err(Error::not_found());
    };
    Ok(Reply::bytes(media::PDF, papers::write(paper, &verdict, &call.archive().config.name)?)
        .saved_as(paper.as_str()))
}
