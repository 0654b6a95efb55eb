//! The nodes that may be merged, and which of them are tried next.
//!
//! A hub grows outwards, so that each node finds members close by. The bounds hold whatever is
//! chosen here; a poor choice only leaves wider pieces.

use std::collections::VecDeque;

use super::graph::Graph;
use super::merge::Refusal;
use super::{Effort, Membership};
use crate::problem::NodeId;
use crate::util::{IdVec, Marks, filled, ids};

/// A node is tried this often for one hub, each time after another near it has been merged.
const MOST_TRIES: u8 = 2;
/// The search for the next candidates goes over this many nodes around a new member.
const NEIGHBOURHOOD: usize = 60;

pub struct Candidates<'a> {
    graph: &'a Graph,
    /// All of them, the best connected first.
    pub by_strength: Vec<NodeId>,
    /// How many have neither been merged nor had their last try.
    pub open_count: usize,
    pub queue: VecDeque<NodeId>,
    is_queued: IdVec<NodeId, bool>,
    tries_left: IdVec<NodeId, u8>,
    /// The nodes that have been tried for the hub that is growing.
    tried: Vec<NodeId>,
    /// Whether a node is known to be no use as a seed.
    is_passed_over: IdVec<NodeId, bool>,
    seen: Marks<NodeId>,
}

impl<'a> Candidates<'a> {
    pub fn new(graph: &'a Graph, members: &Membership, effort: Effort) -> Self {
        let count = graph.node_count();
        let has_links = |&node: &NodeId| graph.at(node).len() >= effort.fewest_links;
        let free = ids(count).filter(has_links).filter(|&node| members[node].is_none());
        let mut ranked = Vec::from_iter(free.map(|node| (isolation(graph, node), node)));
        ranked.retain(|&(isolation, _)| isolation <= effort.most_weight);
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut tries_left: IdVec<NodeId, u8> = filled(count, 0);
        ranked.iter().for_each(|&(_, node)| tries_left[node] = MOST_TRIES);
        Self {
            graph,
            open_count: ranked.len(),
            by_strength: ranked.into_iter().map(|(_, node)| node).collect(),
            queue: VecDeque::new(),
            is_queued: filled(count, false),
            tries_left,
            tried: Vec::new(),
            is_passed_over: filled(count, false),
            seen: Marks::new(count),
        }
    }

    /// Queues the candidates that `member` reaches without passing another one or a member.
    pub fn enqueue_near(&mut self, member: NodeId, members: &Membership) {
        let is_spent = |this: &Self, node: NodeId| this.tries_left[node] == 0;
        for node in self.flood(member, NEIGHBOURHOOD, members, is_spent) {
            if self.tries_left[node] > 0 && !std::mem::replace(&mut self.is_queued[node], true) {
                self.queue.push_back(node);
            }
        }
    }

    /// Notes that `node` has left the queue, and has been merged unless there is a `refusal`.
    pub fn note_try(&mut self, node: NodeId, refusal: Option<Refusal>) {
        let before = self.tries_left[node];
        self.tries_left[node] = if refusal == Some(Refusal::Far) { before - 1 } else { 0 };
        self.open_count -= usize::from(before > 0 && self.tries_left[node] == 0);
        self.is_queued[node] = false;
        self.tried.push(node);
    }

    pub fn clear_queue(&mut self) {
        self.queue.drain(..).for_each(|node| self.is_queued[node] = false);
    }

    /// Ends the growth of a hub. A node that could not join it may still join the next, but if it
    /// was near a seed, it would make no better one itself.
    pub fn start_anew(&mut self, members: &Membership, had_seed: bool) {
        for node in self.tried.drain(..).filter(|&node| members[node].is_none()) {
            self.open_count += usize::from(self.tries_left[node] == 0);
            self.tries_left[node] = MOST_TRIES;
            self.is_passed_over[node] |= had_seed;
        }
    }

    /// Whether `node` could be a seed in a piece of more than `small_piece` nodes.
    pub fn is_seed(&mut self, node: NodeId, members: &Membership, small_piece: usize) -> bool {
        if self.is_passed_over[node] || members[node].is_some() {
            return false;
        }
        let piece = self.flood(node, small_piece, members, |_, _| true);
        let is_large = piece.len() > small_piece;
        piece.into_iter().for_each(|node| self.is_passed_over[node] |= !is_large);
        is_large
    }

    /// `start` and the nodes around it that are no members, until there are more than `most`. The
    /// flood goes on from those for which `passes` holds.
    fn flood(
        &mut self,
        start: NodeId,
        most: usize,
        members: &Membership,
        passes: impl Fn(&Self, NodeId) -> bool,
    ) -> Vec<NodeId> {
        self.seen.clear();
        self.seen.insert(start);
        let (mut nodes, mut position) = (vec![start], 0);
        while position < nodes.len() && nodes.len() <= most {
            if position == 0 || passes(self, nodes[position]) {
                let neighbours = self.graph.at(nodes[position]).iter().map(|it| it.node);
                let free = neighbours.filter(|&node| members[node].is_none());
                nodes.extend(free.filter(|&node| self.seen.insert(node)));
            }
            position += 1;
        }
        nodes
    }
}

/// The chance that each link into `node` is down, or else the node at its other end. It is a guide
/// and no bound, since it ignores events and counts a neighbour once for each parallel link.
fn isolation(graph: &Graph, node: NodeId) -> f64 {
    let network = &graph.problem.network;
    let inward = graph.at(node).iter().filter(|it| graph.start_of(it.link) != Some(node));
    inward.map(|it| network.links[it.link].chance.and(network.nodes[it.node].chance).q).product()
}
