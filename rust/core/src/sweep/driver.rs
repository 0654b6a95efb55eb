//! The loop that every kind of sweep shares.

use super::batch::{Batch, PARENTS, PIVOTS};
use super::space::{State, StateSpace};
use super::table::{Level, Table};
use crate::budget::{Budget, Limit};

/// Sees each level before it is expanded. It may record the states or change their masses; a mass
/// of zero drops a state.
pub trait Policy<K> {
    /// `decided` is the number of pivots behind `level`.
    fn review(&mut self, decided: usize, level: &mut [State<K>]);
}

/// The policy of an exact sweep.
pub struct KeepAll;

impl<K> Policy<K> for KeepAll {
    fn review(&mut self, _: usize, _: &mut [State<K>]) {}
}

/// Where the mass ended. Both sums have non-negative terms only, so each keeps its precision.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub works: f64,
    pub fails: f64,
    /// The sizes of all levels together.
    pub states: u64,
}

pub fn run<S: StateSpace>(
    space: &S,
    policy: &mut impl Policy<S::Key>,
    budget: &mut Budget,
) -> Result<Outcome, Limit> {
    budget.scope(|budget| {
        let (mut batch, mut table, mut level) = (Batch::new(), Table::new(), Level::default());
        table.prepare(1, budget)?;
        table.add(&mut [State { key: space.root(), mass: 1.0 }], budget)?;
        let mut states = 0;
        // Merging costs more than branching, so it is done only after every few pivots.
        for (stage, pivots) in space.pivots().chunks(PIVOTS).enumerate() {
            table.drain_into(&mut level, budget)?;
            let level = level.states();
            policy.review(stage * PIVOTS, level);
            states += level.len() as u64;
            table.prepare(level.len(), budget)?;
            for parents in level.chunks(PARENTS) {
                table.add(batch.expand(parents, pivots), budget)?;
                budget.poll(parents.len())?;
            }
        }
        let (works, fails) = batch.settled();
        Ok(Outcome { works, fails, states })
    })
}
