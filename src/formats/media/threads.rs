//! Works on the pages of one file on several cores, as far as the sandbox's memory allows.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::FileError;

const MOST_THREADS: usize = 4;
/// Of the pictures that are decoded at the same time. JPEG 2000 needs about 20 bytes for each.
const MOST_PIXELS: u64 = 80_000_000;
/// As much as the main thread has, since the renderer recurses.
const STACK: usize = 8 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Threads(usize);

impl Threads {
    /// For a file whose largest picture has so many pixels.
    pub fn for_pictures_of(pixels: u64) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
        Self(((MOST_PIXELS / pixels.max(1)) as usize).clamp(1, cores))
    }

    /// The results for `0..count`, in order. Each thread gets its own `work` from `start`.
    pub fn map<T: Send, Work: FnMut(usize) -> Result<T, FileError>>(
        self,
        count: usize,
        start: impl Fn() -> Work + Sync,
    ) -> Result<Vec<T>, FileError> {
        let next = AtomicUsize::new(0);
        let run = || {
            let (mut work, mut done) = (start(), Vec::new());
            while let Some(at) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|it| *it < count)
            {
                done.push((at, work(at).inspect_err(|_| next.store(count, Ordering::Relaxed))));
            }
            done
        };
        let mut all = std::thread::scope(|scope| {
            // A thread that cannot start leaves its share to the others.
            let spawn =
                |_| std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, run).ok();
            let others: Vec<_> = (1..self.0.min(count)).filter_map(spawn).collect();
            let mut all = run();
            for other in others {
                all.extend(other.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
            }
            all
        });
        all.sort_by_key(|it| it.0);
        all.into_iter().map(|it| it.1).collect()
    }
}
