//! One HTTP request, read and identified, as a handler gets it.

use std::sync::Arc;

use actix_web::cookie::{Cookie, SameSite};
use actix_web::http::StatusCode;
use serde::Serialize;

use super::fields::Fields;
use super::reply::{Empty, Json, Reply};
use crate::app::App;
use crate::infra::archive::Archive;
use crate::infra::db::{Paging, Tx};
use crate::infra::error::{ClientError, Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::infra::secrets::{is_same, random_token};
use crate::services::accounts::User;
use crate::services::accounts::sessions::{Device, Session, SessionKind};
use crate::services::catalogue::Record;
use crate::services::copies::verification::Fingerprint;
use crate::services::ingest::deliveries::Received;
use crate::services::requests::attachments::Upload;
use crate::services::requests::basket::Basket;
use crate::services::requests::grants::{Grant, Grants};

pub const SESSION_COOKIE: &str = "phongdoc_session";
pub const VISITOR_COOKIE: &str = "phongdoc_visitor";
pub(crate) const VISITOR_LIFE: i64 = 365 * crate::domain::time::DAY;
pub const LANGUAGE_COOKIE: &str = "phongdoc_language";
pub const SIGN_IN_REQUIRED: &str = "sign_in_required";
pub const SECURE_FIRST: &str = "secure_first";

const PER_PAGE: u32 = 20;
const MOST_PER_PAGE: u32 = 100;

pub struct Call {
    pub app: Arc<App>,
    /// Names this request in the logs.
    pub id: String,
    /// Path and query, as they were sent.
    pub address: String,
    pub is_api: bool,
    pub is_post: bool,
    pub path: Fields,
    pub query: Fields,
    pub form: Fields,
    /// The body is read as JSON, and not as a form.
    pub is_json: bool,
    pub uploads: Arc<[Upload]>,
    /// Of a file that was sent for verifying.
    pub fingerprint: Option<Fingerprint>,
    pub received: Option<Arc<Received>>,
    pub body: Vec<u8>,
    /// The `Range` and `If-Range` headers.
    pub range: [String; 2],
    pub authorization: String,
    pub user_agent: String,
    pub session: Option<Session>,
    /// Tells this browser from others, signed in or not.
    pub visitor: String,
    pub language: Language,
    /// The client's IP address.
    pub client: String,
    /// Set when a form is shown again because it was refused.
    pub refusal: Option<ClientError>,
    /// What was typed into a form that came too late. The form itself then shows the present values.
    pub unsaved: Fields,
}

/// Over HTTPS the `__Host-` prefix keeps sibling hosts from planting a cookie.
pub fn cookie_name(app: &App, name: &str) -> String {
    if is_secure(app) { format!("__Host-{name}") } else { name.to_owned() }
}

fn is_secure(app: &App) -> bool {
    app.archive.config.site().is_ok_and(|site| site.scheme() == "https")
}

impl Call {
    pub fn archive(&self) -> &Archive {
        &self.app.archive
    }

    pub fn read<T>(&self, work: impl FnOnce(&mut Tx) -> Result<T>) -> Result<T> {
        self.archive().db.read(work)
    }

    pub fn session(&self) -> Result<&Session> {
        self.session.as_ref().ok_or_else(|| Error::refused(Kind::Unauthenticated, SIGN_IN_REQUIRED))
    }

    pub fn user(&self) -> Result<&User> {
        Ok(&self.session()?.user)
    }

    pub fn bearer_token(&self) -> Option<&str> {
        let (scheme, token) = self.authorization.split_once(' ')?;
        scheme.eq_ignore_ascii_case("Bearer").then(|| token.trim())
    }

    pub fn basket(&self) -> Basket {
        self.user()
            .map_or_else(|_| Basket::of_visitor(&self.visitor), |user| Basket::of_user(user.id))
    }

    /// What this person can read of these records now.
    pub(crate) fn grants<'a>(
        &self,
        records: impl IntoIterator<Item = &'a Record>,
    ) -> Result<Vec<Grant>> {
        let Some(user) = self.user().ok().filter(|user| user.is_active()) else {
            return Ok(Vec::new());
        };
        Ok(self.read(|tx| Grants::of(tx, user.id))?.within(records))
    }

    pub fn query_string(&self) -> &str {
        self.address.split_once('?').map_or("", |(_, query)| query)
    }

    /// The value as JSON for the API; for a browser, what `page` makes of it.
    pub fn reply<T: Serialize>(
        &self,
        value: T,
        page: impl FnOnce(T) -> Result<Reply>,
    ) -> Result<Reply<Json<T>>> {
        if self.is_api { Reply::json(&value) } else { page(value).map(Reply::cast) }
    }

    /// As [`reply`](Self::reply), with status 201 for the API.
    pub fn created<T: Serialize>(
        &self,
        value: T,
        page: impl FnOnce(T) -> Result<Reply>,
    ) -> Result<Reply<Json<T>>> {
        let reply = self.reply(value, page)?;
        Ok(if self.is_api { reply.status(StatusCode::CREATED) } else { reply })
    }

    /// 204 for the API; for a form, the page with the message `done-<what>`.
    pub fn done(&self, path: impl std::fmt::Display, what: &str) -> Reply<Empty> {
        if self.is_api { Reply::empty() } else { Reply::done(path, what).cast() }
    }

    pub fn device(&self) -> Device {
        const SYSTEMS: [&str; 6] = ["Android", "iPhone", "iPad", "Windows", "Mac", "Linux"];
        const BROWSERS: [(&str, &str); 6] = [
            ("Zalo", "Zalo"),
            ("coc_coc", "Cốc Cốc"),
            ("Edg", "Edge"),
            ("Firefox", "Firefox"),
            ("Chrome", "Chrome"),
            ("Safari", "Safari"),
        ];
        let agent = &self.user_agent;
        let browser =
            BROWSERS.into_iter().find(|(sign, _)| agent.contains(sign)).map(|(_, name)| name);
        let parts =
            [browser, SYSTEMS.into_iter().find(|name| agent.contains(name)), Some(&self.client)];
        Device {
            kind: if self.is_api { SessionKind::Api } else { SessionKind::Browser },
            label: parts.into_iter().flatten().collect::<Vec<_>>().join(", "),
            client: self.client.clone(),
            vouched: false,
        }
    }

    /// More than the most per page is taken as the most.
    pub fn paging(&self) -> Result<Paging> {
        let positive = |text: &str| text.parse::<u32>().ok().filter(|number| *number > 0);
        Ok(Paging {
            page: self.query.optional("page", positive)?.unwrap_or(1),
            per_page: self
                .query
                .optional("per_page", positive)?
                .map_or(PER_PAGE, |wanted| wanted.min(MOST_PER_PAGE)),
        })
    }

    pub fn cookie(&self, name: &str, value: &str, seconds: i64) -> Cookie<'static> {
        Cookie::build(cookie_name(&self.app, name), value.to_owned())
            .path("/")
            .http_only(true)
            .secure(is_secure(&self.app))
            .same_site(SameSite::Lax)
            .max_age(actix_web::cookie::time::Duration::seconds(seconds))
            .finish()
    }

    fn form_signature(&self, salt: &str) -> String {
        let session = self.session.as_ref().map_or("", |session| &session.id);
        self.archive().keys.derive("form", &format!("{salt} {} {session}", self.visitor))
    }

    /// Binds a form to this browser and session. The salt keeps compression from revealing it.
    pub fn form_token(&self) -> Result<String> {
        let salt: String = random_token()?.chars().take(16).collect();
        Ok(format!("{salt}.{}", self.form_signature(&salt)))
    }

    pub fn check_form_token(&self) -> Result<()> {
        let (salt, signature) = self.form.get("csrf").split_once('.').unwrap_or_default();
        let good = is_same(&self.form_signature(salt), signature);
        if good { Ok(()) } else { Err(Error::refused(Kind::Forbidden, "form_expired")) }
    }

    /// Where a form or link wants to go afterwards, if that is a page of this portal.
    pub fn next(&self) -> Option<&str> {
        let next = if self.is_post { self.form.get("next") } else { self.query.get("next") };
        let plain = next.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
        (plain && next.starts_with('/') && !next.starts_with("//")).then_some(next)
    }
}
