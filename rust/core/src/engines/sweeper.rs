//! A block's plan, together with the sweep that was chosen for it.

use super::choice::{self, Choice, Engine, Task};
use crate::algebra::Chance;
use crate::budget::{Budget, Limit};
use crate::order::Search;
use crate::problem::{NodeId, Problem};
use crate::sweep::{KernelKind, Pass, Plan, Recording, Totals};

/// Starts the search for an order that suits the kernel which `block` is likely to get.
pub fn search_order<C: Chance>(block: &Problem<C>, budget: &mut Budget) -> Result<Search, Limit> {
    Search::new(block, choice::expected_kernel(block), budget)
}

pub struct Sweeper {
    pub plan: Plan,
    pub choice: Choice,
}

impl Sweeper {
    /// Plans a sweep of a reduced `block` that takes its nodes in `order`.
    pub fn new<C: Chance>(block: &Problem<C>, order: &[NodeId], task: Task) -> Self {
        let plan = Plan::new(block, order);
        Self { choice: choice::sweep_for(&plan, task), plan }
    }

    /// Sweeps for the value. Also returns the choice that ran to the end, which differs from
    /// [`Self::choice`] if that kernel overflowed.
    pub fn sweep(&self, pass: Pass, budget: &mut Budget) -> Result<(Totals, Choice), Limit> {
        self.run(|kernel| kernel.sweep(&self.plan, pass, budget))
    }

    /// Sweeps, and keeps the diagram. Its memory stays claimed.
    pub fn record(&self, pass: Pass, budget: &mut Budget) -> Result<Recording, Limit> {
        Ok(self.run(|kernel| kernel.record(&self.plan, pass, budget))?.0)
    }

    fn run<T>(
        &self,
        mut pass: impl FnMut(KernelKind) -> Result<T, Limit>,
    ) -> Result<(T, Choice), Limit> {
        let mut run = |choice| Ok((pass(kernel_of(choice))?, choice));
        match run(self.choice) {
            Err(Limit::KeyOverflow) => run(Choice::AFTER_OVERFLOW),
            finished => finished,
        }
    }
}

fn kernel_of(choice: Choice) -> KernelKind {
    let Engine::Sweep(kernel) = choice.engine else {
        unreachable!("a plan for each node's supply is never swept for one value")
    };
    kernel
}
