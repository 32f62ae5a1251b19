//! Many records as one sheet, which archivists correct and import again.
//!
//! Each header ends in its key in brackets. Each row carries its record's id, and a version that
//! tells whether the record, and whether the row, has changed since the export.

use std::collections::{BTreeMap, HashMap};

use super::arranging::{self, Arrangement, Creation};
use super::editing::{self, Correction};
use super::{Record, browse};
use crate::domain::description::{FIELDS, Kind};
use crate::domain::ids::{RecordId, UserId};
use crate::domain::people::Role;
use crate::domain::tree::RecordKind;
use crate::domain::vietnamese::tidy_lines;
use crate::formats::package::sheet::{Table, column_letters};
use crate::formats::package::{Cell, Finding, Place};
use crate::formats::spreadsheet::{self, MOST_CHARS};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::error::{Error, Kind as Refusal, Result};
use crate::infra::i18n::Language;
use crate::infra::optimistic_lock;
use crate::services::accounts::User;

const MOST_RECORDS: usize = 20_000;
const ID: &str = "id";
const VERSION: &str = "version";
const OWN: [&str; 4] = ["code", "parent", "kind", "title"];

/// The filled cells of a row, by key.
type Cells = BTreeMap<&'static str, String>;

fn public_fields() -> impl Iterator<Item = (&'static str, Kind)> {
    FIELDS.iter().copied().filter(|(_, kind)| !matches!(kind, Kind::Internal))
}

fn cells(record: &Record, parent: &str, language: Language) -> Cells {
    let own = [
        record.code.clone(),
        parent.to_owned(),
        language.named("record-kind", record.kind).to_string(),
        record.title.clone(),
    ];
    let fields = record
        .description
        .public()
        .map(|(name, kind, _)| (name, editing::in_words(record, name, kind, language)));
    let all = OWN.into_iter().zip(own).chain(fields);
    all.map(|(key, text)| (key, tidy_lines(&text.chars().take(MOST_CHARS).collect::<String>())))
        .filter(|(_, it)| !it.is_empty())
        .collect()
}

fn state(record: &Record) -> String {
    optimistic_lock::of(&(editing::version(record), &record.code, &record.parent_id, record.kind))
}

/// A record with all that is visible in it. Returns the file's name and its content.
pub(crate) fn export(
    archive: &Archive,
    user: &User,
    id: &RecordId,
    language: Language,
) -> Result<(String, spreadsheet::Table)> {
    user.require(&[Role::Archivist])?;
    let (top, inside, above) = archive.db.read(|tx| {
        let top = super::find(tx, id)?;
        let (inside, above) = (
            browse::inside(tx, &top, false, MOST_RECORDS as i64)?,
            super::find_all(tx, &top.parent_id)?,
        );
        Ok((top, inside, above))
    })?;
    if inside.len() >= MOST_RECORDS {
        return Err(Error::refused(Refusal::Invalid, "too_many_rows")
            .with("limit", language.number(MOST_RECORDS as i64)));
    }
    let all = || [&top].into_iter().chain(&inside);
    let codes: HashMap<&RecordId, &str> =
        all().chain(above.values()).map(|it| (&it.id, it.code.as_str())).collect();
    let offered: std::collections::HashSet<&str> =
        all().flat_map(editing::fields).map(|(name, _)| name).collect();
    let keys: Vec<&str> = OWN
        .into_iter()
        .chain(public_fields().map(|(name, _)| name).filter(|it| offered.contains(it)))
        .collect();
    let row = |record: &Record| {
        let mut own = cells(
            record,
            record.parent_id.as_ref().and_then(|it| codes.get(it)).unwrap_or(&""),
            language,
        );
        let version = format!("{}-{}", state(record), optimistic_lock::of(&own));
        keys.iter()
            .map(|key| own.remove(key).unwrap_or_default())
            .chain([record.id.0.clone(), version])
            .map(Into::into)
            .collect()
    };
    let header = |key: &str| {
        let family =
            if OWN.contains(&key) || [ID, VERSION].contains(&key) { "bulk" } else { "field" };
        (
            format!("{} [{key}]", language.named(family, key)),
            if ["title", "description"].contains(&key) { 50 } else { 22 },
        )
    };
    let table = spreadsheet::Table {
        issuer: archive.config.name.clone(),
        title: language.text("bulk-heading").with("code", &top.code).to_string(),
        period: language.text("bulk-guide").to_string(),
        columns: keys.iter().copied().chain([ID, VERSION]).map(header).collect(),
        rows: all().map(row).collect(),
        ..spreadsheet::Table::default()
    };
    Ok((format!("{}.xlsx", top.code), table))
}

