//! Which nodes are merged into which hub, and in what order.
//!
//! A hub grows outwards, so that each node finds members close by. The root grows first, from one
//! source after another. If it is weakly attached it gets nowhere, and so wherever a large piece is
//! left, its best connected node becomes the seed of another hub. The bounds hold whatever is
//! chosen here; a poor choice only leaves wider pieces.

use std::collections::VecDeque;

use super::merge::{Leeway, Merge, Refusal, Sorter, Uncertainty, YOUNG_HUB};
use super::paths::Graph;
use super::{Allowance, Cases, Effort, Element, HubId, Hubs, Membership, Purpose, Skeleton, Stake};
use crate::algebra::{Chance, Numbers, Probability};
use crate::budget::{Budget, Limit};
use crate::problem::{NodeId, Problem};
use crate::util::{IdVec, Marks, filled};

/// A search leaves states undecided whose chance is this part of its merge's share of the
/// allowance. A typical search leaves about so many sets of that size.
const SETS_LEFT_UNDECIDED: f64 = 6.0;
/// A merge may take this many shares, since those of the others make up for it.
const MOST_SHARES: f64 = 30.0;
/// A young hub has few paths to offer, and all later merges depend on its growing. So a merge into
/// one has this many times the share.
const YOUTH_FACTOR: f64 = 30.0;
/// The searches start with the earnings of one merge for so many candidates. With more, a network in
/// which no hub can grow would take longer to show it.
const CANDIDATES_PER_ADVANCE: usize = 10;
/// A node is tried this often, each time after another near it has been merged.
const MOST_TRIES: u8 = 2;
/// The search for the next candidates goes over this many nodes around a new member.
const NEIGHBOURHOOD: usize = 60;
/// Hubs that have merged less than one node in this many leave the network as wide as it was.
const NODES_PER_MERGE: usize = 100;

impl Hubs {
    /// Grows hubs in `whole`, or returns `None` if hardly a node joins one. `weigh` gives each
    /// element's chance, in which q may be too high but not too low. It may be 0 or 1 only where the
    /// element's own chance is a constant.
    pub fn grow<C: Chance>(
        whole: &Problem<C>,
        weigh: impl Fn(Element) -> Probability,
        purpose: Purpose,
        allowance: Allowance,
        effort: Effort,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Limit> {
        let skeleton = Skeleton::new(whole, purpose);
        let values = skeleton.values(&mut Numbers, weigh);
        let problem =
            skeleton.problem.clone().map_chances(|_, symbol| values[symbol].open_as(symbol));
        let graph = Graph::new(&problem.network);
        let sorter =
            Sorter::new(&problem, &graph, &skeleton.is_chain, purpose, effort.most_nodes_seen);
        let mut growth = Growth::new(&problem, &graph, sorter, allowance, effort);
        growth.advance_work();
        for &source in &problem.question.sources {
            growth.grow_around(source, HubId::ROOT, budget)?;
        }
        // What the root has spent in vain says nothing of the other hubs.
        growth.advance_work();
        for seed in growth.seeds_by_strength() {
            if growth.work_left() > 0 && growth.is_in_large_piece(seed) {
                growth.grow_from_seed(seed, budget)?;
            }
        }
        let Growth { of_node, seeds, cases, undecided, stakes, .. } = growth;
        let merged = of_node.iter().flatten().count().saturating_sub(whole.question.sources.len());
        let linked = of_node.keys().filter(|&node| !graph.at(node).is_empty()).count();
        let hubs = Self { of_node, seeds, skeleton, cases, undecided, stakes };
        Ok((merged * NODES_PER_MERGE > linked).then_some(hubs))
    }
}

struct Growth<'a> {
    graph: &'a Graph,
    sorter: Sorter<'a>,
    allowance: Allowance,
    effort: Effort,
    /// These five are as in [`Hubs`].
    of_node: Membership,
    seeds: IdVec<HubId, Option<NodeId>>,
    cases: Cases,
    undecided: f64,
    stakes: IdVec<Element, Stake>,
    /// A rough chance that each node is cut off by the failure of all its own links.
    isolation: IdVec<NodeId, f64>,
    /// How many more times each node may be tried for the hub that is growing.
    tries_left: IdVec<NodeId, u8>,
    /// Whether a node has had its chance to be a seed, or to join a hub close by.
    is_passed_over: IdVec<NodeId, bool>,
    is_queued: IdVec<NodeId, bool>,
    /// How many candidates there are, and how many of them have not had their last try.
    candidates: usize,
    candidates_left: usize,
    /// The members of the hub that is growing, without the sources, and the nodes tried for it.
    members: Vec<NodeId>,
    tried: Vec<NodeId>,
    spent: f64,
    /// The work that the searches may have done in all, as things stand.
    most_work: usize,
    seen: Marks<NodeId>,
}

