//! The only ways between a transfer's states, and who may take each.

use diesel::prelude::*;
use serde_json::json;

use super::{DAYS_TO_ACT, Party, Transfer, TransferState, Upload, appraisal, moved_on, uploads};
use crate::domain::ids::TransferId;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::config::Config;
use crate::infra::db::Tx;
use crate::infra::db::schema::transfers;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::optimistic_lock::Seen;
use crate::infra::queue::{self, JobKind};
use crate::services::accounts::User;
use crate::services::steps::{self, Next, StepForm};

struct Way {
    next: Next,
    from: &'static [TransferState],
    by: Party,
    to: TransferState,
    tells: &'static [Party],
    /// Only in an office's own archive, or only in a historical one.
    is_own: Option<bool>,
}

const WAYS: &[Way] = {
    use Party::*;
    use TransferState::*;
    const fn way(
        step: &'static str,
        from: &'static [TransferState],
        by: Party,
        to: TransferState,
        needs: &'static [&'static str],
        tells: &'static [Party],
    ) -> Way {
        Way { next: Next { step, needs }, from, by, to, tells, is_own: None }
    }
    &[
        way("transfer_agreed", &[Registered], Archivist, Agreed, &[], &[Office]),
        way("transfer_refused", &[Registered], Archivist, Refused, &["ground", "note"], &[Office]),
        way("transfer_delivered", &[Agreed], Office, Delivered, &[], &[Archivist]),
        // Art. 22.2: on media.
        way(
            "transfer_delivered",
            &[Agreed],
            Archivist,
            Delivered,
            &["devices", "signer"],
            &[Office],
        ),
        way(
            "transfer_withdrawn",
            &[Registered, Agreed],
            Office,
            Withdrawn,
            &["note"],
            &[Archivist],
        ),
        way("transfer_received", &[Delivered], Archivist, Received, &[], &[Office]),
        Way {
            is_own: Some(false),
            ..way("transfer_reported", &[Received], Archivist, Appraised, &["note"], &[Authority])
        },
        Way {
            is_own: Some(true),
            ..way("transfer_approved", &[Received], Archivist, Approved, &[], &[])
        },
        way("transfer_sent_back", &[Delivered, Received], Archivist, Agreed, &["note"], &[Office]),
        way("transfer_approved", &[Appraised], Authority, Approved, &["number"], &[]),
        way("transfer_reopened", &[Appraised], Authority, Received, &["note"], &[Archivist]),
    ]
};

fn ways(config: &Config) -> impl Iterator<Item = &'static Way> {
    let is_own = config.lifecycle.current_archive;
    WAYS.iter().filter(move |way| way.is_own.is_none_or(|it| it == is_own))
}

pub(super) fn next(config: &Config, transfer: &Transfer, party: Party) -> Vec<Next> {
    ways(config)
        .filter(|way| way.by == party && way.from.contains(&transfer.state))
        .map(|way| way.next)
        .collect()
}

/// The states in which a party has the next step. An archivist takes media as they come.
pub(super) fn waiting_for(party: Party) -> &'static [TransferState] {
    match party {
        Party::Office => &[TransferState::Agreed],
        Party::Archivist => {
            &[TransferState::Registered, TransferState::Delivered, TransferState::Received]
        }
        Party::Authority => &[TransferState::Appraised],
    }
}

pub fn take(
    archive: &Archive,
    user: &User,
    id: TransferId,
    form: &StepForm,
    seen: &Seen,
) -> Result<()> {
    archive.db.write(|tx| {
        let (transfer, party) = Transfer::open(tx, &archive.config, user, id)?;
        let named = || ways(&archive.config).filter(|way| way.next.step == form.step);
        named().next().ok_or_else(|| Error::invalid_field("step", "choice"))?;
        named().find(|way| way.by == party).ok_or_else(Error::forbidden)?;
        let way = named()
            .find(|way| way.by == party && way.from.contains(&transfer.state))
            .ok_or_else(moved_on)?;
        // An office's own uploads change what it has seen.
        if !matches!(way.to, TransferState::Delivered | TransferState::Withdrawn) {
            seen.require(|| Ok(transfer.version()))?;
        }
        let entry = form.entry(way.next.needs)?;
        let due_at = enter(tx, &transfer, way.to)?;
        transfer.move_to(tx, way.to, due_at)?;
        steps::record(tx, Some(user.id), &transfer.code, way.next.step, &entry)?;
        transfer.tell(tx, way.tells, way.next.step)
    })
}

/// Checks and does what a state needs. Returns when the archive must have acted.
fn enter(
    tx: &mut Tx,
    transfer: &Transfer,
    state: TransferState,
) -> Result<Option<crate::domain::time::Moment>> {
    match state {
        TransferState::Delivered => {
            let all = transfer.uploads(tx)?;
            if all.iter().any(Upload::is_pending) {
                return Err(Error::refused(Kind::Conflict, "uploads_pending"));
            } else if !all.iter().any(Upload::is_delivered) {
                return Err(Error::refused(Kind::Conflict, "nothing_delivered"));
            }
            appraisal::reject_repeats(tx, transfer)?;
            Ok(Some(tx.now.end_of_day_after(DAYS_TO_ACT)))
        }
        TransferState::Received => Ok(transfer.due_at),
        TransferState::Appraised | TransferState::Approved => {
            match appraisal::unjudged(tx, transfer)? {
                0 if state == TransferState::Appraised => Ok(transfer.due_at),
                0 => {
                    queue::add(tx, JobKind::CompleteTransfer, transfer.id.0, tx.now).map(|()| None)
                }
                count => Err(Error::refused(Kind::Conflict, "unappraised").with("count", count)),
            }
        }
        TransferState::Withdrawn => {
            let all = transfer.uploads(tx)?;
            all.iter()
                .filter(|it| it.is_package)
                .try_for_each(|it| uploads::discard(tx, it))
                .map(|()| None)
        }
        _ => Ok(None),
    }
}

/// Tells staff, once, of each transfer whose time limit has passed.
pub fn remind(archive: &Archive) -> Result<()> {
    let overdue = |tx: &mut Tx| {
        let rows = transfers::table
            .filter(transfers::due_at.lt(tx.now).and(transfers::reminded.eq(false)));
        Ok(rows.select(Transfer::as_select()).load::<Transfer>(tx.conn)?)
    };
    if !archive.config.lifecycle.transfers || archive.db.read(overdue)?.is_empty() {
        return Ok(());
    }
    archive.db.write(|tx| {
        for transfer in overdue(tx)? {
            diesel::update(transfers::table.find(transfer.id))
                .set(transfers::reminded.eq(true))
                .execute(tx.conn)?;
            audit::record(
                tx,
                None,
                "transfer_overdue",
                Subject::Archive,
                json!({ "code": transfer.code }),
            )?;
            let party = if transfer.state == TransferState::Appraised {
                Party::Authority
            } else {
                Party::Archivist
            };
            transfer.tell(tx, &[party], "transfer_overdue")?;
        }
        Ok(())
    })
}
