//! Archivists describe fonds, correct descriptions, and mark what is rare.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::Record;
use super::corrections::{self, Wording};
use crate::domain::access::Level;
use crate::domain::description::{Description, FIELDS, Kind, MAX_VALUE_CHARS, Medium, is_prose};
use crate::domain::ids::{RecordId, UserId};
use crate::domain::people::Role;
use crate::domain::vietnamese::tidy_lines;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::error::{Error, Result};
use crate::infra::i18n::Language;
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue;

const LONGEST_TITLE: u16 = 2000;

/// What is left out stays as it is; a blank field is removed.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Correction {
    #[schemars(length(min = 1, max = LONGEST_TITLE))]
    pub title: Option<String>,
    #[schemars(schema_with = "field_values")]
    pub fields: BTreeMap<String, String>,
    pub rare: Option<bool>,
}

/// The fields that are usual for such a record, and any other that it has.
pub fn fields(record: &Record) -> impl Iterator<Item = (&'static str, Kind)> {
    let usual = match (record.level, record.medium) {
        (Level::Fonds, _) => {
            "fondsState startDate endDate organName extent history custody arrangement language person place"
        }
        _ if record.kind.is_group() => {
            "startDate endDate organName extent arrangement language keyword person place"
        }
        (Level::Dossier, _) => {
            "startDate endDate language keyword person place maintenance format paperFileCode"
        }
        (_, Some(Medium::Photograph)) => {
            "typePic eventName photographer photoPlace photoTime colour person"
        }
        (_, Some(Medium::Recording)) => {
            "typeMedia eventName recorder recordPlace recordDate language person"
        }
        _ => {
            "typeName codeNumber codeNotation issuedDate organName signer language keyword person place autograph"
        }
    };
    let is_offered = move |name: &str| {
        name == "description"
            || usual.split(' ').any(|it| it == name)
            || record.description.get(name).is_some()
    };
    FIELDS
        .iter()
        .copied()
        .filter(move |(name, kind)| !matches!(kind, Kind::Internal) && is_offered(name))
}

fn field_values(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
    let public = FIELDS.iter().filter(|(_, kind)| !matches!(kind, Kind::Internal));
    schemars::json_schema!({
        "type": "object",
        "propertyNames": { "enum": public.map(|(name, _)| name).collect::<Vec<_>>() },
        "additionalProperties": { "type": "string", "maxLength": MAX_VALUE_CHARS },
    })
}

/// A field's values as one text, with labels for codes.
pub fn in_words(record: &Record, name: &str, kind: Kind, language: Language) -> String {
    let values = record.description.all(name).iter().map(|value| match kind {
        Kind::Coded(list) => language.label(list, value),
        _ => value,
    });
    values.collect::<Vec<_>>().join(if is_prose(name) { "\n" } else { "; " })
}

pub(super) fn corrected(record: &Record, correction: &Correction) -> Result<Wording> {
    let (mut checks, mut description) = (Checks::default(), record.description.clone());
    let title = correction.title.as_ref().filter(|title| **title != record.title);
    let title = title
        .map_or(record.title.clone(), |title| checks.required_line("title", title, LONGEST_TITLE));
    for (name, typed) in &correction.fields {
        let known = FIELDS.iter().find(|(it, kind)| it == name && !matches!(kind, Kind::Internal));
        let &(name, kind) = known.ok_or_else(|| Error::bad_parameter(name))?;
        // A form sends every field back.
        if Language::ALL
            .iter()
            .any(|language| in_words(record, name, kind, *language) == tidy_lines(typed))
        {
            continue;
        }
        enter(&mut checks, &mut description, name, typed);
    }
    checks.finish().map(|()| Wording { title, description })
}

/// For a record that is yet to be made.
pub(super) fn check_fields(correction: &Correction) -> Result<()> {
    let mut checks = Checks::default();
    for (name, typed) in
        FIELDS.iter().filter_map(|(name, _)| Some((*name, correction.fields.get(*name)?)))
    {
        enter(&mut checks, &mut Description::default(), name, typed);
    }
    checks.finish()
}

fn enter(checks: &mut Checks, description: &mut Description, name: &'static str, typed: &str) {
    let typed = checks.paragraph(name, typed, MAX_VALUE_CHARS as u16).unwrap_or_default();
    description.set(name, "");
    checks.ensure(description.enter(name, &typed), name, "record_date");
}

pub fn correct(
    archive: &Archive,
    user: &User,
    id: &RecordId,
    correction: &Correction,
) -> Result<Record> {
    correct_as_seen(archive, user, id, correction, &Seen::default())
}

/// Of all that its form shows.
pub(crate) fn version(record: &Record) -> String {
    let fields: Vec<_> =
        record.description.public().map(|(name, _, values)| (name, values)).collect();
    optimistic_lock::of(&(&record.title, fields, record.rare))
}

pub(crate) fn correct_as_seen(
    archive: &Archive,
    user: &User,
    id: &RecordId,
    correction: &Correction,
    seen: &Seen,
) -> Result<Record> {
    user.require(&[Role::Archivist])?;
    archive.db.write(|tx| {
        let record = catalogue::find(tx, id)?;
        seen.require(|| Ok(version(&record)))?;
        correct_in(tx, Some(user.id), &record, correction)?;
        catalogue::find(tx, id)
    })
}

pub(super) fn correct_in(
    tx: &mut Tx,
    user: Option<UserId>,
    record: &Record,
    correction: &Correction,
) -> Result<()> {
    let new = corrected(record, correction)?;
    let mut changes = BTreeMap::new();
    for (name, _) in FIELDS {
        let [from, to] = [&record.description, &new.description].map(|it| it.all(name));
        changes.extend((from != to).then(|| (*name, json!({ "from": from, "to": to }))));
    }
    changes.extend(
        (record.title != new.title)
            .then(|| ("title", json!({ "from": record.title, "to": new.title }))),
    );
    if !changes.is_empty() {
        corrections::correct(tx, record, &new)?;
    }
    if let Some(rare) =
        correction.rare.filter(|rare| *rare != record.rare && record.level != Level::Fonds)
    {
        corrections::mark_rare(tx, record, rare)?;
        changes.insert("rare", json!({ "from": record.rare, "to": rare }));
    }
    if !changes.is_empty() {
        audit::record(tx, user, "described", Subject::Record(&record.id), json!(changes))?;
    }
    Ok(())
}
