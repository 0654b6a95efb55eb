//! Sharing tasks out among threads.
//!
//! There is no pool. The threads end with the call that started them, so the process can safely
//! fork between calls.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

use super::machine::left_under_rlimits;
use super::{Budget, Limit, OBSERVER_INTERVAL};

/// The address space that a thread may take unclaimed. The GNU allocator maps this much for a
/// moment to give the thread a heap of its own, and keeps half of it.
const SPACE_PER_THREAD: usize = 128 << 20;
/// Under a resource limit, the further threads may take what is left divided by this. More threads
/// would be faster, but would leave less room for the states.
const THREAD_SPACE_DIVISOR: usize = 2;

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
    /// space of one thread, and the first belongs to the calling thread. Which worker gets which
    /// task varies, so no result may depend on it.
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
        let (tasks, first_limit) = (Mutex::new(tasks), OnceLock::new());
        let next_task = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
        let halt = |limit: Limit, budget: &Budget| {
            first_limit.get_or_init(|| limit);
            budget.shared.halted.store(true, Relaxed);
        };
        let take_tasks = |worker: &mut W, budget: &mut Budget| {
            let mut tasks = std::iter::from_fn(next_task);
            if let Err(limit) = tasks.try_for_each(|task| work(worker, task, budget)) {
                halt(limit, budget);
            }
        };
        let (own, others) = workers.split_first_mut().expect("there is a worker");
        let Self { deadline, max_memory, set_aside, .. } = *self;
        let busy = &AtomicUsize::new(0);
        let (claimed, caller) = (AtomicUsize::new(0), thread::current());
        thread::scope(|scope| {
            let start = |worker| {
                let (shared, take_tasks, claimed, caller) =
                    (self.shared.clone(), &take_tasks, &claimed, &caller);
                let run = move || {
                    let mut budget =
                        Budget { deadline, max_memory, set_aside, shared, ..Budget::default() };
                    take_tasks(worker, &mut budget);
                    claimed.fetch_add(budget.claimed, Relaxed);
                    busy.fetch_sub(1, Relaxed);
                    caller.unpark();
                };
                busy.fetch_add(1, Relaxed);
                // If the system refuses a thread, the others do its share.
                thread::Builder::new()
                    .spawn_scoped(scope, run)
                    .inspect_err(|_| _ = busy.fetch_sub(1, Relaxed))
                    .ok()
            };
            let spawned: Vec<_> = others.iter_mut().filter_map(start).collect();
            take_tasks(own, self);
            // Only this thread has the observer, so it keeps looking for an interruption while the
            // others finish. One that panics never lowers `busy`, hence the second test.
            while busy.load(Relaxed) > 0 && !spawned.iter().all(|thread| thread.is_finished()) {
                thread::park_timeout(OBSERVER_INTERVAL);
                self.check().unwrap_or_else(|limit| halt(limit, self));
            }
        });
        self.claimed = self.claimed.wrapping_add(claimed.into_inner());
        self.shared.halted.store(false, Relaxed);
        first_limit.into_inner().map_or(Ok(()), Err)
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
