//! Handing tasks to workers outside this computation, such as other processes or machines.

use super::{Budget, Limit};

/// Something that gets tasks done elsewhere. Tasks and their outcomes travel as bytes.
pub trait Executor {
    /// Has the crate's `run_task` called on each of the `tasks`, and passes the outcomes to
    /// `receive` in the same order, for as long as that returns true. It may end early if the time
    /// runs out.
    fn run(&mut self, tasks: Vec<Vec<u8>>, receive: &mut dyn FnMut(&[u8]) -> bool);
}

impl Budget<'_> {
    pub(crate) fn has_executor(&self) -> bool {
        self.executor.is_some()
    }

    /// Runs `work` as a worker of the executor would, which has no executor and is forced to
    /// nothing. All that it has claimed is released afterwards.
    pub(crate) fn as_job<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = (self.executor.take(), std::mem::take(&mut self.is_split_forced));
        let result = self.scope(work);
        (self.executor, self.is_split_forced) = before;
        result
    }

    /// Sends `tasks` to the executor, and passes the outcomes to `receive` until that fails. They
    /// make up the progress of the current phase.
    pub(crate) fn send_out(
        &mut self,
        tasks: Vec<Vec<u8>>,
        mut receive: impl FnMut(&[u8]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let executor = self.executor.take().expect("there is an executor");
        let (count, mut done, mut ending) = (tasks.len(), 0, Ok(()));
        executor.run(tasks, &mut |outcome| {
            done += 1;
            self.report(done as f64 / count as f64);
            ending = receive(outcome).and_then(|()| self.check());
            ending.is_ok()
        });
        self.executor = Some(executor);
        ending.and(if done < count { Err(Limit::Time) } else { Ok(()) })
    }
}
