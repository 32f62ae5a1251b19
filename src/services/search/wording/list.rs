//! The list of spellings and former names, which archivists edit. Until they do, it is the one that
//! comes with the portal.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use diesel::prelude::*;
use serde_json::json;

use super::{Alternative, Form, Input, Reason, joined};
use crate::domain::people::Role;
use crate::domain::vietnamese::{folded_words, tidy};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::spellings;
use crate::infra::error::Result;
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;

const STARTING_LIST: &str = include_str!("starting-list.txt");
const MOST_LINES: usize = 5000;
const MOST_FORMS: usize = 30;
const MOST_WORDS: usize = 12;
/// Of the lines that are wrong.
const MOST_NAMED: usize = 10;

#[derive(Default)]
pub struct List {
    lines: Vec<Line>,
    /// By the letters of a form: its line, and its place in the line.
    places: HashMap<String, Vec<(usize, usize)>>,
}

pub struct Line {
    pub forms: Vec<Form>,
    /// The first form is a place that took in the others.
    pub is_merger: bool,
}

/// A typed run that is a form of a line.
pub struct Found<'a> {
    pub span: Range<usize>,
    pub line: &'a Line,
    pub number: usize,
    pub place: usize,
}

/// The same however a name is parted, and whether it has `i` or `y`.
fn key(words: &[String]) -> String {
    words.concat().replace('y', "i")
}

impl Line {
    fn parse(text: &str) -> Option<Self> {
        // A tab is what cells give when they are pasted from a spreadsheet.
        let (sides, is_merger): (Vec<&str>, _) = match text.split_once('<') {
            Some(_) if text.contains('=') || text.matches('<').count() > 1 => return None,
            Some((whole, parts)) => {
                ([whole].into_iter().chain(parts.split([',', ';'])).collect(), true)
            }
            None => (text.split(['=', '\t']).collect(), false),
        };
        let sides = sides.into_iter().map(tidy).filter(|it| !it.is_empty());
        let forms: Vec<Form> = sides.map(|it| Form::accented(&it)).collect();
        let is_whole = forms.iter().all(|it| (1..=MOST_WORDS).contains(&it.words.len()));
        (is_whole && (2..=MOST_FORMS).contains(&forms.len()) && !text.trim_start().starts_with('<'))
            .then_some(Self { forms, is_merger })
    }
}

