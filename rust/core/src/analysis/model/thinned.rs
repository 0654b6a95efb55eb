//! Compiling a network that is too wide to be exact.
//!
//! The scheduler records each block again and again, until the bounds at one row of probabilities
//! meet the tolerance. The model keeps the recording of each block that left least undecided.

use super::bounds::certain_value;
use super::{Model, RecordedBlock, SWEEPS_PER_RECORDING};
use crate::algebra::{Bounds, Probability, Symbol};
use crate::analysis::Stopped;
use crate::analysis::doubt::{DOUBT, Doubted};
use crate::analysis::symbolic::{ReducedTape, TermValues};
use crate::budget::{Budget, Limit};
use crate::diagram::{Expectation, FoldScratch, bounds_of};
use crate::engines::{Choice, Stats, Sweeper, Task};
use crate::order::Search;
use crate::problem::Problem;
use crate::sweep::{Pass, Recording, Thinning, Work};
use crate::tighten::{Analysis, BlockValue, ExactAttempt, Product};

/// A recording of up to this cost is done exactly, in a few seconds at most. That is more than
/// one value would spend, because only an exact model serves every row.
const CHEAP: f64 = 4.5e7;
/// An exact recording also counts as cheap up to this cost for each node of the caller's earlier
/// models. With less, a caller would pay for many thinned models where one exact one would do. With
/// more, it would pay for an exact one where another small one would do.
const COST_PER_EARLIER_NODE: f64 = 16.0;
/// An exact recording replaces a thinned one if it is predicted to cost at most this many times as
/// much, which is about four times the nodes. With less, a caller would pay for a model that is
/// nearly whole, and then for the exact one too. With more, a small model would often have done.
const EXACT_PREMIUM: f64 = 2.0;
/// The predicted cost can be far too low. So an exact recording is thinned after all if its levels,
/// at their largest, would hold more states in all than this many for each unit of allowed cost.
const MOST_STATES_PER_COST: f64 = 3.0;

/// Where a thinned model must be precise, and how precise.
#[derive(Clone, Copy)]
pub struct Tolerance<'a> {
    /// The chance of each input.
    pub row: &'a [Probability],
    /// How far apart the bounds may be at that row, relative to the smaller value.
    pub rtol: f64,
    /// The nodes of the models that the caller has already compiled for other rows.
    pub earlier_nodes: u64,
}

impl Model {
    /// Compiles as [`Self::compile`] does if that is cheap, and otherwise drops as many states as
    /// the `tolerance` allows. If a limit is met, there may be a best model so far.
    pub fn thinned(
        structure: Problem,
        tolerance: Tolerance,
        budget: &mut Budget,
    ) -> Result<Self, Stopped<Option<Self>>> {
        let with_nothing = |limit: Limit| Stopped { limit, best: Box::new(None) };
        let (tape, blocks) = ReducedTape::new(structure.clone(), budget).map_err(with_nothing)?;
        let aim = Aim::new(&tape, tolerance);
        let certain = certain_value(&structure, |input| tolerance.row[input], budget)
            .map_err(with_nothing)?;
        let mut stats = Stats::default();
        stats.note_blocks(&blocks);

        let mut product = Product::new(aim.actual[tape.factor].lane(0).into());
        let blocks = blocks.into_iter().map(|block| ThinnedBlock::new(block, &aim));
        product.start(blocks, tolerance.rtol, &mut stats, budget).map_err(with_nothing)?;
        let ending = match certain {
            // A value of 0 gives a tolerance no scale, and is known without the diagrams.
            Some(_) => product.survey(&mut stats, budget),
            None => product.meet(tolerance.rtol, &mut stats, budget),
        };
        let model = Self::from_blocks(structure, tape, product.into_blocks(), stats, budget);
        match ending {
            Ok(()) => model.map_err(with_nothing),
            Err(limit) => Err(Stopped { limit, best: Box::new(model.ok()) }),
        }
    }

