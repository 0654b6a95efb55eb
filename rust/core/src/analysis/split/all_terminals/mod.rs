//! The chance that all terminals are supplied, in a network whose wide blocks are split at hubs.
//!
//! The value and the importances are both [`Splittable`], and differ only in what they find of a
//! [`piece`], and in what they make of an [`attempt`].

mod attempt;
mod piece;

use super::jobs::Job;
use super::{
    MOST_ATTEMPTS, SURVEY_PROGRESS, aimed_rtol, can_be_met, double_fault, is_short_of_time,
    laxer_factors, lost_alone, retry_factor, unless_out_of_memory,
};
use crate::algebra::{Bounds, Chance, Probability};
use crate::budget::{Budget, Limit};
use crate::engines::effort_to_split;
use crate::hubs::Effort;
use crate::problem::Problem;
use crate::reduce::{Reduced, Reducible};
pub use attempt::{Attempt, Merges};
pub use piece::{Aim, PieceValue};

/// An analysis of all terminals that can work on pieces.
pub trait Splittable: Sync {
    type Algebra: Reducible<Value = Self::Chance>;
    type Chance: Chance + Sync;
    type More: Send + Sync;
    type Job: Job<Found = PieceValue<Self::More>>;

    fn algebra(&mut self) -> &mut Self::Algebra;

    /// Brings [`Self::value`] up to date with what the algebra has done.
    fn refresh(&mut self) {}

    /// Runs `work`, and then forgets what that has done in the algebra.
    fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        work(self)
    }

    fn value(&self, chance: Self::Chance) -> Probability;

    fn job(&self, piece: &Problem<Self::Chance>, aim: Aim) -> Self::Job;

    /// Keeps what an `attempt` shows, and returns the share of its errors that `rtol` allows.
    fn keep(&mut self, attempt: &Attempt<Self::Chance, Self::More>, rtol: f64) -> f64;
}

/// Solves a `reduced` problem in pieces if a block is wide, and says whether that meets `rtol`.
pub fn solve<S: Splittable>(
    analysis: &mut S,
    reduced: &Reduced<S::Chance>,
    rtol: f64,
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let efforts = reduced.blocks.iter().map(|block| effort_to_split(block, budget));
    let efforts: Vec<Option<Effort>> = efforts.collect::<Result<_, _>>()?;
    if efforts.iter().all(Option::is_none) {
        return Ok(false);
    }
    let aimed = aimed_rtol(rtol);
    let gap = aimed * guess_odds(analysis, reduced).min(1.0);
    let mut attempts = Attempts { reduced, efforts, rtol: aimed, gap, has_surveyed: false };
    Ok(unless_out_of_memory(attempts.run(analysis, budget))? && can_be_met(rtol))
}

struct Attempts<'a, C> {
    reduced: &'a Reduced<C>,
    /// How hard to try to split each block, if at all.
    efforts: Vec<Option<Effort>>,
    rtol: f64,
    /// What may be undecided, as a share of the reliability, if the present guess is right.
    gap: f64,
    has_surveyed: bool,
}

impl<C: Chance + Sync> Attempts<'_, C> {
    /// Says whether one of them has met the tolerance.
    fn run<S: Splittable<Chance = C>>(
        &mut self,
        analysis: &mut S,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        let links = self.reduced.blocks.iter().map(|block| block.network.links.len()).sum();
        if is_short_of_time(links, budget) {
            self.survey(analysis, budget)?;
        }
        for _ in 0..MOST_ATTEMPTS {
            match budget.scope(|budget| self.attempt(analysis, budget))? {
                None => break,
                Some(share) if share >= 1.0 => return Ok(true),
                Some(share) => self.gap *= retry_factor(share),
            }
        }
        self.survey(analysis, budget).map(|()| false)
    }

    /// Returns the share of its errors that the tolerance allows, or `None` if no hub has grown.
    fn attempt<S: Splittable<Chance = C>>(
        &mut self,
        analysis: &mut S,
        budget: &mut Budget,
    ) -> Result<Option<f64>, Limit> {
        let Self { reduced, gap, rtol, .. } = *self;
        let Some(mut attempt) = Attempt::new(analysis, reduced, &self.efforts, gap, budget)? else {
            return Ok(None);
        };
        let share = attempt.solve_pieces(analysis, Aim::one_pass(gap), rtol, budget)?;
        if share >= 1.0 {
            return Ok(Some(share));
        }
        if laxer_factors(rtol).next().is_some_and(|factor| share * factor < 1.0) {
            self.survey(analysis, budget)?;
        }
        attempt.solve_pieces(analysis, Aim { gap, most_states: u64::MAX }, rtol, budget).map(Some)
    }

    /// Makes ever laxer splits until one meets its own tolerance. It does that only once.
    fn survey<S: Splittable<Chance = C>>(
        &mut self,
        analysis: &mut S,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let is_due = !std::mem::replace(&mut self.has_surveyed, true);
        for factor in laxer_factors(self.rtol).filter(|_| is_due) {
            let gap = factor * self.gap;
            let lax = |analysis: &mut S, budget: &mut Budget| match Attempt::new(
                analysis,
                self.reduced,
                &self.efforts,
                gap,
                budget,
            )? {
                Some(mut lax) => lax.solve_pieces(analysis, Aim::one_pass(gap), self.rtol, budget),
                None => Ok(0.0),
            };
            let share =
                budget.step(SURVEY_PROGRESS, |budget| analysis.aside(|it| lax(it, budget)))?;
            if share * factor >= 1.0 {
                break;
            }
        }
        Ok(())
    }
}

/// A guess at the unreliability over the reliability.
fn guess_odds<S: Splittable>(analysis: &S, Reduced { factor, blocks }: &Reduced<S::Chance>) -> f64 {
    let value = |chance| analysis.value(chance);
    let (mut works, mut least) = (value(*factor), 0_f64);
    for block in blocks {
        let alone = lost_alone(&block.network, &block.question.sources, value);
        works = block.question.terminals().fold(works, |all, node| all.and(alone[node]));
        least = least.max(double_fault(&block.network, value));
    }
    least.max(works.q / works.p)
}

/// The share of what `bounds` leave undecided that `rtol` allows.
pub fn allowed_share(bounds: Bounds, rtol: f64) -> f64 {
    if bounds.is_exact() { f64::INFINITY } else { bounds.tolerance(rtol) / bounds.undecided }
}
