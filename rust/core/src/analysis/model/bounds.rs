//! The bounds on a thinned model's values.
//!
//! A diagram takes every state of the components to "works", "fails" or "undecided", and is never
//! wrong about the first two. So the chances of the three outcomes are true bounds at any row, and
//! not only at the one for which the diagram was thinned.
//!
//! Certain components can make the network sure to work, or sure to fail. One value is then 0, and
//! no dropped mass at all would be within a relative tolerance of that. But two searches through
//! the network tell such a row, so it gets its exact value.

use std::array::from_fn;

use super::Model;
use super::batch::RowAnalysis;
use crate::algebra::{Bounds, Chance, Lanes, Probability, Rows, Symbol};
use crate::analysis::symbolic::TermValues;
use crate::budget::{Budget, Limit};
use crate::diagram::{Expectation, FoldScratch, bounds_of};
use crate::problem::Problem;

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
        self.each_row(&ValueBounds, rows, masses, MASSES, budget)
    }

    /// What the diagrams show in each lane.
    pub(super) fn bounds_in_lanes<const L: usize>(
        &self,
        terms: &TermValues<L>,
        scratch: &mut BoundsScratch<L>,
        budget: &mut Budget,
    ) -> Result<[Bounds; L], Limit> {
        let outcomes = Expectation::<L, MASSES>::of_each_outcome();
        let mut whole: [Bounds; L] = from_fn(|lane| terms[self.tape.factor].lane(lane).into());
        for block in &self.blocks {
            let chance = |level: usize| terms[block.variables[level]];
            let sums = block.diagram.fold(&outcomes, chance, scratch, budget)?;
            whole =
                from_fn(|lane| whole[lane].and(bounds_of(sums.map(|sum| Lanes([sum.0[lane]])))));
        }
        Ok(whole)
    }

    /// The value in a `lane` whose `bounds` are open although the outcome there is certain.
    pub(super) fn overlooked_certainty<const L: usize>(
        &self,
        bounds: Bounds,
        terms: &TermValues<L>,
        lane: usize,
        budget: &mut Budget,
    ) -> Result<Option<Probability>, Limit> {
        let has_one_outcome = bounds.works == 0.0 || bounds.fails == 0.0;
        match &self.structure {
            Some(structure) if has_one_outcome && !bounds.is_exact() => {
                certain_value(structure, |input| terms[Symbol::of_input(input)].lane(lane), budget)
            }
            _ => Ok(None),
        }
    }
}

/// The value of `structure` if it cannot fail, or cannot work, given the chance of each `input`.
pub fn certain_value(
    structure: &Problem,
    input: impl Fn(usize) -> Probability,
    budget: &mut Budget,
) -> Result<Option<Probability>, Limit> {
    let mut inputs = (0..).map(input);
    let chances = structure.network.chances().map(|chance| match chance.is_certain() {
        true => chance,
        false => inputs.next().expect("the range has no end"),
    });
    structure.certain_value_at(chances, budget)
}

/// The masses of a row, in the order in which they are written.
pub fn masses_of(bounds: Bounds, certain: Option<Probability>) -> [f64; MASSES] {
    let Bounds { works, fails, undecided } = certain.map_or(bounds, Bounds::from);
    [works, fails, undecided]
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
        let bounds = model.bounds_in_lanes(terms, scratch, budget)?;
        for (lane, row) in results.as_chunks_mut().0.iter_mut().enumerate() {
            let certain = model.overlooked_certainty(bounds[lane], terms, lane, budget)?;
            *row = masses_of(bounds[lane], certain);
        }
        Ok(())
    }
}
