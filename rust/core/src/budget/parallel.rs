//! Sharing tasks out among threads.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::machine::left_under_rlimits;
use super::{Budget, Limit, OBSERVER_INTERVAL};

/// The address space that a thread may take unclaimed. The GNU allocator maps this much for a
/// moment to give the thread a heap of its own, and keeps half of it.
const SPACE_PER_THREAD: usize = 128 << 20;
/// Under a resource limit, the further threads may take what is left divided by this. More threads
/// would be faster, but would leave less room for the states.
const THREAD_SPACE_DIVISOR: usize = 2;
/// A thread that has run out of tasks waits this long for the others before it sleeps. Waking it
/// takes about a tenth of that, which is much beside a small level. Longer would waste the core.
const LINGERING: Duration = Duration::from_micros(500);

impl Budget<'_> {
    /// How many threads may work at once.
    pub fn threads(&self) -> usize {
        // Asking the system means reading files, so it is asked only once.
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores =
            || *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from));
        let wanted = self.threads.unwrap_or_else(cores).max(1);
        let affordable =
            |left: usize| 1 + left / THREAD_SPACE_DIVISOR / (SPACE_PER_THREAD + self.set_aside);
        left_under_rlimits().map_or(wanted, |left| wanted.min(affordable(left)))
    }

    /// Does `work` on every task, with a thread for each of `workers`. A worker is the working
    /// space of one thread. Which worker gets which task varies, so no result may depend on it.
    ///
    /// The first limit that any thread meets stops them all, and is the one returned.
    pub(crate) fn share_out<W: Send, T>(
        &mut self,
        workers: &mut [W],
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut W, T, &mut Budget) -> Result<(), Limit> + Sync,
    ) -> Result<(), Limit> {
        if let [only] = workers {
            return { tasks }.try_for_each(|task| work(only, task, self));
        }
        let (threads, workers, tasks) =
            (workers.len(), Mutex::new(workers.iter_mut()), Mutex::new(tasks));
        self.on_threads(threads, &|budget| {
            let worker = next_of(&workers).expect("each thread has a worker");
            std::iter::from_fn(|| next_of(&tasks)).try_for_each(|task| work(worker, task, budget))
        })
    }

    /// Runs `job` once on each of so many `threads`, this one among them. If the system refuses
    /// threads, it runs only on this one.
    fn on_threads(
        &mut self,
        threads: usize,
        job: &(dyn Fn(&mut Budget) -> Result<(), Limit> + Sync),
    ) -> Result<(), Limit> {
        let mut crew = std::mem::take(&mut self.crew);
        let Some(pool) = crew.pool(threads - 1) else { return job(self) };
        let first_limit = OnceLock::new();
        let halt = |limit: Limit, budget: &Budget| {
            first_limit.get_or_init(|| limit);
            budget.shared.halted.store(true, Relaxed);
        };
        let Self { deadline, max_memory, set_aside, .. } = *self;
        let (claimed, busy, caller) =
            (&AtomicUsize::new(0), &AtomicUsize::new(threads), &thread::current());
        let take_turn = &|budget: &mut Budget| {
            let turn = Turn { busy, caller };
            job(budget).unwrap_or_else(|limit| halt(limit, budget));
            drop(turn);
            linger(busy);
        };
        pool.in_place_scope(|scope| {
            for _ in 1..threads {
                let shared = self.shared.clone();
                scope.spawn(move |_| {
                    let mut budget =
                        Budget { deadline, max_memory, set_aside, shared, ..Budget::default() };
                    take_turn(&mut budget);
                    claimed.fetch_add(budget.claimed, Relaxed);
                });
            }
            take_turn(self);
            // Only this thread has the observer, so it keeps looking for an interruption while the
            // others finish.
            while busy.load(Relaxed) > 0 {
                thread::park_timeout(OBSERVER_INTERVAL);
                self.check().unwrap_or_else(|limit| halt(limit, self));
            }
        });
        self.crew = crew;
        self.claimed = self.claimed.wrapping_add(claimed.load(Relaxed));
        self.shared.halted.store(false, Relaxed);
        first_limit.into_inner().map_or(Ok(()), Err)
    }
}

fn next_of<I: Iterator>(shared: &Mutex<I>) -> Option<I::Item> {
    shared.lock().unwrap_or_else(PoisonError::into_inner).next()
}

/// A thread's part in sharing out some tasks. It ends when this is dropped, also by a panic.
struct Turn<'a> {
    /// How many threads have not ended theirs.
    busy: &'a AtomicUsize,
    caller: &'a Thread,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        if self.busy.fetch_sub(1, Relaxed) == 1 {
            self.caller.unpark();
        }
    }
}

/// Stays awake for a moment while other threads are `busy`, and lets any other process go first.
fn linger(busy: &AtomicUsize) {
    let start = Instant::now();
    while busy.load(Relaxed) > 0 && start.elapsed() < LINGERING {
        thread::yield_now();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_task_is_done_once() {
        let mut sums = [0; 3];
        let add = |sum: &mut usize, task, _: &mut Budget| {
            *sum += task;
            Ok(())
        };
        assert_eq!(Budget::default().share_out(&mut sums, 1..=1000, add), Ok(()));
        assert_eq!(sums.iter().sum::<usize>(), 500_500);
    }

    #[test]
    fn a_limit_in_one_thread_stops_them_all() {
        let work = |(): &mut (), task, budget: &mut Budget| match task {
            0 => loop {
                budget.poll(1)?;
            },
            _ => budget.claim(100),
        };
        let mut budget = Budget::default().with_max_memory(10);
        assert_eq!(budget.share_out(&mut [(); 2], 0..2, work), Err(Limit::Memory(10)));
    }
}
