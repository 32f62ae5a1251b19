//! What the archive does by itself: jobs, the sweep, and the check of what it keeps.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::accounts::{User, links, register, sessions, standing, throttle};
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::billing::ledger;
use crate::catalogue::content;
use crate::db::{Listing, Paging, Tx};
use crate::domain::ids::{DeliveryId, ItemId, JobId, NoticeId, PageId, RoundId};
use crate::domain::people::Role;
use crate::error::Result;
use crate::intake::deliveries;
use crate::queue::{self, Job, JobKind};
use crate::requests::{basket, expire, priority, reminders};
use crate::storage::Key;
use crate::{copies, correspondence, reading, recognition};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct JobsRun {
    pub done: usize,
    pub failed: usize,
}

#[derive(Debug)]
pub struct Swept {
    pub periods_ended: usize,
    pub deletions: JobsRun,
}

fn run_job(archive: &Archive, job: &Job) -> Result<()> {
    match job.kind {
        JobKind::SendMail => correspondence::deliver(archive, NoticeId(job.subject)),
        JobKind::DeleteReadingCopy => reading::delete_copy(archive, ItemId(job.subject)),
        JobKind::MakeCopies => {
            copies::make::for_round(archive, RoundId(job.subject), job.attempts == 0)
        }
        JobKind::ReadPage => recognition::read_page(archive, PageId(job.subject)),
        JobKind::TakeDelivery => deliveries::work_on(archive, DeliveryId(job.subject)),
        JobKind::DeleteCopies => copies::files::delete(archive, RoundId(job.subject)),
    }
}

/// A long recording takes longer than a lease lasts.
fn holding_lease(archive: &Archive, job: &Job, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let (done, is_done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while is_done.recv_timeout(Duration::from_secs(60)) == Err(RecvTimeoutError::Timeout) {
                queue::renew(&archive.db, job).ok();
            }
        });
        let _ends_the_renewal = done;
        work()
    })
}

/// Runs the jobs of these kinds that are due, until none is left or `go_on` says no.
pub fn run_jobs(archive: &Archive, kinds: &[JobKind], go_on: impl Fn() -> bool) -> Result<JobsRun> {
    let mut run = JobsRun::default();
    while go_on()
        && let Some(job) = queue::lease(&archive.db, kinds)?
    {
        let outcome = holding_lease(archive, &job, || run_job(archive, &job));
        match &outcome {
            Ok(()) => run.done += 1,
            Err(error) => {
                tracing::warn!(job = %job.id, kind = %job.kind, %error, "a job failed and will be tried again");
                run.failed += 1;
            }
        }
        archive.db.write(|tx| queue::finish(tx, &job, &outcome))?;
    }
    Ok(run)
}

/// Does all expiry and deletion that is due, however long ago it fell due.
pub fn sweep(archive: &Archive) -> Result<Swept> {
    let periods_ended = expire::end_due_periods(archive)?;
    let deletions =
        run_jobs(archive, &[JobKind::DeleteReadingCopy, JobKind::DeleteCopies], || true)?;
    archive.db.write(|tx| {
        sessions::delete_expired(tx)?;
        links::delete_expired(tx)?;
        register::delete_abandoned(tx)?;
        throttle::delete_expired(tx)?;
        standing::suspend_dormant(tx, archive.config.staff)?;
        basket::delete_abandoned(tx)
    })?;
    reminders::send_due(archive)?;
    priority::delete_erased(archive)?;
    copies::readiness::warn_of_ending_key(archive)?;
    archive.storage.prune_local_copies();
    Ok(Swept { periods_ended, deletions })
}

pub fn failing_jobs(archive: &Archive, admin: &User, paging: Paging) -> Result<Listing<Job>> {
    admin.require(&[Role::Admin])?;
    archive.db.read(|tx| queue::failing(tx, paging))
}

pub fn retry_job(archive: &Archive, admin: &User, id: JobId) -> Result<()> {
    admin.require(&[Role::Admin])?;
    archive.db.write(|tx| {
        queue::retry_now(tx, id)?;
        audit::record(
            tx,
            Some(admin.id),
            "job_retried",
            Subject::Archive,
            serde_json::json!({ "job": id }),
        )
    })
}

#[derive(Debug, Default)]
pub struct Checked {
    pub files: usize,
    pub audit_rows: i64,
    pub faults: Vec<String>,
}

/// Reads every original and proof against its hash, and walks the audit chain and the ledger.
pub fn check(archive: &Archive) -> Result<Checked> {
    type Source = (fn(&mut Tx, &str) -> Result<Vec<String>>, fn(&str) -> Key);
    let sources: [Source; 2] =
        [(content::hashes_after, Key::original), (priority::hashes_after, Key::proof)];
    let mut checked = Checked::default();
    for (hashes_after, key) in sources {
        let mut batch = archive.db.read(|tx| hashes_after(tx, ""))?;
        while let Some(last) = batch.last() {
            for hash in &batch {
                checked.files += 1;
                match archive.storage.sha256(&key(hash))? {
                    Some(found) if found == *hash => {}
                    Some(_) => checked.faults.push(format!("{} is damaged", key(hash))),
                    None => checked.faults.push(format!("{} is missing", key(hash))),
                }
            }
            batch = archive.db.read(|tx| hashes_after(tx, last))?;
        }
    }
    checked.faults.extend(archive.db.read(ledger::faults)?);
    match archive.db.read(audit::verify)? {
        Ok(rows) => checked.audit_rows = rows,
        Err(row) => {
            checked.faults.push(format!("row {row} of the audit trail was edited or removed"))
        }
    }
    Ok(checked)
}
