//! The checklist of a new archive.

use askama::Template;

use crate::app::maintenance::setup::{self, SetupState, SetupTask, Step};
use crate::app::maintenance::status::{self, Status};
use crate::infra::error::Result;
use crate::web::http::call::Call;
use crate::web::http::caller::Admin;
use crate::web::http::page::Page;
use crate::web::http::reply::{Empty, Json, Reply};

#[derive(Template)]
#[template(path = "admin/setup.html")]
struct Checklist<'a> {
    page: Page<'a>,
    steps: Vec<Step>,
}

fn status(call: &Call) -> Result<Status> {
    status::of(call.archive(), &call.app.index)
}

pub fn show(call: &Call, admin: Admin) -> Result<Reply<Json<Vec<Step>>>> {
    let steps = setup::steps(call.archive(), &admin, &status(call)?)?;
    call.reply(steps, |steps| Reply::html(&Checklist { page: Page::new(call)?, steps }))
}

pub fn try_mail(call: &Call, admin: Admin) -> Result<Reply<Empty>> {
    setup::try_mail(call.archive(), &admin, &status(call)?)?;
    Ok(call.done("/admin/setup", "mail_tested"))
}

pub fn try_signature(call: &Call, admin: Admin) -> Result<Reply<Empty>> {
    setup::try_signature(call.archive(), &admin, &status(call)?)?;
    Ok(call.done("/admin/setup", "signature_tested"))
}
