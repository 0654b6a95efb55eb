//! The derivatives of a model's reliability, exactly or within guaranteed bounds.
//!
//! # Why the bounds hold
//!
//! The derivative of a bound is no bound on the derivative. But the derivative by one component's
//! p is B = R↑ − R↓, the reliability with it held up less that with it held down. A thinned model
//! has a *pessimistic* reading L ≤ R, in which what is undecided fails, and an *optimistic* one
//! H ≥ R. Both hold at any row, so L↑ − H↓ ≤ B ≤ H↑ − L↓.
//!
//! Those differences would lose the digits of a small B. But each reading is linear in p, so that
//! L↑ = L + qL′ and L↓ = L − pL′, where L′ is its derivative, and likewise for H. With G = H − L
//! for the undecided mass, which is summed on its own, that gives
//!
//! qL′ + pH′ − G ≤ B ≤ pL′ + qH′ + G.
//!
//! A reading need not rise with p, and a negative derivative arrives here as 0. That only raises
//! the upper bound. It raises the lower one too, but not above 0, which B never is below: if H′ is
//! negative, then G ≥ q(H↓ − L↓) ≥ q(H↑ − L↓) ≥ qL′, and if L′ is, then G ≥ pH′ in the same way.

use super::Model;
use super::batch::RowAnalysis;
use super::bounds::{BoundsScratch, MASSES, masses_of};
use crate::algebra::{Chance, Probability, Rows, Symbol};
use crate::analysis::influence::{BlockInfluence, DiagramScratch, TermInfluences};
use crate::analysis::symbolic::TermValues;
use crate::budget::{Budget, Limit};

/// A gradient keeps a mass for every node and lane. On larger diagrams than this, that would take
/// too much memory, so it takes one row at a time.
const MOST_NODES_FOR_LANES: u64 = 1 << 19;

impl Model {
    /// Fills in, row after row, the derivative of the reliability by the `p` of each input. The
    /// model must be exact.
    pub fn gradients(
        &self,
        rows: &impl Rows,
        gradients: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        assert!(self.is_exact(), "a thinned model has only bounds");
        self.each_row(&Gradient, rows, gradients, self.input_count().max(1), budget)
    }

    /// Fills in [`Self::gradient_bounds_len`] numbers for each row: its masses as from
    /// [`Self::bounds`], and then the lower and the upper bound on the derivative by each input.
    pub fn gradient_bounds(
        &self,
        rows: &impl Rows,
        results: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        self.each_row(&GradientBounds, rows, results, self.gradient_bounds_len(), budget)
    }

    /// How many numbers [`Self::gradient_bounds`] gives for a row.
    pub fn gradient_bounds_len(&self) -> usize {
        MASSES + 2 * self.input_count()
    }

    /// Fills in the influences `of_terms`, on the reading in which a dropped state works with the
    /// chance `if_dropped`.
    fn find_influences<const L: usize>(
        &self,
        terms: &TermValues<L>,
        if_dropped: Probability,
        (scratch, of_blocks): &mut InfluenceScratch<L>,
        of_terms: &mut TermInfluences<L>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        of_blocks.resize_with(self.blocks.len(), BlockInfluence::default);
        for (influence, block) in of_blocks.iter_mut().zip(&self.blocks) {
            influence.find(&block.diagram, &block.variables, terms, if_dropped, scratch, budget)?;
        }
        of_terms.reserve(&self.tape, budget)?;
        of_terms.find(&self.tape, terms, of_blocks.iter());
        Ok(())
    }
}

type InfluenceScratch<const L: usize> = (DiagramScratch<L>, Vec<BlockInfluence<L>>);

struct Gradient;

impl<const L: usize> RowAnalysis<L> for Gradient {
    type Scratch = (InfluenceScratch<L>, TermInfluences<L>);
    const MOST_NODES_FOR_LANES: u64 = MOST_NODES_FOR_LANES;

    fn run(
        &self,
        model: &Model,
        terms: &TermValues<L>,
        (scratch, of_terms): &mut Self::Scratch,
        results: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        // No state was dropped, so any chance would do for one.
        model.find_influences(terms, Probability::NEVER, scratch, of_terms, budget)?;
        for (lane, row) in results.chunks_mut(model.input_count()).enumerate() {
            for (slope, influence) in row.iter_mut().zip(of_terms.of_inputs(&model.tape)) {
                *slope = influence.birnbaum.0[lane];
            }
        }
        Ok(())
    }
}

struct GradientBounds;

impl<const L: usize> RowAnalysis<L> for GradientBounds {
    type Scratch = (BoundsScratch<L>, InfluenceScratch<L>, [TermInfluences<L>; 2]);
    const MOST_NODES_FOR_LANES: u64 = MOST_NODES_FOR_LANES;

    fn run(
        &self,
        model: &Model,
        terms: &TermValues<L>,
        (bounds_scratch, scratch, [pessimistic, optimistic]): &mut Self::Scratch,
        results: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let bounds = model.bounds_in_lanes(terms, bounds_scratch, budget)?;
        model.find_influences(terms, Probability::NEVER, scratch, pessimistic, budget)?;
        model.find_influences(terms, Probability::ALWAYS, scratch, optimistic, budget)?;
        for (lane, row) in results.chunks_mut(model.gradient_bounds_len()).enumerate() {
            let certain = model.overlooked_certainty(bounds[lane], terms, lane, budget)?;
            let (masses, slopes) = row.split_at_mut(MASSES);
            masses.copy_from_slice(&masses_of(bounds[lane], certain));
            let readings =
                pessimistic.of_inputs(&model.tape).zip(optimistic.of_inputs(&model.tape));
            for (input, (pessimistic, optimistic)) in readings.enumerate() {
                let chance = terms[Symbol::of_input(input)].lane(lane);
                let readings = [pessimistic, optimistic].map(|reading| reading.birnbaum.0[lane]);
                slopes.as_chunks_mut().0[input] = match certain {
                    Some(value) if !may_upset(value, chance) => [0.0; 2],
                    _ => slope_bounds(chance, readings, bounds[lane].undecided),
                };
            }
        }
        Ok(())
    }
}

/// Whether a component of this `chance` may matter to a network whose `value` is certain. One that
/// is sure to work does so with every component down that can be, so only the others may matter.
fn may_upset(value: Probability, chance: Probability) -> bool {
    if value.can_work() { !chance.can_fail() } else { !chance.can_work() }
}

/// The bounds on the derivative by a component, from those of the two readings, L′ and H′.
fn slope_bounds(
    Probability { p, q }: Probability,
    [pessimistic, optimistic]: [f64; 2],
    undecided: f64,
) -> [f64; 2] {
    let high = (p * pessimistic + q * optimistic + undecided).min(1.0);
    // Rounding could make the bounds cross.
    [(q * pessimistic + p * optimistic - undecided).max(0.0).min(high), high]
}
