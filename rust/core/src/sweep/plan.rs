//! A node order turned into a sequence of steps, each of which decides one component.
//!
//! A node *enters* the frontier with its first link and *leaves* it with its last. Meanwhile it has
//! a *slot*, which is its position in every key, and which another node gets afterwards.

use std::ops::Range;

use super::event_bits::{BitAllocator, BitStep};
use crate::algebra::Chance;
use crate::problem::{Component, LinkId, Network, NodeId, Problem, QuestionKind};
use crate::util::{IdVec, filled};

/// One end of a link, at the moment when that link is decided.
#[derive(Clone, Copy)]
pub struct End {
    pub node: NodeId,
    pub slot: usize,
    /// How many terminals the node stands for. A fixed root stands for none.
    pub terminal_count: usize,
    /// Whether the node is the root, where the question has a fixed one.
    pub is_root: bool,
    /// Whether this is the node's first link.
    pub enters: bool,
    /// Whether this is the node's last link.
    pub leaves: bool,
    /// How many links are decided before the node's last one.
    pub last_link: usize,
    /// Whether a later link leads into the node.
    pub has_later_way_in: bool,
    /// Whether a later link leads out of the node.
    pub has_later_way_out: bool,
}

/// A link as the kernels see it.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub ends: [End; 2],
    pub one_way: bool,
    /// How many terminals enter with later links.
    pub terminals_ahead: usize,
    /// Whether a fixed root enters with a later link.
    pub is_root_ahead: bool,
}

/// The decision on one component.
pub struct Step {
    pub component: Component,
    /// `None` for an event or a node, which only sets an event bit.
    pub crossing: Option<Crossing>,
    /// How many nodes are on the frontier meanwhile.
    pub frontier: usize,
}

impl Step {
    /// The ends of its link, or none.
    pub fn ends(&self) -> &[End] {
        self.crossing.as_ref().map_or(&[], |crossing| &crossing.ends)
    }
}

/// How many terminals must be reached, not counting a fixed root.
#[derive(Clone, Copy)]
pub struct Goal {
    /// False if any group of enough connected terminals will do.
    pub is_rooted: bool,
    pub wanted: usize,
    pub total: usize,
}

/// All that a kernel knows of a problem. It holds no probabilities.
pub struct Plan {
    pub kind: QuestionKind,
    pub goal: Goal,
    pub steps: Vec<Step>,
    /// There is one for each step, or none at all if the keys need no event bits.
    pub bit_steps: Vec<BitStep>,
    pub node_count: usize,
    /// The number of slots, which is the most nodes that are on the frontier at once.
    pub width: usize,
    /// The most event bits that are in use at once.
    pub event_bits: usize,
}

impl Plan {
    /// Takes the nodes in `order`, each with its links to earlier nodes. `problem` must be reduced.
    pub fn new<C: Chance>(problem: &Problem<C>, order: &[NodeId]) -> Self {
        let Problem { network, question } = problem;
        let links = link_order(network, order);
        let last_links = last_links(network, &links);
        let root = problem.fixed_root();
        let at_root = root.map_or(0, |root| question.terminal_counts[root]);
        let goal = Goal {
            is_rooted: root.is_some(),
            wanted: question.wanted() - at_root,
            total: question.terminal_total() - at_root,
        };
        let (mut terminals_ahead, mut is_root_ahead) = (goal.total, goal.is_rooted);
        let mut bits = BitAllocator::new(problem, &links);
        let mut slots = Slots::new(network.nodes.len());
        let mut steps = Vec::with_capacity(links.len());
        for (position, &id) in links.iter().enumerate() {
            for component in bits.iter_mut().flat_map(|bits| bits.decide_needs_of(id)) {
                steps.push(Step { component, crossing: None, frontier: slots.in_use() });
            }
            let ends = network.links[id].ends.map(|node| {
                let LastLinks { way_in, way_out } = last_links[node];
                let last_link = way_in.max(way_out).expect("the node has this link");
                End {
                    node,
                    enters: slots.of_node[node].is_none(),
                    slot: slots.assign(node),
                    terminal_count: if Some(node) == root {
                        0
                    } else {
                        question.terminal_counts[node]
                    },
                    is_root: Some(node) == root,
                    leaves: last_link == position,
                    last_link,
                    has_later_way_in: way_in > Some(position),
                    has_later_way_out: way_out > Some(position),
                }
            });
            for end in ends.iter().filter(|end| end.enters) {
                terminals_ahead -= end.terminal_count;
                is_root_ahead &= !end.is_root;
            }
            let one_way = network.links[id].one_way;
            steps.push(Step {
                component: Component::Link(id),
                crossing: Some(Crossing { ends, one_way, terminals_ahead, is_root_ahead }),
                frontier: slots.in_use(),
            });
            ends.iter().filter(|end| end.leaves).for_each(|end| slots.release(end.node));
        }
        let (bit_steps, event_bits) = bits.map(BitAllocator::finish).unwrap_or_default();
        let (kind, node_count, width) = (problem.kind(), network.nodes.len(), slots.count());
        Self { kind, goal, steps, bit_steps, node_count, width, event_bits }
    }

