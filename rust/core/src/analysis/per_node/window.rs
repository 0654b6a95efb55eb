//! One node's supply from its surroundings alone.
//!
//! A *window* is the nodes nearest to it. Taking away all links outside can only cut the node off
//! more often, and making every node outside a source can only do so less often. The two come close
//! where the window holds enough sources, which is just where a node is very reliable.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::PerNode;
use crate::algebra::Bounds;
use crate::analysis::reliability::solve_small;
use crate::analysis::split::jobs::{Job, Kind, Outcome, run_all};
use crate::budget::{Budget, Limit};
use crate::hubs::{HubId, Piece};
use crate::problem::{LinkId, NodeId, Problem};
use crate::util::{Adjacency, IdVec, filled};

/// The sizes of the windows, in nodes. Each is tried for the nodes that the one before left short.
const SIZES: [usize; 6] = [30, 60, 120, 240, 480, 960];
/// Each of the two values is found to this share of the tolerance, and the rest is for their gap.
const SWEEP_SHARE: f64 = 0.25;
/// The share of the work that is left which the windows of one size are taken to be.
const SIZE_PROGRESS: f64 = 0.3;

/// Narrows the bounds of the nodes that miss `rtol`, as far as windows can.
pub fn narrow(
    found: &mut PerNode,
    problem: &Problem,
    nodes: &[NodeId],
    rtol: f64,
    budget: &mut Budget,
) -> Result<(), Limit> {
    let surroundings = Surroundings::new(problem);
    for size in SIZES {
        let short = Vec::from_iter(found.short(rtol));
        let make = |index: usize| surroundings.window(nodes[short[index]], size, rtol);
        let (all, ending) = run_all(&vec![size; short.len()], make, SIZE_PROGRESS, budget);
        for (row, bounds) in short.into_iter().zip(all) {
            bounds.inspect(|&bounds| found.offer(row, bounds));
        }
        ending?;
        if std::env::var("SHOW").is_ok() { eprintln!("window {size}: {} short, {:?}", found.short(rtol).count(), budget.time_left()); }
    }
    Ok(())
}

struct Surroundings<'a> {
    problem: &'a Problem,
    graph: Adjacency<NodeId, LinkId>,
    is_source: IdVec<NodeId, bool>,
}

impl<'a> Surroundings<'a> {
    fn new(problem: &'a Problem) -> Self {
        let Problem { network, question } = problem;
        let links = network.links.iter_enumerated().map(|(id, link)| (id, link.ends));
        let mut is_source: IdVec<NodeId, bool> = filled(network.nodes.len(), false);
        question.sources.iter().for_each(|&source| is_source[source] = true);
        Self { problem, graph: Adjacency::of_links(network.nodes.len(), links), is_source }
    }

    /// No path need go on beyond a source, so the window does not either.
    fn window(&self, centre: NodeId, size: usize, rtol: f64) -> Window {
        let (mut nodes, mut is_inside) = (vec![centre], FxHashSet::from_iter([centre]));
        let (mut links, mut position) = (Vec::new(), 0);
        while let Some(&node) = nodes.get(position) {
            for neighbour in self.graph.of(node).iter().filter(|_| !self.is_source[node]) {
                links.push(neighbour.link);
                let fits = nodes.len() < size || self.is_source[neighbour.node];
                nodes.extend((fits && is_inside.insert(neighbour.node)).then_some(neighbour.node));
            }
            position += 1;
        }
        links.sort_unstable();
        links.dedup();
        let network = &self.problem.network;
        let cut_out = |piece: &Piece| {
            let supplies = |node: NodeId| self.is_source[node] || !is_inside.contains(&node);
            let mut problem = piece.cut_out(network, |node| supplies(node).then_some(HubId::ROOT));
            problem.question.terminal_counts[NodeId(0)] = 1;
            problem
        };
        let mut piece = Piece { nodes: vec![centre], links, ..Piece::default() };
        let fed_from_outside = cut_out(&piece);
        piece.links.retain(|&link| network.links[link].ends.iter().all(|it| is_inside.contains(it)));
        Window { fed_from_outside, alone: cut_out(&piece), rtol }
    }
}

/// A window with the outside as a source, and the same without the outside.
#[derive(Serialize, Deserialize)]
pub struct Window {
    fed_from_outside: Problem,
    alone: Problem,
    rtol: f64,
}

impl Job for Window {
    const KIND: Kind = Kind::Window;
    type Found = Bounds;

    fn run(self, budget: &mut Budget) -> Outcome<Bounds> {
        let rtol = SWEEP_SHARE * self.rtol;
        let both = solve_small(self.fed_from_outside, rtol, budget)
            .and_then(|best| Ok((best, solve_small(self.alone, rtol, budget)?)));
        match both {
            Ok((best, worst)) => (Some(Bounds::between(best, worst)), Ok(())),
            // Something else may still reach this node, and the windows of the others can go on.
            Err(Limit::OutOfReach) => (None, Ok(())),
            Err(limit) => (None, Err(limit)),
        }
    }
}
