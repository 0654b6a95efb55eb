//! The search for a node order that keeps the frontier narrow.
//!
//! The sweep's cost is exponential in the frontier, so the order decides nearly everything. A greedy
//! order comes first, and ever broader searches follow while they cost less than they may save.

mod beam;
mod cost;
mod graph;
mod greedy;

use crate::Problem;
use crate::adjacency::Adjacency;
use crate::budget::{Budget, Limit};
use crate::problem::{Node, NodeId};
use beam::Beam;
use cost::{CostModel, Placement, Prefix};
use greedy::Ties;

/// Units of search for each unit of the sweep that the best order so far predicts. The total time
/// changes little between half and twice this.
const EFFORT: f64 = 0.1;
/// Where the search ends however costly the sweep looks: about half a second, and more on huge
/// networks. Work is counted and not timed, so that every run finds the same order.
const MAX_WORK: usize = 50_000_000;
const MAX_WORK_PER_NODE: usize = 100;
/// The work of placing one node, for judging whether another round is affordable.
const TYPICAL_BORDER: usize = 10;
/// The next round may take so many times the bytes of the largest so far: it is a third broader, its
/// lists may double, and they are copied as they do. Where that is not left, the order found stays.
const MEMORY_GROWTH: usize = 4;

struct Order {
    nodes: Vec<NodeId>,
    /// The sweep's predicted work.
    cost: f64,
}

/// What all searches on one problem share.
struct Context {
    graph: Adjacency,
    is_terminal: Vec<bool>,
    model: CostModel,
}

impl Context {
    fn placement(&self, node: NodeId, behind: usize, closes: usize) -> Placement {
        let ahead = self.graph.degree(node) - behind;
        Placement { behind, ahead, closes, is_terminal: self.is_terminal[node] }
    }
}

/// The best order found so far, and what is needed to look further.
pub struct Search {
    context: Context,
    /// The problem's nodes, which come first in the graph.
    node_count: usize,
    hub: Option<NodeId>,
    best: Order,
    beam: Option<Beam>,
    rounds: usize,
    breadth: usize,
}

impl Search {
    /// Starts with a greedy order.
    pub fn new(problem: &Problem, budget: &mut Budget) -> Result<Self, Limit> {
        let (graph, hub) = graph::of(problem);
        let mut is_terminal: Vec<bool> = problem.nodes.iter().map(Node::is_terminal).collect();
        is_terminal.resize(graph.node_count(), false);
        let context =
            Context { model: CostModel::new(problem, graph.node_count()), graph, is_terminal };
        let best = greedy::order(&context, farthest_from(0, &context.graph), Ties::Broad, budget)?;
        let node_count = problem.nodes.len();
        Ok(Self { context, node_count, hub, best, beam: None, rounds: 0, breadth: 2 })
    }

    /// The predicted work of an exact sweep.
    pub fn cost(&self) -> f64 {
        self.best.cost
    }

    /// How much a state of this problem costs, beside one of a plain problem.
    pub fn effort(&self) -> f64 {
        self.context.model.effort
    }

    /// The predicted work for the problem's nodes in their own order, with no regard to signals.
    pub fn cost_as_numbered(&self) -> f64 {
        let graph = &self.context.graph;
        let neighbours =
            |node| graph.of(node).iter().map(|it| it.node).filter(|&it| it < self.node_count);
        let mut closes = vec![0; self.node_count];
        let mut prefix = Prefix::default();
        for node in 0..self.node_count {
            let behind = neighbours(node).filter(|&other| other < node).count();
            let ahead = neighbours(node).count() - behind;
            let is_terminal = self.context.is_terminal[node];
            prefix = self
                .context
                .model
                .after(&prefix, Placement { behind, ahead, closes: closes[node], is_terminal });
            if let Some(last) = neighbours(node).max().filter(|_| ahead > 0) {
                closes[last] += 1;
            }
        }
        prefix.cost
    }

    pub fn nodes(&self) -> Vec<NodeId> {
        let is_ordinary = |&node: &NodeId| node < self.node_count && Some(node) != self.hub;
        self.hub.into_iter().chain(self.best.nodes.iter().copied().filter(is_ordinary)).collect()
    }

