//! Searches for a path by which a hub reaches a node, within the node's surroundings.
//!
//! The root only has to reach its members, so its paths may take one-way links. Any other hub must
//! also be reached from them, so its paths take two-way links alone.

use super::graph::Graph;
use super::states::{States, Status};
use super::{Element, HubId, Membership};
use crate::problem::{LinkId, NodeId};
use crate::util::{IdVec, Marks, Neighbour};

/// A search for one more path to a small goal sees at most this many times the nodes of the one
/// before, and so many more. Once the ways to the goal are used up, it would see all it may in
/// vain.
const DETOUR_FACTOR: usize = 4;
const DETOUR_NODES: usize = 100;

/// The nodes at which a search ends.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub membership: &'a Membership,
    pub hub: HubId,
    /// A member counts only if its turn comes before `turn`. It is 0 for those that are settled.
    pub turns: &'a IdVec<NodeId, u32>,
    pub turn: u32,
    /// Whether the members of the hub are among them.
    pub members: bool,
    /// One more such node.
    pub node: Option<NodeId>,
    /// Whether they are so few that a few paths may use up all ways to them.
    pub is_small: bool,
}

impl Goal<'_> {
    #[inline]
    fn holds(&self, node: NodeId) -> bool {
        let is_member = || self.membership[node] == Some(self.hub) && self.turns[node] < self.turn;
        self.node == Some(node) || self.members && is_member()
    }
}

/// How a search has ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// There is a path.
    Found,
    /// Nothing at all can supply the nodes from which the search started, except through the goal.
    Closed,
    /// The search went too far, or it came to another hub or a link that it may not take.
    Unknown,
}

/// A node that a search has come to, and how.
#[derive(Clone, Copy)]
struct Visit {
    node: NodeId,
    /// The position of the visit before it, with the link from there. A start has none.
    from: Option<(usize, LinkId)>,
}

/// The working space of the searches.
pub struct Paths<'a> {
    graph: &'a Graph,
    /// A search gives up once it has seen more nodes than this.
    most_seen: usize,
    seen: Marks<NodeId>,
    visits: Vec<Visit>,
    /// The open elements of the paths that [`Self::disjoint`] found, one path after another.
    elements: Vec<Element>,
    /// Where each of those paths ends in `elements`, and a bound on the chance that it breaks.
    found: Vec<(usize, f64)>,
    /// The members that are not yet settled at which any path has ended.
    pub relied_on: Vec<NodeId>,
}

impl<'a> Paths<'a> {
    pub fn new(graph: &'a Graph, most_seen: usize) -> Self {
        let seen = Marks::new(graph.node_count());
        Self {
            graph,
            most_seen,
            seen,
            visits: Vec::new(),
            elements: Vec::new(),
            found: Vec::new(),
            relied_on: Vec::new(),
        }
    }

    /// Seeks a path with the fewest links from the `goal` to one of the `starts`, going against
    /// the links. If there is one, adds to `open` the open elements with which it is sure to work,
    /// beginning at the start. An event may be added twice.
    pub fn shortest(
        &mut self,
        starts: &[NodeId],
        goal: Goal,
        states: &mut States,
        open: &mut Vec<Element>,
    ) -> Ending {
        self.shortest_within(self.most_seen, starts, goal, states, open)
    }

    fn shortest_within(
        &mut self,
        most_seen: usize,
        starts: &[NodeId],
        goal: Goal,
        states: &mut States,
        open: &mut Vec<Element>,
    ) -> Ending {
        let ending = self.search(most_seen, starts, goal, states);
        if ending == Ending::Found {
            let first = open.len();
            let mut visit = self.visits[self.visits.len() - 1];
            if (1..goal.turn).contains(&goal.turns[visit.node]) {
                self.relied_on.push(visit.node);
            }
            states.support_node(visit.node, open);
            while let Some((earlier, link)) = visit.from {
                visit = self.visits[earlier];
                states.support_link(link, open);
                states.support_node(visit.node, open);
            }
            open[first..].reverse();
        }
        ending
    }

    pub fn is_closed_off(&mut self, starts: &[NodeId], goal: Goal, states: &mut States) -> bool {
        self.search(self.most_seen, starts, goal, states) == Ending::Closed
    }

    /// A breadth-first search. If it finds the goal, that is its last visit.
    fn search(
        &mut self,
        most_seen: usize,
        starts: &[NodeId],
        goal: Goal,
        states: &mut States,
    ) -> Ending {
        let Self { graph, seen, visits, .. } = self;
        seen.clear();
        visits.clear();
        for &node in starts.iter().filter(|&&node| states.can_pass_node(node)) {
            seen.insert(node);
            visits.push(Visit { node, from: None });
            if goal.holds(node) {
                return Ending::Found;
            }
        }
        let mut ending = Ending::Closed;
        let mut position = 0;
        while let Some(&Visit { node: here, .. }) = visits.get(position) {
            if visits.len() > most_seen {
                return Ending::Unknown;
            }
            if goal.membership[here].is_some_and(|hub| hub != goal.hub) {
                ending = Ending::Unknown;
            }
            states.work += graph.at(here).len();
            for &Neighbour { node, link } in graph.at(here) {
                if seen.contains(node) || !states.can_pass_link(link) || !states.can_pass_node(node)
                {
                    continue;
                }
                match graph.start_of(link) {
                    Some(_) if goal.hub != HubId::ROOT => ending = Ending::Unknown,
                    Some(start) if start == here => {}
                    _ => {
                        seen.insert(node);
                        visits.push(Visit { node, from: Some((position, link)) });
                        if goal.holds(node) {
                            return Ending::Found;
                        }
                    }
                }
            }
            position += 1;
        }
        ending
    }

    /// Bounds the chance that the `goal` does not reach `start`, by paths that share no open
    /// element and so break independently. It takes the shortest that is left until the bound is
    /// down to `enough`, and also returns how the last search ended.
    pub fn disjoint(
        &mut self,
        start: NodeId,
        goal: Goal,
        enough: f64,
        states: &mut States,
    ) -> (f64, Ending) {
        let mut elements = std::mem::take(&mut self.elements);
        elements.clear();
        self.found.clear();
        let (mut bound, mut ending, mut most_seen) = (1.0, Ending::Found, self.most_seen);
        while bound > enough {
            let first = elements.len();
            ending = self.shortest_within(most_seen, &[start], goal, states, &mut elements);
            if ending != Ending::Found {
                break;
            }
            if goal.is_small {
                most_seen = self.most_seen.min(DETOUR_FACTOR * self.visits.len() + DETOUR_NODES);
            }
            let mut breaks: f64 = 0.0;
            for &element in &elements[first..] {
                if std::mem::replace(&mut states.status[element], Status::Taken) == Status::Open {
                    breaks += states.chances[element].q;
                }
            }
            self.found.push((elements.len(), breaks.min(1.0)));
            // A bound that underflowed to zero would claim that the paths cannot break.
            bound = if breaks > 0.0 { f64::MIN_POSITIVE.max(bound * breaks.min(1.0)) } else { 0.0 };
        }
        elements.iter().for_each(|&element| states.status[element] = Status::Open);
        self.elements = elements;
        (bound, ending)
    }

    /// The open elements of each path that [`Self::disjoint`] found, with its factor of the bound.
    pub fn found(&self) -> impl Iterator<Item = (&[Element], f64)> {
        let mut first = 0;
        self.found.iter().map(move |&(end, breaks)| {
            (&self.elements[std::mem::replace(&mut first, end)..end], breaks)
        })
    }
}
