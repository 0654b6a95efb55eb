//! The question as engines see it: numbered nodes, links and events, and what must be reached.

use crate::Probability;

/// A node's position in its problem.
pub type NodeId = usize;

/// A link's position in its problem.
pub(crate) type LinkId = usize;

/// A signal's position in its problem.
pub type SignalId = usize;

/// A link. It works when it is up itself and its `needs` is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// The nodes that it joins; equal for a loop.
    pub ends: [NodeId; 2],
    /// Its own chances of working and of failing.
    pub probability: Probability,
    /// It leads from the first end to the second only.
    pub one_way: bool,
    /// What else it depends on.
    pub needs: Option<SignalId>,
}

impl Link {
    /// A two-way link that depends on nothing else.
    pub fn new(ends: [NodeId; 2], probability: Probability) -> Self {
        Self { ends, probability, one_way: false, needs: None }
    }

    /// Each way in which it can be crossed, as `[from, to]`.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = [NodeId; 2]> + Clone + use<> {
        let [u, v] = self.ends;
        [[u, v], [v, u]].into_iter().take(if self.one_way { 1 } else { 2 })
    }
}

/// A node. While it is down it connects nothing, supplies nothing and does not count as reached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    /// Its own chances of working and of failing.
    pub probability: Probability,
    /// What else it depends on.
    pub needs: Option<SignalId>,
    /// How many terminals it stands for: 0 or 1, until reductions merge nodes.
    pub weight: usize,
    /// Its number in the problem that was asked, which reductions keep. A root that they add has
    /// the first number that is free there.
    pub origin: NodeId,
}

impl Node {
    /// A node that never fails and is not a terminal.
    pub fn new(origin: NodeId) -> Self {
        Self { probability: Probability::ALWAYS, needs: None, weight: 0, origin }
    }

    /// Whether it counts towards the question.
    pub fn is_terminal(&self) -> bool {
        self.weight > 0
    }

    pub(crate) fn is_perfect(&self) -> bool {
        self.probability.q == 0.0 && self.needs.is_none()
    }
}

/// Something that links and nodes may need, and that is on or off.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    /// When it is on.
    pub cause: Cause,
    /// Its number in the problem that was asked.
    pub origin: SignalId,
}

/// What turns a signal on.
#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// Chance alone, independently of everything else.
    Event(Probability),
    /// Enough of some earlier signals.
    Gate {
        /// How many inputs must be on.
        at_least: usize,
        /// One that is listed twice counts twice.
        inputs: Vec<SignalId>,
    },
}

impl Signal {
    /// The signals that it reads; an event reads none.
    pub fn inputs(&self) -> &[SignalId] {
        match &self.cause {
            Cause::Event(_) => &[],
            Cause::Gate { inputs, .. } => inputs,
        }
    }

    pub(crate) fn inputs_mut(&mut self) -> &mut [SignalId] {
        match &mut self.cause {
            Cause::Event(_) => &mut [],
            Cause::Gate { inputs, .. } => inputs,
        }
    }
}

/// A network and a question. Loops, parallel links and isolated nodes are fine.
///
/// With `sources`, the network works when they reach enough terminals. Without, it works when
/// enough terminals are connected with one another, and all links must be two-way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem {
    /// The nodes.
    pub nodes: Vec<Node>,
    /// The links.
    pub links: Vec<Link>,
    /// The events and the gates over them.
    pub signals: Vec<Signal>,
    /// The nodes that supply the others.
    pub sources: Vec<NodeId>,
    /// How many terminals are enough, if not all.
    pub at_least: Option<usize>,
}

