//! Archivists upload holdings, read the reports on them, and see which files cannot be shown.

use actix_web::http::StatusCode;
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::domain::access::Mode;
use crate::domain::ids::DeliveryId;
use crate::formats::package::sheet;
use crate::formats::spreadsheet;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::{During, Error, Result};
use crate::services::catalogue::content::{self, Flagged};
use crate::services::ingest::deliveries::{self, Delivery, Details, State};
use crate::services::ingest::ocr;
use crate::services::ingest::{Options, Report};
use crate::web::http::call::Call;
use crate::web::http::caller::Archivist;
use crate::web::http::extract::LargeUploads;
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Json, Reply};
use crate::web::requests::desk::{Tabs, tabs};

/// Of one package; the report to download has all.
const MOST_FINDINGS: usize = 50;

#[derive(Template)]
#[template(path = "desk/deliveries.html")]
struct Deliveries<'a> {
    page: Page<'a>,
    tabs: Tabs,
    deliveries: Listing<Delivery>,
}

pub fn deliveries(
    call: &Call,
    user: Archivist,
    paging: Paging,
) -> Result<Reply<Json<Listing<Delivery>>>> {
    call.reply(call.read(|tx| deliveries::list(tx, &user, paging))?, |deliveries| {
        Reply::html(&Deliveries { tabs: tabs(call, None)?, page: Page::new(call)?, deliveries })
    })
}

fn to_page(delivery: &Delivery) -> Reply {
    Reply::redirect(format_args!("/desk/deliveries/{}", delivery.id))
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct UploadOptions {
    /// For records that state no mode.
    #[schemars(extend("enum" = [Mode::Open, Mode::Conditional]))]
    access: String,
    replace: bool,
}

pub fn upload(
    call: &Call,
    user: Archivist,
    Input(form): Input<UploadOptions>,
    LargeUploads(received): LargeUploads,
) -> Result<Reply<Json<Delivery>>> {
    let blank_mode = Mode::parse(&form.access).filter(|mode| *mode != Mode::Secret);
    if blank_mode.is_none() && !form.access.is_empty() {
        return Err(Error::bad_parameter("access"));
    }
    let options = Options { blank_mode, replace: form.replace, ..Options::default() };
    let delivery = deliveries::accept(call.archive(), &user, received.as_deref(), options)?;
    Ok(if call.is_api {
        Reply::json(&delivery)?.status(StatusCode::ACCEPTED)
    } else {
        to_page(&delivery).cast()
    })
}

#[derive(Template)]
#[template(path = "desk/delivery.html")]
struct DeliveryPage<'a> {
    page: Page<'a>,
    tabs: Tabs,
    details: &'a Details,
    shown: Vec<&'a Report>,
    total: i64,
}

impl DeliveryPage<'_> {
    /// How many packages have each outcome.
    fn counts(&self) -> std::collections::BTreeMap<&'static str, usize> {
        let mut counts = std::collections::BTreeMap::new();
        for report in &self.details.packages {
            *counts.entry(report.outcome(self.details.is_dry_run())).or_default() += 1;
        }
        counts
    }
}

pub fn delivery(
    call: &Call,
    user: Archivist,
    Path(id): Path<DeliveryId>,
) -> Result<Reply<Json<Details>>> {
    call.reply(call.read(|tx| deliveries::details(tx, &user, id, call.language))?, |details| {
        let paging = call.paging()?;
        let shown =
            details.packages.iter().skip(paging.offset() as usize).take(paging.limit() as usize);
        Reply::html(&DeliveryPage {
            tabs: tabs(call, None)?,
            page: Page::new(call)?,
            details: &details,
            shown: shown.collect(),
            total: details.packages.len() as i64,
        })
    })
}

pub fn confirm(
    call: &Call,
    user: Archivist,
    Path(id): Path<DeliveryId>,
) -> Result<Reply<Json<Delivery>>> {
    call.reply(deliveries::decide(call.archive(), &user, id, true)?, |delivery| {
        Ok(to_page(&delivery))
    })
}

pub fn discard(
    call: &Call,
    user: Archivist,
    Path(id): Path<DeliveryId>,
) -> Result<Reply<Json<Delivery>>> {
    call.reply(deliveries::decide(call.archive(), &user, id, false)?, |_| {
        Ok(Reply::done("/desk/deliveries", "delivery_discarded"))
    })
}

pub fn report(call: &Call, user: Archivist, Path(id): Path<DeliveryId>) -> Result<Reply> {
    let details = call.read(|tx| deliveries::details(tx, &user, id, call.language))?;
    let text = format!("\u{feff}{}", details.text(call.language));
    Ok(Reply::bytes("text/plain; charset=utf-8", text).saved_as(&format!("bao-cao-nhap-{id}.txt")))
}

pub fn template(call: &Call, _: Archivist) -> Result<Reply> {
    let guide = call.language.text("template-guide").to_string();
    let bytes = sheet::template(guide.lines()).during("write the template")?;
    Ok(Reply::bytes(spreadsheet::XLSX, bytes).saved_as("mau-danh-muc.xlsx"))
}

#[derive(Template)]
#[template(path = "desk/files.html")]
struct Files<'a> {
    page: Page<'a>,
    tabs: Tabs,
    files: Listing<Flagged>,
    ocr: ocr::Progress,
}

pub fn flagged_files(
    call: &Call,
    user: Archivist,
    paging: Paging,
) -> Result<Reply<Json<Listing<Flagged>>>> {
    call.reply(call.read(|tx| content::flagged(tx, &user, paging))?, |files| {
        Reply::html(&Files {
            tabs: tabs(call, None)?,
            page: Page::new(call)?,
            files,
            ocr: call.read(ocr::progress)?,
        })
    })
}
