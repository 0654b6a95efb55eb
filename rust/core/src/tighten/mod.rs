//! The one scheduler of thinning passes.
//!
//! Nobody knows beforehand how many states a tolerance takes. So a block that is too costly to be
//! exact is swept several times, with eight times the capacity each time. These *trial passes* cost
//! little beside the last one, and they give three things: bounds to show if the work is stopped, a
//! lower bound from which the tolerance follows, and a [`Forecast`] of the capacity that meets it.
//! Once that capacity is near, a last pass spends the whole drop budget. If it is beyond the time
//! or the memory, the scheduler says so at once.
//!
//! An [`Analysis`] only has to run a pass and keep what it shows. Costs are in the units of
//! [`Search::cost`], which take five to fifty nanoseconds each in a sweep for the value.

mod forecast;
mod product;

use std::time::Duration;

use crate::algebra::Chance;
use crate::budget::{Budget, Limit};
use crate::engines::{Choice, Stats, Sweeper, Task, search_order};
use crate::order::Search;
use crate::problem::Problem;
use crate::sweep::{Thinning, Work};
use forecast::Forecast;
pub use product::{BlockValue, Product};

/// The capacity of the first trial. With fewer states a pass is hardly faster, and tells less.
const FIRST_CAPACITY: usize = 128;
/// Each trial has this many times the capacity of the one before. With a smaller step the trials
/// would add up to more, and with a larger one the last of them would overshoot further.
const CAPACITY_STEP: usize = 8;
/// The cost of keeping one more state at every level, for each link.
const COST_PER_STATE: f64 = 4.0;
/// A pass is meant to be the last if the forecast is at most this many times the next trial's
/// capacity. Further out the forecast is too unsure, and one more trial adds little in comparison.
const WITHIN_SIGHT: f64 = 25.0;
/// The last pass has this many times the forecast capacity. Its drop budget decides how many states
/// stay, and the capacity only guards against a forecast that was far too low.
const SPARE_CAPACITY: f64 = 16.0;
/// Before a trial on the way to a tolerance, the order is sought as if for this many times its
/// cost. A better order makes the trial tell more, and a later pass would call for the search
/// anyway.
const SEARCH_AHEAD: f64 = 4.0;
/// If a pass kept to its drop budget and the analysis is still short, the next pass may drop only
/// this share of what that one did.
const RETRY_SHARE: f64 = 0.125;

/// No tolerance is called out of reach before a pass of this many states, which is up to a few
/// seconds' worth. The forecast from smaller passes is too often wrong.
const STATES_BEFORE_GIVING_UP: u64 = 10_000_000;
/// No sweep for a value takes less than this for a state.
const LEAST_SECONDS_PER_STATE: f64 = 1e-8;
/// Without a timeout, a pass that would surely take longer than this is out of reach.
const PATIENCE: Duration = Duration::from_secs(1200);

/// A *survey* precedes a costly exact pass, so that a limit finds bounds ready. None of its passes
/// costs more than the first of these, nor, once the bounds are of use, more than the second as a
/// share of the exact pass.
const MOST_SURVEY_COST: f64 = 1e8;
const MOST_SURVEY_SHARE: f64 = 0.02;

/// The share of the remaining progress that a trial and a last pass are each taken to be.
const TRIAL_PROGRESS: f64 = 0.02;
const LAST_PROGRESS: f64 = 0.95;

/// Something that is learnt about one block from sweeps of it, and more precisely from fuller ones.
pub trait Analysis {
    type Chance: Chance;
    const TASK: Task;
    /// How many times as long it takes for a state as a sweep for the value does.
    const SLOWDOWN: f64;

    fn block(&self) -> &Problem<Self::Chance>;

    /// When the very first pass is to aim at the exact answer, with no trial before it.
    fn exact_attempt(&self, search: &Search, rtol: f64) -> ExactAttempt;

    /// What the first trial may drop. Most analyses know nothing of their tolerance before a pass.
    fn first_drop_budget(&self) -> f64 {
        0.0
    }

    /// When a later pass of this cost is to aim at the exact answer instead, although a thinned
    /// one would meet the tolerance. By default it never does.
    fn exact_instead_of(&self, _cost: f64) -> Option<ExactAttempt> {
        None
    }

    /// Sweeps the block, keeps what that shows, and returns what it took and what ran.
    fn pass(
        &mut self,
        sweeper: &Sweeper,
        thinning: Thinning,
        budget: &mut Budget,
    ) -> Result<(Work, Choice), Limit>;

    /// The cost of an exact engine other than the sweep, if one can serve.
    fn alternative_cost(&self) -> f64 {
        f64::INFINITY
    }

