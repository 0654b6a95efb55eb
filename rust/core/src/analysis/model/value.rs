//! A model's reliability or unreliability.

use super::Model;
use super::batch::RowAnalysis;
use crate::algebra::{LaneProbability, Lanes, Rows};
use crate::analysis::symbolic::TermValues;
use crate::budget::{Budget, Limit};
use crate::diagram::{Expectation, FoldScratch, Outcome};

/// Which of the two values is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The reliability.
    Working,
    /// The unreliability.
    Failing,
}

impl Model {
    /// Fills in one value for each row. The model must be exact.
    pub fn values(
        &self,
        rows: &impl Rows,
        side: Side,
        values: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        assert!(self.is_exact(), "a thinned model has only bounds");
        self.each_row(&side, rows, values, 1, budget)
    }
}

/// Only the side that is asked for is folded, which takes half the time of both.
impl<const L: usize> RowAnalysis<L> for Side {
    type Scratch = FoldScratch<[Lanes<L>; 1]>;

    fn run(
        &self,
        model: &Model,
        terms: &TermValues<L>,
        scratch: &mut Self::Scratch,
        results: &mut [f64],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let wanted = if *self == Self::Working { Outcome::Works } else { Outcome::Fails };
        let fold = Expectation::<L, 1>::of(|outcome| [f64::from(outcome == wanted)]);
        let LaneProbability { p, q } = terms[model.tape.factor];
        let mut whole = if *self == Self::Working { p } else { q };
        for block in &model.blocks {
            let chance = |level: usize| terms[block.variables[level]];
            let [value] = block.diagram.fold(&fold, chance, scratch, budget)?;
            whole = match self {
                Self::Working => whole * value,
                // The complement is small only where `whole` is large, so the sum stays precise.
                Self::Failing => whole + Lanes(whole.0.map(|fails| 1.0 - fails)) * value,
            };
        }
        results.iter_mut().zip(whole.0).for_each(|(result, value)| *result = value.min(1.0));
        Ok(())
    }
}
