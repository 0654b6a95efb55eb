//! Layered decision diagrams, and the two passes from which every analysis of one is made.
//!
//! A diagram has a level for each step of a sweep, and a node for each state before that step. A
//! node names its two children in the next level: where the state goes if the step's component is
//! down, and where if it is up. The diagram holds no probabilities, so it serves for any.
//!
//! - A [`Fold`] goes from the last level to the first, and gives each node a value from those of
//!   its children, such as the chance that the network works from there on.
//! - [`Masses`] go from the first level to the last, and give each node the chance of getting
//!   there.
//!
//! Every state of the components passes through exactly one position of each level. So a question
//! about one step, such as how much its component matters, is a sum over one level of mass times
//! value, and the two passes answer it for all steps at once.

mod expectation;
mod fold;
mod masses;
mod merge;

pub use expectation::{Expectation, bounds_at_level, bounds_of};
pub use fold::{Fold, FoldScratch, FoldedLevel};
pub use masses::Masses;

/// Where a path through a diagram ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Fails,
    Works,
    /// The state was dropped by thinning, so the network may work or fail.
    Undecided,
}

impl Outcome {
    /// In the order of their positions.
    pub const ALL: [Self; 3] = [Self::Fails, Self::Works, Self::Undecided];
}

/// An outcome or a node of one level. Each level begins with a position for each outcome, so a pass
/// reads a child's value from one array, and never has to ask which of the two it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Position(u32);

/// The index of a level's first node.
pub const FIRST_NODE: usize = Outcome::ALL.len();

impl Position {
    pub fn of_node(number: usize) -> Self {
        Self((FIRST_NODE + number) as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_outcome(self) -> bool {
        self.index() < FIRST_NODE
    }
}

impl From<Outcome> for Position {
    fn from(outcome: Outcome) -> Self {
        Self(outcome as u32)
    }
}

/// The nodes before one step.
pub struct Level<Note = ()> {
    /// Each node's positions in the next level, with the component down and with it up.
    pub children: Vec<[Position; 2]>,
    /// What else the sweep has noted of each node, for a fold to read.
    pub notes: Vec<Note>,
}

/// A recorded sweep.
pub struct Diagram<Note = ()> {
    levels: Vec<Level<Note>>,
    /// A position in the first level.
    root: Position,
    node_count: usize,
    breadth: usize,
}

impl<Note> Diagram<Note> {
    /// The children of the last level must all be outcomes.
    pub fn new(levels: Vec<Level<Note>>, root: Position) -> Self {
        let sizes = levels.iter().map(|level| level.children.len());
        let (node_count, breadth) = (sizes.clone().sum(), FIRST_NODE + sizes.max().unwrap_or(0));
        Self { levels, root, node_count, breadth }
    }

    pub fn levels(&self) -> &[Level<Note>] {
        &self.levels
    }

    /// The most positions in a level.
    pub fn breadth(&self) -> usize {
        self.breadth
    }

    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// The memory that its levels hold.
    pub fn bytes(&self) -> usize {
        self.node_count * (size_of::<[Position; 2]>() + size_of::<Note>())
    }
}

#[cfg(test)]
mod tests;
