//! The small minimal cuts of every node at once, by searches that stay close to each node.
//!
//! The nodes are taken outwards from the sources, and one is *done* once all its cuts are known.
//! For the next node v, *candidates* are tried, the smallest first, beginning with the empty set.
//! With a candidate X down, a search goes backwards from v until it meets a done node u that X does
//! not cut off. If there is none, X cuts off v and all that the search has seen. Otherwise X is no
//! cut of v, and it is extended in two ways:
//!
//! - by each component that the path from u to v depends on;
//! - by each cut of u.
//!
//! No minimal cut K of v is missed. If X is a proper subset of K, then K either breaks that path or
//! cuts off u, so one of the extensions is a larger subset of K.
//!
//! In a mesh the way round a fault is short, so a node costs a few short searches, whatever the
//! size of the network. A cut near the sources is searched once, and then passed on from node to
//! node. So for single and double faults the work grows with the length of all nodes' lists, and
//! not with the number of pairs.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::algebra::{Chance, Symbol};
use crate::budget::{Budget, Limit};
use crate::problem::{ConditionId, LinkId, Network, NodeId};
use crate::protection::Damage;
use crate::util::{Adjacency, IdVec, Neighbour, filled};

/// What it takes to note that a cut cuts off a node: an entry in a hash set and two in lists, with
/// the room that they leave for growing.
const BYTES_PER_ENTRY: usize = 48;
/// The same for a cut itself, with its key and its list of nodes.
const BYTES_PER_CUT: usize = 256;
/// The same for a candidate that waits for its turn, and for each of its members.
const BYTES_PER_CANDIDATE: usize = 2 * size_of::<Members>();
const BYTES_PER_MEMBER: usize = 2 * size_of::<Symbol>();

/// Some components, in ascending order. Millions are tried, so the usual few take no allocation.
pub type Members = SmallVec<[Symbol; 3]>;

/// Some components, and the nodes for which they are a minimal cut.
pub struct NodeCut {
    pub members: Members,
    pub nodes: Vec<NodeId>,
}

/// The minimal cuts of up to `max_size` components between the `sources` and each node that they
/// can reach. `network` is as for [`Damage::none`]. The memory of the cuts stays claimed.
pub fn cuts_of_each_node(
    network: &Network<Symbol>,
    sources: &[NodeId],
    max_size: usize,
    budget: &mut Budget,
) -> Result<Vec<NodeCut>, Limit> {
    let damage = Damage::none(network);
    let order = damage.reached_from(sources);
    let mut search = Search::new(network, damage, sources, &order);
    budget.begin_phase(1.0);
    for (done, &node) in order.iter().enumerate() {
        budget.report(done as f64 / order.len() as f64);
        search.find_cuts_of(node, max_size, budget)?;
    }
    search.cuts.retain(|cut| !cut.nodes.is_empty());
    Ok(search.cuts)
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    /// No source reaches it even with nothing down.
    Unreached,
    Source,
    Waiting,
    Done,
}

struct Search<'a> {
    network: &'a Network<Symbol>,
    damage: Damage<'a>,
    /// Lists each link at the ends to which it leads.
    backward: Adjacency<NodeId, LinkId>,
    status: IdVec<NodeId, Status>,
    cuts: Vec<NodeCut>,
    /// The position of each cut, by its members.
    positions: FxHashMap<Members, usize>,
    /// The positions of the cuts that are known to cut off each node, minimal for it or not.
    cut_off_by: IdVec<NodeId, FxHashSet<usize>>,
    /// The positions of each node's minimal cuts.
    cuts_of: IdVec<NodeId, Vec<usize>>,
    /// The nodes that the last search has seen.
    seen: Vec<NodeId>,
    /// For each of those but the first, the way on towards the first.
    way_on: IdVec<NodeId, Option<Neighbour<NodeId, LinkId>>>,
}

