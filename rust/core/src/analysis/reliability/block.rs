//! The value of one block.

use crate::algebra::{Bounds, Probability};
use crate::analysis::split::all_terminals::Aim;
use crate::budget::{Budget, Limit};
use crate::engines::{self, Choice, Stats, Sweeper, Task, subsets};
use crate::order::Search;
use crate::problem::Problem;
use crate::sweep::{KernelKind, Pass, Thinning, Totals, Work};
use crate::tighten::{Analysis, BlockValue, ExactAttempt};

/// A sweep of up to this cost is done exactly whatever the tolerance. It takes a fraction of a
/// second, and more would make callers wait for digits that they did not ask for.
const CHEAP: f64 = 2e7;
/// Where the exact value is asked for, a sweep of up to this cost needs no survey before it.
const QUICK: f64 = 2e6;
/// Thinning takes away nearly all the states that a few one-way links add, so there it pays at a
/// cost that is this many times lower.
const FEW_ARCS_DISCOUNT: f64 = 10.0;
/// A sweep that was predicted to be cheap is thinned after all beyond this many plain states.
const MOST_CHEAP_STATES: f64 = 2e7;

pub struct ValueOfBlock {
    block: Problem,
    subsets_cost: f64,
    /// How far it is to be swept, if it is a piece of a network that is split at hubs.
    aim: Option<Aim>,
    /// The narrowest that any pass has found.
    bounds: Bounds,
}

impl ValueOfBlock {
    pub fn new(block: Problem, may_use_subsets: bool) -> Self {
        let subsets_cost =
            if may_use_subsets { engines::subsets_cost(&block) } else { f64::INFINITY };
        Self { block, subsets_cost, aim: None, bounds: Bounds::UNKNOWN }
    }

    pub fn of_piece(piece: Problem, aim: Aim) -> Self {
        Self { aim: Some(aim), ..Self::new(piece, true) }
    }
}

impl Analysis for ValueOfBlock {
    type Chance = Probability;
    const TASK: Task = Task::Value;
    const SLOWDOWN: f64 = 1.0;

    fn block(&self) -> &Problem {
        &self.block
    }

    fn exact_attempt(&self, search: &Search, rtol: f64) -> ExactAttempt {
        if self.aim.is_some() {
            return Aim::exact_attempt(&self.block);
        }
        let mut most_cost = if rtol > 0.0 { CHEAP } else { QUICK };
        if engines::expected_kernel(&self.block) == KernelKind::FewArcs {
            most_cost /= FEW_ARCS_DISCOUNT;
        }
        let cost_per_capacity = self.block.network.links.len() as f64 * search.kernel_slowdown();
        ExactAttempt { most_cost, capacity: (MOST_CHEAP_STATES / cost_per_capacity) as usize }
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
        let chances = &sweeper.plan.chances(&self.block.network);
        let pass = Pass { chances, policy: &thinning.policy(sweeper.plan.frontiers()) };
        let (Totals { works, fails, work, .. }, choice) = sweeper.sweep(pass, budget)?;
        if work.dropped <= self.bounds.undecided {
            self.bounds = Bounds::from_sums(works, fails, work.dropped);
        }
        Ok((work, choice))
    }

    fn alternative_cost(&self) -> f64 {
        self.subsets_cost
    }

    fn try_alternative(
        &mut self,
        sweep_cost: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        let Some(choice) = engines::subsets_if_cheaper(self.subsets_cost, sweep_cost) else {
            return Ok(false);
        };
        self.bounds = subsets::value(&self.block, budget)?.into();
        stats.note_choice(choice);
        stats.subsets += 1 << self.block.network.nodes.len();
        Ok(true)
    }
}

impl BlockValue for ValueOfBlock {
    fn bounds(&self) -> Bounds {
        self.bounds
    }
}
