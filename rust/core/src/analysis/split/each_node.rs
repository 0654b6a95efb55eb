//! Each node's supply in a network that is split at hubs.
//!
//! In the network with the hubs, a node's supply is that of its piece's hub and, independently,
//! that within the piece. The cases and the undecided mass then lead back to the real network.

use super::corrections::Corrections;
use crate::algebra::{Bounds, Chance};
use crate::analysis::Supply;
use crate::hubs::{HubId, Hubs, Piece, Pieces};
use crate::problem::{Network, NodeId, Question};
use crate::util::{IdVec, filled};

/// A network with its hubs and pieces, and the nodes whose supply is wanted.
pub struct Split<'a, C> {
    pub network: &'a Network<C>,
    sources: Vec<NodeId>,
    pub hubs: Hubs,
    /// The hanging pieces that hold a wanted node, and after them those of the spine.
    pub pieces: Vec<Piece>,
    pub hanging_count: usize,
    is_wanted: IdVec<NodeId, bool>,
}

/// What a piece is asked about.
#[derive(Clone, Copy)]
pub enum Asked {
    Node(NodeId),
    Hub(HubId),
}

/// The supply of each hub and of each wanted node.
pub struct Supplies {
    /// This is in the network with the hubs.
    pub of_hubs: IdVec<HubId, Supply>,
    /// This is in the real network.
    pub of_nodes: IdVec<NodeId, Supply>,
    /// For each hub, a bound on the chance that it has no supply, at any stage of its growth.
    pub lost_by_hubs: IdVec<HubId, f64>,
}

impl<'a, C: Chance> Split<'a, C> {
    /// The terminals of `question` are the nodes that are wanted.
    pub fn new(network: &'a Network<C>, question: Question, hubs: Hubs) -> Self {
        let counts = &question.terminal_counts;
        let mut is_wanted: IdVec<NodeId, bool> = counts.iter().map(|&count| count > 0).collect();
        hubs.seeds.iter().flatten().for_each(|&seed| is_wanted[seed] = true);
        let Pieces { hanging: mut pieces, spine } = Pieces::new(network, &hubs);
        pieces.retain(|piece| piece.nodes.iter().any(|&node| is_wanted[node]));
        let hanging_count = pieces.len();
        pieces.extend(spine);
        Self { network, sources: question.sources, hubs, pieces, hanging_count, is_wanted }
    }

    /// The wanted nodes and the inner hubs of `piece`, each with its node in [`Piece::cut_out`].
    pub fn asked(&self, piece: &Piece) -> impl Iterator<Item = (NodeId, Asked)> {
        let nodes =
            piece.nodes.iter().map(|&node| self.is_wanted[node].then_some(Asked::Node(node)));
        let all = nodes.chain(piece.inner_hubs.iter().map(|&hub| Some(Asked::Hub(hub))));
        all.enumerate().filter_map(|(position, asked)| Some((NodeId(position), asked?)))
    }

    /// The hub with which `node` has become one, if it is a member that never fails.
    pub fn hub_at(&self, node: NodeId) -> Option<HubId> {
        self.hubs.of_node[node].filter(|_| self.network.nodes[node].is_perfect())
    }

    /// `within` gives for each piece, by its position, what is known of all that it was asked.
    pub fn supplies<'b>(
        &self,
        within: impl Fn(usize) -> Option<&'b [Supply]>,
        corrections: &Corrections,
    ) -> Supplies {
        // A hub that is in no piece of the spine is joined to nothing.
        let mut of_hubs: IdVec<HubId, Supply> = filled(self.hubs.seeds.len(), Supply::LOST);
        of_hubs[HubId::ROOT] = Supply::SERVED;
        let mut of_nodes: IdVec<NodeId, Supply> = filled(self.is_wanted.len(), Supply::UNKNOWN);
        for (position, piece) in self.pieces.iter().enumerate().rev() {
            let found = within(position);
            for (row, (_, asked)) in self.asked(piece).enumerate() {
                let supply = of_hubs[piece.hub].and(found.map_or(Supply::UNKNOWN, |all| all[row]));
                match asked {
                    Asked::Node(node) => of_nodes[node] = supply,
                    Asked::Hub(hub) => of_hubs[hub] = supply,
                }
            }
        }
        for node in self.is_wanted.keys() {
            of_nodes[node] = self.hub_at(node).map_or(of_nodes[node], |hub| of_hubs[hub]);
        }
        let lost_by_hubs = corrections.lost_by_hubs(&of_nodes);
        let mut taken = corrections.of_nodes(&lost_by_hubs);
        // No merge changes the supply of a source.
        self.sources.iter().for_each(|&node| taken[node] = Supply::default());
        of_nodes.iter_mut().zip(taken).for_each(|(supply, taken)| *supply = supply.less(taken));
        Supplies { of_hubs, of_nodes, lost_by_hubs }
    }
}

impl Supply {
    /// This supply, after what is `taken` as lost or undecided has gone from what may be served.
    fn less(self, taken: Self) -> Self {
        let lost = taken.lost.min(self.may_be_served());
        let undecided = (self.undecided + taken.undecided).min(self.may_be_served() - lost);
        let served = (self.served - (taken.lost + taken.undecided)).max(0.0);
        let sum = self.plus(1.0, taken);
        Self { frequency: sum.frequency.max(0.0), ..sum }.with_chances(Bounds::from_sums(
            served,
            self.lost + lost,
            undecided,
        ))
    }
}
