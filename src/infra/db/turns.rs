//! The order in which writers get the write lock. Neither a mutex nor SQLite is fair: a loop of short
//! transactions would take the lock again before a waiting writer woke up.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::Path;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_micros(500);

#[derive(Default)]
struct Line {
    is_taken: bool,
    tickets: u64,
    waiting: BTreeSet<(Instant, u64)>,
}

/// This process's writers queue here, where waiting holds no connection.
#[derive(Default)]
pub(super) struct Turns {
    line: Mutex<Line>,
    moved: Condvar,
}

pub(super) struct Turn<'a>(&'a Turns);

impl Turns {
    fn line(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has_waiters(&self) -> bool {
        !self.line().waiting.is_empty()
    }

    /// Writers go in the order of their `place`. `None` once the deadline has passed.
    pub fn take(&self, place: Instant, deadline: Instant) -> Option<Turn<'_>> {
        let mut line = self.line();
        line.tickets += 1;
        let own = (place, line.tickets);
        line.waiting.insert(own);
        let must_wait = |line: &mut Line| line.is_taken || line.waiting.first() != Some(&own);
        let patience = deadline.saturating_duration_since(Instant::now());
        let (mut line, waited) = self
            .moved
            .wait_timeout_while(line, patience, must_wait)
            .unwrap_or_else(PoisonError::into_inner);
        line.waiting.remove(&own);
        if waited.timed_out() {
            self.moved.notify_all();
            return None;
        }
        line.is_taken = true;
        Some(Turn(self))
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.line().is_taken = false;
        self.0.moved.notify_all();
    }
}

/// Tries until it works or the deadline has passed.
pub(super) fn poll<E>(
    deadline: Instant,
    mut attempt: impl FnMut() -> Result<bool, E>,
) -> Result<bool, E> {
    while !attempt()? {
        if Instant::now() >= deadline {
            return Ok(false);
        }
        std::thread::sleep(POLL);
    }
    Ok(true)
}

/// A process holds this file's lock while it waits for SQLite's, so the one that has just written
/// cannot pass it. It only orders writers: where it cannot be had, they go on without it.
pub(super) struct Gate(Option<File>);

impl Gate {
    /// Long enough for any step, and short enough that a suspended process stops nobody.
    const PATIENCE: Duration = Duration::from_millis(200);

    pub fn at(path: Option<&Path>) -> Self {
        Self(path.and_then(|it| File::open(it).or_else(|_| File::create(it)).ok()))
    }

    pub fn pass<T>(&self, deadline: Instant, take_lock: impl FnOnce() -> T) -> T {
        let Some(file) = &self.0 else { return take_lock() };
        let attempt = || match file.try_lock() {
            Err(std::fs::TryLockError::WouldBlock) => Ok(false),
            other => other.map(|()| true),
        };
        poll(deadline.min(Instant::now() + Self::PATIENCE), attempt).ok();
        let outcome = take_lock();
        file.unlock().ok();
        outcome
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writers_go_by_their_place_and_one_that_gives_up_holds_nobody_back() {
        let (turns, order, now) = (Turns::default(), Mutex::new(Vec::new()), Instant::now());
        let [soon, late] = [1, 600].map(|it| now + Duration::from_secs(it));
        std::thread::scope(|scope| {
            let held = turns.take(now, late);
            for (count, (name, place)) in [("step", soon), ("payment", now)].into_iter().enumerate()
            {
                let (turns, order) = (&turns, &order);
                scope.spawn(move || {
                    let _turn = turns.take(place, late);
                    order.lock().unwrap().push(name);
                });
                assert_eq!(poll::<()>(late, || Ok(turns.line().waiting.len() > count)), Ok(true));
            }
            assert!(turns.take(now, now).is_none());
            drop(held);
        });
        assert_eq!(*order.lock().unwrap(), ["payment", "step"]);
    }
}
