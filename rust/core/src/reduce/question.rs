//! Brings every question to one of three forms:
//!
//! - the root, which is a terminal of weight 1 like the others, reaches all terminals;
//! - the root, which has no weight, reaches `at_least` of them, and fewer than all would do;
//! - there is no root, and `at_least` of them, more than any node stands for, are connected.
//!
//! The root never fails.

use super::log::{Log, Rule};
use crate::problem::{Link, Node, NodeId};
use crate::{Probability, Problem};

/// Leaves at most one source. `spare` is the origin of a node that has to be added for that.
pub fn choose_root(problem: &mut Problem, spare: NodeId, log: &mut Log) {
    if problem.sources.is_empty() {
        if problem.at_least.is_none_or(|wanted| wanted == problem.total_weight()) {
            problem.at_least = None;
            let root = problem.terminals().min_by_key(|&node| problem.nodes[node].needs.is_some());
            problem.sources.extend(root);
        } else if problem.at_least == Some(1) {
            problem.sources = problem.terminals().collect();
        }
    }
    match problem.sources[..] {
        [] => {}
        [root] if problem.nodes[root].needs.is_none() => require_up(&mut problem.nodes[root], log),
        _ => {
            let root = problem.nodes.len();
            problem.nodes.push(Node::new(spare));
            let sources = std::mem::replace(&mut problem.sources, vec![root]);
            log.note(Rule::Sources, sources.iter().map(|&source| problem.nodes[source].origin));
            let feeds = sources.iter().map(|&it| Link::new([root, it], Probability::ALWAYS));
            problem.links.extend(feeds);
        }
    }
}

/// Settles the weights and the count after nodes have been merged or have gone. Returns whether
/// anything is left to solve.
pub fn recount(problem: &mut Problem, log: &mut Log) -> bool {
    let root = problem.root();
    if let Some(wanted) = problem.at_least {
        for node in problem.nodes.iter_mut().filter(|node| node.probability.p == 0.0) {
            node.weight = 0;
        }
        let reached = root.map_or(0, |root| std::mem::take(&mut problem.nodes[root].weight));
        // A node that stands for several terminals never fails.
        let is_enough = |node: &Node| root.is_none() && node.weight >= wanted;
        if reached >= wanted || problem.nodes.iter().any(is_enough) {
            return false;
        }
        let (wanted, total) = (wanted - reached, problem.total_weight());
        if wanted > total {
            log.give_up();
            return false;
        }
        problem.at_least = Some(wanted);
        if wanted < total || root.is_none() {
            return true;
        }
        problem.at_least = None;
    }
    for (id, node) in problem.nodes.iter_mut().enumerate() {
        if node.is_terminal() || Some(id) == root {
            node.weight = 1;
            require_up(node, log);
        }
    }
    problem.terminals().nth(1).is_some()
}

/// Moves the node's own chance of failing into the factor.
pub fn require_up(node: &mut Node, log: &mut Log) {
    if node.probability.q > 0.0 {
        log.require(std::mem::replace(&mut node.probability, Probability::ALWAYS));
        log.note(Rule::RequiredNode, [node.origin]);
    }
}
