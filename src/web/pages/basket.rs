//! The basket, which is also the form that sends it.

use askama::Template;

use crate::catalogue::Record;
use crate::domain::codes;
use crate::domain::ids::RecordId;
use crate::error::{Error, Result};
use crate::requests::RequestKind;
use crate::requests::submit::{self, Source, Submission, Summary};
use crate::web::call::Call;
use crate::web::page::Page;
use crate::web::reply::Reply;

#[derive(Template)]
#[template(path = "requests/basket.html")]
struct BasketPage<'a> {
    page: Page<'a>,
    records: Vec<Record>,
    /// Or why the basket cannot be sent as it is.
    summary: Result<Summary, String>,
}

impl BasketPage<'_> {
    fn usual_priority(&self) -> &str {
        self.page.user.and_then(|user| user.priority.as_deref()).unwrap_or_default()
    }
}

pub fn show(call: &Call) -> Result<Reply> {
    let page = Page::new(call)?;
    let (records, summary) = call.read(|tx| {
        let records = call.basket().records(tx)?;
        let ids: Vec<RecordId> = records.iter().map(|record| record.id.clone()).collect();
        match submit::summary(call.archive(), tx, &ids) {
            Err(Error::Refused(refusal)) => Ok((records, Err(refusal.explain(call.language)))),
            other => Ok((records, Ok(other?))),
        }
    })?;
    Reply::html(&BasketPage { page, records, summary })
}

pub fn add(call: &Call) -> Result<Reply> {
    call.basket().add(call.archive(), &RecordId(call.form.text("record")))?;
    Ok(Reply::redirect(call.next().unwrap_or("/basket")))
}

pub fn remove(call: &Call) -> Result<Reply> {
    call.basket().remove(call.archive(), &RecordId(call.form.text("record")))?;
    Ok(Reply::redirect("/basket"))
}

pub fn submit(call: &Call) -> Result<Reply> {
    let submission = Submission {
        kind: RequestKind::Read,
        purpose: call.form.text("purpose"),
        purpose_text: call.form.text("purpose_text"),
        priority: call.form.text("priority"),
        records: call.form.all("record").map(|id| RecordId(id.to_owned())).collect(),
    };
    let request =
        submit::submit(call.archive(), call.user()?, &submission, Source::Basket, &call.uploads)?;
    Ok(Reply::done(format_args!("/requests/{}", request.code), "submitted"))
}
