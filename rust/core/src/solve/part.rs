//! One independent part of a problem, and the passes that narrow its bounds.
//!
//! Costs are in the units of [`Search::cost`], which take five to fifty nanoseconds each.

use std::time::Duration;

use super::Stats;
use super::forecast::Forecast;
use crate::budget::{Budget, Limit};
use crate::order::Search;
use crate::sweep::{self, Outcome, Plan, Thinning};
use crate::{Bounds, Problem, subsets};

/// The cost of keeping one more state at every level, for each link.
const COST_PER_STATE: f64 = 4.0;
const COST_PER_SUBSET_TERM: f64 = 0.15;
/// Below this many nodes the sweep is quick enough, however dense they are.
const FEWEST_FOR_SUBSETS: usize = 10;
/// What a first pass that is predicted to be cheap may cost, if all its levels turn out full.
const MOST_FIRST_COST: f64 = 8e7;
/// The capacity of the first pass, and by how much that of each trial pass exceeds the last.
const FIRST_CAPACITY: usize = 128;
const CAPACITY_STEP: usize = 8;
/// A pass is meant to be the last if the forecast is within this factor of the last capacity.
const WITHIN_SIGHT: f64 = 200.0;
/// No tolerance is called out of reach on the evidence of fewer states than this, some seconds' worth.
const STATES_BEFORE_GIVING_UP: u64 = 10_000_000;
/// Without a timeout, a pass that would surely take longer than this is out of reach.
const PATIENCE: Duration = Duration::from_secs(1200);

pub struct Part {
    problem: Problem,
    search: Search,
    plan: Option<Plan>,
    /// The cost of the recurrence over subsets, where that may be used.
    subsets_cost: f64,
    forecast: Forecast,
    /// The last pass, and its capacity.
    last: Option<(Outcome, usize)>,
    pub bounds: Bounds,
}

impl Part {
    pub fn new(
        problem: Problem,
        may_use_subsets: bool,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let is_eligible = may_use_subsets && problem.nodes.len() >= FEWEST_FOR_SUBSETS;
        let terms = is_eligible.then(|| subsets::terms(&problem)).flatten();
        Ok(Self {
            search: Search::new(&problem, budget)?,
            problem,
            plan: None,
            subsets_cost: terms.map_or(f64::INFINITY, |terms| terms * COST_PER_SUBSET_TERM),
            forecast: Forecast::default(),
            last: None,
            bounds: Bounds::UNKNOWN,
        })
    }

    pub fn is_exact(&self) -> bool {
        self.bounds.undecided == 0.0
    }

    /// Whether more room would narrow the bounds.
    pub fn can_try_harder(&self) -> bool {
        !self.is_exact() && self.last.is_some_and(|(outcome, _)| outcome.was_forced)
    }

    pub fn exact_cost(&self) -> f64 {
        self.search.cost().min(self.subsets_cost)
    }

    /// The cost of the next pass that only serves to learn more.
    pub fn trial_cost(&self) -> f64 {
        self.cost_at(self.trial_capacity() as f64)
    }

    fn trial_capacity(&self) -> usize {
        self.last.map_or(FIRST_CAPACITY, |(outcome, capacity)| match outcome.was_forced {
            true => capacity.saturating_mul(CAPACITY_STEP),
            false => capacity,
        })
    }

    fn cost_at(&self, capacity: f64) -> f64 {
        capacity * self.problem.links.len() as f64 * COST_PER_STATE * self.search.effort()
    }

    /// The first pass, which aims at the exact value if that is predicted to cost at most `cheap`.
    pub fn begin(
        &mut self,
        cheap: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        // Thinning takes away nearly all that a few one-way links add, so there it pays sooner.
        let cheap = if self.problem.few_one_way_links().is_some() { cheap / 10.0 } else { cheap };
        self.improve_order(cheap, budget)?;
        if self.exact_cost() > cheap {
            return self.try_out(0.0, stats, budget);
        }
        if self.subsets_cost <= self.search.cost() {
            return self.use_subsets(stats, budget);
        }
        // The room is limited all the same, because the prediction can be far too low.
        let capacity = (MOST_FIRST_COST / self.cost_at(1.0)) as usize;
        self.pass(0.0, capacity.max(FIRST_CAPACITY), 0.02, stats, budget)
    }