impl<'a> Growth<'a> {
    fn new(
        problem: &'a Problem,
        graph: &'a Graph,
        sorter: Sorter<'a>,
        allowance: Allowance,
        effort: Effort,
    ) -> Self {
        let nodes = &problem.network.nodes;
        let mut of_node: IdVec<NodeId, _> = filled(nodes.len(), None);
        problem.question.sources.iter().for_each(|&source| of_node[source] = Some(HubId::ROOT));
        let isolation: IdVec<NodeId, f64> = nodes
            .keys()
            .map(|node| match graph.at(node).len() < effort.fewest_links {
                true => f64::INFINITY,
                false => isolation(problem, graph, node),
            })
            .collect();
        let is_candidate =
            |node: NodeId| of_node[node].is_none() && isolation[node] <= effort.most_weight;
        let tries_left: IdVec<NodeId, u8> =
            nodes.keys().map(|node| if is_candidate(node) { MOST_TRIES } else { 0 }).collect();
        let candidates = tries_left.iter().filter(|&&tries| tries > 0).count();
        Self {
            of_node,
            seeds: vec![None].into(),
            cases: Cases::default(),
            undecided: 0.0,
            stakes: filled(sorter.states.chances.len(), Stake::default()),
            graph,
            sorter,
            allowance,
            effort,
            isolation,
            tries_left,
            is_passed_over: filled(nodes.len(), false),
            is_queued: filled(nodes.len(), false),
            candidates,
            candidates_left: candidates,
            members: Vec::new(),
            tried: Vec::new(),
            spent: 0.0,
            most_work: 0,
            seen: Marks::new(nodes.len()),
        }
    }

    /// Merges what it can near `start`, which is a member of `hub`, and then near the new members.
    fn grow_around(&mut self, start: NodeId, hub: HubId, budget: &mut Budget) -> Result<(), Limit> {
        let mut queue = VecDeque::new();
        self.enqueue_near(start, &mut queue);
        while let Some(node) = queue.pop_front() {
            self.is_queued[node] = false;
            if self.work_left() == 0 {
                continue;
            }
            self.tried.push(node);
            match self.try_merge(node, hub, budget)? {
                Ok(left) => {
                    self.accept(node, hub, left);
                    self.enqueue_near(node, &mut queue);
                }
                Err(Refusal::Weak) => self.tries_left[node] = 0,
                Err(Refusal::Far) => self.tries_left[node] -= 1,
            }
            self.candidates_left -= usize::from(self.tries_left[node] == 0);
            budget.report(1.0 - self.candidates_left as f64 / self.candidates as f64);
        }
        Ok(())
    }

    /// Queues the candidates that `member` reaches without passing a queued one or another member.
    fn enqueue_near(&mut self, member: NodeId, queue: &mut VecDeque<NodeId>) {
        for node in self.flood(member, NEIGHBOURHOOD, |this, node| this.tries_left[node] == 0) {
            if self.tries_left[node] > 0 && !std::mem::replace(&mut self.is_queued[node], true) {
                queue.push_back(node);
            }
        }
    }

    /// `start` and the nodes around it that are no members, until there are more than `most`. The
    /// flood goes on from those for which `passes` holds.
    fn flood(
        &mut self,
        start: NodeId,
        most: usize,
        passes: impl Fn(&Self, NodeId) -> bool,
    ) -> Vec<NodeId> {
        self.seen.clear();
        self.seen.insert(start);
        let (mut nodes, mut position) = (vec![start], 0);
        while position < nodes.len() && nodes.len() <= most {
            if position == 0 || passes(self, nodes[position]) {
                let neighbours = self.graph.at(nodes[position]).iter().map(|it| it.node);
                let free = neighbours.filter(|&node| self.of_node[node].is_none());
                nodes.extend(free.filter(|&node| self.seen.insert(node)));
            }
            position += 1;
        }
        nodes
    }

