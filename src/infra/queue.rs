//! Jobs as table rows: queued with the change that needs them, leased, and retried until done.

use std::time::Duration;

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::ids::JobId;
use crate::domain::named_enum;
use crate::domain::time::{MINUTE, Moment};
use crate::infra::db::schema::jobs;
use crate::infra::db::{Db, IDS_PER_QUERY, Listing, Paging, Tx};
use crate::infra::error::{Error, Result};

/// After this long, a job whose worker vanished is given to another.
const LEASE: i64 = 30;
pub const RENEWAL: Duration = Duration::from_secs(5);
const FIRST_PAUSE: i64 = 30;
const LONGEST_PAUSE: i64 = 15 * MINUTE;

named_enum! {
    JobKind {
        /// The subject is a notice.
        SendMail = "send_mail",
        /// The subject is an item.
        DeleteReadingCopy = "delete_reading_copy",
        /// The subject of these three is a round.
        DrawPages = "draw_pages",
        MakeCopies = "make_copies",
        DeleteCopies = "delete_copies",
        /// OCR. The subject is a page.
        ReadPage = "read_page",
        /// Checks, imports or deletes a delivery, as its state asks.
        TakeDelivery = "take_delivery",
        /// The subject is the position of a destination in the settings.
        BackUp = "back_up",
        /// The day's share of the stored files. It has no subject.
        CheckFiles = "check_files",
        /// The subject is a damaged file.
        RepairFile = "repair_file",
        /// The subject is an attempt to pay.
        QueryVnpay = "query_vnpay",
        /// Tries the ordered pages. The subject is a request.
        TryFiles = "try_files",
        /// Reads again the files that could not be read. It has no subject.
        RetryFiles = "retry_files",
        /// The subject is a notice.
        SendSms = "send_sms",
        /// The subject is a delivery.
        InspectDelivery = "inspect_delivery",
        /// Checks or deletes a file of a transfer, as its state asks.
        TakeUpload = "take_upload",
        /// The subject is a transfer.
        CompleteTransfer = "complete_transfer",
        /// The subject is a disposal.
        Destroy = "destroy",
        /// The subject is a request.
        FindPerson = "find_person",
        /// Finishes the large changes of access. It has no subject.
        CarryAccess = "carry_access",
    }
}

#[derive(Debug, Queryable, Serialize, JsonSchema)]
pub struct Job {
    pub id: JobId,
    pub kind: JobKind,
    pub subject: i64,
    pub run_at: Moment,
    pub attempts: i32,
    pub last_error: Option<String>,
    /// A worker has taken it, and `run_at` is the end of its lease.
    pub leased: bool,
}

pub fn add(tx: &mut Tx, kind: JobKind, subject: i64, run_at: Moment) -> Result<()> {
    diesel::insert_into(jobs::table)
        .values((
            jobs::kind.eq(kind),
            jobs::subject.eq(subject),
            jobs::run_at.eq(run_at),
            jobs::attempts.eq(0),
        ))
        .execute(tx.conn)?;
    Ok(())
}

/// Due now, unless the same job is already there.
pub fn add_once(tx: &mut Tx, kind: JobKind, subject: i64) -> Result<()> {
    let same = jobs::table.filter(jobs::kind.eq(kind)).filter(jobs::subject.eq(subject));
    if same.count().get_result::<i64>(tx.conn)? > 0 {
        Ok(())
    } else {
        add(tx, kind, subject, tx.now)
    }
}

/// Makes a job that has not been tried yet due by then at the latest.
pub(crate) fn bring_forward(tx: &mut Tx, kind: JobKind, subject: i64, to: Moment) -> Result<()> {
    let same = jobs::table.filter(jobs::kind.eq(kind)).filter(jobs::subject.eq(subject));
    let later = same.filter(jobs::attempts.eq(0)).filter(jobs::run_at.gt(to));
    Ok(diesel::update(later).set(jobs::run_at.eq(to)).execute(tx.conn).map(drop)?)
}

/// Puts the jobs of these subjects that have not been tried before all others of their kind.
pub(crate) fn put_first(tx: &mut Tx, kind: JobKind, subjects: &[i64]) -> Result<()> {
    let Some(first) = first_due(tx, &[kind])? else { return Ok(()) };
    for some in subjects.chunks(IDS_PER_QUERY) {
        let ids: Vec<(JobId, JobKind, i32)> = jobs::table
            .filter(jobs::subject.eq_any(some))
            .select((jobs::id, jobs::kind, jobs::attempts))
            .load(tx.conn)?;
        let ids = ids
            .into_iter()
            .filter(|(_, own, attempts)| *own == kind && *attempts == 0)
            .map(|it| it.0);
        diesel::update(jobs::table.filter(jobs::id.eq_any(Vec::from_iter(ids))))
            .set(jobs::run_at.eq(first.run_at.plus(-1)))
            .execute(tx.conn)?;
    }
    Ok(())
}

pub(crate) fn has_due(tx: &mut Tx, kind: JobKind) -> Result<bool> {
    Ok(first_due(tx, &[kind])?.is_some())
}

