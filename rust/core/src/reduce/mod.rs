//! Rewrites that shrink a problem and keep its value, in near-linear time.
//!
//! No rule folds a link that shares an event into another. Such a link goes only if it is useless.

mod blocks;
mod degree_two;
mod draft;
mod log;
mod needs;
mod one_way;
mod pendant;
mod polygon;
mod question;
mod series;
mod split;
mod sure_links;

use crate::adjacency::Adjacency;
use crate::budget::{Budget, Limit};
use crate::problem::{Link, Node, NodeId};
use crate::tape::Tape;
use crate::{Probability, Problem};
pub use blocks::is_coherent;
use draft::Draft;
use log::Log;
pub use log::{Rule, Step};
use split::Split;
use sure_links::Weights;

/// A local rule looks at one node, and returns whether it changed anything. The parallel rule is
/// not among them: [`Draft::join`] applies it to each link as it is added.
type LocalRule = fn(&mut Draft, NodeId) -> bool;

const LOCAL_RULES: [LocalRule; 4] =
    [pendant::apply, series::apply, degree_two::apply, polygon::apply];

/// The others divide, which a symbol that may stand for 0 does not allow.
const SYMBOLIC_RULES: [LocalRule; 2] = [pendant::apply, series::apply];

/// Each round takes linear time, and one-way links can make every round free just one more link.
const MOST_ROUNDS: usize = 32;

/// A problem as independent parts: it works when `factor` does and every part does.
pub struct Reduced {
    pub factor: Probability,
    /// Each has at most one source, which never fails; no loop; and a link at every node.
    pub parts: Vec<Problem>,
}

pub fn reduce(problem: Problem, budget: &mut Budget) -> Result<Reduced, Limit> {
    let mut log = Log::silent();
    let parts = rewrite(problem, Weights::Add, &mut log, budget)?;
    Ok(Reduced { factor: log.factor, parts })
}

/// The same for a problem whose probabilities are symbols of `tape`, as those of the result are.
pub fn reduce_symbols(
    problem: Problem,
    tape: &mut Tape,
    budget: &mut Budget,
) -> Result<Reduced, Limit> {
    let known = tape.terms.len();
    let mut log = Log { tape: Some(std::mem::take(tape)), ..Log::silent() };
    let parts = rewrite(problem, Weights::Add, &mut log, budget)?;
    *tape = log.tape.unwrap_or_default();
    budget.claim((tape.terms.len() - known) * Tape::BYTES_PER_TERM)?;
    Ok(Reduced { factor: log.factor, parts })
}

/// The same problem, in which every event that is left is shared.
pub fn without_unshared_events(
    mut problem: Problem,
    budget: &mut Budget,
) -> Result<Problem, Limit> {
    needs::simplify(&mut problem, &mut Log::silent(), budget)?;
    Ok(problem)
}

/// The parts of a rooted problem in which every node is a terminal and keeps its own chance of being
/// reached. Each comes after the one that holds its root. Nodes out of all reach are left out.
pub fn blocks_from_root(mut problem: Problem, budget: &mut Budget) -> Result<Vec<Problem>, Limit> {
    let log = &mut Log::silent();
    sure_links::drop_dead(&mut problem, log);
    needs::simplify(&mut problem, log, budget)?;
    problem.nodes.iter_mut().for_each(|node| node.weight = 1);
    // With no rules, this only joins the links between the same two nodes.
    let Some(mut problem) = apply_local_rules(problem, &[], log, budget)? else {
        return Ok(Vec::new());
    };
    one_way::prune(&mut problem, log);
    let graph = Adjacency::onward(&problem);
    let mut is_reached = vec![false; problem.nodes.len()];
    graph.spread(problem.sources[0], &mut is_reached);
    problem.links.retain(|link| is_reached[link.ends[0]]);
    problem.retain_nodes(|node, _| is_reached[node]);
    // A node's chance is the product over the blocks on its way only if these are independent.
    if !problem.signals.is_empty() {
        return Ok(vec![problem]);
    }
    Ok(match split::split(problem, log, budget)? {
        Split::Whole(whole) => vec![whole],
        Split::Parts(parts) => parts.into_iter().rev().collect(),
    })
}

/// A smaller problem with the same value, and how it came about.
#[derive(Clone, Debug)]
pub struct Reduction {
    /// The problem works when this does and `rest` does.
    pub factor: Probability,
    /// The independent parts, joined at their roots; `None` if the factor is the whole answer.
    pub rest: Option<Problem>,
    /// The rewrites, in order.
    pub steps: Vec<Step>,
}

