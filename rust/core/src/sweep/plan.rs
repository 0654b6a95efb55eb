//! A node order turned into a sequence of decisions, with a slot for each frontier node.

use super::switches::{Switchboard, Switching};
use crate::problem::{LinkId, NodeId};
use crate::{Probability, Problem};

/// One end of a link, at the moment when that link is decided.
#[derive(Clone, Copy)]
pub struct End {
    pub node: NodeId,
    pub slot: usize,
    pub weight: usize,
    pub is_root: bool,
    /// This is the node's first link.
    pub enters: bool,
    /// This is the node's last link.
    pub leaves: bool,
    /// The place of the node's last link among all links.
    pub last_link: usize,
    /// Whether a later link leads into the node, and whether one leads out.
    pub more_in: bool,
    pub more_out: bool,
}

#[derive(Clone, Copy)]
pub struct Crossing {
    pub ends: [End; 2],
    pub one_way: bool,
}

/// The decision on one component.
pub struct Step {
    pub probability: Probability,
    /// `None` for an event or a node, which only sets a switch.
    pub link: Option<Crossing>,
    /// The nodes on the frontier meanwhile.
    pub frontier: usize,
}

/// How many terminals must be reached, not counting the root.
#[derive(Clone, Copy)]
pub struct Goal {
    /// False if any group of enough connected terminals will do.
    pub is_rooted: bool,
    pub wanted: usize,
    pub total: usize,
}

pub struct Plan {
    pub steps: Vec<Step>,
    /// One for each step, or none at all if only links fail and they need nothing.
    pub switching: Vec<Switching>,
    pub goal: Goal,
    /// The number of slots in use.
    pub width: usize,
    /// The number of switches in use.
    pub switches: usize,
    /// As [`Problem::few_one_way_links`] has it.
    pub few_one_way_links: Option<usize>,
}

impl Plan {
    /// Takes each node's links to earlier nodes together. `problem` must be reduced.
    pub fn new(problem: &Problem, order: &[NodeId]) -> Self {
        let links = link_order(problem, order);
        let node_count = problem.nodes.len();
        // One past the place of each node's last link out, and of its last link in.
        let mut until = vec![[0; 2]; node_count];
        for (place, &id) in links.iter().enumerate() {
            for [from, to] in problem.links[id].arcs() {
                (until[from][0], until[to][1]) = (place + 1, place + 1);
            }
        }
        let root = problem.root().filter(|_| !problem.is_symmetric());
        let mut board = Switchboard::new(problem);
        let mut slot_of = vec![None; node_count];
        let mut free_slots = Vec::new();
        let mut width = 0;
        let mut steps = Vec::with_capacity(links.len());
        for (place, &id) in links.iter().enumerate() {
            let link = problem.links[id];
            if let Some(board) = &mut board {
                let frontier = width - free_slots.len();
                let events = board.prepare(id).into_iter();
                steps.extend(events.map(|probability| Step { probability, link: None, frontier }));
            }
            let ends = link.ends.map(|node| {
                let [more_out, more_in] = until[node].map(|end| end > place + 1);
                End {
                    node,
                    enters: slot_of[node].is_none(),
                    slot: *slot_of[node].get_or_insert_with(|| {
                        free_slots.pop().unwrap_or_else(|| {
                            width += 1;
                            width - 1
                        })
                    }),
                    weight: if Some(node) == root { 0 } else { problem.nodes[node].weight },
                    is_root: Some(node) == root,
                    leaves: !more_in && !more_out,
                    last_link: until[node][0].max(until[node][1]) - 1,
                    more_in,
                    more_out,
                }
            });
            steps.push(Step {
                probability: link.probability,
                link: Some(Crossing { ends, one_way: link.one_way }),
                frontier: width - free_slots.len(),
            });
            free_slots.extend(ends.iter().filter(|end| end.leaves).map(|end| end.slot));
        }
        let (switching, switches) = board.map(Switchboard::finish).unwrap_or_default();
        let given = root.map_or(0, |root| problem.nodes[root].weight);
        let (wanted, total) = (problem.wanted() - given, problem.total_weight() - given);
        let goal = Goal { is_rooted: root.is_some(), wanted, total };
        Self {
            steps,
            switching,
            goal,
            width,
            switches,
            few_one_way_links: problem.few_one_way_links(),
        }
    }
}

/// Among one node's links, those to the nodes that leave soonest come first, so that the frontier
/// shrinks before it grows.
fn link_order(problem: &Problem, order: &[NodeId]) -> Vec<LinkId> {
    let mut position = vec![0; order.len()];
    for (index, &node) in order.iter().enumerate() {
        position[node] = index;
    }
    let span = |id: LinkId| {
        let [u, v] = problem.links[id].ends.map(|node| position[node]);
        (u.min(v), u.max(v))
    };
    let mut leaves_at = vec![0; order.len()];
    for (early, late) in (0..problem.links.len()).map(span) {
        leaves_at[early] = leaves_at[early].max(late);
    }
    let mut keyed: Vec<_> = (0..problem.links.len())
        .map(|id| {
            let (early, late) = span(id);
            (late, leaves_at[early], id)
        })
        .collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, _, id)| id).collect()
}
