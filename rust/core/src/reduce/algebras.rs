//! Which reductions each algebra allows.

use super::draft::Draft;
use super::{conditions, degree_two, pendant, polygon, series};
use crate::algebra::{Algebra, Chance, Numbers, Probability, Symbol, Tape};
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;

/// An algebra in which problems can be reduced.
pub trait Reducible: Algebra<Value: Chance> + Sized {
    /// Applies the first *local rule* that fits `node`, and returns whether one did. The parallel
    /// rule is not among them, since [`Draft::join`] applies it to each link as it is added.
    fn apply_local_rule(draft: &mut Draft<Self>, node: NodeId) -> bool;

    /// The chance that `at_least` of some independent `events` occur, where that is more than one
    /// and fewer than all. `None` leaves the gate for the engines.
    fn vote(
        at_least: usize,
        events: &[Self::Value],
        budget: &mut Budget,
    ) -> Result<Option<Self::Value>, Limit>;

    /// Whether one value may be an operand of several operations.
    fn may_share_operands(&self) -> bool;

    /// The memory that the operations so far have taken.
    fn bytes(&self) -> usize;
}

impl Reducible for Numbers {
    fn apply_local_rule(draft: &mut Draft<Self>, node: NodeId) -> bool {
        match draft.degree(node) {
            1 => pendant::apply(draft, node),
            2 if draft.is_terminal(node) => {
                degree_two::apply(draft, node) || polygon::apply(draft, node)
            }
            2 => series::apply(draft, node),
            _ => false,
        }
    }

    fn vote(
        at_least: usize,
        events: &[Probability],
        budget: &mut Budget,
    ) -> Result<Option<Probability>, Limit> {
        conditions::chance_of_at_least(at_least, events, budget).map(Some)
    }

    fn may_share_operands(&self) -> bool {
        true
    }

    fn bytes(&self) -> usize {
        0
    }
}

impl Reducible for Tape {
    /// The degree-2 and polygon rules divide, which a symbol that may stand for 0 does not allow.
    fn apply_local_rule(draft: &mut Draft<Self>, node: NodeId) -> bool {
        pendant::apply(draft, node) || series::apply(draft, node)
    }

    /// A vote would use each event many times.
    fn vote(_: usize, _: &[Symbol], _: &mut Budget) -> Result<Option<Symbol>, Limit> {
        Ok(None)
    }

    fn may_share_operands(&self) -> bool {
        !self.is_read_once()
    }

    fn bytes(&self) -> usize {
        Tape::bytes(self)
    }
}
