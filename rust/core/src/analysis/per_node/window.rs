//! One node's supply from its surroundings alone.
//!
//! A *window* is the nodes nearest to it. Taking away all links outside can only cut the node off
//! more often, and making every node outside a source can only do so less often. The two come close
//! where the window holds enough sources, which is just where a node is very reliable.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::PerNode;
use crate::algebra::{Bounds, Numbers};
use crate::analysis::reliability::ValueJob;
use crate::analysis::split::all_terminals::Aim;
use crate::analysis::split::jobs::{Job, Kind, Outcome, run_all};
use crate::budget::{Budget, Limit};
use crate::hubs::{HubId, Piece};
use crate::problem::{LinkId, NodeId, Problem};
use crate::reduce::{Reduced, reduce};
use crate::util::{Adjacency, IdVec, filled};

/// The sizes of the windows, in nodes. Each is tried for the nodes that the one before left short.
const SIZES: [usize; 6] = [30, 60, 120, 240, 480, 960];
/// The windows of one size may cover the network this many times. Where they would more often, the
/// sources are too few and far for windows to settle much.
const MOST_OVERLAP: usize = 50;
/// Each of the two values is found to this share of the tolerance, and the rest is for their gap.
const SWEEP_SHARE: f64 = 0.25;
/// A window gets no further pass after this many states, which take some tens of milliseconds.
const MOST_STATES: u64 = 1_000_000;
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
        if short.len() * size > MOST_OVERLAP * problem.network.nodes.len().max(size) {
            break;
        }
        let make = |index: usize| {
            surroundings.window(nodes[short[index]], size, found.bounds[short[index]], rtol)
        };
        let (all, ending) = run_all(&vec![size; short.len()], make, SIZE_PROGRESS, budget);
        for (row, bounds) in short.into_iter().zip(all) {
            bounds.inspect(|&bounds| found.offer(row, bounds));
        }
        ending?;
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
    fn window(&self, centre: NodeId, size: usize, known: Bounds, rtol: f64) -> Window {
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
        piece
            .links
            .retain(|&link| network.links[link].ends.iter().all(|it| is_inside.contains(it)));
        Window { fed_from_outside, alone: cut_out(&piece), known, rtol }
    }
}

/// A window with the outside as a source, and the same without the outside.
#[derive(Serialize, Deserialize)]
pub struct Window {
    fed_from_outside: Problem,
    alone: Problem,
    /// What is known of the node so far.
    known: Bounds,
    rtol: f64,
}

impl Job for Window {
    const KIND: Kind = Kind::Window;
    type Found = Bounds;

    fn run(self, budget: &mut Budget) -> Outcome<Bounds> {
        match self.bounds(budget) {
            Ok(bounds) => (bounds, Ok(())),
            // The windows of the other nodes can go on.
            Err(Limit::OutOfReach) => (None, Ok(())),
            Err(limit) => (None, Err(limit)),
        }
    }
}

impl Window {
    /// It is `None` if first passes show that the window is too small to be worth more.
    fn bounds(self, budget: &mut Budget) -> Result<Option<Bounds>, Limit> {
        let Self { fed_from_outside, alone, known, rtol } = self;
        let rough = Aim::one_pass(0.0);
        let worst = value_of(alone.clone(), rough, budget)?;
        if worst.fails > known.may_fail() {
            return Ok(None);
        }
        let best = value_of(fed_from_outside.clone(), rough, budget)?;
        let least_lost = best.fails.max(known.fails);
        let (found, gap) = (Bounds::between(best, worst), SWEEP_SHARE * rtol * least_lost);
        if found.meets(rtol) || worst.fails > (1.0 + rtol) * best.may_fail() {
            return Ok(Some(found));
        }
        let fine = Aim { gap, most_states: MOST_STATES };
        let [best, worst] = [fed_from_outside, alone].map(|it| value_of(it, fine, budget));
        Ok(Some(Bounds::between(best?, worst?)))
    }
}

fn value_of(problem: Problem, aim: Aim, budget: &mut Budget) -> Result<Bounds, Limit> {
    let Reduced { factor, blocks } = reduce(problem, &mut Numbers, budget)?;
    let aim = Aim { gap: aim.gap / blocks.len() as f64, ..aim };
    blocks.into_iter().try_fold(Bounds::from(factor), |all, piece| {
        let (found, ending) = ValueJob { piece, aim }.run(budget);
        ending.map(|()| all.and(found.map_or(Bounds::UNKNOWN, |it| it.bounds)))
    })
}