fn key_of(header: &str) -> Option<&'static str> {
    let written = header.strip_suffix(']')?.rsplit_once('[')?.1;
    OWN.into_iter()
        .chain([ID, VERSION])
        .chain(public_fields().map(|(name, _)| name))
        .find(|key| *key == written)
}

/// The row of headers, if this is such a sheet.
pub(crate) fn header_row(table: &Table) -> Option<usize> {
    table.rows.iter().take(30).position(|row| {
        [ID, VERSION].iter().all(|key| row.iter().any(|it| key_of(it) == Some(key)))
    })
}

/// What becomes of one row that was changed.
pub(crate) struct Outcome {
    /// Its id and its code afterwards, unless the row names no visible record.
    pub record: Option<(RecordId, String)>,
    pub is_new: bool,
    /// What changes, or why nothing does.
    pub findings: Result<Vec<Finding>, Finding>,
}

struct Sheet<'a> {
    file: &'a str,
    table: &'a Table,
    header_row: usize,
    columns: BTreeMap<&'static str, usize>,
    user: Option<UserId>,
    /// The records by the codes that their rows give them, in upper case.
    ids: HashMap<String, RecordId>,
}

impl Sheet<'_> {
    fn get(&self, row: usize, key: &str) -> &str {
        self.columns.get(key).map_or("", |index| self.table.cell(row, *index))
    }

    fn place(&self, row: usize, index: usize) -> Place {
        let header = self.table.cell(self.header_row, index);
        let column = format!(
            "{} ({})",
            column_letters(index),
            header.rsplit_once(" [").map_or(header, |it| it.0)
        );
        Place {
            name: self.file.to_owned(),
            cell: Some(Cell { sheet: self.table.name.clone(), row: row + 1, column }.into()),
        }
    }

    fn place_of(&self, row: usize, key: &str) -> Place {
        self.place(row, self.columns.get(key).copied().unwrap_or_default())
    }

    fn typed(&self, row: usize) -> Cells {
        let own = self.columns.keys().filter(|key| ![ID, VERSION].contains(key));
        own.map(|key| (*key, self.get(row, key).to_owned()))
            .filter(|(_, text)| !text.is_empty())
            .collect()
    }

    fn kind(&self, row: usize) -> Result<Option<RecordKind>> {
        let typed = self.get(row, "kind");
        let is_named = |kind: &RecordKind| {
            Language::ALL.iter().any(|it| it.named("record-kind", kind).to_string() == typed)
        };
        let kind =
            RecordKind::ALL.iter().copied().find(is_named).or_else(|| RecordKind::recognise(typed));
        if kind.is_some() || typed.is_empty() {
            Ok(kind)
        } else {
            Err(Error::invalid_field("kind", "choice"))
        }
    }

    /// Makes the record what its row says, or changes nothing.
    fn correct(
        &self,
        tx: &mut Tx,
        row: usize,
        record: &Record,
        is_stale: bool,
    ) -> Result<Result<Vec<Finding>, Finding>> {
        let parent = super::find_all(tx, &record.parent_id)?
            .into_values()
            .next()
            .map(|it| it.code)
            .unwrap_or_default();
        let held: Vec<Cells> =
            Language::ALL.iter().map(|language| cells(record, &parent, *language)).collect();
        let is_held = |key: &str| {
            let meant =
                self.ids.get(&self.get(row, key).to_uppercase()).filter(|_| key == "parent");
            match meant {
                Some(_) => meant == record.parent_id.as_ref(),
                None => held
                    .iter()
                    .any(|it| it.get(key).map_or("", String::as_str) == self.get(row, key)),
            }
        };
        let changed: Vec<&'static str> = self
            .columns
            .keys()
            .copied()
            .filter(|key| ![ID, VERSION].contains(key) && !is_held(key))
            .collect();
        if is_stale && !changed.is_empty() {
            return Ok(Err(Finding::new("row_outdated", self.place_of(row, VERSION))));
        }
        let text = |key| {
            if changed.contains(&key) { self.get(row, key).to_owned() } else { String::new() }
        };
        let fields = changed
            .iter()
            .filter(|key| !OWN.contains(key))
            .map(|key| ((*key).to_owned(), text(key)));
        let correction = Correction {
            title: changed.contains(&"title").then(|| text("title")),
            fields: fields.collect(),
            rare: None,
        };
        let kind = self.kind(row)?.filter(|_| changed.contains(&"kind"));
        editing::corrected(record, &correction)?;
        // A parent is named by the code in its own row, whether or not it has got that code.
        let meant =
            super::find_all(tx, self.ids.get(&text("parent").to_uppercase()))?.into_values().next();
        let arrangement = Arrangement {
            parent: meant.map_or_else(|| text("parent"), |it| it.code),
            code: text("code"),
            kind,
            ..Arrangement::default()
        };
        arranging::arrange_in(tx, self.user, record, &arrangement)?;
        editing::correct_in(tx, self.user, record, &correction)?;
        let told = |key: &&'static str| {
            let before = held.first().and_then(|it| it.get(key)).map_or("", String::as_str);
            Finding::new("row_changes", self.place_of(row, key))
                .with("before", before)
                .with("after", self.get(row, key))
        };
        Ok(Ok(changed
            .iter()
            .filter(|key| !OWN.contains(key) || !self.get(row, key).is_empty())
            .map(told)
            .collect()))
    }

    fn create(&self, tx: &mut Tx, row: usize) -> Result<Record> {
        let [code, parent, _, title] = OWN.map(|key| self.get(row, key).to_owned());
        let fields = self.typed(row).into_iter().filter(|(key, _)| !OWN.contains(key));
        let correction = Correction {
            fields: fields.map(|(key, text)| (key.to_owned(), text)).collect(),
            ..Correction::default()
        };
        editing::check_fields(&correction)?;
        let id = arranging::create_in(
            tx,
            self.user,
            &Creation { parent, kind: self.kind(row)?, code, title, mode: None },
        )?;
        let record = super::find(tx, &id)?;
        editing::correct_in(tx, self.user, &record, &correction).map(|()| record)
    }

    fn is_as_exported(&self, row: usize) -> bool {
        let (typed, version) = (self.typed(row), self.get(row, VERSION).split_once('-'));
        typed.is_empty()
            || (!self.get(row, ID).is_empty()
                && optimistic_lock::of(&typed) == version.unwrap_or_default().1)
    }

    /// Whether a row leaves its record's code, kind and parent alone, and so bears on no other row.
    fn only_describes(&self, tx: &mut Tx, row: usize) -> Result<bool> {
        let id = RecordId(self.get(row, ID).to_owned());
        let Some(record) = super::find_all(tx, [&id])?.remove(&id) else { return Ok(false) };
        let parent = super::find_all(tx, &record.parent_id)?.into_values().next();
        let stays = |key, held: &str| !self.columns.contains_key(key) || self.get(row, key) == held;
        let meant = self.ids.get(&self.get(row, "parent").to_uppercase());
        Ok(stays("code", &record.code)
            && stays("parent", parent.as_ref().map_or("", |it| &it.code))
            && meant.is_none_or(|it| Some(it) == record.parent_id.as_ref())
            && self.kind(row).is_ok_and(|it| it.is_none_or(|kind| kind == record.kind)))
    }

    /// `None` for a row that changes nothing.
    fn apply(&self, tx: &mut Tx, row: usize) -> Result<Option<Outcome>> {
        let (id, (exported, _)) =
            (self.get(row, ID), self.get(row, VERSION).split_once('-').unwrap_or_default());
        let (is_new, mut record) =
            (id.is_empty(), super::find_all(tx, [&RecordId(id.to_owned())])?.into_values().next());
        let spoilt = self.columns.values().find(|index| self.table.is_unreadable(row, **index));
        let done = match (&record, spoilt) {
            (_, Some(index)) => Ok(Err(Finding::new("unsaved_formula", self.place(row, *index)))),
            (Some(record), _) => self.correct(tx, row, record, state(record) != exported),
            (None, _) if is_new => self.create(tx, row).map(|made| {
                record = Some(made);
                Ok(vec![Finding::new("row_creates", self.place_of(row, "code"))])
            }),
            (None, _) => Ok(Err(Finding::new("row_unknown", self.place_of(row, ID)))),
        };
        let findings = match done {
            Err(Error::Refused(refusal)) => {
                let (field, code, limit) = refusal
                    .fields
                    .first()
                    .map_or(("code", "unknown", 0), |it| (it.field, it.code, it.limit));
                Err(Finding::new("row_refused", self.place_of(row, field))
                    .with("cause", code)
                    .with("limit", limit))
            }
            other => other?,
        };
        let record =
            record.map(|it| super::find(tx, &it.id)).transpose()?.map(|it| (it.id, it.code));
        Ok((!findings.as_ref().is_ok_and(Vec::is_empty)).then_some(Outcome {
            record,
            is_new,
            findings,
        }))
    }
}

