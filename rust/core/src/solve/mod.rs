//! The one place that knows all the engines, and chooses among them.

mod forecast;
mod part;
mod parts;

use crate::budget::{Budget, Limit};
use crate::factoring::{self, Memo, Strategy};
use crate::{Bounds, Problem, Stats, enumerate, formula};
use parts::Parts;

/// How to compute.
#[derive(Clone, Copy)]
pub enum Method<'a> {
    /// Reductions, and then for each part the sweep or the recurrence over subsets.
    Auto,
    /// Reductions and the sweep.
    Sweep,
    /// Factoring, which is always exact.
    Factoring(Strategy, &'a Memo),
    /// Sums of disjoint products, from the minimal paths.
    Sdp,
    /// The sum over all states.
    Enumerate,
}

/// An answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solution {
    /// Exact if nothing is undecided.
    pub bounds: Bounds,
    /// What it took.
    pub stats: Stats,
}

/// A computation that ended short of what was asked.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{limit}")]
pub struct Stopped {
    /// What ended it.
    pub limit: Limit,
    /// What the sweep had found by then.
    pub best: Solution,
}

/// Bounds on the probabilities that `problem` works and that it fails, no further apart than
/// `rtol` times the smaller of the two. Zero asks for the exact value.
pub fn solve(
    problem: Problem,
    method: Method,
    rtol: f64,
    budget: &mut Budget,
) -> Result<Solution, Stopped> {
    let mut parts = Parts::default();
    run(problem, method, rtol, &mut parts, budget).map_err(|limit| Stopped {
        limit,
        best: Solution { bounds: parts.bounds(), stats: parts.stats },
    })
}

fn run(
    problem: Problem,
    method: Method,
    rtol: f64,
    parts: &mut Parts,
    budget: &mut Budget,
) -> Result<Solution, Limit> {
    if let Method::Auto | Method::Sweep = method {
        parts.begin(problem, matches!(method, Method::Auto), rtol, budget)?;
        if rtol > 0.0 {
            parts.tighten(rtol, budget)?;
        } else {
            parts.survey(budget)?;
            parts.finish_exactly(budget)?;
        }
        return Ok(Solution { bounds: parts.bounds(), stats: parts.stats });
    }
    // The other engines have nothing to show if they are stopped, so the sweep goes first.
    let survey =
        parts.begin(problem.clone(), true, 0.0, budget).and_then(|()| parts.survey(budget));
    if let Err(limit @ (Limit::Time | Limit::Interrupted)) = survey {
        return Err(limit);
    }
    let mut stats = Stats::default();
    let value = match method {
        Method::Factoring(strategy, memo) => {
            factoring::value(&problem, strategy, memo, &mut stats, budget)?
        }
        Method::Sdp => {
            // How far it got is of interest also if it is stopped.
            let value = formula::value(&problem, &mut parts.stats.extent, budget)?;
            stats.extent = parts.stats.extent;
            stats.states = stats.extent.terms;
            value
        }
        _ => {
            let value;
            (value, stats.states) = enumerate::value(&problem, budget)?;
            value
        }
    };
    Ok(Solution { bounds: value.into(), stats })
}

#[cfg(test)]
mod tests;
