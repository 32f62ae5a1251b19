//! The basket, which is also the form that sends it.

use actix_web::http::StatusCode;
use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::codes;
use crate::domain::copies::{CopyType, Delivery};
use crate::domain::ids::RecordId;
use crate::infra::error::{Error, Kind, Result};
use crate::services::catalogue::Record;
use crate::services::requests::RequestKind;
use crate::services::requests::basket::MAX_ENTRIES;
use crate::services::requests::grants::{Grant, Grants};
use crate::services::requests::information::{self, Question};
use crate::services::requests::order::{Extras, Order};
use crate::services::requests::submit::{self, Source, Submission, Summary};
use crate::services::requests::view::{self, RequestView};
use crate::services::search::{self, Search};
use crate::web::http::call::Call;
use crate::web::http::caller::{Active, Anyone, SignedIn};
use crate::web::http::extract::Uploads;
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, Input, MappedInput};
use crate::web::http::page::Page;
use crate::web::http::path::Path;
use crate::web::http::reply::{Empty, Json, Reply};

#[derive(Template)]
#[template(path = "requests/basket.html")]
struct BasketPage<'a> {
    page: Page<'a>,
    records: Vec<Record>,
    grants: Vec<Grant>,
    /// Reading and each kind of copy: what it comes to, or why it cannot be had.
    offers: Vec<(&'static str, Result<Summary, String>)>,
}

impl BasketPage<'_> {
    /// The counts and dates, which are the same whatever is chosen.
    fn summary(&self) -> Option<&Summary> {
        self.offers.iter().find_map(|(_, summary)| summary.as_ref().ok())
    }
}

fn order(form: &Fields, copy_type: Option<CopyType>) -> Order {
    let takes_pages = copy_type.is_some_and(|kind| kind != CopyType::Dip);
    let pages = form
        .all("record")
        .filter(|_| takes_pages)
        .map(|id| (RecordId(id.to_owned()), form.text(&format!("pages_{id}"))));
    let delivery =
        form.get(if copy_type == Some(CopyType::Paper) { "paper_delivery" } else { "delivery" });
    Order {
        copy_type,
        copies: form.count("copies"),
        pages: pages.collect(),
        delivery: Delivery::parse(delivery),
        address: form.text("address"),
        inquiry: None,
    }
}

