//! Growing the hubs, within an allowance and on all threads.
//!
//! The root grows first, from one source after another. If it is weakly attached it gets nowhere,
//! and so wherever a large piece is left, its best connected node becomes the seed of another hub.
//!
//! A merge depends on those before it, but few are refused. So a *wave* of them is searched at
//! once, each on the assumption that the earlier ones are made. They are then settled in turn, and
//! one that has relied on a node which was not merged goes into the next wave. The waves depend on
//! the network alone, so the threads change nothing.

use super::candidates::Candidates;
use super::graph::Graph;
use super::merge::{Leeway, Merge, Refusal, Sorted, Sorter};
use super::{Allowance, Cases, Effort, Element, HubId, Hubs, Purpose, Skeleton, Stake};
use crate::algebra::{Chance, Numbers, Probability};
use crate::budget::{Budget, Limit};
use crate::problem::{Network, NodeId, Question};
use crate::util::{IdVec, filled};

/// A search leaves states undecided whose chance is this part of its merge's share of the
/// allowance. A typical search leaves about so many sets of that size.
const SETS_LEFT_UNDECIDED: f64 = 6.0;
/// A merge may take this many shares, since those of the others make up for it.
const MOST_SHARES: f64 = 30.0;
/// A hub with up to this many members is *young*. A larger one is hardly ever cut off as a whole.
const YOUNG_HUB: usize = 12;
/// A young hub has few paths to offer, and all later merges depend on its growing. So a merge into
/// one has this many times the share.
const YOUTH_FACTOR: f64 = 30.0;
/// The searches start with the earnings of one merge for so many candidates. With more, a network
/// in which no hub can grow would take longer to show it.
const CANDIDATES_PER_ADVANCE: usize = 10;
/// Hubs that have merged less than one node in this many leave the network as wide as it was.
const NODES_PER_MERGE: usize = 100;
/// No wave is larger than this, which is some milliseconds' work.
const LARGEST_WAVE: usize = 1024;
/// A wave is halved if more than one merge in this many was not made, and otherwise doubled.
const MERGES_PER_SETBACK: usize = 8;
/// A thread takes this many merges of a wave at a time. Waking it takes about as long as they do.
const MERGES_PER_TASK: usize = 16;
/// Each thread needs its own marks on the whole network, and more would mostly wait for the
/// settling.
const MOST_THREADS: usize = 8;

impl Hubs {
    /// Grows hubs in `network`, or returns `None` if hardly a node joins one. `weigh` gives each
    /// element's chance, in which q may be too high but not too low. It may be 0 or 1 only where
    /// the element's own chance is a constant.
    pub fn grow<C: Chance>(
        (network, question): (&Network<C>, &Question),
        weigh: impl Fn(Element) -> Probability,
        purpose: Purpose,
        allowance: Allowance,
        effort: Effort,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Limit> {
        let (skeleton, problem) = Skeleton::new(network, question, purpose);
        budget.poll(network.links.len())?;
        let values = skeleton.values(&mut Numbers, weigh);
        let problem = problem.map_chances(move |_, symbol| values[symbol].open_as(symbol));
        let graph = &Graph::new(problem, skeleton.chain_count());
        let mut hubs = Self {
            of_node: filled(graph.node_count(), None),
            seeds: vec![None].into(),
            skeleton,
            cases: Cases::default(),
            undecided: 0.0,
            stakes: filled(graph.chances.len(), Stake::default()),
        };
        question.sources.iter().for_each(|&source| hubs.of_node[source] = Some(HubId::ROOT));
        let sorter = |_| Sorter::new(graph, purpose, effort.most_nodes_seen);
        let growth = Growth {
            candidates: Candidates::new(graph, &hubs.of_node, effort),
            sorters: (0..budget.threads().min(MOST_THREADS)).map(sorter).collect(),
            turns: filled(graph.node_count(), 0),
            members: Vec::new(),
            unspent: allowance.overall,
            most_nearby: allowance.nearby,
            work_left: 0,
            hubs,
            effort,
        };
        let hubs = growth.run(&question.sources, budget)?;
        let merged = hubs.of_node.iter().flatten().count().saturating_sub(question.sources.len());
        let linked = hubs.of_node.keys().filter(|&node| !graph.at(node).is_empty()).count();
        Ok((merged * NODES_PER_MERGE > linked).then_some(hubs))
    }
}

struct Growth<'a> {
    hubs: Hubs,
    effort: Effort,
    candidates: Candidates<'a>,
    sorters: Vec<Sorter<'a>>,
    /// The turn of each node in the wave, from 1, and 0 for all others.
    turns: IdVec<NodeId, u32>,
    /// The members of the hub that is growing, without the sources.
    members: Vec<NodeId>,
    /// What is left of the overall allowance.
    unspent: f64,
    most_nearby: f64,
    work_left: usize,
}

