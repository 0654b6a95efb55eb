//! The search for a node order that keeps the frontier narrow.
//!
//! A sweep's cost is exponential in the frontier, so the order decides nearly everything. A
//! [`greedy`] order comes first. Then come rounds of ever broader [`beam`] searches from different
//! start nodes, for as long as they cost little beside the sweep that the best order so far
//! predicts. Work is counted and not timed, so that every run finds the same order.

mod beam;
mod cost;
mod graph;
mod greedy;

use crate::algebra::Chance;
use crate::budget::{Budget, Limit};
use crate::problem::{NodeId, Problem};
use crate::sweep::KernelKind;
use beam::Beam;
use cost::{CostModel, Placement, Prefix};
use graph::{Graph, Ways};
use greedy::Ties;

/// The units of work that the search may spend for each unit of the sweep's predicted cost. More
/// finds better orders, but may take longer than they save. The total time changes little between
/// half and twice this.
const SEARCH_PER_SWEEP_COST: f64 = 0.08;
/// However costly the sweep looks, the search ends after this much work, which is about half a
/// second. It gets some more for each node, since every round takes longer on a huge network.
const MOST_WORK: usize = 50_000_000;
const MOST_WORK_PER_NODE: usize = 100;
/// A guess at the work of extending one partial order by a node, for judging whether another round
/// is affordable. Too high a guess ends the search early, and too low a one starts rounds in vain.
const TYPICAL_BORDER: usize = 10;
/// The next round may take this many times the memory of the largest so far: it is a third broader,
/// its lists may double, and they are copied as they do. If that much is not left, the search ends.
const MEMORY_GROWTH: usize = 4;
/// The first beam is the narrowest that is more than greedy, so that small problems can afford it.
const FIRST_BREADTH: usize = 2;
/// Each round adds the breadth divided by this. Slower growth tries more start nodes for the same
/// work, and faster growth gets to broader beams.
const BREADTH_GROWTH_DIVISOR: usize = 3;
/// A round that is abandoned gives nothing, so one that has begun may go on until the search has
/// done this many times the work that it should.
const MOST_OVERRUN: usize = 2;

/// A vertex of the graph in which the order is sought: the nodes, and after them the conditions.
type Vertex = usize;

struct Order {
    nodes: Vec<Vertex>,
    /// The sweep's predicted work.
    cost: f64,
}

/// What all searches on one problem share.
struct Context {
    graph: Graph,
    /// What it would do to place each vertex first.
    first_placements: Vec<Placement>,
    model: CostModel,
}

/// The edges between an unplaced vertex and the placed ones.
#[derive(Clone, Copy, Default)]
struct Behind {
    links: usize,
    /// A two-way link counts twice.
    ways: usize,
}

impl Behind {
    fn with(self, ways: Ways) -> Self {
        Self { links: self.links + usize::from(ways.count() > 0), ways: self.ways + ways.count() }
    }
}

impl Context {
    fn new<C: Chance>(problem: &Problem<C>, kernel: KernelKind, graph: Graph) -> Self {
        let first_placement = |node| {
            let count = |is_counted: fn(Ways) -> bool| {
                graph.of(node).iter().filter(|neighbour| is_counted(neighbour.link)).count()
                    as isize
            };
            Placement {
                links_behind: 0,
                links_ahead: graph.degree(node),
                ways_change: [count(|ways| ways.back), count(|ways| ways.out)],
                nodes_leaving: 0,
                is_terminal: problem
                    .question
                    .terminal_counts
                    .raw
                    .get(node)
                    .is_some_and(|&count| count > 0),
            }
        };
        let first_placements = (0..graph.node_count()).map(first_placement).collect();
        Self { model: CostModel::new(problem, kernel, graph.node_count()), graph, first_placements }
    }

    /// Each way between `node` and a placed vertex lowers both counts of ways: it leaves the cut on
    /// one side, and unlike the node's other ways it does not join it on the other.
    fn placement(&self, node: Vertex, behind: Behind, nodes_leaving: usize) -> Placement {
        let first = self.first_placements[node];
        Placement {
            links_behind: behind.links,
            links_ahead: first.links_ahead - behind.links,
            ways_change: first.ways_change.map(|ways| ways - behind.ways as isize),
            nodes_leaving,
            ..first
        }
    }
}

/// The best order found so far, and what is needed to look further.
pub struct Search {
    context: Context,
    /// The problem's nodes, which come first in the graph.
    node_count: usize,
    /// The root, if the graph leaves its links out. It is then put first in the order.
    hub: Option<Vertex>,
    best: Order,
    /// This is `None` until the first round, which small problems never get to.
    beam: Option<Beam>,
    rounds: usize,
    breadth: usize,
}

