//! Correcting the text of a page, beside its picture.

use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::domain::ids::RecordId;
use crate::infra::error::Result;
use crate::infra::optimistic_lock::Seen;
use crate::services::catalogue::Record;
use crate::services::redaction::Scope;
use crate::services::redaction::transcription::{self, LONGEST, Transcription};
use crate::web::http::call::Call;
use crate::web::http::caller::DeskStaff;
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::path::{PageNumber, Path};
use crate::web::http::reply::{Empty, Json, Reply};

#[derive(Template)]
#[template(path = "desk/transcribe.html")]
struct Editor<'a> {
    page: Page<'a>,
    record: &'a Record,
    number: i32,
    held: Transcription,
}

impl Editor<'_> {
    /// The neighbours, the ends, and steps between them.
    fn other_pages(&self) -> Vec<i32> {
        let (here, last) = (self.number, self.record.pages);
        let is_offered =
            |it: &i32| (it - here).abs() <= 5 || [1, last].contains(it) || it % 25 == 0;
        (1..=last).filter(|it| *it != here).filter(is_offered).collect()
    }
}

pub fn editor(
    call: &Call,
    user: DeskStaff,
    Path(id): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
) -> Result<Reply<Json<Transcription>>> {
    let scope = call.read(|tx| Scope::open(tx, &user, &id, ""))?;
    call.reply(transcription::show(call.archive(), &user, &scope, number)?, |held| {
        Reply::html(&Editor { page: Page::new(call)?, record: &scope.record, number, held })
    })
}

#[derive(Deserialize, JsonSchema)]
pub struct CorrectedText {
    /// All of the page's text.
    #[schemars(length(max = LONGEST))]
    page_text: String,
}

pub fn correct(
    call: &Call,
    user: DeskStaff,
    Path(id): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Input(form): Input<CorrectedText>,
    seen: Seen,
) -> Result<Reply<Empty>> {
    let scope = call.read(|tx| Scope::open(tx, &user, &id, ""))?;
    transcription::correct(call.archive(), &user, &scope, (number, &form.page_text), &seen)?;
    Ok(call.done(format_args!("/desk/records/{id}/text/{number}"), "saved"))
}
