//! The state space for "all terminals are connected" on two-way links.
//!
//! The network works as soon as every terminal has entered and one marked group is left. It fails
//! when a marked group leaves the frontier before that.

use super::partition::Partition;
use super::plan::Plan;
use super::space::{Child, Pivot, StateSpace};
use crate::Probability;

pub struct Connectivity<K> {
    pivots: Vec<LinkPivot<K>>,
}

#[derive(Clone, Copy)]
pub struct LinkPivot<K> {
    probability: Probability,
    slots: [usize; 2],
    ranks: K,
    entering_terminals: K,
    leaving: K,
    all_terminals_entered: bool,
}

impl<K: Partition> Connectivity<K> {
    /// The plan must fit in `K` and touch two terminals or more.
    pub fn new(plan: &Plan) -> Self {
        let all_ends = plan.steps().iter().flat_map(|step| &step.ends);
        let mut terminals_ahead = all_ends.filter(|end| end.enters && end.is_terminal).count();
        // The frontier as (last step, slot), the next to leave first.
        let mut frontier: Vec<(usize, usize)> = Vec::with_capacity(plan.width());
        let mut ranks = K::default();
        let mut pivots = Vec::with_capacity(plan.steps().len());
        for (index, step) in plan.steps().iter().enumerate() {
            let entering = step.ends.iter().filter(|end| end.enters);
            for end in entering.clone() {
                frontier.retain(|&(last_step, _)| last_step >= index);
                let node = (end.last_step, end.slot);
                frontier.insert(frontier.partition_point(|&other| other < node), node);
                for (rank, &(_, slot)) in frontier.iter().enumerate() {
                    ranks = ranks.with(slot, rank);
                }
                terminals_ahead -= usize::from(end.is_terminal);
            }
            let leaving = step.ends.iter().filter(|end| end.last_step == index);
            pivots.push(LinkPivot {
                probability: step.probability,
                slots: step.ends.map(|end| end.slot),
                ranks,
                entering_terminals: K::set_of(
                    entering.filter(|end| end.is_terminal).map(|end| end.slot),
                ),
                leaving: K::set_of(leaving.map(|end| end.slot)),
                all_terminals_entered: terminals_ahead == 0,
            });
        }
        Self { pivots }
    }
}

impl<K: Partition> StateSpace for Connectivity<K> {
    type Key = K;
    type Pivot = LinkPivot<K>;

    fn root(&self) -> K {
        K::SINGLETONS
    }

    fn pivots(&self) -> &[LinkPivot<K>] {
        &self.pivots
    }
}

impl<K: Partition> Pivot<K> for LinkPivot<K> {
    fn probability(&self) -> Probability {
        self.probability
    }

    #[inline(always)]
    fn children(&self, key: K) -> [Child<K>; 2] {
        let apart = key.mark(self.entering_terminals);
        let joined = apart.merge(self.slots, self.ranks);
        let works = self.all_terminals_entered & joined.has_at_most_one_mark();
        let child = |key: K, works: bool| Child {
            key: key.free(self.leaving),
            works,
            fails: !works & key.has_mark_in(self.leaving),
        };
        [child(apart, false), child(joined, works)]
    }
}
