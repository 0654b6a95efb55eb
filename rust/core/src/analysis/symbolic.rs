//! A problem that is reduced once, for any probabilities.

use crate::algebra::{LaneProbability, Lanewise, Probability, Symbol, Tape, Terms};
use crate::budget::{Budget, Limit};
use crate::problem::Problem;
use crate::reduce::{Reduced, reduce};
use crate::util::{IdVec, with_simd};

/// The value of every term, in each of `L` lanes.
pub type TermValues<const L: usize> = IdVec<Symbol, LaneProbability<L>>;

/// What the reductions that need no division have done. No term is used twice, neither by other
/// terms nor by the factor and the blocks.
pub struct ReducedTape {
    pub terms: Terms,
    /// The network works when this term does, and every block does.
    pub factor: Symbol,
    pub input_count: usize,
}

impl ReducedTape {
    /// Also returns the blocks that are left. The inputs are the components of `structure` that are
    /// not certain: the links, then the nodes, and then the events.
    pub fn new(
        structure: Problem,
        budget: &mut Budget,
    ) -> Result<(Self, Vec<Problem<Symbol>>), Limit> {
        let (tape, Reduced { factor, blocks }) = reduce_on_tape(structure, budget)?;
        Ok((Self::finished(tape, factor), blocks))
    }

    pub fn finished(tape: Tape, factor: Symbol) -> Self {
        Self { input_count: tape.input_count(), terms: tape.finish(), factor }
    }

    /// The value of every term, given the chance of each `input`.
    pub fn values_at(&self, input: impl Fn(usize) -> Probability) -> TermValues<1> {
        let mut values = TermValues::new();
        self.terms.evaluate(&mut Lanewise, |position| input(position).into(), &mut values);
        values
    }

    /// The part of `values`, which has one for each term, that belongs to the inputs.
    pub fn inputs_in<'a, const L: usize>(
        &self,
        values: &'a mut TermValues<L>,
    ) -> &'a mut [LaneProbability<L>] {
        &mut values.raw[Symbol::of_input(0).0..][..self.input_count]
    }

    /// Fills in the other `values`, where those of the inputs are in place.
    pub fn evaluate<const L: usize>(&self, values: &mut TermValues<L>) {
        evaluate(&self.terms, values);
    }
}

/// The first step of [`ReducedTape::new`], after which more can be written on the tape.
pub fn reduce_on_tape(
    structure: Problem,
    budget: &mut Budget,
) -> Result<(Tape, Reduced<Symbol>), Limit> {
    let mut tape = Tape::read_once();
    let problem = structure.with_symbols(&mut tape);
    let reduced = reduce(problem, &mut tape, budget)?;
    Ok((tape, reduced))
}

fn evaluate<const L: usize>(terms: &Terms, values: &mut TermValues<L>) {
    with_simd!(|_| {
        terms.evaluate_from_inputs(&mut Lanewise, values);
    })
}
