//! The audit trail, searched and put into words. Of a row's detail only what cannot name a hidden
//! record is shown.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::actions::Group;
use super::{Period, ReportOptions};
use crate::domain::ids::{ItemId, RecordId, RequestId, UserId};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::formats::spreadsheet::Table;
use crate::infra::archive::Archive;
use crate::infra::audit::{AuditEntry, Subject};
use crate::infra::db::schema::{audit, items};
use crate::infra::db::{AnyConnection, Listing, Paging, Tx};
use crate::infra::error::{Error, Result};
use crate::infra::i18n::{Language, Text};
use crate::services::accounts::{self, User};
use crate::services::catalogue;
use crate::services::requests::Request;

pub const READERS: &[Role] = &[Role::Authority, Role::Admin];
const MOST_CODES: usize = 20;
/// The keys of a detail that are shown, each with the family of messages that words its value.
const SHOWN: [(&str, &str); 21] = [
    ("invoice", ""),
    ("amount", ""),
    ("method", "method"),
    ("outcome", "payment"),
    ("entry", ""),
    ("rows", ""),
    ("code", ""),
    ("letter", ""),
    ("role", "role"),
    ("decision", "decide"),
    ("kind", "session"),
    ("client", ""),
    ("report", "report"),
    ("first", ""),
    ("last", ""),
    ("documents", ""),
    ("delivery", ""),
    ("stored", ""),
    ("fields", ""),
    ("basis", ""),
    ("reason", ""),
];

pub struct Filter<'a> {
    /// An account number, an address or a telephone number.
    pub actor: &'a str,
    /// An account, the code of a request, or an archival code.
    pub subject: &'a str,
    pub group: Option<Group>,
    pub period: Period,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "AuditRow")]
pub struct Row {
    pub id: i64,
    pub at: Moment,
    pub actor: String,
    pub action: String,
    pub action_name: String,
    pub subject: String,
    pub detail: String,
    pub hash: String,
}

type Query = audit::BoxedQuery<'static, <AnyConnection as Connection>::Backend>;

fn query(tx: &mut Tx, user: &User, filter: &Filter) -> Result<Query> {
    user.require(READERS)?;
    let mut rows =
        audit::table.filter(audit::at.between(filter.period.from, filter.period.to)).into_boxed();
    if let Some(group) = filter.group {
        rows = rows.filter(audit::action.eq_any(group.actions()));
    }
    if !filter.actor.trim().is_empty() {
        let actor = accounts::find_by_login(tx, filter.actor)?
            .ok_or_else(|| Error::invalid_field("actor", "unknown"))?;
        rows = rows.filter(audit::actor_id.eq(actor.id));
    }
    let typed = filter.subject.trim();
    if typed.is_empty() {
        return Ok(rows);
    }
    if let Some(request) = Request::find(tx, typed)? {
        return Ok(rows.filter(audit::subject.eq(Subject::Request(request.id).key())));
    }
    if let Some(account) = accounts::find_by_login(tx, typed)? {
        return Ok(rows.filter(audit::subject.eq(Subject::User(account.id).key())));
    }
    // The authority reaches a hidden record by its code, as when it changes the record's access.
    let id = catalogue::codes::id_of(tx, typed)?;
    if user.role != Role::Authority && catalogue::find_all(tx, [&id])?.is_empty() {
        return Err(Error::invalid_field("subject", "unknown"));
    }
    Ok(rows.filter(
        audit::subject.eq(Subject::Record(&id).key()).or(audit::detail.like(format!("%\"{id}\"%"))),
    ))
}

fn person(tx: &mut Tx, id: UserId) -> Result<String> {
    let User { name, number, .. } = accounts::get(tx, id)?;
    Ok(number.map_or(name.clone(), |number| format!("{name} ({number})")))
}

/// The records that a row is about.
fn records(tx: &mut Tx, detail: &Value) -> Result<Vec<RecordId>> {
    let listed =
        |key| detail.get(key).and_then(Value::as_array).into_iter().flatten().take(MOST_CODES + 1);
    let named = listed("records").chain(detail.get("record")).filter_map(Value::as_str);
    let ids: Vec<ItemId> =
        listed("items").filter_map(|id| id.as_str()?.parse().ok()).map(ItemId).collect();
    if ids.is_empty() {
        return Ok(named.map(|id| RecordId(id.to_owned())).collect());
    }
    Ok(items::table
        .filter(items::id.eq_any(ids))
        .order(items::id)
        .select(items::record_id)
        .load(tx.conn)?)
}

fn value_in_words(value: &Value, family: &str, language: Language) -> Option<String> {
    let plain =
        value.as_i64().map(|it| language.number(it)).or(value.as_str().map(str::to_owned))?;
    let worded = Some(language.named(family, &plain)).filter(Text::exists);
    Some(worded.map_or(plain, |text| text.to_string())).filter(|text| !text.is_empty())
}

