//! Asking for information, and the editor of its result.

use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

use super::view::{RequestJson, changed};
use crate::domain::codes;
use crate::domain::copies::Delivery;
use crate::domain::ids::ItemId;
use crate::domain::inquiry::{Form, ListField, USUAL_FIELDS};
use crate::infra::error::Result;
use crate::services::billing::tariffs::{self, Tariff};
use crate::services::catalogue::Record;
use crate::services::requests::RequestKind;
use crate::services::requests::information::draft::{self, Draft, Origin};
use crate::services::requests::information::edit::{self, Edit, Step};
use crate::services::requests::information::{self, Question, result};
use crate::services::requests::order::{Extras, Order};
use crate::services::requests::submit::Submission;
use crate::web::http::call::Call;
use crate::web::http::caller::{Active, Anyone, Archivist};
use crate::web::http::extract::Uploads;
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, Input, MappedInput};
use crate::web::http::page::Page;
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Json, Reply};

#[derive(Template)]
#[template(path = "requests/information.html")]
struct Asking<'a> {
    page: Page<'a>,
    tariff: Option<Tariff>,
    can_sign: bool,
    picked: Vec<Record>,
}

pub fn form(call: &Call, _: Anyone) -> Result<Reply> {
    let (tariff, picked) =
        call.read(|tx| Ok((tariffs::in_force(tx)?, call.basket().records(tx)?)))?;
    Reply::html(&Asking {
        page: Page::new(call)?,
        tariff,
        can_sign: call.archive().signer().is_ok(),
        picked,
    })
}

impl FromForm for Question {
    fn from_form(form: &Fields) -> Result<Self> {
        let fields = form.all("fields").filter_map(ListField::parse).collect();
        Ok(Self { form: Form::parse(form.get("form")), subject: form.text("question"), fields })
    }
}

pub fn ask(
    call: &Call,
    user: Active,
    MappedInput(question): MappedInput<Question>,
    MappedInput(submission): MappedInput<Submission>,
    Input(extras): Input<Extras>,
    Uploads(uploads): Uploads,
) -> Result<Reply> {
    let Order { delivery, address, .. } = submission.order;
    let order = Order { delivery, address, ..Order::default() };
    let form = (Submission { kind: RequestKind::Information, order, ..submission }, extras);
    let request =
        information::ask_with(call.archive(), &call.app.index, &user, question, form, &uploads)?;
    Ok(Reply::done(format_args!("/requests/{}", request.code), "submitted"))
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct NewSource {
    /// The archival code of a record.
    #[schemars(length(min = 1))]
    source: String,
}

pub fn add_source(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    Input(NewSource { source }): Input<NewSource>,
) -> Result<Reply<Json<RequestJson>>> {
    information::add_source(call.archive(), &user, &code, &source)?;
    changed(call, &user, &code, "saved")
}

#[derive(Template)]
#[template(path = "desk/draft.html")]
struct Editor<'a> {
    page: Page<'a>,
    draft: Draft,
}

pub fn draft(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
) -> Result<Reply<Json<Draft>>> {
    call.reply(draft::show(call.archive(), &user, &code)?, |draft| {
        Reply::html(&Editor { page: Page::new(call)?, draft })
    })
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct DraftSeen {
    /// As it came with the draft. If the draft has changed since, the answer is 409.
    fingerprint: String,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct DraftEdit {
    #[schemars(with = "Step")]
    action: String,
    #[schemars(range(min = 1))]
    part: Option<usize>,
    /// The source of a passage that is added.
    item: Option<ItemId>,
    #[schemars(range(min = 1))]
    page: Option<i32>,
    /// An introduction, or a passage of at most 3,000 characters.
    #[serde(default)]
    #[schemars(length(max = 5000))]
    text: String,
}

pub fn edit(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    Input(form): Input<DraftEdit>,
    Input(seen): Input<DraftSeen>,
) -> Result<Reply<Json<Draft>>> {
    let DraftEdit { action, part, item, page, text } = form;
    let edit = Edit {
        step: Step::parse(&action),
        fingerprint: &seen.fingerprint,
        part,
        item,
        page,
        text: &text,
    };
    edit::apply(call.archive(), &user, &code, &edit)?;
    if call.is_api {
        return draft(call, user, Path(code));
    }
    let (code, part) = (code.trim().to_uppercase(), part.unwrap_or(0));
    Ok(Reply::redirect(format_args!("/requests/{code}/draft?done=saved#part-{part}")).cast())
}

pub fn approve(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    Input(seen): Input<DraftSeen>,
) -> Result<Reply<Json<RequestJson>>> {
    result::approve(call.archive(), &user, &code, &seen.fingerprint)?;
    changed(call, &user, &code, "answered")
}
