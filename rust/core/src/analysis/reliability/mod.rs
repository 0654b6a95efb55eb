//! The probabilities that a network works and that it fails.

mod block;
mod split;

use super::split::all_terminals;
use super::{Stopped, conclude};
use crate::algebra::{Bounds, Numbers, Probability};
use crate::budget::{Budget, Limit};
use crate::engines::{Choice, Engine, Memo, Stats, Strategy, enumerate, factoring};
use crate::formula;
use crate::problem::Problem;
use crate::reduce::{Reduced, reduce};
use crate::tighten::Product;
use block::ValueOfBlock;
use split::SplitValue;
pub(super) use split::ValueJob;

/// How to compute.
#[derive(Clone, Copy)]
pub enum Method<'a> {
    /// Reductions, and then for each block the sweep, the recurrence over subsets, or the split at
    /// hubs.
    Auto,
    /// Reductions and the sweep.
    Sweep,
    /// Factoring, which is always exact.
    Factoring(Strategy, &'a Memo),
    /// Sums of disjoint products, from the minimal paths.
    Sdp,
    /// The sum over all states.
    Enumerate,
}

/// An answer.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    /// They are exact if nothing is undecided.
    pub bounds: Bounds,
    /// What it took.
    pub stats: Stats,
}

/// Bounds on the probabilities that `problem` works and that it fails, no further apart than
/// `rtol` times the smaller of the two. Zero asks for the exact value.
pub fn solve(
    problem: Problem,
    method: Method,
    rtol: f64,
    budget: &mut Budget,
) -> Result<Solution, Stopped<Solution>> {
    let mut best = Solution { bounds: Bounds::UNKNOWN, stats: Stats::default() };
    let ending = match method {
        Method::Auto => best.sweep(problem, true, Aim::Tolerance(rtol), budget),
        Method::Sweep => best.sweep(problem, false, Aim::Tolerance(rtol), budget),
        Method::Factoring(strategy, memo) => {
            best.cross_check(problem, budget, |problem, stats, budget| {
                Ok((Engine::Factoring, factoring::value(problem, strategy, memo, stats, budget)?))
            })
        }
        Method::Sdp => best.cross_check(problem, budget, |problem, stats, budget| {
            let value = formula::value(problem, &mut stats.extent, budget)?;
            stats.states = stats.extent.terms;
            Ok((Engine::DisjointProducts, value))
        }),
        Method::Enumerate => best.cross_check(problem, budget, |problem, stats, budget| {
            Ok((Engine::Enumeration, enumerate::value(problem, stats, budget)?))
        }),
    };
    conclude(ending, best)
}

/// How far the sweeps are to go.
#[derive(Clone, Copy)]
enum Aim {
    Tolerance(f64),
    /// They are to give what bounds they can at little cost.
    Survey,
}

impl Solution {
    /// Reduces `problem` and sweeps its blocks. What that shows is kept also if it is stopped.
    /// The other engines that [`Method::Auto`] has may serve only if it `is_auto`.
    fn sweep(
        &mut self,
        problem: Problem,
        is_auto: bool,
        aim: Aim,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let reduced = reduce(problem, &mut Numbers, budget)?;
        let (Aim::Tolerance(rtol), true) = (aim, is_auto) else {
            return self.sweep_blocks(reduced, is_auto, aim, budget);
        };
        self.bounds = Bounds::UNKNOWN.and(reduced.factor.into());
        let mut split = SplitValue::new();
        let ending = match all_terminals::solve(&mut split, &reduced, rtol, budget) {
            Ok(false) => match self.sweep_blocks(reduced, is_auto, aim, budget) {
                Ok(()) => return Ok(()),
                stopped => stopped,
            },
            ending => ending.map(drop),
        };
        let is_better = |it: &Self| ending.is_ok() || it.bounds.undecided < self.bounds.undecided;
        if let Some(best) = split.best.filter(is_better) {
            *self = best;
        }
        ending
    }

    fn sweep_blocks(
        &mut self,
        Reduced { factor, blocks }: Reduced,
        may_use_subsets: bool,
        aim: Aim,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let stats = &mut self.stats;
        stats.note_blocks(&blocks);
        let blocks = blocks.into_iter().map(|block| ValueOfBlock::new(block, may_use_subsets));
        let rtol = if let Aim::Tolerance(rtol) = aim { rtol } else { 0.0 };
        let mut product = Product::new(factor.into());
        let ending = product.start(blocks, rtol, stats, budget).and_then(|()| match aim {
            Aim::Tolerance(rtol) => product.meet(rtol, stats, budget),
            Aim::Survey => product.survey(stats, budget),
        });
        self.bounds = product.bounds();
        ending
    }

    /// Runs an exact engine that was asked for by name. Such an engine has nothing to show if it is
    /// stopped, so a survey goes first.
    fn cross_check(
        &mut self,
        problem: Problem,
        budget: &mut Budget,
        run: impl FnOnce(&Problem, &mut Stats, &mut Budget) -> Result<(Engine, Probability), Limit>,
    ) -> Result<(), Limit> {
        // Any other limit stops only the survey, and the engine may need less of what ran out.
        if let Err(limit @ (Limit::Time | Limit::Interrupted)) =
            self.sweep(problem.clone(), true, Aim::Survey, budget)
        {
            return Err(limit);
        }
        let mut stats = Stats::default();
        let found = run(&problem, &mut stats, budget);
        // How far a formula got is of interest also if it was stopped.
        self.stats.extent = stats.extent;
        let (engine, value) = found?;
        stats.note_choice(Choice::on_request(engine));
        *self = Self { bounds: value.into(), stats };
        Ok(())
    }
}

#[cfg(test)]
mod tests;
