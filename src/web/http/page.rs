//! What every template can use: the language, the person, and a refused form's values and errors.

use std::borrow::Borrow;
use std::fmt::Display;

use super::assets;
use super::call::Call;
use super::fields::Fields;
use super::reply::Reply;
use super::reply::escape;
use crate::domain::codes::{self, CodeList};
use crate::domain::ids::{RecordId, UserId};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::tree::RecordKind;
use crate::infra::config::Config;
use crate::infra::db::Paging;
use crate::infra::db::Tx;
use crate::infra::error::{ClientError, Result};
use crate::infra::i18n::{Language, Text};
use crate::services::accounts::User;
use crate::services::catalogue::Record;
use crate::services::{disposal, notifications, transfers};
use askama::Template;

pub struct Page<'a> {
    call: &'a Call,
    pub config: &'a Config,
    pub language: Language,
    pub user: Option<&'a User>,
    pub form: &'a Fields,
    pub query: &'a Fields,
    pub refusal: Option<&'a ClientError>,
    pub csrf: String,
    pub basket: Vec<RecordId>,
    pub unseen: i64,
    /// They speak for an office, and they were asked to review a disposal.
    pub(crate) has_transfers: bool,
    pub(crate) has_disposals: bool,
}

pub struct Pager {
    pub page: i64,
    pub pages: i64,
    pub previous: Option<String>,
    pub next: Option<String>,
}

impl<'a> Page<'a> {
    pub fn new(call: &'a Call) -> Result<Self> {
        let user = call.user().ok();
        let (rules, outsider) =
            (call.archive().config.lifecycle, user.filter(|it| !it.role.has_desk()));
        let has = |is_on: bool, ask: fn(&mut Tx, UserId) -> Result<bool>| {
            outsider.filter(|_| is_on).map_or(Ok(false), |it| call.read(|tx| ask(tx, it.id)))
        };
        let has_transfers =
            has(rules.transfers, |tx, id| Ok(transfers::office_of(tx, id)?.is_some()))?;
        let has_disposals = has(rules.disposal, disposal::is_reviewer)?;
        let (basket, unseen) = call.read(|tx| {
            Ok((
                call.basket().ids(tx)?,
                user.map_or(Ok(0), |user| notifications::count_unseen_up_to(tx, user.id, 100))?,
            ))
        })?;
        Ok(Self {
            call,
            config: &call.archive().config,
            language: call.language,
            user,
            form: &call.form,
            query: &call.query,
            refusal: call.refusal.as_ref(),
            csrf: call.form_token()?,
            basket,
            unseen,
            has_transfers,
            has_disposals,
        })
    }

    pub fn t(&self, key: impl Display) -> Text {
        self.language.text(key)
    }

    pub fn named(&self, family: &str, name: impl Display) -> Text {
        self.language.named(family, name)
    }

    pub fn money(&self, amount: impl Borrow<i64>) -> String {
        self.language.money(*amount.borrow())
    }

