//! What every engine is given: a [`Network`], and a [`Question`] about it.

mod network;
mod question;
mod structure_function;

use serde::{Deserialize, Serialize};

use crate::algebra::{Chance, Probability, Symbol, Tape};
use crate::util::{IdVec, filled, ids};
pub use network::{
    Component, Condition, ConditionId, ConditionKind, Link, LinkId, Network, Node, NodeId, Origin,
};
pub use question::{Criterion, Question};
pub use structure_function::StructureFunction;

/// A network and a question about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Problem<C = Probability> {
    /// What may fail.
    pub network: Network<C>,
    /// When that counts as working.
    pub question: Question,
}

/// What a reduced problem comes down to. This decides which engines can serve it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuestionKind {
    /// All terminals must be connected over two-way links, so any of them would do as the root.
    Connect,
    /// The root must reach all terminals, and some links are one-way.
    Reach,
    /// Some number of the terminals are enough.
    Count,
}

/// Why [`Problem::check`] refused a problem.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum InvalidProblem {
    /// A link or the question names a node that the network does not have.
    #[error("there is no node {}", .0.0)]
    UnknownNode(NodeId),
    /// The question does not say of each node whether it is a terminal.
    #[error("the question is about {0} nodes, and the network has {1}")]
    NodeCount(usize, usize),
    /// A need is not a condition, or a gate's input does not come before the gate.
    #[error("condition {} is used before it is defined", .0.0)]
    UnknownCondition(ConditionId),
    /// A `p` and a `q` are negative or do not add up to 1.
    #[error("an impossible probability: {0:?}")]
    Probability(Probability),
    /// There is nothing to connect, or the criterion is not from 1 to the number of terminals.
    #[error("cannot ask for {0} terminals of {1}")]
    Count(usize, usize),
    /// There is a one-way link, and no source.
    #[error("one-way links need a source")]
    NoSource,
}

impl Problem {
    /// The engines may panic on a problem that does not pass this.
    pub fn check(&self) -> Result<(), InvalidProblem> {
        let Self { network, question } = self;
        let (asked, node_count) = (question.terminal_counts.len(), network.nodes.len());
        if asked != node_count {
            return Err(InvalidProblem::NodeCount(asked, node_count));
        }
        let ends = network.links.iter().flat_map(|link| &link.ends);
        if let Some(&node) = ends.chain(&question.sources).find(|node| node.0 >= node_count) {
            return Err(InvalidProblem::UnknownNode(node));
        }
        let mut early_inputs =
            network.conditions.iter_enumerated().flat_map(|(gate, condition)| {
                condition.inputs().iter().copied().filter(move |&input| input >= gate)
            });
        let unknown = network.needs().find(|needed| needed.0 >= network.conditions.len());
        if let Some(condition) = unknown.or(early_inputs.next()) {
            return Err(InvalidProblem::UnknownCondition(condition));
        }
        if let Some(probability) = network.chances().find(|chance| !chance.is_valid()) {
            return Err(InvalidProblem::Probability(probability));
        }
        let (wanted, total) = (question.wanted(), question.terminal_total());
        // A network whose nodes are all sources has nothing to supply, and so always works.
        let supplies_nothing = total == 0
            && question.criterion == Criterion::AllTerminals
            && !question.sources.is_empty();
        if !(1..=total).contains(&wanted) && !supplies_nothing {
            return Err(InvalidProblem::Count(wanted, total));
        }
        if question.sources.is_empty() && network.has_one_way_links() {
            return Err(InvalidProblem::NoSource);
        }
        Ok(())
    }

    /// How many of its links, nodes and events are not certain.
    pub fn component_count(&self) -> usize {
        self.network.chances().filter(|chance| !chance.is_certain()).count()
    }

    /// The problem's *structure*, and the probabilities that it had. In the structure every link,
    /// node and event that may fail is uncertain, so that each is a component of the paths, cuts
    /// and formulas.
    pub(crate) fn structure(&self) -> (Self, Vec<Probability>) {
        let mut probabilities = Vec::new();
        let structure = self.clone().map_chances(|_, chance| {
            if !chance.can_fail() {
                return chance;
            }
            probabilities.push(chance);
            Probability::working(0.5)
        });
        (structure, probabilities)
    }
}

impl<C: Chance> Problem<C> {
    /// The problem with no nodes, to which some are about to be added.
    pub(crate) fn empty() -> Self {
        Self { network: Network::of_links(0, []), question: Question::connecting(0, []) }
    }

    /// The kind of a reduced problem.
    pub(crate) fn kind(&self) -> QuestionKind {
        match self.question.criterion {
            Criterion::AtLeast(_) => QuestionKind::Count,
            Criterion::AllTerminals if self.network.has_one_way_links() => QuestionKind::Reach,
            Criterion::AllTerminals => QuestionKind::Connect,
        }
    }

    /// The root of a reduced problem, unless any terminal would do as well.
    pub(crate) fn fixed_root(&self) -> Option<NodeId> {
        self.question.root().filter(|_| self.kind() != QuestionKind::Connect)
    }

