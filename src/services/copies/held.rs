//! A certified copy that may be wrong is not signed until an archivist has looked at it.

use super::{examine, render};
use crate::domain::ids::RecordId;
use crate::domain::people::Role;

use crate::infra::archive::Archive;
use crate::infra::db::Tx;

use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::optimistic_lock::Seen;
use crate::infra::queue::{self, JobKind};
use crate::services::accounts::User;
use crate::services::catalogue::content;
use crate::services::reading;
use crate::services::reading::redacted::Copied;
use crate::services::requests::trials::Trial;
use crate::services::requests::{Item, Request, expire, settle};

fn find(
    tx: &mut Tx,
    archivist: &User,
    code: &str,
    record: &RecordId,
) -> Result<(Request, Item, Trial)> {
    let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
    let item = request.item_for(tx, record)?;
    match Trial::of(tx, &item)?.filter(|it| it.held && item.is_granted()) {
        Some(trial) => Ok((request, item, trial)),
        None => {
            Err(Error::refused(Kind::Conflict, "wrong_state").with("title", &item.record.title))
        }
    }
}

/// The copy as it would be, unsigned and marked as a draft: of the file that holds `page`, or of the first.
pub(crate) fn draft(
    archive: &Archive,
    archivist: &User,
    code: &str,
    record: &RecordId,
    page: Option<i32>,
) -> Result<Vec<u8>> {
    let (request, item, files, wanted) = archive.db.read(|tx| {
        let (request, item, _) = find(tx, archivist, code, record)?;
        let wanted =
            page.map(|it| content::locate_page(tx, &item.record, it)).transpose()?.flatten();
        Ok((request, item.clone(), content::files(tx, &item.record)?, wanted))
    })?;
    let mut parts = render::ordered_parts(&item, &files).into_iter();
    let part =
        parts.find(|(file, _)| wanted.as_ref().is_none_or(|(it, _)| it.position == file.position));
    let ((file, pages), scratch) = (part.ok_or_else(Error::not_found)?, archive.scratch()?);
    let out = scratch.path().join("draft");
    archive.sandbox.copy_as_pdf(
        Copied::of(archive, (file, pages), Some(request.id), scratch.path())?.source,
        examine::draft_stamp(archive),
        &out,
    )??;
    reading::record_sitting(
        archive,
        archivist,
        &request,
        "draft_seen",
        &serde_json::json!({ "record": record }),
    )?;
    std::fs::read(out).during("read the draft")
}

/// Has the copy signed, or else takes back the approval, so that the item can be refused and refunded.
pub(crate) fn decide(
    archive: &Archive,
    archivist: &User,
    code: &str,
    record: &RecordId,
    is_faithful: bool,
    seen: &Seen,
) -> Result<()> {
    archive.db.write(|tx| {
        let (request, mut item, trial) = find(tx, archivist, code, record)?;
        seen.require(|| Ok(trial.version()))?;
        Trial { held: false, accepted: is_faithful, ..trial }.save(tx)?;
        request.log(
            tx,
            Some(archivist.id),
            if is_faithful { "copy_accepted" } else { "copy_declined" },
            &[item.id],
        )?;
        if is_faithful {
            return item
                .round_id
                .map_or(Ok(()), |round| queue::add(tx, JobKind::MakeCopies, round.0, tx.now));
        }
        expire::reopen(tx, &mut item)?;
        settle::settle(tx, &request).map(drop)
    })
}
