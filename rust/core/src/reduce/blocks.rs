//! Splitting at cut nodes (Hopcroft and Tarjan's search, on an explicit stack).
//!
//! Blocks share no link, so they work independently. A cut node with terminals on both sides is a
//! terminal of its blocks, and a block that lies between no terminals is dropped.

use crate::Problem;
use crate::adjacency::{Adjacency, Neighbour};
use crate::budget::{Budget, Limit};
use crate::problem::{Extractor, Link, LinkId, NodeId};

struct Visit<'a> {
    node: NodeId,
    entered_by: Option<LinkId>,
    unexplored: std::slice::Iter<'a, Neighbour>,
    /// The least depth that a link from this node's subtree leads to.
    lowest: usize,
    /// Where this visit's links begin among those not yet given to a block.
    first_link: usize,
}

/// The blocks that matter, or `None` if no working links could connect the terminals.
pub fn split(problem: &Problem, budget: &mut Budget) -> Result<Option<Vec<Problem>>, Limit> {
    let mut blocks = Vec::new();
    // With a terminal at the root, there is one above every block.
    let Some(root) = problem.terminals().next() else {
        return Ok(Some(blocks));
    };
    let adjacency = Adjacency::new(problem);
    let mut extractor = Extractor::new(problem.node_count());
    let mut is_terminal = problem.is_terminal.clone();
    let mut depth = vec![None; problem.node_count()];
    let mut links: Vec<Link> = Vec::with_capacity(problem.links.len());
    let visit = |node, entered_by, lowest, first_link| Visit {
        node,
        entered_by,
        unexplored: adjacency.of(node).iter(),
        lowest,
        first_link,
    };
    let mut path = Vec::with_capacity(problem.node_count());
    path.push(visit(root, None, 0, 0));
    depth[root] = Some(0);

    while let Some(here) = path.len().checked_sub(1) {
        budget.poll(1)?;
        let current = &mut path[here];
        if let Some(next) = current.unexplored.next() {
            match depth[next.node] {
                None => {
                    depth[next.node] = Some(here + 1);
                    path.push(visit(next.node, Some(next.link), here + 1, links.len()));
                    links.push(problem.links[next.link]);
                }
                Some(there) if there < here && current.entered_by != Some(next.link) => {
                    current.lowest = current.lowest.min(there);
                    links.push(problem.links[next.link]);
                }
                Some(_) => {}
            }
            continue;
        }
        let (lowest, first_link) = (current.lowest, current.first_link);
        path.pop();
        let Some(parent) = path.last_mut() else { break };
        parent.lowest = parent.lowest.min(lowest);
        if lowest + 1 >= here {
            let block: Vec<Link> = links.drain(first_link..).collect();
            let mut nodes = block.iter().flat_map(|link| link.ends);
            if nodes.any(|node| node != parent.node && is_terminal[node]) {
                is_terminal[parent.node] = true;
                blocks.push(extractor.extract(block, &is_terminal));
            }
        }
    }
    Ok(problem.terminals().all(|terminal| depth[terminal].is_some()).then_some(blocks))
}