    /// The chance of each step's component in `network`, which must be the one planned for.
    pub fn chances<C: Chance>(&self, network: &Network<C>) -> Vec<C> {
        self.steps.iter().map(|step| network.chance(step.component)).collect()
    }

    /// The size of the frontier at each step.
    pub fn frontiers(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().map(|step| step.frontier)
    }

    /// How many more nodes the frontier has after `steps` than before.
    pub fn frontier_change(&self, steps: Range<usize>) -> i32 {
        let ends = self.steps[steps].iter().flat_map(Step::ends);
        ends.map(|end| i32::from(end.enters) - i32::from(end.leaves)).sum()
    }

    /// The links, in the order in which they are decided.
    pub fn crossings(&self) -> impl Iterator<Item = &Crossing> {
        self.steps.iter().filter_map(|step| step.crossing.as_ref())
    }

    /// Whether a key must count the inputs of a gate.
    pub fn has_gate_counters(&self) -> bool {
        self.bit_steps.iter().any(BitStep::counts_an_input)
    }
}

/// Hands out the slots of the frontier.
pub struct Slots {
    of_node: IdVec<NodeId, Option<usize>>,
    free: Vec<usize>,
    count: usize,
}

impl Slots {
    pub fn new(node_count: usize) -> Self {
        Self { of_node: filled(node_count, None), free: Vec::new(), count: 0 }
    }

    /// The most that have been in use at once.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Lets another node have the slot of `node`.
    pub fn release(&mut self, node: NodeId) {
        self.free.extend(self.of_node[node].take());
    }

    fn in_use(&self) -> usize {
        self.count - self.free.len()
    }

    /// The slot of `node`, which gets one if it has none yet.
    pub fn assign(&mut self, node: NodeId) -> usize {
        *self.of_node[node].get_or_insert_with(|| {
            self.free.pop().unwrap_or_else(|| {
                self.count += 1;
                self.count - 1
            })
        })
    }
}

/// The positions of the last link into a node and of the last link out of it.
#[derive(Clone, Copy, Default)]
struct LastLinks {
    way_in: Option<usize>,
    way_out: Option<usize>,
}

fn last_links<C>(network: &Network<C>, links: &[LinkId]) -> IdVec<NodeId, LastLinks> {
    let mut last: IdVec<NodeId, LastLinks> = filled(network.nodes.len(), LastLinks::default());
    for (position, &id) in links.iter().enumerate() {
        for [from, to] in network.links[id].arcs() {
            (last[from].way_out, last[to].way_in) = (Some(position), Some(position));
        }
    }
    last
}

/// Each link is decided when its later end comes up in `order`. Among the links of one node, those
/// to the nodes that leave soonest come first, so that the frontier shrinks before it grows.
fn link_order<C>(network: &Network<C>, order: &[NodeId]) -> Vec<LinkId> {
    let mut position: IdVec<NodeId, usize> = filled(order.len(), 0);
    for (index, &node) in order.iter().enumerate() {
        position[node] = index;
    }
    let span = |id: LinkId| {
        let [u, v] = network.links[id].ends.map(|node| position[node]);
        (u.min(v), u.max(v))
    };
    let mut leaves_at = vec![0; order.len()];
    for (early, late) in network.links.keys().map(span) {
        leaves_at[early] = leaves_at[early].max(late);
    }
    let with_rank = |id: LinkId| {
        let (early, late) = span(id);
        (late, leaves_at[early], id)
    };
    let mut ranked: Vec<_> = network.links.keys().map(with_rank).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, _, id)| id).collect()
}
