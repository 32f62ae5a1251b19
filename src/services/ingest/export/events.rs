//! What has kept or changed the records of an AIP, as PREMIS events. They are read from the audit
//! trail and the log of checks and backups, so there is no third log that could disagree.

use std::collections::{BTreeSet, HashSet};

use diesel::prelude::*;

use super::Holding;
use crate::domain::ids::RunId;
use crate::domain::time::Moment;
use crate::formats::package::writer::Event;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::preservation_runs as runs;
use crate::infra::error::Result;
use crate::infra::i18n::Language::Vietnamese;
use crate::services::preservation::runs::RunKind;

/// Each action of the audit trail, and its type in the Library of Congress's vocabulary.
const TYPES: [(&str, &str); 15] = [
    ("imported", "ingestion"),
    ("accessioned", "accession"),
    ("record_created", "creation"),
    ("described", "metadata modification"),
    ("record_arranged", "metadata modification"),
    ("record_merged", "metadata modification"),
    ("access_changed", "policy assignment"),
    ("opened_by_date", "policy assignment"),
    ("published", "policy assignment"),
    ("unpublished", "policy assignment"),
    ("redacted", "redaction"),
    ("redaction_lifted", "redaction"),
    ("file_reread", "format identification"),
    ("record_destroyed", "deletion"),
    ("exported", "exporting"),
];

fn audited(tx: &mut Tx, subject: Subject, document: Option<usize>) -> Result<Vec<Event>> {
    let event = |row: audit::AuditEntry| {
        let (_, kind) = TYPES.iter().find(|(action, _)| *action == row.action)?;
        let detail = Vietnamese.named("action", &row.action).to_string();
        Some(Event {
            id: format!("audit-{}", row.id),
            document,
            ..Event::new(kind, row.at, &detail)
        })
    };
    Ok(audit::about(tx, subject, &TYPES.map(|it| it.0))?.into_iter().filter_map(event).collect())
}

/// The runs that read or copied every file, and the first backup to each place, which copied these.
fn preserved(tx: &mut Tx, since: Moment) -> Result<Vec<Event>> {
    let later = runs::table
        .filter(runs::started_at.ge(since))
        .filter(runs::snapshot.ne("").or(runs::kind.eq(RunKind::Check)));
    let rows: Vec<(RunId, RunKind, Moment, String, bool, bool)> = later
        .order(runs::id)
        .select((
            runs::id,
            runs::kind,
            runs::finished_at,
            runs::target,
            runs::is_full,
            runs::is_sound,
        ))
        .load(tx.conn)?;
    let (mut places, mut events) = (HashSet::new(), Vec::new());
    for (id, kind, at, target, is_full, is_success) in rows {
        let (name, detail) = match kind {
            RunKind::Backup => ("replication", "Sao lưu"),
            RunKind::Check => ("fixity check", "Kiểm tra toàn bộ tệp của kho"),
            RunKind::Recovery => ("recovery", "Phục hồi từ bản sao lưu"),
        };
        if (kind == RunKind::Backup && places.insert(target)) || is_full {
            events.push(Event {
                id: format!("run-{id}"),
                is_success,
                ..Event::new(name, at, detail)
            });
        }
    }
    Ok(events)
}

pub(super) fn of(tx: &mut Tx, holding: &Holding) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for package in holding.members().filter_map(|it| it.package.as_deref()).collect::<BTreeSet<_>>()
    {
        events.extend(audited(tx, Subject::Package(package), None)?);
    }
    for dossier in &holding.dossiers {
        events.extend(audited(tx, Subject::Record(&dossier.record.id), None)?);
    }
    for (index, document) in holding.documents.iter().enumerate() {
        events.extend(audited(tx, Subject::Record(&document.record.id), Some(index))?);
    }
    if let Some(since) = events.iter().map(|it| it.at).min() {
        events.extend(preserved(tx, since)?);
    }
    events.sort_by_key(|it| it.at);
    Ok(events)
}
