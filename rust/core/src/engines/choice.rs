//! Which engine serves a block, and why. Every such decision is made here, and is reported.

use super::{search_order, subsets};
use crate::algebra::Chance;
use crate::budget::{Budget, Limit};
use crate::hubs::Effort;
use crate::problem::{Condition, ConditionKind, Network, Problem, QuestionKind};
use crate::sweep::{KernelKind, Plan, few_arcs, matrix};

/// One-way links are *few* if at most one link in this many is one-way. With more, most
/// states have arcs, and the kernel for few arcs is no faster than a matrix or the general kernel.
const LINKS_PER_ONE_WAY_LINK: usize = 16;
/// This many one-way links count as few even in a small block.
const ALWAYS_FEW_ONE_WAY_LINKS: usize = 4;
/// Below this many nodes the sweep is quick however dense they are, so subsets would gain nothing.
const FEWEST_NODES_FOR_SUBSETS: usize = 10;
/// What a term of the recurrence over subsets costs, where a state of a plain sweep costs 1.
const COST_PER_SUBSET_TERM: f64 = 0.15;
/// A block is split at hubs only if it has this many links, and an exact sweep in a quickly found
/// order would cost this much. Below either, a thinned sweep is about as quick.
const FEWEST_LINKS_TO_SPLIT: usize = 500;
const LEAST_COST_TO_SPLIT: f64 = 1e12;
/// That order is sought as if for a sweep of this cost, since a greedy one can be far too wide.
const COST_WORTH_A_SEARCH: f64 = 2e7;

const TWO_WAY: &str = "a block has only two-way links";
const ONE_WAY: &str = "a block has one-way links";
/// Where both can serve, a matrix is the faster for one terminal. For several it is the slower,
/// because most states then have several debts, and no arc.
const MATRIX: (KernelKind, &str) = (KernelKind::Matrix, ONE_WAY);
const FEW_ARCS: (KernelKind, &str) = (KernelKind::FewArcs, "a block has only a few one-way links");

/// Something that computes the value of a problem, or of a block of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The reductions, with nothing after them.
    Reductions,
    /// A sweep on one of the kernels that tell whether the network works.
    Sweep(KernelKind),
    /// The sweep for every node's supply over two-way links.
    SupplySweep,
    /// The sweep for every node's supply over one-way links.
    SelectorSweep,
    /// The split at hubs, and sweeps of the pieces.
    Split,
    /// The recurrence over the subsets of the nodes.
    Subsets,
    /// Factoring with a memo.
    Factoring,
    /// Sums of disjoint products.
    DisjointProducts,
    /// The sum over all states.
    Enumeration,
}

impl Engine {
    /// What the docs call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reductions => "reductions",
            Self::Sweep(KernelKind::Partition) => "partition sweep",
            Self::Sweep(KernelKind::Tally) => "tally sweep",
            Self::Sweep(KernelKind::Matrix) => "matrix sweep",
            Self::Sweep(KernelKind::FewArcs) => "few-arcs sweep",
            Self::Sweep(KernelKind::Reachability) => "reachability sweep",
            Self::SupplySweep => "supply sweep",
            Self::SelectorSweep => "selector sweep",
            Self::Split => "sweeps of pieces between hubs",
            Self::Subsets => "subsets",
            Self::Factoring => "factoring",
            Self::DisjointProducts => "disjoint products",
            Self::Enumeration => "enumeration",
        }
    }

    /// Whether it is a sweep of any kind.
    pub fn is_sweep(self) -> bool {
        matches!(self, Self::Sweep(_) | Self::SupplySweep | Self::SelectorSweep | Self::Split)
    }
}

/// An engine, and why it was chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    /// What runs.
    pub engine: Engine,
    /// A clause that can follow "because".
    pub reason: &'static str,
}

impl Choice {
    /// The choice where the reductions have left no block.
    pub(crate) const NOTHING_LEFT: Self =
        Self { engine: Engine::Reductions, reason: "they left nothing to solve" };
    /// The choice where [`super::effort_to_split`] has spoken for hubs, and they have grown.
    pub(crate) const SPLIT: Self =
        Self { engine: Engine::Split, reason: "a block is too wide for one sweep" };
    /// The choice for starting over, after a key has overflowed.
    pub(super) const AFTER_OVERFLOW: Self = general("a state did not fit in a shorter key");

    pub(crate) fn on_request(engine: Engine) -> Self {
        Self { engine, reason: "it was asked for" }
    }
}

/// What a block is swept for.
#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    /// Its value, or bounds on that.
    Value,
    /// An estimate of its value, with states dropped at random.
    Sample,
    /// Its decision diagram.
    Record,
    /// The supply of each of its nodes.
    EachNode,
}

