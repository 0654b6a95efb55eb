//! Many rows of probabilities, shared out among vector lanes and threads.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::Model;
use super::folds::{FIRST_INPUT, Folder};
use crate::budget::{Budget, Limit};
use crate::{Probability, Rows};

/// Rows taken at once: two vectors of the widest kind.
const LANES: usize = 16;
/// About so many nodes and terms, times rows, make a task that is worth handing to a thread.
const WORK_PER_TASK: usize = 1 << 19;
/// A gradient keeps every node's values, so on larger diagrams it takes one row at a time.
const MOST_NODES_FOR_LANES: u64 = 1 << 19;

/// Which of the two values is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The reliability.
    Working,
    /// The unreliability.
    Failing,
}

impl Model {
    /// Fills in one value for each row.
    pub fn values(
        &self,
        rows: &impl Rows,
        side: Side,
        values: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        fn of<const L: usize>(
            model: &Model,
            side: Side,
        ) -> impl Fn(&mut Folder<L>, &mut [f64], &mut Budget) -> Result<(), Limit> {
            move |folder, values, budget| {
                values.copy_from_slice(&folder.value(model, side, budget)?[..values.len()]);
                Ok(())
            }
        }
        match values.len() < LANES / 4 {
            true => self.each_batch(rows, values, 1, of::<1>(self, side), budget),
            false => self.each_batch(rows, values, 1, of::<LANES>(self, side), budget),
        }
    }

    /// Fills in, row after row, the derivative of the reliability by the `p` of each input.
    pub fn gradients(
        &self,
        rows: &impl Rows,
        gradients: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        fn of<const L: usize>(
            model: &Model,
        ) -> impl Fn(&mut Folder<L>, &mut [f64], &mut Budget) -> Result<(), Limit> {
            move |folder, gradients, budget| {
                folder.influence(model, Probability::NEVER, budget)?;
                for (lane, row) in gradients.chunks_mut(model.input_count).enumerate() {
                    for (slope, influence) in row.iter_mut().zip(&folder.influences[FIRST_INPUT..])
                    {
                        *slope = influence.as_ref().map_or(0.0, |it| it.birnbaum[lane]);
                    }
                }
                Ok(())
            }
        }
        let width = self.input_count.max(1);
        match gradients.len() < width * LANES / 4 || self.stats.states > MOST_NODES_FOR_LANES {
            true => self.each_batch(rows, gradients, width, of::<1>(self), budget),
            false => self.each_batch(rows, gradients, width, of::<LANES>(self), budget),
        }
    }

    /// Loads `L` rows at a time, and lets `fold` fill in their `width` results each.
    fn each_batch<const L: usize>(
        &self,
        rows: &impl Rows,
        results: &mut [f64],
        width: usize,
        fold: impl Fn(&mut Folder<L>, &mut [f64], &mut Budget) -> Result<(), Limit> + Sync,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let rows_per_task = (WORK_PER_TASK / (self.stats.states as usize + 8 * self.terms.len()))
            .max(1)
            .next_multiple_of(L);
        let task_count = results.len().div_ceil(width * rows_per_task);
        let done = AtomicUsize::new(0);
        let work =
            |folder: &mut Folder<L>, (task, results): (usize, &mut [f64]), budget: &mut Budget| {
                folder.prepare(self, budget)?;
                for (batch, results) in results.chunks_mut(width * L).enumerate() {
                    let inputs = &mut folder.terms[FIRST_INPUT..][..self.input_count];
                    for lane in 0..results.len() / width {
                        let row = task * rows_per_task + batch * L + lane;
                        for (component, input) in inputs.iter_mut().enumerate() {
                            Probability { p: input.p[lane], q: input.q[lane] } =
                                rows.get(row, component);
                        }
                    }
                    fold(folder, results, budget)?;
                }
                budget.report((done.fetch_add(1, Relaxed) + 1) as f64 / task_count as f64);
                Ok(())
            };
        budget.begin_phase(1.0);
        let threads = if task_count > 1 { budget.threads().min(task_count) } else { 1 };
        let mut folders: Vec<Folder<L>> = (0..threads).map(|_| Folder::default()).collect();
        let tasks = results.chunks_mut(width * rows_per_task).enumerate();
        budget.scope(|budget| budget.share_out(&mut folders, tasks, work))
    }
}
