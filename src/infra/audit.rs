//! The audit trail. Each row's hash covers the row before it, so an edit or a removal shows.

use diesel::prelude::*;
use serde_json::Value;

use crate::domain::ids::{RecordId, RequestId, TopicId, UserId};
use crate::domain::time::Moment;
use crate::formats::hashing::sha256_hex;
use crate::infra::db::schema::audit;
use crate::infra::db::{Tx, counters};
use crate::infra::error::Result;

const LENGTH: &str = "audit";

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Archive,
    User(UserId),
    Record(&'a RecordId),
    Request(RequestId),
    Package(&'a str),
    Topic(TopicId),
}

impl Subject<'_> {
    pub fn key(self) -> String {
        match self {
            Self::Archive => "archive".to_owned(),
            Self::User(id) => format!("user:{id}"),
            Self::Record(id) => format!("record:{id}"),
            Self::Request(id) => format!("request:{id}"),
            Self::Package(id) => format!("package:{id}"),
            Self::Topic(id) => format!("topic:{id}"),
        }
    }
}

#[derive(Debug, Queryable, Insertable)]
#[diesel(table_name = audit, treat_none_as_default_value = false)]
pub struct AuditEntry {
    pub id: i64,
    pub at: Moment,
    /// `None` for the portal itself and for the command line.
    pub actor_id: Option<UserId>,
    pub action: String,
    pub subject: String,
    /// JSON.
    pub detail: String,
    pub hash: String,
}

impl AuditEntry {
    fn hash_after(&self, previous: &str) -> Result<String> {
        let content = (
            previous,
            self.id,
            self.at.0,
            self.actor_id,
            &self.action,
            &self.subject,
            &self.detail,
        );
        Ok(sha256_hex(serde_json::to_vec(&content)?))
    }
}

/// Adds a row, in the transaction of the change that it records.
pub fn record(
    tx: &mut Tx,
    actor: Option<UserId>,
    action: &str,
    subject: Subject,
    detail: Value,
) -> Result<()> {
    append(tx, tx.now, actor, [action.to_owned(), subject.key(), detail.to_string()])
}

pub(super) fn append(
    tx: &mut Tx,
    at: Moment,
    actor_id: Option<UserId>,
    [action, subject, detail]: [String; 3],
) -> Result<()> {
    let id = counters::next(tx, LENGTH)?;
    let previous = hash_of(tx, id - 1)?;
    let mut entry = AuditEntry { id, at, actor_id, action, subject, detail, hash: String::new() };
    entry.hash = entry.hash_after(&previous.unwrap_or_default())?;
    diesel::insert_into(audit::table).values(&entry).execute(tx.conn)?;
    Ok(())
}

pub(crate) fn length(tx: &mut Tx) -> Result<i64> {
    counters::get(tx, LENGTH)
}

pub(crate) fn hash_of(tx: &mut Tx, row: i64) -> Result<Option<String>> {
    Ok(audit::table.find(row).select(audit::hash).first(tx.conn).optional()?)
}

/// The rows about a subject that have one of the actions, oldest first.
pub fn about(tx: &mut Tx, subject: Subject, actions: &[&str]) -> Result<Vec<AuditEntry>> {
    // Said so, the action does not draw the planner away from the index of subjects.
    let rows = audit::table
        .filter(audit::subject.eq(subject.key()))
        .filter(audit::action.concat("").eq_any(actions));
    Ok(rows.order(audit::id).load(tx.conn)?)
}

/// When this person last did exactly this.
pub fn last_time(
    tx: &mut Tx,
    actor: UserId,
    action: &str,
    subject: Subject,
    detail: &Value,
) -> Result<Option<Moment>> {
    last_like(tx, actor, [action, &subject.key(), &detail.to_string()])
}

pub(super) fn last_like(
    tx: &mut Tx,
    actor: UserId,
    [action, subject, detail]: [&str; 3],
) -> Result<Option<Moment>> {
    let rows = audit::table
        .filter(audit::subject.eq(subject))
        .filter(audit::actor_id.eq(actor))
        .filter(audit::action.concat("").eq(action))
        .filter(audit::detail.eq(detail));
    Ok(rows.order(audit::id.desc()).select(audit::at).first(tx.conn).optional()?)
}

/// Walks the chain: its length, or the number of the first row that was edited or removed.
pub fn verify(tx: &mut Tx) -> Result<Result<i64, i64>> {
    let (mut last, mut hash) = (0, String::new());
    loop {
        let batch: Vec<AuditEntry> =
            audit::table.filter(audit::id.gt(last)).order(audit::id).limit(2000).load(tx.conn)?;
        if batch.is_empty() {
            return Ok(if last == counters::get(tx, LENGTH)? { Ok(last) } else { Err(last + 1) });
        }
        for entry in batch {
            if entry.id != last + 1 || entry.hash != entry.hash_after(&hash)? {
                return Ok(Err(last + 1));
            }
            (last, hash) = (entry.id, entry.hash);
        }
    }
}
