//! A set of states of the network, given by what has been decided of some of its elements.

use super::Element;
use super::cases::Decision;
use super::graph::Graph;
use crate::algebra::{Chance, Probability};
use crate::problem::{ConditionId, ConditionKind, LinkId, Network, NodeId};
use crate::util::{IdVec, Marks, filled};

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Open,
    Up,
    Down,
    /// It is open, but one path counts on it already, so that no other may.
    Taken,
}

impl Status {
    fn is_available(self) -> bool {
        matches!(self, Self::Open | Self::Up)
    }
}

/// The status of every element. Those that are certain are up or down from the start.
pub struct States<'a> {
    network: &'a Network,
    pub chances: &'a IdVec<Element, Probability>,
    pub status: IdVec<Element, Status>,
    /// These are in the order in which they were made. Each is up first, and down afterwards.
    decisions: Vec<Decision>,
    /// The condition that was evaluated last and all that it reads, in ascending order.
    involved: Vec<ConditionId>,
    /// Whether each of those can hold.
    can_hold: IdVec<ConditionId, bool>,
    marks: Marks<ConditionId>,
    /// How many nodes, links and conditions have been looked at. The searches count here too.
    pub work: usize,
}

impl<'a> States<'a> {
    pub fn new(Graph { problem, chances, .. }: &'a Graph) -> Self {
        let network = &problem.network;
        let status = chances.iter().map(|chance| match () {
            () if !chance.can_work() => Status::Down,
            () if !chance.can_fail() => Status::Up,
            () => Status::Open,
        });
        Self {
            network,
            status: status.collect(),
            chances,
            decisions: Vec::new(),
            involved: Vec::new(),
            can_hold: filled(network.conditions.len(), false),
            marks: Marks::new(network.conditions.len()),
            work: 0,
        }
    }

    pub fn decisions(&self) -> &[Decision] {
        &self.decisions
    }

    pub fn down(&self) -> impl Iterator<Item = Element> + use<'_> {
        self.decisions.iter().filter(|it| !it.is_up()).map(|it| it.element())
    }

    /// See [`super::Case::weight`]. It is never rounded to zero, which would claim too much.
    pub fn weight(&self) -> f64 {
        self.down().map(|element| self.chances[element].q).product::<f64>().max(f64::MIN_POSITIVE)
    }

    /// Narrows the set to the states in which these open `elements` are up.
    pub fn decide_up(&mut self, elements: &[Element]) {
        for &element in elements {
            if std::mem::replace(&mut self.status[element], Status::Up) == Status::Open {
                self.decisions.push(Decision::new(element, true));
            }
        }
    }

    /// Moves on to the next set that has not been visited, and says whether there is one. The last
    /// element that is up goes down, and the later ones are open again.
    pub fn turn_to_next_branch(&mut self) -> bool {
        while let Some(last) = self.decisions.pop() {
            let (element, is_up) = (last.element(), last.is_up());
            self.status[element] = if is_up { Status::Down } else { Status::Open };
            if is_up {
                self.decisions.push(Decision::new(element, false));
                return true;
            }
        }
        false
    }

    pub fn open_all(&mut self) {
        self.decisions.drain(..).for_each(|it| self.status[it.element()] = Status::Open);
    }

    /// Whether `link` works if all is up that is available.
    #[inline]
    pub fn can_pass_link(&mut self, link: LinkId) -> bool {
        let needs = |network: &Network| network.links[link].needs;
        self.status[Element(link.0)].is_available() && self.can_meet(needs)
    }

    /// The same for a node.
    #[inline]
    pub fn can_pass_node(&mut self, node: NodeId) -> bool {
        let needs = |network: &Network| network.nodes[node].needs;
        self.status[self.of_node(node)].is_available() && self.can_meet(needs)
    }

    /// Adds to `open` some open elements with which `link` is sure to work. It must be passable.
    pub fn support_link(&mut self, link: LinkId, open: &mut Vec<Element>) {
        self.support(Element(link.0), |network| network.links[link].needs, open);
    }

    /// The same for a node.
    pub fn support_node(&mut self, node: NodeId, open: &mut Vec<Element>) {
        self.support(self.of_node(node), |network| network.nodes[node].needs, open);
    }

    fn of_node(&self, node: NodeId) -> Element {
        Element(self.network.links.len() + node.0)
    }

    fn of_event(&self, event: ConditionId) -> Element {
        Element(self.network.links.len() + self.network.nodes.len() + event.0)
    }

    /// Most networks have no conditions, and then the needs are not even fetched from memory.
    #[inline]
    fn needed(&self, needs: impl Fn(&Network) -> Option<ConditionId>) -> Option<ConditionId> {
        if self.network.conditions.is_empty() { None } else { needs(self.network) }
    }

    #[inline]
    fn can_meet(&mut self, needs: impl Fn(&Network) -> Option<ConditionId>) -> bool {
        self.needed(needs).is_none_or(|condition| self.evaluate(condition))
    }

    /// Whether `condition` can hold. Inputs come before their gates, so one pass settles them all.
    fn evaluate(&mut self, condition: ConditionId) -> bool {
        let conditions = &self.network.conditions;
        self.marks.clear();
        self.involved.clear();
        self.involved.push(condition);
        let mut visited = 0;
        while let Some(&gate) = self.involved.get(visited) {
            let inputs = conditions[gate].inputs();
            self.involved.extend(inputs.iter().filter(|&&input| self.marks.insert(input)));
            self.work += 1 + inputs.len();
            visited += 1;
        }
        self.involved.sort_unstable();
        for &id in &self.involved {
            self.can_hold[id] = match &conditions[id].kind {
                ConditionKind::Event(_) => self.status[self.of_event(id)].is_available(),
                ConditionKind::Gate { at_least, inputs } => {
                    inputs.iter().filter(|&&input| self.can_hold[input]).count() >= *at_least
                }
            };
        }
        self.can_hold[condition]
    }

    fn support(
        &mut self,
        own: Element,
        needs: impl Fn(&Network) -> Option<ConditionId>,
        open: &mut Vec<Element>,
    ) {
        open.extend((self.status[own] == Status::Open).then_some(own));
        let Some(condition) = self.needed(needs) else { return };
        self.evaluate(condition);
        // The marks now say which conditions are relied on. A gate relies on as few inputs as it
        // needs, and first on events that are up already.
        self.marks.clear();
        self.marks.insert(condition);
        for &id in self.involved.iter().rev() {
            match &self.network.conditions[id].kind {
                _ if !self.marks.contains(id) => {}
                ConditionKind::Event(_) => {
                    let event = self.of_event(id);
                    open.extend((self.status[event] == Status::Open).then_some(event));
                }
                ConditionKind::Gate { at_least, inputs } => {
                    let is_up = |&&input: &&ConditionId| {
                        self.network.conditions[input].inputs().is_empty()
                            && self.status[self.of_event(input)] == Status::Up
                    };
                    let possible = inputs.iter().filter(|&&input| self.can_hold[input]);
                    let (up, others): (Vec<_>, Vec<_>) = possible.partition(is_up);
                    for input in up.into_iter().chain(others).take(*at_least) {
                        self.marks.insert(input);
                    }
                }
            }
        }
    }
}
