//! Jobs as table rows: queued with the change that needs them, leased, and retried until done.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;

use crate::db::schema::jobs;
use crate::db::{Db, Listing, Paging, Tx};
use crate::domain::ids::JobId;
use crate::domain::named_enum;
use crate::domain::time::{HOUR, MINUTE, Moment};
use crate::error::{Error, Result};

/// After this long, a job whose worker vanished is given to another.
const LEASE: i64 = 5 * MINUTE;
const FIRST_PAUSE: i64 = 30;
const LONGEST_PAUSE: i64 = 2 * HOUR;

named_enum! {
    JobKind {
        /// The subject is a notice.
        SendMail = "send_mail",
        /// The subject is an item.
        DeleteReadingCopy = "delete_reading_copy",
        /// The subject of these two is a round.
        MakeCopies = "make_copies",
        DeleteCopies = "delete_copies",
        /// OCR. The subject is a page.
        ReadPage = "read_page",
        /// Checks, imports or deletes a delivery, as its state asks.
        TakeDelivery = "take_delivery",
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

fn first_due(tx: &mut Tx, kinds: &[JobKind]) -> Result<Option<Job>> {
    let due = jobs::table.filter(jobs::run_at.le(tx.now)).filter(jobs::kind.eq_any(kinds));
    Ok(due.order((jobs::run_at, jobs::id)).first(tx.conn).optional()?)
}

/// Takes the job that has been due for longest.
pub fn lease(db: &Db, kinds: &[JobKind]) -> Result<Option<Job>> {
    // An idle worker should not queue for the writers' turn.
    if db.read(|tx| first_due(tx, kinds))?.is_none() {
        return Ok(None);
    }
    db.write(|tx| {
        let Some(job) = first_due(tx, kinds)? else { return Ok(None) };
        diesel::update(jobs::table.find(job.id))
            .set((jobs::run_at.eq(tx.now.plus(LEASE)), jobs::attempts.eq(job.attempts + 1)))
            .execute(tx.conn)?;
        Ok(Some(job))
    })
}

/// Keeps a long job from being given to another worker.
pub fn renew(db: &Db, job: &Job) -> Result<()> {
    db.write(|tx| {
        Ok(diesel::update(jobs::table.find(job.id))
            .set(jobs::run_at.eq(tx.now.plus(LEASE)))
            .execute(tx.conn)
            .map(drop)?)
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

/// Ends a lease: the job is gone, or comes back after a pause that doubles each time.
pub fn finish(tx: &mut Tx, job: &Job, outcome: &Result<()>) -> Result<()> {
    let row = jobs::table.find(job.id);
    match outcome {
        Ok(()) => diesel::delete(row).execute(tx.conn)?,
        Err(error) => {
            let pause = (FIRST_PAUSE << job.attempts.clamp(0, 16)).min(LONGEST_PAUSE);
            let cause = crate::vietnamese::tidy(&error.to_string());
            diesel::update(row)
                .set((jobs::run_at.eq(tx.now.plus(pause)), jobs::last_error.eq(cause)))
                .execute(tx.conn)?
        }
    };
    Ok(())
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

/// Ends the pause of a job that failed.
pub fn retry_now(tx: &mut Tx, id: JobId) -> Result<()> {
    let job = jobs::table.find(id).filter(jobs::last_error.is_not_null());
    let changed =
        diesel::update(job).set((jobs::run_at.eq(tx.now), jobs::last_error.eq(None::<String>)));
    if changed.execute(tx.conn)? == 0 { Err(Error::not_found()) } else { Ok(()) }
}
