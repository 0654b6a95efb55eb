//! The frontier sweep: factoring with a perfect memo.
//!
//! Components are decided one by one, in the fixed order of a [`Plan`]. All that matters of the
//! past is a small *key* about the *frontier*, the nodes with links both behind and ahead. A
//! *state* is a key with the probability mass of arriving at it. States with equal keys have equal
//! futures, so they merge and their masses add. Mass that can no longer fail, or no longer work,
//! leaves at once. The states before one step are a *level*.
//!
//! | part | job |
//! |---|---|
//! | [`kernels`] | say what a key means for one kind of question, and how a step changes it |
//! | [`packed`], [`one_by_one`] | make a kernel of a rule on vectors of keys, or on one key |
//! | [`driver`] | sweeps any kernel for its value |
//! | [`recorder`] | sweeps any kernel, and keeps the decision diagram |
//! | [`levels`] | shares each level out among the threads, for both of those |
//! | [`Policy`] | may thin each level |

mod driver;
mod event_bits;
mod kernel;
mod kernels;
mod levels;
mod one_by_one;
mod packed;
mod plan;
mod policy;
mod recorder;
mod thinning;
mod transitions;

pub use driver::Totals;
pub use kernels::{
    ExitLabel, ExitLabels, KernelKind, SelectorPlan, few_arcs, matrix, record_supply,
};
pub use plan::{End, Plan};
pub use policy::{Loss, Policy, ShardInfo, Work};
pub use recorder::Recording;
pub use thinning::{Thinning, with_sortable_copy};

use crate::algebra::Probability;

/// What one sweep is to do.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    /// The chances of the component of each step. A recording needs them only to weigh its states
    /// for the policy, and to skip the side that a certain component never takes.
    pub chances: &'a [Probability],
    pub policy: &'a dyn Policy,
}

#[cfg(test)]
mod tests;
