//! What the archive does by itself, and what its operator needs to know of that.

pub mod doctor;
pub(crate) mod setup;
pub mod status;
mod upgrade_fixes;

use std::sync::mpsc::{self, RecvTimeoutError};

use crate::domain::ids::{
    AttemptId, DamageId, DeliveryId, DisposalId, ItemId, JobId, NoticeId, PageId, RequestId,
    RoundId, TransferId, UploadId,
};
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::{Listing, Paging};
use crate::infra::error::{Error, Result};
use crate::infra::notes;
use crate::infra::queue::{self, Job, JobKind, OnComplete};
use crate::services::accounts::{
    User, administration, known_devices, links, registration, sessions, throttle,
};
use crate::services::billing::payments;
use crate::services::catalogue::{large_changes, restrictions};
use crate::services::ingest::{deliveries, ocr, retries};
use crate::services::notifications::{mailbox, sms};
use crate::services::preservation::{checkpoints, fixity, repair, schedule};
use crate::services::requests::{attachments, basket, board, expire, reminders, seeking, standing};
use crate::services::{copies, disposal, reading, transfers};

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

fn run_job(archive: &Archive, job: &Job, go_on: &dyn Fn() -> bool) -> Result<Option<OnComplete>> {
    let (subject, is_first_try) = (job.subject, job.attempts == 0);
    match job.kind {
        JobKind::SendMail => mailbox::deliver(archive, NoticeId(subject))?,
        JobKind::DrawPages => reading::pages::draw_first(archive, RoundId(subject))?,
        JobKind::MakeCopies => copies::make::for_round(archive, RoundId(subject), is_first_try)?,
        JobKind::ReadPage => ocr::read_page(archive, PageId(subject))?,
        JobKind::TakeDelivery => deliveries::work_on(archive, DeliveryId(subject))?,
        JobKind::InspectDelivery => deliveries::inspection::work_on(archive, DeliveryId(subject))?,
        JobKind::TakeUpload => transfers::check::work_on(archive, UploadId(subject))?,
        JobKind::CompleteTransfer => {
            transfers::completion::work_on(archive, TransferId(subject), go_on)?
        }
        JobKind::Destroy => disposal::destruction::work_on(archive, DisposalId(subject), go_on)?,
        JobKind::TryFiles => {
            copies::examine::try_request(archive, RequestId(subject))?;
            standing::apply(archive, RequestId(subject))?;
        }
        JobKind::FindPerson => seeking::work_on(archive, RequestId(subject), go_on)?,
        JobKind::CarryAccess => {
            large_changes::finish(archive, go_on)?.then_some(()).ok_or_else(Error::interrupted)?
        }
        JobKind::SendSms => sms::deliver(archive, NoticeId(subject))?,
        JobKind::RetryFiles => retries::run(archive, go_on)?,
        JobKind::RepairFile => repair::one(archive, DamageId(subject))?,
        JobKind::DeleteReadingCopy => {
            return reading::pages::delete(archive, ItemId(subject)).map(Some);
        }
        JobKind::DeleteCopies => return copies::files::delete(archive, RoundId(subject)).map(Some),
        JobKind::QueryVnpay => {
            return payments::vnpay_follow_up::ask_vnpay(archive, AttemptId(subject));
        }
        JobKind::CheckFiles => return fixity::check_share(archive, go_on).map(Some),
        JobKind::BackUp => return schedule::back_up(archive, subject, go_on),
    }
    Ok(None)
}

/// Many jobs take longer than a lease lasts. One that has lost its lease is told not to go on.
fn run_holding_lease(
    archive: &Archive,
    job: &Job,
    go_on: &dyn Fn() -> bool,
) -> Result<Option<OnComplete>> {
    let (done, is_done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let renewal = scope.spawn(move || {
            while is_done.recv_timeout(queue::RENEWAL) == Err(RecvTimeoutError::Timeout)
                && queue::renew(&archive.db, job).unwrap_or(true)
            {}
        });
        let _ends_the_renewal = done;
        run_job(archive, job, &|| !renewal.is_finished() && go_on())
    })
}

/// Runs the jobs of these kinds that are due, until none is left or `go_on` says no.
pub fn run_jobs(archive: &Archive, kinds: &[JobKind], go_on: impl Fn() -> bool) -> Result<JobsRun> {
    let mut run = JobsRun::default();
    while go_on()
        && let Some(job) = queue::lease(&archive.db, kinds)?
    {
        if job.attempts > 0 && job.last_error.is_none() {
            tracing::info!(job = %job.id, kind = %job.kind, "a job was cut short or is retried by hand, and runs again");
        }
        let outcome = run_holding_lease(archive, &job, &go_on);
        match &outcome {
            Ok(_) => run.done += 1,
            Err(error) => {
                tracing::warn!(job = %job.id, kind = %job.kind, %error, "a job failed and will be tried again");
                run.failed += 1;
            }
        }
        archive.db.write(|tx| queue::finish(tx, &job, outcome))?;
    }
    Ok(run)
}

/// Enters what reads have left on this node while others were writing.
pub(crate) fn enter_notes(archive: &Archive) -> Result<()> {
    let outcomes = [
        notes::catch_up::<notes::Sight>(archive),
        notes::catch_up::<sessions::SessionUse>(archive),
        notes::catch_up::<mailbox::NoticesSeen>(archive),
        notes::catch_up::<throttle::ReadTry>(archive),
        notes::catch_up::<reading::tiles::PreviewDrawn>(archive),
    ];
    outcomes.into_iter().collect()
}

/// Does all expiry and deletion that is due, however long ago it fell due. A step that fails does not
/// keep the others from running; the first failure is returned at the end.
pub fn sweep(archive: &Archive) -> Result<Swept> {
    upgrade_fixes::run_once(archive)?;
    let noted = enter_notes(archive);
    let opened = restrictions::open_due(archive).map(drop);
    let periods_ended = expire::end_due_periods(archive);
    let deletions =
        run_jobs(archive, &[JobKind::DeleteReadingCopy, JobKind::DeleteCopies], || true);
    let tidied = archive.db.write(|tx| {
        sessions::delete_expired(tx)?;
        links::delete_expired(tx)?;
        registration::delete_abandoned(tx)?;
        throttle::delete_expired(tx)?;
        known_devices::delete_old(tx)?;
        administration::suspend_dormant(tx, archive.config.staff)?;
        basket::delete_abandoned(tx)
    });
    let others = [
        noted,
        opened,
        board::trim_log(archive),
        checkpoints::sign_hourly(archive),
        tidied.map(drop),
        reminders::send_due(archive).map(drop),
        transfers::procedure::remind(archive).map(drop),
        disposal::lists::draw_up_yearly(archive).map(drop),
        attachments::delete_erased(archive).map(drop),
        copies::readiness::warn_of_ending_key(archive).map(drop),
        retries::plan(archive).map(drop),
    ];
    archive.storage.prune_local_copies();
    let swept = Swept { periods_ended: periods_ended?, deletions: deletions? };
    others.into_iter().collect::<Result<()>>().map(|()| swept)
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
