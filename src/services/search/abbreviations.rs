//! The list of abbreviations, which archivists edit. An abbreviation finds its words, and the words
//! find the abbreviation.

use std::collections::{BTreeMap, BTreeSet};

use diesel::prelude::*;
use serde_json::json;

use super::names::Names;
use super::wording::{Alternative, Form, Reason};
use crate::domain::people::Role;
use crate::domain::vietnamese::{folded_words, tidy};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::abbreviations;
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;

const MOST_ENTRIES: usize = 500;
const MOST_WORDS: usize = 16;

/// Groups of runs of words that mean the same, folded.
#[derive(Debug, Default)]
pub struct Abbreviations(Vec<Vec<Vec<String>>>);

/// A run of typed words, and other runs that mean the same.
pub struct Unit {
    pub words: Vec<String>,
    pub others: Vec<Vec<String>>,
}

impl Unit {
    /// `units` are all those of one search.
    pub(super) fn alternatives(units: &[Self]) -> Vec<Alternative> {
        let (mut all, mut start) = (Vec::new(), 0);
        for unit in units {
            let span = start..start + unit.words.len();
            start = span.end;
            all.extend(unit.others.iter().map(|words| Alternative {
                span: span.clone(),
                form: Form { words: words.clone(), ..Form::default() },
                reason: Reason::Abbreviation,
            }));
        }
        all
    }
}

fn entries(tx: &mut Tx) -> Result<Vec<(String, String)>> {
    let rows = abbreviations::table.select((abbreviations::short, abbreviations::words));
    Ok(rows.order(abbreviations::position).load(tx.conn)?)
}

impl Abbreviations {
    pub fn load(tx: &mut Tx) -> Result<Self> {
        let group =
            |(short, long): (String, String)| vec![folded_words(&short), folded_words(&long)];
        Ok(Self(entries(tx)?.into_iter().map(group).collect()))
    }

    /// The spellings of a name find each other too.
    pub(super) fn with_variants(mut self, names: &Names) -> Self {
        for name in names.all() {
            let spellings = name.variants().chain([&name.name]).map(|it| folded_words(it));
            self.0.push(spellings.collect::<BTreeSet<_>>().into_iter().collect());
        }
        self
    }

    pub fn others(&self, words: &[String]) -> Vec<Vec<String>> {
        let groups = self.0.iter().filter(|group| group.iter().any(|it| it == words));
        groups.flatten().filter(|it| *it != words).cloned().collect()
    }

    /// Parts the words into units, each the longest that the list knows.
    pub fn units(&self, mut words: &[String]) -> Vec<Unit> {
        let mut units = Vec::new();
        while !words.is_empty() {
            let known = self.0.iter().flatten().filter(|run| words.starts_with(run));
            let (unit, rest) = words.split_at(known.map(Vec::len).fold(1, usize::max));
            units.push(Unit { words: unit.to_vec(), others: self.others(unit) });
            words = rest;
        }
        units
    }
}

/// The list as it is edited: `UBND = Ủy ban nhân dân` on each line.
pub fn as_text(tx: &mut Tx, archivist: &User) -> Result<String> {
    archivist.require(&[Role::Archivist])?;
    Ok(entries(tx)?.iter().map(|(short, long)| format!("{short} = {long}\n")).collect())
}

pub fn replace(archive: &Archive, archivist: &User, text: &str) -> Result<()> {
    replace_as_seen(archive, archivist, text, &Seen::default())
}

pub(crate) fn replace_as_seen(
    archive: &Archive,
    archivist: &User,
    text: &str,
    seen: &Seen,
) -> Result<()> {
    archivist.require(&[Role::Archivist])?;
    let (mut checks, mut list) = (Checks::default(), BTreeMap::new());
    let is_side = |side: &str| (1..=MOST_WORDS).contains(&folded_words(side).len());
    for (line, number) in text.replace("\r\n", "\n").split(['\n', '\r']).zip(1_i32..) {
        // A tab is what two cells give when they are pasted from a spreadsheet.
        match line.trim().split_once(['=', '\t']) {
            Some((short, long)) if is_side(short) && is_side(long) => {
                list.insert(number, (tidy(short), tidy(long.trim_start_matches(['=', '\t', ' ']))));
            }
            _ if tidy(line).is_empty() => {}
            _ => checks.fail("abbreviations", "abbreviation_line", number.into()),
        }
    }
    if list.len() > MOST_ENTRIES {
        checks.fail("abbreviations", "too_many_lines", MOST_ENTRIES as i64);
    }
    checks.finish()?;
    archive.db.write(|tx| {
        seen.require(|| Ok(optimistic_lock::of(&as_text(tx, archivist)?)))?;
        diesel::delete(abbreviations::table).execute(tx.conn)?;
        list.iter().try_for_each(|(position, (short, long))| {
            let row = (
                abbreviations::position.eq(position),
                abbreviations::short.eq(short),
                abbreviations::words.eq(long),
            );
            diesel::insert_into(abbreviations::table).values(row).execute(tx.conn)?;
            Ok::<_, Error>(())
        })?;
        let detail = json!({ "entries": list.len() });
        audit::record(tx, Some(archivist.id), "abbreviations_changed", Subject::Archive, detail)
    })
}
