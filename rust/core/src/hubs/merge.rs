//! Sorts all states by what merging one node into a hub would change in them.
//!
//! The search is a binary tree, which decides one element after another. At each point it seeks
//! paths from the hub to the node:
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

use super::cases::{Case, Cases, Decision};
use super::paths::{Ending, Goal, Graph, Paths};
use super::states::{States, Status};
use super::{Element, HubId, Membership, Purpose, Stake};
use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
use crate::problem::{LinkId, NodeId, Problem};
use crate::util::{IdVec, Marks, Neighbour};

/// A hub with up to this many members is searched from as well. A larger one is hardly ever cut off
/// as a whole, and each search would take longer.
pub const YOUNG_HUB: usize = 12;

/// A node, and the hub that it is to join.
#[derive(Clone, Copy)]
pub struct Merge<'a> {
    pub node: NodeId,
    pub hub: HubId,
    /// The members of the hub if it is young and not the root, and otherwise none.
    pub young_members: &'a [NodeId],
    pub membership: &'a Membership,
}

/// What a search may leave open, and what it may spend.
#[derive(Clone, Copy)]
pub struct Terms {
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

/// What holds for all states at one point of the tree.
enum Verdict {
    Harmless,
    /// Nothing is known of them.
    Undecided,
    /// At most this share of them is not harmless, since the paths found must all break for that.
    NearlyHarmless {
        share: f64,
    },
    /// They are a case, of the nodes in `cut_off`.
    Case,
    /// They differ, and the elements in `open` are to be decided next.
    Mixed,
}

/// The working space of the search.
pub struct Sorter<'a> {
    problem: &'a Problem,
    graph: &'a Graph,
    is_chain: &'a IdVec<LinkId, bool>,
    purpose: Purpose,
    pub states: States<'a>,
    paths: Paths<'a>,
    /// The way from the top of the tree. An element is taken to be up first, and down afterwards.
    decisions: Vec<Decision>,
    open: Vec<Element>,
    cut_off: Vec<NodeId>,
    is_settled: Marks<NodeId>,
    /// What the last merge adds to [`super::Hubs::stakes`].
    pub stakes: Vec<(Element, Stake)>,
}

impl<'a> Sorter<'a> {
    pub fn new(
        problem: &'a Problem,
        graph: &'a Graph,
        is_chain: &'a IdVec<LinkId, bool>,
        purpose: Purpose,
        most_seen: usize,
    ) -> Self {
        Self {
            problem,
            graph,
            is_chain,
            purpose,
            states: States::new(&problem.network),
            paths: Paths::new(graph, most_seen),
            decisions: Vec::new(),
            open: Vec::new(),
            cut_off: Vec::new(),
            is_settled: Marks::new(problem.network.nodes.len()),
            stakes: Vec::new(),
        }
    }

    /// Adds the cases of a `merge` to `cases`, unless it is refused.
    pub fn sort(
        &mut self,
        merge: Merge,
        terms: Terms,
        cases: &mut Cases,
        budget: &mut Budget,
    ) -> Result<Result<Uncertainty, Refusal>, Limit> {
        let (earlier_cases, most_work) = (cases.count(), self.states.work + terms.most_work);
        let mut left = Uncertainty::default();
        self.stakes.clear();
        let refusal = loop {
            let (weight, work) = (self.weight(), self.states.work);
            let verdict = self.judge(merge, terms.negligible / weight);
            match verdict {
                Verdict::Harmless | Verdict::Mixed => {}
                Verdict::Undecided => self.leave_undecided(weight, &mut left),
                Verdict::NearlyHarmless { share } => {
                    let mass = (weight * share).max(f64::MIN_POSITIVE);
                    self.leave_undecided(mass, &mut left);
                    self.stake_paths(mass);
                }
                Verdict::Case => {
                    let no_bypass = self.no_bypass(merge, weight, terms.negligible);
                    self.charge(weight, no_bypass, &mut left);
                    let (decisions, cut_off) = (&self.decisions[..], &self.cut_off[..]);
                    let case = Case {
                        node: merge.node,
                        hub: merge.hub,
                        decisions,
                        cut_off,
                        weight,
                        no_bypass,
                    };
                    cases.push(case, budget)?;
                }
            }
            budget.poll(1 + self.states.work - work)?;
            if left.weight > terms.most_weight || left.nearby > terms.most_nearby {
                break Refusal::Weak;
            }
            if left.overall > terms.most_overall || self.states.work > most_work {
                break Refusal::Far;
            }
            if matches!(verdict, Verdict::Mixed) {
                self.descend();
            } else if !self.turn_to_next_branch() {
                return Ok(Ok(left));
            }
        };
        self.decisions.drain(..).for_each(|(it, _)| self.states.status[it] = Status::Open);
        cases.truncate(earlier_cases);
        Ok(Err(refusal))
    }

