//! The places for running tasks, and the queue before them.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::process::Process;
use crate::infra::error::{Error, Result};

const LONGEST_WAIT: Duration = Duration::from_secs(30);
/// So many may always wait. More may, as long as they can expect their turn within `FAIR_WAIT`.
const FEW_WAITING: u32 = 32;
const FAIR_WAIT: Duration = Duration::from_secs(20);
/// Each waiter holds a thread.
pub(crate) const MOST_WAITING: usize = 256;

#[derive(Default)]
struct Pool {
    idle: Vec<Process>,
    busy: usize,
    waiting: u32,
    /// A moving average of how long a place is held.
    usual: Option<Duration>,
}

impl Pool {
    fn has_room_to_wait(&self, capacity: usize) -> bool {
        let is_soon = |usual| usual * self.waiting < FAIR_WAIT * capacity as u32;
        self.waiting < FEW_WAITING
            || ((self.waiting as usize) < MOST_WAITING && self.usual.is_some_and(is_soon))
    }
}

pub(super) struct Places {
    pub capacity: usize,
    pool: Mutex<Pool>,
    freed: Condvar,
}

/// Dropping it frees the place, and keeps its process for the next task.
pub(super) struct Place<'a> {
    places: &'a Places,
    pub process: Option<Process>,
    pub was_waited_for: bool,
    since: Instant,
}

impl Places {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, pool: Mutex::default(), freed: Condvar::new() }
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn are_taken(&self) -> bool {
        self.pool().busy >= self.capacity
    }

    /// Waits for a free place, and takes a running process along if there is one.
    pub fn take(&self) -> Result<Place<'_>> {
        let mut pool = self.pool();
        let was_waited_for = pool.busy >= self.capacity;
        if pool.has_room_to_wait(self.capacity) {
            pool.waiting += 1;
            let waited = self
                .freed
                .wait_timeout_while(pool, LONGEST_WAIT, |pool| pool.busy >= self.capacity);
            pool = waited.unwrap_or_else(PoisonError::into_inner).0;
            pool.waiting -= 1;
        }
        if pool.busy >= self.capacity {
            return Err(Error::busy());
        }
        pool.busy += 1;
        Ok(Place { places: self, process: pool.idle.pop(), was_waited_for, since: Instant::now() })
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        let (mut pool, held) = (self.places.pool(), self.since.elapsed());
        pool.busy -= 1;
        pool.idle.extend(self.process.take());
        pool.usual = Some(pool.usual.map_or(held, |usual| (usual * 31 + held) / 32));
        drop(pool);
        self.places.freed.notify_one();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_queue_is_allowed_only_while_it_moves_fast() {
        let has_room = |waiting, milliseconds: Option<u64>| {
            let usual = milliseconds.map(Duration::from_millis);
            Pool { waiting, usual, ..Pool::default() }.has_room_to_wait(2)
        };
        assert!(has_room(31, None) && has_room(31, Some(60_000)) && has_room(200, Some(100)));
        assert!(!has_room(32, None) && !has_room(200, Some(500)) && !has_room(256, Some(1)));
    }
}
