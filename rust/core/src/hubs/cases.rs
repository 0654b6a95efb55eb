//! The sets of states in which a merge is known to matter, and to whom.

use super::{Element, HubId};
use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;

/// An element, and whether it is up. Decisions are most of a large study's memory, so both are
/// packed into one word, which sorts by the element.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Decision(u32);

impl Decision {
    pub fn new(element: Element, is_up: bool) -> Self {
        let packed = 2 * element.0 + usize::from(is_up);
        Self(packed.try_into().expect("a network has fewer than two billion elements"))
    }

    pub fn element(self) -> Element {
        Element(self.0 as usize / 2)
    }

    pub fn is_up(self) -> bool {
        self.0 % 2 == 1
    }

    /// The chance of being as decided, given the element's own.
    pub fn chance(self, own: Probability) -> f64 {
        if self.is_up() { own.p } else { own.q }
    }

    /// How that chance changes with the element's q.
    pub fn sign(self) -> f64 {
        if self.is_up() { -1.0 } else { 1.0 }
    }
}

/// All states in which some elements are as decided. In each of them the nodes `cut_off` have no
/// supply before a merge, and are supplied after it just when the hub is. No other node changes.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    /// The node that was merged, and the hub that it joined.
    pub node: NodeId,
    pub hub: HubId,
    pub decisions: &'a [Decision],
    pub cut_off: &'a [NodeId],
    /// The product of q over the elements that are down. It bounds the chance of the case, also
    /// given any event that the components' working can only help.
    pub weight: f64,
    /// A bound on the chance, within the case, that the elements which are down are not bypassed.
    /// Where they are, the merged network does as well as if they were up.
    pub no_bypass: f64,
}

impl Case<'_> {
    pub fn chance(&self, value: impl Fn(Element) -> Probability) -> f64 {
        self.decisions.iter().map(|it| it.chance(value(it.element()))).product()
    }

    /// The position of the decision on `element`, in a case that has been stored.
    pub fn position_of(&self, element: Element) -> Option<usize> {
        self.decisions.binary_search_by_key(&element, |it| it.element()).ok()
    }

    /// Whether a case that has been stored cuts off `node`.
    pub fn cuts_off(&self, node: NodeId) -> bool {
        self.cut_off.binary_search(&node).is_ok()
    }
}

/// A list of cases. There can be millions, so their lists are stored end to end, each sorted.
#[derive(Default)]
pub struct Cases {
    records: Vec<Record>,
    decisions: Vec<Decision>,
    nodes: Vec<NodeId>,
}

#[derive(Clone, Copy, Default)]
struct Record {
    node: NodeId,
    hub: HubId,
    decisions_end: usize,
    nodes_end: usize,
    weight: f64,
    no_bypass: f64,
}

impl Cases {
    pub fn count(&self) -> usize {
        self.records.len()
    }

    pub fn push(&mut self, Case { node, hub, decisions, cut_off, weight, no_bypass }: Case) {
        let (first_decision, first_node) = (self.decisions.len(), self.nodes.len());
        self.decisions.extend(decisions);
        self.nodes.extend(cut_off);
        self.decisions[first_decision..].sort_unstable();
        self.nodes[first_node..].sort_unstable();
        let (decisions_end, nodes_end) = (self.decisions.len(), self.nodes.len());
        self.records.push(Record { node, hub, decisions_end, nodes_end, weight, no_bypass });
    }

    /// Adds the cases of one more merge, and claims their memory.
    pub fn append(&mut self, more: &Self, budget: &mut Budget) -> Result<(), Limit> {
        budget.reserve(&mut self.decisions, more.decisions.len())?;
        budget.reserve(&mut self.nodes, more.nodes.len())?;
        budget.reserve(&mut self.records, more.records.len())?;
        more.iter().for_each(|case| self.push(case));
        Ok(())
    }

    /// Keeps the first `count` cases.
    pub fn truncate(&mut self, count: usize) {
        self.records.truncate(count);
        let last = self.records.last().copied().unwrap_or_default();
        self.decisions.truncate(last.decisions_end);
        self.nodes.truncate(last.nodes_end);
    }

    pub fn iter(&self) -> impl Iterator<Item = Case<'_>> {
        let mut earlier = Record::default();
        self.records.iter().map(move |&record| {
            let earlier = std::mem::replace(&mut earlier, record);
            Case {
                node: record.node,
                hub: record.hub,
                decisions: &self.decisions[earlier.decisions_end..record.decisions_end],
                cut_off: &self.nodes[earlier.nodes_end..record.nodes_end],
                weight: record.weight,
                no_bypass: record.no_bypass,
            }
        })
    }
}
