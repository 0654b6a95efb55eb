//! The simple, connected graph in which an order is sought.
//!
//! A condition takes room in the keys from its first use to its last, as a node does from its first
//! link to its last. So each condition is a further vertex. It is joined to the nodes that need it,
//! to both ends of the links that need it, and to the gates that read it. An order that is narrow
//! in this graph keeps the uses of a condition close together.

use super::Vertex;
use crate::algebra::Chance;
use crate::problem::{ConditionId, Problem};
use crate::util::Adjacency;

/// A root or a condition with more neighbours than this is a *hub*, and is taken to be in the keys
/// throughout. Its edges are left out, because they would hide which nodes are near one another.
/// With a lower limit, the search would also ignore conditions whose uses it could keep together.
const MOST_NEIGHBOURS: usize = 16;

/// The ways in which an edge can be passed, as seen from one end.
#[derive(Clone, Copy, Default)]
pub struct Ways {
    pub out: bool,
    pub back: bool,
}

impl Ways {
    const BOTH: Self = Self { out: true, back: true };

    pub fn count(self) -> usize {
        usize::from(self.out) + usize::from(self.back)
    }

    fn reversed(self) -> Self {
        Self { out: self.back, back: self.out }
    }
}

pub type Graph = Adjacency<Vertex, Ways>;
type Edge = ([Vertex; 2], Ways);

/// Returns the graph, and the root if that is a hub.
pub fn of<C: Chance>(problem: &Problem<C>) -> (Graph, Option<Vertex>) {
    let first_condition = problem.network.nodes.len();
    let node_count = first_condition + problem.network.conditions.len();
    let graph_of = |edges: &[Edge]| {
        let arcs = |&([u, v], ways): &Edge| [(ways, [u, v]), (ways.reversed(), [v, u])];
        Graph::of_arcs(node_count, edges.iter().flat_map(arcs))
    };
    let mut edges = edges_of(problem);
    let mut graph = graph_of(&edges);
    if !is_simple(&graph) {
        simplify(&mut edges);
        graph = graph_of(&edges);
    }
    let root = problem.question.root().map(usize::from);
    let is_hub = |node: Vertex| {
        (node >= first_condition || Some(node) == root) && graph.degree(node) > MOST_NEIGHBOURS
    };
    let hub = root.filter(|&root| is_hub(root));
    let edge_count = edges.len();
    edges.retain(|(ends, _)| !ends.iter().any(|&end| is_hub(end)));
    if edges.len() < edge_count {
        graph = graph_of(&edges);
    }

    // The searches only ever place a neighbour of a placed vertex, so separate pieces are joined
    // end to end.
    let (mut seen, mut far_end) = (vec![false; node_count], None);
    let edge_count = edges.len();
    for start in 0..node_count {
        if !seen[start] {
            edges.extend(far_end.map(|previous| ([previous, start], Ways::BOTH)));
            far_end = graph.breadth_first(start, &mut seen).pop();
        }
    }
    if edges.len() > edge_count {
        graph = graph_of(&edges);
    }
    (graph, hub)
}

/// The links, and the edges from each condition to whatever reads it.
fn edges_of<C: Chance>(Problem { network, .. }: &Problem<C>) -> Vec<Edge> {
    let links = network.links.iter();
    let mut edges: Vec<Edge> = links
        .map(|link| (link.ends.map(usize::from), Ways { out: true, back: !link.one_way }))
        .collect();
    let mut join = |reader: Vertex, condition: ConditionId| {
        edges.push(([reader, network.nodes.len() + condition.0], Ways::BOTH));
    };
    for link in &network.links {
        link.needs
            .into_iter()
            .for_each(|needed| link.ends.iter().for_each(|end| join(end.0, needed)));
    }
    for (id, node) in network.nodes.iter().enumerate() {
        node.needs.into_iter().for_each(|needed| join(id, needed));
    }
    for (gate, condition) in network.conditions.iter().enumerate() {
        condition.inputs().iter().for_each(|&input| join(network.nodes.len() + gate, input));
    }
    edges
}

/// Removes loops, and makes one edge of parallel ones.
fn simplify(edges: &mut Vec<Edge>) {
    edges.retain(|([u, v], _)| u != v);
    for ([u, v], ways) in edges.iter_mut().filter(|([u, v], _)| u > v) {
        (*u, *v, *ways) = (*v, *u, ways.reversed());
    }
    edges.sort_unstable_by_key(|&(ends, _)| ends);
    edges.dedup_by(|(ends, ways), (kept_ends, kept)| {
        if ends == kept_ends {
            *kept = Ways { out: kept.out | ways.out, back: kept.back | ways.back };
        }
        ends == kept_ends
    });
}

/// Whether there are no parallel edges and no loops. Either makes a vertex list a neighbour twice.
fn is_simple(graph: &Graph) -> bool {
    let mut last_seen_from = vec![None; graph.node_count()];
    (0..graph.node_count()).all(|node| {
        graph
            .of(node)
            .iter()
            .all(|neighbour| last_seen_from[neighbour.node].replace(node) != Some(node))
    })
}
