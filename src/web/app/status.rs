//! The admin's view of the portal's state, and of the jobs that fail.

use askama::Template;

use crate::app::maintenance;
use crate::app::maintenance::setup::{self, SetupState, SetupTask, Step};
use crate::app::maintenance::status::{self, Status};
use crate::domain::ids::JobId;
use crate::infra::db::{Listing, Paging};
use crate::infra::error::Result;
use crate::infra::queue::Job;
use crate::services::billing::tariffs::{self, Tariff};
use crate::services::copies::readiness::{self, Readiness};
use crate::web::http::call::Call;
use crate::web::http::caller::Admin;
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Empty, Json, Reply};

#[derive(Template)]
#[template(path = "admin/overview.html")]
struct Overview<'a> {
    page: Page<'a>,
    jobs: Listing<Job>,
    status: Status,
    readiness: Readiness,
    has_ocr: bool,
    ocr_fault: Option<String>,
    tariff: Option<Tariff>,
    /// Those that are not done.
    steps: Vec<Step>,
}

pub fn overview(call: &Call, admin: Admin, paging: Paging) -> Result<Reply> {
    let status = status::of(call.archive(), &call.app.index)?;
    let mut steps = setup::steps(call.archive(), &admin, &status)?;
    steps.retain(|it| it.state != SetupState::Done && !call.archive().config.demo);
    Reply::html(&Overview {
        steps,
        jobs: maintenance::failing_jobs(call.archive(), &admin, paging)?,
        status,
        readiness: readiness::of(call.archive()),
        has_ocr: call.archive().programs.has_ocr(),
        ocr_fault: call.archive().programs.ocr_engine_fault(),
        tariff: call.read(tariffs::in_force)?,
        page: Page::new(call)?,
    })
}

pub fn show(call: &Call, _: Admin) -> Result<Reply<Json<Status>>> {
    Reply::json(&status::of(call.archive(), &call.app.index)?)
}

pub fn failing_jobs(
    call: &Call,
    admin: Admin,
    paging: Paging,
) -> Result<Reply<Json<Listing<Job>>>> {
    Reply::json(&maintenance::failing_jobs(call.archive(), &admin, paging)?)
}

pub fn retry_job(call: &Call, admin: Admin, Path(id): Path<JobId>) -> Result<Reply<Empty>> {
    maintenance::retry_job(call.archive(), &admin, id)?;
    Ok(call.done("/admin", "retrying"))
}
