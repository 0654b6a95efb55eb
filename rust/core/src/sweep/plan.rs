//! A node order turned into a link order, with a slot of the key for each frontier node.

use crate::problem::{LinkId, NodeId};
use crate::{Probability, Problem};

/// One end of a link, at the moment when that link is decided.
#[derive(Clone, Copy)]
pub struct End {
    pub slot: usize,
    pub is_terminal: bool,
    /// This is the node's first link.
    pub enters: bool,
    /// The position of the node's last link.
    pub last_step: usize,
}

pub struct Step {
    pub ends: [End; 2],
    pub probability: Probability,
}

pub struct Plan {
    steps: Vec<Step>,
    width: usize,
}

impl Plan {
    /// Takes each node's links to earlier nodes together. `problem` must have no loop.
    pub fn new(problem: &Problem, order: &[NodeId]) -> Self {
        let links = link_order(problem, order);
        let mut last_step = vec![0; problem.node_count()];
        for (step, &id) in links.iter().enumerate() {
            for node in problem.links[id].ends {
                last_step[node] = step;
            }
        }
        let mut slot_of = vec![None; problem.node_count()];
        let mut free_slots = Vec::new();
        let mut width = 0;
        let mut steps = Vec::with_capacity(links.len());
        for (step, &id) in links.iter().enumerate() {
            let link = problem.links[id];
            let ends = link.ends.map(|node| End {
                enters: slot_of[node].is_none(),
                slot: *slot_of[node].get_or_insert_with(|| {
                    free_slots.pop().unwrap_or_else(|| {
                        width += 1;
                        width - 1
                    })
                }),
                is_terminal: problem.is_terminal[node],
                last_step: last_step[node],
            });
            free_slots.extend(ends.iter().filter(|end| end.last_step == step).map(|end| end.slot));
            steps.push(Step { ends, probability: link.probability });
        }
        Self { steps, width }
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The number of slots in use.
    pub fn width(&self) -> usize {
        self.width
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
