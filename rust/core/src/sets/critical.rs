//! The *critical* links and nodes: those whose failure alone would stop a network that works.
//!
//! Put a vertex in the middle of every link, and a root before the sources. A link or node then
//! cuts off just the terminals that its vertex dominates, so one dominator tree answers for all of
//! them.

use super::view::{Layout, View};
use crate::problem::NodeId;
use crate::util::Dominators;

/// For each component, whether it is critical with the others as in `view`, in which the network
/// must work. `None` stands for one that this search cannot tell about, such as an event.
pub fn critical_components(layout: &Layout, view: &mut View) -> Vec<Option<bool>> {
    let problem = &layout.problem;
    view.update(layout);
    let mut verdicts = vec![Some(false); layout.components.len()];
    layout.event_components.iter().flatten().for_each(|&event| verdicts[event] = None);
    let centre = match problem.question.sources.is_empty() {
        true => match centre_of_only_group(layout, view) {
            None => return verdicts,
            centre => centre,
        },
        false => None,
    };
    let starts = centre.as_ref().map_or(&problem.question.sources[..], std::slice::from_ref);
    let cut_off = terminals_behind(layout, view, starts);
    let reached = cut_off[cut_off.len() - 1];
    let of_vertices = layout.node_components.iter().chain(&layout.link_components);
    for (&component, lost) in of_vertices.zip(cut_off) {
        if let Some(component) = component {
            verdicts[component] = Some(reached - lost < layout.wanted);
        }
    }
    // If the centre itself fails, one of the pieces that it leaves may still be enough.
    if let Some(component) = centre.and_then(|node| layout.node_components[node]) {
        verdicts[component] = None;
    }
    verdicts
}

/// For a question without sources, a node of the one group with enough terminals that can stand in
/// for a source. There is none if two groups have enough, and then no link or node is critical.
///
/// It is the last node, seen from any start, that dominates over half of its group's terminals. A
/// failure on the way to it leaves it in a piece with those, and any other failure cuts at most
/// half off. So it always stays in the piece with the most terminals, which is the one that
/// decides.
fn centre_of_only_group(layout: &Layout, view: &mut View) -> Option<NodeId> {
    let is_enough = |&terminal: &NodeId| view.reach_from(layout, &[terminal]) >= layout.wanted;
    let groups: Vec<NodeId> = layout.terminals.iter().copied().filter(is_enough).collect();
    let [start] = groups[..] else { return None };
    let behind = terminals_behind(layout, view, &[start]);
    // The queue has each node after those that dominate it.
    view.queue.iter().rev().copied().find(|&node| 2 * behind[node.0] > behind[start.0])
}

/// For each vertex, how many terminals are reached from `starts` only through it. The vertices are
/// the nodes, then the links, and last the root, whose count is that of all terminals reached.
fn terminals_behind(layout: &Layout, view: &View, starts: &[NodeId]) -> Vec<usize> {
    let (nodes, links) = (&layout.problem.network.nodes, &layout.problem.network.links);
    let root = nodes.len() + links.len();
    let working = links.iter_enumerated().filter(|&(id, _)| view.link_works(layout, id));
    let halves = working.flat_map(|(id, link)| {
        let middle = nodes.len() + id.0;
        link.arcs().flat_map(move |[from, to]| [[from.0, middle], [middle, to.0]])
    });
    let arcs = halves.chain(starts.iter().map(|&start| [root, start.0]));
    let arcs = arcs.filter(|&[_, to]| to >= nodes.len() || view.node_works(layout, NodeId(to)));
    let terminal_count = |vertex: usize| {
        layout.problem.question.terminal_counts.get(NodeId(vertex)).copied().unwrap_or(0)
    };
    Dominators::new(root + 1, arcs, root).dominated_weights(terminal_count)
}
