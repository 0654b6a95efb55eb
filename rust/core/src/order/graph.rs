//! The simple, connected graph in which an order is sought.
//!
//! A signal burdens the sweep from its first use to its last, as a node does from its first link to
//! its last. So each signal is a further node, joined to the places where it is needed.

use crate::Problem;
use crate::adjacency::Adjacency;
use crate::problem::NodeId;

/// A root or a signal with more neighbours than this is taken to be present throughout. Its links
/// are left out, because they would hide which nodes are near one another.
const MOST_NEIGHBOURS: usize = 16;

/// The graph, and the root if that was left out.
pub fn of(problem: &Problem) -> (Adjacency, Option<NodeId>) {
    let first_signal = problem.nodes.len();
    let node_count = first_signal + problem.signals.len();
    let mut edges: Vec<[NodeId; 2]> = problem.links.iter().map(|link| link.ends).collect();
    for link in &problem.links {
        edges.extend(
            link.needs.into_iter().flat_map(|it| link.ends.map(|end| [end, first_signal + it])),
        );
    }
    for (id, node) in problem.nodes.iter().enumerate() {
        edges.extend(node.needs.map(|signal| [id, first_signal + signal]));
    }
    for (gate, signal) in problem.signals.iter().enumerate() {
        edges.extend(signal.inputs().iter().map(|&it| [first_signal + it, first_signal + gate]));
    }
    let mut graph = Adjacency::new(node_count, edges.iter().copied());
    if !is_simple(&graph) {
        edges.iter_mut().for_each(|ends| ends.sort_unstable());
        edges.sort_unstable();
        edges.dedup();
        edges.retain(|[u, v]| u != v);
        graph = Adjacency::new(node_count, edges.iter().copied());
    }
    let is_hub = |node: NodeId| {
        (node >= first_signal || Some(node) == problem.root())
            && graph.degree(node) > MOST_NEIGHBOURS
    };
    let hub = problem.root().filter(|&root| is_hub(root));
    let edge_count = edges.len();
    edges.retain(|ends| !ends.iter().any(|&end| is_hub(end)));
    if edges.len() < edge_count {
        graph = Adjacency::new(node_count, edges.iter().copied());
    }

    // Separate pieces are strung end to end.
    let (mut seen, mut far_end) = (vec![false; node_count], None);
    let edge_count = edges.len();
    for start in 0..node_count {
        if !seen[start] {
            edges.extend(far_end.map(|previous| [previous, start]));
            far_end = graph.spread(start, &mut seen).pop();
        }
    }
    if edges.len() > edge_count {
        graph = Adjacency::new(node_count, edges.iter().copied());
    }
    (graph, hub)
}

/// Whether no node has the same neighbour twice, as that of a loop has.
fn is_simple(graph: &Adjacency) -> bool {
    let mut last_seen_from = vec![None; graph.node_count()];
    (0..graph.node_count()).all(|node| {
        graph.of(node).iter().all(|it| last_seen_from[it.node].replace(node) != Some(node))
    })
}