/// The fastest kernel that the question of a reduced `block` allows. The search for an order needs
/// this before there is a plan, which may then rule the kernel out.
pub fn expected_kernel<C: Chance>(block: &Problem<C>) -> KernelKind {
    let links = &block.network.links;
    let one_way = links.iter().filter(|link| link.one_way).count();
    let counts_inputs = |condition: &Condition<C>| match &condition.kind {
        ConditionKind::Gate { at_least, inputs } => *at_least < inputs.len(),
        ConditionKind::Event(_) => false,
    };
    match block.kind() {
        _ if block.network.conditions.iter().any(counts_inputs) => KernelKind::Reachability,
        QuestionKind::Connect => KernelKind::Partition,
        QuestionKind::Reach if are_few(one_way, links.len()) => KernelKind::FewArcs,
        QuestionKind::Reach => KernelKind::Matrix,
        QuestionKind::Count if one_way == 0 => KernelKind::Tally,
        QuestionKind::Count => KernelKind::Reachability,
    }
}

/// The fastest sweep that can do `task` on `plan`.
pub(super) fn sweep_for(plan: &Plan, task: Task) -> Choice {
    let one_way = plan.crossings().filter(|crossing| crossing.one_way).count();
    let has_few_arcs = are_few(one_way, plan.crossings().count());
    let candidates: &[_] = match (task, plan.kind) {
        (Task::EachNode, QuestionKind::Connect) => {
            return Choice { engine: Engine::SupplySweep, reason: TWO_WAY };
        }
        (Task::EachNode, _) => return Choice { engine: Engine::SelectorSweep, reason: ONE_WAY },
        _ if plan.has_gate_counters() => return general("the inputs of a gate have to be counted"),
        (_, QuestionKind::Connect) => &[(KernelKind::Partition, TWO_WAY)],
        (_, QuestionKind::Count) if one_way > 0 => {
            return general("terminals have to be counted over one-way links");
        }
        (_, QuestionKind::Count) => &[(KernelKind::Tally, "terminals have to be counted")],
        (_, QuestionKind::Reach) if has_few_arcs && plan.goal.total > 1 => &[FEW_ARCS, MATRIX],
        (_, QuestionKind::Reach) if has_few_arcs => &[MATRIX, FEW_ARCS],
        (_, QuestionKind::Reach) => &[MATRIX],
    };
    // Starting over after an overflow would favour the random draws that cause none.
    let may_overflow = |kernel| match kernel {
        KernelKind::FewArcs => one_way > few_arcs::CAPACITY,
        KernelKind::Matrix => !matrix::has_room_for_every_state(plan),
        _ => false,
    };
    let serves = |&&(kernel, _): &&(KernelKind, _)| {
        kernel.has_room_for(plan) && !(task == Task::Sample && may_overflow(kernel))
    };
    candidates.iter().find(serves).map_or(
        general("its states might not fit in a shorter key"),
        |&(kernel, reason)| Choice { engine: Engine::Sweep(kernel), reason },
    )
}

/// Whether `network` is large enough to have a block that is worth splitting at hubs.
pub fn may_be_split<C>(network: &Network<C>, budget: &Budget) -> bool {
    network.links.len() >= FEWEST_LINKS_TO_SPLIT || budget.is_split_forced()
}

/// How hard to try to split a reduced `block` at hubs, or `None` if one sweep serves it better.
pub fn effort_to_split<C: Chance>(
    block: &Problem<C>,
    budget: &mut Budget,
) -> Result<Option<Effort>, Limit> {
    if !may_be_split(&block.network, budget) || block.kind() == QuestionKind::Count {
        return Ok(None);
    }
    if budget.is_split_forced() {
        return Ok(Some(Effort::UTMOST));
    }
    let mut search = search_order(block, budget)?;
    if search.cost() >= LEAST_COST_TO_SPLIT {
        search.improve(COST_WORTH_A_SEARCH, budget)?;
    }
    Ok((search.cost() >= LEAST_COST_TO_SPLIT).then_some(Effort::USUAL))
}

/// The cost of the recurrence over subsets, in states of a plain sweep. It is infinite where the
/// recurrence cannot serve `block`, or cannot gain anything.
pub fn subsets_cost(block: &Problem) -> f64 {
    let is_large_enough = block.network.nodes.len() >= FEWEST_NODES_FOR_SUBSETS;
    let terms = is_large_enough.then(|| subsets::terms(block)).flatten();
    terms.map_or(f64::INFINITY, |terms| terms * COST_PER_SUBSET_TERM)
}

/// Chooses the recurrence if it costs no more than the sweep that would run otherwise.
pub fn subsets_if_cheaper(subsets_cost: f64, sweep_cost: f64) -> Option<Choice> {
    let reason = "a block is small and so dense that it has no narrow order";
    let is_cheaper = subsets_cost.is_finite() && subsets_cost <= sweep_cost;
    is_cheaper.then_some(Choice { engine: Engine::Subsets, reason })
}

fn are_few(one_way_links: usize, links: usize) -> bool {
    one_way_links <= (links / LINKS_PER_ONE_WAY_LINK).max(ALWAYS_FEW_ONE_WAY_LINKS)
}

const fn general(reason: &'static str) -> Choice {
    Choice { engine: Engine::Sweep(KernelKind::Reachability), reason }
}
