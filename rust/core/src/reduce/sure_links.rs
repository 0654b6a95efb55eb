//! The ends of a link that cannot fail are one node.

use std::borrow::Cow;

use crate::Problem;
use crate::problem::{Link, NodeId};

/// The problem with every such link turned into a loop.
pub fn contract(problem: &Problem) -> Cow<'_, Problem> {
    let mut sure = problem.links.iter().filter(|link| link.probability.q == 0.0).peekable();
    if sure.peek().is_none() {
        return Cow::Borrowed(problem);
    }
    let mut parent: Vec<NodeId> = (0..problem.node_count()).collect();
    for link in sure {
        let [u, v] = link.ends.map(|node| root(&mut parent, node));
        parent[u.max(v)] = u.min(v);
    }
    let mut is_terminal = vec![false; problem.node_count()];
    for terminal in problem.terminals() {
        is_terminal[root(&mut parent, terminal)] = true;
    }
    let moved = |link: &Link| Link { ends: link.ends.map(|node| root(&mut parent, node)), ..*link };
    Cow::Owned(Problem { links: problem.links.iter().map(moved).collect(), is_terminal })
}

fn root(parent: &mut [NodeId], mut node: NodeId) -> NodeId {
    while parent[node] != node {
        parent[node] = parent[parent[node]];
        node = parent[node];
    }
    node
}
