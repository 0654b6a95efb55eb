//! The search for a node order that keeps the frontier narrow.
//!
//! The sweep's cost is exponential in the frontier, so the order decides nearly everything. A greedy
//! order comes first, and ever broader searches follow while they cost less than they may save.

mod beam;
mod cost;
mod greedy;

use crate::Problem;
use crate::adjacency::Adjacency;
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;
use beam::Beam;
use cost::{CostModel, Placement};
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

struct Order {
    nodes: Vec<NodeId>,
    /// The sweep's predicted work.
    cost: f64,
}

/// What all searches on one problem share.
struct Context<'a> {
    graph: Adjacency,
    is_terminal: &'a [bool],
    model: CostModel,
}

impl Context<'_> {
    fn placement(&self, node: NodeId, behind: usize, closes: usize) -> Placement {
        let ahead = self.graph.degree(node) - behind;
        Placement { behind, ahead, closes, is_terminal: self.is_terminal[node] }
    }
}

/// `problem` must be connected, and have no loop or parallel link.
pub fn search(problem: &Problem, budget: &mut Budget) -> Result<Vec<NodeId>, Limit> {
    let context = Context {
        graph: Adjacency::new(problem),
        is_terminal: &problem.is_terminal,
        model: CostModel::new(problem),
    };
    let node_count = problem.node_count();
    let allowance = |best: &Order| {
        ((best.cost * EFFORT) as usize).min(MAX_WORK + MAX_WORK_PER_NODE * node_count)
    };
    let mut best = greedy::order(&context, farthest_from(0, &context.graph), Ties::Broad, budget)?;
    let mut beam = None;
    let mut breadth = 2;
    let mut work = 0;
    for round in 0.. {
        if work + breadth * node_count * TYPICAL_BORDER > allowance(&best) {
            break;
        }
        // The best start is usually at one end of the network, but not always.
        let any_node = (scramble(round) % node_count as u64) as usize;
        let start = match round % 3 {
            0 => best.nodes[node_count - 1],
            1 => farthest_from(any_node, &context.graph),
            _ => any_node,
        };
        let deep = greedy::order(&context, start, Ties::Deep, budget)?;
        if deep.cost < best.cost {
            best = deep;
        }
        let beam = beam.get_or_insert_with(|| Beam::new(&context));
        best =
            beam.search(start, breadth, best.cost, 2 * allowance(&best), budget)?.unwrap_or(best);
        work = beam.work + (round as usize + 1) * node_count * TYPICAL_BORDER;
        breadth += breadth.div_ceil(3);
    }
    Ok(best.nodes)
}

/// A node as many links away from `start` as any.
fn farthest_from(start: NodeId, graph: &Adjacency) -> NodeId {
    let mut seen = vec![false; graph.node_count()];
    let mut queue = Vec::with_capacity(graph.node_count());
    seen[start] = true;
    queue.push(start);
    let mut visited = 0;
    while let Some(&node) = queue.get(visited) {
        visited += 1;
        for neighbour in graph.of(node) {
            if !std::mem::replace(&mut seen[neighbour.node], true) {
                queue.push(neighbour.node);
            }
        }
    }
    queue[visited - 1]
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
        let order = search(&problem, &mut Budget::default()).unwrap();
        let mut sorted = order.clone();
        sorted.sort_unstable();
        assert!(sorted.into_iter().eq(0..node_count));
        Plan::new(&problem, &order).width()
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
