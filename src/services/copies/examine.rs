//! Tries the ordered pages of a request, so that their faults are known before a fee is asked.

use std::time::{Duration, Instant};

use diesel::prelude::*;

use super::render::{self, ordered_parts};
use crate::domain::copies::CopyType;
use crate::domain::ids::{ItemId, RequestId};
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::domain::vietnamese;
use crate::domain::workflow::ItemState;
use crate::formats::media::{FlawKind, Stamp};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::items;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::sandbox::Outcome;
use crate::services::accounts::User;
use crate::services::catalogue::content::{self, File};
use crate::services::notifications::News;
use crate::services::reading::redacted;
use crate::services::requests::trials::{self, Flaws, Trial};
use crate::services::requests::{Item, Request, settle};

/// How long a decision waits for trials that the background has not got to.
const PATIENCE: Duration = Duration::from_secs(20);

/// Marks a copy as one that proves nothing.
pub(super) fn draft_stamp(archive: &Archive) -> Stamp {
    let verification = "BẢN NHÁP ĐỂ KIỂM TRA, KHÔNG CÓ GIÁ TRỊ SỬ DỤNG".into();
    Stamp {
        archive: archive.config.name.clone(),
        code: String::new(),
        verification,
        font: None,
        signed_at: None,
    }
}

fn try_pages(archive: &Archive, item: &Item, files: &[File]) -> Outcome<Flaws> {
    let (mut flaws, sandbox) = (Flaws::new(), &archive.import_sandbox);
    for (file, pages) in ordered_parts(item, files) {
        let (source, scratch) = (redacted::whole(archive, file, pages)?, archive.scratch()?);
        let found = match item.copy_type {
            Some(_) => {
                sandbox.copy_checked(source, draft_stamp(archive), &scratch.path().join("copy"))?
            }
            None => sandbox.examine(source)?,
        };
        match found {
            Ok(found) => render::note(&mut flaws, files, file, &found),
            Err(_) if item.copy_type.is_none() => {
                drop(flaws.insert(FlawKind::Unreadable, item.ordered_pages()))
            }
            // It may be the stored file that has changed.
            Err(fault) => return render::from_sound_original(archive, file, || Ok(Err(fault))),
        }
    }
    Ok(Ok(flaws))
}

/// The items that have pages and no fee paid, and that `is_due` picks by their last trial.
fn untried(
    tx: &mut Tx,
    request: &Request,
    is_due: impl Fn(&Item, Option<Trial>) -> bool,
) -> Result<Vec<(Item, Vec<File>)>> {
    let mut due = Vec::new();
    for item in request.items(tx)? {
        let is_unpaid = item.state.decider().is_some() || item.state == ItemState::Approved;
        let has_pages =
            item.record.pages > 0 && item.copy_type != Some(CopyType::Dip) && !item.is_source();
        if is_unpaid && has_pages && is_due(&item, Trial::of(tx, &item)?) {
            let files = content::files(tx, &item.record)?;
            due.push((item, files));
        }
    }
    Ok(due)
}

/// A failure of the portal's own is not held against the file, and the copy's job will meet it too.
pub(super) fn trial_of(archive: &Archive, item: &Item, files: &[File]) -> Result<Option<Trial>> {
    let found = try_pages(archive, item, files).map_err(
        |error| tracing::warn!(item = %item.id, %error, "the pages of an item cannot be tried"),
    );
    found
        .ok()
        .map(|it| Trial::new(item, files, it.as_ref().map_err(|fault| vietnamese::tidy(&fault.0))))
        .transpose()
}

fn try_item(archive: &Archive, request: RequestId, item: &Item, files: &[File]) -> Result<()> {
    let Some(trial) = trial_of(archive, item, files)? else { return Ok(()) };
    archive.db.write(|tx| {
        // The copy itself may have been made meanwhile.
        if Trial::of(tx, item)?.is_some_and(|known| known.fault.is_none() || known.held) {
            return Ok(());
        }
        trial.save(tx)?;
        if trials::require_possible(tx, item).is_ok() {
            Ok(())
        } else {
            withdraw_approval(tx, request, item.id)
        }
    })
}

/// Its file was replaced after the approval, by one that cannot be copied.
fn withdraw_approval(tx: &mut Tx, request: RequestId, item: ItemId) -> Result<()> {
    let unpaid = items::table.find(item).filter(items::state.eq(ItemState::Approved));
    let undecided = (
        items::state.eq(ItemState::Pending),
        items::expires_at.eq(None::<Moment>),
        items::by_authority.eq(false),
    );
    if diesel::update(unpaid).set(undecided).execute(tx.conn)? == 0 {
        return Ok(());
    }
    let request = Request::get(tx, request)?;
    request.log(tx, None, "copy_declined", &[item])?;
    settle::settle(tx, &request)?;
    request.tell_desk(tx, News::Waiting)
}

/// The job that follows a submission.
pub(crate) fn try_request(archive: &Archive, request: RequestId) -> Result<()> {
    let due = archive.db.read(|tx| {
        Request::get(tx, request).and_then(|it| untried(tx, &it, |_, trial| trial.is_none()))
    })?;
    due.iter().try_for_each(|(item, files)| try_item(archive, request, item, files))
}

/// Before digital copies are approved: those of these items, or of all. One that failed is tried
/// again, because the machine may only have been busy.
pub(crate) fn before_approval(
    archive: &Archive,
    user: &User,
    (code, only): (&str, Option<&[ItemId]>),
    started: Instant,
) -> Result<()> {
    let is_due = |item: &Item, trial: Option<Trial>| {
        matches!(item.copy_type, Some(CopyType::Plain | CopyType::Certified))
            && item.state.decider().is_some()
            && only.is_none_or(|it| it.contains(&item.id))
            && trial.is_none_or(|it| it.fault.is_some())
    };
    let (request, due) = archive.db.read(|tx| {
        let (request, _) = Request::open_as(tx, user, &[Role::Archivist, Role::Authority], code)?;
        let due = request.copy_type.map(|_| untried(tx, &request, is_due)).transpose()?;
        Ok((request, due.unwrap_or_default()))
    })?;
    let approves = only.is_none_or(|it| !it.is_empty());
    if approves && request.copy_type.is_some_and(CopyType::is_signed) && archive.signer().is_err() {
        return Err(Error::refused(Kind::Conflict, "cannot_certify"));
    }
    for (item, files) in due {
        if started.elapsed() > PATIENCE {
            return Err(Error::refused(Kind::Conflict, "being_tried"));
        }
        try_item(archive, request.id, &item, &files)?;
    }
    Ok(())
}
