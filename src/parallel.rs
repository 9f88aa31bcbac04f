//! Fork-join on scoped threads, for work done while a lazy cache is being filled.
//!
//! rayon is not safe there: a worker that waits steals other jobs, and one of those may ask for the same cache.

use std::sync::{Mutex, OnceLock, PoisonError};

/// Fewer items than this do not repay a thread.
pub(crate) const CHUNK: usize = 8192;

pub(crate) fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// Runs `work` on every job, on as many threads as there are cores and jobs.
pub(crate) fn for_each<J: Send>(jobs: impl ExactSizeIterator<Item = J> + Send, work: impl Fn(J) + Sync) {
    let threads = cores().min(jobs.len());
    if threads <= 1 {
        return jobs.for_each(work);
    }
    let jobs = Mutex::new(jobs);
    let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // Where no thread can be had, this one does all the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, drain);
        }
        drain();
    });
}

/// Sets each item to `value(its index)`, in parallel where there are enough of them to repay a thread.
pub(crate) fn fill<T: Send>(items: &mut [T], value: impl Fn(usize) -> T + Sync) {
    for_each(items.chunks_mut(CHUNK).enumerate(), |(chunk, items)| {
        for (offset, item) in items.iter_mut().enumerate() {
            *item = value(chunk * CHUNK + offset);
        }
    });
}
