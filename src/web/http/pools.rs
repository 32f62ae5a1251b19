//! How much work of each kind runs at once. What finds its pool full waits without holding a thread,
//! and is told to come back if the queue is long or slow.

use std::sync::Arc;
use std::time::Duration;

use actix_web::web;
use tokio::sync::Semaphore;

use crate::infra::error::{During, Error, Result};
use crate::infra::sandbox::places;

const LONGEST_WAIT: Duration = Duration::from_secs(10);
const MOST_WAITING: usize = 512;
const USUAL: usize = 16;
/// These may all be waiting for the write lock.
const CHANGES: usize = 16;
/// More than wait for a renderer, so that pages that are already drawn get past those.
const PAGES: usize = places::MOST_WAITING + 32;
/// Each hash takes 19 MB.
const PASSWORDS: usize = 4;
/// Any worker may get all of the work at once, and downloads besides.
pub const THREADS_PER_WORKER: usize = USUAL + CHANGES + PAGES + PASSWORDS + 16;

#[derive(Clone, Copy)]
pub enum Pool {
    Usual,
    Changes,
    Pages,
    Passwords,
    /// Answers at once, without a thread or the database.
    Instant,
}

struct Queue {
    running: Arc<Semaphore>,
    waiting: Semaphore,
}

pub struct Pools([Queue; 4]);

impl Default for Pools {
    fn default() -> Self {
        let queue = |width| Queue {
            running: Arc::new(Semaphore::new(width)),
            waiting: Semaphore::new(MOST_WAITING),
        };
        Self([USUAL, CHANGES, PAGES, PASSWORDS].map(queue))
    }
}

impl Pools {
    /// Runs blocking work, within the request's span of the log.
    pub async fn run<T: Send + 'static>(
        &self,
        pool: Pool,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let [usual, changes, pages, passwords] = &self.0;
        let queue = match pool {
            Pool::Usual => usual,
            Pool::Changes => changes,
            Pool::Pages => pages,
            Pool::Passwords => passwords,
            Pool::Instant => return Ok(work()),
        };
        let in_queue = queue.waiting.try_acquire().map_err(|_| Error::busy())?;
        let place =
            tokio::time::timeout(LONGEST_WAIT, Arc::clone(&queue.running).acquire_owned()).await;
        let (place, span) = (place.map_err(|_| Error::busy())?, tracing::Span::current());
        drop(in_queue);
        // The place goes with the work, which runs on though the client may have left.
        let work = move || {
            let _place = place;
            span.in_scope(work)
        };
        web::block(work).await.during("run a handler")
    }
}