impl Growth<'_> {
    fn run(mut self, sources: &[NodeId], budget: &mut Budget) -> Result<Hubs, Limit> {
        let Effort { work_per_merge, work_earned, small_piece, .. } = self.effort;
        let count = self.candidates.by_strength.len();
        let advance = work_per_merge + work_earned * count / CANDIDATES_PER_ADVANCE;
        self.work_left = advance;
        for &source in sources {
            self.grow_around(source, HubId::ROOT, budget)?;
        }
        self.candidates.start_anew(&self.hubs.of_node, false);
        // What the root has spent in vain says nothing of the other hubs.
        self.work_left = self.work_left.max(advance);
        for position in 0..count {
            let seed = self.candidates.by_strength[position];
            if self.work_left > 0 && self.candidates.is_seed(seed, &self.hubs.of_node, small_piece)
            {
                self.grow_from_seed(seed, budget)?;
            }
            budget.poll(1)?;
        }
        Ok(self.hubs)
    }

    /// What a hub that is given up has added to the stakes stays, which does no harm.
    fn grow_from_seed(&mut self, seed: NodeId, budget: &mut Budget) -> Result<(), Limit> {
        let before = (self.hubs.cases.count(), self.hubs.undecided, self.unspent);
        let hub = self.hubs.seeds.push_and_get_key(Some(seed));
        (self.hubs.of_node[seed], self.members) = (Some(hub), vec![seed]);
        self.candidates.note_try(seed, None);
        self.grow_around(seed, hub, budget)?;
        if self.members.len() < self.effort.fewest_members {
            self.members.iter().for_each(|&member| self.hubs.of_node[member] = None);
            self.hubs.seeds.pop();
            self.hubs.cases.truncate(before.0);
            (_, self.hubs.undecided, self.unspent) = before;
        }
        self.candidates.start_anew(&self.hubs.of_node, true);
        Ok(())
    }

    /// Merges what it can near `start`, which is a member of `hub`, and then near the new members.
    fn grow_around(&mut self, start: NodeId, hub: HubId, budget: &mut Budget) -> Result<(), Limit> {
        self.candidates.enqueue_near(start, &self.hubs.of_node);
        let mut size = self.effort.first_wave;
        while !self.candidates.queue.is_empty() && self.work_left > 0 {
            // A search from a young hub has to know all its members.
            let is_alone = hub != HubId::ROOT && self.members.len() <= YOUNG_HUB;
            let count = if is_alone { 1 } else { size.min(self.candidates.queue.len()) };
            let wave = Vec::from_iter(self.candidates.queue.drain(..count));
            let (sorted, before) = (self.search(&wave, hub, is_alone, budget)?, self.members.len());
            self.settle(&wave, sorted, hub, budget)?;
            let setbacks = count - (self.members.len() - before);
            let went_well = setbacks * MERGES_PER_SETBACK <= count;
            size =
                if went_well { (2 * count).max(size).min(LARGEST_WAVE) } else { count.div_ceil(2) };
            let all = self.candidates.by_strength.len();
            budget.report((all - self.candidates.open_count) as f64 / all as f64);
        }
        self.candidates.clear_queue();
        Ok(())
    }

    /// A merge's share is what is left of the allowance, spread over the candidates that are left.
    fn leeway(&self) -> Leeway {
        let factor = if self.members.len() <= YOUNG_HUB { YOUTH_FACTOR } else { 1.0 };
        let share = self.unspent * (factor / self.candidates.open_count as f64).min(1.0);
        Leeway {
            negligible: share / SETS_LEFT_UNDECIDED,
            most_overall: self.unspent.min(MOST_SHARES * share),
            most_nearby: self.most_nearby,
            most_weight: self.effort.most_weight,
            most_work: self.effort.work_per_merge.min(self.work_left),
        }
    }

    fn search(
        &mut self,
        wave: &[NodeId],
        hub: HubId,
        is_young: bool,
        budget: &mut Budget,
    ) -> Result<Vec<Sorted>, Limit> {
        for (&node, turn) in wave.iter().zip(1..) {
            (self.hubs.of_node[node], self.turns[node]) = (Some(hub), turn);
        }
        let (leeway, membership, turns) = (self.leeway(), &self.hubs.of_node, &self.turns);
        let young_members = if is_young { &self.members[..] } else { &[] };
        let mut tasks =
            Vec::from_iter(wave.chunks(MERGES_PER_TASK).map(|nodes| (nodes, Vec::new())));
        let threads = self.sorters.len().min(tasks.len());
        budget.share_out(
            &mut self.sorters[..threads],
            tasks.iter_mut(),
            |sorter, task, budget| {
                for &node in task.0 {
                    let merge = Merge { node, hub, young_members, membership, turns };
                    task.1.push(sorter.sort(merge, leeway, budget)?);
                }
                Ok(())
            },
        )?;
        wave.iter().for_each(|&node| (self.hubs.of_node[node], self.turns[node]) = (None, 0));
        Ok(tasks.into_iter().flat_map(|(_, sorted)| sorted).collect())
    }

    /// Makes or refuses each merge of a `wave`, or puts it back at the head of the queue.
    fn settle(
        &mut self,
        wave: &[NodeId],
        sorted: Vec<Sorted>,
        hub: HubId,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let (hubs, candidates, mut put_back) = (&mut self.hubs, &mut self.candidates, Vec::new());
        for (&node, Sorted { outcome, cases, stakes, relied_on, work }) in wave.iter().zip(sorted) {
            self.work_left = self.work_left.saturating_sub(work);
            match outcome {
                Err(refusal) => candidates.note_try(node, Some(refusal)),
                Ok(_) if relied_on.iter().any(|&it| hubs.of_node[it].is_none()) => {
                    put_back.push(node)
                }
                Ok(left) if left.overall > self.unspent => {
                    candidates.note_try(node, Some(Refusal::Far))
                }
                Ok(left) => {
                    hubs.cases.append(&cases, budget)?;
                    stakes.into_iter().for_each(|(it, stake)| hubs.stakes[it].add(1.0, stake));
                    (hubs.of_node[node], hubs.undecided) =
                        (Some(hub), hubs.undecided + left.undecided);
                    self.members.push(node);
                    self.unspent -= left.overall;
                    self.work_left += self.effort.work_earned;
                    candidates.note_try(node, None);
                    candidates.enqueue_near(node, &hubs.of_node);
                }
            }
        }
        put_back.into_iter().rev().for_each(|node| candidates.queue.push_front(node));
        Ok(())
    }
}
