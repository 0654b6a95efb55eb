//! The kinds of key, each for the questions that it answers best.

mod counting;
pub mod few_arcs;
pub mod matrix;
mod partition;
mod reachability;
mod selector;
mod supply;

use super::kernel::Kernel;
use super::{Pass, Plan, Recording, Totals, driver, recorder};
use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
pub use selector::SelectorPlan;
pub use supply::{ExitLabel, ExitLabels, record_supply};

/// The kernels that tell whether a network works, the fastest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KernelKind {
    /// A key says how the frontier is grouped. It connects all terminals over two-way links.
    Partition,
    /// A key is a partition, with the terminals in each group. It counts them over two-way links.
    Tally,
    /// A key says who reaches whom, as a matrix of bits. It reaches all terminals.
    Matrix,
    /// A key is a partition and a few one-way links between its groups. It reaches all terminals.
    FewArcs,
    /// A key says who reaches whom, as a list, and counts terminals. It serves every question.
    Reachability,
}

impl KernelKind {
    /// Whether it has a key with room for the frontier and the event bits of `plan`.
    pub fn has_room_for(self, plan: &Plan) -> bool {
        self.run(plan, &[], &mut Nothing).is_some()
    }

    /// Sweeps a plan that it serves, on the shortest key that has room. [`Self::Matrix`] and
    /// [`Self::FewArcs`] stop with [`Limit::KeyOverflow`] if a state turns out not to fit.
    pub fn sweep(self, plan: &Plan, pass: Pass, budget: &mut Budget) -> Result<Totals, Limit> {
        self.run(plan, pass.chances, &mut Sweep(plan, pass, budget)).unwrap_or(Err(TOO_WIDE))
    }

    /// Like [`Self::sweep`], and keeps the diagram.
    pub fn record(self, plan: &Plan, pass: Pass, budget: &mut Budget) -> Result<Recording, Limit> {
        self.run(plan, pass.chances, &mut Record(pass, budget)).unwrap_or(Err(TOO_WIDE))
    }

    fn run<J: Job>(self, plan: &Plan, chances: &[Probability], job: &mut J) -> Option<J::Output> {
        match self {
            Self::Partition => partition::connect::run(plan, chances, job),
            Self::Tally => partition::tally::run(plan, chances, job),
            Self::Matrix => matrix::run(plan, chances, job),
            Self::FewArcs => few_arcs::run(plan, chances, job),
            Self::Reachability => reachability::run(plan, chances, job),
        }
    }
}

/// A plan that no faster kernel has room for goes to the general one, so its limit is the limit.
const TOO_WIDE: Limit = Limit::Width(reachability::WIDEST);

/// Something to do with a kernel, whose type depends on the length of key that a plan needs.
pub trait Job {
    type Output;

    fn run<K: Kernel<Note = ()>>(&mut self, kernel: impl FnOnce() -> K) -> Self::Output;
}

struct Nothing;

impl Job for Nothing {
    type Output = ();

    fn run<K>(&mut self, _: impl FnOnce() -> K) {}
}

struct Sweep<'a, 'b>(&'a Plan, Pass<'a>, &'a mut Budget<'b>);

impl Job for Sweep<'_, '_> {
    type Output = Result<Totals, Limit>;

    fn run<K: Kernel<Note = ()>>(&mut self, kernel: impl FnOnce() -> K) -> Self::Output {
        driver::sweep(&kernel(), self.0, self.1, self.2)
    }
}

struct Record<'a, 'b>(Pass<'a>, &'a mut Budget<'b>);

impl Job for Record<'_, '_> {
    type Output = Result<Recording, Limit>;

    fn run<K: Kernel<Note = ()>>(&mut self, kernel: impl FnOnce() -> K) -> Self::Output {
        recorder::record(&kernel(), self.0, self.1)
    }
}
