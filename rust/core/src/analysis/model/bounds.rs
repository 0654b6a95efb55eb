//! The bounds on a thinned model's values.
//!
//! A diagram takes every state of the components to "works", "fails" or "undecided", and is never
//! wrong about the first two. So the chances of the three outcomes are true bounds at any row, and
//! not only at the one for which the diagram was thinned.

use std::array::from_fn;

use super::Model;
use super::batch::{LANES, RowAnalysis, fills_lanes};
use crate::algebra::{Bounds, Lanes, Rows};
use crate::analysis::symbolic::TermValues;
use crate::budget::{Budget, Limit};
use crate::diagram::{Expectation, FoldScratch, bounds_of};

/// A row's bounds are written as the masses that work, fail and are undecided.
pub const MASSES: usize = 3;

/// Working space for [`Model::bounds_in_lanes`].
pub type BoundsScratch<const L: usize> = FoldScratch<[Lanes<L>; MASSES]>;

impl Model {
    /// How many numbers [`Self::bounds`] gives for a row.
    pub const BOUNDS_LEN: usize = MASSES;

    /// Fills in, row after row, the masses that work, fail and are undecided.
    pub fn bounds(
        &self,
        rows: &impl Rows,
        masses: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        match fills_lanes(masses.len() / MASSES) {
            true => self.each_row::<LANES, _>(&ValueBounds, rows, masses, MASSES, budget),
            false => self.each_row::<1, _>(&ValueBounds, rows, masses, MASSES, budget),
        }
    }

    /// The masses of each lane, in the order in which they are written.
    pub(super) fn bounds_in_lanes<const L: usize>(
        &self,
        terms: &TermValues<L>,
        scratch: &mut BoundsScratch<L>,
        budget: &mut Budget,
    ) -> Result<[[f64; MASSES]; L], Limit> {
        let outcomes = Expectation::<L, MASSES>::of_each_outcome();
        let mut whole: [Bounds; L] = from_fn(|lane| terms[self.tape.factor].lane(lane).into());
        for block in &self.blocks {
            let chance = |level: usize| terms[block.variables[level]];
            let sums = block.diagram.fold(&outcomes, chance, scratch, budget)?;
            whole =
                from_fn(|lane| whole[lane].and(bounds_of(sums.map(|sum| Lanes([sum.0[lane]])))));
        }
        Ok(whole.map(|Bounds { works, fails, undecided }| [works, fails, undecided]))
    }
}

struct ValueBounds;

impl<const L: usize> RowAnalysis<L> for ValueBounds {
    type Scratch = BoundsScratch<L>;

    fn run(
        &self,
        model: &Model,
        terms: &TermValues<L>,
        scratch: &mut Self::Scratch,
        results: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let masses = model.bounds_in_lanes(terms, scratch, budget)?;
        results.copy_from_slice(&masses.as_flattened()[..results.len()]);
        Ok(())
    }
}