    pub fn purpose<'c>(&self, code: &'c str) -> &'c str {
        self.language.label(codes::PURPOSE, code)
    }

    pub fn priority<'c>(&self, code: &'c str) -> &'c str {
        self.language.label(codes::PRIORITY, code)
    }

    pub fn choices(&self, list: impl Borrow<CodeList>) -> Vec<(&'static str, &'static str)> {
        let list = *list.borrow();
        list.0.iter().map(|entry| (entry.code, self.language.label(list, entry.code))).collect()
    }

    /// The label of a field. Some are worded otherwise for what is more than one document.
    pub(crate) fn field(&self, record: &Record, name: &str) -> Text {
        let is_whole = record.kind != RecordKind::Document
            && (name != "description" || record.kind != RecordKind::Dossier);
        Some(self.named("whole-field", name))
            .filter(|it| is_whole && it.exists())
            .unwrap_or_else(|| self.named("field", name))
    }

    /// A record in one line: its kind, number, date, issuer and extent.
    pub fn outline(&self, record: &Record) -> String {
        let described = &record.description;
        let kind = match (described.get("typeName"), record.medium) {
            (Some(kind), _) => self.language.label(codes::DOCUMENT_TYPE, kind).to_owned(),
            (None, Some(medium)) if record.kind == RecordKind::Document => {
                self.named("medium", medium).to_string()
            }
            (None, _) => self.named("record-kind", record.kind).to_string(),
        };
        let facts = [
            Some(
                described
                    .reference()
                    .map_or(kind.clone(), |reference| format!("{kind} {reference}")),
            ),
            described.date(),
            described.get("organName").map(str::to_owned),
            (record.pages > 0).then(|| self.t("count-pages").count(record.pages).to_string()),
            (record.seconds > 0)
                .then(|| format!("{}:{:02}", record.seconds / 60, record.seconds % 60)),
        ];
        facts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }

    /// If the person at this page may see it.
    pub fn id_number(&self, person: &User) -> Result<String> {
        let number = self.user.map(|viewer| person.identity(&self.call.archive().keys, viewer));
        Ok(number.transpose()?.flatten().unwrap_or_default())
    }

    pub fn is_me(&self, id: impl Borrow<UserId>) -> bool {
        self.user.is_some_and(|user| user.id == *id.borrow())
    }

    pub fn now(&self) -> Moment {
        self.call.archive().db.now()
    }

    pub fn asset(&self, name: &str) -> String {
        assets::address(name)
    }

    pub fn logo(&self) -> String {
        let own =
            self.call.app.logo.as_ref().map(|logo| format!("/static/logo?v={}", logo.version));
        own.unwrap_or_else(|| assets::address("icon.svg"))
    }

    pub fn usual_priority(&self) -> &str {
        self.user.and_then(|user| user.priority.as_deref()).unwrap_or_default()
    }

    pub fn can_ask(&self) -> bool {
        self.user.is_some_and(User::is_active)
    }

    /// A browser does not keep chosen files across a post.
    pub fn is_posted(&self) -> bool {
        self.call.is_post
    }

    pub fn size(&self, bytes: impl Borrow<i64>) -> String {
        match *bytes.borrow() {
            small @ ..10_000_000 => format!("{} kB", self.language.number(small / 1000 + 1)),
            large @ ..10_000_000_000 => format!("{} MB", self.language.number(large / 1_000_000)),
            huge => format!("{} GB", self.language.number(huge / 1_000_000_000)),
        }
    }

    pub fn has_desk(&self) -> bool {
        self.user.is_some_and(|user| user.role.has_desk())
    }

    pub fn is(&self, role: impl Borrow<Role>) -> bool {
        self.user.is_some_and(|user| user.role == *role.borrow())
    }

    pub fn is_staff(&self) -> bool {
        self.user.is_some_and(|user| user.role.is_staff())
    }

    pub fn in_basket(&self, record: &Record) -> bool {
        self.basket.contains(&record.id)
    }

    pub fn dossier_in_basket(&self, record: &Record) -> bool {
        !self.basket.is_empty()
            && record.ancestor_ids().iter().any(|above| self.basket.contains(above))
    }

    /// This page's address, to come back to. What a form posts to cannot be opened again.
    pub fn here(&self) -> &str {
        if self.answers_form() { "/" } else { &self.call.address }
    }

    pub fn is_at(&self, path: &str) -> bool {
        self.call.address.split('?').next() == Some(path)
    }

    /// Where to go after signing in.
    pub fn next(&self) -> &str {
        self.call.next().unwrap_or_default()
    }

    pub fn sign_in_link(&self) -> String {
        let worth_returning =
            ["/records/", "/search", "/basket"].iter().any(|start| self.here().starts_with(start));
        if worth_returning {
            format!("/login?next={}", escape(self.here()))
        } else {
            "/login".into()
        }
    }

    pub fn other_language(&self) -> Language {
        if self.language == Language::English { Language::Vietnamese } else { Language::English }
    }

    /// The message that a redirect asked for, if there is such a message.
    pub fn done(&self) -> Option<Text> {
        Some(self.named("done", self.query.get("done"))).filter(Text::exists)
    }

    pub fn error(&self, field: &str) -> Option<String> {
        self.refusal?
            .fields
            .iter()
            .find(|error| error.field == field)
            .map(|error| error.message(self.language))
    }

    /// What was typed into a refused form, or else what the field starts with.
    pub fn value<'v>(&'v self, field: &str, initial: &'v str) -> &'v str {
        if self.form.is_sent(field) { self.form.get(field) } else { initial }
    }

    /// Also one that came too late, whose page is drawn as if it were opened anew.
    fn answers_form(&self) -> bool {
        self.call.is_post || self.call.unsaved.is_sent("csrf")
    }

    /// The labels and texts of a form that came too late, so that nothing typed is lost.
    pub fn unsaved(&self) -> Vec<(Text, &str)> {
        const TYPED: [&str; 12] = [
            "spellings",
            "page_text",
            "variants",
            "title",
            "summary",
            "reason",
            "abbreviations",
            "name",
            "email",
            "phone",
            "workplace",
            "note",
        ];
        let label = |name: &str| match self.named("field", name) {
            _ if TYPED.contains(&name) => Some(self.named("label", name)),
            field => Some(field).filter(Text::exists),
        };
        let filled = self.call.unsaved.pairs().filter(|(_, text)| !text.trim().is_empty());
        filled.filter_map(|(name, text)| Some((label(name)?, text))).collect()
    }

    pub fn is_chosen(&self, field: &str, option: impl Display, initial: &str) -> bool {
        let option = option.to_string();
        (if self.call.is_post { self.form.get(field) } else { initial }) == option
    }

    /// This page with one parameter changed.
    pub fn with(&self, name: &str, value: impl Display) -> String {
        format!("?{}", self.query.encode_with(name, &value.to_string()))
    }

    pub fn pager(&self, total: impl Borrow<i64>) -> Option<Pager> {
        let Paging { page, per_page } = self.call.paging().ok().filter(|_| !self.answers_form())?;
        let (page, pages) =
            (i64::from(page), (total.borrow() - 1).max(0) / i64::from(per_page) + 1);
        let link = |to: i64| (1..=pages).contains(&to).then(|| self.with("page", to));
        (pages > 1 || page > 1).then(|| Pager {
            page,
            pages,
            previous: link((page - 1).min(pages)),
            next: link(page + 1),
        })
    }
}

#[derive(Template)]
#[template(path = "error.html")]
struct ErrorPage<'a> {
    page: Page<'a>,
    message: String,
    is_spent_link: bool,
}

/// The page for an error that no form can show.
pub fn refusal(call: &Call) -> Result<Reply> {
    let message = call.refusal.as_ref().map(|it| it.explain(call.language)).unwrap_or_default();
    let is_spent_link = call.refusal.as_ref().is_some_and(|it| it.code == "link_spent");
    Reply::html(&ErrorPage { page: Page::new(call)?, message, is_spent_link })
}
