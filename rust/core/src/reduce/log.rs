//! What the reductions have taken out of a problem, and, on request, how.

use crate::Probability;
use crate::problem::NodeId;
use crate::tape::Tape;

/// A kind of rewrite. Each says what the `subjects` of its [`Step`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// A signal that only one link or node needs became part of that one's probability.
    UnsharedEvent,
    /// The sources were joined to one root.
    Sources,
    /// A node that must be up went into the factor.
    RequiredNode,
    /// The first node was merged into the second, because a link that cannot fail joins them.
    SureLink,
    /// A link between two nodes could never connect anything.
    DeadLink,
    /// Two links between two nodes became one.
    Parallel,
    /// Opposite one-way links of equal probability between two nodes became a two-way link.
    Opposite,
    /// The first node, whose only neighbour is the second, was removed.
    Pendant,
    /// The source moved from the first node to its only neighbour.
    MoveSource,
    /// The first node was removed, and its two neighbours were joined.
    Series,
    /// The same for a terminal between two terminals.
    DegreeTwo,
    /// Two chains between two nodes became one; Satyanarayana and Wood's type, from 1 to 7.
    Polygon(u8),
    /// A link between two nodes starts where no source reaches.
    Unreached,
    /// A link between two nodes leads to no terminal.
    DeadEnd,
    /// A link between two nodes leads into the source.
    IntoSource,
    /// A link between two nodes only leads back to where every path has been, or must go.
    Cycle,
    /// A one-way link between two nodes became two-way, since no path could use its reverse.
    TwoWay,
    /// The links behind this node, which lead to no terminal, were removed.
    UselessBlock,
    /// The links behind this node became a part of their own.
    Split,
    /// The network is sure to fail.
    Hopeless,
}

/// One rewrite.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    /// What was done.
    pub rule: Rule,
    /// The nodes or signals concerned, by their numbers in the problem that was asked.
    pub subjects: Vec<NodeId>,
}

pub struct Log {
    /// The problem works when this does, and what is left of the problem does.
    pub factor: Probability,
    pub steps: Option<Vec<Step>>,
    /// With a tape, all probabilities are its symbols.
    pub tape: Option<Tape>,
}

impl Log {
    pub fn silent() -> Self {
        Self { factor: Probability::ALWAYS, steps: None, tape: None }
    }

    pub fn recording() -> Self {
        Self { steps: Some(Vec::new()), ..Self::silent() }
    }

    #[inline]
    pub fn note(&mut self, rule: Rule, subjects: impl IntoIterator<Item = NodeId>) {
        if let Some(steps) = &mut self.steps {
            steps.push(Step { rule, subjects: subjects.into_iter().collect() });
        }
    }

    /// Makes the network's working depend on an independent `event` too.
    pub fn require(&mut self, event: Probability) {
        self.factor = self.and(self.factor, event);
    }

    #[inline]
    pub fn and(&mut self, first: Probability, second: Probability) -> Probability {
        self.tape.as_mut().map_or_else(|| first.and(second), |tape| tape.and(first, second))
    }

    #[inline]
    pub fn or(&mut self, first: Probability, second: Probability) -> Probability {
        self.tape.as_mut().map_or_else(|| first.or(second), |tape| tape.or(first, second))
    }

    pub fn give_up(&mut self) {
        self.note(Rule::Hopeless, []);
        self.factor = Probability::NEVER;
    }
}
