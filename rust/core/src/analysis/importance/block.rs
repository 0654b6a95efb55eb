//! The importances within one block, from a recording of it that is folded and thrown away.

use crate::algebra::{Bounds, Probability, Symbol};
use crate::analysis::doubt::{DOUBT, Doubted};
use crate::analysis::influence::{BlockInfluence, DiagramScratch};
use crate::analysis::split::all_terminals::Aim;
use crate::analysis::symbolic::{ReducedTape, TermValues};
use crate::budget::{Budget, Limit};
use crate::diagram::{Expectation, FoldScratch, bounds_of};
use crate::engines::{Choice, Sweeper, Task};
use crate::order::Search;
use crate::problem::Problem;
use crate::sweep::{Pass, Recording, Thinning, Work};
use crate::tighten::{Analysis, BlockValue, ExactAttempt};

/// A recording of up to this cost is done exactly. That is more than the value alone would spend,
/// because only an exact table has the structural importance and every ratio.
const CHEAP: f64 = 3e7;
/// It is thinned after all if its levels, at their largest, would hold this many states in all.
const MOST_CHEAP_STATES: usize = 100_000_000;

/// The values of all terms, for each use that is made of them.
pub struct Chances {
    pub actual: TermValues<1>,
    /// Every input is a half here, as structural importance has it.
    pub halves: TermValues<1>,
    /// The importance of a certain component lies on the side that it never takes.
    doubted: Doubted,
}

impl Chances {
    pub fn new(tape: &ReducedTape, inputs: &[Probability]) -> Self {
        Self {
            actual: tape.values_at(|input| inputs[input]),
            halves: tape.values_at(|_| Probability::working(0.5)),
            doubted: Doubted::new(tape, inputs, DOUBT),
        }
    }
}

/// What the folds over one recording have shown.
pub struct Readings {
    pub bounds: Bounds,
    pub optimistic: BlockInfluence<1>,
    pub pessimistic: BlockInfluence<1>,
    /// The influences when every input is a half; `None` if a state was dropped.
    pub structural: Option<BlockInfluence<1>>,
    /// The mass that was dropped, at the doubted chances.
    dropped: f64,
}

pub struct ImportanceInBlock<'a> {
    block: Problem<Symbol>,
    chances: &'a Chances,
    /// How far it is to be swept, if it is a piece of a network that is split at hubs.
    pub aim: Option<Aim>,
    /// These are from the pass that dropped least.
    readings: Option<Readings>,
}

impl<'a> ImportanceInBlock<'a> {
    pub fn new(block: Problem<Symbol>, chances: &'a Chances) -> Self {
        Self { block, chances, aim: None, readings: None }
    }

    pub fn readings(&self) -> &Readings {
        self.readings.as_ref().expect("a block starts with a pass")
    }

    fn read(
        &self,
        Recording { diagram, is_complete, work }: &Recording,
        variables: &[Symbol],
        budget: &mut Budget,
    ) -> Result<Readings, Limit> {
        let Chances { actual, halves, .. } = self.chances;
        let chance = |level: usize| actual[variables[level]];
        let outcomes = &Expectation::<1, 3>::of_each_outcome();
        let bounds =
            bounds_of(diagram.fold(outcomes, chance, &mut FoldScratch::default(), budget)?);
        let scratch = &mut DiagramScratch::default();
        let mut influence = |values, if_dropped| {
            let mut found = BlockInfluence::default();
            found.find(diagram, variables, values, if_dropped, scratch, budget).map(|()| found)
        };
        let optimistic = influence(actual, Probability::ALWAYS)?;
        let (pessimistic, structural) = match is_complete {
            true => (optimistic.clone(), Some(influence(halves, Probability::NEVER)?)),
            false => (influence(actual, Probability::NEVER)?, None),
        };
        // Even a dropped state whose mass has underflowed keeps the block open.
        let dropped = if *is_complete { 0.0 } else { work.dropped.max(0_f64.next_up()) };
        Ok(Readings { bounds, optimistic, pessimistic, structural, dropped })
    }
}

impl Analysis for ImportanceInBlock<'_> {
    type Chance = Symbol;
    const TASK: Task = Task::Record;
    const SLOWDOWN: f64 = 4.0;

    fn block(&self) -> &Problem<Symbol> {
        &self.block
    }

    fn exact_attempt(&self, _: &Search, _: f64) -> ExactAttempt {
        if self.aim.is_some() {
            return Aim::exact_attempt(&self.block);
        }
        ExactAttempt {
            most_cost: CHEAP,
            capacity: MOST_CHEAP_STATES / self.block.network.links.len(),
        }
    }

    fn first_drop_budget(&self) -> f64 {
        self.aim.map_or(0.0, Aim::first_drop_budget)
    }

    fn pass(
        &mut self,
        sweeper: &Sweeper,
        thinning: Thinning,
        budget: &mut Budget,
    ) -> Result<(Work, Choice), Limit> {
        let variables = sweeper.plan.chances(&self.block.network);
        let chances = self.chances.doubted.chances(&variables);
        let pass = Pass { chances: &chances, policy: &thinning.policy(sweeper.plan.frontiers()) };
        budget.scope(|budget| {
            let recording = sweeper.record(pass, budget)?;
            let readings = self.read(&recording, &variables, budget)?;
            if self.readings.as_ref().is_none_or(|earlier| readings.dropped <= earlier.dropped) {
                self.readings = Some(readings);
            }
            Ok((recording.work, sweeper.choice))
        })
    }
}

impl BlockValue for ImportanceInBlock<'_> {
    /// States on the far side of a certain component add nothing to the value, but that component's
    /// importance depends on them. So the mass that was dropped under doubt counts too.
    /// The three masses may then add up to a little over 1; they serve only to plan the passes.
    fn bounds(&self) -> Bounds {
        let &Readings { bounds, dropped, .. } = self.readings();
        Bounds { undecided: bounds.undecided.max(dropped), ..bounds }
    }
}
