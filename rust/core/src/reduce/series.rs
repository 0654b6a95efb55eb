//! A node with two neighbours that is not a terminal: it and its links act as one link.

use super::draft::Draft;
use super::log::Rule;
use crate::problem::NodeId;

pub fn apply(draft: &mut Draft, node: NodeId) -> bool {
    if draft.node(node).is_terminal() || draft.is_root(node) {
        return false;
    }
    let Some([first, second]) = draft.spokes(node) else { return false };
    draft.note(Rule::Series, [node, first.node, second.node]);
    draft.remove(node, &[first, second], node);
    // Both directions multiply in one order, so that two-way links give a two-way link.
    let ways = [first.inward.and(second.outward), first.outward.and(second.inward)];
    draft.join([first.node, second.node], ways.map(|way| way.and(draft.node(node).probability)));
    true
}
