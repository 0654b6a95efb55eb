//! A question compiled once, for any probabilities.
//!
//! The reductions that need no division leave a tape of terms in the components, and a few
//! independent blocks. Each block's sweep is recorded as a decision diagram whose variables are
//! terms of that tape. Whatever a model answers, it evaluates the tape and then folds the diagrams.
//! If states were dropped from those, it is a *thinned* model, and its answers are bounds.

mod batch;
mod bounds;
mod counts;
mod gradient;
mod modular;
mod thinned;
mod value;

use super::symbolic::ReducedTape;
use crate::algebra::{Chance, Probability, Symbol};
use crate::budget::{Budget, Limit};
use crate::diagram::Diagram;
use crate::engines::{Stats, Sweeper, Task, search_order};
use crate::problem::Problem;
use crate::sweep::{Pass, Recording, Thinning};
pub use thinned::Tolerance;
pub use value::Side;

/// The order is sought as if for this many sweeps. A recorded state costs several times what a
/// swept one does, and is then folded many times.
const SWEEPS_PER_RECORDING: f64 = 4.0;
/// The share of the progress that the recordings are taken to be.
const RECORDING_PROGRESS: f64 = 0.9;

/// A question as a function of the components' probabilities.
pub struct Model {
    tape: ReducedTape,
    blocks: Vec<RecordedBlock>,
    /// What was compiled. A model that may be thinned keeps it, for [`bounds::certain_value`].
    structure: Option<Problem>,
    stats: Stats,
}

struct RecordedBlock {
    diagram: Diagram,
    /// The term that each level decides.
    variables: Vec<Symbol>,
    /// Whether no state was dropped.
    is_complete: bool,
}

impl Model {
    /// Compiles an exact model. The inputs are the components of `structure` that are not certain:
    /// the links, then the nodes, and then the events. Their probabilities do not matter otherwise.
    pub fn compile(structure: Problem, budget: &mut Budget) -> Result<Self, Limit> {
        let (tape, blocks) = ReducedTape::new(structure, budget)?;
        let mut model = Self { tape, blocks: Vec::new(), structure: None, stats: Stats::default() };
        model.stats.note_blocks(&blocks);
        blocks.iter().try_for_each(|block| model.record(block, budget))?;
        Ok(model)
    }

    fn record(&mut self, block: &Problem<Symbol>, budget: &mut Budget) -> Result<(), Limit> {
        let mut search = search_order(block, budget)?;
        search.improve_for(SWEEPS_PER_RECORDING, f64::INFINITY, budget)?;
        let sweeper = Sweeper::new(block, &search.nodes(), Task::Record);
        let variables = sweeper.plan.chances(&block.network);
        // With no thinning, all that matters of a chance is which sides are possible.
        let possible_sides = |variable: &Symbol| match *variable {
            Symbol::NEVER => Probability::NEVER,
            Symbol::ALWAYS => Probability::ALWAYS,
            _ => Probability::working(0.5),
        };
        let chances: Vec<Probability> = variables.iter().map(possible_sides).collect();
        let pass =
            Pass { chances: &chances, policy: &Thinning::NONE.policy(sweeper.plan.frontiers()) };
        let share_of_links = block.network.links.len() as f64 / self.stats.links as f64;
        budget.begin_phase(RECORDING_PROGRESS * share_of_links);
        let Recording { diagram, is_complete, .. } = sweeper.record(pass, budget)?;

        self.stats.note_choice(sweeper.choice);
        self.stats.width = self.stats.width.max(sweeper.plan.width);
        self.stats.passes += 1;
        self.add(RecordedBlock { diagram, variables, is_complete }, budget)
    }

    fn add(&mut self, mut block: RecordedBlock, budget: &mut Budget) -> Result<(), Limit> {
        block.diagram = block.diagram.merged(budget)?;
        self.stats.states += block.diagram.node_count() as u64;
        self.blocks.push(block);
        Ok(())
    }

    /// Whether no state was dropped, so that nothing is undecided at any row.
    pub fn is_exact(&self) -> bool {
        self.blocks.iter().all(|block| block.is_complete)
    }

    /// How many probabilities make a row.
    pub fn input_count(&self) -> usize {
        self.tape.input_count
    }

    /// What compiling took. `states` counts the nodes of the diagrams.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}

#[cfg(test)]
mod tests;