    /// Whether it is the textbook problem: to connect all terminals over two-way links that fail
    /// independently, on nodes that never fail.
    pub(crate) fn is_plain(&self) -> bool {
        self.kind() == QuestionKind::Connect && self.network.only_links_fail()
    }

    pub(crate) fn map_chances<D>(self, new: impl FnMut(Component, C) -> D) -> Problem<D> {
        Problem { network: self.network.map_chances(new), question: self.question }
    }

    /// Makes each component that is not certain an input of `tape`.
    pub(crate) fn with_symbols(self, tape: &mut Tape) -> Problem<Symbol> {
        self.map_chances(|_, chance| match () {
            () if !chance.can_work() => Symbol::NEVER,
            () if !chance.can_fail() => Symbol::ALWAYS,
            () => tape.add_input(),
        })
    }

    pub(crate) fn add_node(&mut self, node: Node<C>, terminal_count: usize) -> NodeId {
        self.question.terminal_counts.push(terminal_count);
        self.network.nodes.push_and_get_key(node)
    }

    /// Adds a root that never fails as the only source, with a link that never fails to each of
    /// the former sources. Returns those.
    pub(crate) fn add_root(&mut self, origin: Origin) -> Vec<NodeId> {
        let root = self.add_node(Node::perfect(origin), 0);
        let sources = std::mem::replace(&mut self.question.sources, vec![root]);
        let feeds = sources.iter().map(|&source| Link::new([root, source], C::ALWAYS));
        self.network.links.extend(feeds);
        sources
    }

    /// Replaces each node by `new(node)` where a link or the list of sources names it.
    pub(crate) fn redirect(&mut self, new: impl Fn(NodeId) -> NodeId) {
        let ends = self.network.links.iter_mut().flat_map(|link| &mut link.ends);
        ends.chain(&mut self.question.sources).for_each(|node| *node = new(*node));
    }

    /// Removes the nodes that `keep` refuses, which no link may touch and none may be a source.
    /// `keep` is given each node and its count of terminals.
    pub(crate) fn retain_nodes(&mut self, mut keep: impl FnMut(NodeId, usize) -> bool) {
        let (nodes, counts) = (&mut self.network.nodes, &mut self.question.terminal_counts);
        let mut new_ids = IdVec::<NodeId, NodeId>::with_capacity(nodes.len());
        let mut kept = NodeId(0);
        for node in ids(nodes.len()) {
            new_ids.push(kept);
            if keep(node, counts[node]) {
                (nodes[kept], counts[kept]) = (nodes[node], counts[node]);
                kept.0 += 1;
            }
        }
        nodes.truncate(kept.0);
        counts.truncate(kept.0);
        self.redirect(|node| new_ids[node]);
    }

    /// Puts the nodes in `order`, which lists each once. The result counts as a new network, so
    /// each node's origin is its new position.
    pub(crate) fn renumber_nodes(&mut self, order: &[NodeId]) {
        let mut new_ids: IdVec<NodeId, NodeId> = filled(order.len(), NodeId(0));
        order.iter().enumerate().for_each(|(position, &node)| new_ids[node] = NodeId(position));
        let moved =
            |&old: &NodeId| Node { origin: Origin(new_ids[old].0), ..self.network.nodes[old] };
        self.network.nodes = order.iter().map(moved).collect();
        let counts = order.iter().map(|&node| self.question.terminal_counts[node]);
        self.question.terminal_counts = counts.collect();
        self.redirect(|node| new_ids[node]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::connecting;

    #[test]
    fn impossible_input_is_refused() {
        let fault = |spoil: fn(&mut Network, &mut Question)| {
            let mut problem = connecting(&[[0, 1]], [0]);
            assert_eq!(problem.check(), Ok(()));
            spoil(&mut problem.network, &mut problem.question);
            problem.check().unwrap_err()
        };
        const LINK: LinkId = LinkId(0);
        const NODE: NodeId = NodeId(1);
        assert_eq!(
            fault(|network, _| network.links[LINK].ends[1] = NodeId(2)),
            InvalidProblem::UnknownNode(NodeId(2))
        );
        assert_eq!(
            fault(|_, question| question.sources.push(NodeId(7))),
            InvalidProblem::UnknownNode(NodeId(7))
        );
        assert_eq!(
            fault(|_, question| question.terminal_counts.push(0)),
            InvalidProblem::NodeCount(3, 2)
        );
        assert_eq!(
            fault(|network, _| network.nodes[NODE].needs = Some(ConditionId(0))),
            InvalidProblem::UnknownCondition(ConditionId(0))
        );
        assert_eq!(
            fault(|_, question| question.criterion = Criterion::AtLeast(2)),
            InvalidProblem::Count(2, 1)
        );
        assert_eq!(
            fault(|network, _| network.links[LINK].one_way = true),
            InvalidProblem::NoSource
        );
        assert_eq!(
            fault(|network, _| network.links[LINK].chance = Probability::working(1.5)),
            InvalidProblem::Probability(Probability::working(1.5))
        );
        let not_a_number =
            fault(|network, _| network.nodes[NODE].chance = Probability::working(f64::NAN));
        assert!(matches!(not_a_number, InvalidProblem::Probability(_)));
    }
}
