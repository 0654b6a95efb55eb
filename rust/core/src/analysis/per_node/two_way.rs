//! Every node's supply over two-way links, from one recording and one fold.
//!
//! The fold gives each state a row with a cell for each slot: the chances that the node in that
//! slot ends up cut off, supplied or undecided. A node that stays on the frontier has the same slot
//! in both children, so its cell is the usual mixture of theirs. One that leaves takes the cell
//! of a node in its group that stays. Where a node enters, mass times cell is its answer.

use fearless_simd::Simd;

use crate::algebra::{Bounds, LaneProbability, Lanes, Probability};
use crate::budget::{Budget, Limit};
use crate::diagram::{
    Diagram, Expectation, Fold, FoldScratch, FoldedLevel, Masses, Outcome, bounds_at_level,
};
use crate::problem::NodeId;
use crate::sweep::{
    End, ExitLabel, ExitLabels, Pass, Plan, Recording, Thinning, Work, record_supply,
};

/// Hands the bounds of each node of `plan` to `found`.
pub fn pass(
    plan: &Plan,
    root: NodeId,
    chances: &[Probability],
    thinning: Thinning,
    found: impl FnMut(NodeId, Bounds),
    budget: &mut Budget,
) -> Result<Work, Limit> {
    let pass = Pass { chances, policy: &thinning.policy(plan.frontiers()) };
    let Recording { diagram, is_complete, work } = record_supply(plan, root, pass, budget)?;
    // Where nothing was dropped, leaving out that outcome saves a third of the work.
    match is_complete {
        true => fold_slots::<2>(&diagram, plan, chances, found, budget)?,
        false => fold_slots::<3>(&diagram, plan, chances, found, budget)?,
    }
    Ok(work)
}

fn fold_slots<const K: usize>(
    diagram: &Diagram<ExitLabels>,
    plan: &Plan,
    chances: &[Probability],
    mut found: impl FnMut(NodeId, Bounds),
    budget: &mut Budget,
) -> Result<(), Limit> {
    let mut masses = Masses::default();
    masses.spread(diagram, |step| chances[step], budget)?;
    let visit = |FoldedLevel { number, values, .. }: FoldedLevel<_, _>| {
        for end in plan.steps[number].ends().iter().filter(|end| end.enters) {
            let cells = values.chunks_exact(plan.width).map(|row| &row[end.slot]);
            found(end.node, bounds_at_level(masses.of_level(number), cells));
        }
    };
    let fold = &EachSlot::<K> { outcomes: Expectation::of_each_outcome(), plan };
    let variable = |step: usize| (chances[step].into(), plan.steps[step].ends());
    diagram.fold_and_visit(fold, variable, visit, &mut FoldScratch::default(), budget).map(drop)
}

struct EachSlot<'a, const K: usize> {
    outcomes: Expectation<1, K>,
    plan: &'a Plan,
}

impl<'a, const K: usize> Fold<ExitLabels> for EachSlot<'a, K> {
    type Value = [Lanes<1>; K];
    type Variable = (LaneProbability<1>, &'a [End]);

    #[inline(always)]
    fn outcome(&self, outcome: Outcome) -> Self::Value {
        self.outcomes.outcome(outcome)
    }

    #[inline(always)]
    fn node<S: Simd>(
        &self,
        simd: S,
        step: &Self::Variable,
        down: &Self::Value,
        up: &Self::Value,
    ) -> Self::Value {
        self.outcomes.node(simd, &step.0, down, up)
    }

    #[inline(always)]
    fn row_len(&self) -> usize {
        self.plan.width
    }

    #[inline(always)]
    fn amend<S: Simd>(
        &self,
        simd: S,
        step: &Self::Variable,
        exit_labels: &ExitLabels,
        children: [&[Self::Value]; 2],
        row: &mut [Self::Value],
    ) {
        for (index, end) in step.1.iter().enumerate().filter(|(_, end)| end.leaves) {
            let cell = |side: usize| match exit_labels[side][index] {
                ExitLabel::SUPPLIED => self.outcome(Outcome::Works),
                ExitLabel::CUT_OFF => self.outcome(Outcome::Fails),
                ExitLabel(slot) => children[side][usize::from(slot)],
            };
            row[end.slot] = self.node(simd, step, &cell(0), &cell(1));
        }
    }
}
