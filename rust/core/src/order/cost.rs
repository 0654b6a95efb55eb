//! A rough prediction of a sweep's work, for comparing orders and for pacing the search.
//!
//! The states of a level are taken to grow exponentially with the frontier, and the cost of an
//! order is the sum of the states over its links. The unit is one state of the partition kernel.
//! The answers are right whatever the constants here are. A poor one only makes the search prefer a
//! slower order, or misjudge how much searching and which kind of pass is worthwhile.

use crate::algebra::Chance;
use crate::problem::Problem;
use crate::sweep::KernelKind;

/// The factor by which one more frontier node multiplies the states, on sparse networks of about
/// width 10. A higher one makes the search care more for an order's widest point, and less for how
/// long it stays wide.
const PLAIN_GROWTH: f64 = 3.2;
/// The same factor where a node may also be reached from one side only, or carry a count.
const GENERAL_GROWTH: f64 = 4.5;
/// The same factor where all links across the frontier lead the same way. All that a key then has
/// to say of a node is whether it is reached, or else whether it leads to a terminal.
const ONE_WAY_GROWTH: f64 = 2.0;
/// A frontier node that may be down multiplies the states by this much more. Unless it is a
/// terminal, it does so only while it has two links ahead.
const FAILING_NODE_GROWTH: f64 = 1.4;
/// Where no link can fail, each frontier node multiplies the states by this much less, since nodes
/// that are up are then seldom apart. It is measured on grids, and counts by the share of such
/// links.
const SURE_LINK_GROWTH: f64 = 0.76;
/// Wider frontiers count as this wide, which keeps the sums finite.
const WIDEST_COUNTED: usize = 300;

/// The cost of a state in a thinned sweep with few one-way links. It is low because thinning soon
/// drops most states that have arcs, and the others take the vector loop.
const FEW_ARCS_SLOWDOWN: f64 = 2.0;
/// The cost of a state of the packed kernels whose keys take two or three words.
const LONG_KEY_SLOWDOWN: f64 = 3.0;
/// The cost of a state of the general kernel, which takes one state and one step at a time.
const REACHABILITY_SLOWDOWN: f64 = 10.0;
/// An exact sweep has to carry the states that each one-way link brings to the end of the block. So
/// for each such link it is taken to cost this many plain sweeps.
const COST_PER_ONE_WAY_LINK: f64 = 10.0;

/// If at least this many tenths of the nodes are terminals, then nearly every group is marked, and
/// marks are taken to add no states.
const NEARLY_ALL_IN_TENTHS: usize = 9;
/// Otherwise each terminal that has entered may be in any of several groups, and adds this share of
/// the states for each frontier node. A higher share makes the search put terminals later, even at
/// the price of a wider frontier.
const GROUPS_PER_FRONTIER_NODE: f64 = 0.25;
/// Terminals beyond this many are taken to add no states, since they mostly join marked groups.
const MOST_TERMINALS_COUNTED: usize = 3;

/// How much the cost so far counts in a beam's score. With more weight, the beam would fill with
/// orders that have been cheap but are about to be wide. With none, it could not tell apart two
/// orders that have come to the same frontier.
const WEIGHT_OF_PAST_COST: f64 = 0.1;

/// What the cost model needs to know of the first nodes of an order, which are called *placed*.
#[derive(Clone, Copy, Default)]
pub struct Prefix {
    /// How many placed nodes have an unplaced neighbour.
    pub frontier: usize,
    /// How many links join a placed node and an unplaced one.
    pub cut: usize,
    /// How many of those can be passed towards the placed node, and how many away from it.
    pub ways: [usize; 2],
    /// How many placed nodes are terminals.
    pub terminals: usize,
    /// The states that the sweep expands up to here, summed over the links.
    pub cost: f64,
}

impl Prefix {
    /// One node longer, at the same cost.
    fn with(&self, placement: Placement) -> Self {
        Self {
            frontier: self.frontier.wrapping_add_signed(placement.frontier_change()),
            cut: self.cut.wrapping_add_signed(placement.cut_change()),
            ways: [0, 1].map(|way| self.ways[way].wrapping_add_signed(placement.ways_change[way])),
            terminals: self.terminals + usize::from(placement.is_terminal),
            cost: self.cost,
        }
    }
}

/// What it would do to place a certain node next.
#[derive(Clone, Copy)]
pub struct Placement {
    /// How many links it has to placed nodes.
    pub links_behind: usize,
    /// How many links it has to unplaced nodes.
    pub links_ahead: usize,
    /// How it would change [`Prefix::ways`].
    pub ways_change: [isize; 2],
    /// How many nodes would leave the frontier, because it is their last unplaced neighbour.
    pub nodes_leaving: usize,
    pub is_terminal: bool,
}

impl Placement {
    pub fn frontier_change(self) -> isize {
        isize::from(self.links_ahead > 0) - self.nodes_leaving as isize
    }

    pub fn cut_change(self) -> isize {
        self.links_ahead as isize - self.links_behind as isize
    }
}

