//! The pass from the last level of a diagram to the first.

use fearless_simd::Simd;

use super::{Diagram, FIRST_NODE, Level, Outcome};
use crate::budget::{Budget, Limit};
use crate::util::with_simd;

/// How to give every node of a diagram a value.
///
/// The methods run once for each node, so they should be `#[inline(always)]`. They are then
/// compiled into the loop over a level, for each level of vector instructions.
pub trait Fold<Note = ()> {
    type Value: Copy;
    /// What the fold must know of a level's component, such as its probability.
    type Variable: Copy;

    fn outcome(&self, outcome: Outcome) -> Self::Value;

    /// The value of a node whose children have the values `down` and `up`.
    fn node<S: Simd>(
        &self,
        simd: S,
        variable: &Self::Variable,
        down: &Self::Value,
        up: &Self::Value,
    ) -> Self::Value;

    /// How many values each node has. They form its *row*, and are folded side by side.
    #[inline(always)]
    fn row_len(&self) -> usize {
        1
    }

    /// May correct a node's `row`, given its note and the rows of its children.
    #[inline(always)]
    fn amend<S: Simd>(
        &self,
        _simd: S,
        _variable: &Self::Variable,
        _note: &Note,
        _children: [&[Self::Value]; 2],
        _row: &mut [Self::Value],
    ) {
    }
}

/// The values of two levels, which is all that a fold keeps. It can serve one fold after another.
pub struct FoldScratch<Value> {
    values: Vec<Value>,
    next_values: Vec<Value>,
}

impl<Value> Default for FoldScratch<Value> {
    fn default() -> Self {
        Self { values: Vec::new(), next_values: Vec::new() }
    }
}

/// A level whose values have just been found.
pub struct FoldedLevel<'a, Value, Note = ()> {
    /// Which step it comes before.
    pub number: usize,
    pub level: &'a Level<Note>,
    /// The row of each of its positions, end to end.
    pub values: &'a [Value],
    /// The same for the next level, which holds the children.
    pub next_values: &'a [Value],
}

impl<Note> Diagram<Note> {
    /// The value of the root. `variable` is given the number of a level.
    pub fn fold<F: Fold<Note>>(
        &self,
        fold: &F,
        variable: impl Fn(usize) -> F::Variable,
        scratch: &mut FoldScratch<F::Value>,
        budget: &mut Budget,
    ) -> Result<F::Value, Limit> {
        self.fold_and_visit(fold, variable, |_| {}, scratch, budget)
    }

    /// Folds as [`Self::fold`] does, and shows each level to `visit`, the last one first.
    pub fn fold_and_visit<F: Fold<Note>>(
        &self,
        fold: &F,
        variable: impl Fn(usize) -> F::Variable,
        mut visit: impl FnMut(FoldedLevel<F::Value, Note>),
        FoldScratch { values, next_values }: &mut FoldScratch<F::Value>,
        budget: &mut Budget,
    ) -> Result<F::Value, Limit> {
        let row_len = fold.row_len();
        for buffer in [&mut *values, &mut *next_values] {
            budget.enlarge_with(buffer, self.breadth * row_len, fold.outcome(Outcome::Fails))?;
            for (row, outcome) in buffer.chunks_exact_mut(row_len).zip(Outcome::ALL) {
                row.fill(fold.outcome(outcome));
            }
        }
        let (mut values, mut next_values) = (&mut values[..], &mut next_values[..]);
        for (number, level) in self.levels.iter().enumerate().rev() {
            let len = (FIRST_NODE + level.children.len()) * row_len;
            let rows = &mut values[FIRST_NODE * row_len..len];
            fold_level(fold, &variable(number), level, next_values, rows);
            visit(FoldedLevel { number, level, values: &values[..len], next_values });
            std::mem::swap(&mut values, &mut next_values);
            budget.poll(len)?;
        }
        Ok(next_values[self.root.index() * row_len])
    }
}

fn fold_level<Note, F: Fold<Note>>(
    fold: &F,
    variable: &F::Variable,
    level: &Level<Note>,
    next_values: &[F::Value],
    rows: &mut [F::Value],
) {
    with_simd!(|simd| {
        // A copy of the variable can stay in registers.
        let (variable, row_len) = (*variable, fold.row_len());
        let nodes = level.children.iter().zip(&level.notes);
        for (row, (&[down, up], note)) in rows.chunks_exact_mut(row_len).zip(nodes) {
            let down = &next_values[down.index() * row_len..(down.index() + 1) * row_len];
            let up = &next_values[up.index() * row_len..(up.index() + 1) * row_len];
            for (value, (down, up)) in row.iter_mut().zip(down.iter().zip(up)) {
                *value = fold.node(simd, &variable, down, up);
            }
            fold.amend(simd, &variable, note, [down, up], row);
        }
    })
}
