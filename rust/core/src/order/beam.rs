//! Beam search: grow many orders a node at a time, and keep the most promising.
//!
//! How a partial order can go on depends only on its *border*: the frontier, and the unplaced
//! neighbours of that, which are the candidates to be placed next. Only the border is stored, so a
//! step costs in proportion to the width of the network and not to its size. The *breadth* is how
//! many partial orders survive each step.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::cost::{Placement, Prefix};
use super::graph::Ways;
use super::{Behind, Context, Order, Vertex, scramble};
use crate::budget::{Budget, Limit};

/// The bits of an entry of [`Beam::ranking`] that hold the index of its move.
const INDEX_BITS: u64 = u32::MAX as u64;
/// The memory for each unit of a step's work. A unit is a move with its entry in the ranking, or a
/// border node, which takes no more even though two generations hold it.
const BYTES_PER_WORK: usize = size_of::<Move>() + size_of::<u64>();
/// Only this many moves are sorted for each partial order that is to survive. The spare ones make
/// up for moves that lead to the same set of nodes. More would fill the beam more surely, and take
/// longer to sort.
const MOVES_PER_SURVIVOR: usize = 2;

/// A placed node with unplaced neighbours.
#[derive(Clone, Copy)]
struct FrontierNode {
    node: Vertex,
    links_ahead: usize,
    /// The exclusive or of those neighbours. Once only one is left, this is that neighbour.
    neighbours_ahead: Vertex,
}

/// An unplaced node with placed neighbours, which may be placed next.
#[derive(Clone, Copy)]
struct Candidate {
    node: Vertex,
    behind: Behind,
}

struct PartialOrder {
    prefix: Prefix,
    /// A hash of the set of placed nodes. Two orders of one set can go on in the same ways, so only
    /// the better one is kept.
    set_hash: u64,
    /// This and `candidates` say where its border is in the lists of its [`Generation`].
    frontier: Range<usize>,
    candidates: Range<usize>,
    /// The index of its last node in [`Beam::history`].
    last: usize,
}

/// The partial orders of one length. Their borders lie end to end in two shared lists.
#[derive(Default)]
struct Generation {
    partials: Vec<PartialOrder>,
    frontier: Vec<FrontierNode>,
    candidates: Vec<Candidate>,
}

impl Generation {
    fn clear(&mut self) {
        self.partials.clear();
        self.frontier.clear();
        self.candidates.clear();
    }
}

/// A way to extend the partial order `parent` by `node`, which results in `prefix`.
struct Move {
    parent: usize,
    node: Vertex,
    prefix: Prefix,
}

/// The working space of the searches on one graph.
pub struct Beam {
    /// Every node that has been placed, with the index here of the one before it. An order is read
    /// backwards from its last entry.
    history: Vec<(Vertex, usize)>,
    /// The partial orders of the length in hand, and those of the next.
    generations: [Generation; 2],
    moves: Vec<Move>,
    /// The bits of each move's score, with the lower half replaced by the move's index. Positive
    /// floats sort as their bits do, so sorting these integers ranks the moves.
    ranking: Vec<u64>,
    /// The `set_hash` of each partial order in the generation that is being built.
    seen: FxHashSet<u64>,
    /// This and `adjacent` have an entry for each node, and are cleared after each use.
    nodes_leaving: Vec<usize>,
    adjacent: Vec<Ways>,
    /// How many border nodes and moves all searches so far have visited.
    pub work: usize,
    /// About the most memory that the lists of any search have taken.
    pub most_bytes: usize,
}

impl Beam {
    pub fn new(node_count: usize) -> Self {
        Self {
            history: Vec::new(),
            generations: Default::default(),
            moves: Vec::new(),
            ranking: Vec::new(),
            seen: FxHashSet::default(),
            nodes_leaving: vec![0; node_count],
            adjacent: vec![Ways::default(); node_count],
            work: 0,
            most_bytes: 0,
        }
    }

    /// The cheapest order from `start` that a beam of `breadth` finds, if it costs less than
    /// `to_beat` and is found before `work` reaches `max_work`.
    pub fn search(
        &mut self,
        context: &Context,
        start: Vertex,
        breadth: usize,
        to_beat: f64,
        max_work: usize,
        budget: &mut Budget,
    ) -> Result<Option<Order>, Limit> {
        let node_count = context.graph.node_count();
        let [mut current, mut next] = std::mem::take(&mut self.generations);
        current.clear();
        current.candidates.push(Candidate { node: start, behind: Behind::default() });
        let prefix = Prefix::default();
        current.partials.push(PartialOrder {
            prefix,
            set_hash: 0,
            frontier: 0..0,
            candidates: 0..1,
            last: 0,
        });
        self.history.clear();
        for _ in 0..node_count {
            self.list_moves(context, &current, to_beat);
            self.take_best_moves(context, &current, breadth, &mut next);
            std::mem::swap(&mut current, &mut next);
            let work = current.frontier.len() + current.candidates.len() + self.moves.len();
            self.work += work;
            self.most_bytes =
                self.most_bytes.max(size_of_val(&self.history[..]) + work * BYTES_PER_WORK);
            budget.poll(work)?;
            if current.partials.is_empty() || self.work > max_work {
                self.generations = [current, next];
                return Ok(None);
            }
        }
        let best = &current.partials[0];
        let mut nodes = vec![0; node_count];
        let mut entry = best.last;
        for node in nodes.iter_mut().rev() {
            (*node, entry) = self.history[entry];
        }
        let cost = best.prefix.cost;
        self.generations = [current, next];
        Ok(Some(Order { nodes, cost }))
    }