/// What was done to a record that is visible.
fn changes(entry: &AuditEntry, detail: &Value, language: Language) -> Vec<String> {
    let fields = detail.as_object().into_iter().flatten().filter(|_| entry.action == "described");
    let mut parts: Vec<String> =
        fields.map(|(field, change)| format!("{field}: {change}")).collect();
    parts.extend(
        detail.pointer("/to/mode").and_then(|mode| value_in_words(mode, "access", language)),
    );
    let withheld = detail.pointer("/to/withheld").and_then(Value::as_bool);
    parts.extend(
        withheld.map(|it| language.named("withheld", if it { "yes" } else { "no" }).to_string()),
    );
    parts
}

fn in_words(tx: &mut Tx, entry: AuditEntry, language: Language) -> Result<Row> {
    let hidden = || language.text("record-hidden").to_string();
    let mut detail: Value = serde_json::from_str(&entry.detail).unwrap_or_default();
    let (kind, id) = entry.subject.split_once(':').unwrap_or((&entry.subject, ""));
    let mut parts = Vec::new();
    let subject = match (kind, id.parse()) {
        ("user", Ok(id)) => person(tx, UserId(id))?,
        ("request", Ok(id)) => Request::get(tx, RequestId(id))?.code,
        ("record", _) => {
            match catalogue::find_all(tx, [&RecordId(id.to_owned())])?.into_values().next() {
                Some(record) => {
                    parts = changes(&entry, &detail, language);
                    record.code
                }
                None => {
                    detail = Value::Null;
                    hidden()
                }
            }
        }
        _ => language.named("audited", kind).to_string(),
    };
    let start = detail.get("effective_from").and_then(|at| Moment::of_day(at.as_str()?));
    parts.extend(start.map(|at| language.text("detail-from").with("value", at.date()).to_string()));
    let ids = records(tx, &detail)?;
    let visible = catalogue::find_all(tx, &ids)?;
    parts.extend(
        ids.iter()
            .take(MOST_CODES)
            .map(|id| visible.get(id).map_or_else(hidden, |it| it.code.clone())),
    );
    parts.extend((ids.len() > MOST_CODES).then(|| "…".to_owned()));
    for (key, family) in
        SHOWN.iter().filter(|(key, _)| *key != "reason" || visible.len() == ids.len())
    {
        let value = detail.get(key).and_then(|value| value_in_words(value, family, language));
        parts.extend(
            value.map(|value| language.named("detail", key).with("value", value).to_string()),
        );
    }
    Ok(Row {
        actor: entry
            .actor_id
            .map(|id| person(tx, id))
            .transpose()?
            .unwrap_or_else(|| language.text("audited-portal").to_string()),
        action_name: language.named("action", &entry.action).to_string(),
        detail: parts.join("; "),
        id: entry.id,
        at: entry.at,
        action: entry.action,
        hash: entry.hash,
        subject,
    })
}

/// The time of the first row.
pub fn beginning(tx: &mut Tx) -> Result<Moment> {
    Ok(audit::table.order(audit::id).select(audit::at).first(tx.conn).optional()?.unwrap_or(tx.now))
}

/// Newest first.
pub fn search(
    tx: &mut Tx,
    user: &User,
    filter: &Filter,
    language: Language,
    paging: Paging,
) -> Result<Listing<Row>> {
    let page = query(tx, user, filter)?
        .order(audit::id.desc())
        .limit(paging.limit())
        .offset(paging.offset());
    let page: Vec<AuditEntry> = page.load(tx.conn)?;
    Ok(Listing {
        total: query(tx, user, filter)?.count().get_result(tx.conn)?,
        entries: page
            .into_iter()
            .map(|entry| in_words(tx, entry, language))
            .collect::<Result<_>>()?,
    })
}

/// With each row's hash: a copy that is kept elsewhere shows if the chain is later rewritten.
pub fn export(
    archive: &Archive,
    user: &User,
    filter: &Filter,
    order: &ReportOptions,
) -> Result<Vec<u8>> {
    order.write(archive, user, "audit", |tx| {
        let entries = query(tx, user, filter)?
            .order(audit::id)
            .limit(order.limit())
            .load::<AuditEntry>(tx.conn)?;
        let mut rows = Vec::new();
        for entry in order.fitting(entries)? {
            let Row { id, at, actor, action_name, subject, detail, hash, .. } =
                in_words(tx, entry, order.language)?;
            rows.push(vec![
                id.into(),
                at.local().strftime("%Y-%m-%d %H:%M:%S").to_string().into(),
                actor.into(),
                action_name.into(),
                subject.into(),
                detail.into(),
                hash.into(),
            ]);
        }
        let columns = [
            ("row", 7),
            ("time", 22),
            ("actor", 24),
            ("action", 24),
            ("subject", 22),
            ("detail", 36),
            ("hash", 42),
        ];
        Ok(Table { columns: order.columns(&columns), rows, ..Table::default() })
    })
}
