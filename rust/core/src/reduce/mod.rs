//! Rewrites that shrink a problem and keep its value, in near-linear time.
//!
//! What the rewrites take out goes into a *factor*, and what they leave falls into independent
//! *blocks*. The problem works when the factor does and every block does.
//!
//! No rule folds a link that shares an event into another, because the result would no longer be
//! independent of the rest. Such a link goes only if no path can use it.

mod algebras;
mod biconnected;
mod conditions;
mod degree_two;
mod draft;
mod log;
mod one_way;
mod pendant;
mod polygon;
mod root;
mod series;
mod split;
mod sure_links;

use rustc_hash::FxHashSet;

use crate::algebra::{Chance, Numbers, Probability};
use crate::budget::{Budget, Limit};
use crate::problem::{ConditionId, Link, Node, NodeId, Origin, Problem};
use crate::util::{IdVec, filled};
pub use algebras::Reducible;
pub use biconnected::is_coherent;
use draft::Draft;
use log::Log;
pub use log::{Rewrite, Rule};
use split::Split;
use sure_links::TerminalMerging;

/// One-way links are pruned in at most this many rounds. Each round takes linear time, and a
/// contrived network can make every round free just one more link.
const MOST_PRUNING_ROUNDS: usize = 32;

/// A problem as independent blocks: it works when `factor` does and every block does.
pub struct Reduced<C = Probability> {
    pub factor: C,
    /// Each has at most one source, which never fails; no loop; and a link at every node.
    pub blocks: Vec<Problem<C>>,
}

/// Applies every reduction that `algebra` allows.
pub fn reduce<A: Reducible>(
    problem: Problem<A::Value>,
    algebra: &mut A,
    budget: &mut Budget,
) -> Result<Reduced<A::Value>, Limit> {
    let bytes_before = algebra.bytes();
    let mut log = Log::silent(algebra);
    let blocks = rewrite(problem, TerminalMerging::Allowed, &mut log, budget)?;
    let factor = log.factor;
    if algebra.bytes() > bytes_before {
        budget.claim(algebra.bytes() - bytes_before)?;
    }
    Ok(Reduced { factor, blocks })
}

/// The same problem, in which every event that is left is shared.
pub fn without_unshared_events(
    mut problem: Problem,
    budget: &mut Budget,
) -> Result<Problem, Limit> {
    conditions::simplify(&mut problem.network, &mut Log::silent(&mut Numbers), budget)?;
    Ok(problem)
}

/// The blocks of a rooted problem in which every terminal keeps its own chance of being reached, so
/// only other nodes are reduced away. Each block comes after the one that holds its root, as a
/// terminal. Nodes that can never be reached are left out, and each block has a terminal beside
/// its root.
pub fn blocks_from_root<A: Reducible>(
    mut problem: Problem<A::Value>,
    algebra: &mut A,
    budget: &mut Budget,
) -> Result<Vec<Problem<A::Value>>, Limit> {
    let log = &mut Log::silent(algebra);
    sure_links::drop_dead(&mut problem.network, log);
    conditions::simplify(&mut problem.network, log, budget)?;
    problem.question.terminal_counts[problem.question.sources[0]] = 1;
    let mut draft = Draft::new(problem, log, budget)?;
    while let Some(node) = draft.next_to_visit() {
        if !draft.is_terminal(node) {
            A::apply_local_rule(&mut draft, node);
        }
        budget.poll(1)?;
    }
    let Some(mut problem) = draft.finish() else { return Ok(Vec::new()) };
    one_way::prune(&mut problem, log);
    let mut is_reached: IdVec<NodeId, bool> = filled(problem.network.nodes.len(), false);
    problem.network.onward_links().breadth_first(problem.question.sources[0], &mut is_reached);
    problem.network.links.retain(|link| is_reached[link.ends[0]]);
    problem.retain_nodes(|node, _| is_reached[node]);
    // A node's chance is the product over the blocks on its way only if these are independent.
    let split = match problem.network.conditions.is_empty() {
        true => split::split(problem, log, budget)?,
        false => Split::Whole(problem),
    };
    let blocks = match split {
        Split::Whole(whole) => vec![whole],
        Split::Blocks(blocks) => blocks,
    };
    let serves_someone = |block: &Problem<A::Value>| block.question.terminals().nth(1).is_some();
    Ok(blocks.into_iter().rev().filter(serves_someone).collect())
}

/// A smaller problem with the same value, and how it came about.
#[derive(Clone, Debug)]
pub struct Reduction {
    /// The problem works when this does and `rest` does.
    pub factor: Probability,
    /// The blocks, joined at their roots; `None` if the factor is the whole answer.
    pub rest: Option<Problem>,
    /// What was done, in order.
    pub rewrites: Vec<Rewrite>,
}