    /// Takes the `open` elements to be up.
    fn descend(&mut self) {
        for &element in &self.open {
            if std::mem::replace(&mut self.states.status[element], Status::Up) == Status::Open {
                self.decisions.push((element, true));
            }
        }
    }

    /// Turns the last element that is up down, and opens the later ones. Says whether there was one.
    fn turn_to_next_branch(&mut self) -> bool {
        while let Some((element, is_up)) = self.decisions.pop() {
            self.states.status[element] = if is_up { Status::Down } else { Status::Open };
            if is_up {
                self.decisions.push((element, false));
                return true;
            }
        }
        false
    }

    fn down(&self) -> impl Iterator<Item = Element> + use<'_> {
        self.decisions.iter().filter(|(_, is_up)| !is_up).map(|&(element, _)| element)
    }

    /// See [`Case::weight`]. It is never rounded to zero, which would claim too much.
    fn weight(&self) -> f64 {
        let product: f64 = self.down().map(|element| self.states.chances[element].q).product();
        product.max(f64::MIN_POSITIVE)
    }

    /// A share of the states that is at most `negligible` may be left undecided.
    fn judge(&mut self, merge: Merge, negligible: f64) -> Verdict {
        let Merge { node, hub, young_members, membership } = merge;
        // A member that is down has no use of its link to the hub.
        if !self.states.can_pass_node(node) {
            return Verdict::Harmless;
        }
        self.open.clear();
        self.states.support_node(node, &mut self.open);
        if !self.open.is_empty() {
            return Verdict::Mixed;
        }
        if negligible >= 1.0 {
            return Verdict::Undecided;
        }
        let is_small = !young_members.is_empty();
        let members = Goal { membership, hub, members: true, node: None, is_small };
        let (the_node, states) =
            (Goal { members: false, node: Some(node), ..members }, &mut self.states);
        if is_small && self.paths.is_closed_off(young_members, the_node, states) {
            return self.follow(young_members, the_node);
        }
        let (share, ending) = self.paths.disjoint(node, members, negligible, states);
        if share == 0.0 {
            return Verdict::Harmless;
        }
        if share <= negligible {
            return Verdict::NearlyHarmless { share };
        }
        if let Some((shortest, _)) = self.paths.found().next() {
            // Deciding an element helps only where the paths are few: at the node if the last
            // search was closed in, and otherwise at the hub.
            let narrow_end = if ending == Ending::Closed { 0 } else { shortest.len() - 1 };
            self.open.push(shortest[narrow_end]);
            return Verdict::Mixed;
        }
        match ending {
            Ending::Closed => self.follow(&[node], members),
            _ => Verdict::Undecided,
        }
    }

    /// Finds the nodes that the `starts` reach and the `goal` does not, given that the starts are
    /// closed off from it. That is settled once nothing is open on the way to any of them.
    fn follow(&mut self, starts: &[NodeId], goal: Goal) -> Verdict {
        let Self { graph, states, paths, open, cut_off, is_settled, .. } = self;
        cut_off.clear();
        is_settled.clear();
        for &start in starts {
            if states.can_pass_node(start) && is_settled.insert(start) {
                states.support_node(start, open);
                cut_off.push(start);
            }
        }
        let (mut position, mut may_go_further) = (0, false);
        while let Some(&here) = cut_off.get(position) {
            states.work += graph.at(here).len();
            for &Neighbour { node, link } in graph.at(here) {
                let leads_on = graph.start_of(link).is_none_or(|start| start == here);
                if !leads_on || !states.can_pass_link(link) || !states.can_pass_node(node) {
                    continue;
                }
                if !is_settled.insert(node) {
                    continue;
                }
                // What a two-way link leads to was closed off too, but beyond a one-way link there
                // may be another supply.
                let ending = match graph.start_of(link) {
                    Some(_) => paths.shortest(&[node], goal, states, open),
                    None => Ending::Closed,
                };
                match ending {
                    Ending::Found => may_go_further = !open.is_empty(),
                    Ending::Unknown => return Verdict::Undecided,
                    Ending::Closed => {
                        states.support_link(link, open);
                        states.support_node(node, open);
                        cut_off.push(node);
                    }
                }
            }
            position += 1;
        }
        let is_anyone_hit = match self.purpose {
            Purpose::EachNode => !cut_off.is_empty(),
            Purpose::AllTerminals => {
                cut_off.iter().any(|&it| self.problem.question.is_terminal(it))
            }
        };
        match () {
            () if !is_anyone_hit && !may_go_further => Verdict::Harmless,
            () if !open.is_empty() => Verdict::Mixed,
            () => Verdict::Case,
        }
    }

    /// The `mass` is a product with a factor q for each element that is down.
    fn leave_undecided(&mut self, mass: f64, left: &mut Uncertainty) {
        left.undecided += mass;
        left.overall += mass;
        for &(element, _) in self.decisions.iter().filter(|(_, is_up)| !is_up) {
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
        left.weight += weight;
        if self.purpose == Purpose::EachNode {
            left.nearby += weight * no_bypass;
            return;
        }
        let mut least = weight * (1.0 - no_bypass);
        for &(element, is_up) in &self.decisions {
            let Probability { p, q } = self.states.chances[element];
            least *= if is_up { p } else { 1.0 };
            let slope = if is_up { 0.0 } else { weight / q };
            self.stakes.push((element, Stake { slope, involved: weight }));
        }
        left.overall += weight - least;
    }

    /// See [`Case::no_bypass`]. A link that is down is bypassed if the merged hub reaches both its
    /// ends without it, and a node if the hub so reaches all its neighbours. Nothing is lost either
    /// by a region that is closed off, unless all terminals are required.
    fn no_bypass(&mut self, merge: Merge, weight: f64, negligible: f64) -> f64 {
        let Merge { node, hub, young_members, membership } = merge;
        if hub == HubId::ROOT && self.purpose == Purpose::EachNode {
            // The root is supplied whatever is down.
            return 0.0;
        }
        let Problem { network, question } = self.problem;
        let (mut ends, mut sum) = (Vec::new(), 0_f64);
        for Element(position) in self.down() {
            match position.checked_sub(network.links.len()).map(NodeId) {
                None => {
                    let link = &network.links[LinkId(position)];
                    ends.extend(link.ends);
                    // A chain loses terminals if it breaks twice, which is no likelier, once it is
                    // broken, than its first break was.
                    if self.purpose == Purpose::AllTerminals && self.is_chain[LinkId(position)] {
                        sum += link.chance.q;
                    }
                }
                // No search follows an event to all that needs it.
                Some(down) if down.0 >= network.nodes.len() => return 1.0,
                Some(down) => {
                    let is_required =
                        self.purpose == Purpose::AllTerminals && question.is_terminal(down);
                    if is_required || membership[down].is_some_and(|other| other != hub) {
                        return 1.0;
                    }
                    ends.extend(self.graph.at(down).iter().map(|neighbour| neighbour.node));
                }
            }
        }
        let goal = Goal {
            membership,
            hub,
            members: true,
            node: Some(node),
            is_small: !young_members.is_empty(),
        };
        let enough = negligible / weight / ends.len() as f64;
        for end in ends.into_iter().filter(|end| !self.cut_off.contains(end)) {
            let (bound, ending) = self.paths.disjoint(end, goal, enough, &mut self.states);
            if self.purpose == Purpose::AllTerminals {
                let relied_on = self.paths.found().flat_map(|(path, _)| path);
                self.stakes
                    .extend(relied_on.map(|&it| (it, Stake { slope: 0.0, involved: weight })));
            }
            let is_closed_off = ending == Ending::Closed && self.paths.found().next().is_none();
            if !is_closed_off || self.purpose == Purpose::AllTerminals {
                sum += bound;
            }
        }
        sum.min(1.0)
    }
}