    /// Searches on for as long as pays, if the sweep's work will be at most `most_cost`. Returns
    /// whether it found a better order.
    pub fn improve(&mut self, most_cost: f64, budget: &mut Budget) -> Result<bool, Limit> {
        self.improve_for(1.0, most_cost, budget)
    }

    /// The same for work that takes so many `sweeps` in the order found.
    pub fn improve_for(
        &mut self,
        sweeps: f64,
        most_cost: f64,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        let Self { context, best, .. } = self;
        let (node_count, cost_before) = (context.graph.node_count(), best.cost);
        let allowance = |best: &Order| {
            let worthwhile = ((sweeps * best.cost).min(most_cost) * EFFORT) as usize;
            worthwhile.min(MAX_WORK + MAX_WORK_PER_NODE * node_count)
        };
        loop {
            let (spent, bytes) = self.beam.as_ref().map_or((0, 0), |it| (it.work, it.most_bytes));
            let next = (self.rounds + self.breadth) * node_count * TYPICAL_BORDER;
            if spent + next > allowance(best) || !budget.has_room_for(MEMORY_GROWTH * bytes) {
                self.beam.iter_mut().for_each(Beam::free_lists);
                return Ok(best.cost < cost_before);
            }
            // The best start is usually at one end of the network, but not always.
            let any_node = (scramble(self.rounds as u64) % node_count as u64) as usize;
            let start = match self.rounds % 3 {
                0 => best.nodes[node_count - 1],
                1 => farthest_from(any_node, &context.graph),
                _ => any_node,
            };
            let deep = greedy::order(context, start, Ties::Deep, budget)?;
            if deep.cost < best.cost {
                *best = deep;
            }
            let beam = self.beam.get_or_insert_with(|| Beam::new(node_count));
            let max_work = 2 * allowance(best);
            if let Some(found) =
                beam.search(context, start, self.breadth, best.cost, max_work, budget)?
            {
                *best = found;
            }
            self.rounds += 1;
            self.breadth += self.breadth.div_ceil(3);
        }
    }
}

/// A node as many links away from `start` as any.
fn farthest_from(start: NodeId, graph: &Adjacency) -> NodeId {
    graph.spread(start, &mut vec![false; graph.node_count()]).pop().unwrap_or(start)
}

/// A fixed, well-mixed function of `value`: the search is varied, but the same on every run.
fn scramble(value: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    (0..3).fold(value + 1, |bits, _| {
        let mixed = bits.wrapping_mul(GOLDEN_RATIO);
        mixed ^ (mixed >> 32)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sweep::Plan;
    use crate::testing::{grid, network};

    /// The width of the order found, once the numbering gives no hint of a good one.
    fn width(mut ends: Vec<[NodeId; 2]>) -> usize {
        let node_count = ends.iter().flatten().max().unwrap() + 1;
        let mut labels = Vec::from_iter(0..node_count);
        labels.sort_by_key(|&node| scramble(node as u64));
        ends.iter_mut().for_each(|link| *link = link.map(|node| labels[node]));
        ends.sort_unstable();
        let problem = network(&ends, 0..node_count);
        let mut search = Search::new(&problem, &mut Budget::default()).unwrap();
        search.improve(f64::INFINITY, &mut Budget::default()).unwrap();
        let order = search.nodes();
        let mut sorted = order.clone();
        sorted.sort_unstable();
        assert!(sorted.into_iter().eq(0..node_count));
        Plan::new(&problem, &order).width
    }

    #[test]
    fn a_grid_is_swept_along_its_length() {
        assert_eq!(width(grid(8, 8)), 9);
        assert_eq!(width(grid(6, 300)), 7);
    }

    #[test]
    fn hubs_are_placed_early() {
        let spokes = (0..2000).flat_map(|node| [[node, 2000], [node, 2001], [node, 2002]]);
        assert!(width(grid(1, 2000).into_iter().chain(spokes).collect()) <= 6);
    }

    #[test]
    fn a_tree_is_swept_a_branch_at_a_time() {
        let tree = (1..511).map(|node| [(node - 1) / 2, node]);
        let leaves_in_a_row = (256..511).map(|leaf| [leaf - 1, leaf]);
        assert!(width(tree.chain(leaves_in_a_row).collect()) <= 10);
    }
}