/// Each row is taken or refused by itself. Returns what becomes of those that were changed, and the
/// columns that are left out.
pub(crate) fn apply(
    archive: &Archive,
    (user, is_trial): (Option<UserId>, bool),
    file: &str,
    table: &Table,
) -> Result<(Vec<Outcome>, Vec<Finding>)> {
    let header_row = header_row(table).ok_or_else(Error::not_found)?;
    let mut sheet =
        Sheet { file, table, header_row, columns: BTreeMap::new(), user, ids: HashMap::new() };
    let mut left_out = Vec::new();
    for (index, header) in table
        .rows
        .get(header_row)
        .into_iter()
        .flatten()
        .enumerate()
        .filter(|(_, it)| !it.is_empty())
    {
        match key_of(header).filter(|key| !sheet.columns.contains_key(key)) {
            Some(key) => drop(sheet.columns.insert(key, index)),
            None => left_out.push(Finding::new("bulk_column", sheet.place(header_row, index))),
        }
    }
    for row in header_row + 1..table.rows.len() {
        let (code, id) = (sheet.get(row, "code").to_uppercase(), sheet.get(row, ID).to_owned());
        sheet.ids.extend((!id.is_empty() && !code.is_empty()).then_some((code, RecordId(id))));
    }
    let (mut describing, mut arranging) = (Vec::new(), Vec::new());
    archive.db.read(|tx| {
        for row in (header_row + 1..table.rows.len()).filter(|row| !sheet.is_as_exported(*row)) {
            if sheet.only_describes(tx, row)? { &mut describing } else { &mut arranging }.push(row);
        }
        Ok(())
    })?;
    let mut outcomes = BTreeMap::new();
    // Returns whether the row may be taken later.
    let mut take = |tx: &mut Tx, row| {
        let Some(outcome) = sheet.apply(tx, row)? else { return Ok::<_, Error>(false) };
        let is_refused = outcome.findings.as_ref().is_err_and(|it| it.code == "row_refused");
        outcomes.insert(row, outcome);
        Ok(is_refused)
    };
    archive.db.in_steps(!is_trial, describing, |tx, row| take(tx, row).map(drop))?;
    if is_trial {
        // Each of these rows has to see what the others do.
        archive.db.rehearse(|tx| {
            in_passes(arranging, |rows, refused| {
                rows.into_iter()
                    .try_for_each(|row| take(tx, row).map(|it| refused.extend(it.then_some(row))))
            })
        })?;
    } else {
        in_passes(arranging, |rows, refused| {
            archive.db.write_in_steps(rows, |tx, row| {
                take(tx, row).map(|it| refused.extend(it.then_some(row)))
            })
        })?;
    }
    Ok((outcomes.into_values().collect(), left_out))
}

/// A row may need the code that a later one frees, or the parent that a later one creates.
fn in_passes(
    mut waiting: Vec<usize>,
    mut pass: impl FnMut(Vec<usize>, &mut Vec<usize>) -> Result<()>,
) -> Result<()> {
    for _ in 0..4 {
        pass(std::mem::take(&mut waiting), &mut waiting)?;
        waiting.reverse();
    }
    Ok(())
}
