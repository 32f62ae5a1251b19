//! What staff may want to cover. Nothing is redacted until a person confirms it.

use schemars::JsonSchema;
use serde::Serialize;

use super::Scope;
use crate::domain::personal::{self, PersonalKind};
use crate::domain::redaction::{self, Area};
use crate::infra::archive::Archive;
use crate::infra::error::Result;
use crate::services::accounts::User;
use crate::services::catalogue::page_text;

/// OCR gives boxes that touch the letters. In parts of a word's height.
const MARGIN: f32 = 0.08;

#[derive(Serialize, JsonSchema)]
pub struct Suggestion {
    pub kind: PersonalKind,
    pub text: String,
    /// One for each line that it stands in.
    pub areas: Vec<Area>,
    /// Its lines from one edge of the page to the other, to keep for the person named.
    pub line: Area,
}

#[derive(Default, Serialize, JsonSchema)]
pub struct Suggestions {
    /// On the page that was asked for.
    pub found: Vec<Suggestion>,
    /// All the pages that have any.
    pub pages: Vec<i32>,
    /// False for a scan that has not been read.
    pub has_text: bool,
}

fn suggestion(kind: PersonalKind, words: &[(&str, Area)]) -> Option<Suggestion> {
    let all = words.iter().map(|it| it.1).reduce(redaction::around)?;
    // On a page that is turned, lines run down.
    let letters = |word: &(&str, Area)| word.0.chars().count();
    let longest = words.iter().max_by_key(|it| letters(it))?.1;
    let is_upright = longest[2] >= longest[3] * 0.7;
    let (start, height) = if is_upright { (1, 3) } else { (0, 2) };
    let at = |area: &Area, index: usize| area.get(index).copied().unwrap_or_default();
    let in_line = |a: &(&str, Area), b: &(&str, Area)| {
        (at(&a.1, start) - at(&b.1, start)).abs() < at(&a.1, height) / 2.0
    };
    let margin = at(&longest, height) * MARGIN;
    let widened = |[left, top, width, height]: Area| {
        let (x, y) = ((left - margin).max(0.0), (top - margin).max(0.0));
        redaction::on_page([
            x,
            y,
            (width + 2.0 * margin).min(1.0),
            (height + 2.0 * margin).min(1.0),
        ])
    };
    let lines = words
        .chunk_by(in_line)
        .filter_map(|line| line.iter().map(|it| it.1).reduce(redaction::around));
    Some(Suggestion {
        kind,
        text: words.iter().map(|it| it.0).collect::<Vec<_>>().join(" "),
        areas: lines.filter_map(widened).collect(),
        line: widened(if is_upright {
            [0.0, all[1], 1.0, all[3]]
        } else {
            [all[0], 0.0, all[2], 1.0]
        })?,
    })
}

pub fn of(
    archive: &Archive,
    user: &User,
    scope: &Scope,
    page: i32,
    name: &str,
) -> Result<Suggestions> {
    let placed = scope.audience(archive, user)?.placed_words(archive, page)?;
    let placed: Vec<(&str, Area)> = placed.iter().map(|it| (it.text.as_str(), it.area)).collect();
    let words: Vec<&str> = placed.iter().map(|it| it.0).collect();
    let found = personal::find(&words, name).into_iter();
    let found = found.filter_map(|(kind, run)| suggestion(kind, placed.get(run)?));
    let record = &scope.record;
    let texts =
        page_text::joined(archive.db.read(|tx| page_text::whole(tx, record, 1..=record.pages))?);
    let has_any =
        |text: &str| !personal::find(&text.split_whitespace().collect::<Vec<_>>(), name).is_empty();
    Ok(Suggestions {
        found: found.collect(),
        pages: texts.iter().filter(|(_, text)| has_any(text)).map(|(page, _)| *page).collect(),
        has_text: !placed.is_empty(),
    })
}