    /// Runs that engine if it is to be preferred to a sweep of this cost, and says whether it did.
    fn try_alternative(
        &mut self,
        _sweep_cost: f64,
        _stats: &mut Stats,
        _budget: &mut Budget,
    ) -> Result<bool, Limit> {
        Ok(false)
    }
}

/// What an analysis will spend on being exact.
pub struct ExactAttempt {
    /// It tries if the predicted cost is at most this.
    pub most_cost: f64,
    /// The prediction can be far too low, so even then a level keeps at most this many states.
    pub capacity: usize,
}

/// How much mass a pass may drop, for an analysis to meet its tolerance.
#[derive(Clone, Copy)]
pub struct Target {
    /// This is sure to be enough, by the lower bounds that are known so far.
    pub drop_budget: f64,
    /// This is the most that could turn out to be allowed, by the upper bounds.
    pub max_drop_budget: f64,
}

/// An analysis of one block, with all that is needed to choose its next pass.
pub struct Tightener<A> {
    pub analysis: A,
    search: Search,
    /// `None` until a pass needs it, and again whenever the search finds a better order.
    sweeper: Option<Sweeper>,
    forecast: Forecast,
    /// The last pass, and its capacity.
    last: Option<(Work, usize)>,
    /// An exact pass that did not fit once would not fit later either.
    has_tried_exact: bool,
}

impl<A: Analysis> Tightener<A> {
    /// Runs the first pass, which is exact if that is cheap, and otherwise a trial.
    pub fn start(
        analysis: A,
        rtol: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let search = search_order(analysis.block(), budget)?;
        let ExactAttempt { most_cost, capacity } = analysis.exact_attempt(&search, rtol);
        let forecast = Forecast::default();
        let mut this =
            Self { analysis, search, sweeper: None, forecast, last: None, has_tried_exact: false };
        this.improve_order(most_cost, budget)?;
        if this.exact_cost() > most_cost {
            let drop_budget = this.analysis.first_drop_budget();
            if drop_budget > 0.0 {
                this.improve_order(SEARCH_AHEAD * this.trial_cost(), budget)?;
            }
            this.trial(drop_budget, stats, budget)?;
        } else if !this.analysis.try_alternative(this.search.cost(), stats, budget)? {
            let thinning = Thinning { drop_budget: 0.0, capacity: capacity.max(FIRST_CAPACITY) };
            this.pass(thinning, TRIAL_PROGRESS, stats, budget)?;
        }
        Ok(this)
    }

    /// Whether the last pass dropped states for lack of capacity, so that more would help.
    pub fn hit_capacity(&self) -> bool {
        self.last.is_some_and(|(work, _)| work.hit_capacity)
    }

    /// Runs a pass that keeps to the target, or else one that shows better what that takes.
    pub fn tighten(
        &mut self,
        target: Target,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        if self.is_out_of_reach(target.max_drop_budget, budget) {
            return Err(Limit::OutOfReach);
        }
        // If the last pass kept to this target and that was not enough, the next aims lower. So a
        // caller that asks again and again comes to an end, at the latest with an exact pass.
        let drop_budget = match self.last {
            Some((work, _)) if work.dropped <= target.drop_budget => RETRY_SHARE * work.dropped,
            _ => target.drop_budget,
        };
        let needed = self.forecast.likely_capacity(drop_budget).unwrap_or(f64::INFINITY);
        // A forecast can be far too high. So if it speaks for an exact pass, the trials go on until
        // the next of them is itself costly enough to be replaced by one.
        let speaks_for_exact = self.exact_instead_of(self.cost_at(needed)).is_some();
        if speaks_for_exact || needed > WITHIN_SIGHT * self.trial_capacity() as f64 {
            if let Some(capacity) = self.exact_instead_of(self.trial_cost()) {
                return self.try_exact(capacity, stats, budget);
            }
            if self.exact_cost() <= self.trial_cost() {
                return self.uncapped_pass(drop_budget, stats, budget);
            }
            self.improve_order(SEARCH_AHEAD * self.trial_cost(), budget)?;
            return self.trial(drop_budget, stats, budget);
        }
        self.improve_order(self.cost_at(needed), budget)?;
        if self.analysis.try_alternative(self.cost_at(needed), stats, budget)? {
            return Ok(());
        }
        let capacity = self.trial_capacity().max((SPARE_CAPACITY * needed) as usize);
        self.pass(Thinning { drop_budget, capacity }, LAST_PROGRESS, stats, budget)
    }

    /// Runs a trial ahead of an exact pass if that is cheap enough, and says whether it did. The
    /// exact cost is only predicted, so bounds that are of no use yet are worth more.
    pub fn survey(
        &mut self,
        drop_budget: f64,
        has_useful_bounds: bool,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        let share = if has_useful_bounds { MOST_SURVEY_SHARE } else { f64::INFINITY };
        let most_cost = (MOST_SURVEY_COST / A::SLOWDOWN).min(share * self.exact_cost());
        let is_due = self.hit_capacity() && self.trial_cost() <= most_cost;
        if is_due {
            self.trial(drop_budget, stats, budget)?;
        }
        Ok(is_due)
    }

