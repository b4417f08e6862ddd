//! Parallel work on rayon's threads, without letting them sleep.
//!
//! A residual evaluation of a small run lasts a tenth of a millisecond. Rayon's threads fall asleep in the serial work
//! between two, and waking them took a fifth of such a run's time. Here they yield the core instead.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// Runs its closure when dropped, so also on a panic.
struct Finally<F: Fn()>(F);

impl<F: Fn()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

/// Runs what work there is until `done`.
fn help_until(done: impl Fn() -> bool) {
    while !done() {
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::yield_now();
        }
    }
}

/// Runs `job` on a new pool of `threads` threads, which stay awake until it ends.
pub fn on_threads<T: Send>(threads: usize, job: impl FnOnce() -> T + Send) -> Result<T, rayon::ThreadPoolBuildError> {
    let (pool, done) = (rayon::ThreadPoolBuilder::new().num_threads(threads).build()?, AtomicBool::new(false));
    Ok(pool.scope(|scope| {
        let (leader, done) = (rayon::current_thread_index(), &done);
        scope.spawn_broadcast(move |_, thread| {
            help_until(|| Some(thread.index()) == leader || done.load(Ordering::Relaxed))
        });
        let _release = Finally(|| done.store(true, Ordering::Relaxed));
        job()
    }))
}

/// `work` of each item, in order. Each thread takes the next item when it is free.
pub(crate) fn map<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    const UNPOISONED: &str = "no work is done under a lock";
    let items: Vec<T> = items.into_iter().collect();
    let (count, threads) = (items.len(), rayon::current_num_threads());
    let (queue, results) = (Mutex::new(items.into_iter().enumerate()), Mutex::new(Vec::with_capacity(count)));
    let busy = AtomicUsize::new(threads.min(count).max(1));
    let take_turns = || {
        let _leave = Finally(|| _ = busy.fetch_sub(1, Ordering::Release));
        for (index, item) in std::iter::from_fn(|| queue.lock().expect(UNPOISONED).next()) {
            let result = work(item);
            results.lock().expect(UNPOISONED).push((index, result));
        }
    };
    rayon::in_place_scope(|scope| {
        (1..threads.min(count)).for_each(|_| scope.spawn(|_| take_turns()));
        take_turns();
        help_until(|| busy.load(Ordering::Acquire) == 0);
    });
    let mut results = results.into_inner().expect(UNPOISONED);
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
