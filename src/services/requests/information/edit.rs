//! An archivist changes a draft, one step at a time.

use super::draft::{Draft, Part, Passage};
use super::passages;
use crate::domain::ids::ItemId;
use crate::domain::named_enum;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::requests::Item;

const MOST_PARTS: usize = 1000;
/// Each time, someone else has changed the draft or a source first.
const MOST_TRIES: usize = 5;

named_enum! {
    Step {
        Introduce = "introduce",
        Add = "add",
        Correct = "correct",
        Up = "up",
        Down = "down",
        Drop = "drop",
    }
}

pub struct Edit<'a> {
    pub step: Option<Step>,
    pub fingerprint: &'a str,
    /// From 1.
    pub part: Option<usize>,
    /// The source of what is added.
    pub item: Option<ItemId>,
    pub page: Option<i32>,
    pub text: &'a str,
}

/// Words that the page's text does not have are marked as read from its image.
fn passage(tx: &mut Tx, source: &Item, page: Option<i32>, typed: &str) -> Result<Passage> {
    let mut checks = Checks::default();
    let (text, page) = (checks.required_line("passage", typed, 3000), page.unwrap_or(0));
    if !(1..=source.record.pages).contains(&page) {
        checks.fail("page", "range", source.record.pages.into());
    }
    checks.finish()?;
    Ok(Passage { origin: passages::origin_of(tx, source, page, &text)?, page, text })
}

pub fn apply(archive: &Archive, archivist: &User, code: &str, edit: &Edit) -> Result<()> {
    for _ in 0..MOST_TRIES {
        let draft = archive.db.read(|tx| Draft::load(tx, archivist, code))?;
        draft.require_seen(edit.fingerprint)?;
        let write = |tx: &mut Tx| {
            draft.reload(tx, archivist)?.map(|same| change(tx, archivist, same, edit)).transpose()
        };
        if archive.db.write(write)?.is_some() {
            return Ok(());
        }
    }
    Err(Error::refused(Kind::Conflict, "draft_moved_on"))
}

fn change(tx: &mut Tx, archivist: &User, mut draft: Draft, edit: &Edit) -> Result<()> {
    let (count, quotes) = (draft.parts.len(), draft.inquiry.form.quotes());
    let unknown = || Error::invalid_field("part", "unknown");
    let at = edit
        .part
        .filter(|part| (1..=count).contains(part))
        .map(|part| part - 1)
        .ok_or_else(unknown);
    match edit.step.ok_or_else(|| Error::invalid_field("action", "choice"))? {
        Step::Introduce => {
            let mut checks = Checks::default();
            draft.introduction =
                checks.paragraph("introduction", edit.text, 5000).unwrap_or_default();
            draft.introduction_in_doubt = false;
            checks.finish()?;
        }
        Step::Add => {
            let is_new = |id| quotes || draft.parts.iter().all(|part| part.item != id);
            let source = draft
                .sources
                .iter()
                .find(|it| Some(it.id) == edit.item && is_new(it.id) && count < MOST_PARTS);
            let source = source.ok_or_else(|| Error::invalid_field("item", "choice"))?;
            let passage = quotes.then(|| passage(tx, source, edit.page, edit.text)).transpose()?;
            draft.parts.push(Part { item: source.id, record: source.record.clone(), passage });
        }
        Step::Correct => {
            let part = draft.parts.get_mut(at?).filter(|_| quotes).ok_or_else(unknown)?;
            let source = draft.sources.iter().find(|it| it.id == part.item);
            part.passage = Some(passage(
                tx,
                source.ok_or_else(unknown)?,
                part.passage.as_ref().map(|it| it.page),
                edit.text,
            )?);
        }
        Step::Up => at.map(|at| draft.parts.swap(at, at.saturating_sub(1)))?,
        Step::Down => at.map(|at| draft.parts.swap(at, (at + 1).min(count - 1)))?,
        Step::Drop => drop(draft.parts.remove(at?)),
    }
    draft.store(tx)?;
    draft.request.log(tx, Some(archivist.id), "draft_edited", &[])
}
