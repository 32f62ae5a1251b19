//! Staff correct the text of a page. They see it whole, so the rules of redacting apply.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;
use similar::{Algorithm, DiffTag};

use super::Scope;
use crate::domain::redaction::{self, WHOLE_PAGE};
use crate::domain::vietnamese::fold;
use crate::formats::media::PlacedWord;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::{self, Seen};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::catalogue::{content, corrected_text, page_text};

pub const LONGEST: u16 = 30_000;
/// More changed words than these in a row may stand anywhere on the page.
const MOST_IN_PLACE: usize = 3;
const LEAST_LIKENESS: f32 = 0.7;

#[derive(Serialize, JsonSchema)]
pub struct Transcription {
    pub text: String,
    /// To send back with a correction.
    pub version: String,
}

fn current(tx: &mut Tx, scope: &Scope, page: i32) -> Result<Transcription> {
    scope.require_look()?;
    if !(1..=scope.record.pages).contains(&page) {
        return Err(Error::not_found());
    }
    let layers = page_text::whole(tx, &scope.record, page..=page)?;
    let text =
        page_text::joined(layers).pop().map(|(_, text)| text.trim().to_owned()).unwrap_or_default();
    Ok(Transcription { version: optimistic_lock::of(&(&text, scope.files_version())), text })
}

/// That it was seen is noted.
pub fn show(archive: &Archive, user: &User, scope: &Scope, page: i32) -> Result<Transcription> {
    let found = archive.db.read(|tx| current(tx, scope, page))?;
    scope.audience(archive, user).map(|_| found)
}

/// Whether these are the words that OCR misread, and not others that it never saw.
fn resemble(read: &[PlacedWord], written: &[&str]) -> bool {
    let read: String = read.iter().map(|it| it.text.as_str()).collect();
    let [read, written] = [read, written.concat()].map(|it| Vec::from_iter(fold(&it).chars()));
    let steps = similar::capture_diff_slices(Algorithm::Myers, &read, &written);
    similar::get_diff_ratio(&steps, read.len(), written.len()) >= LEAST_LIKENESS
}

/// A word keeps the place where OCR saw or misread it. Any other gets the whole page, so
/// that each redaction of the page withholds it.
fn placed(seen: &[PlacedWord], text: &str) -> Vec<PlacedWord> {
    let old: Vec<&str> = seen.iter().map(|it| it.text.as_str()).collect();
    let (new, mut words): (Vec<&str>, _) = (text.split_whitespace().collect(), Vec::new());
    for step in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, from, to) = step.as_tag_tuple();
        let (from, to) = (seen.get(from).unwrap_or_default(), new.get(to).unwrap_or_default());
        let is_mended = tag == DiffTag::Replace
            && from.len().max(to.len()) <= MOST_IN_PLACE
            && resemble(from, to);
        let around = from.iter().map(|it| it.area).reduce(redaction::around).filter(|_| is_mended);
        for (at, word) in to.iter().enumerate() {
            let own = from.get(at).filter(|_| tag == DiffTag::Equal).map(|it| it.area);
            words.push(PlacedWord::new(word, own.or(around).unwrap_or(WHOLE_PAGE)));
        }
    }
    words
}

pub fn correct(
    archive: &Archive,
    user: &User,
    scope: &Scope,
    (page, text): (i32, &str),
    seen: &Seen,
) -> Result<()> {
    let mut checks = Checks::default();
    let text = checks.paragraph("page_text", text, LONGEST).unwrap_or_default();
    checks.finish()?;
    let before = archive.db.read(|tx| page_text::recognised(tx, &scope.record, page))?;
    let words = placed(&before, &text);
    archive.db.write(|tx| {
        let now = Scope::open(tx, user, &scope.record.id, "")?;
        let held = current(tx, &now, page)?;
        if now.files_version() != scope.files_version() {
            return Err(optimistic_lock::stale());
        }
        seen.require(|| Ok(held.version))?;
        if held.text == text {
            return Ok(());
        }
        let (file, index) =
            content::locate_page(tx, &now.record, page)?.ok_or_else(Error::not_found)?;
        corrected_text::store(tx, (&file.sha256, index), &text, &words)?;
        audit::record(
            tx,
            Some(user.id),
            "text_corrected",
            Subject::Record(&now.record.id),
            json!({ "page": page }),
        )
    })
}
