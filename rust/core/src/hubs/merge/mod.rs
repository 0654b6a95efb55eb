//! Sorts all states by what merging one node into a hub would change in them.
//!
//! The search is a binary tree, which decides one element after another. At each point it seeks
//! paths from the hub to the node, and comes to a [`verdict`]:
//!
//! - One whose elements are all up makes the merge harmless.
//! - If enough disjoint ones show that the node is hardly ever cut off, the states are undecided.
//! - With too few, the tree branches on an element of the shortest.
//! - With none, the node is cut off. The tree then decides who else hangs on it, and has a case.
//!
//! Take a node with two links of q = 0.1 to the hub, and nothing else. With the first link up the
//! merge is harmless, and so it is with the first down and the second up. That leaves one case, of
//! chance 0.01. A search that may leave 0.01 stops at the start, with that much undecided.
//!
//! A young hub other than the root may itself be what is cut off. The two then swap roles: the case
//! is of the nodes that hang on the hub, which the merge lets share the node's supply.

mod bypass;
mod verdict;

use super::cases::{Case, Cases};
use super::graph::Graph;
use super::paths::{Goal, Paths};
use super::states::States;
use super::{Element, HubId, Membership, Purpose, Stake};
use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
use crate::problem::{Component, NodeId};
use crate::util::{IdVec, Marks};
use verdict::Verdict;

/// A node, and the hub that it is to join.
#[derive(Clone, Copy)]
pub struct Merge<'a> {
    pub node: NodeId,
    pub hub: HubId,
    /// The members of the hub if it is young and not the root, and otherwise none.
    pub young_members: &'a [NodeId],
    pub membership: &'a Membership,
    /// The turn of each node that is being merged now, from 1, and 0 for all others.
    pub turns: &'a IdVec<NodeId, u32>,
}

impl<'a> Merge<'a> {
    /// The members of the hub before the merge.
    fn members(self) -> Goal<'a> {
        let Self { node, hub, young_members, membership, turns } = self;
        let is_small = !young_members.is_empty();
        Goal { membership, hub, turns, turn: turns[node], members: true, node: None, is_small }
    }
}

/// What a search may leave open, and what it may spend.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// States are left undecided once their chance is known to be at most this.
    pub negligible: f64,
    /// The merge is refused if it leaves more than these uncertain; see [`Uncertainty`].
    pub most_overall: f64,
    pub most_nearby: f64,
    /// It is also refused if its cases weigh more than this, or its search takes more work.
    pub most_weight: f64,
    pub most_work: usize,
}

/// What a merge leaves uncertain.
#[derive(Clone, Copy, Default)]
pub struct Uncertainty {
    pub undecided: f64,
    /// All that may concern any node. That is the undecided mass, and for some purposes more.
    pub overall: f64,
    /// What concerns only the nodes of the cases.
    nearby: f64,
    /// The weight of the cases in which no event is down.
    weight: f64,
}

/// Why a merge was refused.
#[derive(Clone, Copy, PartialEq)]
pub enum Refusal {
    /// The node is cut off too often, which a larger hub would hardly change.
    Weak,
    /// The hub is too far away, as yet.
    Far,
}

/// What the search for one merge has found.
pub struct Sorted {
    pub outcome: Result<Uncertainty, Refusal>,
    pub cases: Cases,
    /// What the merge adds to [`super::Hubs::stakes`].
    pub stakes: Vec<(Element, Stake)>,
    /// All this holds only if these nodes, whose turns came earlier, have been merged.
    pub relied_on: Vec<NodeId>,
    pub work: usize,
}

/// The working space of the search.
pub struct Sorter<'a> {
    graph: &'a Graph,
    purpose: Purpose,
    states: States<'a>,
    paths: Paths<'a>,
    open: Vec<Element>,
    cut_off: Vec<NodeId>,
    is_settled: Marks<NodeId>,
    stakes: Vec<(Element, Stake)>,
}

