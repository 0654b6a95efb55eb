//! Independent blocks that must all work, and how the tolerance is shared among them.

use super::{Analysis, Target, Tightener};
use crate::algebra::Bounds;
use crate::budget::{Budget, Limit};
use crate::engines::Stats;

/// A survey ends at this tolerance, since hardly anyone would miss the digits beyond it.
const SURVEY_RTOL: f64 = 1e-9;
/// Bounds within this tolerance count as useful, so a survey spends less on improving them.
const USEFUL_RTOL: f64 = 0.1;
/// Only this share of the tolerance is handed out. The rest allows for rounding, and for the
/// bounds' moving within a round, either of which would otherwise cost one more pass.
const MARGIN: f64 = 0.98;

/// An analysis that bounds the value of its block.
pub trait BlockValue: Analysis {
    /// Something must be undecided for as long as a fuller pass could add to the analysis.
    fn bounds(&self) -> Bounds;
}

/// A factor times the values of some blocks.
pub struct Product<A> {
    /// The factor times the values of the `exact` blocks.
    known: Bounds,
    exact: Vec<A>,
    /// The blocks that their first pass did not settle.
    open: Vec<Tightener<A>>,
}

impl<A: BlockValue> Product<A> {
    pub fn new(factor: Bounds) -> Self {
        Self { known: factor, exact: Vec::new(), open: Vec::new() }
    }

    /// Takes in the `blocks`, and gives each its first pass. If that is stopped, the blocks that
    /// have had none count as unknown, so [`Self::bounds`] still holds.
    pub fn start(
        &mut self,
        mut blocks: impl Iterator<Item = A>,
        rtol: f64,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let ending = blocks.try_for_each(|analysis| {
            let block = Tightener::start(analysis, rtol, stats, budget)?;
            if block.analysis.bounds().is_exact() {
                self.known = self.known.and(block.analysis.bounds());
                self.exact.push(block.analysis);
            } else {
                self.open.push(block);
            }
            Ok(())
        });
        ending.inspect_err(|_| self.known = self.known.and(Bounds::UNKNOWN))
    }

    /// What is known so far.
    pub fn bounds(&self) -> Bounds {
        self.open.iter().fold(self.known, |all, block| all.and(block.analysis.bounds()))
    }

    pub fn blocks(&self) -> impl Iterator<Item = &A> {
        self.exact.iter().chain(self.open.iter().map(|block| &block.analysis))
    }

    pub fn into_blocks(self) -> impl Iterator<Item = A> {
        self.exact.into_iter().chain(self.open.into_iter().map(|block| block.analysis))
    }

    /// Runs passes until the product is known to `rtol`. Zero asks for every block to be exact.
    pub fn meet(&mut self, rtol: f64, stats: &mut Stats, budget: &mut Budget) -> Result<(), Limit> {
        if rtol > 0.0 {
            return self.tighten(rtol, stats, budget);
        }
        self.survey(stats, budget)?;
        let mut inexact = self.open.iter_mut().filter(|block| !block.analysis.bounds().is_exact());
        inexact.try_for_each(|block| block.uncapped_pass(0.0, stats, budget))
    }

    /// Gets useful bounds at a small share of the cost of the exact value.
    pub fn survey(&mut self, stats: &mut Stats, budget: &mut Budget) -> Result<(), Limit> {
        let mut has_improved = true;
        while !self.bounds().meets(SURVEY_RTOL) && std::mem::take(&mut has_improved) {
            let is_useful = self.bounds().meets(USEFUL_RTOL);
            let drop_budget = self.bounds().tolerance(SURVEY_RTOL) / self.open.len() as f64;
            for block in self.open.iter_mut().filter(|block| !block.analysis.bounds().is_exact()) {
                has_improved |= block.survey(drop_budget, is_useful, stats, budget)?;
            }
        }
        Ok(())
    }

    /// Call a block's *gap* its undecided mass over its upper bound. The product's lower bound is
    /// its upper bound times Π(1 − gap), so its own gap is at most the sum of the blocks' gaps.
    /// That sum is what gets shared out: evenly, but the blocks with the smallest gaps go first,
    /// and leave what they do not need to the others.
    ///
    /// The shares come from the blocks' own bounds, because the product may be so small that it has
    /// few digits. Its rounding can then exceed the tolerance, so the loop also ends once every
    /// block is within its share.
    fn tighten(&mut self, rtol: f64, stats: &mut Stats, budget: &mut Budget) -> Result<(), Limit> {
        let bounds = |block: &Tightener<A>| block.analysis.bounds();
        let gap = |block: &Tightener<A>| bounds(block).undecided / bounds(block).may_work();
        let mut has_tightened = true;
        while !self.bounds().meets(rtol) && std::mem::take(&mut has_tightened) {
            self.open.sort_by(|a, b| gap(a).total_cmp(&gap(b)));
            // The lower bounds on both values, like the gaps, are taken over the upper bound.
            let whole = self.bounds();
            let works: f64 =
                self.open.iter().map(bounds).map(|block| block.works / block.may_work()).product();
            let smaller_value = works.min(whole.fails / whole.may_work());
            // The maximum turns the NaN of an infinite `rtol` times zero into zero.
            let mut gap_left = (MARGIN * rtol * smaller_value).max(0.0);
            let max_gap = rtol * (whole.may_fail() / whole.may_work()).min(1.0);
            let count = self.open.len();
            for (index, block) in self.open.iter_mut().enumerate() {
                let (share, scale) = (gap_left / (count - index) as f64, bounds(block).may_work());
                let target =
                    Target { drop_budget: share * scale, max_drop_budget: max_gap * scale };
                if bounds(block).undecided > target.drop_budget {
                    block.tighten(target, stats, budget)?;
                    has_tightened = true;
                }
                gap_left -= share.min(bounds(block).undecided / scale);
            }
        }
        Ok(())
    }
}