/// Posting here only works the estimates out again, from the form as it stands.
pub fn page(call: &Call, _: Anyone, _: Uploads) -> Result<Reply> {
    let page = Page::new(call)?;
    // An archivist may be asking for a reader at the counter.
    let reader = call.user().ok().filter(|user| !user.role.is_staff());
    let (records, offers) = call.read(|tx| {
        let records = call.basket().records(tx)?;
        let ids: Vec<RecordId> = records.iter().map(|record| record.id.clone()).collect();
        let mut offers = Vec::new();
        for copy_type in [None].into_iter().chain(CopyType::ALL.iter().copied().map(Some)) {
            let summary = match submit::summary_for(
                call.archive(),
                tx,
                &ids,
                (&order(&call.form, copy_type), call.form.has("certified", "true")),
                reader,
            ) {
                Err(Error::Refused(refusal)) => Err(refusal.explain(call.language)),
                other => Ok(other?),
            };
            offers.push((copy_type.map_or("read", CopyType::as_str), summary));
        }
        Ok((records, offers))
    })?;
    Reply::html(&BasketPage { grants: call.grants(&records)?, page, records, offers })
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Picked {
    records: Vec<Record>,
    summary: Summary,
    grants: Vec<Grant>,
}

pub fn show(call: &Call, user: SignedIn) -> Result<Reply<Json<Picked>>> {
    call.read(|tx| {
        let records = call.basket().records(tx)?;
        let ids: Vec<RecordId> = records.iter().map(|record| record.id.clone()).collect();
        let summary =
            submit::summary_for(call.archive(), tx, &ids, (&Order::default(), false), Some(&user))?;
        let grants = Grants::of(tx, user.id)?.within(&records);
        Reply::json(&Picked { records, summary, grants })
    })
}

#[derive(Deserialize, JsonSchema)]
pub struct Pick {
    record: RecordId,
}

pub fn add(call: &Call, _: Anyone, Input(Pick { record }): Input<Pick>) -> Result<Reply> {
    call.basket().add(call.archive(), &record)?;
    Ok(Reply::redirect(call.next().unwrap_or("/basket")))
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Results {
    /// The query string of a search.
    query: String,
}

/// Fonds cannot be asked for, and are passed over.
pub fn add_results(
    call: &Call,
    _: Anyone,
    Input(Results { query }): Input<Results>,
) -> Result<Reply<Empty>> {
    // A token's basket is its account's; a browser has one of its own.
    call.is_api.then(|| call.user()).transpose()?;
    let found = search::records(
        call.archive(),
        &call.app.index,
        &Search::parse(&query)?,
        MAX_ENTRIES as u32,
    )?;
    if found.total > MAX_ENTRIES {
        return Err(Error::refused(Kind::Invalid, "basket_full").with("limit", MAX_ENTRIES));
    }
    let ids: Vec<RecordId> =
        found.entries.into_iter().filter(Record::can_be_requested).map(|it| it.id).collect();
    call.basket().add_all(call.archive(), &ids)?;
    Ok(call.done("/basket", "picked_all"))
}

pub fn remove(call: &Call, _: Anyone, Input(Pick { record }): Input<Pick>) -> Result<Reply> {
    call.basket().remove(call.archive(), &record)?;
    Ok(Reply::redirect("/basket"))
}

pub fn put(call: &Call, _: SignedIn, Path(record): Path<RecordId>) -> Result<Reply<Empty>> {
    call.basket().add(call.archive(), &record).map(|()| Reply::empty())
}

pub fn delete(call: &Call, _: SignedIn, Path(record): Path<RecordId>) -> Result<Reply<Empty>> {
    call.basket().remove(call.archive(), &record).map(|()| Reply::empty())
}

#[derive(Deserialize, JsonSchema)]
pub struct Estimate {
    records: Vec<RecordId>,
    #[serde(flatten)]
    order: Order,
    /// Of paper copies.
    #[serde(default)]
    certified: bool,
}

pub fn estimate(
    call: &Call,
    _: Anyone,
    Input(Estimate { records, order, certified }): Input<Estimate>,
) -> Result<Reply<Json<Summary>>> {
    Reply::json(
        &call.read(|tx| {
            submit::summary_for(call.archive(), tx, &records, (&order, certified), None)
        })?,
    )
}

/// One choice says whether it is a request to read, or which kind of copy is ordered.
impl FromForm for Submission {
    fn from_form(form: &Fields) -> Result<Self> {
        let copy_type = CopyType::parse(form.get("copy_type"));
        Ok(Self {
            kind: if copy_type.is_some() { RequestKind::Copy } else { RequestKind::Read },
            order: order(form, copy_type),
            purpose: form.text("purpose"),
            purpose_text: form.text("purpose_text"),
            priority: form.text("priority"),
            reader: form.text("reader"),
            records: form.all("record").map(|id| RecordId(id.to_owned())).collect(),
        })
    }
}

/// Takes the records out of the basket, and may bring attachments.
pub fn send(
    call: &Call,
    user: Active,
    MappedInput(submission): MappedInput<Submission>,
    Input(extras): Input<Extras>,
    Uploads(uploads): Uploads,
) -> Result<Reply> {
    // The box stays ticked when the reader chooses something else than paper.
    let is_paper = submission.order.copy_type == Some(CopyType::Paper);
    let form = (&submission, &Extras { certified: extras.certified && is_paper, ..extras });
    let request =
        submit::submit_with(call.archive(), &user, form, Source::Basket, &uploads, |_, _| Ok(()))?;
    Ok(Reply::done(format_args!("/requests/{}", request.code), "submitted"))
}

/// The API names the records itself, and has one route for every kind of request.
pub fn create_request(
    call: &Call,
    user: Active,
    Input(submission): Input<Submission>,
    Input(extras): Input<Extras>,
    question: Result<Input<Question>>,
) -> Result<Reply<Json<RequestView>>> {
    let archive = call.archive();
    let code = match submission.kind {
        RequestKind::Information => {
            information::ask_with(
                archive,
                &call.app.index,
                &user,
                question?.0,
                (submission, extras),
                &[],
            )?
            .code
        }
        RequestKind::Read | RequestKind::Copy => {
            submit::submit_with(
                archive,
                &user,
                (&submission, &extras),
                Source::Given,
                &[],
                |_, _| Ok(()),
            )?
            .code
        }
    };
    let request = call.read(|tx| view::show(tx, &user, &code))?.with_memo_prefix(&archive.config);
    Ok(Reply::json(&request)?
        .status(StatusCode::CREATED)
        .header("Location", format_args!("/api/v1/requests/{code}")))
}