impl<'a> Search<'a> {
    fn new(
        network: &'a Network<Symbol>,
        damage: Damage<'a>,
        sources: &[NodeId],
        reached: &[NodeId],
    ) -> Self {
        let node_count = network.nodes.len();
        let mut status: IdVec<NodeId, _> = filled(node_count, Status::Unreached);
        reached.iter().for_each(|&node| status[node] = Status::Waiting);
        for &source in sources.iter().filter(|&&source| damage.node_works(source)) {
            status[source] = Status::Source;
        }
        Self {
            network,
            damage,
            backward: network.backward_links(),
            status,
            cuts: Vec::new(),
            positions: FxHashMap::default(),
            cut_off_by: filled(node_count, FxHashSet::default()),
            cuts_of: filled(node_count, Vec::new()),
            seen: Vec::new(),
            way_on: filled(node_count, None),
        }
    }

    fn find_cuts_of(
        &mut self,
        node: NodeId,
        max_size: usize,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        // The candidates go by size, so a cut is known before any that contains it.
        let (mut by_size, mut claimed) = (vec![vec![Members::new()]], 0);
        for size in 0..=max_size {
            let Some(mut candidates) = by_size.get_mut(size).map(std::mem::take) else { break };
            candidates.sort_unstable();
            candidates.dedup();
            for candidate in candidates {
                let start = self.try_candidate(&candidate, node, budget)?;
                let Some(start) = start.filter(|_| size < max_size) else { continue };
                for larger in self.extensions(&candidate, start, node, max_size) {
                    let bytes = BYTES_PER_CANDIDATE + larger.len() * BYTES_PER_MEMBER;
                    budget.claim(bytes)?;
                    claimed += bytes;
                    by_size.resize_with(by_size.len().max(larger.len() + 1), Vec::new);
                    by_size[larger.len()].push(larger);
                }
                budget.poll(self.cuts_of[start].len())?;
            }
        }
        budget.release(claimed);
        self.status[node] = Status::Done;
        Ok(())
    }

    /// Notes `candidate` if it is a minimal cut of `node`. If it is no cut at all, returns the node
    /// from which a path still leads there.
    fn try_candidate(
        &mut self,
        candidate: &Members,
        node: NodeId,
        budget: &mut Budget,
    ) -> Result<Option<NodeId>, Limit> {
        let mut known = self.cuts_within(candidate, budget)?;
        if known.iter().any(|cut| self.cut_off_by[node].contains(cut)) {
            return Ok(None);
        }
        known.extend(self.positions.get(candidate).copied());
        candidate.iter().for_each(|&member| self.damage.set_down(member, true));
        let start = self.search_back(node, &known);
        candidate.iter().for_each(|&member| self.damage.set_down(member, false));
        if start.is_none() {
            self.note_cut(candidate, node, budget)?;
        }
        budget.poll(self.seen.len()).map(|()| start)
    }

    /// The larger candidates that follow from one which leaves a path from `start` to `node`.
    fn extensions(
        &self,
        candidate: &Members,
        start: NodeId,
        node: NodeId,
        max_size: usize,
    ) -> Vec<Members> {
        let on_path = self.components_of_path(start, node);
        let of_start = self.cuts_of[start].iter().map(|&cut| &self.cuts[cut].members[..]);
        let union = |more: &[Symbol]| {
            let added = more.iter().filter(|member| !candidate.contains(member));
            let mut union: Members = candidate.iter().chain(added).copied().collect();
            union.sort_unstable();
            union
        };
        let unions = on_path.chunks(1).chain(of_start).map(union);
        unions.filter(|union| (candidate.len() + 1..=max_size).contains(&union.len())).collect()
    }

