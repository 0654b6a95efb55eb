//! When a network counts as working.

use serde::{Deserialize, Serialize};

use super::NodeId;
use crate::util::{IdVec, filled};

/// How many terminals must be served.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Criterion {
    /// Every terminal must be.
    AllTerminals,
    /// Any so many are enough.
    AtLeast(usize),
}

impl Criterion {
    /// Whether the network fails as soon as one terminal is lost.
    ///
    /// This is all that the reductions need to know of a criterion. Where it holds, whatever a
    /// terminal depends on alone must work, so that can move into a factor: the pendant rule for
    /// terminals, the degree-2 and polygon rules, and the split at cut nodes. The other reductions
    /// keep each terminal's connections as they are, and so serve every criterion.
    pub fn requires_each_terminal(self) -> bool {
        self == Self::AllTerminals
    }
}

/// Which nodes must be served, and from where.
///
/// With `sources`, the network works when they reach enough terminals. Without, it works when
/// enough terminals are connected with one another, and all links must be two-way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    /// The nodes that supply the others.
    pub sources: Vec<NodeId>,
    /// How many terminals each node stands for: 0 or 1, until reductions merge nodes.
    pub terminal_counts: IdVec<NodeId, usize>,
    /// How many terminals are enough.
    pub criterion: Criterion,
}

impl Question {
    /// Asks whether all `terminals` are connected, in a network of `node_count` nodes.
    pub fn connecting(node_count: usize, terminals: impl IntoIterator<Item = NodeId>) -> Self {
        let mut terminal_counts = filled(node_count, 0);
        terminals.into_iter().for_each(|terminal| terminal_counts[terminal] = 1);
        Self { sources: Vec::new(), terminal_counts, criterion: Criterion::AllTerminals }
    }

    /// Whether `node` counts towards the criterion.
    pub fn is_terminal(&self, node: NodeId) -> bool {
        self.terminal_counts[node] > 0
    }

    pub(crate) fn terminals(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.terminal_counts.keys().filter(|&node| self.is_terminal(node))
    }

    /// How many terminals the nodes stand for in all.
    pub(crate) fn terminal_total(&self) -> usize {
        self.terminal_counts.iter().sum()
    }

    /// How many terminals are enough.
    pub(crate) fn wanted(&self) -> usize {
        match self.criterion {
            Criterion::AllTerminals => self.terminal_total(),
            Criterion::AtLeast(wanted) => wanted,
        }
    }

    /// The source of a reduced problem, which has at most one.
    pub(crate) fn root(&self) -> Option<NodeId> {
        self.sources.first().copied()
    }
}
