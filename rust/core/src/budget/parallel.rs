//! Sharing tasks out among threads. The threads end with the call, so a fork finds none.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

use super::{Budget, Limit};

impl Budget<'_> {
    /// How many threads may work at once.
    pub(crate) fn threads(&self) -> usize {
        // Asking the system means reading files.
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores =
            || *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from));
        self.threads.unwrap_or_else(cores).max(1)
    }

    /// Does `work` on every task, with a thread for each of `workers`, the first being this one.
    /// Which worker gets which task varies, so no result may depend on it.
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
        let serve = |worker: &mut W, budget: &mut Budget| {
            let mut tasks = std::iter::from_fn(next_task);
            if let Err(limit) = tasks.try_for_each(|task| work(worker, task, budget)) {
                first_limit.get_or_init(|| limit);
                budget.shared.halted.store(true, Relaxed);
            }
        };
        let (own, others) = workers.split_first_mut().expect("there is a worker");
        let (deadline, max_memory) = (self.deadline, self.max_memory);
        thread::scope(|scope| {
            for worker in others {
                let (shared, serve) = (self.shared.clone(), &serve);
                let help = move || {
                    serve(
                        worker,
                        &mut Budget { deadline, max_memory, shared, ..Budget::default() },
                    );
                };
                // If the system refuses a thread, the others do its share.
                drop(thread::Builder::new().spawn_scoped(scope, help));
            }
            serve(own, self);
        });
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