    /// Each of the `blocks` must have had a pass.
    pub(super) fn from_blocks<'a>(
        structure: Problem,
        tape: ReducedTape,
        blocks: impl Iterator<Item = ThinnedBlock<'a>>,
        stats: Stats,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let stats = Stats { states: 0, ..stats };
        let mut model = Self { tape, blocks: Vec::new(), structure: Some(structure), stats };
        for block in blocks {
            model.add(block.best.expect("a block starts with a pass"), budget)?;
        }
        Ok(model)
    }
}

/// A [`Tolerance`] in the form that the blocks read.
pub(super) struct Aim {
    actual: TermValues<1>,
    doubted: Doubted,
    /// The most that an exact recording of one block may cost.
    cheap_cost: f64,
}

impl Aim {
    pub fn new(tape: &ReducedTape, Tolerance { row, earlier_nodes, .. }: Tolerance) -> Self {
        // The tolerance follows from the actual chances. A doubt that was larger than those would
        // put far more mass than that on states which add nothing to the value.
        let rarer_sides = row.iter().map(|chance| chance.p.min(chance.q));
        let doubt = rarer_sides.filter(|&side| side > 0.0).fold(DOUBT, f64::min);
        Self {
            actual: tape.values_at(|input| row[input]),
            doubted: Doubted::new(tape, row, doubt),
            cheap_cost: CHEAP.max(COST_PER_EARLIER_NODE * earlier_nodes as f64),
        }
    }
}

/// A block, with the recording of it that left least undecided.
pub(super) struct ThinnedBlock<'a> {
    block: Problem<Symbol>,
    aim: &'a Aim,
    /// Its memory is claimed.
    best: Option<RecordedBlock>,
    /// What that recording shows at the actual chances.
    bounds: Bounds,
}

impl<'a> ThinnedBlock<'a> {
    pub fn new(block: Problem<Symbol>, aim: &'a Aim) -> Self {
        Self { block, aim, best: None, bounds: Bounds::UNKNOWN }
    }

    fn attempt_within(&self, most_cost: f64) -> ExactAttempt {
        let most_states = (MOST_STATES_PER_COST * most_cost) as usize;
        ExactAttempt { most_cost, capacity: most_states / self.block.network.links.len() }
    }
}

impl Analysis for ThinnedBlock<'_> {
    type Chance = Symbol;
    const TASK: Task = Task::Record;
    const SLOWDOWN: f64 = SWEEPS_PER_RECORDING;

    fn block(&self) -> &Problem<Symbol> {
        &self.block
    }

    fn exact_attempt(&self, _: &Search, _: f64) -> ExactAttempt {
        self.attempt_within(self.aim.cheap_cost)
    }

    fn exact_instead_of(&self, cost: f64) -> Option<ExactAttempt> {
        Some(self.attempt_within(EXACT_PREMIUM * cost))
    }

    fn pass(
        &mut self,
        sweeper: &Sweeper,
        thinning: Thinning,
        budget: &mut Budget,
    ) -> Result<(Work, Choice), Limit> {
        let variables = sweeper.plan.chances(&self.block.network);
        let chances = &self.aim.doubted.chances(&variables);
        let pass = Pass { chances, policy: &thinning.policy(sweeper.plan.frontiers()) };
        let Recording { diagram, is_complete, work } = sweeper.record(pass, budget)?;
        let masses = budget.scope(|budget| {
            let outcomes = &Expectation::<1, 3>::of_each_outcome();
            let chance = |level: usize| self.aim.actual[variables[level]];
            diagram.fold(outcomes, chance, &mut FoldScratch::default(), budget)
        });
        // The scheduler may go on after a lack of memory, so a lost diagram must not stay claimed.
        let bounds = bounds_of(masses.inspect_err(|_| budget.release(diagram.bytes()))?);
        let mut spare = Some(RecordedBlock { diagram, variables, is_complete });
        if self.best.is_none() || bounds.undecided <= self.bounds.undecided {
            self.bounds = bounds;
            std::mem::swap(&mut self.best, &mut spare);
        }
        budget.release(spare.map_or(0, |spare| spare.diagram.bytes()));
        Ok((work, sweeper.choice))
    }
}

impl BlockValue for ThinnedBlock<'_> {
    fn bounds(&self) -> Bounds {
        self.bounds
    }
}
