//! The frontier sweep: factoring with a perfect memo.
//!
//! Components are decided in one fixed order. All that matters of the past is a small key about the
//! frontier, the nodes with links both behind and ahead, so equal keys merge and their
//! probability masses add. Mass that can no longer fail, or no longer work, leaves at once.
//!
//! The [`driver`] does the merging for any [`kernel::Kernel`], which says what a key means, and
//! under any [`Policy`], which may thin each level. The [`packed`] kernel is the fast one, and the
//! [`loose`] kernel answers every question.

mod driver;
mod kernel;
mod loose;
mod packed;
mod plan;
mod recorder;
mod records;
mod supply;
mod switches;
mod thinning;

use crate::budget::{Budget, Limit};
pub use driver::{Loss, Outcome, Place, Policy};
use kernel::Traceable;
pub use loose::{Questioned, reach_each};
pub use plan::Plan;
pub use recorder::{FAILS, FIRST_STATE, Recording, Supply, UNDECIDED, WORKS};
pub use supply::supply;
pub use thinning::{Thinning, with_sortable_copy};

/// Something to do with whichever kernel suits a plan.
trait Job {
    type Output;

    fn run(self, kernel: &impl Traceable) -> Result<Self::Output, Limit>;
}

struct Sweep<'a, 'b> {
    plan: &'a Plan,
    policy: &'a dyn Policy,
    budget: &'a mut Budget<'b>,
}

impl Job for Sweep<'_, '_> {
    type Output = Outcome;

    fn run(self, kernel: &impl Traceable) -> Result<Outcome, Limit> {
        driver::run(kernel, self.plan.steps.len(), self.policy, self.budget)
    }
}

/// Sweeps on the smallest key that holds the plan's states.
pub fn run(plan: &Plan, policy: &dyn Policy, budget: &mut Budget) -> Result<Outcome, Limit> {
    if let Some(outcome) = packed::run_mixed(plan, policy, budget) {
        return outcome;
    }
    let job = Sweep { plan, policy, budget };
    packed::run(plan, job).unwrap_or_else(|job| loose::run(plan, job))
}

struct Record<'a, 'b>(Sweep<'a, 'b>);

impl Job for Record<'_, '_> {
    type Output = Recording;

    fn run(self, kernel: &impl Traceable) -> Result<Recording, Limit> {
        let Sweep { plan, policy, budget } = self.0;
        recorder::record(&mut kernel.transitions(), plan, policy, budget)
    }
}

/// Sweeps, and notes where each state goes. The probabilities matter to `policy` alone.
pub fn record(plan: &Plan, policy: &dyn Policy, budget: &mut Budget) -> Result<Recording, Limit> {
    let job = Record(Sweep { plan, policy, budget });
    packed::run(plan, job).unwrap_or_else(|job| loose::run(plan, job))
}

#[cfg(test)]
mod tests;
