//! Merging well-connected nodes into *hubs*, so that a wide network falls into narrow pieces.
//!
//! A hub is a new node that never fails, with a sure link to each of its *members*. The first hub
//! is the root, and starts with the sources. Any other starts with one node, its *seed*. Further
//! nodes are merged one at a time. That gives a sequence of networks G₀, G₁, …, Gₙ, of which the
//! first is as good as the real one, and the last falls apart at the members.
//!
//! A merge changes nothing in a state in which the node is connected to the hub anyway. So a search
//! of the node's surroundings sorts all states into three disjoint kinds:
//!
//! | kind | what is known |
//! |---|---|
//! | harmless | the merge changes no node's supply |
//! | a [`Case`] | just these few nodes are cut off before the merge, and hang on the hub after it |
//! | undecided | nothing, but these states are so rare that the search has left them |
//!
//! Summed over the merges, a node's true chance of being cut off is that in Gₙ, plus the chances of
//! its cases, plus at most the undecided mass. Only that last term is charged to every node, and a
//! longer search makes it as small as is needed. `docs/large-networks.md` has the whole argument.
//!
//! | file | job |
//! |---|---|
//! | [`skeleton`], [`graph`] | take the dead ends and chains out of the way |
//! | [`states`] | keeps what has been decided of each component |
//! | [`paths`] | finds paths from a hub to a node, and bounds the chance that all of them break |
//! | [`merge`] | sorts the states for one merge |
//! | [`cases`] | stores the cases |
//! | [`candidates`] | chooses which nodes to try next |
//! | [`growth`], [`effort`] | make the merges, and share the allowance among them |
//! | [`pieces`] | cuts the pieces out of Gₙ |

mod candidates;
mod cases;
mod effort;
mod graph;
mod growth;
mod merge;
mod paths;
mod pieces;
mod skeleton;
mod states;

use crate::algebra::Chance;
use crate::problem::{Network, NodeId};
use crate::util::{IdVec, id_type};
pub use cases::{Case, Cases, Decision};
pub use effort::Effort;
pub use pieces::{Piece, Pieces};
pub use skeleton::{Anchor, Skeleton, Way};

id_type! {
    /// A hub's position among the hubs, in the order in which they were grown.
    HubId
}

impl HubId {
    /// The hub that starts with the sources.
    pub const ROOT: Self = Self(0);
}

id_type! {
    /// The position of a link, a node or a condition in the list of all three, in that order.
    Element
}

/// The hub of each node, if it is a member of one.
type Membership = IdVec<NodeId, Option<HubId>>;

/// What the hubs are for. That decides what a case leaves uncertain.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The supply of each node.
    EachNode,
    /// The chance that all terminals are supplied at once.
    AllTerminals,
}

/// How much the merges may leave uncertain.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// The most for all merges together, as far as it may concern any node.
    pub overall: f64,
    /// The most for one merge, as far as it concerns only the nodes of its cases.
    pub nearby: f64,
}

/// How the bounds on the merges change when one element is held up or down.
#[derive(Clone, Copy, Default)]
pub struct Stake {
    /// The derivative by its q of the bound on the undecided mass. Where all terminals are
    /// required, that of the weights of the cases is added.
    pub slope: f64,
    /// The weight of the cases that decide it, or rely on it for a bypass. It is kept only where
    /// all terminals are required.
    pub involved: f64,
}

impl Stake {
    /// Adds the stake of something whose q grows with this element's, by the factor `decides`.
    pub fn add(&mut self, decides: f64, other: Self) {
        self.slope += decides * other.slope;
        self.involved += other.involved;
    }
}

/// Some hubs, and all that is needed to get from the network with them to that without.
pub struct Hubs {
    pub of_node: Membership,
    /// The first member of each hub. The root has none, since the sources are there from the start.
    pub seeds: IdVec<HubId, Option<NodeId>>,
    /// The elements of the cases, and of the list below, are those of the skeleton.
    pub skeleton: Skeleton,
    pub cases: Cases,
    /// A bound on the chance that the state is undecided for some merge. It also holds given that
    /// any components are up, or given any other event that their working can only help.
    pub undecided: f64,
    pub stakes: IdVec<Element, Stake>,
}

/// The own chance of each element. A gate has none, and counts as sure.
pub fn chances_of_elements<C: Chance>(network: &Network<C>) -> IdVec<Element, C> {
    let links = network.links.iter().map(|link| link.chance);
    let nodes = network.nodes.iter().map(|node| node.chance);
    let conditions = network.conditions.iter().map(|it| it.event_chance().unwrap_or(C::ALWAYS));
    links.chain(nodes).chain(conditions).collect()
}

#[cfg(test)]
mod tests;