    /// A merge's share is what is left of the allowance, spread over the candidates that are left.
    fn try_merge(
        &mut self,
        node: NodeId,
        hub: HubId,
        budget: &mut Budget,
    ) -> Result<Result<Uncertainty, Refusal>, Limit> {
        let unspent = self.allowance.overall - self.spent;
        let is_young = self.members.len() <= YOUNG_HUB;
        let factor = if is_young { YOUTH_FACTOR } else { 1.0 };
        let share = unspent * (factor / self.candidates_left as f64).min(1.0);
        let leeway = Leeway {
            negligible: share / SETS_LEFT_UNDECIDED,
            most_overall: unspent.min(MOST_SHARES * share),
            most_nearby: self.allowance.nearby,
            most_weight: self.effort.most_weight,
            most_work: self.effort.work_per_merge.min(self.work_left()),
        };
        let young_members = if is_young && hub != HubId::ROOT { &self.members[..] } else { &[] };
        let merge = Merge { node, hub, young_members, membership: &self.of_node };
        self.sorter.sort(merge, leeway, &mut self.cases, budget)
    }

    fn advance_work(&mut self) {
        let Effort { work_per_merge, work_earned, .. } = self.effort;
        let advance = work_per_merge + work_earned * self.candidates / CANDIDATES_PER_ADVANCE;
        self.most_work = self.most_work.max(self.sorter.states.work + advance);
    }

    fn work_left(&self) -> usize {
        self.most_work.saturating_sub(self.sorter.states.work)
    }

    fn accept(&mut self, node: NodeId, hub: HubId, left: Uncertainty) {
        (self.of_node[node], self.tries_left[node]) = (Some(hub), 0);
        self.members.push(node);
        self.spent += left.overall;
        self.most_work += self.effort.work_earned;
        self.undecided += left.undecided;
        for &(element, stake) in &self.sorter.stakes {
            self.stakes[element].add(1.0, stake);
        }
    }

    /// The candidates that are no members, the best connected first.
    fn seeds_by_strength(&self) -> Vec<NodeId> {
        let mut seeds = Vec::from_iter(self.isolation.keys().filter(|&node| {
            self.of_node[node].is_none() && self.isolation[node] <= self.effort.most_weight
        }));
        seeds.sort_by(|&a, &b| self.isolation[a].total_cmp(&self.isolation[b]));
        seeds
    }

    fn is_in_large_piece(&mut self, node: NodeId) -> bool {
        if self.is_passed_over[node] || self.of_node[node].is_some() {
            return false;
        }
        let piece = self.flood(node, self.effort.small_piece, |_, _| true);
        let is_large = piece.len() > self.effort.small_piece;
        if !is_large {
            piece.into_iter().for_each(|node| self.is_passed_over[node] = true);
        }
        is_large
    }

    /// What a hub that is given up has added to `stakes` stays, which does no harm.
    fn grow_from_seed(&mut self, seed: NodeId, budget: &mut Budget) -> Result<(), Limit> {
        self.renew_tries();
        let before = (self.cases.count(), self.undecided, self.spent);
        let hub = self.seeds.push_and_get_key(Some(seed));
        self.candidates_left -= usize::from(self.tries_left[seed] > 0);
        (self.of_node[seed], self.tries_left[seed]) = (Some(hub), 0);
        self.members = vec![seed];
        self.tried.push(seed);
        self.grow_around(seed, hub, budget)?;
        self.tried.iter().for_each(|&node| self.is_passed_over[node] = true);
        if self.members.len() < self.effort.fewest_members {
            self.members.iter().for_each(|&member| self.of_node[member] = None);
            self.seeds.pop();
            self.cases.truncate(before.0);
            (_, self.undecided, self.spent) = before;
        }
        Ok(())
    }

    /// A node that could not join one hub may still join the next.
    fn renew_tries(&mut self) {
        for node in self.tried.drain(..).filter(|&node| self.of_node[node].is_none()) {
            self.candidates_left += usize::from(self.tries_left[node] == 0);
            self.tries_left[node] = MOST_TRIES;
        }
    }
}

/// The chance that each link into `node` is down, or else the node at its other end. It is a guide
/// and no bound, since it ignores events and counts a neighbour once for each parallel link.
fn isolation(problem: &Problem, graph: &Graph, node: NodeId) -> f64 {
    let network = &problem.network;
    let inward = graph.at(node).iter().filter(|it| graph.start_of(it.link) != Some(node));
    inward.map(|it| network.links[it.link].chance.and(network.nodes[it.node].chance).q).product()
}