    /// A pass of bounded cost, which drops more than `allowance` if it has to.
    pub fn try_out(
        &mut self,
        allowance: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.improve_order(self.trial_cost(), budget)?;
        self.pass(allowance, self.trial_capacity(), 0.02, stats, budget)
    }

    /// A pass that leaves at most `allowance` undecided, or else shows how much room that takes.
    /// `utmost` is the most that could turn out to be allowed.
    pub fn tighten(
        &mut self,
        [allowance, utmost]: [f64; 2],
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        if self.is_out_of_reach(utmost, budget) {
            return Err(Limit::OutOfReach);
        }
        let needed = self.forecast.capacity_for(allowance, 1.2);
        let capacity = self.trial_capacity();
        if needed > WITHIN_SIGHT / CAPACITY_STEP as f64 * capacity as f64 {
            if self.exact_cost() <= self.trial_cost() {
                return self.finish(allowance, stats, budget);
            }
            // A better order makes the trials tell more, and the search would be due anyway.
            self.improve_order(4.0 * self.trial_cost(), budget)?;
            return self.try_out(allowance, stats, budget);
        }
        self.improve_order(self.cost_at(needed), budget)?;
        if self.subsets_cost <= self.cost_at(needed) {
            return self.use_subsets(stats, budget);
        }
        // The allowance decides how many states stay; the capacity only guards against surprises.
        self.pass(allowance, capacity.max((16.0 * needed) as usize), 0.95, stats, budget)
    }

    /// A pass with no limit on its room.
    pub fn finish(
        &mut self,
        allowance: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.improve_order(self.subsets_cost, budget)?;
        if self.subsets_cost <= self.search.cost() {
            return self.use_subsets(stats, budget);
        }
        self.pass(allowance, usize::MAX, 0.95, stats, budget)
    }

    fn is_out_of_reach(&self, allowance: f64, budget: &Budget) -> bool {
        let (Some((last, _)), Some(plan)) = (self.last, &self.plan) else { return false };
        if last.states < STATES_BEFORE_GIVING_UP || self.subsets_cost.is_finite() {
            return false;
        }
        // Both guesses err on the low side: even a whole level is hardly ever this small.
        let capacity =
            self.forecast.capacity_for(allowance, 2.0).min(2_f64.powi(plan.width as i32));
        let (peak_states, peak_bytes) = last.peak;
        let growth = capacity / peak_states as f64;
        let seconds = growth * last.states as f64 * 1e-8;
        3.0 * growth * peak_bytes as f64 > budget.memory_limit() as f64
            || seconds > budget.time_left().unwrap_or(PATIENCE).as_secs_f64()
    }

    fn improve_order(&mut self, most_cost: f64, budget: &mut Budget) -> Result<(), Limit> {
        if self.search.improve(most_cost.min(self.subsets_cost), budget)? {
            self.plan = None;
        }
        Ok(())
    }

    fn use_subsets(&mut self, stats: &mut Stats, budget: &mut Budget) -> Result<(), Limit> {
        self.bounds = subsets::value(&self.problem, budget)?.into();
        stats.subsets += 1 << self.problem.nodes.len();
        Ok(())
    }

    /// `share` is about how much of the remaining work this pass is.
    fn pass(
        &mut self,
        allowance: f64,
        capacity: usize,
        share: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let plan = self.plan.get_or_insert_with(|| Plan::new(&self.problem, &self.search.nodes()));
        stats.width = stats.width.max(plan.width);
        budget.begin_phase(share);
        let outcome = sweep::run(plan, &Thinning::new(plan, allowance, capacity), budget)?;
        stats.states += outcome.states;
        stats.passes += 1;
        if outcome.was_forced {
            self.forecast.record(capacity, outcome.undecided);
        }
        self.last = Some((outcome, capacity));
        if outcome.undecided <= self.bounds.undecided {
            self.bounds = Bounds::from_sums(outcome.works, outcome.fails, outcome.undecided);
        }
        Ok(())
    }
}
