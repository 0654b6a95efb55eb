//! Many rows of probabilities, shared out among vector lanes and threads.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::Model;
use crate::algebra::Rows;
use crate::analysis::symbolic::TermValues;
use crate::budget::{Budget, Limit};

/// The rows that are taken at once, which fill two vectors of the widest kind.
pub const LANES: usize = 16;
/// About this many nodes, times rows, make a task. Smaller tasks would even out the threads better,
/// but not repay the cost of starting one.
const WORK_PER_TASK: usize = 1 << 19;
/// Loading and evaluating a term takes about as long as folding this many nodes.
const WORK_PER_TERM: usize = 8;

/// So many rows go faster in lanes, some of them idle, than one by one.
const FEWEST_ROWS_FOR_LANES: usize = LANES / 4;

/// Something that a model answers for each row, `L` rows at a time.
pub trait RowAnalysis<const L: usize>: Sync {
    /// Working space for one thread.
    type Scratch: Default + Send;
    /// A model with more nodes than this takes its rows one by one.
    const MOST_NODES_FOR_LANES: u64 = u64::MAX;

    /// Fills in the `results` of up to `L` rows, given the values of all `terms` for those rows.
    fn run(
        &self,
        model: &Model,
        terms: &TermValues<L>,
        scratch: &mut Self::Scratch,
        results: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit>;
}

#[derive(Default)]
struct Worker<const L: usize, Scratch> {
    terms: TermValues<L>,
    scratch: Scratch,
}

impl Model {
    /// Runs `analysis` on all `rows`, each of which has `per_row` places in `results`.
    pub(super) fn each_row<A: RowAnalysis<LANES> + RowAnalysis<1>>(
        &self,
        analysis: &A,
        rows: &impl Rows,
        results: &mut [f64],
        per_row: usize,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let has_room = self.stats.states <= <A as RowAnalysis<LANES>>::MOST_NODES_FOR_LANES;
        match results.len() / per_row >= FEWEST_ROWS_FOR_LANES && has_room {
            true => self.each_row_in_lanes::<LANES, A>(analysis, rows, results, per_row, budget),
            false => self.each_row_in_lanes::<1, A>(analysis, rows, results, per_row, budget),
        }
    }

    fn each_row_in_lanes<const L: usize, A: RowAnalysis<L>>(
        &self,
        analysis: &A,
        rows: &impl Rows,
        results: &mut [f64],
        per_row: usize,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let term_count = self.tape.terms.0.len();
        let work_per_row = self.stats.states as usize + WORK_PER_TERM * term_count;
        let rows_per_task = (WORK_PER_TASK / work_per_row).max(1).next_multiple_of(L);
        let task_count = results.len().div_ceil(per_row * rows_per_task);
        let done = AtomicUsize::new(0);
        let threads = if task_count > 1 { budget.threads().min(task_count) } else { 1 };
        let mut workers: Vec<Worker<L, A::Scratch>> =
            (0..threads).map(|_| Worker::default()).collect();
        let tasks = results.chunks_mut(per_row * rows_per_task).enumerate();
        budget.begin_phase(1.0);
        budget.scope(|budget| {
            budget.share_out(&mut workers, tasks, |worker, (task, results), budget| {
                let Worker { terms, scratch } = worker;
                budget.enlarge(&mut terms.raw, term_count)?;
                let first_rows = (task * rows_per_task..).step_by(L);
                for (first_row, results) in first_rows.zip(results.chunks_mut(per_row * L)) {
                    let inputs = self.tape.inputs_in(terms);
                    for lane in 0..results.len() / per_row {
                        for (component, input) in inputs.iter_mut().enumerate() {
                            input.set_lane(lane, rows.get(first_row + lane, component));
                        }
                    }
                    self.tape.evaluate(terms);
                    analysis.run(self, terms, scratch, results, budget)?;
                    budget.poll(term_count)?;
                }
                budget.report((done.fetch_add(1, Relaxed) + 1) as f64 / task_count as f64);
                Ok(())
            })
        })
    }
}
