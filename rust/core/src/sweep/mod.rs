//! The frontier sweep: factoring with a perfect memo.
//!
//! Links are decided in one fixed order. All that matters of the past is a small key about the
//! frontier, the nodes with links both behind and ahead, so equal keys merge and their
//! probability masses add. Mass that can no longer fail, or no longer work, leaves at once.
//!
//! The [`driver`] does the merging for any [`space::StateSpace`], which says what a key means, and
//! under any [`driver::Policy`], which may read or thin each level.

mod batch;
mod connectivity;
mod driver;
mod partition;
mod plan;
mod space;
mod table;

use crate::budget::{Budget, Limit};
use connectivity::Connectivity;
use driver::KeepAll;
pub use driver::Outcome;
use partition::Partition;
pub use plan::Plan;

/// Whether the plan's terminals are connected, swept on the narrowest key that holds its frontier.
pub fn connectivity(plan: &Plan, budget: &mut Budget) -> Result<Outcome, Limit> {
    if plan.width() <= u64::SLOTS {
        driver::run(&Connectivity::<u64>::new(plan), &mut KeepAll, budget)
    } else if plan.width() <= u128::SLOTS {
        driver::run(&Connectivity::<u128>::new(plan), &mut KeepAll, budget)
    } else {
        Err(Limit::Width(u128::SLOTS))
    }
}

#[cfg(test)]
mod tests;
