//! The nested expression that factoring with reductions gives, as in Lim and Oh's paper.

use super::Extent;
use crate::budget::{Budget, Limit};
use crate::tape::{self, Tape, Term, term_of};
use crate::{Probability, Problem, Stats, factoring};

/// Terms, each of which refers to earlier ones only.
#[derive(Clone, Debug)]
pub struct Nested {
    /// The first two are the constants, and the rest are those that the root needs.
    pub terms: Vec<Term>,
    /// The place of the reliability among them.
    pub root: usize,
}

impl Nested {
    /// The components of `structure` that are not certain are the inputs.
    pub fn new(
        mut structure: Problem,
        extent: &mut Extent,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let (mut tape, mut stats) = (Tape::for_problem(&mut structure, false), Stats::default());
        let root = factoring::expression(structure, &mut tape, &mut stats, budget);
        extent.terms = stats.leaves;
        let root = term_of(root?);

        let mut is_needed = vec![false; tape.terms.len()];
        [0, 1, root].into_iter().for_each(|term| is_needed[term] = true);
        for (id, term) in tape.terms.iter_mut().enumerate().rev() {
            if is_needed[id] {
                operands(term).for_each(|operand| is_needed[*operand] = true);
            }
        }
        let (mut terms, mut new_ids) = (Vec::new(), Vec::with_capacity(is_needed.len()));
        for (mut term, is_needed) in tape.terms.into_iter().zip(is_needed) {
            new_ids.push(terms.len());
            if is_needed {
                operands(&mut term).for_each(|operand| *operand = new_ids[*operand]);
                terms.push(term);
            }
        }
        Ok(Self { terms, root: new_ids[root] })
    }

    /// The reliability and the unreliability.
    pub fn value(&self, chances: &[Probability]) -> Probability {
        tape::values(&self.terms, |component| chances[component])[self.root]
    }
}

fn operands(term: &mut Term) -> impl Iterator<Item = &mut usize> {
    let operands = match term {
        Term::Never | Term::Always | Term::Input(_) => [None, None, None],
        Term::And(a, b) | Term::Or(a, b) => [Some(a), Some(b), None],
        Term::Choose(pivot, up, down) => [Some(pivot), Some(up), Some(down)],
    };
    operands.into_iter().flatten()
}
