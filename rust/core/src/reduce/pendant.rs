//! A node with one link. If it is a terminal, that link must work and its other end must be
//! reached in its stead; otherwise it serves nothing.

use super::draft::Draft;
use crate::problem::NodeId;

pub fn apply(draft: &mut Draft, node: NodeId) -> bool {
    if draft.degree(node) != 1 {
        return false;
    }
    let is_terminal = draft.is_terminal(node);
    let [(neighbour, link)] = draft.remove(node);
    if is_terminal {
        draft.require(link);
        draft.make_terminal(neighbour);
    }
    true
}
