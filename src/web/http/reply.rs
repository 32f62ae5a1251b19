//! What a handler answers, and how errors become answers.

use std::marker::PhantomData;

use actix_web::HttpResponse;
use actix_web::cookie::Cookie;
use actix_web::http::StatusCode;
use askama::Template;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::operation::{Operation, schema_of};
use super::stream::Stored;
use crate::formats::{media, spreadsheet};
use crate::infra::error::{ClientError, Error, Kind, Result};
use crate::infra::i18n::Language;

/// `B` says what the API answers, for the OpenAPI document.
pub struct Reply<B = Html> {
    status: StatusCode,
    headers: Vec<(&'static str, String)>,
    body: Vec<u8>,
    /// In place of the body.
    stored: Option<Stored>,
    kind: PhantomData<B>,
}

pub trait Body {
    fn describe(operation: &mut Operation);
}

/// Anything that the OpenAPI document does not describe: a page, a redirect, a sitemap.
pub enum Html {}
pub enum Empty {}
pub struct Json<T>(PhantomData<T>);

impl Body for Html {
    fn describe(_: &mut Operation) {}
}

impl Body for Empty {
    fn describe(_: &mut Operation) {}
}

impl<T: JsonSchema> Body for Json<T> {
    fn describe(operation: &mut Operation) {
        operation.reply = Some(schema_of::<T>);
    }
}

macro_rules! files {
    ($($name:ident: $media_types:expr,)+) => {$(
        pub enum $name {}

        impl Body for $name {
            fn describe(operation: &mut Operation) {
                operation.media_types = &$media_types;
            }
        }
    )+};
}

files! {
    AnyFile: ["*/*"],
    Jpeg: [media::JPEG],
    Png: [media::PNG],
    Pdf: [media::PDF],
    Xml: ["text/xml"],
    Workbook: [spreadsheet::XLSX],
    Manifest: ["application/ld+json"],
    ReportFile: ["application/json", spreadsheet::XLSX, media::PDF],
    ResultsFile: ["text/csv", spreadsheet::XLSX, "application/x-research-info-systems"],
}

pub fn escape(text: &str) -> impl std::fmt::Display {
    utf8_percent_encode(text, NON_ALPHANUMERIC)
}

impl Reply<Empty> {
    pub fn empty() -> Self {
        Self::new(StatusCode::NO_CONTENT, Vec::new())
    }
}

impl<T: Serialize> Reply<Json<T>> {
    pub fn json(value: &T) -> Result<Self> {
        Ok(Self::bytes("application/json", serde_json::to_vec(value)?))
    }
}

impl Reply {
    pub fn html(template: &impl Template) -> Result<Self> {
        Ok(Self::bytes("text/html; charset=utf-8", template.render()?))
    }

    pub fn redirect(path: impl std::fmt::Display) -> Self {
        Self::new(StatusCode::SEE_OTHER, Vec::new()).header("Location", path)
    }

    /// Leads to a page that shows the message `done-<what>`.
    pub fn done(path: impl std::fmt::Display, what: &str) -> Self {
        Self::redirect(format_args!("{path}?done={what}"))
    }

    /// RFC 9457. It does not repeat the path, so a hidden and an unknown record answer alike to the byte.
    pub fn problem(error: &Error, language: Language) -> Self {
        let status = status_of(error.kind());
        let mut problem = json!({ "type": "about:blank", "title": status.canonical_reason(), "status": status.as_u16() });
        let more = match error {
            Error::Refused(refusal) => refusal_members(refusal, language),
            Error::Outage(outage, _) => refusal_members(&outage.refusal(), language),
            Error::Failed(_) => {
                vec![("code", json!("failed")), ("detail", json!(error.in_public(language)))]
            }
        };
        if let Some(members) = problem.as_object_mut() {
            members.extend(more.into_iter().map(|(name, value)| (name.to_owned(), value)));
        }
        Self::bytes("application/problem+json", problem.to_string()).refusing(error.kind())
    }
}

impl<B> Reply<B> {
    fn new(status: StatusCode, body: Vec<u8>) -> Self {
        Self { status, headers: Vec::new(), body, stored: None, kind: PhantomData }
    }

    pub fn bytes(media_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self::new(StatusCode::OK, body.into()).header("Content-Type", media_type)
    }

    /// For a handler that answers a browser with a page where the API gets something else.
    pub fn cast<C>(self) -> Reply<C> {
        let Self { status, headers, body, stored, .. } = self;
        Reply { status, headers, body, stored, kind: PhantomData }
    }

    pub fn saved_as(self, name: &str) -> Self {
        let name = utf8_percent_encode(
            name,
            &const { NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_') },
        )
        .to_string();
        self.header("Content-Disposition", format_args!("attachment; filename*=UTF-8''{name}"))
    }

    pub fn streaming(self, stored: Stored) -> Self {
        Self { stored: Some(stored), ..self }
    }

    pub fn status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    pub fn header(mut self, name: &'static str, value: impl std::fmt::Display) -> Self {
        self.headers.push((name, value.to_string()));
        self
    }

    pub fn cookie(self, cookie: &Cookie) -> Self {
        self.header("Set-Cookie", cookie)
    }

    pub fn is_html(&self) -> bool {
        self.headers
            .iter()
            .any(|(name, value)| *name == "Content-Type" && value.starts_with("text/html"))
    }

    /// Gives the reply the status and headers of a refusal; `None` is a failure of the portal.
    pub fn refusing(self, kind: Option<Kind>) -> Self {
        let reply = self.status(status_of(kind));
        match kind {
            Some(Kind::Throttled { seconds }) => reply.header("Retry-After", seconds),
            Some(Kind::Busy) => reply.header("Retry-After", 5),
            Some(Kind::Unauthenticated) => reply.header("WWW-Authenticate", "Bearer"),
            _ => reply,
        }
    }

    pub fn into_response(self) -> HttpResponse {
        let mut response = HttpResponse::build(self.status);
        for header in self.headers {
            response.append_header(header);
        }
        match self.stored {
            Some(stored) => response.body(stored.into_body()),
            None => response.body(self.body),
        }
    }
}

fn refusal_members(
    refusal: &ClientError,
    language: Language,
) -> Vec<(&'static str, serde_json::Value)> {
    let mut members =
        vec![("code", json!(refusal.code)), ("detail", json!(refusal.explain(language)))];
    if !refusal.fields.is_empty() {
        let fields = refusal.fields.iter().map(
            |it| json!({ "field": it.field, "code": it.code, "detail": it.message(language) }),
        );
        members.push(("errors", fields.collect()));
    }
    members
}

fn status_of(kind: Option<Kind>) -> StatusCode {
    match kind {
        Some(Kind::Malformed) => StatusCode::BAD_REQUEST,
        Some(Kind::Unauthenticated) => StatusCode::UNAUTHORIZED,
        Some(Kind::Forbidden) => StatusCode::FORBIDDEN,
        Some(Kind::NotFound) => StatusCode::NOT_FOUND,
        Some(Kind::WrongMethod) => StatusCode::METHOD_NOT_ALLOWED,
        Some(Kind::Conflict) => StatusCode::CONFLICT,
        Some(Kind::TooLarge) => StatusCode::PAYLOAD_TOO_LARGE,
        Some(Kind::Invalid) => StatusCode::UNPROCESSABLE_ENTITY,
        Some(Kind::Throttled { .. }) => StatusCode::TOO_MANY_REQUESTS,
        Some(Kind::Busy) => StatusCode::SERVICE_UNAVAILABLE,
        None => StatusCode::INTERNAL_SERVER_ERROR,
    }
}
