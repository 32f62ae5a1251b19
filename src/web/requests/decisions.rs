//! Decisions on items: one request, several at once, or by official letter.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::Deserialize;

pub use super::desk::Approved;
use super::desk::{self, Skipped};
use super::ticked_items;
use super::view::{RequestJson, changed};
use crate::domain::copies::MAX_DAYS_OF_USE;
use crate::domain::ids::ItemId;
use crate::domain::time::MAX_READING_DAYS;
use crate::infra::db::Paging;
use crate::infra::error::{ClientError, Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::requests::decide::{self, ItemDecision, ItemVerdict, Round, Terms};
use crate::services::requests::official_letters::{self, NewLetter};
use crate::web::http::call::Call;
use crate::web::http::caller::{Archivist, DeskStaff};
use crate::web::http::extract::{Extract, Uploads};
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, Input, MappedInput, Query};
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Json, Reply};

/// The form has ticked rows, and one button for them all.
impl FromForm for Round {
    fn from_form(form: &Fields) -> Result<Self> {
        let decision = form.required("decision", ItemVerdict::parse)?;
        let decisions = ticked_items(form)?.into_iter().map(|item| ItemDecision {
            item,
            decision,
            reason: Some(form.text("reason")),
            pages: form.count(&format!("pages_{item}")),
        });
        Ok(Self {
            decisions: decisions.collect(),
            days: form.count("days"),
            days_of_use: form.count("days_of_use"),
        })
    }
}

pub fn decide(
    call: &Call,
    user: DeskStaff,
    Path(code): Path<RequestCode>,
    MappedInput(round): MappedInput<Round>,
    Input(terms): Input<Terms>,
    seen: Seen,
) -> Result<Reply<Json<RequestJson>>> {
    decide::decide_as_seen(call.archive(), &user, &code, &round, terms, &seen)?;
    let done = round.decisions.first().map_or("saved", |first| first.decision.as_str());
    changed(call, &user, &code, done)
}

#[derive(Deserialize, JsonSchema)]
pub struct Approvals {
    requests: Vec<String>,
    /// By request.
    #[serde(default)]
    versions: HashMap<String, String>,
}

impl FromForm for Approvals {
    fn from_form(form: &Fields) -> Result<Self> {
        let requests: Vec<String> = form.all("request").map(str::to_owned).collect();
        let version = |code: &String| (code.clone(), form.text(&format!("version_{code}")));
        Ok(Self { versions: requests.iter().map(version).collect(), requests })
    }
}

pub fn approve_all(
    call: &Call,
    user: DeskStaff,
    MappedInput(Approvals { requests, versions }): MappedInput<Approvals>,
) -> Result<Reply<Json<Approved>>> {
    let seen = |code: &str| Seen(versions.get(code).cloned().unwrap_or_default());
    let (approved, skipped) = decide::approve_each(call.archive(), &user, &requests, seen)?;
    let named = |(request, cause): (String, Box<ClientError>)| Skipped {
        request,
        code: cause.code,
        detail: cause.explain(call.language),
    };
    let outcome = Approved { approved, skipped: skipped.into_iter().map(named).collect() };
    call.reply(outcome, |outcome| {
        if outcome.skipped.is_empty() {
            let query = call.query.encode_with("done", "approve");
            return Ok(Reply::redirect(format_args!("/desk?{query}")));
        }
        let shown = (Query::extract(call)?.0, Paging::extract(call)?);
        desk::queue_after(call, &user, shown, Some(outcome)).map(Reply::cast)
    })
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(!default)]
pub struct LetterForm {
    #[schemars(length(min = 1, max = 60))]
    letter_number: String,
    /// As 2027-02-05 or 05/02/2027.
    #[schemars(length(min = 1))]
    letter_date: String,
    #[schemars(length(min = 1, max = 200))]
    letter_signer: String,
    #[schemars(length(min = 1), inner(pattern(r"^(approve|refuse):[0-9]+$")))]
    verdict: Vec<String>,
    /// Needed for a refusal.
    #[serde(default)]
    #[schemars(length(max = 1000))]
    letter_reason: String,
    #[schemars(range(min = 1, max = MAX_READING_DAYS))]
    letter_days: Option<i64>,
    #[schemars(range(min = 1, max = MAX_DAYS_OF_USE))]
    days_of_use: Option<i64>,
}

pub fn record_letter(
    call: &Call,
    user: Archivist,
    Path(code): Path<RequestCode>,
    Input(form): Input<LetterForm>,
    Input(terms): Input<Terms>,
    Uploads(scans): Uploads,
    seen: Seen,
) -> Result<Reply<Json<RequestJson>>> {
    let mut decisions = Vec::new();
    for (verdict, id) in form.verdict.iter().filter_map(|pair| pair.split_once(':')) {
        let decision =
            ItemVerdict::parse(verdict).ok_or_else(|| Error::bad_parameter("verdict"))?;
        let reason = (decision == ItemVerdict::Refuse).then(|| form.letter_reason.clone());
        let item = id.parse().map(ItemId).map_err(|_| Error::not_found())?;
        decisions.push(ItemDecision { item, decision, reason, pages: None });
    }
    let letter = NewLetter {
        number: &form.letter_number,
        date: &form.letter_date,
        signer: &form.letter_signer,
        scans: &scans,
        round: Round { decisions, days: form.letter_days, days_of_use: form.days_of_use },
    };
    official_letters::record_as_seen(call.archive(), &user, &code, &letter, terms, &seen)?;
    changed(call, &user, &code, "letter_recorded")
}
