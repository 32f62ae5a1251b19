//! The editor of redactions. It works by its four number fields alone; `redact.js` adds drawing by
//! pointer and by arrow keys.

use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::ids::{RecordId, RedactionId};
use crate::domain::personal::PersonalKind;
use crate::domain::redaction::{self, Area, RedactionKind};
use crate::formats::media::{self, Size};
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::accounts::User;
use crate::services::reading::pages;
use crate::services::redaction::change::{self, Lifting, NewRedaction};
use crate::services::redaction::suggestions::{self, Suggestions};
use crate::services::redaction::{Outcome, Redactions, Scope};
use crate::web::http::call::Call;
use crate::web::http::caller::DeskStaff;
use crate::web::http::fields::Fields;
use crate::web::http::input::{FromForm, Input, MappedInput, Query};
use crate::web::http::page::Page;
use crate::web::http::path::{PageNumber, Path};
use crate::web::http::reply::{Jpeg, Json, Reply, escape};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Place {
    page: Option<i32>,
    /// The code of a request, to see its own redactions too.
    request: String,
    /// To be suggested.
    name: String,
}

#[derive(Template)]
#[template(path = "desk/redact.html")]
struct Editor<'a> {
    page: Page<'a>,
    scope: &'a Scope,
    place: &'a Place,
    number: i32,
    redactions: Redactions,
    suggestions: Suggestions,
    outcome: Outcome,
}

impl Editor<'_> {
    fn query(&self, number: impl std::fmt::Display) -> String {
        let Place { request, name, .. } = self.place;
        format!("?page={number}&request={}&name={}", escape(request), escape(name))
    }

    fn in_words(&self, area: &Area) -> String {
        if redaction::is_closed(&[*area]) {
            return self.page.t("redact-whole-page").to_string();
        }
        let names = ["left", "top", "width", "height"].into_iter().zip(area);
        names
            .fold(self.page.t("redact-area"), |text, (name, it)| {
                text.with(name, (it * 100.0).round())
            })
            .to_string()
    }

    fn value(&self, areas: &[Area]) -> String {
        serde_json::to_string(areas).unwrap_or_default()
    }

    fn last_reason(&self) -> &str {
        self.redactions.entries.iter().max_by_key(|it| it.id).map_or("", |it| &it.reason)
    }

    fn named_lines(&self) -> Vec<Area> {
        let named = self.suggestions.found.iter().filter(|it| it.kind == PersonalKind::Name);
        named.map(|it| it.line).collect()
    }

    /// Those that have any redaction.
    fn pages(&self) -> std::collections::BTreeSet<i32> {
        self.redactions.entries.iter().map(|it| it.page).collect()
    }
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Editing {
    #[serde(flatten)]
    redactions: Redactions,
    /// Empty for someone who may not see the pages.
    suggestions: Suggestions,
}

pub fn editor(
    call: &Call,
    user: DeskStaff,
    Path(id): Path<RecordId>,
    Query(place): Query<Place>,
) -> Result<Reply<Json<Editing>>> {
    let (scope, number) =
        (call.read(|tx| Scope::open(tx, &user, &id, &place.request))?, place.page.unwrap_or(1));
    if !(1..=scope.record.pages).contains(&number) {
        return Err(Error::not_found());
    }
    let suggestions =
        scope.may_look.then(|| suggestions::of(call.archive(), &user, &scope, number, &place.name));
    let editing = Editing {
        suggestions: suggestions.transpose()?.unwrap_or_default(),
        redactions: call.read(|tx| scope.list(tx))?,
    };
    call.reply(editing, |Editing { redactions, suggestions }| {
        let (page, outcome) = (Page::new(call)?, call.read(|tx| scope.outcome(tx, number))?);
        Reply::html(&Editor {
            page,
            scope: &scope,
            place: &place,
            number,
            redactions,
            suggestions,
            outcome,
        })
    })
}

pub fn original(
    call: &Call,
    user: DeskStaff,
    Path(id): Path<RecordId>,
    Path(PageNumber(number)): Path<PageNumber>,
    Query(place): Query<Place>,
) -> Result<Reply<Jpeg>> {
    let scope = call.read(|tx| Scope::open(tx, &user, &id, &place.request))?;
    let audience = scope.audience(call.archive(), &user)?;
    Ok(Reply::bytes(media::JPEG, pages::page_for(call.archive(), &audience, number, Size::Normal)?))
}

/// The button says what is done: to the box in the four fields, which are percentages, to the ticked
/// suggestions, or to whole pages.
impl FromForm for NewRedaction {
    fn from_form(form: &Fields) -> Result<Self> {
        let parse = |json: &str| serde_json::from_str::<Vec<Area>>(json).ok();
        let percent =
            |name| form.get(name).trim().replace(',', ".").parse().unwrap_or(f32::NAN) / 100.0;
        let areas = match form.get("action") {
            "close" => Vec::new(),
            "suggested" => form.all("suggestion").filter_map(parse).flatten().collect(),
            "lines" => form.all("line").filter_map(parse).flatten().collect(),
            _ => vec![["left", "top", "width", "height"].map(percent)],
        };
        let closes = form.has("action", "close");
        if areas.is_empty() && !closes {
            return Err(Error::invalid_field("area", "area"));
        }
        Ok(Self {
            page: form.count("page").filter(|_| !closes),
            pages: form.text("pages"),
            area: None,
            areas,
            keep: form.has("action", "keep") || form.has("action", "lines"),
            request: form.text("request"),
            reason: form.text("reason"),
        })
    }
}

/// The redactions as they are now, or the editor where it was.
fn changed(
    call: &Call,
    user: &User,
    id: &RecordId,
    request: &str,
) -> Result<Reply<Json<Redactions>>> {
    call.reply(call.read(|tx| Scope::open(tx, user, id, request)?.list(tx))?, |_| {
        Ok(Reply::redirect(format_args!(
            "/desk/records/{id}/redactions?{}",
            call.query.encode_with("done", "saved")
        )))
    })
}

pub fn add(
    call: &Call,
    user: DeskStaff,
    Path(id): Path<RecordId>,
    MappedInput(form): MappedInput<NewRedaction>,
    seen: Seen,
) -> Result<Reply<Json<Redactions>>> {
    change::add(call.archive(), &user, &id, &form, &seen)?;
    let reply = changed(call, &user, &id, &form.request)?;
    Ok(if call.is_api { reply.status(actix_web::http::StatusCode::CREATED) } else { reply })
}

pub fn lift(
    call: &Call,
    user: DeskStaff,
    Path(id): Path<RecordId>,
    Path(redaction): Path<RedactionId>,
    Input(form): Input<Lifting>,
) -> Result<Reply<Json<Redactions>>> {
    change::lift(call.archive(), &user, &id, redaction, &form)?;
    changed(call, &user, &id, &form.request)
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Reviewed {
    /// The code of a request whose own redactions were reviewed too.
    request: String,
}

pub fn end_review(
    call: &Call,
    user: DeskStaff,
    Path(id): Path<RecordId>,
    Input(Reviewed { request }): Input<Reviewed>,
    seen: Seen,
) -> Result<Reply<Json<Redactions>>> {
    change::end_review(call.archive(), &user, &id, &request, &seen)?;
    changed(call, &user, &id, &request)
}