pub struct CostModel {
    /// The predicted states for each size of the frontier, before anything below is allowed for.
    states_by_frontier: Vec<f64>,
    /// The factor for each number of frontier nodes that may have links both in and out, and that
    /// for each number that may have two links ahead. They are `None` if both are always 1.
    factors: Option<[Vec<f64>; 2]>,
    /// Whether a sweep against the links is as cheap as one along them. With several terminals it
    /// is not, since each waits behind the frontier until the root comes.
    is_reversible: bool,
    /// Whether states differ in which groups are marked.
    marks_vary: bool,
    /// The cost of one state of a thinned sweep.
    pub slowdown: f64,
}

impl CostModel {
    /// The model for orders of `node_count` vertices, some of which may stand for conditions.
    pub fn new<C: Chance>(problem: &Problem<C>, kernel: KernelKind, node_count: usize) -> Self {
        let Problem { network, question } = problem;
        let one_way_links = network.links.iter().filter(|link| link.one_way).count();
        // `exact_slowdown` compares an exact sweep with a plain one of the same width.
        let (slowdown, exact_slowdown, growth) = match kernel {
            KernelKind::Partition => (1.0, 1.0, PLAIN_GROWTH),
            KernelKind::FewArcs => {
                (FEW_ARCS_SLOWDOWN, COST_PER_ONE_WAY_LINK * one_way_links as f64, PLAIN_GROWTH)
            }
            KernelKind::Tally | KernelKind::Matrix => {
                (LONG_KEY_SLOWDOWN, LONG_KEY_SLOWDOWN, GENERAL_GROWTH)
            }
            KernelKind::Reachability => {
                (REACHABILITY_SLOWDOWN, REACHABILITY_SLOWDOWN, GENERAL_GROWTH)
            }
        };
        let sure_count = network.links.iter().filter(|link| link.is_perfect()).count();
        let sure_share = sure_count as f64 / network.links.len().max(1) as f64;
        let [failing_terminals, failing_others] = [true, false].map(|is_terminal| {
            let nodes = network.nodes.iter_enumerated();
            let failing = nodes.filter(|&(id, node)| {
                !node.is_perfect() && question.is_terminal(id) == is_terminal
            });
            FAILING_NODE_GROWTH.powf(failing.count() as f64 / network.nodes.len() as f64)
        });
        let two_way_growth = if one_way_links > 0 { growth / ONE_WAY_GROWTH } else { 1.0 };
        let powers = |first: f64, factor: f64| {
            let powers = std::iter::successors(Some(first), |power| Some(power * factor));
            powers.take(WIDEST_COUNTED.min(node_count) + 1).collect()
        };
        Self {
            slowdown,
            states_by_frontier: powers(
                exact_slowdown / growth,
                growth / two_way_growth * failing_terminals * SURE_LINK_GROWTH.powf(sure_share),
            ),
            factors: (two_way_growth > 1.0 || failing_others > 1.0)
                .then(|| [powers(1.0, two_way_growth), powers(1.0, failing_others)]),
            is_reversible: question
                .terminals()
                .filter(|&node| Some(node) != question.root())
                .count()
                == 1,
            marks_vary: 10 * problem.question.terminals().count()
                < NEARLY_ALL_IN_TENTHS * problem.network.nodes.len(),
        }
    }

    /// About how many states there are after `prefix`.
    pub fn states(&self, prefix: &Prefix) -> f64 {
        let states = self.states_without_marks(prefix);
        if !self.marks_vary {
            return states;
        }
        let groups = prefix.frontier as f64 * GROUPS_PER_FRONTIER_NODE;
        states * (1.0 + groups * prefix.terminals.min(MOST_TERMINALS_COUNTED) as f64)
    }

    fn states_without_marks(&self, prefix: &Prefix) -> f64 {
        let frontier = prefix.frontier.min(WIDEST_COUNTED);
        let states = self.states_by_frontier[frontier];
        let Some([two_way, two_links]) = &self.factors else { return states };
        let [inward, outward] = prefix.ways;
        let against = if self.is_reversible { inward.min(outward) } else { inward };
        // Each frontier node has a link of the cut, so these are the most nodes of either kind.
        states
            * two_way[frontier.min(against)]
            * two_links[frontier.min(prefix.cut - prefix.frontier)]
    }

    /// Whether a `placement` makes the levels no larger, apart from its terminal.
    pub fn is_harmless(&self, prefix: &Prefix, placement: Placement) -> bool {
        placement.frontier_change() <= 0
            && (self.factors.is_none()
                || self.states_without_marks(&prefix.with(placement))
                    <= self.states_without_marks(prefix))
    }

    /// Ranks prefixes of one length, and the lowest is the most promising. Each link of the cut is
    /// still to be decided, on about as many states as there are now, so the first term estimates
    /// the cost just ahead.
    pub fn beam_score(&self, prefix: &Prefix) -> f64 {
        self.states(prefix) * (1 + prefix.cut) as f64 + WEIGHT_OF_PAST_COST * prefix.cost
    }

    /// Extends `prefix` by one node. Its links to placed nodes are decided now, and each costs the
    /// mean of the states before and after.
    pub fn after(&self, prefix: &Prefix, placement: Placement) -> Prefix {
        let mut next = prefix.with(placement);
        next.cost +=
            placement.links_behind as f64 * (self.states(prefix) + self.states(&next)) / 2.0;
        next
    }
}