impl<'a> Sorter<'a> {
    pub fn new(graph: &'a Graph, purpose: Purpose, most_seen: usize) -> Self {
        Self {
            graph,
            purpose,
            states: States::new(graph),
            paths: Paths::new(graph, most_seen),
            open: Vec::new(),
            cut_off: Vec::new(),
            is_settled: Marks::new(graph.node_count()),
            stakes: Vec::new(),
        }
    }

    pub fn sort(
        &mut self,
        merge: Merge,
        leeway: Leeway,
        budget: &mut Budget,
    ) -> Result<Sorted, Limit> {
        let (mut cases, mut left) = (Cases::default(), Uncertainty::default());
        self.states.work = 0;
        let outcome = loop {
            let (weight, work_before) = (self.states.weight(), self.states.work);
            let verdict = self.judge(merge, leeway.negligible / weight);
            match verdict {
                Verdict::Harmless | Verdict::Mixed => {}
                Verdict::Undecided => self.leave_undecided(weight, &mut left),
                Verdict::NearlyHarmless { share } => {
                    let mass = (weight * share).max(f64::MIN_POSITIVE);
                    self.leave_undecided(mass, &mut left);
                    self.stake_paths(mass);
                }
                Verdict::Case => {
                    let no_bypass = self.no_bypass(merge, weight, leeway.negligible);
                    self.charge(weight, no_bypass, &mut left);
                    let (Merge { node, hub, .. }, decisions) = (merge, self.states.decisions());
                    cases.push(Case {
                        node,
                        hub,
                        decisions,
                        cut_off: &self.cut_off,
                        weight,
                        no_bypass,
                    });
                }
            }
            budget.poll(1 + self.states.work - work_before)?;
            if left.weight > leeway.most_weight || left.nearby > leeway.most_nearby {
                break Err(Refusal::Weak);
            }
            if left.overall > leeway.most_overall || self.states.work > leeway.most_work {
                break Err(Refusal::Far);
            }
            if matches!(verdict, Verdict::Mixed) {
                self.states.decide_up(&self.open);
            } else if !self.states.turn_to_next_branch() {
                break Ok(left);
            }
        };
        self.states.open_all();
        // These are copied, so that the working space keeps its room.
        let (stakes, relied_on) = (self.stakes.drain(..), self.paths.relied_on.drain(..));
        let (stakes, relied_on) = (stakes.collect(), relied_on.collect());
        Ok(Sorted { outcome, cases, stakes, relied_on, work: self.states.work })
    }

    /// The `mass` is a product with a factor q for each element that is down.
    fn leave_undecided(&mut self, mass: f64, left: &mut Uncertainty) {
        left.undecided += mass;
        left.overall += mass;
        for element in self.states.down() {
            let slope = mass / self.states.chances[element].q;
            self.stakes.push((element, Stake { slope, involved: 0.0 }));
        }
    }

    /// The `mass` has a further factor for each path found, which is the sum of its elements' q.
    fn stake_paths(&mut self, mass: f64) {
        for (path, breaks) in self.paths.found() {
            let stake = Stake { slope: mass / breaks, involved: 0.0 };
            self.stakes.extend(path.iter().map(|&element| (element, stake)));
        }
    }

    /// Counts what the case at this point of the tree leaves uncertain.
    fn charge(&mut self, weight: f64, no_bypass: f64, left: &mut Uncertainty) {
        // A sweep gains nothing on an event, which it has to carry from piece to piece.
        let is_event = |it: Element| matches!(self.graph.component(it), Component::Event(_));
        left.weight += if self.states.down().any(is_event) { 0.0 } else { weight };
        if self.purpose == Purpose::EachNode {
            left.nearby += weight * no_bypass;
            return;
        }
        let mut least = weight * (1.0 - no_bypass);
        for decision in self.states.decisions() {
            let (element, is_up) = (decision.element(), decision.is_up());
            let Probability { p, q } = self.states.chances[element];
            least *= if is_up { p } else { 1.0 };
            let slope = if is_up { 0.0 } else { weight / q };
            self.stakes.push((element, Stake { slope, involved: weight }));
        }
        left.overall += weight - least;
    }
}
