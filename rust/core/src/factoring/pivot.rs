//! Which component to decide next.
//!
//! Among equals, the link at the node of the highest origin goes first. A network that has grown by
//! a node thus sheds that node, and meets the sub-networks of the one that it grew from.

use std::cmp::Reverse;

use crate::budget::{Budget, Limit};
use crate::problem::{Cause, LinkId, NodeId, SignalId};
use crate::reduce::is_coherent;
use crate::{Probability, Problem};

#[derive(Clone, Copy)]
pub enum Pivot {
    Link(LinkId),
    Node(NodeId),
    Event(SignalId),
}

impl Pivot {
    /// Gives the component another probability, and returns the one that it had.
    pub fn replace(self, problem: &mut Problem, new: Probability) -> Probability {
        let probability = match self {
            Self::Link(id) => &mut problem.links[id].probability,
            Self::Node(id) => &mut problem.nodes[id].probability,
            Self::Event(id) => match &mut problem.signals[id].cause {
                Cause::Event(probability) => probability,
                Cause::Gate { .. } => unreachable!("only events are chosen"),
            },
        };
        std::mem::replace(probability, new)
    }
}

/// `None` if no link leaves the root, so that the reduced `problem` cannot work.
pub fn choose(problem: &Problem, budget: &mut Budget) -> Result<Option<Pivot>, Limit> {
    if let Some(event) = most_shared_event(problem) {
        return Ok(Some(event));
    }
    let mut links: Vec<LinkId> = (0..problem.links.len()).collect();
    links.sort_unstable_by_key(|&id| {
        let [u, v] = problem.links[id].ends.map(|end| problem.nodes[end].origin);
        (Reverse(u.max(v)), u.min(v))
    });
    // Lim and Oh: merging the ends of a one-way link is right only if it leaves the root.
    if let Some(root) = problem.root().filter(|_| !problem.is_symmetric()) {
        links.retain(|&id| problem.links[id].arcs().any(|[from, _]| from == root));
        // A link straight to the only terminal simplifies nothing by being decided.
        let is_last_step = |id: LinkId| {
            let weights = problem.links[id].ends.map(|end| problem.nodes[end].weight);
            weights[0] + weights[1] >= problem.wanted()
        };
        links.sort_by_key(|&id| is_last_step(id));
    }
    let Some(&first) = links.first() else { return Ok(None) };
    let fallible =
        problem.links[first].ends.into_iter().find(|&it| !problem.nodes[it].is_perfect());
    if let Some(node) = fallible {
        return Ok(Some(Pivot::Node(node)));
    }
    if problem.is_plain() {
        for &id in &links {
            if keeps_coherence(problem, id, budget)? {
                return Ok(Some(Pivot::Link(id)));
            }
        }
    }
    Ok(Some(Pivot::Link(first)))
}

/// Hong and Lie's first choice: the uncertain event on which the most links and nodes depend.
pub fn most_shared_event(problem: &Problem) -> Option<Pivot> {
    let mut dependants = vec![0_usize; problem.signals.len()];
    problem.needs().for_each(|signal| dependants[signal] += 1);
    for (gate, signal) in problem.signals.iter().enumerate().rev() {
        for &input in signal.inputs() {
            dependants[input] = dependants[input].saturating_add(dependants[gate]);
        }
    }
    let is_open =
        |&id: &SignalId| matches!(problem.signals[id].cause, Cause::Event(it) if !it.is_certain());
    (0..problem.signals.len()).filter(is_open).max_by_key(|&id| dependants[id]).map(Pivot::Event)
}

/// Satyanarayana and Chang's rule, which Wood's algorithm follows: neither deleting nor contracting
/// the link may leave another link useless. It gives the fewest leaves.
fn keeps_coherence(problem: &Problem, id: LinkId, budget: &mut Budget) -> Result<bool, Limit> {
    let mut child = problem.clone();
    let [kept, merged] = child.links.swap_remove(id).ends;
    if !is_coherent(&child, budget)? {
        return Ok(false);
    }
    let ends = child.links.iter_mut().flat_map(|link| &mut link.ends);
    ends.chain(&mut child.sources).filter(|end| **end == merged).for_each(|end| *end = kept);
    child.nodes[kept].weight += child.nodes[merged].weight;
    // Joining the last two terminals solves the problem.
    Ok(child.nodes[kept].weight == problem.wanted() || is_coherent(&child, budget)?)
}