/// Reduces a problem for a reader, and not for an engine. What is left can be asked as an ordinary
/// question, since no node comes to stand for several terminals.
pub fn explain_reduction(problem: &Problem, budget: &mut Budget) -> Result<Reduction, Limit> {
    let algebra = &mut Numbers;
    let mut log = Log::recording(algebra);
    let blocks = rewrite(problem.clone(), TerminalMerging::Forbidden, &mut log, budget)?;
    let rewrites = log.rewrites.unwrap_or_default();
    Ok(Reduction { factor: log.factor, rest: joined(blocks), rewrites })
}

/// Returns the blocks that no rule shrinks any further. The factor is left in `log`.
fn rewrite<A: Reducible>(
    problem: Problem<A::Value>,
    merging: TerminalMerging,
    log: &mut Log<A>,
    budget: &mut Budget,
) -> Result<Vec<Problem<A::Value>>, Limit> {
    let origins = problem.network.nodes.iter().map(|node| node.origin);
    let spare_origin = origins.max().map_or(Origin(0), |last| Origin(last.0 + 1));
    let mut blocks = Vec::new();
    let mut pending = if problem.question.wanted() > 0 { vec![(problem, 1)] } else { Vec::new() };
    while let Some((mut block, round)) = pending.pop().filter(|_| log.factor.can_work()) {
        budget.poll(block.network.links.len())?;
        sure_links::drop_dead(&mut block.network, log);
        conditions::simplify(&mut block.network, log, budget)?;
        root::choose_root(&mut block, spare_origin, log);
        sure_links::contract(&mut block, merging, log);
        if !root::recount_terminals(&mut block, log) {
            continue;
        }
        let mut draft = Draft::new(block, log, budget)?;
        while let Some(node) = draft.next_to_visit() {
            A::apply_local_rule(&mut draft, node);
            budget.poll(1)?;
        }
        let Some(mut rest) = draft.finish() else { continue };
        let was_pruned = round < MOST_PRUNING_ROUNDS && one_way::prune(&mut rest, log);
        match split::split(rest, log, budget)? {
            Split::Whole(rest) if !was_pruned => blocks.push(rest),
            Split::Whole(rest) => pending.push((rest, round + 1)),
            // Splitting lowers degrees and makes terminals, so the rules may apply again.
            Split::Blocks(smaller) => {
                pending.extend(smaller.into_iter().map(|block| (block, round + 1)));
            }
        }
    }
    if !log.factor.can_work() {
        blocks.clear();
    }
    Ok(blocks)
}

/// One problem that works when all `blocks` do: they are put side by side, and share one root.
pub fn joined(mut blocks: Vec<Problem>) -> Option<Problem> {
    if blocks.is_empty() {
        return None;
    }
    let mut whole = blocks.swap_remove(outermost(&blocks));
    for Problem { network, question } in blocks {
        let first_condition = whole.network.conditions.len();
        let shifted = |condition: ConditionId| ConditionId(first_condition + condition.0);
        let new_id = |(id, node): (NodeId, &Node)| {
            if id == question.sources[0] {
                return whole.question.sources[0];
            }
            let node = Node { needs: node.needs.map(shifted), ..*node };
            whole.add_node(node, question.terminal_counts[id])
        };
        let new_ids: IdVec<NodeId, NodeId> = network.nodes.iter_enumerated().map(new_id).collect();
        whole.network.links.extend(network.links.into_iter().map(|link| Link {
            ends: link.ends.map(|end| new_ids[end]),
            needs: link.needs.map(shifted),
            ..link
        }));
        for mut condition in network.conditions {
            condition.inputs_mut().iter_mut().for_each(|input| *input = shifted(*input));
            whole.network.conditions.push(condition);
        }
    }
    Some(whole)
}

/// The position of a block whose root is no inner node of another. The shared root takes its
/// origin, so that no two nodes of the whole have the same one.
fn outermost(blocks: &[Problem]) -> usize {
    let mut inner_origins = FxHashSet::default();
    for Problem { network, question } in blocks {
        let inner = network.nodes.iter_enumerated().filter(|&(id, _)| Some(id) != question.root());
        inner_origins.extend(inner.map(|(_, node)| node.origin));
    }
    let is_outermost = |Problem { network, question }: &Problem| {
        question.root().is_none_or(|root| !inner_origins.contains(&network.nodes[root].origin))
    };
    blocks.iter().position(is_outermost).expect("the blocks form a tree")
}

#[cfg(test)]
mod tests;
