//! The chance that each node is supplied.
//!
//! The sources are joined to one root, and the network is split into blocks at its cut nodes. One
//! recording of a block gives the chance that its entry reaches each of its nodes, and a node's
//! supply is the product of those chances on its way from the root. A network with shared events
//! stays one block.
//!
//! A wide network is [`split`] at hubs instead. That leaves the same small error at every node, so
//! the few that are too reliable for it are each solved in a [`window`] around them.

mod block;
mod one_way;
mod split;
mod tree;
mod two_way;
mod window;

use super::split::{can_be_met, unless_out_of_memory};
use super::{Method, Solution, Stopped, conclude, solve};
use crate::algebra::{Bounds, Numbers};
use crate::budget::{Budget, Limit};
use crate::engines::Stats;
use crate::problem::{Criterion, NodeId, Origin, Problem, Question};
use crate::reduce::blocks_from_root;
use crate::tighten::Tightener;
use block::SupplyInBlock;
use tree::SupplyTree;
pub(super) use window::Window;

/// Up to this many nodes are sooner asked about one by one, with all the reductions that this
/// allows, than by sweeps that serve every node.
const FEW_NODES: usize = 4;

/// The supply of some nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct PerNode {
    /// These are in the order in which the nodes were asked about.
    pub bounds: Vec<Bounds>,
    /// What it took.
    pub stats: Stats,
}

/// For each of `nodes`, bounds on the chance that a source of `problem` reaches it, which meet
/// `rtol` as those of [`solve`] do. The terminals and the criterion of `problem` are ignored.
pub fn per_node(
    problem: &Problem,
    nodes: &[NodeId],
    rtol: f64,
    budget: &mut Budget,
) -> Result<PerNode, Stopped<PerNode>> {
    let mut found = PerNode { bounds: vec![Bounds::UNKNOWN; nodes.len()], stats: Stats::default() };
    let ending = match nodes.len() > FEW_NODES {
        true => found.ask_all_at_once(problem, nodes, rtol, budget),
        false => Ok(()),
    };
    let ending = ending.and_then(|()| found.ask_one_by_one(problem, nodes, rtol, budget));
    conclude(ending, found)
}

/// Fills in `tree` for all nodes at once. A few may be left short of `rtol`, unless that is zero.
fn sweep_blocks(
    mut problem: Problem,
    rtol: f64,
    tree: &mut SupplyTree,
    stats: &mut Stats,
    budget: &mut Budget,
) -> Result<(), Limit> {
    problem.add_root(Origin(problem.network.nodes.len()));
    problem.question.criterion = Criterion::AllTerminals;
    problem.question.terminal_counts.fill(1);
    let blocks = blocks_from_root(problem, &mut Numbers, budget)?;
    stats.note_blocks(&blocks);
    tree.hang(&blocks);

    // Every block has a first pass before any has a costly one, so that a limit finds all bounded.
    let mut open = Vec::new();
    for block in blocks {
        let block = Tightener::start(SupplyInBlock::new(block), rtol, stats, budget)?;
        tree.update(&block.analysis);
        if !block.analysis.is_exact() {
            open.push(block);
        }
    }
    if rtol == 0.0 {
        for block in &mut open {
            while block.survey(0.0, !block.analysis.is_rough(), stats, budget)? {
                tree.update(&block.analysis);
            }
        }
    }
    for mut block in open.into_iter().filter(|block| !block.analysis.is_exact()) {
        if rtol == 0.0 {
            block.uncapped_pass(0.0, stats, budget)?;
            tree.update(&block.analysis);
        }
        // The blocks before this one are done, so the supply of its entry is final.
        let entry = tree.supply_of(block.analysis.entry());
        while let Some(target) = block.analysis.target(entry, rtol, block.hit_capacity()) {
            block.tighten(target, stats, budget)?;
            tree.update(&block.analysis);
        }
    }
    Ok(())
}

impl PerNode {
    /// Splits a wide network at hubs, and sweeps any other whole. The sweep also follows a split
    /// that has left many nodes short.
    fn ask_all_at_once(
        &mut self,
        problem: &Problem,
        nodes: &[NodeId],
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        if unless_out_of_memory(split::bound(self, problem, nodes, rtol, budget))?
            && can_be_met(rtol)
        {
            window::narrow(self, problem, nodes, rtol, budget)?;
            if self.short(rtol).count() <= FEW_NODES {
                return Ok(());
            }
        }
        let mut tree = SupplyTree::new(problem);
        let ending = sweep_blocks(problem.clone(), rtol, &mut tree, &mut self.stats, budget);
        let all = tree.supply_of_all();
        for (row, &node) in nodes.iter().enumerate() {
            self.offer(row, all[problem.network.nodes[node].origin]);
        }
        ending
    }

    /// The positions of the nodes whose bounds miss `rtol`.
    fn short(&self, rtol: f64) -> impl Iterator<Item = usize> {
        (0..self.bounds.len()).filter(move |&row| !self.bounds[row].meets(rtol))
    }

    /// Keeps the bounds that were `found` for a node, unless it has narrower ones.
    fn offer(&mut self, row: usize, found: Bounds) {
        if found.undecided <= self.bounds[row].undecided {
            self.bounds[row] = found;
        }
    }

    /// Solves for each node that is still short of `rtol` as the only terminal.
    fn ask_one_by_one(
        &mut self,
        problem: &Problem,
        nodes: &[NodeId],
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        for (&node, bounds) in
            nodes.iter().zip(&mut self.bounds).filter(|(_, known)| !known.meets(rtol))
        {
            let question = Question {
                sources: problem.question.sources.clone(),
                ..Question::connecting(problem.network.nodes.len(), [node])
            };
            let alone = Problem { network: problem.network.clone(), question };
            let (Solution { bounds: found, stats }, ending) =
                match solve(alone, Method::Auto, rtol, budget) {
                    Ok(solution) => (solution, Ok(())),
                    Err(Stopped { limit, best }) => (*best, Err(limit)),
                };
            if ending.is_ok() || found.undecided < bounds.undecided {
                *bounds = found;
            }
            self.stats.add_sweeps_of(&stats);
            ending?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
