//! The threads that work beside the web server. Each has its own, so that a dead mail server
//! delays neither expiry nor the index.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::{App, maintenance};
use crate::infra::error::{During, Error, Result};
use crate::infra::queue::{self, JobKind};
use crate::services::preservation::schedule;
use crate::services::search::saved;

const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(5);

/// The second argument says whether to go on.
type Duty = fn(&App, &(dyn Fn() -> bool + Sync)) -> Result<()>;

fn jobs(app: &App, kinds: &[JobKind], go_on: impl Fn() -> bool) -> Result<()> {
    maintenance::run_jobs(&app.archive, kinds, go_on).map(drop)
}

/// It gives way to other threads: it never holds the write lock, and searches are right while it lags.
fn follow_catalogue(app: &App, _: &(dyn Fn() -> bool + Sync)) -> Result<()> {
    // Only on Linux does a thread have a priority of its own.
    #[cfg(target_os = "linux")]
    rustix::process::setpriority_process(None, 12).ok();
    app.index.catch_up(&app.archive)
}

/// A page on each core. An engine takes memory, so it runs only while pages wait.
fn read_scans(app: &App, go_on: &(dyn Fn() -> bool + Sync)) -> Result<()> {
    let programs = &app.archive.programs;
    if app.archive.config.ocr.workers() == 0
        || !programs.has_ocr()
        || !app.archive.db.read(|tx| queue::has_due(tx, JobKind::ReadPage))?
    {
        return Ok(());
    }
    if !programs.is_ready_for_ocr() {
        return Ok(());
    }
    let outcomes = thread::scope(|scope| {
        let read = || jobs(app, &[JobKind::ReadPage], go_on);
        let readers: Vec<_> =
            (0..app.archive.config.ocr.workers()).map(|_| scope.spawn(read)).collect();
        let panicked = |_| Err(Error::Failed("a thread that reads scans has panicked".into()));
        readers.into_iter().map(|reader| reader.join().unwrap_or_else(panicked)).collect::<Vec<_>>()
    });
    programs.stop_ocr_engines();
    outcomes.into_iter().collect()
}

/// Each duty runs at start, which makes up for downtime, and then after each pause in milliseconds.
const DUTIES: [(&str, u64, Duty); 24] = [
    ("notes", 250, |app, _| maintenance::enter_notes(&app.archive)),
    ("desk", 1000, |app, _| app.archive.db.read(|tx| app.board.refresh(tx))),
    ("totals", 5000, |app, _| app.archive.db.read(|tx| app.totals.refresh(tx))),
    ("access", 1000, |app, go_on| jobs(app, &[JobKind::CarryAccess], go_on)),
    ("journal", 20_000, |app, _| app.journal.ship_changes(&app.archive)),
    ("index", 400, follow_catalogue),
    ("mail", 700, |app, go_on| jobs(app, &[JobKind::SendMail], go_on)),
    ("sms", 2000, |app, go_on| jobs(app, &[JobKind::SendSms], go_on)),
    ("pages", 500, |app, go_on| jobs(app, &[JobKind::DrawPages], go_on)),
    ("copies", 500, |app, go_on| jobs(app, &[JobKind::MakeCopies], go_on)),
    ("trials", 500, |app, go_on| jobs(app, &[JobKind::TryFiles], go_on)),
    ("retries", 5000, |app, go_on| jobs(app, &[JobKind::RetryFiles], go_on)),
    ("ocr", 2000, read_scans),
    ("persons", 500, |app, go_on| jobs(app, &[JobKind::FindPerson], go_on)),
    ("deliveries", 500, |app, go_on| {
        jobs(app, &[JobKind::TakeDelivery, JobKind::InspectDelivery], go_on)
    }),
    ("transfers", 1000, |app, go_on| {
        jobs(app, &[JobKind::TakeUpload, JobKind::CompleteTransfer], go_on)
    }),
    ("disposals", 2000, |app, go_on| jobs(app, &[JobKind::Destroy], go_on)),
    ("inbox", 10_000, |app, go_on| {
        app.inbox.lock().unwrap_or_else(PoisonError::into_inner).look(&app.archive, go_on)
    }),
    ("searches", 60_000, |app, _| saved::announce_new_matches(&app.archive, &app.index)),
    ("sweep", 30_000, |app, _| maintenance::sweep(&app.archive).map(drop)),
    ("backups", 2000, |app, go_on| {
        let has_destinations = !app.archive.config.backup.destinations.is_empty();
        schedule::plan(&app.archive)?;
        jobs(app, &[JobKind::BackUp], || has_destinations && go_on())
    }),
    ("payments", 5000, |app, go_on| jobs(app, &[JobKind::QueryVnpay], go_on)),
    ("fixity", 5000, |app, go_on| jobs(app, &[JobKind::CheckFiles], go_on)),
    ("repairs", 2000, |app, go_on| jobs(app, &[JobKind::RepairFile], go_on)),
];

/// Dropping it lets each thread finish what it is doing, and ends it.
pub struct Worker {
    stopping: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
}

impl Worker {
    pub fn start(app: &Arc<App>) -> Result<Self> {
        let mut worker = Self { stopping: Arc::default(), threads: Vec::new() };
        for (name, pause, duty) in DUTIES {
            let (app, stopping) = (Arc::clone(app), Arc::clone(&worker.stopping));
            let repeat = move || {
                let go_on = || !stopping.load(Ordering::Relaxed);
                while go_on() {
                    match catch_unwind(AssertUnwindSafe(|| duty(&app, &go_on))) {
                        Ok(Ok(())) => thread::park_timeout(Duration::from_millis(pause)),
                        failure => {
                            let error =
                                failure.ok().and_then(Result::err).map(|error| error.to_string());
                            tracing::error!(
                                duty = name,
                                error,
                                "background work failed and will be tried again"
                            );
                            thread::park_timeout(PAUSE_AFTER_FAILURE);
                        }
                    }
                }
            };
            worker.threads.push(
                thread::Builder::new().name(name.into()).spawn(repeat).during("start a worker")?,
            );
        }
        Ok(worker)
    }

    /// For a process that is about to end. Work that takes longer is left: its job comes back when
    /// the lease runs out, and the index goes on from its last commit.
    pub fn stop_within(mut self, patience: Duration) {
        let (threads, asked) = (std::mem::take(&mut self.threads), Instant::now());
        self.stopping.store(true, Ordering::Relaxed);
        threads.iter().for_each(|thread| thread.thread().unpark());
        while asked.elapsed() < patience && !threads.iter().all(JoinHandle::is_finished) {
            thread::sleep(Duration::from_millis(20));
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::Relaxed);
        for thread in self.threads.drain(..) {
            thread.thread().unpark();
            thread.join().ok();
        }
    }
}
