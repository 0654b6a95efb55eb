//! What the engines report of their work.

use serde::{Deserialize, Serialize};

use super::Choice;
use crate::algebra::Chance;
use crate::problem::Problem;

/// What a computation did. Each engine fills in what it has.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stats {
    /// The engines that ran, each with its reason, once and in the order of their first use.
    #[serde(skip)]
    pub choices: Vec<Choice>,
    /// The independent blocks that the reductions left.
    pub blocks: usize,
    /// The links in those blocks.
    pub links: usize,
    /// The most nodes on a frontier at once.
    pub width: usize,
    /// The distinct states of all levels, the sub-networks pivoted on, or the states enumerated.
    pub states: u64,
    /// The sweeps, over all blocks.
    pub passes: usize,
    /// The sets of nodes that the recurrence solved.
    pub subsets: u64,
    /// The sub-networks that reductions alone solved.
    pub leaves: u64,
    /// The minimal paths listed, and the disjoint products summed.
    pub extent: Extent,
    /// The sub-networks that the memo knew.
    pub memo_hits: u64,
}

impl Stats {
    pub(crate) fn note_choice(&mut self, choice: Choice) {
        if !self.choices.contains(&choice) {
            self.choices.push(choice);
        }
    }

    /// Notes what the reductions have left.
    pub(crate) fn note_blocks<C: Chance>(&mut self, blocks: &[Problem<C>]) {
        self.blocks = blocks.len();
        self.links = blocks.iter().map(|block| block.network.links.len()).sum();
        if blocks.is_empty() {
            self.note_choice(Choice::NOTHING_LEFT);
        }
    }

    /// Counts the sweeps of a further computation.
    pub(crate) fn add_sweeps_of(&mut self, other: &Self) {
        self.add_counts_of(other);
        other.choices.iter().for_each(|&choice| self.note_choice(choice));
    }

    /// The same without its choices, which do not come back from another process.
    pub(crate) fn add_counts_of(&mut self, other: &Self) {
        self.width = self.width.max(other.width);
        self.states += other.states;
        self.passes += other.passes;
    }
}

/// How far a formula has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extent {
    /// The minimal paths listed.
    pub paths: u64,
    /// The disjoint terms made.
    pub terms: u64,
}