    /// The positions of the known cuts that are proper subsets of `candidate`. It goes through its
    /// subsets or through the cuts, whichever are fewer.
    fn cuts_within(
        &self,
        candidate: &Members,
        budget: &mut Budget,
    ) -> Result<SmallVec<[usize; 8]>, Limit> {
        let subset_count = 2_usize.saturating_pow(candidate.len() as u32);
        budget.poll(subset_count.min(self.cuts.len()))?;
        if subset_count > self.cuts.len() {
            let is_within = |members: &Members| {
                members.len() < candidate.len() && members.iter().all(|it| candidate.contains(it))
            };
            return Ok((0..self.cuts.len())
                .filter(|&cut| is_within(&self.cuts[cut].members))
                .collect());
        }
        let subset = |mask: usize| -> Members {
            let chosen = candidate.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1);
            chosen.map(|(_, &member)| member).collect()
        };
        let masks = 1..subset_count - 1;
        Ok(masks.filter_map(|mask| self.positions.get(&subset(mask)).copied()).collect())
    }

    /// Searches backwards from `target` over what works, for a node that is known to be supplied.
    /// It need not pass one that a `known` cut cuts off, since nothing that leads there is.
    fn search_back(&mut self, target: NodeId, known: &[usize]) -> Option<NodeId> {
        self.seen.drain(..).for_each(|node| self.way_on[node] = None);
        self.seen.push(target);
        let may_be_supplied = |node: NodeId| {
            self.status[node] != Status::Unreached
                && self.damage.node_works(node)
                && !known.iter().any(|cut| self.cut_off_by[node].contains(cut))
        };
        if !may_be_supplied(target) {
            return None;
        }
        if self.status[target] == Status::Source {
            return Some(target);
        }
        let mut visited = 0;
        while let Some(&node) = self.seen.get(visited) {
            visited += 1;
            for &Neighbour { node: before, link } in self.backward.of(node) {
                let is_new = before != target && self.way_on[before].is_none();
                if is_new && self.damage.link_works(link) && may_be_supplied(before) {
                    self.way_on[before] = Some(Neighbour { node, link });
                    self.seen.push(before);
                    // The sources come first in the order, so they are done too.
                    if self.status[before] == Status::Done {
                        return Some(before);
                    }
                }
            }
        }
        None
    }

    /// What the path that the last search has found depends on, beside the supply of its `start`.
    fn components_of_path(&self, start: NodeId, target: NodeId) -> Vec<Symbol> {
        let Network { nodes, links, conditions } = self.network;
        let mut parts = vec![(nodes[target].chance, nodes[target].needs)];
        let steps = std::iter::successors(self.way_on[start], |step| self.way_on[step.node]);
        for Neighbour { node, link } in steps {
            parts.push((links[link].chance, links[link].needs));
            parts.extend((node != target).then_some((nodes[node].chance, nodes[node].needs)));
        }
        let mut components: Vec<Symbol> = parts.iter().map(|&(chance, _)| chance).collect();
        let mut needed: Vec<ConditionId> = parts.iter().filter_map(|&(_, needs)| needs).collect();
        let mut followed = FxHashSet::default();
        while let Some(condition) = needed.pop() {
            if followed.insert(condition) {
                components.extend(conditions[condition].event_chance());
                needed.extend(conditions[condition].inputs());
            }
        }
        components.retain(|component| !component.is_certain());
        components
    }

    /// Notes that `members` are a minimal cut of `node`, and cut off all that was last seen.
    fn note_cut(
        &mut self,
        members: &Members,
        node: NodeId,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let cut = *self.positions.entry(members.clone()).or_insert(self.cuts.len());
        if cut == self.cuts.len() {
            budget.claim(BYTES_PER_CUT)?;
            self.cuts.push(NodeCut { members: members.clone(), nodes: Vec::new() });
        }
        let new = self.seen.iter().filter(|&&seen| self.cut_off_by[seen].insert(cut)).count();
        self.cuts[cut].nodes.push(node);
        self.cuts_of[node].push(cut);
        budget.claim(new * BYTES_PER_ENTRY)
    }
}