/// The job's row, unless its lease has run out and another worker has taken it.
#[diesel::dsl::auto_type]
fn still_held(id: JobId, attempts: i32) -> _ {
    jobs::table.filter(jobs::id.eq(id)).filter(jobs::attempts.eq(attempts))
}

fn first_due(tx: &mut Tx, kinds: &[JobKind]) -> Result<Option<Job>> {
    let due = jobs::table.filter(jobs::run_at.le(tx.now)).filter(jobs::kind.eq_any(kinds));
    Ok(due.order((jobs::run_at, jobs::id)).first(tx.conn).optional()?)
}

/// Takes the job that has been due for longest.
pub fn lease(db: &Db, kinds: &[JobKind]) -> Result<Option<Job>> {
    // An idle worker should not queue for the write lock.
    if db.read(|tx| first_due(tx, kinds))?.is_none() {
        return Ok(None);
    }
    db.write(|tx| {
        let Some(job) = first_due(tx, kinds)? else { return Ok(None) };
        diesel::update(jobs::table.find(job.id))
            .set((
                jobs::run_at.eq(tx.now.plus(LEASE)),
                jobs::attempts.eq(job.attempts + 1),
                jobs::leased.eq(true),
            ))
            .execute(tx.conn)?;
        Ok(Some(job))
    })
}

/// Keeps a long job from being given to another worker. False if that has happened.
pub fn renew(db: &Db, job: &Job) -> Result<bool> {
    db.write(|tx| {
        let row = diesel::update(still_held(job.id, job.attempts + 1));
        Ok(row.set(jobs::run_at.eq(tx.now.plus(LEASE))).execute(tx.conn)? > 0)
    })
}

/// Why jobs of this kind about these subjects failed at their last try.
pub fn errors(tx: &mut Tx, kind: JobKind, subjects: &[i64]) -> Result<Vec<String>> {
    let rows = jobs::table
        .filter(jobs::kind.eq(kind))
        .filter(jobs::subject.eq_any(subjects))
        .select(jobs::last_error);
    Ok(rows.load::<Option<String>>(tx.conn)?.into_iter().flatten().collect())
}

/// What a job writes in the transaction that ends it, and so exactly once.
pub type OnComplete = Box<dyn FnOnce(&mut Tx) -> Result<()>>;

/// Ends a lease: the job is gone, or comes back after a pause that doubles each time.
pub fn finish(tx: &mut Tx, job: &Job, outcome: Result<Option<OnComplete>>) -> Result<()> {
    let row = still_held(job.id, job.attempts + 1);
    match outcome {
        Ok(closing) => {
            let was_held = diesel::delete(row).execute(tx.conn)? > 0;
            closing.filter(|_| was_held).map_or(Ok(()), |closing| closing(tx))
        }
        Err(error) => {
            let pause = (FIRST_PAUSE << job.attempts.clamp(0, 16)).min(LONGEST_PAUSE);
            let cause = crate::domain::vietnamese::tidy(&error.to_string());
            let later = (
                jobs::run_at.eq(tx.now.plus(pause)),
                jobs::last_error.eq(cause),
                jobs::leased.eq(false),
            );
            Ok(diesel::update(row).set(later).execute(tx.conn).map(drop)?)
        }
    }
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Backlog {
    pub kind: JobKind,
    /// Due, and held by no worker.
    pub waiting: i64,
    pub failing: i64,
    /// Seconds for which the first of those that wait has been due.
    pub longest_wait: i64,
}

pub fn backlog(tx: &mut Tx, kind: JobKind) -> Result<Backlog> {
    let of_kind = jobs::table.filter(jobs::kind.eq(kind));
    Ok(Backlog {
        kind,
        waiting: of_kind.filter(jobs::run_at.le(tx.now)).count().get_result(tx.conn)?,
        failing: of_kind.filter(jobs::last_error.is_not_null()).count().get_result(tx.conn)?,
        longest_wait: first_due(tx, &[kind])?.map_or(0, |job| tx.now.0 - job.run_at.0),
    })
}

pub fn count(tx: &mut Tx, kind: JobKind) -> Result<i64> {
    Ok(jobs::table.filter(jobs::kind.eq(kind)).count().get_result(tx.conn)?)
}

pub fn failing(tx: &mut Tx, paging: Paging) -> Result<Listing<Job>> {
    let failed = jobs::table.filter(jobs::last_error.is_not_null());
    Ok(Listing {
        total: failed.count().get_result(tx.conn)?,
        entries: failed
            .order(jobs::id)
            .limit(paging.limit())
            .offset(paging.offset())
            .load(tx.conn)?,
    })
}

/// Ends the pause of a job that failed. One that is being tried is left to its worker.
pub fn retry_now(tx: &mut Tx, id: JobId) -> Result<()> {
    let row = jobs::table.find(id).filter(jobs::last_error.is_not_null());
    let job: Job = row.first(tx.conn).optional()?.ok_or_else(Error::not_found)?;
    let run_at = if job.leased { job.run_at } else { tx.now };
    let changes = (jobs::run_at.eq(run_at), jobs::last_error.eq(None::<String>));
    Ok(diesel::update(row).set(changes).execute(tx.conn).map(drop)?)
}
