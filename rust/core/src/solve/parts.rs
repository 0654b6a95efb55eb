//! A reduced problem's parts, and how the tolerance is shared among them.

use super::Stats;
use super::part::Part;
use crate::budget::{Budget, Limit};
use crate::reduce::reduce;
use crate::{Bounds, Problem};

/// A sweep of up to this cost is done exactly, whatever the tolerance.
const CHEAP: f64 = 2e7;
/// Where the exact value is asked for, one of up to this cost needs no survey before it.
const QUICK: f64 = 2e6;
/// The tolerance at which a survey ends, the most that one of its passes may cost, and the most as
/// a share of the exact value's cost.
const SURVEY_RTOL: f64 = 1e-9;
const SURVEY_COST: f64 = 1e8;
const SURVEY_SHARE: f64 = 0.02;
const USEFUL_RTOL: f64 = 0.1;
/// Room for rounding, and for the bounds' moving within a round.
const MARGIN: f64 = 0.98;

#[derive(Default)]
pub struct Parts {
    /// The product of all that is known exactly; `None` until every part has had a pass.
    known: Option<Bounds>,
    open: Vec<Part>,
    pub stats: Stats,
}

impl Parts {
    /// What is known so far.
    pub fn bounds(&self) -> Bounds {
        let known = self.known.unwrap_or(Bounds::UNKNOWN);
        self.open.iter().fold(known, |all, part| all.and(part.bounds))
    }

    /// Reduces the problem, solves the cheap parts, and takes a first look at the others.
    pub fn begin(
        &mut self,
        problem: Problem,
        may_use_subsets: bool,
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let reduced = reduce(problem, budget)?;
        self.stats.blocks = reduced.parts.len();
        self.stats.links = reduced.parts.iter().map(|part| part.links.len()).sum();
        let mut known = Bounds::from(reduced.factor);
        for problem in reduced.parts {
            let mut part = Part::new(problem, may_use_subsets, budget)?;
            part.begin(if rtol > 0.0 { CHEAP } else { QUICK }, &mut self.stats, budget)?;
            if part.is_exact() {
                known = known.and(part.bounds);
            } else {
                self.open.push(part);
            }
        }
        self.known = Some(known);
        Ok(())
    }

    /// Gets useful bounds at a small share of the cost of the exact value.
    pub fn survey(&mut self, budget: &mut Budget) -> Result<(), Limit> {
        while !self.meets(SURVEY_RTOL) {
            // The exact cost is only predicted, so bounds that say little are always worth a pass.
            let share = if self.meets(USEFUL_RTOL) { SURVEY_SHARE } else { f64::INFINITY };
            let allowance = self.bounds().tolerance(SURVEY_RTOL) / self.open.len() as f64;
            let mut is_done = true;
            for part in self.open.iter_mut().filter(|part| part.can_try_harder()) {
                if part.trial_cost() <= SURVEY_COST.min(share * part.exact_cost()) {
                    part.try_out(allowance, &mut self.stats, budget)?;
                    is_done = false;
                }
            }
            if is_done {
                break;
            }
        }
        Ok(())
    }

    pub fn finish_exactly(&mut self, budget: &mut Budget) -> Result<(), Limit> {
        let mut open = self.open.iter_mut().filter(|part| !part.is_exact());
        open.try_for_each(|part| part.finish(0.0, &mut self.stats, budget))
    }

    fn meets(&self, rtol: f64) -> bool {
        let bounds = self.bounds();
        bounds.undecided <= bounds.tolerance(rtol)
    }

    /// The gap of a product is at most its upper bound times the sum of the parts' gaps, each taken
    /// relative to that part's upper bound. Parts that need less than their share leave the rest.
    ///
    /// The shares come from the parts' own bounds, because the product may be so small that it has
    /// few digits. Its rounding can then exceed the tolerance, so the loop also ends once every part
    /// is within its share.
    pub fn tighten(&mut self, rtol: f64, budget: &mut Budget) -> Result<(), Limit> {
        let gap = |part: &Part| part.bounds.undecided / part.bounds.may_work();
        let mut has_tightened = true;
        while !self.meets(rtol) && std::mem::take(&mut has_tightened) {
            self.open.sort_by(|a, b| gap(a).total_cmp(&gap(b)));
            let whole = self.bounds();
            let works: f64 =
                self.open.iter().map(|it| it.bounds.works / it.bounds.may_work()).product();
            // The maximum turns the NaN of an infinite `rtol` times zero into zero.
            let mut left = (MARGIN * rtol * works.min(whole.fails / whole.may_work())).max(0.0);
            let utmost = rtol * ((whole.fails + whole.undecided) / whole.may_work()).min(1.0);
            let count = self.open.len();
            for (index, part) in self.open.iter_mut().enumerate() {
                let (share, scale) = (left / (count - index) as f64, part.bounds.may_work());
                if part.bounds.undecided > share * scale {
                    part.tighten([share * scale, utmost * scale], &mut self.stats, budget)?;
                    has_tightened = true;
                }
                left -= share.min(part.bounds.undecided / scale);
            }
        }
        Ok(())
    }
}
