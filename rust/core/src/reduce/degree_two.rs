//! A terminal with two links, both to terminals. One of the two must work; given that, they act
//! as one link that works when both do.

use super::draft::Draft;
use crate::Probability;
use crate::problem::NodeId;

pub fn apply(draft: &mut Draft, node: NodeId) -> bool {
    if draft.degree(node) != 2
        || !draft.is_terminal(node)
        || !draft.has_only_terminal_neighbours(node)
    {
        return false;
    }
    let [(u, first), (v, second)] = draft.remove(node);
    // Its `p` is positive, because a draft holds no link that cannot work.
    let either = first.or(second);
    let both = first.p / either.p * second.p;
    let just_one = (first.p * second.q + first.q * second.p) / either.p;
    draft.require(either);
    draft.join([u, v], Probability::from_sums(both, just_one));
    true
}