/// Each line that is neither blank nor a comment, after its number.
fn entries(text: &str) -> impl Iterator<Item = (i64, &str)> {
    (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
}

impl List {
    pub(super) fn of<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        let mut list = Self { lines: lines.filter_map(Line::parse).collect(), ..Self::default() };
        for (number, line) in list.lines.iter().enumerate() {
            for (place, form) in line.forms.iter().enumerate() {
                list.places.entry(key(&form.words)).or_default().push((number, place));
            }
        }
        list
    }

    pub fn load(tx: &mut Tx) -> Result<Arc<Self>> {
        static STARTING: LazyLock<Arc<List>> =
            LazyLock::new(|| Arc::new(List::of(entries(STARTING_LIST).map(|it| it.1))));
        static EDITED: Mutex<Option<(String, Arc<List>)>> = Mutex::new(None);
        let Some(version) =
            spellings::table.select(spellings::version).first::<String>(tx.conn).optional()?
        else {
            return Ok(Arc::clone(&STARTING));
        };
        let edited = || EDITED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, list)) = edited().as_ref().filter(|(held, _)| *held == version) {
            return Ok(Arc::clone(list));
        }
        let list = Arc::new(Self::of(entries(&text(tx)?).map(|it| it.1)));
        *edited() = Some((version, Arc::clone(&list)));
        Ok(list)
    }

    /// The runs of these words that are in the list. An accent that was typed must be right.
    pub(super) fn find<'a>(&'a self, words: &[String], accents: &[u64]) -> Vec<Found<'a>> {
        let is_plain = accents.iter().all(|it| *it == 0);
        let mut found = Vec::new();
        for start in 0..words.len() {
            for end in start + 1..=words.len().min(start + MOST_WORDS) {
                let (Some(run), Some(typed)) = (words.get(start..end), accents.get(start..end))
                else {
                    continue;
                };
                for &(number, place) in self.places.get(&key(run)).into_iter().flatten() {
                    let Some(line) = self.lines.get(number) else { continue };
                    let fits = |form: &Form| match (&form.accents, typed) {
                        (None, _) => true,
                        // `binh` is seldom `bịnh`.
                        (Some(own), [_]) if own.len() == 1 => {
                            own == typed || (is_plain && place == 0)
                        }
                        (Some(own), _) if own.len() == run.len() => {
                            form.words.iter().map(String::len).eq(run.iter().map(String::len))
                                && own.iter().zip(typed).all(|(own, typed)| typed & !own == 0)
                        }
                        (Some(own), _) => {
                            run.len() < own.len()
                                && !run.iter().all(|it| super::is_plain_syllable(it))
                        }
                    };
                    if line.forms.get(place).is_some_and(fits) {
                        found.push(Found { span: start..end, line, number, place });
                    }
                }
            }
        }
        found
    }

    pub(super) fn alternatives(&self, input: &Input) -> Vec<Alternative> {
        let mut all = Vec::new();
        for Found { span, line, .. } in self.find(&input.typed.words, &input.typed.accents) {
            let is_name = |form: &&Form| form.text.starts_with(char::is_uppercase);
            let is_word = !line.forms.iter().any(|it| is_name(&it));
            if line.is_merger || (is_word && input.is_within_name(&span)) {
                continue;
            }
            let joined = line.forms.iter().filter(is_name).flat_map(|it| joined::forms(&it.words));
            let forms = line.forms.iter().cloned().chain(joined);
            all.extend(forms.map(|form| Alternative {
                span: span.clone(),
                form,
                reason: Reason::Listed,
            }));
        }
        all
    }

    /// The words of an abbreviation, with one of them in another spelling.
    pub(super) fn respelt(&self, words: &[String]) -> Vec<Form> {
        let mut all = Vec::new();
        for Found { span, line, .. } in self.find(words, &vec![0; words.len()]) {
            for form in line
                .forms
                .iter()
                .filter(|it| !line.is_merger && span.len() > 1 && it.words.len() == span.len())
            {
                let mut other = words.to_vec();
                other.splice(span.clone(), [form.text.clone()]);
                let other = other.join(" ");
                all.extend((folded_words(&other) != words).then(|| Form::of(other)));
            }
        }
        all
    }
}

fn text(tx: &mut Tx) -> Result<String> {
    let edited = spellings::table.select(spellings::list).first(tx.conn).optional()?;
    Ok(edited.unwrap_or_else(|| STARTING_LIST.to_owned()))
}

pub fn as_text(tx: &mut Tx, archivist: &User) -> Result<String> {
    archivist.require(&[Role::Archivist])?;
    text(tx)
}

/// `None` brings the starting list back.
pub fn replace(
    archive: &Archive,
    archivist: &User,
    typed: Option<&str>,
    seen: &Seen,
) -> Result<()> {
    archivist.require(&[Role::Archivist])?;
    let tidied = |line: &str| {
        line.split('\t').map(tidy).filter(|it| !it.is_empty()).collect::<Vec<_>>().join("\t") + "\n"
    };
    let typed = typed.map(|it| {
        it.replace("\r\n", "\n").trim_end().split(['\n', '\r']).map(tidied).collect::<String>()
    });
    let (list, mut checks) = (typed.as_deref().unwrap_or(STARTING_LIST), Checks::default());
    let count = entries(list).count();
    if count > MOST_LINES {
        checks.fail("spellings", "too_many_lines", MOST_LINES as i64);
    }
    for (number, _) in entries(list)
        .take(MOST_LINES)
        .filter(|(_, line)| Line::parse(line).is_none())
        .take(MOST_NAMED)
    {
        checks.fail("spellings", "spelling_line", number);
    }
    checks.finish()?;
    archive.db.write(|tx| {
        seen.require(|| Ok(optimistic_lock::of(&text(tx)?)))?;
        diesel::delete(spellings::table).execute(tx.conn)?;
        if list != STARTING_LIST {
            let row = (spellings::version.eq(optimistic_lock::of(&list)), spellings::list.eq(list));
            diesel::insert_into(spellings::table).values(row).execute(tx.conn)?;
        }
        audit::record(
            tx,
            Some(archivist.id),
            "spellings_changed",
            Subject::Archive,
            json!({ "entries": count }),
        )
    })
}