/// Reduces a problem for a reader, and not for an engine.
pub fn explain_reduction(problem: &Problem, budget: &mut Budget) -> Result<Reduction, Limit> {
    let mut log = Log::recording();
    let parts = rewrite(problem.clone(), Weights::StayOne, &mut log, budget)?;
    Ok(Reduction { factor: log.factor, rest: joined(parts), steps: log.steps.unwrap_or_default() })
}

fn rewrite(
    problem: Problem,
    weights: Weights,
    log: &mut Log,
    budget: &mut Budget,
) -> Result<Vec<Problem>, Limit> {
    let spare = problem.nodes.iter().map(|node| node.origin + 1).max().unwrap_or(0);
    let rules: &[LocalRule] = if log.tape.is_some() { &SYMBOLIC_RULES } else { &LOCAL_RULES };
    let mut parts = Vec::new();
    let mut pending = if problem.wanted() > 0 { vec![(problem, 1)] } else { Vec::new() };
    while let Some((mut part, round)) = pending.pop().filter(|_| log.factor.p > 0.0) {
        budget.poll(part.links.len())?;
        sure_links::drop_dead(&mut part, log);
        needs::simplify(&mut part, log, budget)?;
        question::choose_root(&mut part, spare, log);
        sure_links::contract(&mut part, weights, log);
        if !question::recount(&mut part, log) {
            continue;
        }
        let Some(mut rest) = apply_local_rules(part, rules, log, budget)? else { continue };
        let was_pruned = round < MOST_ROUNDS && one_way::prune(&mut rest, log);
        match split::split(rest, log, budget)? {
            Split::Whole(rest) if !was_pruned => parts.push(rest),
            Split::Whole(rest) => pending.push((rest, round + 1)),
            // Splitting lowers degrees and makes terminals, so the rules may apply again.
            Split::Parts(smaller) => {
                pending.extend(smaller.into_iter().map(|it| (it, round + 1)));
            }
        }
    }
    if log.factor.p == 0.0 {
        parts.clear();
    }
    Ok(parts)
}

/// Applies `rules` until none fits. Returns what is left, if the factor is not the whole answer.
fn apply_local_rules(
    problem: Problem,
    rules: &[LocalRule],
    log: &mut Log,
    budget: &mut Budget,
) -> Result<Option<Problem>, Limit> {
    let mut draft = Draft::new(problem, log, budget)?;
    while let Some(node) = draft.next_to_visit() {
        rules.iter().any(|rule| rule(&mut draft, node));
        budget.poll(1)?;
    }
    Ok(draft.finish())
}

/// One problem that works when all `parts` do.
pub fn joined(mut parts: Vec<Problem>) -> Option<Problem> {
    // The common root must not go by the name of a part's inner node, and the outermost does not.
    let inner = |part: &Problem| {
        let ids = (0..part.nodes.len()).filter(|&node| Some(node) != part.root());
        ids.map(|node| part.nodes[node].origin).collect::<Vec<_>>()
    };
    let taken: rustc_hash::FxHashSet<NodeId> = parts.iter().flat_map(inner).collect();
    let is_outer =
        |it: &Problem| it.root().is_none_or(|root| !taken.contains(&it.nodes[root].origin));
    let mut whole = (!parts.is_empty()).then(|| {
        parts.swap_remove(parts.iter().position(is_outer).expect("the parts form a tree"))
    })?;
    for part in parts {
        let (root, shift) = (part.sources[0], whole.signals.len());
        let mut new_ids = vec![whole.sources[0]; part.nodes.len()];
        for (id, node) in part.nodes.iter().enumerate().filter(|&(id, _)| id != root) {
            new_ids[id] = whole.nodes.len();
            whole.nodes.push(Node { needs: node.needs.map(|it| it + shift), ..*node });
        }
        whole.links.extend(part.links.iter().map(|link| Link {
            ends: link.ends.map(|end| new_ids[end]),
            needs: link.needs.map(|it| it + shift),
            ..*link
        }));
        for mut signal in part.signals {
            signal.inputs_mut().iter_mut().for_each(|input| *input += shift);
            whole.signals.push(signal);
        }
    }
    Some(whole)
}

#[cfg(test)]
mod tests;