/// Why [`Problem::check`] refused a problem.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum InvalidProblem {
    /// A link's end or a source is not below the node count.
    #[error("there is no node {0}")]
    UnknownNode(NodeId),
    /// A need is not a signal, or a gate's input does not come before the gate.
    #[error("signal {0} is used before it is defined")]
    UnknownSignal(SignalId),
    /// A `p` and a `q` are negative or do not add up to 1.
    #[error("an impossible probability: {0:?}")]
    Probability(Probability),
    /// There is nothing to connect, or `at_least` is not from 1 to the number of terminals.
    #[error("cannot ask for {0} terminals of {1}")]
    Count(usize, usize),
    /// There is a one-way link, and no source.
    #[error("one-way links need a source")]
    NoSource,
}

impl Problem {
    /// Whether all `terminals` are connected, on nodes that never fail.
    pub fn connecting(
        node_count: usize,
        links: Vec<Link>,
        terminals: impl IntoIterator<Item = NodeId>,
    ) -> Self {
        let mut nodes: Vec<Node> = (0..node_count).map(Node::new).collect();
        terminals.into_iter().for_each(|terminal| nodes[terminal].weight = 1);
        Self { nodes, links, ..Self::default() }
    }

    /// The engines may panic on a problem that does not pass this.
    pub fn check(&self) -> Result<(), InvalidProblem> {
        let ends = self.links.iter().flat_map(|link| &link.ends);
        if let Some(&node) = ends.chain(&self.sources).find(|&&node| node >= self.nodes.len()) {
            return Err(InvalidProblem::UnknownNode(node));
        }
        let signals = self.signals.iter().enumerate();
        let mut early = signals.flat_map(|(id, it)| it.inputs().iter().filter(move |&&x| x >= id));
        let unknown = self.needs().find(|&signal| signal >= self.signals.len());
        if let Some(signal) = unknown.or(early.next().copied()) {
            return Err(InvalidProblem::UnknownSignal(signal));
        }
        if let Some(probability) = self.probabilities().find(|it| !it.is_valid()) {
            return Err(InvalidProblem::Probability(probability));
        }
        let (wanted, total) = (self.wanted(), self.total_weight());
        let supplies_nothing = total == 0 && self.at_least.is_none() && !self.sources.is_empty();
        if !(1..=total).contains(&wanted) && !supplies_nothing {
            return Err(InvalidProblem::Count(wanted, total));
        }
        if self.sources.is_empty() && self.has_one_way_links() {
            return Err(InvalidProblem::NoSource);
        }
        Ok(())
    }

    /// Those of the links, then of the nodes, then of the events.
    pub(crate) fn probabilities(&self) -> impl Iterator<Item = Probability> {
        let events = self.signals.iter().filter_map(|signal| match signal.cause {
            Cause::Event(probability) => Some(probability),
            Cause::Gate { .. } => None,
        });
        let links = self.links.iter().map(|link| link.probability);
        links.chain(self.nodes.iter().map(|node| node.probability)).chain(events)
    }

    /// The same, to be changed.
    pub(crate) fn probabilities_mut(&mut self) -> impl Iterator<Item = &mut Probability> {
        let events = self.signals.iter_mut().filter_map(|signal| match &mut signal.cause {
            Cause::Event(probability) => Some(probability),
            Cause::Gate { .. } => None,
        });
        let links = self.links.iter_mut().map(|link| &mut link.probability);
        links.chain(self.nodes.iter_mut().map(|node| &mut node.probability)).chain(events)
    }

    /// The problem with every link, event and node that may fail in doubt, and what their chances
    /// were.
    pub(crate) fn structure(&self) -> (Self, Vec<Probability>) {
        let (mut structure, mut chances) = (self.clone(), Vec::new());
        let nodes = self.links.len()..self.links.len() + self.nodes.len();
        for (place, chance) in structure.probabilities_mut().enumerate() {
            if !nodes.contains(&place) || chance.q > 0.0 {
                chances.push(std::mem::replace(chance, Probability::working(0.5)));
            }
        }
        (structure, chances)
    }

    /// The signal of each link and node that needs one.
    pub(crate) fn needs(&self) -> impl Iterator<Item = SignalId> {
        let links = self.links.iter().filter_map(|link| link.needs);
        links.chain(self.nodes.iter().filter_map(|node| node.needs))
    }

