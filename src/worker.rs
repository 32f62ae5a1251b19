//! The threads that work beside the web server. Each has its own, so that a dead mail server
//! delays neither expiry nor the index.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::app::App;
use crate::error::{During, Result};
use crate::queue::JobKind;
use crate::search::saved;
use crate::upkeep;

const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(5);

type Duty = fn(&App, &AtomicBool) -> Result<()>;

/// Each duty runs at start, which makes up for downtime, and then after each pause.
const DUTIES: [(&str, Duration, Duty); 8] = [
    ("index", Duration::from_millis(400), |app, _| app.index.catch_up(&app.archive)),
    ("mail", Duration::from_millis(700), |app, stopping| {
        upkeep::run_jobs(&app.archive, &[JobKind::SendMail], || !stopping.load(Ordering::Relaxed))
            .map(drop)
    }),
    ("copies", Duration::from_millis(500), |app, stopping| {
        upkeep::run_jobs(&app.archive, &[JobKind::MakeCopies], || !stopping.load(Ordering::Relaxed))
            .map(drop)
    }),
    ("ocr", Duration::from_secs(2), |app, stopping| {
        let go_on = || app.archive.programs.has_ocr() && !stopping.load(Ordering::Relaxed);
        upkeep::run_jobs(&app.archive, &[JobKind::ReadPage], go_on).map(drop)
    }),
    ("deliveries", Duration::from_millis(500), |app, stopping| {
        upkeep::run_jobs(&app.archive, &[JobKind::TakeDelivery], || {
            !stopping.load(Ordering::Relaxed)
        })
        .map(drop)
    }),
    ("inbox", Duration::from_secs(10), |app, stopping| {
        let mut inbox = app.inbox.lock().unwrap_or_else(PoisonError::into_inner);
        inbox.look(&app.archive, || !stopping.load(Ordering::Relaxed))
    }),
    ("searches", Duration::from_secs(60), |app, _| {
        saved::announce_new_matches(&app.archive, &app.index)
    }),
    ("sweep", Duration::from_secs(30), |app, _| upkeep::sweep(&app.archive).map(drop)),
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
                while !stopping.load(Ordering::Relaxed) {
                    match catch_unwind(AssertUnwindSafe(|| duty(&app, &stopping))) {
                        Ok(Ok(())) => thread::park_timeout(pause),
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