impl Search {
    /// Starts with a greedy order.
    pub fn new<C: Chance>(
        problem: &Problem<C>,
        kernel: KernelKind,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let (graph, hub) = graph::of(problem);
        let context = Context::new(problem, kernel, graph);
        let mut best =
            greedy::order(&context, farthest_from(0, &context.graph), Ties::Broad, budget)?;
        if let Some(root) = problem.question.root().filter(|_| problem.network.has_one_way_links())
        {
            let downstream = greedy::order(&context, root.0, Ties::Downstream, budget)?;
            if downstream.cost < best.cost {
                best = downstream;
            }
        }
        let node_count = problem.network.nodes.len();
        Ok(Self { context, node_count, hub, best, beam: None, rounds: 0, breadth: FIRST_BREADTH })
    }

    /// The predicted work of an exact sweep.
    pub fn cost(&self) -> f64 {
        self.best.cost
    }

    /// What a state of a thinned sweep of this problem costs, where one of a plain problem costs 1.
    pub fn kernel_slowdown(&self) -> f64 {
        self.context.model.slowdown
    }

    /// The predicted work for the problem's nodes in their own order, with no regard to conditions.
    pub fn cost_as_numbered(&self) -> f64 {
        let graph = &self.context.graph;
        let neighbours = |node| graph.of(node).iter().filter(|other| other.node < self.node_count);
        let mut nodes_leaving = vec![0; self.node_count];
        let mut prefix = Prefix::default();
        for node in 0..self.node_count {
            let earlier = neighbours(node).filter(|other| other.node < node);
            let behind = earlier.fold(Behind::default(), |behind, other| behind.with(other.link));
            let links_ahead = neighbours(node).count() - behind.links;
            let placement = self.context.placement(node, behind, nodes_leaving[node]);
            prefix = self.context.model.after(&prefix, Placement { links_ahead, ..placement });
            if let Some(last) =
                neighbours(node).map(|other| other.node).max().filter(|_| links_ahead > 0)
            {
                nodes_leaving[last] += 1;
            }
        }
        prefix.cost
    }

    /// The best order so far, without the vertices that stand for conditions.
    pub fn nodes(&self) -> Vec<NodeId> {
        let is_ordinary = |&node: &Vertex| node < self.node_count && Some(node) != self.hub;
        self.hub
            .into_iter()
            .chain(self.best.nodes.iter().copied().filter(is_ordinary))
            .map(NodeId)
            .collect()
    }

    /// Searches on for as long as that pays before one sweep. The sweep's cost counts as at most
    /// `most_cost`, as it is for a thinned one. Returns whether a better order was found.
    pub fn improve(&mut self, most_cost: f64, budget: &mut Budget) -> Result<bool, Limit> {
        self.improve_for(1.0, most_cost, budget)
    }

    /// Like [`Self::improve`], for work that costs as much as this many `sweeps` in the order
    /// found.
    pub fn improve_for(
        &mut self,
        sweeps: f64,
        most_cost: f64,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        let Self { context, best, .. } = self;
        let (node_count, cost_before) = (context.graph.node_count(), best.cost);
        let work_limit = |best: &Order| {
            let worthwhile = ((sweeps * best.cost).min(most_cost) * SEARCH_PER_SWEEP_COST) as usize;
            worthwhile.min(MOST_WORK + MOST_WORK_PER_NODE * node_count)
        };
        loop {
            let (spent, bytes) =
                self.beam.as_ref().map_or((0, 0), |beam| (beam.work, beam.most_bytes));
            let next = (self.rounds + self.breadth) * node_count * TYPICAL_BORDER;
            if spent + next > work_limit(best) || !budget.has_room_for(MEMORY_GROWTH * bytes) {
                self.beam.iter_mut().for_each(Beam::free_lists);
                return Ok(best.cost < cost_before);
            }
            // The best start is usually at one end of the network, but not always. So the rounds
            // take turns: where the best order ends, at some other far end, and anywhere.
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
            let max_work = MOST_OVERRUN * work_limit(best);
            if let Some(found) =
                beam.search(context, start, self.breadth, best.cost, max_work, budget)?
            {
                *best = found;
            }
            self.rounds += 1;
            self.breadth += self.breadth.div_ceil(BREADTH_GROWTH_DIVISOR);
        }
    }
}

/// A node as many links away from `start` as any.
fn farthest_from(start: Vertex, graph: &Graph) -> Vertex {
    graph.breadth_first(start, &mut vec![false; graph.node_count()]).pop().unwrap_or(start)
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
mod tests;
