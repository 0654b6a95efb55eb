//! The one place that knows all the stages, and runs them in turn.

use crate::budget::{Budget, Limit};
use crate::sweep::{self, Plan};
use crate::{Probability, Problem, order, reduce};

/// What a computation did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// The blocks that the reductions left for the sweep.
    pub blocks: usize,
    /// The links in those blocks.
    pub links: usize,
    /// The most nodes on a frontier at once.
    pub width: usize,
    /// The distinct states, summed over all levels.
    pub states: u64,
}

/// An exact answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solution {
    /// The reliability as `p` and the unreliability as `q`.
    pub value: Probability,
    /// What it took.
    pub stats: Stats,
}

/// A computation that ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{limit}")]
pub struct Stopped {
    /// What ended it.
    pub limit: Limit,
    /// What was known by then.
    pub stats: Stats,
}

/// The probability that the terminals of `problem` are connected, and that they are not.
pub fn solve(problem: &Problem, budget: &mut Budget) -> Result<Solution, Stopped> {
    let mut stats = Stats::default();
    match reduce_and_sweep(problem, budget, &mut stats) {
        Ok(value) => Ok(Solution { value, stats }),
        Err(limit) => Err(Stopped { limit, stats }),
    }
}

fn reduce_and_sweep(
    problem: &Problem,
    budget: &mut Budget,
    stats: &mut Stats,
) -> Result<Probability, Limit> {
    let reduced = reduce::reduce(problem, budget)?;
    stats.blocks = reduced.blocks.len();
    stats.links = reduced.blocks.iter().map(|block| block.links.len()).sum();
    let mut value = reduced.factor;
    for block in &reduced.blocks {
        let plan = Plan::new(block, &order::search(block, budget)?);
        stats.width = stats.width.max(plan.width());
        let outcome = sweep::connectivity(&plan, budget)?;
        stats.states += outcome.states;
        value = value.and(Probability::from_sums(outcome.works, outcome.fails));
    }
    Ok(value)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, complete, enumerate, network, problems, seeded};

    #[test]
    fn counts_the_connected_graphs_on_ten_nodes() {
        let mut problem = network(&complete(10), 0..10);
        problem.links.iter_mut().for_each(|link| link.probability = Probability::working(0.5));
        let solution = solve(&problem, &mut Budget::default()).unwrap();
        // OEIS A001187. Every mass is a multiple of 2^-45, so nothing is rounded.
        assert_eq!(solution.value.p * 2_f64.powi(45), 34_496_488_594_816.0);
        assert_eq!((solution.stats.blocks, solution.stats.links), (1, 45));
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn agrees_with_enumeration(problem in problems()) {
            let solution = solve(&problem, &mut Budget::default()).unwrap();
            assert_close(solution.value, enumerate(&problem));
        }
    }
}