    /// The own probability and the needs of each link and node.
    pub(crate) fn components_mut(
        &mut self,
    ) -> impl Iterator<Item = (&mut Probability, &mut Option<SignalId>)> {
        let links = self.links.iter_mut().map(|it| (&mut it.probability, &mut it.needs));
        links.chain(self.nodes.iter_mut().map(|it| (&mut it.probability, &mut it.needs)))
    }

    pub(crate) fn terminals(&self) -> impl Iterator<Item = NodeId> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].is_terminal())
    }

    pub(crate) fn total_weight(&self) -> usize {
        self.nodes.iter().map(|node| node.weight).sum()
    }

    /// How many terminals are enough.
    pub(crate) fn wanted(&self) -> usize {
        self.at_least.unwrap_or_else(|| self.total_weight())
    }

    /// The source of a reduced problem, which has at most one.
    pub(crate) fn root(&self) -> Option<NodeId> {
        self.sources.first().copied()
    }

    pub(crate) fn has_one_way_links(&self) -> bool {
        self.links.iter().any(|link| link.one_way)
    }

    /// How many links are one-way, if all terminals are wanted and those links are so few that
    /// most states of a sweep are as on two-way links. The limit leaves a margin: the general
    /// kernel draws level at about a tenth of the links.
    pub(crate) fn few_one_way_links(&self) -> Option<usize> {
        let count = self.links.iter().filter(|link| link.one_way).count();
        let most = (self.links.len() / 16).max(4);
        (self.at_least.is_none() && (1..=most).contains(&count)).then_some(count)
    }

    /// Whether a reduced problem asks only that its terminals be connected, so that any of them
    /// would do as the root.
    pub(crate) fn is_symmetric(&self) -> bool {
        self.at_least.is_none() && !self.has_one_way_links()
    }

    /// Whether it is symmetric, and its links fail independently and nothing else fails.
    pub(crate) fn is_plain(&self) -> bool {
        self.is_symmetric() && self.signals.is_empty() && self.nodes.iter().all(Node::is_perfect)
    }

    /// Removes the nodes that `keep` refuses, which no link may touch and none may be a source.
    pub(crate) fn retain_nodes(&mut self, mut keep: impl FnMut(NodeId, &Node) -> bool) {
        let mut new_ids = Vec::with_capacity(self.nodes.len());
        let mut count = 0;
        self.nodes.retain(|node| {
            let kept = keep(new_ids.len(), node);
            new_ids.push(count);
            count += usize::from(kept);
            kept
        });
        let ends = self.links.iter_mut().flat_map(|link| &mut link.ends);
        ends.chain(&mut self.sources).for_each(|node| *node = new_ids[*node]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn impossible_input_is_refused() {
        let fault = |spoil: fn(&mut Problem)| {
            let link = Link::new([0, 1], Probability::working(0.5));
            let mut problem = Problem::connecting(2, vec![link], [0]);
            assert_eq!(problem.check(), Ok(()));
            spoil(&mut problem);
            problem.check().unwrap_err()
        };
        assert_eq!(fault(|it| it.links[0].ends[1] = 2), InvalidProblem::UnknownNode(2));
        assert_eq!(fault(|it| it.sources.push(7)), InvalidProblem::UnknownNode(7));
        assert_eq!(fault(|it| it.nodes[1].needs = Some(0)), InvalidProblem::UnknownSignal(0));
        assert_eq!(fault(|it| it.at_least = Some(2)), InvalidProblem::Count(2, 1));
        assert_eq!(fault(|it| it.links[0].one_way = true), InvalidProblem::NoSource);
        let too_likely = fault(|it| it.links[0].probability = Probability::working(1.5));
        assert_eq!(too_likely, InvalidProblem::Probability(Probability::working(1.5)));
        let unknown = fault(|it| it.nodes[0].probability = Probability::working(f64::NAN));
        assert!(matches!(unknown, InvalidProblem::Probability(_)));
    }
}