    /// Runs a pass with no limit on its capacity. With no `drop_budget` it is exact.
    pub fn uncapped_pass(
        &mut self,
        drop_budget: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.improve_order(f64::INFINITY, budget)?;
        if self.analysis.try_alternative(self.search.cost(), stats, budget)? {
            return Ok(());
        }
        self.pass(Thinning { drop_budget, ..Thinning::NONE }, LAST_PROGRESS, stats, budget)
    }

    /// The capacity for an exact pass, if the analysis prefers one to a thinned pass of this cost.
    fn exact_instead_of(&self, cost: f64) -> Option<usize> {
        let ExactAttempt { most_cost, capacity } = self.analysis.exact_instead_of(cost)?;
        (!self.has_tried_exact && self.exact_cost() <= most_cost).then_some(capacity)
    }

    /// Runs a pass that is exact if `capacity` is enough. A lack of memory is no error here, since
    /// the thinned pass that the caller asks for next may still fit.
    fn try_exact(
        &mut self,
        capacity: usize,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.has_tried_exact = true;
        self.improve_order(self.exact_cost(), budget)?;
        match self.pass(Thinning { drop_budget: 0.0, capacity }, LAST_PROGRESS, stats, budget) {
            Err(Limit::Memory(_) | Limit::Rlimit(_)) => Ok(()),
            ending => ending,
        }
    }

    /// Runs a pass of bounded cost, which drops more than `drop_budget` if it has to.
    fn trial(
        &mut self,
        drop_budget: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.improve_order(self.trial_cost(), budget)?;
        let thinning = Thinning { drop_budget, capacity: self.trial_capacity() };
        self.pass(thinning, TRIAL_PROGRESS, stats, budget)
    }

    fn pass(
        &mut self,
        thinning: Thinning,
        progress: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let plan_anew = || Sweeper::new(self.analysis.block(), &self.search.nodes(), A::TASK);
        let sweeper = self.sweeper.get_or_insert_with(plan_anew);
        stats.width = stats.width.max(sweeper.plan.width);
        budget.begin_phase(progress);
        let (work, choice) = self.analysis.pass(sweeper, thinning, budget)?;
        stats.note_choice(choice);
        stats.states += work.states;
        stats.passes += 1;
        if work.hit_capacity {
            self.forecast.record(thinning.capacity, work.dropped);
        }
        self.last = Some((work, thinning.capacity));
        Ok(())
    }

    /// Whether even the most hopeful forecast needs more than the memory or the time that is left.
    fn is_out_of_reach(&self, max_drop_budget: f64, budget: &Budget) -> bool {
        let (Some((last, _)), Some(sweeper)) = (self.last, &self.sweeper) else { return false };
        let Some(capacity) = self.forecast.least_capacity(max_drop_budget) else { return false };
        if last.states < STATES_BEFORE_GIVING_UP || self.analysis.alternative_cost().is_finite() {
            return false;
        }
        // A whole level is hardly ever this small, so the cap too errs on the hopeful side.
        let whole_level = 2_f64.powi(sweeper.plan.width as i32);
        let growth = capacity.min(whole_level) / last.largest_level as f64;
        let seconds = growth * last.states as f64 * A::SLOWDOWN * LEAST_SECONDS_PER_STATE;
        growth * last.bytes as f64 > budget.memory_limit() as f64
            || seconds > budget.time_left().unwrap_or(PATIENCE).as_secs_f64()
    }

    /// Searches for a better order for as long as pays, before a pass of at most this `cost`.
    fn improve_order(&mut self, cost: f64, budget: &mut Budget) -> Result<(), Limit> {
        let most_cost = A::SLOWDOWN * cost.min(self.analysis.alternative_cost());
        if self.search.improve_for(A::SLOWDOWN, most_cost, budget)? {
            self.sweeper = None;
        }
        Ok(())
    }

    fn exact_cost(&self) -> f64 {
        self.search.cost().min(self.analysis.alternative_cost())
    }

    fn trial_capacity(&self) -> usize {
        match self.last {
            None => FIRST_CAPACITY,
            Some((work, capacity)) if work.hit_capacity => capacity.saturating_mul(CAPACITY_STEP),
            Some((_, capacity)) => capacity,
        }
    }

    fn trial_cost(&self) -> f64 {
        self.cost_at(self.trial_capacity() as f64)
    }

    fn cost_at(&self, capacity: f64) -> f64 {
        let links = self.analysis.block().network.links.len();
        capacity * links as f64 * COST_PER_STATE * self.search.kernel_slowdown()
    }
}