    /// Frees the lists that grow with the breadth.
    pub fn free_lists(&mut self) {
        (self.history, self.generations, self.moves, self.ranking, self.seen) = Default::default();
    }

    /// Lists and scores the moves from `generation` that still cost less than `to_beat`.
    fn list_moves(&mut self, context: &Context, generation: &Generation, to_beat: f64) {
        self.moves.clear();
        self.ranking.clear();
        for (parent, partial) in generation.partials.iter().enumerate() {
            for member in &generation.frontier[partial.frontier.clone()] {
                if member.links_ahead == 1 {
                    self.nodes_leaving[member.neighbours_ahead] += 1;
                }
            }
            let candidates = &generation.candidates[partial.candidates.clone()];
            let placement = |candidate: &Candidate| {
                context.placement(
                    candidate.node,
                    candidate.behind,
                    self.nodes_leaving[candidate.node],
                )
            };
            // A node that does not widen the frontier now would not widen it at any later time
            // either. To place it at once thus never makes an order wider, and no other is tried.
            let growth =
                |placement: Placement| (placement.frontier_change(), placement.cut_change());
            let forced =
                candidates.iter().min_by_key(|candidate| growth(placement(candidate))).filter(
                    |candidate| context.model.is_harmless(&partial.prefix, placement(candidate)),
                );
            for candidate in forced.map_or(candidates, std::slice::from_ref) {
                let prefix = context.model.after(&partial.prefix, placement(candidate));
                if prefix.cost < to_beat {
                    let score = context.model.beam_score(&prefix).to_bits();
                    self.ranking.push(score & !INDEX_BITS | self.moves.len() as u64);
                    self.moves.push(Move { parent, node: candidate.node, prefix });
                }
            }
            for candidate in candidates {
                self.nodes_leaving[candidate.node] = 0;
            }
        }
    }

    /// Makes `next` of the best moves that lead to different sets of nodes, up to `breadth` of
    /// them.
    fn take_best_moves(
        &mut self,
        context: &Context,
        current: &Generation,
        breadth: usize,
        next: &mut Generation,
    ) {
        next.clear();
        self.seen.clear();
        if self.ranking.len() > MOVES_PER_SURVIVOR * breadth {
            self.ranking.select_nth_unstable(MOVES_PER_SURVIVOR * breadth);
            self.ranking.truncate(MOVES_PER_SURVIVOR * breadth);
        }
        self.ranking.sort_unstable();
        for rank in 0..self.ranking.len() {
            let Move { parent, node, prefix } =
                self.moves[(self.ranking[rank] & INDEX_BITS) as usize];
            let parent = &current.partials[parent];
            let set_hash = parent.set_hash ^ scramble(node as u64);
            if !self.seen.insert(set_hash) {
                continue;
            }
            let (frontier, candidates) = self.move_border(context, current, parent, node, next);
            next.partials.push(PartialOrder {
                prefix,
                set_hash,
                frontier,
                candidates,
                last: self.history.len(),
            });
            self.history.push((node, parent.last));
            if next.partials.len() == breadth {
                break;
            }
        }
    }

    /// Appends to `next` the border that `parent` has once `node` is placed.
    fn move_border(
        &mut self,
        context: &Context,
        current: &Generation,
        parent: &PartialOrder,
        node: Vertex,
        next: &mut Generation,
    ) -> (Range<usize>, Range<usize>) {
        let (first_frontier_node, first_candidate) = (next.frontier.len(), next.candidates.len());
        let neighbours = context.graph.of(node);
        let mut placed = FrontierNode { node, links_ahead: neighbours.len(), neighbours_ahead: 0 };
        for neighbour in neighbours {
            self.adjacent[neighbour.node] = neighbour.link;
            placed.neighbours_ahead ^= neighbour.node;
        }
        // Each neighbour's entry is cleared where it is met on the old border. The neighbours
        // that still have theirs after that are new candidates.
        for mut member in current.frontier[parent.frontier.clone()].iter().copied() {
            if std::mem::take(&mut self.adjacent[member.node]).count() > 0 {
                placed.links_ahead -= 1;
                placed.neighbours_ahead ^= member.node;
                member.links_ahead -= 1;
                member.neighbours_ahead ^= node;
            }
            if member.links_ahead > 0 {
                next.frontier.push(member);
            }
        }
        if placed.links_ahead > 0 {
            next.frontier.push(placed);
        }
        for mut candidate in current.candidates[parent.candidates.clone()].iter().copied() {
            candidate.behind =
                candidate.behind.with(std::mem::take(&mut self.adjacent[candidate.node]));
            if candidate.node != node {
                next.candidates.push(candidate);
            }
        }
        for neighbour in neighbours {
            if std::mem::take(&mut self.adjacent[neighbour.node]).count() > 0 {
                next.candidates.push(Candidate {
                    node: neighbour.node,
                    behind: Behind::default().with(neighbour.link),
                });
            }
        }
        (first_frontier_node..next.frontier.len(), first_candidate..next.candidates.len())
    }
}
