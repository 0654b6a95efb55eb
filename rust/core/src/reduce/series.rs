//! A node with two links that is not a terminal: together they act as one link.

use super::draft::Draft;
use crate::problem::NodeId;

pub fn apply(draft: &mut Draft, node: NodeId) -> bool {
    if draft.degree(node) != 2 || draft.is_terminal(node) {
        return false;
    }
    let [(u, first), (v, second)] = draft.remove(node);
    draft.join([u, v], first.and(second));
    true
}
